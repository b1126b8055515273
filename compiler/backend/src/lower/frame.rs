//! What the code of a node can refer to, and where it goes when it ends.

use strew_base::collect::CollectVec;

use crate::form::shorthand::{ask, context, exprs, give_back, leave_with};
use crate::form::{Expr, Label, Local};
use crate::plan::{Edge, Slot, SlotType};

#[derive(Clone)]
pub struct Frame {
    /// A `&mut` to the place of the term.
    pub place: Local,
    /// Whether that has the type which all places share.
    pub is_erased: bool,
    /// The Rust values that the node is given.
    pub slots: Vec<(Local, SlotType)>,
    /// Whether the slots are as a search has them: all by `&`, and the mutable ones in cells.
    pub is_searching: bool,
    /// How many nodes around this one are compiled into the same function.
    pub depth: usize,
}

impl Frame {
    /// The frame at the start of a function with these slots.
    pub fn new(types: &[SlotType]) -> Frame {
        let mut slots: Vec<(Local, SlotType)> = Vec::new();
        for (index, ty) in types.iter().enumerate() {
            slots.push((Local::numbered("slot", index), *ty));
        }
        Frame { place: Local::PLACE, is_erased: false, slots, is_searching: false, depth: 0 }
    }

    pub fn searching(types: &[SlotType]) -> Frame {
        Frame { is_searching: true, ..Frame::new(types) }
    }

    /// The frame of the edge's node.
    pub fn through(&self, edge: &Edge) -> Frame {
        self.passing(&edge.slots)
    }

    /// The frame of something that is given these of the slots.
    pub fn passing(&self, passed: &[Slot]) -> Frame {
        let slots = passed.iter().map(|&slot| self.slots[slot]).collect_vec();
        Frame { slots, depth: self.depth + 1, ..*self }
    }

    /// The same frame, for another place.
    pub fn at(&self, place: Local) -> Frame {
        Frame { place, is_erased: false, ..self.clone() }
    }
}

/// How code that gives a `Step` ends early.
#[derive(Clone, Copy)]
pub enum Exit {
    Return,
    Break(Label),
}

impl Exit {
    pub fn with(self, step: impl Into<Expr>) -> Expr {
        match self {
            Exit::Return => give_back(step),
            Exit::Break(label) => leave_with(label, step),
        }
    }
}

/// Whether `step` ends the whole run. Unless its strategy `raises`, only fuel can do that.
pub fn is_stopped(step: impl Into<Expr>, raises: bool) -> Expr {
    if raises { ask(step, "is_stopped") } else { context("ran_out", exprs![step.into()]) }
}

pub fn is_failed(step: impl Into<Expr>) -> Expr {
    ask(step, "is_failed")
}
