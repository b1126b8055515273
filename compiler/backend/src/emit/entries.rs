//! The functions that users call, and the value of `strategy!`.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use super::allowances::allowances;
use super::code::{Position, Printer};
use super::functions::{parameter_tokens, type_tokens};
use super::generics::{Generics, generics};
use super::items::lints::{Usage, rust_name};
use super::items::rustdoc;
use super::names::{Names, generated};
use crate::form::{Entry, Item};
use crate::ir::{Definition, DefinitionKind, Mark, Passing, RustItem, VariableKind};

/// What an item's Rust function is declared with.
struct Header<'h> {
    name: &'h Ident,
    kind: &'h str,
    /// Goes after the user's doc comment.
    details: String,
    rust: &'h RustItem,
    usage: Usage,
}

pub fn entry(names: &Names<'_>, entry: &Entry) -> TokenStream {
    let body: TokenStream = Printer::new(names, Position::Elsewhere).body_tokens(&entry.body);
    let Some(header) = header(names, entry.item) else {
        let allowances = allowances();
        return quote!(#allowances let __strategy = { #body }; __strategy);
    };
    let signature: TokenStream = signature(names, entry);
    let Generics { lifetimes, parameters, predicates } =
        generics(names, &entry.sorts, &signature, &entry.needs);

    let RustItem { attributes, visibility, .. } = header.rust;
    let name = rust_name(header.name);
    let runtime = names.runtime();
    let body = quote!(use #runtime as __strew; #body);
    let generics = quote!(<#lifetimes #parameters>);
    let function = quote_spanned! {header.usage.item_span(&name, header.rust)=>
        #visibility fn #name #generics #signature where #predicates { #body }
    };

    let summary = format!("The {} `{}`.", header.kind, header.name);
    let is_documented = attributes.iter().any(|attribute| attribute.path().is_ident("doc"));
    let summary = (!is_documented).then(|| quote!(#[doc = #summary]));
    let details = &header.details;
    let details = (!details.is_empty()).then(|| quote!(#[doc = ""] #[doc = #details]));
    let unused = header.usage.dead_code_level(names.program, header.rust);
    quote! {
        #summary #(#attributes)* #details #unused
        #[inline]
        #[allow(private_interfaces)]
        #function
    }
}

/// `strategy!` and `terms!` have none.
fn header<'h>(names: &Names<'h>, item: Item) -> Option<Header<'h>> {
    let program = names.program;
    match item {
        Item::Definition(id) => {
            let definition = &program.definitions[id];
            let kind = match definition.kind {
                DefinitionKind::Expression => return None,
                DefinitionKind::Query { .. } => "query",
                DefinitionKind::Rule => "rule",
                DefinitionKind::Strategy | DefinitionKind::Order => "strategy",
            };
            let details = rustdoc::of_definition(program, definition);
            Some(Header {
                name: &definition.name,
                kind,
                details,
                rust: &definition.rust,
                usage: Usage::of(definition),
            })
        }
        Item::Function(id) => {
            let function = &program.functions[id];
            let written = function.written()?;
            let usage = Usage { is_public: written.is_public, is_called: written.is_called };
            let details = rustdoc::proved(&written.rust.marks);
            Some(Header {
                name: &function.name,
                kind: "function",
                details,
                rust: &written.rust,
                usage,
            })
        }
    }
}

/// The parameters in their parentheses, and the result.
fn signature(names: &Names<'_>, entry: &Entry) -> TokenStream {
    let mut printer = Printer::new(names, Position::PublicSignature);
    let mut contexts: Vec<TokenStream> = Vec::new();
    for (context, ty) in &entry.contexts {
        let name = generated(&names.program.contexts[*context].name);
        let ty = type_tokens(&mut printer, ty);
        contexts.push(quote!(#name: #ty));
    }
    match (entry.item, &entry.output) {
        (_, Some(output)) => {
            let parameters = parameter_tokens(&mut printer, &entry.parameters);
            let output = type_tokens(&mut printer, output);
            quote!((#(#contexts,)* #parameters) -> #output)
        }
        (Item::Definition(id), None) => {
            strategy_signature(names, &names.program.definitions[id], entry, contexts)
        }
        (Item::Function(_), None) => unreachable!("a function has a result"),
    }
}

/// `parameters` has the `with` parameters so far.
fn strategy_signature(
    names: &Names<'_>,
    definition: &Definition,
    entry: &Entry,
    mut parameters: Vec<TokenStream>,
) -> TokenStream {
    let program = names.program;
    let runtime = names.runtime();
    let mut is_copy = !entry.contexts.iter().any(|(id, _)| program.contexts[*id].is_mutable);
    for &parameter in &definition.parameters {
        if let VariableKind::Parameter(ty) = program.variables[parameter].kind {
            let name = &program.variables[parameter].name;
            let written = names.outside(&program.types[ty].ty);
            parameters.push(quote!(#name: #written));
            is_copy &= program.types[ty].passing == Passing::Copied;
        }
    }
    let error = names.error(definition.block);
    let mut bounds: Vec<TokenStream> = Vec::new();
    for &sort in &definition.roots {
        let sort = names.sort_type(sort);
        bounds.push(quote!(#runtime::Strategy<#sort, Error = #error>));
    }
    if is_copy {
        bounds.push(quote!(#runtime::Copy));
    }
    if definition.rust.marks.contains_key(&Mark::Total) {
        bounds.push(quote!(#runtime::Total));
    }
    quote!((#(#parameters),*) -> impl #(#bounds)+*)
}
