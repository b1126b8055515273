//! Programs nested 256 deep, a rule of 2,000 arms, and 20 fields of alternatives. See `../large.rs`.
//!
//! They are slow to build, so they need `STREW_THOROUGH=1`.
#![cfg(thorough)]

use strew::{Strategy, Term, rules};

include!(concat!(env!("OUT_DIR"), "/large.rs"));

fn chain(link: fn(Term<Chain>) -> Chain, length: usize) -> Chain {
    (0..length).fold(Chain::End(1), |rest, _| link(Term::new(rest)))
}

#[test]
fn deep_patterns_and_right_hand_sides() {
    assert_eq!(deep_sides().apply(chain(Chain::F, 256)), Ok(chain(Chain::G, 256)));
    assert!(deep_sides().apply(chain(Chain::F, 255)).is_err());
    assert_eq!(deep_alternatives().apply(chain(Chain::F, 256)), Ok(Chain::End(1)));
    assert_eq!(deep_negations().apply(chain(Chain::F, 2)), Ok(Chain::End(0)));
}

#[test]
fn deep_strategies() {
    assert_eq!(deep_calls().apply(chain(Chain::F, 300)), Ok(chain(Chain::F, 299)));
    assert_eq!(deep_sequences().apply(chain(Chain::F, 300)), Ok(chain(Chain::F, 44)));
}

#[test]
fn many_arms_have_small_frames() {
    let run = || {
        (0..2000)
            .all(|n| many_arms().apply(Chain::F(Term::new(Chain::End(n)))) == Ok(Chain::End(2 * n)))
    };
    assert!(std::thread::Builder::new().stack_size(64 << 10).spawn(run).unwrap().join().unwrap());
}

#[test]
fn wide_alternatives() {
    let row = |last| {
        let (a, b) = (Bit::A(1), Bit::B(2));
        Row::Bits(a, b, a, b, a, b, a, b, a, b, a, b, a, b, a, b, a, b, a, last)
    };
    assert_eq!(wide_tests().apply(row(Bit::B(0))), Ok(Row::Sum(0)));
    assert_eq!(wide_bindings().apply(row(Bit::B(2))), Ok(Row::Sum(30)));
    assert!(
        wide_tests().apply(row(Bit::C)).is_err() && wide_bindings().apply(row(Bit::C)).is_err()
    );
}
