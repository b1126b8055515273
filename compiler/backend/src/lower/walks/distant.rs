//! Traversals of a term that is only read until a child changes, and is then made ours.
//!
//! Such a term lies in a store, or behind a pointer that has to be taken apart. No `&` into it may
//! last while a child is visited, so the way to each child is gone afresh from the place.

use super::borrowed;
use super::declared::{Behind, run_on_place};
use super::walking::{Walking, by_position, step_of_others, tally, treats_ends_apart};
use crate::form::shorthand::*;
use crate::form::{Binder, Block, Case, Expr, Function, Local, PlaceOperation, Type};
use crate::ir::{ConstructorId, Shape, SortId};
use crate::lower::builder::Builder;
use crate::lower::frame::Frame;
use crate::lower::parts::{Access, Part, in_own_frame, switch_on_head};
use crate::lower::path::Path;
use crate::lower::slots::strategy_function;
use crate::lower::values::discard::discard;
use crate::plan::{NodeId, Op, Visit};
use crate::storage::{ListOperation, PointerOperation};

/// The way from the node in the place to one of its parts.
#[derive(Clone)]
struct Way<'w> {
    sort: SortId,
    constructor: ConstructorId,
    field: usize,
    /// Each shape that is gone into, with the index of its part.
    steps: Vec<(&'w Shape, Expr)>,
    shape: &'w Shape,
    path: Path,
}

pub fn walk_function(b: &mut Builder<'_>, id: NodeId) -> Function {
    let node = &b.plan.nodes[id];
    let Op::Walk(walk) = &node.op else { unreachable!("only a traversal asks for one") };
    let frame = Frame { is_erased: true, ..Frame::new(&node.slots) };
    let body = b.body(|b| {
        let state = Walking::start(b, tally(walk.mode, node.effects), &frame);
        let mut cases: Vec<Case> = Vec::new();
        for (constructor, visits) in &walk.cases {
            let body = b.body(|b| {
                visit_fields(b, *constructor, visits, &state);
                state.so_far.clone()
            });
            cases.push(in_own_frame(b, node.sort, case(Binder::head(*constructor), body)));
        }
        switch_on_head(b, node.sort, read(node.sort, frame.place), cases, step_of_others(walk))
    });
    strategy_function(b, node.sort, &frame, body)
}

fn visit_fields(b: &mut Builder<'_>, id: ConstructorId, visits: &[Visit], state: &Walking<'_>) {
    let constructor = &b.program.constructors[id];
    for (field, visit) in visits.iter().enumerate() {
        let way = Way {
            sort: constructor.sort,
            constructor: id,
            field,
            steps: Vec::new(),
            shape: &constructor.fields[field].shape,
            path: Path::to_field(b.program, constructor, field),
        };
        visit_part(b, visit, &way, state);
    }
}

/// Pushes the visits of the children in a part, which return once the traversal is over.
fn visit_part(b: &mut Builder<'_>, visit: &Visit, way: &Way<'_>, state: &Walking<'_>) {
    match (visit, way.shape) {
        _ if visit.is_skip() => return,
        (_, Shape::Pointer(kind, _)) if b.program.is_plain_pointer(*kind) => {
            return visit_part(b, visit, &way.then(0.into(), 0, way.path.clone()), state);
        }
        (Visit::Tuple(visits), Shape::Tuple(_)) => {
            for (index, visit) in visits.iter().enumerate() {
                visit_part(b, visit, &way.then(index.into(), index, way.path.then(index)), state);
            }
            return;
        }
        (Visit::Items { middle, .. }, Shape::Option(_)) => {
            let is_present = ask(way.read(b), "is_some");
            let inner = way.then(0.into(), 0, way.path.then(0));
            return b.when(is_present, |b| visit_part(b, middle, &inner, state));
        }
        (_, Shape::List(kind, _)) if kind.is_indexed() => return visit_items(b, visit, way, state),
        (Visit::Child(edge), Shape::Sort(sort)) => {
            // Otherwise each lock and unlock would go through any number of lenses.
            if b.survey.holds_itself_inline[*sort] {
                b.perform(on_place(
                    PlaceOperation::Pin,
                    way.sort,
                    exprs![Local::PLACE, Local::STACK],
                ));
            }
            let work = run_on_place(b, edge, state);
            let run = way.through_lens(b, Type::Inferred(*sort), work);
            let step = way.path.visit(b, run);
            state.record(b, step);
        }
        _ => match Behind::of(visit, way.shape) {
            Some(behind) if behind.kind.is_reopened() => {
                let holder = b.fresh("holder");
                let work = closure(&[holder], behind.reopening(b, holder.into(), state));
                let run = way.through_lens(b, Type::INFERRED, work);
                let step = way.path.visit(b, run);
                state.record(b, step);
            }
            Some(behind) if behind.kind.is_in_store() => {
                visit_in_store(b, visit, behind, way, state)
            }
            _ => {
                b.perform(on_place(
                    PlaceOperation::Pin,
                    way.sort,
                    exprs![Local::PLACE, Local::STACK],
                ));
                let value = way.read(b);
                let value = b.bind("part", value);
                visit_borrowed(
                    b,
                    visit,
                    &Part::new(value, way.shape, way.path.clone()),
                    way,
                    state,
                );
            }
        },
    }
    b.jump_if(state.is_over(), give_back(&state.so_far));
}

fn visit_items(b: &mut Builder<'_>, visit: &Visit, way: &Way<'_>, state: &Walking<'_>) {
    let Shape::List(kind, _) = way.shape else { unreachable!("the caller has matched it") };
    let list = way.read(b);
    let length = b.bind("length", on_list(*kind, ListOperation::Length, vec![list]));
    let position = b.fresh("index");
    let item = way.then(position.into(), 0, way.path.item(way.shape, position));
    let place = treats_ends_apart(visit).then_some((position, length));
    let body = by_position(visit, place, &mut |visit| {
        b.statements(|b| visit_part(b, visit, &item, state)).into()
    });
    let positions = range(Some(0.into()), Some(length.into()));
    b.perform(Expr::For(None, position.into(), Box::new(positions), body.into()));
}

/// The pointer is copied out first, so that the store is free while the child is visited.
fn visit_in_store(
    b: &mut Builder<'_>,
    visit: &Visit,
    behind: Behind<'_>,
    way: &Way<'_>,
    state: &Walking<'_>,
) {
    let pointer = way.read(b);
    let pointer =
        b.bind("pointer", on_pointer(behind.kind, PointerOperation::Share, vec![pointer]));
    b.perform(on_place(PlaceOperation::Unlock, way.sort, exprs![Local::PLACE]));
    let pointer = Part::new(borrow(pointer), way.shape, way.path.clone());
    if behind.is_written_in_store() {
        let slot = way.write(b);
        behind.write_in_store(b, &pointer, slot, state);
    } else {
        visit_borrowed(b, visit, &pointer, way, state);
    }
}

/// Pushes the visit of a part by `&`, and the storing of its new value if it has one.
fn visit_borrowed(
    b: &mut Builder<'_>,
    visit: &Visit,
    part: &Part<'_>,
    way: &Way<'_>,
    state: &Walking<'_>,
) {
    let change = borrowed::visit_part(b, visit, part, state);
    let change = b.bind("change", change);
    b.when(is(change, Binder::some(change)), |b| {
        let slot = way.write(b);
        discard(b, runtime("mem::replace", exprs![slot, change]), way.shape);
    });
}

impl<'w> Way<'w> {
    /// One step further, to the part whose shape is at `part`.
    fn then(&self, index: Expr, part: usize, path: Path) -> Way<'w> {
        let mut steps: Vec<(&'w Shape, Expr)> = self.steps.clone();
        steps.push((self.shape, index));
        Way { steps, shape: &self.shape.parts()[part], path, ..*self }
    }

    fn read(&self, b: &mut Builder<'_>) -> Expr {
        self.from(b, read(self.sort, Local::PLACE), Access::Read).into()
    }

    fn write(&self, b: &mut Builder<'_>) -> Expr {
        self.from(b, write(self.sort, Local::PLACE), Access::Write).into()
    }

    /// The result of `work`, a closure that is given the place of the part.
    fn through_lens(&self, b: &mut Builder<'_>, part: Type, work: Expr) -> Expr {
        let whole = b.fresh("whole");
        let [read, write] = [Access::Read, Access::Write]
            .map(|access| closure(&[whole], self.from(b, whole.into(), access)));
        let place = on_place(PlaceOperation::Erase, self.sort, exprs![Local::PLACE]);
        let types = vec![Type::INFERRED, part, Type::STEP];
        call(Expr::Runtime("through_lens", types), vec![place, read, write, work])
    }

    /// A reference to the part, from one to the node.
    fn from(&self, b: &mut Builder<'_>, node: Expr, access: Access) -> Block {
        let is_read = access == Access::Read;
        b.body(|b| {
            let field = b.fresh("field");
            b.open(Binder::field(self.constructor, self.field, field), node);
            let mut value: Expr = field.into();
            for (shape, index) in &self.steps {
                value = match (shape, index) {
                    (Shape::Pointer(kind, _), _) if is_read => {
                        on_pointer(*kind, PointerOperation::Read, vec![value])
                    }
                    (Shape::Pointer(kind, _), _) => {
                        on_pointer(*kind, PointerOperation::Write, vec![value])
                    }
                    (Shape::Tuple(_), Expr::Number(index)) if is_read => {
                        borrow(part(value, *index))
                    }
                    (Shape::Tuple(_), Expr::Number(index)) => borrow_mutably(part(value, *index)),
                    (Shape::List(kind, _), _) if is_read => {
                        on_list(*kind, ListOperation::Item, exprs![value, index])
                    }
                    _ => {
                        if let Shape::List(kind, _) = shape {
                            let items = on_list(*kind, ListOperation::ItemsToWrite, vec![value]);
                            value = method(items, "nth", exprs![index]);
                        }
                        let item = b.fresh("item");
                        b.open(Binder::some(item), value);
                        item.into()
                    }
                };
            }
            value
        })
    }
}
