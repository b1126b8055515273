//! The two sides of a macro's rule.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::tokens::{inside, is_sign, name_of};

pub enum Piece {
    Token(TokenTree),
    Group(Delimiter, Vec<Piece>),
    /// `$name:kind`. On the right, the kind is empty.
    Variable {
        name: proc_macro2::Ident,
        kind: String,
    },
    /// `$( pieces ) separator operator`
    Repetition {
        pieces: Vec<Piece>,
        separator: Vec<TokenTree>,
        operator: char,
    },
}

pub fn read(side: &TokenStream, is_pattern: bool) -> Vec<Piece> {
    let tokens: Vec<TokenTree> = side.clone().into_iter().collect();
    let mut pieces: Vec<Piece> = Vec::new();
    let mut rest: &[TokenTree] = &tokens;
    while let Some(first) = rest.first() {
        let special = if is_sign(Some(first), '$') { dollar(rest, is_pattern) } else { None };
        let (piece, length) = special.unwrap_or_else(|| match first {
            TokenTree::Group(group) => {
                (Piece::Group(group.delimiter(), read(&group.stream(), is_pattern)), 1)
            }
            other => (Piece::Token(other.clone()), 1),
        });
        pieces.push(piece);
        rest = &rest[length..];
    }
    pieces
}

/// The variable or repetition at the start of `tokens`, and how many of them it takes.
fn dollar(tokens: &[TokenTree], is_pattern: bool) -> Option<(Piece, usize)> {
    if let TokenTree::Ident(name) = tokens.get(1)? {
        let name = name.clone();
        if !is_pattern {
            return Some((Piece::Variable { name, kind: String::new() }, 2));
        }
        return Some((Piece::Variable { name, kind: name_of(tokens.get(3))? }, 4));
    }
    let repeated: TokenStream = inside(tokens.get(1), Delimiter::Parenthesis)?;
    for (end, token) in tokens.iter().enumerate().skip(2) {
        if let Some(operator) = ['*', '+', '?'].into_iter().find(|&own| is_sign(Some(token), own)) {
            let pieces: Vec<Piece> = read(&repeated, is_pattern);
            let separator: Vec<TokenTree> = tokens[2..end].to_vec();
            return Some((Piece::Repetition { pieces, separator, operator }, end + 1));
        }
    }
    None
}

/// The names of the variables, at every depth.
pub fn variables(pieces: &[Piece]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for piece in pieces {
        match piece {
            Piece::Token(_) => {}
            Piece::Variable { name, .. } => names.push(name.to_string()),
            Piece::Group(_, pieces) | Piece::Repetition { pieces, .. } => {
                names.append(&mut variables(pieces));
            }
        }
    }
    names
}
