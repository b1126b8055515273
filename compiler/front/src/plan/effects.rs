//! How each node can end. What is ruled out here, generated code need not prepare for.

use std::collections::BTreeSet;

use super::coverage;
use super::endings::{Effects, FAIL, ID, NOTHING};
use super::graph::Plan;
use super::node::{Edge, NodeId, Op, RuleUse, Visit, Walk};
use crate::ir::{Arm, Clause, Pattern, Program, Shape, SortId, Traversal};

/// Finds the least solution, so a recursion fails only if something in it does.
pub fn infer(program: &Program, plan: &mut Plan) {
    let mut pending: Vec<NodeId> = plan.live();
    let users = plan.users(&pending);
    for &node in &pending {
        plan.nodes[node].effects = NOTHING;
    }
    let mut is_pending: BTreeSet<NodeId> = pending.iter().copied().collect();
    while let Some(node) = pending.pop() {
        is_pending.remove(&node);
        let effects = of_node(program, plan, node).or(plan.nodes[node].effects);
        if std::mem::replace(&mut plan.nodes[node].effects, effects) != effects {
            pending.extend(
                users.get(&node).into_iter().flatten().filter(|&&user| is_pending.insert(user)),
            );
        }
    }
}

fn of_node(program: &Program, plan: &Plan, node: NodeId) -> Effects {
    match &plan.nodes[node].op {
        Op::Id => ID,
        Op::Fail => FAIL,
        Op::Bind { arguments, body, .. } => {
            let inner = plan.effects(body);
            let raises = arguments.iter().any(|&(code, _)| program.facts(code).may_raise);
            Effects { raises: raises || inner.raises, ..inner }
        }
        Op::Jump(edge) | Op::Hosting { body: edge, .. } | Op::Imported { body: edge, .. } => {
            plan.effects(edge)
        }
        Op::Hosted { targets, .. } => {
            targets.iter().map(|&target| plan.nodes[target].effects).fold(NOTHING, Effects::or)
        }
        Op::Spend(edge) => Effects { acts: true, ..plan.effects(edge) },
        Op::Snapshot(edge) => Effects { fails_late: false, ..plan.effects(edge) },
        Op::Test(edge) => {
            let inner = plan.effects(edge);
            Effects { keeps: inner.succeeds(), changes: false, fails_late: false, ..inner }
        }
        Op::Changed(edge) => {
            let inner = plan.effects(edge);
            Effects { keeps: false, fails: inner.fails || inner.keeps, ..inner }
        }
        Op::First(edge) => Effects { several: false, fails_late: false, ..plan.effects(edge) },
        Op::Reachable(edge) => {
            let step = plan.effects(edge).without_failure();
            Effects { keeps: true, several: true, ..step }
        }
        Op::Union(edges) => {
            let each = || edges.iter().map(|edge| plan.effects(edge));
            let any = each().fold(NOTHING, Effects::or);

            Effects {
                fails: each().all(|option| option.fails),
                several: edges.len() > 1 || any.several,
                ..any
            }
        }
        Op::Sequence(edges) => of_sequence(plan, edges),
        Op::Cases(cases, otherwise) => {
            cases.iter().rev().fold(plan.effects(otherwise), |rest, case| {
                let condition = plan.effects(&case.condition);
                let then =
                    case.then.iter().map(|edge| plan.effects(edge)).fold(NOTHING, Effects::or);
                condition.without_failure().then(then).or(if condition.fails {
                    rest
                } else {
                    NOTHING
                })
            })
        }
        Op::Switch(parts) => {
            parts.iter().map(|(_, edge)| plan.effects(edge)).fold(NOTHING, Effects::or)
        }
        Op::Order(_, arms) => Effects {
            keeps: true,
            ..arms
                .values()
                .map(|edge| plan.effects(edge).without_failure())
                .fold(NOTHING, Effects::or)
        },
        Op::Walk(walk) => of_walk(program, plan, walk, plan.nodes[node].sort),
        Op::Rule(rule) => of_rule(program, plan, rule, plan.nodes[node].sort),
    }
}

pub fn of_sequence(plan: &Plan, edges: &[Edge]) -> Effects {
    edges.iter().map(|edge| plan.effects(edge)).fold(ID, Effects::then)
}

fn of_walk(program: &Program, plan: &Plan, walk: &Walk, sort: SortId) -> Effects {
    if walk.mode != Traversal::All {
        let children = walk.cases.iter().flat_map(|(_, fields)| fields).flat_map(Visit::edges);
        let any = children.map(|edge| plan.effects(edge).without_failure()).fold(FAIL, Effects::or);
        return Effects {
            several: any.several || walk.mode == Traversal::Any && any.succeeds(),
            ..any
        };
    }
    let has_others = program.sorts[sort].has_other_variants
        || walk.cases.len() < program.sorts[sort].constructors.len();
    let others = if !has_others {
        NOTHING
    } else if walk.others_succeed {
        ID
    } else {
        FAIL
    };
    let case = |(_, fields): &(_, Vec<Visit>)| {
        fields.iter().map(|visit| of_visit(plan, visit)).fold(ID, Effects::then)
    };
    walk.cases.iter().map(case).fold(others, Effects::or)
}

fn of_visit(plan: &Plan, visit: &Visit) -> Effects {
    let in_turn =
        |visits: &[Visit]| visits.iter().map(|visit| of_visit(plan, visit)).fold(ID, Effects::then);
    match visit {
        Visit::Skip => ID,
        Visit::Child(edge) => plan.effects(edge),
        Visit::Tuple(items) => in_turn(items),
        Visit::Items { front, middle, back } => {
            let perhaps = of_visit(plan, middle).or(ID);
            in_turn(front).then(perhaps).then(perhaps).then(in_turn(back))
        }
    }
}

fn of_rule(program: &Program, plan: &Plan, rule: &RuleUse, sort: SortId) -> Effects {
    let arms = || {
        program.rules[rule.rule].arms.iter().enumerate().filter(|(index, arm)| {
            arm.sort() == sort && (!rule.is_partial || rule.arms.contains(index))
        })
    };
    let is_total = |(index, arm): &(usize, &Arm)| {
        arm.clauses.iter().enumerate().all(|(at, clause)| {
            clause_is_total(program, plan, clause, rule.clauses.get(&(*index, at)))
        })
    };
    let total: Vec<&Pattern> = arms().filter(is_total).map(|(_, arm)| &arm.pattern).collect();
    Effects {
        changes: true,
        fails: coverage::missing_case(program, &total, &Shape::Sort(sort)).is_some(),
        acts: true,
        several: rule.is_nondet
            && (rule.arms.len() > 1
                || rule.arms.iter().any(|&arm| plan.arm_searches(program, rule, arm))),
        raises: arms().any(|(_, arm)| program.may_raise(arm))
            || rule.clauses.values().any(|edge| plan.effects(edge).raises),
        ..NOTHING
    }
}

/// Whether the clause always lets the arm go on.
pub fn clause_is_total(
    program: &Program,
    plan: &Plan,
    clause: &Clause,
    strategy: Option<&Edge>,
) -> bool {
    match clause {
        Clause::If(_) | Clause::Compare { .. } | Clause::Modulo(_) => false,
        Clause::IfLet { pattern, .. } => pattern.is_irrefutable,
        Clause::Match { pattern, value, .. } => {
            strategy.is_none_or(|edge| !plan.effects(edge).fails)
                && coverage::missing_case(program, &[pattern], &value.shape).is_none()
        }
    }
}
