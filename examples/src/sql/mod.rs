//! Simplifies SQL predicates, on `sqlparser`'s own `Expr`.
//!
//! Every rule holds under three-valued logic. No rule drops or merges an operand unless it is
//! stable, so calls such as `random()` run as often as before. Operands of `AND`, `OR` and `NOT` are
//! taken to be boolean, as the standard requires.

use sqlparser::ast::BinaryOperator as Op;
use sqlparser::ast::{Expr, Ident, UnaryOperator, Value, ValueWithSpan};
use sqlparser::dialect::GenericDialect;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Token, Tokenizer};
use strew::rules;

/// `sqlparser` drops and clones its trees recursively, so a longer chain could overflow the stack.
const MOST_TOKENS: usize = 4000;

rules! {
    extern enum Expr {
        Identifier(Ident),
        CompoundIdentifier(Vec<Ident>),
        Value(ValueWithSpan),
        Nested(Box<Expr>),
        IsNull(Box<Expr>),
        IsNotNull(Box<Expr>),
        UnaryOp { op: UnaryOperator, expr: Box<Expr> },
        BinaryOp { left: Box<Expr>, op: Op, right: Box<Expr> },
        Between { expr: Box<Expr>, negated: bool, low: Box<Expr>, high: Box<Expr> },
        ..
    }

    pattern Binary(left, op, right) = BinaryOp { left, op, right };
    pattern And(a, b) = Binary(a, Op::And, b);
    pattern Or(a, b) = Binary(a, Op::Or, b);
    pattern Not(x) = UnaryOp { op: UnaryOperator::Not, expr: x };
    pattern Literal(value) = Value(ValueWithSpan { value, .. });
    pattern Bool(truth) = Literal(Value::Boolean(truth));
    pattern Null = Literal(Value::Null);

    #[pure]
    rule fold {
        Binary(a, op, b) if let (Some(a), Some(b)) = (integer(a), integer(b)) && let Some(result) = compute(a, op, b) => Value(result),
        UnaryOp { op: UnaryOperator::Minus, expr } if let Some(result) = integer(expr).and_then(|n| compute(0, &Op::Minus, n)) => Value(result),
        Binary(null @ Null, op, x) | Binary(x, op, null @ Null) if is_strict(op) && is_stable(x) => null,
        Not(null @ Null) => null,
        Not(Bool(truth)) => Value(boolean(!truth)),
        IsNull(Null) => Value(boolean(true)),
        IsNotNull(Null) => Value(boolean(false)),
        IsNull(x) if is_never_null(x) => Value(boolean(false)),
        IsNotNull(x) if is_never_null(x) => Value(boolean(true)),
        And(x, Bool(true)) | And(Bool(true), x) | Or(x, Bool(false)) | Or(Bool(false), x) => x,
        And(x, zero @ Bool(false)) | And(zero @ Bool(false), x) | Or(x, zero @ Bool(true)) | Or(zero @ Bool(true), x)
            if is_stable(x) => zero,
    }

    rule push_not {
        Not(Not(x)) => x,
        Not(And(a, b)) => Or(Not(a), Not(b)),
        Not(Or(a, b)) => And(Not(a), Not(b)),
        Not(IsNull(x)) => IsNotNull(x),
        Not(IsNotNull(x)) => IsNull(x),
        Not(Between { expr, negated, low, high }) => Between { expr, negated: !negated, low, high },
        Not(Binary(a, op, b)) if let Some(opposite) = opposite(op) => Binary(a, opposite, b),
    }

    /// Leaves each run of `AND` or of `OR` as one chain that leans left.
    rule flatten {
        Nested(x) => x,
        Binary(a, op @ (Op::And | Op::Or), Binary(b, op, c)) => Binary(Binary(a, op, b), op, c),
    }

    /// Drops the first operand of a chain of `op` that `by` makes redundant.
    rule drop_absorbed(op: &Op, by: &Expr) {
        Binary(rest, own, x) | Binary(x, own, rest) if own == op && absorbs(op, by, x) => rest,
        Binary(chain, own, x) if own == op where rest = drop_absorbed(op, by).apply(chain) => Binary(rest, own, x),
    }

    /// `a AND (a OR b)` is `a`, and `a AND a` is too; likewise for `OR`.
    rule absorb {
        Binary(x, op @ (Op::And | Op::Or), y) | Binary(y, op @ (Op::And | Op::Or), x) if absorbs(op, x, y) => x,
        Binary(chain, op @ (Op::And | Op::Or), x) where rest = drop_absorbed(op, x).apply(chain) => Binary(rest, op, x),
    }

    rule above(level: u8) { x if tightness(x) <= level => Nested(x) }
    strategy within(level: u8) { try(above(level)) }

    /// `sqlparser` prints only the parentheses that are in the tree.
    rule parenthesise {
        Binary(a, op, b) if let (left, right) = operand_levels(op)
            where x = within(left).apply(a) where y = within(right).apply(b) => Binary(x, op, y),
        Not(a) where x = within(NOT).apply(a) => Not(x),
        whole @ UnaryOp { .. } where x = all(within(SIGN)).apply(whole) => x,
        whole @ (IsNull(_) | IsNotNull(_) | Between { .. }) where x = all(within(PREDICATE)).apply(whole) => x,
    }

    query unstable(Expr) -> () {
        Value(ValueWithSpan { value: Value::Placeholder(_), .. }) => (),
        !(Identifier(_) | CompoundIdentifier(_) | Value(_) | Nested(_) | IsNull(_) | IsNotNull(_) | UnaryOp { .. } | BinaryOp { .. } | Between { .. }) => (),
    }

    #[terminates]
    pub strategy simplify: Expr { innermost(flatten <+ fold <+ push_not <+ absorb); bottomup(try(parenthesise)) }
}

pub fn parse(text: &str) -> Result<Expr, ParserError> {
    let tokens = Tokenizer::new(&GenericDialect, text).tokenize_with_location()?;
    if tokens.iter().filter(|token| !matches!(token.token, Token::Whitespace(_))).count()
        > MOST_TOKENS
    {
        return Err(ParserError::ParserError(format!(
            "the predicate has more than {MOST_TOKENS} tokens"
        )));
    }
    let mut parser = Parser::new(&GenericDialect).with_tokens_with_locations(tokens);
    let predicate = parser.parse_expr()?;
    parser.expect_token(&Token::EOF).map(|_| predicate)
}

/// Whether it surely gives the same value each time, with no effect. Placeholders go by position,
/// so they must stay too.
fn is_stable(expr: &Expr) -> bool {
    unstable(expr).next().is_none()
}

fn is_never_null(expr: &Expr) -> bool {
    matches!(expr, Expr::Value(literal) if matches!(literal.value, Value::Number(..) | Value::Boolean(_)))
}

fn boolean(truth: bool) -> ValueWithSpan {
    Value::Boolean(truth).into()
}

fn integer(expr: &Expr) -> Option<i64> {
    let Expr::Value(ValueWithSpan { value: Value::Number(digits, _), .. }) = expr else {
        return None;
    };
    digits.parse().ok()
}

/// Division is left alone, because dialects disagree about it.
fn compute(a: i64, op: &Op, b: i64) -> Option<ValueWithSpan> {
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

fn opposite(op: &Op) -> Option<Op> {
    let pairs = [(Op::Eq, Op::NotEq), (Op::Lt, Op::GtEq), (Op::Gt, Op::LtEq)];
    pairs
        .into_iter()
        .flat_map(|(a, b)| [(a.clone(), b.clone()), (b, a)])
        .find(|(own, _)| own == op)
        .map(|(_, other)| other)
}

/// Whether a `NULL` operand makes the result `NULL`.
fn is_strict(op: &Op) -> bool {
    opposite(op).is_some() || matches!(op, Op::Plus | Op::Minus | Op::Multiply)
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

const NOT: u8 = 3;
const PREDICATE: u8 = 4;
const SIGN: u8 = 7;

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
fn operand_levels(op: &Op) -> (u8, u8) {
    match operator_tightness(op) {
        0 => (SIGN, SIGN),
        PREDICATE => (PREDICATE, PREDICATE),
        own => (own - 1, own),
    }
}

/// What is not known here counts as the loosest, and so always gets parentheses.
fn tightness(expr: &Expr) -> u8 {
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
        _ => 0,
    }
}
