//! The reading half of an arm: its match, and then its guards and `where` clauses.
//!
//! A clause that can pass in several ways is a loop, with the later ones inside it.

use strew_base::sorted::Map;

use super::in_place::make_arguments_writable;
use super::prepare::copied_value;
use super::reading::{ClauseValue, PlannedArm, Reading};
use super::rust_code::{bind_variables, borrows_cell, rust_expression, rust_value};
use super::setting::Setting;
use crate::form::shorthand::*;
use crate::form::{Binder, Expr, Local, Type};
use crate::ir::{Arm, Clause, CodeId, Pattern, Program, Shape, SortId, Template, Value};
use crate::lower::blocks::attempt;
use crate::lower::builder::Builder;
use crate::lower::frame::{is_failed, is_stopped};
use crate::lower::matching::goals::for_each_way;
use crate::lower::matching::matched::{as_variable, reference_to};
use crate::lower::matching::matcher::{Match, Ways, needs_loop};
use crate::lower::matching::retrace::writable;
use crate::lower::parts::{Part, peel};
use crate::lower::path::{abandon, mark, nested_run};
use crate::lower::slots::start_searching;
use crate::lower::values::discard::{Lender, held};
use crate::lower::values::equality::same;
use crate::lower::walks::owned::run_on_child;
use crate::plan::Edge;

/// Pushes what follows the last clause.
pub type Finish<'f, 'p> = &'f mut dyn FnMut(&mut Builder<'p>, &Reading<'_>);

/// One try of an arm.
#[derive(Clone)]
pub struct Try<'t> {
    pub planned: PlannedArm<'t>,
    pub setting: Setting<'t>,
    pub subject: Part<'t>,
    /// The `&Arm` by which observers are told that its pattern has matched, if they are.
    pub reported_as: Option<Local>,
    /// `Each` if the finish may end normally, to ask for the next way.
    pub ways: Ways,
    /// Only for an arm that [`is_straight`]: the jump to take if it does not apply.
    pub missed: Option<Expr>,
}

/// Whether the arm's reading is one run of tests that leaves nothing to clean up. The code that
/// follows it can then stand in the same block.
pub fn is_straight(program: &Program, arm: &Arm) -> bool {
    let is_test = |clause: &Clause| {
        matches!(clause, Clause::If(_) | Clause::Compare { .. }) && !may_fire(program, clause)
    };
    arm.clauses.iter().all(is_test) && !needs_loop(&arm.pattern, ways_needed(arm, Ways::First))
}

fn ways_needed(arm: &Arm, of_finish: Ways) -> Ways {
    if arm.clauses.is_empty() { of_finish } else { Ways::Each }
}

/// Whether the clause runs a strategy, directly or as the `trs` back end has encoded it.
fn may_fire(program: &Program, clause: &Clause) -> bool {
    let is_encoded = |value: &&Value| match &value.template {
        Template::Call(call) => program.functions[call.function].encoded().is_some(),
        _ => false,
    };
    clause.strategy().is_some() || clause.values().iter().any(is_encoded)
}

/// Pushes the try of each way to match. It ends normally if none gets past `finish`.
pub fn read_arm<'p>(b: &mut Builder<'p>, given: Try<'_>, finish: Finish<'_, 'p>) {
    let planned = given.planned;
    let arm = planned.arm;
    let start: Option<Local> =
        arm.clauses.iter().any(|clause| may_fire(b.program, clause)).then(|| mark(b));
    let end = b.label("ways");
    let is_flat = given.missed.is_some();
    let body = b.statements(|b| {
        let mut frame = given.setting.frame.clone();
        if b.plan.searches_in(planned.edges, planned.index) {
            frame = start_searching(b, &frame);
        }
        let give_up = given.missed.unwrap_or(leave(end));
        let found =
            Match::new(b, &arm.pattern, &given.subject, ways_needed(arm, given.ways), give_up);
        let mut reading = Reading {
            planned,
            setting: Setting { frame: &frame, ..given.setting },
            subject: found.matched.clone(),
            values: Vec::new(),
            counters: found.counters.clone(),
            places: Map::new(),
            mark: start,
            streams: Vec::new(),
        };
        let rest = b.statements(|b| {
            if let Some(info) = given.reported_as {
                b.perform(context("tried", exprs![info]));
            }
            clauses_from(b, &mut reading, 0, &found.fail, finish);
        });
        found.around(b, rest);
    });
    if is_flat {
        b.append(body.statements);
    } else {
        attempt(b, end, body);
    }
    if let Some(start) = start {
        abandon(b, start);
    }
}

/// Pushes the clauses from the one at `first` on, and then the finish.
fn clauses_from<'p>(
    b: &mut Builder<'p>,
    reading: &mut Reading<'_>,
    first: usize,
    fail: &Expr,
    finish: Finish<'_, 'p>,
) {
    let planned = reading.planned;
    let clauses: &[Clause] = &planned.arm.clauses;
    let first_to_bind = clauses
        .iter()
        .position(|clause| matches!(clause, Clause::IfLet { .. } | Clause::Match { .. }));
    for (at, clause) in clauses.iter().enumerate().skip(first) {
        if first_to_bind == Some(at) {
            make_arguments_writable(b, reading, at);
        }
        match clause {
            Clause::If(code) => {
                let condition = rust_value(b, *code, &reading.setting);
                b.require(condition, fail.clone());
            }
            Clause::Compare { left, right, equal } => {
                let are_equal = compare(b, [left, right], reading);
                b.require(if *equal { are_equal } else { not(are_equal) }, fail.clone());
            }
            Clause::IfLet { pattern, value, .. } => {
                let condition =
                    is(scrutinee(b, *value, &reading.setting), Binder::Rust(pattern.clone()));
                return b.when(condition, |b| clauses_from(b, reading, at + 1, fail, finish));
            }
            Clause::Modulo(goals) => {
                return for_each_way(b, goals, fail, reading.setting.exit, &mut |b, fail| {
                    clauses_from(b, reading, at + 1, fail, finish);
                });
            }
            Clause::Match { pattern, value, .. } => match planned.edge(at) {
                Some(edge) if b.plan.effects(edge).several => {
                    return for_each_result(b, reading, (at, pattern, value), edge, finish);
                }
                Some(edge) if planned.is_in_place(at) => {
                    apply_in_place(b, reading, pattern, value, edge, fail)
                }
                _ => return match_value(b, reading, (at, pattern, value), fail, finish),
            },
        }
    }
    reading.abandon_earlier_ways(b);
    finish(b, reading);
}

/// A `where` clause: its place among the clauses, its pattern and its term.
type Where<'w> = (usize, &'w Pattern, &'w Value);

fn compare(b: &mut Builder<'_>, sides: [&Value; 2], reading: &Reading<'_>) -> Expr {
    b.block(|b| {
        let [left, right] = sides.map(|side| borrowed_value(b, side, &reading.setting));
        same(b, &left, &right, reading.planned.arm.span)
    })
}

/// The value of an `if let`. It pushes its variables, so that what it binds may borrow from them.
fn scrutinee(b: &mut Builder<'_>, code: CodeId, setting: &Setting<'_>) -> Expr {
    if borrows_cell(b, code, setting.frame, setting.scope) {
        return rust_value(b, code, setting);
    }
    bind_variables(b, code, setting.frame, setting.scope);
    rust_expression(b, code, setting.may_raise.then_some(setting.exit))
}

/// Pushes the making of the value, and gives a `&` to it. A variable is not copied for that.
fn borrowed_value<'v, 'p: 'v>(
    b: &mut Builder<'p>,
    value: &'v Value,
    setting: &Setting<'_>,
) -> Part<'v> {
    match value.template.as_variable() {
        Some(variable) => Part::unplaced(reference_to(variable), b.program.shape_of(variable)),
        None => Part::unplaced(reborrow(held_value(b, value, setting)), &value.shape),
    }
}

/// Pushes the making of the value, and gives the `Held` that owns it.
fn held_value(b: &mut Builder<'_>, value: &Value, setting: &Setting<'_>) -> Local {
    let mut built = copied_value(b, value, setting);
    // A term such as `Nil` does not show its sort's arguments, and a pattern may not either.
    if let Some(sort) = value.shape.as_sort().filter(|&sort| has_fixed_arguments(b.program, sort)) {
        built = call(Expr::Runtime("identity", vec![Type::sort(sort)]), vec![built]);
    }
    let owner = held(b, built, &value.shape);
    b.bind_mutable("held", owner)
}

/// Whether the sort is generic, and the block has chosen all its arguments.
fn has_fixed_arguments(program: &Program, sort: SortId) -> bool {
    let parameters = &program.sorts[sort].rust.generics.params;
    let is_fixed = |parameter: &syn::GenericParam| {
        let name: String = match parameter {
            syn::GenericParam::Lifetime(own) => own.lifetime.to_string(),
            syn::GenericParam::Type(own) => own.ident.to_string(),
            syn::GenericParam::Const(own) => own.ident.to_string(),
        };
        program.instantiation.arguments.contains_key(&name)
    };
    !parameters.is_empty() && parameters.iter().all(is_fixed)
}

/// Pushes a clause with one value, and the later ones after each way in which that matches.
fn match_value<'p>(
    b: &mut Builder<'p>,
    reading: &mut Reading<'_>,
    (at, pattern, value): Where<'_>,
    fail: &Expr,
    finish: Finish<'_, 'p>,
) {
    let variable = value.template.as_variable();
    let (term, owner) = match (variable, reading.planned.edge(at)) {
        (Some(variable), None) => {
            let own = b.program.shape_of(variable);
            let term = if *own == value.shape {
                reference_to(variable).into()
            } else {
                peel(reference_to(variable), own)
            };
            (term, None)
        }
        _ => {
            let (term, owner) = make_value(b, reading, at, value, fail);
            (b.bind("term", term).into(), Some(owner))
        }
    };
    let found =
        Match::new(b, pattern, &Part::unplaced(term, &value.shape), Ways::Each, fail.clone());
    reading.counters.extend(&found.counters);
    match (owner, variable) {
        (Some(owner), _) => {
            reading.values.push(ClauseValue {
                owner,
                is_draft: variable.is_some(),
                matched: found.matched.clone(),
            });
        }
        (None, Some(variable)) => reading.refine(variable, &found.matched),
        (None, None) => unreachable!("a term that is made has an owner"),
    }
    let rest = b.statements(|b| clauses_from(b, reading, at + 1, &found.fail, finish));
    found.around(b, rest);
}

/// Pushes the making of a clause's term and the run of its strategy. Gives a `&`, and the owner.
fn make_value(
    b: &mut Builder<'_>,
    reading: &mut Reading<'_>,
    at: usize,
    value: &Value,
    fail: &Expr,
) -> (Expr, Local) {
    let strategy: Option<&Edge> = reading.planned.edge(at);
    let (owner, place, term) = match (value.template.as_variable(), value.shape.as_sort()) {
        (Some(variable), Some(sort)) => {
            let start = Lender::new(b, sort)
                .draft(peel(reference_to(variable), b.program.shape_of(variable)));
            let owner = b.bind_mutable("draft", start);
            (owner, borrow_mutably(owner), read(sort, borrow(owner)))
        }
        _ => {
            // An encoded strategy runs as part of the term.
            let fires = strategy.is_none() && may_fire(b.program, &reading.planned.arm.clauses[at]);
            if fires {
                reading.abandon_earlier_ways(b);
            }
            let owner = held_value(b, value, &reading.setting);
            if fires {
                reading.keep_firings(b);
            }
            (owner, reborrow_mutably(owner), reborrow(owner))
        }
    };
    if let Some(edge) = strategy {
        let place = b.bind("place", place);
        let run = b.run(edge, &reading.setting.frame.at(place));
        require_success(b, reading, edge, run, fail);
    }
    (term, owner)
}

/// Pushes the run of a clause's strategy.
fn require_success(
    b: &mut Builder<'_>,
    reading: &mut Reading<'_>,
    edge: &Edge,
    run: Expr,
    fail: &Expr,
) {
    reading.abandon_earlier_ways(b);
    let step = nested_run(b, run);
    b.jump_if(is_stopped(step, b.plan.effects(edge).raises), reading.setting.exit.with(step));
    b.require(not(is_failed(step)), fail.clone());
    reading.keep_firings(b);
}

fn apply_in_place(
    b: &mut Builder<'_>,
    reading: &mut Reading<'_>,
    pattern: &Pattern,
    value: &Value,
    edge: &Edge,
    fail: &Expr,
) {
    let (Pattern::Bind(result, _), Some(argument)) = (pattern, value.template.as_variable()) else {
        unreachable!("only `where y = s.apply(x)` runs in place")
    };
    let place = reading.place_of(argument);
    reading.places.insert(*result, place);
    let shape: &Shape = b.program.shape_of(place);
    let run = run_on_child(b, edge, writable(place), shape, reading.setting.frame);
    require_success(b, reading, edge, run, fail);
    b.define(reference_to(*result), as_variable(b, *result, reborrow(writable(place)), shape));
}

/// Pushes a loop over the results of a clause's strategy, with the later clauses inside it.
fn for_each_result<'p>(
    b: &mut Builder<'p>,
    reading: &mut Reading<'_>,
    (at, pattern, value): Where<'_>,
    edge: &Edge,
    finish: Finish<'_, 'p>,
) {
    let Some(sort) = value.shape.as_sort() else { unreachable!("a strategy runs on a term") };
    let term = borrowed_value(b, value, &reading.setting).peeled().value;
    reading.abandon_earlier_ways(b);
    let lender = Lender::new(b, sort);
    let start = b.block(|b| {
        b.define(Local::SUBJECT, lender.subject(term));
        let results = b.search(edge, reading.setting.frame);
        nested_run(b, results).into()
    });
    let stream = b.bind_mutable("results", start);
    reading.streams.push(stream);

    let next = b.label("results");
    let result = b.fresh("result");
    let body = b.statements(|b| {
        let term = b.bind("term", read(sort, borrow(result)));
        reading.keep_firings(b);
        let found = Match::new(
            b,
            pattern,
            &Part::unplaced(term, &value.shape),
            Ways::Each,
            Expr::Continue(next),
        );
        reading.counters.extend(&found.counters);
        reading.values.push(ClauseValue {
            owner: result,
            is_draft: true,
            matched: found.matched.clone(),
        });
        let rest = b.statements(|b| clauses_from(b, reading, at + 1, &found.fail, finish));
        found.around(b, rest);
    });
    let has_next = is(method(stream, "next_nested", exprs![Local::CX]), Binder::some(result));
    b.perform(Expr::While(Some(next), Box::new(has_next), body));
    b.jump_if(context("is_stopped", Vec::new()), reading.setting.exit.with(STOPPED));
}
