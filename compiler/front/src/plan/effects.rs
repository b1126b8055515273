//! How each node can end. What is ruled out here, generated code need not prepare for.

use super::coverage;
use super::endings::{Effects, FAIL, ID, NOTHING};
use super::graph::Plan;
use super::node::{ClauseEdges, Edge, NodeId, Op, RuleUse, Visit, Walk};
use crate::ir::{Arm, Clause, Pattern, Program, Shape, SortId, Traversal};

/// Finds the least solution, so a recursion fails only if something in it does.
pub fn infer(program: &Program, plan: &mut Plan) {
    let mut pending: Vec<NodeId> = plan.live();
    let users = plan.users(&pending);
    let mut is_pending = plan.nodes.filled(true);
    for &node in &pending {
        plan.nodes[node].effects = NOTHING;
    }
    // A node waits for the next round, so one with many successors is not redone after each of
    // them.
    while !pending.is_empty() {
        let mut round = std::mem::take(&mut pending);
        while let Some(node) = round.pop() {
            is_pending[node] = false;
            let effects = of_node(program, plan, node).or(plan.nodes[node].effects);
            if effects == plan.nodes[node].effects {
                continue;
            }
            plan.nodes[node].effects = effects;
            for &user in &users[node] {
                if !std::mem::replace(&mut is_pending[user], true) {
                    pending.push(user);
                }
            }
        }
    }
}

/// Those of running any one of the nodes.
fn of_any(plan: &Plan, nodes: &[NodeId]) -> Effects {
    let mut any = NOTHING;
    for &node in nodes {
        any = any.or(plan.nodes[node].effects);
    }
    any
}

fn of_node(program: &Program, plan: &Plan, node: NodeId) -> Effects {
    let op = &plan.nodes[node].op;
    match op {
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
        Op::Hosted { .. } | Op::Switch(_) => of_any(plan, &op.successors()),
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
            let any = of_any(plan, &op.successors());
            let fails = edges.iter().all(|edge| plan.effects(edge).fails);
            Effects { fails, several: edges.len() > 1 || any.several, ..any }
        }
        Op::Sequence(edges) => of_sequence(plan, edges),
        Op::Cases(cases, otherwise) => {
            let mut rest = plan.effects(otherwise);
            for case in cases.iter().rev() {
                let condition = plan.effects(&case.condition);
                let mut then = NOTHING;
                for edge in &case.then {
                    then = then.or(plan.effects(edge));
                }
                let taken = condition.without_failure().then(then);
                rest = if condition.fails { taken.or(rest) } else { taken };
            }
            rest
        }
        Op::Order(..) => {
            Effects { keeps: true, ..of_any(plan, &op.successors()).without_failure() }
        }
        Op::Walk(walk) if walk.mode != Traversal::All => {
            let any = of_any(plan, &op.successors()).without_failure().or(FAIL);
            Effects { several: any.several || walk.mode == Traversal::Any && any.succeeds(), ..any }
        }
        Op::Walk(walk) => of_all(program, plan, walk, plan.nodes[node].sort),
        Op::Rule(rule) => of_rule(program, plan, rule, plan.nodes[node].sort),
    }
}

pub fn of_sequence(plan: &Plan, edges: &[Edge]) -> Effects {
    let mut effects = ID;
    for edge in edges {
        effects = effects.then(plan.effects(edge));
    }
    effects
}

/// Those of `all`, or of a congruence.
fn of_all(program: &Program, plan: &Plan, walk: &Walk, sort: SortId) -> Effects {
    let sort = &program.sorts[sort];
    let has_others = sort.has_other_variants || walk.cases.len() < sort.constructors.len();
    let mut effects = match (has_others, walk.others_succeed) {
        (false, _) => NOTHING,
        (true, true) => ID,
        (true, false) => FAIL,
    };
    for (_, fields) in &walk.cases {
        effects = effects.or(of_visits(plan, fields));
    }
    effects
}

fn of_visits(plan: &Plan, visits: &[Visit]) -> Effects {
    let mut effects = ID;
    for visit in visits {
        effects = effects.then(of_visit(plan, visit));
    }
    effects
}

fn of_visit(plan: &Plan, visit: &Visit) -> Effects {
    match visit {
        Visit::Skip => ID,
        Visit::Child(edge) => plan.effects(edge),
        Visit::Tuple(items) => of_visits(plan, items),
        Visit::Items { front, middle, back } => {
            // Two items show all that any number of them can do.
            let perhaps = of_visit(plan, middle).or(ID);
            of_visits(plan, front).then(perhaps).then(perhaps).then(of_visits(plan, back))
        }
    }
}

fn of_rule(program: &Program, plan: &Plan, rule: &RuleUse, sort: SortId) -> Effects {
    let arms = &program.rules[rule.rule].arms;
    let mut raises = rule.clauses.values().any(|edge| plan.effects(edge).raises);
    let mut total: Vec<&Pattern> = Vec::new();
    for (index, arm) in arms.iter().enumerate() {
        if arm.sort() != sort || rule.is_partial && !rule.arms.contains(&index) {
            continue;
        }
        raises = raises || program.may_raise(arm);
        if are_total(program, plan, arms, &rule.clauses, index, 0) {
            total.push(&arm.pattern);
        }
    }
    let searches = |&arm: &usize| plan.arm_searches(program, rule, arm);
    Effects {
        changes: true,
        fails: coverage::missing_case(program, &total, &Shape::Sort(sort)).is_some(),
        acts: true,
        several: rule.is_nondet && (rule.arms.len() > 1 || rule.arms.iter().any(searches)),
        raises,
        ..NOTHING
    }
}

/// Whether the clauses of `arms[arm]`, from the `first` on, always let the arm go on.
pub fn are_total(
    program: &Program,
    plan: &Plan,
    arms: &[Arm],
    edges: &ClauseEdges,
    arm: usize,
    first: usize,
) -> bool {
    let clauses = &arms[arm].clauses;
    (first..clauses.len())
        .all(|at| clause_is_total(program, plan, &clauses[at], edges.get(&(arm, at))))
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
