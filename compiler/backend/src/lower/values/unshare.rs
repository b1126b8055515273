//! Write access through pointers. A cell that others hold too is copied first.

use super::copy::copier;
use super::discard::discarder;
use crate::form::shorthand::{exprs, on_pointer};
use crate::form::{Expr, Local};
use crate::ir::Shape;
use crate::lower::builder::Builder;
use crate::storage::PointerOperation;

/// A `&mut` to what `pointer`, a `&mut`, points to. It pushes the copy, if there may be one.
pub fn unshare(b: &mut Builder<'_>, pointer: Expr, shape: &Shape) -> Expr {
    let Shape::Pointer(kind, inner) = shape else { unreachable!("only a pointer is shared") };
    if !kind.is_shared() {
        return on_pointer(*kind, PointerOperation::Write, vec![pointer]);
    }
    let arguments = exprs![pointer, Local::STACK, copier(b, inner), discarder(b, shape)];
    b.bind("term", on_pointer(*kind, PointerOperation::Unshare, arguments)).into()
}

/// The same through all the pointers of `value`.
pub fn unshare_all(b: &mut Builder<'_>, mut value: Expr, mut shape: &Shape) -> Expr {
    while let Shape::Pointer(_, inner) = shape {
        value = unshare(b, value, shape);
        shape = inner;
    }
    value
}
