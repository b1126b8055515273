//! The parser, with a file for each part of the grammar. It goes on after an error, so that one
//! build shows several.

mod arms;
mod attributes;
mod items;
mod patterns;
mod sorts;
mod storage;
mod strategies;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use syn::parse::discouraged::Speculative;
use syn::parse::{ParseStream, Parser as _};
use syn::{Token, braced, parenthesized, token};

use super::configuration::Configuration;
use super::tree::{Block, Fields, Form, Sort};
use crate::diagnostics::{Checked, Diagnostics};
use crate::limits;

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
        parse: fn(&mut Self, ParseStream<'_>) -> syn::Result<T>,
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
                input.parse::<Token![,]>()?;
            }
        }
        Ok(items)
    }

    /// Parses a list that may end in `..`, and says whether it does.
    fn open_list(
        &mut self,
        input: ParseStream<'_>,
        mut item: impl FnMut(&mut Self, ParseStream<'_>) -> syn::Result<()>,
    ) -> syn::Result<bool> {
        let mut is_open = false;
        self.separated(input, |parser, input| {
            if is_open {
                return Err(input.error("`..` comes last"));
            }
            is_open = input.parse::<Option<Token![..]>>()?.is_some();
            if is_open { Ok(()) } else { item(parser, input) }
        })?;
        Ok(is_open)
    }

    /// Parses `(a, b)` or, if `braces`, `{ x: a, y, .. }`. `shorthand` makes the value of `y`.
    fn fields<T>(
        &mut self,
        input: ParseStream<'_>,
        braces: bool,
        item: fn(&mut Self, ParseStream<'_>) -> syn::Result<T>,
        shorthand: fn(&Ident) -> T,
    ) -> syn::Result<Option<Fields<T>>> {
        let content;
        if input.peek(token::Paren) {
            parenthesized!(content in input);
            return Ok(Some(Fields::Positional(self.separated(&content, item)?)));
        }
        if !braces || !input.peek(token::Brace) {
            return Ok(None);
        }
        braced!(content in input);
        let mut fields: Vec<(Ident, T)> = Vec::new();
        let rest = self.open_list(&content, |parser, input| {
            let name: Ident = input.parse()?;
            let has_value = input.parse::<Option<Token![:]>>()?.is_some();
            let value = if has_value { item(parser, input)? } else { shorthand(&name) };
            fields.push((name, value));
            Ok(())
        })?;
        Ok(Some(Fields::Named { fields, rest }))
    }
}

fn peek_word(input: ParseStream<'_>, word: &str) -> bool {
    input.cursor().ident().is_some_and(|(ident, _)| ident == word)
}

/// Skips tokens until `stop` holds or none is left, and returns them.
fn skip_until(input: ParseStream<'_>, stop: &dyn Fn(ParseStream<'_>) -> bool) -> TokenStream {
    let mut skipped: Vec<TokenTree> = Vec::new();
    while !stop(input)
        && let Ok(token) = input.parse()
    {
        skipped.push(token);
    }
    skipped.into_iter().collect()
}
