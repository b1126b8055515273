//! Random functions, and calls of them. Each calls earlier ones, and itself on a part of its first
//! argument. So all of them end, as they must: a call from Rust code has no fuel.

use super::patterns::{Binder, Variable};
use super::signature::{NUMBER, Type};
use super::spelling::either;
use super::terms::{Earlier, Site};
use super::{Generator, Scope};

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub parameters: Vec<Type>,
    output: Type,
    is_partial: bool,
    has_effects: bool,
}

impl Function {
    /// From `Sort0` to `Sort0`, without effects.
    fn partial(name: &str) -> Function {
        Function {
            name: name.to_owned(),
            parameters: vec![Type::Sort(0)],
            output: Type::Sort(0),
            is_partial: true,
            has_effects: false,
        }
    }

    fn effect(&self) -> Earlier {
        if self.has_effects { Earlier::Shared } else { Earlier::Nothing }
    }

    /// Whether these effects are sure to come before a call of it.
    fn waits_for(&self, earlier: Earlier) -> bool {
        earlier <= self.effect()
    }
}

impl Generator {
    pub fn function(&mut self) -> String {
        let mut function: Function = self.function_signature();
        let scope = Scope {
            has_effects: function.has_effects,
            is_total: !function.is_partial,
            is_bounded: true,
            ..Scope::default()
        };
        self.called.clear();
        let mut arms: Vec<String> = Vec::new();
        if !function.parameters.is_empty() {
            for _ in 0..self.rng.usize(1..=2) {
                arms.push(self.function_arm(&function, &scope));
            }
        }
        if function.is_partial {
            let mut callees: Vec<Function> = self.callees(&function.output, &scope);
            callees.retain(|callee| callee.is_partial && callee.parameters[0] == Type::Sort(0));
            if let Some(callee) = self.pick(&callees) {
                arms.extend(self.tail_arm(&function, &callee, &scope));
            }
        } else {
            arms.push(self.last_arm(&function, &scope));
        }
        let arms: String = arms.join(", ");
        function.has_effects = self.shows_effects(&arms);
        let mut attributes = String::new();
        if function.is_partial {
            attributes += "#[partial] ";
        }
        if !function.has_effects && self.chance(50) {
            attributes += &either("#[pure] ", "");
        }
        let types: Vec<String> =
            function.parameters.iter().map(|ty| self.signature.instance(ty)).collect();
        let output: String = self.signature.instance(&function.output);
        let head: String = format!("pub fn {}({}) -> {output}", function.name, types.join(", "));
        self.functions.push(function);
        format!("{attributes}{head} {{ {arms} }}\n")
    }

    /// Arms that were allowed effects may have come out without any.
    fn shows_effects(&self, arms: &str) -> bool {
        let calls = |name: &str| arms.contains(&format!("{name}("));
        calls("tick") || self.functions.iter().any(|own| own.has_effects && calls(&own.name))
    }

    fn function_signature(&mut self) -> Function {
        // The first is one that most terms can call, and that fails on some.
        let is_first: bool = self.functions.is_empty();
        let is_partial: bool = is_first || self.chance(40);
        let sort = |this: &mut Self| Type::Sort(if is_first { 0 } else { this.sort() });
        let output: Type = if !is_partial && self.chance(20) { Type::NUMBER } else { sort(self) };
        let mut parameters: Vec<Type> = vec![sort(self)];
        match self.rng.u8(..10) {
            0..=2 => parameters.push(Type::Sort(self.sort())),
            3..=5 => parameters.push(Type::NUMBER),
            // With no root, it would give new nodes the default meta.
            6 if !is_partial && !self.signature.has_meta_throughout() => parameters.clear(),
            _ => {}
        }
        let has_effects: bool = self.chance(60);
        Function { name: self.fresh("f"), parameters, output, is_partial, has_effects }
    }

    fn function_arm(&mut self, function: &Function, scope: &Scope) -> String {
        let mut binder = Binder::default();
        let may_recur: bool = !function.has_effects || !self.called.contains(&function.name);
        let recursive: Option<(String, String)> = match function.parameters[0] {
            Type::Sort(sort) if self.chance(55) && may_recur => self.with_part(sort, &mut binder),
            _ => None,
        };
        let (first, part) = recursive.unzip();
        let mut patterns: Vec<String> = first.into_iter().collect();
        for ty in &function.parameters[patterns.len()..] {
            // A partial function must fail on some terms.
            patterns.push(if patterns.is_empty() && function.is_partial {
                self.root_pattern(ty, &mut binder)
            } else {
                self.pattern(ty, 2, &mut binder)
            });
        }
        let clauses: String = self.clauses(scope, &mut binder);
        let has_calls: bool = part.is_some() || self.chance(50);
        let result: String =
            self.result(&binder.bound, scope, has_calls, |this, site| match part {
                Some(part) => this.recursion(function, &part, site),
                None => this.term(&function.output, 2, site),
            });
        format!("({}){clauses}{result}", patterns.join(", "))
    }

    fn recursion(&mut self, function: &Function, part: &str, site: &mut Site<'_>) -> String {
        let mut call =
            |this: &mut Self, site: &mut Site<'_>| this.call_of(function, Some(part), 2, site);
        let Type::Sort(sort) = function.output else { return call(self, site) };
        let levels: usize = self.rng.usize(..3);
        self.under(levels, sort, site, &mut call)
    }

    /// An arm that matches all arguments.
    fn last_arm(&mut self, function: &Function, scope: &Scope) -> String {
        let mut binder = Binder::default();
        let patterns: Vec<String> = self.parameter_variables(function, &mut binder);
        // Calls are spelt out as clauses, and an arm with a clause covers no case.
        let result: String = self
            .result(&binder.bound, scope, false, |this, site| this.term(&function.output, 2, site));
        format!("({}){result}", patterns.join(", "))
    }

    /// A last arm that ends in a partial call, whose failure must send it back into its clause.
    fn tail_arm(
        &mut self,
        function: &Function,
        callee: &Function,
        scope: &Scope,
    ) -> Option<String> {
        let mut binder = Binder::default();
        let patterns: Vec<String> = self.parameter_variables(function, &mut binder);
        let mut argument: String = self.variable_of(&Type::Sort(0), &binder.bound)?;
        let mut clause = String::new();
        if self.is_searching {
            (clause, argument) = self.searching_clause(&argument, &mut binder);
        }
        let result: String = self.result(&binder.bound, scope, true, |this, site| {
            this.call_of(callee, Some(&argument), 2, site)
        });
        Some(format!("({}){clause}{result}", patterns.join(", ")))
    }

    /// Functions whose calls go wrong if they are moved, as those of few random ones do.
    pub fn trap_functions(&mut self) -> String {
        let only_number: Function = Function::partial("only_number");
        let number: String = self.common(NUMBER, &["n"]);
        let mut items: String = self.partial_item(&only_number, &format!("{number} => {number}"));
        if self.is_searching {
            // Its callee often fails on a term and succeeds on its child.
            let first_number: Function = Function::partial("first_number");
            let scope = Scope { is_bounded: true, ..Scope::default() };
            let arm: Option<String> = self.tail_arm(&first_number, &only_number, &scope);
            items += &self.partial_item(&first_number, &arm.expect("it takes a `Sort0`"));
        }
        let arms: String = self.ordered_arms();
        items
            + &self.partial_item(
                &Function { has_effects: true, ..Function::partial("ordered") },
                &arms,
            )
    }

    fn partial_item(&mut self, function: &Function, arms: &str) -> String {
        self.functions.push(function.clone());
        let sort: String = self.signature.sorts[0].instance();
        format!("#[partial] pub fn {}({sort}) -> {sort} {{ {arms} }}\n", function.name)
    }

    fn parameter_variables(&mut self, function: &Function, binder: &mut Binder) -> Vec<String> {
        function.parameters.iter().map(|ty| self.new_variable(ty, binder)).collect()
    }

    fn callees(&self, output: &Type, scope: &Scope) -> Vec<Function> {
        let fits = |function: &&Function| {
            let may_have_effects: bool = scope.has_effects && !self.called.contains(&function.name);
            function.output == *output
                && !(function.is_partial && scope.is_total)
                && (may_have_effects || !function.has_effects)
        };
        self.functions.iter().filter(fits).cloned().collect()
    }

    pub fn call(&mut self, output: &Type, depth: usize, site: &mut Site<'_>) -> Option<String> {
        let made = site.made.iter().find(|(ty, _)| ty == output);
        if let Some((_, call)) = made.filter(|_| self.chance(50)) {
            return Some(call.clone());
        }
        let mut callees: Vec<Function> = self.callees(output, &site.scope);
        callees.retain(|callee| !callee.is_partial || callee.waits_for(site.earlier));
        let function: Function = self.pick(&callees)?;
        if !function.is_partial
            && self.chance(35)
            && let Some(call) = self.rust_call(&function, site.variables)
        {
            site.note(function.effect());
            return Some(self.rust_in_turn(&format!("{{ {call} }}"), output, site));
        }
        Some(self.call_of(&function, None, depth, site))
    }

    /// A call in a term. The arguments after `first` are random.
    fn call_of(
        &mut self,
        function: &Function,
        first: Option<&str>,
        depth: usize,
        site: &mut Site<'_>,
    ) -> String {
        self.called.push(function.name.clone());
        let mut arguments: Vec<String> = first.map(str::to_owned).into_iter().collect();
        for ty in &function.parameters[arguments.len()..] {
            arguments.push(self.term(ty, depth - 1, site));
        }
        site.note(function.effect());
        let call: String = format!("{}({})", function.name, arguments.join(", "));
        let call: String = self.in_turn(call, site);
        let is_variable =
            |argument: &String| site.variables.iter().any(|own| own.name == *argument);
        if arguments.iter().all(is_variable) {
            site.made.push((function.output.clone(), call.clone()));
        }
        call
    }

    /// A call in Rust code, if there are variables to give it.
    fn rust_call(&mut self, function: &Function, variables: &[Variable]) -> Option<String> {
        let mut arguments: Vec<String> = Vec::new();
        for ty in &function.parameters {
            arguments.push(match ty {
                Type::Sort(_) => format!("{}.clone()", self.variable_of(ty, variables)?),
                _ => self.literal("i64"),
            });
        }
        let has_path: bool = !self.is_recompiled() && self.rng.bool();
        // By its path, Rust calls the function that takes the store as a parameter.
        let has_path: bool = has_path && !self.signature.storage.has_store();
        let path: &str = if has_path { "self::" } else { "" };
        Some(format!("{path}{}({})", function.name, arguments.join(", ")))
    }

    /// Guards are taken to be pure, so it calls a function that is.
    pub fn calling_guard(&mut self, variables: &[Variable]) -> Option<String> {
        let mut callees: Vec<Function> = self.functions.clone();
        callees.retain(|function| function.is_partial && !function.has_effects);
        let function: Function = self.pick(&callees)?;
        Some(format!(" if {}.is_some()", self.rust_call(&function, variables)?))
    }

    /// A clause that matches the result of one call, which may have effects.
    pub fn calling_clause(&mut self, scope: &Scope, binder: &mut Binder) -> Option<String> {
        let sort = Type::Sort(self.sort());
        let function: Function = self.pick(&self.callees(&sort, scope))?;
        let variables: Vec<Variable> = [&scope.outer[..], &binder.bound].concat();
        let call: String = self.call_of(&function, None, 2, &mut Site::pure(&variables));
        Some(format!(" where {} = {call}", self.pattern(&sort, 1, binder)))
    }
}
