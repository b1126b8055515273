//! Starts from general terms, and makes each more specific wherever its simulation cannot go on.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use super::anywhere;
use super::simulate::{Simulator, Stop};
use crate::budget::Budget;
use crate::hashed;
use crate::interp::{Argument, Halt, Interpreter, Value};
use crate::ir::Shape;
use crate::plan::{Op, Plan};
use crate::prove::subject::{Routine, Subject, rule_of};
use crate::symbolic::{Lists, Meaning, Range, Terms};
use crate::trs::{Bindings, Rule, Term};

/// The steps of one simulation, and of the replay, which goes round such a loop many times.
const SIMULATED_STEPS: u64 = 5_000;
const REPLAYED_STEPS: usize = 6_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Thoroughness {
    /// Misses the loops that need a particular term around the one that is rewritten.
    Quick,
    Thorough,
}

pub struct Finder<'f, 'p> {
    simulator: Simulator<'f, 'p>,
    thoroughness: Thoroughness,
}

/// The terms that are still to be simulated.
#[derive(Default)]
struct Candidates {
    all: Vec<Term>,
    /// The cost and place of each. A term costs its size, and one more for each split that led to
    /// it.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    seen: hashed::Set<(Term, Vec<Range>)>,
}

impl Candidates {
    /// A term that differs from an earlier one only in its variables' names is left out.
    fn add(&mut self, terms: &Terms<'_>, term: Term, splits: usize) {
        let mut ranges: Vec<Range> = Vec::new();
        for variable in term.variables() {
            ranges.push(terms.variables[variable].range);
        }
        let canonical = Rule { left: term.clone(), right: term.clone() }.renumbered().left;
        if self.seen.insert((canonical, ranges)) {
            self.queue.push(Reverse((term.size() + splits, self.all.len())));
            self.all.push(term);
        }
    }
}

impl<'f, 'p> Finder<'f, 'p> {
    pub fn new(
        terms: &'f mut Terms<'p>,
        plan: &'f Plan,
        thoroughness: Thoroughness,
    ) -> Finder<'f, 'p> {
        Finder { simulator: Simulator::new(terms, plan), thoroughness }
    }

    /// The term, in the language.
    pub fn find(&mut self, subject: Subject, budget: &Budget<'_>) -> Option<String> {
        let program = self.simulator.terms.program;
        // Such a pointer may well end what would be a loop.
        if program.storage.iter().any(|(_, storage)| storage.written.normalizes) {
            return None;
        }
        match subject {
            Subject::Function(id) => {
                let shape = Shape::Tuple(program.functions[id].parameters.clone());
                self.search(subject, Routine::Function(id), &shape, budget)
            }
            Subject::Rewriting(id) => {
                let rule = rule_of(program, id)?;
                anywhere::find(self.simulator.terms, rule, &budget.part(budget.left() / 2))
                    .or_else(|| self.find(Subject::Strategy(id), budget))
            }
            Subject::Strategy(id) => self.simulator.plan.entries_of(id).find_map(|(sort, edge)| {
                let part = budget.part(budget.left() / program.definitions[id].sorts.len() as u64);
                self.search(subject, Routine::Node(edge.node), &Shape::Sort(sort), &part)
            }),
        }
    }

    /// What the rules match, and any term.
    fn seeds(&mut self, routine: Routine, shape: &Shape, budget: &Budget<'_>) -> Vec<Term> {
        let terms = &mut *self.simulator.terms;
        let plan = self.simulator.plan;
        let any = terms.variable("_", shape);
        let Routine::Node(node) = routine else {
            return terms.split(terms.variables.len() - 1, None).values;
        };
        let mut seeds: Vec<Term> = Vec::new();
        for node in plan.reachable(vec![node]) {
            let Op::Rule(rule) = &plan.nodes[node].op else { continue };
            for &arm in &rule.arms {
                let arm = &terms.program.rules[rule.rule].arms[arm];
                if arm.subject.core() != shape || !budget.spend(5) {
                    continue;
                }
                for case in &terms.read(arm, Lists::Linked).cases {
                    if case.is_exact {
                        seeds.push(case.left.clone());
                    }
                }
            }
        }
        seeds.push(any);
        seeds
    }

    fn search(
        &mut self,
        subject: Subject,
        routine: Routine,
        shape: &Shape,
        budget: &Budget<'_>,
    ) -> Option<String> {
        let mut candidates = Candidates::default();
        let mut new = self.seeds(routine, shape, budget);
        let mut splits = 0;
        loop {
            for term in std::mem::take(&mut new) {
                if !budget.spend(5 * term.size()) {
                    return None;
                }
                candidates.add(self.simulator.terms, term, splits);
            }
            let Reverse((cost, index)) = candidates.queue.pop()?;
            let term = self.simulator.terms.renamed(&candidates.all[index]);
            splits = cost + 1 - term.size();
            let instances =
                match self.simulator.start(routine, &term, &budget.part(SIMULATED_STEPS)) {
                    Err(Stop::Loops) => match self.replayed(subject, &term, shape, budget) {
                        Some(witness) => return Some(witness),
                        None => self.past_assumptions(),
                    },
                    Err(Stop::Needs(variable, pattern)) => self.values(variable, pattern.as_ref()),
                    Err(Stop::Compares(left, right)) => self.equal_and_apart(&left, &right),
                    Ok(()) | Err(Stop::Unknown) => match self.thoroughness {
                        Thoroughness::Quick => Vec::new(),
                        Thoroughness::Thorough => self.past_assumptions(),
                    },
                };
            if !budget.spend(10) {
                return None;
            }
            for bound in &instances {
                new.push(term.instance(bound));
            }
        }
    }

    fn equal_and_apart(&mut self, left: &Term, right: &Term) -> Vec<Bindings> {
        let mut instances = match left.variables().next().or(right.variables().next()) {
            Some(variable) => self.values(variable, None),
            None => Vec::new(),
        };
        if let Some(equal) = self.simulator.terms.unify(left, right) {
            instances.insert(0, equal);
        }
        instances
    }

    /// Values for the variables that the simulation has passed over.
    fn past_assumptions(&mut self) -> Vec<Bindings> {
        let mut instances: Vec<Bindings> = Vec::new();
        for variable in self.simulator.assumed_variables() {
            instances.append(&mut self.values(variable, None));
        }
        instances
    }

    /// Some inside the pattern and some outside it.
    fn values(&mut self, variable: usize, pattern: Option<&Term>) -> Vec<Bindings> {
        let terms = &mut *self.simulator.terms;
        let mut split = terms.split(variable, pattern);
        if let Some(pattern) = pattern
            && !pattern.arguments().is_empty()
        {
            split.values.push(terms.renamed(pattern));
        }
        if !split.is_whole {
            for sample in terms.samples(variable) {
                if sample.symbol().is_some() {
                    split.values.push(sample);
                }
            }
        }
        let mut instances: Vec<Bindings> = Vec::new();
        for value in split.values {
            instances.push(Bindings::of(variable, value));
        }
        instances
    }

    /// Fills in the variables as the simulation has assumed them, and has the interpreter run out
    /// of steps.
    fn replayed(
        &mut self,
        subject: Subject,
        term: &Term,
        shape: &Shape,
        budget: &Budget<'_>,
    ) -> Option<String> {
        let mut bound = Bindings::new();
        for variable in self.simulator.assumed_variables() {
            bound.insert(variable, self.simulator.sample(variable, budget)?);
        }
        let terms = &mut *self.simulator.terms;
        let mut witness = terms.ground(&term.instance(&bound))?;
        let value = terms.value(&witness, shape)?;
        let mut interpreter = Interpreter::new(terms.program, REPLAYED_STEPS, REPLAYED_STEPS * 10);
        budget.spend(REPLAYED_STEPS);
        let halt = match subject {
            Subject::Function(id) => {
                witness = terms.apply(Meaning::Function(id), witness.arguments().to_vec());
                interpreter.call(id, value.parts().to_vec()).err()
            }
            Subject::Strategy(id) | Subject::Rewriting(id) => {
                let mut arguments: Vec<Argument> = Vec::new();
                for _ in &terms.program.definitions[id].parameters {
                    arguments.push(Rc::new(Value::Tuple(Vec::new()).into()));
                }
                interpreter.results(id, &arguments, &value, &mut |_, _| Ok(false)).err()
            }
        };
        (halt == Some(Halt::OverBudget)).then(|| terms.text(&witness))
    }
}
