//! The state of a traversal, which is the same whether its term is ours or not.

use crate::form::shorthand::*;
use crate::form::{Binary, Binder, Case, Expr, Local, Tally, Type};
use crate::ir::{PointerKind, Shape, Traversal};
use crate::lower::builder::Builder;
use crate::lower::frame::{Frame, is_failed, is_stopped};
use crate::lower::path::Path;
use crate::plan::{Edge, Effects, Visit, Walk};

/// In a function that visits one child: its pointer, and the traversal's `Step` so far.
pub const POINTER: Local = Local::named("pointer");
pub const WALKED: Local = Local::named("walked");

#[derive(Clone)]
pub struct Walking<'w> {
    pub tally: Tally,
    pub frame: &'w Frame,
    /// Where the `Step` of the visits so far is kept.
    pub so_far: Expr,
    /// In a search: for each edge, the local that has the results of the children which it visits.
    pub lanes: &'w [(&'w Edge, Local)],
}

/// The parameter of such a function that says where the child is.
pub fn path_parameter() -> (Local, Type) {
    (Path::PARAMETER, Type::Slice(Box::new(Type::USIZE)).by_reference())
}

pub fn tally(mode: Traversal, effects: Effects) -> Tally {
    Tally { mode, ends_at_failure: mode == Traversal::All && effects.fails, raises: effects.raises }
}

/// The result of a traversal that has visited no child yet.
pub fn first_step(mode: Traversal) -> Expr {
    if mode == Traversal::All { UNCHANGED } else { FAILED }
}

/// The result on a node for which the traversal has no case.
pub fn step_of_others(walk: &Walk) -> Expr {
    if walk.others_succeed { UNCHANGED } else { FAILED }
}

impl<'w> Walking<'w> {
    pub fn new(tally: Tally, frame: &'w Frame, so_far: impl Into<Expr>) -> Walking<'w> {
        Walking { tally, frame, so_far: so_far.into(), lanes: &[] }
    }

    /// Pushes the start of a traversal.
    pub fn start(b: &mut Builder<'_>, tally: Tally, frame: &'w Frame) -> Walking<'w> {
        Walking::new(tally, frame, b.bind_mutable("walked", first_step(tally.mode)))
    }

    /// Pushes the addition of one visit's `Step`.
    pub fn record(&self, b: &mut Builder<'_>, step: Expr) {
        let sum = match self.tally.mode {
            Traversal::One => step,
            _ if self.tally.ends_at_failure => method(&self.so_far, "then", vec![step]),
            Traversal::All | Traversal::Some | Traversal::Any => {
                method(&self.so_far, "and", vec![step])
            }
        };
        b.assign(&self.so_far, sum);
    }

    /// Whether the remaining children are left alone.
    pub fn is_over(&self) -> Expr {
        let has_stopped = is_stopped(&self.so_far, self.tally.raises);
        match self.tally.mode {
            Traversal::One => not(is_failed(&self.so_far)),
            _ if self.tally.ends_at_failure => {
                binary(is_failed(&self.so_far), Binary::Or, has_stopped)
            }
            Traversal::All | Traversal::Some | Traversal::Any => has_stopped,
        }
    }

    /// The edge and the kind of pointer, if the visit is one that has a function of its own.
    /// Most children are one pointer away, and so share their code.
    pub fn outlined<'v>(
        &self,
        b: &Builder<'_>,
        visit: &'v Visit,
        shape: &Shape,
    ) -> Option<(&'v Edge, PointerKind)> {
        let (Visit::Child(edge), Shape::Pointer(kind, inner)) = (visit, shape) else { return None };
        let can_be_called = !b.plan.nodes[edge.node].is_lexical && !self.frame.is_searching;
        (can_be_called && kind.has_cells() && matches!(**inner, Shape::Sort(_)))
            .then_some((edge, *kind))
    }
}

/// Whether the first or last items of a list get another visit than the rest.
pub fn treats_ends_apart(visit: &Visit) -> bool {
    matches!(visit, Visit::Items { front, back, .. } if !front.is_empty() || !back.is_empty())
}

/// The `body` for the visit of the item at `position`. `length` is given if the ends are apart.
pub fn by_position(
    visit: &Visit,
    place: Option<(Local, Local)>,
    body: &mut dyn FnMut(&Visit) -> Expr,
) -> Expr {
    let Visit::Items { front, middle, back } = visit else { unreachable!("only lists have items") };
    let Some((position, length)) = place else { return body(middle) };
    let mut cases: Vec<Case> = Vec::new();
    for (index, visit) in front.iter().enumerate() {
        cases.push(case(Binder::Number(index), body(visit)));
    }
    for (later, visit) in back.iter().rev().enumerate() {
        let is_there = binary(plus(position.into(), later + 1), Binary::Equal, length);
        cases.push(Case { guard: Some(is_there), ..otherwise(body(visit)) });
    }
    cases.push(otherwise(body(middle)));
    switch(position, cases)
}
