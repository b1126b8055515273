//! `#[terminates]`, `#[confluent]` and `#[total]` where they hold.

use strew::{Stats, Strategy, Term, Trace, rules};

rules! {
    #[derive(Debug, Clone, PartialEq)]
    #[strew(text)]
    enum Nat { Z, S(Term<Nat>), Add(Term<Nat>, Term<Nat>) }
    #[derive(Debug, Clone, PartialEq)]
    enum Sums { All(Vec<Nat>) }

    #[terminates]
    #[confluent]
    rule add { Add(Z, n) => n, Add(S(m), n) => S(Add(m, n)) }

    #[terminates]
    fn double(Nat) -> Nat { S(n) => S(S(double(n))), other => other }

    #[terminates]
    #[total]
    strategy evaluate: Nat | Sums { innermost(add) }

    #[terminates]
    #[total]
    #[backend(trs)]
    strategy encoded: Nat { outermost(add) }

    /// Each choice may fail, but between them they take every term.
    #[total]
    strategy halves(count: &mut usize): Nat { { Z => Z } <+ { S(n) => { *count += 1; n.clone() } } <+ { Add(n, _) => double(n) } }
}

fn term(text: &str) -> Nat {
    text.parse().unwrap()
}

#[test]
fn a_total_strategy_gives_its_term_directly() {
    assert_eq!(evaluate().run(term("Add(S(Z), S(Z))")), term("S(S(Z))"));
    assert_eq!(encoded().run(term("Add(S(Z), S(Z))")), term("S(S(Z))"));
    assert_eq!(evaluate().run(Sums::All(vec![term("Add(Z, Z)")])), Sums::All(vec![Nat::Z]));
    let mut count = 0;
    assert_eq!(halves(&mut count).run(term("S(Z)")), Nat::Z);
    assert_eq!(count, 1);
    assert!(evaluate().fuel(1).apply(term("Add(S(Z), Z)")).is_err());
}

#[test]
fn it_is_still_total_when_observed_or_borrowed() {
    let (mut stats, mut trace) = (Stats::new(), Trace::new());
    let observed = evaluate().observe(&mut stats).observe(&mut trace);
    assert_eq!(observed.run(term("Add(S(Z), Z)")), term("S(Z)"));
    assert_eq!(trace.steps().count(), 2);

    let mut count = 0;
    let counting = halves(&mut count);
    assert_eq!((&counting).observe(&mut stats).run(term("S(Z)")), Nat::Z);
    assert_eq!(Strategy::run(&&counting, term("S(S(Z))")), term("S(Z)"));
    drop(counting);
    assert_eq!(count, 2);
}
