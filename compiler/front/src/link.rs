//! How one macro call learns what others know.
//!
//! A derived sort or a ruleset exports a `macro_rules!` under its own name. A block that `use`s
//! such names expands to a chain of calls through them. Each appends an [`Export`] to the tokens,
//! and the last calls the compiler back. `#[cfg]` predicates are put to rustc in the same way, one
//! a round.

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::parse::{Parse, ParseStream};
use syn::{LitBool, LitStr, braced, bracketed, parenthesized, token};

use crate::syntax::names::plain_name;
use crate::syntax::{self, Configuration, Form};

/// The input of one round: `rules [runtime] { block }`, then the answers so far.
#[derive(Clone)]
pub struct Invocation {
    pub form: Form,
    pub runtime: TokenStream,
    pub block: Group,
    pub configuration: Configuration,
    /// One for each `use`, once the chain has run.
    pub imports: Vec<Export>,
}

/// What a name stands for. It is empty if its own macro call reported errors.
#[derive(Clone, Default)]
pub struct Export {
    /// Everything that it depends on, in order, and last the thing itself.
    pub units: Vec<Unit>,
    /// For a ruleset, the keys of the types that can be reached through its name.
    pub types: Vec<String>,
}

/// The source of a derived sort or of a block. Importers check it again, but emit none of its Rust.
#[derive(Clone)]
pub struct Unit {
    pub key: String,
    pub is_block: bool,
    pub source: String,
    pub configuration: Configuration,
    /// The key of what each `use` names.
    pub imports: Vec<String>,
}

impl Invocation {
    /// Calls the compiler again with each name's export.
    pub fn ask_for(&self, paths: &[&syn::Path]) -> TokenStream {
        let runtime = &self.runtime;
        let first = paths[0];
        let rest = &paths[1..];
        quote!(#first! { { #([#rest])* [#runtime::__private::expand] } #self })
    }

    /// Calls the compiler again, knowing whether `predicate` holds.
    pub fn ask_whether(&self, predicate: &TokenStream) -> TokenStream {
        let key = syntax::predicate_key(predicate);
        let runtime = &self.runtime;
        let yes = quote!(#runtime::__private::expand! { #self (#key true) });
        let no = quote!(#runtime::__private::expand! { #self (#key false) });
        match self.form {
            Form::Rules => quote!(#[cfg(#predicate)] #yes #[cfg(not(#predicate))] #no),
            Form::Strategy | Form::Terms => quote! {
                match () { #[cfg(#predicate)] () => #yes, #[cfg(not(#predicate))] () => #no }
            },
        }
    }
}

impl Export {
    pub fn of_sort(name: &Ident, item: TokenStream) -> Export {
        let source = to_source(item);
        let unit = Unit {
            key: key_of(name.span(), &source),
            is_block: false,
            source,
            configuration: Configuration::new(),
            imports: Vec::new(),
        };
        Export { units: vec![unit], types: Vec::new() }
    }

    pub fn of_ruleset(own: Unit, imports: &[Export], types: Vec<String>) -> Export {
        let mut units: Vec<Unit> = Vec::new();
        for unit in imports.iter().flat_map(|import| &import.units).chain([&own]) {
            if units.iter().all(|known| known.key != unit.key) {
                units.push(unit.clone());
            }
        }
        Export { units, types }
    }

    /// Defines `name!`, visible where the type of that name is.
    pub fn define(&self, name: &Ident, visibility: &syn::Visibility) -> TokenStream {
        // Exported macros share the crate's root, so the name must tell equal definitions apart.
        let hidden = format_ident!("__strew_{}", key_of(name.span(), &name.to_string()));
        let name = Ident::new_raw(&plain_name(name), Span::call_site());
        let import = |visibility| quote!(#[doc(hidden)] #visibility use #hidden as #name;);
        let is_public = matches!(visibility, syn::Visibility::Public(_));
        let exported = is_public.then(|| quote!(#[cfg_attr(not(proc_macro), macro_export)]));
        let import = if is_public { public(import) } else { import(visibility.to_token_stream()) };
        quote! {
            #[doc(hidden)]
            #[allow(non_local_definitions)]
            #exported
            macro_rules! #hidden {
                ({ [$($next:tt)*] $($rest:tt)* } $($input:tt)*) => {
                    $($next)*! { { $($rest)* } $($input)* #self }
                };
            }
            #import
        }
    }
}

/// The `item`, as visible as it can be. A proc-macro crate may export nothing but its own macros.
pub fn public(item: impl Fn(TokenStream) -> TokenStream) -> TokenStream {
    let everywhere = item(quote!(pub));
    let in_crate = item(quote!(pub(crate)));
    quote!(#[cfg(not(proc_macro))] #everywhere #[cfg(proc_macro)] #in_crate)
}

/// A name for `text` as written at `span`: the same in every build, and different for every call.
pub fn key_of(span: Span, text: &str) -> String {
    let package = ["CARGO_CRATE_NAME", "CARGO_PKG_VERSION"].map(|name| std::env::var(name).ok());
    digest(&(package, format!("{span:?} {:?}", Span::call_site()), text))
}

pub fn digest(value: &impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// Tokens as text that parses back the same.
pub fn to_source(tokens: TokenStream) -> String {
    printable(tokens).to_string()
}

/// The tokens without what only a macro can make: `$crate`, and groups with no brackets.
fn printable(tokens: TokenStream) -> TokenStream {
    let mut result: Vec<TokenTree> = Vec::new();
    for token in tokens {
        match token {
            TokenTree::Ident(name) if name == "$crate" => result.extend(quote!(crate)),
            TokenTree::Group(group) => {
                let inner = printable(group.stream());
                match group.delimiter() {
                    Delimiter::None if !syntax::has_alternatives(&group) => result.extend(inner),
                    Delimiter::None => {
                        result.push(Group::new(Delimiter::Parenthesis, inner).into())
                    }
                    delimiter => result.push(Group::new(delimiter, inner).into()),
                }
            }
            other => result.push(other),
        }
    }
    result.into_iter().collect()
}

impl ToTokens for Invocation {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Invocation { runtime, block, imports, .. } = self;
        let form = match self.form {
            Form::Rules => quote!(rules),
            Form::Strategy => quote!(strategy),
            Form::Terms => quote!(terms),
        };
        let answers = answers(&self.configuration);
        tokens.extend(quote!(#form [#runtime] #block #answers #(#imports)*));
    }
}

impl Parse for Invocation {
    fn parse(input: ParseStream<'_>) -> syn::Result<Invocation> {
        if input.peek(token::Brace) {
            input.parse::<Group>()?;
        }
        let form = match input.parse::<Ident>()?.to_string().as_str() {
            "rules" => Form::Rules,
            "terms" => Form::Terms,
            _ => Form::Strategy,
        };
        let runtime = input.parse::<Group>()?.stream();
        let block: Group = input.parse()?;
        let configuration = parse_answers(input)?;
        let imports = repeated(input, Export::parse)?;
        Ok(Invocation { form, runtime, block, configuration, imports })
    }
}

impl ToTokens for Export {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Export { units, types } = self;
        tokens.extend(quote!({ [#(#types)*] #(#units)* }));
    }
}

impl Parse for Export {
    fn parse(input: ParseStream<'_>) -> syn::Result<Export> {
        let content;
        braced!(content in input);
        Ok(Export { types: strings(&content)?, units: repeated(&content, Unit::parse)? })
    }
}

impl ToTokens for Unit {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Unit { key, is_block, source, imports, .. } = self;
        let answers = answers(&self.configuration);
        tokens.extend(quote!(#key #is_block #source #answers [#(#imports)*]));
    }
}

impl Parse for Unit {
    fn parse(input: ParseStream<'_>) -> syn::Result<Unit> {
        Ok(Unit {
            key: string(input)?,
            is_block: input.parse::<LitBool>()?.value,
            source: string(input)?,
            configuration: parse_answers(input)?,
            imports: strings(input)?,
        })
    }
}

fn answers(configuration: &Configuration) -> TokenStream {
    let mut tokens = TokenStream::new();
    for (predicate, holds) in configuration {
        tokens.extend(quote!((#predicate #holds)));
    }
    tokens
}

fn parse_answers(input: ParseStream<'_>) -> syn::Result<Configuration> {
    let mut configuration = Configuration::new();
    while input.peek(token::Paren) {
        let content;
        parenthesized!(content in input);
        configuration.insert(string(&content)?, content.parse::<LitBool>()?.value);
    }
    Ok(configuration)
}

fn string(input: ParseStream<'_>) -> syn::Result<String> {
    Ok(input.parse::<LitStr>()?.value())
}

fn strings(input: ParseStream<'_>) -> syn::Result<Vec<String>> {
    let content;
    bracketed!(content in input);
    repeated(&content, string)
}

fn repeated<T>(
    input: ParseStream<'_>,
    item: fn(ParseStream<'_>) -> syn::Result<T>,
) -> syn::Result<Vec<T>> {
    let mut items: Vec<T> = Vec::new();
    while !input.is_empty() {
        items.push(item(input)?);
    }
    Ok(items)
}
