//! The value of a strategy that Rust may apply to more than one sort.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::emit::generics::{Generics, generics};
use crate::emit::names::Names;
use crate::ir::Definition;

/// Items, and then the name of a function that makes the strategy. Like the runtime's `Compiled`,
/// it takes the strategy's arguments and then its code, but with one code for each sort.
pub fn several_sorts(names: &Names<'_>, definition: &Definition) -> TokenStream {
    let mut types: Vec<Ident> = Vec::new();
    let mut codes: Vec<Ident> = Vec::new();
    for index in 0..definition.roots.len() {
        types.push(format_ident!("__R{index}"));
        codes.push(format_ident!("__code{index}"));
    }
    let holder = quote!(__Sorts<#(#types),*>);

    let mut impls = TokenStream::new();
    for (index, &sort) in definition.roots.iter().enumerate() {
        let Generics { lifetimes, parameters, predicates } =
            generics(names, &[sort], &quote!(), &[]);
        let ty = names.sort_type(sort);
        let code = &types[index];
        let field = syn::Index::from(index);
        impls.extend(quote! {
            impl<#lifetimes #parameters #(#types),*> __strew::CodeAt<#ty> for #holder
            where #predicates {
                type Code = #code;
                fn code(&self) -> &#code { &self.#field }
            }
        });
    }
    quote! {
        #[derive(__strew::Clone, __strew::Copy)]
        struct #holder(#(#types),*);
        #impls
        fn __sorts<__A, #(#types),*>(
            __arguments: __A,
            #(#codes: #types),*
        ) -> __strew::Compiled<__A, __strew::BySort<#holder>> {
            __strew::Compiled(__arguments, __strew::BySort(__Sorts(#(#codes),*)))
        }
        __sorts
    }
}
