//! `terms!`: makes terms from the runtime's seeds, and grafts subterms so that a run can be replayed.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};

use super::Generator;
use super::functions::{Function, Key};
use super::moulds::{Grammar, can_be_made};
use super::names::pointer;
use crate::ir::{Definition, Leaf, LeafKind, ListKind, Shape, SortId};

impl Generator<'_> {
    pub(super) fn terms(&mut self, definition: &Definition) -> TokenStream {
        let sort = definition.sorts[0];
        let table = match Grammar::new(self.program, sort).table() {
            Ok(table) => table,
            Err(sort) => {
                let name = &self.program.sorts[sort].name;
                self.refuse(definition.name.span(), format!("`terms!` cannot make a `{name}`: it is generic, or has no constructor that can be built first"));
                return TokenStream::new();
            }
        };
        let (ty, make, graft) = (
            self.names.sort_type(sort),
            self.function(Key::Make(sort)),
            self.function(Key::Graft(sort)),
        );
        quote!(__strew::generation::terms::<#ty>(&const { #table }, #make, #graft))
    }

    pub(super) fn make_function(&mut self, sort: SortId) -> Function {
        let (grammar, ty, mut cases) =
            (Grammar::new(self.program, sort), self.names.sort_type(sort), TokenStream::new());
        for (place, (id, constructor)) in
            self.program.constructors_of(sort).enumerate().filter(|(_, (_, own))| can_be_made(own))
        {
            let mut fields: Vec<(usize, TokenStream)> = Vec::new();
            for (index, field) in constructor.fields.iter().enumerate() {
                let (part, pattern) = (
                    constructor.visible_place(index),
                    self.names.pattern(id, [(index, format_ident!("__field"))]),
                );
                let value = if field.is_meta {
                    quote!(__strew::default_meta())
                } else {
                    let made = self.make(&grammar, &field.shape);
                    quote!({
                        let __type = __strew::type_in(__strew::PhantomData::<#ty>, |__term| match __term { #pattern => __field, _ => __strew::mismatch() });
                        let __seed = &__seed.parts[#part];
                        #made
                    })
                };
                fields.push((index, value));
            }
            let node = self.names.constructor(id, fields, quote!());
            cases.extend(quote!(__strew::Some(#place) => #node,));
        }
        let body = quote! {
            use __strew::generation::{ByArbitrary as _, ByDefault as _, ByPattern as _};
            match __seed.choice() { #cases _ => __strew::mismatch() }
        };
        self.helper(sort, &[("__seed", &quote!(&__strew::generation::Seed))], ty.clone(), body)
    }

    /// An expression for the value of `__seed`. `__type` is a `PhantomData` of its type, which may not be in scope.
    fn make(&mut self, grammar: &Grammar<'_>, shape: &Shape) -> TokenStream {
        let mut part = |index: usize, find: TokenStream| {
            let made = self.make(grammar, &shape.parts()[index]);
            quote!({ let __type = __strew::type_in(__type, |__whole| #find); #made })
        };
        let first = quote!(__strew::finished(__whole.iter().next().ok_or(())));
        match shape {
            Shape::Leaf(leaf) => {
                let value = leaf_value(leaf, grammar.constants(&leaf.name));
                if leaf.kind == LeafKind::Text || leaf.is_scalar() {
                    return value;
                }
                let warning = self.warn_of_unmade_values(leaf, grammar.paths(&leaf.name));
                quote!({ let __leaf = #value; #warning __leaf })
            }
            Shape::Pointer(kind, _) => {
                let (pointer, inner) = (pointer(*kind), part(0, quote!(&**__whole)));
                quote!(#pointer::new(#inner))
            }
            Shape::Tuple(items) => {
                let items = (0..items.len()).map(|index| {
                    let member = syn::Index::from(index);
                    let made = part(index, quote!(&__whole.#member));
                    quote!({ let __seed = &__seed.parts[#index]; #made })
                });
                quote!((#(#items,)*))
            }
            Shape::Option(_) | Shape::List(..) => {
                let item = part(0, first);
                match shape {
                    Shape::Option(_) => quote!(__seed.parts.first().map(|__seed| #item)),
                    Shape::List(kind, _) if kind.is_array() => {
                        quote!(__strew::generation::from_fn(|__index| { let __seed = &__seed.parts[__index]; #item }))
                    }
                    _ => quote!(__seed.parts.iter().map(|__seed| #item).collect()),
                }
            }
            Shape::Sort(sort) => {
                let make = self.function(Key::Make(*sort));
                quote!(#make(__stack, __seed))
            }
        }
    }

    /// Statements that get a warning if some values of `__leaf`'s type are never made.
    ///
    /// Only rustc knows the type's values. So all those that are made go into a `match`, whose last arm
    /// is then expected to be unreachable. Rustc reports an expectation that is not met, with its reason.
    fn warn_of_unmade_values(&self, leaf: &Leaf, paths: &[&syn::Pat]) -> TokenStream {
        let name = &leaf.name;
        let shown =
            paths.iter().map(|path| format!("`{}`", path.to_token_stream()).replace(' ', ""));
        let made = match paths {
            [] => "its default and the patterns' literals".to_owned(),
            _ => shown.collect::<Vec<String>>().join(", "),
        };
        let reason = format!(
            "`terms!` cannot make every `{name}`, only {made}; to test the others, make `{name}` a sort \
             or implement proptest's `Arbitrary` for it"
        );
        // Rustc keeps quiet about code that is not the user's.
        let call = self.program.own_definitions().map(|(_, own)| own.name.span()).next();
        let others = quote_spanned! {call.unwrap_or_else(Span::call_site)=>
            #[expect(unreachable_patterns, reason = #reason)]
            _ => {}
        };
        quote! {
            let __unsampled = (&__strew::Probe(&__type)).strew_unsampled();
            #[allow(unreachable_patterns)]
            match ((true, __unsampled), &__leaf) {
                ((false, _) | __strew::generation::Size::<_>::IS_ZERO, _) #(| (_, &#paths))* => {}
                #others
            }
        }
    }

    pub(super) fn graft_function(&mut self, sort: SortId) -> Function {
        let mut cases = TokenStream::new();
        for (id, constructor) in self.program.constructors_of(sort) {
            let fields = self.field_names(id);
            let parts: Vec<(&Ident, &Shape)> = constructor
                .visible_fields()
                .map(|(index, field)| (&fields[index], &field.shape))
                .collect();
            let (pattern, body) =
                (self.names.pattern(id, fields.iter().enumerate()), self.graft_into_one(&parts));
            cases.extend(quote!(#pattern => { #body }));
        }
        let (ty, copy) = (self.names.sort_type(sort), self.function(Key::Copy(sort)));
        let body = quote! {
            if let (true, __strew::Some(__new)) = (__path.is_empty(), __new.downcast_ref()) { *__term = #copy(__stack, __new); }
            match __term { #cases _ => {} }
        };
        let parameters = [
            ("__term", &quote!(&mut #ty)),
            ("__path", &quote!(&[__strew::usize])),
            ("__new", &quote!(&dyn __strew::generation::Any)),
        ];
        self.helper(sort, &parameters, quote!(()), body)
    }

    /// Statements that go on in the one of `parts`, each a `&mut`, that `__path` starts with.
    fn graft_into_one(&mut self, parts: &[(&Ident, &Shape)]) -> TokenStream {
        let graft = |(index, (name, shape)): (usize, &(&Ident, &Shape))| {
            let inner = self.graft(name, shape);
            quote!(if let [#index, __path @ ..] = __path { #inner })
        };
        parts.iter().enumerate().filter(|(_, (_, shape))| shape.holds_sort()).map(graft).collect()
    }

    fn graft(&mut self, value: &Ident, shape: &Shape) -> TokenStream {
        let (mut out, names) = (
            TokenStream::new(),
            shape.parts().iter().map(|_| self.fresh("part")).collect::<Vec<Ident>>(),
        );
        match shape {
            Shape::Sort(sort) => {
                let graft = self.function(Key::Graft(*sort));
                quote!(#graft(__stack, #value, __path, __new);)
            }
            Shape::Pointer(..) => {
                let (value, shape) = self.unshare(value, shape, &mut out);
                out.extend(self.graft(&value, shape));
                out
            }
            Shape::Tuple(items) => {
                let inner = self
                    .graft_into_one(&names.iter().zip(items).collect::<Vec<(&Ident, &Shape)>>());
                quote!(let (#(#names,)*) = #value; #inner)
            }
            Shape::List(ListKind::MAP, _) | Shape::Leaf(_) => out,
            Shape::Option(item) | Shape::List(_, item) => {
                let inner = self.graft(&names[0], item);
                quote!(if let [__index, __path @ ..] = __path && let __strew::Some(#(#names)*) = #value.iter_mut().nth(*__index) { #inner })
            }
        }
    }
}

fn leaf_value(leaf: &Leaf, constants: &[TokenStream]) -> TokenStream {
    let (places, count) = (0..constants.len(), constants.len());
    let other = match leaf.kind {
        LeafKind::Text => quote!(__strew::From::from(__strew::generation::text(__seed.number()))),
        _ if leaf.is_scalar() => quote!(__strew::generation::Sample::sample(__seed.number())),
        _ if count == 0 => return quote!((&__strew::Probe(&__type)).strew_sample(__seed.number())),
        _ => quote!((&__strew::Probe(&__type)).strew_sample_or(__seed.number(), __constant)),
    };
    if count == 0 {
        return other;
    }
    quote!({
        let __constant = |__place: __strew::usize| match __place.rem_euclid(#count) { #(#places => #constants,)* _ => __strew::mismatch() };
        match __seed.choice() { __strew::Some(__place) => __constant(__place), __strew::None => #other }
    })
}
