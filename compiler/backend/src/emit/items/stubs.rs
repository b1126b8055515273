//! What stands in for a block with errors, so that the code around it reports none of its own.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::entry::rust_name;
use crate::link::Export;
use crate::syntax::{Block, DefinitionKind, Form, Mark, Origin};

pub fn stubs(
    form: Form,
    block: &Block,
    runtime: &TokenStream,
    errors: &TokenStream,
) -> TokenStream {
    let runtime = quote!(#runtime::__private);
    let error = block
        .options
        .error
        .as_ref()
        .map_or_else(|| quote!(#runtime::Infallible), ToTokens::to_token_stream);
    let rejected = quote!(#runtime::Rejected::<#error>(#runtime::PhantomData));
    match form {
        Form::Rules => {}
        Form::Strategy => return quote!({ #errors #rejected }),
        Form::Terms => {
            return quote!({ #errors #runtime::generation::terms(&[], |_, _| #runtime::mismatch(), |_, _, _, _| ()) });
        }
    }
    let mut out = errors.clone();
    // The types may name sorts that only the block's own `use` brings in.
    let borrows_names = !block.uses.is_empty()
        || block.sorts.iter().any(|sort| matches!(sort.origin, Origin::Mirror { .. }));
    for sort in &block.sorts {
        if let Origin::Written(definition) = &sort.origin {
            out.extend(quote!(#[allow(dead_code)] #definition));
            let (name, (generics, arguments, predicates)) =
                (&sort.name, sort.generics.split_for_impl());
            out.extend(sort.text.map(|_| quote! {
                impl #generics #runtime::fmt::Display for #name #arguments #predicates {
                    fn fmt(&self, _: &mut #runtime::fmt::Formatter<'_>) -> #runtime::fmt::Result { #runtime::mismatch() }
                }
                impl #generics #runtime::FromStr for #name #arguments #predicates {
                    type Err = #runtime::ParseError;
                    fn from_str(_: &#runtime::str) -> #runtime::Result<Self, Self::Err> { #runtime::mismatch() }
                }
            }));
        }
    }
    out.extend(block.broken_types.iter().map(|definition| quote!(#[allow(dead_code)] #definition)));
    let mut seen: Vec<&syn::Ident> = Vec::new();
    for definition in &block.definitions {
        let is_query = matches!(definition.kind, DefinitionKind::Query { .. });
        let has_function =
            matches!(definition.kind, DefinitionKind::Rule) || !definition.sorts.is_empty();
        if !has_function || seen.contains(&&definition.name) {
            continue;
        }
        seen.push(&definition.name);
        let (visibility, name) = (&definition.visibility, rust_name(&definition.name));
        let count = if is_query { 1 } else { definition.parameters.len() };
        let parameters = (0..count).map(|_| quote!(_: impl #runtime::Sized));
        out.extend(match &definition.kind {
            DefinitionKind::Query { output } if !borrows_names && !output.to_token_stream().to_string().contains(['&', '\'']) => {
                quote!(#[allow(dead_code)] #visibility fn #name(#(#parameters),*) -> #runtime::iter::Empty<#output> { #runtime::iter::empty() })
            }
            DefinitionKind::Query { .. } => {
                quote!(#[allow(dead_code)] #visibility fn #name<T>(#(#parameters),*) -> #runtime::iter::Empty<T> { #runtime::iter::empty() })
            }
            _ => quote!(#[allow(dead_code)] #visibility fn #name(#(#parameters),*) -> #runtime::Rejected<#error> { #rejected }),
        });
    }
    for function in &block.functions {
        if seen.contains(&&function.name) {
            continue;
        }
        seen.push(&function.name);
        let (visibility, name, output) = (&function.visibility, &function.name, &function.output);
        let parameters = function.parameters.iter().map(|_| quote!(_: impl #runtime::Sized));
        let is_nameable = !borrows_names
            && function.generics.params.is_empty()
            && !output.to_token_stream().to_string().contains(['&', '\'']);
        let (generics, output) =
            if is_nameable { (quote!(), quote!(#output)) } else { (quote!(<T>), quote!(T)) };
        let output = if function.attributes.has(Mark::Partial) {
            quote!(#runtime::Option<#output>)
        } else {
            output
        };
        out.extend(quote!(#[allow(dead_code)] #visibility fn #name #generics(#(#parameters),*) -> #output { #runtime::mismatch() }));
    }
    if let Some(ruleset) = &block.ruleset {
        let (visibility, name) = (&ruleset.visibility, &ruleset.name);
        out.extend(quote!(#[allow(dead_code)] #visibility type #name = ();));
        out.extend(Export::default().define(name, visibility));
    }
    out
}
