//! `lazy` over arms in an order that may evaluate what a result does not need.

use crate::diagnostics::Diagnostics;
use crate::ir::{Level, Lint, Order, OrderKind};
use crate::sorted::Map;
use crate::symbolic::{Head, Lists, Terms};
use crate::trs::classes::{inner_patterns, is_left_incompatible, is_prefix, order_by};
use crate::trs::{SymbolId, Term, are_compatible};

/// The most cases for one constructor that are compared with each other.
const MOST_COMPARED: usize = 200;

struct Side {
    name: String,
    pattern: Term,
    /// The pattern without its literals, if those or a clause can make the arm pass a term on.
    evaluated: Option<Term>,
}

impl Side {
    /// An arm that leaves some terms to a later one does no harm if it evaluates no more than that.
    fn may_precede(&self, later: &Side) -> bool {
        is_left_incompatible(&self.pattern, &later.pattern)
            || self.evaluated.as_ref().is_some_and(|own| is_prefix(own, &later.pattern))
    }
}

fn without_literals(terms: &Terms<'_>, term: &Term) -> Term {
    match (term.symbol(), terms.head(term)) {
        (None, _) | (_, Some(Head::Literal(_))) => Term::Variable(0),
        (Some(symbol), _) => Term::apply(
            symbol,
            term.arguments().iter().map(|part| without_literals(terms, part)).collect(),
        ),
    }
}

pub fn lint(terms: &mut Terms<'_>, errors: &mut Diagnostics) {
    let program = terms.program;
    let is_linted = |order: &&Order| {
        order.block == program.own_block()
            && matches!(order.kind, OrderKind::Lazy | OrderKind::Head)
            && order.levels.of(Lint::LazyOrder) != Level::Allow
    };
    for order in program.orders.iter().map(|(_, order)| order).filter(is_linted) {
        let mut sides: Vec<Side> = Vec::new();
        for (place, arm) in order.arms(program) {
            for case in &terms.read(arm, Lists::Linked).cases {
                let is_conditional = !case.is_exact
                    || !case.excluded.is_empty()
                    || case.left.subterms().any(|term| {
                        terms.is_ranged(term) || matches!(terms.head(term), Some(Head::Literal(_)))
                    });
                let name = arm.describe(&program.rules[order.rules[place.0]].name);
                sides.push(Side {
                    name,
                    evaluated: is_conditional.then(|| without_literals(terms, &case.left)),
                    pattern: case.left.clone(),
                });
            }
        }
        if let Some(conflict) = conflict(terms, &sides) {
            errors.lint(&order.levels, Lint::LazyOrder, order.name.span(), format!("`{}` may miss a normal form, since its arms are not left-incompatible: {conflict}", order.name));
        }
    }
}

fn conflict(terms: &Terms<'_>, sides: &[Side]) -> Option<String> {
    let show = |side: &Side| format!("{} (`{}`)", side.name, terms.text(&side.pattern));
    if let Some(side) = sides.iter().find(|side| !side.pattern.is_linear()) {
        return Some(format!("{} has a repeated variable", show(side)));
    }
    let mut groups: Map<Option<SymbolId>, Vec<&Side>> = Map::new();
    for side in sides.iter() {
        groups.get_or_default(side.pattern.symbol()).push(side);
    }
    for group in groups.values().filter(|group| group.len() <= MOST_COMPARED) {
        let mut pairs = group
            .iter()
            .enumerate()
            .flat_map(|(index, first)| group[index + 1..].iter().map(move |later| (first, later)));
        let Some((first, later)) = pairs.find(|(first, later)| !first.may_precede(later)) else {
            continue;
        };
        if are_compatible(&first.pattern, &later.pattern) {
            return Some(format!("{} and {} overlap", show(first), show(later)));
        }
        // Arms that overlap keep their order, or the rule would mean something else.
        let may_precede = |a: usize, b: usize| {
            group[a].may_precede(group[b])
                && (a < b || !are_compatible(&group[a].pattern, &group[b].pattern))
        };
        let advice =
            order_by(group.len(), &may_precede).map_or("no order of them is".to_owned(), |order| {
                format!(
                    "this order is: {}",
                    order
                        .into_iter()
                        .map(|index| group[index].name.as_str())
                        .collect::<Vec<&str>>()
                        .join(", ")
                )
            });
        return Some(format!(
            "{} evaluates what {} may not need; {advice}",
            show(first),
            show(later)
        ));
    }
    let patterns: Vec<Term> = sides.iter().map(|side| side.pattern.clone()).collect();
    inner_patterns(&patterns).into_iter().find_map(|(outer, inner)| {
        let rival = groups[&inner.symbol()]
            .iter()
            .find(|side| !is_left_incompatible(&side.pattern, inner))?;
        Some(format!(
            "{} conflicts with the `{}` inside {}",
            show(rival),
            terms.text(inner),
            show(&sides[outer])
        ))
    })
}
