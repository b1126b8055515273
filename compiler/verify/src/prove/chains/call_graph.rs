//! The points and hops of one subject.

use std::ops::Range;
use std::rc::Rc;

use super::heads::heads;
use crate::budget::Budget;
use crate::ir::{DefinitionId, FunctionId, Leaf, Program, Shape};
use crate::plan::{Edge, NodeId, Op, Plan};
use crate::prove::subject::{Routine, Subject};
use crate::sorted::{Map, Set};
use crate::symbolic::{Case, Lists, Meaning, Terms};

/// The point where every run begins.
pub const START: usize = 0;

/// Something that rewrites.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Node(NodeId),
    Function(FunctionId),
    Selector(usize),
    /// The arms of a rule's node, in any order.
    Unordered(NodeId),
}

/// How the run can get from a point to where it is now.
#[derive(Clone)]
pub struct Path {
    pub from: usize,
    pub case: Case,
    /// The arms on the way, as messages name them.
    pub arms: Vec<Rc<str>>,
    pub has_fired: bool,
}

#[derive(Clone, Default)]
pub struct Context {
    pub sources: Set<Source>,
    /// One of them that is sure to fire.
    pub firing: Option<Source>,
}

pub struct Hop {
    pub path: Path,
    pub to: usize,
    pub context: Context,
}

/// One way in which a source rewrites a term.
#[derive(Clone)]
pub struct Step {
    pub case: Case,
    pub arms: Vec<Rc<str>>,
    /// What goes on to rewrite its right-hand side.
    pub context: Context,
    /// Whether it is applied innermost, as a function's arms are.
    pub is_by_value: bool,
}

/// The arms of a rule or a function.
#[derive(Default)]
pub struct Body {
    pub results: Vec<Step>,
    pub calls: Vec<(Routine, Step)>,
}

/// How a source comes by its results.
pub struct Work {
    /// The places of its own steps.
    pub steps: Range<usize>,
    /// Those that it leaves the rest to.
    pub others: Vec<Source>,
}

/// Hops that a run might follow for ever.
#[derive(Clone)]
pub struct Component {
    pub hops: Vec<usize>,
    /// The steps that such a run would stop using.
    pub dropped: Set<usize>,
    /// How many attempts at it have failed.
    pub tried: usize,
}

pub struct CallGraph<'c> {
    pub(super) terms: Terms<'c>,
    pub(super) plan: &'c Plan,
    pub(super) lists: Lists,
    pub(super) budget: &'c Budget<'c>,
    pub(super) heads: Set<NodeId>,
    /// What each point is part of.
    pub(super) names: Vec<String>,
    pub(super) points: Map<Source, usize>,
    unexplored: Vec<Source>,
    pub(super) hops: Vec<Hop>,
    pub(super) bodies: Map<Source, Rc<Body>>,
    pub(super) steps: Vec<Step>,
    pub(super) work: Map<Source, Work>,
    /// For each hop that a run can reach, those that may come next.
    pub(super) followers: Vec<Option<Vec<usize>>>,
    pub(super) open: Vec<Component>,
    pub(super) proof: Vec<String>,
}

impl Path {
    fn starting(from: usize, case: Case) -> Path {
        Path { from, case, arms: Vec::new(), has_fired: false }
    }
}

impl<'c> CallGraph<'c> {
    /// Nothing if the budget runs out.
    pub fn new(
        program: &'c Program,
        plan: &'c Plan,
        subject: Subject,
        lists: Lists,
        budget: &'c Budget<'c>,
    ) -> Option<CallGraph<'c>> {
        let mut graph = CallGraph {
            terms: Terms::new(program),
            plan,
            lists,
            budget,
            heads: heads(plan),
            names: vec!["start".to_owned()],
            points: Map::new(),
            unexplored: Vec::new(),
            hops: Vec::new(),
            bodies: Map::new(),
            steps: Vec::new(),
            work: Map::new(),
            followers: Vec::new(),
            open: Vec::new(),
            proof: Vec::new(),
        };
        graph.start(subject);
        while let Some(source) = graph.unexplored.pop() {
            graph.explore(source);
        }
        graph.find_cycles();
        (budget.left() > 0).then_some(graph)
    }

    fn start(&mut self, subject: Subject) {
        let id = match subject {
            Subject::Strategy(id) | Subject::Rewriting(id) => id,
            Subject::Function(id) => {
                let path = self.arguments(START, id);
                return self.call(vec![path], Source::Function(id), &Context::default());
            }
        };
        for node in self.plan.entry_nodes(id) {
            let path = self.any_term(START, &self.shape_of(node));
            self.call(vec![path], Source::Node(node), &Context::default());
        }
        if let Subject::Rewriting(_) = subject {
            self.rewrite_anywhere(id);
        }
    }

    /// Some arm fires in each turn of a loop. The normaliser, if there is one, may follow.
    fn rewrite_anywhere(&mut self, id: DefinitionId) {
        let point = self.new_point(self.terms.program.definitions[id].name.to_string());
        let mut rules: Vec<NodeId> = Vec::new();
        let mut sources: Set<Source> = Set::new();
        for (_, edge) in self.plan.entries_of(id) {
            let steps: &[Edge] = match self.plan.op(edge) {
                Op::Sequence(steps) => steps,
                _ => std::slice::from_ref(edge),
            };
            rules.push(steps[0].node);
            sources.insert(Source::Unordered(steps[0].node));
            for step in &steps[1..] {
                sources.insert(Source::Node(step.node));
            }
        }
        let any = Shape::Leaf(Leaf::unknown());
        let entry = self.any_term(START, &any);
        let turn = self.any_term(point, &any);
        self.add_hops(vec![entry], point, &Context::default());
        for node in rules {
            let rule = Source::Unordered(node);
            let context = Context { sources: sources.clone(), firing: Some(rule) };
            self.add_hops(vec![turn.clone()], point, &context);
            // Out of order, an arm may make calls that it otherwise would not.
            let path = self.any_term(START, &self.shape_of(node));
            self.fire(rule, &[path]);
        }
    }

    pub(super) fn shape_of(&self, node: NodeId) -> Shape {
        Shape::Sort(self.plan.nodes[node].sort)
    }

    pub(super) fn new_point(&mut self, name: String) -> usize {
        self.names.push(name);
        self.names.len() - 1
    }

    pub(super) fn add_hops(&mut self, paths: Vec<Path>, to: usize, context: &Context) {
        for path in paths {
            self.hops.push(Hop { path, to, context: context.clone() });
        }
    }

    pub(super) fn any_term(&mut self, from: usize, shape: &Shape) -> Path {
        Path::starting(from, Case::keeping(self.terms.variable("x", shape)))
    }

    /// Any arguments of the function, as a tuple.
    pub(super) fn arguments(&mut self, from: usize, id: FunctionId) -> Path {
        let each = self.terms.variable_for_each("x", &self.terms.program.functions[id].parameters);
        Path::starting(from, Case::keeping(self.terms.apply(Meaning::Tuple, each)))
    }

    pub(super) fn call(&mut self, paths: Vec<Path>, callee: Source, context: &Context) {
        if paths.is_empty() {
            return;
        }
        if !self.points.contains_key(&callee) {
            let point =
                self.new_point(self.name_of(callee).unwrap_or_else(|| "strategy".to_owned()));
            self.points.insert(callee, point);
            self.unexplored.push(callee);
        }
        self.add_hops(paths, self.points[&callee], context);
    }

    fn name_of(&self, source: Source) -> Option<String> {
        let program = self.terms.program;
        let strategy = match source {
            Source::Function(id) => return Some(program.functions[id].name.to_string()),
            Source::Node(node) => self.plan.nodes[node].source?,
            Source::Selector(_) | Source::Unordered(_) => return None,
        };
        // A definition's body is numbered just after its parts.
        let later = program.definitions.values().filter(|definition| definition.body >= strategy);
        Some(later.min_by_key(|definition| definition.body)?.name.to_string())
    }

    fn explore(&mut self, source: Source) {
        let point = self.points[&source];
        match source {
            Source::Function(id) => {
                let path = self.arguments(point, id);
                self.make_calls(source, &[path]);
            }
            Source::Node(node) => {
                let path = self.any_term(point, &self.shape_of(node));
                self.enter(node, vec![path]);
            }
            Source::Selector(_) | Source::Unordered(_) => {}
        }
    }
}
