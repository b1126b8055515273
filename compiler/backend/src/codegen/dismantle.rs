//! Takes an owned, matched value apart: variables are moved out, cells are kept for reuse, and the
//! rest is put aside, to be dropped once the term is whole again.

use std::collections::BTreeMap;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use super::Generator;
use super::build::{Build, Cells, owned};
use super::matcher::{Form, Matched, segment_lengths};
use crate::ir::{Item, ListKind, Shape, VariableId};
use crate::plan;

pub struct Salvage<'s> {
    moved: &'s BTreeMap<VariableId, Shape>,
    /// Empty cells, by the shape of their pointers.
    cells: Vec<(Shape, Ident)>,
    /// Pointers whose values are not wanted. Their cells can be had if the open ones run out.
    unwanted: Vec<(Ident, Shape, bool)>,
    /// Locals of type `Option`, with the shape to drop by if a plain drop could go deep.
    pub waste: Vec<(Ident, Option<Shape>)>,
    /// How many `|` are around the current position. What is found there cannot be counted on.
    conditional: usize,
    /// The locals that are in a `Held`, if calls are to come.
    held: Option<Vec<Ident>>,
}

impl<'s> Salvage<'s> {
    pub fn new(moved: &'s BTreeMap<VariableId, Shape>) -> Salvage<'s> {
        Salvage {
            moved,
            cells: Vec::new(),
            unwanted: Vec::new(),
            waste: Vec::new(),
            conditional: 0,
            held: None,
        }
    }

    fn is_moved(&self, variable: VariableId) -> bool {
        self.moved.contains_key(&variable)
    }
}

impl Cells for Salvage<'_> {
    fn is_held(&self, local: &Ident) -> bool {
        self.held.iter().flatten().any(|own| own == local)
    }

    fn holds_results(&self) -> bool {
        self.held.is_some()
    }

    fn take(&mut self, shape: &Shape) -> Option<Ident> {
        let index = self.cells.iter().rposition(|(own, _)| own == shape)?;
        Some(self.cells.remove(index).1)
    }
}

impl Generator<'_> {
    /// Whether the match leaves open that the value is deep.
    pub(super) fn may_be_deep(&self, matched: &Matched) -> bool {
        match &matched.form {
            Form::Unknown | Form::Rust(..) => self.is_deep(&matched.shape),
            _ => matched.children().into_iter().any(|child| self.may_be_deep(child)),
        }
    }

    /// Whether a pointer need not be unshared before it is opened, since a copy runs no code of the user's.
    pub(super) fn opens_by_copy(&self, shape: &Shape) -> bool {
        matches!(shape, Shape::Pointer(kind, inner) if kind.is_cheap_to_share() && plan::is_shallow(self.program, inner))
    }

    pub(super) fn dismantle(
        &mut self,
        matched: &Matched,
        value: &Ident,
        salvage: &mut Salvage<'_>,
        out: &mut TokenStream,
    ) {
        if !matched.binds(&|variable| salvage.is_moved(variable)) {
            let is_deep = self.may_be_deep(matched);
            if matches!(matched.shape, Shape::Pointer(..)) && salvage.conditional == 0 {
                salvage.unwanted.push((value.clone(), matched.shape.clone(), is_deep));
            } else if !matched.shape.is_scalar() {
                self.put_aside(
                    &quote!(__strew::Some(#value)),
                    &matched.shape,
                    is_deep,
                    salvage,
                    out,
                );
            }
            return;
        }
        let keeps_pointer = match &matched.form {
            Form::Bound(variable, inner) if !salvage.is_moved(*variable) => {
                return self.dismantle(inner, value, salvage, out);
            }
            Form::Either(counter, alternatives) => {
                return self.dismantle_either(matched, counter, alternatives, value, salvage, out);
            }
            Form::Bound(variable, _) => matches!(salvage.moved[variable], Shape::Pointer(..)),
            _ => false,
        };
        let (mut value, mut shape) = (value.clone(), &matched.shape);
        while let (Shape::Pointer(_, inner), false) = (shape, keeps_pointer) {
            let (inside, cell) = (self.fresh("term"), self.fresh("cell"));
            let opened = if self.opens_by_copy(shape) {
                let copy = self.copy(&format_ident!("__shared"), inner, inner, Span::call_site());
                quote!(__strew::open_or_copy(#value, |__shared| #copy))
            } else {
                quote!(__strew::open(#value))
            };
            out.extend(quote!(let (#inside, #cell) = #opened;));
            salvage.cells.extend((salvage.conditional == 0).then(|| (shape.clone(), cell)));
            (value, shape) = (inside, inner);
        }
        let children = matched.children();
        let mut parts: Vec<Ident> = children.iter().map(|_| self.fresh("part")).collect();
        match (&matched.form, shape) {
            (Form::Bound(variable, _), _) => {
                let name = owned(*variable);
                return out.extend(quote!(let #name = #value;));
            }
            (Form::Node(id, _), _) => parts = self.take_fields(*id, &value, out),
            (Form::Present(_), _) => out.extend(
                quote!(let __strew::Some(#(#parts)*) = #value else { __strew::mismatch() };),
            ),
            (Form::List(items, counters), Shape::List(kind, _)) => {
                self.take_items(items, counters, *kind, &value, &parts, out)
            }
            _ => out.extend(quote!(let (#(#parts,)*) = #value;)),
        }
        children
            .into_iter()
            .zip(&parts)
            .for_each(|(child, part)| self.dismantle(child, part, salvage, out));
    }

    fn dismantle_either(
        &mut self,
        whole: &Matched,
        counter: &Ident,
        alternatives: &[Matched],
        value: &Ident,
        salvage: &mut Salvage<'_>,
        out: &mut TokenStream,
    ) {
        let variables: Vec<Ident> = whole
            .variables(&|variable| salvage.is_moved(variable))
            .into_iter()
            .map(owned)
            .collect();
        let mut arms = TokenStream::new();
        salvage.conditional += 1;
        for (index, alternative) in alternatives.iter().enumerate() {
            let body = self.nested(|this| {
                let mut body = TokenStream::new();
                this.dismantle(alternative, value, salvage, &mut body);
                quote!({ #body (#(#variables,)*) })
            });
            arms.extend(quote!(#index => #body,));
        }
        salvage.conditional -= 1;
        out.extend(
            quote!(let (#(#variables,)*) = match #counter { #arms _ => __strew::mismatch() };),
        );
    }

    /// Goes from the back, so that a leading segment keeps the list's buffer.
    fn take_items(
        &mut self,
        items: &[Item<Matched>],
        counters: &[Ident],
        kind: ListKind,
        list: &Ident,
        parts: &[Ident],
        out: &mut TokenStream,
    ) {
        let fixed = items.iter().filter(|item| !item.is_many()).count();
        if fixed == items.len() && !kind.is_growable() {
            return out.extend(quote!(let [#(#parts),*] = #list;));
        }
        let rest = self.fresh("list");
        out.extend(quote!(let mut #rest = __strew::Vec::from(#list);));
        let spare = self.bind("spare", quote!(#rest.len() - #fixed), out);
        let mut lengths = segment_lengths(&spare, counters);
        for (index, (item, part)) in items.iter().zip(parts).enumerate().rev() {
            out.extend(match (item, index) {
                (Item::One(_), _) => {
                    quote!(let __strew::Some(#part) = #rest.pop() else { __strew::mismatch() };)
                }
                (Item::Many(_), 0) => quote!(let #part = #rest;),
                (Item::Many(_), _) => {
                    let length = lengths.pop();
                    quote!(let #part = #rest.split_off(#rest.len() - #length);)
                }
            });
        }
    }

    pub(super) fn put_aside(
        &mut self,
        value: &TokenStream,
        shape: &Shape,
        is_deep: bool,
        salvage: &mut Salvage<'_>,
        out: &mut TokenStream,
    ) {
        let name = self.fresh("waste");
        out.extend(quote!(#name = #value;));
        salvage.waste.push((name, is_deep.then(|| shape.clone())));
    }

    /// A call may stop the run or panic, so the deep values that wait for it must be safe to drop.
    pub(super) fn hold_across_calls(
        &mut self,
        build: &Build,
        salvage: &mut Salvage<'_>,
        out: &mut TokenStream,
    ) {
        let (mut pending, mut has_calls): (Vec<&Build>, bool) = (build.children(), false);
        let mut locals: Vec<(Ident, &Shape)> = Vec::new();
        while let Some(part) = pending.pop() {
            match part {
                Build::Call(..) | Build::Code(_) => has_calls = true,
                Build::Deep(name, shape) => locals.push((name.clone(), shape)),
                Build::Moved(variable, ..) => {
                    locals.push((owned(*variable), &salvage.moved[variable]))
                }
                _ => {}
            }
            pending.extend(part.children());
        }
        if has_calls {
            locals.retain(|(_, shape)| self.is_deep(shape));
            for (name, shape) in &locals {
                let held = self.held(shape, &quote!(#name));
                out.extend(quote!(let #name = #held;));
            }
            salvage.held = Some(locals.into_iter().map(|(name, _)| name).collect());
        }
    }

    /// Empties as many unwanted pointers as `builds` can use, and puts the others aside.
    pub(super) fn recycle<'b>(
        &mut self,
        builds: impl IntoIterator<Item = &'b Build>,
        salvage: &mut Salvage<'_>,
        out: &mut TokenStream,
    ) {
        let mut wanted: Vec<&Shape> = Vec::new();
        let mut pending: Vec<&Build> = builds.into_iter().collect();
        while let Some(build) = pending.pop() {
            if let Build::Pointer(shape, _) = build {
                wanted.push(shape);
            }
            pending.extend(build.children());
        }
        for (value, shape, is_deep) in std::mem::take(&mut salvage.unwanted) {
            let have = salvage.cells.iter().filter(|(own, _)| *own == shape).count();
            if wanted.iter().filter(|own| ***own == shape).count() <= have {
                self.put_aside(&quote!(__strew::Some(#value)), &shape, is_deep, salvage, out);
                continue;
            }
            let (old, cell) = (self.fresh("old"), self.fresh("cell"));
            out.extend(quote!(let (#old, #cell) = __strew::vacate(#value);));
            self.put_aside(&quote!(#old), &shape.parts()[0], is_deep, salvage, out);
            salvage.cells.push((shape, cell));
        }
    }
}
