//! Random strategies.

use super::patterns::Variable;
use super::signature::Constructor;
use super::state::{Holder, State};
use super::{Generator, Scope};

const UNARY: [&str; 23] = [
    "try",
    "try",
    "try",
    "all",
    "all",
    "one",
    "some",
    "test",
    "not",
    "changed",
    "repeat",
    "fixpoint",
    "oncetd",
    "oncebu",
    "sometd",
    "somebu",
    "alltd",
    "innermost",
    "innermost",
    "outermost",
    "parallel_innermost",
    "parallel_outermost",
    "twice",
];

impl Generator {
    pub fn strategy(&mut self, depth: usize, scope: &Scope) -> String {
        let inner = |this: &mut Self| this.strategy(depth.saturating_sub(1), scope);
        if self.is_searching && depth > 0 && self.chance(30) {
            return match self.rng.usize(..8) {
                choice @ 0..=3 => format!(
                    "{}({}, {})",
                    ["dk", "dk", "first", "first_one"][choice],
                    inner(self),
                    inner(self)
                ),
                unary => format!(
                    "{}({})",
                    ["anywhere", "anywhere", "iterate", "reachable"][unary - 4],
                    inner(self)
                ),
            };
        }
        match if depth == 0 { 0 } else { self.rng.u8(..20) } {
            0 | 1 => self.step(scope),
            2..=4 => format!("({}; {})", inner(self), inner(self)),
            5..=7 => format!("({} <+ {})", inner(self), inner(self)),
            8 => format!("(if ({}) {{ {} }} else {{ {} }})", inner(self), inner(self), inner(self)),
            9 => {
                let signature = self.signature.clone();
                let sort: usize = self.sort();
                let constructor: &Constructor = self.choose(&signature.heads(sort));
                let fields: Vec<String> = self.field_terms(constructor, |this, _, field| {
                    if field.holds_sort() && this.chance(70) { inner(this) } else { "_".to_owned() }
                });
                self.naming_wrapper(true, |this| this.node(sort, &constructor.applied(&fields)))
            }
            10 => {
                let (name, mut scope) = (self.fresh("x"), scope.clone());
                let traversal = ["all", "one", "some"][self.rng.usize(..3)];
                scope.strategies.extend([
                    format!("{traversal}({name})"),
                    format!("try({traversal}({name}))"),
                    name.clone(),
                ]);
                format!("rec {name} {{ {} }}", self.strategy(depth, &scope))
            }
            11 | 12 => {
                format!("{}(try({}))", ["topdown", "bottomup"][self.rng.usize(..2)], inner(self))
            }
            13 if self.rng.bool() => format!("downup(try({}), {})", inner(self), inner(self)),
            13 => format!("{}({})", ["topdown", "bottomup"][self.rng.usize(..2)], inner(self)),
            _ => format!("{}({})", UNARY[self.rng.usize(..UNARY.len())], inner(self)),
        }
    }

    /// A rule, or something as small.
    pub fn step(&mut self, scope: &Scope) -> String {
        match (self.rng.u8(..20), self.pick(&scope.strategies)) {
            (0, _) => ["id", "fail"][self.rng.usize(..2)].to_owned(),
            (1..=3, _) => self.arms(scope),
            (4..=10, Some(variable)) => variable,
            _ => match self.pick(&self.callable_rules(scope)) {
                Some(rule) => self.rule_call(&rule, scope),
                None => "id".to_owned(),
            },
        }
    }

    /// A strategy that ends on every term, with few results.
    fn bounded_strategy(&mut self, scope: &Scope) -> String {
        let arms: String = self.arms(&Scope { clause_depth: 2, ..scope.clone() });
        if self.is_searching && self.chance(60) {
            let is_anywhere: bool = self.rng.bool();
            return if is_anywhere {
                format!("anywhere({arms})")
            } else {
                format!("dk({arms}, id)")
            };
        }
        format!("{}({arms})", self.choose(&["try", "oncetd", "oncebu", "alltd", "some"]))
    }

    /// The strategy of a `where` clause. It reads the arm's variables or the strategy variables
    /// around it, but not both: their uses of `state` would then be two borrows.
    pub fn clause_strategy(&mut self, outer: &Scope, variables: &[Variable]) -> String {
        let clause_depth: usize = outer.clause_depth + 1;
        let mut scope = Scope { clause_depth, is_nondet: false, is_total: false, ..outer.clone() };
        if outer.is_hosted || !self.is_encoded && self.chance(35) {
            (scope.outer, scope.strategies, scope.is_hosted) =
                (variables.to_vec(), Vec::new(), true);
        }
        if scope.is_bounded {
            return self.bounded_strategy(&scope);
        }
        let mut strategy = self.strategy(1, &scope);
        // A search that is still open would keep its borrow of the local from the rest of the arm.
        let is_borrowed = |state: State| {
            state.is_local && state.holder == Holder::Mutable && strategy.contains(state.name)
        };
        if self.is_searching && scope.state.is_some_and(is_borrowed) {
            strategy = format!("first_one({strategy})");
        }
        if self.rng.bool() { format!("try({strategy})") } else { strategy }
    }
}
