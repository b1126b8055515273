//! Matches a macro's arguments against a pattern.
//!
//! A repetition takes all that it can. Rustc refuses a call in which a fragment could belong to the
//! repetition or to what follows it, so nothing has to be given back.

use std::collections::BTreeMap;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use super::fragments;
use super::pieces::{Piece, variables};
use crate::tokens::{inside, stream};

pub enum Binding {
    One(TokenStream),
    /// One for each round of a repetition.
    Many(Vec<Binding>),
}

pub type Bindings = BTreeMap<String, Binding>;

pub fn match_all(pattern: &[Piece], tokens: &[TokenTree]) -> Option<Bindings> {
    let mut bindings = Bindings::new();
    match_start(pattern, tokens, &mut bindings)?.is_empty().then_some(bindings)
}

/// Gives the tokens that are left.
fn match_start<'t>(
    pattern: &[Piece],
    mut tokens: &'t [TokenTree],
    bindings: &mut Bindings,
) -> Option<&'t [TokenTree]> {
    for piece in pattern {
        tokens = match piece {
            Piece::Token(expected) => after(std::slice::from_ref(expected), tokens)?,
            Piece::Group(brackets, pieces) => {
                let inner: Vec<TokenTree> =
                    inside(tokens.first(), *brackets)?.into_iter().collect();
                bindings.append(&mut match_all(pieces, &inner)?);
                &tokens[1..]
            }
            Piece::Variable { name, kind } => {
                let (taken, rest) = tokens.split_at(fragments::length(kind, tokens)?);
                bindings.insert(name.to_string(), Binding::One(fragment(kind, taken)));
                rest
            }
            Piece::Repetition { pieces, separator, operator } => {
                repeat(pieces, separator, *operator, tokens, bindings)?
            }
        };
    }
    Some(tokens)
}

/// A type or an expression is one token to the macros that it is passed on to.
fn fragment(kind: &str, taken: &[TokenTree]) -> TokenStream {
    if taken.len() > 1 && matches!(kind, "ty" | "expr" | "expr_2021" | "pat" | "pat_param") {
        return TokenTree::from(Group::new(Delimiter::None, stream(taken))).into();
    }
    stream(taken)
}

fn repeat<'t>(
    pieces: &[Piece],
    separator: &[TokenTree],
    operator: char,
    mut tokens: &'t [TokenTree],
    bindings: &mut Bindings,
) -> Option<&'t [TokenTree]> {
    let mut rounds: Vec<Bindings> = Vec::new();
    while operator != '?' || rounds.is_empty() {
        let start = if rounds.is_empty() { Some(tokens) } else { after(separator, tokens) };
        let mut round = Bindings::new();
        match start.and_then(|start| match_start(pieces, start, &mut round)) {
            Some(rest) if rest.len() < tokens.len() => tokens = rest,
            _ => break,
        }
        rounds.push(round);
    }
    if operator == '+' && rounds.is_empty() {
        return None;
    }
    for name in variables(pieces) {
        let each: Vec<Binding> = rounds.iter_mut().filter_map(|own| own.remove(&name)).collect();
        bindings.insert(name, Binding::Many(each));
    }
    Some(tokens)
}

/// What follows `expected`, if the tokens start with that.
fn after<'t>(expected: &[TokenTree], tokens: &'t [TokenTree]) -> Option<&'t [TokenTree]> {
    let (start, rest) = tokens.split_at_checked(expected.len())?;
    let is_same = |pair: (&TokenTree, &TokenTree)| match pair {
        (TokenTree::Ident(left), TokenTree::Ident(right)) => left == right,
        (TokenTree::Punct(left), TokenTree::Punct(right)) => left.as_char() == right.as_char(),
        (TokenTree::Literal(left), TokenTree::Literal(right)) => {
            left.to_string() == right.to_string()
        }
        _ => false,
    };
    expected.iter().zip(start).all(is_same).then_some(rest)
}
