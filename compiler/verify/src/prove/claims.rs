//! `#[terminates]`, `#[confluent]` and `#[total]`.

use proc_macro2::Ident;

use super::subject::{Subject, Verdict};
use super::{confluence, termination};
use crate::budget::Budget;
use crate::diagnostics::Diagnostics;
use crate::ir::{DefinitionId, DefinitionKind, Mark, Program};
use crate::plan::Plan;
use crate::simplify::Simplifier;
use crate::symbolic::Terms;

/// For each claim. It is some ten seconds in an unoptimised build.
const STEPS: u64 = 8_000_000;

/// Whether no run of it ends in a failure or an error.
pub fn is_total(program: &Program, plan: &Plan, id: DefinitionId) -> bool {
    let mut terms = Terms::new(program);
    let budget = Budget::new(STEPS / 8);
    let mut simplifier = Simplifier::new(&mut terms, plan, &budget);
    for (sort, edge) in plan.entries_of(id) {
        let effects = plan.effects(edge);
        // A pointer at the root fails only if its node does.
        if program.behind_root(sort).is_some() {
            continue;
        }
        // The simplifier's laws go by what the rules build.
        let mut is_shown = || !program.may_normalize(sort) && simplifier.never_fails(id, sort);
        if effects.raises || effects.fails && !is_shown() {
            return false;
        }
    }
    true
}

/// `plan` is the program's literal one.
pub fn check_claims(program: &Program, plan: &Plan, errors: &mut Diagnostics) {
    for (id, function) in program.own_functions() {
        if let Some(written) = function.written()
            && let Some(&span) = written.rust.marks.get(&Mark::Terminates)
            && let Err(message) = terminates(program, plan, Subject::Function(id), &function.name)
        {
            errors.error(span, message);
        }
    }
    for (id, definition) in program.own_definitions() {
        for (mark, &span) in &definition.rust.marks {
            if let Err(message) = check(program, plan, id, mark) {
                errors.error(span, message);
            }
        }
    }
}

fn check(program: &Program, plan: &Plan, id: DefinitionId, mark: &Mark) -> Result<(), String> {
    let definition = &program.definitions[id];
    let name = &definition.name;
    match mark {
        Mark::Partial | Mark::Nondet | Mark::Normalize | Mark::Normalizes | Mark::Pure => Ok(()),
        _ if !program.has_function(definition) => Err(format!(
            "this depends on how `{name}` is used; \
             put it on a strategy that has a sort and no strategy parameter"
        )),
        Mark::Terminates if matches!(definition.kind, DefinitionKind::Rule) => {
            terminates(program, plan, Subject::Rewriting(id), name)
        }
        Mark::Terminates => terminates(program, plan, Subject::Strategy(id), name),
        Mark::Confluent => match confluence::decide(program, plan, id, &Budget::new(STEPS)) {
            Verdict::Yes(_) => Ok(()),
            Verdict::No(why) => Err(format!("`{name}` is not confluent: {why}")),
            Verdict::Maybe(why) => {
                Err(format!("could not prove that `{name}` is confluent: {why}"))
            }
        },
        Mark::Total if is_total(program, plan, id) => Ok(()),
        Mark::Total if plan.entries_of(id).any(|(_, edge)| plan.effects(edge).raises) => {
            Err(format!(
                "`{name}` is not total: its Rust code may end the run, \
                 by `?`, `return` or a macro that could hold one"
            ))
        }
        Mark::Total => Err(format!(
            "could not prove that `{name}` never fails; \
             `try(..)` around the part that may fail would make sure"
        )),
    }
}

fn terminates(
    program: &Program,
    plan: &Plan,
    subject: Subject,
    name: &Ident,
) -> Result<(), String> {
    match termination::decide(program, plan, subject, &Budget::new(STEPS)) {
        Verdict::Yes(_) => Ok(()),
        Verdict::No(why) => Err(format!("`{name}` does not terminate: {why}")),
        Verdict::Maybe(why) => Err(format!("could not prove that `{name}` terminates: {why}")),
    }
}
