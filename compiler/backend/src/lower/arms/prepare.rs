//! Does all of a right-hand side that can panic or stop the run, while the term is only borrowed.
//!
//! Rust code runs first, and then copies are made. What remains is a [`Build`]. Steps that have a
//! [`Schedule`] keep their order instead, and in a function they may be part of the `Build`.

use proc_macro2::Span;
use strew_base::sorted::Map;

use super::assemble::{assemble, compute};
use super::build::{Build, Computed, LateSteps, is_made_first};
use super::callees::shared_result;
use super::calls::length_of;
use super::constants::constant;
use super::leftovers::Leftovers;
use super::meta::{root_meta, saved_meta};
use super::moves::{Moves, Reach};
use super::setting::Setting;
use crate::form::shorthand::*;
use crate::form::{Binder, Expr, Local, Need, Statement};
use crate::ir::{
    Call, CodeId, Conversion, Item, ListKind, MetaField, Place, Shape, Template, Value, VariableId,
};
use crate::lower::builder::Builder;
use crate::lower::matching::matched::reference_to;
use crate::lower::parts::peel;
use crate::lower::values::bags::node_builder;
use crate::lower::values::convert::converts_by_moves;
use crate::lower::values::copy::{copy, copy_as};
use crate::lower::values::discard::held;
use crate::plan::{self, Schedule};

/// The preparation of one term.
pub struct Preparation<'s> {
    setting: &'s Setting<'s>,
    schedule: &'s Schedule,
    /// Only in a function, whose calls may wait until it has taken its arguments apart: the
    /// variables that can still be borrowed then.
    outliving: Option<&'s [VariableId]>,
    pub moves: Moves,
    /// The shape in which each moved variable is taken.
    pub moved: Map<VariableId, Shape>,
    /// The locals that the Rust code and the copies leave.
    pub locals: Vec<Local>,
    /// Statements that read the root, and must wait until its parts are no longer borrowed.
    pub root_reads: Vec<Statement>,
    copies: Vec<Statement>,
    /// The Rust code that runs before the term is touched, with its turn if it has one.
    code: Map<CodeId, (Computed, Option<usize>)>,
    /// The scheduled calls that are made before the term is touched, by their turns.
    early_calls: Map<usize, Vec<Statement>>,
    /// The scheduled steps that come after that.
    late_steps: Map<usize, (Local, Shape, Build)>,
}

/// Pushes the statements that build `value` from copies alone, and gives it.
pub fn copied_value(b: &mut Builder<'_>, value: &Value, setting: &Setting<'_>) -> Expr {
    let schedule = Schedule::of(b.program, value);
    let mut preparation = Preparation::new(setting, &schedule, None);
    let build = preparation.run(b, value, &[]);
    b.append(preparation.root_reads);
    assemble(b, &build, &mut Leftovers::default(), setting)
}

impl<'s> Preparation<'s> {
    pub fn new(
        setting: &'s Setting<'s>,
        schedule: &'s Schedule,
        outliving: Option<&'s [VariableId]>,
    ) -> Preparation<'s> {
        Preparation {
            setting,
            schedule,
            outliving,
            moves: Moves::default(),
            moved: Map::new(),
            locals: Vec::new(),
            root_reads: Vec::new(),
            copies: Vec::new(),
            code: Map::new(),
            early_calls: Map::new(),
            late_steps: Map::new(),
        }
    }

    /// Pushes the value's Rust code, early calls and copies. Late code gets the `captured`
    /// variables.
    pub fn run(&mut self, b: &mut Builder<'_>, value: &Value, captured: &[Template]) -> Build {
        let build = self.part(b, &value.template, &value.shape);
        let mut late = LateSteps { captured: Vec::new(), steps: Vec::new() };
        for template in captured {
            if let Template::Variable(variable, _) = *template {
                late.captured
                    .push((variable, self.part(b, template, b.program.shape_of(variable))));
            }
        }

        let mut in_turn = std::mem::take(&mut self.early_calls);
        for id in &value.code {
            match self.code.get(id) {
                Some((code, Some(turn))) => {
                    in_turn.insert(*turn, b.aside(|b| compute(b, code, self.setting)).0);
                }
                Some((code, None)) => compute(b, code, self.setting),
                None => {}
            }
        }
        for statements in in_turn.into_values() {
            b.append(statements);
        }
        b.append(std::mem::take(&mut self.copies));

        late.steps = std::mem::take(&mut self.late_steps).into_values();
        if late.steps.is_empty() { build } else { Build::After(Box::new(late), Box::new(build)) }
    }

    /// Whether a function's call waits until its own arguments have been taken apart.
    pub fn is_late_call(&self, b: &Builder<'_>, template: &Template) -> bool {
        let (Template::Call(call), Some(_)) = (template, self.outliving) else { return false };
        if let Some(ticket) = self.schedule.ticket(template) {
            return ticket.can_be_late;
        }
        // It then finds what it is given unshared.
        let mut takes_term = false;
        for (argument, &is_lent) in call.arguments.iter().zip(&b.plan.borrowed[call.function]) {
            if !is_lent || argument.as_variable().is_none() {
                argument.for_each(&mut |part| {
                    takes_term |=
                        part.as_variable().is_some_and(|own| !b.program.shape_of(own).is_scalar());
                });
            }
        }
        takes_term || self.setting.as_tail(template).is_some()
    }

    /// Prepares a part that stands at a position of this shape. It pushes nothing.
    fn part(&mut self, b: &mut Builder<'_>, template: &Template, shape: &Shape) -> Build {
        match self.part_of_any_depth(b, template, shape) {
            Build::Ready(local) if b.survey.is_deep(shape) => Build::Deep(local, shape.clone()),
            other => other,
        }
    }

    fn part_of_any_depth(
        &mut self,
        b: &mut Builder<'_>,
        template: &Template,
        shape: &Shape,
    ) -> Build {
        let is_pointer = matches!(shape, Shape::Pointer(..));
        if let Some(build) = self.variable(b, template, shape) {
            return build;
        }
        // A rule would rather reuse the cells that it has matched.
        if !self.setting.may_raise
            && let Some(constant) = constant(b, template, shape)
        {
            return self.ready(b, constant, Span::call_site());
        }
        let program = b.program;
        match (template, shape) {
            (Template::Call(call), _)
                if program.functions[call.function].output.has_layout_of(shape) =>
            {
                self.call(b, template, call)
            }
            (Template::Call(call), _) if !is_pointer => {
                let output = program.functions[call.function].output.clone();
                Build::Converted(output, shape.clone(), Box::new(self.call(b, template, call)))
            }
            (Template::Rust(code, conversion), _)
                if *conversion == Conversion::Wrap
                    || !is_pointer
                    || shape.is_pointer_to_slice() =>
            {
                self.code(b, template, *code, *conversion, shape)
            }
            // A rule makes such a pointer before it touches its term, and so from copies.
            (_, Shape::Pointer(kind, inner))
                if is_made_first(*kind) && self.outliving.is_none() =>
            {
                let moves = std::mem::take(&mut self.moves);
                let node = self.part(b, template, inner);
                self.moves = moves;
                Build::Pointer(shape.clone(), Box::new(node))
            }
            (_, Shape::Pointer(_, inner)) => {
                Build::Pointer(shape.clone(), Box::new(self.part(b, template, inner)))
            }
            (Template::Node(id, span, fields), _) => {
                let mut parts: Vec<Build> = Vec::new();
                for (part, field) in fields.iter().zip(&program.constructors[*id].fields) {
                    parts.push(self.part(b, part, &field.shape));
                }
                Build::Node(*id, *span, parts)
            }
            (Template::Option(None), _) => Build::Option(None),
            (Template::Option(Some(inner)), _) => {
                Build::Option(Some(Box::new(self.part(b, inner, &shape.parts()[0]))))
            }
            (Template::Tuple(items), _) => {
                let mut parts: Vec<Build> = Vec::new();
                for (part, shape) in items.iter().zip(shape.parts()) {
                    parts.push(self.part(b, part, shape));
                }
                Build::Tuple(parts)
            }
            (Template::List(items), Shape::List(kind, item)) => {
                let segment = Shape::List(ListKind::SEGMENT, item.clone());
                let mut parts: Vec<Item<Build>> = Vec::new();
                for part in items {
                    parts.push(match part {
                        Item::One(part) => Item::One(self.part(b, part, item)),
                        Item::Many(part) => Item::Many(self.part(b, part, &segment)),
                    });
                }
                Build::List(*kind, parts)
            }
            (Template::Rejoin(bag, inner), _) => {
                let joined = b.block(|b| {
                    let new = self.at_once(b, &mut |early, b| early.part(b, inner, shape));
                    method(
                        reference_to(*bag),
                        "rejoin",
                        exprs![Local::STACK, new, node_builder(b, *bag)],
                    )
                });
                self.ready(b, joined, Span::call_site())
            }
            (Template::Default(span), _) => {
                b.need_if_generic(shape, Need::Default);
                self.ready(b, at(*span, runtime("default_meta", Vec::new())), *span)
            }
            (Template::RootMeta(constructor, field), _) => {
                self.root_meta(b, MetaField { constructor: *constructor, field: *field }, shape)
            }
            _ => unreachable!("the checker has matched each template to its shape"),
        }
    }

    /// A value that is made with the copies.
    fn ready(&mut self, b: &mut Builder<'_>, value: Expr, span: Span) -> Build {
        let local = self.new_local(b, span);
        self.copies.push(Statement::Let(local.into(), None, value));
        Build::Ready(local)
    }

    fn new_local(&mut self, b: &mut Builder<'_>, span: Span) -> Local {
        let local = b.fresh("value").at(span);
        self.locals.push(local);
        local
    }

    /// Pushes the making of a part from copies, and gives it. Its steps keep their turns in the
    /// whole.
    fn at_once<'p>(
        &mut self,
        b: &mut Builder<'p>,
        prepare: &mut dyn FnMut(&mut Preparation<'s>, &mut Builder<'p>) -> Build,
    ) -> Expr {
        let mut early = Preparation::new(self.setting, self.schedule, None);
        let build = prepare(&mut early, b);
        self.code.extend(early.code);
        self.early_calls.extend(early.early_calls);
        b.append(early.copies);
        b.append(early.root_reads);
        assemble(b, &build, &mut Leftovers::default(), self.setting)
    }

    /// Gives nothing for any other template, or if the variable goes behind a new pointer.
    fn variable(
        &mut self,
        b: &mut Builder<'_>,
        template: &Template,
        shape: &Shape,
    ) -> Option<Build> {
        let Template::Variable(variable, span) = *template else { return None };
        let place: Option<VariableId> = self.moves.place_at(template);
        let own = b.program.shape_of(place.unwrap_or(variable));
        if matches!(shape, Shape::Pointer(..)) && !own.has_layout_of(shape) {
            return None;
        }
        let taken = if own.has_layout_of(shape) { own } else { own.core() };
        let can_be_taken = taken == own || Reach::Writable.through(own) != Reach::None;
        let Some(place) = place.filter(|_| can_be_taken && converts_by_moves(taken, shape)) else {
            let copy = copy_as(
                b,
                reference_to(variable).into(),
                b.program.shape_of(variable),
                shape,
                span,
            );
            return Some(self.ready(b, copy, span));
        };
        self.moved.insert(place, taken.clone());
        let moved = Build::Moved(place, span);
        if taken.has_layout_of(shape) {
            return Some(moved);
        }
        Some(Build::Converted(taken.clone(), shape.clone(), Box::new(moved)))
    }

    fn root_meta(&mut self, b: &mut Builder<'_>, wanted: MetaField, shape: &Shape) -> Build {
        if self.setting.has_saved_meta {
            let span = b.program.constructors[wanted.constructor].fields[wanted.field].span;
            let copy = copy(b, saved_meta(wanted), shape, span);
            return self.ready(b, copy, span);
        }
        let local = b.fresh("meta");
        self.root_reads.push(Statement::Let(
            local.into(),
            None,
            root_meta(b, wanted, self.setting),
        ));
        Build::Ready(local)
    }

    fn code(
        &mut self,
        b: &mut Builder<'_>,
        template: &Template,
        id: CodeId,
        conversion: Conversion,
        shape: &Shape,
    ) -> Build {
        let conversion = match shape {
            Shape::List(kind, item) if kind.is_segment() => {
                if matches!(**item, Shape::Pointer(..)) {
                    Conversion::Wrap
                } else {
                    Conversion::Own
                }
            }
            _ => conversion,
        };
        let local = b.fresh("value").at(b.program.code[id].span);
        let computed = Computed { id, local, conversion, shape: shape.clone() };
        if let Some(turn) = self.late_turn(template) {
            return self.late_step(b, turn, shape, Build::Code(Box::new(computed)));
        }
        self.code.insert(id, (computed, self.schedule.ticket(template).map(|ticket| ticket.turn)));
        self.locals.push(local);
        Build::Ready(local)
    }

    /// The step's turn, if it is scheduled and waits until a function has taken its arguments
    /// apart.
    fn late_turn(&self, step: &Template) -> Option<usize> {
        let ticket = self.schedule.ticket(step)?;
        (ticket.can_be_late && self.outliving.is_some()).then_some(ticket.turn)
    }

    fn late_step(&mut self, b: &mut Builder<'_>, turn: usize, shape: &Shape, step: Build) -> Build {
        let local = b.fresh("step");
        self.late_steps.insert(turn, (local, shape.clone(), step));
        if b.survey.is_deep(shape) { Build::Earlier(local) } else { Build::Ready(local) }
    }

    /// A rule makes its calls while its term is still whole. So does a function if they only
    /// borrow.
    fn call(&mut self, b: &mut Builder<'_>, template: &Template, call: &Call) -> Build {
        let output = &b.program.functions[call.function].output;
        if self.is_late_call(b, template) {
            let build = self.call_with_arguments(b, template, call);
            return match self.late_turn(template) {
                Some(turn) if self.setting.as_tail(template).is_none() => {
                    self.late_step(b, turn, output, build)
                }
                _ => build,
            };
        }

        let mut value = b.block(|b| {
            self.at_once(b, &mut |early, b| early.call_with_arguments(b, template, call))
        });
        if let Some(&index) = self.setting.shared.occurrences.get(&std::ptr::from_ref(template)) {
            value = made_once(b, value, shared_result(index), call);
        }
        let Some(ticket) = self.schedule.ticket(template) else {
            return self.ready(b, value, call.span);
        };
        let local = self.new_local(b, call.span);
        self.early_calls.insert(ticket.turn, vec![Statement::Let(local.into(), None, value)]);
        Build::Ready(local)
    }

    fn call_with_arguments(
        &mut self,
        b: &mut Builder<'_>,
        template: &Template,
        call: &Call,
    ) -> Build {
        let mut arguments: Vec<Build> = Vec::new();
        for (position, argument) in call.arguments.iter().enumerate() {
            let shape = &b.program.functions[call.function].parameters[position];
            let is_lent = b.plan.borrowed[call.function][position];
            arguments.push(if is_lent {
                self.lent(b, argument, shape)
            } else {
                self.part(b, argument, shape)
            });
        }
        if let Some(Place::After(list)) = call.place {
            self.copies.push(Statement::Let(
                length_of(list).into(),
                None,
                ask(reference_to(list), "len"),
            ));
        }
        let is_hole = self.setting.as_tail(template).is_some_and(|tail| tail.is_under_constructors);
        match plan::placeholder(b.program, call.function) {
            Some(constant) if is_hole => Build::Hole(constant, arguments),
            _ => Build::Call(Box::new(call.clone()), arguments),
        }
    }

    /// An argument that the callee only reads. A variable is lent as it is, if it lives long
    /// enough.
    fn lent(&mut self, b: &mut Builder<'_>, argument: &Template, shape: &Shape) -> Build {
        if let Template::Variable(variable, _) = *argument
            && b.program.shape_of(variable).core() == shape
            && self.outliving.is_none_or(|outliving| outliving.contains(&variable))
        {
            let term = peel(reference_to(variable), b.program.shape_of(variable));
            let (statements, local) = b.aside(|b| b.name("lent", term));
            self.copies.extend(statements);
            return Build::Ready(local);
        }
        Build::Lent(shape.clone(), Box::new(self.part(b, argument, shape)))
    }
}

/// A copy of the call's result. It is kept in `slot` by the first of the arms that needs it.
fn made_once(b: &mut Builder<'_>, result: Expr, slot: Local, call: &Call) -> Expr {
    let output = &b.program.functions[call.function].output;
    b.block(|b| {
        let result = held(b, result, output);
        b.when(ask(slot, "is_none"), |b| b.assign(deref(slot), some(result)));
        let known = b.fresh("known");
        b.open(Binder::some(known), reborrow(slot));
        copy(b, reborrow(deref(known)), output, call.span)
    })
}
