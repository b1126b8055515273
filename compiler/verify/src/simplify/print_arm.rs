//! A case as an arm. Ranges become a guard, and each excluded pattern a `where !..` clause.

use crate::sorted::Map;
use crate::symbolic::{Case, Side, Terms, range_of};
use crate::trs::{Bindings, Term};

/// Its variables get no name that is `taken`.
pub fn print_arm(terms: &Terms<'_>, case: &Case, taken: &[String]) -> String {
    let mut conditions: Vec<Bindings> = Vec::new();
    for excluded in &case.excluded {
        conditions.push(condition(terms, &case.left, excluded));
    }
    let names = variable_texts(terms, case, &conditions, taken);
    let name = |variable: usize| names[&variable].clone();
    let mut text = terms.write(&case.left, &name, Side::Left);

    let mut bounds: Vec<String> = Vec::new();
    for variable in case.left.variable_set() {
        let (low, high) = ends(terms, variable);
        if let Some(low) = low {
            bounds.push(format!("{} >= {low}", name(variable)));
        }
        if let Some(high) = high {
            bounds.push(format!("{} <= {high}", name(variable)));
        }
    }
    if !bounds.is_empty() {
        text += &format!(" if {}", bounds.join(" && "));
    }

    for condition in &conditions {
        let mut patterns: Vec<String> = Vec::new();
        let mut subjects: Vec<String> = Vec::new();
        for (&variable, pattern) in condition {
            patterns.push(terms.write(pattern, &name, Side::Left));
            subjects.push(name(variable));
        }
        text += &format!(" where !{} = {}", tuple(patterns), tuple(subjects));
    }
    format!("{text} => {}", terms.write(&case.right, &name, Side::Right))
}

fn tuple(mut parts: Vec<String>) -> String {
    if parts.len() == 1 { parts.remove(0) } else { format!("({})", parts.join(", ")) }
}

/// The ends of a variable's range that its type does not give.
fn ends(terms: &Terms<'_>, variable: usize) -> (Option<i128>, Option<i128>) {
    let (low, high) = terms.variables[variable].range;
    let whole = range_of(&terms.variables[variable].shape);
    ((low != whole.0).then_some(low), (high != whole.1).then_some(high))
}

/// The patterns that the variables of `left` would match, in an instance that is excluded.
fn condition(terms: &Terms<'_>, left: &Term, excluded: &Term) -> Bindings {
    let mut bound = Bindings::new();
    left.matches(excluded, &mut bound);
    // A variable that may be anything just names its value for the other patterns.
    let mut same = Bindings::new();
    let mut patterns = Bindings::new();
    for (&variable, value) in &bound {
        let own = Term::Variable(variable);
        if let Term::Variable(other) = value
            && !same.contains_key(other)
            && terms.range(value) == terms.range(&own)
        {
            same.insert(*other, own);
        } else {
            patterns.insert(variable, value.clone());
        }
    }
    for pattern in patterns.values_mut() {
        *pattern = pattern.instance(&same);
    }
    patterns
}

/// What is written for each variable: `_` if it is used once, and its range if only a condition has
/// it.
fn variable_texts(
    terms: &Terms<'_>,
    case: &Case,
    conditions: &[Bindings],
    taken: &[String],
) -> Map<usize, String> {
    let mut patterns = vec![&case.left];
    let mut uses: Map<usize, usize> = Map::new();
    for condition in conditions {
        for (&variable, pattern) in condition {
            *uses.get_or_default(variable) += 1;
            patterns.push(pattern);
        }
    }
    let mut texts = terms.names(&patterns, taken);
    patterns.push(&case.right);
    for term in patterns {
        for variable in term.variables() {
            *uses.get_or_default(variable) += 1;
        }
    }
    let in_left = case.left.variable_set();
    for (&variable, &count) in &uses {
        let (low, high) = ends(terms, variable);
        let start = low.map(|low| low.to_string()).unwrap_or_default();
        let end = high.map(|high| format!("={high}")).unwrap_or_default();
        let is_ranged = low.is_some() || high.is_some();
        let text = match (is_ranged, in_left.contains(&variable), count) {
            (false, _, 1) => "_".to_owned(),
            (true, false, 1) => format!("({start}..{end})"),
            (true, false, _) => format!("{} @ ({start}..{end})", texts[&variable]),
            _ => continue,
        };
        texts.insert(variable, text);
    }
    texts
}
