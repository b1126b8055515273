//! Compares left-hand sides by which parts of a term they look at, for lazy evaluation.
//!
//! A variable looks at nothing, so here all variables are alike. Left-incompatibility is that of
//! Toyama, Smetsers, van Eekelen and Plasmeijer.

use strew_base::collect::CollectVec;
use strew_base::sorted::Set;
use strew_base::stack;
use strew_base::terms::{SymbolId, Term};

/// Whether `left` is `right` with variables for some subterms.
pub fn is_prefix(left: &Term, right: &Term) -> bool {
    left.symbol().is_none()
        || left.symbol() == right.symbol() && first_excess(left, right).is_none()
}

/// The first pair of arguments in which that of `left` is no prefix of the other.
fn first_excess<'t>(left: &'t Term, right: &'t Term) -> Option<(&'t Term, &'t Term)> {
    left.arguments().iter().zip(right.arguments()).find(|(a, b)| !stack::deeper(|| is_prefix(a, b)))
}

/// Whether they differ at a point to the left of which `first` looks at nothing that `second` does
/// not.
pub fn is_left_incompatible(first: &Term, second: &Term) -> bool {
    match (first.symbol(), second.symbol()) {
        (None, _) | (_, None) => false,
        (a, b) if a != b => true,
        _ => first_excess(first, second)
            .is_some_and(|(a, b)| stack::deeper(|| is_left_incompatible(a, b))),
    }
}

/// The subterms that a side must be told apart from wherever it stands, with the side that has
/// each.
pub fn inner_patterns(sides: &[Term]) -> Vec<(usize, &Term)> {
    let mut roots: Set<SymbolId> = Set::new();
    for side in sides {
        roots.extend(side.symbol());
    }
    let mut found: Vec<(usize, &Term)> = Vec::new();
    for (index, side) in sides.iter().enumerate() {
        for part in side.subterms().skip(1) {
            if part.symbol().is_some_and(|symbol| roots.contains(&symbol)) {
                found.push((index, part));
            }
        }
    }
    found
}

/// An order of `0..count` in which each may precede all later ones, as near to their own as can be.
pub fn order_by(count: usize, may_precede: &dyn Fn(usize, usize) -> bool) -> Option<Vec<usize>> {
    let mut rest: Vec<usize> = (0..count).collect_vec();
    let mut order: Vec<usize> = Vec::new();
    while !rest.is_empty() {
        let may_lead =
            |&first: &usize| rest.iter().all(|&later| later == first || may_precede(first, later));
        let place = rest.iter().position(may_lead)?;
        order.push(rest.remove(place));
    }
    Some(order)
}
