//! The classes of systems for which an evaluation order is known to find normal forms.
//!
//! A left-hand side is read with a hole, written Ω, for each variable. Transitivity is that of
//! Toyama, Smetsers, van Eekelen and Plasmeijer.

use strew_base::stack;

use crate::trs::classes::{inner_patterns, is_left_incompatible, is_prefix, order_by};
use crate::trs::{Term, are_compatible, has_overlap};

/// The most prefixes of one left-hand side that are tried for a transitive direction.
const PREFIXES: usize = 5000;
const OMEGA: Term = Term::Variable(0);

pub struct Classes {
    pub left_linear: bool,
    pub orthogonal: bool,
    pub left_normal: bool,
    /// In the order given.
    pub left_incompatible: bool,
    /// An order of the sides that is, if there is one.
    pub incompatible_order: Option<Vec<usize>>,
    /// Unknown if a side has too many prefixes.
    pub transitive: Option<bool>,
}

impl Classes {
    pub fn of(sides: &[Term]) -> Classes {
        let left_linear = sides.iter().all(Term::is_linear);
        let orthogonal =
            left_linear && sides.iter().all(|side| side.symbol().is_some()) && !has_overlap(sides);
        let left_normal = sides.iter().all(|side| {
            side.subterms()
                .skip_while(|term| term.symbol().is_some())
                .all(|term| term.symbol().is_none())
        });
        let has_order = orthogonal
            && inner_patterns(sides)
                .into_iter()
                .all(|(_, inner)| sides.iter().all(|side| is_left_incompatible(side, inner)));
        let incompatible_order = has_order
            .then(|| {
                order_by(sides.len(), &|first, later| {
                    is_left_incompatible(&sides[first], &sides[later])
                })
            })
            .flatten();
        let left_incompatible = incompatible_order.as_ref().is_some_and(|order| order.is_sorted());
        let transitive = if !orthogonal || incompatible_order.is_some() {
            Some(orthogonal)
        } else {
            is_transitive(sides)
        };
        Classes {
            left_linear,
            orthogonal,
            left_normal,
            left_incompatible,
            incompatible_order,
            transitive,
        }
    }

    /// The orders that are sure to find a normal form where there is one.
    pub fn normalising_orders(&self) -> Vec<&'static str> {
        let orders = [
            ("lazy", self.left_incompatible),
            ("outermost", self.orthogonal && self.left_normal),
            ("parallel_outermost", self.orthogonal),
            ("maximal", self.orthogonal),
        ];
        orders.into_iter().filter_map(|(name, holds)| holds.then_some(name)).collect()
    }
}

/// Whether each proper prefix of a side has an Ω that every pattern which it could be part of looks
/// at.
pub fn is_transitive(sides: &[Term]) -> Option<bool> {
    let patterns: Vec<&Term> =
        sides.iter().flat_map(Term::subterms).filter(|term| term.symbol().is_some()).collect();
    for side in sides {
        for prefix in prefixes(side)?
            .iter()
            .filter(|prefix| prefix.symbol().is_some() && !is_prefix(side, prefix))
        {
            let rivals: Vec<&Term> = patterns
                .iter()
                .copied()
                .filter(|pattern| are_compatible(prefix, pattern))
                .collect();
            if !has_direction(prefix, &rivals) {
                return Some(false);
            }
        }
    }
    Some(true)
}

fn has_direction(prefix: &Term, rivals: &[&Term]) -> bool {
    let below = |(index, argument): (usize, &Term)| {
        let rivals: Vec<&Term> = rivals.iter().map(|rival| &rival.arguments()[index]).collect();
        stack::deeper(|| has_direction(argument, &rivals))
    };
    rivals.iter().all(|rival| rival.symbol().is_some())
        && (prefix.symbol().is_none() || prefix.arguments().iter().enumerate().any(below))
}

fn prefixes(term: &Term) -> Option<Vec<Term>> {
    let Some(symbol) = term.symbol() else { return Some(vec![OMEGA]) };
    let mut rows: Vec<Vec<Term>> = vec![Vec::new()];
    for argument in term.arguments() {
        let own = stack::deeper(|| prefixes(argument))
            .filter(|own| own.len() * rows.len() <= PREFIXES)?;
        rows = rows
            .iter()
            .flat_map(|row| own.iter().map(move |last| row.iter().chain([last]).cloned().collect()))
            .collect();
    }
    Some(rows.into_iter().map(|row| Term::apply(symbol, row)).chain([OMEGA]).collect())
}
