//! Lists of arms: a named rule, inline arms, or a query. An arm is checked once for each sort that
//! it is about.

use proc_macro2::TokenStream;
use strew_base::sorted::Map;

use super::arm::{Subject, check_arm, written_arms};
use super::clauses::CheckStrategy;
use super::query_sorts::whole_nodes;
use super::sorts::{Purpose, arm_sorts, plain_sorts};
use crate::check::body::Body;
use crate::check::context::Context;
use crate::check::names::families::fitting_family;
use crate::diagnostics::{Checked, Results};
use crate::ir::{Arm, Clause, Pattern, Program, Rule, RuleId, Shape, SortId, StrategyId, Value};
use crate::syntax;

pub fn check_rule<'s>(
    cx: &mut Context<'s>,
    body: &mut Body,
    written: &'s [Checked<syntax::Arm>],
    purpose: &Purpose,
    check_strategy: CheckStrategy,
) -> Checked<RuleId> {
    let siblings = plain_sorts(cx, written);
    let wrappers = match purpose {
        Purpose::Query(output) => whole_nodes(cx, &body.sorts, written, output),
        Purpose::Rule | Purpose::Inline => Map::new(),
    };
    let mut arms = Results::default();
    for (index, arm) in written.iter().enumerate() {
        let Some(arm) = arms.note(arm.as_ref().map_err(|reported| *reported)) else { continue };
        let Some(named) = arms.note(arm_sorts(cx, body, arm, purpose, &siblings)) else { continue };
        let mut sorts: Vec<SortId> = Vec::new();
        for sort in named {
            match wrappers.get(&sort) {
                Some(&wrapper) => sorts.push(wrapper),
                None => sorts.append(&mut fitting_family(cx, sort, &body.sorts, &arm.pattern)),
            }
        }
        sorts.dedup();
        for sort in sorts {
            let subject = match purpose {
                Purpose::Query(output) => Subject::Query(sort, output),
                Purpose::Rule | Purpose::Inline => Subject::Term(sort),
            };
            let mut checked = check_arm(cx, body, arm, index, subject, check_strategy);
            if let Ok(arm) = &mut checked
                && let Some(normaliser) = body.normaliser
            {
                normalise_clauses(&mut cx.program, arm, normaliser);
            }
            arms.push(checked);
        }
    }
    let arms = arms.finish()?;
    Ok(cx.program.rules.push(Rule {
        name: body.name.clone(),
        block: cx.block,
        query: None,
        is_nondet: body.is_nondet && matches!(purpose, Purpose::Rule),
        source: TokenStream::new(),
        written: written_arms(written, &body.levels),
        arms,
    }))
}

/// Has each term that a clause builds normalised first, by a clause of its own.
fn normalise_clauses(program: &mut Program, arm: &mut Arm, normaliser: StrategyId) {
    for mut clause in std::mem::take(&mut arm.clauses) {
        for value in clause.values_mut() {
            let Some(sort) = value.shape.as_sort() else { continue };
            if value.template.as_variable().is_some() {
                continue;
            }
            let shape = Shape::Sort(sort);
            let normal = program.hidden_variable(&shape);
            let built =
                std::mem::replace(value, Value::of_variable(normal, shape.clone(), arm.span));
            arm.clauses.push(Clause::Match {
                pattern: Pattern::variable(normal),
                strategy: Some(normaliser),
                value: Value { shape, ..built },
            });
        }
        arm.clauses.push(clause);
    }
}
