//! The names that a Rust expression mentions. Goes by tokens, so that it sees into macro calls.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use strew_base::collect::CollectVec;

use crate::ir::LeafKind;
use crate::syntax::names::{is_capitalised, plain_name};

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
        let tokens: Vec<TokenTree> = tokens.into_iter().collect_vec();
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
        let text = plain_name(name);
        let is_macro = matches!(after, [bang, TokenTree::Group(_), ..] if is_punct(bang, '!'))
            && !KEYWORDS.contains(&name.to_string().as_str());
        self.may_return |= name == "return" || is_macro && !MACROS_THAT_STAY.contains(&&*text);
        if let Some(qualifier) = without_colons(before) {
            if may_be_module(qualifier) {
                self.path_ends.push(text);
            }
            return;
        }
        // After one dot comes a field or a method, and after two the end of a range.
        let is_member = match before {
            [.., first, second] => !is_punct(first, '.') && is_punct(second, '.'),
            [only] => is_punct(only, '.'),
            [] => false,
        };
        if !is_member {
            self.names.push((text, name.span()));
        }
    }

    /// Finds `{name}` and `{:width$}`.
    fn scan_format_string(&mut self, text: &str, span: Span) {
        for after_brace in text.split('{').skip(1) {
            let Some((placeholder, _)) = after_brace.split_once('}') else { continue };
            let (argument, mut format) = placeholder.split_once(':').unwrap_or((placeholder, ""));
            while let Some((before, after)) = format.split_once('$') {
                let count = &before[before.trim_end_matches(is_word).len()..];
                self.add_placeholder(count.trim_start_matches('0'), span);
                format = after;
            }
            self.add_placeholder(argument.trim(), span);
        }
    }

    fn add_placeholder(&mut self, name: &str, span: Span) {
        if !name.is_empty() && name.trim_end_matches(is_word).is_empty() {
            self.names.push((name.to_owned(), span));
        }
    }
}

fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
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
            _ => return name != "std" && name != "core" && name != "alloc",
        }
    }
    true
}
