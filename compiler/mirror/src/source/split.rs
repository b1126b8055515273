//! Cuts a module's tokens into items, without parsing them.
//!
//! Most of a crate is functions, which a mirror has no use for. So only the types that it reaches
//! are parsed, and the rest may be in any edition's syntax.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::tokens::{inside, is_sign, is_word, name_of};

/// An item, in its three parts.
pub struct Written<'t> {
    /// What stands in the brackets of each.
    pub attributes: Vec<TokenStream>,
    pub visibility: &'t [TokenTree],
    pub rest: &'t [TokenTree],
}

/// The `#![..]` that open a module, and the tokens after them.
pub fn inner_attributes(mut tokens: &[TokenTree]) -> (Vec<TokenStream>, &[TokenTree]) {
    let mut attributes: Vec<TokenStream> = Vec::new();
    while is_sign(tokens.first(), '#')
        && is_sign(tokens.get(1), '!')
        && let Some(attribute) = inside(tokens.get(2), Delimiter::Bracket)
    {
        attributes.push(attribute);
        tokens = &tokens[3..];
    }
    (attributes, tokens)
}

pub fn items(mut tokens: &[TokenTree]) -> Vec<Written<'_>> {
    let mut items: Vec<Written<'_>> = Vec::new();
    while !tokens.is_empty() {
        let (item, rest) = tokens.split_at(item_length(tokens));
        items.push(parts(item));
        tokens = rest;
    }
    items
}

/// Takes the attributes and the visibility off the start.
pub fn parts(mut tokens: &[TokenTree]) -> Written<'_> {
    let mut attributes: Vec<TokenStream> = Vec::new();
    while is_sign(tokens.first(), '#')
        && let Some(attribute) = inside(tokens.get(1), Delimiter::Bracket)
    {
        attributes.push(attribute);
        tokens = &tokens[2..];
    }
    let (visibility, rest) = tokens.split_at(visibility_length(tokens));
    Written { attributes, visibility, rest }
}

pub fn visibility_length(tokens: &[TokenTree]) -> usize {
    if !is_word(tokens.first(), "pub") {
        return 0;
    }
    let scope = inside(tokens.get(1), Delimiter::Parenthesis).unwrap_or_default();
    let word: Option<String> = name_of(scope.into_iter().next().as_ref());
    if matches!(word.as_deref(), Some("crate" | "super" | "self" | "in")) { 2 } else { 1 }
}

/// How many tokens the first item has. It ends at a `;`, or with its body.
pub fn item_length(tokens: &[TokenTree]) -> usize {
    let rest: &[TokenTree] = parts(tokens).rest;
    let has_no_body = match name_of(rest.first()).as_deref() {
        Some("use" | "type" | "static") => true,
        Some("const") => is_sign(rest.get(2), ':'),
        _ => false,
    };
    // Braces between `<` and `>` hold a constant argument.
    let mut open_angles: usize = 0;
    for index in tokens.len() - rest.len()..tokens.len() {
        let token: Option<&TokenTree> = tokens.get(index);
        let is_body = !has_no_body && open_angles == 0 && inside(token, Delimiter::Brace).is_some();
        if is_body || is_sign(token, ';') {
            return index + 1;
        }
        if is_sign(token, '<') {
            open_angles += 1;
        } else if is_sign(token, '>') && !is_sign(tokens[..index].last(), '-') {
            open_angles = open_angles.saturating_sub(1);
        }
    }
    tokens.len()
}
