//! Random well-sorted arms, and their clauses.

use super::patterns::{Binder, Variable};
use super::signature::{Constructor, Type};
use super::terms::Site;
use super::{Generator, Scope};

impl Generator {
    pub fn arms(&mut self, scope: &Scope) -> String {
        let arms: Vec<String> = (0..self.rng.usize(1..=3)).map(|_| self.arm(scope)).collect();
        format!("{{ {} }}", arms.join(", "))
    }

    fn arm(&mut self, scope: &Scope) -> String {
        // Inside a function or a query, no declared sort says that a kind means its wrapper.
        let names_wrapper: bool = scope.is_bounded || self.chance(15);
        self.naming_wrapper(names_wrapper, |this| {
            let special: Option<String> = match this.rng.u8(..20) {
                0..=4 if !scope.is_nondet => this.rebuilding_arm(scope),
                5 if scope.clause_depth == 0 => Some(this.root_clause_arm(scope)),
                _ => None,
            };
            special.unwrap_or_else(|| this.ordinary_arm(scope))
        })
    }

    fn ordinary_arm(&mut self, scope: &Scope) -> String {
        let sort = Type::Sort(self.sort());
        let mut binder = Binder::default();
        let mut pattern: String = self.root_pattern(&sort, &mut binder);
        if self.chance(10) {
            pattern = format!("{} @ ({pattern})", self.new_variable(&sort, &mut binder));
        }
        let clauses: String = self.clauses(scope, &mut binder);
        let variables: Vec<Variable> = [&scope.outer[..], &binder.bound].concat();
        let has_calls: bool = self.chance(35);
        let result: String =
            self.result(&variables, scope, has_calls, |this, site| this.term(&sort, 2, site));
        format!("{pattern}{clauses}{result}")
    }

    pub fn root_pattern(&mut self, sort: &Type, binder: &mut Binder) -> String {
        if self.chance(20) {
            self.alternatives(sort, 2, binder, true)
        } else {
            self.structure(sort, 2, binder)
        }
    }

    /// Builds a constructor whose mirror leaves fields out in the one place where that can be done:
    /// where the pattern has it.
    fn rebuilding_arm(&mut self, scope: &Scope) -> Option<String> {
        let signature = self.signature.clone();
        let with_rest = |root| Some((root, signature.with_rest(root)?));
        let choices: Vec<(&Constructor, &Constructor)> =
            signature.heads(0).into_iter().filter_map(with_rest).collect();
        let (root, open) = self.pick(&choices)?;
        let hidden: String = self.fresh("hidden");
        let node = |parts: &[String]| {
            let node: String = open.applied_with_hidden(parts, &hidden);
            if root.rest.is_some() { node } else { root.applied(&[node]) }
        };
        let mut binder = Binder::default();
        let pattern: String = node(&self.field_patterns(open, 1, &mut binder));
        let variables: Vec<Variable> = [&scope.outer[..], &binder.bound].concat();
        let has_calls: bool = self.chance(35);
        let result: String = self.result(&variables, scope, has_calls, |this, site| {
            node(&this.field_terms(open, |this, _, field| this.term(field, 2, site)))
        });
        Some(pattern + &result)
    }

    /// An arm that gives a part of what it matches, or else a small term.
    pub fn shrinking_arm(&mut self, scope: &Scope) -> String {
        let mut binder = Binder::default();
        let (pattern, part) = self.with_part(0, &mut binder).unwrap_or_else(|| self.with_child());
        let result: String = self.result(&binder.bound, scope, false, |this, site| {
            if this.chance(70) { part } else { this.structure_term(&Type::Sort(0), 0, site) }
        });
        pattern + &result
    }

    pub fn clauses(&mut self, scope: &Scope, binder: &mut Binder) -> String {
        let mut clauses = String::new();
        while self.chance(35) {
            clauses += &self.clause(scope, binder);
        }
        clauses
    }

    fn clause(&mut self, scope: &Scope, binder: &mut Binder) -> String {
        let visible: Vec<Variable> = [&scope.outer[..], &binder.bound].concat();
        let number: Option<String> = self.variable_of(&Type::NUMBER, &visible);
        match (self.rng.u8(..12), number, scope.state) {
            (0 | 1, Some(number), _) => format!(" if {number} != {}", self.rng.u8(..3)),
            (2, Some(number), _) => {
                format!(" if let Some(sum) = {number}.checked_add(1) && sum < 3")
            }
            (0..=2, _, Some(state)) => format!(" if {} % 3 != 1", self.read_state(state)),
            (0..=2, ..) => self.calling_guard(&visible).unwrap_or_default(),
            (3, ..) => {
                let (left, ty) = self.clause_term(binder, &visible);
                let operator: &str = self.choose(&["==", "!="]);
                format!(" where {left} {operator} {}", self.term(&ty, 1, &mut Site::pure(&visible)))
            }
            (4, ..) => {
                let (term, ty) = self.clause_term(binder, &visible);
                format!(" where {} = {term}", self.pattern(&ty, 1, binder))
            }
            (5 | 6, ..) => self.calling_clause(scope, binder).unwrap_or_default(),
            _ if scope.clause_depth > 1 => String::new(),
            _ => self.strategy_clause(scope, binder, &visible),
        }
    }

    /// A term whose sort shows: most often a variable of the arm.
    fn clause_term(&mut self, binder: &Binder, visible: &[Variable]) -> (String, Type) {
        let subjects: Vec<Type> = self.signature.subjects().into_iter().map(Type::Sort).collect();
        let subterms: Vec<&Variable> =
            binder.bound.iter().filter(|variable| subjects.contains(&variable.ty)).collect();
        if let Some(variable) = self.pick(&subterms).filter(|_| self.chance(80)) {
            return (variable.name.clone(), variable.ty.clone());
        }
        let sort = Type::Sort(self.sort());
        let mut site = Site::pure(visible);
        (self.naming_wrapper(true, |this| this.structure_term(&sort, 1, &mut site)), sort)
    }

    fn strategy_clause(
        &mut self,
        scope: &Scope,
        binder: &mut Binder,
        visible: &[Variable],
    ) -> String {
        let (term, ty) = self.clause_term(binder, visible);
        let strategy: String = self.clause_strategy(scope, visible);
        let pattern: String = if self.chance(70) {
            self.new_variable(&ty, binder)
        } else {
            self.pattern(&ty, 1, binder)
        };
        // Often the old term is not used again, so that the strategy can run in place.
        if self.chance(70) {
            binder.bound.retain(|variable| variable.name != term);
        }
        format!(" where {pattern} = ({strategy}).apply({term})")
    }
}
