//! Writes `annotated` and `maximal` out as ordinary control, with one arm to a step.

use std::collections::{BTreeMap, BTreeSet};

use super::follow::Follower;
use super::{Case, Edge, NodeId, Op, Plan, Visit, Walk, interference};
use crate::ir::{
    Annotation, ArmOf, ConstructorId, Field, Order, OrderKind, Pattern, Program, SortId, Template,
    Traversal, VariableId,
};
use crate::limits;

/// The longest annotation that is copied for each node that a right-hand side builds.
const SPECIALISED_STEPS: usize = 12;

pub fn expand(program: &Program, plan: &mut Plan) {
    for node in plan.live() {
        let Op::Order(id, arms) = plan.nodes[node].op.clone() else { continue };
        let (order, sort) = (&program.orders[id], plan.nodes[node].sort);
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
            wholes: BTreeMap::new(),
            after: BTreeMap::new(),
            old: BTreeSet::new(),
        };
        let whole = expander.whole(sort);
        plan.nodes[node].op = if order.kind == OrderKind::Annotated {
            Op::Jump(whole)
        } else {
            let again = Edge::passing_all(node, plan.nodes[node].slots.len());
            Op::Cases(
                vec![Case {
                    condition: plan.add_like(node, Op::Changed(whole)),
                    then: vec![again],
                }],
                plan.constant(sort, true),
            )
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
    arms: BTreeMap<ArmOf, Edge>,
    /// Whether an argument that has been evaluated needs no second look.
    skips_normal: bool,
    /// What is done to any term: all of `annotated`, or one multi-step of `maximal`.
    wholes: BTreeMap<SortId, Edge>,
    /// What follows each arm's firing on each constructor.
    after: BTreeMap<(ArmOf, Option<ConstructorId>), Edge>,
    /// Of the arm being followed, the variables that are normal, or for `maximal` still to be stepped.
    old: BTreeSet<VariableId>,
}

impl Expander<'_> {
    fn add(&mut self, sort: SortId, op: Op) -> Edge {
        let edge = self.plan.add(sort, self.plan.nodes[self.model].slots.clone(), op);
        self.plan.nodes[edge.node].closure = self.plan.nodes[self.model].closure;
        edge
    }

    /// A walk over these fields of a node, which were built from `templates` if those are known.
    fn walk(
        &mut self,
        id: ConstructorId,
        is_visited: impl Fn(usize) -> bool,
        templates: Option<&[Template]>,
    ) -> Edge {
        let constructor = &self.program.constructors[id];
        let visit = |(index, field): (usize, &Field)| match templates {
            _ if !is_visited(index) => Visit::Skip,
            Some(templates) => self.visit(&templates[index], &field.shape),
            None => Visit::every(&field.shape, &mut |sort| self.whole(sort)),
        };
        let visits: Vec<Visit> = constructor.fields.iter().enumerate().map(visit).collect();
        self.add(
            constructor.sort,
            Op::Walk(Walk {
                mode: Traversal::All,
                cases: vec![(id, visits)],
                others_succeed: true,
            }),
        )
    }

    fn annotation(&self, sort: SortId, head: Option<ConstructorId>) -> Vec<Annotation> {
        let arms = || {
            self.order.arms_at(self.program, sort, head).map(|(place, _)| Annotation::Arm(place))
        };
        let fields = |id: ConstructorId| {
            (0..self.program.constructors[id].fields.len()).map(Annotation::Argument)
        };
        head.and_then(|id| self.order.annotations.get(&id))
            .cloned()
            .unwrap_or_else(|| arms().chain(head.into_iter().flat_map(fields)).collect())
    }

    fn steps(
        &mut self,
        sort: SortId,
        head: Option<ConstructorId>,
        templates: Option<&[Template]>,
    ) -> Edge {
        let (steps, mut rest) = (self.annotation(sort, head), self.plan.constant(sort, true));
        let is_arm = |step: &Annotation| matches!(step, Annotation::Arm(_));
        let mut end = steps.len();
        for run in steps.chunk_by(|a, b| is_arm(a) && is_arm(b)).rev() {
            end -= run.len();
            let op = match (run[0], head) {
                (Annotation::Argument(field), Some(id)) => {
                    let templates = templates.filter(|_| !steps[..end].contains(&run[0]));
                    Op::Sequence(vec![self.walk(id, |index| index == field, templates), rest])
                }
                _ => {
                    let places = run.iter().filter_map(|step| {
                        if let Annotation::Arm(place) = step { Some(*place) } else { None }
                    });
                    Op::Cases(
                        places
                            .map(|place| Case {
                                condition: self.arms[&place].clone(),
                                then: vec![self.after(place, head, &steps)],
                            })
                            .collect(),
                        rest,
                    )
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
        let old: BTreeSet<VariableId> = match arm.pattern.unbound() {
            _ if self.order.kind == OrderKind::Maximal => arm.subterm_variables(),
            Pattern::Node(_, fields) if self.skips_normal => {
                let before = steps.iter().take_while(|step| **step != Annotation::Arm(place));
                before
                    .flat_map(|step| {
                        if let Annotation::Argument(field) = step {
                            fields[*field].bound()
                        } else {
                            Vec::new()
                        }
                    })
                    .collect()
            }
            _ => BTreeSet::new(),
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
                has_old.then(|| self.walk(*id, |_| true, Some(fields)))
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
            let parts = self
                .program
                .heads_of(sort)
                .map(|head| (head, limits::deeper(|| self.steps(sort, head, None))))
                .collect();
            self.plan.nodes[edge.node].op = Op::Switch(parts);
        }
        self.wholes[&sort].clone()
    }

    fn skips(&self, templates: &[&Template]) -> bool {
        templates.iter().all(|template| self.is_old(template))
            == (self.order.kind == OrderKind::Annotated)
    }
}
