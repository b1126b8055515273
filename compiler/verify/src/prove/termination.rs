//! Takes turns at proving that something terminates and at looking for a loop, cheap methods first.

use super::chains::Chains;
use super::{Subject, Verdict, loops, refusal};
use crate::budget::Budget;
use crate::diagnostics::Diagnostics;
use crate::encode;
use crate::ir::{
    Arm, Clause, CodeId, DefinitionId, FunctionId, Item, Pattern, Program, Shape, SortId, Template,
};
use crate::plan::{NodeId, Op, Plan};
use crate::sorted::Set;
use strew_systems::prover::{self, Decision, Effort, Problem};

/// The steps of the first look for a loop, which finds most.
const FIRST_LOOK: u64 = 60_000;
/// The most arms that a message names.
const NAMED_ARMS: usize = 12;
/// The least that a proof takes for each rule of an encoding.
const STEPS_PER_RULE: usize = 2000;

/// All that a subject can run.
#[derive(Default)]
struct Extent<'e> {
    sorts: Set<SortId>,
    arms: Vec<&'e Arm>,
    /// Whether Rust code calls one of the block's functions.
    has_hidden_calls: bool,
}

impl<'e> Extent<'e> {
    fn of(program: &'e Program, plan: &Plan, subject: Subject) -> Extent<'e> {
        let (mut nodes, mut functions): (Vec<NodeId>, Vec<FunctionId>) = match subject {
            Subject::Strategy(id) | Subject::Rewriting(id) => {
                (plan.entries_of(id).map(|(_, edge)| edge.node).collect(), Vec::new())
            }
            Subject::Function(id) => (Vec::new(), vec![id]),
        };
        let mut extent = Extent::default();
        let mut seen: Set<FunctionId> = Set::new();
        while !nodes.is_empty() || !functions.is_empty() {
            let known = extent.arms.len();
            let mut code: Vec<CodeId> = Vec::new();
            for node in plan.reachable(nodes.drain(..)).into_iter().map(|node| &plan.nodes[node]) {
                extent.sorts.insert(node.sort);
                match &node.op {
                    Op::Rule(rule) => extent
                        .arms
                        .extend(rule.arms.iter().map(|&arm| &program.rules[rule.rule].arms[arm])),
                    Op::Bind { arguments, .. } => {
                        code.extend(arguments.iter().map(|(code, _)| *code))
                    }
                    _ => {}
                }
            }
            for id in functions.drain(..).filter(|&id| seen.insert(id)) {
                extent.sorts.extend(program.functions[id].parameters.iter().flat_map(Shape::sorts));
                extent.arms.extend(&program.functions[id].arms);
                nodes.extend(plan.functions[&id].values().map(|edge| edge.node));
            }
            code.extend(extent.arms[known..].iter().flat_map(|arm| arm.code()));
            functions.extend(code.into_iter().flat_map(|code| program.facts(code).calls.values()));
            extent.has_hidden_calls |= !functions.is_empty();
            templates(&extent.arms[known..], &mut |part| {
                functions.extend(if let Template::Call(call) = part {
                    Some(call.function)
                } else {
                    None
                })
            });
        }
        extent
    }

    /// Whether a list has a segment or a splice before its end.
    fn has_segments(&self) -> bool {
        fn has_early<T>(items: &[Item<T>]) -> bool {
            items.iter().rev().skip(1).any(Item::is_many)
        }
        let mut found = self.arms.iter().flat_map(|arm| arm.patterns()).any(|pattern| {
            pattern.any(&|part| matches!(part, Pattern::List(items) if has_early(items)))
        });
        templates(&self.arms, &mut |part| {
            found |= matches!(part, Template::List(items) if has_early(items))
        });
        found
    }
}

fn templates<'t>(arms: &[&'t Arm], visit: &mut impl FnMut(&'t Template)) {
    let values = arms
        .iter()
        .flat_map(|arm| arm.clauses.iter().flat_map(Clause::values).chain([&arm.result]));
    for value in values {
        value.template.for_each(visit);
    }
}

/// `plan` is the program's literal one.
pub fn decide(program: &Program, plan: &Plan, subject: Subject, budget: &Budget<'_>) -> Verdict {
    let extent = Extent::of(program, plan, subject);
    if let Some(refusal) = refusal(program, extent.sorts.iter().copied()) {
        return refusal;
    }
    let look = |steps: u64| {
        loops::find(program, plan, subject, true, &budget.part(steps))
            .map(|witness| Verdict::No(format!("it loops on `{witness}`")))
    };
    let share = budget.part(budget.left() / 8 * 7);
    let Some(mut chains) = Chains::new(program, plan, subject, extent.has_segments(), &share)
    else {
        return look(budget.left()).unwrap_or_else(|| Verdict::Maybe("it is too large".to_owned()));
    };
    let mut prove = |effort: Effort, steps: u64| {
        chains.prove(effort, &share.part(steps)).then(|| {
            Verdict::Yes(
                chains
                    .proof
                    .iter()
                    .cloned()
                    .chain(["No cycle of calls is left.".to_owned()])
                    .collect(),
            )
        })
    };
    let found = prove(Effort::Least, share.left())
        .or_else(|| look(FIRST_LOOK))
        .or_else(|| prove(Effort::Usual, share.left() / 3 * 2))
        .or_else(|| look(share.left() / 6));
    let found = found.or_else(|| match subject {
        Subject::Strategy(id) if !extent.has_hidden_calls => {
            by_encoding(program, id, &budget.part(budget.left() / 2))
        }
        _ => None,
    });
    found
        .or_else(|| prove(Effort::Most, budget.left()))
        .unwrap_or_else(|| Verdict::Maybe(obstacle(&mut chains)))
}

fn obstacle(chains: &mut Chains<'_>) -> String {
    let arms = chains.remaining();
    let named: Vec<&str> = arms
        .iter()
        .take(NAMED_ARMS)
        .map(|arm| &**arm)
        .chain((arms.len() > NAMED_ARMS).then_some("and more"))
        .collect();
    if named.is_empty() {
        "it may go round without a rule firing".to_owned()
    } else {
        format!("nothing is known to decrease under {}", named.join(", "))
    }
}

/// The φ/⊥ encoding knows the exact order of a traversal, which the chains of calls do not.
fn by_encoding(program: &Program, id: DefinitionId, budget: &Budget<'_>) -> Option<Verdict> {
    let export = encode::export_within(
        &mut program.clone(),
        id,
        budget.left() as usize / STEPS_PER_RULE,
        &mut Diagnostics::default(),
    )
    .ok()?;
    let chains = if export.system().is_orthogonal {
        prover::Chains::Innermost
    } else {
        prover::Chains::Minimal
    };
    let problem = Problem { chains, ..Problem::of(export.system()) };
    let Decision::Proved(proof) = prover::decide(&problem, false, budget) else { return None };
    Some(Verdict::Yes(
        ["The φ/⊥ encoding terminates.".to_owned()]
            .into_iter()
            .chain(problem.conclude(&proof))
            .collect(),
    ))
}
