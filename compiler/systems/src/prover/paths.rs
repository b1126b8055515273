//! Searches for lexicographic path orders, with argument filters, and for Knuth–Bendix orders.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use batsat::Lit;

use super::circuit::{Circuit, Number};
use super::search::{Encoding, Task};
use super::{Filtered, Order};
use crate::trs::{Rule, SymbolId, Term};
use strew_base::stack;

const WEIGHT_BITS: usize = 3;
const TOTAL_WEIGHT_BITS: usize = 8;

struct Precedence {
    levels: BTreeMap<SymbolId, Number>,
    compared: HashMap<(SymbolId, SymbolId), Lit>,
}

impl Precedence {
    fn new(circuit: &mut Circuit<'_>, task: &Task<'_>) -> Precedence {
        let symbols = task.symbols();
        let bits = (symbols.len().max(1).ilog2() as usize + 1).min(5);
        Precedence {
            levels: symbols.into_keys().map(|symbol| (symbol, circuit.number(bits))).collect(),
            compared: HashMap::new(),
        }
    }

    fn above(&mut self, circuit: &mut Circuit<'_>, f: SymbolId, g: SymbolId) -> Lit {
        *self.compared.entry((f, g)).or_insert_with(|| {
            if f == g {
                !circuit.truth
            } else {
                circuit.exceeds(&self.levels[&f], &self.levels[&g], false)
            }
        })
    }
}

struct Filter {
    /// Whether a term counts as its one argument that is kept.
    collapses: Lit,
    keeps: Vec<Lit>,
    is_reversed: Lit,
}

pub struct Paths<'p> {
    circuit: Circuit<'p>,
    precedence: Precedence,
    filters: BTreeMap<SymbolId, Rc<Filter>>,
    compared: HashMap<(Term, Term, bool), Lit>,
}

impl<'p> Paths<'p> {
    pub fn new(mut circuit: Circuit<'p>, task: &Task<'_>) -> Paths<'p> {
        let filter = |(symbol, arity): (SymbolId, usize)| {
            let mut fixed_or_fresh = |fixed: Option<bool>| {
                if let Some(value) = fixed { circuit.constant(value) } else { circuit.fresh() }
            };
            let keeps: Vec<Lit> =
                (0..arity).map(|_| fixed_or_fresh(task.is_monotone.then_some(true))).collect();
            let (collapses, is_reversed) = (
                fixed_or_fresh((arity != 1 && task.is_monotone).then_some(false)),
                fixed_or_fresh((arity < 2).then_some(false)),
            );
            circuit.require(&[&keeps[..], &[!collapses]].concat());
            for (index, &first) in keeps.iter().enumerate() {
                keeps[..index]
                    .iter()
                    .for_each(|&second| circuit.require(&[!collapses, !first, !second]));
            }
            (symbol, Rc::new(Filter { collapses, keeps, is_reversed }))
        };
        let filters = task.symbols().into_iter().map(filter).collect();
        Paths {
            precedence: Precedence::new(&mut circuit, task),
            circuit,
            filters,
            compared: HashMap::new(),
        }
    }

    fn compare(&mut self, left: &Term, right: &Term, is_strict: bool) -> Lit {
        if left == right || self.circuit.is_over_budget() {
            return self.circuit.constant(!is_strict);
        }
        let key = (left.clone(), right.clone(), is_strict);
        if let Some(&known) = self.compared.get(&key) {
            return known;
        }
        let options = stack::deeper(|| self.options(left, right, is_strict));
        let any = self.circuit.or(&options);
        self.compared.insert(key, any);
        any
    }

    fn options(&mut self, left: &Term, right: &Term, is_strict: bool) -> Vec<Lit> {
        let [f, g] = [left, right]
            .map(|term| term.symbol().map(|symbol| (symbol, self.filters[&symbol].clone())));
        let mut options: Vec<Lit> = Vec::new();
        for (own, (argument, &keeps)) in f.iter().flat_map(|(_, own)| {
            left.arguments().iter().zip(&own.keeps).map(move |pair| (own, pair))
        }) {
            let (as_whole, as_part) =
                (self.compare(argument, right, is_strict), self.compare(argument, right, false));
            let holds = self.circuit.choose(own.collapses, as_whole, as_part);
            options.push(self.circuit.and(&[keeps, holds]));
        }
        let Some((g, other)) = g else { return options };
        let mut above_all: Vec<Lit> = Vec::new();
        for (argument, &keeps) in right.arguments().iter().zip(&other.keeps) {
            let (as_whole, is_above) =
                (self.compare(left, argument, is_strict), self.compare(left, argument, true));
            options.push(self.circuit.and(&[other.collapses, keeps, as_whole]));
            above_all.push(self.circuit.or(&[!keeps, is_above]));
        }
        let Some((f, own)) = f else { return options };
        let (is_above, is_below) = (
            self.precedence.above(&mut self.circuit, f, g),
            self.precedence.above(&mut self.circuit, g, f),
        );
        let places = 0..own.keeps.len().max(other.keeps.len());
        let forwards = self.lexically(
            (left, &own),
            (right, &other),
            places.clone().rev().collect(),
            is_strict,
        );
        let by_arguments = if f == g {
            let backwards =
                self.lexically((left, &own), (right, &other), places.collect(), is_strict);
            self.circuit.choose(own.is_reversed, backwards, forwards)
        } else {
            self.circuit.and(&[!is_below, !own.is_reversed, !other.is_reversed, forwards])
        };
        above_all.extend([
            !own.collapses,
            !other.collapses,
            self.circuit.or(&[is_above, by_arguments]),
        ]);
        options.push(self.circuit.and(&above_all));
        options
    }

    /// `places` starts with the one that is compared last.
    fn lexically(
        &mut self,
        left: (&Term, &Filter),
        right: (&Term, &Filter),
        places: Vec<usize>,
        is_strict: bool,
    ) -> Lit {
        places.into_iter().fold(self.circuit.constant(!is_strict), |later, place| {
            let (Some(&is_kept), Some(&must_exceed)) =
                (left.1.keeps.get(place), right.1.keeps.get(place))
            else {
                return self.circuit.and(&[
                    later,
                    right.1.keeps.get(place).map_or(self.circuit.truth, |&keeps| !keeps),
                ]);
            };
            let [above, not_below] = [true, false].map(|is_strict| {
                self.compare(&left.0.arguments()[place], &right.0.arguments()[place], is_strict)
            });
            let goes_on = self.circuit.and(&[not_below, later]);
            let decides = self.circuit.or(&[above, goes_on]);
            let both = self.circuit.and(&[is_kept, decides]);
            self.circuit.choose(must_exceed, both, later)
        })
    }
}

impl<'p> Encoding<'p> for Paths<'p> {
    fn circuit(&mut self) -> &mut Circuit<'p> {
        &mut self.circuit
    }

    fn regards(&mut self, symbol: SymbolId, argument: usize) -> Lit {
        self.filters[&symbol].keeps[argument]
    }

    fn orients(&mut self, rule: &Rule, is_strict: bool) -> Lit {
        self.compare(&rule.left, &rule.right, is_strict)
    }

    fn order(&self) -> Order {
        let filtered = |(&symbol, filter): (&SymbolId, &Rc<Filter>)| {
            let mut arguments: Vec<Option<usize>> = filter
                .keeps
                .iter()
                .enumerate()
                .map(|(index, &keeps)| self.circuit.holds(keeps).then_some(index))
                .collect();
            if self.circuit.holds(filter.is_reversed) {
                arguments.reverse();
            }
            let only = arguments
                .iter()
                .flatten()
                .next()
                .filter(|_| self.circuit.holds(filter.collapses))
                .copied();
            (
                symbol,
                only.map_or(
                    Filtered::Symbol {
                        precedence: self.circuit.value(&self.precedence.levels[&symbol]),
                        arguments,
                    },
                    |only| Filtered::Argument(only, filter.keeps.len()),
                ),
            )
        };
        Order::Path(self.filters.iter().map(filtered).collect())
    }
}

pub struct KnuthBendix<'k> {
    circuit: Circuit<'k>,
    precedence: Precedence,
    weights: BTreeMap<SymbolId, Number>,
}

impl<'k> KnuthBendix<'k> {
    pub fn new(mut circuit: Circuit<'k>, task: &Task<'_>) -> KnuthBendix<'k> {
        let (mut precedence, symbols) = (Precedence::new(&mut circuit, task), task.symbols());
        let weights: BTreeMap<SymbolId, Number> =
            symbols.keys().map(|&symbol| (symbol, circuit.number(WEIGHT_BITS))).collect();
        for (&symbol, &arity) in symbols.iter().filter(|(_, arity)| **arity < 2) {
            // Only the one greatest symbol may be unary and weigh nothing.
            let above: Vec<Lit> = symbols
                .keys()
                .filter(|&&other| other != symbol && arity == 1)
                .map(|&other| precedence.above(&mut circuit, symbol, other))
                .collect();
            let is_exempt = if arity == 1 { circuit.and(&above) } else { !circuit.truth };
            circuit.require(&[&weights[&symbol][..], &[is_exempt]].concat());
        }
        KnuthBendix { circuit, precedence, weights }
    }

    fn above(&mut self, left: &Term, right: &Term) -> Lit {
        let (mut symbols, mut variables) =
            (BTreeMap::<SymbolId, i64>::new(), BTreeMap::<usize, i64>::new());
        for (term, sign) in
            left.subterms().map(|term| (term, 1)).chain(right.subterms().map(|term| (term, -1)))
        {
            *(match term {
                Term::Variable(variable) => variables.entry(*variable).or_default(),
                Term::Apply(application) => symbols.entry(application.symbol).or_default(),
            }) += sign;
        }
        if left == right || left.symbol().is_none() || variables.values().any(|&count| count < 0) {
            return !self.circuit.truth;
        }
        let mut totals = [Number::new(), Number::new()];
        let weighted = symbols
            .iter()
            .map(|(symbol, &count)| (self.weights[symbol].clone(), count))
            .chain([(vec![self.circuit.truth], variables.values().sum())]);
        for (weight, count) in weighted.collect::<Vec<(Number, i64)>>() {
            let times: Number = (0..TOTAL_WEIGHT_BITS + 8)
                .map(|place| self.circuit.constant(count.unsigned_abs() >> place & 1 == 1))
                .collect();
            let (product, total) = (
                self.circuit.multiply(&weight, &times, TOTAL_WEIGHT_BITS),
                &mut totals[usize::from(count < 0)],
            );
            *total = self.circuit.add(total, &product, TOTAL_WEIGHT_BITS);
        }
        let tie = match (left.symbol(), right.symbol()) {
            (Some(f), Some(g)) if f != g => self.precedence.above(&mut self.circuit, f, g),
            _ => left
                .arguments()
                .iter()
                .zip(right.arguments())
                .find(|(a, b)| a != b)
                .map_or(self.circuit.truth, |(a, b)| stack::deeper(|| self.above(a, b))),
        };
        let [is_heavier, is_as_heavy] =
            [false, true].map(|or_equals| self.circuit.exceeds(&totals[0], &totals[1], or_equals));
        self.circuit.choose(tie, is_as_heavy, is_heavier)
    }
}

impl<'k> Encoding<'k> for KnuthBendix<'k> {
    fn circuit(&mut self) -> &mut Circuit<'k> {
        &mut self.circuit
    }

    fn regards(&mut self, _: SymbolId, _: usize) -> Lit {
        self.circuit.truth
    }

    fn orients(&mut self, rule: &Rule, is_strict: bool) -> Lit {
        if rule.left == rule.right {
            self.circuit.constant(!is_strict)
        } else {
            self.above(&rule.left, &rule.right)
        }
    }

    fn order(&self) -> Order {
        let values = |(&symbol, weight): (&SymbolId, &Number)| {
            (
                symbol,
                (self.circuit.value(weight), self.circuit.value(&self.precedence.levels[&symbol])),
            )
        };
        Order::KnuthBendix(self.weights.iter().map(values).collect())
    }
}
