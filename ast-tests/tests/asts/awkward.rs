//! The crate in `../../awkward`.

use awkward::{Binary, Body, Expr, Kind, P, Product, Program, Statement, Sum, pattern, spanned};
use strew::{Strategy, rules};

mirror!("awkward");

rules! {
    use mirror::Mirror;

    rule tidy: Expr { Paren(x) | Tuple([x]) | Call([x]) | Range([x, x @ Num(0)]) => x }
    rule same: Statement {
        Let { r#type: Some(Unsigned), pattern: PatternKind::Any, value } => Let { r#type: { Default::default() }, pattern: Any, value },
    }
    strategy pass: Program { innermost(tidy <+ same) }
    query numbers(Program) -> u32 { Num(n) => n }
}

/// A program with `value` at every place that a traversal can reach.
#[allow(deprecated)]
fn program(value: impl Fn() -> Expr) -> Program {
    let boxed = || Box::new(value());
    let bind = |pattern| Statement::Let {
        r#type: Some(Kind::Signed),
        pattern,
        value: spanned(value(), 7),
    };
    let expressions = [
        Expr::Binary(Binary::Add(Sum { left: boxed(), right: boxed() })),
        Expr::Binary(Binary::Mul(Product { left: boxed(), right: boxed() })),
        Expr::Tuple([value(), value()].into()),
        Expr::Call([boxed(), boxed()].into()),
        Expr::Record([("key".to_owned(), value())].into()),
        Expr::Range(Box::new([value(), value()])),
        Expr::Array([value()].into()),
        Expr::Queue([value()].into()),
        Expr::Scope(Some(awkward::Scope::of('x', value()))),
        Expr::ByPlace([(Default::default(), value())].into()),
        Expr::Shared((boxed(), None)),
    ];
    let statements = vec![
        bind(pattern::Kind::Equal(value())),
        bind(pattern::Kind::Default(pattern::Default(value()))),
        Statement::Loop(Body::new(expressions.map(Statement::print).into())),
        Statement::Old(value()),
        Statement::guarded(value(), None),
    ];
    Program { note: String::new(), line: 1, version: 2, statements }
}

#[test]
fn every_place_is_reached() {
    let wrapped = || {
        Expr::Paren(P::new(Expr::Tuple([Expr::Call(vec![Box::new(Expr::Num(1))].into())].into())))
    };
    assert_eq!(numbers(&program(wrapped)).count(), 22);
    assert_eq!(pass().apply(program(wrapped)), Ok(program(|| Expr::Num(1))));
}

#[test]
fn each_place_that_is_not_reached_is_named() {
    let places: Vec<&str> = WARNINGS.lines().map(|line| line.split('`').nth(1).unwrap()).collect();
    assert_eq!(places, ["Guarded.closed", "Expr::Sealed.0", "Expr::Shared.0"], "{WARNINGS}");
}
