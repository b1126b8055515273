//! `lazy` over arms in an order that may evaluate what a result does not need.

use crate::diagnostics::Diagnostics;
use crate::ir::{Level, Lint, Order, OrderKind};
use crate::sorted::Map;
use crate::symbolic::{Lists, Meaning, Terms};
use crate::trs::classes::{inner_patterns, is_left_incompatible, is_prefix, order_by};
use crate::trs::{SymbolId, Term, are_compatible};

/// The most cases for one constructor that are compared with each other.
const MOST_COMPARED: usize = 200;

struct LeftSide {
    name: String,
    pattern: Term,
    /// The pattern without its literals, if those or a clause can make the arm pass a term on.
    evaluated: Option<Term>,
}

impl LeftSide {
    /// An arm that leaves some terms to a later one does no harm if it evaluates no more than that.
    fn may_precede(&self, later: &LeftSide) -> bool {
        is_left_incompatible(&self.pattern, &later.pattern)
            || self.evaluated.as_ref().is_some_and(|own| is_prefix(own, &later.pattern))
    }

    fn show(&self, terms: &Terms<'_>) -> String {
        format!("{} (`{}`)", self.name, terms.text(&self.pattern))
    }
}

pub fn lint(terms: &mut Terms<'_>, errors: &mut Diagnostics) {
    let program = terms.program;
    for order in program.orders.values() {
        let is_linted = order.block == program.own_block()
            && matches!(order.kind, OrderKind::Lazy | OrderKind::Head)
            && order.levels.of(Lint::LazyOrder) != Level::Allow;
        if !is_linted {
            continue;
        }
        let sides = sides(terms, order);
        let Some(conflict) = conflict(terms, &sides) else { continue };
        let name = &order.name;
        let message = format!(
            "`{name}` may miss a normal form, since its arms are not left-incompatible: {conflict}"
        );
        errors.lint(&order.levels, Lint::LazyOrder, name.span(), message);
    }
}

fn sides(terms: &mut Terms<'_>, order: &Order) -> Vec<LeftSide> {
    let program = terms.program;
    let mut sides: Vec<LeftSide> = Vec::new();
    for ((call, _), arm) in order.arms(program) {
        for case in &terms.read(arm, Lists::Linked).cases {
            let is_conditional = !terms.is_sure(case, Lists::Linked)
                || !terms.ranged_variables(&case.left).is_empty()
                || terms.mentions(&case.left, |own| matches!(own, Meaning::Literal(_)));
            sides.push(LeftSide {
                name: arm.describe(&program.rules[order.rules[call]].name),
                evaluated: is_conditional.then(|| without_literals(terms, &case.left)),
                pattern: case.left.clone(),
            });
        }
    }
    sides
}

fn without_literals(terms: &Terms<'_>, term: &Term) -> Term {
    match terms.meaning(term) {
        None | Some(Meaning::Literal(_)) => Term::Variable(0),
        Some(_) => term.map_arguments(&mut |part| without_literals(terms, part)),
    }
}

fn conflict(terms: &Terms<'_>, sides: &[LeftSide]) -> Option<String> {
    let mut by_root: Map<Option<SymbolId>, Vec<&LeftSide>> = Map::new();
    let mut patterns: Vec<Term> = Vec::new();
    for side in sides {
        if !side.pattern.is_linear() {
            return Some(format!("{} has a repeated variable", side.show(terms)));
        }
        by_root.get_or_default(side.pattern.symbol()).push(side);
        patterns.push(side.pattern.clone());
    }
    for group in by_root.values() {
        if group.len() > MOST_COMPARED {
            continue;
        }
        for (place, first) in group.iter().enumerate() {
            for later in &group[place + 1..] {
                if !first.may_precede(later) {
                    return Some(misordered(terms, first, later, group));
                }
            }
        }
    }
    for (outer, inner) in inner_patterns(&patterns) {
        for rival in &by_root[&inner.symbol()] {
            if !is_left_incompatible(&rival.pattern, inner) {
                return Some(format!(
                    "{} conflicts with the `{}` inside {}",
                    rival.show(terms),
                    terms.text(inner),
                    sides[outer].show(terms)
                ));
            }
        }
    }
    None
}

fn misordered(
    terms: &Terms<'_>,
    first: &LeftSide,
    later: &LeftSide,
    group: &[&LeftSide],
) -> String {
    if are_compatible(&first.pattern, &later.pattern) {
        return format!("{} and {} overlap", first.show(terms), later.show(terms));
    }
    // Arms that overlap keep their order, or the rule would mean something else.
    let may_precede = |a: usize, b: usize| {
        group[a].may_precede(group[b])
            && (a < b || !are_compatible(&group[a].pattern, &group[b].pattern))
    };
    let advice = match order_by(group.len(), &may_precede) {
        None => "no order of them is".to_owned(),
        Some(order) => {
            let mut names: Vec<String> = Vec::new();
            for place in order {
                names.push(group[place].name.clone());
            }
            format!("this order is: {}", names.join(", "))
        }
    };
    format!("{} evaluates what {} may not need; {advice}", first.show(terms), later.show(terms))
}
