//! Multiplies out the `|`s of a pattern, for the matchers that cannot go back into one.

use proc_macro2::Span;

use crate::diagnostics::{Diagnostics, Reported};
use crate::ir::{Pattern, Program};
use crate::limits::AXIOM_ALTERNATIVES;

/// The pattern with each choice made at the `|`s that bind or need axioms. Gives nothing if that
/// comes to too many.
pub fn alternatives_of(program: &Program, pattern: &Pattern) -> Option<Vec<Pattern>> {
    let mut found: Vec<Pattern> = Vec::new();
    match pattern {
        Pattern::Or { alternatives, .. } if must_split(program, pattern) => {
            for alternative in alternatives {
                found.append(&mut alternatives_of(program, alternative)?);
            }
        }
        Pattern::Not(_) | Pattern::Or { .. } => found.push(pattern.clone()),
        _ => {
            found.push(pattern.clone());
            for (index, child) in pattern.children().iter().enumerate() {
                let parts = alternatives_of(program, child)?;
                if parts.len() * found.len() > AXIOM_ALTERNATIVES {
                    return None;
                }
                if parts.len() > 1 {
                    found = with_each_part(&found, index, &parts);
                }
            }
        }
    }
    (found.len() <= AXIOM_ALTERNATIVES).then_some(found)
}

/// Each of `wholes`, with each of `parts` as its child at `index`.
fn with_each_part(wholes: &[Pattern], index: usize, parts: &[Pattern]) -> Vec<Pattern> {
    let mut combined: Vec<Pattern> = Vec::new();
    for whole in wholes {
        for part in parts {
            let mut whole = whole.clone();
            *whole.children_mut()[index] = part.clone();
            combined.push(whole);
        }
    }
    combined
}

fn must_split(program: &Program, pattern: &Pattern) -> bool {
    // A list may be that of an `ac` node.
    has_variable(pattern)
        || pattern.any(&|part| has_axioms(program, part) || matches!(part, Pattern::List(_)))
}

pub fn has_variable(pattern: &Pattern) -> bool {
    pattern.any(&|part| matches!(part, Pattern::Bind(..) | Pattern::Same(..)))
}

/// Whether the pattern's root is a `comm` or `ac` constructor.
pub fn has_axioms(program: &Program, pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Node(id, _) if program.constructors[*id].axioms.is_some())
}

pub fn too_many_alternatives(errors: &mut Diagnostics, span: Span) -> Reported {
    let message = format!(
        "this arm has more than {AXIOM_ALTERNATIVES} combinations of alternatives, \
         which is strew's limit under axioms or an evaluation order"
    );
    errors.error(span, message)
}
