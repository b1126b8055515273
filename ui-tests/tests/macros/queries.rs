//! `query`.

use std::cell::Cell;

use strew::{Term, rules};

thread_local!(static TRIED: Cell<usize> = const { Cell::new(0) });

rules! {
    #[derive(Debug, Clone, PartialEq)]
    #[strew(text)]
    enum Expr { Num(i64), Var(String), Add(Term<Expr>, Term<Expr>), Block(Vec<Stmt>) }
    #[derive(Debug, Clone, PartialEq)]
    enum Stmt { Set(String, Option<Expr>) }

    rule fold { Add(Num(a), Num(b)) => Num(a + b) }

    query names(Expr) -> String { Var(n) => n.clone(), Set(n, _) => format!("{n}=") }
    query borrowed(Expr) -> &str { Var(n) => n }
    query operands(Expr) -> &Expr { Add(x, _) => x }
    query swapped(Expr) -> Expr { Add(x, y) => Add(y, x) }
    query constants(Expr) -> i64 { x @ Add(..) where Num(n) = innermost(fold).apply(x) => n }
    query counted(Expr) -> i64 { Num(n) if { TRIED.set(TRIED.get() + 1); true } => n }
}

fn sample() -> Expr {
    r#"Add(Add(Var("a"), Block([Set("b", Some(Var("c"))), Set("d", None)])), Add(Add(Num(1), Num(2)), Num(3)))"#.parse().unwrap()
}

#[test]
fn matches_come_in_preorder_across_sorts() {
    assert_eq!(names(&sample()).collect::<Vec<String>>(), ["a", "b=", "c", "d="]);
    assert_eq!(constants(&sample()).collect::<Vec<i64>>(), [6, 3]);
}

#[test]
fn results_may_borrow_or_be_built() {
    let sample = sample();
    assert_eq!(borrowed(&sample).collect::<Vec<&str>>(), ["a", "c"]);
    assert_eq!(operands(&sample).last(), Some(&Expr::Num(1)));
    assert_eq!(swapped(&sample).last().unwrap().to_string(), "Add(Num(2), Num(1))");
}

#[test]
fn a_query_is_lazy() {
    assert_eq!((counted(&sample()).next(), TRIED.get()), (Some(1), 1));
}

mod whole_nodes {
    strew::rules! {
        pub struct Expr { kind: Kind, #[strew(meta)] line: u32 }
        pub enum Kind { Lit(u8), Not(Box<Expr>) }
        pub struct Body { items: Vec<Expr> }

        query lines(Expr) -> u32 { node @ Not(_) => node.line, _ => 0 }
        query lines_below(Body) -> u32 { node @ Lit(_) => node.line }
        query nodes_below(Body) -> &Expr { node @ Not(_) => node }
        query kinds_below(Body) -> &Kind { kind @ Lit(_) => kind }
    }

    #[test]
    fn a_query_binds_the_node_where_a_rule_does() {
        let term =
            Expr { kind: Kind::Not(Box::new(Expr { kind: Kind::Lit(1), line: 5 })), line: 4 };
        assert_eq!(lines(&term).collect::<Vec<_>>(), [4, 0]);
        let body = Body { items: vec![term] };
        assert_eq!(lines_below(&body).collect::<Vec<_>>(), [5]);
        assert_eq!(nodes_below(&body).map(|node| node.line).collect::<Vec<_>>(), [4]);
        assert!(matches!(kinds_below(&body).collect::<Vec<_>>()[..], [Kind::Lit(1)]));
    }
}
