//! What a term to build shows of its shape, where its position does not say.

use super::written_term::{Outline, WrittenTerm};
use crate::check::body::Body;
use crate::check::context::Context;
use crate::check::names::definitions::function_at;
use crate::check::names::shown::path_sorts;
use crate::ir::{ListKind, Shape, VariableKind};
use crate::syntax::Fields;
use crate::syntax::names::{is_capitalised, last_ident};

/// The shape that the expression shows by itself, if any.
pub fn shown_shape<'s>(
    cx: &mut Context<'s>,
    body: &Body,
    expression: &'s syn::Expr,
) -> Option<Shape> {
    infer(cx, body, &WrittenTerm::new(expression))
}

/// Whether the expression starts with one capitalised name, as a constructor does.
pub fn looks_like_node(expression: &syn::Expr) -> bool {
    let Outline::Named(path, _) = WrittenTerm::new(expression).outline() else { return false };
    path.segments.len() == 1 && is_capitalised(last_ident(path))
}

fn infer<'s>(cx: &mut Context<'s>, body: &Body, term: &WrittenTerm<'s>) -> Option<Shape> {
    match term.outline() {
        Outline::Named(path, fields) => {
            if fields.is_none()
                && let Some(name) = path.get_ident()
                && let Some(variable) = body.variable(name)
            {
                return match &cx.program.variables[variable].kind {
                    VariableKind::Term(Shape::Leaf(leaf)) if leaf.name.is_empty() => None,
                    VariableKind::Term(shape) => Some(shape.clone()),
                    _ => None,
                };
            }
            if fields.is_some()
                && let Some(id) = function_at(cx, body, path)
            {
                return Some(cx.program.functions[id].result().clone());
            }
            let has_named_fields = matches!(fields, Some(Fields::Named { .. }));
            match path_sorts(cx, path, has_named_fields, &cx.site())[..] {
                [sort] => Some(Shape::Sort(sort)),
                _ => None,
            }
        }
        Outline::Tuple(items) => {
            let mut shapes: Vec<Shape> = Vec::new();
            for item in &items {
                shapes.push(infer(cx, body, item)?);
            }
            Some(Shape::Tuple(shapes))
        }
        Outline::List(items) => {
            for item in &items {
                let Some(shape) = infer(cx, body, item.inner()) else { continue };
                let of_item =
                    if item.is_many() { shape.core().parts().first() } else { Some(&shape) };
                if let Some(of_item) = of_item {
                    return Some(Shape::List(ListKind::VEC, Box::new(of_item.clone())));
                }
            }
            None
        }
        Outline::Block | Outline::String | Outline::Other => None,
    }
}
