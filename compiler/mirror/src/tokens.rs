//! Small questions about tokens.

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use strew_front::diagnostics::Diagnostics;
use strew_front::limits;
use syn::ext::IdentExt;
use syn::parse::Parser;

pub fn is_word(token: Option<&TokenTree>, word: &str) -> bool {
    matches!(token, Some(TokenTree::Ident(own)) if own == word)
}

pub fn is_sign(token: Option<&TokenTree>, sign: char) -> bool {
    matches!(token, Some(TokenTree::Punct(own)) if own.as_char() == sign)
}

/// What is inside the token, if it is a group with these brackets.
pub fn inside(token: Option<&TokenTree>, brackets: Delimiter) -> Option<TokenStream> {
    match token {
        Some(TokenTree::Group(group)) if group.delimiter() == brackets => Some(group.stream()),
        _ => None,
    }
}

/// The name without `r#`.
pub fn plain(name: &Ident) -> String {
    name.unraw().to_string()
}

pub fn name_of(token: Option<&TokenTree>) -> Option<String> {
    match token {
        Some(TokenTree::Ident(name)) => Some(plain(name)),
        _ => None,
    }
}

/// The tokens, with the unseen groups that a macro puts around its arguments taken off.
pub fn flattened(tokens: TokenStream) -> Vec<TokenTree> {
    let mut found: Vec<TokenTree> = Vec::new();
    for token in tokens {
        match inside(Some(&token), Delimiter::None) {
            Some(inner) => found.append(&mut flattened(inner)),
            None => found.push(token),
        }
    }
    found
}

pub fn between_commas(tokens: &[TokenTree]) -> impl Iterator<Item = &[TokenTree]> {
    tokens.split(|token| is_sign(Some(token), ',')).filter(|part| !part.is_empty())
}

pub fn stream(tokens: &[TokenTree]) -> TokenStream {
    tokens.iter().cloned().collect()
}

/// The text of a string literal.
pub fn string_of(token: Option<&TokenTree>) -> Option<String> {
    let Some(TokenTree::Literal(literal)) = token else { return None };
    let syn::Lit::Str(text) = syn::Lit::new(literal.clone()) else { return None };
    Some(text.value())
}

/// Runs one of syn's parsers, unless the tokens are nested too deep for its recursion.
pub fn parse_with<P: Parser>(parser: P, tokens: TokenStream) -> Option<P::Output> {
    let parsed = limits::within(&tokens, &mut Diagnostics::default(), |_| {
        parser.parse2(tokens.clone()).ok()
    });
    parsed.ok().flatten()
}

pub fn parse<T: syn::parse::Parse>(tokens: TokenStream) -> Option<T> {
    parse_with(T::parse, tokens)
}

/// How many tokens there are at all depths, or nothing if brackets are nested past strew's limit.
pub fn size(tokens: &TokenStream) -> Option<usize> {
    let mut count: usize = 0;
    let mut pending: Vec<(TokenStream, usize)> = vec![(tokens.clone(), 0)];
    while let Some((tokens, depth)) = pending.pop() {
        if depth > limits::NESTING {
            return None;
        }
        for token in tokens {
            count += 1;
            if let TokenTree::Group(group) = token {
                pending.push((group.stream(), depth + 1));
            }
        }
    }
    Some(count)
}
