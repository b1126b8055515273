//! Tokens as text, spaced much as people write them. A macro cannot see the source's own spacing.

use proc_macro2::{Delimiter, Group, Punct, Spacing, TokenTree};

/// What a token leads one to expect of the next.
#[derive(Clone, Copy, PartialEq)]
enum After {
    /// An operand, which brackets and `!` attach to.
    Operand,
    /// An infix operator or a keyword, after which `-` is a prefix.
    Infix,
    /// Something that the next token attaches to.
    Prefix,
}

const KEYWORDS: [&str; 7] = ["if", "where", "let", "else", "match", "in", "return"];

pub fn spaced(mut tokens: &[TokenTree]) -> String {
    let mut text = String::new();
    let mut after = After::Prefix;
    let mut in_closure = false;
    while let [token, rest @ ..] = tokens {
        tokens = rest;
        let follows_operand = after == After::Operand;
        let mut attaches = false;
        let mut next = After::Operand;
        let word = match token {
            TokenTree::Group(group) => {
                let is_call =
                    matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::Bracket);
                attaches = follows_operand && is_call;
                bracketed(group)
            }
            TokenTree::Punct(first) => {
                let word = operator(first, &mut tokens);
                (attaches, next) = match word.as_str() {
                    "," | ";" | ":" => (true, After::Infix),
                    "|" if !follows_operand || in_closure => {
                        in_closure = !in_closure;
                        if in_closure { (false, After::Prefix) } else { (true, After::Infix) }
                    }
                    "?" => (true, After::Operand),
                    "." | "::" | "!" | ".." | "..=" => (follows_operand, After::Prefix),
                    "-" | "*" | "&" | "'" if !follows_operand => (false, After::Prefix),
                    _ => (false, After::Infix),
                };
                word
            }
            other => other.to_string(),
        };
        if !matches!(token, TokenTree::Group(_)) && KEYWORDS.contains(&word.as_str()) {
            next = After::Infix;
        }
        if !attaches && after != After::Prefix {
            text.push(' ');
        }
        text.push_str(&word);
        after = next;
    }
    text
}

fn bracketed(group: &Group) -> String {
    let inner = spaced(&Vec::from_iter(group.stream()));
    match group.delimiter() {
        Delimiter::Parenthesis => format!("({inner})"),
        Delimiter::Bracket => format!("[{inner}]"),
        Delimiter::Brace => format!("{{ {inner} }}"),
        Delimiter::None => inner,
    }
}

/// The operator that starts with `first`. Its other characters are taken from `tokens`.
fn operator(first: &Punct, tokens: &mut &[TokenTree]) -> String {
    let mut word = first.as_char().to_string();
    let mut is_joined = first.spacing() == Spacing::Joint && word != "?";
    while is_joined
        && let [TokenTree::Punct(next), rest @ ..] = *tokens
        && !matches!(next.as_char(), ',' | ';' | '\'')
    {
        word.push(next.as_char());
        is_joined = next.spacing() == Spacing::Joint;
        *tokens = rest;
    }
    word
}

/// Whether the group has a `|` at its top level. As a pattern, it then needs its brackets.
pub fn has_alternatives(group: &Group) -> bool {
    let is_bar = |token: TokenTree| matches!(token, TokenTree::Punct(own) if own.as_char() == '|');
    group.stream().into_iter().any(is_bar)
}
