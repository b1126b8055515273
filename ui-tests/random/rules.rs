//! Random named rules, and how strategies call them.

use super::signature::Family;
use super::spelling::either;
use super::state::Holder;
use super::{Generator, Layout, Scope};

#[derive(Clone)]
pub struct Rule {
    name: String,
    has_state: bool,
    has_number: bool,
    /// Whether it may have any effect, on the state or elsewhere.
    pub has_effects: bool,
    pub is_nondet: bool,
}

impl Generator {
    pub fn rule(&mut self) -> String {
        let is_nondet: bool = self.is_searching && self.chance(50);
        // In `strategy!`, a search cannot be given a `&mut` local.
        let may_have_state: bool =
            !is_nondet || self.layout != Layout::Expression || self.state.holder != Holder::Mutable;
        let has_effects: bool = self.chance(60);
        let rule = Rule {
            name: format!("r{}", self.rules.len()),
            has_state: has_effects && may_have_state && self.chance(60),
            has_number: is_nondet && self.chance(50),
            has_effects,
            is_nondet,
        };
        let scope = Scope {
            state: rule.has_state.then_some(self.state),
            has_effects,
            is_nondet,
            may_raise: self.has_error,
            ..Scope::default()
        };
        self.called.clear();
        let arms: String = self.arms(&scope);
        let mut attributes = String::new();
        if is_nondet {
            attributes += "#[nondet] ";
        }
        if !has_effects && self.chance(50) {
            attributes += &either("#[pure] ", "");
        }
        let state: Option<String> = scope.state.map(|state| state.parameter());
        let number: Option<String> = rule.has_number.then(|| "number: i64".to_owned());
        let head: String = with_list(&rule.name, [state, number]);
        self.rules.push(rule);
        format!("{attributes}pub rule {head}{} {arms}\n", self.rule_sorts())
    }

    /// A rule of `retried_arms`, and a call of it from `scope`.
    pub fn retried_rule(&mut self, has_state: bool, scope: &Scope) -> (String, String) {
        let name: String = self.fresh("retried");
        let own = Scope { state: has_state.then_some(self.state), ..Scope::default() };
        let head: String = with_list(&name, [own.state.map(|state| state.parameter()), None]);
        let arms: String = self.retried_arms(&own);
        let rule = Rule { name, has_state, has_number: false, has_effects: true, is_nondet: false };
        (format!("pub rule {head}{} {arms}\n", self.rule_sorts()), self.rule_call(&rule, scope))
    }

    pub fn normalising_rule(&mut self) -> String {
        let scope = Scope { has_effects: self.rng.bool(), ..Scope::default() };
        let arm: String = self.shrinking_arm(&scope);
        format!("#[normalize] rule tidy{} {{ {arm} }}\n", self.rule_sorts())
    }

    /// The annotation that makes a kind's constructors stand for whole nodes, if there is a kind.
    fn rule_sorts(&self) -> String {
        if self.signature.family != Family::Wrapped {
            return String::new();
        }
        let name = |sort: usize| self.signature.sorts[sort].instance();
        let sorts: Vec<String> = self.signature.subjects().into_iter().map(name).collect();
        format!(": {}", sorts.join(" | "))
    }

    /// The rules so far that the scope allows.
    pub fn callable_rules(&self, scope: &Scope) -> Vec<Rule> {
        let is_allowed = |rule: &&Rule| {
            !scope.is_bounded
                && (scope.state.is_some() || !rule.has_state)
                && (scope.has_effects || !rule.has_effects)
        };
        self.rules.iter().filter(is_allowed).cloned().collect()
    }

    pub fn rule_call(&mut self, rule: &Rule, scope: &Scope) -> String {
        let state = scope.state.filter(|_| rule.has_state);
        let number: Option<String> = rule.has_number.then(|| match state {
            // As in any call, a borrow in an argument would last until the rule returns.
            Some(state) => format!("{{ ({}) + 1 }}", self.read_state(state)),
            None => "1 + 1".to_owned(),
        });
        with_list(&rule.name, [state.map(|state| state.argument()), number])
    }

    /// The first of the rules that succeeds.
    pub fn any_rule(&mut self, rules: &[Rule], scope: &Scope) -> String {
        let calls: Vec<String> = rules.iter().map(|rule| self.rule_call(rule, scope)).collect();
        calls.join(" <+ ")
    }
}

/// A name with its parameters or arguments, if it has any.
fn with_list(name: &str, items: [Option<String>; 2]) -> String {
    let items: Vec<String> = items.into_iter().flatten().collect();
    if items.is_empty() { name.to_owned() } else { format!("{name}({})", items.join(", ")) }
}
