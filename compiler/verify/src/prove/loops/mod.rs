//! Looks for a term on which something runs for ever, by narrowing. Only a replayed loop is reported.

mod anywhere;
mod simulate;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::rc::Rc;

use super::Subject;
use crate::budget::Budget;
use crate::interp::{Argument, Halt, Interpreter, Value};
use crate::ir::{Program, Shape};
use crate::plan::{Op, Plan};
use crate::sorted::Set;
use crate::symbolic::{Head, Lists, Range, Terms};
use crate::trs::{Bindings, Rule, Term};
use simulate::{Callee, Simulator, Stop};

/// The steps of one simulation, and of the replay, which goes round such a loop many times.
const SIMULATED_STEPS: u64 = 5_000;
const REPLAYED_STEPS: usize = 6_000;

/// The term, in the language. Unless `is_thorough`, loops that need a particular context are missed.
pub fn find(
    program: &Program,
    plan: &Plan,
    subject: Subject,
    is_thorough: bool,
    budget: &Budget<'_>,
) -> Option<String> {
    Finder::new(&mut Terms::new(program), plan).find(subject, is_thorough, budget)
}

pub struct Finder<'f, 'p> {
    simulator: Simulator<'f, 'p>,
}

impl<'f, 'p> Finder<'f, 'p> {
    pub fn new(terms: &'f mut Terms<'p>, plan: &'f Plan) -> Finder<'f, 'p> {
        Finder { simulator: Simulator::new(terms, plan) }
    }

    pub fn find(
        &mut self,
        subject: Subject,
        is_thorough: bool,
        budget: &Budget<'_>,
    ) -> Option<String> {
        let program = self.simulator.terms.program;
        let plan = self.simulator.plan;
        match subject {
            Subject::Function(id) => self.search(
                subject,
                Callee::Function(id),
                &Shape::Tuple(program.functions[id].parameters.clone()),
                is_thorough,
                budget,
            ),
            Subject::Rewriting(id) => anywhere::find(
                self.simulator.terms,
                super::rule_of(program, id)?,
                &budget.part(budget.left() / 2),
            )
            .or_else(|| self.find(Subject::Strategy(id), is_thorough, budget)),
            Subject::Strategy(id) => plan.entries_of(id).find_map(|(sort, edge)| {
                let part = budget.part(budget.left() / program.definitions[id].sorts.len() as u64);
                self.search(
                    subject,
                    Callee::Node(edge.node),
                    &Shape::Sort(sort),
                    is_thorough,
                    &part,
                )
            }),
        }
    }

    /// Any term, and what the rules match.
    fn seeds(&mut self, callee: Callee, shape: &Shape, budget: &Budget<'_>) -> Vec<Term> {
        let terms = &mut *self.simulator.terms;
        let plan = self.simulator.plan;
        let any = terms.variable("_", shape);
        let program = terms.program;
        let Callee::Node(node) = callee else {
            return any.variables().flat_map(|variable| terms.split(variable, None).0).collect();
        };
        let rules = plan.reachable([node]).into_iter().filter_map(|node| {
            if let Op::Rule(rule) = &plan.nodes[node].op { Some(rule) } else { None }
        });
        let arms = rules
            .flat_map(|rule| rule.arms.iter().map(|&arm| &program.rules[rule.rule].arms[arm]))
            .filter(|arm| arm.subject.core() == shape);
        let cases = arms
            .take_while(|_| budget.spend(5))
            .flat_map(|arm| terms.read(arm, Lists::Linked).cases.clone());
        cases.filter(|case| case.is_exact).map(|case| case.left).chain([any]).collect()
    }

    fn search(
        &mut self,
        subject: Subject,
        callee: Callee,
        shape: &Shape,
        is_thorough: bool,
        budget: &Budget<'_>,
    ) -> Option<String> {
        let mut all: Vec<Term> = Vec::new();
        let mut queue: BinaryHeap<Reverse<(usize, usize)>> = BinaryHeap::new();
        let mut seen: HashSet<(Term, Vec<Range>)> = HashSet::new();
        let mut new = self.seeds(callee, shape, budget);
        let mut splits = 0;
        loop {
            for term in new.drain(..) {
                let ranges = term
                    .variables()
                    .map(|variable| self.simulator.terms.variables[variable].range)
                    .collect();
                if !budget.spend(5 * term.size()) {
                    return None;
                }
                if seen.insert((
                    Rule { left: term.clone(), right: term.clone() }.renumbered().left,
                    ranges,
                )) {
                    queue.push(Reverse((term.size() + splits, all.len())));
                    all.push(term);
                }
            }
            let Reverse((cost, index)) = queue.pop()?;
            let term = self.simulator.terms.renamed(&all[index]);
            splits = cost + 1 - term.size();
            let instances = match self.simulator.start(callee, &term, &budget.part(SIMULATED_STEPS))
            {
                Err(Stop::Loops) => match self.replayed(subject, &term, shape, budget) {
                    Some(witness) => return Some(witness),
                    None => self.past_assumptions(),
                },
                Err(Stop::Needs(variable, pattern)) => self.values(variable, pattern.as_ref()),
                Err(Stop::Compares(left, right)) => {
                    let apart = left
                        .variables()
                        .chain(right.variables())
                        .next()
                        .map(|variable| self.values(variable, None));
                    self.simulator
                        .terms
                        .unify(&left, &right)
                        .into_iter()
                        .chain(apart.into_iter().flatten())
                        .collect()
                }
                Ok(()) | Err(Stop::Unknown) if is_thorough => self.past_assumptions(),
                Ok(()) | Err(Stop::Unknown) => Vec::new(),
            };
            if !budget.spend(10) {
                return None;
            }
            new.extend(instances.iter().map(|bound| term.instance(bound)));
        }
    }

    fn past_assumptions(&mut self) -> Vec<Bindings> {
        let variables: Set<usize> =
            self.simulator.assumed.iter().map(|(_, variable)| *variable).collect();
        variables.into_iter().flat_map(|variable| self.values(variable, None)).collect()
    }

    /// Some inside the pattern and some outside it.
    fn values(&mut self, variable: usize, pattern: Option<&Term>) -> Vec<Bindings> {
        let terms = &mut *self.simulator.terms;
        let (mut values, is_whole) = terms.split(variable, pattern);
        values.extend(
            pattern
                .filter(|pattern| !pattern.arguments().is_empty() && !terms.is_ranged(pattern))
                .map(|pattern| terms.renamed(pattern)),
        );
        if !is_whole {
            values.extend(
                terms.samples(variable).into_iter().filter(|value| value.symbol().is_some()),
            );
        }
        values.into_iter().map(|value| Bindings::of(variable, value)).collect()
    }

    /// Fills in the variables as the simulation has assumed them, and has the interpreter run out of steps.
    fn replayed(
        &mut self,
        subject: Subject,
        term: &Term,
        shape: &Shape,
        budget: &Budget<'_>,
    ) -> Option<String> {
        let variables: Set<usize> =
            self.simulator.assumed.iter().map(|(_, variable)| *variable).collect();
        let bound = variables
            .into_iter()
            .map(|variable| Some((variable, self.simulator.sample(variable, budget)?)))
            .collect::<Option<Bindings>>()?;
        let terms = &mut *self.simulator.terms;
        let witness = terms.ground(&term.instance(&bound))?;
        let value = terms.value(&witness, shape)?;
        let mut interpreter = Interpreter::new(terms.program, REPLAYED_STEPS, REPLAYED_STEPS * 10);
        budget.spend(REPLAYED_STEPS);
        let (halt, shown) = match subject {
            Subject::Function(id) => (
                interpreter.call(id, value.parts().to_vec()).err(),
                terms.apply(Head::Function(id), witness.arguments().to_vec()),
            ),
            Subject::Strategy(id) | Subject::Rewriting(id) => {
                let arguments: Vec<Argument> = terms.program.definitions[id]
                    .parameters
                    .iter()
                    .map(|_| Rc::new(Value::Tuple(Vec::new()).into()))
                    .collect();
                (interpreter.results(id, &arguments, &value, &mut |_, _| Ok(false)).err(), witness)
            }
        };
        (halt == Some(Halt::OverBudget)).then(|| terms.text(&shown))
    }
}
