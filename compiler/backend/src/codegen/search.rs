//! Control with several results: each node is a function from `__subject` to a stream.
//!
//! A part with one result runs on the subject as on any other place, with its usual code.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::Generator;
use super::functions::{Function, Given, Key};
use super::host::searcher_name;
use super::strategy::{Frame, stopped};
use crate::ir::{SortId, StrategyId};
use crate::plan::{Case, Edge, NodeId, Op, SlotType};

impl Generator<'_> {
    pub(super) fn search_frame(&self, slots: &[SlotType]) -> Frame {
        Frame { is_shared: true, ..self.first_frame(slots) }
    }

    /// A function from a subject and slots to a stream.
    pub(super) fn stream_function(
        &self,
        sort: SortId,
        frame: &Frame,
        body: TokenStream,
    ) -> Function {
        let ((mut parameters, mut sorts), ty) =
            (self.slot_parameters(frame), self.names.sort_type(sort));
        sorts.insert(0, sort);
        parameters.insert(
            0,
            (format_ident!("__subject"), quote!(__strew::search::Subject<'__term, #ty>)),
        );
        let output = quote!(__strew::search::Stream<'__term, #ty, __W, __E>);
        Function {
            given: Given::Context,
            sorts,
            parameters,
            output,
            attributes: quote!(#[doc(hidden)] #[inline]),
            body,
        }
    }

    pub(super) fn search_function(&mut self, id: NodeId) -> Function {
        let node = &self.plan.nodes[id];
        let frame = self.search_frame(&node.slots);
        let mut body = self.search_node(id, &frame);
        if self.heads.contains(&id) {
            body = quote!(__strew::search::Stream::deferred(move |__cx| { let __stack = __cx.stack; #body }));
        }
        self.stream_function(node.sort, &frame, body)
    }

    pub(super) fn exported_search_function(
        &mut self,
        strategy: StrategyId,
        sort: SortId,
    ) -> Function {
        let frame = self.search_frame(
            &self.parameter_slots(self.program.strategies[strategy].free.iter().copied()),
        );
        let body = self.search(&self.plan.exported_searches[&(strategy, sort)], &frame);
        self.stream_function(sort, &frame, body)
    }

    /// The functions that copy and drop a sort's terms.
    pub(super) fn handling(&mut self, sort: SortId) -> TokenStream {
        let (copy, discard) = (self.function(Key::Copy(sort)), self.function(Key::Discard(sort)));
        quote!(#copy, #discard)
    }

    /// A subject for `term`, a `&`.
    pub(super) fn subject(&mut self, sort: SortId, term: &TokenStream) -> TokenStream {
        let handling = self.handling(sort);
        quote!(__strew::search::Subject::new(#term, #handling))
    }

    /// An expression for the stream of the edge's results on `__subject`, which it takes.
    pub(super) fn search(&mut self, edge: &Edge, outer: &Frame) -> TokenStream {
        let (node, frame) = (&self.plan.nodes[edge.node], outer.through(edge));
        if !node.effects.several {
            let run = self.run(edge, &outer.at(&format_ident!("__place")));
            return in_place(&run);
        }
        if node.is_lexical {
            return self.nested(|this| this.search_node(edge.node, &frame));
        }
        let (function, slots) =
            (self.function(Key::Search(edge.node)), self.slot_arguments(&frame));
        quote!(#function(&mut *__cx, __subject, #slots))
    }

    /// A closure from the context and a subject to a stream. A lexical one borrows what it reads.
    pub(super) fn continuation(
        &mut self,
        edge: &Edge,
        frame: &Frame,
        is_lexical: bool,
    ) -> TokenStream {
        let (capture, body) = ((!is_lexical).then(|| quote!(move)), self.search(edge, frame));
        quote!(#capture |__cx, __subject| { let __stack = __cx.stack; #body })
    }

    fn search_node(&mut self, id: NodeId, frame: &Frame) -> TokenStream {
        let node = &self.plan.nodes[id];
        let (stream, capture) =
            (quote!(__strew::search::Stream), (!node.is_lexical).then(|| quote!(move)));
        match &node.op {
            Op::Jump(next) => self.search(next, frame),
            Op::Rule(rule) => self.search_rule(id, rule, frame),
            Op::Walk(walk) => self.search_walk(id, walk, frame),
            Op::Sequence(steps) => {
                let first = self.search(&steps[0], frame);
                let rest: Vec<TokenStream> = steps[1..]
                    .iter()
                    .map(|step| self.continuation(step, frame, node.is_lexical))
                    .collect();
                quote!({ let __results = #first; #(let __results = __results.then(&mut *__cx, #rest);)* __results })
            }
            Op::Union(options) => {
                let (count, indices) = (options.len(), 0..options.len());
                let options: Vec<TokenStream> =
                    options.iter().map(|option| self.search(option, frame)).collect();
                quote!(#stream::choice(&mut *__cx, __subject, 0..#count, #capture |__cx, __subject, __option| {
                    let __stack = __cx.stack;
                    match __option { #(#indices => #options,)* _ => __strew::mismatch() }
                }))
            }
            Op::Cases(cases, otherwise) => {
                let label = self.fresh_label("cases");
                let cases: TokenStream = cases
                    .iter()
                    .map(|case| self.search_case(case, frame, node.is_lexical, &label))
                    .collect();
                let otherwise = self.search(otherwise, frame);
                quote!(#label: { let mut __subject = __subject; #cases #otherwise })
            }
            Op::Changed(inner) => {
                let inner = self.search(inner, frame);
                quote!({ let __subject = __subject.unmarked(); let __results = #inner; __results.then(&mut *__cx, |_, __subject| __subject.if_changed()) })
            }
            Op::Spend(body) => {
                let body = self.search(body, frame);
                quote!(if __cx.spend(__strew::None) { #body } else { #stream::none() })
            }
            Op::Reachable(step) => {
                let (same, hash) =
                    (self.function(Key::Same(node.sort)), self.function(Key::Hash(node.sort)));
                let step = self.continuation(step, frame, node.is_lexical);
                quote!(__strew::search::reachable(&mut *__cx, __subject, #same, #hash, #step))
            }
            Op::Bind { .. } | Op::Hosting { .. } => {
                let body = self.generator_of(&Edge::passing_all(id, frame.slots.len()), frame);
                quote!(__strew::search::generate(__subject, async #capture |__port, __cx, __term| #body))
            }
            Op::Hosted { entry, .. } => {
                let searcher = searcher_name(&frame.slots[0].0, *entry);
                quote!(__strew::search::Searcher::search(#searcher, __subject))
            }
            Op::Imported { strategy, arguments, body, .. } => {
                if self.names.has_generics || node.effects.raises {
                    self.functions.current.stand_ins.insert(Key::Search(body.node));
                }
                let marker = self.names.marker_of(self.program.strategies[*strategy].block);
                let (name, slots) = (
                    self.function_name(Key::ExportedSearch(*strategy, node.sort)),
                    self.slot_arguments(&frame.passing(arguments)),
                );
                quote!(#marker::#name(&mut *__cx, __subject, #slots))
            }
            Op::Id
            | Op::Fail
            | Op::Test(_)
            | Op::First(_)
            | Op::Snapshot(_)
            | Op::Switch(_)
            | Op::Order(..) => {
                unreachable!("these have one result")
            }
        }
    }

    fn search_case(
        &mut self,
        case: &Case,
        frame: &Frame,
        is_lexical: bool,
        label: &syn::Lifetime,
    ) -> TokenStream {
        let (condition, none) =
            (self.plan.effects(&case.condition), quote!(__strew::search::Stream::none()));
        if !condition.several {
            let run = self.run(&case.condition, &frame.at(&format_ident!("__place")));
            let (then, stopped) =
                (self.search(&case.then[0], frame), stopped(&format_ident!("__step"), condition));
            return quote! {
                let __step = { let __place = &mut __subject; #run };
                if #stopped { break #label #none; }
                if !__step.is_failed() { let __subject = __subject.after(__step); break #label (#then); }
            };
        }
        let results = self.search(&case.condition, frame);
        let then = (!self.plan.is_plain(case))
            .then(|| self.continuation(&case.then[0], frame, is_lexical))
            .into_iter();
        quote! {
            let __mark = __cx.mark();
            let mut __results = { let __subject = __strew::Clone::clone(&__subject); #results };
            if __results.has_next(&mut *__cx) {
                __strew::mem::drop(__subject);
                break #label __results #(.then(&mut *__cx, #then))*;
            }
            if __cx.is_stopped() { break #label #none; }
            __cx.abandon(__mark);
        }
    }

    /// The block of an `async` closure that gives `__port` each result of the edge on `__term`.
    pub(super) fn generator_of(&mut self, edge: &Edge, frame: &Frame) -> TokenStream {
        let exit = self.fresh_label("exit");
        let step = self.give_all(edge, frame, &exit, true);
        quote!({ let __stack = __cx.stack; let _: __strew::Step = #exit: { #step }; })
    }

    /// What must stay alive while the results are taken is made here, if it is the generator's `own`.
    fn give_all(
        &mut self,
        edge: &Edge,
        outer: &Frame,
        exit: &syn::Lifetime,
        is_own: bool,
    ) -> TokenStream {
        let (node, frame) = (&self.plan.nodes[edge.node], outer.through(edge));
        match &node.op {
            Op::Bind { scope, arguments, body }
                if node.effects.several && (is_own || node.is_lexical) =>
            {
                self.with_arguments(scope, arguments, &frame, exit, |this, inner| {
                    this.give_all(body, inner, exit, false)
                })
            }
            Op::Hosting { host, entries, body } if node.effects.several => {
                self.hosting(*host, entries, body, &frame, &|this, inner| {
                    this.give_all(body, inner, exit, false)
                })
            }
            _ => {
                let (subject, results) =
                    (self.subject(node.sort, &quote!(__term)), self.search(edge, outer));
                quote!({
                    let __subject = #subject;
                    let __results = #results;
                    __port.give_all(&mut *__cx, __results).await;
                    __strew::Step::FAILED
                })
            }
        }
    }

    /// An expression that puts the edge's first result in the frame's place, and gives a `Step`.
    pub(super) fn first(&mut self, edge: &Edge, outer: &Frame) -> TokenStream {
        let (sort, mut lets) = (self.plan.nodes[edge.node].sort, TokenStream::new());
        let (place, ty, frame) =
            (&outer.place, self.names.inferred_type(sort), self.share_slots(outer, &mut lets));
        let (subject, results) = (
            self.subject(sort, &quote!(__strew::Place::<#ty>::get(&*#place))),
            self.search(edge, &frame),
        );
        let discard = self.function(Key::Discard(sort));
        quote!({
            #lets
            let (__subject, __start) = (#subject, __cx.mark());
            let __results = #results;
            let (__step, __new) = __results.first(&mut *__cx, __start);
            if let __strew::Some(__new) = __new && let __strew::Some(__old) = __strew::Place::<#ty>::replace(&mut *#place, __new) {
                #discard(__stack, __old);
            }
            __step
        })
    }
}

/// The stream of `step`, which rewrites `__place`, on `__subject`.
pub fn in_place(step: &TokenStream) -> TokenStream {
    quote!({ let mut __subject = __subject; let __place = &mut __subject; let __step = #step; __subject.into_stream(__step) })
}
