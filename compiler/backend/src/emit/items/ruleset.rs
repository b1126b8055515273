//! A ruleset's name as a type, through which importers reach its sorts and its functions.
//!
//! The name may be re-exported or stand in a function body, so nothing can be found beside it.
//! Instead it is an alias of a hidden struct, the table, which implements the runtime's `Export<N>`
//! to give its `N`th type. An impl may not name a private type, so the table has a type parameter
//! for each export, and the alias fills them in. Rustc pays for every parameter at every mention of
//! a sort, so a large ruleset's impls name those sorts that are visible in the whole crate.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use strew_base::collect::CollectVec;

use crate::emit::names::{
    Names, declared_arguments, error_key, export_arguments, exportable_types, marker_key,
};
use crate::ir::{BlockId, Program, Sort, SortId, SortPath};
use crate::link;

/// How many sorts a ruleset may have before it counts as large.
const FEW_SORTS: usize = 48;

enum Exported<'p> {
    Sort(SortId),
    /// A sort that its impl names. No parameter of the table can stand for a generic one.
    NamedSort(SortId),
    /// The struct that holds a block's functions.
    Functions,
    Error(BlockId),
    /// A declared pointer or list, or what a `with` parameter refers to.
    Written(&'p syn::Type),
}

/// The types that the block exports, in order, each with its key.
fn exported(program: &Program) -> Vec<(String, Exported<'_>)> {
    let mut types: Vec<(String, Exported<'_>)> = Vec::new();
    let sorts: &[SortId] = &program.blocks[program.own_block()].exported_sorts;
    for &id in sorts {
        let sort = &program.sorts[id];
        if sort.instance.is_none() {
            let is_generic = !sort.rust.generics.params.is_empty();
            let is_named = is_generic
                || sorts.len() > FEW_SORTS && !program.is_root(id) && is_widely_visible(sort);
            let item = if is_named { Exported::NamedSort(id) } else { Exported::Sort(id) };
            types.push((sort.key.clone(), item));
        }
    }
    for (id, block) in program.blocks.iter() {
        if !block.is_named {
            continue;
        }
        types.push((marker_key(&block.key), Exported::Functions));
        if block.error == Some(id) {
            types.push((error_key(&block.key), Exported::Error(id)));
        }
    }
    for (key, ty) in exportable_types(program) {
        types.push((key, Exported::Written(ty)));
    }
    types
}

fn is_widely_visible(sort: &Sort) -> bool {
    match &sort.rust.visibility {
        syn::Visibility::Public(_) => !sort.rust.is_visibility_assumed,
        syn::Visibility::Restricted(scope) => scope.path.is_ident("crate"),
        syn::Visibility::Inherited => false,
    }
}

/// The keys of the types that the block exports, in order.
pub fn exported_types(program: &Program) -> Vec<String> {
    exported(program).into_iter().map(|(key, _)| key).collect_vec()
}

/// The table, its impls and the alias, if the block names a ruleset.
pub fn ruleset(names: &Names<'_>) -> TokenStream {
    let Some(ruleset) = &names.site.block.ruleset else { return TokenStream::new() };
    let exported: Vec<(String, Exported<'_>)> = exported(names.program);
    let mut parameters: Vec<Ident> = Vec::new();
    for (index, (_, item)) in exported.iter().enumerate() {
        if !matches!(item, Exported::NamedSort(_)) {
            parameters.push(parameter(index));
        }
    }
    let table = Table { names, name: format_ident!("{}Types", names.marker), parameters };
    let mut impls = TokenStream::new();
    let mut arguments: Vec<TokenStream> = Vec::new();
    for (index, (key, item)) in exported.iter().enumerate() {
        impls.extend(match *item {
            Exported::NamedSort(sort) => table.named_export(index, sort),
            _ => table.export(index),
        });
        arguments.push(match *item {
            Exported::Sort(sort) => names.sort_type(sort),
            Exported::NamedSort(_) => continue,
            Exported::Functions => match names.exported_type(key, &quote!()) {
                Some(imported) => imported,
                None => names.marker_of(names.program.own_block()),
            },
            Exported::Error(block) => names.error(block),
            Exported::Written(ty) => names.exported_or(key, ty),
        });
    }
    let definition = match restriction(names.program, &exported) {
        Some(visibility) => table.definition(visibility),
        None => link::public(|visibility| table.definition(visibility)),
    };

    let name = &ruleset.name;
    let visibility = &ruleset.visibility;
    let attributes = &ruleset.attributes.forwarded;
    let is_documented = attributes.iter().any(|attribute| attribute.path().is_ident("doc"));
    let summary = format!("The ruleset `{name}`, for `use` in `rules!` and `strategy!`.");
    let doc = (!is_documented).then(|| quote!(#[doc = #summary]));
    let table = &table.name;
    quote! {
        #definition
        #impls
        #doc #(#attributes)*
        #[allow(dead_code, private_interfaces)]
        #visibility type #name = #table<#(#arguments),*>;
    }
}

/// The table's visibility, unless it is public. It is no more visible than a sort that it names.
fn restriction(program: &Program, exported: &[(String, Exported<'_>)]) -> Option<TokenStream> {
    let mut restriction: Option<TokenStream> = None;
    for (_, item) in exported {
        let Exported::NamedSort(sort) = *item else { continue };
        match &program.sorts[sort].rust.visibility {
            syn::Visibility::Public(_) => {}
            syn::Visibility::Restricted(scope) if scope.path.is_ident("crate") => {
                restriction = Some(quote!(pub(crate)));
            }
            _ => return Some(TokenStream::new()),
        }
    }
    restriction
}

/// The table's parameter for the export at `index`.
fn parameter(index: usize) -> Ident {
    format_ident!("__T{index}")
}

struct Table<'t> {
    names: &'t Names<'t>,
    name: Ident,
    /// One for each export that no impl names.
    parameters: Vec<Ident>,
}

impl Table<'_> {
    fn definition(&self, visibility: TokenStream) -> TokenStream {
        let Table { names, name, parameters } = self;
        let runtime = names.runtime();
        quote! {
            #[doc(hidden)]
            #visibility struct #name<#(#parameters),*>(#runtime::PhantomData<(#(#parameters,)*)>);
        }
    }

    /// The impl that gives the table's own parameter for `index`.
    fn export(&self, index: usize) -> TokenStream {
        let Table { names, name, parameters } = self;
        let runtime = names.runtime();
        let own = parameter(index);
        quote! {
            impl<#(#parameters),*> #runtime::Export<#index> for #name<#(#parameters),*> {
                type Is = #own;
            }
        }
    }

    /// The impl that gives `sort` with any generic arguments.
    fn named_export(&self, index: usize, sort: SortId) -> TokenStream {
        let Table { names, name, parameters } = self;
        let definition = &names.program.sorts[sort];
        let declared = declared_arguments(&definition.rust.generics);
        let carried = export_arguments(&declared);
        let imported = match definition.rust.path {
            SortPath::Exported => names.exported_type(&definition.key, &carried),
            _ => None,
        };
        let ty = imported.unwrap_or_else(|| {
            let path = names.sort_path(sort);
            let arguments = declared.iter().map(|(_, argument)| argument);
            quote!(#path<#(#arguments),*>)
        });

        let mut generics = definition.rust.generics.clone();
        for parameter in parameters {
            generics.params.push(syn::GenericParam::Type(parameter.clone().into()));
        }
        let (generics, _, predicates) = generics.split_for_impl();
        let runtime = names.runtime();
        quote! {
            impl #generics #runtime::Export<#index, (#carried)>
            for #name<#(#parameters),*> #predicates {
                type Is = #ty;
            }
        }
    }
}
