//! The documentation of generated functions.

use proc_macro2::Span;
use strew_base::collect::CollectVec;
use strew_base::sorted::Map;

use crate::ir::{Definition, DefinitionKind, Mark, Program, StrategyKind};

const MOST_ARMS: usize = 24;

/// What follows the user's own doc comment.
pub fn of_definition(program: &Program, definition: &Definition) -> String {
    let sorts: Vec<String> = definition
        .sorts
        .iter()
        .map(|&sort| format!("`{}`", program.sorts[sort].name))
        .collect_vec();
    let mut text = match definition.kind {
        DefinitionKind::Query { .. } => format!(
            "Gives an item for each subterm of a {} that matches, lazily and in preorder.",
            sorts[0]
        ),
        _ => format!(
            "Gives a `strew::Strategy` over {}; run it with `apply` or `apply_mut`.",
            sorts.join(" or ")
        ),
    };
    text += &proved(&definition.rust.marks);
    if let StrategyKind::Arms(rule) = program.strategies[definition.body].kind {
        let arms = &program.rules[rule].written;
        let mut lines: Vec<String> = Vec::new();
        for arm in arms.iter().take(MOST_ARMS) {
            // Each arm keeps to one line, so that no string in it can close the code block.
            lines.push(arm.text.replace('\n', "\\n").replace('\r', "\\r"));
        }
        if arms.len() > MOST_ARMS {
            lines.push(format!("and {} more", arms.len() - MOST_ARMS));
        }
        text += &format!("\n\n```text\n{}\n```", lines.join("\n"));
    }
    text
}

/// A sentence for each property that the item is marked with, and so has been proved to have.
pub fn proved(marks: &Map<Mark, Span>) -> String {
    let claims = [
        (Mark::Terminates, "to terminate"),
        (Mark::Confluent, "confluent"),
        (Mark::Total, "never to fail, and so has `run`"),
    ];
    let mut text = String::new();
    for (mark, claim) in claims {
        if marks.contains_key(&mark) {
            text += &format!(" It is proved {claim}.");
        }
    }
    text
}
