//! `lazy`, `hnf`, `annotated` and `maximal`.
//!
//! An order runs its rules an arm at a time, anywhere in the term. So their arguments are evaluated
//! once, before it starts: the order becomes the body of a hidden definition that takes them.

use std::collections::BTreeMap;

use proc_macro2::Ident;
use quote::{format_ident, quote};

use super::axioms::{alternatives_of, too_many_alternatives};
use super::{Checker, all, demands};
use crate::diagnostics::{Checked, Reported};
use crate::ir::{
    Argument, Arm, ArmOf, Backend, CodeId, CodeRole, Definition, DefinitionKind, Level, Levels,
    Lint, Order, OrderId, OrderKind, RustItem, StrategyId, StrategyKind, TypeId, VariableId,
    VariableKind,
};
use crate::syntax::{self, Fields};

pub const ORDERS: [(&str, OrderKind); 4] = [
    ("lazy", OrderKind::Lazy),
    ("hnf", OrderKind::Head),
    ("annotated", OrderKind::Annotated),
    ("maximal", OrderKind::Maximal),
];

/// The parameters of the hidden definition, each with its argument.
type Passed = Vec<(VariableId, CodeId)>;

impl<'s> Checker<'_, 's> {
    pub(super) fn order(
        &mut self,
        name: &Ident,
        kind: OrderKind,
        arguments: Option<&'s Fields<syntax::Argument>>,
    ) -> Checked<StrategyKind> {
        let (rules, rest) = match arguments {
            Some(Fields::Positional(items))
                if items.len() == 1 || items.len() > 1 && kind == OrderKind::Annotated =>
            {
                (&items[0], &items[1..])
            }
            _ => {
                return self.fail(
                    name.span(),
                    format!("`{name}` takes rules, as in `{name}(r)` or `{name}(r <+ q)`"),
                );
            }
        };
        let source =
            [rules].into_iter().chain(rest).map(|argument| argument.tokens.clone()).collect();
        let (rules, written) = (
            self.strategy_argument(rules),
            all(rest.iter().map(|argument| self.written_annotation(argument))),
        );
        let (mut calls, mut passed) = (Vec::<StrategyId>::new(), Passed::new());
        self.rule_calls(name, rules?, &mut calls, &mut passed)?;
        let order = self.program.orders.push(Order {
            kind,
            source,
            name: name.clone(),
            block: self.block,
            levels: self.item.levels.clone(),
            calls,
            rules: Vec::new(),
            annotations: BTreeMap::new(),
            is_complete: false,
            needs: BTreeMap::new(),
        });
        self.annotations.insert(order, written?);
        if passed.is_empty() {
            return Ok(StrategyKind::Order(order));
        }
        let (body, levels) = (
            self.new_strategy(name.span(), StrategyKind::Order(order)),
            Levels(BTreeMap::from([(Lint::Unused, Level::Allow)])),
        );
        let definition = self.program.definitions.push(Definition {
            name: name.clone(),
            kind: DefinitionKind::Order,
            block: self.block,
            parameters: passed.iter().map(|(parameter, _)| *parameter).collect(),
            sorts: Vec::new(),
            body,
            is_public: false,
            is_called: false,
            rust: RustItem {
                marks: BTreeMap::new(),
                attributes: Vec::new(),
                visibility: syn::Visibility::Inherited,
                generics: syn::Generics::default(),
                levels,
                ty: None,
            },
            backend: Backend::Direct,
            encodings: Vec::new(),
        });
        Ok(StrategyKind::Call(
            definition,
            passed.into_iter().map(|(_, code)| Argument::Rust(code)).collect(),
        ))
    }

    fn rule_calls(
        &mut self,
        name: &Ident,
        id: StrategyId,
        calls: &mut Vec<StrategyId>,
        passed: &mut Passed,
    ) -> Checked<()> {
        let strategy = &self.program.strategies[id];
        let (span, reads_scope) = (
            strategy.span,
            !strategy.uses.is_empty() || strategy.may_read_locals && self.item.sees_locals,
        );
        match strategy.kind.clone() {
            StrategyKind::Choice(options) => {
                return all(options
                    .into_iter()
                    .map(|option| self.rule_calls(name, option, calls, passed)))
                .map(drop);
            }
            StrategyKind::Arms(_) if reads_scope => {
                return self.fail(span, format!("inline arms under `{name}` cannot use what is around them; make them a rule with parameters"));
            }
            StrategyKind::Arms(_) => calls.push(id),
            StrategyKind::Call(callee, arguments)
                if matches!(self.program.definitions[callee].kind, DefinitionKind::Rule) =>
            {
                let parameters = self.program.definitions[callee].parameters.clone();
                let arguments = all(parameters.into_iter().zip(arguments).map(
                    |(parameter, argument)| match (
                        &self.program.variables[parameter].kind,
                        argument,
                    ) {
                        (&VariableKind::Parameter(ty), Argument::Rust(code)) => {
                            self.pass_through(ty, code, passed).map(Argument::Rust)
                        }
                        _ => self.fail(
                            span,
                            format!("`{name}` cannot look inside a rule that takes a strategy"),
                        ),
                    },
                ))?;
                calls.push(self.new_strategy(span, StrategyKind::Call(callee, arguments)));
            }
            _ => {
                return self.fail(
                    span,
                    format!(
                        "`{name}` looks inside its rules, so it takes only rules, joined with `<+`"
                    ),
                );
            }
        }
        Ok(())
    }

    /// Code that names the parameter for this argument. Equal arguments share one, as a `&mut` must.
    fn pass_through(&mut self, ty: TypeId, code: CodeId, passed: &mut Passed) -> Checked<CodeId> {
        let text = |ty: TypeId, code: CodeId| {
            let (ty, code) = (&self.program.types[ty].ty, &self.program.code[code].expression);
            quote!(#code: #ty).to_string()
        };
        let is_same = |&&(parameter, known): &&(VariableId, CodeId)| matches!(self.program.variables[parameter].kind, VariableKind::Parameter(own) if text(own, known) == text(ty, code));
        let parameter =
            passed.iter().find(is_same).map(|(parameter, _)| *parameter).unwrap_or_else(|| {
                let parameter = self.new_variable(
                    &format_ident!("_argument{}", passed.len()),
                    VariableKind::Parameter(ty),
                );
                passed.push((parameter, code));
                parameter
            });
        self.bring_into_scope(parameter);
        let name = self.program.variables[parameter].name.clone();
        let code = self.code(syn::parse_quote!(#name), CodeRole::Argument);
        self.locals.pop();
        code
    }

    /// Looks inside the rules, now that all have been checked.
    pub(super) fn finish_orders(&mut self) {
        for (id, written) in std::mem::take(&mut self.annotations) {
            if self.find_rules(id).is_err() {
                continue;
            }
            match self.program.orders[id].kind {
                OrderKind::Annotated => self.annotate(id, &written),
                OrderKind::Lazy | OrderKind::Head => self.find_needs(id),
                OrderKind::Maximal => {}
            }
        }
    }

    fn find_rules(&mut self, id: OrderId) -> Checked<()> {
        let (program, order) = (&*self.program, &self.program.orders[id]);
        let rule_of = |&call: &StrategyId| {
            let body = if let StrategyKind::Call(callee, _) = program.strategies[call].kind {
                program.definitions[callee].body
            } else {
                call
            };
            let problem = match program.strategies[body].kind {
                StrategyKind::Arms(rule) if program.rules[rule].is_nondet => {
                    "a `#[nondet]` rule".to_owned()
                }
                StrategyKind::Arms(rule) => {
                    match program.axioms_within(program.rules[rule].arms.iter().map(Arm::sort)) {
                        Some(constructor) => format!(
                            "terms that are matched modulo the axioms of `{}`",
                            constructor.name
                        ),
                        None => return Ok(rule),
                    }
                }
                StrategyKind::Sequence(_) => {
                    "a rule whose results are normalised by others".to_owned()
                }
                // Its body had errors.
                _ => return Err(Reported::elsewhere()),
            };
            Err(self.errors.error(
                program.strategies[call].span,
                format!("`{}` cannot work on {problem}", order.name),
            ))
        };
        self.program.orders[id].rules = all(order.calls.iter().map(rule_of))?;
        Ok(())
    }

    fn find_needs(&mut self, id: OrderId) {
        let (program, order) = (&*self.program, &self.program.orders[id]);
        let of_arm = |(place, arm): (ArmOf, &Arm)| {
            let alternatives = alternatives_of(program, &arm.pattern)
                .ok_or_else(|| too_many_alternatives(self.errors, arm.span))?;
            let is_foreign = program.blocks[program.rules[order.rules[place.0]].block].is_imported;
            Ok((place, demands::needs(program, arm, &alternatives, is_foreign)))
        };
        self.program.orders[id].needs =
            all(order.arms(program).map(of_arm)).unwrap_or_default().into_iter().collect();
    }
}
