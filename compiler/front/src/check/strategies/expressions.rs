//! Checks a strategy expression, and decides what each name in it calls.

use proc_macro2::Ident;

use super::add::add_strategy;
use super::normalize::normalised_arms;
use super::orders::ORDERS;
use super::{closures, congruences, orders};
use crate::check::arms::rules::check_rule;
use crate::check::arms::sorts::Purpose;
use crate::check::body::Body;
use crate::check::context::Context;
use crate::check::names::constructors::constructors_at;
use crate::check::names::definitions::definition_at;
use crate::check::names::fields::line_up;
use crate::check::rust::code::add_code;
use crate::check::wording::{needs_parentheses, wrong_argument_count};
use crate::diagnostics::{Checked, Reported, Results, did_you_mean};
use crate::ir::{
    Argument, CodeRole, ConstructorId, DefinitionId, DefinitionKind, OrderKind, SortId, StrategyId,
    StrategyKind, Traversal, VariableId, VariableKind,
};
use crate::syntax::names::{is_capitalised, last_ident};
use crate::syntax::{self, Fields};

const CONSTANTS: [(&str, StrategyKind); 2] =
    [("id", StrategyKind::Id), ("fail", StrategyKind::Fail)];
type Combinator = fn(StrategyId) -> StrategyKind;
const COMBINATORS: [(&str, Combinator); 7] = [
    ("reachable", StrategyKind::Reachable),
    ("all", |inner| StrategyKind::Traverse(Traversal::All, inner)),
    ("one", |inner| StrategyKind::Traverse(Traversal::One, inner)),
    ("some", |inner| StrategyKind::Traverse(Traversal::Some, inner)),
    ("test", StrategyKind::Test),
    ("not", StrategyKind::Not),
    ("changed", StrategyKind::Changed),
];
/// Those of any number of strategies. ELAN may take any choice for `dc`; the first is one.
const CHOICES: [&str; 5] = ["dk", "dc", "first", "first_one", "dc_one"];

/// What follows a name.
type Arguments<'s> = Option<&'s Fields<syntax::Argument>>;

/// Checks a whole strategy: the body of a definition, or that of a `where` clause.
pub fn check_strategy<'s>(
    cx: &mut Context<'s>,
    body: &mut Body,
    written: &'s syntax::Strategy,
) -> Checked<StrategyId> {
    let root = StrategyChecker { cx, body }.strategy(written)?;
    Ok(closures::enclose(cx, root, written.span, body.sees_locals))
}

/// The same for a `strategy!` whose `root` is a pointer. The way through that pointer is made part
/// of it, so that what reads locals stays in its closure.
pub fn check_behind_pointer<'s>(
    cx: &mut Context<'s>,
    body: &mut Body,
    written: &'s syntax::Strategy,
    root: SortId,
) -> Checked<StrategyId> {
    let on_node = StrategyChecker { cx, body }.strategy(written)?;
    let way = StrategyKind::Congruence(cx.program.sorts[root].constructors[0], vec![Some(on_node)]);
    let whole = add_strategy(cx, written.span, way);
    Ok(closures::enclose(cx, whole, written.span, body.sees_locals))
}

struct StrategyChecker<'c, 's> {
    cx: &'c mut Context<'s>,
    body: &'c mut Body,
}

impl<'s> StrategyChecker<'_, 's> {
    fn strategy(&mut self, written: &'s syntax::Strategy) -> Checked<StrategyId> {
        let kind = match &written.kind {
            syntax::StrategyKind::Any => {
                let message = "`_` stands only for a field of a congruence; write `id`";
                return self.cx.fail(written.span, message);
            }
            syntax::StrategyKind::Arms(arms, source) => {
                let rule = check_rule(self.cx, self.body, arms, &Purpose::Inline, check_strategy)?;
                self.cx.program.rules[rule].source = source.clone();
                return Ok(normalised_arms(self.cx, self.body, written.span, rule));
            }
            syntax::StrategyKind::Sequence(items) => {
                StrategyKind::Sequence(self.strategies(items)?)
            }
            syntax::StrategyKind::Choice(items) => StrategyKind::Choice(self.strategies(items)?),
            syntax::StrategyKind::If(parts) => {
                let parts = self.strategies(&**parts)?;
                StrategyKind::If([parts[0], parts[1], parts[2]])
            }
            syntax::StrategyKind::Rec(name, inner) => {
                let start = self.body.locals.len();
                let variable =
                    self.body.declare(&mut self.cx.program, name, VariableKind::Strategy);
                let inner = self.strategy(inner);
                self.body.close_scope(self.cx, start);
                StrategyKind::Rec(variable, inner?)
            }
            syntax::StrategyKind::Call(path, arguments) => self.call(path, arguments.as_ref())?,
        };
        Ok(add_strategy(self.cx, written.span, kind))
    }

    fn strategies(&mut self, written: &'s [syntax::Strategy]) -> Checked<Vec<StrategyId>> {
        let mut strategies = Results::default();
        for item in written {
            strategies.push(self.strategy(item));
        }
        strategies.finish()
    }

    /// Variables hide definitions, and those hide what is built in.
    fn call(&mut self, path: &syn::Path, arguments: Arguments<'s>) -> Checked<StrategyKind> {
        let name = last_ident(path);
        if path.get_ident().is_some()
            && let Some(variable) = self.body.variable(name)
            && matches!(self.cx.program.variables[variable].kind, VariableKind::Strategy)
        {
            self.body.used.insert(variable);
            self.positional(name, arguments, 0)?;
            return Ok(StrategyKind::Variable(variable));
        }
        if let Some(callee) = definition_at(self.cx, path)? {
            return self.call_definition(name, callee, arguments);
        }
        let word = path.get_ident().map_or_else(String::new, Ident::to_string);
        for (known, constant) in &CONSTANTS {
            if word == *known {
                self.positional(name, arguments, 0)?;
                return Ok(constant.clone());
            }
        }
        for (known, combinator) in &COMBINATORS {
            if word == *known {
                return Ok(combinator(self.only_argument(name, arguments)?));
            }
        }
        if CHOICES.contains(&word.as_str()) {
            return self.choice(name, arguments);
        }
        if word == "any_child" && self.cx.block == self.cx.program.library() {
            return Ok(StrategyKind::Traverse(
                Traversal::Any,
                self.only_argument(name, arguments)?,
            ));
        }
        if is_capitalised(name) || !constructors_at(self.cx, path, self.cx.block).is_empty() {
            return self.congruence(path, arguments);
        }
        for (known, kind) in &ORDERS {
            if word == *known {
                return self.order(name, *kind, arguments);
            }
        }
        Err(unknown_strategy(self.cx, self.body, name))
    }

    fn choice(&mut self, name: &Ident, arguments: Arguments<'s>) -> Checked<StrategyKind> {
        let written = match arguments {
            Some(Fields::Positional(items)) if !items.is_empty() => items,
            _ => {
                let message =
                    format!("`{name}` takes one or more strategies, as in `{name}(s, t)`");
                return self.cx.fail(name.span(), message);
            }
        };
        let mut options = Results::default();
        for option in written {
            options.push(self.argument(option));
        }
        let options = options.finish()?;
        Ok(match name.to_string().as_str() {
            "dk" => StrategyKind::Union(options),
            "dc" | "first" => StrategyKind::Choice(options),
            _ => StrategyKind::First(add_strategy(
                self.cx,
                name.span(),
                StrategyKind::Choice(options),
            )),
        })
    }

    fn order(
        &mut self,
        name: &Ident,
        kind: OrderKind,
        arguments: Arguments<'s>,
    ) -> Checked<StrategyKind> {
        if let Some(Fields::Positional(items)) = arguments
            && (items.len() == 1 || items.len() > 1 && kind == OrderKind::Annotated)
        {
            let rules = self.argument(&items[0]);
            return orders::order(self.cx, self.body, name, kind, items, rules);
        }
        let message = format!("`{name}` takes rules, as in `{name}(r)` or `{name}(r <+ q)`");
        self.cx.fail(name.span(), message)
    }

    fn congruence(&mut self, path: &syn::Path, arguments: Arguments<'s>) -> Checked<StrategyKind> {
        let span = last_ident(path).span();
        let has_named_fields = matches!(arguments, Some(Fields::Named { .. }));
        let constructors =
            congruences::constructors(self.cx, path, has_named_fields, &self.body.sorts)?;
        let written = arguments.map(|fields| fields.map(|field| field));
        let written = line_up(self.cx, constructors[0], span, written, |field| field.is_rest())?;
        let mut fields = Results::default();
        for (index, argument) in written.iter().enumerate() {
            fields.push(match argument {
                Some(argument) if !argument.is_any() => self.field(&constructors, index, argument),
                _ => Ok(None),
            });
        }
        Ok(congruences::congruence(self.cx, &constructors, fields.finish()?, span))
    }

    fn field(
        &mut self,
        constructors: &[ConstructorId],
        index: usize,
        argument: &'s syntax::Argument,
    ) -> Checked<Option<StrategyId>> {
        let strategy = self.argument(argument)?;
        congruences::field_strategy(self.cx, constructors, index, strategy, argument.span)
    }

    fn call_definition(
        &mut self,
        name: &Ident,
        callee: DefinitionId,
        arguments: Arguments<'s>,
    ) -> Checked<StrategyKind> {
        let definition = &self.cx.program.definitions[callee];
        if matches!(definition.kind, DefinitionKind::Query { .. }) {
            return self
                .cx
                .fail(name.span(), format!("`{name}` is a query; call it from Rust code"));
        }
        let parameters = definition.parameters.clone();
        let written = self.positional(name, arguments, parameters.len())?;
        let mut arguments = Results::default();
        for (index, argument) in written.iter().enumerate() {
            arguments.push(self.argument_for(parameters[index], argument));
        }
        Ok(StrategyKind::Call(callee, arguments.finish()?))
    }

    fn argument_for(
        &mut self,
        parameter: VariableId,
        argument: &'s syntax::Argument,
    ) -> Checked<Argument> {
        let parameter = &self.cx.program.variables[parameter];
        if matches!(parameter.kind, VariableKind::Strategy) {
            return Ok(Argument::Strategy(self.argument(argument)?));
        }
        let Ok(expression) = syn::parse2(argument.tokens.clone()) else {
            let message =
                format!("expected a Rust expression for the parameter `{}`", parameter.name);
            return self.cx.fail(argument.span, message);
        };
        Ok(Argument::Rust(add_code(self.cx, self.body, expression, CodeRole::Argument)?))
    }

    /// The arguments, if there are `count` of them in parentheses.
    fn positional(
        &mut self,
        name: &Ident,
        arguments: Arguments<'s>,
        count: usize,
    ) -> Checked<&'s [syntax::Argument]> {
        let given: &[syntax::Argument] = match arguments {
            None => &[],
            Some(Fields::Positional(items)) => items,
            Some(Fields::Named { .. }) => {
                return self.cx.fail(name.span(), needs_parentheses(name));
            }
        };
        if given.len() != count {
            return self.cx.fail(name.span(), wrong_argument_count(name, count, given.len()));
        }
        Ok(given)
    }

    fn only_argument(&mut self, name: &Ident, arguments: Arguments<'s>) -> Checked<StrategyId> {
        let arguments = self.positional(name, arguments, 1)?;
        self.argument(&arguments[0])
    }

    /// Reads the argument as a strategy.
    fn argument(&mut self, argument: &'s syntax::Argument) -> Checked<StrategyId> {
        match &argument.strategy {
            Ok(strategy) => self.strategy(strategy),
            Err(errors) => Err(self.cx.errors.absorb(errors)),
        }
    }
}

fn unknown_strategy(cx: &mut Context<'_>, body: &Body, name: &Ident) -> Reported {
    let text = name.to_string();
    if body.variable(name).is_some() {
        let message =
            format!("`{name}` is a value, not a strategy; only a parameter without a type is one");
        return cx.errors.error(name.span(), message);
    }
    if cx.scope().functions.contains_key(&text) {
        let message = format!(
            "`{name}` is a function; to use it as a strategy, write `{{ x => {name}(x) }}`"
        );
        return cx.errors.error(name.span(), message);
    }
    let mut blocks = vec![cx.program.library(), cx.block];
    for (ruleset, block) in &cx.scopes[cx.block].rulesets {
        if cx.scopes[*block].definitions.contains_key(&text) {
            return cx.errors.error(name.span(), format!("`{name}` is not `pub` in `{ruleset}`"));
        }
        blocks.push(*block);
    }
    let mut known = body.local_names();
    for block in blocks {
        for defined in cx.scopes[block].definitions.keys() {
            known.push(defined);
        }
    }
    known.extend_from_slice(&CONSTANTS.map(|(name, _)| name));
    known.extend_from_slice(&COMBINATORS.map(|(name, _)| name));
    known.extend_from_slice(&ORDERS.map(|(name, _)| name));
    known.extend_from_slice(&CHOICES);
    let hint = did_you_mean(&text, known);
    cx.not_found(name, format!("unknown rule or strategy `{name}`{hint}"))
}
