//! The checker's orders, each by its definition. A symbol that an order lacks orients nothing.

use std::collections::{BTreeMap, HashMap};

use super::super::proof::{Algebra, Entry, Filtered, Linear, Order, Problem};
use crate::trs::{Rule, SymbolId, Term};
use strew_base::stack::deeper;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Decrease {
    None,
    Weak,
    Strict,
}

fn graded(is_weak: bool, is_strict: bool) -> Decrease {
    [Decrease::None, Decrease::Weak, Decrease::Strict]
        [usize::from(is_weak) + usize::from(is_weak && is_strict)]
}

pub fn decrease(order: &Order, rule: &Rule) -> Decrease {
    let found = match order {
        Order::Algebra(algebra) => by_algebra(algebra, rule),
        Order::Path(filters) => filtered(filters, &rule.left)
            .zip(filtered(filters, &rule.right))
            .map(|(left, right)| by_path(&left, &right, &mut HashMap::new())),
        Order::KnuthBendix(symbols) => by_weight(symbols, &rule.left, &rule.right),
    };
    found.unwrap_or(Decrease::None)
}

/// Whether it is a well-founded order that respects the problem's lists.
pub fn is_admissible(order: &Order, problem: &Problem) -> bool {
    let Order::Algebra(algebra) = order else { return problem.lists.is_empty() };
    let (dimension, (zero, one)) = (algebra.dimension, units(algebra));
    algebra.functions.iter().all(|(symbol, Linear { coefficients, constant, deficit })| {
        let has_shape = dimension > 0
            && constant.len() == dimension
            && coefficients.iter().all(|matrix| matrix.len() == dimension * dimension);
        let is_sum = || {
            *deficit == 0
                && constant[0] == Some(0)
                && constant[1..].iter().all(|entry| *entry == zero)
                && coefficients.iter().all(|matrix| *matrix == identity(dimension, zero, one))
        };
        let is_natural = || coefficients.iter().flatten().chain(constant).all(Option::is_some);
        has_shape
            && constant[0].is_some()
            && (algebra.is_arctic || is_natural())
            && (*deficit == 0 || dimension == 1 && !algebra.is_arctic)
            && (!problem.sums.contains(symbol) || is_sum())
    })
}

/// Whether a strict decrease stays so in any context.
pub fn is_monotone(order: &Order) -> bool {
    match order {
        Order::Algebra(algebra) => {
            !algebra.is_arctic
                && algebra.functions.values().all(|own| {
                    own.deficit == 0 && own.coefficients.iter().all(|matrix| matrix[0] > Some(0))
                })
        }
        Order::Path(filters) => filters.values().all(|filter| match filter {
            Filtered::Argument(_, arity) => *arity == 1,
            Filtered::Symbol { arguments, .. } => {
                (0..arguments.len()).all(|index| arguments.contains(&Some(index)))
            }
        }),
        Order::KnuthBendix(_) => true,
    }
}

pub fn regards(order: &Order, symbol: SymbolId, argument: usize) -> bool {
    match order {
        Order::Algebra(algebra) => algebra
            .functions
            .get(&symbol)
            .and_then(|own| own.coefficients.get(argument))
            .is_none_or(|matrix| matrix.iter().any(|entry| *entry != units(algebra).0)),
        Order::Path(filters) => match filters.get(&symbol) {
            Some(Filtered::Argument(only, _)) => *only == argument,
            Some(Filtered::Symbol { arguments, .. }) => arguments.contains(&Some(argument)),
            None => true,
        },
        Order::KnuthBendix(_) => true,
    }
}

fn units(algebra: &Algebra) -> (Entry, Entry) {
    if algebra.is_arctic { (None, Some(0)) } else { (Some(0), Some(1)) }
}

fn identity<T: Copy>(dimension: usize, zero: T, one: T) -> Vec<T> {
    (0..dimension)
        .flat_map(|row| (0..dimension).map(move |column| if row == column { one } else { zero }))
        .collect()
}

/// A matrix for each variable, and under `None` the constant. Its entries may be negative.
type Bound = BTreeMap<Option<usize>, Vec<Option<i128>>>;

/// A bound on the term's value, from above or from below. Nothing if it overflows.
fn bound(algebra: &Algebra, term: &Term, is_upper: bool) -> Option<Bound> {
    let wide = |entries: &[Entry]| -> Vec<Option<i128>> {
        entries.iter().map(|entry| entry.map(i128::from)).collect()
    };
    let (dimension, (zero, one)) = (algebra.dimension, units(algebra));
    let Term::Apply(own) = term else {
        let least = wide(&[&[Some(0)], &vec![zero; dimension - 1][..]].concat());
        return Some(Bound::from([
            (term.variables().next(), wide(&identity(dimension, zero, one))),
            (None, least),
        ]));
    };
    let function = algebra
        .functions
        .get(&own.symbol)
        .filter(|function| function.coefficients.len() == own.arguments.len())?;
    let mut total = Bound::from([(None, wide(&function.constant))]);
    for (argument, matrix) in own.arguments.iter().zip(&function.coefficients) {
        for (key, part) in deeper(|| bound(algebra, argument, is_upper))? {
            let (columns, sums) = (
                part.len() / dimension,
                total.entry(key).or_insert_with(|| wide(&vec![zero; part.len()])),
            );
            for (row, inner, column) in (0..dimension * part.len())
                .map(|place| (place / part.len(), place % part.len() / columns, place % columns))
            {
                let (sum, factors) = (
                    &mut sums[row * columns + column],
                    matrix[row * dimension + inner]
                        .map(i128::from)
                        .zip(part[inner * columns + column]),
                );
                *sum = match factors {
                    None => *sum,
                    Some((a, b)) if algebra.is_arctic => Some(a.checked_add(b)?).max(*sum),
                    Some((a, b)) => Some(a.checked_mul(b)?.checked_add((*sum)?)?),
                };
            }
        }
    }
    let first = &mut total.get_mut(&None)?[0];
    *first = first
        .map(|value| value - i128::from(function.deficit))
        .map(|value| if is_upper { value.max(0) } else { value });
    Some(total)
}

fn by_algebra(algebra: &Algebra, rule: &Rule) -> Option<Decrease> {
    let (left, right, zero) = (
        bound(algebra, &rule.left, false)?,
        bound(algebra, &rule.right, true)?,
        units(algebra).0.map(i128::from),
    );
    let (mut is_weak, mut is_strict) = (true, true);
    for (key, entries) in &right {
        for (place, entry) in entries.iter().enumerate() {
            let own = left.get(key).map_or(zero, |entries| entries[place]);
            let must_fall = place < entries.len() / algebra.dimension
                && if algebra.is_arctic { entry.is_some() } else { key.is_none() };
            (is_weak, is_strict) =
                (is_weak && own >= *entry, is_strict && (!must_fall || own > *entry));
        }
    }
    Some(graded(is_weak, is_strict))
}

enum Path {
    Variable(usize),
    /// Below every term.
    Gap,
    Apply(u64, Vec<Path>),
}

fn filtered(filters: &BTreeMap<SymbolId, Filtered>, term: &Term) -> Option<Path> {
    let Term::Apply(own) = term else { return term.variables().next().map(Path::Variable) };
    let argument = |index: usize| deeper(|| filtered(filters, own.arguments.get(index)?));
    match filters.get(&own.symbol)? {
        Filtered::Argument(only, arity) => {
            argument(*only).filter(|_| *arity == own.arguments.len())
        }
        Filtered::Symbol { precedence, arguments } => {
            let arguments = arguments
                .iter()
                .map(|index| index.map_or(Some(Path::Gap), argument))
                .collect::<Option<Vec<Path>>>()?;
            (arguments.len() == own.arguments.len()).then_some(Path::Apply(*precedence, arguments))
        }
    }
}

/// All symbols are taken to have the same arity, with gaps at the end.
fn by_path(
    left: &Path,
    right: &Path,
    known: &mut HashMap<(*const Path, *const Path), Decrease>,
) -> Decrease {
    let (f, lefts) = match (left, right) {
        (Path::Apply(f, lefts), _) => (f, lefts),
        (Path::Variable(a), Path::Variable(b)) => return graded(a == b, false),
        _ => return graded(matches!(right, Path::Gap), false),
    };
    if let Some(&found) = known.get(&(left as *const Path, right as *const Path)) {
        return found;
    }
    let mut compare = |left: &Path, right: &Path| deeper(|| by_path(left, right, known));
    let found = match right {
        _ if lefts.iter().any(|argument| compare(argument, right) != Decrease::None) => {
            Decrease::Strict
        }
        Path::Gap => Decrease::Strict,
        Path::Apply(g, rights)
            if f >= g
                && rights.iter().all(|argument| compare(left, argument) == Decrease::Strict) =>
        {
            let mut by_place = (0..lefts.len().max(rights.len())).map(|place| {
                match (lefts.get(place), rights.get(place)) {
                    (Some(left), Some(right)) => compare(left, right),
                    (_, right) => graded(matches!(right, None | Some(Path::Gap)), false),
                }
            });
            if f > g {
                Decrease::Strict
            } else {
                by_place.find(|found| *found != Decrease::Weak).unwrap_or(Decrease::Weak)
            }
        }
        _ => Decrease::None,
    };
    known.insert((left, right), found);
    found
}

fn by_weight(
    symbols: &BTreeMap<SymbolId, (u64, u64)>,
    left: &Term,
    right: &Term,
) -> Option<Decrease> {
    let weight_of = |term: &Term| {
        let Some(symbol) = term.symbol() else { return Some(1) };
        let &(weight, level) = symbols.get(&symbol)?;
        let is_greatest = || symbols.iter().all(|(other, own)| *other == symbol || own.1 < level);
        (weight > 0 || term.arguments().len() > 1 || term.arguments().len() == 1 && is_greatest())
            .then_some(u128::from(weight))
    };
    let [heavy, light] =
        [left, right].map(|side| side.subterms().map(weight_of).sum::<Option<u128>>());
    let count =
        |side: &Term, variable: usize| side.variables().filter(|own| *own == variable).count();
    let (heavy, light) = (heavy?, light?);
    Some(match (left.symbol(), right.symbol()) {
        _ if left == right => Decrease::Weak,
        _ if heavy < light
            || right.variables().any(|variable| count(left, variable) < count(right, variable)) =>
        {
            Decrease::None
        }
        _ if heavy > light => Decrease::Strict,
        (Some(f), Some(g)) if f == g => {
            let (a, b) = left.arguments().iter().zip(right.arguments()).find(|(a, b)| a != b)?;
            deeper(|| by_weight(symbols, a, b))?
        }
        (f, g) => graded(f.is_some_and(|f| g.is_none_or(|g| symbols[&f].1 > symbols[&g].1)), true),
    })
}
