//! Which expressions need parentheses where.

use crate::form::{Binary, Expr, Unary};
use crate::storage::Recipe;

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Precedence {
    /// Closures, jumps, ranges, the user's code, and whatever has braces.
    Loose,
    Or,
    And,
    Comparison,
    Sum,
    Prefix,
    /// Names, calls and the like.
    Tight,
}

pub fn of(expr: &Expr) -> Precedence {
    match expr {
        Expr::At(_, inner) => of(inner),
        Expr::Storage(operation, arguments) => match operation.recipe() {
            Recipe::Itself => of(&arguments[0]),
            Recipe::Borrow
            | Recipe::BorrowMutably
            | Recipe::MoveOut
            | Recipe::WholeSlice
            | Recipe::Index => Precedence::Prefix,
            Recipe::Function(_)
            | Recipe::Associated(..)
            | Recipe::Method(_)
            | Recipe::Declared(_)
            | Recipe::ByItems => Precedence::Tight,
        },
        Expr::Binary(operator, _) => of_operator(*operator),
        Expr::Is(..) => Precedence::Comparison,
        Expr::Unary(Unary::Borrow | Unary::BorrowMutably | Unary::Deref | Unary::Not, _)
        | Expr::Literal(_)
        | Expr::Memo(..) => Precedence::Prefix,
        Expr::Unary(Unary::Try | Unary::Await, _)
        | Expr::Local(_)
        | Expr::Number(_)
        | Expr::Bool(_)
        | Expr::Text(_)
        | Expr::Runtime(..)
        | Expr::Function(_)
        | Expr::Imported(..)
        | Expr::Accessor(..)
        | Expr::Arms(_)
        | Expr::Tag(_)
        | Expr::Name(_)
        | Expr::Constant(_)
        | Expr::Place(..)
        | Expr::Call(..)
        | Expr::Method(..)
        | Expr::Member(..)
        | Expr::Index(_)
        | Expr::Tuple(_)
        | Expr::Array(_)
        | Expr::Repeat(..) => Precedence::Tight,
        Expr::Unary(Unary::Const, _)
        | Expr::FunctionArm(..)
        | Expr::SeveralSorts(_)
        | Expr::Rust(_)
        | Expr::Spliced(..)
        | Expr::Node(..)
        | Expr::PerThread(..)
        | Expr::Range(..)
        | Expr::Record(..)
        | Expr::Closure(_)
        | Expr::Block(..)
        | Expr::If(..)
        | Expr::Switch(..)
        | Expr::Loop(..)
        | Expr::While(..)
        | Expr::For(..)
        | Expr::Break(..)
        | Expr::Continue(_)
        | Expr::Return(_) => Precedence::Loose,
    }
}

pub fn of_operator(operator: Binary) -> Precedence {
    match operator {
        Binary::Or => Precedence::Or,
        Binary::And => Precedence::And,
        Binary::Equal | Binary::Greater | Binary::AtLeast | Binary::AtMost => {
            Precedence::Comparison
        }
        Binary::Add | Binary::Subtract => Precedence::Sum,
    }
}

/// What the left and the right operand must be at least.
pub fn of_operands(operator: Binary) -> [Precedence; 2] {
    match of_operator(operator) {
        Precedence::Comparison => [Precedence::Sum; 2],
        Precedence::Sum => [Precedence::Sum, Precedence::Prefix],
        // A `let` cannot stand in parentheses, and these two go the same either way round.
        lazy => [lazy; 2],
    }
}
