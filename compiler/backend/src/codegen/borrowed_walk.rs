//! Walks by `&`: behind a shared pointer, or in a snapshot.
//!
//! They give `Some(copy)` only for what has changed, so that an idle pass allocates nothing.

use super::Generator;
use super::functions::{Function, Key};
use super::names::pointer;
use super::observed::Path;
use super::search_walk::Lanes;
use super::strategy::Frame;
use super::walk::{Walking, by_index, others};
use crate::form::Need;
use crate::ir::{ConstructorId, ListKind, Shape};
use crate::plan::{Edge, Effects, NodeId, Op, Visit, Walk};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

impl Generator<'_> {
    pub(super) fn drafted_function(&mut self, id: NodeId) -> Function {
        let node = &self.plan.nodes[id];
        let frame = self.first_frame(&node.slots);
        let body =
            self.run_drafted(&Edge::passing_all(id, node.slots.len()), &quote!(__term), &frame);
        self.term_function(id, &frame, false, body)
    }

    /// Runs the edge on a term that it may not write to, and gives the step and any new term.
    fn run_drafted(&mut self, edge: &Edge, term: &TokenStream, frame: &Frame) -> TokenStream {
        let (draft, place) =
            (self.draft(self.plan.nodes[edge.node].sort, term), self.fresh("place"));
        let run = self.run(edge, &frame.at(&place));
        quote!({
            let mut __draft = #draft;
            let #place = &mut __draft;
            let __step = #run;
            (__step, __draft.finish(__step))
        })
    }

    pub(super) fn borrowed_walk_function(&mut self, id: NodeId) -> Function {
        let node = &self.plan.nodes[id];
        let Op::Walk(walk) = &node.op else { unreachable!("only a walk asks for one") };
        let frame = self.first_frame(&node.slots);
        let state = self.walking(walk.mode, node.effects, &frame);
        let (others, start) = (others(walk), state.start());
        let cases: TokenStream =
            walk.cases.iter().map(|(id, visits)| self.draft_case(*id, visits, &state)).collect();
        let body = quote! {
            #start
            let __new = match __term { #cases _ => return (#others, __strew::None) };
            (__walked, __new)
        };
        self.term_function(id, &frame, false, body)
    }

    /// Arms of a `match` on `__term`, which give its new value in the lanes' current combination.
    pub(super) fn rebuild_from_lanes(
        &mut self,
        walk: &Walk,
        lanes: &Lanes<'_>,
        frame: &Frame,
    ) -> TokenStream {
        let state =
            Walking { lanes: Some(lanes), ..self.walking(walk.mode, Effects::default(), frame) };
        walk.cases.iter().map(|(id, visits)| self.draft_case(*id, visits, &state)).collect()
    }

    fn draft_case(
        &mut self,
        id: ConstructorId,
        visits: &[Visit],
        state: &Walking<'_>,
    ) -> TokenStream {
        let constructor = &self.program.constructors[id];
        let fields = self.field_names(id);
        let pattern = self.names.pattern(id, fields.iter().enumerate());
        let parts =
            constructor.fields.iter().enumerate().map(|(index, field)| {
                (&field.shape, field.span, state.path.field(constructor, index))
            });
        let new =
            self.rebuild_if_changed(visits, parts.collect(), &fields, state, |this, parts| {
                if !constructor.has_other_fields() {
                    return this.names.constructor(id, parts.into_iter().enumerate(), quote!());
                }
                this.need(Need::Clone);
                quote!({
                    let __parts = (#(#parts,)*);
                    let mut __copy = __strew::Clone::clone(__term);
                    if let #pattern = &mut __copy { (#(*#fields,)*) = __parts; }
                    __copy
                })
            });
        self.case_in_own_frame(constructor.sort, &pattern, &new)
    }

    /// Visits each part, and gives `Some(assemble(parts))` if any has changed.
    fn rebuild_if_changed(
        &mut self,
        visits: &[Visit],
        shapes: Vec<(&Shape, Span, Path)>,
        values: &[Ident],
        state: &Walking<'_>,
        assemble: impl FnOnce(&mut Self, Vec<TokenStream>) -> TokenStream,
    ) -> TokenStream {
        let (mut out, mut changes, mut parts) =
            (TokenStream::new(), Vec::<Ident>::new(), Vec::<TokenStream>::new());
        for (visit, ((shape, span, path), value)) in
            visits.iter().zip(shapes.into_iter().zip(values))
        {
            let copy = self.copy(value, shape, shape, span);
            if visit.is_skip() {
                parts.push(copy);
                continue;
            }
            let change = self.visit_shared(visit, shape, value, &state.at(path));
            let change = self.bind("change", change, &mut out);
            parts.push(
                quote!(match #change { __strew::Some(__new) => __new, __strew::None => #copy }),
            );
            changes.push(change);
        }
        let whole = assemble(self, parts);
        quote!({ #out if false #(|| #changes.is_some())* { __strew::Some(#whole) } else { __strew::None } })
    }

    /// An expression that visits the children in `value`, a `&`, and gives its new value if any.
    pub(super) fn visit_shared(
        &mut self,
        visit: &Visit,
        shape: &Shape,
        value: &Ident,
        state: &Walking<'_>,
    ) -> TokenStream {
        let (part, index) = (self.fresh("part"), self.fresh("index"));
        if state.lanes.is_none()
            && let Some(function) = self.remembered(visit, shape)
        {
            return state.unless_over(&quote!(#function(&mut *__cx, #value)));
        }
        match (visit, shape) {
            (Visit::Skip, _) => quote!(__strew::None),
            (_, Shape::Pointer(kind, inner)) => {
                let (pointer, inner) =
                    (pointer(*kind), self.visit_shared(visit, inner, &part, state));
                quote!({ let #part = &**#value; __strew::Option::map(#inner, #pointer::new) })
            }
            (Visit::Child(edge), _) => {
                if let Some((lane, _)) = state.lanes.map(|lanes| &lanes[edge]) {
                    return quote!(#lane.rebuild(__stack));
                }

                let run = if self.plan.nodes[edge.node].is_lexical {
                    self.run_drafted(edge, &quote!(#value), state.frame)
                } else {
                    let (function, slots) = (
                        self.function(Key::Drafted(edge.node)),
                        self.slot_arguments(&state.frame.through(edge)),
                    );
                    quote!(#function(&mut *__cx, #value, #slots))
                };
                state.unless_over(&run)
            }
            (Visit::Tuple(visits), _) => {
                let parts: Vec<Ident> = visits.iter().map(|_| self.fresh("part")).collect();
                let shapes = shape
                    .parts()
                    .iter()
                    .enumerate()
                    .map(|(index, shape)| (shape, Span::call_site(), state.path.then(index)));
                let new = self.rebuild_if_changed(
                    visits,
                    shapes.collect(),
                    &parts,
                    state,
                    |_, parts| quote!((#(#parts,)*)),
                );
                quote!({ let (#(#parts,)*) = #value; #new })
            }
            (Visit::Items { middle, .. }, Shape::Option(item)) => {
                let inner =
                    self.visit_shared(middle, item, &part, &state.at(state.path.then(0_usize)));
                quote!(match #value { __strew::Some(#part) => __strew::Option::map(#inner, __strew::Some), __strew::None => __strew::None })
            }
            (Visit::Items { .. }, Shape::List(kind, item)) if kind.is_indexed() => {
                let state = &state.at(state.path.item(shape, &index));
                let body =
                    by_index(visit, &index, |visit| self.visit_shared(visit, item, &part, state));
                let copy = self.copy(&part, item, item, Span::call_site());
                let into_array = kind.is_array().then(|| quote!(.map(__strew::into_array)));
                quote!({ let __length = #value.len(); __strew::redraft(#value, |#index, #part| #body, |#part| #copy) #into_array })
            }
            (Visit::Items { middle, .. }, _) => {
                self.visit_shared_container(middle, shape, value, state)
            }
        }
    }

    /// All that is known of an `each` container is that it can be cloned and iterated over.
    fn visit_shared_container(
        &mut self,
        visit: &Visit,
        shape: &Shape,
        value: &Ident,
        state: &Walking<'_>,
    ) -> TokenStream {
        self.need(Need::Clone);
        let (part, index, item) = (self.fresh("part"), self.fresh("index"), &shape.parts()[0]);
        let state = &state.at(state.path.item(shape, &index));
        let (change, discard) =
            (self.visit_shared(visit, item, &part, state), self.discard(item, &quote!(__old)));
        let pattern = if matches!(shape, Shape::List(ListKind::MAP, _)) {
            quote!((_, #part))
        } else {
            quote!(#part)
        };
        quote!({
            let mut __changes = __strew::Vec::new();
            for (#index, #pattern) in #value.iter().enumerate() {
                if let __strew::Some(__new) = #change { __changes.push((#index, __new)); }
            }
            (!__changes.is_empty()).then(|| {
                let mut __copy = __strew::Clone::clone(#value);
                let mut __changes = __strew::IntoIterator::into_iter(__changes).peekable();
                for (__index, #pattern) in __copy.iter_mut().enumerate() {
                    if let __strew::Some((_, __new)) = __changes.next_if(|__change| __change.0 == __index) {
                        let __old = __strew::mem::replace(#part, __new);
                        #discard
                    }
                }
                __copy
            })
        })
    }
}
