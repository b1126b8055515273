//! Where in its term a run is, as observers are told.

use super::builder::Builder;
use crate::form::shorthand::{ask, context, exprs, plus, slice};
use crate::form::{Expr, Local};
use crate::ir::{Constructor, Program, Shape};

/// The way from a node to one of its parts.
#[derive(Clone, Default)]
pub struct Path {
    indices: Vec<Expr>,
    /// If it leads to a segment, where in its list that starts.
    offset: usize,
    /// Whether the way is known only at run time, as the slice [`Path::PARAMETER`].
    is_given: bool,
}

impl Path {
    pub const PARAMETER: Local = Local::named("path");

    pub fn given() -> Path {
        Path { is_given: true, ..Path::default() }
    }

    pub fn then(&self, index: impl Into<Expr>) -> Path {
        let mut indices: Vec<Expr> = self.indices.clone();
        indices.push(plus(index.into(), self.offset));
        Path { indices, ..Path::default() }
    }

    pub fn field(&self, constructor: &Constructor, field: usize) -> Path {
        self.then(constructor.visible_place(field))
    }

    /// The way from a node to one of its fields. A pointer at the root just stands for its node.
    pub fn to_field(program: &Program, constructor: &Constructor, field: usize) -> Path {
        match program.behind_root(constructor.sort) {
            Some(_) => Path::default(),
            None => Path::default().field(constructor, field),
        }
    }

    pub fn item(&self, list: &Shape, index: Local) -> Path {
        match list {
            // An entry is drawn as a pair of its key and its item.
            Shape::List(kind, _) if kind.has_keys() => self.then(index).then(1),
            _ => self.then(index),
        }
    }

    pub fn segment(&self, start: usize) -> Path {
        Path { offset: self.offset + start, ..self.clone() }
    }

    pub fn as_slice(&self) -> Expr {
        if self.is_given { Path::PARAMETER.into() } else { slice(self.indices.clone()) }
    }

    /// Gives the value of `work` down there. It pushes the statements for that.
    pub fn visit(&self, b: &mut Builder<'_>, work: Expr) -> Expr {
        let levels: Expr = match self.indices.len() {
            _ if self.is_given => ask(Path::PARAMETER, "len"),
            0 => return work,
            count => count.into(),
        };
        b.perform(context("enter", exprs![self.as_slice()]));
        let result = b.bind("there", work);
        b.perform(context("leave", exprs![levels]));
        result.into()
    }
}

/// Evaluates `work` as a run on a term of its own. It pushes the statements for that.
pub fn nested_run(b: &mut Builder<'_>, work: Expr) -> Local {
    b.perform(context("nest", exprs![]));
    let result = b.bind("nested", work);
    b.perform(context("unnest", exprs![]));
    result
}

/// Pushes the taking of a point in the run, to which observers can be taken back.
pub fn mark(b: &mut Builder<'_>) -> Local {
    b.bind("mark", context("mark", exprs![]))
}

/// Pushes the report that the firings since the mark are no part of the result.
pub fn abandon(b: &mut Builder<'_>, mark: Local) {
    b.perform(context("abandon", exprs![mark]));
}
