//! From ordered rows, of which the first that applies is taken, to rules that do not overlap.

use super::goals::Task;
use super::{Flat, Flattener};
use crate::limits;
use crate::trs::{Bindings, SymbolId, Term};

pub struct Row<'p> {
    /// Linear.
    pub patterns: Vec<Term>,
    pub body: Body<'p>,
}

pub enum Body<'p> {
    Term(Term),
    /// It may yet pass to the rows below.
    Task(Task<'p>),
}

/// The most general common instance of two linear patterns. `bound` gains the variables of `pattern`.
fn meet(domain: &Term, pattern: &Term, bound: &mut Bindings) -> Option<Term> {
    match (domain, pattern) {
        (_, Term::Variable(variable)) => {
            bound.insert(*variable, domain.clone());
            Some(domain.clone())
        }
        (Term::Variable(_), _) => Some(pattern.clone()),
        _ => {
            let symbol = domain.symbol().filter(|_| domain.symbol() == pattern.symbol())?;
            let pairs = domain.arguments().iter().zip(pattern.arguments());
            let arguments =
                pairs.map(|(domain, pattern)| limits::deeper(|| meet(domain, pattern, bound)));
            Some(Term::apply(symbol, arguments.collect::<Option<Vec<Term>>>()?))
        }
    }
}

fn instance(term: &Term, bound: &Bindings) -> Term {
    term.substitute(&|variable| bound.get(&variable).cloned())
}

impl<'p> Flattener<'p> {
    /// Gives `symbol` its rules. `domain` has a variable for each argument.
    pub(super) fn define(
        &mut self,
        symbol: SymbolId,
        domain: Vec<Term>,
        rows: Vec<Row<'p>>,
    ) -> Flat<()> {
        let mut below: Vec<(Vec<Term>, Term)> = Vec::new();
        for Row { patterns, body } in rows.into_iter().rev() {
            let right = match body {
                Body::Term(term) => term,
                Body::Task(task) => {
                    let failure = if task.can_fail() {
                        Some(self.passing_on(symbol, &patterns, &below)?)
                    } else {
                        None
                    };
                    self.solve(task, failure.as_ref())?
                }
            };
            below.insert(0, (patterns, right));
        }
        self.disjoint_rules(symbol, domain, &below)
    }

    /// What becomes of arguments that match `patterns`, if that row does not apply after all.
    fn passing_on(
        &mut self,
        symbol: SymbolId,
        patterns: &[Term],
        below: &[(Vec<Term>, Term)],
    ) -> Flat<Term> {
        let whole = |patterns: &[Term]| Term::apply(symbol, patterns.to_vec());
        let own = whole(patterns);
        let mut bound = Bindings::new();
        let first = below
            .iter()
            .find(|(other, _)| meet(&own, &whole(other), &mut Bindings::new()).is_some());
        if let Some((_, right)) = first.filter(|(other, _)| whole(other).matches(&own, &mut bound))
        {
            return Ok(instance(right, &bound));
        }
        let next = self.vocabulary.fresh("next", patterns.len());
        self.disjoint_rules(next, patterns.to_vec(), below)?;
        Ok(Term::apply(next, patterns.to_vec()))
    }

    fn disjoint_rules(
        &mut self,
        symbol: SymbolId,
        domain: Vec<Term>,
        rows: &[(Vec<Term>, Term)],
    ) -> Flat<()> {
        let mut remaining: Vec<Term> = vec![Term::apply(symbol, domain)];
        for (patterns, right) in rows {
            let pattern = Term::apply(symbol, patterns.clone());
            for domain in std::mem::take(&mut remaining) {
                let mut bound = Bindings::new();
                if let Some(left) = meet(&domain, &pattern, &mut bound) {
                    self.rule(&left, &instance(right, &bound))?;
                }
                remaining.extend(self.subtract(&domain, &pattern)?);
            }
        }
        Ok(())
    }

    /// Disjoint patterns for what matches `domain` but not `pattern`.
    pub(super) fn subtract(&mut self, domain: &Term, pattern: &Term) -> Flat<Vec<Term>> {
        if meet(domain, pattern, &mut Bindings::new()).is_none() {
            return Ok(vec![domain.clone()]);
        }
        let mut rest: Vec<Term> = Vec::new();
        match (domain, pattern) {
            (_, Term::Variable(_)) => {}
            (Term::Variable(variable), _) => {
                for case in self.cases(*variable) {
                    rest.extend(self.subtract(&case, pattern)?);
                }
            }
            (Term::Apply(application), _) => {
                let mut arguments = application.arguments.clone();
                for (place, pattern) in pattern.arguments().iter().enumerate() {
                    let own = arguments[place].clone();
                    for part in limits::deeper(|| self.subtract(&own, pattern))? {
                        arguments[place] = part;
                        rest.push(Term::apply(application.symbol, arguments.clone()));
                    }
                    arguments[place] = meet(&own, pattern, &mut Bindings::new()).unwrap_or(own);
                }
            }
        }
        self.charge(rest.len())?;
        Ok(rest)
    }
}
