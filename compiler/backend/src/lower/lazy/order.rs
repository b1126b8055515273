//! One lazy order, and the way into its functions.

use proc_macro2::Span;
use strew_base::sorted::Map;

use crate::form::shorthand::*;
use crate::form::{Binder, Expr, Key, Local, Task, Type};
use crate::ir::{ArmOf, Order, OrderKind, PointerKind, Shape, SortId};
use crate::lower::blocks::labelled;
use crate::lower::builder::Builder;
use crate::lower::frame::{Exit, Frame, is_stopped};
use crate::lower::parts::Part;
use crate::lower::slots::arguments;
use crate::lower::values::discard::discarder;
use crate::lower::values::unshare::unshare;
use crate::plan::{Edge, NodeId, Op};

/// A `&mut` to what the order remembers: which terms are stuck, and then a memo for each type of
/// shared pointer.
pub const STATE: Local = Local::named("state");
/// The `Step` of a function's work so far.
pub const DONE: Local = Local::named("done");

pub struct Lazy<'l> {
    pub node: NodeId,
    pub order: &'l Order,
    pub arms: &'l Map<ArmOf, Edge>,
    pub frame: Frame,
    pub exit: Exit,
    /// The shared pointers that have memos.
    pub memos: Vec<Shape>,
    /// The sorts of the terms that may hold a redex.
    pub active: Vec<SortId>,
}

impl<'l> Lazy<'l> {
    /// As the order's own functions have it.
    pub fn new(b: &Builder<'l>, node: NodeId) -> Lazy<'l> {
        let program = b.program;
        let Op::Order(order, arms) = &b.plan.nodes[node].op else {
            unreachable!("only an order is lazy")
        };
        let mut active: Vec<SortId> = Vec::new();
        for sort in program.reachable_sorts([b.plan.nodes[node].sort]) {
            let within = program.reachable_sorts([sort]);
            if arms.values().any(|edge| within.contains(&b.plan.nodes[edge.node].sort)) {
                active.push(sort);
            }
        }
        let mut pending: Vec<&Shape> = Vec::new();
        for &sort in &active {
            pending.extend(program.fields_of(sort).map(|field| &field.shape));
        }
        let mut memos: Vec<Shape> = Vec::new();
        while let Some(shape) = pending.pop() {
            if shared_term(shape).is_some_and(|(_, sort)| active.contains(&sort))
                && !memos.contains(shape)
            {
                memos.push(shape.clone());
            }
            pending.extend(shape.parts());
        }
        let frame = Frame::new(&b.plan.nodes[node].slots);
        Lazy {
            node,
            order: &program.orders[*order],
            arms,
            frame,
            exit: Exit::Return,
            memos,
            active,
        }
    }

    /// Reports an error at the strategy.
    pub fn refuse(&self, b: &mut Builder<'_>, message: &str) {
        let source = b.plan.nodes[self.node].source;
        let span: Span = source.map_or_else(Span::call_site, |own| b.program.strategies[own].span);
        b.refuse(span, message);
    }

    /// Pushes the addition of `step` to the work so far, which ends there if the run does.
    pub fn add_step(&self, b: &mut Builder<'_>, step: Expr) {
        b.assign(DONE, method(DONE, "and", vec![step]));
        b.jump_if(is_stopped(DONE, b.plan.nodes[self.node].effects.raises), self.exit.with(DONE));
    }

    /// Pushes the task on the term behind the pointers of a part, which is a `&mut`.
    pub fn force(&self, b: &mut Builder<'_>, task: Task, part: &Part<'_>) {
        let Some(sort) = part.shape.as_sort().filter(|sort| self.active.contains(sort)) else {
            return;
        };
        let (value, kind) = innermost_pointer(b, part);
        let work = call(
            Key::Force(self.node, task, sort, kind),
            arguments(b, exprs![value, STATE], &self.frame),
        );
        let step = part.path.visit(b, work);
        self.add_step(b, step);
    }
}

/// Runs the order on the frame's place, and gives its `Step`.
pub fn run_lazily(b: &mut Builder<'_>, node: NodeId, frame: &Frame) -> Expr {
    let end = b.label("lazy");
    let lazy = Lazy { frame: frame.clone(), exit: Exit::Break(end), ..Lazy::new(b, node) };
    let sort = b.plan.nodes[node].sort;
    let is_closed = |shape: &Shape| match shape {
        Shape::Pointer(kind, _) => !kind.is_writable(),
        Shape::List(kind, _) => kind.is_set(),
        _ => false,
    };
    if b.program.reaches(&Shape::Sort(sort), &is_closed) {
        let message = "`lazy` and `hnf` evaluate subterms where they are, and so cannot go through \
                       a pointer with no `get_mut`, an arena or a set";
        lazy.refuse(b, message);
        return FAILED;
    }
    let body = b.body(|b| {
        let mut state: Vec<Expr> =
            vec![call(Expr::Runtime("default_of", vec![Type::plain("lazy::Marks")]), Vec::new())];
        for pointer in &lazy.memos {
            state.push(runtime("lazy::Evaluated::new", vec![discarder(b, pointer)]));
        }
        b.define(STATE, borrow_mutably(Expr::Tuple(state)));
        let shape = Shape::Sort(sort);
        let root = Part::unplaced(b.bind("term", write(sort, frame.place)), &shape);
        b.define(Binder::Mutable(DONE), UNCHANGED);
        lazy.force(b, Task::Head, &root);
        if lazy.order.kind != OrderKind::Head {
            lazy.force(b, Task::Children, &root);
        }
        DONE.into()
    });
    labelled(end, body)
}

/// Pushes the way to a `&mut` to the term, or to its own pointer if that is of a shared kind.
pub fn innermost_pointer(b: &mut Builder<'_>, part: &Part<'_>) -> (Expr, Option<PointerKind>) {
    let mut value: Expr = part.value.clone();
    let mut shape: &Shape = part.shape;
    while let (Shape::Pointer(_, inner), None) = (shape, shared_term(shape)) {
        value = unshare(b, value, shape);
        shape = inner;
    }
    (value, shared_term(shape).map(|(kind, _)| kind))
}

/// The kind and sort of a shared pointer to a term.
pub fn shared_term(shape: &Shape) -> Option<(PointerKind, SortId)> {
    match (shape, shape.parts()) {
        (Shape::Pointer(kind, _), [Shape::Sort(sort)]) if kind.is_shared() => Some((*kind, *sort)),
        _ => None,
    }
}
