//! Constructors that several sorts of an imported mirror have.

mod support;

use support::{failure, output};

fn file(items: &str, strategy: &str) -> String {
    format!(
        "rules! {{
            pub ruleset Tree;
            pub extern enum ast::Stmt {{ Select(Select), Grant(Right), Value(Expr) }}
            pub extern struct ast::Select {{ filter: Expr, limit: u8 }}
            pub extern enum ast::Right {{ Select {{ column: u8 }}, Null, Not(Box<Right>) }}
            pub extern enum ast::Expr {{ Value(u8), Null, Not(Box<Expr>) }}
        }}
        rules! {{ use Tree; {items} strategy s: Stmt {{ bottomup(try({strategy})) }} }}"
    )
}

#[test]
fn the_place_or_the_fields_tell_which_is_meant() {
    for (items, strategy, expected) in [
        ("rule r: Expr { Not(_) => Null }", "r", "Null"),
        ("", "{ Not(Value(_)) => Null }", "Null"),
        ("", "{ Select { filter: Not(x), limit } => Select { filter: x, limit } }", "Value(1)"),
        ("pattern No(x) = Not(x); rule r: Expr { No(x) => x }", "r", "Value(1)"),
        ("strategy r: Select { Select { filter: { Expr::Not(x) => x }, .. } }", "r", "Value(1)"),
    ] {
        let term = "Select(Select { filter: Not(Value(1)), limit: 2 })";
        let result = output("a.rs", file(items, strategy), &["run", "--strategy", "s", term]);
        assert_eq!(result, format!("Select(Select {{ filter: {expected}, limit: 2 }})\n"));
    }
}

#[test]
fn where_nothing_tells_it_is_an_error() {
    for (arm, choices) in [
        ("{ x @ Select { .. } => x }", "`Select::Select` or `Right::Select`"),
        ("{ Not(Null) => Null }", "`Right::Not` or `Expr::Not`"),
    ] {
        let error = failure("a.rs", file("", arm), &["expand"]);
        assert!(
            error.contains(&format!("several sorts have this constructor; write {choices}")),
            "{error}"
        );
    }
}
