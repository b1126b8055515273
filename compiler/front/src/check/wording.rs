//! Phrases that several messages share.

use proc_macro2::Ident;

use crate::diagnostics::counted;
use crate::ir::Shape;

/// "2 fields, but 1 is given".
pub fn wrong_count(expected: usize, noun: &str, given: usize) -> String {
    let verb = if given == 1 { "is" } else { "are" };
    format!("{}, but {given} {verb} given", counted(expected, noun))
}

pub fn wrong_argument_count(name: &Ident, expected: usize, given: usize) -> String {
    format!("`{name}` takes {}", wrong_count(expected, "argument", given))
}

pub fn needs_parentheses(name: &Ident) -> String {
    format!("`{name}` takes its arguments in parentheses")
}

/// How values of the shape are written.
pub fn examples_of(shape: &Shape) -> &'static str {
    match shape.core() {
        Shape::Sort(_) => ", such as a constructor or a variable",
        Shape::List(..) => ", such as `[a, b]` or a variable",
        Shape::Option(_) => ", such as `Some(x)` or `None`",
        Shape::Tuple(_) => ", such as `(a, b)`",
        Shape::Leaf(_) | Shape::Pointer(..) => "",
    }
}
