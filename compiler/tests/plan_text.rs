//! What `strew plan` says of the planner's decisions.

use strew_compiler::diagnostics::Diagnostics;
use strew_compiler::{check_block, plan};
use strew_tools::excerpt::Excerpt;
use strew_tools::plan_text::plan_text;

const SORTS: &str = "
    enum Expr { Num(i64), Neg(Box<Expr>), Cast(Type, Box<Expr>) }
    enum Type { Int, Pointer(Box<Type>) }
    rule fold: Expr { Neg(Neg(x)) => x }
";

fn assert_says(items: &str, expected: &[&str]) {
    let program = check_block(&format!("{SORTS} {items}")).unwrap();
    let Ok(literal) = plan::literal(&program, &mut Diagnostics::default()) else {
        panic!("the block has no plan")
    };
    let text = plan_text(&program, &plan::optimise(&program, literal), &Excerpt::Whole);
    for sentence in expected {
        assert!(text.contains(sentence), "no \"{sentence}\" in:\n{text}");
    }
}

#[test]
fn a_fused_traversal_and_the_field_that_it_skips() {
    assert_says(
        "strategy simplify: Expr { innermost(fold) }",
        &[
            "`innermost(fold)` at `Expr` is fused: no guard reads what a right-hand side writes",
            "`all(innermost(fold))` at `Expr` skips `Cast.0`: no rule can apply in it",
            "entry simplify: Expr = n",
            ": Expr = rule fold [1]",
        ],
    );
}

#[test]
fn the_arms_that_stop_fusion() {
    assert_says(
        "rule count(n: &mut i64): Expr {
            Neg(Num(_)) => Num({ *n += 1; *n }),
            Neg(x) if *n > 3 => x,
        }
        strategy simplify(n: &mut i64): Expr { innermost(count(n)) }",
        &["`innermost(count(n))` at `Expr` is not fused: a clause of arm 2 of `count` may read \
           what the right-hand side of arm 1 of `count` writes"],
    );
}

#[test]
fn snapshots_resumption_and_fuel() {
    assert_says(
        "strategy twice: Expr { try(fold; fold) }
        strategy again: Expr { repeat(oncebu(fold)) }
        strategy spin: Expr { repeat(try(fold)) }",
        &[
            "`fold; fold` at `Expr` takes a snapshot",
            "`repeat(oncebu(fold))` at `Expr` resumes where it last fired",
            "at `Expr` pays fuel on each turn",
        ],
    );
}
