//! From the IR to simplified trees. Definitions without parameters are unfolded.

use std::rc::Rc;

use quote::ToTokens;

use super::laws::Options;
use super::print::{self, as_written};
use super::simplifier::{Dead, Simplifier};
use super::tree::{Rewrite, Sealed, Tree};
use crate::ir::{
    Argument, Arm, DefinitionId, DefinitionKind, Pattern, Program, RuleId, SortId, StrategyId,
    StrategyKind, Traversal, VariableKind,
};
use crate::limits;
use crate::sorted::{Map, Set};
use crate::symbolic::Lists;

/// The most definitions that are unfolded inside each other.
const DEEPEST_UNFOLDING: usize = 12;

/// Whether the arm may do something that shows before it has decided that it applies.
fn acts_before_firing(program: &Program, arm: &Arm) -> bool {
    for clause in &arm.clauses {
        let computes = clause.values().iter().any(|value| !value.code.is_empty());
        let raises = clause.code().iter().any(|&code| program.facts(code).may_raise);
        if clause.strategy().is_some() || computes || raises {
            return true;
        }
    }
    !arm.clauses.is_empty() && arm.has_calls(program)
}

/// Whether it has a `|` that binds nothing. That matches once, however many of its cases do.
fn has_silent_alternatives(arm: &Arm) -> bool {
    for pattern in arm.patterns() {
        if pattern.any(&|part| matches!(part, Pattern::Or { binds, .. } if binds.is_empty())) {
            return true;
        }
    }
    false
}

impl Simplifier<'_, '_> {
    pub(super) fn read(&mut self, id: StrategyId, sort: Option<SortId>) -> Tree {
        self.budget.spend(20);
        limits::deeper(|| self.read_kind(id, sort))
    }

    fn note_dead(&mut self, part: StrategyId, why: Dead) {
        if self.open.len() == 1 {
            self.dead.push((part, why));
        }
    }

    fn read_kind(&mut self, id: StrategyId, sort: Option<SortId>) -> Tree {
        let program = self.terms.program;
        match &program.strategies[id].kind {
            StrategyKind::Id => Tree::Id,
            StrategyKind::Fail => Tree::Fail,
            StrategyKind::Arms(rule) => self.rule(id, *rule, self.arms_text(*rule), sort),
            StrategyKind::Sequence(steps) => self.sequence(steps, sort),
            StrategyKind::Choice(parts) => {
                let mut options = Options::default();
                for &part in parts {
                    let option = self.read(part, sort);
                    if let Some(why) = self.add_option(&mut options, option, sort) {
                        self.note_dead(part, why);
                    }
                }
                Tree::choice(options.kept)
            }
            StrategyKind::Union(parts) => {
                let mut options: Vec<Tree> = Vec::new();
                for &part in parts {
                    options.push(self.read(part, sort));
                }
                Tree::union(options)
            }
            StrategyKind::If(parts) => self.conditional(id, *parts, sort),
            StrategyKind::Congruence(root, fields) => {
                let constructor = &program.constructors[*root];
                if sort.is_some_and(|sort| sort != constructor.sort) {
                    return Tree::Fail;
                }
                let mut parts: Vec<Tree> = Vec::new();
                for (index, field) in constructor.visible_fields() {
                    parts.push(
                        fields[index]
                            .map_or(Tree::Id, |part| self.read(part, field.shape.as_sort())),
                    );
                }
                self.congruence(*root, parts)
            }
            StrategyKind::Traverse(Traversal::All, inner) => self.around(id, "all", *inner, None),
            StrategyKind::Traverse(Traversal::One, inner) => self.around(id, "one", *inner, None),
            StrategyKind::Traverse(Traversal::Some, inner) => self.around(id, "some", *inner, None),
            StrategyKind::Traverse(Traversal::Any, inner) => {
                self.around(id, "any_child", *inner, None)
            }
            StrategyKind::First(inner) => self.around(id, "first_one", *inner, sort),
            StrategyKind::Reachable(inner) => self.around(id, "reachable", *inner, sort),
            StrategyKind::Test(inner) => self.around(id, "test", *inner, sort),
            StrategyKind::Not(inner) => self.around(id, "not", *inner, sort),
            StrategyKind::Changed(inner) => self.around(id, "changed", *inner, sort),
            StrategyKind::Rec(variable, body) => {
                let name = program.variables[*variable].name.to_string();
                self.bound.push(name.clone());
                let body = self.read(*body, None);
                let text = format!("rec {name} {{ {} }}", self.print(&body));
                self.bound.pop();
                self.seal(id, text, None)
            }
            StrategyKind::Variable(variable) => {
                self.seal(id, program.variables[*variable].name.to_string(), None)
            }
            StrategyKind::Order(order) => {
                let order = &program.orders[*order];
                let mut texts: Vec<String> = Vec::new();
                for tokens in &order.source {
                    texts.push(as_written(tokens));
                }
                self.seal(id, format!("{}({})", order.name, texts.join(", ")), None)
            }
            StrategyKind::Hosting { body: inner, .. } | StrategyKind::Hosted { inner, .. } => {
                self.read(*inner, sort)
            }
            StrategyKind::Call(callee, arguments) => self.call(id, *callee, arguments, sort),
        }
    }

    fn sequence(&mut self, steps: &[StrategyId], sort: Option<SortId>) -> Tree {
        let mut whole = Tree::Id;
        for &step in steps {
            let next = self.read(step, sort);
            let were_alive = !matches!(whole, Tree::Fail) && !matches!(next, Tree::Fail);
            whole = self.then(whole, next);
            let last = if let Tree::Sequence(steps) = &whole { steps.last() } else { Some(&whole) };
            if were_alive && matches!(last, Some(Tree::Fail)) {
                self.note_dead(step, Dead::Mismatched);
            }
        }
        whole
    }

    fn conditional(
        &mut self,
        id: StrategyId,
        parts: [StrategyId; 3],
        sort: Option<SortId>,
    ) -> Tree {
        let condition = self.read(parts[0], sort);
        let then = self.read(parts[1], sort);
        let otherwise = self.read(parts[2], sort);
        if let Tree::Fail = condition {
            return otherwise;
        }
        if self.is_total(&condition, sort) {
            self.note_dead(parts[2], Dead::AfterTotal);
            return self.then(condition, then);
        }
        let text = format!(
            "(if {} {{ {} }} else {{ {} }})",
            self.operand(&condition),
            self.print(&then),
            self.print(&otherwise)
        );
        self.seal(id, text, None)
    }

    /// A combinator that has no laws, around a strategy that is simplified.
    fn around(
        &mut self,
        id: StrategyId,
        name: &str,
        inner: StrategyId,
        sort: Option<SortId>,
    ) -> Tree {
        let inner = self.read(inner, sort);
        let text = format!("{name}({})", self.print(&inner));
        self.seal(id, text, None)
    }

    /// Arms without a source are those of the rule that is being read, so they are written as its
    /// call.
    fn arms_text(&self, rule: RuleId) -> String {
        let program = self.terms.program;
        let rule = &program.rules[rule];
        if rule.source.is_empty() && !rule.arms.is_empty() {
            let name = program.definitions[self.open[0]].name.to_string();
            return print::call(&name, &self.parameter_names(self.open[0]));
        }
        format!("{{ {} }}", as_written(&rule.source))
    }

    fn call(
        &mut self,
        id: StrategyId,
        callee: DefinitionId,
        arguments: &[Argument],
        sort: Option<SortId>,
    ) -> Tree {
        let program = self.terms.program;
        let definition = &program.definitions[callee];
        let name = definition.name.to_string();
        let is_library = definition.block == program.library();
        match (arguments, &definition.kind) {
            (_, DefinitionKind::Order) => return self.read(definition.body, sort),
            (&[Argument::Strategy(step)], _) if is_library && name == "repeat" => {
                return Tree::repeat(self.read(step, sort));
            }
            (&[Argument::Strategy(inner)], _) if is_library && name == "try" => {
                let mut options = Options::default();
                let tried = self.read(inner, sort);
                self.add_option(&mut options, tried, sort);
                self.add_option(&mut options, Tree::Id, sort);
                return Tree::choice(options.kept);
            }
            ([], DefinitionKind::Strategy) if self.may_unfold(callee) => {
                self.open.push(callee);
                let tree = self.read(definition.body, sort);
                self.open.pop();
                return tree;
            }
            _ => {}
        }
        let mut texts: Vec<String> = Vec::new();
        let mut are_variables = true;
        for argument in arguments {
            match *argument {
                Argument::Rust(code) => {
                    texts.push(as_written(&program.code[code].expression.to_token_stream()));
                    are_variables &= program.code[code].variable.is_some();
                }
                Argument::Strategy(part) => {
                    let tree = self.read(part, None);
                    texts.push(self.print(&tree));
                    are_variables = false;
                }
            }
        }
        let text = print::call(&name, &texts);
        match (&program.strategies[definition.body].kind, &definition.kind) {
            (StrategyKind::Arms(rule), DefinitionKind::Rule) if are_variables => {
                self.rule(id, *rule, text, sort)
            }
            _ => self.seal(id, text, None),
        }
    }

    fn may_unfold(&self, callee: DefinitionId) -> bool {
        let program = self.terms.program;
        let definition = &program.definitions[callee];
        if definition.block != program.own_block()
            || self.open.len() >= DEEPEST_UNFOLDING
            || !self.budget.spend(100)
        {
            return false;
        }
        for name in &self.bound {
            let is_captured = program.definitions.values().any(|own| own.name == name)
                || program.code.values().any(|code| code.other_names.contains(name));
            if is_captured {
                return false;
            }
        }
        for part in program.strategies_within([definition.body]) {
            if matches!(program.strategies[part].kind, StrategyKind::Call(own, _) if own == callee)
            {
                return false;
            }
        }
        true
    }

    fn rule(&mut self, id: StrategyId, rule: RuleId, text: String, sort: Option<SortId>) -> Tree {
        let program = self.terms.program;
        let mut arms: Vec<&Arm> = Vec::new();
        for arm in &program.rules[rule].arms {
            if sort.is_none_or(|sort| sort == arm.sort()) {
                arms.push(arm);
            }
        }
        if arms.is_empty() {
            return Tree::Fail;
        }
        if arms.iter().any(|arm| acts_before_firing(program, arm))
            || !self.budget.spend(5 * arms.len())
        {
            return self.seal(id, text, None);
        }
        let mut rewrites = self.rewrites(rule);
        rewrites.retain(|own| sort.is_none_or(|sort| sort == own.sort));
        if rewrites.is_empty() {
            return Tree::Fail;
        }

        // Whether the cases have the rule's results, and no others.
        let mut is_faithful = true;
        if program.rules[rule].is_nondet {
            is_faithful = !arms.iter().any(|arm| has_silent_alternatives(arm));
        } else {
            // A case with a `!` is not told apart from the later ones.
            let mut has_excluded = false;
            for arm in arms {
                for case in &self.terms.read(arm, Lists::Linked).cases {
                    is_faithful &= !has_excluded;
                    has_excluded = !case.excluded.is_empty();
                }
            }
        }
        let mut sorts: Set<SortId> = Set::new();
        for Rewrite { sort, case } in &rewrites {
            is_faithful &= case.is_exact && case.only_builds && case.left.symbol().is_some();
            sorts.insert(*sort);
        }
        if is_faithful && sorts.iter().all(|&sort| self.is_rebuildable(sort)) {
            Tree::Rewrites(rewrites, Some(text))
        } else {
            self.seal(id, text, Some(rewrites))
        }
    }

    fn rewrites(&mut self, id: RuleId) -> Vec<Rewrite> {
        if let Some(known) = self.rules.get(&id) {
            return known.clone();
        }
        let rule = &self.terms.program.rules[id];
        let mut by_sort: Map<SortId, Vec<&Arm>> = Map::new();
        for arm in &rule.arms {
            by_sort.get_or_default(arm.sort()).push(arm);
        }
        let mut rewrites: Vec<Rewrite> = Vec::new();
        for (&sort, arms) in &by_sort {
            for reading in self.terms.read_all(arms, !rule.is_nondet, Lists::Linked) {
                for case in reading.cases {
                    rewrites.push(Rewrite { sort, case });
                }
            }
        }
        self.rules.insert(id, rewrites.clone());
        rewrites
    }

    fn seal(&self, id: StrategyId, text: String, domain: Option<Vec<Rewrite>>) -> Tree {
        let program = self.terms.program;
        let is_open = program.strategies[id].free.iter().any(|&variable| {
            matches!(program.variables[variable].kind, VariableKind::Strategy | VariableKind::Host)
        });
        let uses = &self.effects[id];
        let may_fail = is_open || uses.is_empty() || uses.iter().any(|(_, effects)| effects.fails);
        // Unless all its parts can be seen, it may do anything.
        let mut sealed =
            Sealed { text, may_fail, may_loop: true, has_code: true, has_several: true, domain };
        if is_open || self.budget.left() == 0 {
            return Tree::Sealed(Rc::new(sealed));
        }
        let parts = program.strategies_within([id]);
        if self.budget.spend(3 * parts.len()) {
            sealed = Sealed { may_loop: false, has_code: false, has_several: false, ..sealed };
            for part in parts {
                add_behaviour(program, part, &mut sealed);
            }
        }
        Tree::Sealed(Rc::new(sealed))
    }
}

/// Notes what the strategy itself may do, apart from those inside it.
fn add_behaviour(program: &Program, part: StrategyId, sealed: &mut Sealed) {
    sealed.has_code |= program.strategies[part].has_code;
    match &program.strategies[part].kind {
        kind @ StrategyKind::Arms(rule) => {
            let rule = &program.rules[*rule];
            let has_calls = rule.arms.iter().any(|arm| arm.has_calls(program));
            sealed.has_code |= has_calls;
            sealed.may_loop |= has_calls || !program.substrategies(kind).is_empty();
            sealed.has_several |= rule.is_nondet;
        }
        StrategyKind::Call(callee, _) => {
            sealed.may_loop |= !matches!(program.definitions[*callee].kind, DefinitionKind::Rule)
        }
        StrategyKind::Rec(..) | StrategyKind::Order(_) => sealed.may_loop = true,
        StrategyKind::Union(_) | StrategyKind::Traverse(Traversal::Any, _) => {
            sealed.has_several = true
        }
        StrategyKind::Reachable(_) => {
            sealed.may_loop = true;
            sealed.has_several = true;
        }
        StrategyKind::Id
        | StrategyKind::Fail
        | StrategyKind::Sequence(_)
        | StrategyKind::Choice(_)
        | StrategyKind::If(_)
        | StrategyKind::Congruence(..)
        | StrategyKind::Traverse(Traversal::All | Traversal::One | Traversal::Some, _)
        | StrategyKind::First(_)
        | StrategyKind::Test(_)
        | StrategyKind::Not(_)
        | StrategyKind::Changed(_)
        | StrategyKind::Variable(_)
        | StrategyKind::Hosting { .. }
        | StrategyKind::Hosted { .. } => {}
    }
}
