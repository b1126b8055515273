//! An arm's guards and `where` clauses. Each that can pass in several ways holds the later ones inside it.

use super::Generator;
use super::arm::{Finish, Reading};
use super::matcher::{Form, Matched};
use super::names;
use super::observed::nested_run;
use super::replay::{Targets, writable};
use super::rust_code::{Access, Surroundings};
use super::strategy::stopped;
use crate::ir::{Clause, MetaField, Pattern, Shape, Template, Value, VariableId};
use crate::plan::{Edge, Visit};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

impl<'g> Generator<'g> {
    pub(super) fn clauses(
        &mut self,
        reading: &mut Reading<'_>,
        at: usize,
        fail: &TokenStream,
        finish: Finish<'_, 'g>,
    ) -> TokenStream {
        let arm = reading.arm;
        let mut out = TokenStream::new();
        for (at, clause) in arm.clauses.iter().enumerate().skip(at) {
            let binds =
                |clause: &Clause| matches!(clause, Clause::IfLet { .. } | Clause::Match { .. });
            if binds(clause) && !arm.clauses[..at].iter().any(binds) {
                self.borrow_mutably(reading, at, &mut out);
            }
            match clause {
                Clause::If(code) => {
                    let condition = self.rust_value(*code, &reading.around);
                    out.extend(quote!(if #condition {} else { #fail; }));
                }
                Clause::Compare { left, right, equal } => {
                    let mut test = TokenStream::new();
                    let [left, right] = [left, right]
                        .map(|side| self.borrowed_value(side, &reading.around, &mut test));
                    let same = self.same((&left.0, &left.1), (&right.0, &right.1), arm.span);
                    out.extend(quote!({ #test if #same != #equal { #fail; } }));
                }
                Clause::IfLet { pattern, value, .. } => {
                    let Surroundings { frame, scope, exit, .. } = reading.around;
                    let value = if self.borrowed_cells(*value, frame, scope).is_empty() {
                        out.extend(self.rust_bindings(*value, frame, scope, Access::Shared));
                        self.rust_expression(*value, reading.around.may_raise, exit)
                    } else {
                        self.rust_value(*value, &reading.around)
                    };
                    let (pattern, rest) =
                        (&*pattern.pattern, self.later_clauses(reading, at, fail, finish));
                    out.extend(quote!(#[allow(irrefutable_let_patterns, unused_variables)] if let #pattern = (#value) { #rest }));
                    return out;
                }
                Clause::Modulo(goals) => {
                    out.extend(self.goals(goals, fail, reading.around.exit, &mut |this, fail| {
                        this.later_clauses(reading, at, fail, finish)
                    }));
                    return out;
                }
                Clause::Match { pattern, value, .. }
                    if reading.edge(at).is_some_and(|edge| self.plan.effects(edge).several) =>
                {
                    self.each_result(reading, at, pattern, value, finish, &mut out);
                    return out;
                }
                Clause::Match { pattern, value, .. } if reading.is_in_place(at) => {
                    self.apply_in_place(reading, at, pattern, value, fail, &mut out)
                }
                Clause::Match { pattern, value, .. } => {
                    let (subject, shape, owner) =
                        self.clause_value(reading, at, value, fail, &mut out);
                    let matcher = self.matcher(pattern, &subject, &shape, fail.clone());
                    reading.counters.extend(matcher.counters.iter().cloned());
                    match (owner, value.template.as_variable()) {
                        (Some((name, is_draft)), _) => {
                            reading.values.push((name, is_draft, matcher.matched.clone()))
                        }
                        (None, Some(variable)) => {
                            graft(reading, reading.place_of(variable), &matcher.matched)
                        }
                        (None, None) => {}
                    }
                    let rest = self.later_clauses(reading, at, &matcher.fail, finish);
                    out.extend(matcher.around(&quote!(), &rest));
                    return out;
                }
            }
        }
        if let Some(mark) = &reading.mark {
            out.extend(quote!(__cx.abandon(#mark);));
        }
        out.extend(finish(self, reading));
        out
    }

    /// A loop over the results of the strategy in the clause `at`, with the later clauses inside it.
    fn each_result(
        &mut self,
        reading: &mut Reading<'_>,
        at: usize,
        pattern: &Pattern,
        value: &Value,
        finish: Finish<'_, 'g>,
        out: &mut TokenStream,
    ) {
        let (Some(edge), Some(sort)) = (reading.edge(at), value.shape.as_sort()) else {
            unreachable!("the clause has a strategy")
        };
        let (term, shape) = self.borrowed_value(value, &reading.around, out);
        let term = self.peel(&term, &shape, out);
        let (subject, results) = (
            self.subject(sort, &quote!(#term)),
            nested_run(&self.search(edge, reading.around.frame)),
        );
        let [stream, result, matched, next] =
            ["results", "result", "term", "mark"].map(|stem| self.fresh(stem));
        let (label, mark, exit) =
            (self.fresh_label("results"), reading.mark.replace(next.clone()), reading.around.exit);
        let matcher = self.matcher(pattern, &matched, &value.shape, quote!(continue #label));
        reading.counters.extend(matcher.counters.iter().cloned());
        reading.values.push((result.clone(), true, matcher.matched.clone()));
        reading.streams.push(stream.clone());
        let (ty, rest) = (
            self.names.inferred_type(sort),
            self.later_clauses(reading, at, &matcher.fail, finish),
        );
        let body = matcher.around(&quote!(), &rest);
        out.extend(quote! {
            __cx.abandon(#mark);
            let mut #stream = { let __subject = #subject; #results };
            #label: while let __strew::Some(#result) = #stream.next_nested(&mut *__cx) {
                let (#matched, #next) = (__strew::Place::<#ty>::get(&#result), __cx.mark());
                #body
            }
            if __cx.is_stopped() { break #exit __strew::Step::STOPPED; }
        });
    }

    /// Whether the clause runs a strategy, directly or as the `trs` back end has encoded it.
    pub(super) fn may_fire(&self, clause: &Clause) -> bool {
        let is_encoded = |value: &&Value| matches!(&value.template, Template::Call(call) if self.program.functions[call.function].encoded().is_some());
        clause.strategy().is_some() || clause.values().iter().any(is_encoded)
    }

    /// The clauses after the one `at`, which go inside its `if let` or its loop.
    fn later_clauses(
        &mut self,
        reading: &mut Reading<'_>,
        at: usize,
        fail: &TokenStream,
        finish: Finish<'_, 'g>,
    ) -> TokenStream {
        let rest = self.nested(|this| {
            let rest = this.clauses(reading, at + 1, fail, finish);
            quote!({ #rest })
        });
        quote!(#rest;)
    }

    /// A reference to the value, and its shape. A variable is not copied for that.
    fn borrowed_value(
        &mut self,
        value: &Value,
        around: &Surroundings<'_>,
        out: &mut TokenStream,
    ) -> (Ident, Shape) {
        if let Some(variable) = value.template.as_variable() {
            return (names::variable(variable), self.program.shape_of(variable).clone());
        }
        let held = self.held_value(value, around, out);
        (self.bind("term", quote!(&*#held), out), value.shape.clone())
    }

    fn held_value(
        &mut self,
        value: &Value,
        around: &Surroundings<'_>,
        out: &mut TokenStream,
    ) -> Ident {
        let mut built = self.copied_value(value, around, out);
        // A term such as `Nil` does not show its sort's arguments, and a pattern may not either.
        if let Some(ty) = value.shape.as_sort().and_then(|sort| self.names.fixed_type(sort)) {
            built = quote!({ let __typed: #ty = #built; __typed });
        }
        let (name, held) = (self.fresh("held"), self.held(&value.shape, &built));
        out.extend(quote!(let mut #name = #held;));
        name
    }

    /// A reference to what the clause matches, its shape, and the local that owns it, if any does.
    fn clause_value(
        &mut self,
        reading: &mut Reading<'_>,
        at: usize,
        value: &Value,
        fail: &TokenStream,
        out: &mut TokenStream,
    ) -> (Ident, Shape, Option<(Ident, bool)>) {
        let strategy = reading.edge(at);
        let (owner, term, is_draft) =
            match (value.template.as_variable(), value.shape.as_sort(), strategy) {
                (Some(variable), Some(sort), Some(_)) => {
                    let original =
                        self.peel(&names::variable(variable), self.program.shape_of(variable), out);
                    let (name, draft, ty) = (
                        self.fresh("draft"),
                        self.draft(sort, &quote!(#original)),
                        self.names.inferred_type(sort),
                    );
                    out.extend(quote!(let mut #name = #draft;));
                    (
                        name.clone(),
                        (quote!(&mut #name), quote!(__strew::Place::<#ty>::get(&#name))),
                        true,
                    )
                }
                (Some(variable), _, _) => {
                    let subject =
                        self.peel(&names::variable(variable), self.program.shape_of(variable), out);
                    let shape = self.program.shape_of(variable);
                    let subject =
                        if shape == &value.shape { names::variable(variable) } else { subject };
                    return (subject, value.shape.clone(), None);
                }
                (None, ..) => {
                    let next = (strategy.is_none() && self.may_fire(&reading.arm.clauses[at]))
                        .then(|| self.fresh("mark"));
                    let earlier =
                        next.clone().and_then(|next| reading.mark.replace(next)).into_iter();
                    out.extend(quote!(#(__cx.abandon(#earlier);)*));
                    let name = self.held_value(value, &reading.around, out);
                    out.extend(next.map(|next| quote!(let #next = __cx.mark();)));
                    (name.clone(), (quote!(&mut *#name), quote!(&*#name)), false)
                }
            };
        if let Some(edge) = strategy {
            let place = self.bind("place", term.0, out);
            let run = self.run(edge, &reading.around.frame.at(&place));
            self.check_step(reading, edge, &run, fail, out);
        }
        (self.bind("term", term.1, out), value.shape.clone(), Some((owner, is_draft)))
    }

    /// Runs a clause's strategy. What an earlier way to match had fired is abandoned first.
    fn check_step(
        &mut self,
        reading: &mut Reading<'_>,
        edge: &Edge,
        run: &TokenStream,
        fail: &TokenStream,
        out: &mut TokenStream,
    ) {
        let (step, next, run) = (self.fresh("step"), self.fresh("mark"), nested_run(run));
        let (mark, exit, stopped) = (
            reading.mark.replace(next.clone()),
            reading.around.exit,
            stopped(&step, self.plan.effects(edge)),
        );

        out.extend(quote!(__cx.abandon(#mark); let #step = #run; if #stopped { break #exit #step; } if #step.is_failed() { #fail; } let #next = __cx.mark();));
    }

    /// Before the first clause that holds on to borrows, trades them for ones that leave the
    /// variables of the in-place clauses writable.
    fn borrow_mutably(&mut self, reading: &mut Reading<'_>, from: usize, out: &mut TokenStream) {
        let arm = reading.arm;
        let in_place = (from..arm.clauses.len()).filter(|&clause| reading.is_in_place(clause));
        let bound: BTreeSet<VariableId> = arm.pattern.bound().into_iter().collect();
        let arguments = in_place
            .flat_map(|clause| arm.clauses[clause].values())
            .filter_map(|value| value.template.as_variable());
        let written: BTreeMap<VariableId, Shape> = arguments
            .filter(|variable| bound.contains(variable))
            .map(|variable| (variable, self.program.shape_of(variable).clone()))
            .collect();
        if written.is_empty() {
            return;
        }
        let mut metas: BTreeSet<MetaField> = BTreeSet::new();
        for value in arm.values() {
            value.template.for_each(&mut |part| {
                if let Template::RootMeta(constructor, field) = *part {
                    metas.insert(MetaField { constructor, field });
                }
            });
        }
        for wanted in metas {
            let name = super::prepare::saved_meta(wanted);
            let meta = self.root_meta(wanted, &reading.around);
            out.extend(quote!(let #name = &#meta;));
        }
        reading.around.has_saved_meta = true;
        let mut read = self.program.uses_from(arm, from);
        read.retain(|variable| !written.contains_key(variable));
        let (place, ty) = (&reading.around.frame.place, self.names.inferred_type(arm.sort()));
        let root =
            self.bind("term", quote!(__strew::Place::<#ty>::make_mut(&mut *#place, __stack)), out);
        self.replay(&reading.subject, &root, &Targets { written: &written, read: &read }, out);
        // Guards may still read them before they are written.
        out.extend(
            written
                .keys()
                .map(|&variable| (names::variable(variable), writable(variable)))
                .map(|(name, source)| quote!(let #name = &*#source;)),
        );
    }

    fn apply_in_place(
        &mut self,
        reading: &mut Reading<'_>,
        at: usize,
        pattern: &Pattern,
        value: &Value,
        fail: &TokenStream,
        out: &mut TokenStream,
    ) {
        let (Pattern::Bind(result, _), Some(argument)) = (pattern, value.template.as_variable())
        else {
            unreachable!("only `where y = s.apply(x)` runs in place")
        };
        let (place, edge) =
            (reading.place_of(argument), &reading.clauses.edges[&(reading.clauses.index, at)]);
        reading.places.insert(*result, place);
        let (source, shape) = (writable(place), self.program.shape_of(place));
        let run = self.run_on_child(
            &Visit::Child(edge.clone()),
            shape,
            &source,
            self.plan.effects(edge),
            reading.around.frame,
        );
        self.check_step(reading, edge, &run, fail, out);
        let written = self.bind("term", quote!(&*#source), out);
        self.bind_variable(*result, &written, shape, out);
    }
}

/// Records that `where p = x` has matched what `x` is bound to, so that `p`'s variables can be moved.
fn graft(reading: &mut Reading<'_>, variable: VariableId, inner: &Matched) {
    let mut pending: Vec<&mut Matched> = reading
        .values
        .iter_mut()
        .map(|(.., matched)| matched)
        .chain([&mut reading.subject])
        .collect();
    let mut places: Vec<&mut Matched> = Vec::new();
    while let Some(matched) = pending.pop() {
        let is_here = matches!(matched.form, Form::Bound(own, _) if own == variable);
        if is_here { &mut places } else { &mut pending }.extend(matched.children_mut());
    }
    if places.iter().all(|place| matches!(place.form, Form::Unknown) && place.shape == inner.shape)
    {
        places.into_iter().for_each(|place| *place = inner.clone());
    }
}
