//! The names that a Rust expression mentions. Goes by tokens, so that it sees into macro calls.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use syn::ext::IdentExt;

use super::is_capitalised;
use crate::ir::LeafKind;

/// The standard library's macros that neither `return` nor hold a `?` of their own.
const MACROS_THAT_STAY: [&str; 27] = [
    "assert",
    "assert_eq",
    "assert_ne",
    "cfg",
    "column",
    "concat",
    "dbg",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "eprint",
    "eprintln",
    "file",
    "format",
    "format_args",
    "line",
    "matches",
    "panic",
    "print",
    "println",
    "stringify",
    "todo",
    "unimplemented",
    "unreachable",
    "vec",
    "write",
    "writeln",
];
/// The keywords that a negation may follow, as in `if !(a && b)`.
const KEYWORDS: [&str; 7] = ["break", "if", "in", "match", "mut", "return", "while"];

#[derive(Default)]
pub struct Mentions {
    /// The names that could be variables.
    pub names: Vec<(String, Span)>,
    /// The last name of each longer path that could lead to a free function, as `f` in `self::f`.
    pub path_ends: Vec<String>,
    pub has_question_mark: bool,
    /// Whether it has a `return`, or a macro that could hide one.
    pub may_return: bool,
}

impl Mentions {
    pub fn of(tokens: TokenStream) -> Mentions {
        let mut mentions = Mentions::default();
        mentions.scan(tokens);
        mentions
    }

    fn scan(&mut self, tokens: TokenStream) {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        for (index, token) in tokens.iter().enumerate() {
            match token {
                TokenTree::Group(group) => self.scan(group.stream()),
                TokenTree::Ident(name) => self.name(name, &tokens[..index], &tokens[index + 1..]),
                TokenTree::Literal(literal) => {
                    self.scan_format_string(&literal.to_string(), literal.span())
                }
                TokenTree::Punct(punct) => self.has_question_mark |= punct.as_char() == '?',
            }
        }
    }

    fn name(&mut self, name: &Ident, before: &[TokenTree], after: &[TokenTree]) {
        let text = name.unraw().to_string();
        let is_macro = matches!(after, [bang, TokenTree::Group(_), ..] if is_punct(bang, '!'))
            && !KEYWORDS.iter().any(|keyword| name == keyword);
        self.may_return |= name == "return" || is_macro && !MACROS_THAT_STAY.contains(&&*text);
        if let Some(qualifier) = without_colons(before) {
            if may_be_module(qualifier) {
                self.path_ends.push(text);
            }
            return;
        }
        // After one dot comes a field or a method, and after two the end of a range.
        let dots = before.iter().rev().take_while(|token| is_punct(token, '.')).count();
        if dots != 1 {
            self.names.push((text, name.span()));
        }
    }

    /// Finds `{name}` and `{:width$}`.
    fn scan_format_string(&mut self, text: &str, span: Span) {
        let is_word = |c: char| c.is_alphanumeric() || c == '_';
        for (placeholder, _) in text.split('{').skip(1).filter_map(|rest| rest.split_once('}')) {
            let (argument, format) = placeholder.split_once(':').unwrap_or((placeholder, ""));
            let counts = format
                .split_inclusive('$')
                .filter_map(|part| part.strip_suffix('$')?.rsplit(|c| !is_word(c)).next());
            let names = counts.map(|count| count.trim_start_matches('0')).chain([argument.trim()]);
            for name in names.filter(|name| !name.is_empty() && name.chars().all(is_word)) {
                self.names.push((name.to_owned(), span));
            }
        }
    }
}

fn is_punct(token: &TokenTree, wanted: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == wanted)
}

/// The tokens before the `::` that they end in, if they do.
fn without_colons(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    match tokens {
        [rest @ .., first, second] if is_punct(first, ':') && is_punct(second, ':') => Some(rest),
        _ => None,
    }
}

/// Whether the path that the tokens end in may be a module of the user's. Any of those could hold
/// or re-export one of the block's functions, but a type or the standard library cannot.
fn may_be_module(mut tokens: &[TokenTree]) -> bool {
    match tokens.last() {
        Some(TokenTree::Ident(last)) => {
            let is_type =
                is_capitalised(last) || LeafKind::of(&last.to_string()) != LeafKind::Other;
            if is_type {
                return false;
            }
        }
        // A fragment of the user's own macro.
        Some(TokenTree::Group(_)) => return true,
        _ => return false,
    }
    while let [rest @ .., TokenTree::Ident(name)] = tokens {
        match without_colons(rest) {
            Some(outer @ [.., TokenTree::Ident(_)]) => tokens = outer,
            _ => return !["std", "core", "alloc"].iter().any(|library| name == library),
        }
    }
    true
}
