//! Writes `annotated` and `maximal` out as ordinary control, with one arm to a step.

use strew_base::sorted::{Map, Set};

use super::follow::Follower;
use super::graph::Plan;
use super::interference;
use super::node::{Case, Edge, NodeId, Op, Visit, Walk};
use crate::ir::{
    Annotation, ArmOf, ConstructorId, Order, OrderKind, Pattern, Program, SortId, Template,
    Traversal, VariableId,
};
use crate::limits;

/// The longest annotation that is copied for each node that a right-hand side builds.
const SPECIALISED_STEPS: usize = 12;

pub fn expand(program: &Program, plan: &mut Plan) {
    for node in plan.live() {
        let Op::Order(id, arms) = plan.nodes[node].op.clone() else { continue };
        let order = &program.orders[id];
        let sort = plan.nodes[node].sort;
        if matches!(order.kind, OrderKind::Lazy | OrderKind::Head) {
            continue;
        }
        let skips_normal = order.is_complete
            && interference::obstacle(program, plan, plan.nodes[node].op.successors()).is_none();
        let mut expander = Expander {
            program,
            plan,
            order,
            model: node,
            arms,
            skips_normal,
            wholes: Map::new(),
            after: Map::new(),
            old: Set::new(),
        };
        let whole = expander.whole(sort);
        plan.nodes[node].op = if order.kind == OrderKind::Annotated {
            Op::Jump(whole)
        } else {
            let again = Edge::passing_all(node, plan.nodes[node].slots.len());
            let step = plan.add_like(node, Op::Changed(whole));
            Op::conditional(step, again, plan.constant(sort, true))
        };
        plan.skip_jumps();
    }
}

struct Expander<'e> {
    program: &'e Program,
    plan: &'e mut Plan,
    order: &'e Order,
    /// The order's own node, whose slots all new nodes have.
    model: NodeId,
    arms: Map<ArmOf, Edge>,
    /// Whether an argument that has been evaluated needs no second look.
    skips_normal: bool,
    /// What is done to any term: all of `annotated`, or one multi-step of `maximal`.
    wholes: Map<SortId, Edge>,
    /// What follows each arm's firing on each constructor.
    after: Map<(ArmOf, Option<ConstructorId>), Edge>,
    /// Of the arm being followed, the variables that are normal, or for `maximal` still to be
    /// stepped.
    old: Set<VariableId>,
}

impl Expander<'_> {
    fn add(&mut self, sort: SortId, op: Op) -> Edge {
        let edge = self.plan.add(sort, self.plan.nodes[self.model].slots.clone(), op);
        self.plan.nodes[edge.node].closure = self.plan.nodes[self.model].closure;
        edge
    }

    /// A walk over one field of a node, or over all. They were built from `templates`, if that is
    /// known.
    fn walk(
        &mut self,
        id: ConstructorId,
        only: Option<usize>,
        templates: Option<&[Template]>,
    ) -> Edge {
        let constructor = &self.program.constructors[id];
        let mut visits: Vec<Visit> = Vec::new();
        for (index, field) in constructor.fields.iter().enumerate() {
            visits.push(match templates {
                _ if only.is_some_and(|only| only != index) => Visit::Skip,
                Some(templates) => self.visit(&templates[index], &field.shape),
                None => Visit::every(&field.shape, &mut |sort| self.whole(sort)),
            });
        }
        let walk = Walk { mode: Traversal::All, cases: vec![(id, visits)], others_succeed: true };
        self.add(constructor.sort, Op::Walk(walk))
    }

    /// The order's own for this constructor, or else its arms and then its arguments.
    fn annotation(&self, sort: SortId, head: Option<ConstructorId>) -> Vec<Annotation> {
        if let Some(id) = head
            && let Some(given) = self.order.annotations.get(&id)
        {
            return given.clone();
        }
        let mut steps: Vec<Annotation> = Vec::new();
        for (place, _) in self.order.arms_at(self.program, sort, head) {
            steps.push(Annotation::Arm(place));
        }
        if let Some(id) = head {
            for field in 0..self.program.constructors[id].fields.len() {
                steps.push(Annotation::Argument(field));
            }
        }
        steps
    }

    fn steps(
        &mut self,
        sort: SortId,
        head: Option<ConstructorId>,
        templates: Option<&[Template]>,
    ) -> Edge {
        let steps = self.annotation(sort, head);
        let mut rest = self.plan.constant(sort, true);
        let is_arm = |step: &Annotation| matches!(step, Annotation::Arm(_));
        let mut end = steps.len();
        for run in steps.chunk_by(|a, b| is_arm(a) && is_arm(b)).rev() {
            end -= run.len();
            let op = match (run[0], head) {
                (Annotation::Argument(field), Some(id)) => {
                    let templates = templates.filter(|_| !steps[..end].contains(&run[0]));
                    Op::Sequence(vec![self.walk(id, Some(field), templates), rest])
                }
                _ => {
                    let mut cases: Vec<Case> = Vec::new();
                    for &step in run {
                        if let Annotation::Arm(place) = step {
                            let condition = self.arms[&place].clone();
                            cases.push(Case {
                                condition,
                                then: vec![self.after(place, head, &steps)],
                            });
                        }
                    }
                    Op::Cases(cases, rest)
                }
            };
            rest = self.add(sort, op);
        }
        rest
    }

    fn after(&mut self, place: ArmOf, head: Option<ConstructorId>, steps: &[Annotation]) -> Edge {
        if let Some(known) = self.after.get(&(place, head)) {
            return known.clone();
        }
        let arm = self.order.arm(self.program, place);
        let edge = self.add(arm.sort(), Op::Fail);
        self.after.insert((place, head), edge.clone());
        let old: Set<VariableId> = match arm.pattern.unbound() {
            _ if self.order.kind == OrderKind::Maximal => arm.subterm_variables(),
            Pattern::Node(_, fields) if self.skips_normal => {
                let mut evaluated: Set<VariableId> = Set::new();
                for &step in steps {
                    match step {
                        Annotation::Argument(field) => evaluated.extend(fields[field].bound()),
                        Annotation::Arm(own) if own == place => break,
                        Annotation::Arm(_) => {}
                    }
                }
                evaluated
            }
            _ => Set::new(),
        };
        let outer = std::mem::replace(&mut self.old, old);
        let next = limits::deeper(|| self.child(&arm.result.template, arm.sort()));
        self.old = outer;
        self.plan.nodes[edge.node].op =
            Op::Jump(next.unwrap_or_else(|| self.plan.constant(arm.sort(), true)));
        edge
    }

    fn is_old(&self, template: &Template) -> bool {
        template.as_variable().is_some_and(|variable| {
            self.old.contains(&variable) && self.program.shape_of(variable).holds_sort()
        })
    }
}

impl Follower for Expander<'_> {
    fn child(&mut self, template: &Template, sort: SortId) -> Option<Edge> {
        let mut has_old = false;
        template.for_each(&mut |part| has_old |= self.is_old(part));
        match (self.order.kind, template) {
            (OrderKind::Maximal, Template::Node(id, _, fields)) => {
                has_old.then(|| self.walk(*id, None, Some(fields)))
            }
            (OrderKind::Annotated, Template::Node(id, _, fields))
                if has_old && self.order.annotations[id].len() <= SPECIALISED_STEPS =>
            {
                Some(self.steps(sort, Some(*id), Some(fields)))
            }
            _ => (!self.skips(&[template])).then(|| self.whole(sort)),
        }
    }

    fn whole(&mut self, sort: SortId) -> Edge {
        if !self.wholes.contains_key(&sort) {
            let edge = self.add(sort, Op::Fail);
            self.wholes.insert(sort, edge.clone());
            let mut parts: Vec<(Option<ConstructorId>, Edge)> = Vec::new();
            for head in self.program.heads_of(sort) {
                parts.push((head, limits::deeper(|| self.steps(sort, head, None))));
            }
            self.plan.nodes[edge.node].op = Op::Switch(parts);
        }
        self.wholes[&sort].clone()
    }

    fn skips(&self, templates: &[&Template]) -> bool {
        templates.iter().all(|template| self.is_old(template))
            == (self.order.kind == OrderKind::Annotated)
    }
}
