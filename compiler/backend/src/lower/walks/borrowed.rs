//! Traversals by `&`: behind a shared pointer, in a snapshot, or in a search.
//!
//! Each visit gives `Some` new value only if something has changed, so an idle pass allocates
//! nothing.

use proc_macro2::Span;
use strew_base::collect::CollectVec;

use super::declared::Behind;
use super::walking::{
    POINTER, WALKED, Walking, by_position, path_parameter, step_of_others, tally, treats_ends_apart,
};
use crate::form::shorthand::*;
use crate::form::{Binder, Block, Case, Expr, Function, Key, Local, Need, Tally, Type};
use crate::ir::{ConstructorId, ListKind, PointerKind, Shape};
use crate::lower::builder::Builder;
use crate::lower::frame::Frame;
use crate::lower::parts::{
    Access, Part, for_each_part, in_own_frame, node_case, peel, pointer_to, switch_on_head,
};
use crate::lower::path::Path;
use crate::lower::slots::{arguments, function_with_slots};
use crate::lower::values::copy::copy;
use crate::lower::values::discard::{Lender, discard, discarder};
use crate::plan::{self, Edge, NodeId, Op, Visit, Walk};
use crate::storage::{ListOperation, Operation, PointerOperation};

/// A function from a `&` to the node's term, to a `Step` and any new term.
fn term_function(b: &Builder<'_>, id: NodeId, frame: &Frame, body: Block) -> Function {
    let sort = b.plan.nodes[id].sort;
    let leading = vec![(Local::TERM, Type::sort(sort).by_reference())];
    let output = Type::Tuple(vec![Type::STEP, Type::sort(sort).inside("Option")]);
    let mut function = function_with_slots(b, frame, leading, output, body);
    function.sorts.push(sort);
    function
}

pub fn drafted_function(b: &mut Builder<'_>, id: NodeId) -> Function {
    let frame = Frame::new(&b.plan.nodes[id].slots);
    let body =
        run_on_draft(b, &Edge::passing_all(id, frame.slots.len()), Local::TERM.into(), &frame);
    term_function(b, id, &frame, body.into())
}

/// Runs the edge on a term that it may not write to, and gives the `Step` and any new term.
fn run_on_draft(b: &mut Builder<'_>, edge: &Edge, term: Expr, frame: &Frame) -> Expr {
    b.block(|b| {
        let start = Lender::new(b, b.plan.nodes[edge.node].sort).draft(term);
        let draft = b.bind_mutable("draft", start);
        let place = b.bind("place", borrow_mutably(draft));
        let run = b.run(edge, &frame.at(place));
        let step = b.bind("step", run);
        Expr::Tuple(exprs![step, method(draft, "finish", exprs![step])])
    })
}

pub fn walk_function(b: &mut Builder<'_>, id: NodeId) -> Function {
    let node = &b.plan.nodes[id];
    let Op::Walk(walk) = &node.op else { unreachable!("only a traversal asks for one") };
    let frame = Frame::new(&node.slots);
    let body = b.body(|b| {
        let state = Walking::start(b, tally(walk.mode, node.effects), &frame);
        let cases = cases(b, walk, &state);
        let others = give_back(Expr::Tuple(vec![step_of_others(walk), NONE]));
        let new = b.bind("new", switch_on_head(b, node.sort, Local::TERM.into(), cases, others));
        Expr::Tuple(exprs![state.so_far, new])
    });
    term_function(b, id, &frame, body)
}

pub fn child_function(
    b: &mut Builder<'_>,
    id: NodeId,
    kind: PointerKind,
    tally: Tally,
) -> Function {
    let node = &b.plan.nodes[id];
    let frame = Frame::new(&node.slots);
    let shape = pointer_to(kind, node.sort);
    let state = Walking::new(tally, &frame, deref(WALKED));
    let is_remembered =
        b.plan.memories.contains_key(&id) && plan::can_be_kept_by_run(b.program, node.sort);
    let body = if kind.is_shared() && is_remembered {
        let given = exprs![Expr::Memo(id, kind), POINTER, discarder(b, &shape), Key::Drafted(id)];
        unless_over(b, context("remembering", given), &Path::given(), &state)
    } else {
        let run = call(Key::Drafted(id), arguments(b, vec![peel(POINTER, &shape)], &frame));
        let change = unless_over(b, run, &Path::given(), &state);
        behind_new_pointer(b, kind, change)
    };
    let leading: Vec<(Local, Type)> = vec![
        (POINTER, Type::Shape(shape.clone()).by_reference()),
        path_parameter(),
        (WALKED, Type::STEP.by_mutable_reference()),
    ];
    let output = Type::Shape(shape).inside("Option");
    let mut function = function_with_slots(b, &frame, leading, output, body.into());
    function.sorts.push(node.sort);
    function
}

/// The new value of a child, from `run`, which gives that with its `Step`.
fn unless_over(b: &mut Builder<'_>, run: Expr, path: &Path, state: &Walking<'_>) -> Expr {
    let visit = b.block(|b| {
        let there = path.visit(b, run);
        let result = b.name("result", there);
        state.record(b, part(result, 0));
        part(result, 1)
    });
    choose(state.is_over(), NONE, visit)
}

fn behind_new_pointer(b: &mut Builder<'_>, kind: PointerKind, change: Expr) -> Expr {
    let new = b.fresh("new");
    let pointer = on_pointer(kind, PointerOperation::New, exprs![new]);
    runtime("Option::map", vec![change, closure(&[new], pointer)])
}

/// The cases of a switch on [`Local::TERM`], each of which gives its new value if it has one.
pub fn cases(b: &mut Builder<'_>, walk: &Walk, state: &Walking<'_>) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    let mut childless: Vec<ConstructorId> = Vec::new();
    for (id, visits) in &walk.cases {
        if visits.iter().all(Visit::is_skip) {
            childless.push(*id);
            continue;
        }
        let constructor = &b.program.constructors[*id];
        let spans: Vec<Span> = constructor.fields.iter().map(|field| field.span).collect_vec();
        let case = node_case(b, *id, &mut |b, fields| {
            b.block(|b| {
                let (has_changed, values) = visit_parts(b, visits, fields, &spans, state);
                choose(has_changed, some(new_node(b, *id, values)), NONE)
            })
        });
        cases.push(in_own_frame(b, constructor.sort, case));
    }
    if !childless.is_empty() {
        cases.push(case(Binder::heads(&childless), NONE));
    }
    cases
}

/// A node like [`Local::TERM`], with these values in the fields that are known.
fn new_node(b: &mut Builder<'_>, id: ConstructorId, values: Vec<Expr>) -> Expr {
    if !b.program.constructors[id].has_other_fields() {
        return Expr::Node(id, values);
    }
    b.need(Need::Clone);
    b.block(|b| {
        let new = b.bind("values", Expr::Tuple(values));
        let copy = b.bind_mutable("copy", runtime("Clone::clone", exprs![Local::TERM]));
        let fields: Vec<Local> = b.fresh_fields(id);
        b.when(is(borrow_mutably(copy), Binder::node(id, &fields)), |b| {
            for (index, &field) in fields.iter().enumerate() {
                b.assign(deref(field), part(new, index));
            }
        });
        copy.into()
    })
}

/// Pushes the visit of each part. Gives whether any has changed, and each one's value if so.
fn visit_parts(
    b: &mut Builder<'_>,
    visits: &[Visit],
    parts: &[Part<'_>],
    spans: &[Span],
    state: &Walking<'_>,
) -> (Expr, Vec<Expr>) {
    let mut changes: Vec<Expr> = Vec::new();
    let mut values: Vec<Expr> = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        let old = copy(b, &part.value, part.shape, spans[index]);
        if visits[index].is_skip() {
            values.push(old);
            continue;
        }
        let change = visit_part(b, &visits[index], part, state);
        let change = b.bind("change", change);
        changes.push(ask(change, "is_some"));
        values.push(match old {
            Expr::Storage(Operation::Pointer(kind, PointerOperation::Share), _)
                if kind.has_cells() =>
            {
                runtime("or_share", exprs![change, &part.value])
            }
            _ => switch(change, vec![case(Binder::some(change), change), otherwise(old)]),
        });
    }
    (one_of(changes), values)
}

/// Visits the children in a part, and gives its new value if any of them changes.
pub fn visit_part(
    b: &mut Builder<'_>,
    visit: &Visit,
    part: &Part<'_>,
    state: &Walking<'_>,
) -> Expr {
    if let Some((edge, kind)) = state.outlined(b, visit, part.shape) {
        let leading = exprs![&part.value, part.path.as_slice(), borrow_mutably(&state.so_far)];
        let given = arguments(b, leading, &state.frame.through(edge));
        return call(Key::BorrowedChild(edge.node, kind, state.tally), given);
    }
    if let Some(behind) = Behind::of(visit, part.shape)
        && behind.kind.is_shared()
        && state.lanes.is_empty()
    {
        return visit_shared_node(b, behind, part, state);
    }
    match (visit, part.shape) {
        _ if visit.is_skip() => NONE,
        (_, Shape::Pointer(kind, _)) => {
            let pointee =
                part.pointee(on_pointer(*kind, PointerOperation::Read, exprs![&part.value]));
            let change = visit_part(b, visit, &pointee, state);
            behind_new_pointer(b, *kind, change)
        }
        (Visit::Child(edge), _) => visit_child(b, edge, part, state),
        (Visit::Tuple(visits), _) => visit_tuple(b, visits, part, state),
        (Visit::Items { middle, .. }, Shape::Option(shape)) => {
            let item = b.fresh("item");
            let change = visit_part(b, middle, &Part::new(item, shape, part.path.then(0)), state);
            let new = runtime("Option::map", vec![change, self::item("Some")]);
            choose(is(&part.value, Binder::some(item)), new, NONE)
        }
        (_, Shape::List(kind, _)) if kind.can_be_made() => visit_list(b, visit, *kind, part, state),
        (Visit::Items { middle, .. }, _) => visit_container(b, middle, part, state),
        (Visit::Skip, _) => NONE,
    }
}

fn visit_child(b: &mut Builder<'_>, edge: &Edge, child: &Part<'_>, state: &Walking<'_>) -> Expr {
    if let Some((_, lane)) = state.lanes.iter().find(|(own, _)| *own == edge) {
        return method(*lane, "rebuild", exprs![Local::STACK]);
    }
    let run = run_on_borrowed(b, edge, child.value.clone(), state.frame);
    unless_over(b, run, &child.path, state)
}

/// Runs the edge on `term`, a `&`, and gives the `Step` and any new term.
fn run_on_borrowed(b: &mut Builder<'_>, edge: &Edge, term: Expr, frame: &Frame) -> Expr {
    if b.plan.nodes[edge.node].is_lexical {
        return run_on_draft(b, edge, term, frame);
    }
    call(Key::Drafted(edge.node), arguments(b, vec![term], &frame.through(edge)))
}

/// Visits the node behind a declared pointer that others may hold, and gives any new pointer.
fn visit_shared_node(
    b: &mut Builder<'_>,
    behind: Behind<'_>,
    pointer: &Part<'_>,
    state: &Walking<'_>,
) -> Expr {
    let run = match behind.kind.is_in_store() {
        true => behind.in_store(b, &pointer.value, state),
        false => run_on_borrowed(b, behind.edge, pointer.peeled().value, state.frame),
    };
    let run = behind.remembering(b, pointer, run);
    unless_over(b, run, &pointer.path, state)
}

fn visit_tuple(
    b: &mut Builder<'_>,
    visits: &[Visit],
    tuple: &Part<'_>,
    state: &Walking<'_>,
) -> Expr {
    let mut parts: Vec<Part<'_>> = Vec::new();
    for (index, shape) in tuple.shape.parts().iter().enumerate() {
        parts.push(Part::new(borrow(part(&tuple.value, index)), shape, tuple.path.then(index)));
    }
    let spans: Vec<Span> = vec![Span::call_site(); parts.len()];
    b.block(|b| {
        let (has_changed, values) = visit_parts(b, visits, &parts, &spans, state);
        choose(has_changed, some(Expr::Tuple(values)), NONE)
    })
}

fn visit_list(
    b: &mut Builder<'_>,
    visit: &Visit,
    kind: ListKind,
    list: &Part<'_>,
    state: &Walking<'_>,
) -> Expr {
    let position = b.fresh("index");
    let value = b.fresh("item");
    let item = Part::new(value, &list.shape.parts()[0], list.path.item(list.shape, position));
    b.block(|b| {
        let place: Option<(Local, Local)> = treats_ends_apart(visit).then(|| {
            (position, b.bind("length", on_list(kind, ListOperation::Length, exprs![&list.value])))
        });
        let change = by_position(visit, place, &mut |visit| visit_part(b, visit, &item, state));
        let copy = copy(b, value, item.shape, Span::call_site());
        let given =
            exprs![&list.value, closure(&[position, value], change), closure(&[value], copy)];
        on_list(kind, ListOperation::Remake, given)
    })
}

/// All that is known of an `each` container is that it can be cloned and iterated over.
fn visit_container(
    b: &mut Builder<'_>,
    visit: &Visit,
    container: &Part<'_>,
    state: &Walking<'_>,
) -> Expr {
    b.need(Need::Clone);
    b.block(|b| {
        let changes = b.bind_mutable("changes", runtime("lists::Changes::none", exprs![]));
        for_each_part(b, container, Access::Read, &mut |b, item| {
            let change = visit_part(b, visit, item, state);
            b.perform(method(changes, "note", vec![change]));
        });
        let changed = b.block(|b| {
            let copy = b.bind_mutable("copy", runtime("Clone::clone", exprs![&container.value]));
            for_each_part(
                b,
                &Part::unplaced(copy, container.shape),
                Access::Write,
                &mut |b, item| {
                    let old = b.fresh("old");
                    let replaced = method(changes, "apply_next", exprs![&item.value]);
                    b.when(is(replaced, Binder::some(old)), |b| discard(b, old, item.shape));
                },
            );
            some(copy)
        });
        choose(ask(changes, "is_empty"), NONE, changed)
    })
}
