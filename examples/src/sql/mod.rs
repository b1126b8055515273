//! Simplifies the expressions in SQL statements and their subqueries, on `sqlparser`'s own types.
//!
//! Every rule holds under three-valued logic. No rule drops or merges an operand unless it is
//! stable, so calls such as `random()` run as often as before. Operands of `AND`, `OR` and `NOT` are
//! taken to be boolean, as the standard requires.
//!
//! The keys of `ORDER BY`, `GROUP BY` and `DISTINCT ON` are leaves of the mirror, and stay as they
//! are: `ORDER BY 1 + 1` sorts by nothing, but `ORDER BY 2` by the second column.

mod mirror;
mod parse;
mod precedence;
mod values;

use sqlparser::ast::{BinaryOperator as Op, Expr};
use strew::rules;

pub use self::parse::{Parsed, parse};
use self::precedence::{NOT, PREDICATE, SIGN, operand_levels, tightness};
use self::values::{boolean, compute, integer, is_never_null, is_strict, opposite};

rules! {
    use mirror::Sql;

    pattern Binary(left, op, right) = BinaryOp { left, op, right };
    pattern And(a, b) = Binary(a, BinaryOperator::And, b);
    pattern Or(a, b) = Binary(a, BinaryOperator::Or, b);
    pattern Not(x) = UnaryOp { op: UnaryOperator::Not, expr: x };
    pattern Literal(value) = Expr::Value(ValueWithSpan { value });
    pattern Bool(truth) = Literal(Boolean(truth));
    pattern Null = Literal(Value::Null);

    #[pure]
    rule fold: Expr {
        Binary(a, op, b) if let (Some(a), Some(b)) = (integer(a), integer(b)) && let Some(result) = compute(a, op, b) => Value(result),
        UnaryOp { op: UnaryOperator::Minus, expr } if let Some(result) = integer(expr).and_then(|n| compute(0, &Op::Minus, n)) => Value(result),
        Binary(null @ Null, op, x) | Binary(x, op, null @ Null) if is_strict(op) && is_stable(x) => null,
        Not(null @ Null) => null,
        Not(Bool(truth)) => Value({ boolean(!truth) }),
        IsNull(Null) => Value({ boolean(true) }),
        IsNotNull(Null) => Value({ boolean(false) }),
        IsNull(x) if is_never_null(x) => Value({ boolean(false) }),
        IsNotNull(x) if is_never_null(x) => Value({ boolean(true) }),
        And(x, Bool(true)) | And(Bool(true), x) | Or(x, Bool(false)) | Or(Bool(false), x) => x,
        And(x, zero @ Bool(false)) | And(zero @ Bool(false), x) | Or(x, zero @ Bool(true)) | Or(zero @ Bool(true), x)
            if is_stable(x) => zero,
    }

    rule push_not: Expr {
        Not(Not(x)) => x,
        Not(And(a, b)) => Or(Not(a), Not(b)),
        Not(Or(a, b)) => And(Not(a), Not(b)),
        Not(IsNull(x)) => IsNotNull(x),
        Not(IsNotNull(x)) => IsNull(x),
        Not(Between { expr, negated, low, high }) => Between { expr, negated: !negated, low, high },
        Not(Binary(a, op, b)) if let Some(opposite) = opposite(op) => Binary(a, opposite, b),
    }

    /// Other parentheses stay, since some clauses need them: `DEFAULT (a + 1)`.
    rule unwrap: Expr {
        Binary(Nested(a), op, b) | Binary(a, op, Nested(b)) => Binary(a, op, b),
        UnaryOp { op, expr: Nested(expr) } => UnaryOp { op, expr },
        IsNull(Nested(x)) => IsNull(x),
        IsNotNull(Nested(x)) => IsNotNull(x),
        Between { expr: Nested(expr), negated, low, high }
        | Between { expr, negated, low: Nested(low), high }
        | Between { expr, negated, low, high: Nested(high) } => Between { expr, negated, low, high },
        Nested(x @ Nested(_)) => x,
    }

    /// Leaves each run of `AND` or of `OR` as one chain that leans left.
    rule flatten: Expr {
        Binary(a, op @ (And | Or), Binary(b, op, c)) => Binary(Binary(a, op, b), op, c),
    }

    /// Drops the first operand of a chain of `op` that `by` makes redundant.
    rule drop_absorbed(op: &Op, by: &Expr): Expr {
        Binary(rest, own, x) | Binary(x, own, rest) if own == op && absorbs(op, by, x) => rest,
        Binary(chain, own, x) if own == op where rest = drop_absorbed(op, by).apply(chain) => Binary(rest, own, x),
    }

    /// `a AND (a OR b)` is `a`, and `a AND a` is too; likewise for `OR`.
    rule absorb: Expr {
        Binary(x, op @ (And | Or), y) | Binary(y, op @ (And | Or), x) if absorbs(op, x, y) => x,
        Binary(chain, op @ (And | Or), x) where rest = drop_absorbed(op, x).apply(chain) => Binary(rest, op, x),
    }

    rule above(level: u8): Expr { x if tightness(x) <= level => Nested(x) }
    strategy within(level: u8) { try(above(level)) }

    /// `sqlparser` prints only the parentheses that are in the tree.
    rule parenthesise: Expr {
        Binary(a, op, b) if let (left, right) = operand_levels(op)
            where x = within(left).apply(a) where y = within(right).apply(b) => Binary(x, op, y),
        Not(a) where x = within(NOT).apply(a) => Not(x),
        whole @ UnaryOp { .. } where x = all(within(SIGN)).apply(whole) => x,
        whole if tightness(whole) <= PREDICATE where x = all(within(PREDICATE)).apply(whole) => x,
    }

    rule bare: Expr { Nested(x) => x }
    strategy bare_conditions: Select { Select { selection: try(bare), having: try(bare), .. } }

    query unstable(Expr) -> () {
        Literal(Placeholder(_)) => (),
        !(Identifier(_) | CompoundIdentifier(_) | Value(_) | Nested(_) | IsNull(_) | IsNotNull(_) | UnaryOp { .. } | BinaryOp { .. } | Between { .. }) => (),
    }

    #[terminates]
    pub strategy simplify: Statement | Expr {
        innermost(unwrap <+ flatten <+ fold <+ push_not <+ absorb);
        bottomup(try(parenthesise <+ bare_conditions));
        try(bare)
    }
}

/// Whether it surely gives the same value each time, with no effect. Placeholders go by position,
/// so they must stay too.
fn is_stable(expr: &Expr) -> bool {
    unstable(expr).next().is_none()
}

/// The operands of a flattened chain of `op`.
fn operands<'e>(op: &Op, mut chain: &'e Expr) -> Vec<&'e Expr> {
    let mut found: Vec<&Expr> = Vec::new();
    while let Expr::BinaryOp { left, op: own, right } = chain
        && own == op
    {
        found.push(right);
        chain = left;
    }
    found.push(chain);
    found
}

/// Whether `kept op dropped` is just `kept`.
fn absorbs(op: &Op, kept: &Expr, dropped: &Expr) -> bool {
    let dual = if *op == Op::And { Op::Or } else { Op::And };
    let parts = operands(&dual, dropped);
    operands(op, kept)
        .into_iter()
        .any(|operand| operands(&dual, operand).iter().all(|part| parts.contains(part)))
        && is_stable(dropped)
}
