//! Random queries.

use super::patterns::Binder;
use super::signature::Type;
use super::{Generator, Scope};

impl Generator {
    /// It gives terms, or the `Debug` text of what a variable is bound to.
    pub fn query(&mut self, name: &str) -> String {
        let gives_terms: bool = self.chance(30) && self.signature.storage.can_build_in_query();
        self.called.clear();
        let arms: Vec<String> =
            (0..self.rng.usize(1..=3)).map(|_| self.query_arm(gives_terms)).collect();
        let sort: String = self.signature.sorts[0].instance();
        let item: &str = if gives_terms { &sort } else { "String" };
        format!("pub query {name}({sort}) -> {item} {{ {} }}\n", arms.join(", "))
    }

    fn query_arm(&mut self, gives_terms: bool) -> String {
        let scope = Scope { has_effects: true, is_bounded: true, ..Scope::default() };
        let sort: usize = self.sort();
        let mut binder = Binder::default();
        let pattern: String = self.root_pattern(&Type::Sort(sort), &mut binder);
        let whole: String = self.new_variable(&Type::Sort(sort), &mut binder);
        if !self.signature.storage.can_build_in_query() {
            return format!("{whole} @ ({pattern}) => {{ show({whole}) }}");
        }
        let clauses: String = self.clauses(&scope, &mut binder);
        let result: String = self.result(&binder.bound, &scope, gives_terms, |this, site| {
            if gives_terms {
                return this
                    .naming_wrapper(true, |this| this.structure_term(&Type::Sort(0), 2, site));
            }
            match this.pick(site.variables) {
                Some(variable) if this.chance(40) => format!("show({})", variable.name),
                _ => format!("show({whole})"),
            }
        });
        format!("{whole} @ ({pattern}){clauses}{result}")
    }
}
