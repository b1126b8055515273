//! How tightly each operator binds, and so where parentheses are needed.

use sqlparser::ast::{BinaryOperator as Op, Expr, UnaryOperator};

use super::values::{integer, opposite};

pub const NOT: u8 = 3;
pub const PREDICATE: u8 = 4;
pub const SIGN: u8 = 7;

fn operator_tightness(op: &Op) -> u8 {
    match op {
        Op::Or => 1,
        Op::And => 2,
        _ if opposite(op).is_some() => PREDICATE,
        Op::Plus | Op::Minus => 5,
        Op::Multiply | Op::Divide | Op::Modulo => 6,
        _ => 0,
    }
}

/// The tightness that the left and the right operand must exceed to go without parentheses.
pub fn operand_levels(op: &Op) -> (u8, u8) {
    match operator_tightness(op) {
        0 => (SIGN, SIGN),
        PREDICATE => (PREDICATE, PREDICATE),
        own => (own - 1, own),
    }
}

/// What is not known here counts as the loosest, and so always gets parentheses.
pub fn tightness(expr: &Expr) -> u8 {
    match expr {
        Expr::BinaryOp { op, .. } => operator_tightness(op),
        Expr::UnaryOp { op: UnaryOperator::Not, .. } => NOT,
        Expr::UnaryOp { op: UnaryOperator::Minus | UnaryOperator::Plus, .. } => SIGN,
        Expr::IsNull(_)
        | Expr::IsNotNull(_)
        | Expr::Between { .. }
        | Expr::Like { .. }
        | Expr::In { .. } => PREDICATE,
        _ if integer(expr).is_some_and(i64::is_negative) => SIGN,
        Expr::Identifier(_) | Expr::CompoundIdentifier(_) | Expr::Value(_) | Expr::Nested(_) => {
            u8::MAX
        }
        Expr::Function(_) | Expr::Subquery(_) | Expr::Tuple(_) | Expr::Case { .. } => u8::MAX,
        Expr::Exists { negated: false, .. } | Expr::Cast { .. } => u8::MAX,
        _ => 0,
    }
}
