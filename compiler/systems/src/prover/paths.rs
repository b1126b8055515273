//! Searches for lexicographic path orders, with argument filters, and for Knuth–Bendix orders.

use std::rc::Rc;

use batsat::Lit;
use strew_base::collect::CollectVec;
use strew_base::hashed;

use super::circuit::{Circuit, Number};
use super::proof::{Filtered, Order};
use super::task::{Encoding, Task};
use crate::trs::{Rule, SymbolId, Term};
use strew_base::sorted::Map;
use strew_base::stack;

const WEIGHT_BITS: usize = 3;
const TOTAL_WEIGHT_BITS: usize = 8;

struct Precedence {
    levels: Map<SymbolId, Number>,
    compared: Map<(SymbolId, SymbolId), Lit>,
}

impl Precedence {
    fn new(circuit: &mut Circuit<'_>, task: &Task<'_>) -> Precedence {
        let symbols = task.symbols();
        let bits = (symbols.len().max(1).ilog2() as usize + 1).min(5);
        let mut levels: Map<SymbolId, Number> = Map::new();
        for &symbol in symbols.keys() {
            levels.insert(symbol, circuit.number(bits));
        }
        Precedence { levels, compared: Map::new() }
    }

    fn above(&mut self, circuit: &mut Circuit<'_>, f: SymbolId, g: SymbolId) -> Lit {
        if f == g {
            return !circuit.truth;
        }
        if !self.compared.contains_key(&(f, g)) {
            self.compared
                .insert((f, g), circuit.exceeds(&self.levels[&f], &self.levels[&g], false));
        }
        self.compared[&(f, g)]
    }
}

/// Which arguments of a symbol the order looks at, and in which direction.
struct Filter {
    /// Whether a term counts as its one argument that is kept.
    collapses: Lit,
    keeps: Vec<Lit>,
    is_reversed: Lit,
}

impl Filter {
    /// A monotone order keeps every argument.
    fn new(circuit: &mut Circuit<'_>, arity: usize, is_monotone: bool) -> Filter {
        let mut keeps: Vec<Lit> = Vec::new();
        for _ in 0..arity {
            keeps.push(if is_monotone { circuit.truth } else { circuit.fresh() });
        }
        let collapses = if is_monotone && arity != 1 { !circuit.truth } else { circuit.fresh() };
        let is_reversed = if arity < 2 { !circuit.truth } else { circuit.fresh() };
        // One that collapses keeps just one argument.
        circuit.require_or(&keeps, !collapses);
        for (index, &first) in keeps.iter().enumerate() {
            for &second in &keeps[..index] {
                circuit.require(&[!collapses, !first, !second]);
            }
        }
        Filter { collapses, keeps, is_reversed }
    }
}

pub struct Paths<'p> {
    circuit: Circuit<'p>,
    precedence: Precedence,
    filters: Map<SymbolId, Rc<Filter>>,
    compared: hashed::Map<(Term, Term, bool), Lit>,
}

impl<'p> Paths<'p> {
    pub fn new(mut circuit: Circuit<'p>, task: &Task<'_>) -> Paths<'p> {
        let mut filters: Map<SymbolId, Rc<Filter>> = Map::new();
        for (symbol, arity) in task.symbols() {
            filters.insert(symbol, Rc::new(Filter::new(&mut circuit, arity, task.is_monotone)));
        }
        Paths {
            precedence: Precedence::new(&mut circuit, task),
            circuit,
            filters,
            compared: hashed::Map::default(),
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
        if let Some((_, own)) = &f {
            for (argument, &keeps) in left.arguments().iter().zip(&own.keeps) {
                let as_whole = self.compare(argument, right, is_strict);
                let as_part = self.compare(argument, right, false);
                let holds = self.circuit.choose(own.collapses, as_whole, as_part);
                options.push(self.circuit.and(&[keeps, holds]));
            }
        }
        let Some((g, other)) = g else { return options };
        let mut above_all: Vec<Lit> = Vec::new();
        for (argument, &keeps) in right.arguments().iter().zip(&other.keeps) {
            let as_whole = self.compare(left, argument, is_strict);
            let is_above = self.compare(left, argument, true);
            options.push(self.circuit.and(&[other.collapses, keeps, as_whole]));
            above_all.push(self.circuit.or(&[!keeps, is_above]));
        }
        let Some((f, own)) = f else { return options };
        let is_above = self.precedence.above(&mut self.circuit, f, g);
        let is_below = self.precedence.above(&mut self.circuit, g, f);
        let places = 0..own.keeps.len().max(other.keeps.len());
        let forwards = self.lexically(
            (left, &own),
            (right, &other),
            places.clone().rev().collect_vec(),
            is_strict,
        );
        let by_arguments = if f == g {
            let backwards =
                self.lexically((left, &own), (right, &other), places.collect_vec(), is_strict);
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
        (left, own): (&Term, &Filter),
        (right, other): (&Term, &Filter),
        places: Vec<usize>,
        is_strict: bool,
    ) -> Lit {
        let mut later = self.circuit.constant(!is_strict);
        for place in places {
            let Some(&must_exceed) = other.keeps.get(place) else { continue };
            let Some(&is_kept) = own.keeps.get(place) else {
                later = self.circuit.and(&[later, !must_exceed]);
                continue;
            };
            let above = self.compare(&left.arguments()[place], &right.arguments()[place], true);
            let not_below =
                self.compare(&left.arguments()[place], &right.arguments()[place], false);
            let goes_on = self.circuit.and(&[not_below, later]);
            let decides = self.circuit.or(&[above, goes_on]);
            let both = self.circuit.and(&[is_kept, decides]);
            later = self.circuit.choose(must_exceed, both, later);
        }
        later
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
        let mut filters: Map<SymbolId, Filtered> = Map::new();
        for (&symbol, filter) in &self.filters {
            let mut arguments: Vec<Option<usize>> = Vec::new();
            for (index, &keeps) in filter.keeps.iter().enumerate() {
                arguments.push(self.circuit.holds(keeps).then_some(index));
            }
            if self.circuit.holds(filter.is_reversed) {
                arguments.reverse();
            }
            let filtered = match arguments.iter().find_map(|&kept| kept) {
                Some(only) if self.circuit.holds(filter.collapses) => {
                    Filtered::Argument(only, filter.keeps.len())
                }
                _ => {
                    let precedence = self.circuit.value(&self.precedence.levels[&symbol]);
                    Filtered::Symbol { precedence, arguments }
                }
            };
            filters.insert(symbol, filtered);
        }
        Order::Path(filters)
    }
}

pub struct KnuthBendix<'k> {
    circuit: Circuit<'k>,
    precedence: Precedence,
    weights: Map<SymbolId, Number>,
}

impl<'k> KnuthBendix<'k> {
    pub fn new(mut circuit: Circuit<'k>, task: &Task<'_>) -> KnuthBendix<'k> {
        let mut precedence = Precedence::new(&mut circuit, task);
        let symbols = task.symbols();
        let weights: Map<SymbolId, Number> =
            symbols.keys().map(|&symbol| (symbol, circuit.number(WEIGHT_BITS))).collect();
        for (&symbol, &arity) in symbols.iter().filter(|(_, arity)| **arity < 2) {
            // Only the one greatest symbol may be unary and weigh nothing.
            let mut above: Vec<Lit> = Vec::new();
            for &other in symbols.keys() {
                if arity == 1 && other != symbol {
                    above.push(precedence.above(&mut circuit, symbol, other));
                }
            }
            let is_exempt = if arity == 1 { circuit.and(&above) } else { !circuit.truth };
            circuit.require_or(&weights[&symbol], is_exempt);
        }
        KnuthBendix { circuit, precedence, weights }
    }

    fn above(&mut self, left: &Term, right: &Term) -> Lit {
        let mut symbols: Map<SymbolId, i64> = Map::new();
        let mut variables: Map<usize, i64> = Map::new();
        // How much more often each stands on the left than on the right.
        for (side, sign) in [(left, 1), (right, -1)] {
            for term in side.subterms() {
                match term {
                    Term::Variable(variable) => *variables.get_or_default(*variable) += sign,
                    Term::Apply(own) => *symbols.get_or_default(own.symbol) += sign,
                }
            }
        }
        if left == right || left.symbol().is_none() || variables.values().any(|&count| count < 0) {
            return !self.circuit.truth;
        }
        let mut totals = [Number::new(), Number::new()];
        let mut weighted: Vec<(Number, i64)> = Vec::new();
        for (symbol, &count) in &symbols {
            weighted.push((self.weights[symbol].clone(), count));
        }
        weighted.push((vec![self.circuit.truth], variables.values().sum()));
        for (weight, count) in weighted {
            let times: Number = (0..TOTAL_WEIGHT_BITS + 8)
                .map(|place| self.circuit.constant(count.unsigned_abs() >> place & 1 == 1))
                .collect_vec();
            let product = self.circuit.multiply(&weight, &times, TOTAL_WEIGHT_BITS);
            let total = &mut totals[usize::from(count < 0)];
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
        let mut symbols: Map<SymbolId, (u64, u64)> = Map::new();
        for (&symbol, weight) in &self.weights {
            let level = self.circuit.value(&self.precedence.levels[&symbol]);
            symbols.insert(symbol, (self.circuit.value(weight), level));
        }
        Order::KnuthBendix(symbols)
    }
}
