//! The one way down from a value to its parts.
//!
//! Each function here opens one level, and calls back for each part. Traversals, queries, lazy
//! evaluation, drawing and the rest say only what they do with a part, and when they go deeper.

use super::builder::Builder;
use super::path::Path;
use crate::form::shorthand::{
    ask, case, closure, exprs, is, on_list, on_pointer, otherwise, runtime, switch,
};
use crate::form::{Binder, Block, Case, Expr, Local};
use crate::ir::{ConstructorId, PointerKind, Shape, SortId, SortPath};
use crate::storage::{ListOperation, PointerOperation};

/// With more constructors, the temporaries of all the cases together would make a huge frame.
pub const FEW_CONSTRUCTORS: usize = 8;

/// How a value is had.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Read,
    Write,
    Own,
}

/// A value, and where it is.
#[derive(Clone)]
pub struct Part<'s> {
    /// A `&`, a `&mut` or the value itself, as the access is. It can be evaluated again.
    pub value: Expr,
    pub shape: &'s Shape,
    /// Its place among the fields of its node or the parts of its tuple. An item has 0.
    pub index: usize,
    /// For an item of a list, the local that counts the items before it.
    pub position: Option<Local>,
    /// For an item of a list with keys, the local for its key.
    pub key: Option<Local>,
    pub path: Path,
}

/// Pushes what is done with a part.
pub type Each<'e, 'p, 's> = &'e mut dyn FnMut(&mut Builder<'p>, &Part<'s>);

impl<'s> Part<'s> {
    pub fn new(value: impl Into<Expr>, shape: &'s Shape, path: Path) -> Part<'s> {
        Part { value: value.into(), shape, index: 0, position: None, key: None, path }
    }

    /// A value whose position no observer is told.
    pub fn unplaced(value: impl Into<Expr>, shape: &'s Shape) -> Part<'s> {
        Part::new(value, shape, Path::default())
    }

    /// What this pointer points to, which is had as `value`.
    pub fn pointee(&self, value: impl Into<Expr>) -> Part<'s> {
        Part { value: value.into(), shape: &self.shape.parts()[0], ..self.clone() }
    }

    /// What is behind the pointers of a value that is read.
    pub fn peeled(&self) -> Part<'s> {
        Part { value: peel(&self.value, self.shape), shape: self.shape.core(), ..self.clone() }
    }
}

pub fn pointer_to(kind: PointerKind, sort: SortId) -> Shape {
    Shape::Pointer(kind, Box::new(Shape::Sort(sort)))
}

/// A `&` to what is behind the pointers of `value`, a `&`.
pub fn peel(value: impl Into<Expr>, mut shape: &Shape) -> Expr {
    let mut value: Expr = value.into();
    while let Shape::Pointer(kind, inner) = shape {
        value = on_pointer(*kind, PointerOperation::Read, vec![value]);
        shape = inner;
    }
    value
}

/// An iterator over the items of a list or an `Option`.
pub fn items(value: impl Into<Expr>, shape: &Shape, access: Access) -> Expr {
    let operation = match access {
        Access::Read => ListOperation::Items,
        Access::Write => ListOperation::ItemsToWrite,
        Access::Own => ListOperation::IntoItems,
    };
    match shape {
        Shape::List(kind, _) => on_list(*kind, operation, exprs![value.into()]),
        _ => ask(value, if access == Access::Write { "iter_mut" } else { "iter" }),
    }
}

/// Pushes `each` for the parts of a tuple, an `Option` or a list. It pushes nothing at all if
/// `each` does not.
pub fn for_each_part<'p, 's>(
    b: &mut Builder<'p>,
    whole: &Part<'s>,
    access: Access,
    each: Each<'_, 'p, 's>,
) {
    let shapes: &'s [Shape] = whole.shape.parts();
    let locals: Vec<Local> = b.fresh_many("part", shapes.len());
    let part_at = |index: usize| Part {
        index,
        ..Part::new(locals[index], &shapes[index], whole.path.then(index))
    };
    let Shape::List(kind, _) = whole.shape else {
        let body = b.statements(|b| (0..shapes.len()).for_each(|index| each(b, &part_at(index))));
        match whole.shape {
            _ if body.is_empty() => {}
            Shape::Option(_) => {
                b.when(is(&whole.value, Binder::some(locals[0])), |b| b.append(body.statements));
            }
            _ => {
                b.define(Binder::tuple(&locals), &whole.value);
                b.append(body.statements);
            }
        }
        return;
    };

    let position = b.fresh("index");
    let key: Option<Local> = kind.has_keys().then(|| b.fresh("key"));
    let path = whole.path.item(whole.shape, position);
    let body =
        b.statements(|b| each(b, &Part { position: Some(position), key, path, ..part_at(0) }));
    if body.is_empty() {
        return;
    }
    let mut binder = key.map_or(locals[0].into(), |key| Binder::tuple(&[key, locals[0]]));
    let mut iterator = items(&whole.value, whole.shape, access);
    if body.mentions(position) {
        binder = Binder::Tuple(vec![position.into(), binder]);
        iterator = ask(iterator, "enumerate");
    }
    b.perform(Expr::For(None, binder, Box::new(iterator), body));
}

/// The fields of a node, with new locals as their values.
pub fn fields<'p>(b: &mut Builder<'p>, id: ConstructorId) -> Vec<Part<'p>> {
    let constructor = &b.program.constructors[id];
    let mut parts: Vec<Part<'p>> = Vec::new();
    for (index, field) in constructor.fields.iter().enumerate() {
        let path = Path::to_field(b.program, constructor, index);
        parts.push(Part { index, ..Part::new(b.fresh("field"), &field.shape, path) });
    }
    parts
}

/// The binder of a node, with those of its `fields` that `body` uses.
pub fn binder_for(id: ConstructorId, fields: &[Part<'_>], body: &Expr) -> Binder {
    let mut bound: Vec<(usize, Binder)> = Vec::new();
    for field in fields {
        if let Expr::Local(local) = field.value
            && body.mentions(local)
        {
            bound.push((field.index, local.into()));
        }
    }
    Binder::Node(id, bound)
}

/// The case for a node, whose `body` is made from its fields.
pub fn node_case<'p>(
    b: &mut Builder<'p>,
    id: ConstructorId,
    body: &mut dyn FnMut(&mut Builder<'p>, &[Part<'p>]) -> Expr,
) -> Case {
    let fields = fields(b, id);
    let body = body(b, &fields);
    case(binder_for(id, &fields, &body), body)
}

/// The case for a node, which pushes `each` for every field.
pub fn case_for_each_field<'p>(
    b: &mut Builder<'p>,
    id: ConstructorId,
    each: Each<'_, 'p, 'p>,
) -> Case {
    node_case(b, id, &mut |b, fields| {
        b.statements(|b| fields.iter().for_each(|field| each(b, field))).into()
    })
}

/// Pushes `each` for every field of `term`, which refers to a node of any constructor of the sort.
pub fn for_each_field<'p>(b: &mut Builder<'p>, sort: SortId, term: Local, each: Each<'_, 'p, 'p>) {
    let mut cases: Vec<Case> = Vec::new();
    for &id in &b.program.sorts[sort].constructors {
        let case = case_for_each_field(b, id, each);
        if !matches!(&case.body, Expr::Block(_, body) if body.is_empty()) {
            cases.push(case);
        }
    }
    if !cases.is_empty() {
        let switch = switch_on_head(b, sort, term.into(), cases, Block::default().into());
        b.perform(switch);
    }
}

/// A switch whose cases each take every node of some constructors. `others` is for the rest.
pub fn switch_on_head(
    b: &Builder<'_>,
    sort: SortId,
    term: Expr,
    mut cases: Vec<Case>,
    others: Expr,
) -> Expr {
    let mut covered = 0;
    for case in &cases {
        covered += if let Binder::Or(heads) = &case.binder { heads.len() } else { 1 };
    }
    // A type that is declared elsewhere may be `#[non_exhaustive]`.
    let definition = &b.program.sorts[b.program.generic_of(sort)];
    let is_closed = matches!(definition.rust.path, SortPath::Written);
    if !is_closed || covered == 0 || covered < b.program.sorts[sort].constructors.len() {
        cases.push(otherwise(others));
    }
    switch(term, cases)
}

/// The case, with a stack frame of its own if the sort has many constructors.
pub fn in_own_frame(b: &Builder<'_>, sort: SortId, case: Case) -> Case {
    if b.program.sorts[sort].constructors.len() <= FEW_CONSTRUCTORS {
        return case;
    }
    Case { body: runtime("framed", exprs![closure(&[], case.body)]), ..case }
}
