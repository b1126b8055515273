//! The theorems on evaluation orders, for the interpreter on random systems. Terms are rewritten here
//! by the definitions, with nothing of the compiler but its plain terms.

mod systems;

use std::collections::{BTreeSet, VecDeque};

use fastrand::Rng;
use strew_compiler::interp::Interpreter;
use strew_compiler::trs::classes::{is_left_incompatible, is_prefix};
use strew_compiler::trs::{Bindings, System, Term, are_compatible};
use strew_tools::classes::{Classes, is_transitive};
use strew_tools::formats::classic;
use systems::{Block, contract, ground, random_system, reducts, text};

const STEPS: usize = 60;

fn classes(system: &System) -> Classes {
    Classes::of(&system.rules.iter().map(|rule| rule.left.clone()).collect::<Vec<_>>())
}

fn orthogonal_systems(
    count: usize,
    wanted: impl Fn(&Classes) -> bool,
) -> impl Iterator<Item = (System, Rng)> {
    let all = (0..).map(Rng::with_seed).map(|mut rng| (random_system(&mut rng, true), rng));
    all.filter(move |(system, _)| classes(system).orthogonal && wanted(&classes(system)))
        .take(count)
}

fn is_redex(system: &System, term: &Term) -> bool {
    contract(system, term).is_some()
}

fn breadth_first(system: &System, start: &Term) -> Option<Term> {
    let (mut seen, mut queue) = (BTreeSet::new(), VecDeque::from([start.clone()]));
    while let Some(term) = queue.pop_front().filter(|_| seen.len() < 150) {
        let next = reducts(system, &term);
        if next.is_empty() {
            return Some(term);
        }
        queue.extend(
            next.into_iter().filter(|next| next.size() < 25 && seen.insert(text(system, next))),
        );
    }
    None
}

#[test]
fn lazy_finds_each_normal_form_and_contracts_only_needed_redexes() {
    let (mut found, mut avoided) = (0, 0);
    for (system, mut rng) in orthogonal_systems(150, |classes| classes.left_incompatible) {
        let block = Block::new(
            &system,
            "strategy s: T { lazy(r) } strategy value: T { innermost(r) } strategy other: T { parallel_outermost(r) }",
        );
        for term in (0..8).map(|_| ground(&system, &mut rng, 3)) {
            let Some(normal) = breadth_first(&system, &term) else { continue };
            let (result, redexes) = block
                .run("s", &term, 100_000)
                .unwrap_or_else(|| panic!("{} in {}", text(&system, &term), block.source));
            assert_eq!(result, Some(text(&system, &normal)), "{}", block.source);
            found += usize::from(!redexes.is_empty());
            avoided += usize::from(block.run("value", &term, 2000).is_none());
            // A redex is needed if the term has no normal form with one that never ends in its place.
            let places = term
                .positions()
                .filter(|(_, redex)| redexes.first() == Some(&text(&system, redex)));
            let endless = |(path, _): (Vec<usize>, &Term)| {
                block.run("other", &term.replaced(&path, systems::endless(&system)), 2000).is_none()
            };
            assert!(
                redexes.is_empty() || places.into_iter().any(endless),
                "{} in {}",
                text(&system, &term),
                block.source
            );
        }
    }
    assert!(found > 100 && avoided > 10, "{found} and {avoided}");
}

/// One round of a strategy that contracts the outermost, or innermost, redexes: the leftmost or all.
fn round(system: &System, term: &Term, outermost: bool, mut left: usize) -> Term {
    let redexes: Vec<(Vec<usize>, &Term)> =
        term.positions().filter(|(_, term)| is_redex(system, term)).collect();
    let mut result = term.clone();
    for (path, redex) in &redexes {
        let is_hidden = |(other, _): &(Vec<usize>, &Term)| {
            other != path
                && if outermost { path.starts_with(other) } else { other.starts_with(path) }
        };
        if left > 0 && !redexes.iter().any(is_hidden) {
            (result, left) = (result.replaced(path, contract(system, redex).unwrap()), left - 1);
        }
    }
    result
}

fn develop(system: &System, term: &Term) -> Term {
    for rule in &system.rules {
        let mut bound = Bindings::new();
        if rule.left.matches(term, &mut bound) {
            return rule.right.substitute(&|variable| Some(develop(system, &bound[&variable])));
        }
    }
    Term::apply(
        term.symbol().unwrap(),
        term.arguments().iter().map(|argument| develop(system, argument)).collect(),
    )
}

#[test]
fn the_library_has_the_lectures_strategies() {
    type Round = fn(&System, &Term) -> Term;
    let strategies: [(&str, Round); 5] = [
        ("innermost", |system, term| round(system, term, false, 1)),
        ("outermost", |system, term| round(system, term, true, 1)),
        ("parallel_innermost", |system, term| round(system, term, false, usize::MAX)),
        ("parallel_outermost", |system, term| round(system, term, true, usize::MAX)),
        ("maximal", develop),
    ];
    let mut compared = 0;
    // Without confluence, the normal form tells which redexes were chosen.
    for (system, mut rng) in
        (0..160).map(Rng::with_seed).map(|mut rng| (random_system(&mut rng, false), rng))
    {
        let block = Block::new(
            &system,
            &strategies.map(|(name, _)| format!("strategy by_{name}: T {{ {name}(r) }}")).concat(),
        );
        for start in (0..4).map(|_| ground(&system, &mut rng, 3)) {
            for (name, round) in strategies {
                let rounds = std::iter::successors(Some(start.clone()), |term| {
                    (term.size() < 40).then(|| round(&system, term))
                });
                let Some(normal) = rounds.take(20).find(|term| reducts(&system, term).is_empty())
                else {
                    continue;
                };
                let (result, _) = block.run(&format!("by_{name}"), &start, 100_000).unwrap();
                assert_eq!(
                    result,
                    Some(text(&system, &normal)),
                    "{name} on {} in {}",
                    text(&system, &start),
                    block.source
                );
                compared += usize::from(normal != start);
            }
        }
    }
    assert!(compared > 300, "{compared}");
}

#[test]
fn the_theorems_on_annotations_hold() {
    let (mut in_time, mut late) = (0, 0);
    for (system, mut rng) in
        (0..200).map(Rng::with_seed).map(|mut rng| (random_system(&mut rng, false), rng))
    {
        let full = |(id, symbol): (_, &strew_compiler::trs::Symbol)| {
            let labels = system
                .rules
                .iter()
                .enumerate()
                .filter(|(_, rule)| rule.left.symbol() == Some(id))
                .map(|(index, _)| format!("'r{index}"));
            let mut steps: Vec<String> =
                labels.chain((1..=symbol.arity).map(|position| position.to_string())).collect();
            rng.shuffle(&mut steps);
            if rng.bool() {
                format!(", {} = [{}]", symbol.name, steps.join(", "))
            } else {
                String::new()
            }
        };
        let annotations: String = system.symbols.iter().map(full).collect();
        let block = Block::new(
            &system,
            &format!(
                "strategy s: T {{ annotated(r{annotations}) }} strategy value: T {{ innermost(r) }}"
            ),
        );
        let (order, is_complete) = (
            block.program.orders.last_id(),
            block.program.orders.iter().all(|(_, order)| order.is_complete),
        );
        for start in (0..4).map(|_| ground(&system, &mut rng, 3)) {
            let contract = |term: &_| {
                Interpreter::new(&block.program, 10_000, 400).contract_redex(order, term)
            };
            assert_eq!(
                contract(&block.value(&start)).unwrap().is_none(),
                reducts(&system, &start).is_empty(),
                "{}",
                block.source
            );
            let terms = std::iter::successors(Some(block.value(&start)), |term| {
                contract(term).ok().flatten()
            });
            let normal = terms.take(STEPS).last().filter(|term| contract(term) == Ok(None));
            if !is_complete {
                late += 1;
            } else if let Some(normal) = normal {
                assert_eq!(
                    block.run("s", &start, 100_000).unwrap().0,
                    Some(normal.to_text(&block.program, false)),
                    "{}",
                    block.source
                );
                in_time += 1;
            } else {
                assert!(block.run("s", &start, STEPS).is_none(), "{}", block.source);
                // With overlaps, the two may choose different rules.
                assert!(
                    !classes(&system).orthogonal || block.run("value", &start, STEPS).is_none(),
                    "{}",
                    block.source
                );
            }
        }
    }
    assert!(in_time > 100 && late > 100, "{in_time} and {late}");
}

#[test]
fn the_examples_on_omega_terms() {
    let mut system = classic::read("(VAR O) (RULES k(h(f(O), g(O)), 0, 1) -> O)").unwrap();
    let mut relate = |holds: fn(&Term, &Term) -> bool, a: &str, b: &str| {
        holds(
            &classic::read_term(&mut system, a).unwrap(),
            &classic::read_term(&mut system, b).unwrap(),
        )
    };
    assert!(
        relate(is_prefix, "f(O)", "f(g(O))")
            && relate(is_prefix, "O", "g(O)")
            && !relate(is_prefix, "f(O)", "g(O)")
    );
    assert!(
        relate(is_prefix, "h(O, O)", "h(f(O), g(O))")
            && !relate(is_prefix, "h(g(O), O)", "h(f(O), g(O))")
    );
    assert!(relate(are_compatible, "h(f(O), O)", "h(O, g(O))"));
    let (t, s) = ("k(f(O), f(0), 0)", "k(f(g(0)), g(0), 0)");
    assert!(relate(is_left_incompatible, t, s) && !relate(is_left_incompatible, s, t));
}

#[test]
fn the_classes_of_known_systems() {
    let of = |rules: &str| classes(&classic::read(&format!("(VAR x y) (RULES {rules})")).unwrap());
    assert_eq!(
        of("f(x, 0) -> g f(1, 1) -> h").normalising_orders(),
        ["lazy", "parallel_outermost", "maximal"]
    );
    let swapped = of("f(1, 1) -> h f(x, 0) -> g");
    assert_eq!((swapped.left_incompatible, swapped.incompatible_order), (false, Some(vec![1, 0])));
    assert!(of("a(0, y) -> y a(s(x), y) -> s(a(x, y))").left_normal);
    assert!(!of("m(x, 0) -> 0 m(0, y) -> 0").orthogonal && !of("e(x, x) -> x").left_linear);
    // Berry's function is orthogonal, but no argument can be looked at first.
    let berry = of("f(x, a, b) -> a f(b, x, a) -> a f(a, b, x) -> a");
    assert_eq!((berry.orthogonal, berry.transitive), (true, Some(false)));
    // Corollary 3.26.
    for (system, _) in orthogonal_systems(200, |classes| classes.incompatible_order.is_some()) {
        assert_eq!(
            is_transitive(&system.rules.iter().map(|rule| rule.left.clone()).collect::<Vec<_>>()),
            Some(true)
        );
    }
}
