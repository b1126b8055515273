//! The checker's orders, each by its definition. A symbol that an order lacks orients nothing.

use super::super::proof::{Algebra, Entry, Filtered, Linear, Order, Problem};
use crate::trs::{Rule, SymbolId, Term};
use strew_base::collect::CollectVec;
use strew_base::hashed;
use strew_base::sorted::Map;
use strew_base::stack::deeper;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Decrease {
    None,
    Weak,
    Strict,
}

fn graded(is_weak: bool, is_strict: bool) -> Decrease {
    match (is_weak, is_strict) {
        (false, _) => Decrease::None,
        (true, false) => Decrease::Weak,
        (true, true) => Decrease::Strict,
    }
}

pub fn decrease(order: &Order, rule: &Rule) -> Decrease {
    let found = match order {
        Order::Algebra(algebra) => by_algebra(algebra, rule),
        Order::Path(filters) => {
            let mut count = 0;
            let left = filtered(filters, &rule.left, &mut count);
            let right = filtered(filters, &rule.right, &mut count);
            left.zip(right).map(|(left, right)| by_path(&left, &right, &mut hashed::Map::default()))
        }
        Order::KnuthBendix(symbols) => by_weight(symbols, &rule.left, &rule.right),
    };
    found.unwrap_or(Decrease::None)
}

/// Whether it is a well-founded order that respects the problem's lists.
pub fn is_admissible(order: &Order, problem: &Problem) -> bool {
    let Order::Algebra(algebra) = order else { return problem.lists.is_empty() };
    let dimension = algebra.dimension;
    let (zero, one) = units(algebra);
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
        let is_natural = || {
            !constant.contains(&None) && coefficients.iter().all(|matrix| !matrix.contains(&None))
        };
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

fn identity(dimension: usize, zero: Entry, one: Entry) -> Vec<Entry> {
    let mut matrix = vec![zero; dimension * dimension];
    for row in 0..dimension {
        matrix[row * dimension + row] = one;
    }
    matrix
}

/// A matrix for each variable, and under `None` the constant. Its entries may be negative.
type Bound = Map<Option<usize>, Vec<Option<i128>>>;

/// A bound on the term's value, from above or from below. Nothing if it overflows.
fn bound(algebra: &Algebra, term: &Term, is_upper: bool) -> Option<Bound> {
    let wide = |entries: &[Entry]| -> Vec<Option<i128>> {
        entries.iter().map(|entry| entry.map(i128::from)).collect_vec()
    };
    let dimension = algebra.dimension;
    let (zero, one) = units(algebra);
    let Term::Apply(own) = term else {
        let mut least = vec![zero; dimension];
        least[0] = Some(0);
        let mut own = Bound::of(None, wide(&least));
        own.insert(term.variables().next(), wide(&identity(dimension, zero, one)));
        return Some(own);
    };
    let function = algebra
        .functions
        .get(&own.symbol)
        .filter(|function| function.coefficients.len() == own.arguments.len())?;
    let mut total = Bound::of(None, wide(&function.constant));
    for (argument, matrix) in own.arguments.iter().zip(&function.coefficients) {
        for (key, part) in deeper(|| bound(algebra, argument, is_upper))? {
            let sums = total.get_or_insert(key, wide(&vec![zero; part.len()]));
            add_product(algebra, sums, matrix, &part)?;
        }
    }
    let first = &mut total.get_mut(&None)?[0];
    *first = first
        .map(|value| value - i128::from(function.deficit))
        .map(|value| if is_upper { value.max(0) } else { value });
    Some(total)
}

/// Adds `square × right` to `sums`. Nothing if it overflows.
fn add_product(
    algebra: &Algebra,
    sums: &mut [Option<i128>],
    square: &[Entry],
    right: &[Option<i128>],
) -> Option<()> {
    let dimension = algebra.dimension;
    let columns = right.len() / dimension;
    for row in 0..dimension {
        for inner in 0..dimension {
            for column in 0..columns {
                let Some(a) = square[row * dimension + inner].map(i128::from) else { continue };
                let Some(b) = right[inner * columns + column] else { continue };
                let sum = &mut sums[row * columns + column];
                *sum = if algebra.is_arctic {
                    Some(a.checked_add(b)?).max(*sum)
                } else {
                    Some(a.checked_mul(b)?.checked_add((*sum)?)?)
                };
            }
        }
    }
    Some(())
}

fn by_algebra(algebra: &Algebra, rule: &Rule) -> Option<Decrease> {
    let left = bound(algebra, &rule.left, false)?;
    let right = bound(algebra, &rule.right, true)?;
    let zero = units(algebra).0.map(i128::from);
    let mut is_weak = true;
    let mut is_strict = true;
    for (key, entries) in &right {
        for (place, entry) in entries.iter().enumerate() {
            let own = left.get(key).map_or(zero, |entries| entries[place]);
            let must_fall = place < entries.len() / algebra.dimension
                && if algebra.is_arctic { entry.is_some() } else { key.is_none() };
            is_weak &= own >= *entry;
            is_strict &= !must_fall || own > *entry;
        }
    }
    Some(graded(is_weak, is_strict))
}

enum Path {
    Variable(usize),
    /// Below every term.
    Gap,
    /// `id` tells it from the other nodes of both sides.
    Apply {
        id: usize,
        precedence: u64,
        arguments: Vec<Path>,
    },
}

/// What the order sees of a term. `count` is that of the nodes made so far.
fn filtered(filters: &Map<SymbolId, Filtered>, term: &Term, count: &mut usize) -> Option<Path> {
    let own = match term {
        Term::Variable(variable) => return Some(Path::Variable(*variable)),
        Term::Apply(own) => own,
    };
    let mut argument =
        |index: usize| deeper(|| filtered(filters, own.arguments.get(index)?, count));
    match filters.get(&own.symbol)? {
        Filtered::Argument(only, arity) if *arity == own.arguments.len() => argument(*only),
        Filtered::Symbol { precedence, arguments: kept } if kept.len() == own.arguments.len() => {
            let mut arguments: Vec<Path> = Vec::new();
            for index in kept {
                arguments.push(match index {
                    Some(index) => argument(*index)?,
                    None => Path::Gap,
                });
            }
            *count += 1;
            Some(Path::Apply { id: *count, precedence: *precedence, arguments })
        }
        Filtered::Argument(..) | Filtered::Symbol { .. } => None,
    }
}

/// All symbols are taken to have the same arity, with gaps at the end.
fn by_path(
    left: &Path,
    right: &Path,
    known: &mut hashed::Map<(usize, usize), Decrease>,
) -> Decrease {
    let (left_id, f, lefts) = match (left, right) {
        (Path::Apply { id, precedence, arguments }, _) => (*id, precedence, arguments),
        (Path::Variable(a), Path::Variable(b)) => return graded(a == b, false),
        _ => return graded(matches!(right, Path::Gap), false),
    };
    // Against a variable or a gap, each node is looked at only once anyway.
    let key = if let Path::Apply { id, .. } = right { Some((left_id, *id)) } else { None };
    if let Some(key) = key
        && let Some(&found) = known.get(&key)
    {
        return found;
    }
    let mut compare = |left: &Path, right: &Path| deeper(|| by_path(left, right, known));
    let found = match right {
        _ if lefts.iter().any(|argument| compare(argument, right) != Decrease::None) => {
            Decrease::Strict
        }
        Path::Gap => Decrease::Strict,
        Path::Apply { precedence: g, arguments: rights, .. }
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
    if let Some(key) = key {
        known.insert(key, found);
    }
    found
}

fn by_weight(symbols: &Map<SymbolId, (u64, u64)>, left: &Term, right: &Term) -> Option<Decrease> {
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
    let heavy = heavy?;
    let light = light?;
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
