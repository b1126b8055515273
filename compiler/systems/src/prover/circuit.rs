//! Boolean formulas and small natural numbers, for the SAT solver.

use std::cell::Cell;

use batsat::{Callbacks, Lit, Solver, SolverInterface, SolverOpts, lbool};

use crate::budget::Budget;
use strew_base::collect::CollectVec;

/// What a clause costs to add, and how many propagations make a step.
const STEPS_PER_CLAUSE: usize = 3;
const PROPAGATIONS_PER_STEP: u64 = 1;
const FIRST_SLICE: u64 = 50;

/// Its bits, the least significant first.
pub type Number = Vec<Lit>;

/// Stops the solver after so many conflicts, so that the budget can be charged.
#[derive(Default)]
struct Slice(Cell<u64>);

impl Callbacks for Slice {
    fn on_new_clause(&mut self, _: &[Lit], _: batsat::ClauseKind) {
        self.0.set(self.0.get().saturating_sub(1));
    }

    fn stop(&self) -> bool {
        self.0.get() == 0
    }
}

pub struct Circuit<'c> {
    solver: Solver<Slice>,
    pub truth: Lit,
    budget: &'c Budget<'c>,
    clause: Vec<Lit>,
}

impl<'c> Circuit<'c> {
    pub fn new(budget: &'c Budget<'c>) -> Circuit<'c> {
        let mut solver = Solver::new(SolverOpts::default(), Slice::default());
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        Circuit { solver, truth, budget, clause: Vec::new() }
    }

    pub fn is_over_budget(&self) -> bool {
        self.budget.left() == 0
    }

    pub fn fresh(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default(), true)
    }

    pub fn constant(&self, value: bool) -> Lit {
        if value { self.truth } else { !self.truth }
    }

    /// One of them must hold.
    pub fn require(&mut self, options: &[Lit]) {
        if self.budget.spend(STEPS_PER_CLAUSE) {
            self.clause.clear();
            self.clause.extend(options);
            self.solver.add_clause_reuse(&mut self.clause);
        }
    }

    /// One of `options` must hold, or else `last`.
    pub fn require_or(&mut self, options: &[Lit], last: Lit) {
        let mut all = options.to_vec();
        all.push(last);
        self.require(&all);
    }

    pub fn and(&mut self, parts: &[Lit]) -> Lit {
        if parts.contains(&!self.truth) {
            return !self.truth;
        }
        let mut open: Vec<Lit> = Vec::new();
        for &part in parts {
            if part != self.truth {
                open.push(!part);
            }
        }
        open.dedup();
        if open.len() < 2 {
            return open.first().map_or(self.truth, |&only| !only);
        }
        let all = self.fresh();
        for &negated in open.iter() {
            self.require(&[!all, !negated]);
        }
        open.push(all);
        self.require(&open);
        all
    }

    pub fn or(&mut self, parts: &[Lit]) -> Lit {
        let negated: Vec<Lit> = parts.iter().map(|&part| !part).collect_vec();
        !self.and(&negated)
    }

    pub fn choose(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if [condition, then, otherwise].iter().any(|part| part.var() == self.truth.var()) {
            let sides = [self.and(&[condition, then]), self.and(&[!condition, otherwise])];
            return self.or(&sides);
        }
        let chosen = self.fresh();
        for (unless, value) in [(!condition, then), (condition, otherwise)] {
            self.require(&[unless, !value, chosen]);
            self.require(&[unless, value, !chosen]);
        }
        chosen
    }

    fn majority(&mut self, parts: [Lit; 3]) -> Lit {
        if let Some(place) = parts.iter().position(|part| part.var() == self.truth.var()) {
            let others = [parts[(place + 1) % 3], parts[(place + 2) % 3]];
            return if parts[place] == self.truth { self.or(&others) } else { self.and(&others) };
        }
        let most = self.fresh();
        for (a, b) in [(parts[0], parts[1]), (parts[0], parts[2]), (parts[1], parts[2])] {
            self.require(&[!a, !b, most]);
            self.require(&[a, b, !most]);
        }
        most
    }

    pub fn number(&mut self, bits: usize) -> Number {
        (0..bits).map(|_| self.fresh()).collect_vec()
    }

    fn bit(&self, number: &[Lit], place: usize) -> Lit {
        number.get(place).copied().unwrap_or(!self.truth)
    }

    /// Rules out the solutions in which it has more than `width` bits.
    fn within(&mut self, mut number: Number, width: usize) -> Number {
        for bit in number.split_off(width.min(number.len())) {
            self.require(&[!bit]);
        }
        while number.pop_if(|bit| *bit == !self.truth).is_some() {}
        number
    }

    pub fn add(&mut self, left: &[Lit], right: &[Lit], width: usize) -> Number {
        let mut sum = Number::new();
        let mut carry = !self.truth;
        for place in 0..left.len().max(right.len()) {
            let a = self.bit(left, place);
            let b = self.bit(right, place);
            let half = self.choose(a, !b, b);
            sum.push(self.choose(carry, !half, half));
            carry = self.majority([a, b, carry]);
        }
        sum.push(carry);
        self.within(sum, width)
    }

    /// The number if the condition holds, and otherwise zero.
    pub fn only_if(&mut self, condition: Lit, number: &[Lit]) -> Number {
        number.iter().map(|&bit| self.and(&[condition, bit])).collect_vec()
    }

    pub fn multiply(&mut self, left: &[Lit], right: &[Lit], width: usize) -> Number {
        let mut sum = Number::new();
        for (place, &bit) in left.iter().enumerate() {
            let mut row = vec![!self.truth; place];
            row.append(&mut self.only_if(bit, right));
            sum = self.add(&sum, &row, width);
        }
        sum
    }

    /// Less one if the condition holds, unless it is zero.
    pub fn decrement(&mut self, condition: Lit, number: &[Lit]) -> Number {
        let is_positive = self.or(number);
        let mut borrow = self.and(&[condition, is_positive]);
        let mut less = Number::new();
        for &bit in number {
            less.push(self.choose(borrow, !bit, bit));
            borrow = self.and(&[borrow, !bit]);
        }
        less
    }

    pub fn exceeds(&mut self, left: &[Lit], right: &[Lit], or_equals: bool) -> Lit {
        let mut by_lower_bits = self.constant(or_equals);
        for place in 0..left.len().max(right.len()) {
            by_lower_bits =
                self.majority([self.bit(left, place), !self.bit(right, place), by_lower_bits]);
        }
        by_lower_bits
    }

    pub fn maximum(&mut self, left: &[Lit], right: &[Lit]) -> Number {
        let is_left = self.exceeds(left, right, true);
        (0..left.len().max(right.len()))
            .map(|place| self.choose(is_left, self.bit(left, place), self.bit(right, place)))
            .collect_vec()
    }

    /// Whether a solution is found within the budget.
    pub fn solve(&mut self) -> bool {
        let mut charged = 0;
        let mut slice = FIRST_SLICE;
        while !self.is_over_budget() {
            self.solver.cb().0.set(slice);
            let answer = self.solver.solve_limited(&[]);
            let steps = self.solver.num_propagations() / PROPAGATIONS_PER_STEP
                + 20 * self.solver.num_conflicts();
            self.budget.spend((steps - std::mem::replace(&mut charged, steps)) as usize + 1);
            if answer != lbool::UNDEF {
                return answer == lbool::TRUE;
            }
            slice = (slice + slice / 2).min(10 * FIRST_SLICE);
        }
        false
    }

    pub fn holds(&self, literal: Lit) -> bool {
        self.solver.value_lit(literal) == lbool::TRUE
    }

    pub fn value(&self, number: &[Lit]) -> u64 {
        number.iter().rfold(0, |high, &bit| 2 * high + u64::from(self.holds(bit)))
    }
}
