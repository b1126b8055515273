//! From ordered rows, of which the first that applies is taken, to rules that do not overlap.

use strew_base::terms::{self, Mode, Splitting};

use super::flattener::{Flat, Flattener, TooLarge};
use super::task::Task;

use crate::trs::{Bindings, Rule, SymbolId, Term, are_compatible, unify};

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

impl<'p> Flattener<'p> {
    /// Gives `symbol` its rules. `domain` has a variable for each argument.
    pub(super) fn define(
        &mut self,
        symbol: SymbolId,
        domain: Vec<Term>,
        mut rows: Vec<Row<'p>>,
    ) -> Flat<()> {
        // From the last row up, since a row needs to know what it passes on to.
        let mut below: Vec<Rule> = Vec::new();
        while let Some(Row { patterns, body }) = rows.pop() {
            let left = Term::apply(symbol, patterns);
            let right = match body {
                Body::Term(term) => term,
                Body::Task(task) => {
                    let failure =
                        if task.can_fail() { Some(self.passing_on(&left, &below)?) } else { None };
                    self.solve(task, failure.as_ref())?
                }
            };
            below.insert(0, Rule { left, right });
        }
        self.disjoint_rules(symbol, domain, &below)
    }

    /// What becomes of a call that matches `left`, if that row does not apply after all.
    fn passing_on(&mut self, left: &Term, below: &[Rule]) -> Flat<Term> {
        let mut bound = Bindings::new();
        if let Some(next) = below.iter().find(|row| are_compatible(left, &row.left))
            && next.left.matches(left, &mut bound)
        {
            return Ok(next.right.instance(&bound));
        }
        let patterns = left.arguments().to_vec();
        let next = self.vocabulary.fresh("next", patterns.len());
        self.disjoint_rules(next, patterns.clone(), below)?;
        Ok(Term::apply(next, patterns))
    }

    /// Gives `symbol` rules that do, on the instances of `domain`, what the first row that matches
    /// does.
    fn disjoint_rules(&mut self, symbol: SymbolId, domain: Vec<Term>, rows: &[Rule]) -> Flat<()> {
        // Unification needs it to share no variable with the rows.
        let domain = Term::apply(symbol, domain);
        let mut renaming = Bindings::new();
        for variable in domain.variables() {
            renaming.insert(variable, self.variable(&self.variables[variable].clone()));
        }
        let mut remaining = vec![domain.instance(&renaming)];
        for row in rows {
            let pattern = Term::apply(symbol, row.left.arguments().to_vec());
            for piece in &remaining {
                if are_compatible(piece, &pattern)
                    && let Some(bound) = unify(piece, &pattern)
                {
                    self.rule(&piece.instance(&bound), &row.right.instance(&bound))?;
                }
            }
            remaining = self.subtract(remaining, &pattern)?;
        }
        Ok(())
    }

    /// Disjoint patterns for what matches one of `pieces`, but not `pattern`.
    pub(super) fn subtract(&mut self, pieces: Vec<Term>, pattern: &Term) -> Flat<Vec<Term>> {
        let mode = Mode {
            splitting: Splitting::ByFirstPattern,
            most_pieces: self.most_rules,
            most_steps: usize::MAX,
        };
        let mut rest: Vec<Term> = Vec::new();
        for piece in pieces {
            if !are_compatible(&piece, pattern) {
                rest.push(piece);
                continue;
            }
            let mut difference = terms::subtract(self, &piece, std::slice::from_ref(pattern), mode);
            self.charge(difference.pieces.len())?;
            rest.append(&mut difference.pieces);
            if !difference.is_complete || rest.len() > self.most_rules {
                return Err(TooLarge);
            }
        }
        Ok(rest)
    }
}
