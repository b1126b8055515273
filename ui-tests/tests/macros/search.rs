//! Strategies with several results.

use std::collections::HashSet;
use std::convert::Infallible;
use std::fmt::Write;

use strew::{Outcome, Stats, Stop, Strategy, Term, rules, strategy};

use crate::support::{all, on_small_stack, run};

rules! {
    #![strew(allow(unused))]
    ruleset Terms;

    #[derive(Debug, Clone, PartialEq)]
    #[strew(text)]
    enum T { A, B, C, D, N(u64), F(Term<T>), G(Term<T>, Term<T>), Plus(Term<T>, u8), L(Vec<T>) }

    #[nondet] pub rule bc { A => B, A => C }
    #[nondet] pub rule confluent_not { A => B, A => C, G(x, x) => x }
    #[nondet] pub rule pick { L([.., x, ..]) => x }
    #[nondet] pub rule below(limit: u64) { N(n) if n < limit => N(n + 1), N(n) if n + 1 < limit => N(n + 2) }
    pub rule next { N(n) => N(n + 1) }
    pub rule is_c { C => C }
}

/// Examples 2.1, 3.2 and 3.6 of Cirstea, Kirchner, Liquori and Wack, "Rewrite strategies in the
/// rewriting calculus", 2003.
#[test]
fn the_examples_of_the_rewriting_calculus() {
    assert_eq!(
        all(strategy!(use Terms; T: dk({ x => Plus(x, 1) }, { x => Plus(x, 2) })), "A"),
        ["Plus(A, 1)", "Plus(A, 2)"]
    );
    assert_eq!(
        all(
            strategy!(#![strew(allow(unreachable))] use Terms; T: first({ x => Plus(x, 1) }, { x => Plus(x, 2) })),
            "A"
        ),
        ["Plus(A, 1)"]
    );
    assert_eq!(
        all(strategy!(use Terms; T: first({ B => Plus(B, 1) }, { A => Plus(A, 2) })), "A"),
        ["Plus(A, 2)"]
    );

    assert_eq!(
        all(strategy!(use Terms; T: dk({ A => B }, { A => C }, { A => D })), "A"),
        ["B", "C", "D"]
    );
    assert_eq!(
        all(
            strategy!(#![strew(allow(unreachable))] use Terms; T: first({ A => B }, { A => C }, { A => D })),
            "A"
        ),
        ["B"]
    );

    let expected = ["B", "G(B, C)", "G(C, B)", "C"];
    assert_eq!(all(strategy!(use Terms; T: repeat(oncebu(confluent_not))), "G(A, A)"), expected);
    assert_eq!(all(strategy!(use Terms; T: innermost(confluent_not)), "G(A, A)"), expected);
    assert_eq!(all(strategy!(use Terms; T: outermost(confluent_not)), "G(A, A)"), ["B", "C"]);
}

#[test]
fn each_form_gives_its_results_in_order() {
    assert_eq!(all(strategy!(use Terms; T: dk(bc, fail, id, bc)), "A"), ["B", "C", "A", "B", "C"]);
    assert_eq!(all(strategy!(use Terms; T: dc(fail, bc, id)), "A"), ["B", "C"]);
    assert_eq!(all(strategy!(use Terms; T: dc_one(fail, bc, id)), "A"), ["B"]);
    assert_eq!(
        all(strategy!(use Terms; T: all(bc)), "G(A, A)"),
        ["G(B, B)", "G(B, C)", "G(C, B)", "G(C, C)"]
    );
    assert_eq!(
        all(strategy!(use Terms; T: some(bc)), "L([D, A, D])"),
        ["L([D, B, D])", "L([D, C, D])"]
    );
    assert_eq!(
        all(strategy!(use Terms; T: one(bc)), "L([D, A, A])"),
        ["L([D, B, A])", "L([D, C, A])"]
    );
    assert_eq!(all(strategy!(use Terms; T: G(_, bc)), "G(A, A)"), ["G(A, B)", "G(A, C)"]);
    assert_eq!(
        all(strategy!(use Terms; T: anywhere({ F(x) => x })), "F(G(F(A), F(B)))"),
        ["G(F(A), F(B))", "F(G(A, F(B)))", "F(G(F(A), B))"]
    );
    assert_eq!(
        all(strategy!(use Terms; T: iterate(below(2))), "N(0)"),
        ["N(0)", "N(1)", "N(2)", "N(2)"]
    );
    assert_eq!(
        all(strategy!(use Terms; T: reachable(below(4))), "N(0)"),
        ["N(0)", "N(1)", "N(2)", "N(3)", "N(4)"]
    );
    assert_eq!(all(pick(), "L([A, B, A])"), ["A", "B", "A"]);
    assert_eq!(all(next(), "N(1)"), ["N(2)"]);
    assert_eq!(all(next(), "A"), [""; 0]);
}

#[test]
fn apply_goes_back_as_far_as_it_must() {
    assert_eq!(run(strategy!(use Terms; T: all(bc); G(is_c, is_c)), "G(A, A)"), "G(C, C)");
    assert_eq!(run(strategy!(use Terms; T: first_one(bc); is_c), "A"), "fails");
    assert_eq!(run(strategy!(use Terms; T: { F(x) where y @ C = bc.apply(x) => y }), "F(A)"), "C");
    assert_eq!(
        strategy!(use Terms; T: dk(bc, id); test(A)).apply_mut(&mut T::A),
        Ok(Outcome::Unchanged)
    );
}

#[test]
fn a_child_with_no_result_ends_a_traversal() {
    assert_eq!(all(strategy!(use Terms; T: G(iterate(next), bc)), "G(N(0), D)"), [""; 0]);
}

#[test]
fn results_are_lazy_and_take_no_memory_once_passed() {
    let counting = strategy!(use Terms; T: iterate(next));
    assert_eq!((&counting).results(T::N(0)).take(10).last(), Some(T::N(9)));
    let peak = |count| {
        allocation_counter::measure(|| assert!((&counting).results(T::N(0)).nth(count).is_some()))
            .bytes_max
    };
    assert_eq!(peak(100), peak(100_000));
}

#[test]
fn fuel_cuts_a_search_short() {
    let mut results = strategy!(use Terms; T: iterate(next)).fuel(3).results(T::N(0));
    assert_eq!(results.by_ref().count(), 4);
    let Some(Stop::OutOfFuel(fuel)) = results.cut_short() else { panic!("{results:?}") };
    assert_eq!(fuel.arms()[0].rule, "next");
    let stopped =
        strategy!(use Terms; T: try(iterate(id); fail)).fuel(100).apply(T::A).unwrap_err();
    assert!(matches!(stopped.reason, Stop::OutOfFuel(_)));
}

#[test]
fn a_search_sees_locals_and_parameters() {
    rules! {
        use Terms;
        #[nondet] rule logged(log: &mut dyn Write, seen: &mut HashSet<u64>) {
            L([.., N(n), ..]) if !seen.contains(&n) => N({ seen.insert(n); write!(log, "{n}").unwrap(); n }),
        }
    }
    let (mut log, mut seen) = (String::new(), HashSet::new());
    assert_eq!(
        logged(&mut log, &mut seen)
            .results("L([N(1), N(1), N(2), N(3)])".parse().unwrap())
            .take(2)
            .count(),
        2
    );
    assert_eq!(log, "12");

    let (limit, mut visits) = (3, 0);
    let walk = strategy!(use Terms; T: iterate(below(limit)); { N(n) if n == limit => N({ visits += 1; n }) });
    assert_eq!(all(walk, "N(0)"), ["N(3)"; 3]);
    assert_eq!(visits, 3);
}

#[test]
fn an_error_cuts_a_search_short() {
    rules! {
        #![strew(error = std::num::TryFromIntError)]
        use Terms;
        rule narrow { N(n) => Plus(A, n.try_into()?) }
        strategy narrowed: T { iterate(next); narrow }
    }
    let mut results = narrowed().results(T::N(250));
    assert_eq!(results.by_ref().count(), 6);
    assert!(matches!(results.cut_short(), Some(Stop::Error(_))));
}

#[test]
fn a_search_works_at_any_depth() {
    rules! {
        #[derive(Debug)]
        enum Spine { A, B, C, F(Box<Spine>) }
        #[nondet] rule bc { A => B, A => C }
        rule unwrap { F(x) => x }
        strategy everywhere: Spine { anywhere(bc); repeat(unwrap) }
        strategy upwards: Spine { bottomup(try(bc)); repeat(unwrap) }
        strategy first_of_many: Spine { anywhere(bc); repeat(unwrap); C }
    }
    on_small_stack(|| {
        let spine = || (0..100_000).fold(Spine::A, |inner, _| Spine::F(Box::new(inner)));
        assert_eq!(format!("{:?}", everywhere().results(spine()).collect::<Vec<_>>()), "[B, C]");
        assert_eq!(format!("{:?}", upwards().results(spine()).next()), "Some(B)");
        assert!(matches!(first_of_many().apply(spine()), Ok(Spine::C)));
    });
}

#[test]
fn generic_and_several_sorts_search_too() {
    rules! {
        #[derive(Debug, PartialEq)]
        enum Tree<'a, V> { Leaf(V), Name(&'a str), Fork(Vec<Tree<'a, V>>) }
        #[derive(Debug, PartialEq)]
        enum Coin { Heads, Tails }
        #[nondet] rule child { Fork([.., x, ..]) => x, Heads => Tails, Heads => Heads }
        strategy subtrees: Tree | Coin { reachable(child) }
    }
    let tree = Tree::Fork(vec![Tree::Leaf(1), Tree::Name("a"), Tree::Leaf(1)]);
    assert_eq!(
        subtrees().results(tree).skip(1).collect::<Vec<_>>(),
        [Tree::Leaf(1), Tree::Name("a")]
    );
    assert_eq!(
        subtrees::<u8>().results(Coin::Heads).collect::<Vec<_>>(),
        [Coin::Heads, Coin::Tails]
    );
}

#[test]
fn what_other_rules_build_is_normalised() {
    rules! {
        #[derive(Debug, Clone)]
        #[strew(text)]
        enum Nat { Z, S(Term<Nat>), Sum(Term<Nat>, Term<Nat>) }
        #[normalize] rule add { Sum(Z, n) => n, Sum(S(m), n) => S(Sum(m, n)) }
        #[nondet] rule grow { n => Sum(n, n), n => Sum(n, S(Z)) }
        rule is_one { n where Sum(n, n) == S(S(Z)) => n }
        strategy inline: Nat { { n => Sum(S(Z), n) } }
    }
    assert_eq!(all(grow(), "S(S(Z))"), ["S(S(S(S(Z))))", "S(S(S(Z)))"]);
    assert_eq!([run(is_one(), "S(Z)"), run(is_one(), "Z")], ["S(Z)", "fails"]);
    assert_eq!(run(inline(), "Z"), "S(Z)");
    assert_eq!(run(add(), "Sum(S(Z), Z)"), "S(Sum(Z, Z))");
}

#[test]
fn results_drop_a_deep_input_that_they_do_not_give_back() {
    rules! {
        ruleset Chains;
        enum Chain { End, Link(Box<Chain>) }
        enum Flag { Up, Down }
        #[nondet] pub rule cut { Link(_) => End, Link(Link(_)) => End }
        rule close { End => End }
        #[backend(trs)] rule encoded { End => End }
        rule either: Chain | Flag { End => End, Up => Down }
    }
    fn chain() -> Chain {
        (0..100_000).fold(Chain::End, |inner, _| Chain::Link(Box::new(inner)))
    }
    fn count(strategy: impl Strategy<Chain>) -> usize {
        drop((&strategy).results(chain()));
        drop((&strategy).fuel(9).observe(&mut Stats::new()).results(chain()));
        strategy.results(chain()).count()
    }
    on_small_stack(|| {
        let is_on = true;
        assert_eq!(count(cut()), 2);
        assert_eq!(count(strategy!(use Chains; Chain: cut; { End if is_on => End })), 2);
        assert_eq!(count(strategy!(use Chains; Chain: { End if is_on => End })), 0);
        assert_eq!([count(close()), count(encoded()), count(either())], [0; 3]);
        assert!(matches!(either().apply(Flag::Up), Ok(Flag::Down)));
    });
}

/// The results from `N(0)`, with a whole other search and an `apply` after each.
fn interleaved(strategy: impl Strategy<T, Error = Infallible>) -> Vec<T> {
    let expected: Vec<T> = (&strategy).results(T::N(0)).collect();
    let again = |_: &T| {
        assert_eq!((&strategy).results(T::N(0)).collect::<Vec<T>>(), expected);
        assert_eq!(strategy.apply(T::N(0)).ok().as_ref(), expected.first());
    };
    (&strategy).results(T::N(0)).inspect(again).collect()
}

#[test]
fn a_search_over_locals_runs_again_while_its_results_are_taken() {
    let limits = [1, 2];
    let both = [T::N(1), T::N(2)];
    assert_eq!(interleaved(strategy!(use Terms; T: below(limits[0] + 1))), both);
    assert_eq!(interleaved(strategy!(use Terms; T: below(limits.len() as u64); id)), both);

    let mut seen = Vec::new();
    let noting = strategy!(use Terms; T: below(limits[1]); { N(n) => N({ seen.push(n); n }) });
    assert_eq!(interleaved(noting), both);
    assert_eq!(seen, [1, 2, 1, 1, 2, 1, 2, 1, 2, 1]);
}

#[test]
fn the_arguments_of_a_whole_search_may_change_locals() {
    let mut limits = vec![2, 1];
    let stepping = strategy!(use Terms; T: below(limits.pop().unwrap()));
    assert_eq!(all(&stepping, "N(0)"), ["N(1)"]);
    assert_eq!(all(&stepping, "N(0)"), ["N(1)", "N(2)"]);
}
