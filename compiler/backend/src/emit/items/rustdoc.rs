//! The documentation of generated functions.

use std::collections::BTreeMap;

use proc_macro2::Span;

use crate::ir::{Definition, DefinitionKind, Mark, Program, StrategyKind};

const MOST_ARMS: usize = 24;

/// What follows the user's own doc comment.
pub fn of_definition(program: &Program, definition: &Definition) -> String {
    let sorts: Vec<String> =
        definition.sorts.iter().map(|&sort| format!("`{}`", program.sorts[sort].name)).collect();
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
        // On one line, no string in an arm can close the block.
        let mut lines: Vec<String> = arms
            .iter()
            .take(MOST_ARMS)
            .map(|arm| arm.text.replace('\n', "\\n").replace('\r', "\\r"))
            .collect();
        lines.extend(
            (arms.len() > MOST_ARMS).then(|| format!("and {} more", arms.len() - MOST_ARMS)),
        );
        text += &format!("\n\n```text\n{}\n```", lines.join("\n"));
    }
    text
}

pub fn proved(marks: &BTreeMap<Mark, Span>) -> String {
    let claims = [
        (Mark::Terminates, "to terminate"),
        (Mark::Confluent, "confluent"),
        (Mark::Total, "never to fail, and so has `run`"),
    ];
    claims
        .iter()
        .filter(|(mark, _)| marks.contains_key(mark))
        .map(|(_, claim)| format!(" It is proved {claim}."))
        .collect()
}
