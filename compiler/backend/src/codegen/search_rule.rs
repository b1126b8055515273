//! `#[nondet]` rules.
//!
//! An arm that matches in one way rewrites its own branch's term as usual. Any other keeps the term
//! for its next way, so it builds each result from copies.

use proc_macro2::TokenStream;
use quote::quote;

use super::Generator;
use super::arm::Clauses;
use super::functions::{Function, Key};
use super::rust_code::Surroundings;
use super::search::in_place;
use super::strategy::Frame;
use crate::ir::Shape;
use crate::plan::{NodeId, Op, RuleUse};

impl Generator<'_> {
    pub(super) fn search_rule(&mut self, id: NodeId, rule: &RuleUse, frame: &Frame) -> TokenStream {
        let sort = self.plan.nodes[id].sort;
        let ty = self.names.inferred_type(sort);
        let root = quote!(__strew::Place::<#ty>::get(&__subject));
        let candidates = self.decide(
            &self.program.rules[rule.rule].arms,
            &rule.arms,
            &Shape::Sort(sort),
            &root,
            &|_, arm| quote!(__arms.push(#arm);),
        );
        let start = |&arm: &usize| {
            let results = if self.plan.arm_searches(self.program, rule, arm) {
                let (function, slots) =
                    (self.function(Key::SearchArm(id, arm)), self.slot_arguments(frame));
                quote!(#function(&mut *__cx, __subject, #slots))
            } else {
                in_place(&self.with_exclusive_slots(frame, |this, frame| {
                    let (function, arguments) =
                        (this.function(Key::Arm(rule.origin, arm)), this.arguments(frame));
                    quote!(#function(#arguments))
                }))
            };
            quote!(#arm => #results,)
        };
        let arms: TokenStream = rule.arms.iter().map(start).collect();
        quote!({
            let mut __arms = __strew::Vec::<__strew::usize>::new();
            #candidates
            __strew::search::Stream::choice(&mut *__cx, __subject, __strew::IntoIterator::into_iter(__arms), move |__cx, __subject, __arm| {
                match __arm { #arms _ => __strew::mismatch() }
            })
        })
    }

    pub(super) fn search_arm_function(&mut self, id: NodeId, index: usize) -> Function {
        let node = &self.plan.nodes[id];
        let Op::Rule(rule) = &node.op else { unreachable!("only a rule has arms") };
        let (arm, frame, exit) = (
            &self.program.rules[rule.rule].arms[index],
            self.search_frame(&node.slots),
            self.fresh_label("arm"),
        );
        let (info, shared) = (self.arm_of(rule.rule, arm.index), self.rule_shared_calls(rule));
        let root = quote!(__term);
        let around = Surroundings {
            frame: &frame,
            scope: &rule.scope,
            exit: &exit,
            root: Some((root.clone(), node.sort)),
            has_saved_meta: false,
            shared: &shared,
            tail: None,
            may_raise: true,
        };
        let read = self.read(arm, &root, &arm.subject, Clauses::of(rule, index), around, &mut |this, reading| {
            let mut out = quote!(if !__cx.spend(__strew::Some(#info)) { break #exit __strew::Step::STOPPED; });
            let (new, show) = (this.copied_value(&arm.result, &reading.around, &mut out), this.function(Key::Draw(node.sort)));
            quote!({
                #out
                let (__new, __mark) = (#new, __cx.mark());
                __cx.before(#info, __term, #show);
                __cx.after(#info, &__new, #show);
                __port.give(&mut *__cx, __strew::Some(__new), true).await;
                __cx.abandon(__mark);
            } __stack = __cx.stack;)
        });
        let body = quote! {

            __strew::search::generate(__subject, async move |__port, __cx, __term| {
                let mut __stack = __cx.stack;
                let _: __strew::Step = #exit: { #read __strew::Step::FAILED };
            })
        };
        self.stream_function(node.sort, &frame, body)
    }
}
