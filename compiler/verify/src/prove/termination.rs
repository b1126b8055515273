//! Takes turns at proving that something terminates and at looking for a loop, cheap methods first.

use strew_systems::prover::{self, Chains, Decision, Effort, Problem};

use super::chains::CallGraph;
use super::extent::Extent;
use super::loops::{Finder, Thoroughness};
use super::subject::{Subject, Verdict, refusal};
use crate::budget::Budget;
use crate::diagnostics::Diagnostics;
use crate::encode;
use crate::ir::{DefinitionId, Program};
use crate::plan::Plan;
use crate::symbolic::{Lists, Terms};

/// The steps of the first look for a loop, which finds most.
const FIRST_LOOK: u64 = 60_000;
/// The most arms that a message names.
const NAMED_ARMS: usize = 12;
/// The least that a proof takes for each rule of an encoding.
const STEPS_PER_RULE: usize = 2000;

/// `plan` is the program's literal one.
pub fn decide(program: &Program, plan: &Plan, subject: Subject, budget: &Budget<'_>) -> Verdict {
    let extent = Extent::of(program, plan, subject);
    if let Some(refusal) = refusal(program, extent.sorts.to_vec()) {
        return refusal;
    }
    let look = |steps: u64| {
        let mut terms = Terms::new(program);
        let mut finder = Finder::new(&mut terms, plan, Thoroughness::Thorough);
        let witness = finder.find(subject, &budget.part(steps))?;
        Some(Verdict::No(format!("it loops on `{witness}`")))
    };
    let share = budget.part(budget.left() / 8 * 7);
    let lists = if extent.has_segments { Lists::Joined } else { Lists::Linked };
    let Some(mut graph) = CallGraph::new(program, plan, subject, lists, &share) else {
        return look(budget.left()).unwrap_or_else(|| Verdict::Maybe("it is too large".to_owned()));
    };
    let mut prove =
        |effort: Effort, steps: u64| graph.prove(effort, &share.part(steps)).map(Verdict::Yes);
    prove(Effort::Least, share.left())
        .or_else(|| look(FIRST_LOOK))
        .or_else(|| prove(Effort::Usual, share.left() / 3 * 2))
        .or_else(|| look(share.left() / 6))
        .or_else(|| match subject {
            // The encoding takes all Rust code to end.
            Subject::Strategy(id) if !extent.has_hidden_calls => {
                by_encoding(program, id, &budget.part(budget.left() / 2))
            }
            _ => None,
        })
        .or_else(|| prove(Effort::Most, budget.left()))
        .unwrap_or_else(|| Verdict::Maybe(obstacle(graph.remaining())))
}

fn obstacle(mut arms: Vec<String>) -> String {
    if arms.is_empty() {
        return "it may go round without a rule firing".to_owned();
    }
    if arms.len() > NAMED_ARMS {
        arms.truncate(NAMED_ARMS);
        arms.push("and more".to_owned());
    }
    format!("nothing is known to decrease under {}", arms.join(", "))
}

/// The φ/⊥ encoding knows the exact order of a traversal, which the graph of calls does not.
fn by_encoding(program: &Program, id: DefinitionId, budget: &Budget<'_>) -> Option<Verdict> {
    let most_rules = budget.left() as usize / STEPS_PER_RULE;
    let export =
        encode::export_within(&mut program.clone(), id, most_rules, &mut Diagnostics::default())
            .ok()?;
    let chains = if export.system().is_orthogonal { Chains::Innermost } else { Chains::Minimal };
    let problem = Problem { chains, ..Problem::of(export.system()) };
    let Decision::Proved(proof) = prover::decide(&problem, false, budget) else { return None };
    let mut lines = problem.conclude(&proof);
    lines.insert(0, "The φ/⊥ encoding terminates.".to_owned());
    Some(Verdict::Yes(lines))
}
