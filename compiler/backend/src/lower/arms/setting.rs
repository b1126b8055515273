//! What the code of an arm is compiled in.

use crate::form::Expr;
use crate::ir::{SortId, Template};
use crate::lower::frame::{Exit, Frame};
use crate::plan::{Scope, SharedCalls};

#[derive(Clone)]
pub struct Setting<'s> {
    pub frame: &'s Frame,
    pub scope: &'s Scope,
    /// The way out once the run has stopped.
    pub exit: Exit,
    /// A `&` to the term that gives new nodes their meta, and its sort.
    pub root: Option<(Expr, SortId)>,
    /// Whether that meta has been copied out, because a clause rewrites the root in place.
    pub has_saved_meta: bool,
    pub shared: &'s SharedCalls,
    /// In a function, the call of itself that becomes the next turn of its loop.
    pub tail: Option<Tail<'s>>,
    /// Whether `?` can end the run from here.
    pub may_raise: bool,
}

#[derive(Clone, Copy)]
pub struct Tail<'t> {
    pub call: &'t Template,
    pub is_under_constructors: bool,
}

impl<'s> Setting<'s> {
    /// That of an arm with no root and no tail call, in which `?` ends the run.
    pub fn new(
        frame: &'s Frame,
        scope: &'s Scope,
        exit: Exit,
        shared: &'s SharedCalls,
    ) -> Setting<'s> {
        Setting {
            frame,
            scope,
            exit,
            root: None,
            has_saved_meta: false,
            shared,
            tail: None,
            may_raise: true,
        }
    }

    /// The tail call, if that is this very template.
    pub fn as_tail(&self, template: &Template) -> Option<Tail<'s>> {
        self.tail.filter(|tail| std::ptr::eq(tail.call, template))
    }
}
