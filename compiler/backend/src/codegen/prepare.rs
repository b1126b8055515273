//! Turns a right-hand side into what is left to do once everything that can panic has been done.
//!
//! Rust code runs first, then copies are made, all while the term is only borrowed. What remains is a [`Build`].
//! Steps that have a [`Schedule`] keep their order instead, and in a function may be part of the `Build`.

use super::Generator;
use super::build::{Build, Computed, LateSteps, NoCells};
use super::names::{self, at, located};
use super::rust_code::Surroundings;
use crate::form::Need;
use crate::ir::{
    Call, CodeId, Conversion, Item, ListKind, MetaField, MetaSource, Place, Program, Shape, SortId,
    Template, Value, VariableId,
};
use crate::plan::{self, Schedule};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// The preparation of one term.
#[derive(Default)]
pub struct Prepared {
    /// The occurrence at which a variable may be moved, and the variable that names its place.
    pub movable: BTreeMap<*const Template, VariableId>,
    /// The shape in which each moved variable is taken.
    pub moved: BTreeMap<VariableId, Shape>,
    /// The statements that make the copies.
    pub copies: TokenStream,
    /// Statements that read the root, once its parts are no longer borrowed.
    pub root_reads: TokenStream,
    /// The locals that the Rust code and the copies leave.
    pub locals: Vec<Ident>,
    /// In a function, whose calls may take what it has moved: the variables that are still borrowed then.
    pub outliving: Option<BTreeSet<VariableId>>,
    pub schedule: Rc<Schedule>,
    /// The variables that late Rust code reads, and that would not outlive the arguments.
    pub captured: Rc<Vec<Template>>,
    /// The Rust code that runs before the term is touched, with its turn if it has one.
    code: BTreeMap<CodeId, (Computed, Option<usize>)>,
    /// The statement for each scheduled call that is made before the term is touched, by its turn.
    early_calls: BTreeMap<usize, TokenStream>,
    /// The scheduled steps that come after that, each with the local for its value.
    late_steps: BTreeMap<usize, (Ident, Shape, Build)>,
}

impl Prepared {
    pub fn new(program: &Program, value: &Value) -> Prepared {
        Prepared { schedule: Rc::new(Schedule::of(program, value)), ..Prepared::default() }
    }

    /// For a part of the term that is built at once, from copies.
    fn for_part(&self) -> Prepared {
        Prepared { schedule: self.schedule.clone(), ..Prepared::default() }
    }

    /// Takes over the steps of such a part, and gives the statements for its copies.
    fn absorb(&mut self, mut part: Prepared) -> TokenStream {
        self.code.append(&mut part.code);
        self.early_calls.append(&mut part.early_calls);
        part.copies.into_iter().chain(part.root_reads).collect()
    }

    /// The step's turn, if it is scheduled and waits until a function has taken its arguments apart.
    fn late_turn(&self, step: &Template) -> Option<usize> {
        let ticket = self.schedule.ticket(step)?;
        (ticket.can_be_late && self.outliving.is_some()).then_some(ticket.turn)
    }
}

impl Generator<'_> {
    /// Pushes statements that build `value` from copies alone, and returns it as an expression.
    pub(super) fn copied_value(
        &mut self,
        value: &Value,
        around: &Surroundings<'_>,
        out: &mut TokenStream,
    ) -> TokenStream {
        let mut prepared = Prepared::new(self.program, value);
        let build = self.prepare(value, &mut prepared, around, out);
        out.extend(prepared.root_reads);
        self.build(&build, &mut NoCells, around, out)
    }

    pub(super) fn prepare(
        &mut self,
        value: &Value,
        prepared: &mut Prepared,
        around: &Surroundings<'_>,
        out: &mut TokenStream,
    ) -> Build {
        let build = self.lower(&value.template, &value.shape, prepared, around);
        let mut captured: Vec<(VariableId, Build)> = Vec::new();
        for template in prepared.captured.clone().iter() {
            let Some(variable) = template.as_variable() else { continue };
            let shape = self.program.shape_of(variable);
            captured.push((variable, self.lower(template, shape, prepared, around)));
        }
        let mut in_turn = std::mem::take(&mut prepared.early_calls);
        for (computed, turn) in value.code.iter().filter_map(|code| prepared.code.get(code)) {
            let statement = self.compute(computed, around);
            match turn {
                Some(turn) => _ = in_turn.insert(*turn, statement),
                None => out.extend(statement),
            }
        }
        out.extend(in_turn.into_values());
        out.extend(std::mem::take(&mut prepared.copies));
        if prepared.late_steps.is_empty() {
            return build;
        }
        let steps = std::mem::take(&mut prepared.late_steps).into_values().collect();
        Build::After(Box::new(LateSteps { captured, steps }), Box::new(build))
    }

    /// The statement that runs the code, and leaves its value in its local.
    pub(super) fn compute(&mut self, code: &Computed, around: &Surroundings<'_>) -> TokenStream {
        let name = &code.local;
        let span = at(self.program.code[code.id].span);
        let value = self.rust_value(code.id, around);
        let convert = match code.conversion {
            Conversion::Exact => None,
            Conversion::Own => Some(quote_spanned!(span=> __strew::Own::own)),
            Conversion::From => Some(quote_spanned!(span=> __strew::From::from)),
            Conversion::Wrap => Some(quote_spanned!(span=> __strew::Wrap::wrap)),
        };
        match &code.shape {
            Shape::List(ListKind::SEGMENT, _) => {
                quote_spanned!(span=> let #name = __strew::IntoIterator::into_iter(#value).map(#convert).collect::<__strew::Vec<_>>();)
            }
            Shape::Sort(sort) => {
                let ty = self.names.inferred_type(*sort);
                quote_spanned!(span=> let #name: #ty = #convert(#value);)
            }
            _ => quote_spanned!(span=> let #name = #convert(#value);),
        }
    }

    fn lower_code(
        &mut self,
        template: &Template,
        id: CodeId,
        conversion: Conversion,
        shape: &Shape,
        prepared: &mut Prepared,
    ) -> Build {
        let conversion = match shape {
            Shape::List(ListKind::SEGMENT, item) if matches!(**item, Shape::Pointer(..)) => {
                Conversion::Wrap
            }
            Shape::List(ListKind::SEGMENT, _) => Conversion::Own,
            _ => conversion,
        };
        let local = located(&self.fresh("value"), self.program.code[id].span);
        let computed = Computed { id, local: local.clone(), conversion, shape: shape.clone() };
        if let Some(turn) = prepared.late_turn(template) {
            return self.late_step(turn, shape, Build::Code(Box::new(computed)), prepared);
        }
        let turn = prepared.schedule.ticket(template).map(|ticket| ticket.turn);
        prepared.code.insert(id, (computed, turn));
        prepared.locals.push(local.clone());
        Build::Ready(local)
    }

    fn late_step(
        &mut self,
        turn: usize,
        shape: &Shape,
        step: Build,
        prepared: &mut Prepared,
    ) -> Build {
        let local = self.fresh("step");
        prepared.late_steps.insert(turn, (local.clone(), shape.clone(), step));
        Build::Earlier(local)
    }

    fn local(&mut self, span: Span, prepared: &mut Prepared) -> Ident {
        let name = located(&self.fresh("value"), span);
        prepared.locals.push(name.clone());
        name
    }

    fn ready(&mut self, value: &TokenStream, span: Span, prepared: &mut Prepared) -> Build {
        let name = self.local(span, prepared);
        prepared.copies.extend(quote!(let #name = #value;));
        Build::Ready(name)
    }

    fn lower(
        &mut self,
        template: &Template,
        shape: &Shape,
        prepared: &mut Prepared,
        around: &Surroundings<'_>,
    ) -> Build {
        match self.lower_root(template, shape, prepared, around) {
            Build::Ready(name) if self.is_deep(shape) => Build::Deep(name, shape.clone()),
            other => other,
        }
    }

    fn lower_root(
        &mut self,
        template: &Template,
        shape: &Shape,
        prepared: &mut Prepared,
        around: &Surroundings<'_>,
    ) -> Build {
        if let Template::Variable(variable, span) = template
            && let Some(build) = self.lower_variable(template, *variable, *span, shape, prepared)
        {
            return build;
        }
        // A rule would rather reuse the cells that it has matched.
        if !around.may_raise
            && let Some(constant) = self.constant(template, shape)
        {
            return self.ready(&constant, Span::call_site(), prepared);
        }
        match (template, shape) {
            (Template::Call(call), _)
                if !matches!(shape, Shape::Pointer(..))
                    || self.program.functions[call.function].output.has_layout_of(shape) =>
            {
                let (output, build) = (
                    &self.program.functions[call.function].output,
                    self.lower_call(template, call, prepared, around),
                );
                if output.has_layout_of(shape) {
                    build
                } else {
                    Build::Converted(output.clone(), shape.clone(), Box::new(build))
                }
            }
            (Template::Rust(code, conversion), _)
                if *conversion == Conversion::Wrap || !matches!(shape, Shape::Pointer(..)) =>
            {
                self.lower_code(template, *code, *conversion, shape, prepared)
            }
            (_, Shape::Pointer(_, inner)) => Build::Pointer(
                shape.clone(),
                Box::new(self.lower(template, inner, prepared, around)),
            ),
            (Template::Node(id, span, fields), _) => {
                let shapes = self.program.constructors[*id].fields.iter().map(|field| &field.shape);
                Build::Node(
                    *id,
                    *span,
                    fields
                        .iter()
                        .zip(shapes)
                        .map(|(field, shape)| self.lower(field, shape, prepared, around))
                        .collect(),
                )
            }
            (Template::Option(inner), _) => Build::Option(
                inner
                    .as_ref()
                    .map(|inner| Box::new(self.lower(inner, &shape.parts()[0], prepared, around))),
            ),
            (Template::Tuple(items), _) => Build::Tuple(
                items
                    .iter()
                    .zip(shape.parts())
                    .map(|(item, shape)| self.lower(item, shape, prepared, around))
                    .collect(),
            ),
            (Template::List(items), Shape::List(kind, item)) => {
                let segment = Shape::List(ListKind::SEGMENT, item.clone());
                let lower = |part: &Item<Template>| match part {
                    Item::One(part) => Item::One(self.lower(part, item, prepared, around)),
                    Item::Many(part) => Item::Many(self.lower(part, &segment, prepared, around)),
                };
                Build::List(*kind, items.iter().map(lower).collect())
            }
            (Template::Rejoin(bag, inner), _) => {
                let mut early = prepared.for_part();
                let build = self.lower(inner, shape, &mut early, around);
                let mut steps = prepared.absorb(early);
                let new = self.build(&build, &mut NoCells, around, &mut steps);
                let (name, builder) = (names::variable(*bag), self.builder(*bag));
                self.ready(
                    &quote!({ #steps #name.rejoin(__stack, #new, #builder) }),
                    Span::call_site(),
                    prepared,
                )
            }
            (Template::Default(span), _) => {
                self.need_if_generic(shape, Need::Default);
                self.ready(&quote_spanned!(at(*span)=> __strew::default_meta()), *span, prepared)
            }
            (Template::RootMeta(id, field), _) => {
                let wanted = MetaField { constructor: *id, field: *field };
                if around.has_saved_meta {
                    let span = self.program.constructors[*id].fields[*field].span;
                    let copy = self.copy(&saved_meta(wanted), shape, shape, span);
                    return self.ready(&copy, span, prepared);
                }
                let meta = self.root_meta(wanted, around);
                Build::Ready(self.bind("meta", meta, &mut prepared.root_reads))
            }
            _ => unreachable!("the checker has matched each template to its shape"),
        }
    }

    /// A rule makes its calls while its term is still whole. So does a function if they only borrow.
    fn lower_call(
        &mut self,
        template: &Template,
        call: &Call,
        prepared: &mut Prepared,
        around: &Surroundings<'_>,
    ) -> Build {
        let is_late = self.is_late_call(template, prepared, around);
        let shared = around.shared.occurrences.get(&std::ptr::from_ref(template));
        let mut early = prepared.for_part();
        let own = if is_late { &mut *prepared } else { &mut early };
        let parameters = self.program.functions[call.function]
            .parameters
            .iter()
            .zip(&self.plan.borrowed[call.function]);
        let arguments = call.arguments.iter().zip(parameters).map(
            |(argument, (shape, is_lent))| match argument.as_variable() {
                _ if !is_lent => self.lower(argument, shape, own, around),
                Some(variable)
                    if self.program.shape_of(variable).core() == shape
                        && own
                            .outliving
                            .as_ref()
                            .is_none_or(|outliving| outliving.contains(&variable)) =>
                {
                    Build::Ready(self.peel(
                        &names::variable(variable),
                        self.program.shape_of(variable),
                        &mut own.copies,
                    ))
                }
                _ => Build::Lent(shape.clone(), Box::new(self.lower(argument, shape, own, around))),
            },
        );
        let arguments: Vec<Build> = arguments.collect();
        let build = match plan::placeholder(self.program, call.function) {
            Some(empty) if around.tail == Some((std::ptr::from_ref(template), true)) => {
                Build::Hole(empty, arguments)
            }
            _ => Build::Call(Box::new(call.clone()), arguments),
        };
        if let Some(Place::After(list)) = call.place {
            let (length, list) = (super::call::length_of(list), names::variable(list));
            own.copies.extend(quote!(let #length = #list.len();));
        }
        let output = &self.program.functions[call.function].output;
        if is_late {
            return match prepared.late_turn(template) {
                Some(turn) if !around.is_tail(template) => {
                    self.late_step(turn, output, build, prepared)
                }
                _ => build,
            };
        }
        let mut steps = prepared.absorb(early);
        let result = self.build(&build, &mut NoCells, around, &mut steps);
        let value = match shared {
            None => quote!({ #steps #result }),
            Some(&index) => {
                let slot = super::call::shared_result(index);
                let known = format_ident!("__known");
                let held = self.held(output, &result);
                let copy = self.copy(&known, output, output, call.span);
                quote!({
                    if #slot.is_none() { #steps *#slot = __strew::Some(#held); }
                    let #known = &**__strew::finished(#slot.as_ref().ok_or(()));
                    #copy
                })
            }
        };
        let Some(ticket) = prepared.schedule.ticket(template) else {
            return self.ready(&value, call.span, prepared);
        };
        let name = self.local(call.span, prepared);
        prepared.early_calls.insert(ticket.turn, quote!(let #name = #value;));
        Build::Ready(name)
    }

    /// Whether a function's call waits until its own arguments have been taken apart.
    pub(super) fn is_late_call(
        &self,
        template: &Template,
        prepared: &Prepared,
        around: &Surroundings<'_>,
    ) -> bool {
        let (Template::Call(call), Some(_)) = (template, &prepared.outliving) else { return false };
        if let Some(ticket) = prepared.schedule.ticket(template) {
            return ticket.can_be_late;
        }
        let takes = |(argument, is_lent): (&Template, &bool)| {
            let mut has_term = false;
            argument.for_each(&mut |part| {
                has_term |= part
                    .as_variable()
                    .is_some_and(|variable| !self.program.shape_of(variable).is_scalar())
            });
            has_term && !(*is_lent && argument.as_variable().is_some())
        };
        around.is_tail(template)
            || call.arguments.iter().zip(&self.plan.borrowed[call.function]).any(takes)
    }

    /// Gives nothing if the variable goes behind a new pointer, which the caller then makes.
    fn lower_variable(
        &mut self,
        template: &Template,
        variable: VariableId,
        span: Span,
        shape: &Shape,
        prepared: &mut Prepared,
    ) -> Option<Build> {
        let place = prepared.movable.get(&std::ptr::from_ref(template)).copied();
        let own = self.program.shape_of(place.unwrap_or(variable));
        if matches!(shape, Shape::Pointer(..)) && !own.has_layout_of(shape) {
            return None;
        }
        let taken = if own.has_layout_of(shape) { own } else { own.core() };
        if let Some(place) = place.filter(|_| converts_by_moves(taken, shape)) {
            prepared.moved.insert(place, taken.clone());
            return Some(Build::Moved(
                place,
                span,
                (!taken.has_layout_of(shape)).then(|| (taken.clone(), shape.clone())),
            ));
        }
        let own = self.program.shape_of(variable);
        let copy = self.copy(&names::variable(variable), own, shape, span);
        Some(self.ready(&copy, span, prepared))
    }

    /// An expression for a copy of the root's meta.
    pub(super) fn root_meta(
        &mut self,
        wanted: MetaField,
        around: &Surroundings<'_>,
    ) -> TokenStream {
        let field = &self.program.constructors[wanted.constructor].fields[wanted.field];
        let Some((root, root_sort)) = &around.root else {
            unreachable!("without a root, meta is the default")
        };
        let local = |sort: SortId| format_ident!("__holder{}", sort.index());
        let label = self.fresh_label("meta");
        let sorts = self.program.meta_sorts(*root_sort, wanted);
        let mut steps = TokenStream::new();
        let mut is_always_there = true;
        for &sort in &sorts {
            is_always_there &= !self.program.sorts[sort].has_other_variants;
            let mut cases = TokenStream::new();
            for (id, constructor) in self.program.constructors_of(sort) {
                let part = self.fresh("part");
                let (index, step) = match self.program.meta_source(id, wanted) {
                    Some(MetaSource::Own(index)) => {
                        let copy = self.copy(&part, &field.shape, &field.shape, field.span);
                        (index, quote!(break #label #copy))
                    }
                    Some(MetaSource::Inside(index, inner)) => {
                        let mut step = TokenStream::new();
                        let term = self.peel(&part, &constructor.fields[index].shape, &mut step);
                        let inner = local(inner);
                        (index, quote!({ #step #inner = __strew::Some(#term) }))
                    }
                    None => {
                        is_always_there = false;
                        continue;
                    }
                };
                let pattern = self.names.pattern(id, [(index, &part)]);
                cases.extend(quote!(__strew::Some(#pattern) => #step,));
            }
            let holder = local(sort);
            steps.extend(quote!(match #holder { #cases _ => {} }));
        }
        let otherwise = if is_always_there {
            quote!(__strew::mismatch())
        } else {
            quote_spanned!(at(field.span)=> __strew::default_meta())
        };
        let first = local(*root_sort);
        let inner = sorts[1..].iter().map(|&sort| local(sort));
        quote!(#label: {
            let #first = __strew::Some(#root);
            #(let mut #inner = __strew::None;)*
            #steps
            #otherwise
        })
    }
}

/// The local that keeps the root's meta while a clause rewrites the root in place.
pub fn saved_meta(wanted: MetaField) -> Ident {
    format_ident!("__meta{}_{}", wanted.constructor.index(), wanted.field)
}

/// Whether an owned value can change from one layout to the other with no copy.
fn converts_by_moves(from: &Shape, to: &Shape) -> bool {
    match (from, to) {
        _ if from.has_layout_of(to) => true,
        (Shape::Pointer(kind, inner), _) => !kind.is_shared() && converts_by_moves(inner, to),
        (_, Shape::Pointer(_, inner)) => converts_by_moves(from, inner),
        _ => from.parts().iter().zip(to.parts()).all(|(from, to)| converts_by_moves(from, to)),
    }
}
