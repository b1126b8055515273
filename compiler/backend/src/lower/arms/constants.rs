//! Terms that a function spells out in full. Each is built once for each thread, and then shared.

use proc_macro2::Span;

use crate::form::Expr;
use crate::form::shorthand::{closure, on_pointer};
use crate::ir::{Program, Shape, Template};
use crate::lower::builder::Builder;
use crate::lower::values::copy::copy;
use crate::plan;
use crate::storage::PointerOperation;

/// A term with fewer cells is as quickly built as fetched.
const FEWEST_CELLS: usize = 2;

/// A shallow copy of the term, if that is worth having.
pub fn constant(b: &mut Builder<'_>, template: &Template, shape: &Shape) -> Option<Expr> {
    // A static cannot depend on type parameters.
    if b.survey.has_generics || cells(b.program, template, shape)? < FEWEST_CELLS {
        return None;
    }
    let make = b.block(|b| spell_out(b, template, shape));
    let kept = b.fresh("constant");
    let fetch = closure(&[kept], copy(b, kept, shape, Span::call_site()));
    Some(Expr::PerThread(shape.clone(), Box::new([make, fetch])))
}

/// How many it has, if it is made of nodes and cheap pointers alone, and a copy needs no trait.
fn cells(program: &Program, template: &Template, shape: &Shape) -> Option<usize> {
    match (template, shape) {
        (_, Shape::Pointer(kind, inner)) if kind.is_cheap_to_share() => {
            Some(1 + cells(program, template, inner)?)
        }
        (Template::Node(id, _, parts), Shape::Sort(_)) if plan::is_shallow(program, shape) => {
            let mut count: usize = 0;
            for (part, field) in parts.iter().zip(&program.constructors[*id].fields) {
                count += cells(program, part, &field.shape)?;
            }
            Some(count)
        }
        _ => None,
    }
}

/// Pushes a `let` for each node.
fn spell_out(b: &mut Builder<'_>, template: &Template, shape: &Shape) -> Expr {
    match (template, shape) {
        (_, Shape::Pointer(kind, inner)) => {
            on_pointer(*kind, PointerOperation::New, vec![spell_out(b, template, inner)])
        }
        (Template::Node(id, _, parts), _) => {
            let mut fields: Vec<Expr> = Vec::new();
            for (part, field) in parts.iter().zip(&b.program.constructors[*id].fields) {
                fields.push(spell_out(b, part, &field.shape));
            }
            b.bind("built", Expr::Node(*id, fields)).into()
        }
        _ => unreachable!("`cells` has found nothing else in it"),
    }
}
