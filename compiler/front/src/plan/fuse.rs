//! Fuses `innermost` with its rules.
//!
//! In `x = all(x); try(s; x)`, the subterms that a rule of `s` binds are already in normal form. So
//! after a firing, `x` need only run on the nodes that the right-hand side has built. `x` becomes
//! `all(x); top`, where `top` tries `s` and then follows the right-hand side of the arm that fired.

use strew_base::collect::CollectVec;
use strew_base::hashed;
use strew_base::sorted::{Map, Set};

use super::follow::Follower;
use super::graph::Plan;
use super::interference;
use super::node::{Case, Edge, NodeId, Op, Visit, Walk};
use super::notes::{Decision, Obstacle};
use crate::ir::{Arm, Program, RuleId, SortId, Template, Traversal, VariableId};

/// A node of the form `all(x); try(s; x)`, at one sort.
#[derive(Clone)]
struct Innermost {
    walk: Edge,
    children: Vec<NodeId>,
    /// The alternatives of `s`.
    steps: Vec<Edge>,
}

pub fn fuse_innermost(program: &Program, plan: &mut Plan) {
    let mut found: Map<NodeId, Innermost> = Map::new();
    for node in plan.live() {
        let Some(innermost) = recognise(plan, node) else { continue };
        if plan.nodes[node].effects.several {
            plan.note(node, Decision::NotFused(Obstacle::SeveralResults));
        } else {
            found.insert(node, innermost);
        }
    }
    let mut families: Vec<(NodeId, Map<SortId, NodeId>)> = Vec::new();
    for &node in found.keys() {
        let Some(family) = family(plan, &found, node) else {
            plan.note(node, Decision::NotFused(Obstacle::MixedStrategies));
            continue;
        };
        let mut steps: Vec<NodeId> = Vec::new();
        for member in family.values() {
            for step in &found[member].steps {
                steps.push(step.node);
            }
        }
        if let Some(obstacle) = interference::obstacle(program, plan, steps) {
            plan.note(node, Decision::NotFused(obstacle));
            continue;
        }
        plan.note(node, Decision::Fused);
        families.push((node, family));
    }
    // Each member's own family is part of the whole, so every member is here too.
    let mut tops: Map<NodeId, Edge> = Map::new();
    for (node, _) in &families {
        tops.insert(*node, plan.add_like(*node, Op::Fail));
    }
    for (node, family) in &families {
        let mut fuser = Fuser {
            program,
            plan,
            model: *node,
            family,
            tops: &tops,
            normal: Set::new(),
            at_root: Set::new(),
            built: hashed::Map::default(),
        };
        let cases: Vec<Case> = found[node].steps.iter().map(|step| fuser.case(step)).collect_vec();
        plan.nodes[tops[node].node].op =
            Op::Cases(cases, plan.constant(plan.nodes[*node].sort, true));
        plan.nodes[*node].op = Op::Sequence(vec![found[node].walk.clone(), tops[node].clone()]);
    }
}

/// Whether the edge's node has just the slots of `node`, in the same order.
pub(super) fn passes_all(plan: &Plan, node: NodeId, edge: &Edge) -> bool {
    let slots = &plan.nodes[node].slots;
    *edge == Edge::passing_all(edge.node, slots.len()) && plan.nodes[edge.node].slots == *slots
}

/// The `s` of an edge that is `try(s; node)`.
pub(super) fn repeated_step(plan: &Plan, attempt: &Edge, node: NodeId) -> Option<Edge> {
    let Op::Cases(cases, otherwise) = plan.op(attempt) else { return None };
    let [case] = &cases[..] else { return None };
    let Op::Id = plan.op(otherwise) else { return None };
    let body = attempt.then(&case.condition);
    let Op::Sequence(steps) = plan.op(&body) else { return None };
    if !plan.is_plain(case) {
        return None;
    }
    let [step, again] = &steps[..] else { return None };
    (again.node == node && passes_all(plan, node, &body.then(again))).then(|| body.then(step))
}

fn recognise(plan: &Plan, node: NodeId) -> Option<Innermost> {
    let Op::Sequence(parts) = &plan.nodes[node].op else { return None };
    let [walk, attempt] = &parts[..] else { return None };
    let Op::Walk(Walk { mode: Traversal::All, others_succeed: true, .. }) = plan.op(walk) else {
        return None;
    };
    let step = repeated_step(plan, attempt, node)?;
    let mut children: Vec<NodeId> = Vec::new();
    for child in plan.op(walk).edges() {
        if !passes_all(plan, node, &walk.then(child)) {
            return None;
        }
        children.push(child.node);
    }
    Some(Innermost { walk: walk.clone(), children, steps: alternatives(plan, step) })
}

/// Opens nested choices. Each is opened once, since they may be shared or recursive.
fn alternatives(plan: &Plan, step: Edge) -> Vec<Edge> {
    let mut found: Vec<Edge> = Vec::new();
    let mut pending: Vec<Edge> = vec![step];
    let mut opened: Set<NodeId> = Set::new();
    while let Some(edge) = pending.pop() {
        match plan.op(&edge) {
            Op::Cases(cases, last) if plan.is_choice(cases) && opened.insert(edge.node) => {
                pending.push(edge.then(last));
                for case in cases.iter().rev() {
                    pending.push(edge.then(&case.condition));
                }
            }
            _ => found.push(edge),
        }
    }
    found
}

/// The node for each sort below `root`, if all are of this form and no sort has two.
fn family(
    plan: &Plan,
    found: &Map<NodeId, Innermost>,
    root: NodeId,
) -> Option<Map<SortId, NodeId>> {
    let mut members: Map<SortId, NodeId> = Map::new();
    let mut pending: Vec<NodeId> = vec![root];
    while let Some(node) = pending.pop() {
        match members.insert(plan.nodes[node].sort, node) {
            None => pending.extend(&found.get(&node)?.children),
            Some(other) if other != node => return None,
            Some(_) => {}
        }
    }
    Some(members)
}

/// The rule that a step runs, if it does nothing else.
fn rule_of(plan: &Plan, mut node: NodeId) -> Option<RuleId> {
    for _ in 0..plan.nodes.count() {
        node = match &plan.nodes[node].op {
            Op::Rule(rule) => return Some(rule.rule),
            Op::Bind { body, .. } | Op::Imported { body, .. } => body.node,
            Op::Hosted { targets, .. } if targets.len() == 1 => targets[0],
            _ => return None,
        };
    }
    None
}

struct Fuser<'f> {
    program: &'f Program,
    plan: &'f mut Plan,
    /// The node being fused, whose slots all new nodes have.
    model: NodeId,
    family: &'f Map<SortId, NodeId>,
    tops: &'f Map<NodeId, Edge>,
    /// The current arm's variables that are in normal form.
    normal: Set<VariableId>,
    /// Those that may be the redex itself, whose children are.
    at_root: Set<VariableId>,
    built: hashed::Map<(Walk, bool), Edge>,
}

impl Fuser<'_> {
    fn case(&mut self, step: &Edge) -> Case {
        let sort = self.plan.nodes[self.model].sort;
        let Some(rule) = rule_of(self.plan, step.node) else {
            return Case { condition: step.clone(), then: vec![self.whole(sort)] };
        };
        let then =
            self.program.rules[rule].arms.iter().map(|arm| self.after(arm, sort)).collect_vec();
        Case { condition: step.clone(), then }
    }

    fn after(&mut self, arm: &Arm, sort: SortId) -> Edge {
        let below_root = arm.subterm_variables();
        self.normal.clear();
        self.at_root.clear();
        for variable in arm.pattern.bound() {
            if !below_root.contains(&variable) {
                self.at_root.insert(variable);
            } else if self.program.shape_of(variable).holds_sort() {
                // What is bound inside a leaf has not been visited, so it is not known to be
                // normal.
                self.normal.insert(variable);
            }
        }
        let edge = if arm.sort() == sort {
            self.normalise(&arm.result.template, sort, true)
        } else {
            None
        };
        edge.unwrap_or_else(|| self.plan.constant(sort, true))
    }

    /// What brings an instance of `template` to normal form, if anything is needed.
    fn normalise(&mut self, template: &Template, sort: SortId, is_root: bool) -> Option<Edge> {
        let top = self.tops[&self.family[&sort]].clone();
        let (id, fields) = match template {
            Template::Variable(variable, _) if self.normal.contains(variable) => return None,
            Template::Variable(variable, _) if self.at_root.contains(variable) => return Some(top),
            Template::Node(id, _, fields) => (*id, fields),
            _ => return Some(self.whole(sort)),
        };
        let mut visits: Vec<Visit> = Vec::new();
        for (template, field) in fields.iter().zip(&self.program.constructors[id].fields) {
            visits.push(self.visit(template, &field.shape));
        }
        if visits.iter().all(Visit::is_skip) {
            return Some(top);
        }
        // A root's node is not shared with an inner one, so that its `top` stays a tail call.
        let walk = Walk { mode: Traversal::All, cases: vec![(id, visits)], others_succeed: true };
        let key = (walk, is_root);
        if let Some(edge) = self.built.get(&key) {
            return Some(edge.clone());
        }
        let slots = self.plan.nodes[self.model].slots.clone();
        let children = self.plan.add(sort, slots.clone(), Op::Walk(key.0.clone()));
        let edge = self.plan.add(sort, slots, Op::Sequence(vec![children, top]));
        self.built.insert(key, edge.clone());
        Some(edge)
    }
}

impl Follower for Fuser<'_> {
    fn child(&mut self, template: &Template, sort: SortId) -> Option<Edge> {
        self.normalise(template, sort, false)
    }

    fn whole(&mut self, sort: SortId) -> Edge {
        Edge::passing_all(self.family[&sort], self.plan.nodes[self.model].slots.len())
    }

    fn skips(&self, templates: &[&Template]) -> bool {
        templates.iter().all(|template| {
            template.as_variable().is_some_and(|variable| self.normal.contains(&variable))
        })
    }
}
