//! One step of a proof: to find an order under which some rules or pairs decrease.

use batsat::Lit;

use super::circuit::Circuit;
use super::pairs::Rules;
use super::proof::{Order, Reason};
use crate::trs::{Rule, SymbolId, Term};
use strew_base::collect::CollectVec;
use strew_base::sorted::{Map, Set};

/// Goals that must all be oriented, and one of them strictly.
pub struct Task<'t> {
    pub rules: &'t Rules<'t>,
    pub goals: Vec<&'t Rule>,
    /// The other rules that may have to be oriented.
    pub usable: Vec<usize>,
    /// Whether the goals are rules, which apply in any context, and not pairs.
    pub is_monotone: bool,
}

pub struct Found {
    pub reason: Reason,
    /// For each goal.
    pub strict: Vec<bool>,
}

/// An order that is still to be chosen.
pub trait Encoding<'e> {
    fn circuit(&mut self) -> &mut Circuit<'e>;
    /// Whether the order looks at this argument.
    fn regards(&mut self, symbol: SymbolId, argument: usize) -> Lit;
    fn orients(&mut self, rule: &Rule, is_strict: bool) -> Lit;
    fn order(&self) -> Order;
}

impl Found {
    /// Those of `places`, which has one for each goal, whose goals do not decrease strictly.
    pub fn rest(&self, places: &[usize]) -> Vec<usize> {
        let mut rest: Vec<usize> = Vec::new();
        for (goal, &place) in places.iter().enumerate() {
            if !self.strict[goal] {
                rest.push(place);
            }
        }
        rest
    }
}

impl Task<'_> {
    /// Each with its arity.
    pub fn symbols(&self) -> Map<SymbolId, usize> {
        let mut rules = self.goals.clone();
        rules.append(&mut self.rules.problem.rules_at(&self.usable));
        let mut arities: Map<SymbolId, usize> = Map::new();
        for rule in rules {
            for part in rule.subterms() {
                if let Some(symbol) = part.symbol() {
                    arities.insert(symbol, part.arguments().len());
                }
            }
        }
        arities
    }

    /// Those of the pairs.
    pub fn roots(&self) -> Set<SymbolId> {
        let mut roots: Set<SymbolId> = Set::new();
        if !self.is_monotone {
            for pair in &self.goals {
                roots.extend(pair.left.symbol());
                roots.extend(pair.right.symbol());
            }
        }
        roots
    }

    /// Has the solver choose the order, and with it which of the usable rules must be oriented.
    pub fn solve(&self, encoding: &mut dyn Encoding<'_>) -> Option<Found> {
        let truth = encoding.circuit().truth;
        let chooses_rules = self.rules.has_usable_rules();
        // Each rule must be oriented if its condition holds.
        let mut required: Vec<(&Rule, Lit)> =
            self.goals.iter().map(|&goal| (goal, truth)).collect_vec();
        let mut usage = Usage { rules: self.rules, is_used: Map::new(), regarded: Map::new() };
        for &index in &self.usable {
            let is_used = if chooses_rules { encoding.circuit().fresh() } else { truth };
            usage.is_used.insert(index, is_used);
            required.push((&self.rules.problem.rules[index], is_used));
        }
        for (rule, condition) in required {
            let is_oriented = encoding.orients(rule, false);
            encoding.circuit().require(&[!condition, is_oriented]);
            if chooses_rules && !self.usable.is_empty() {
                usage.require_within(encoding, &rule.right, condition);
            }
        }
        let mut are_strict: Vec<Lit> = Vec::new();
        for goal in &self.goals {
            are_strict.push(encoding.orients(goal, true));
        }
        encoding.circuit().require(&are_strict);
        if !encoding.circuit().solve() {
            return None;
        }
        let strict =
            are_strict.iter().map(|&literal| encoding.circuit().holds(literal)).collect_vec();
        Some(Found { strict, reason: Reason::Order(encoding.order()) })
    }
}

/// A rule is used where the order looks at a subterm that it may apply to.
struct Usage<'u> {
    rules: &'u Rules<'u>,
    is_used: Map<usize, Lit>,
    /// Whether the order looks at each argument of each symbol.
    regarded: Map<(SymbolId, usize), Lit>,
}

impl Usage<'_> {
    fn require_within(&mut self, encoding: &mut dyn Encoding<'_>, term: &Term, condition: Lit) {
        // Each subterm comes with the reasons why it may not be looked at.
        let mut pending: Vec<(&Term, Vec<Lit>)> = vec![(term, vec![!condition])];
        while !encoding.circuit().is_over_budget()
            && let Some((term, unless)) = pending.pop()
        {
            let Some(symbol) = term.symbol() else { continue };
            for used in self.rules.applying_to(term) {
                encoding.circuit().require_or(&unless, self.is_used[&used]);
            }
            for (index, argument) in term.arguments().iter().enumerate() {
                if !self.regarded.contains_key(&(symbol, index)) {
                    self.regarded.insert((symbol, index), encoding.regards(symbol, index));
                }
                let mut below = unless.clone();
                below.push(!self.regarded[&(symbol, index)]);
                pending.push((argument, below));
            }
        }
    }
}
