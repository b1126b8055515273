//! What arms do, and the rewrite steps that make up a context.

use std::rc::Rc;

use super::call_graph::{Body, CallGraph, Context, Path, START, Source, Step, Work};
use crate::collect::CollectVec;
use crate::ir::{Arm, FunctionId};
use crate::plan::{ClauseEdges, NodeId, Op};
use crate::prove::subject::Routine;
use crate::sorted::Set;
use crate::symbolic::{Callee, Case, Meaning};
use crate::trs::Term;

/// The node that applies the strategy of each clause.
type ClauseNode<'c> = &'c dyn Fn(usize) -> NodeId;

fn step_without_context(case: Case, arms: Vec<Rc<str>>, is_by_value: bool) -> Step {
    Step { case, arms, context: Context::default(), is_by_value }
}

impl<'c> CallGraph<'c> {
    pub(super) fn body(&mut self, source: Source) -> Rc<Body> {
        if !self.bodies.contains_key(&source) {
            let body = Rc::new(self.read(source).unwrap_or_default());
            self.bodies.insert(source, body);
        }
        self.bodies[&source].clone()
    }

    fn read(&mut self, source: Source) -> Option<Body> {
        let program = self.terms.program;
        let plan = self.plan;
        match source {
            Source::Function(id) => {
                let function = &program.functions[id];
                let chosen: Vec<usize> = (0..function.arms.len()).collect_vec();
                let name = function.name.to_string();
                let clauses = plan.functions.get(&id)?;
                Some(self.read_arms(source, &name, &function.arms, &chosen, clauses, true))
            }
            Source::Node(node) | Source::Unordered(node) => {
                let Op::Rule(own) = &plan.nodes[node].op else { return None };
                let rule = &program.rules[own.rule];
                let is_ordered = !own.is_nondet && source == Source::Node(node);
                Some(self.read_arms(
                    source,
                    &rule.name,
                    &rule.arms,
                    &own.arms,
                    &own.clauses,
                    is_ordered,
                ))
            }
            Source::Selector(_) => None,
        }
    }

    fn read_arms(
        &mut self,
        source: Source,
        name: &str,
        all: &'c [Arm],
        chosen: &[usize],
        clauses: &ClauseEdges,
        is_ordered: bool,
    ) -> Body {
        let mut arms: Vec<&Arm> = Vec::new();
        for &index in chosen {
            arms.push(&all[index]);
        }
        let mut body = Body::default();
        for (place, reading) in
            self.terms.read_all(&arms, is_ordered, self.lists).iter().enumerate()
        {
            let name: Rc<str> = arms[place].describe(name).into();
            let clause = |at: usize| clauses[&(chosen[place], at)].node;
            let step = |case: &Case| {
                let is_by_value = matches!(source, Source::Function(_));
                let mut step = step_without_context(case.clone(), vec![name.clone()], is_by_value);
                step.case.right =
                    self.without_strategies(&case.right, &clause, true, &mut step.context);
                step
            };
            for case in &reading.cases {
                body.results.push(step(case));
            }
            for (callee, case) in &reading.calls {
                let callee = match *callee {
                    Callee::Function(id) => Routine::Function(id),
                    Callee::Clause(at) => Routine::Node(clause(at)),
                };
                body.calls.push((callee, step(case)));
            }
        }
        body
    }

    /// A strategy's result counts as its input, which the context may then rewrite. The term
    /// `is_kept` if no function around it could drop it.
    fn without_strategies(
        &self,
        term: &Term,
        clause: ClauseNode<'_>,
        is_kept: bool,
        context: &mut Context,
    ) -> Term {
        let Some(meaning) = self.terms.meaning(term) else { return term.clone() };
        let are_parts_kept = is_kept && !matches!(meaning, Meaning::Function(_) | Meaning::Part(_));
        let term = term.map_arguments(&mut |part| {
            self.without_strategies(part, clause, are_parts_kept, context)
        });
        match *meaning {
            Meaning::Function(id) => {
                context.sources.insert(Source::Function(id));
            }
            Meaning::Part(index) => {
                context.sources.insert(Source::Selector(index));
            }
            Meaning::Applied(at) => {
                let node = clause(at);
                context.sources.insert(Source::Node(node));
                if is_kept && !self.plan.nodes[node].effects.keeps {
                    context.firing.get_or_insert(Source::Node(node));
                }
                return term.arguments()[0].clone();
            }
            _ => {}
        }
        term
    }

    /// Every step that can take part in the results of the sources.
    pub(super) fn steps_of(&mut self, mut pending: Vec<Source>) -> Set<usize> {
        let mut steps: Set<usize> = Set::new();
        let mut seen: Set<Source> = Set::new();
        while let Some(source) = pending.pop() {
            if !seen.insert(source) {
                continue;
            }
            if !self.work.contains_key(&source) {
                let work = self.add_steps(source);
                self.work.insert(source, work);
            }
            steps.extend(self.work[&source].steps.clone());
            pending.extend_from_slice(&self.work[&source].others);
        }
        self.budget.spend(steps.len() + seen.len());
        steps
    }

    fn add_steps(&mut self, source: Source) -> Work {
        let mut own: Vec<Step> = Vec::new();
        let mut others: Vec<Source> = Vec::new();
        match source {
            Source::Selector(index) => own.push(step_without_context(
                self.terms.selectors[index].clone(),
                Vec::new(),
                true,
            )),
            Source::Function(id) => own = self.function_steps(id),
            Source::Node(node) if !matches!(self.plan.nodes[node].op, Op::Rule(_)) => {
                let op = &self.plan.nodes[node].op;
                if let Some(paths) = self.at_the_root(node) {
                    for path in paths {
                        if path.has_fired {
                            own.push(step_without_context(path.case, path.arms, false));
                        }
                    }
                } else if !matches!(op, Op::Test(_)) {
                    for next in op.successors() {
                        others.push(Source::Node(next));
                    }
                }
            }
            Source::Node(_) | Source::Unordered(_) => own = self.body(source).results.clone(),
        }
        for step in &own {
            others.extend_from_slice(&step.context.sources);
        }
        let first = self.steps.len();
        self.steps.append(&mut own);
        Work { steps: first..self.steps.len(), others }
    }

    /// Each leads from a call of the function to its result.
    fn function_steps(&mut self, id: FunctionId) -> Vec<Step> {
        let start = self.arguments(START, id).case;
        let none = self.terms.program.functions[id]
            .is_partial()
            .then(|| self.terms.constant(Meaning::None));
        let mut results = self.body(Source::Function(id)).results.clone();
        if let Some(none) = none {
            results.push(step_without_context(
                Case::new(start.left.clone(), none),
                Vec::new(),
                true,
            ));
        }
        let mut steps: Vec<Step> = Vec::new();
        for step in results {
            let Some(mut case) = self.compose(&start, &step.case) else { continue };
            let mut as_call =
                |tuple: &Term| self.terms.apply(Meaning::Function(id), tuple.arguments().to_vec());
            case.left = as_call(&case.left);
            for pattern in &mut case.excluded {
                *pattern = as_call(pattern);
            }
            steps.push(Step { case, ..step });
        }
        steps
    }

    /// What a node does, as single steps, if it is made only of rules that apply at the root.
    fn at_the_root(&mut self, node: NodeId) -> Option<Vec<Path>> {
        let mut pending = vec![node];
        while let Some(part) = pending.pop() {
            let op = &self.plan.nodes[part].op;
            let has_calls =
                matches!(op, Op::Rule(_)) && !self.body(Source::Node(part)).calls.is_empty();
            if has_calls || self.heads.contains(&part) || matches!(op, Op::Walk(_)) {
                return None;
            }
            pending.append(&mut op.successors());
        }
        let start = self.any_term(START, &self.shape_of(node));
        let hops = self.hops.len();
        let points = self.names.len();
        let paths = self.flow(node, vec![start]);
        self.hops.truncate(hops);
        (self.names.len() == points).then_some(paths)
    }
}
