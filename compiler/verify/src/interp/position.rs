//! Where in the term a run is, as observers are told.

use std::rc::Rc;

use super::value::Value;
use crate::collect::CollectVec;
use crate::ir::{Program, Shape};
use crate::limits;

#[derive(Clone, Default)]
pub struct Position {
    last: Option<Rc<Link>>,
    /// If it is that of a segment, where in its list that starts.
    offset: usize,
    /// How many `where` strategies and `reachable`s it is inside.
    pub nesting: usize,
}

struct Link {
    index: usize,
    before: Option<Rc<Link>>,
}

impl Drop for Link {
    fn drop(&mut self) {
        let before = self.before.take();
        limits::deeper(|| drop(before));
    }
}

impl Position {
    /// From the root.
    pub fn path(&self) -> Vec<usize> {
        let links = std::iter::successors(self.last.as_deref(), |link| link.before.as_deref());
        let mut path: Vec<usize> = links.map(|link| link.index).collect_vec();
        path.reverse();
        path
    }

    pub(super) fn then(&self, index: usize) -> Position {
        Position {
            last: Some(Rc::new(Link { index: self.offset + index, before: self.last.clone() })),
            offset: 0,
            nesting: self.nesting,
        }
    }

    pub(super) fn segment(&self, start: usize) -> Position {
        Position { offset: self.offset + start, ..self.clone() }
    }

    /// The root of a term of its own.
    pub(super) fn nested(&self) -> Position {
        Position { nesting: self.nesting + 1, ..Position::default() }
    }

    /// That of a part of `value`, which is here.
    pub(super) fn part(&self, program: &Program, value: &Value, index: usize) -> Position {
        self.then(
            value.constructor().map_or(index, |id| program.constructors[id].visible_place(index)),
        )
    }

    /// Those of the outermost terms in a value of this shape.
    pub(super) fn terms(&self, value: &Value, shape: &Shape) -> Vec<Position> {
        let shapes = match shape.core() {
            Shape::Sort(_) => return vec![self.clone()],
            other => other.parts(),
        };
        let mut positions: Vec<Position> = Vec::new();
        for (index, (part, shape)) in value.parts().iter().zip(shapes.iter().cycle()).enumerate() {
            positions.append(&mut self.then(index).terms(part, shape));
        }
        positions
    }

    /// Those of a node's children.
    pub(super) fn children(&self, program: &Program, term: &Value) -> Vec<Position> {
        let mut positions: Vec<Position> = Vec::new();
        let Some(id) = term.constructor() else { return positions };
        for (index, field) in program.constructors[id].fields.iter().enumerate() {
            positions.append(
                &mut self.part(program, term, index).terms(&term.parts()[index], &field.shape),
            );
        }
        positions
    }
}
