//! Tokens as text, spaced much as people write them. A macro cannot see the source's own spacing.

use proc_macro2::{Delimiter, Spacing, TokenTree};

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

pub fn spaced(tokens: impl IntoIterator<Item = TokenTree>) -> String {
    let (mut text, mut after, mut tokens) =
        (String::new(), After::Prefix, tokens.into_iter().peekable());
    let mut in_closure = false;
    while let Some(token) = tokens.next() {
        let (mut word, mut attaches, mut next) = (String::new(), false, After::Operand);
        match &token {
            TokenTree::Group(group) => {
                let inner = spaced(group.stream());
                attaches = after == After::Operand
                    && matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::Bracket);
                word = match group.delimiter() {
                    Delimiter::Parenthesis => format!("({inner})"),
                    Delimiter::Bracket => format!("[{inner}]"),
                    Delimiter::Brace => format!("{{ {inner} }}"),
                    Delimiter::None => inner,
                };
            }
            TokenTree::Punct(first) => {
                let mut last = first.clone();
                word.push(last.as_char());
                while last.spacing() == Spacing::Joint && word != "?" && let Some(TokenTree::Punct(more)) = tokens.next_if(|next| matches!(next, TokenTree::Punct(more) if !",;'".contains(more.as_char()))) {
                    word.push(more.as_char());
                    last = more;
                }
                (attaches, next) = match (word.as_str(), after == After::Operand) {
                    ("," | ";" | ":", _) => (true, After::Infix),
                    ("|", is_infix) if !is_infix || in_closure => {
                        in_closure = !in_closure;
                        if in_closure { (false, After::Prefix) } else { (true, After::Infix) }
                    }
                    ("?", _) => (true, After::Operand),
                    ("." | "::" | "!" | ".." | "..=", is_infix) => (is_infix, After::Prefix),
                    ("-" | "*" | "&" | "'", false) => (false, After::Prefix),
                    _ => (false, After::Infix),
                };
            }
            other => {
                word = other.to_string();
                if ["if", "where", "let", "else", "match", "in", "return"].contains(&word.as_str())
                {
                    next = After::Infix;
                }
            }
        }
        text.push_str(if attaches || after == After::Prefix { "" } else { " " });
        text.push_str(&word);
        after = next;
    }
    text
}

#[test]
fn common_rust_keeps_its_spacing() {
    for text in [
        "Do([pre @ .., x @ !Nil]) | Let { a: 1..=3, .. } if a && !b => Do([..pre, f(-x * 2, &y)])",
        r#"x where y = s.apply(x) => { g(|a, b| a | b, || 1)?.h(format!("{y}"), Op::Add) }"#,
    ] {
        assert_eq!(spaced(text.parse::<proc_macro2::TokenStream>().unwrap()), text);
    }
}
