//! Verdicts on confluence: for rules whose answers are known, and for seeded random ones against
//! rewriting with them in every order.
//!
//! `STREW_SEEDS=1000..2000` chooses other seeds.

mod blocks;
mod random;

use std::collections::{BTreeSet, HashMap};

use blocks::Block;
use fastrand::Rng;
use random::{Calls, Signature, arm, ground, scaled, seeds, splicing_arm};
use strew_compiler::interp::{Interpreter, Value};

const SORT: &str = "enum T {
    A, B, C, N(i64), F(Term<T>), P(Term<T>, Term<T>), Q(Vec<T>, Vec<T>), W(Opaque, Term<T>)
}";

fn verdict(beside: &str, arms: &str) -> String {
    Block::new(format!("{SORT} {beside} rule it {{ {arms} }}")).is_confluent("it")
}

#[test]
fn axioms_of_another_sort_make_no_difference() {
    for (arms, expected) in [
        // Klop's system: `A` leads to `B` and to `F(B)`, which never meet.
        ("P(x, x) => B, F(x) => P(x, F(x)), A => F(A)", "MAYBE"),
        ("F(x) where A = x => B, A => C", "NO"),
        ("P(x, x) => x", "YES"),
        ("F(x) where F(y) = x => y", "YES"),
    ] {
        let alone = verdict("", arms);
        assert!(alone.starts_with(expected), "{arms}: {alone}");
        for axioms in ["comm", "ac"] {
            let other = format!("enum U {{ Unit, #[strew({axioms})] Both(Term<U>, Term<U>) }}");
            assert_eq!(verdict(&other, arms), alone);
        }
    }
}

#[test]
fn a_condition_on_terms_is_read_exactly_or_refused() {
    let holder = "enum U { Item(T), #[strew(comm)] Both(Term<U>, Term<U>) }";
    for arms in [
        "Q(xs, ys) where [A] = [..xs, ..ys] => C, A => B",
        "Q(xs, ys) where [x, x] = [..xs, ..ys] => C, A => F(A)",
        "Q(xs, ys) where zs = [..xs, ..ys] where [A] = zs => C, A => B",
        "Q(xs, ys) where [x] = [..xs, ..ys] where A = x => C, A => B",
        "P(x, Q(xs, ys)) where [x] = [..xs, ..ys] => C, A => F(A)",
        "P(x, y) where Both(Item(A), _) = Both(Item(x), Item(y)) => C, A => B",
        "F(x) where Item(A) = Item(x) => C, A => B",
        "W(Opaque::Holding(x), x) => C, A => B",
        "P(x, W(Opaque::Holding(x), _)) => C, A => B",
        "W(Opaque::Holding((n, _) | (_, n)), _) => N(n.clone())",
    ] {
        let found = verdict(holder, arms);
        assert!(found.starts_with("MAYBE"), "{arms}: {found}");
    }
}

#[test]
fn rewriting_never_changes_the_length_of_a_list() {
    for arms in [
        "Q(xs, ys) where [first, ..] = [..xs, ..ys] => first, A => B",
        "Q(xs, ys) where zs = [..xs, ..ys] => F(F(C)), A => B",
    ] {
        assert_eq!(verdict("", arms), "YES", "{arms}");
    }
}

/// The most terms whose reducts are found, from one start.
const MOST_EXPLORED: usize = 24;
const LARGEST_TERM: usize = 16;

/// Some of the terms that the strategy `step` leads to.
struct Reducts {
    texts: Vec<String>,
    /// Where one step leads from each term. There is nothing for one that was not explored.
    edges: Vec<Option<Vec<usize>>>,
}

impl Reducts {
    fn of(block: &Block, start: Value) -> Reducts {
        let mut texts = vec![start.to_text(&block.program, false)];
        let mut numbers = HashMap::from([(texts[0].clone(), 0)]);
        let mut terms = vec![start];
        let mut edges = Vec::new();
        while let Some(term) = terms.get(edges.len()).cloned() {
            if edges.len() >= MOST_EXPLORED || term.size() > LARGEST_TERM {
                edges.push(None);
                continue;
            }
            let mut targets = Vec::new();
            let mut note = |_: &mut Interpreter<'_>, reduct: Value| {
                let text = reduct.to_text(&block.program, false);
                targets.push(*numbers.entry(text.clone()).or_insert_with(|| {
                    texts.push(text);
                    terms.push(reduct);
                    terms.len() - 1
                }));
                Ok(false)
            };
            Interpreter::new(&block.program, usize::MAX, usize::MAX)
                .results(block.id("step"), &[], &term, &mut note)
                .unwrap_or_else(|halt| panic!("{halt:?} in {}", block.source));
            edges.push(Some(targets));
        }
        Reducts { texts, edges }
    }

    /// All that a term leads to, if that is known.
    fn closure(&self, start: usize) -> Option<BTreeSet<usize>> {
        let mut reached = BTreeSet::from([start]);
        let mut pending = vec![start];
        while let Some(term) = pending.pop() {
            let targets = self.edges[term].as_ref()?;
            pending.extend(targets.iter().filter(|&&target| reached.insert(target)));
        }
        Some(reached)
    }

    /// Two terms that can never be brought together.
    fn fork(&self) -> Option<[&str; 2]> {
        let closures: Vec<(usize, BTreeSet<usize>)> =
            (0..self.edges.len()).filter_map(|term| Some((term, self.closure(term)?))).collect();
        closures.iter().find_map(|(first, reached)| {
            let (second, _) = closures.iter().find(|(_, other)| other.is_disjoint(reached))?;
            Some([&*self.texts[*first], &*self.texts[*second]])
        })
    }
}

#[test]
fn no_term_forks_under_a_rule_that_is_proved_confluent() {
    let mut proved = 0;
    let mut forked = 0;
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let signature = &Signature::new(rng, 3);
        let wanted = ["=>", " if ", " where ", " where ", "= [.."][rng.usize(..5)];
        let splicing = if rng.u8(..4) == 0 { splicing_arm(rng, signature) } else { None };
        let mut drawn = (0..200).map(|_| arm(rng, signature, Calls::Forbidden));
        let first = splicing.or_else(|| drawn.find(|arm| arm.contains(wanted)));
        let mut arms = Vec::from_iter(first);
        let others = rng.usize(usize::from(arms.is_empty())..=1);
        arms.extend((0..others).map(|_| arm(rng, signature, Calls::Forbidden)));
        // A constant that rewrites is what upsets a condition on terms.
        arms.extend(rng.choice(["A => B", "B => A", "A => F(A)", "B => F(A)"]).map(str::to_owned));
        let Ok(block) = Block::checked(format!(
            "{}rule it: T {{ {arms} }}\n#[nondet] rule any: T {{ {arms} }}\nstrategy step: T {{ anywhere(any) }}",
            signature.source,
            arms = arms.join(", ")
        )) else {
            continue;
        };
        let is_proved = block.is_confluent("it") == "YES";
        proved += usize::from(is_proved);
        // The others are searched only until it is plain that the search finds forks.
        for round in 0..if is_proved || forked < 10 { 40 } else { 0 } {
            let start = ground(rng, signature, 1 + round % 2);
            if let Some(ends) = Reducts::of(&block, block.term("it", &start)).fork() {
                assert!(!is_proved, "seed {seed}: {start} leads to {ends:?} in\n{}", block.source);
                forked += 1;
                break;
            }
        }
    }
    println!("{proved} proved");
    assert!(proved > scaled(40) && forked == 10, "{proved} proved, {forked} forked");
}
