//! The functions of a lazy order.

use super::demands::{Depth, SHARED_RESULT, meet, normalise};
use super::order::{DONE, Lazy, STATE, shared_term};
use crate::form::shorthand::*;
use crate::form::{Binder, Block, Case, Expr, Function, Key, Label, Local, Task, Type};
use crate::ir::{ArmOf, ConstructorId, Demand, Pattern, PointerKind, Shape, SortId};
use crate::lower::blocks::labelled;
use crate::lower::builder::Builder;
use crate::lower::frame::is_failed;
use crate::lower::parts::{Part, for_each_field, peel, pointer_to, switch_on_head};
use crate::lower::slots::{arguments, function_with_slots};
use crate::lower::values::discard::discard;
use crate::lower::values::unshare::unshare;
use crate::plan::NodeId;

/// The loop that rewrites a term's root.
#[derive(Clone, Copy)]
struct HeadLoop {
    sort: SortId,
    label: Label,
    /// The time at which it started, by the clock of the marks on stuck terms.
    start: Local,
}

fn marks() -> Expr {
    part(STATE, 0)
}

/// A function of a `&mut` to a value of this shape, and of the order's state.
fn task_function_of(b: &Builder<'_>, lazy: &Lazy<'_>, shape: Shape, body: Block) -> Function {
    let mut state: Vec<Type> = vec![Type::plain("lazy::Marks")];
    for pointer in &lazy.memos {
        state.push(Type::Shape(pointer.clone()).inside("lazy::Evaluated"));
    }
    let leading: Vec<(Local, Type)> = vec![
        (Local::TERM, Type::Shape(shape).by_mutable_reference()),
        (STATE, Type::Tuple(state).by_mutable_reference()),
    ];
    let mut function = function_with_slots(b, &lazy.frame, leading, Type::STEP, body);
    function.sorts.extend(&lazy.active);
    function
}

/// Whether `term`, a `&`, has a constructor that the task may do something to.
fn is_open_to(b: &Builder<'_>, lazy: &Lazy<'_>, task: Task, sort: SortId, term: &Expr) -> Expr {
    let is_open = |head: Option<ConstructorId>| match (task, head) {
        (Task::Head, _) => lazy.order.arms_at(b.program, sort, head).next().is_some(),
        (Task::Children, Some(id)) => {
            let fields = &b.program.constructors[id].fields;
            fields
                .iter()
                .flat_map(|field| field.shape.sorts())
                .any(|child| lazy.active.contains(&child))
        }
        (Task::Children, None) => false,
    };
    let others = is_open(None);
    let mut exceptions: Vec<ConstructorId> = b.program.sorts[sort].constructors.clone();
    exceptions.retain(|&id| is_open(Some(id)) != others);
    if exceptions.is_empty() {
        return others.into();
    }
    switch_on_head(
        b,
        sort,
        term.clone(),
        vec![case(Binder::heads(&exceptions), !others)],
        others.into(),
    )
}

pub fn force_function(
    b: &mut Builder<'_>,
    node: NodeId,
    task: Task,
    sort: SortId,
    kind: Option<PointerKind>,
) -> Function {
    let lazy = Lazy::new(b, node);
    let shape = kind.map_or(Shape::Sort(sort), |kind| pointer_to(kind, sort));
    let term = reborrow(peel(Local::TERM, &shape));
    let is_stuck = is_open_to(b, &lazy, Task::Head, sort, &term);
    let work_on = |b: &Builder<'_>, term: Expr| {
        call(Key::Lazy(node, task, sort), arguments(b, exprs![term, STATE], &lazy.frame))
    };
    let body = b.body(|b| {
        b.require(is_open_to(b, &lazy, task, sort, &term), give_back(UNCHANGED));
        match (lazy.memos.iter().position(|memo| *memo == shape), task) {
            (None, Task::Children) => work_on(b, Local::TERM.into()),
            (None, Task::Head) => {
                b.jump_if(
                    method(marks(), "has", exprs![&term, sort.index()]),
                    give_back(UNCHANGED),
                );
                let step = b.bind("step", work_on(b, Local::TERM.into()));
                b.when(is_stuck, |b| {
                    b.perform(method(marks(), "add", exprs![&term, sort.index()]))
                });
                step.into()
            }
            (Some(position), _) => {
                let memo = part(STATE, position + 1);
                let ticket = begin(b, &memo, task);
                let own = unshare(b, Local::TERM.into(), &shape);
                let step = b.bind("step", work_on(b, own));
                let is_stuck = b.bind("is_stuck", is_stuck);
                method(
                    memo,
                    "end",
                    exprs![borrow_mutably(marks()), ticket, Local::TERM, step, is_stuck],
                )
            }
        }
    });
    task_function_of(b, &lazy, shape, body)
}

/// Pushes the return of a result that the memo has, and gives the ticket for finding one.
fn begin(b: &mut Builder<'_>, memo: &Expr, task: Task) -> Local {
    let task = match task {
        Task::Head => item("lazy::Task::Head"),
        Task::Children => item("lazy::Task::Children"),
    };
    let found = b.fresh("found");
    let known = case(Binder::Variant("Ok", vec![found.into()]), give_back(found));
    let unknown = case(Binder::Variant("Err", vec![found.into()]), found);
    b.bind("ticket", switch(method(memo, "begin", exprs![Local::TERM, task]), vec![known, unknown]))
}

pub fn task_function(b: &mut Builder<'_>, node: NodeId, task: Task, sort: SortId) -> Function {
    let lazy = Lazy::new(b, node);
    let body = b.body(|b| {
        b.define(Binder::Mutable(DONE), UNCHANGED);
        match task {
            Task::Head => rewrite_root(b, &lazy, sort),
            Task::Children => {
                for_each_field(b, sort, Local::TERM, &mut |b, field| normalise(b, &lazy, field))
            }
        }
        DONE.into()
    });
    task_function_of(b, &lazy, Shape::Sort(sort), body)
}

fn rewrite_root(b: &mut Builder<'_>, lazy: &Lazy<'_>, sort: SortId) {
    let head_loop =
        HeadLoop { sort, start: b.bind("start", ask(marks(), "now")), label: b.label("again") };
    let turn = b.statements(|b| {
        let mut cases: Vec<Case> = Vec::new();
        let mut others = Block::default();
        for head in b.program.heads_of(sort) {
            let arms = b.statements(|b| {
                for (place, _) in lazy.order.arms_at(b.program, sort, head) {
                    try_arm(b, lazy, place, head, head_loop);
                }
            });
            match head {
                Some(id) => cases.push(case(Binder::head(id), arms)),
                None => others = arms,
            }
        }
        b.perform(switch_on_head(b, sort, reborrow(Local::TERM), cases, others.into()));
        b.perform(leave(head_loop.label));
    });
    b.perform(Expr::Loop(head_loop.label, turn));
}

/// Pushes the evaluation of what the arm needs, and its try. It ends normally if it does not fire.
fn try_arm(
    b: &mut Builder<'_>,
    lazy: &Lazy<'_>,
    place: ArmOf,
    head: Option<ConstructorId>,
    head_loop: HeadLoop,
) {
    let needs = &lazy.order.needs[&place];
    let shape = Shape::Sort(head_loop.sort);
    let root = Part::unplaced(Local::TERM, &shape);
    let tried = b.label("arm");
    let body = b.statements(|b| {
        let is_met: Option<Local> = needs.takes_all.then(|| b.bind_mutable("is_met", false.into()));
        for way in &needs.ways {
            if matches!(&way.demands[0], Demand::Open(Pattern::Node(id, _), _) if Some(*id) != head)
            {
                continue;
            }
            let next = b.label("way");
            let attempt = b.statements(|b| {
                for demand in &way.demands {
                    meet(b, lazy, demand, &root, Depth::Root, &leave(next));
                }
                if let Some(is_met) = is_met {
                    return b.assign(is_met, true);
                }
                fire(b, lazy, place, way.result.as_ref(), head_loop);
                b.perform(leave(tried));
            });
            b.perform(labelled(next, attempt));
        }
        if let Some(is_met) = is_met {
            b.when(is_met.into(), |b| fire(b, lazy, place, None, head_loop));
        }
    });
    b.perform(labelled(tried, body));
}

/// `result` leads to the subterm that is the arm's whole result, if one is.
fn fire(
    b: &mut Builder<'_>,
    lazy: &Lazy<'_>,
    place: ArmOf,
    result: Option<&Demand>,
    head_loop: HeadLoop,
) {
    let shape = Shape::Sort(head_loop.sort);
    let kind: Option<PointerKind> = result.and_then(|demand| result_pointer(b, demand, &shape));
    if let (Some(demand), Some(_)) = (result, kind) {
        b.define(Binder::Mutable(SHARED_RESULT), NONE);
        meet(b, lazy, demand, &Part::unplaced(Local::TERM, &shape), Depth::Root, &mismatch());
    }
    let step = b.run(&lazy.arms[&place], &lazy.frame.at(Local::TERM));
    let step = b.bind("step", step);
    b.when(not(is_failed(step)), |b| {
        b.perform(method(marks(), "forget_since", exprs![head_loop.start]));
        lazy.add_step(b, step.into());
        if let Some(kind) = kind {
            follow_shared_result(b, lazy, kind, head_loop);
        }
        b.perform(Expr::Continue(head_loop.label));
    });
}

/// An arm that gives a shared subterm gives a copy of it. So the subterm itself is evaluated next,
/// for its other holders to find, and the copy is made again.
fn follow_shared_result(
    b: &mut Builder<'_>,
    lazy: &Lazy<'_>,
    kind: PointerKind,
    head_loop: HeadLoop,
) {
    let sort = head_loop.sort;
    let shape = pointer_to(kind, sort);
    b.when(is(SHARED_RESULT, Binder::some(Binder::Mutable(SHARED_RESULT))), |b| {
        let pointer = b.bind("pointer", reborrow_mutably(SHARED_RESULT));
        lazy.force(b, Task::Head, &Part::unplaced(pointer, &shape));
        let copy = call(Key::Copy(sort), exprs![Local::STACK, peel(pointer, &shape)]);
        discard(b, runtime("mem::replace", exprs![Local::TERM, copy]), &Shape::Sort(sort));
        b.perform(leave(head_loop.label));
    });
}

/// The kind of the shared pointer that the demand marks as the result, if there is one.
fn result_pointer(b: &Builder<'_>, demand: &Demand, shape: &Shape) -> Option<PointerKind> {
    match (demand, shape) {
        (Demand::Open(opening, demands), _) => {
            let shapes: Vec<Shape> = b.program.shapes_below(opening, shape);
            demands.iter().zip(&shapes).find_map(|(inner, shape)| result_pointer(b, inner, shape))
        }
        (Demand::Result, Shape::Pointer(_, inner)) => match shared_term(shape) {
            Some((kind, _)) => Some(kind),
            None => result_pointer(b, demand, inner),
        },
        _ => None,
    }
}
