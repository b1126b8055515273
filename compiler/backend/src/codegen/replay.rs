//! Retraces a match by `&mut`, copying the shared cells on the way to the variables it will write.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use super::Generator;
use super::matcher::{Form, Matched, segment_lengths};
use super::names;
use crate::ir::{Item, Shape, VariableId};

pub struct Targets<'t> {
    /// The variables to reach, each with the shape that its `&mut` is to have.
    pub written: &'t BTreeMap<VariableId, Shape>,
    /// The variables to bind again as `&`.
    pub read: &'t BTreeSet<VariableId>,
}

impl Targets<'_> {
    fn is_written(&self, variable: VariableId) -> bool {
        self.written.contains_key(&variable)
    }

    fn contains(&self, variable: VariableId) -> bool {
        self.is_written(variable) || self.read.contains(&variable)
    }
}

/// The `&mut` that a replay binds for a written variable.
pub fn writable(variable: VariableId) -> Ident {
    format_ident!("__writable{}", variable.index())
}

impl Generator<'_> {
    /// A `&mut` to what `pointer`, a `&mut`, points to, and that shape.
    pub(super) fn unshare<'s>(
        &mut self,
        pointer: &Ident,
        shape: &'s Shape,
        out: &mut TokenStream,
    ) -> (Ident, &'s Shape) {
        let inner = &shape.parts()[0];
        if !matches!(shape, Shape::Pointer(kind, _) if kind.is_shared()) {
            return (self.bind("term", quote!(&mut **#pointer), out), inner);
        }
        let (copy, discard) = (
            self.copy(&format_ident!("__shared"), inner, inner, Span::call_site()),
            self.discard(shape, &quote!(__old)),
        );
        (
            self.bind(
                "term",
                quote!(__strew::unshare(#pointer, |__shared| #copy, |__old| { #discard })),
                out,
            ),
            inner,
        )
    }

    /// `subject` is a `&mut` if a written variable is at or below it.
    pub(super) fn replay(
        &mut self,
        matched: &Matched,
        subject: &Ident,
        targets: &Targets<'_>,
        out: &mut TokenStream,
    ) {
        if !matched.binds(&|variable| targets.contains(variable)) {
            return;
        }
        let is_mutable = matched.binds(&|variable| targets.is_written(variable));
        let (mut subject, mut shape) = (subject.clone(), &matched.shape);
        if !is_mutable {
            subject = self.bind("term", quote!(&*#subject), out);
        }
        match &matched.form {
            Form::Bound(variable, _) if targets.is_written(*variable) => {
                while matches!(shape, Shape::Pointer(..))
                    && !matches!(targets.written[variable], Shape::Pointer(..))
                {
                    (subject, shape) = self.unshare(&subject, shape, out);
                }
                let name = writable(*variable);
                return out.extend(quote!(let #name = &mut (*#subject);));
            }
            Form::Bound(variable, inner) => {
                if targets.read.contains(variable) {
                    self.bind_variable(*variable, &subject, shape, out);
                }
                return self.replay(inner, &subject, targets, out);
            }
            Form::Either(counter, alternatives) => {
                return self.replay_either(matched, counter, alternatives, &subject, targets, out);
            }
            _ => {}
        }
        while is_mutable && matches!(shape, Shape::Pointer(..)) {
            (subject, shape) = self.unshare(&subject, shape, out);
        }
        let subject = self.peel(&subject, shape, out);
        let children = matched.children();
        let mut parts: Vec<Ident> = children.iter().map(|_| self.fresh("part")).collect();
        let otherwise = quote!(else { __strew::mismatch() };);
        match &matched.form {
            Form::Node(id, _) => {
                let needed = parts.iter().enumerate().filter(|(index, _)| {
                    children[*index].binds(&|variable| targets.contains(variable))
                });
                let pattern = self.names.pattern(*id, needed);
                out.extend(quote!(let #pattern = #subject #otherwise));
            }
            Form::Present(_) => {
                out.extend(quote!(let __strew::Some(#(#parts)*) = #subject #otherwise))
            }
            Form::Tuple(_) => out.extend(quote!(let (#(#parts,)*) = #subject;)),
            Form::List(items, counters) => {
                self.split_list(items, counters, &subject, &parts, is_mutable, out)
            }
            Form::Rust(rust, _) => {
                parts = self.open_rust_pattern(rust, &subject, &quote!(__strew::mismatch()), out)
            }
            Form::Unknown | Form::Bound(..) | Form::Either(..) => {}
        }
        children
            .into_iter()
            .zip(&parts)
            .for_each(|(child, part)| self.replay(child, part, targets, out));
    }

    fn replay_either(
        &mut self,
        whole: &Matched,
        counter: &Ident,
        alternatives: &[Matched],
        subject: &Ident,
        targets: &Targets<'_>,
        out: &mut TokenStream,
    ) {
        // A `Vec` in one alternative may be a segment in another, so only sorts are handed out.
        let name = |variable: VariableId| match targets.written.get(&variable) {
            Some(shape) => shape.as_sort().map(|_| writable(variable)),
            None => Some(names::variable(variable)),
        };
        let variables: Vec<Ident> = whole
            .variables(&|variable| targets.contains(variable))
            .into_iter()
            .filter_map(name)
            .collect();
        let mut arms = TokenStream::new();
        for (index, alternative) in alternatives.iter().enumerate() {
            let body = self.nested(|this| {
                let mut body = TokenStream::new();
                this.replay(alternative, subject, targets, &mut body);
                quote!({ #body (#(#variables,)*) })
            });
            arms.extend(quote!(#index => #body,));
        }
        out.extend(
            quote!(let (#(#variables,)*) = match #counter { #arms _ => __strew::mismatch() };),
        );
    }

    fn split_list(
        &mut self,
        items: &[Item<Matched>],
        counters: &[Ident],
        list: &Ident,
        parts: &[Ident],
        is_mutable: bool,
        out: &mut TokenStream,
    ) {
        let fixed = items.iter().filter(|item| !item.is_many()).count();
        let spare = self.bind("spare", quote!(#list.len() - #fixed), out);
        let mut lengths = segment_lengths(&spare, counters).into_iter();
        let (split, split_first) = if is_mutable {
            (quote!(split_at_mut), quote!(split_first_mut))
        } else {
            (quote!(split_at), quote!(split_first))
        };
        let mut rest = list.clone();
        for (item, part) in items.iter().zip(parts) {
            let next = self.fresh("rest");
            out.extend(match item {
                Item::One(_) => quote!(let __strew::Some((#part, #next)) = #rest.#split_first() else { __strew::mismatch() };),
                Item::Many(_) => {
                    let length = lengths.next();
                    quote!(let (#part, #next) = #rest.#split(#length);)
                }
            });
            rest = next;
        }
    }
}
