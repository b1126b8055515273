//! Reads a Rust file, unless it is nested too deep for `syn`.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The most tokens in one expression or type, with those of the expressions around it.
const MOST_TOKENS: usize = 10_000;

pub fn parse(text: &str) -> Result<syn::File, String> {
    // A text that is not tokens gets its error from `syn`.
    if text.parse().is_ok_and(is_too_deep) {
        return Err(format!("an expression or type has more than {MOST_TOKENS} tokens"));
    }
    syn::parse_file(text).map_err(|error| {
        let start = error.span().start();
        format!("line {}, column {}: {error}", start.line, start.column + 1)
    })
}

fn is_too_deep(tokens: TokenStream) -> bool {
    // Each bracket still to be read, with the count of the tokens that lead to it.
    let mut pending: Vec<(TokenStream, usize)> = vec![(tokens, 0)];
    while let Some((tokens, outer)) = pending.pop() {
        let mut count: usize = outer;
        let mut is_list: bool = true;
        let mut after_block: bool = false;
        for token in tokens {
            let ends_run: bool = match &token {
                TokenTree::Punct(sign) => {
                    // After `<` or `|`, a comma may be inside generics or a closure's parameters.
                    is_list &= !"<|".contains(sign.as_char());
                    sign.as_char() == ';' || sign.as_char() == ',' && is_list
                }
                TokenTree::Ident(word) => after_block && word != "else" && word != "as",
                TokenTree::Group(_) | TokenTree::Literal(_) => false,
            };
            is_list |= ends_run;
            count = if ends_run { outer } else { count + 1 };
            if count > MOST_TOKENS {
                return true;
            }
            after_block = false;
            if let TokenTree::Group(group) = token {
                after_block = group.delimiter() == Delimiter::Brace;
                pending.push((group.stream(), count));
            }
        }
    }
    false
}
