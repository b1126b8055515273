//! The writing half of an arm: puts the right-hand side where the matched term is.
//!
//! Nodes that both sides have in the same place stay there. Each position where the sides differ is
//! a hole: its old value is taken apart and its new one built, with no user's code in between.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Generator;
use super::build::Build;
use super::dismantle::Salvage;
use super::matcher::{Form, Matched};
use super::replay::Targets;
use super::rust_code::Surroundings;
use crate::ir::{Shape, Template, VariableId};

/// Each hole costs a closure inside the last one's. Past this many, the root is the one hole.
const MOST_HOLES: usize = 8;
/// A root with up to this many alternatives is rewritten by separate code for each.
const MOST_ALTERNATIVES: usize = 4;

/// What an arm has matched and now owns.
pub struct Sources {
    pub subject: Matched,
    /// The values of `where` clauses, each in a `Held`.
    pub others: Vec<(Ident, Matched)>,
    pub moved: BTreeMap<VariableId, Shape>,
}

struct Hole<'h> {
    place: Ident,
    old: &'h Matched,
    new: &'h Build,
}

impl Sources {
    pub fn is_moved(&self, variable: VariableId) -> bool {
        self.moved.contains_key(&variable)
    }

    /// `matched` under the variables that stay where they are.
    fn unbound<'m>(&self, matched: &'m Matched) -> &'m Matched {
        match &matched.form {
            Form::Bound(variable, inner) if !self.is_moved(*variable) => self.unbound(inner),
            _ => matched,
        }
    }

    /// The fields of both sides, if they have the same constructor here.
    fn common_fields<'h>(
        &self,
        old: &'h Matched,
        mut new: &'h Build,
    ) -> Option<Vec<(&'h Matched, &'h Build)>> {
        while let Build::Pointer(_, inner) = new {
            new = inner;
        }
        match (&self.unbound(old).form, new) {
            (Form::Node(a, old), Build::Node(b, _, new)) if a == b => {
                Some(old.iter().zip(new).collect())
            }
            _ => None,
        }
    }

    fn holes(&self, old: &Matched, new: &Build) -> usize {
        match (&self.unbound(old).form, new) {
            (Form::Bound(a, _), Build::Moved(b, _, None))
                if a == b && self.moved[a].has_layout_of(&old.shape) =>
            {
                0
            }
            _ => self.common_fields(old, new).map_or(1, |fields| {
                fields.into_iter().map(|(old, new)| self.holes(old, new)).sum()
            }),
        }
    }
}

/// Chooses where each variable may be moved: where it already is, or else at its last use. That is
/// never inside a call that `is_early`, and so is made while the term is only borrowed.
/// The `captured` variables count as used before the template.
pub fn movable_occurrences(
    template: &Template,
    captured: &[Template],
    roots: &[&Matched],
    place_of: &impl Fn(VariableId) -> VariableId,
    is_fixed: &impl Fn(&Template) -> bool,
    is_early: &impl Fn(&Template) -> bool,
) -> BTreeMap<*const Template, VariableId> {
    let mut chosen: BTreeMap<VariableId, &Template> = BTreeMap::new();
    let mut keeps_nodes = false;
    let mut parts: Vec<&Template> = [template].into_iter().chain(captured).collect();
    while let Some(part) = parts.pop() {
        chosen.extend(part.as_variable().map(|variable| (place_of(variable), part)));
        keeps_nodes |= is_fixed(part);
        parts.extend(part.children().into_iter().rev().filter(|_| !is_early(part)));
    }
    let mut pending: Vec<(&Matched, &Template)> = vec![(roots[0], template)];
    while let Some((old, new)) = pending.pop() {
        match (&old.form, new) {
            (Form::Bound(a, _), Template::Variable(b, _)) if *a == place_of(*b) => {
                chosen.insert(*a, new);
            }
            (Form::Bound(_, inner), _) => pending.push((inner, new)),
            (Form::Node(a, old), Template::Node(b, _, new)) if a == b => {
                pending.extend(old.iter().zip(new))
            }
            _ => {}
        }
    }
    let (mut free, mut blocked) = (BTreeSet::<VariableId>::new(), BTreeSet::<VariableId>::new());
    let mut pending: Vec<(&Matched, bool)> = roots.iter().map(|&root| (root, true)).collect();
    while let Some((matched, is_free)) = pending.pop() {
        let is_free = is_free
            && !matches!(matched.shape, Shape::Pointer(crate::ir::PointerKind::REFERENCE, _));
        let mut below = is_free && !matches!(matched.form, Form::Rust(..));
        if let Form::Bound(variable, inner) = &matched.form {
            // Moving a node away would keep the right-hand side from reusing it in its place.
            let is_kept = keeps_nodes && !matches!(inner.form, Form::Unknown);
            let is_movable = is_free && !is_kept && !matched.shape.is_scalar();
            if is_movable { &mut free } else { &mut blocked }.insert(*variable);
            below &= !(is_movable && chosen.contains_key(variable));
        }
        pending.extend(matched.children().into_iter().map(|child| (child, below)));
    }
    chosen.retain(|variable, _| free.contains(variable) && !blocked.contains(variable));
    chosen
        .into_iter()
        .map(|(variable, occurrence)| (std::ptr::from_ref(occurrence), variable))
        .collect()
}

impl Generator<'_> {
    /// Statements that rewrite `place` and then run `after`, before anything is dropped.
    pub(super) fn rewrite(
        &mut self,
        sources: &Sources,
        old: &Matched,
        new: &Build,
        around: &Surroundings<'_>,
        after: &TokenStream,
    ) -> TokenStream {
        match &sources.unbound(old).form {
            Form::Either(counter, alternatives)
                if alternatives.len() <= MOST_ALTERNATIVES
                    && std::ptr::eq(old, &sources.subject) =>
            {
                let arms = alternatives.iter().enumerate().map(|(index, alternative)| {
                    let body = self.rewrite(sources, alternative, new, around, after);
                    quote!(#index => { #body })
                });
                let arms: TokenStream = arms.collect();
                quote!(match #counter { #arms _ => __strew::mismatch() })
            }
            _ => self.rewrite_one_way(sources, old, new, around, after),
        }
    }

    fn rewrite_one_way(
        &mut self,
        sources: &Sources,
        old: &Matched,
        new: &Build,
        around: &Surroundings<'_>,
        after: &TokenStream,
    ) -> TokenStream {
        let Some(sort) = old.shape.as_sort() else {
            unreachable!("an arm rewrites a term of a sort")
        };
        let (ty, place) = (self.names.inferred_type(sort), &around.frame.place);
        let must_keep = new.any(&|part| matches!(part, Build::Node(id, ..) if self.program.constructors[*id].has_other_fields()));
        let reuses = must_keep
            || old.binds(&|variable| sources.is_moved(variable))
            || new.any(&|part| matches!(part, Build::Pointer(..)));
        let count = sources.holes(old, new);

        let (mut before, mut holes) = (TokenStream::new(), Vec::<Hole<'_>>::new());
        if reuses && count > 0 {
            let root = self.bind(
                "term",
                quote!(__strew::Place::<#ty>::make_mut(&mut *#place, __stack)),
                &mut before,
            );
            if count <= MOST_HOLES || must_keep {
                self.find_holes(sources, Hole { place: root, old, new }, &mut holes, &mut before);
            } else {
                holes.push(Hole { place: root, old, new });
            }
        }
        let held = sources.others.iter().map(|(name, matched)| (name, matched));
        for (name, matched) in holes.iter().map(|hole| (&hole.place, hole.old)).chain(held) {
            self.unshare_moved(sources, matched, &quote!(&mut *#name), &mut before);
        }

        let (mut salvage, mut moves) = (Salvage::new(&sources.moved), TokenStream::new());
        let olds: Vec<Ident> = holes.iter().map(|_| self.fresh("old")).collect();
        holes
            .iter()
            .zip(&olds)
            .for_each(|(hole, value)| self.dismantle(hole.old, value, &mut salvage, &mut moves));
        self.dismantle_others(sources, &mut salvage, &mut moves);
        let news: Vec<&Build> =
            if reuses { holes.iter().map(|hole| hole.new).collect() } else { vec![new] };
        self.recycle(news.iter().copied(), &mut salvage, &mut moves);
        let news: Vec<TokenStream> =
            news.into_iter().map(|new| self.build(new, &mut salvage, around, &mut moves)).collect();
        let write = if reuses {
            let result = news.iter().fold(quote!(()), |outer, new| quote!((#new, #outer)));
            holes.iter().zip(&olds).rev().fold(
                quote!({ #moves #result }),
                |inner, (Hole { place, .. }, old)| quote!(__strew::rebuild(#place, |#old| #inner)),
            )
        } else {
            let replace = quote!(__strew::Place::<#ty>::replace(&mut *#place, #(#news)*));
            self.put_aside(&replace, &old.shape, self.may_be_deep(old), &mut salvage, &mut moves);
            quote!({ #moves })
        };

        let (declared, discarded) = self.waste(&salvage);
        quote!(#before #declared #write; #after #discarded)
    }

    /// Takes apart all that a function's arm has matched, drops what is left, and gives the cells.
    pub(super) fn consume<'s>(
        &mut self,
        sources: &'s Sources,
        arguments: &Ident,
        new: &Build,
        out: &mut TokenStream,
    ) -> Salvage<'s> {
        out.extend(quote!(let mut #arguments = #arguments;));
        self.unshare_moved(sources, &sources.subject, &quote!(&mut #arguments), out);
        for (name, matched) in &sources.others {
            out.extend(quote!(let mut #name = #name;));
            self.unshare_moved(sources, matched, &quote!(&mut *#name), out);
        }
        let (mut salvage, mut moves) = (Salvage::new(&sources.moved), TokenStream::new());
        self.dismantle(&sources.subject, arguments, &mut salvage, &mut moves);
        self.dismantle_others(sources, &mut salvage, &mut moves);
        self.recycle([new], &mut salvage, &mut moves);
        let (declared, discarded) = self.waste(&salvage);
        out.extend(quote!(#declared #moves #discarded));
        salvage
    }

    /// Copies the shared cells between `subject`, a `&mut`, and the variables that will be moved.
    fn unshare_moved(
        &mut self,
        sources: &Sources,
        matched: &Matched,
        subject: &TokenStream,
        out: &mut TokenStream,
    ) {
        if self.meets(matched, &|shape| {
            matches!(shape, Shape::Pointer(kind, _) if kind.is_shared())
                && !self.opens_by_copy(shape)
        }) {
            let mut steps = TokenStream::new();
            let subject = self.bind("term", subject.clone(), &mut steps);
            self.replay(
                matched,
                &subject,
                &Targets { written: &sources.moved, read: &BTreeSet::new() },
                &mut steps,
            );
            out.extend(quote!({ #steps }));
        }
    }

    fn dismantle_others(
        &mut self,
        sources: &Sources,
        salvage: &mut Salvage<'_>,
        out: &mut TokenStream,
    ) {
        for (name, matched) in &sources.others {
            let value = self.bind("term", quote!(#name.release()), out);
            self.dismantle(matched, &value, salvage, out);
        }
    }

    /// The statements that declare what is put aside, and those that drop it.
    fn waste(&mut self, salvage: &Salvage<'_>) -> (TokenStream, TokenStream) {
        let (names, mut discarded) =
            (salvage.waste.iter().map(|(name, _)| name), TokenStream::new());
        for (name, shape) in &salvage.waste {
            let discard = shape.as_ref().map(|shape| self.discard(shape, &quote!(#name)));
            discarded.extend(quote!(if let __strew::Some(#name) = { #name } { #discard }));
        }
        (quote!(#(let mut #names = __strew::None;)*), discarded)
    }

    fn meets(&self, matched: &Matched, test: &impl Fn(&Shape) -> bool) -> bool {
        matched.shape.any(test)
            || matched.children().into_iter().any(|child| self.meets(child, test))
    }

    fn find_holes<'h>(
        &mut self,
        sources: &Sources,
        at: Hole<'h>,
        holes: &mut Vec<Hole<'h>>,
        out: &mut TokenStream,
    ) {
        let (Some(fields), Form::Node(id, _)) =
            (sources.common_fields(at.old, at.new), &sources.unbound(at.old).form)
        else {
            return holes.push(at);
        };
        let (mut place, mut shape) = (at.place, &at.old.shape);
        while matches!(shape, Shape::Pointer(..)) {
            (place, shape) = self.unshare(&place, shape, out);
        }
        let changed =
            fields.into_iter().enumerate().filter(|(_, (old, new))| sources.holes(old, new) > 0);
        let changed: Vec<(usize, Hole<'h>)> = changed
            .map(|(index, (old, new))| (index, Hole { place: self.fresh("field"), old, new }))
            .collect();
        let pattern =
            self.names.pattern(*id, changed.iter().map(|(index, hole)| (*index, &hole.place)));
        out.extend(quote!(let #pattern = #place else { __strew::mismatch() };));
        changed.into_iter().for_each(|(_, hole)| self.find_holes(sources, hole, holes, out));
    }
}
