//! What stands in for a block with errors, so that the code around it reports none of its own.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::lints::rust_name;
use crate::link::Export;
use crate::syntax::{
    AliasOrigin, Block, Definition, DefinitionKind, Form, Function, Mark, Origin, Sort,
};

pub fn stubs(
    form: Form,
    block: &Block,
    runtime: &TokenStream,
    errors: &TokenStream,
) -> TokenStream {
    let stubs = Stubs::new(block, runtime);
    match form {
        Form::Rules => {
            let items = stubs.items(block);
            quote!(#errors #items)
        }
        Form::Strategy => {
            let rejected = stubs.rejected();
            quote!({ #errors #rejected })
        }
        Form::Terms => {
            let runtime = &stubs.runtime;
            quote!({
                #errors
                #runtime::generation::terms(&[], |_, _| #runtime::mismatch(), |_, _, _, _| ())
            })
        }
    }
}

struct Stubs {
    /// The runtime's hidden module.
    runtime: TokenStream,
    /// The block's error type.
    error: TokenStream,
    /// Whether the block's types may name sorts that are not in scope around it.
    borrows_names: bool,
    /// How many `with` parameters it declares. Every function is taken to have them all.
    contexts: usize,
}

impl Stubs {
    fn new(block: &Block, runtime: &TokenStream) -> Stubs {
        let runtime = quote!(#runtime::__private);
        let error = match &block.options.error {
            Some(error) => error.to_token_stream(),
            None => quote!(#runtime::Infallible),
        };
        let has_mirrors =
            block.sorts.iter().any(|sort| matches!(sort.origin, Origin::Mirror { .. }));
        let mut contexts: Vec<&syn::Ident> = Vec::new();
        for (name, _) in block.storage.iter().flat_map(|storage| &storage.contexts) {
            if !contexts.contains(&name) {
                contexts.push(name);
            }
        }
        let borrows_names = has_mirrors || !block.uses.is_empty();
        Stubs { runtime, error, borrows_names, contexts: contexts.len() }
    }

    /// A strategy of every sort.
    fn rejected(&self) -> TokenStream {
        let Stubs { runtime, error, .. } = self;
        quote!(#runtime::Rejected::<#error>(#runtime::PhantomData))
    }

    /// Everything that a `rules!` block would have defined.
    fn items(&self, block: &Block) -> TokenStream {
        let mut items = TokenStream::new();
        for sort in &block.sorts {
            if let Origin::Written(definition) = &sort.origin {
                items.extend(quote!(#[allow(dead_code)] #definition));
                if sort.text.is_some() {
                    items.extend(self.text_impls(sort));
                }
            }
        }
        for alias in &block.type_aliases {
            if let AliasOrigin::Written(definition) = &alias.origin {
                items.extend(quote!(#[allow(dead_code)] #definition));
            }
        }
        for definition in &block.broken_types {
            items.extend(quote!(#[allow(dead_code)] #definition));
        }

        // One of the block's errors may be that it defines a name twice.
        let mut seen: Vec<&syn::Ident> = Vec::new();
        for definition in &block.definitions {
            let has_function =
                matches!(definition.kind, DefinitionKind::Rule) || !definition.sorts.is_empty();
            if has_function && !seen.contains(&&definition.name) {
                seen.push(&definition.name);
                items.extend(self.definition(definition));
            }
        }
        for function in &block.functions {
            if !seen.contains(&&function.name) {
                seen.push(&function.name);
                items.extend(self.function(function));
            }
        }

        if let Some(ruleset) = &block.ruleset {
            let visibility = &ruleset.visibility;
            let name = &ruleset.name;
            items.extend(quote!(#[allow(dead_code)] #visibility type #name = ();));
            items.extend(Export::default().define(name, visibility));
        }
        items
    }

    fn text_impls(&self, sort: &Sort) -> TokenStream {
        let runtime = &self.runtime;
        let name = &sort.name;
        let (generics, arguments, predicates) = sort.generics.split_for_impl();
        quote! {
            impl #generics #runtime::fmt::Display for #name #arguments #predicates {
                fn fmt(&self, _: &mut #runtime::fmt::Formatter<'_>) -> #runtime::fmt::Result {
                    #runtime::mismatch()
                }
            }
            impl #generics #runtime::FromStr for #name #arguments #predicates {
                type Err = #runtime::ParseError;
                fn from_str(_: &#runtime::str) -> #runtime::Result<Self, Self::Err> {
                    #runtime::mismatch()
                }
            }
        }
    }

    fn definition(&self, definition: &Definition) -> TokenStream {
        let Stubs { runtime, error, .. } = self;
        let visibility = &definition.visibility;
        let name = rust_name(&definition.name);
        let head = quote!(#[allow(dead_code)] #visibility fn #name);
        if let DefinitionKind::Query { output } = &definition.kind {
            let parameters = self.parameters(1);
            let (generics, item) = self.output(output.to_token_stream(), false);
            return quote! {
                #head #generics(#parameters) -> #runtime::iter::Empty<#item> {
                    #runtime::iter::empty()
                }
            };
        }
        let parameters = self.parameters(definition.parameters.len());
        let rejected = self.rejected();
        quote!(#head(#parameters) -> #runtime::Rejected<#error> { #rejected })
    }

    fn function(&self, function: &Function) -> TokenStream {
        let runtime = &self.runtime;
        let visibility = &function.visibility;
        let name = &function.name;
        let parameters = self.parameters(function.parameters.len());
        let is_generic = !function.generics.params.is_empty();
        let (generics, mut output) = self.output(function.output.to_token_stream(), is_generic);
        if function.attributes.has(Mark::Partial) {
            output = quote!(#runtime::Option<#output>);
        }
        quote! {
            #[allow(dead_code)]
            #visibility fn #name #generics(#parameters) -> #output { #runtime::mismatch() }
        }
    }

    /// Parameters that accept anything.
    fn parameters(&self, count: usize) -> TokenStream {
        let runtime = &self.runtime;
        let parameters = vec![quote!(_: impl #runtime::Sized); self.contexts + count];
        quote!(#(#parameters),*)
    }

    /// A stub's generics and output type. If the `written` type may not be valid in the stub's
    /// signature, the caller gets to choose one.
    fn output(&self, written: TokenStream, is_generic: bool) -> (TokenStream, TokenStream) {
        let may_borrow = written.to_string().contains(['&', '\'']);
        if self.borrows_names || is_generic || may_borrow {
            (quote!(<T>), quote!(T))
        } else {
            (quote!(), written)
        }
    }
}
