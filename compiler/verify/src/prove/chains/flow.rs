//! Follows a strategy on terms with variables, and notes each call that it makes.

use std::rc::Rc;

use super::call_graph::{CallGraph, Context, Path, START, Source};
use crate::ir::{FunctionId, Shape};
use crate::limits;
use crate::plan::{Edge, NodeId, Op};
use crate::prove::subject::Routine;
use crate::sorted::Set;
use crate::symbolic::{Case, Lists};
use crate::trs::{Term, are_compatible};

/// The most compositions in one step. Past it, the paths so far are brought together in a point.
const MOST_COMPOSITIONS: usize = 1000;
/// The most patterns that the failure of one strategy is taken to rule out.
const MOST_EXCLUDED: usize = 24;

impl CallGraph<'_> {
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
        let mut results: Vec<Path> = Vec::new();
        match &self.plan.nodes[node].op {
            Op::Id => paths,
            Op::Fail => results,
            Op::Jump(edge)
            | Op::First(edge)
            | Op::Snapshot(edge)
            | Op::Spend(edge)
            | Op::Imported { body: edge, .. }
            | Op::Hosting { body: edge, .. } => self.flow(edge.node, paths),
            Op::Bind { arguments, body, .. } => {
                for (code, _) in arguments {
                    for &function in self.terms.program.facts(*code).calls.values() {
                        self.call_on_anything(paths.clone(), function);
                    }
                }
                self.flow(body.node, paths)
            }
            Op::Rule(_) => self.fire(Source::Node(node), &paths),
            Op::Sequence(steps) => {
                for step in steps {
                    paths = self.flow(step.node, paths);
                }
                paths
            }
            Op::Cases(cases, otherwise) => {
                for case in cases {
                    let held = self.flow(case.condition.node, paths.clone());
                    for then in &case.then {
                        results.append(&mut self.flow(then.node, held.clone()));
                    }
                    paths = self.failing(&case.condition, paths);
                }
                results.append(&mut self.flow(otherwise.node, paths));
                results
            }
            op @ (Op::Union(_) | Op::Switch(_) | Op::Hosted { .. }) => {
                for next in op.successors() {
                    results.append(&mut self.flow(next, paths.clone()));
                }
                results
            }
            Op::Test(inner) => {
                for path in paths {
                    if !self.flow(inner.node, vec![path.clone()]).is_empty() {
                        results.push(path);
                    }
                }
                results
            }
            Op::Changed(inner) => self.changed(node, inner, paths),
            Op::Reachable(step) => {
                let next = self.flow(step.node, paths);
                self.flow(node, next)
            }
            Op::Order(_, arms) => {
                let mut nodes: Vec<NodeId> = Vec::new();
                for arm in arms.values() {
                    nodes.push(arm.node);
                }
                self.evaluate(node, &nodes, paths);
                results
            }
            Op::Walk(walk) => self.walk(node, walk, paths),
        }
    }

    fn call_on_anything(&mut self, mut paths: Vec<Path>, function: FunctionId) {
        let arguments = self.arguments(START, function).case.right;
        for path in &mut paths {
            path.case.right = arguments.clone();
        }
        self.call(paths, Source::Function(function), &Context::default());
    }

    fn changed(&mut self, node: NodeId, inner: &Edge, paths: Vec<Path>) -> Vec<Path> {
        let points = self.names.len();
        let mut unfired = paths.clone();
        for path in &mut unfired {
            path.has_fired = false;
        }
        let mut results: Vec<Path> = Vec::new();
        for path in self.flow(inner.node, unfired) {
            // A path from a new point does not know what fired before that.
            if path.from >= points {
                return self.out_of_sight(node, paths);
            }
            if path.has_fired {
                results.push(path);
            }
        }
        results
    }

    /// The paths after the node, of which it is known only what rules it may use.
    pub(super) fn out_of_sight(&mut self, node: NodeId, paths: Vec<Path>) -> Vec<Path> {
        let effects = self.plan.nodes[node].effects;
        if !effects.changes {
            return if effects.keeps { paths } else { Vec::new() };
        }
        let source = Source::Node(node);
        let context =
            Context { sources: Set::of(source), firing: (!effects.keeps).then_some(source) };
        self.cut(paths, &context, &self.shape_of(node))
    }

    /// Ends the paths in a new point, and starts one from there.
    pub(super) fn cut(&mut self, paths: Vec<Path>, context: &Context, shape: &Shape) -> Vec<Path> {
        let Some(first) = paths.first() else { return paths };
        let to = self.new_point(self.names[first.from].clone());
        self.add_hops(paths, to, context);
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
        if !self.budget.spend(1) || !are_compatible(&first.right, &second.left) {
            return None;
        }
        let sizes = first.left.size() + first.right.size() + second.right.size();
        if !self.budget.spend(10 * sizes * (1 + first.excluded.len() + second.excluded.len())) {
            return None;
        }
        // Exclusions are compared by unification too.
        if self.terms.is_joined(&first.left, self.lists)
            || self.terms.is_joined(&second.left, self.lists)
        {
            let bare = |case: &Case| Case { excluded: Vec::new(), ..case.clone() };
            return self.terms.compose(&bare(first), &bare(second));
        }
        self.terms.compose(first, second)
    }

    /// Those of the paths that can go on by the case, having done so.
    pub(super) fn extend(&mut self, paths: &[Path], case: &Case, arms: &[Rc<str>]) -> Vec<Path> {
        let mut extended: Vec<Path> = Vec::new();
        for path in paths {
            let Some(case) = self.compose(&path.case, case) else { continue };
            let mut longer = Path { case, arms: path.arms.clone(), ..*path };
            longer.arms.extend_from_slice(arms);
            extended.push(longer);
        }
        extended
    }

    pub(super) fn make_calls(&mut self, source: Source, paths: &[Path]) {
        for (callee, step) in &self.body(source).calls {
            let calls = self.extend(paths, &step.case, &step.arms);
            match *callee {
                Routine::Function(id) => self.call(calls, Source::Function(id), &step.context),
                Routine::Node(node) if step.context.sources.is_empty() => {
                    self.flow(node, calls);
                }
                Routine::Node(node) => self.call(calls, Source::Node(node), &step.context),
            }
        }
    }

    pub(super) fn fire(&mut self, source: Source, paths: &[Path]) -> Vec<Path> {
        let (Source::Node(node) | Source::Unordered(node)) = source else { return Vec::new() };
        let body = self.body(source);
        let shape = self.shape_of(node);
        let paths = self.composable(paths, body.results.len(), &shape);
        self.make_calls(source, &paths);
        let mut results: Vec<Path> = Vec::new();
        for step in &body.results {
            let mut fired = self.extend(&paths, &step.case, &step.arms);
            for path in &mut fired {
                path.has_fired = true;
            }
            if !step.context.sources.is_empty() {
                fired = self.cut(fired, &step.context, &shape);
            }
            results.append(&mut fired);
        }
        results
    }

    /// Those of the paths on which the edge may fail, less the terms on which it cannot.
    fn failing(&mut self, edge: &Edge, paths: Vec<Path>) -> Vec<Path> {
        let mut failing: Vec<Path> = Vec::new();
        if !self.plan.effects(edge).fails {
            return failing;
        }
        let mut failure = self.any_term(START, &self.shape_of(edge.node)).case;
        self.add_accepted(edge, &mut failure.excluded);
        if failure.excluded.is_empty() || failure.excluded.len() > MOST_EXCLUDED {
            return paths;
        }
        for path in paths {
            if !self.is_comparable(&path.case.right) {
                failing.push(path);
            } else if let Some(case) = self.compose(&path.case, &failure) {
                failing.push(Path { case, ..path });
            }
        }
        failing
    }

    /// Adds patterns on whose instances the edge does not fail.
    fn add_accepted(&mut self, edge: &Edge, patterns: &mut Vec<Term>) {
        let plan = self.plan;
        let never_fail = |edges: &[Edge]| edges.iter().all(|edge| !plan.effects(edge).fails);
        let mut parts: Vec<&Edge> = Vec::new();
        match plan.op(edge) {
            _ if self.heads.contains(&edge.node) => {}
            Op::Rule(rule) => {
                let arms = &self.terms.program.rules[rule.rule].arms;
                for &arm in &rule.arms {
                    for case in &self.terms.read(&arms[arm], self.lists).cases {
                        if self.terms.is_sure(case, self.lists) {
                            patterns.push(case.left.clone());
                        }
                    }
                }
            }
            Op::Sequence(steps) if never_fail(&steps[1..]) => parts.push(&steps[0]),
            Op::Cases(cases, otherwise) if cases.iter().all(|case| never_fail(&case.then)) => {
                for case in cases {
                    parts.push(&case.condition);
                }
                parts.push(otherwise);
            }
            op @ (Op::Union(_)
            | Op::First(_)
            | Op::Test(_)
            | Op::Bind { .. }
            | Op::Imported { .. }) => parts = op.edges(),
            _ => {}
        }
        for part in parts {
            limits::deeper(|| self.add_accepted(part, patterns));
        }
    }
}
