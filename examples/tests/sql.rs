//! The SQL simplifier keeps the value of every predicate, and its volatile calls.

use fastrand::Rng;
use sqlparser::ast::{BinaryOperator as Op, Expr, UnaryOperator, Value};
use strew::Strategy;
use strew_examples::sql::{self, Parsed, simplify};

fn parse(text: &str) -> Option<Expr> {
    let Ok(Parsed::Predicate(predicate)) = sql::parse(text) else { return None };
    Some(*predicate)
}

fn simplified(text: &str) -> String {
    simplify().apply(parse(text).unwrap()).unwrap().to_string()
}

#[test]
fn known_answers() {
    for (input, expected) in [
        ("a > 2 * (3 - -1) AND TRUE", "a > 8"),
        (
            "NOT (a = 1 OR NOT (b IS NULL AND c BETWEEN 1 AND 2))",
            "a <> 1 AND b IS NULL AND c BETWEEN 1 AND 2",
        ),
        ("p AND (q AND (r AND s))", "p AND q AND r AND s"),
        ("p AND (q OR p)", "p"),
        ("(p OR q) AND r AND s AND q", "r AND s AND q"),
        ("(p OR q) AND NOT r", "(p OR q) AND NOT r"),
        ("a - (b - c) = (a * b) + c", "a - (b - c) = a * b + c"),
        ("a = NULL OR NULL IS NULL", "true"),
        ("a IN (1 + 1) AND (x || y) LIKE 'z'", "a IN (2) AND (x || y) LIKE 'z'"),
        ("(p OR q)", "p OR q"),
        ("(NOT (p AND q)) IS TRUE", "(NOT p OR NOT q) IS TRUE"),
        ("-(0 - 9223372036854775807 - 1) < 1", "-(-9223372036854775808) < 1"),
    ] {
        assert_eq!(simplified(input), expected);
    }
}

#[test]
fn what_two_valued_logic_would_allow_is_left_alone() {
    for text in ["p OR NOT p", "p AND NOT p", "a = a", "a * 0 = 0", "p AND NULL"] {
        assert_eq!(simplified(text), text);
    }
}

#[test]
fn volatile_calls_are_left_alone() {
    for text in [
        "random() < 1 AND random() < 1",
        "false AND random() < 1",
        "p AND (p OR random() < 1)",
        "a = ? OR a = ?",
    ] {
        assert_eq!(simplified(text), text);
    }
}

fn number(rng: &mut Rng, depth: usize) -> String {
    match rng.u8(..if depth == 0 { 10 } else { 16 }) {
        0 => "NULL".to_owned(),
        1 => "random()".to_owned(),
        2..=5 => rng.u8(..3).to_string(),
        6..=9 => rng.char('a'..='b').to_string(),
        10 => format!("-({})", number(rng, depth - 1)),
        _ => format!(
            "({} {} {})",
            number(rng, depth - 1),
            ["+", "-", "*"][rng.usize(..3)],
            number(rng, depth - 1)
        ),
    }
}

fn predicate(rng: &mut Rng, depth: usize) -> String {
    let not = ["", "NOT "][rng.usize(..2)];
    match rng.u8(..if depth == 0 { 9 } else { 24 }) {
        0 => ["TRUE", "FALSE", "NULL"][rng.usize(..3)].to_owned(),
        1..=4 => rng.char('p'..='r').to_string(),
        5 | 6 => format!(
            "{} {} {}",
            number(rng, 2),
            ["=", "<>", "<", "<=", ">", ">="][rng.usize(..6)],
            number(rng, 1)
        ),
        7 => format!("{} IS {not}NULL", number(rng, 1)),
        8 => format!("{} {not}BETWEEN {} AND {}", number(rng, 1), number(rng, 1), number(rng, 1)),
        9 => format!("({}) IS {not}NULL", predicate(rng, depth - 1)),
        10..=12 => format!("NOT ({})", predicate(rng, depth - 1)),
        _ => format!(
            "({}) {} ({})",
            predicate(rng, depth - 1),
            ["AND", "OR"][rng.usize(..2)],
            predicate(rng, depth - 1)
        ),
    }
}

/// Evaluates every operand, left to right, with booleans as 0 and 1. `calls` counts `random()`.
fn evaluate(expr: &Expr, row: &[Option<i64>; 26], calls: &mut i64) -> Option<i64> {
    let and = |a: Option<i64>, b: Option<i64>| {
        if a == Some(0) || b == Some(0) { Some(0) } else { a.and(b) }
    };
    let not = |a: Option<i64>| Some(1 - a?);
    let at_most = |a: Option<i64>, b: Option<i64>| Some(i64::from(a? <= b?));
    let mut part = |expr: &Expr| evaluate(expr, row, calls);
    match expr {
        Expr::Identifier(name) => row[usize::from(name.value.as_bytes()[0] - b'a')],
        Expr::Value(literal) => match &literal.value {
            Value::Number(digits, _) => digits.parse().ok(),
            Value::Boolean(truth) => Some(i64::from(*truth)),
            _ => None,
        },
        Expr::Nested(inner) => part(inner),
        Expr::IsNull(inner) => Some(part(inner).is_none().into()),
        Expr::IsNotNull(inner) => Some(part(inner).is_some().into()),
        Expr::UnaryOp { op: UnaryOperator::Not, expr } => not(part(expr)),
        Expr::UnaryOp { expr, .. } => Some(-part(expr)?),
        Expr::Between { expr, negated, low, high } => {
            let value = part(expr);
            let inside = and(at_most(part(low), value), at_most(value, part(high)));
            if *negated { not(inside) } else { inside }
        }
        Expr::BinaryOp { left, op, right } => match (part(left), op, part(right)) {
            (a, Op::And, b) => and(a, b),
            (a, Op::Or, b) => not(and(not(a), not(b))),
            (a, Op::Plus, b) => Some(a? + b?),
            (a, Op::Minus, b) => Some(a? - b?),
            (a, Op::Multiply, b) => Some(a? * b?),
            (a, Op::LtEq, b) => at_most(a, b),
            (a, Op::GtEq, b) => at_most(b, a),
            (a, Op::Gt, b) => not(at_most(a, b)),
            (a, Op::Lt, b) => not(at_most(b, a)),
            (a, op, b) => Some(i64::from((a? == b?) == (*op == Op::Eq))),
        },
        _ => {
            *calls += 1;
            Some(*calls % 3)
        }
    }
}

#[test]
fn random_predicates_keep_their_value() {
    let (mut rng, mut shortened) = (Rng::with_seed(1), 0);
    for _ in 0..2000 {
        let text = predicate(&mut rng, 4);
        let (before, after) = (parse(&text).unwrap(), parse(&simplified(&text)).unwrap());
        for _ in 0..12 {
            let row = [(); 26].map(|()| [None, Some(0), Some(1)][rng.usize(..3)]);
            let [before_run, after_run] = [&before, &after].map(|expr| {
                let mut calls = 0;
                (evaluate(expr, &row, &mut calls), calls)
            });
            assert_eq!(before_run, after_run, "{before} became {after}");
        }
        shortened += usize::from(after.to_string().len() < text.len() / 2);
    }
    assert!(shortened > 200, "{shortened}");
}
