//! A ruleset's name as a type, through which importers reach its sorts and its functions.
//!
//! The name may be re-exported or stand in a function body, so nothing can be found beside it.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::Generator;
use super::names::{declared_arguments, error_key, export_arguments, marker_key};
use crate::ir::{BlockId, Program, SortId};
use crate::link;

enum Exported {
    Sort(SortId),
    Functions,
    Error(BlockId),
}

fn exported(program: &Program) -> Vec<(String, Exported)> {
    let sorts = program.blocks[program.own_block()].exported_sorts.iter();
    let sorts = sorts.filter(|&&sort| program.sorts[sort].instance.is_none());
    let mut types: Vec<(String, Exported)> =
        sorts.map(|&sort| (program.sorts[sort].key.clone(), Exported::Sort(sort))).collect();
    for (id, block) in program.blocks.iter().filter(|(_, block)| block.is_named) {
        types.push((marker_key(&block.key), Exported::Functions));
        types.extend(
            (block.error == Some(id)).then(|| (error_key(&block.key), Exported::Error(id))),
        );
    }
    types
}

/// The keys of the types that the block exports, in order.
pub fn exported_types(program: &Program) -> Vec<String> {
    exported(program).into_iter().map(|(key, _)| key).collect()
}

impl Generator<'_> {
    pub(super) fn ruleset(&self) -> TokenStream {
        let Some(ruleset) = &self.names.site.block.ruleset else { return TokenStream::new() };
        let (runtime, table) = (self.names.runtime(), format_ident!("{}Types", self.names.marker));
        let exported = exported(self.program);
        let is_generic = |sort: SortId| !self.program.sorts[sort].rust.generics.params.is_empty();
        // As arguments of the table, private types may be exported; in an impl they may not.
        let parameters: Vec<Ident> =
            (0..exported.len()).map(|index| format_ident!("__T{index}")).collect();
        let mut arguments: Vec<TokenStream> = Vec::new();
        let mut impls = TokenStream::new();
        // The table is public unless a generic sort is less so.
        let mut restriction: Option<TokenStream> = None;
        for (index, (key, item)) in exported.iter().enumerate() {
            let this = quote!(#table<#(#parameters),*>);
            arguments.push(match *item {
                Exported::Sort(sort) if is_generic(sort) => {
                    let rust = &self.program.sorts[sort].rust;
                    let declared = declared_arguments(&rust.generics);
                    let (carried, names) = (export_arguments(&declared), declared.iter().map(|(_, name)| name));
                    let path = self.names.sort_path(sort);
                    let inherited = self.names.exported_type(key, &carried).filter(|_| matches!(rust.path, crate::ir::SortPath::Exported));
                    let ty = inherited.unwrap_or_else(|| quote!(#path<#(#names),*>));
                    let mut generics = rust.generics.clone();
                    generics.params.extend(parameters.iter().map(|name| -> syn::GenericParam { syn::parse_quote!(#name) }));
                    let (generics, _, predicates) = generics.split_for_impl();
                    impls.extend(quote!(impl #generics #runtime::Export<#index, (#carried)> for #this #predicates { type Is = #ty; }));
                    match &rust.visibility {
                        syn::Visibility::Public(_) => {}
                        syn::Visibility::Restricted(scope) if scope.path.is_ident("crate") => { restriction.get_or_insert(quote!(pub(crate))); }
                        _ => restriction = Some(TokenStream::new()),
                    }
                    arguments.push(quote!(()));
                    continue;
                }
                Exported::Sort(sort) => self.names.sort_type(sort),
                Exported::Functions => self.names.exported_type(key, &quote!()).unwrap_or_else(|| self.names.marker_of(self.program.own_block())),
                Exported::Error(block) => self.names.error(block),
            });
            let own = &parameters[index];
            impls.extend(quote!(impl<#(#parameters),*> #runtime::Export<#index> for #this { type Is = #own; }));
        }
        let (name, shown, attributes) =
            (&ruleset.name, &ruleset.visibility, &ruleset.attributes.forwarded);
        let summary = format!("The ruleset `{name}`, for `use` in `rules!` and `strategy!`.");
        let doc = (!attributes.iter().any(|attribute| attribute.path().is_ident("doc")))
            .then(|| quote!(#[doc = #summary]));
        let define = |visibility: TokenStream| {
            quote! {
                #[doc(hidden)]
                #visibility struct #table<#(#parameters),*>(#runtime::PhantomData<(#(#parameters,)*)>);
            }
        };
        let definition = restriction.map_or_else(|| link::public(define), define);
        quote! {
            #definition
            #impls
            #doc #(#attributes)*
            #[allow(dead_code, private_interfaces)]
            #shown type #name = #table<#(#arguments),*>;
        }
    }
}
