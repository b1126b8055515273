//! Traversals of a term that is ours, by `&mut`.

use strew_base::collect::CollectVec;

use super::borrowed;
use super::declared::Behind;
use super::walking::{
    POINTER, WALKED, Walking, by_position, first_step, path_parameter, step_of_others, tally,
    treats_ends_apart,
};
use crate::form::shorthand::*;
use crate::form::{
    Binder, Block, Case, Expr, Function, Inlining, Key, Local, PlaceOperation, Statement, Tally,
    Type,
};
use crate::ir::{ConstructorId, PointerKind, Program, Shape, SortId, Traversal};
use crate::lower::blocks::labelled;
use crate::lower::builder::Builder;
use crate::lower::frame::{Exit, Frame};
use crate::lower::parts::{
    Access, Part, for_each_part, node_case, peel, pointer_to, switch_on_head,
};
use crate::lower::path::Path;
use crate::lower::slots::{arguments, function_with_slots, strategy_function};
use crate::lower::values::discard::discard;
use crate::plan::{self, Edge, NodeId, Visit, Walk};
use crate::storage::{ListOperation, PointerOperation};

/// The most constructors that are tested for at each child, to spare them a call.
const MOST_IDLE: usize = 12;

pub fn walk_function(b: &mut Builder<'_>, id: NodeId, walk: &Walk) -> Function {
    let node = &b.plan.nodes[id];
    let frame = Frame::new(&node.slots);
    let visits_nothing = walk.cases.iter().flat_map(|(_, visits)| visits).all(Visit::is_skip);
    let body = b.body(|b| {
        if visits_nothing {
            let listed: Vec<ConstructorId> = walk.cases.iter().map(|(id, _)| *id).collect_vec();
            let mut cases: Vec<Case> = Vec::new();
            if !listed.is_empty() {
                cases.push(case(Binder::heads(&listed), first_step(walk.mode)));
            }
            return switch_on_head(
                b,
                node.sort,
                read(node.sort, frame.place),
                cases,
                step_of_others(walk),
            );
        }
        let owned = b.body(|b| {
            let state = Walking::start(b, tally(walk.mode, node.effects), &frame);
            visit_node(b, node.sort, walk, &state);
            state.so_far
        });
        if node.may_be_draft || b.survey.may_be_distant[node.sort] {
            return unless_draft(b, id, owned, &frame);
        }
        b.define(Local::TERM, write(node.sort, frame.place));
        owned.into()
    });
    Function { inlining: Inlining::Always, ..strategy_function(b, node.sort, &frame, body) }
}

/// The `owned` walk if the term can be written with no copy, and otherwise the distant or the
/// borrowed one.
///
/// They must stand in that order. Rustc instantiates depth first, and allows only 128 instances of
/// one generic function on the way. The owned walks lead to the last sort through none of the
/// runtime's.
fn unless_draft(b: &mut Builder<'_>, id: NodeId, owned: Block, frame: &Frame) -> Expr {
    let sort = b.plan.nodes[id].sort;
    let borrowed = b.body(|b| {
        if b.survey.may_be_distant[sort] {
            let is_distant = on_place(PlaceOperation::IsDistant, sort, vec![reborrow(frame.place)]);
            let place = borrow_mutably(on_place(PlaceOperation::Erase, sort, exprs![frame.place]));
            let walk = call(Key::DistantWalk(id), arguments(b, vec![place], frame));
            if !b.plan.nodes[id].may_be_draft {
                return walk;
            }
            b.jump_if(is_distant, give_back(walk));
        }
        let given = arguments(b, vec![read(sort, frame.place)], frame);
        let result = b.bind("result", call(Key::BorrowedWalk(id), given));
        on_place(PlaceOperation::Settle, sort, exprs![frame.place, result])
    });
    let if_own = on_place(PlaceOperation::WriteIfOwn, sort, exprs![frame.place]);
    choose(is(if_own, Binder::some(Local::TERM)), owned, borrowed)
}

fn visit_node(b: &mut Builder<'_>, sort: SortId, walk: &Walk, state: &Walking<'_>) {
    // Constructors whose children are alike share a case. That is less code, and fewer ways to
    // branch.
    let mut groups: Vec<Vec<&(ConstructorId, Vec<Visit>)>> = Vec::new();
    for own in &walk.cases {
        match groups.iter_mut().find(|group| are_alike(b.program, group[0], own)) {
            Some(group) => group.push(own),
            None => groups.push(vec![own]),
        }
    }
    let mut cases: Vec<Case> = Vec::new();
    for group in groups {
        let (first, visits) = group[0];
        let mut case = node_case(b, *first, &mut |b, fields| {
            let body = b.statements(|b| {
                for field in fields {
                    visit_part(b, &visits[field.index], field, state, Exit::Return);
                }
                drop_last_test(b);
            });
            body.into()
        });
        if let Binder::Node(_, bound) = &case.binder {
            case.binder = Binder::Or(
                group.iter().map(|(id, _)| Binder::Node(*id, bound.clone())).collect_vec(),
            );
        }
        cases.push(case);
    }
    let others = give_back(step_of_others(walk));
    b.perform(switch_on_head(b, sort, Local::TERM.into(), cases, others));
}

/// Whether both get the same visits in the same places, of fields that surely have the same types.
fn are_alike(
    program: &Program,
    (first, visits): &(ConstructorId, Vec<Visit>),
    (second, other_visits): &(ConstructorId, Vec<Visit>),
) -> bool {
    let first = &program.constructors[*first];
    let second = &program.constructors[*second];
    (0..visits.len().max(other_visits.len())).all(|index| {
        let [visit, other] =
            [visits, other_visits].map(|all| all.get(index).filter(|visit| !visit.is_skip()));
        if visit.is_none() || other.is_none() {
            return visit == other;
        }
        let shape = &first.fields[index].shape;
        visit == other
            && *shape == second.fields[index].shape
            && shape
                .as_sort()
                .is_some_and(|sort| program.sorts[sort].rust.generics.params.is_empty())
            && first.visible_place(index) == second.visible_place(index)
    })
}

/// Takes back the test of whether the traversal is over, where no child is left anyway.
fn drop_last_test(b: &mut Builder<'_>) {
    b.pop_if(|last| matches!(last, Statement::Do(Expr::If(_, then, _)) if then.always_jumps()));
}

/// Runs the edge on the one child behind the pointers of `value`, a `&mut`, and gives its `Step`.
pub fn run_on_child(
    b: &mut Builder<'_>,
    edge: &Edge,
    value: Local,
    shape: &Shape,
    frame: &Frame,
) -> Expr {
    let end = b.label("walk");
    let body = b.body(|b| {
        let state = Walking::start(b, tally(Traversal::One, b.plan.effects(edge)), frame);
        let child = Part::unplaced(value, shape);
        visit_part(b, &Visit::Child(edge.clone()), &child, &state, Exit::Break(end));
        drop_last_test(b);
        state.so_far
    });
    labelled(end, body)
}

/// Pushes the visits of the children in a part, which leave by `exit` once the traversal is over.
fn visit_part(
    b: &mut Builder<'_>,
    visit: &Visit,
    part: &Part<'_>,
    state: &Walking<'_>,
    exit: Exit,
) {
    if visit.is_skip() {
        return;
    }
    if let Some((edge, kind)) = state.outlined(b, visit, part.shape) {
        let leading = exprs![&part.value, part.path.as_slice(), &state.so_far];
        let given = arguments(b, leading, &state.frame.through(edge));
        b.assign(&state.so_far, call(Key::Child(edge.node, kind, state.tally), given));
        return b.jump_if(state.is_over(), exit.with(&state.so_far));
    }
    match (visit, part.shape) {
        (_, Shape::Pointer(kind, _)) => visit_pointee(b, visit, *kind, part, state, exit),
        (_, Shape::List(kind, _)) if kind.is_set() => {
            replace_if_changed(b, visit, part, state);
            b.jump_if(state.is_over(), exit.with(&state.so_far));
        }
        (Visit::Child(edge), _) => {
            let place = b.name("child", part.value.clone());
            let run = b.run(edge, &state.frame.at(place));
            let step = part.path.visit(b, run);
            state.record(b, step);
            b.jump_if(state.is_over(), exit.with(&state.so_far));
        }
        (Visit::Tuple(visits), _) => for_each_part(b, part, Access::Write, &mut |b, inner| {
            visit_part(b, &visits[inner.index], inner, state, exit);
        }),
        (Visit::Items { .. } | Visit::Skip, shape) => {
            let mut length: Option<Local> = None;
            if let (Shape::List(kind, _), true) = (shape, treats_ends_apart(visit)) {
                length = Some(
                    b.bind("length", on_list(*kind, ListOperation::Length, exprs![&part.value])),
                );
            }
            for_each_part(b, part, Access::Write, &mut |b, item| {
                let body = by_position(visit, item.position.zip(length), &mut |visit| {
                    b.statements(|b| visit_part(b, visit, item, state, exit)).into()
                });
                b.perform(body);
            });
        }
    }
}

fn visit_pointee(
    b: &mut Builder<'_>,
    visit: &Visit,
    kind: PointerKind,
    pointer: &Part<'_>,
    state: &Walking<'_>,
    exit: Exit,
) {
    if !kind.is_writable() {
        visit_sealed(b, visit, pointer, state);
        return b.jump_if(state.is_over(), exit.with(&state.so_far));
    }
    if !kind.is_shared() {
        let pointee =
            pointer.pointee(on_pointer(kind, PointerOperation::Write, exprs![&pointer.value]));
        return visit_part(b, visit, &pointee, state, exit);
    }
    let own = b.fresh("own");
    let if_alone = b.statements(|b| {
        visit_part(b, visit, &pointer.pointee(own), state, exit);
        drop_last_test(b);
    });
    let if_shared = b.statements(|b| {
        // The closure gets a copy of the step, which can then stay in a register on the usual path.
        let before = b.bind("before", state.so_far.clone());
        let visit = b.block(|b| visit_shared_cell(b, visit, pointer, state, before));
        b.assign(&state.so_far, runtime("outlined", vec![closure(&[], visit)]));
    });
    let alone = on_pointer(kind, PointerOperation::WriteIfAlone, exprs![&pointer.value]);
    b.perform(choose(is(alone, Binder::some(own)), if_alone, if_shared));
    b.jump_if(state.is_over(), exit.with(&state.so_far));
}

/// Pushes the visit of a cell that others hold too, which replaces the pointer if a child changes.
fn visit_shared_cell(
    b: &mut Builder<'_>,
    visit: &Visit,
    pointer: &Part<'_>,
    outer: &Walking<'_>,
    before: Local,
) -> Expr {
    let state = Walking { so_far: b.bind_mutable("walked", before.into()).into(), ..outer.clone() };
    replace_if_changed(b, visit, pointer, &state);
    state.so_far
}

/// Pushes the visit of what is behind a pointer that gives no `&mut`.
fn visit_sealed(b: &mut Builder<'_>, visit: &Visit, pointer: &Part<'_>, state: &Walking<'_>) {
    match Behind::of(visit, pointer.shape) {
        Some(behind) if behind.kind.is_reopened() => {
            let holder = borrow_mutably(runtime("AnyPlace::Own", exprs![&pointer.value]));
            let run = behind.reopening(b, holder, state);
            let step = pointer.path.visit(b, run);
            state.record(b, step);
        }
        Some(behind) if behind.is_written_in_store() => {
            let read_only = Part { value: reborrow(&pointer.value), ..pointer.clone() };
            behind.write_in_store(b, &read_only, pointer.value.clone(), state);
        }
        _ => replace_if_changed(b, visit, pointer, state),
    }
}

/// Pushes the visit of a part by `&`, and the storing of its new value if it has one.
fn replace_if_changed(b: &mut Builder<'_>, visit: &Visit, part: &Part<'_>, state: &Walking<'_>) {
    let read_only = Part { value: reborrow(&part.value), ..part.clone() };
    let change = borrowed::visit_part(b, visit, &read_only, state);
    let new = b.fresh("new");
    b.when(is(change, Binder::some(new)), |b| {
        discard(b, runtime("mem::replace", exprs![&part.value, new]), part.shape);
    });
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
    let visit = Visit::Child(Edge::passing_all(id, node.slots.len()));
    let body = b.body(|b| {
        let idle: Vec<ConstructorId> = idle_constructors(b, id, tally.mode);
        if !idle.is_empty() {
            b.jump_if(is(peel(POINTER, &shape), Binder::heads(&idle)), give_back(WALKED));
        }
        b.define(Binder::Mutable(WALKED), WALKED);
        let state = Walking::new(tally, &frame, WALKED);
        visit_pointee(
            b,
            &visit,
            kind,
            &Part::new(POINTER, &shape, Path::given()),
            &state,
            Exit::Return,
        );
        drop_last_test(b);
        state.so_far
    });
    let leading: Vec<(Local, Type)> = vec![
        (POINTER, Type::Shape(shape).by_mutable_reference()),
        path_parameter(),
        (WALKED, Type::STEP),
    ];
    let mut function = function_with_slots(b, &frame, leading, Type::STEP, body);
    function.sorts.push(node.sort);
    Function { inlining: Inlining::Always, ..function }
}

/// The constructors that are worth a test before the call, since the visit would do nothing.
fn idle_constructors(b: &Builder<'_>, node: NodeId, mode: Traversal) -> Vec<ConstructorId> {
    let mut idle: Vec<ConstructorId> = Vec::new();
    for (id, constructor) in b.program.constructors_of(b.plan.nodes[node].sort) {
        // Only an answer that leaves the traversal as it is can be left out.
        if plan::idle_answer(b.program, b.plan, node, id) == Some(mode == Traversal::All) {
            idle.push(id);
        } else if !constructor.fields.iter().any(|field| field.shape.holds_sort()) {
            // If some leaves still need the call, the test is only one more branch to mispredict.
            return Vec::new();
        }
    }
    if idle.len() <= MOST_IDLE { idle } else { Vec::new() }
}
