//! `#[terminates]`, `#[confluent]` and `#[total]`.

use proc_macro2::{Ident, Span};

use super::{Subject, Verdict, confluence, termination};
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
    plan.entries_of(id).all(|(sort, edge)| {
        !plan.effects(edge).raises
            && (!plan.effects(edge).fails || simplifier.never_fails(id, sort))
    })
}

fn report(
    verdict: Verdict,
    span: Span,
    name: &Ident,
    [holds, fails]: [&str; 2],
    errors: &mut Diagnostics,
) {
    match verdict {
        Verdict::Yes(_) => {}
        Verdict::No(why) => _ = errors.error(span, format!("`{name}` {fails}: {why}")),
        Verdict::Maybe(why) => {
            _ = errors.error(span, format!("could not prove that `{name}` {holds}: {why}"))
        }
    }
}

/// `plan` is the program's literal one.
pub fn check_claims(program: &Program, plan: &Plan, errors: &mut Diagnostics) {
    let terminates = |subject: Subject, span: Span, name: &Ident, errors: &mut Diagnostics| {
        report(
            termination::decide(program, plan, subject, &Budget::new(STEPS)),
            span,
            name,
            ["terminates", "does not terminate"],
            errors,
        );
    };
    for (id, function) in program.own_functions() {
        if let Some(&span) =
            function.written().and_then(|written| written.rust.marks.get(&Mark::Terminates))
        {
            terminates(Subject::Function(id), span, &function.name, errors);
        }
    }
    for (id, definition) in program.own_definitions() {
        let name = &definition.name;
        for (mark, &span) in &definition.rust.marks {
            match mark {
                Mark::Partial | Mark::Nondet | Mark::Normalize | Mark::Pure => {}
                _ if !program.has_function(definition) => {
                    errors.error(span, format!("this depends on how `{name}` is used; put it on a strategy that has a sort and no strategy parameter"));
                }
                Mark::Terminates if matches!(definition.kind, DefinitionKind::Rule) => terminates(Subject::Rewriting(id), span, name, errors),
                Mark::Terminates => terminates(Subject::Strategy(id), span, name, errors),
                Mark::Confluent => report(confluence::decide(program, plan, id, &Budget::new(STEPS)), span, name, ["is confluent", "is not confluent"], errors),
                Mark::Total if is_total(program, plan, id) => {}
                Mark::Total if plan.entries_of(id).any(|(_, edge)| plan.effects(edge).raises) => {
                    errors.error(span, format!("`{name}` is not total: its Rust code may end the run, by `?`, `return` or a macro that could hold one"));
                }
                Mark::Total => _ = errors.error(span, format!("could not prove that `{name}` never fails; `try(..)` around the part that may fail would make sure")),
            }
        }
    }
}
