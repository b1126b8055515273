//! Closures for the parts of a strategy that read the Rust scope around it.
//!
//! A host is called with the number of an entry, and with the term in the parameter for its sort. An
//! entry with several results has a closure of its own, which is passed along beside the host.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Generator;
use super::strategy::Frame;
use crate::ir::{Passing, SortId, VariableId};
use crate::plan::{Edge, Effects, Op, Plan, SlotType};

pub fn called_entries(plan: &Plan) -> BTreeMap<VariableId, BTreeMap<usize, Effects>> {
    let mut called: BTreeMap<VariableId, BTreeMap<usize, Effects>> = BTreeMap::new();
    for node in plan.live() {
        if let Op::Hosted { host, entry, .. } = plan.nodes[node].op {
            called.entry(host).or_default().insert(entry, plan.nodes[node].effects);
        }
    }
    called
}

pub fn searcher_name(host: &Ident, entry: usize) -> Ident {
    quote::format_ident!("{host}_search{entry}")
}

/// Where a host's closure is kept.
pub enum Home<'h> {
    /// In a local of the code that calls it.
    InPlace,
    /// In a cell, which that code gets as `__kept_host`. The cell's expression is written here.
    Outside(&'h mut TokenStream),
}

impl Generator<'_> {
    /// Each entry that is called, its sort, and whether it has several results.
    pub(super) fn host_entries(
        &self,
        host: VariableId,
    ) -> impl Iterator<Item = (usize, SortId, bool)> {
        let called = self.hosted.get(&host).into_iter().flatten();
        called.map(move |(&entry, effects)| (entry, self.plan.hosts[&host][entry], effects.several))
    }

    pub(super) fn searchers(&self, slot: SlotType) -> Vec<(usize, SortId)> {
        let SlotType::Host(host) = slot else { return Vec::new() };
        self.host_entries(host)
            .filter_map(|(entry, sort, several)| several.then_some((entry, sort)))
            .collect()
    }

    fn host_sorts(&self, host: VariableId) -> BTreeSet<SortId> {
        self.host_entries(host)
            .filter_map(|(_, sort, several)| (!several).then_some(sort))
            .collect()
    }

    pub(super) fn context_type(&self) -> TokenStream {
        let error = self.names.error(self.program.own_block());
        if self.in_expression {
            quote!(__strew::Context<__strew::Watched<'_>, #error>)
        } else {
            quote!(__strew::Context<__W, __E>)
        }
    }

    pub(super) fn host_signature(
        &self,
        host: VariableId,
        context: &TokenStream,
        spell: impl Fn(SortId) -> TokenStream,
    ) -> TokenStream {
        let sorts = self.host_sorts(host).into_iter().map(spell);
        quote!((&mut #context, __strew::usize, #(__strew::Option<__strew::Dynamic<'_, #sorts>>),*) -> __strew::Step)
    }

    pub(super) fn call_host(
        &mut self,
        host: VariableId,
        entry: usize,
        sort: SortId,
        frame: &Frame,
    ) -> TokenStream {
        self.functions.current.calls_host = true;
        let (closure, place) = (&frame.slots[0].0, &frame.place);
        let places = self.host_sorts(host).into_iter().map(|other| {
            if other == sort {
                quote!(__strew::Some(__strew::Dynamic(&mut *#place)))
            } else {
                quote!(__strew::None)
            }
        });
        quote!(#closure(&mut *__cx, #entry, #(#places),*))
    }

    /// Makes the host's closures, around the expression that `finish` gives for `body`.
    pub(super) fn hosting(
        &mut self,
        host: VariableId,
        entries: &[Edge],
        body: &Edge,
        outer: &Frame,
        finish: &dyn Fn(&mut Self, &Frame) -> TokenStream,
    ) -> TokenStream {
        self.hosting_at(Home::InPlace, host, entries, body, outer, finish)
    }

    pub(super) fn hosting_at(
        &mut self,
        home: Home<'_>,
        host: VariableId,
        entries: &[Edge],
        body: &Edge,
        outer: &Frame,
        finish: &dyn Fn(&mut Self, &Frame) -> TokenStream,
    ) -> TokenStream {
        let (slot, closure, mut before) =
            (self.fresh("host"), self.fresh("closure"), TokenStream::new());
        let searchers = self.searchers(SlotType::Host(host));
        let mut frame =
            if searchers.is_empty() { outer.clone() } else { self.share_slots(outer, &mut before) };
        frame.slots.push((slot.clone(), SlotType::Host(host)));
        let places: BTreeMap<SortId, Ident> =
            self.host_sorts(host).into_iter().map(|sort| (sort, self.fresh("given"))).collect();
        let called: Vec<usize> = self
            .host_entries(host)
            .filter_map(|(entry, _, several)| (!several).then_some(entry))
            .collect();
        let arms: Vec<TokenStream> = (called.iter())
            .map(|&entry| {
                let (given, place) = (&places[&self.plan.hosts[&host][entry]], self.fresh("place"));
                let run = self.run(&entries[entry], &frame.at(&place));
                quote!(#entry => { let __strew::Some(mut #place) = #given else { __strew::mismatch() }; let #place = &mut #place; #run })
            })
            .collect();
        let context = self.context_type();
        let given: Vec<&Ident> = places.values().collect();
        let types = places.keys().map(|&sort| self.names.host_type(sort));
        let parameters = quote! {
            |__cx: &mut #context, __entry: __strew::usize, #(#given: __strew::Option<__strew::Dynamic<'_, #types>>),*| -> __strew::Step
        };
        let dispatch =
            quote!(let __stack = __cx.stack; match __entry { #(#arms)* _ => __strew::mismatch() });
        let signature = self.host_signature(host, &context, |sort| self.names.host_type(sort));
        let share = frame
            .is_shared
            .then(|| self.shared_slot(SlotType::Host(host), &quote!(#slot)))
            .map(|shared| quote!(let #slot = #shared;));
        let captured: BTreeSet<usize> = self
            .host_entries(host)
            .flat_map(|(entry, ..)| &entries[entry].slots)
            .copied()
            .collect();
        let is_reentrant = captured.contains(&outer.slots.len());
        let is_lent_twice = |&slot: &usize| {
            slot < outer.slots.len()
                && body.slots.contains(&slot)
                && self.passing(frame.slots[slot].1) == Passing::Mutable
        };
        if is_reentrant && !searchers.is_empty()
            || frame.is_shared && captured.iter().any(is_lent_twice)
        {
            let message = "in a search, a part that reads local variables cannot run another such part; make one of them a named rule or strategy with parameters";
            self.refuse(self.program.variables[host].name.span(), message.to_owned());
        }
        let make = if is_reentrant {
            // A closure can reach itself only through a cell that is filled after it is made.
            let knot = self.fresh("knot");
            let untie = quote!(let __strew::Some(ref mut #slot) = #knot.get() else { __strew::mismatch() }; #share);
            quote! {
                let #knot = __strew::Cell::new(__strew::None::<&dyn __strew::Fn #signature>);
                let #closure: &dyn __strew::Fn #signature = &#parameters { #untie #dispatch };
                #knot.set(__strew::Some(#closure));
                #untie
            }
        } else {
            let dispatch = match home {
                Home::InPlace => dispatch,
                Home::Outside(cell) => {
                    *cell = quote!(__strew::RefCell::new(#parameters { #dispatch }));
                    quote! {
                        let #closure: &mut dyn __strew::FnMut #signature = &mut *__kept_host.borrow_mut();
                        #closure(__cx, __entry, #(#given),*)
                    }
                }
            };
            quote!(let #slot: &mut dyn __strew::FnMut #signature = &mut #parameters { #dispatch }; #share)
        };
        for (entry, sort) in searchers {
            let (name, ty, body) = (
                searcher_name(&slot, entry),
                self.names.host_type(sort),
                self.generator_of(&entries[entry], &frame),
            );
            before.extend(quote!(let #name = &__strew::search::searcher::<#ty, _, _, _>(&*__cx, async |__port, __cx, __term| #body);));
        }
        let run = finish(self, &frame);
        let step = self.fresh("step");
        quote!({ #before #make let #step = #run; #step })
    }
}
