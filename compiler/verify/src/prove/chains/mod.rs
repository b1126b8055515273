//! Termination of strategies and functions, by the chains of calls that they can make.
//!
//! A *point* is a place that a run can come back to, or one where the analysis starts afresh. An *arc* leads
//! from one point to the next, and says how the terms there are related. What happens out of sight in
//! between, as in a traversal or a nested call, counts as any rewriting with the rules that take part:
//! the arc's *context*. A run that does not end follows an infinite chain of arcs.

mod flow;
mod problems;
mod solve;
mod steps;
mod walks;

use std::rc::Rc;

use super::Subject;
use crate::budget::Budget;
use crate::ir::{DefinitionId, FunctionId, Leaf, Program, Shape};
use crate::limits;
use crate::plan::{Edge, NodeId, Op, Plan};
use crate::sorted::{Map, Set};
use crate::symbolic::{Case, Head, Lists, Terms};
use crate::trs::Term;
use solve::Component;
use steps::{Body, Step};

/// The most nodes that are followed inside one, before it becomes a point of its own.
const HEAVIEST: usize = 300;

/// Something that rewrites.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Node(NodeId),
    Function(FunctionId),
    Selector(usize),
    /// The arms of a rule's node, in any order.
    Unordered(NodeId),
}

/// How the run can get from a point to where it is now.
#[derive(Clone)]
struct Path {
    from: usize,
    case: Case,
    /// The arms on the way, as messages name them.
    arms: Vec<Rc<str>>,
    has_fired: bool,
}

#[derive(Clone, Default)]
struct Context {
    sources: Set<Source>,
    /// One of them that is sure to fire.
    firing: Option<Source>,
}

struct Arc {
    path: Path,
    to: usize,
    context: Context,
}

pub struct Chains<'c> {
    terms: Terms<'c>,
    plan: &'c Plan,
    lists: Lists,
    budget: &'c Budget<'c>,
    /// The nodes that are called, and not followed.
    heads: Set<NodeId>,
    /// What each point is part of.
    names: Vec<String>,
    points: Map<Source, usize>,
    unexplored: Vec<Source>,
    arcs: Vec<Arc>,
    bodies: Map<Source, Rc<Body>>,
    steps: Vec<Step>,
    /// Each source's own steps, and the sources that it leaves the rest to.
    parts: Map<Source, (Vec<usize>, Vec<Source>)>,
    /// For the arcs that have been looked at, those that may come next.
    followers: Map<usize, Vec<usize>>,
    open: Vec<Component>,
    pub proof: Vec<String>,
}

impl<'c> Chains<'c> {
    /// Nothing if the budget runs out.
    pub fn new(
        program: &'c Program,
        plan: &'c Plan,
        subject: Subject,
        has_segments: bool,
        budget: &'c Budget<'c>,
    ) -> Option<Chains<'c>> {
        let mut chains = Chains {
            terms: Terms::new(program),
            plan,
            lists: if has_segments { Lists::Joined } else { Lists::Linked },
            budget,
            heads: heads(plan),
            names: vec!["start".to_owned()],
            points: Map::new(),
            unexplored: Vec::new(),
            arcs: Vec::new(),
            bodies: Map::new(),
            steps: Vec::new(),
            parts: Map::new(),
            followers: Map::new(),
            open: Vec::new(),
            proof: Vec::new(),
        };
        chains.start(subject);
        while let Some(source) = chains.unexplored.pop() {
            chains.explore(source);
        }
        chains.find_cycles();
        (budget.left() > 0).then_some(chains)
    }

    fn start(&mut self, subject: Subject) {
        let plan = self.plan;
        let id = match subject {
            Subject::Strategy(id) | Subject::Rewriting(id) => id,
            Subject::Function(id) => {
                let path = self.arguments(0, id);
                return self.call(vec![path], Source::Function(id), &Context::default());
            }
        };
        for (sort, edge) in plan.entries_of(id) {
            let path = self.any_term(0, &Shape::Sort(sort));
            self.call(vec![path], Source::Node(edge.node), &Context::default());
        }
        if let Subject::Rewriting(_) = subject {
            self.rewrite_anywhere(id);
        }
    }

    /// Some arm fires in each turn of a loop. The normaliser, if there is one, may follow.
    fn rewrite_anywhere(&mut self, id: DefinitionId) {
        let plan = self.plan;
        let point = self.new_point(self.terms.program.definitions[id].name.to_string());
        let entries = || plan.entries_of(id).map(|(_, edge)| edge);
        let steps = entries().map(|edge| {
            if let Op::Sequence(steps) = plan.op(edge) {
                &steps[..]
            } else {
                std::slice::from_ref(edge)
            }
        });
        let (rules, others): (Vec<Source>, Vec<&[Edge]>) =
            steps.map(|steps| (Source::Unordered(steps[0].node), &steps[1..])).unzip();
        let sources: Set<Source> = others
            .into_iter()
            .flatten()
            .map(|edge| Source::Node(edge.node))
            .chain(rules.iter().copied())
            .collect();
        let [entry, turn] =
            [0, point].map(|from| self.any_term(from, &Shape::Leaf(Leaf::unknown())));
        self.arcs.push(Arc { path: entry, to: point, context: Context::default() });
        for rule in rules {
            self.arcs.push(Arc {
                path: turn.clone(),
                to: point,
                context: Context { sources: sources.clone(), firing: Some(rule) },
            });
            // Out of order, an arm may make calls that it otherwise would not.
            let Source::Unordered(node) = rule else { continue };
            let path = self.any_term(0, &Shape::Sort(plan.nodes[node].sort));
            self.fire(rule, &[path]);
        }
    }

    fn new_point(&mut self, name: String) -> usize {
        self.names.push(name);
        self.names.len() - 1
    }

    fn any_term(&mut self, from: usize, shape: &Shape) -> Path {
        let term = self.terms.variable("x", shape);
        Path { from, case: Case::new(term.clone(), term), arms: Vec::new(), has_fired: false }
    }

    fn arguments(&mut self, from: usize, id: FunctionId) -> Path {
        let shapes = &self.terms.program.functions[id].parameters;
        let each: Vec<Term> = shapes.iter().map(|shape| self.terms.variable("x", shape)).collect();
        let tuple = self.terms.apply(Head::Tuple, each);
        Path { from, case: Case::new(tuple.clone(), tuple), arms: Vec::new(), has_fired: false }
    }

    fn call(&mut self, paths: Vec<Path>, callee: Source, context: &Context) {
        if paths.is_empty() {
            return;
        }
        if !self.points.contains_key(&callee) {
            let point = self.new_point(self.name_of(callee));
            self.points.insert(callee, point);
            self.unexplored.push(callee);
        }
        let to = self.points[&callee];
        self.arcs.extend(paths.into_iter().map(|path| Arc { path, to, context: context.clone() }));
    }

    fn name_of(&self, source: Source) -> String {
        let program = self.terms.program;
        let name = match source {
            Source::Function(id) => Some(&program.functions[id].name),
            Source::Node(node) => self.plan.nodes[node].source.and_then(|strategy| {
                // A definition's body is numbered after its parts.
                let definitions = program
                    .definitions
                    .iter()
                    .filter(|(_, definition)| definition.body >= strategy);
                definitions
                    .min_by_key(|(_, definition)| definition.body)
                    .map(|(_, definition)| &definition.name)
            }),
            _ => None,
        };
        name.map_or_else(|| "strategy".to_owned(), ToString::to_string)
    }

    fn explore(&mut self, source: Source) {
        let point = self.points[&source];
        match source {
            Source::Function(id) => {
                let path = self.arguments(point, id);
                self.make_calls(source, &[path]);
            }
            Source::Node(node) => {
                let path = self.any_term(point, &Shape::Sort(self.plan.nodes[node].sort));
                self.enter(node, vec![path]);
            }
            Source::Selector(_) | Source::Unordered(_) => {}
        }
    }
}

/// One node on each cycle, those that loop by themselves, and those that are too large to follow.
fn heads(plan: &Plan) -> Set<NodeId> {
    fn weight(
        plan: &Plan,
        node: NodeId,
        heads: &mut Set<NodeId>,
        known: &mut Map<NodeId, usize>,
    ) -> usize {
        if !known.contains_key(&node) {
            known.insert(node, 1);
            let uses = plan.nodes[node].op.successors();
            let total: usize = uses
                .into_iter()
                .map(|next| limits::deeper(|| weight(plan, next, heads, known)))
                .sum();
            known.insert(node, total + 1);
            heads.extend(
                (total > HEAVIEST
                    || matches!(plan.nodes[node].op, Op::Order(..) | Op::Reachable(_)))
                .then_some(node),
            );
        }
        if heads.contains(&node) { 1 } else { known[&node] }
    }
    let mut heads = plan.recursion_heads().into_iter().collect();
    let mut known = Map::new();
    for edge in plan.roots() {
        weight(plan, edge.node, &mut heads, &mut known);
    }
    heads
}
