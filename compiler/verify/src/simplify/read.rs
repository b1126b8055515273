//! From the IR to forms. Definitions without parameters are unfolded.

use std::rc::Rc;

use quote::ToTokens;

use super::laws::Options;
use super::print::as_written;
use super::{Death, Form, Rewrite, Sealed, Simplifier, Traits};
use crate::ir::{
    Argument, Arm, Clause, DefinitionId, DefinitionKind, Pattern, RuleId, SortId, StrategyId,
    StrategyKind, Traversal, VariableKind,
};
use crate::limits;
use crate::sorted::Set;
use crate::symbolic::{Lists, Reading};

/// The most definitions that are unfolded inside each other.
const DEEPEST_UNFOLDING: usize = 12;

impl Simplifier<'_, '_> {
    pub(super) fn read(&mut self, id: StrategyId, sort: Option<SortId>) -> Form {
        self.budget.spend(20);
        limits::deeper(|| self.read_kind(id, sort))
    }

    fn bury(&mut self, part: StrategyId, death: Option<Death>) {
        self.dead.extend(death.filter(|_| self.open.len() == 1).map(|death| (part, death)));
    }

    fn read_kind(&mut self, id: StrategyId, sort: Option<SortId>) -> Form {
        let program = self.terms.program;
        match &program.strategies[id].kind {
            StrategyKind::Id => Form::Id,
            StrategyKind::Fail => Form::Fail,
            StrategyKind::Arms(rule) => {
                let own = &program.rules[*rule];
                self.rule(id, *rule, if own.source.is_empty() && !own.arms.is_empty() { self.call_text(self.open[0]) } else { format!("{{ {} }}", as_written(&own.source)) }, sort)
            }
            StrategyKind::Sequence(steps) => steps.iter().fold(Form::Id, |before, &step| {
                let next = self.read(step, sort);
                let were_alive = !matches!(before, Form::Fail) && !matches!(next, Form::Fail);
                let both = self.then(before, next, sort);
                let is_dead = matches!(both, Form::Fail) || matches!(both.parts().last(), Some(Form::Fail) if matches!(both, Form::Sequence(_)));
                self.bury(step, (were_alive && is_dead).then_some(Death::Mismatched));
                both
            }),
            StrategyKind::Choice(parts) => {
                let mut options = Options::default();
                for &part in parts {
                    let option = self.read(part, sort);
                    let death = self.add_option(&mut options, option, sort);
                    self.bury(part, death);
                }
                options.finish()
            }
            StrategyKind::Union(parts) => {
                let options = parts.iter().map(|&part| self.read(part, sort)).collect();
                self.union(options)
            }
            StrategyKind::If([condition, then, otherwise]) => {
                let [first, second, third] = [condition, then, otherwise].map(|&part| self.read(part, sort));
                if matches!(first, Form::Fail) {
                    third
                } else if self.is_total(&first, sort) {
                    self.bury(*otherwise, Some(Death::AfterTotal));
                    self.then(first, second, sort)
                } else {
                    let text = format!("if {} {{ {} }} else {{ {} }}", self.operand(&first), self.print(&second), self.print(&third));
                    self.seal(id, format!("({text})"))
                }
            }
            StrategyKind::Congruence(constructor, _) if sort.is_some_and(|sort| sort != program.constructors[*constructor].sort) => Form::Fail,
            StrategyKind::Congruence(constructor, fields) => {
                let visible = program.constructors[*constructor].visible_fields();
                let parts = visible.map(|(index, field)| fields[index].map_or(Form::Id, |part| self.read(part, field.shape.as_sort()))).collect();
                self.congruence(*constructor, parts)
            }
            StrategyKind::Traverse(mode, inner) => self.around(id, match mode { Traversal::All => "all", Traversal::One => "one", Traversal::Some => "some", Traversal::Any => "any_child" }, *inner, None),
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
                self.seal(id, text)
            }
            StrategyKind::Variable(variable) => self.seal(id, program.variables[*variable].name.to_string()),
            StrategyKind::Order(order) => {
                let (order, texts) = (&program.orders[*order], program.orders[*order].source.iter().map(as_written));
                self.seal(id, format!("{}({})", order.name, texts.collect::<Vec<String>>().join(", ")))
            }
            StrategyKind::Hosting { body: inner, .. } | StrategyKind::Hosted { inner, .. } => self.read(*inner, sort),
            StrategyKind::Call(callee, arguments) => self.call(id, *callee, arguments, sort),
        }
    }

    fn around(
        &mut self,
        id: StrategyId,
        name: &str,
        inner: StrategyId,
        sort: Option<SortId>,
    ) -> Form {
        let inner = self.read(inner, sort);
        let text = format!("{name}({})", self.print(&inner));
        self.seal(id, text)
    }

    /// A rule, as its own body would call it.
    fn call_text(&self, id: DefinitionId) -> String {
        let program = self.terms.program;
        let definition = &self.terms.program.definitions[id];
        super::print::call(
            &definition.name.to_string(),
            definition
                .parameters
                .iter()
                .map(|&parameter| program.variables[parameter].name.to_string())
                .collect(),
        )
    }

    fn call(
        &mut self,
        id: StrategyId,
        callee: DefinitionId,
        arguments: &[Argument],
        sort: Option<SortId>,
    ) -> Form {
        let program = self.terms.program;
        let definition = &self.terms.program.definitions[callee];
        match (arguments, definition.name.to_string().as_str(), &definition.kind) {
            (_, _, DefinitionKind::Order) => return self.read(definition.body, sort),
            (&[Argument::Strategy(step)], "repeat", _) if definition.block == program.library() => {
                return Form::repeat(self.read(step, sort));
            }
            (&[Argument::Strategy(inner)], "try", _) if definition.block == program.library() => {
                let mut options = Options::default();
                for option in [self.read(inner, sort), Form::Id] {
                    self.add_option(&mut options, option, sort);
                }
                return options.finish();
            }
            ([], _, DefinitionKind::Strategy) if self.may_unfold(callee) => {
                self.open.push(callee);
                let form = self.read(definition.body, sort);
                self.open.pop();
                return form;
            }
            _ => {}
        }
        let texts = arguments.iter().map(|argument| match *argument {
            Argument::Rust(code) => as_written(&program.code[code].expression.to_token_stream()),
            Argument::Strategy(part) => {
                let form = self.read(part, None);
                self.print(&form)
            }
        });
        let text = super::print::call(&definition.name.to_string(), texts.collect());
        let is_passed_on = |argument: &Argument| matches!(*argument, Argument::Rust(code) if program.code[code].variable.is_some());
        match program.strategies[definition.body].kind {
            StrategyKind::Arms(rule)
                if matches!(definition.kind, DefinitionKind::Rule)
                    && arguments.iter().all(is_passed_on) =>
            {
                self.rule(id, rule, text, sort)
            }
            _ => self.seal(id, text),
        }
    }

    fn may_unfold(&self, callee: DefinitionId) -> bool {
        let program = self.terms.program;
        let definition = &self.terms.program.definitions[callee];
        let is_captured = |name: &String| {
            program.definitions.iter().any(|(_, own)| own.name == name)
                || program.code.iter().any(|(_, code)| code.other_names.contains(name))
        };
        let is_recursive = || {
            program.strategies_within([definition.body]).into_iter().any(|part| matches!(program.strategies[part].kind, StrategyKind::Call(own, _) if own == callee))
        };
        definition.block == program.own_block()
            && self.open.len() < DEEPEST_UNFOLDING
            && self.budget.spend(100)
            && !self.bound.iter().any(is_captured)
            && !is_recursive()
    }

    fn rule(&mut self, id: StrategyId, rule: RuleId, text: String, sort: Option<SortId>) -> Form {
        let program = self.terms.program;
        let own = &self.terms.program.rules[rule];
        let arms: Vec<&Arm> =
            own.arms.iter().filter(|arm| sort.is_none_or(|sort| sort == arm.sort())).collect();
        let runs_more = |arm: &&Arm| {
            arm.clauses.iter().any(|clause| {
                clause.strategy().is_some()
                    || clause.values().iter().any(|value| !value.code.is_empty())
            }) || arm.has_calls(program) && !arm.clauses.is_empty()
                || arm
                    .clauses
                    .iter()
                    .flat_map(Clause::code)
                    .any(|code| program.facts(code).may_raise)
        };
        if arms.is_empty() {
            return Form::Fail;
        }
        if arms.iter().any(runs_more) || !self.budget.spend(5 * arms.len()) {
            return self.seal(id, text);
        }
        let rewrites: Vec<Rewrite> = self
            .rewrites(rule)
            .into_iter()
            .filter(|own| sort.is_none_or(|sort| sort == own.sort))
            .collect();
        let sorts: Set<SortId> = rewrites.iter().map(|own| own.sort).collect();
        // An earlier arm with a `!` is not told apart from the later ones.
        let has_plain_order = own.is_nondet
            || arms
                .iter()
                .flat_map(|arm| self.terms.read(arm, Lists::Linked).cases.clone())
                .rev()
                .skip(1)
                .all(|case| case.excluded.is_empty());
        let is_plain = |Rewrite { case, .. }: &Rewrite| {
            case.is_exact && case.is_plain && case.left.symbol().is_some()
        };
        let has_plain_ways = !own.is_nondet
            || arms.iter().all(|arm| {
                arm.patterns().all(|pattern| {
                    !pattern
                        .any(&|part| matches!(part, Pattern::Or { binds, .. } if binds.is_empty()))
                })
            });
        if rewrites.is_empty() {
            Form::Fail
        } else if has_plain_order
            && has_plain_ways
            && rewrites.iter().all(is_plain)
            && sorts.into_iter().all(|sort| self.is_rebuildable(sort))
        {
            Form::Rewrites(rewrites, Some(text))
        } else {
            Form::Sealed(Rc::new(Sealed { text, traits: self.traits(id), domain: Some(rewrites) }))
        }
    }

    fn rewrites(&mut self, rule: RuleId) -> Vec<Rewrite> {
        let own = &self.terms.program.rules[rule];
        let terms = &mut *self.terms;
        if let Some(known) = self.rules.get(&rule) {
            return known.clone();
        }
        let sorts = own.arms.iter().map(Arm::sort).collect::<Set<SortId>>();
        let mut rewrites: Vec<Rewrite> = Vec::new();
        for sort in sorts {
            let arms = own.arms.iter().filter(|arm| arm.sort() == sort);
            let readings: Vec<Reading> = if own.is_nondet {
                arms.map(|arm| (*terms.read(arm, Lists::Linked)).clone()).collect()
            } else {
                terms.read_in_order(arms, Lists::Linked)
            };
            rewrites.extend(
                readings
                    .into_iter()
                    .flat_map(|reading| reading.cases)
                    .map(|case| Rewrite { sort, case }),
            );
        }
        self.rules.insert(rule, rewrites.clone());
        rewrites
    }

    fn seal(&mut self, id: StrategyId, text: String) -> Form {
        Form::Sealed(Rc::new(Sealed { text, traits: self.traits(id), domain: None }))
    }

    fn traits(&self, id: StrategyId) -> Traits {
        let program = self.terms.program;
        let is_open = program.strategies[id].free.iter().any(|&variable| {
            matches!(program.variables[variable].kind, VariableKind::Strategy | VariableKind::Host)
        });
        let uses = &self.effects[id];
        let may_fail = is_open || uses.is_empty() || uses.iter().any(|(_, effects)| effects.fails);
        let parts = if is_open || self.budget.left() == 0 {
            Vec::new()
        } else {
            Vec::from_iter(program.strategies_within([id]))
        };
        let is_unknown = !self.budget.spend(3 * parts.len()) || is_open;
        let any = |test: &dyn Fn(&StrategyKind) -> bool| {
            is_unknown || parts.iter().any(|&part| test(&program.strategies[part].kind))
        };
        let has_calls = any(
            &|kind| matches!(kind, StrategyKind::Arms(rule) if program.rules[*rule].arms.iter().any(|arm| arm.has_calls(program))),
        );
        let is_rule =
            |callee: DefinitionId| matches!(program.definitions[callee].kind, DefinitionKind::Rule);
        Traits {
            may_fail,
            has_code: has_calls || parts.iter().any(|&part| program.strategies[part].has_code),
            may_loop: has_calls
                || any(&|kind| match kind {
                    StrategyKind::Call(callee, _) => !is_rule(*callee),
                    other => {
                        matches!(
                            other,
                            StrategyKind::Rec(..)
                                | StrategyKind::Order(_)
                                | StrategyKind::Reachable(_)
                        ) || matches!(other, StrategyKind::Arms(_))
                            && !program.substrategies(other).is_empty()
                    }
                }),
            has_several: any(&|kind| {
                matches!(kind, StrategyKind::Union(_) | StrategyKind::Reachable(_))
                    || matches!(kind, StrategyKind::Arms(rule) if program.rules[*rule].is_nondet)
            }),
        }
    }
}
