//! `lazy`, `hnf`, `annotated` and `maximal`, as they are written.
//!
//! An order runs its rules an arm at a time, anywhere in the term. So their arguments are evaluated
//! once, before it starts: the order becomes the body of a hidden definition that takes them.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use strew_base::sorted::Map;

use super::add::add_strategy;
use crate::check::body::{Body, OpenOrder, WrittenAnnotation};
use crate::check::context::Context;
use crate::check::names::constructors::{constructors_at, unknown_constructor};
use crate::check::rust::code::add_code;
use crate::diagnostics::{Checked, Results};
use crate::ir::{
    Argument, Backend, CodeId, CodeRole, Definition, DefinitionId, DefinitionKind, Level, Levels,
    Lint, Order, OrderId, OrderKind, RustItem, StrategyId, StrategyKind, TypeId, VariableId,
    VariableKind,
};
use crate::syntax;
use crate::syntax::names::name_span;

pub const ORDERS: [(&str, OrderKind); 4] = [
    ("lazy", OrderKind::Lazy),
    ("hnf", OrderKind::Head),
    ("annotated", OrderKind::Annotated),
    ("maximal", OrderKind::Maximal),
];

/// `rules` is the first of the `arguments`, checked. The others are annotations.
pub fn order(
    cx: &mut Context<'_>,
    body: &mut Body,
    name: &Ident,
    kind: OrderKind,
    arguments: &[syntax::Argument],
    rules: Checked<StrategyId>,
) -> Checked<StrategyKind> {
    let mut source: Vec<TokenStream> = Vec::new();
    for argument in arguments {
        source.push(argument.tokens.clone());
    }
    let mut annotations = Results::default();
    for argument in &arguments[1..] {
        annotations.push(annotation(cx, argument));
    }
    let mut collector = Collector { cx, body, order: name, calls: Vec::new(), passed: Vec::new() };
    collector.add(rules?)?;
    let Collector { calls, passed, .. } = collector;
    let id = cx.program.orders.push(Order {
        kind,
        source,
        name: name.clone(),
        block: cx.block,
        levels: body.levels.clone(),
        calls,
        rules: Vec::new(),
        annotations: Map::new(),
        is_complete: false,
        needs: Map::new(),
    });
    body.open_orders.push(OpenOrder { id, annotations: annotations.finish()? });
    Ok(if passed.is_empty() { StrategyKind::Order(id) } else { hidden_call(cx, name, id, &passed) })
}

fn annotation(cx: &mut Context<'_>, argument: &syntax::Argument) -> Checked<WrittenAnnotation> {
    let Ok(syntax::Annotation { path, steps }) = syn::parse2(argument.tokens.clone()) else {
        let message = "expected a constructor with its argument positions and arm labels, \
                       as in `And = [2, 'a, 1]`";
        return cx.fail(argument.span, message);
    };
    let span = name_span(&path);
    match constructors_at(cx, &path, cx.block)[..] {
        [] => Err(unknown_constructor(cx, &path, &cx.site())),
        [constructor] => Ok(WrittenAnnotation { constructor, span, steps }),
        _ => cx.fail(span, "several sorts have this constructor; write its sort before it"),
    }
}

/// A parameter of the hidden definition.
struct Passed {
    parameter: VariableId,
    argument: CodeId,
    /// The argument and its type, to tell equal ones.
    text: String,
}

/// Adds the hidden definition, and gives the call of it.
fn hidden_call(
    cx: &mut Context<'_>,
    name: &Ident,
    order: OrderId,
    passed: &[Passed],
) -> StrategyKind {
    let mut parameters: Vec<VariableId> = Vec::new();
    let mut arguments: Vec<Argument> = Vec::new();
    for own in passed {
        parameters.push(own.parameter);
        arguments.push(Argument::Rust(own.argument));
    }
    let body = add_strategy(cx, name.span(), StrategyKind::Order(order));
    let definition = cx.program.definitions.push(Definition {
        roots: Vec::new(),
        name: name.clone(),
        kind: DefinitionKind::Order,
        block: cx.block,
        parameters,
        sorts: Vec::new(),
        body,
        is_public: false,
        is_called: false,
        rust: RustItem {
            marks: Map::new(),
            attributes: Vec::new(),
            visibility: syn::Visibility::Inherited,
            generics: syn::Generics::default(),
            levels: Levels::only(Lint::Unused, Level::Allow),
            ty: None,
        },
        backend: Backend::Direct,
        encodings: Vec::new(),
    });
    StrategyKind::Call(definition, arguments)
}

/// Takes a choice of rules apart.
struct Collector<'c, 's> {
    cx: &'c mut Context<'s>,
    body: &'c mut Body,
    order: &'c Ident,
    calls: Vec<StrategyId>,
    passed: Vec<Passed>,
}

impl Collector<'_, '_> {
    fn add(&mut self, id: StrategyId) -> Checked<()> {
        let name = self.order;
        let strategy = &self.cx.program.strategies[id];
        let span = strategy.span;
        let reads_scope =
            !strategy.uses.is_empty() || strategy.may_read_locals && self.body.sees_locals;
        match strategy.kind.clone() {
            StrategyKind::Choice(options) => {
                let mut status = Ok(());
                for option in options {
                    status = status.and(self.add(option));
                }
                status
            }
            StrategyKind::Arms(_) if reads_scope => {
                let message = format!(
                    "inline arms under `{name}` cannot use what is around them; \
                     make them a rule with parameters"
                );
                self.cx.fail(span, message)
            }
            StrategyKind::Arms(_) => {
                self.calls.push(id);
                Ok(())
            }
            StrategyKind::Call(callee, arguments)
                if matches!(self.cx.program.definitions[callee].kind, DefinitionKind::Rule) =>
            {
                self.add_call(callee, &arguments, span)
            }
            _ => {
                let message = format!(
                    "`{name}` looks inside its rules, so it takes only rules, joined with `<+`"
                );
                self.cx.fail(span, message)
            }
        }
    }

    fn add_call(
        &mut self,
        callee: DefinitionId,
        arguments: &[Argument],
        span: Span,
    ) -> Checked<()> {
        let name = self.order;
        let mut passed_on = Results::default();
        for (index, &argument) in arguments.iter().enumerate() {
            let parameter = self.cx.program.definitions[callee].parameters[index];
            passed_on.push(match (&self.cx.program.variables[parameter].kind, argument) {
                (&VariableKind::Parameter(ty), Argument::Rust(code)) => self.pass_on(ty, code),
                _ => self.cx.fail(
                    span,
                    format!("`{name}` cannot look inside a rule that takes a strategy"),
                ),
            });
        }
        let call = StrategyKind::Call(callee, passed_on.finish()?);
        self.calls.push(add_strategy(self.cx, span, call));
        Ok(())
    }

    /// Code that names the argument's parameter. Equal arguments share one, as a `&mut` must.
    fn pass_on(&mut self, ty: TypeId, argument: CodeId) -> Checked<Argument> {
        let program = &mut self.cx.program;
        let written_type = &program.types[ty].ty;
        let expression = &program.code[argument].expression;
        let text = quote!(#expression: #written_type).to_string();
        let parameter = match self.passed.iter().find(|known| known.text == text) {
            Some(known) => known.parameter,
            None => {
                let name = format_ident!("_argument{}", self.passed.len());
                let parameter = program.new_variable(&name, VariableKind::Parameter(ty));
                self.passed.push(Passed { parameter, argument, text });
                parameter
            }
        };
        self.body.bring_into_scope(program, parameter);
        let name = &program.variables[parameter].name;
        let expression = syn::parse_quote!(#name);
        let code = add_code(self.cx, self.body, expression, CodeRole::Argument);
        self.body.locals.pop();
        Ok(Argument::Rust(code?))
    }
}
