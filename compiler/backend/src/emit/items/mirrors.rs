//! Has rustc check that a mirror, the block's description of a type defined elsewhere, is true.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;

use crate::emit::names::at;
use crate::ir::{Program, RustSort, SortPath};
use crate::syntax::{Constructor, Origin, Sort, Style};

/// Matches the real type with the mirror's own tokens, so that errors show at the variant.
pub fn check(sort: &Sort) -> TokenStream {
    let Origin::Mirror { path, has_other_variants } = &sort.origin else {
        return TokenStream::new();
    };
    let mut arms = TokenStream::new();
    for constructor in &sort.constructors {
        arms.extend(arm(sort, constructor));
    }
    if *has_other_variants {
        arms.extend(quote!(_ => {}));
    }
    let body = quote_spanned!(at(sort.name.span())=> match self { #arms });
    let (generics, arguments, predicates) = sort.generics.split_for_impl();
    // An impl gives `Self` its meaning in the mirror's field types.
    quote! {
        #[allow(deprecated, clippy::unsafe_removed_from_name)]
        const _: () = {
            use #path as __Mirrored;
            trait __Check { fn __check(&self); }
            impl #generics __Check for __Mirrored #arguments #predicates {
                fn __check(&self) { #body }
            }
        };
    }
}

/// An imported mirror lists even deprecated variants and fields, and a traversal names them all.
pub fn allowances(program: &Program) -> TokenStream {
    let is_imported = |rust: &RustSort| rust.is_mirror && matches!(rust.path, SortPath::Exported);
    if program.sorts.iter().any(|(_, sort)| is_imported(&sort.rust)) {
        return quote!(#[allow(deprecated)]);
    }
    TokenStream::new()
}

/// A match arm that binds each field, and compiles only if each has exactly the mirror's type.
fn arm(sort: &Sort, constructor: &Constructor) -> TokenStream {
    let mut bindings: Vec<syn::Ident> = Vec::new();
    let mut checks = TokenStream::new();
    for (index, field) in constructor.fields.iter().enumerate() {
        let ty = &field.ty;
        let span = at(ty.span());
        let binding = format_ident!("__field{index}", span = span);
        checks.extend(quote_spanned! {span=>
            let _: __strew::PhantomData<#ty> = __strew::type_of(#binding);
        });
        bindings.push(binding);
    }

    let name = &constructor.name;
    let span = name.span();
    let head = if sort.is_struct {
        quote_spanned!(span=> __Mirrored)
    } else {
        quote_spanned!(span=> __Mirrored::#name)
    };
    let rest = constructor.other_fields.map(|_| quote_spanned!(at(span)=> ..));
    let members = constructor.fields.iter().map(|field| &field.name);
    let pattern = match constructor.style {
        Style::Unit => head,
        // Another crate cannot use the parentheses of a tuple with hidden or future fields.
        Style::Tuple if rest.is_some() => {
            let places = (0..bindings.len()).map(syn::Index::from);
            quote_spanned!(at(span)=> #head { #(#places: #bindings,)* #rest })
        }
        Style::Tuple => quote_spanned!(at(span)=> #head(#(#bindings,)* #rest)),
        Style::Named => quote_spanned!(span=> #head { #(#members: #bindings,)* #rest }),
    };
    quote!(#pattern => { #checks })
}
