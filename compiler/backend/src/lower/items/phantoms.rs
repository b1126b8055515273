//! Values that stand for the type of a field, or of a part of one. Such a type may not be in scope.

use crate::form::shorthand::*;
use crate::form::{Binder, Expr, Local, Type};
use crate::ir::{ConstructorId, Shape};
use crate::lower::parts::{Access, items};
use crate::storage::PointerOperation;

const WHOLE: Local = Local::named("whole");

/// A `PhantomData` of the type of a field, in a node of the type `node`.
pub fn of_field(node: Type, id: ConstructorId, index: usize) -> Expr {
    let field = Local::named("field");
    let find =
        switch(WHOLE, vec![case(Binder::field(id, index, field), field), otherwise(mismatch())]);
    runtime("type_in", vec![Expr::Runtime("PhantomData", vec![node]), closure(&[WHOLE], find)])
}

/// The same for the part at `index` of a value of this shape, given `whole` for that value.
pub fn of_part(whole: &Expr, shape: &Shape, index: usize) -> Expr {
    let find = match shape {
        Shape::Pointer(kind, _) => on_pointer(*kind, PointerOperation::Read, exprs![WHOLE]),
        Shape::Tuple(_) => borrow(part(WHOLE, index)),
        _ => ask(ask(items(WHOLE, shape, Access::Read), "next"), "unwrap"),
    };
    runtime("type_in", exprs![whole, closure(&[WHOLE], find)])
}
