//! Follows a strategy on terms with variables, and notes each call that it makes.

use std::rc::Rc;

use super::steps::Target;
use super::{Arc, Chains, Context, Path, Source};
use crate::ir::{Arm, Shape};
use crate::limits;
use crate::plan::{Edge, NodeId, Op};
use crate::sorted::Set;
use crate::symbolic::{Case, Lists};
use crate::trs::Term;

/// The most compositions in one step. Past it, the paths so far are brought together in a point.
const MOST_COMPOSITIONS: usize = 1000;
/// The most patterns that the failure of one strategy is taken to rule out.
const MOST_EXCLUDED: usize = 24;

impl Chains<'_> {
    /// The paths on which the node succeeds.
    pub(super) fn flow(&mut self, node: NodeId, paths: Vec<Path>) -> Vec<Path> {
        if paths.is_empty() || !self.budget.spend(5 * paths.len()) {
            return Vec::new();
        }
        if self.heads.contains(&node) {
            self.call(paths.clone(), Source::Node(node), &Context::default());
            return self.out_of_sight(node, paths);
        }
        limits::deeper(|| self.enter(node, paths))
    }

    pub(super) fn enter(&mut self, node: NodeId, mut paths: Vec<Path>) -> Vec<Path> {
        match &self.plan.nodes[node].op {
            Op::Id => paths,
            Op::Fail => Vec::new(),
            Op::Jump(edge)
            | Op::First(edge)
            | Op::Snapshot(edge)
            | Op::Spend(edge)
            | Op::Imported { body: edge, .. }
            | Op::Hosting { body: edge, .. } => self.flow(edge.node, paths),
            Op::Bind { arguments, body, .. } => {
                let program = self.terms.program;
                for &function in
                    arguments.iter().flat_map(|(code, _)| program.facts(*code).calls.values())
                {
                    let right = self.arguments(0, function).case.right;
                    let calls = paths.iter().map(|path| Path {
                        case: Case { right: right.clone(), ..path.case.clone() },
                        ..path.clone()
                    });
                    self.call(calls.collect(), Source::Function(function), &Context::default());
                }
                self.flow(body.node, paths)
            }
            Op::Rule(_) => self.fire(Source::Node(node), &paths),
            Op::Sequence(steps) => {
                steps.iter().fold(paths, |paths, step| self.flow(step.node, paths))
            }
            Op::Cases(cases, otherwise) => {
                let mut results: Vec<Path> = Vec::new();
                for case in cases {
                    let held = self.flow(case.condition.node, paths.clone());
                    for then in case.then.iter() {
                        results.extend(self.flow(then.node, held.clone()));
                    }
                    paths = self.failing(&case.condition, paths);
                }
                results.extend(self.flow(otherwise.node, paths));
                results
            }
            op @ (Op::Union(_) | Op::Switch(_) | Op::Hosted { .. }) => op
                .successors()
                .into_iter()
                .flat_map(|next| self.flow(next, paths.clone()))
                .collect(),
            Op::Test(inner) => paths
                .into_iter()
                .filter(|path| !self.flow(inner.node, vec![path.clone()]).is_empty())
                .collect(),
            Op::Changed(inner) => {
                let points = self.names.len();
                let results = self.flow(
                    inner.node,
                    paths.iter().map(|path| Path { has_fired: false, ..path.clone() }).collect(),
                );
                if results.iter().all(|path| path.from < points) {
                    results.into_iter().filter(|path| path.has_fired).collect()
                } else {
                    self.out_of_sight(node, paths)
                }
            }
            Op::Reachable(step) => {
                let next = self.flow(step.node, paths);
                self.flow(node, next)
            }
            Op::Order(_, arms) => self.evaluate(node, arms.values().collect(), paths),
            Op::Walk(walk) => self.walk(node, walk, paths),
        }
    }

    /// The paths after the node, of which it is known only what rules it may use.
    pub(super) fn out_of_sight(&mut self, node: NodeId, paths: Vec<Path>) -> Vec<Path> {
        let own = &self.plan.nodes[node];
        let source = Source::Node(node);
        if !own.effects.changes {
            return if own.effects.keeps { paths } else { Vec::new() };
        }
        self.cut(
            paths,
            &Context { sources: Set::of(source), firing: (!own.effects.keeps).then_some(source) },
            &Shape::Sort(own.sort),
        )
    }

    /// Ends the paths in a new point, and starts one from there.
    pub(super) fn cut(&mut self, paths: Vec<Path>, context: &Context, shape: &Shape) -> Vec<Path> {
        let Some(first) = paths.first() else { return paths };
        let to = self.new_point(self.names[first.from].clone());
        self.arcs.extend(paths.into_iter().map(|path| Arc { path, to, context: context.clone() }));
        vec![self.any_term(to, shape)]
    }

    /// Whether unification can tell what matches the term.
    pub(super) fn is_comparable(&self, term: &Term) -> bool {
        self.lists == Lists::Linked || term.is_linear() && !self.terms.is_joined(term, self.lists)
    }

    /// Paths that stand for these, and that can be composed with so many cases.
    pub(super) fn composable(&mut self, paths: &[Path], cases: usize, shape: &Shape) -> Vec<Path> {
        let is_small = paths.len() == 1 || paths.len() * cases <= MOST_COMPOSITIONS;
        if is_small && paths.iter().all(|path| self.is_comparable(&path.case.right)) {
            paths.to_vec()
        } else {
            self.cut(paths.to_vec(), &Context::default(), shape)
        }
    }

    pub(super) fn compose(&mut self, first: &Case, second: &Case) -> Option<Case> {
        if !self.budget.spend(1) {
            return None;
        }
        if !crate::trs::are_compatible(&first.right, &second.left) {
            return None;
        }
        let sizes = first.left.size() + first.right.size() + second.right.size();
        if !self.budget.spend(10 * sizes * (1 + first.excluded.len() + second.excluded.len())) {
            return None;
        }
        // Exclusions are compared by unification too.
        if [first, second].iter().any(|case| self.terms.is_joined(&case.left, self.lists)) {
            let [first, second] =
                [first, second].map(|case| Case { excluded: Vec::new(), ..case.clone() });
            return self.terms.compose(&first, &second);
        }
        self.terms.compose(first, second)
    }

    pub(super) fn extend(
        &mut self,
        paths: &[Path],
        case: &Case,
        arm: Option<&Rc<str>>,
    ) -> Vec<Path> {
        let extended = |path: &Path| {
            Some(Path {
                case: self.compose(&path.case, case)?,
                arms: path.arms.iter().chain(arm).cloned().collect(),
                ..*path
            })
        };
        paths.iter().filter_map(extended).collect()
    }

    pub(super) fn make_calls(&mut self, source: Source, paths: &[Path]) {
        for (target, step) in &self.body(source).calls {
            let calls = self.extend(paths, &step.case, step.arms.first());
            match *target {
                Target::Function(id) => self.call(calls, Source::Function(id), &step.context),
                Target::Strategy(node) if step.context.sources.is_empty() => {
                    _ = self.flow(node, calls)
                }
                Target::Strategy(node) => self.call(calls, Source::Node(node), &step.context),
            }
        }
    }

    pub(super) fn fire(&mut self, source: Source, paths: &[Path]) -> Vec<Path> {
        let (Source::Node(node) | Source::Unordered(node)) = source else { return Vec::new() };
        let body = self.body(source);
        let shape = Shape::Sort(self.plan.nodes[node].sort);
        let paths = self.composable(paths, body.results.len(), &shape);
        let mut results: Vec<Path> = Vec::new();
        self.make_calls(source, &paths);
        for step in &body.results {
            let fired: Vec<Path> = self
                .extend(&paths, &step.case, step.arms.first())
                .into_iter()
                .map(|path| Path { has_fired: true, ..path })
                .collect();
            results.extend(if step.context.sources.is_empty() {
                fired
            } else {
                self.cut(fired, &step.context, &shape)
            });
        }
        results
    }

    /// Those of the paths on which the edge may fail, less the terms on which it cannot.
    fn failing(&mut self, edge: &Edge, paths: Vec<Path>) -> Vec<Path> {
        if !self.plan.effects(edge).fails {
            return Vec::new();
        }
        let any = self.any_term(0, &Shape::Sort(self.plan.nodes[edge.node].sort)).case;
        let failure = Case { excluded: self.accepted(edge), ..any };
        let constrained = |path: Path| {
            let is_worthwhile = !failure.excluded.is_empty()
                && failure.excluded.len() <= MOST_EXCLUDED
                && self.is_comparable(&path.case.right);
            if is_worthwhile {
                Some(Path { case: self.compose(&path.case, &failure)?, ..path })
            } else {
                Some(path)
            }
        };
        paths.into_iter().filter_map(constrained).collect()
    }

    /// Patterns on whose instances the edge does not fail.
    fn accepted(&mut self, edge: &Edge) -> Vec<Term> {
        let plan = self.plan;
        let parts: Vec<&Edge> = match plan.op(edge) {
            _ if self.heads.contains(&edge.node) => Vec::new(),
            Op::Rule(rule) => {
                let arms = rule
                    .arms
                    .iter()
                    .map(|&arm| &self.terms.program.rules[rule.rule].arms[arm])
                    .collect::<Vec<&Arm>>();
                let cases: Vec<Case> = arms
                    .into_iter()
                    .flat_map(|arm| self.terms.read(arm, self.lists).cases.clone())
                    .collect();
                return cases
                    .into_iter()
                    .filter(|case| self.terms.is_sure(case, self.lists))
                    .map(|case| case.left)
                    .collect();
            }
            Op::Sequence(steps) if steps[1..].iter().all(|step| !plan.effects(step).fails) => {
                vec![&steps[0]]
            }
            Op::Cases(cases, otherwise)
                if cases
                    .iter()
                    .flat_map(|case| &case.then)
                    .all(|then| !plan.effects(then).fails) =>
            {
                cases.iter().map(|case| &case.condition).chain([otherwise]).collect()
            }
            op @ (Op::Union(_)
            | Op::First(_)
            | Op::Test(_)
            | Op::Bind { .. }
            | Op::Imported { .. }) => op.edges(),
            _ => Vec::new(),
        };
        parts.into_iter().flat_map(|part| limits::deeper(|| self.accepted(part))).collect()
    }
}
