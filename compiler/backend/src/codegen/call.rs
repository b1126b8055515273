//! Calls of functions, from right-hand sides and from Rust code.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::visit_mut::VisitMut;

use super::Generator;
use super::functions::Key;
use super::names::{at, located};
use super::observed::{Path, nested_run};
use super::rust_code::Surroundings;
use crate::ir::{Call, CodeId, FunctionId, Place, Shape, VariableId};
use crate::plan::SharedCalls;

/// The `&mut Option` that holds the result of a call which several arms share.
pub fn shared_result(index: usize) -> Ident {
    format_ident!("__shared{index}")
}

/// The local that keeps a list's length once the list has been moved.
pub fn length_of(list: VariableId) -> Ident {
    format_ident!("__length_of{}", list.index())
}

impl Generator<'_> {
    /// The path of the function, wherever it was compiled.
    pub(super) fn callee(&mut self, id: FunctionId) -> TokenStream {
        let function = &self.program.functions[id];
        if !self.program.blocks[function.block].is_imported {
            return self.function(Key::Function(id));
        }
        if self.names.has_generics {
            self.functions.current.stand_ins.insert(Key::Function(id));
        }
        let (marker, name) = (self.names.marker_of(function.block), self.names.function(id));
        quote!(#marker::#name)
    }

    /// An expression for the call's result, given its arguments as the callee takes them.
    pub(super) fn call(
        &mut self,
        call: &Call,
        arguments: &[TokenStream],
        around: &Surroundings<'_>,
    ) -> TokenStream {
        let exit = around.exit;
        let attempt = self.attempt_call(call, arguments, around);
        quote!(match #attempt { __strew::Ok(__result) => __result, __strew::Err(_) => break #exit __strew::Step::STOPPED })
    }

    /// Like `call`, but gives `Err` if the run has stopped.
    pub(super) fn attempt_call(
        &mut self,
        call: &Call,
        arguments: &[TokenStream],
        around: &Surroundings<'_>,
    ) -> TokenStream {
        let callee = self.callee(call.function);
        let invoke = |this: &mut Self, frame: &super::strategy::Frame| {
            let slots = this.slot_arguments(&frame.passing(&call.slots));
            let invocation = quote!(#callee(&mut *__cx, #(#arguments,)* #slots));
            match call.place {
                None => invocation,
                Some(Place::Part(index)) => Path::default().then(index).around(&invocation),
                Some(Place::After(list)) => {
                    Path::default().then(length_of(list)).around(&invocation)
                }
                Some(Place::Nested) => nested_run(&invocation),
            }
        };
        if call.computed.is_empty() {
            invoke(self, around.frame)
        } else {
            self.with_arguments(around.scope, &call.computed, around.frame, around.exit, invoke)
        }
    }

    /// The parameters through which arms share the results of calls, with `let`s for their owner.
    pub(super) fn shared_results(
        &mut self,
        shared: &SharedCalls,
    ) -> (Vec<(Ident, TokenStream)>, TokenStream) {
        let (mut parameters, mut lets) = (Vec::<(Ident, TokenStream)>::new(), TokenStream::new());
        for (index, &function) in shared.functions.iter().enumerate() {
            let (name, ty) = (shared_result(index), self.output_type(function));
            parameters.push((name.clone(), quote!(&mut __strew::Option<__strew::Held<#ty>>)));
            lets.extend(quote!(let #name = &mut __strew::None;));
        }
        (parameters, lets)
    }

    /// The code, with each call of a function sent past its Rust wrapper. That lets a variable,
    /// which Rust code sees as a reference, be an argument as it is in a right-hand side.
    pub(super) fn with_direct_calls(&mut self, id: CodeId) -> syn::Expr {
        let mut expression = self.program.code[id].expression.clone();
        if !self.program.facts(id).calls.is_empty() {
            DirectCalls { generator: self, code: id }.visit_expr_mut(&mut expression);
        }
        expression
    }

    fn rust_argument(&mut self, argument: &syn::Expr, shape: &Shape, is_lent: bool) -> TokenStream {
        let span = syn::spanned::Spanned::span(argument);
        let is_name = matches!(argument, syn::Expr::Path(path) if path.path.get_ident().is_some_and(|name| !name.to_string().starts_with(char::is_uppercase)));
        match shape {
            _ if is_lent => quote_spanned!(at(span)=> &(#argument)),
            Shape::Sort(sort) if is_name => {
                let (name, ty) =
                    (located(&format_ident!("__argument"), span), self.names.inferred_type(*sort));
                let copy = self.copy(&name, shape, shape, span);
                quote_spanned!(at(span)=> { let #name: &#ty = &#argument; #copy })
            }
            _ if is_name && !shape.is_scalar() => {
                quote_spanned!(at(span)=> __strew::Own::own(#argument))
            }
            _ => quote!(#argument),
        }
    }
}

struct DirectCalls<'d, 'g> {
    generator: &'d mut Generator<'g>,
    code: CodeId,
}

impl VisitMut for DirectCalls<'_, '_> {
    fn visit_expr_mut(&mut self, expression: &mut syn::Expr) {
        syn::visit_mut::visit_expr_mut(self, expression);
        let (program, plan) = (self.generator.program, self.generator.plan);
        let syn::Expr::Call(call) = expression else { return };
        let syn::Expr::Path(path) = &*call.func else { return };
        let Some(name) = path.path.get_ident().map(ToString::to_string) else { return };
        // A variable may hide the function, which a longer path then still calls.
        let code = &program.code[self.code];
        let (Some(&id), true) = (code.facts.calls.get(&name), code.other_names.contains(&name))
        else {
            return;
        };
        let parameters = program.functions[id].parameters.iter().zip(&plan.borrowed[id]);
        if call.args.len() == parameters.len() {
            let arguments: Vec<TokenStream> = call
                .args
                .iter()
                .zip(parameters)
                .map(|(argument, (shape, is_lent))| {
                    self.generator.rust_argument(argument, shape, *is_lent)
                })
                .collect();
            let callee = self.generator.callee(id);
            *expression = syn::Expr::Verbatim(
                quote!(__strew::finished(#callee(&mut __strew::Context::unstoppable(__stack), #(#arguments,)*))),
            );
        }
    }

    /// An item inside the code has no `__stack`.
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
