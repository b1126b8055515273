//! Sends the calls of a `fn` in Rust code past its Rust wrapper.
//!
//! That lets a variable, which Rust code sees as a reference, be an argument as it is in a
//! right-hand side.

use std::rc::Rc;

use strew_front::syntax::visit::{Part, Visitor, visit_within};
use syn::spanned::Spanned;

use super::callees::call_from_rust;
use crate::form::shorthand::*;
use crate::form::{Expr, Type};
use crate::ir::{Code, CodeId, CodeRole, ContextId, FunctionId, Shape};
use crate::lower::builder::Builder;
use crate::lower::declared::contexts::{as_writers, with};
use crate::lower::values::copy::copy;
use proc_macro2::Ident;

pub fn with_direct_calls(b: &mut Builder<'_>, id: CodeId) -> Expr {
    let code = &b.program.code[id];
    if code.facts.calls.is_empty() {
        return Expr::Rust(id);
    }
    splice(b, code, code.expression.clone())
}

fn splice<'p>(b: &mut Builder<'p>, code: &'p Code, mut expression: syn::Expr) -> Expr {
    let mut finder = Finder { builder: b, code, calls: Vec::new() };
    finder.visit(Part::Expression(&mut expression));
    Expr::Spliced(Rc::new(expression), finder.calls)
}

/// Leaves a hole for each call.
struct Finder<'f, 'p> {
    builder: &'f mut Builder<'p>,
    code: &'p Code,
    calls: Vec<Expr>,
}

impl Visitor for Finder<'_, '_> {
    fn visit(&mut self, part: Part<'_>) {
        let expression = match part {
            Part::Expression(expression) => expression,
            // An item inside the code cannot reach the stack's limit.
            Part::Item(_) => return,
            other => return visit_within(other, self),
        };
        let syn::Expr::Call(call) = expression else {
            return visit_within(Part::Expression(expression), self);
        };
        let Some(id) = self.called(call) else {
            return visit_within(Part::Expression(expression), self);
        };
        let mut arguments: Vec<Expr> = Vec::new();
        for (position, argument) in std::mem::take(&mut call.args).into_iter().enumerate() {
            arguments.push(self.argument(argument, id, position));
        }
        let call = self.builder.block(|b| {
            let lent = lent_contexts(b, self.code);
            if !lent.is_empty() {
                // The arguments may use the parameters too, so they come first.
                for argument in &mut arguments {
                    *argument = b.bind("argument", std::mem::replace(argument, UNIT)).into();
                }
            }
            for (context, name) in lent {
                b.define(
                    with(context),
                    as_writers(b.program, context, reborrow_mutably(Expr::Name(name))),
                );
            }
            call_from_rust(b, id, arguments)
        });
        self.calls.push(call);
        *expression = syn::Expr::Verbatim(Default::default());
    }
}

impl Finder<'_, '_> {
    fn called(&self, call: &syn::ExprCall) -> Option<FunctionId> {
        let name: String = plain_name(&call.func)?;
        // A variable may hide the function, which a longer path then still calls.
        let id =
            *self.code.facts.calls.get(&name).filter(|_| self.code.other_names.contains(&name))?;
        (call.args.len() == self.builder.program.functions[id].parameters.len()).then_some(id)
    }

    /// The argument as the function takes it.
    fn argument(&mut self, argument: syn::Expr, id: FunctionId, position: usize) -> Expr {
        let b = &mut *self.builder;
        let span = argument.span();
        let is_variable =
            plain_name(&argument).is_some_and(|name| !name.starts_with(char::is_uppercase));
        let value = splice(b, self.code, argument);
        match &b.program.functions[id].parameters[position] {
            _ if b.plan.borrowed[id][position] => at(span, borrow(value)),
            shape @ Shape::Sort(sort) if is_variable => {
                let copy = b.block(|b| {
                    let original = b.fresh("original").at(span);
                    b.define_as(original, Type::Inferred(*sort).by_reference(), borrow(value));
                    copy(b, original, shape, span)
                });
                at(span, copy)
            }
            shape if is_variable && !shape.is_scalar() => {
                at(span, runtime("Own::own", vec![value]))
            }
            _ => value,
        }
    }
}

fn plain_name(expression: &syn::Expr) -> Option<String> {
    let syn::Expr::Path(path) = expression else { return None };
    path.path.get_ident().map(ToString::to_string)
}

/// The `&mut` parameters that the code has borrowed from their cells, and must lend on to a call.
fn lent_contexts(b: &Builder<'_>, code: &Code) -> Vec<(ContextId, Ident)> {
    let mut lent: Vec<(ContextId, Ident)> = b.program.mentioned_contexts(code);
    let may_write = b.is_writer && code.role == CodeRole::Result;
    lent.retain(|(context, _)| may_write && b.program.contexts[*context].is_mutable);
    lent
}
