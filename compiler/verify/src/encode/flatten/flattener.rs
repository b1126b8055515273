//! A plain system that is being written.

use crate::sorted::Set;
use strew_base::terms::{self, Answer, Space};

use super::vocabulary::{Role, Vocabulary, canonical};
use crate::ir::{FunctionId, Program, Shape};
use crate::trs::{Bindings, Rule, SymbolId, Term};

/// The system has grown past its limit.
pub struct TooLarge;

pub type Flat<T> = Result<T, TooLarge>;

pub struct Flattener<'p> {
    pub(super) program: &'p Program,
    pub(super) vocabulary: Vocabulary,
    /// The shape of each variable made so far.
    pub(super) variables: Vec<Shape>,
    /// Functions that have a symbol, but no rules yet.
    pub(super) pending: Vec<(FunctionId, SymbolId)>,
    /// What has been abstracted.
    pub(super) notes: Set<&'static str>,
    /// Patterns made so far, which the limit also counts.
    pub(super) work: usize,
    pub(super) most_rules: usize,
}

impl Flattener<'_> {
    pub(super) fn function(&mut self, id: FunctionId, name: &str) -> SymbolId {
        let arity = self.program.functions[id].parameters.len();
        let (symbol, is_new) = self.vocabulary.symbol(Role::Function(id), name, arity);
        self.pending.extend(is_new.then_some((id, symbol)));
        symbol
    }

    pub(super) fn define_pending(&mut self) -> Flat<()> {
        let mut done = 0;
        while let Some(&(function, symbol)) = self.pending.get(done) {
            self.define_function(function, symbol)?;
            done += 1;
        }
        Ok(())
    }

    pub(super) fn variable(&mut self, shape: &Shape) -> Term {
        self.variables.push(canonical(shape));
        Term::Variable(self.variables.len() - 1)
    }

    pub(super) fn charge(&mut self, patterns: usize) -> Flat<()> {
        self.work += patterns;
        let fits = self.vocabulary.system.rules.len() < self.most_rules
            && self.work < 20 * self.most_rules;
        if fits { Ok(()) } else { Err(TooLarge) }
    }

    /// Adds a rule. Success has no symbol of its own, so `x @ !⊥(_)` becomes one rule a
    /// constructor.
    pub(super) fn rule(&mut self, left: &Term, right: &Term) -> Flat<()> {
        self.charge(0)?;
        let success = Some(self.vocabulary.success());
        for part in left.subterms() {
            if part.symbol() == success
                && let [Term::Variable(open)] = *part.arguments()
            {
                for case in self.cases(open) {
                    self.rule(&left.with(open, &case), &right.with(open, &case))?;
                }
                return Ok(());
            }
        }
        let mut numbers = Bindings::new();
        for variable in left.variables() {
            numbers.get_or_insert(variable, Term::Variable(numbers.len()));
        }
        let system = &mut self.vocabulary.system;
        while system.variables.len() < numbers.len() {
            system.variables.push(format!("x{}", system.variables.len() + 1));
        }
        let left = finished(left, success, &numbers);
        let right = finished(right, success, &numbers);
        system.rules.push(Rule { left, right });
        Ok(())
    }

    /// One pattern for each way in which a variable's value can start.
    pub(super) fn cases(&mut self, variable: usize) -> Vec<Term> {
        let signature = self.vocabulary.signature(self.program, &self.variables[variable]);
        let mut cases: Vec<Term> = Vec::new();
        for (symbol, shapes) in signature {
            cases.push(Term::apply(symbol, self.variable_for_each(&shapes)));
        }
        cases
    }

    pub(super) fn variable_for_each(&mut self, shapes: &[Shape]) -> Vec<Term> {
        let mut variables: Vec<Term> = Vec::new();
        for shape in shapes {
            variables.push(self.variable(shape));
        }
        variables
    }
}

/// Every leaf is one of a few constants here, so every variable can be split.
impl Space for Flattener<'_> {
    type Pattern = Term;

    fn relate(&self, pattern: &Term, term: &Term) -> Answer {
        terms::relate(pattern, term, &|_| None)
    }

    fn split(&mut self, variable: usize, _: &[Term]) -> Option<Vec<Term>> {
        Some(self.cases(variable))
    }
}

/// Without the marks of success, and with its variables numbered afresh.
fn finished(term: &Term, success: Option<SymbolId>, numbers: &Bindings) -> Term {
    match term {
        Term::Variable(variable) => numbers[variable].clone(),
        _ if term.symbol() == success => finished(&term.arguments()[0], success, numbers),
        Term::Apply(_) => term.map_arguments(&mut |part| finished(part, success, numbers)),
    }
}
