//! One arm: its match, its clauses and its right-hand side's Rust code, and then its rewrite.
//!
//! Until the rewrite the term is only read, so a failure, a `?` or a panic finds it whole.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Generator;
use super::build::Build;
use super::functions::{Function, Key};
use super::matcher::Matched;
use super::prepare::Prepared;
use super::rewrite::{Sources, movable_occurrences};
use super::rust_code::Surroundings;
use super::strategy::Frame;
use crate::ir::RuleId;
use crate::ir::{Arm, Shape, Template, VariableId, VariableKind};
use crate::plan::{self, Edge, NodeId, Op, RuleUse};

/// Past this many, inlining costs more build time than it saves at run time.
pub const MOST_INLINED_ARMS: usize = 32;

/// The state of generating the reading half of an arm.
pub struct Reading<'r> {
    pub arm: &'r Arm,
    pub clauses: Clauses<'r>,
    pub around: Surroundings<'r>,
    pub subject: Matched,
    /// The values of `where` clauses so far: each local, whether it is a `Draft`, and its match.
    pub values: Vec<(Ident, bool, Matched)>,
    pub counters: Vec<Ident>,
    /// For the result of a clause that ran in place, the variable whose place it is in.
    pub places: BTreeMap<VariableId, VariableId>,
    /// The point to which observers are taken back before the next strategy is run.
    pub mark: Option<Ident>,
    /// The searches that `where` clauses have under way. They borrow what the rewrite will take.
    pub streams: Vec<Ident>,
}

/// The strategies in the clauses of the arm at `index`, and those of them that run in place.
#[derive(Clone, Copy)]
pub struct Clauses<'c> {
    /// The rule, if observers are to know that its arm is tried.
    pub rule: Option<RuleId>,
    pub index: usize,
    pub edges: &'c BTreeMap<(usize, usize), Edge>,
    pub in_place: &'c BTreeSet<(usize, usize)>,
}

impl<'c> Clauses<'c> {
    pub fn of(rule: &'c RuleUse, index: usize) -> Clauses<'c> {
        Clauses { rule: Some(rule.rule), index, edges: &rule.clauses, in_place: &rule.in_place }
    }
}

/// Generates what follows the last clause.
pub type Finish<'f, 'g> = &'f mut dyn FnMut(&mut Generator<'g>, &Reading<'_>) -> TokenStream;

impl<'r> Reading<'r> {
    pub fn edge(&self, clause: usize) -> Option<&'r Edge> {
        self.clauses.edges.get(&(self.clauses.index, clause))
    }

    pub fn place_of(&self, variable: VariableId) -> VariableId {
        self.places.get(&variable).copied().unwrap_or(variable)
    }

    pub fn is_in_place(&self, clause: usize) -> bool {
        self.clauses.in_place.contains(&(self.clauses.index, clause))
    }
}

impl<'g> Generator<'g> {
    pub(super) fn arm_function(&mut self, id: NodeId, index: usize) -> Function {
        let node = &self.plan.nodes[id];
        let Op::Rule(rule) = &node.op else { unreachable!("only a rule has arms") };
        if let Some(query) = self.program.rules[rule.rule].query {
            return self.query_arm_function(query, rule, index);
        }
        let frame = self.first_frame(&node.slots);
        let body = self.arm(rule, index, &frame);
        // LLVM takes more than linear time over one huge function.
        let inline = if rule.arms.len() <= MOST_INLINED_ARMS {
            quote!(#[inline])
        } else {
            quote!(#[inline(never)])
        };
        let mut function = self.strategy_function(node.sort, &frame, inline, body);
        function.parameters.extend(self.shared_results(&self.rule_shared_calls(rule)).0);
        function
    }

    /// The arms of a rule that must be compiled where it is used, one after the other.
    pub(super) fn lexical_rule(&mut self, rule: &RuleUse, frame: &Frame) -> TokenStream {
        let label = self.fresh_label("rule");
        let arms: Vec<TokenStream> =
            rule.arms.iter().map(|&index| self.arm(rule, index, frame)).collect();
        let (_, lets) = self.shared_results(&self.rule_shared_calls(rule));
        quote!(#label: { #lets #(let __step = #arms; if !__step.is_failed() { break #label __step; })* __strew::Step::FAILED })
    }

    pub(super) fn rule_shared_calls(&self, rule: &RuleUse) -> plan::SharedCalls {
        let arms = &self.program.rules[rule.rule].arms;
        plan::shared_calls(
            self.program,
            if self.program.functions.count() == 0 || rule.is_nondet { &[] } else { arms },
        )
    }

    /// An expression that tries the arm and gives a `Step`.
    pub(super) fn arm(&mut self, rule: &RuleUse, index: usize, frame: &Frame) -> TokenStream {
        let arm = &self.program.rules[rule.rule].arms[index];
        let (exit, done, shared) =
            (self.fresh_label("arm"), self.fresh_label("matched"), self.rule_shared_calls(rule));
        let info = self.arm_of(rule.rule, arm.index);
        let (place, ty) = (&frame.place, self.names.inferred_type(arm.sort()));
        let root = quote!(__strew::Place::<#ty>::get(&*#place));
        let around = Surroundings {
            frame,
            scope: &rule.scope,
            exit: &exit,
            root: Some((root.clone(), arm.sort())),
            has_saved_meta: false,
            shared: &shared,
            tail: None,
            may_raise: true,
        };
        let mut result: Option<(Sources, Build, TokenStream, TokenStream)> = None;
        let read = self.read(arm, &root, &arm.subject, Clauses::of(rule, index), around.clone(), &mut |this, reading| {
            let mut out = quote!(if !__cx.spend(__strew::Some(#info)) { break #exit __strew::Step::STOPPED; });
            let (sources, build, prepared) = this.prepare_result(reading, None, &mut out);
            let (locals, counters, held) = (&prepared.locals, &reading.counters, sources.others.iter().map(|(name, _)| name));
            let (carried, taken) = (held.clone(), held);
            out.extend(quote!(break #done (#(#locals,)* #(#counters,)* #(#carried,)*);));
            let received = quote!((#(#locals,)* #(#counters,)* #(mut #taken,)*));
            result = Some((sources, build, received, prepared.root_reads));
            out
        });
        let Some((sources, build, received, root_reads)) = result else {
            unreachable!("the clauses always lead to the finish")
        };
        let show = self.function(Key::Draw(arm.sort()));
        let after = quote!(__cx.after(#info, #root, #show););
        let write = self.rewrite(&sources, &sources.subject, &build, &around, &after);
        quote!(#exit: {

            let #received = #done: { #read break #exit __strew::Step::FAILED; };
            #root_reads
            __cx.before(#info, #root, #show);
            { #write }
            __cx.last_arm = #index;
            __strew::Step::CHANGED
        })
    }

    /// Statements that try each way to match, and end normally if none gets past `finish`.
    pub(super) fn read<'r>(
        &mut self,
        arm: &'r Arm,
        root: &TokenStream,
        shape: &Shape,
        clauses: Clauses<'r>,
        around: Surroundings<'r>,
        finish: Finish<'_, 'g>,
    ) -> TokenStream {
        let (subject, label) = (self.fresh("term"), self.fresh_label("ways"));
        let matcher = self.matcher(&arm.pattern, &subject, shape, quote!(break #label));
        let mark =
            arm.clauses.iter().any(|clause| self.may_fire(clause)).then(|| self.fresh("mark"));
        let counters = matcher.counters.clone();
        let (mut shared, mut frame) = (TokenStream::new(), around.frame.clone());
        if self.plan.searches_in(clauses.edges, clauses.index) {
            frame = self.share_slots(around.frame, &mut shared);
        }
        let around = Surroundings { frame: &frame, ..around };
        let mut reading = Reading {
            arm,
            clauses,
            around,
            streams: Vec::new(),
            subject: matcher.matched.clone(),
            values: Vec::new(),
            counters,
            places: BTreeMap::new(),
            mark: mark.clone(),
        };
        let tried = clauses
            .rule
            .filter(|&rule| self.program.rules[rule].query.is_none())
            .map(|rule| self.arm_of(rule, arm.index))
            .into_iter();
        let rest = self.clauses(&mut reading, 0, &matcher.fail, finish);
        let rest = quote!(#(__cx.tried(#tried);)* #rest);
        let (body, marks) = (matcher.around(&quote!(let #subject = #root;), &rest), mark.iter());
        let (start, end) = (marks.clone(), marks);
        quote!(#(let #start = __cx.mark();)* #label: { #shared #body } #(__cx.abandon(#end);)*)
    }

    /// Runs the right-hand side's Rust code, makes its copies, and takes over the clauses' values.
    pub(super) fn prepare_result(
        &mut self,
        reading: &Reading<'_>,
        outliving: Option<BTreeSet<VariableId>>,
        out: &mut TokenStream,
    ) -> (Sources, Build, Prepared) {
        out.extend(reading.streams.iter().rev().map(|stream| quote!(__strew::mem::drop(#stream);)));
        let roots: Vec<&Matched> = [&reading.subject]
            .into_iter()
            .chain(reading.values.iter().map(|(.., matched)| matched))
            .collect();
        let is_fixed = |part: &Template| matches!(part, Template::Node(id, ..) if self.program.constructors[*id].has_other_fields());
        let result = &reading.arm.result;
        let mut prepared = Prepared::new(self.program, result);
        if let Some(outliving) = &outliving {
            let read_late = prepared.schedule.read_late.difference(outliving).copied();
            let captured = read_late
                .filter(|&variable| {
                    matches!(self.program.variables[variable].kind, VariableKind::Term(_))
                })
                .map(|variable| Template::Variable(variable, reading.arm.span));
            prepared.captured = Rc::new(captured.collect());
        }
        prepared.outliving = outliving;
        let is_early = |part: &Template| {
            matches!(part, Template::Call(_) | Template::Rejoin(..))
                && !self.is_late_call(part, &prepared, &reading.around)
        };
        prepared.movable = movable_occurrences(
            &result.template,
            &prepared.captured,
            &roots,
            &|variable| reading.place_of(variable),
            &is_fixed,
            &is_early,
        );
        let build = self.prepare(result, &mut prepared, &reading.around, out);
        let mut sources = Sources {
            subject: reading.subject.clone(),
            others: Vec::new(),
            moved: std::mem::take(&mut prepared.moved),
        };
        // A later draft may borrow from an earlier value, so it goes first.
        for (name, is_draft, matched) in reading.values.iter().rev() {
            if matched.binds(&|variable| sources.is_moved(variable)) {
                out.extend(is_draft.then(|| quote!(let #name = #name.detach(__stack);)));
                sources.others.push((name.clone(), matched.clone()));
            }
        }
        (sources, build, prepared)
    }
}
