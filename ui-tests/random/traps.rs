//! Arms that are made so that an optimisation goes wrong if it assumes too much. Arms that are
//! wholly random meet these conditions too seldom.

use super::patterns::{Binder, Variable};
use super::signature::{BINARY, CONSTANT, Constructor, NUMBER, Type};
use super::terms::Site;
use super::{Generator, Scope};

impl Generator {
    /// A pattern or term of `Sort0`, with one of the constructors that it always has.
    pub fn common(&mut self, constructor: usize, parts: &[&str]) -> String {
        let parts: Vec<String> = parts.iter().map(|part| (*part).to_owned()).collect();
        let head: String = self.signature.heads(0)[constructor].applied(&parts);
        self.node(0, &head)
    }

    /// A pattern that many terms match, and the variable for one of its children.
    pub fn with_child(&mut self) -> (String, String) {
        let child: String = self.fresh("v");
        let parts: [&str; 2] = if self.rng.bool() { [&child, "_"] } else { ["_", &child] };
        (self.common(BINARY, &parts), child)
    }

    /// Arms of which the first may fail on a subterm and then succeed on it, once another has fired
    /// elsewhere. They come to an end.
    pub fn retried_arms(&mut self, scope: &Scope) -> String {
        let (condition, effect) = self.changing_condition(scope);
        let constant: String = self.common(CONSTANT, &[]);
        let zero: String = self.common(NUMBER, &["0"]);
        let number: String = self.common(NUMBER, &["n"]);
        let finished: String = self.common(NUMBER, &[&format!("{{ {effect} 3 }}")]);
        let (pattern, result) = if self.chance(25) {
            (number, finished)
        } else {
            (self.common(BINARY, &["x", &number]), self.common(BINARY, &["x", &finished]))
        };
        format!("{{ {constant}{condition} => {zero}, {pattern} if n < 3 => {result} }}")
    }

    /// A clause whose answer changes as the run goes on, and statements that may change it.
    fn changing_condition(&mut self, scope: &Scope) -> (String, String) {
        if let Some(state) = scope.state {
            let addend: String = self.rng.u8(1..100).to_string();
            let guard: String = format!(" if {} % 2 == 0", self.read_state(state));
            return (guard, self.write_state(state, &addend));
        }
        if self.can_name_items(scope) && self.chance(30) {
            return (" if ticks() % 2 == 1".to_owned(), format!("{};", self.tick()));
        }
        let constant: String = self.common(CONSTANT, &[]);
        let wanted: String = self.common(NUMBER, &["0"]);
        (format!(" where {wanted} = draw({constant})"), String::new())
    }

    /// The function that `retried_arms` call, which has an effect on every term.
    pub fn draw(&mut self) -> String {
        let sort: String = self.signature.sorts[0].instance();
        let tick: String = self.tick();
        let number: String = self.common(NUMBER, &[&tick]);
        format!("pub fn draw({sort}) -> {sort} {{ _ => {number} }}\n")
    }

    /// An arm whose clause can replace the root in place, before new nodes take the root's meta.
    pub fn root_clause_arm(&mut self, scope: &Scope) -> String {
        let (pattern, child) = self.with_child();
        let mut strategy: String = format!("{{ {pattern} => {child} }}");
        if self.chance(30) {
            strategy += &format!(" <+ {}", self.clause_strategy(scope, &[]));
        }
        let root: String = self.fresh("v");
        let new = [Variable { name: self.fresh("v"), ty: Type::Sort(0) }];
        let result: String = self.result(&new, scope, false, |this, site| {
            // The pattern shows no sort, so a constructor must.
            this.under(1, 0, site, &mut |this, site| this.term(&Type::Sort(0), 0, site))
        });
        format!("{root} where {} = ({strategy}).apply({root}){result}", new[0].name)
    }

    /// An arm with Rust code after a call, and one with Rust code before a partial call.
    pub fn ordered_arms(&mut self) -> String {
        let constant: String = self.common(CONSTANT, &[]);
        let after_call: String = self.pair_result(&|this, is_first, site| {
            if is_first {
                this.in_turn(format!("draw({constant})"), site)
            } else {
                this.ticked(site)
            }
        });
        let before_partial_call: String = self.pair_result(&|this, is_first, site| {
            let number: String = this.ticked(site);
            if is_first { number } else { this.in_turn(format!("only_number({number})"), site) }
        });
        format!("{constant}{after_call}, _{before_partial_call}")
    }

    /// A right-hand side with two children. `child` is told whether its own is written first.
    fn pair_result(&mut self, child: &dyn Fn(&mut Self, bool, &mut Site<'_>) -> String) -> String {
        let signature = self.signature.clone();
        let pair: &Constructor = signature.heads(0)[BINARY];
        let first: usize = pair.written_order()[0];
        self.result(&[], &Scope::default(), true, |this, site| {
            let parts = this.field_terms(pair, |this, place, _| child(this, place == first, site));
            this.node(0, &pair.applied(&parts))
        })
    }

    fn ticked(&mut self, site: &mut Site<'_>) -> String {
        let tick: String = self.tick();
        let number: String = self.rust_in_turn(&tick, &Type::NUMBER, site);
        self.common(NUMBER, &[&number])
    }

    /// An arm that fires only if equality finds no difference between two children.
    pub fn comparing_arm(&mut self) -> String {
        format!("{} => x", self.common(BINARY, &["x", "x"]))
    }

    /// A clause with several results, and the variable that it binds to them.
    pub fn searching_clause(&mut self, subject: &str, binder: &mut Binder) -> (String, String) {
        let (pattern, child) = self.naming_wrapper(true, Generator::with_child);
        let step: String = format!("{{ {pattern} => {child} }}");
        let search: String = match self.rng.u8(..3) {
            0 => format!("dk(id, {step})"),
            1 => format!("iterate({step})"),
            _ => format!("dk(id, anywhere({step}))"),
        };
        let result: String = self.new_variable(&Type::Sort(0), binder);
        (format!(" where {result} = {search}.apply({subject})"), result)
    }
}
