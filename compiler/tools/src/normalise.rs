//! Leftmost-innermost rewriting, with the first rule that matches.

use std::collections::HashMap;

use crate::trs::{Bindings, Rule, SymbolId, System, Term};
use strew_base::stack;

/// Sees each step: the rule's place in the system, the values of its variables, and the position.
type Watch<'w> = &'w mut dyn FnMut(usize, &Bindings, &[usize]);

struct Normaliser<'n> {
    rules: HashMap<Option<SymbolId>, Vec<(usize, &'n Rule)>>,
    position: Vec<usize>,
    steps: usize,
    watch: Watch<'n>,
}

/// The normal form of `term`, unless that takes more than `steps` or goes too deep.
pub fn normalise<'n>(
    system: &'n System,
    term: &Term,
    steps: usize,
    watch: Watch<'n>,
) -> Option<Term> {
    let mut rules: HashMap<Option<SymbolId>, Vec<(usize, &Rule)>> = HashMap::new();
    for (index, rule) in system.rules.iter().enumerate() {
        rules.entry(rule.left.symbol()).or_default().push((index, rule));
    }
    let mut normaliser = Normaliser { rules, position: Vec::new(), steps, watch };
    normaliser.instance(term, Bindings::new(), stack::EVALUATION_DEPTH)
}

impl<'n> Normaliser<'n> {
    /// The values in `bound` are normal already.
    fn instance<'t>(
        &mut self,
        mut term: &'t Term,
        mut bound: Bindings,
        depth: usize,
    ) -> Option<Term>
    where
        'n: 't,
    {
        loop {
            let application = match term {
                Term::Variable(variable) => {
                    return Some(bound.get(variable).unwrap_or(term).clone());
                }
                Term::Apply(application) => application,
            };
            let arguments = application.arguments.iter().enumerate().map(|(index, term)| {
                self.position.push(index);
                let normal = self.instance(term, bound.clone(), depth.checked_sub(1)?);
                self.position.pop();
                normal
            });
            let redex = Term::apply(
                application.symbol,
                stack::deeper(|| arguments.collect::<Option<Vec<Term>>>())?,
            );
            let mut candidates = self.rules.get(&redex.symbol()).into_iter().flatten();
            let found = candidates.find(|(_, rule)| {
                bound.clear();
                rule.left.matches(&redex, &mut bound)
            });
            let Some(&(index, rule)) = found else { return Some(redex) };
            self.steps = self.steps.checked_sub(1)?;
            (self.watch)(index, &bound, &self.position);
            term = &rule.right;
        }
    }
}
