//! `sqlparser`: hundreds of plain enums and structs, which share their variants' names.

use std::ops::ControlFlow;

use sqlparser::ast::{
    BinaryOperator, Expr, SetExpr, Statement, visit_expressions, visit_expressions_mut,
};
use sqlparser::dialect::GenericDialect;
use sqlparser::parser::Parser;
use strew::{Strategy, rules};

mirror!("sql");

rules! {
    use mirror::Mirror;

    query expressions(Statement) -> &Expr { x @ !Expr::Wildcard(_) => x }
    rule forget: Expr { IsTrue(_) => Tuple([]) }
}

pub use mirror::Mirror as Sql;

// The manual shows this block.
strew::rules! {
    use crate::sql::Sql;

    pattern Null = Expr::Value(ValueWithSpan { value: Value::Null, .. });
    rule null_test: Expr {
        BinaryOp { left, op: Eq, right: Null } => IsNull(left),
        BinaryOp { left, op: NotEq, right: Null } => IsNotNull(left),
    }
    pub strategy repair: Statement { bottomup(try(null_test)) }
}

fn statements() -> Vec<Statement> {
    let script = "
        WITH RECURSIVE c (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c WHERE n < 9)
        SELECT DISTINCT ON (a < 1) sum(a) FILTER (WHERE a < 2) OVER (PARTITION BY b < 3 ORDER BY c < 4
            ROWS 1 + 1 PRECEDING), CASE a WHEN b < 5 THEN ARRAY[1 < 2] ELSE (SELECT d < 6) END
        FROM t JOIN u ON t.a < u.a, UNNEST(ARRAY[a < 7]), LATERAL (VALUES (a < 8)) AS v
        WHERE a IN (SELECT b < 1 FROM u) GROUP BY ROLLUP (a < 2) HAVING b < 3 LIMIT 1 + 2 OFFSET 3;
        INSERT INTO t VALUES (a < 1) ON CONFLICT (a) DO UPDATE SET b = c < 2 RETURNING a < 3;
        UPDATE t SET a = b < 1 FROM u WHERE c < 2;
        DELETE FROM t USING u WHERE a < 1;
        MERGE INTO t USING u ON a < 1 WHEN MATCHED AND b < 2 THEN UPDATE SET c = d < 3;
        CREATE TABLE t (a INT DEFAULT (1 < 2) CHECK (a < 3), b INT GENERATED ALWAYS AS (a < 4) STORED);
        ALTER TABLE t ADD CONSTRAINT c CHECK (a < 1), ALTER COLUMN b SET DEFAULT 1 < 2;
        CREATE INDEX i ON t ((a < 1)) WHERE b < 2;
        CREATE POLICY p ON t USING (a < 1) WITH CHECK (b < 2);
        PREPARE p AS SELECT a < 1;
        EXPLAIN CREATE VIEW v AS SELECT a < 1;
        CALL f(a < 1, b => c < 2);
        ASSERT a < 1";
    Parser::parse_sql(&GenericDialect, &script.replace(" < ", " = NULL OR 0 < ")).unwrap()
}

#[test]
fn a_query_reaches_what_the_crates_visitor_does() {
    assert_eq!(WARNINGS, "");
    for statement in statements() {
        let mut visited: Vec<*const Expr> = Vec::new();
        let _ = visit_expressions(&statement, |expr| {
            visited.push(expr);
            ControlFlow::<()>::Continue(())
        });
        visited.sort();
        assert!(!visited.is_empty());
        assert_eq!(crate::addresses(expressions(&statement)), visited, "{statement}");
    }
}

#[test]
fn a_traversal_rewrites_what_the_crates_visitor_does() {
    for statement in statements() {
        let mut expected = statement.clone();
        let _ = visit_expressions_mut(&mut expected, |expr| {
            if let Expr::BinaryOp { left, op: BinaryOperator::Eq, right } = expr
                && right.to_string() == "NULL"
            {
                *expr = Expr::IsNull(left.clone());
            }
            ControlFlow::<()>::Continue(())
        });
        assert_ne!(statement, expected);
        assert_eq!(repair().apply(statement), Ok(expected));
    }
}

#[test]
fn a_deep_tree_is_walked_and_dropped_on_a_small_stack() {
    let template = Parser::parse_sql(&GenericDialect, "SELECT 1").unwrap();
    let Statement::Query(template) = &template[0] else { unreachable!() };
    let mut deep = Expr::Tuple(Vec::new());
    for _ in 0..10_000 {
        let mut query = template.clone();
        let SetExpr::Select(select) = &mut *query.body else { unreachable!() };
        select.selection = Some(Expr::IsTrue(Box::new(deep)));
        deep = Expr::Subquery(query);
    }
    let statement = Statement::Assert { condition: Expr::IsTrue(Box::new(deep)), message: None };
    assert_eq!(expressions(&statement).count(), 30_002);
    let Ok(Statement::Assert { condition, .. }) = repair().apply(statement) else { unreachable!() };
    assert_eq!(forget().apply(condition), Ok(Expr::Tuple(Vec::new())));
}

#[test]
fn the_manual_shows_the_block_that_is_tested() {
    let (_, from_block) =
        include_str!("../../../docs/mirrors.md").split_once("rust,ignore").unwrap();
    assert!(include_str!("sql.rs").contains(from_block.split("```").next().unwrap()));
}
