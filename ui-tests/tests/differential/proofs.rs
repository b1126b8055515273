//! The simplifier and the prover, on programs with containers, meta, Rust code and effects.

use fastrand::Rng;
use strew_compiler::budget::Budget;
use strew_compiler::diagnostics::Diagnostics;
use strew_compiler::interp::{Argument, Halt, Value};
use strew_compiler::ir::{DefinitionId, Program, Shape};
use strew_compiler::prove::{Subject, Verdict, is_total, termination};
use strew_compiler::simplify::Simplifier;
use strew_compiler::symbolic::Terms;
use strew_compiler::{check_block, plan};

use crate::effects::logged;
use crate::exports::SOURCES;
use crate::inputs::Inputs;
use crate::reference::{first_state, interpreter};

#[derive(Debug, PartialEq)]
struct Observed {
    /// The first results, each with whether a rule has fired for it.
    results: Vec<(String, bool)>,
    halt: Option<Halt>,
    state: Value,
    ticks: Vec<i64>,
}

fn observe(program: &Program, id: DefinitionId, input: &Value, steps: usize) -> Option<Observed> {
    let arguments: [Argument; 1] = [first_state()];
    let mut results: Vec<(String, bool)> = Vec::new();
    let (ended, ticks) = logged(|| {
        interpreter(program, steps, steps).results(id, &arguments, input, &mut |run, result| {
            results.push((result.to_text(program, true), !run.standing.is_empty()));
            Ok(results.len() == 8)
        })
    });
    let state: Value = arguments[0].borrow().clone();
    let halt: Option<Halt> = ended.err();
    (halt != Some(Halt::OverBudget)).then_some(Observed { results, halt, state, ticks })
}

#[test]
fn what_is_proved_or_simplified_holds_in_the_interpreter() {
    let (mut proved, mut compared) = (0, 0);
    for (seed, source) in SOURCES.iter().enumerate().step_by(2) {
        let (program, mut rng) = (check_block(source).unwrap(), Rng::with_seed(seed as u64));
        let plan = plan::literal(&program, &mut Diagnostics::default()).unwrap();
        let entries: Vec<_> = program
            .own_definitions()
            .filter(|(_, own)| own.name.to_string().starts_with('s') && program.has_function(own))
            .collect();
        let (mut terms, budget) = (Terms::new(&program), Budget::new(1_000_000));
        let mut simplifier = Simplifier::new(&mut terms, &plan, &budget);
        let more: String = entries
            .iter()
            .map(|(id, own)| {
                format!(
                    "strategy simple_{}(state: &mut i64): Sort0 {{ {} }}\n",
                    own.name,
                    simplifier.text(*id)
                )
            })
            .collect();
        let source = format!("{source}{more}");
        let both = check_block(&source).unwrap_or_else(|errors| panic!("{errors:?} in {source}"));
        for (id, definition) in entries {
            let simple = both
                .own_definitions()
                .find(|(_, own)| own.name == format!("simple_{}", definition.name))
                .unwrap()
                .0;
            let terminates = matches!(
                termination::decide(&program, &plan, Subject::Strategy(id), &Budget::new(50_000)),
                Verdict::Yes(_)
            );
            let is_total = is_total(&program, &plan, id);
            proved += usize::from(terminates);
            for round in 0..8 {
                let input = Inputs { program: &program, rng: &mut rng, made: Vec::new() }
                    .value(&Shape::Sort(definition.sorts[0]), 1 + round % 2);
                let context = || {
                    format!("{} on {} in\n{source}", definition.name, input.to_text(&program, true))
                };
                let Some(expected) =
                    observe(&program, id, &input, if terminates { 300_000 } else { 500 })
                else {
                    assert!(!terminates, "ran away: {}", context());
                    continue;
                };
                assert!(!is_total || !expected.results.is_empty(), "{}", context());
                assert_eq!(
                    observe(&both, simple, &input, 300_000),
                    Some(expected),
                    "{}",
                    context()
                );
                compared += 1;
            }
        }
    }
    assert!(proved > 30 && compared > 500, "{proved} {compared}");
}
