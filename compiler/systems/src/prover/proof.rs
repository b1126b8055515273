//! What is to be proved, and what a proof is made of. The search and the checker share only this.

use crate::trs::{Rule, SymbolId};
use strew_base::collect::CollectVec;
use strew_base::sorted::{Map, Set};

#[derive(Clone)]
pub struct Problem {
    /// By symbol. The marked form of a symbol has its number plus the number of names.
    pub names: Vec<String>,
    pub rules: Vec<Rule>,
    /// If given, it is their chains that must be finite, and not the rules' own reductions. Their
    /// roots stand nowhere else.
    pub pairs: Option<Vec<Rule>>,
    pub chains: Chains,
    /// The symbols of lists that are taken modulo associativity and unit.
    pub lists: Set<SymbolId>,
    /// Of those, the join and the empty list. Each must mean the sum of its arguments.
    pub sums: Set<SymbolId>,
}

impl Problem {
    pub fn rules_at(&self, places: &[usize]) -> Vec<&Rule> {
        places.iter().map(|&place| &self.rules[place]).collect_vec()
    }
}

/// What may happen between one pair and the next.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Chains {
    /// Any reduction.
    Any,
    /// Any reduction of terms that terminate.
    Minimal,
    /// Innermost reduction to a normal form.
    Innermost,
}

#[derive(Clone, Default)]
pub struct Proof {
    /// Each is monotone and orients all the rules left, and those that it orients strictly go.
    pub removals: Vec<Order>,
    /// Whether the rules left do not overlap, so that innermost termination is enough.
    pub is_innermost: bool,
    /// Whether simplification orders have removed every rule.
    pub is_simple: bool,
    pub steps: Vec<Step>,
}

/// Orients the pairs of a component, and removes those that it orients strictly.
#[derive(Clone)]
pub struct Step {
    pub pairs: Vec<Rule>,
    pub reason: Reason,
}

#[derive(Clone)]
pub enum Reason {
    /// The subterm criterion, with the argument of each root.
    Subterm(Map<SymbolId, usize>),
    Order(Order),
}

#[derive(Clone)]
pub enum Order {
    Algebra(Algebra),
    /// A lexicographic path order, after an argument filter.
    Path(Map<SymbolId, Filtered>),
    /// Each symbol's weight and precedence. A variable weighs 1.
    KnuthBendix(Map<SymbolId, (u64, u64)>),
}

/// Interprets terms as vectors, which are compared by their first entries.
#[derive(Clone)]
pub struct Algebra {
    pub name: String,
    /// Whether it takes maxima in place of sums, and sums in place of products.
    pub is_arctic: bool,
    pub dimension: usize,
    pub functions: Map<SymbolId, Linear>,
}

/// `None` is the arctic −∞.
pub type Entry = Option<u64>;

#[derive(Clone)]
pub struct Linear {
    /// A square matrix for each argument, row by row.
    pub coefficients: Vec<Vec<Entry>>,
    pub constant: Vec<Entry>,
    /// Taken off at the end, down to zero. Only for natural numbers in one dimension.
    pub deficit: u64,
}

#[derive(Clone)]
pub enum Filtered {
    /// A term counts as just this argument, out of so many.
    Argument(usize, usize),
    /// Arguments are compared in this order. A gap counts as a constant that is below all terms.
    Symbol { precedence: u64, arguments: Vec<Option<usize>> },
}
