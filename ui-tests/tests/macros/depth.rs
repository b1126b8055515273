//! Deep spines on a 2 MiB stack: a million deep with `STREW_THOROUGH=1`, which takes gigabytes.

use std::hash::{BuildHasher, RandomState};
use std::rc::Rc;
use std::sync::Arc;

use strew::{Outcome, Stop, Strategy, Term, rules, strategy};

use crate::support::on_small_stack;

const DEPTH: usize = if cfg!(thorough) { 1_000_000 } else { 100_000 };

macro_rules! spines {
    ($module:ident, $pointer:ident, $depth:expr) => {
        mod $module {
            use super::*;

            const DEPTH: usize = $depth;

            rules! {
                pub ruleset Deep;

                #[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
                #[strew(text)]
                pub enum Expr {
                    Num(i64),
                    Dbl($pointer<Expr>),
                    Add($pointer<Expr>, $pointer<Expr>),
                    Sub($pointer<Expr>, $pointer<Expr>),
                    Mul($pointer<Expr>, $pointer<Expr>),
                }

                pub rule bump { Num(7) => Num(8) }
                pub rule fold { Add(Num(a), Num(b)) => Num(a + b) }
                pub rule discard { Mul(_, Num(0)) => Num(0) }
                pub rule double { Dbl(x) => Add(x, x) }
                pub rule cancel { Sub(x, x) => Num(0) }
                query numbers(Expr) -> i64 { Num(n) => n }
            }

            /// A sum of ones, with a 7 at the bottom.
            pub fn spine(to_the_left: bool) -> Expr {
                (0..DEPTH).fold(Expr::Num(7), |below, _| {
                    let (below, one) = ($pointer::new(below), $pointer::new(Expr::Num(1)));
                    if to_the_left { Expr::Add(below, one) } else { Expr::Add(one, below) }
                })
            }

            /// Adds up the numbers, and drops the term where its own drop may not be safe.
            fn total(term: Expr) -> i64 {
                let total = numbers(&term).sum::<i64>() - DEPTH as i64;
                assert_eq!(discard().apply(Expr::Mul($pointer::new(term), $pointer::new(Expr::Num(0)))), Ok(Expr::Num(0)));
                total
            }

            #[test]
            fn traversals() {
                on_small_stack(|| {
                    let mut term = spine(true);
                    assert_eq!(strategy!(use Deep; Expr: topdown(try(double)); alltd(double)).apply_mut(&mut term), Ok(Outcome::Unchanged));
                    assert_eq!(strategy!(use Deep; Expr: somebu(double)).apply_mut(&mut term), Err(Stop::Failed));
                    assert_eq!(total(strategy!(use Deep; Expr: oncebu(bump)).apply(term).unwrap()), 8);
                    assert_eq!(strategy!(use Deep; Expr: innermost(fold)).apply(spine(false)), Ok(Expr::Num(DEPTH as i64 + 7)));
                });
            }

            #[test]
            fn snapshots() {
                on_small_stack(|| {
                    let failed = strategy!(use Deep; Expr: oncetd(bump); fail).apply(spine(false)).err().unwrap();
                    assert_eq!(total(strategy!(use Deep; Expr: oncetd(bump); not(double)).apply(failed.term).unwrap()), 8);
                });
            }

            #[test]
            fn copies_and_comparisons() {
                on_small_stack(|| {
                    let doubled = double().apply(Expr::Dbl($pointer::new(spine(true)))).unwrap();
                    assert_eq!(total(doubled), DEPTH as i64 + 14);
                    let difference = Expr::Sub($pointer::new(spine(false)), $pointer::new(spine(false)));
                    assert_eq!(cancel().apply(difference), Ok(Expr::Num(0)));
                });
            }
        }
    };
}

spines!(over_term, Term, super::DEPTH);
spines!(over_box, Box, super::DEPTH);
// These share all their code with the two above, and overflow long before this depth if unguarded.
spines!(over_rc, Rc, 100_000);
spines!(over_arc, Arc, 100_000);

#[test]
fn term_drops_compares_hashes_and_prints() {
    on_small_stack(|| {
        for to_the_left in [true, false] {
            let (a, b, hasher) =
                (over_term::spine(to_the_left), over_term::spine(to_the_left), RandomState::new());
            assert!(a == b && a.cmp(&b).is_eq());
            assert_eq!(hasher.hash_one(&a), hasher.hash_one(&b));
            assert_eq!(format!("{a:?}").len(), 6 + 13 * DEPTH);
        }
    });
}

#[test]
fn term_prints_indented() {
    on_small_stack(|| {
        let term = (0..600)
            .fold(over_term::Expr::Num(0), |below, _| over_term::Expr::Dbl(Term::new(below)));
        assert_eq!(format!("{term:#?}").lines().count(), 2 * 600 + 3);
    });
}

#[test]
fn text_is_written_and_read_and_refused() {
    on_small_stack(|| {
        let text = format!("{}Num(0){}", "Dbl(".repeat(DEPTH), ")".repeat(DEPTH));
        let term: over_box::Expr = text.parse().unwrap();
        assert!(term.to_string() == text);
        std::mem::forget(term);
        assert_eq!(
            format!("Add({text} oops").parse::<over_box::Expr>().err().unwrap().expected(),
            "`,`"
        );
    });
}

#[test]
fn repeat_is_a_loop() {
    rules! {
        #[derive(Debug, PartialEq)]
        enum Counter { At(u32, usize) }
        rule tick { At(n @ 1.., _) => At(n - 1, std::ptr::from_ref(&n).addr()) }
        strategy count_down: Counter { repeat(tick) }
        strategy normalise: Counter { innermost(tick) }
    }
    let places = |pass: &dyn Strategy<Counter, Error = _>| {
        [1, 1_000_000].map(|n| pass.apply(Counter::At(n, 0)).unwrap())
    };
    for [short, long] in [places(&count_down()), places(&normalise())] {
        assert_eq!(short, long);
    }
}
