//! What the rules know of literals and operators.

use sqlparser::ast::{BinaryOperator as Op, Expr, Value, ValueWithSpan};

pub fn is_never_null(expr: &Expr) -> bool {
    matches!(expr, Expr::Value(literal) if matches!(literal.value, Value::Number(..) | Value::Boolean(_)))
}

pub fn boolean(truth: bool) -> ValueWithSpan {
    Value::Boolean(truth).into()
}

pub fn integer(expr: &Expr) -> Option<i64> {
    let Expr::Value(ValueWithSpan { value: Value::Number(digits, _), .. }) = expr else {
        return None;
    };
    digits.parse().ok()
}

/// Division is left alone, because dialects disagree about it.
pub fn compute(a: i64, op: &Op, b: i64) -> Option<ValueWithSpan> {
    let number = |result: Option<i64>| Some(Value::Number(result?.to_string(), false).into());
    let order = a.cmp(&b);
    Some(boolean(match op {
        Op::Plus => return number(a.checked_add(b)),
        Op::Minus => return number(a.checked_sub(b)),
        Op::Multiply => return number(a.checked_mul(b)),
        Op::Eq => order.is_eq(),
        Op::NotEq => order.is_ne(),
        Op::Lt => order.is_lt(),
        Op::LtEq => order.is_le(),
        Op::Gt => order.is_gt(),
        Op::GtEq => order.is_ge(),
        _ => return None,
    }))
}

pub fn opposite(op: &Op) -> Option<Op> {
    let pairs = [(Op::Eq, Op::NotEq), (Op::Lt, Op::GtEq), (Op::Gt, Op::LtEq)];
    pairs
        .into_iter()
        .flat_map(|(a, b)| [(a.clone(), b.clone()), (b, a)])
        .find(|(own, _)| own == op)
        .map(|(_, other)| other)
}

/// Whether a `NULL` operand makes the result `NULL`.
pub fn is_strict(op: &Op) -> bool {
    opposite(op).is_some() || matches!(op, Op::Plus | Op::Minus | Op::Multiply)
}
