//! What arms do, and the rewrite steps that make up a context.

use std::rc::Rc;

use super::{Chains, Context, Path, Source};
use crate::ir::{Arm, FunctionId, Shape};
use crate::limits;
use crate::plan::{ClauseEdges, NodeId, Op};
use crate::sorted::Set;
use crate::symbolic::{Callee, Case, Head, Reading};
use crate::trs::Term;

#[derive(Clone)]
pub(super) struct Step {
    pub case: Case,
    pub arms: Vec<Rc<str>>,
    /// What goes on to rewrite its right-hand side.
    pub context: Context,
    /// Whether it is applied innermost, as a function's arms are.
    pub is_by_value: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Function(FunctionId),
    Strategy(NodeId),
}

/// The arms of a rule or a function.
#[derive(Default)]
pub(super) struct Body {
    pub results: Vec<Step>,
    pub calls: Vec<(Target, Step)>,
}

impl<'c> Chains<'c> {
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
        let (name, arms, clauses, is_ordered): (String, Vec<(usize, &Arm)>, &ClauseEdges, bool) =
            match source {
                Source::Function(id) => (
                    program.functions[id].name.to_string(),
                    program.functions[id].arms.iter().enumerate().collect(),
                    plan.functions.get(&id)?,
                    true,
                ),
                Source::Node(node) | Source::Unordered(node) => {
                    let Op::Rule(own) = &plan.nodes[node].op else { return None };
                    let rule = &program.rules[own.rule];
                    (
                        rule.name.clone(),
                        own.arms.iter().map(|&index| (index, &rule.arms[index])).collect(),
                        &own.clauses,
                        !own.is_nondet && source == Source::Node(node),
                    )
                }
                Source::Selector(_) => return None,
            };
        let each = arms.iter().map(|(_, arm)| *arm);
        let readings: Vec<Reading> = if is_ordered {
            self.terms.read_in_order(each, self.lists)
        } else {
            each.map(|arm| (*self.terms.read(arm, self.lists)).clone()).collect()
        };
        let mut body = Body::default();
        for ((index, arm), reading) in arms.into_iter().zip(readings) {
            let name: Rc<str> = arm.describe(&name).into();
            let clause = |at: usize| clauses[&(index, at)].node;
            let mut step = |case: Case| {
                let mut context = Context::default();
                let right = self.without_strategies(&case.right, &clause, true, &mut context);
                Step {
                    case: Case { right, ..case },
                    arms: vec![name.clone()],
                    context,
                    is_by_value: matches!(source, Source::Function(_)),
                }
            };
            body.results.extend(reading.cases.into_iter().map(&mut step));
            let target = |callee: Callee| match callee {
                Callee::Function(id) => Target::Function(id),
                Callee::Clause(at) => Target::Strategy(clause(at)),
            };
            body.calls.extend(
                reading.calls.into_iter().map(|(callee, case)| (target(callee), step(case))),
            );
        }
        Some(body)
    }

    /// A strategy's result counts as its input, which the context may then rewrite.
    fn without_strategies(
        &self,
        term: &Term,
        clause: &dyn Fn(usize) -> NodeId,
        is_kept: bool,
        context: &mut Context,
    ) -> Term {
        let (Some(symbol), Some(head)) = (term.symbol(), self.terms.head(term)) else {
            return term.clone();
        };
        let is_dropping = matches!(head, Head::Function(_) | Head::Part(_));
        let mut parts: Vec<Term> = term
            .arguments()
            .iter()
            .map(|part| {
                limits::deeper(|| {
                    self.without_strategies(part, clause, is_kept && !is_dropping, context)
                })
            })
            .collect();
        match *head {
            Head::Function(id) => _ = context.sources.insert(Source::Function(id)),
            Head::Part(index) => _ = context.sources.insert(Source::Selector(index)),
            Head::Applied(at) => {
                context.sources.insert(Source::Node(clause(at)));
                context.firing =
                    context.firing.or((is_kept && !self.plan.nodes[clause(at)].effects.keeps)
                        .then(|| Source::Node(clause(at))));
                return parts.remove(0);
            }
            _ => {}
        }
        Term::apply(symbol, parts)
    }

    /// Every step that can take part in the results of the sources.
    pub(super) fn steps_of(&mut self, sources: impl IntoIterator<Item = Source>) -> Set<usize> {
        let mut steps: Set<usize> = Set::new();
        let mut seen: Set<Source> = Set::new();
        let mut pending = Vec::from_iter(sources);
        while let Some(source) = pending.pop() {
            if !self.parts.contains_key(&source) {
                let (own, mut others) = self.own_steps(source);
                others.extend(own.iter().flat_map(|step| step.context.sources.iter().copied()));
                self.parts.insert(
                    source,
                    ((self.steps.len()..self.steps.len() + own.len()).collect(), others),
                );
                self.steps.extend(own);
            }
            if seen.insert(source) {
                steps.add_all(&self.parts[&source].0);
                pending.extend(&self.parts[&source].1);
            }
        }
        self.budget.spend(steps.len() + seen.len());
        steps
    }

    fn own_steps(&mut self, source: Source) -> (Vec<Step>, Vec<Source>) {
        let plain = |case: Case, arms: Vec<Rc<str>>, is_by_value: bool| Step {
            case,
            arms,
            context: Context::default(),
            is_by_value,
        };
        match source {
            Source::Selector(index) => {
                (vec![plain(self.terms.selectors[index].clone(), Vec::new(), true)], Vec::new())
            }
            Source::Function(id) => {
                let start = self.arguments(0, id).case;
                let mut steps: Vec<Step> = Vec::new();
                let none = self.terms.program.functions[id].is_partial().then(|| {
                    plain(
                        Case::new(start.left.clone(), self.terms.apply(Head::None, Vec::new())),
                        Vec::new(),
                        true,
                    )
                });
                for step in self.body(source).results.iter().chain(&none) {
                    let Some(case) = self.compose(&start, &step.case) else { continue };
                    let mut as_call = |tuple: &Term| {
                        self.terms.apply(Head::Function(id), tuple.arguments().to_vec())
                    };
                    steps.push(Step {
                        case: Case {
                            left: as_call(&case.left),
                            excluded: case.excluded.iter().map(as_call).collect(),
                            ..case
                        },
                        ..step.clone()
                    });
                }
                (steps, Vec::new())
            }
            Source::Node(node) if !matches!(self.plan.nodes[node].op, Op::Rule(_)) => {
                let op = &self.plan.nodes[node].op;
                match self.at_the_root(node) {
                    Some(paths) => (
                        paths
                            .into_iter()
                            .filter(|path| path.has_fired)
                            .map(|path| plain(path.case, path.arms, false))
                            .collect(),
                        Vec::new(),
                    ),
                    None if matches!(op, Op::Test(_)) => (Vec::new(), Vec::new()),
                    None => (Vec::new(), op.successors().into_iter().map(Source::Node).collect()),
                }
            }
            Source::Node(_) | Source::Unordered(_) => {
                (self.body(source).results.clone(), Vec::new())
            }
        }
    }

    /// What a node does, as single steps, if it is made only of rules that apply at the root.
    fn at_the_root(&mut self, node: NodeId) -> Option<Vec<Path>> {
        let mut pending = vec![node];
        let plan = self.plan;
        while let Some(part) = pending.pop() {
            let op = &plan.nodes[part].op;
            let has_calls =
                matches!(op, Op::Rule(_)) && !self.body(Source::Node(part)).calls.is_empty();
            if !(!has_calls && !self.heads.contains(&part) && !matches!(op, Op::Walk(_))) {
                return None;
            }
            pending.extend(op.successors());
        }
        let start = self.any_term(0, &Shape::Sort(plan.nodes[node].sort));
        let before = (self.arcs.len(), self.names.len());
        let paths = self.flow(node, vec![start]);
        self.arcs.truncate(before.0);
        (self.names.len() == before.1).then_some(paths)
    }
}
