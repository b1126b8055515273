//! Code that is never run, through which rustc checks what the macro had to take on trust.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use super::Generator;
use super::generics::Generics;
use super::names::at;
use crate::ir::{Level, ListKind, Shape, SortPath};
use crate::plan::skipped::{self, Suspect};
use crate::syntax::{self, Origin, Style};

impl Generator<'_> {
    pub(super) fn type_checks(&self) -> TokenStream {
        let mut checks = TokenStream::new();
        for sort in &self.names.site.block.sorts {
            checks.extend(mirror_check(sort));
            if self.names.site.defines_types && matches!(sort.origin, Origin::Written(_)) {
                let name = &sort.name;
                let (generics, arguments, predicates) = sort.generics.split_for_impl();
                checks.extend(quote!(impl #generics __strew::skipped::Written for #name #arguments #predicates {}));
            }
        }
        let suspects = skipped::suspects(self.program, self.plan);
        if !suspects.is_empty() {
            checks.extend(self.mirror_marks());
            checks.extend(suspects.iter().map(|suspect| self.skipped_check(suspect)));
        }
        checks
    }

    /// Lets the checks know the block's mirrored sorts when they meet them.
    fn mirror_marks(&self) -> TokenStream {
        let marker = &self.names.marker;
        let named = self.program.blocks[self.program.own_block()].sorts.iter();
        let mut seen: BTreeSet<String> = BTreeSet::new();
        let mut marks = TokenStream::new();
        for sort in self.program.reachable_sorts(named.map(|(_, sort)| *sort)) {
            let definition = &self.program.sorts[sort];
            let rust = &definition.rust;
            // An impl cannot be generic over a type that only a ruleset can name.
            let is_nameable =
                rust.generics.params.is_empty() || matches!(rust.path, SortPath::Used(_));
            if !rust.is_mirror || definition.instance.is_some() || !is_nameable {
                continue;
            }
            if seen.insert(definition.name.to_string()) {
                let path = self.names.sort_path(sort);
                let (generics, arguments, predicates) = rust.generics.split_for_impl();
                marks.extend(quote!(impl #generics __strew::skipped::Mirrored<#marker> for #path #arguments #predicates {}));
            }
        }
        marks
    }

    /// Uses a deprecated method if rustc finds a sort in the leaf, and another one if not.
    fn skipped_check(&self, suspect: &Suspect) -> TokenStream {
        let constructor = &self.program.constructors[suspect.constructor];
        let field = &constructor.fields[suspect.field];
        let rust = &self.program.sorts[constructor.sort].rust;
        let is_in_reach = field.is_public || matches!(rust.path, SortPath::Written);
        let (mut steps, mut unseen) = (TokenStream::new(), TokenStream::new());
        if is_in_reach {
            let pattern =
                self.names.pattern(suspect.constructor, [(suspect.field, quote!(__part))]);
            steps.extend(quote!(let #pattern = __term else { return };));
        } else {
            // Where the field is out of sight, so is its method, and the trait's stands in.
            let method = field_method(suspect.field);
            let stand_in = stand_in(&field.shape);
            unseen.extend(quote! {
                trait __Unseen { fn #method(&self) -> &#stand_in { __strew::mismatch() } }
                impl<T> __Unseen for T {}
            });
            steps.extend(quote!(let __part = __term.#method();));
        }
        let mut shape = &field.shape;
        for &index in &suspect.path {
            let place = syn::Index::from(index);
            steps.extend(match shape {
                Shape::Pointer(..) => quote!(let __part = &**__part;),
                Shape::Tuple(_) => quote!(let __part = &__part.#place;),
                Shape::List(ListKind::MAP, _) => {
                    quote!(let __strew::Some((_, __part)) = __part.iter().next() else { return };)
                }
                _ => quote!(let __strew::Some(__part) = __part.iter().next() else { return };),
            });
            shape = &shape.parts()[index];
        }
        let Generics { lifetimes, parameters, predicates } =
            self.names.generics(&[constructor.sort], &quote!(), &BTreeSet::new());
        let ty = self.names.sort_type(constructor.sort);
        let marker = &self.names.marker;
        let message = &suspect.message;
        let level = (suspect.level == Level::Deny).then(|| quote!(#[deny(deprecated)]));
        let skipped = Ident::new("skipped", field.span);
        quote! {
            #level
            const _: () = {
                #unseen
                trait __Lint { #[deprecated = #message] fn skipped(&self) {} }
                impl __Lint for __strew::skipped::Found {}
                fn __check<#lifetimes #parameters>(__term: &#ty) where #predicates {
                    #steps
                    let __search = __strew::find_sort!(#marker, __part);
                    __search.#skipped();
                }
            };
        }
    }
}

/// A type of this shape with nothing in it.
fn stand_in(shape: &Shape) -> TokenStream {
    let parts = shape.parts().iter().map(stand_in);
    match shape {
        Shape::Sort(_) | Shape::Leaf(_) => quote!(()),
        Shape::Pointer(..) => quote!(__strew::Box<#(#parts)*>),
        Shape::Tuple(_) => quote!((#(#parts,)*)),
        Shape::List(ListKind::MAP, _) => quote!(__strew::Vec<((), #(#parts)*)>),
        Shape::List(..) | Shape::Option(_) => quote!(__strew::Vec<#(#parts)*>),
    }
}

fn field_method(field: usize) -> Ident {
    format_ident!("__strew_field{field}")
}

/// What `#[derive(Sort)]` gives the type, so that the `skipped` lint of any block can look into it.
pub fn derived_marks(sort: &syn::DeriveInput) -> TokenStream {
    let mut methods = TokenStream::new();
    if let syn::Data::Struct(data) = &sort.data {
        for (index, syn::Field { vis, ty, .. }) in data.fields.iter().enumerate() {
            if !matches!(vis, syn::Visibility::Public(_)) {
                let method = field_method(index);
                methods.extend(quote!(#vis fn #method(&self) -> &#ty { ::core::unreachable!() }));
            }
        }
    }
    let name = &sort.ident;
    let (generics, arguments, predicates) = sort.generics.split_for_impl();
    quote! {
        #[doc(hidden)]
        #[allow(deprecated, private_interfaces, clippy::all)]
        impl #generics #name #arguments #predicates {
            pub fn __strew_is_sort<__Block>(&self, _: ::core::marker::PhantomData<__Block>) -> [(); 1] { [()] }
            #methods
        }
    }
}

/// Matches the real type with the mirror's own tokens, so that errors show at the variant.
fn mirror_check(sort: &syntax::Sort) -> TokenStream {
    let Origin::Mirror { path, has_other_variants } = &sort.origin else {
        return TokenStream::new();
    };
    let (generics, arguments, predicates) = sort.generics.split_for_impl();
    let cases = sort.constructors.iter().map(|constructor| {
        let (name, span) = (&constructor.name, constructor.name.span());
        let names: Vec<syn::Ident> = (constructor.fields.iter().enumerate())
            .map(|(index, field)| quote::format_ident!("__field{index}", span = at(field.ty.span())))
            .collect();
        let head = if sort.is_struct { quote_spanned!(span=> __Mirrored) } else { quote_spanned!(span=> __Mirrored::#name) };
        let rest = constructor.other_fields.map(|_| quote_spanned!(at(span)=> ..));
        let members = constructor.fields.iter().map(|field| &field.name);
        let pattern = match constructor.style {
            Style::Unit => head,
            Style::Tuple => quote_spanned!(at(span)=> #head(#(#names,)* #rest)),
            Style::Named => quote_spanned!(span=> #head { #(#members: #names,)* #rest }),
        };
        let checks = constructor.fields.iter().zip(&names).map(|(syntax::Field { ty, .. }, name)| {
            quote_spanned!(at(ty.span())=> let _: __strew::PhantomData<#ty> = __strew::type_of(#name);)
        });
        quote!(#pattern => { #(#checks)* })
    });
    let rest = has_other_variants.then(|| quote!(_ => {}));
    let body = quote_spanned!(at(sort.name.span())=> match self { #(#cases)* #rest });
    // An impl gives `Self` its meaning in the mirror's field types.
    quote! {
        const _: () = {
            use #path as __Mirrored;
            trait __Check { fn __check(&self); }
            impl #generics __Check for __Mirrored #arguments #predicates { fn __check(&self) { #body } }
        };
    }
}
