//! Conversions between two layouts of the same value.

use proc_macro2::Span;

use super::copy::{copy_as, map_parts};
use super::taking::take;
use crate::form::shorthand::*;
use crate::form::{Expr, Local};
use crate::ir::Shape;
use crate::lower::builder::Builder;
use crate::storage::{ListOperation, PointerOperation};

/// An owned value of shape `to`, from `value`, an owned one of shape `from`.
pub fn convert(b: &mut Builder<'_>, value: Expr, from: &Shape, to: &Shape) -> Expr {
    match (from, to) {
        _ if from.has_layout_of(to) => value,
        (Shape::Pointer(kind, _), _) if kind.is_shared() => b.block(|b| {
            let pointer = b.name("pointer", value);
            copy_as(b, borrow(pointer), from, to, Span::call_site())
        }),
        (Shape::Pointer(_, inner), _) => b.block(|b| {
            let taken = take(b, value, from);
            let taken = b.bind("part", taken);
            convert(b, taken.into(), inner, to)
        }),
        (_, Shape::Pointer(kind, inner)) => {
            on_pointer(*kind, PointerOperation::New, vec![convert(b, value, from, inner)])
        }
        _ => {
            let parts: Vec<Local> = b.fresh_many("part", from.parts().len());
            let mut converted: Vec<Expr> = Vec::new();
            for (index, &part) in parts.iter().enumerate() {
                converted.push(convert(b, part.into(), &from.parts()[index], &to.parts()[index]));
            }
            map_parts(b, value, (from, to), &parts, converted, ListOperation::ConvertEach)
        }
    }
}

/// Whether `convert` needs no copy.
pub fn converts_by_moves(from: &Shape, to: &Shape) -> bool {
    match (from, to) {
        _ if from.has_layout_of(to) => true,
        (Shape::Pointer(kind, inner), _) => !kind.is_shared() && converts_by_moves(inner, to),
        (_, Shape::Pointer(_, inner)) => converts_by_moves(from, inner),
        _ => from.parts().iter().zip(to.parts()).all(|(from, to)| converts_by_moves(from, to)),
    }
}
