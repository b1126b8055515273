//! The little of Rust that is understood: literals, and comparisons of a variable with an integer.

use quote::ToTokens;
use strew_base::terms::Range;
use syn::{BinOp, Expr, UnOp};

use crate::ir::{LeafKind, Literal, Shape};

/// A variable, by name, is inside a range or, if not `holds`, outside it.
pub struct Comparison {
    pub name: String,
    pub range: Range,
    pub holds: bool,
}

fn bare(expression: &Expr) -> &Expr {
    match expression {
        Expr::Paren(inner) => bare(&inner.expr),
        Expr::Group(inner) => bare(&inner.expr),
        other => other,
    }
}

/// Whether neither it nor a neighbour is the least or greatest `i128`, which stand for open ends.
fn is_inner(value: i128) -> bool {
    value.unsigned_abs() < i128::MAX.unsigned_abs() - 1
}

fn integer(expression: &Expr) -> Option<i128> {
    match bare(expression) {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(digits), .. })
            if !digits.suffix().starts_with('f') =>
        {
            digits.base10_parse().ok().filter(|&value| is_inner(value))
        }
        Expr::Unary(syn::ExprUnary { op: UnOp::Neg(_), expr, .. }) => {
            integer(expr).map(|value| -value)
        }
        _ => None,
    }
}

pub fn literal(expression: &Expr) -> Option<Literal> {
    match bare(expression) {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Bool(value), .. }) => {
            Some(Literal::Bool(value.value))
        }
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Char(value), .. }) => {
            Some(Literal::Char(value.value()))
        }
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(value), .. }) => {
            Some(Literal::Text(value.value()))
        }
        other => integer(other).map(|value| Literal::Integer(value.to_string())),
    }
}

pub fn name(expression: &Expr) -> Option<String> {
    let Expr::Path(path) = bare(expression) else { return None };
    path.path.get_ident().map(|name| syn::ext::IdentExt::unraw(name).to_string())
}

/// That of a range pattern with literal ends.
pub fn range(pattern: &syn::Pat) -> Option<Range> {
    let range = match pattern {
        syn::Pat::Paren(inner) => return range(&inner.pat),
        syn::Pat::Range(range) => range.clone(),
        syn::Pat::Verbatim(tokens) => {
            syn::parse2::<syn::ExprRange>(tokens.to_token_stream()).ok()?
        }
        _ => return None,
    };
    let is_open = i128::from(matches!(range.limits, syn::RangeLimits::HalfOpen(_)));
    Some((
        range.start.as_deref().map_or(Some(i128::MIN), integer)?,
        range.end.as_deref().map_or(Some(i128::MAX), |end| Some(integer(end)? - is_open))?,
    ))
}

/// Each part of a conjunction, if it is a comparison.
pub fn conjuncts(guard: &Expr) -> Vec<Option<Comparison>> {
    match bare(guard) {
        Expr::Binary(syn::ExprBinary { left, op: BinOp::And(_), right, .. }) => {
            let mut parts = conjuncts(left);
            parts.append(&mut conjuncts(right));
            parts
        }
        other => vec![comparison(other)],
    }
}

fn comparison(expression: &Expr) -> Option<Comparison> {
    let (left, operator, right) = match bare(expression) {
        Expr::Unary(syn::ExprUnary { op: UnOp::Not(_), expr, .. }) => {
            return comparison(expr).map(|inner| Comparison { holds: !inner.holds, ..inner });
        }
        Expr::Binary(binary) => (&binary.left, binary.op, &binary.right),
        _ => return None,
    };
    let (name, value, is_swapped) = match (integer(right), integer(left)) {
        (Some(value), _) => (name(left)?, value, false),
        (None, value) => (name(right)?, value?, true),
    };
    let range = match (operator, is_swapped) {
        (BinOp::Eq(_) | BinOp::Ne(_), _) => (value, value),
        (BinOp::Lt(_), false) | (BinOp::Gt(_), true) => (i128::MIN, value - 1),
        (BinOp::Le(_), false) | (BinOp::Ge(_), true) => (i128::MIN, value),
        (BinOp::Gt(_), false) | (BinOp::Lt(_), true) => (value + 1, i128::MAX),
        (BinOp::Ge(_), false) | (BinOp::Le(_), true) => (value, i128::MAX),
        _ => return None,
    };
    Some(Comparison { name, range, holds: !matches!(operator, BinOp::Ne(_)) })
}

/// Whether literals of this shape are equal just when they are the same.
pub fn understands(shape: &Shape, literal: &Literal) -> bool {
    let Shape::Leaf(leaf) = shape.core() else { return false };
    match (leaf.kind, literal) {
        (LeafKind::Integer, Literal::Integer(digits)) => digits
            .parse::<i128>()
            .is_ok_and(|value| is_inner(value) && value.to_string() == *digits),
        (LeafKind::Bool, Literal::Bool(_))
        | (LeafKind::Char, Literal::Char(_))
        | (LeafKind::Text, Literal::Text(_)) => true,
        _ => false,
    }
}

pub fn is_integer(shape: &Shape) -> bool {
    matches!(shape.core(), Shape::Leaf(leaf) if leaf.kind == LeafKind::Integer)
}
