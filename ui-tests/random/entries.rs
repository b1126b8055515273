//! The items of a program, and the strategies that its test runs.

use super::rules::Rule;
use super::signature::BINARY;
use super::state::State;
use super::{Generator, Layout, Scope};

const FUNCTIONS: usize = 4;
const RULES: usize = 5;
const RANDOM_STRATEGIES: usize = 4;

pub struct Entry {
    pub strategy: String,
    pub state: State,
}

pub struct Contents {
    /// Functions, rules, helper strategies, and a query named `found`.
    pub items: String,
    pub entries: Vec<Entry>,
}

impl Generator {
    pub fn contents(&mut self) -> Contents {
        let mut contents = Contents { items: self.draw(), entries: Vec::new() };
        contents.items.extend((0..FUNCTIONS).map(|_| self.function()));
        contents.items += &self.query("found");
        // Only the arms of its own block are normalised, and the interpreter gets just one block.
        let normalises: bool = self.layout == Layout::OneBlock && self.chance(40);
        if normalises {
            contents.items += &self.normalising_rule();
        }
        contents.items.extend((0..RULES).map(|_| self.rule()));
        contents.items += "pub strategy twice(s) { s; try(s) }\n";
        contents.items += &self.helper();

        self.general_entries(&mut contents);
        self.trap_entries(&mut contents);
        if !normalises && !self.is_encoded && !self.signature.has_axioms() {
            self.order_entries(&mut contents);
        }
        contents.items += &self.trap_functions();
        contents
    }

    fn strategy_scope(&mut self, state: State) -> Scope {
        self.called.clear();
        Scope {
            state: Some(state),
            has_effects: true,
            may_raise: self.has_error,
            is_hosted: state.is_local,
            ..Scope::default()
        }
    }

    fn helper(&mut self) -> String {
        let scope: Scope = self.strategy_scope(self.state);
        let mut body: String = self.strategy(2, &scope);
        if self.layout == Layout::Expression {
            body = format!("first_one({body})");
        }
        let sort: String = self.signature.sorts[0].instance();
        format!("pub strategy helper({}): {sort} {{ {body} }}\n", self.state.parameter())
    }

    fn entry(&mut self, generate: impl FnOnce(&mut Self, &Scope, State) -> String) -> Entry {
        let mut state: State = self.state;
        if self.layout == Layout::Expression {
            state.name = self.choose(&["state", "r#type", "Known"]);
            state.is_local = true;
        }
        let scope: Scope = self.strategy_scope(state);
        Entry { strategy: generate(self, &scope, state), state }
    }

    fn general_entries(&mut self, contents: &mut Contents) {
        contents.entries.push(self.entry(|this, scope, _| {
            format!("innermost({} <+ {})", this.step(scope), this.step(scope))
        }));
        contents.entries.push(self.entry(|this, scope, _| {
            format!("bottomup(try({}))", this.any_rule(&this.callable_rules(scope), scope))
        }));
        if self.chance(50) {
            let resumed =
                self.entry(|this, scope, _| format!("repeat(oncebu({}))", this.step(scope)));
            contents.entries.push(resumed);
        }
        for _ in 0..RANDOM_STRATEGIES {
            contents.entries.push(self.entry(|this, scope, _| this.strategy(3, scope)));
        }
        let through_helper =
            self.entry(|_, _, state| format!("oncetd(changed(helper({})))", state.argument()));
        contents.entries.push(through_helper);
    }

    fn trap_entries(&mut self, contents: &mut Contents) {
        for is_innermost in [true, false] {
            let entry: Entry = self.entry(|this, scope, _| {
                let step: String = this.retried_step(scope, &mut contents.items);
                if is_innermost {
                    format!("innermost({step})")
                } else {
                    format!("repeat(oncebu({step}))")
                }
            });
            contents.entries.push(entry);
        }
        contents.entries.push(self.entry(|this, scope, _| {
            format!(
                "bottomup(try({{ {}, {} }}))",
                this.comparing_arm(),
                this.root_clause_arm(scope)
            )
        }));
    }

    /// `retried_arms`, inline or as a rule that is added to `items`.
    fn retried_step(&mut self, scope: &Scope, items: &mut String) -> String {
        let has_state: bool = self.chance(65);
        if self.chance(if scope.is_hosted { 75 } else { 30 }) {
            let state: Option<State> = scope.state.filter(|_| has_state);
            return self.retried_arms(&Scope { state, ..scope.clone() });
        }
        let (rule, call) = self.retried_rule(has_state, scope);
        *items += &rule;
        call
    }

    fn order_entries(&mut self, contents: &mut Contents) {
        let mut single: Vec<Rule> = self.rules.clone();
        single.retain(|rule| !rule.is_nondet);
        // How often a lazy order runs an arm depends on what is shared, so its rules have no effects.
        let mut pure: Vec<Rule> = single.clone();
        pure.retain(|rule| !rule.has_effects);
        for (rules, orders) in [(pure, ["lazy", "hnf"]), (single, ["annotated", "maximal"])] {
            if rules.is_empty() || orders[0] == "lazy" && !self.signature.storage.can_be_lazy() {
                continue;
            }
            let order: &str = self.choose(&orders);
            let mut annotation = String::new();
            if order == "annotated" && self.chance(35) {
                annotation = format!(", {} = [2, 1]", self.signature.heads(0)[BINARY].name);
            }
            contents.entries.push(self.entry(|this, scope, _| {
                format!("{order}({}{annotation})", this.any_rule(&rules, scope))
            }));
        }
    }
}
