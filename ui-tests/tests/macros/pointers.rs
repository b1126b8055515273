//! Users' own pointers that need no `with` parameter.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

use strew::{Outcome, Stop, Strategy, rules, strategy};

use crate::support::on_small_stack;

const DEPTH: usize = 100_000;

thread_local! {
    static MADE: Cell<usize> = const { Cell::new(0) };
}

fn counted<P>(pointer: P) -> P {
    MADE.set(MADE.get() + 1);
    pointer
}

/// The promises that every pointer with one owner keeps. Nothing here has a `Clone`.
macro_rules! owning {
    ($module:ident, $($parts:tt)*) => {
        mod $module {
            use super::*;

            #[derive(Debug, PartialEq)]
            pub struct Name(char);
            #[derive(Debug, PartialEq)]
            pub struct P<T>(Box<T>);

            rules! {
                ruleset Rules;
                pointer<T> P<T> -> T { new(node) => counted(P(Box::new(node))), $($parts)* }

                #[derive(Debug, PartialEq)]
                enum Expr { Num(i64), Var(char), Neg(P<Expr>), Mul(P<Expr>, P<Expr>), Sum(Vec<Expr>) }

                pub rule cancel { Neg(Neg(x)) => x }
                pub rule zero { Mul(_, Num(0)) => Num(0) }
                pub rule square { Sum([x]) => Mul(x, x) }
                pub rule one { Mul(x, x) => Num(1) }
                pub rule bump { Num(n) => Num(n + 1) }
                query numbers(Expr) -> i64 { Num(n) => n }
                fn depth(Expr) -> usize { Neg(x) => 1 + depth(x), _ => 0 }
            }

            fn p(node: Expr) -> P<Expr> {
                P(Box::new(node))
            }

            fn spine(leaf: Expr) -> Expr {
                (0..DEPTH).fold(leaf, |inner, _| Expr::Neg(p(inner)))
            }

            #[test]
            fn any_depth_is_walked_copied_compared_and_dropped() {
                on_small_stack(|| {
                    let deep = strategy!(use Rules; Expr: oncebu(bump)).apply(spine(Expr::Num(1))).unwrap();
                    assert_eq!(numbers(&deep).collect::<Vec<_>>(), [2]);
                    let doubled = square().apply(Expr::Sum(vec![deep])).unwrap();
                    assert_eq!(one().apply(doubled), Ok(Expr::Num(1)));
                    let product = Expr::Mul(p(spine(Expr::Var('x'))), p(Expr::Num(0)));
                    assert_eq!(zero().apply(product), Ok(Expr::Num(0)));
                    let inline = (0..DEPTH).fold(Expr::Num(1), |inner, _| Expr::Sum(vec![inner]));
                    let bumped = strategy!(use Rules; Expr: bottomup(try(bump))).apply(Expr::Neg(p(inline))).unwrap();
                    assert_eq!(numbers(&bumped).collect::<Vec<_>>(), [2]);
                    assert_eq!(zero().apply(Expr::Mul(p(bumped), p(Expr::Num(0)))), Ok(Expr::Num(0)));
                    assert_eq!(depth(spine(Expr::Num(0))), DEPTH);
                    for pass in [
                        &|term| strategy!(use Rules; Expr: innermost(cancel)).apply(term),
                        &|term| strategy!(use Rules; Expr: topdown(repeat(cancel))).apply(term),
                    ] as [&dyn Fn(Expr) -> Result<Expr, strew::Stopped<Expr, _>>; 2] {
                        assert_eq!(pass(spine(Expr::Var('x'))), Ok(Expr::Var('x')));
                    }
                });
            }

            #[test]
            fn what_is_left_alone_keeps_its_pointer() {
                let right = p(Expr::Neg(p(Expr::Var('y'))));
                let address: *const Expr = &*right.0;
                let mut term = Expr::Neg(p(Expr::Mul(p(Expr::Num(1)), right)));
                MADE.set(0);
                assert_eq!(strategy!(use Rules; Expr: innermost(zero)).apply_mut(&mut term), Ok(Outcome::Unchanged));
                assert_eq!(MADE.get(), 0);

                assert_eq!(strategy!(use Rules; Expr: bottomup(try(bump))).apply_mut(&mut term), Ok(Outcome::Changed));
                let Expr::Neg(product) = &term else { panic!() };
                let Expr::Mul(left, right) = &*product.0 else { panic!() };
                assert_eq!((&*left.0, &raw const *right.0), (&Expr::Num(2), address));
            }

            #[test]
            fn a_failure_leaves_the_term_untouched_and_a_panic_leaves_it_whole() {
                let pair = |left, right| Expr::Neg(p(Expr::Mul(p(Expr::Num(left)), p(Expr::Num(right)))));
                let mut term = pair(1, 5);
                assert_eq!(strategy!(use Rules; Expr: oncebu(bump); zero).apply_mut(&mut term), Err(Stop::Failed));
                assert_eq!(term, pair(1, 5));

                let pass = strategy!(use Rules; Expr: bottomup(try({ Num(n) => Num(10 / (5 - n)) })));
                assert!(catch_unwind(AssertUnwindSafe(|| pass.apply_mut(&mut term))).is_err());
                assert_eq!(term, pair(2, 5));
            }

            mod without_clone {
                use super::*;

                rules! {
                    pointer<T> P<T> -> T { new(node) => P(Box::new(node)), $($parts)* }
                    #[derive(Debug, PartialEq)]
                    enum Tree { Nil, Leaf(Name), Wrap(P<Tree>), Fork(P<Tree>, P<Tree>), Many(Vec<Tree>) }
                    strategy flip: Tree { bottomup(try({ Wrap(x) => x, Fork(a, b) => Fork(b, a) })) }
                }

                #[test]
                fn moves_need_none() {
                    let p = |node| P(Box::new(node));
                    let many = |first| p(Tree::Many(vec![first, Tree::Leaf(Name('b'))]));
                    let tree = Tree::Fork(many(Tree::Wrap(p(Tree::Leaf(Name('a'))))), p(Tree::Nil));
                    assert_eq!(flip().apply(tree), Ok(Tree::Fork(p(Tree::Nil), many(Tree::Leaf(Name('a'))))));
                }
            }
        }
    };
}

owning!(written_in_place, get(p) => &p.0, get_mut(p) => &mut p.0);
owning!(written_and_taken, get(p) => &p.0, get_mut(p) => &mut p.0, take(p) => *p.0);
owning!(only_taken, get(p) => &p.0, take(p) => *p.0);

mod with_no_plain_leaf {
    use super::*;

    #[derive(Clone, Debug, PartialEq)]
    struct Symbol(u32);
    #[derive(Debug, PartialEq)]
    struct P<T>(Box<T>);

    rules! {
        pointer<T> P<T> -> T { get(p) => &p.0, get_mut(p) => &mut p.0, new(node) => P(Box::new(node)) }
        #[derive(Debug, PartialEq)]
        struct Expr { kind: Kind, #[strew(meta)] id: Symbol }
        #[derive(Debug, PartialEq)]
        enum Kind { Var(Symbol), Paren(P<Expr>) }
        strategy strip: Expr { innermost({ Paren(x) => x }) }
        strategy first: Expr { { Paren(Paren(_)) => Var({ Symbol(0) }) } }
    }

    fn spine() -> Expr {
        let leaf = Expr { kind: Kind::Var(Symbol(7)), id: Symbol(1) };
        (0..DEPTH)
            .fold(leaf, |inner, _| Expr { kind: Kind::Paren(P(Box::new(inner))), id: Symbol(2) })
    }

    #[test]
    fn a_node_is_still_moved_out_at_any_depth() {
        on_small_stack(|| {
            assert_eq!(
                strip().apply(spine()),
                Ok(Expr { kind: Kind::Var(Symbol(7)), id: Symbol(1) })
            );
            assert_eq!(
                first().apply(spine()),
                Ok(Expr { kind: Kind::Var(Symbol(0)), id: Symbol(2) })
            );
        });
    }
}

mod shared {
    use super::*;

    /// It knows its size, which only a `new` after its children are final gets right.
    #[derive(Clone, Debug)]
    struct Sized(Rc<(Expr, u64)>);

    fn sized(node: Expr) -> Sized {
        let size = match &node {
            Expr::Num(_) => 1,
            Expr::Add(left, right) => left.0.1.saturating_add(right.0.1).saturating_add(1),
        };
        assert!(!matches!(node, Expr::Num(13)), "unlucky");
        counted(Sized(Rc::new((node, size))))
    }

    rules! {
        pointer Sized -> Expr { get(p) => &p.0.0, new(node) => sized(node) }
        #[derive(Clone, Debug)]
        enum Expr { Num(i64), Add(Sized, Sized) }

        strategy fold: Sized { innermost({ Add(Num(a), Num(b)) => Num(a + b) }) }
        strategy rename: Sized { bottomup(try({ Num(1) => Num(2) })) }
        rule grow { Add(x, y) => Add(x, Add(y, Num(13))) }
        fn chain(u8) -> Expr { 0 => Num(0), n => Add(Num(1), chain(n - 1)) }
    }

    fn tower(leaf: i64) -> Sized {
        (0..60).fold(sized(Expr::Num(leaf)), |below, _| sized(Expr::Add(below.clone(), below)))
    }

    #[test]
    fn a_shared_node_is_visited_once() {
        let idle = tower(0);
        MADE.set(0);
        assert!(Rc::ptr_eq(&rename().apply(idle.clone()).unwrap().0, &idle.0));
        assert_eq!(MADE.get(), 0);

        let ones = tower(1);
        MADE.set(0);
        let twos = rename().apply(ones.clone()).unwrap();
        assert_eq!(MADE.get(), 61);
        assert!(matches!(fold().apply(twos).unwrap().0.0, Expr::Num(sum) if sum == 1 << 61));
        assert!(matches!(fold().apply(ones).unwrap().0.0, Expr::Num(sum) if sum == 1 << 60));
    }

    #[test]
    fn new_gets_final_children() {
        assert_eq!(sized(chain(3)).0.1, 7);
    }

    #[test]
    fn a_panic_in_new_leaves_the_term_whole() {
        let mut term = Expr::Add(sized(Expr::Num(1)), sized(Expr::Num(2)));
        let before = format!("{term:?}");
        assert!(catch_unwind(AssertUnwindSafe(|| grow().apply_mut(&mut term))).is_err());
        assert_eq!(format!("{term:?}"), before);
    }
}

mod normalizing {
    use regex_syntax::hir::{Hir, HirKind};

    use super::*;

    fn rebuild(kind: HirKind) -> Hir {
        match kind {
            HirKind::Empty => Hir::empty(),
            HirKind::Literal(literal) => Hir::literal(literal.0),
            HirKind::Class(class) => Hir::class(class),
            HirKind::Look(look) => Hir::look(look),
            HirKind::Repetition(repetition) => Hir::repetition(repetition),
            HirKind::Capture(capture) => Hir::capture(capture),
            HirKind::Concat(parts) => Hir::concat(parts),
            HirKind::Alternation(parts) => Hir::alternation(parts),
        }
    }

    rules! {
        extern enum regex_syntax::hir::HirKind { Capture(Capture), Concat(Vec<Hir>), .. }
        extern struct regex_syntax::hir::Capture { index: u32, name: Option<Box<str>>, sub: Box<Hir> }
        #[normalizes]
        pointer Hir -> HirKind { get(hir) => hir.kind(), take(hir) => hir.into_kind(), new(kind) => rebuild(kind) }
        strategy ungroup: Hir { innermost({ HirKind::Capture(Capture { sub, .. }) => sub }) }
    }

    #[test]
    fn cached_properties_stay_right() {
        let parse = |text| regex_syntax::parse(text).unwrap();
        let result = ungroup().apply(parse("(x(y))z")).unwrap();
        assert_eq!(result, parse("xyz"));
        assert!(result.properties().is_literal());
    }

    /// Its `new` turns `Wrap(A)` into `B`, for which there is an arm.
    #[derive(Clone, Debug, PartialEq)]
    struct Smart(Rc<Word>);

    rules! {
        #[derive(Clone, Debug, PartialEq)]
        enum Word { A, B, C, Start, Wrap(Smart), Top(Smart) }
        #[normalizes]
        pointer Smart -> Word {
            get(p) => &p.0,
            new(word) => Smart(Rc::new(if matches!(&word, Word::Wrap(p) if *p.0 == Word::A) { Word::B } else { word })),
        }
        strategy finish: Word { innermost({ Start => Top(Wrap(A)), B => C }) }
    }

    #[test]
    fn what_new_makes_of_a_right_hand_side_is_rewritten_too() {
        assert_eq!(finish().apply(Word::Start), Ok(Word::Top(Smart(Rc::new(Word::C)))));
    }
}

mod random_terms {
    use std::collections::VecDeque;

    use proptest::strategy::{Strategy as _, ValueTree};
    use proptest::test_runner::TestRunner;

    use super::*;

    #[derive(Clone, Debug)]
    struct Shared<T>(Rc<T>);

    rules! {
        ruleset Rules;
        pointer<T> Shared<T> -> T { get(p) => &p.0, new(node) => Shared(Rc::new(node)) }
        #[derive(Clone, Debug)]
        #[strew(text)]
        enum Expr { Num(i64), Neg(Shared<Expr>), Sum(VecDeque<Expr>), Scaled(Box<[(u8, Expr)]>) }
        pub rule cancel { Neg(Neg(x)) => x }
    }

    #[test]
    fn are_made_and_read_back() {
        let terms = strew::terms!(use Rules; for Expr);
        let mut runner = TestRunner::deterministic();
        let texts: Vec<String> =
            (0..200).map(|_| terms.new_tree(&mut runner).unwrap().current().to_string()).collect();
        assert!(texts.iter().all(|text| text.parse::<Expr>().unwrap().to_string() == *text));
        assert!(
            ["Neg(Neg(", "Sum([Num", "Scaled([("]
                .iter()
                .all(|form| texts.iter().any(|text| text.contains(form)))
        );
    }
}
