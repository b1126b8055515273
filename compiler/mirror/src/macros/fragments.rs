//! How many tokens a macro's variable takes.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use syn::parse::ParseStream;

use crate::source::split::{item_length, visibility_length};
use crate::tokens::{inside, is_sign, is_word, parse_with, stream};

/// The signs that are one token to a macro, longest first.
const OPERATORS: [&str; 24] = [
    "<<=", ">>=", "...", "..=", "::", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=",
    "*=", "/=", "%=", "^=", "&=", "|=", "<<", ">>", "..",
];

/// The length of the fragment of this kind at the start of `tokens`, if there is one.
pub fn length(kind: &str, tokens: &[TokenTree]) -> Option<usize> {
    if kind == "vis" {
        return Some(visibility_length(tokens));
    }
    let first: &TokenTree = tokens.first()?;
    let is_lifetime: bool = is_sign(Some(first), '\'') && tokens.len() > 1;
    match kind {
        "tt" | "lifetime" if is_lifetime => Some(2),
        "tt" => Some(operator_length(tokens)),
        "ident" => matches!(first, TokenTree::Ident(name) if name != "_").then_some(1),
        "block" => inside(Some(first), Delimiter::Brace).map(|_| 1),
        "literal" => {
            let sign = usize::from(is_sign(Some(first), '-'));
            let value: Option<&TokenTree> = tokens.get(sign);
            let is_truth: bool = is_word(value, "true") || is_word(value, "false");
            (is_truth || matches!(value, Some(TokenTree::Literal(_)))).then_some(sign + 1)
        }
        "item" => Some(item_length(tokens)),
        "meta" => matches!(first, TokenTree::Ident(_)).then(|| until(tokens, ',')),
        "stmt" => Some(until(tokens, ';')),
        "ty" => parsed(tokens, |input| input.parse::<syn::Type>().map(drop)),
        "path" => parsed(tokens, |input| input.parse::<syn::Path>().map(drop)),
        "expr" | "expr_2021" => parsed(tokens, |input| input.parse::<syn::Expr>().map(drop)),
        "pat" => parsed(tokens, |input| syn::Pat::parse_multi_with_leading_vert(input).map(drop)),
        "pat_param" => parsed(tokens, |input| syn::Pat::parse_single(input).map(drop)),
        _ => None,
    }
}

fn operator_length(tokens: &[TokenTree]) -> usize {
    let mut signs = String::new();
    for token in tokens.iter().take(3) {
        let TokenTree::Punct(sign) = token else { break };
        signs.push(sign.as_char());
        if sign.spacing() == Spacing::Alone {
            break;
        }
    }
    OPERATORS.iter().find(|operator| signs.starts_with(**operator)).map_or(1, |found| found.len())
}

fn until(tokens: &[TokenTree], end: char) -> usize {
    tokens.iter().position(|token| is_sign(Some(token), end)).unwrap_or(tokens.len())
}

/// Most fragments end by the next comma. Trying that first keeps a long list from being quadratic.
fn parsed(tokens: &[TokenTree], parse: fn(ParseStream<'_>) -> syn::Result<()>) -> Option<usize> {
    let up_to = |end: usize| {
        let count_rest = |input: ParseStream<'_>| {
            parse(input)?;
            Ok(input.parse::<TokenStream>()?.into_iter().count())
        };
        end.checked_sub(parse_with(count_rest, stream(&tokens[..end]))?)
    };
    let is_end = |token: &TokenTree| is_sign(Some(token), ',') || is_sign(Some(token), ';');
    let near: usize = tokens.iter().position(is_end).unwrap_or(tokens.len());
    up_to(near).or_else(|| up_to(until(tokens, ';')))
}
