//! Functions, on the same matcher and decision trees as rules.
//!
//! A function owns the tuple of its arguments, in which those that it only reads are references. Each
//! arm is given the tuple, and gives back a result, the tuple for the next turn of a tail call (which may
//! stand under constructors), or the same tuple if it does not match. The function itself gives `Err` once the run has stopped.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::visit_mut::VisitMut;

use super::Generator;
use super::arm::{Clauses, MOST_INLINED_ARMS, Reading};
use super::build::Build;
use super::functions::{Function, Given, Key};
use super::query::BorrowsTerm;
use super::rust_code::Surroundings;
use super::strategy::Frame;
use super::{entry, observed};
use crate::emit::generics::{Generics, generics};
use crate::emit::items::{lints, rustdoc};
use crate::form::Need;
use crate::ir::{self, Duty, FunctionId, PointerKind, Shape, SortPath};
use crate::plan::{self, Scope, SlotType};

impl Generator<'_> {
    /// The shape of the tuple that the function is given.
    fn argument_shape(&self, id: FunctionId) -> Shape {
        let parameters = self.program.functions[id].parameters.iter().zip(&self.plan.borrowed[id]);
        let shape = |(shape, is_lent): (&Shape, &bool)| {
            if *is_lent {
                Shape::Pointer(PointerKind::REFERENCE, Box::new(shape.clone()))
            } else {
                shape.clone()
            }
        };
        Shape::Tuple(parameters.map(shape).collect())
    }

    fn written_type(&self, ty: &syn::Type) -> TokenStream {
        let mut ty = self.names.outside(ty);
        BorrowsTerm.visit_type_mut(&mut ty);
        quote!(#ty)
    }

    fn parameter_types(&self, id: FunctionId) -> Vec<TokenStream> {
        let function = &self.program.functions[id];
        match function.written().filter(|_| !self.program.blocks[function.block].is_imported) {
            Some(written) => {
                written.parameter_types.iter().map(|ty| self.written_type(ty)).collect()
            }
            None => function.parameters.iter().map(|shape| self.names.shape_type(shape)).collect(),
        }
    }

    pub(super) fn output_type(&self, id: FunctionId) -> TokenStream {
        let (function, runtime) = (&self.program.functions[id], self.names.runtime());
        let written =
            function.written().filter(|_| !self.program.blocks[function.block].is_imported);
        match written.and_then(|written| written.rust.ty.as_ref()).map(|ty| self.written_type(ty)) {
            Some(ty) if function.is_partial() => quote!(#runtime::Option<#ty>),
            Some(ty) => ty,
            None => self.names.shape_type(&function.output),
        }
    }

    fn function_frame(&self, id: FunctionId) -> Frame {
        let slots =
            self.program.functions[id].encoded().into_iter().flat_map(|encoded| &encoded.slots);
        self.first_frame(&slots.map(|&ty| SlotType::Parameter(ty)).collect::<Vec<SlotType>>())
    }

    /// The types in which the function is given its arguments.
    fn argument_types(&self, id: FunctionId) -> Vec<TokenStream> {
        let types = self.parameter_types(id).into_iter().zip(&self.plan.borrowed[id]);
        types.map(|(ty, is_lent)| if *is_lent { quote!(&'__term #ty) } else { ty }).collect()
    }

    /// A function of `arguments` and the slots.
    fn with_slots(
        &self,
        id: FunctionId,
        arguments: Vec<(Ident, TokenStream)>,
        output: TokenStream,
        attributes: TokenStream,
        body: TokenStream,
    ) -> Function {
        let (slots, mut sorts) = self.slot_parameters(&self.function_frame(id));
        sorts.extend(self.signature_sorts(id));
        Function {
            given: Given::Context,
            sorts,
            parameters: [arguments, slots].concat(),
            output,
            attributes,
            body,
        }
    }

    /// The function that others call. It takes its arguments one by one, since a tuple would go through memory.
    fn called_function(
        &self,
        id: FunctionId,
        attributes: TokenStream,
        body: &TokenStream,
    ) -> Function {
        let (types, output) = (self.argument_types(id), self.output_type(id));
        let names: Vec<Ident> =
            (0..types.len()).map(|index| format_ident!("__argument{index}")).collect();
        // An encoded strategy may raise an error, with or without fuel.
        let (halt, reason) = match self.program.functions[id].written() {
            Some(_) => (quote!(__W::Halt), quote!(__W::halt)),
            None => (quote!(()), quote!(|| ())),
        };
        let body = quote!(let (__given, __halt) = ((#(#names,)*), #reason); #body);
        self.with_slots(
            id,
            names.into_iter().zip(types).collect(),
            quote!(__strew::Result<#output, #halt>),
            attributes,
            body,
        )
    }

    fn signature_sorts(&self, id: FunctionId) -> Vec<ir::SortId> {
        let function = &self.program.functions[id];
        function.parameters.iter().chain([&function.output]).flat_map(Shape::sorts).collect()
    }

    pub(super) fn function_function(&mut self, id: FunctionId) -> Function {
        let (function, frame) = (&self.program.functions[id], self.function_frame(id));
        if let Some(call) = function.encoded().and_then(|encoded| encoded.behind_pointer.as_ref())
            && let Some(SortPath::Attempt(pointer)) =
                function.output.as_sort().map(|sort| &self.program.sorts[sort].rust.path)
        {
            let body = self.behind_pointer(call, pointer, &frame);
            return self.called_function(id, super::walk::inline_in_release(), &body);
        }
        let (parameters, lets) =
            self.shared_results(&plan::shared_calls(self.program, &function.arms));
        let (slots, shared) =
            (self.slot_arguments(&frame), parameters.iter().map(|(name, _)| name));
        let passed = quote!(#slots #(#shared),*);
        let arms: Vec<usize> = (0..function.arms.len()).collect();
        let trees = self.decide(
            &function.arms,
            &arms,
            &self.argument_shape(id),
            &quote!(&__given),
            &|this, arm| {
                let (under, arm) =
                    (this.go_on_under(id, arm), this.function(Key::FunctionArm(id, arm)));
                quote! {
                        match #arm(&mut *__cx, __given, #passed) {
                            __strew::Flow::Missed(__same) => __given = __same,
                            #under
                        __other => break '__flow __other,
                    }
                }
            },
        );
        let discard = self.discard(&self.argument_shape(id), &quote!(__given));
        let missed = if function.is_partial() {
            quote!(#discard __strew::Flow::Done(__strew::None))
        } else {
            quote!(__strew::mismatch())
        };
        let duty = function.encoded().map_or(Duty::None, |encoded| encoded.duty);
        let (spend, end) = match duty {
            Duty::None | Duty::Fires(..) => (quote!(), quote!()),
            Duty::Spends => (
                quote!(if !__cx.spend(__strew::None) { #discard return __strew::Err(__halt()); }),
                quote!(),
            ),
            Duty::Restores => (
                quote!(),
                quote!(if __result.is_bottom() {
                    __cx.rewind(__mark);
                }),
            ),
            Duty::Tests => (quote!(), quote!(__cx.rewind(__mark);)),
            Duty::NeedsFiring => (
                quote!(),
                quote!(let __result = if __cx.mark() > __mark { __result } else { __result.into_bottom() };),
            ),
        };
        let output = self.output_type(id);
        let (start, result) = self.partial_result(id).unwrap_or((quote!(), quote!(__result)));
        let body = quote! {
            let (mut __given, __mark) = (__given, __cx.mark());
            #start
            '__turn: loop {
                #spend #lets
                let __flow: __strew::Flow<_, #output> = '__flow: { #trees #missed };
                match __flow {
                    __strew::Flow::Done(__result) => { #end return __strew::Ok(#result); }
                    __strew::Flow::Again(__next) => __given = __next,
                    _ => return __strew::Err(__halt()),
                }
            }
        };
        self.called_function(id, quote!(#[doc(hidden)] #[inline]), &body)
    }

    /// If the function calls itself under constructors: what starts a result with a hole, and what ends it.
    fn partial_result(&mut self, id: FunctionId) -> Option<(TokenStream, TokenStream)> {
        let (program, function) = (self.program, &self.program.functions[id]);
        function
            .arms
            .iter()
            .filter_map(|arm| plan::tail_call(program, id, arm))
            .find(|tail| !tail.path.is_empty())?;
        let (empty, output) = (
            self.names.constructor::<Ident>(plan::placeholder(program, id)?, [], quote!()),
            self.output_type(id),
        );
        let held = self.held(&function.output, &empty);
        let start = quote!(let mut __whole: __strew::Held<#output> = #held; let mut __hole: &mut #output = &mut *__whole;);
        Some((
            start,
            quote!({
                __strew::plug(__hole, __result);
                __whole.release()
            }),
        ))
    }

    /// The case for an arm that gives a node with a hole, which the next turn is to fill.
    fn go_on_under(&mut self, id: FunctionId, arm: usize) -> Option<TokenStream> {
        let tail = plan::tail_call(self.program, id, &self.program.functions[id].arms[arm])
            .filter(|tail| !tail.path.is_empty())?;
        let mut steps = TokenStream::new();
        for (constructor, field) in tail.path {
            let (pattern, mut shape) = (
                self.names.pattern(constructor, [(field, format_ident!("__part"))]),
                &self.program.constructors[constructor].fields[field].shape,
            );
            steps.extend(quote!(let #pattern = __part else { __strew::mismatch() };));
            while let Shape::Pointer(_, inner) = shape {
                steps.extend(quote!(let __part = __strew::unshared(__part);));
                shape = inner;
            }
        }
        Some(quote!(__strew::Flow::Under(__node, __next) => {
            let __part = __strew::plug(__hole, __node);
            #steps
            (__hole, __given) = (__part, __next);
            continue '__turn;
        }))
    }

    pub(super) fn function_arm(&mut self, id: FunctionId, index: usize) -> Function {
        let (function, frame, exit) =
            (&self.program.functions[id], self.function_frame(id), self.fresh_label("arm"));
        let (arm, shared) =
            (&function.arms[index], plan::shared_calls(self.program, &function.arms));
        let (no_scope, no_edges) = (Scope::new(), BTreeMap::new());
        let edges = self.plan.functions.get(&id).unwrap_or(&no_edges);
        if edges.range((index, 0)..(index + 1, 0)).any(|(_, edge)| self.plan.effects(edge).raises) {
            self.refuse(
                arm.span,
                "a function has no way to end with an error, but this strategy could raise one"
                    .to_owned(),
            );
        }
        let root = self.function_root(id);
        let scope = function.encoded().map_or(&no_scope, |encoded| &encoded.scope);
        let around = Surroundings {
            frame: &frame,
            scope,
            exit: &exit,
            root,
            has_saved_meta: false,
            shared: &shared,
            tail: plan::tail_call(self.program, id, arm)
                .map(|tail| (std::ptr::from_ref(tail.template), !tail.path.is_empty())),
            may_raise: function.encoded().is_some(),
        };
        let rule = function.encoded().and_then(|encoded| {
            if let Duty::Fires(rule, count) = encoded.duty {
                (index < count).then_some(rule)
            } else {
                None
            }
        });
        let info = rule.map(|rule| self.arm_of(rule, arm.index)).or_else(|| {
            let value = observed::arm_value(
                &function.written().map(|_| function.name.to_string())?,
                arm.index,
                arm.label.as_ref(),
                "",
                arm.span,
            );
            Some(quote!(&const { #value }))
        });
        let clauses = Clauses { rule, index, edges, in_place: &BTreeSet::new() };
        let read = self.read(
            arm,
            &quote!(&__given),
            &self.argument_shape(id),
            clauses,
            around,
            &mut |this, reading| this.function_result(id, reading, info.as_ref(), rule.is_some()),
        );
        let rewind =
            (rule.is_some() && !arm.clauses.is_empty()).then(|| quote!(__cx.rewind(__mark);));
        let discard = self.discard(&self.argument_shape(id), &quote!(__given));
        let body = quote! {
            let __mark = __cx.mark();
            let _: __strew::Step = #exit: { #read #rewind return __strew::Flow::Missed(__given); };
            #discard
            __strew::Flow::Stopped
        };
        let output = self.output_type(id);
        let attributes = if function.arms.len() <= MOST_INLINED_ARMS {
            super::walk::inline_in_release()
        } else {
            quote!(#[inline])
        };
        let types = self.argument_types(id);
        let tuple = quote!((#(#types,)*));
        let output = quote!(__strew::Flow<#tuple, #output>);
        let mut generated =
            self.with_slots(id, vec![(format_ident!("__given"), tuple)], output, attributes, body);
        generated.parameters.extend(self.shared_results(&shared).0);
        generated
    }

    /// A `&` to the argument whose meta new nodes take, and its sort.
    fn function_root(&mut self, id: FunctionId) -> Option<(TokenStream, ir::SortId)> {
        let (position, shape) = (self.program.functions[id].root()?, self.argument_shape(id));
        let (index, mut steps) = (syn::Index::from(position), TokenStream::new());
        let argument = self.bind("root", quote!(&__given.#index), &mut steps);
        let (term, sort) = (
            self.peel(&argument, &shape.parts()[position], &mut steps),
            shape.parts()[position].as_sort()?,
        );
        Some(match &self.program.sorts[sort].rust.path {
            SortPath::Attempt(inner) => (quote!(({ #steps #term.term() })), inner.as_sort()?),
            _ => (quote!(({ #steps #term })), sort),
        })
    }

    /// What follows the arm's last clause. The arguments are taken apart before any call in the
    /// result is made, so that the callee finds what it is passed unshared.
    fn function_result(
        &mut self,
        id: FunctionId,
        reading: &Reading<'_>,
        info: Option<&TokenStream>,
        fires: bool,
    ) -> TokenStream {
        let (exit, function) = (reading.around.exit, &self.program.functions[id]);
        let mut out: TokenStream = info.map(|info| quote!(if !__cx.spend(__strew::Some(#info)) { break #exit __strew::Step::STOPPED; })).unwrap_or_default();
        let shown = reading
            .around
            .root
            .as_ref()
            .filter(|_| fires)
            .map(|(root, sort)| (root, self.function(Key::Draw(*sort))));
        let outlives: BTreeSet<ir::VariableId> = (plan::parameter_of_each_variable(reading.arm)
            .into_iter())
        .filter(|(_, homes)| homes.iter().all(|&home| self.plan.borrowed[id][home]))
        .map(|(variable, _)| variable)
        .collect();
        let (sources, build, prepared) = self.prepare_result(reading, Some(outlives), &mut out);
        out.extend(prepared.root_reads);
        out.extend(shown.as_ref().map(|(root, show)| quote!(__cx.before(#info, #root, #show);)));
        let mut salvage = self.consume(&sources, &format_ident!("__given"), &build, &mut out);
        self.hold_across_calls(&build, &mut salvage, &mut out);
        // Past this point there are no arguments left to discard.
        let late = self.fresh_label("late");
        let (around, mut steps) =
            (Surroundings { exit: &late, ..reading.around.clone() }, TokenStream::new());
        let finish = |steps: TokenStream| quote!(#out let _: __strew::Step = #late: { #steps }; return __strew::Flow::Stopped;);
        let is_plain = function
            .encoded()
            .is_none_or(|encoded| matches!(encoded.duty, Duty::None | Duty::Spends));
        let build = self.make_late_steps(&build, &mut salvage, &around, &mut steps);
        if let Build::Call(call, _) = build
            && call.function == id
            && is_plain
            && call.computed.is_empty()
            && call.slots.iter().copied().eq(0..reading.around.frame.slots.len())
        {
            let arguments: Vec<TokenStream> = build
                .children()
                .into_iter()
                .map(|argument| self.build(argument, &mut salvage, &around, &mut steps))
                .collect();
            return finish(quote!(#steps return __strew::Flow::Again((#(#arguments,)*));));
        }
        let result = self.build(build, &mut salvage, &around, &mut steps);
        if let Some((_, true)) = reading.around.tail {
            return finish(quote!(#steps return __strew::Flow::Under(#result, __next);));
        }
        let after = shown.map(|(_, show)| quote!(__cx.fired(#info, __result.term(), #show);));
        finish(quote!(#steps let __result = #result; #after return __strew::Flow::Done(__result);))
    }

    /// The body of the Rust function of a `fn` item.
    pub(super) fn function_entry(&mut self, id: FunctionId) -> TokenStream {
        let (callee, function) = (self.callee(id), &self.program.functions[id]);
        let (mut arguments, mut discards) = (Vec::<TokenStream>::new(), TokenStream::new());
        for (index, (shape, is_lent)) in
            function.parameters.iter().zip(&self.plan.borrowed[id]).enumerate()
        {
            let name = format_ident!("__argument{index}");
            arguments.push(if *is_lent { quote!(&#name) } else { quote!(#name) });
            discards.extend(
                (*is_lent && self.is_deep(shape)).then(|| self.discard(shape, &quote!(#name))),
            );
        }
        quote! {
            let __stack = __strew::Stack::here();
            let __result = __strew::finished(#callee(&mut __strew::Context::unstoppable(__stack), #(#arguments,)*));
            #discards
            __result
        }
    }

    pub(super) fn finish_function_entry(
        &self,
        id: FunctionId,
        body: &TokenStream,
        needs: &[Need],
    ) -> TokenStream {
        let function = &self.program.functions[id];
        let Some(written) = function.written() else { return TokenStream::new() };
        let (types, output) = (self.parameter_types(id), self.output_type(id));
        let names = (0..types.len()).map(|index| format_ident!("__argument{index}"));
        let signature = quote!((#(#names: #types),*) -> #output);
        let generics: Generics =
            generics(&self.names, &self.signature_sorts(id), &signature, needs);
        let usage = lints::Usage { is_public: written.is_public, is_called: written.is_called };
        self.rust_function(
            &entry::Header {
                name: &function.name,
                kind: "function",
                details: rustdoc::proved(&written.rust.marks),
                rust: &written.rust,
                usage,
            },
            generics,
            &signature,
            body,
        )
    }
}
