//! Control: sequences, choices, loops, snapshots and calls.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::Generator;
use super::functions::{Function, Given, Key};
use crate::ir::{ConstructorId, SortId, StrategyId, StrategyKind};
use crate::plan::{Case, Edge, Effects, NodeId, Op, Plan, SlotType};

/// How deep nodes are compiled into one function before another is started.
const INLINE_DEPTH: usize = 12;

/// What the code of a node can refer to, besides `__cx` and `__stack`.
#[derive(Clone)]
pub struct Frame {
    /// A `&mut impl Place`.
    pub place: Ident,
    pub slots: Vec<(Ident, SlotType)>,
    /// Whether the slots are as a search has them: each a shared reference, and the mutable ones in cells.
    pub is_shared: bool,
    pub depth: usize,
}

/// Where the code of a node goes when it ends.
#[derive(Clone)]
struct Exit {
    label: syn::Lifetime,
    /// The result of what has succeeded before.
    so_far: Ident,
    /// The function's own node and slots, which a tail call reaches by `continue`.
    again: Option<(NodeId, Vec<Ident>)>,
}

impl Frame {
    pub fn through(&self, edge: &Edge) -> Frame {
        self.passing(&edge.slots)
    }

    pub fn passing(&self, slots: &[usize]) -> Frame {
        Frame {
            slots: slots.iter().map(|&slot| self.slots[slot].clone()).collect(),
            depth: self.depth + 1,
            ..self.clone()
        }
    }

    pub fn at(&self, place: &Ident) -> Frame {
        Frame { place: place.clone(), ..self.clone() }
    }

    fn slot_names(&self) -> Vec<Ident> {
        self.slots.iter().map(|(name, _)| name.clone()).collect()
    }
}

/// The nodes that are used more than once, or by code that would otherwise repeat them.
pub fn shared_nodes(plan: &Plan) -> BTreeSet<NodeId> {
    let mut uses: BTreeMap<NodeId, usize> = plan.roots().map(|edge| (edge.node, 2)).collect();
    for node in plan.live() {
        let op = &plan.nodes[node].op;
        let mut edges = op.edges();
        if let Op::Cases(cases, otherwise) = op {
            let distinct = cases.iter().flat_map(|case| {
                case.then.iter().collect::<BTreeSet<&Edge>>().into_iter().chain([&case.condition])
            });
            edges = distinct.chain([otherwise]).collect();
        }
        for edge in edges {
            *uses.entry(edge.node).or_default() += 1 + usize::from(matches!(op, Op::Walk(_)));
        }
    }
    let is_shared = |(node, count): &(NodeId, usize)| {
        *count > 1 || matches!(plan.nodes[*node].op, Op::Walk(_) | Op::Rule(_))
    };
    uses.into_iter().filter(is_shared).map(|(node, _)| node).collect()
}

/// A test of whether `step` ends the whole run.
pub fn stopped(step: &Ident, effects: Effects) -> TokenStream {
    if effects.raises { quote!(#step.is_stopped()) } else { quote!(__cx.ran_out(#step)) }
}

impl Generator<'_> {
    /// The frame at the start of a function with these slots.
    pub(super) fn first_frame(&self, slots: &[SlotType]) -> Frame {
        let slots =
            slots.iter().enumerate().map(|(index, ty)| (format_ident!("__slot{index}"), *ty));
        Frame {
            place: format_ident!("__place"),
            slots: slots.collect(),
            is_shared: false,
            depth: 0,
        }
    }

    /// A function from a place and slots to a `Step`.
    pub(super) fn strategy_function(
        &self,
        sort: SortId,
        frame: &Frame,
        attributes: TokenStream,
        body: TokenStream,
    ) -> Function {
        let (parameters, mut sorts) = self.slot_parameters(frame);
        sorts.insert(0, sort);
        Function {
            given: Given::Place,
            sorts,
            parameters,
            output: quote!(__strew::Step),
            attributes,
            body,
        }
    }

    pub(super) fn node_function(&mut self, id: NodeId) -> Function {
        let node = &self.plan.nodes[id];
        let frame = self.first_frame(&node.slots);
        let (attributes, body) = match &node.op {
            Op::Rule(rule) => return self.rule_function(id, rule, &frame),
            Op::Walk(walk) => (super::walk::inline_in_release(), self.walk(id, walk, &frame)),
            _ => {
                let exit = Exit {
                    label: self.fresh_label("exit"),
                    so_far: self.fresh("so_far"),
                    again: Some((id, frame.slot_names())),
                };
                let (label, so_far, body) =
                    (&exit.label, &exit.so_far, self.expand(id, &frame, &exit));
                (
                    quote!(#[inline]),
                    quote!(let mut #so_far = __strew::Step::UNCHANGED; #label: loop { #body }),
                )
            }
        };
        self.strategy_function(node.sort, &frame, attributes, body)
    }

    pub(super) fn export_function(&mut self, strategy: StrategyId, sort: SortId) -> Function {
        let free = self.program.strategies[strategy].free.iter();
        let frame = self.first_frame(&self.parameter_slots(free.copied()));
        let body = self.run(&self.plan.exports[&(strategy, sort)], &frame);
        let is_rule = matches!(self.plan.op(&self.plan.exports[&(strategy, sort)]), Op::Rule(_));
        let inline = if is_rule { super::walk::inline_in_release() } else { quote!(#[inline]) };
        self.strategy_function(sort, &frame, quote!(#[doc(hidden)] #inline), body)
    }

    /// Whether an evaluation order could need the strategy's arms one by one.
    pub(super) fn has_exported_arms(&self, strategy: StrategyId) -> bool {
        matches!(self.program.strategies[strategy].kind, StrategyKind::Arms(rule) if self.program.rules[rule].arms.len() > 1 && !self.program.rules[rule].is_nondet)
    }

    /// Like the export, but tries only the arm that it is told.
    pub(super) fn exported_arm_function(&mut self, strategy: StrategyId, sort: SortId) -> Function {
        let frame = self.first_frame(
            &self.parameter_slots(self.program.strategies[strategy].free.iter().copied()),
        );
        let mut edge = self.plan.exports[&(strategy, sort)].clone();
        if let Op::Spend(inner) = self.plan.op(&edge) {
            edge = edge.then(inner);
        }
        let Op::Rule(rule) = self.plan.op(&edge) else { unreachable!("these are a rule's arms") };
        let ((shared, lets), arguments) = (
            self.shared_results(&self.rule_shared_calls(rule)),
            self.arguments(&frame.through(&edge)),
        );
        let shared: Vec<&Ident> = shared.iter().map(|(name, _)| name).collect();
        let call = |&arm: &usize| {
            let function = self.function(Key::Arm(rule.origin, arm));
            quote!(#arm => #function(#arguments #(#shared),*),)
        };
        let arms: TokenStream = rule.arms.iter().map(call).collect();
        let mut function = self.strategy_function(
            sort,
            &frame,
            quote!(#[doc(hidden)] #[inline]),
            quote!(#lets match __arm { #arms _ => __strew::Step::FAILED }),
        );
        function.parameters.push((format_ident!("__arm"), quote!(__strew::usize)));
        function
    }

    /// `__cx, place, slots..`
    pub(super) fn arguments(&self, frame: &Frame) -> TokenStream {
        let (place, slots) = (&frame.place, self.slot_arguments(frame));
        quote!(&mut *__cx, &mut *#place, #slots)
    }

    fn is_inlined(&self, node: NodeId, frame: &Frame) -> bool {
        let op = &self.plan.nodes[node].op;
        self.plan.nodes[node].is_lexical
            || matches!(op, Op::Id | Op::Fail | Op::Imported { .. } | Op::Hosted { .. })
            || !self.shared.contains(&node) && frame.depth < INLINE_DEPTH
    }

    /// An expression that runs the edge and gives its `Step`.
    pub(super) fn run(&mut self, edge: &Edge, outer: &Frame) -> TokenStream {
        let frame = outer.through(edge);
        if frame.is_shared {
            return self.with_exclusive_slots(&frame, |this, frame| {
                this.run(&Edge::passing_all(edge.node, edge.slots.len()), frame)
            });
        }
        if !self.is_inlined(edge.node, &frame) {
            let (function, arguments) =
                (self.function(Key::Node(edge.node)), self.arguments(&frame));
            return quote!(#function(#arguments));
        }
        self.simple(edge.node, &frame).unwrap_or_else(|| {
            let exit =
                Exit { label: self.fresh_label("exit"), so_far: self.fresh("so_far"), again: None };
            let (label, so_far, body) =
                (&exit.label, &exit.so_far, self.expand(edge.node, &frame, &exit));
            quote!(#label: { let mut #so_far = __strew::Step::UNCHANGED; #body })
        })
    }

    /// The expression for a node that has nothing in tail position.
    fn simple(&mut self, id: NodeId, frame: &Frame) -> Option<TokenStream> {
        let node = &self.plan.nodes[id];
        Some(match &node.op {
            Op::Id => quote!(__strew::Step::UNCHANGED),
            Op::Fail => quote!(__strew::Step::FAILED),
            Op::Rule(rule) => self.nested(|this| this.lexical_rule(rule, frame)),
            Op::Changed(inner) => {
                let inner = self.run(inner, frame);
                quote!(__strew::Step::if_changed(#inner))
            }
            Op::Test(inner) => self.on_draft(inner, frame, false),
            Op::Snapshot(inner) => self.on_draft(inner, frame, true),
            Op::First(inner) => self.first(inner, frame),
            Op::Union(_) | Op::Reachable(_) => unreachable!("these have several results"),
            Op::Hosting { host, entries, body } => {
                self.hosting(*host, entries, body, frame, &|this, frame| this.run(body, frame))
            }
            Op::Hosted { host, entry, .. } => self.call_host(*host, *entry, node.sort, frame),
            Op::Order(..) => self.lazily(id, frame),
            Op::Imported { strategy, arm, arguments, body } => {
                if self.names.has_generics || node.effects.raises {
                    self.functions.current.stand_ins.insert(Key::Node(body.node));
                }
                let (marker, name) = (
                    self.names.marker_of(self.program.strategies[*strategy].block),
                    self.names.export(*strategy, node.sort),
                );
                let arguments = self.arguments(&frame.passing(arguments));
                let arm = arm.filter(|_| self.has_exported_arms(*strategy));
                let name = arm
                    .map_or(name, |_| self.function_name(Key::ExportedArm(*strategy, node.sort)));
                quote!(#marker::#name(#arguments #arm))
            }
            Op::Walk(_)
            | Op::Switch(_)
            | Op::Jump(_)
            | Op::Sequence(_)
            | Op::Cases(..)
            | Op::Bind { .. }
            | Op::Spend(_) => return None,
        })
    }

    /// Statements that run the edge and then leave through `exit`.
    fn finish_with(&mut self, edge: &Edge, outer: &Frame, exit: &Exit) -> TokenStream {
        let frame = outer.through(edge);
        let label = &exit.label;
        if exit
            .again
            .as_ref()
            .is_some_and(|(node, slots)| *node == edge.node && *slots == frame.slot_names())
        {
            quote!(continue #label;)
        } else if self.is_inlined(edge.node, &frame) {
            self.expand(edge.node, &frame, exit)
        } else {
            leave(&self.run(edge, outer), self.plan.effects(edge), exit)
        }
    }

    fn expand(&mut self, id: NodeId, frame: &Frame, exit: &Exit) -> TokenStream {
        if let Some(step) = self.simple(id, frame) {
            return leave(&step, self.plan.nodes[id].effects, exit);
        }
        let (label, so_far) = (&exit.label, &exit.so_far);
        let mut out = TokenStream::new();
        let last = match &self.plan.nodes[id].op {
            Op::Sequence(edges) => {
                for edge in &edges[..edges.len() - 1] {
                    let (step, effects) = (self.run(edge, frame), self.plan.effects(edge));
                    let step = self.bind("step", step, &mut out);
                    let (stopped, failed) = (
                        stopped(&step, effects),
                        effects.fails.then(|| quote!(|| #step.is_failed())),
                    );
                    out.extend(quote!(if #stopped #failed { break #label #step; } #so_far = #so_far.and(#step);));
                }
                &edges[edges.len() - 1]
            }
            Op::Cases(cases, otherwise) => {
                out.extend(cases.iter().map(|case| self.case(case, frame, exit)));
                otherwise
            }
            Op::Spend(body) => {
                out.extend(
                    quote!(if !__cx.spend(__strew::None) { break #label __strew::Step::STOPPED; }),
                );
                body
            }
            Op::Bind { scope, arguments, body } => {
                return self.with_arguments(scope, arguments, frame, label, |this, inner| {
                    this.finish_with(body, inner, exit)
                });
            }
            Op::Switch(parts) => return self.switch_on_constructor(id, parts, frame, exit),
            Op::Jump(next) => next,
            _ => unreachable!("a walk is always a function, and the other nodes are simple"),
        };
        out.extend(self.finish_with(last, frame, exit));
        out
    }

    fn switch_on_constructor(
        &mut self,
        id: NodeId,
        parts: &[(Option<ConstructorId>, Edge)],
        frame: &Frame,
        exit: &Exit,
    ) -> TokenStream {
        let (place, ty) = (&frame.place, self.names.inferred_type(self.plan.nodes[id].sort));
        let arms: TokenStream = parts
            .iter()
            .map(|(head, edge)| {
                let pattern =
                    head.map_or_else(|| quote!(_), |head| self.names.pattern::<Ident>(head, []));
                let body = self.finish_with(edge, frame, exit);
                quote!(#pattern => { #body })
            })
            .collect();
        quote!(match __strew::Place::<#ty>::get(&*#place) { #arms _ => __strew::mismatch() })
    }

    fn case(&mut self, case: &Case, frame: &Frame, exit: &Exit) -> TokenStream {
        let (label, so_far) = (&exit.label, &exit.so_far);
        let mut out = TokenStream::new();
        let step = self.run(&case.condition, frame);
        let step = self.bind("step", step, &mut out);
        let stopped = stopped(&step, self.plan.effects(&case.condition));
        let mut arms: BTreeMap<&Edge, Vec<usize>> = BTreeMap::new();
        case.then
            .iter()
            .enumerate()
            .for_each(|(arm, edge)| arms.entry(edge).or_default().push(arm));
        let mut branches: Vec<(Vec<usize>, TokenStream)> = arms
            .into_iter()
            .map(|(edge, arms)| (arms, self.finish_with(edge, frame, exit)))
            .collect();
        branches.sort_by_key(|(arms, _)| arms.len());
        let mut then = branches.pop().map(|(_, commonest)| commonest);
        if !branches.is_empty() {
            let branches = branches.iter().map(|(arms, body)| quote!(#(#arms)|* => { #body }));
            then = Some(quote!(match __cx.last_arm { #(#branches)* _ => { #then } }));
        }
        out.extend(quote! {
            if #stopped { break #label #step; }
            if !#step.is_failed() { #so_far = #so_far.and(#step); #then }
        });
        out
    }

    /// Runs the edge on a draft of the term, which replaces the term if it is `kept` and succeeds.
    fn on_draft(&mut self, edge: &Edge, frame: &Frame, is_kept: bool) -> TokenStream {
        let sort = self.plan.nodes[edge.node].sort;
        let (place, ty) = (&frame.place, self.names.inferred_type(sort));
        let (draft, inner, mark, step) =
            (self.fresh("draft"), self.fresh("place"), self.fresh("mark"), self.fresh("step"));
        let (start, run) = (
            self.draft(sort, &quote!(__strew::Place::<#ty>::get(&*#place))),
            self.run(edge, &frame.at(&inner)),
        );
        let discard = self.function(Key::Discard(sort));
        let end = if is_kept {
            quote! {
                if #step.is_failed() { __cx.abandon(#mark); }
                if let __strew::Some(__new) = #draft.finish(#step)
                    && let __strew::Some(__old) = __strew::Place::<#ty>::replace(&mut *#place, __new)
                {
                    #discard(__stack, __old);
                }
                #step
            }
        } else {
            quote!(__cx.abandon(#mark); #step.without_change())
        };
        quote!({ let #mark = __cx.mark(); let mut #draft = #start; let #inner = &mut #draft; let #step = #run; #end })
    }

    pub(super) fn draft(&mut self, sort: SortId, original: &TokenStream) -> TokenStream {
        let (copy, discard) = (self.function(Key::Copy(sort)), self.function(Key::Discard(sort)));
        quote!(__strew::Draft::new(#original, #copy, #discard))
    }
}

fn leave(step: &TokenStream, effects: Effects, exit: &Exit) -> TokenStream {
    let (label, so_far) = (&exit.label, &exit.so_far);
    if effects.fails {
        quote!(break #label #so_far.then(#step);)
    } else {
        quote!(break #label #so_far.and(#step);)
    }
}
