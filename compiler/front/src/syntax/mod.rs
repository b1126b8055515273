//! Tokens to a spanned tree. No name is resolved here.

mod annotations;
mod arms;
mod attributes;
mod items;
pub mod names;
mod patterns;
mod sorts;
mod strategies;
mod text;
mod tree;

use std::collections::BTreeMap;

use proc_macro2::{Span, TokenStream, TokenTree};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser as _};

pub use annotations::{Annotation, AnnotationStep};
pub use attributes::predicate_key;
pub use patterns::has_alternatives;
pub use tree::*;

use crate::diagnostics::{Checked, Diagnostics};
use crate::limits;

/// What rustc has said of each `#[cfg]` predicate, by its text.
pub type Configuration = BTreeMap<String, bool>;

/// Which macro the tokens were given to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Rules,
    Strategy,
    Terms,
}

/// Parses all that it can. What it cannot is reported and left out.
pub fn parse_block(
    form: Form,
    tokens: TokenStream,
    configuration: &Configuration,
    errors: &mut Diagnostics,
) -> Block {
    let mut parser = Parser { configuration, errors, block: Block::default(), depth: 0 };
    let whole = |input: ParseStream<'_>| -> syn::Result<()> {
        parser.block(form, input);
        input.parse::<TokenStream>().map(drop)
    };
    if let Err(error) = whole.parse2(tokens) {
        parser.errors.syntax(error);
    }
    parser.block
}

/// Parses the input of `#[derive(Sort)]`.
pub fn parse_derived(tokens: TokenStream, errors: &mut Diagnostics) -> Checked<Sort> {
    let configuration = Configuration::new();
    let mut parser =
        Parser { configuration: &configuration, errors, block: Block::default(), depth: 0 };
    let input: syn::DeriveInput =
        syn::parse2(tokens).map_err(|error| parser.errors.syntax(error))?;
    parser.sort(input).map_err(|error| parser.errors.syntax(error))
}

struct Parser<'a> {
    configuration: &'a Configuration,
    errors: &'a mut Diagnostics,
    block: Block,
    depth: usize,
}

impl Parser<'_> {
    /// Parses on a fork, so that `input` stays where it is if that fails.
    fn attempt<T>(
        &mut self,
        input: ParseStream<'_>,
        parse: impl FnOnce(&mut Self, ParseStream<'_>) -> syn::Result<T>,
    ) -> syn::Result<T> {
        let fork = input.fork();
        let value = parse(self, &fork)?;
        input.advance_to(&fork);
        Ok(value)
    }

    fn nested<T>(
        &mut self,
        span: Span,
        parse: impl FnOnce(&mut Self) -> syn::Result<T>,
    ) -> syn::Result<T> {
        if self.depth > limits::NESTING {
            return Err(syn::Error::new(span, limits::too_deep()));
        }
        self.depth += 1;
        let value = parse(self);
        self.depth -= 1;
        value
    }

    /// Parses all of `input` as a list with commas between, and perhaps after, its items.
    fn separated<T>(
        &mut self,
        input: ParseStream<'_>,
        mut item: impl FnMut(&mut Self, ParseStream<'_>) -> syn::Result<T>,
    ) -> syn::Result<Vec<T>> {
        let mut items: Vec<T> = Vec::new();
        while !input.is_empty() {
            items.push(item(self, input)?);
            if !input.is_empty() {
                input.parse::<syn::Token![,]>()?;
            }
        }
        Ok(items)
    }
}

fn peek_word(input: ParseStream<'_>, word: &str) -> bool {
    input.cursor().ident().is_some_and(|(ident, _)| ident == word)
}

/// Skips tokens until `stop` holds or none is left, and returns them.
fn skip_until(input: ParseStream<'_>, stop: impl Fn(ParseStream<'_>) -> bool) -> TokenStream {
    let mut skipped: Vec<TokenTree> = Vec::new();
    while !stop(input)
        && let Ok(token) = input.parse()
    {
        skipped.push(token);
    }
    skipped.into_iter().collect()
}
