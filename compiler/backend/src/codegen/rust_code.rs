//! Users' Rust code, with the block's variables bound as that code expects them.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::Generator;
use super::names::{self, at};
use super::strategy::Frame;
use crate::form::Need;
use crate::ir::{
    CodeId, CodeRole, Passing, Shape, SortId, Template, TypeId, VariableId, VariableKind,
};
use crate::plan::{Scope, SharedCalls, Slot, SlotType};

/// Words that mean the same in every scope.
const SCOPELESS: [&str; 24] = [
    "as", "else", "false", "if", "mut", "true", "None", "Some", "bool", "char", "f32", "f64", "i8",
    "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    /// A guard: it sees `&mut` parameters as shared.
    Shared,
    /// A right-hand side or an argument.
    Exclusive,
}

/// What an arm's Rust code is compiled in.
#[derive(Clone)]
pub struct Surroundings<'s> {
    pub frame: &'s Frame,
    pub scope: &'s Scope,
    /// The block to leave with `Step::STOPPED`.
    pub exit: &'s syn::Lifetime,
    /// An expression for a `&` to the term that gives new nodes their meta, and its sort.
    pub root: Option<(TokenStream, SortId)>,
    /// Whether its meta has been copied out, because a clause rewrites it in place.
    pub has_saved_meta: bool,
    pub shared: &'s SharedCalls,
    /// The tail call of a function's arm, and whether that stands under constructors.
    pub tail: Option<(*const Template, bool)>,
    /// Whether `?` can end the run from here.
    pub may_raise: bool,
}

impl Surroundings<'_> {
    pub fn is_tail(&self, template: &Template) -> bool {
        self.tail.is_some_and(|(tail, _)| std::ptr::eq(tail, template))
    }
}

impl Generator<'_> {
    /// `let` statements for the variables that the code mentions.
    pub(super) fn rust_bindings(
        &mut self,
        id: CodeId,
        frame: &Frame,
        scope: &Scope,
        access: Access,
    ) -> TokenStream {
        let code = &self.program.code[id];
        if let (true, Some(name)) = (
            self.program.blocks[code.block].is_imported,
            code.other_names.iter().find(|name| {
                !SCOPELESS.contains(&name.as_str()) && !code.facts.calls.contains_key(*name)
            }),
        ) {
            self.refuse(proc_macro2::Span::call_site(), format!(
                "imported Rust code that uses `{name}` cannot be compiled here, as the `trs` back end would need, \
                 or a strategy parameter that it depends on"
            ));
        }
        let cells = self.borrowed_cells(id, frame, scope);
        if access == Access::Exclusive
            && cells.iter().collect::<BTreeSet<&Slot>>().len() < cells.len()
        {
            self.refuse(code.span, "this would borrow one `&mut` argument twice".to_owned());
        }
        let bindings = code.uses.iter().filter_map(|&variable| {
            let (name, value) = (
                &self.program.variables[variable].name,
                self.as_rust(variable, frame, scope, access)?,
            );
            Some(quote!(#[allow(unused_variables)] let #name = #value;))
        });
        bindings.collect()
    }

    /// The slots whose cells the code borrows. In a search, it must let go of them before the next step.
    pub(super) fn borrowed_cells(&self, id: CodeId, frame: &Frame, scope: &Scope) -> Vec<Slot> {
        let slots =
            self.program.code[id].uses.iter().filter_map(|variable| scope.get(variable).copied());
        slots
            .filter(|&slot| {
                frame.is_shared && self.passing(frame.slots[slot].1) == Passing::Mutable
            })
            .collect()
    }

    fn as_rust(
        &self,
        variable: VariableId,
        frame: &Frame,
        scope: &Scope,
        access: Access,
    ) -> Option<TokenStream> {
        Some(match &self.program.variables[variable].kind {
            VariableKind::Term(shape) => {
                let name = names::variable(variable);
                let (mut value, mut shape) = (quote!(#name), shape);
                while let Shape::Pointer(_, inner) = shape {
                    (value, shape) = (quote!(&**#value), inner);
                }
                match shape {
                    Shape::Leaf(leaf) if leaf.is_scalar() => quote!(*#value),
                    Shape::Leaf(leaf) if leaf.is_boxed => quote!(&**#value),
                    Shape::Leaf(leaf) if leaf.is_opaque() => {
                        quote!((&__strew::Probe(#value)).strew_leaf())
                    }
                    _ => value,
                }
            }
            VariableKind::Parameter(ty) => {
                let slot = &frame.slots[scope[&variable]].0;
                match (self.program.types[*ty].passing, access) {
                    (Passing::Copied, _) if frame.is_shared => quote!(*#slot),
                    (Passing::Mutable, Access::Shared) if frame.is_shared => {
                        quote!(&**#slot.borrow())
                    }
                    (Passing::Mutable, Access::Exclusive) if frame.is_shared => {
                        quote!(&mut **#slot.borrow_mut())
                    }
                    (Passing::Copied, _) => quote!(#slot),
                    (Passing::Mutable, Access::Shared) => quote!(&*#slot),
                    (Passing::Mutable, Access::Exclusive) => quote!(&mut *#slot),
                    (Passing::Lent, _) => quote!((&__strew::Probe(#slot)).strew_parameter()),
                }
            }
            VariableKind::Rust
            | VariableKind::Strategy
            | VariableKind::Host
            | VariableKind::Bag(_) => return None,
        })
    }

    /// The code as an expression. If errors can end the run from here, they leave through `exit`.
    pub(super) fn rust_expression(
        &mut self,
        id: CodeId,
        may_raise: bool,
        exit: &syn::Lifetime,
    ) -> TokenStream {
        let code = &self.program.code[id];
        let span = at(code.span);
        let expression = self.with_direct_calls(id);
        if code.clones_variable {
            return quote_spanned!(span=> __strew::Clone::clone(&#expression));
        }
        let may_raise = may_raise && code.facts.may_raise;
        let Some(declaring) = self.program.blocks[code.block].error.filter(|_| may_raise) else {
            return quote!(#expression);
        };
        self.need(Need::Error(declaring));
        let error = self.names.error(declaring);
        let attempt =
            quote_spanned!(span=> __strew::attempt::<_, #error>(|| __strew::Ok(#expression)));
        quote!(match #attempt { __strew::Ok(__value) => __value, __strew::Err(__error) => break #exit __cx.raise(__error) })
    }

    /// A block that gives the code's value.
    pub(super) fn rust_value(&mut self, id: CodeId, around: &Surroundings<'_>) -> TokenStream {
        let code = &self.program.code[id];
        let access = match code.role {
            CodeRole::Guard | CodeRole::Clause => Access::Shared,
            CodeRole::Argument | CodeRole::Result => Access::Exclusive,
        };
        let bindings = self.rust_bindings(id, around.frame, around.scope, access);
        let expression = self.rust_expression(id, around.may_raise, around.exit);
        quote_spanned!(at(code.span)=> { #bindings #expression })
    }

    pub(super) fn parameter_slots(
        &self,
        parameters: impl Iterator<Item = VariableId>,
    ) -> Vec<SlotType> {
        let slot = |parameter: VariableId| match self.program.variables[parameter].kind {
            VariableKind::Parameter(ty) => Some(SlotType::Parameter(ty)),
            _ => None,
        };
        parameters.filter_map(slot).collect()
    }

    /// Evaluates a call's arguments into new slots, around `body`.
    pub(super) fn with_arguments(
        &mut self,
        scope: &Scope,
        arguments: &[(CodeId, TypeId)],
        outer: &Frame,
        exit: &syn::Lifetime,
        body: impl FnOnce(&mut Self, &Frame) -> TokenStream,
    ) -> TokenStream {
        let mut frame = outer.clone();
        let (mut bindings, mut values, mut names) =
            (TokenStream::new(), Vec::<TokenStream>::new(), Vec::<proc_macro2::Ident>::new());
        let mut bound: Vec<VariableId> = Vec::new();
        for &(id, ty) in arguments {
            let (code, parameter) = (&self.program.code[id], &self.program.types[ty]);
            let borrows_cell = !self.borrowed_cells(id, outer, scope).is_empty();
            if borrows_cell && matches!(parameter.ty, syn::Type::Reference(_)) {
                self.refuse(code.span, "a search cannot keep a reference that is made from a `&mut` parameter; pass the parameter itself".to_owned());
            }
            // Binding a `&mut` parameter again would end the borrow that an earlier argument has.
            if !borrows_cell
                && (code.uses.iter().any(|variable| !bound.contains(variable))
                    || code.uses.is_empty())
            {
                bindings.extend(self.rust_bindings(id, outer, scope, Access::Exclusive));
                bound.extend(&code.uses);
            }
            let (expression, span, written) =
                (self.rust_expression(id, true, exit), at(code.span), &parameter.ty);
            let own = borrows_cell.then(|| self.rust_bindings(id, outer, scope, Access::Exclusive));
            let expression = own.map_or(
                expression.clone(),
                |own| quote_spanned!(span=> { #own let __value = #expression; __value }),
            );
            let typed = match parameter.passing {
                _ if self.is_nameable(ty) => {
                    quote_spanned!(span=> __strew::identity::<#written>(#expression))
                }
                Passing::Mutable => quote_spanned!(span=> &mut *(#expression)),
                Passing::Copied if matches!(written, syn::Type::Reference(_)) => {
                    quote_spanned!(span=> &*(#expression))
                }
                Passing::Copied | Passing::Lent => quote_spanned!(span=> (#expression)),
            };
            let value = if parameter.passing == Passing::Lent { quote!(&#typed) } else { typed };
            values.push(if outer.is_shared {
                self.shared_slot(SlotType::Parameter(ty), &value)
            } else {
                value
            });
            let name = names::located(&self.fresh("argument"), code.span);
            frame.slots.push((name.clone(), SlotType::Parameter(ty)));
            names.push(name);
        }
        let body = body(self, &frame);
        // `match` keeps the arguments' temporaries alive, as a call would.
        quote!({ #bindings match (#(#values,)*) { (#(#names,)*) => { #body } } })
    }
}
