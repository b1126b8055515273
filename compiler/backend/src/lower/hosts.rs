//! Closures for the parts of a strategy that read the Rust scope around it.
//!
//! Such a part cannot be a function of its own. It stays where it is written, as an entry of a
//! closure, the *host*. The rest of the strategy calls that with the entry's number, and with the
//! term in the parameter for its sort. An entry with several results has a closure of its own.

use super::blocks::with_stack;
use super::builder::Builder;
use super::frame::Frame;
use super::slots::{
    as_searched, context_type, host_parameters, host_sorts, host_type, passing, searchers,
    start_searching,
};
use crate::form::shorthand::*;
use crate::form::{Binder, Closure, Expr, Local, PlaceOperation, Type};
use crate::ir::{Passing, SortId, VariableId};
use crate::plan::{Edge, SlotType};

/// The cell in which a host is kept, if its home is outside.
pub const KEPT_HOST: Local = Local::named("kept_host");
/// The parameters of an `async` closure that gives results: where they go, the context, the term.
pub const GENERATOR_PARAMETERS: [Local; 3] = [PORT, Local::CX, Local::TERM];
pub const PORT: Local = Local::named("port");

pub struct Hosting<'h> {
    pub host: VariableId,
    pub entries: &'h [Edge],
    pub body: &'h Edge,
    /// Makes the body of the closure for an entry with several results.
    pub generator: fn(&mut Builder<'_>, &Edge, &Frame) -> Expr,
}

/// Where a host's closure is kept.
pub enum Home<'h> {
    /// In a local of the code that calls it.
    InPlace,
    /// In a cell, which that code gets as [`KEPT_HOST`]. The cell's expression is written here.
    Outside(&'h mut Expr),
}

pub fn call_host(
    b: &mut Builder<'_>,
    host: VariableId,
    entry: usize,
    sort: SortId,
    frame: &Frame,
) -> Expr {
    b.demands.calls_host = true;
    let mut arguments: Vec<Expr> = exprs![Local::CX, entry];
    for other in host_sorts(b, host) {
        let place = some(on_place(PlaceOperation::Erase, sort, exprs![frame.place]));
        arguments.push(if other == sort { place } else { NONE });
    }
    call(frame.slots[0].0, arguments)
}

/// Makes the host's closures, and then evaluates `body` with the host as its last slot.
pub fn with_host<'p>(
    b: &mut Builder<'p>,
    hosting: &Hosting<'_>,
    home: Home<'_>,
    outer: &Frame,
    body: &mut dyn FnMut(&mut Builder<'p>, &Frame) -> Expr,
) -> Expr {
    let slot = b.fresh("host");
    let searchers = searchers(b, SlotType::Host(hosting.host));
    b.block(|b| {
        let mut frame =
            if searchers.is_empty() { outer.clone() } else { start_searching(b, outer) };
        frame.slots.push((slot, SlotType::Host(hosting.host)));
        let is_reentrant = captures(b, hosting, outer.slots.len());
        if is_reentrant && !searchers.is_empty()
            || frame.is_searching && lends_slot_twice(b, hosting, outer)
        {
            let message = "in a search, a part that reads local variables cannot run another such \
                           part; make one of them a named rule or strategy with parameters";
            b.refuse(b.program.variables[hosting.host].name.span(), message);
        }
        for entry in &searchers {
            let results = (hosting.generator)(b, &hosting.entries[entry.number], &frame);
            let results =
                Closure { is_async: true, ..Closure::new(&GENERATOR_PARAMETERS, results) };
            let types =
                vec![Type::InClosure(entry.sort), Type::INFERRED, Type::INFERRED, Type::INFERRED];
            let searcher = call(
                Expr::Runtime("search::searcher", types),
                exprs![reborrow(Local::CX), results],
            );
            b.define(slot.companion(entry.number), borrow(searcher));
        }
        let closure = host_closure(b, hosting, &frame);
        if is_reentrant {
            define_reentrant(b, hosting.host, closure, &frame);
        } else {
            define_plain(b, hosting.host, closure, home, &frame);
        }
        let result = body(b, &frame);
        b.bind("result", result).into()
    })
}

/// Whether an entry that is called uses this slot.
fn captures(b: &Builder<'_>, hosting: &Hosting<'_>, slot: usize) -> bool {
    let entries = b.survey.host_entries(hosting.host);
    entries.iter().any(|entry| hosting.entries[entry.number].slots.contains(&slot))
}

fn lends_slot_twice(b: &Builder<'_>, hosting: &Hosting<'_>, outer: &Frame) -> bool {
    outer.slots.iter().enumerate().any(|(slot, &(_, ty))| {
        passing(b.program, ty) == Passing::Mutable
            && hosting.body.slots.contains(&slot)
            && captures(b, hosting, slot)
    })
}

/// The closure that runs the entry whose number it is given.
fn host_closure(b: &mut Builder<'_>, hosting: &Hosting<'_>, frame: &Frame) -> Closure {
    let sorts: Vec<SortId> = host_sorts(b, hosting.host);
    let places: Vec<Local> = b.fresh_many("given", sorts.len());
    let mut bodies: Vec<(usize, Expr)> = Vec::new();
    for entry in b.survey.host_entries(hosting.host) {
        let (Some(position), false) =
            (sorts.iter().position(|sort| *sort == entry.sort), entry.has_several_results)
        else {
            continue;
        };
        let body = b.block(|b| {
            let place = b.fresh("place");
            b.open(Binder::some(Binder::Mutable(place)), places[position]);
            b.define(place, borrow_mutably(place));
            b.run(&hosting.entries[entry.number], &frame.at(place))
        });
        bodies.push((entry.number, body));
    }
    let number = b.fresh("entry");
    let step =
        call(Expr::Runtime("identity", vec![Type::STEP]), vec![switch_on_number(number, bodies)]);
    let mut closure =
        Closure::new(&[vec![Local::CX, number], places].concat(), with_stack(step).into());
    let types: Vec<Type> = host_parameters(b, hosting.host, context_type(b), Type::InClosure);
    for (parameter, ty) in closure.parameters.iter_mut().zip(types) {
        parameter.1 = Some(ty);
    }
    closure
}

/// The local of the host, which is the frame's last slot.
fn host_slot(frame: &Frame) -> (Local, SlotType) {
    frame.slots[frame.slots.len() - 1]
}

fn put_in_cell_if_searching(b: &mut Builder<'_>, frame: &Frame) {
    let (local, slot) = host_slot(frame);
    if frame.is_searching {
        b.define(local, as_searched(b, slot, local.into()));
    }
}

fn define_plain(
    b: &mut Builder<'_>,
    host: VariableId,
    mut closure: Closure,
    home: Home<'_>,
    frame: &Frame,
) {
    let ty = host_type(b, host, "FnMut", context_type(b), Type::InClosure).by_mutable_reference();
    if let Home::Outside(cell) = home {
        *cell = runtime("RefCell::new", exprs![closure.clone()]);
        let mut arguments: Vec<Expr> = Vec::new();
        for (parameter, _) in &closure.parameters {
            if let Binder::Local(local) = parameter {
                arguments.push((*local).into());
            }
        }
        closure.body = b.block(|b| {
            let kept = b.fresh("kept");
            b.define_as(kept, ty.clone(), reborrow_mutably(ask(KEPT_HOST, "borrow_mut")));
            call(kept, arguments)
        });
    }
    b.define_as(host_slot(frame).0, ty, borrow_mutably(closure));
    put_in_cell_if_searching(b, frame);
}

/// A closure can reach itself only through a cell that is filled after it is made.
fn define_reentrant(b: &mut Builder<'_>, host: VariableId, mut closure: Closure, frame: &Frame) {
    let ty = host_type(b, host, "Fn", context_type(b), Type::InClosure).by_reference();
    let knot = b.bind("knot", runtime("Cell::new", vec![Expr::Runtime("None", vec![ty.clone()])]));
    let untie = |b: &mut Builder<'_>| {
        let local = host_slot(frame).0;
        b.open(Binder::some(Binder::Mutable(local)), ask(knot, "get"));
        b.define(local, borrow_mutably(local));
        put_in_cell_if_searching(b, frame);
    };
    closure.body = b.block(|b| {
        untie(b);
        closure.body
    });
    let made = b.fresh("closure");
    b.define_as(made, ty, borrow(closure));
    b.perform(method(knot, "set", vec![some(made)]));
    untie(b);
}
