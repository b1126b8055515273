//! Strategy expressions.

use std::collections::BTreeSet;

use proc_macro2::{Ident, Span};
use syn::ext::IdentExt;

use super::arms::Purpose;
use super::constructors::{name_span, was_given};
use super::orders::ORDERS;
use super::{Checker, all, is_capitalised, last_ident};
use crate::diagnostics::{Checked, counted, did_you_mean};
use crate::ir::{
    Argument, CodeRole, ConstructorId, DefinitionId, DefinitionKind, Strategy, StrategyId,
    StrategyKind, Traversal, VariableId, VariableKind,
};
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

impl<'s> Checker<'_, 's> {
    pub(super) fn strategy(&mut self, written: &'s syntax::Strategy) -> Checked<StrategyId> {
        let kind = match &written.kind {
            syntax::StrategyKind::Any => {
                return self
                    .fail(written.span, "`_` stands only for a field of a congruence; write `id`");
            }
            syntax::StrategyKind::Arms(arms, source) => {
                let rule = self.rule(arms, &Purpose::Inline)?;
                self.program.rules[rule].source = source.clone();
                return Ok(self.normalised_arms(written.span, rule));
            }
            syntax::StrategyKind::Sequence(items) => {
                StrategyKind::Sequence(self.strategies(items)?)
            }
            syntax::StrategyKind::Choice(items) => StrategyKind::Choice(self.strategies(items)?),
            syntax::StrategyKind::If(parts) => {
                let parts = self.strategies(&**parts)?;
                StrategyKind::If([parts[0], parts[1], parts[2]])
            }
            syntax::StrategyKind::Rec(name, body) => {
                let start = self.locals.len();
                let variable = self.declare(name, VariableKind::Strategy);
                let body = self.strategy(body);
                self.close_scope(start);
                StrategyKind::Rec(variable, body?)
            }
            syntax::StrategyKind::Call(path, arguments) => self.call(path, arguments.as_ref())?,
        };
        Ok(self.new_strategy(written.span, kind))
    }

    fn strategies(&mut self, written: &'s [syntax::Strategy]) -> Checked<Vec<StrategyId>> {
        all(written.iter().map(|item| self.strategy(item)))
    }

    fn call(
        &mut self,
        path: &syn::Path,
        arguments: Option<&'s Fields<syntax::Argument>>,
    ) -> Checked<StrategyKind> {
        let name = last_ident(path);
        if let Some((_, local)) = path.get_ident().and_then(|name| self.local(name))
            && matches!(self.program.variables[local.variable].kind, VariableKind::Strategy)
        {
            let variable = local.variable;
            self.used.insert(variable);
            self.positional(name, arguments, 0)?;
            return Ok(StrategyKind::Variable(variable));
        }
        if let Some(callee) = self.definition_at(path)? {
            return self.call_definition(name, callee, arguments);
        }
        if let Some((_, constant)) = CONSTANTS.iter().find(|(known, _)| path.is_ident(known)) {
            return self.positional(name, arguments, 0).map(|_| constant.clone());
        }
        if let Some((_, combinator)) = COMBINATORS.iter().find(|(known, _)| path.is_ident(known)) {
            let arguments = self.positional(name, arguments, 1)?;
            return self.strategy_argument(&arguments[0]).map(combinator);
        }
        if CHOICES.iter().any(|known| path.is_ident(known)) {
            return self.choice(name, arguments);
        }
        if path.is_ident("any_child") && self.scopes.ids().next() == Some(self.block) {
            let arguments = self.positional(name, arguments, 1)?;
            return Ok(StrategyKind::Traverse(
                Traversal::Any,
                self.strategy_argument(&arguments[0])?,
            ));
        }
        if is_capitalised(name) || !self.constructors_at(path, self.block).is_empty() {
            return self.congruence(path, arguments);
        }
        if let Some((_, kind)) = ORDERS.iter().find(|(known, _)| path.is_ident(known)) {
            return self.order(name, *kind, arguments);
        }
        self.unknown_strategy(name)
    }

    fn choice(
        &mut self,
        name: &Ident,
        arguments: Option<&'s Fields<syntax::Argument>>,
    ) -> Checked<StrategyKind> {
        let count = if let Some(Fields::Positional(items)) = arguments { items.len() } else { 0 };
        if count == 0 {
            return self.fail(
                name.span(),
                format!("`{name}` takes one or more strategies, as in `{name}(s, t)`"),
            );
        }
        let written = self.positional(name, arguments, count)?;
        let options = all(written.iter().map(|option| self.strategy_argument(option)))?;
        Ok(match name.to_string().as_str() {
            "dk" => StrategyKind::Union(options),
            "dc" | "first" => StrategyKind::Choice(options),
            _ => StrategyKind::First(self.new_strategy(name.span(), StrategyKind::Choice(options))),
        })
    }

    fn unknown_strategy<T>(&mut self, name: &Ident) -> Checked<T> {
        if self.local(name).is_some() {
            return self.fail(
                name.span(),
                format!(
                    "`{name}` is a value, not a strategy; only a parameter without a type is one"
                ),
            );
        }
        let text = name.to_string();
        if self.scope().functions.contains_key(&text) {
            return self.fail(
                name.span(),
                format!(
                    "`{name}` is a function; to use it as a strategy, write `{{ x => {name}(x) }}`"
                ),
            );
        }
        let mut blocks = self.scope().rulesets.iter();
        if let Some((ruleset, _)) =
            blocks.find(|(_, block)| self.scopes[*block].definitions.contains_key(&text))
        {
            return self.fail(name.span(), format!("`{name}` is not `pub` in `{ruleset}`"));
        }
        let blocks = self
            .scope()
            .rulesets
            .iter()
            .map(|(_, block)| *block)
            .chain(self.scopes.ids().next())
            .chain([self.block]);
        let defined =
            blocks.flat_map(|block| self.scopes[block].definitions.keys().map(String::as_str));
        let built_in = CONSTANTS
            .iter()
            .map(|(name, _)| *name)
            .chain(COMBINATORS.iter().map(|(name, _)| *name))
            .chain(CHOICES)
            .chain(ORDERS.map(|(name, _)| name));
        let known: Vec<&str> = defined
            .chain(built_in)
            .chain(self.locals.iter().map(|local| local.name.as_str()))
            .collect();
        let hint = did_you_mean(&text, known);
        self.unknown(name, format!("unknown rule or strategy `{name}`{hint}"))
    }

    /// The block's own definitions come first, then its imports', then the library's.
    fn definition_at(&mut self, path: &syn::Path) -> Checked<Option<DefinitionId>> {
        let name = last_ident(path);
        let text = name.unraw().to_string();
        let qualifier = path.segments.iter().rev().nth(1).map(|segment| &segment.ident);
        let find = |block| self.scopes[block].definitions.get(&text).copied();
        if let (None, Some(own)) = (qualifier, find(self.block)) {
            return Ok(Some(own));
        }
        let rulesets = self
            .scope()
            .rulesets
            .iter()
            .filter(|(ruleset, _)| qualifier.is_none_or(|wanted| wanted == ruleset));
        let found = rulesets.filter_map(|(ruleset, block)| Some((ruleset, find(*block)?)));
        let public: Vec<(&String, DefinitionId)> =
            found.filter(|(_, id)| self.program.definitions[*id].is_public).collect();
        match public[..] {
            [] if qualifier.is_some() || self.scope().broken.contains(&text) => Ok(None),
            [] => Ok(self.scopes.ids().next().and_then(find)),
            [(first, a), .., (last, b)] if a != b => self.fail(
                name.span(),
                format!("`{name}` is ambiguous; write `{first}::{name}` or `{last}::{name}`"),
            ),
            [(_, id), ..] => Ok(Some(id)),
        }
    }

    fn call_definition(
        &mut self,
        name: &Ident,
        callee: DefinitionId,
        arguments: Option<&'s Fields<syntax::Argument>>,
    ) -> Checked<StrategyKind> {
        if matches!(self.program.definitions[callee].kind, DefinitionKind::Query { .. }) {
            return self.fail(name.span(), format!("`{name}` is a query; call it from Rust code"));
        }
        let parameters = self.program.definitions[callee].parameters.clone();
        let written = self.positional(name, arguments, parameters.len())?;
        let arguments = all(parameters.into_iter().zip(written).map(|(parameter, argument)| {
            if matches!(self.program.variables[parameter].kind, VariableKind::Strategy) {
                return self.strategy_argument(argument).map(Argument::Strategy);
            }
            let expression = syn::parse2(argument.tokens.clone()).map_err(|_| {
                let parameter = &self.program.variables[parameter].name;
                self.errors.error(
                    argument.span,
                    format!("expected a Rust expression for the parameter `{parameter}`"),
                )
            })?;
            self.code(expression, CodeRole::Argument).map(Argument::Rust)
        }))?;
        Ok(StrategyKind::Call(callee, arguments))
    }

    fn positional(
        &mut self,
        name: &Ident,
        arguments: Option<&'s Fields<syntax::Argument>>,
        count: usize,
    ) -> Checked<&'s [syntax::Argument]> {
        let given: &[syntax::Argument] = match arguments {
            None => &[],
            Some(Fields::Positional(items)) => items,
            Some(Fields::Named { .. }) => {
                return self
                    .fail(name.span(), format!("`{name}` takes its arguments in parentheses"));
            }
        };
        if given.len() != count {
            let message = format!(
                "`{name}` takes {}, but {} given",
                counted(count, "argument"),
                was_given(given.len())
            );
            return self.fail(name.span(), message);
        }
        Ok(given)
    }

    pub(super) fn strategy_argument(
        &mut self,
        argument: &'s syntax::Argument,
    ) -> Checked<StrategyId> {
        match &argument.strategy {
            Ok(strategy) => self.strategy(strategy),
            Err(errors) => Err(self.errors.absorb(errors)),
        }
    }

    fn congruence(
        &mut self,
        path: &syn::Path,
        arguments: Option<&'s Fields<syntax::Argument>>,
    ) -> Checked<StrategyKind> {
        let (name, site) = (last_ident(path), self.own_site());
        let mut candidates =
            self.likely_constructors(path, arguments.is_some_and(Fields::is_named), self.block);
        let sorts = candidates.iter().map(|&id| self.program.constructors[id].sort).collect();
        if let ([generic], [_, _, ..]) = (&self.generic_sorts(sorts)[..], &candidates[..]) {
            let family = self.family(*generic);
            candidates.retain(|&id| family.contains(&self.program.constructors[id].sort));
            return self.congruence_of_family(&candidates, path, arguments);
        }
        if candidates.len() > 1 && self.item.sorts.len() == 1 {
            let declared = candidates
                .iter()
                .copied()
                .find(|&id| self.program.constructors[id].sort == self.item.sorts[0]);
            candidates = declared.map_or(candidates, |id| vec![id]);
        }
        let id = match candidates[..] {
            [id] => id,
            [] if self.alias_at(path, &site).is_some() => {
                return self.fail(
                    name.span(),
                    format!("`{name}` is a `pattern`; a congruence needs the constructor itself"),
                );
            }
            [] => return self.unknown_constructor(path, &site),
            [first, ..] => {
                let sort = self.sort_name(self.program.constructors[first].sort);
                return self.fail(
                    name.span(),
                    format!(
                        "several sorts have this constructor; qualify it, as in `{sort}::{name}`"
                    ),
                );
            }
        };
        self.congruence_of_family(&[id], path, arguments)
    }

    /// `family` has one constructor for each instance of its sort. Where a field is a leaf in only some
    /// of them, its strategy has no children there.
    fn congruence_of_family(
        &mut self,
        family: &[ConstructorId],
        path: &syn::Path,
        arguments: Option<&'s Fields<syntax::Argument>>,
    ) -> Checked<StrategyKind> {
        let is_rest = |argument: &&syntax::Argument| {
            argument.strategy.is_err() && argument.tokens.to_string() == ".."
        };
        let fields = self.line_up(
            family[0],
            name_span(path),
            arguments.map(|fields| fields.map(|_, field| field)),
            is_rest,
        )?;
        let fields = all(fields.into_iter().enumerate().map(|(index, argument)| {
            let Some(argument) = argument else { return Ok(None) };
            if matches!(
                &argument.strategy,
                Ok(syntax::Strategy { kind: syntax::StrategyKind::Any, .. })
            ) {
                return Ok(None);
            }
            let strategy = self.strategy_argument(argument)?;
            match self.program.strategies[strategy].kind {
                StrategyKind::Id => Ok(None),
                _ if family
                    .iter()
                    .any(|&id| self.program.constructors[id].fields[index].shape.holds_sort()) =>
                {
                    Ok(Some(strategy))
                }
                _ => self.fail(
                    argument.span,
                    "this field is a leaf, which no strategy applies to; write `_`",
                ),
            }
        }))?;
        if let [id] = *family {
            return Ok(StrategyKind::Congruence(id, fields));
        }
        let mut choices: Vec<StrategyId> = Vec::new();
        for &id in family {
            let own = fields.iter().zip(&self.program.constructors[id].fields);
            let own = own.map(|(strategy, field)| strategy.filter(|_| field.shape.holds_sort()));
            let kind = StrategyKind::Congruence(id, own.collect());
            choices.push(self.new_strategy(name_span(path), kind));
        }
        Ok(StrategyKind::Choice(choices))
    }

    /// Adds a strategy, and works out what it reads from what its parts do.
    pub(super) fn new_strategy(&mut self, span: Span, kind: StrategyKind) -> StrategyId {
        let program = &*self.program;
        let parts: Vec<&Strategy> = program
            .substrategies(&kind)
            .into_iter()
            .map(|part| &program.strategies[part])
            .collect();
        let mut uses: BTreeSet<VariableId> =
            parts.iter().flat_map(|part| part.uses.iter().copied()).collect();
        let mut free: BTreeSet<VariableId> =
            parts.iter().flat_map(|part| part.free.iter().copied()).collect();
        let mut code = kind.rust_arguments();
        match &kind {
            StrategyKind::Variable(variable) => {
                uses.insert(*variable);
                free.insert(*variable);
            }
            StrategyKind::Rec(variable, _) => {
                uses.remove(variable);
                free.remove(variable);
            }
            StrategyKind::Hosted { host, .. } => free = BTreeSet::from([*host]),
            StrategyKind::Hosting { host, parts, .. } => {
                let inner = parts.iter().flat_map(|part| &program.strategies[part.inner].free);
                let is_host = |variable: &&VariableId| {
                    matches!(program.variables[**variable].kind, VariableKind::Host)
                };
                free.extend(inner.filter(|variable| uses.contains(variable) || is_host(variable)));
                free.remove(host);
            }
            StrategyKind::Arms(rule) => {
                uses.clear();
                for arm in &program.rules[*rule].arms {
                    code.extend(arm.code());
                    let own: BTreeSet<VariableId> = arm.bound().into_iter().collect();
                    uses.extend(program.uses_from(arm, 0).difference(&own));
                }
            }
            _ => {}
        }
        let mentioned = code.iter().flat_map(|&code| program.code[code].uses.iter().copied());
        free.extend(mentioned.filter(|&variable| {
            matches!(program.variables[variable].kind, VariableKind::Parameter(_))
        }));
        uses.extend(
            kind.rust_arguments().iter().flat_map(|&code| program.code[code].uses.iter().copied()),
        );
        let has_code = !code.is_empty() || parts.iter().any(|part| part.has_code);
        // Only there can rustc infer a generic leaf's type.
        let is_generic =
            || program.sorts.iter().any(|(_, sort)| !sort.rust.generics.params.is_empty());
        let may_read_locals =
            code.iter().any(|&code| !program.facts(code).is_self_contained || is_generic())
                || parts.iter().any(|part| part.may_read_locals);
        let free: Vec<VariableId> = free.into_iter().collect();
        self.program.strategies.push(Strategy {
            span,
            block: self.block,
            kind,
            uses,
            free,
            has_code,
            may_read_locals,
            is_lexical: false,
        })
    }
}
