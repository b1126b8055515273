//! `terms!`, and checking that a pass keeps a meaning.

use std::rc::Rc;

use proptest::test_runner::{TestError, TestRunner};
use strew::{Strategy, Term, rules, strategy, terms};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Op {
    Add,
    Mul,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Note;

rules! {
    ruleset Algebra;

    #[derive(Clone, Debug, PartialEq)]
    enum Expr {
        Binary(Term<Expr>, Op, Term<Expr>),
        Num(i64),
        Var(Rc<str>),
        Sum(Vec<Expr>),
        Let { binding: Box<Binding>, body: Rc<Expr>, #[strew(meta)] line: u32 },
    }
    #[derive(Clone, Debug, PartialEq)]
    struct Binding { name: String, value: Option<(Expr, [bool; 2])>, note: Note, delay: std::time::Duration }

    pub rule right {
        Binary(x, Op::Mul, Num(1)) => x,
        Binary(Binary(x, Op::Mul, y), Op::Add, Binary(x, Op::Mul, z)) => Binary(x, Op::Mul, Binary(y, Op::Add, z)),
        Sum([before @ .., Sum(inner), after @ ..]) => Sum([..before, ..inner, ..after]),
        Binary(Num(777), Op::Add, Num(n)) => Num(n.wrapping_add(777)),
        Binary(Var("zero"), Op::Mul, _) => Num(0),
    }
    pub rule wrong {
        Sum([x]) => x,
        'square: Binary(x, Op::Mul, x) => Binary(x, Op::Add, x),
    }
    /// Each step keeps the subterm's value, but for what is in scope.
    pub rule unbind { Binding { name, value: Some(_), note, delay } => Binding { name, value: None, note, delay } }
}

fn evaluate(term: &Expr, scope: &[(&str, i64)]) -> i64 {
    match term {
        Expr::Num(number) => *number,
        Expr::Var(name) if &**name == "zero" => 0,
        Expr::Var(name) => {
            scope.iter().rfind(|(own, _)| *own == &**name).map_or(5, |(_, value)| *value)
        }
        Expr::Binary(left, Op::Add, right) => {
            evaluate(left, scope).wrapping_add(evaluate(right, scope))
        }
        Expr::Binary(left, Op::Mul, right) => {
            evaluate(left, scope).wrapping_mul(evaluate(right, scope))
        }
        Expr::Sum(terms) => {
            terms.iter().map(|term| evaluate(term, scope)).fold(0, i64::wrapping_add)
        }
        Expr::Let { binding, body, .. } => {
            let bound = binding
                .value
                .iter()
                .map(|(value, _)| (binding.name.as_str(), evaluate(value, scope)));
            evaluate(body, &scope.iter().copied().chain(bound).collect::<Vec<_>>())
        }
    }
}

fn value(term: &Expr) -> i64 {
    evaluate(term, &[])
}

#[test]
fn the_terms_reach_every_arm() {
    let stats = terms!(use Algebra; for Expr)
        .cases(300)
        .check(strategy!(use Algebra; Expr: innermost(right)), value)
        .unwrap();
    assert!(stats.arms().count() == 5 && stats.arms().all(|arm| arm.firings > 10), "{stats}");
}

#[test]
fn a_wrong_arm_is_named_with_a_smallest_term() {
    let terms = terms!(use Algebra; for Expr);
    let found = terms
        .check(strategy!(use Algebra; Expr: bottomup(try(right <+ wrong))), value)
        .unwrap_err();
    assert_eq!(found.arm.unwrap().label, Some("square"), "{found}");
    assert!(
        matches!(&found.term, Expr::Binary(x, Op::Mul, y) if x == y && matches!(**x, Expr::Num(_) | Expr::Var(_))),
        "{found}"
    );
    assert!(
        found.to_string().contains("arm: Binary(x, Op::Mul, x) => Binary(x, Op::Add, x)"),
        "{found}"
    );

    let found = terms
        .check(strategy!(use Algebra; Expr: bottomup(try(right <+ unbind))), value)
        .unwrap_err();
    assert_eq!(found.arm.unwrap().rule, "unbind", "{found}");
}

#[test]
fn it_is_a_proptest_strategy() {
    let flatten = strategy!(use Algebra; Expr: oncetd({ Sum([_, _]) => Num(0) }));
    let outcome = TestRunner::deterministic().run(&terms!(use Algebra; for Expr), |term| {
        proptest::prop_assert!(flatten.apply(term).is_err());
        Ok(())
    });
    assert!(
        matches!(&outcome, Err(TestError::Fail(_, term)) if *term == Expr::Sum(vec![Expr::Num(0); 2])),
        "{outcome:?}"
    );
}

#[test]
fn an_operator_that_is_a_sort_is_made_though_no_pattern_names_it() {
    #[derive(Clone, Copy, Debug, PartialEq, strew::Sort)]
    enum Sign {
        Plus,
        Minus,
    }
    rules! {
        ruleset Signs;
        use Sign;
        #[derive(Clone, Debug, PartialEq)]
        enum Signed { One, Under(Sign, Box<Signed>) }
        rule strip { Under(_, inner) => inner }
    }
    fn is_positive(term: &Signed) -> bool {
        match term {
            Signed::One => true,
            Signed::Under(sign, inner) => is_positive(inner) == (*sign == Sign::Plus),
        }
    }
    let found = terms!(use Signs; for Signed).check(strip(), is_positive).unwrap_err();
    assert_eq!(found.term, Signed::Under(Sign::Minus, Box::new(Signed::One)));
}
