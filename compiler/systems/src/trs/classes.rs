//! The classes of systems for which an evaluation order is known to find normal forms.
//!
//! A left-hand side is read as an Ω-term: each variable is an Ω. Left-incompatibility and transitivity
//! are those of Toyama, Smetsers, van Eekelen and Plasmeijer.

use std::collections::BTreeSet;

use super::{SymbolId, Term, overlaps};
use strew_base::stack;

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

fn pairs<'t>(left: &'t Term, right: &'t Term) -> impl Iterator<Item = (&'t Term, &'t Term)> {
    left.arguments().iter().zip(right.arguments())
}

/// Whether `left` is `right` with Ω for some subterms.
pub fn is_prefix(left: &Term, right: &Term) -> bool {
    left.symbol().is_none()
        || left.symbol() == right.symbol()
            && pairs(left, right).all(|(a, b)| stack::deeper(|| is_prefix(a, b)))
}

/// Whether both are prefixes of one term.
pub fn are_compatible(left: &Term, right: &Term) -> bool {
    left.symbol().zip(right.symbol()).is_none_or(|(a, b)| {
        a == b && pairs(left, right).all(|(a, b)| stack::deeper(|| are_compatible(a, b)))
    })
}

/// Whether they differ at a point to the left of which `first` looks at nothing that `second` does not.
pub fn is_left_incompatible(first: &Term, second: &Term) -> bool {
    let differ_inside = || {
        pairs(first, second)
            .find(|(a, b)| !is_prefix(a, b))
            .is_some_and(|(a, b)| stack::deeper(|| is_left_incompatible(a, b)))
    };
    first.symbol().zip(second.symbol()).is_some_and(|(a, b)| a != b || differ_inside())
}

/// The subterms that a side must be told apart from wherever it stands, with the side that has each.
pub fn inner_patterns(sides: &[Term]) -> impl Iterator<Item = (usize, &Term)> {
    let roots: BTreeSet<Option<SymbolId>> = sides.iter().map(Term::symbol).collect();
    let inner = sides
        .iter()
        .enumerate()
        .flat_map(|(index, side)| side.subterms().skip(1).map(move |term| (index, term)));
    inner.filter(move |(_, term)| term.symbol().is_some() && roots.contains(&term.symbol()))
}

/// An order of `0..count` in which each may precede all later ones, as near to their own as can be.
pub fn order_by(count: usize, may_precede: impl Fn(usize, usize) -> bool) -> Option<Vec<usize>> {
    let mut rest: Vec<usize> = (0..count).collect();
    let next = |_| {
        let place = rest.iter().position(|&first| {
            rest.iter().all(|&later| later == first || may_precede(first, later))
        })?;
        Some(rest.remove(place))
    };
    (0..count).map(next).collect()
}

impl Classes {
    pub fn of(sides: &[Term]) -> Classes {
        let left_linear = sides.iter().all(Term::is_linear);
        let orthogonal = left_linear
            && sides.iter().all(|side| side.symbol().is_some())
            && overlaps(sides).next().is_none();
        let left_normal = sides.iter().all(|side| {
            side.subterms()
                .skip_while(|term| term.symbol().is_some())
                .all(|term| term.symbol().is_none())
        });
        let has_order = orthogonal
            && inner_patterns(sides)
                .all(|(_, inner)| sides.iter().all(|side| is_left_incompatible(side, inner)));
        let incompatible_order = has_order
            .then(|| {
                order_by(sides.len(), |first, later| {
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

/// Whether each proper prefix of a side has an Ω that every pattern which it could be part of looks at.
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
