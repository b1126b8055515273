//! The stated limits on input, and the stack that the compiler needs within them.

use proc_macro2::{Spacing, TokenStream, TokenTree};

pub use strew_base::stack::{EVALUATION_DEPTH, deeper};

use crate::diagnostics::{Checked, Diagnostics};

/// Levels of brackets, `!` and `@`.
pub const NESTING: usize = 600;
/// Tokens in a row that a recursive parser could take for as many levels.
pub const UNBROKEN_TOKENS: usize = 32_768;
/// Parts of the patterns or the right-hand side of one arm, once aliases are expanded.
pub const ARM_SIZE: usize = 50_000;
/// Combinations of alternatives in an arm that matches modulo axioms.
pub const AXIOM_ALTERNATIVES: usize = 256;
/// Strategies in one block, once each is specialised to its arguments and sorts.
pub const SPECIALISATIONS: usize = 200_000;
/// Rules in an exported system.
pub const EXPORTED_RULES: usize = 200_000;

const BASE_STACK: usize = 64 << 20;
const STACK_PER_TOKEN: usize = 16 << 10;

pub fn too_deep() -> String {
    format!("this is nested more than {NESTING} deep, which is strew's limit")
}

/// Refuses input past the limits, and otherwise runs `work` on a stack that is large enough for it.
pub fn within<R>(
    input: &TokenStream,
    errors: &mut Diagnostics,
    work: impl FnOnce(&mut Diagnostics) -> R,
) -> Checked<R> {
    let longest = longest_run(input, errors)?;
    Ok(strew_base::stack::with_room(BASE_STACK + longest * STACK_PER_TOKEN, || work(errors)))
}

/// An upper bound on how deep syn recurses: the most tokens between separators, brackets included.
fn longest_run(input: &TokenStream, errors: &mut Diagnostics) -> Checked<usize> {
    let mut longest = 0;
    // Each bracket still to be read, with its depth and the length of the run that it is in.
    let mut pending: Vec<(TokenStream, usize, usize)> = vec![(input.clone(), 0, 0)];
    while let Some((tokens, depth, outer)) = pending.pop() {
        let mut run = outer;
        // After `<` or `|`, a comma may be inside generics or a closure's parameters.
        let mut comma_separates = true;
        let mut after_equals = false;
        let mut after_keyword = false;
        for token in tokens {
            run += 1;
            longest = longest.max(run);
            if run > UNBROKEN_TOKENS {
                let message = format!(
                    "this runs on for more than {UNBROKEN_TOKENS} tokens without `,` or `;`, \
                     which is strew's limit"
                );
                return Err(errors.error(token.span(), message));
            }
            let ends_run = match &token {
                TokenTree::Group(group) if depth > NESTING => {
                    return Err(errors.error(group.span_open(), too_deep()));
                }
                TokenTree::Group(group) => {
                    pending.push((group.stream(), depth + 1, run));
                    false
                }
                // The name of the next item: no Rust expression has two plain words in a row.
                TokenTree::Ident(word) => after_keyword && word != "as" && word != "in",
                TokenTree::Punct(punct) => {
                    let sign = punct.as_char();
                    comma_separates &= sign != '<' && sign != '|';
                    sign == ';' || sign == ',' && comma_separates || sign == '>' && after_equals
                }
                TokenTree::Literal(_) => false,
            };
            if ends_run {
                run = outer;
                comma_separates = true;
            }
            after_keyword = matches!(&token, TokenTree::Ident(word)
                if ["rule", "strategy", "fn", "enum", "struct"].iter().any(|own| word == own));
            after_equals = matches!(&token, TokenTree::Punct(punct)
                if punct.as_char() == '=' && punct.spacing() == Spacing::Joint);
        }
    }
    Ok(longest)
}
