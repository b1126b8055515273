//! What is proved of seeded random strategies and systems, against running them.
//!
//! `STREW_SEEDS=1000..2000` chooses other seeds.

mod blocks;
mod random;
#[allow(dead_code, reason = "the tests of orders use the rest")]
mod systems;

use std::collections::{HashMap, HashSet};

use blocks::Block;
use fastrand::Rng;
use random::{Calls, Signature, arm, arms, ground, scaled, seeds, strategy};
use strew_compiler::budget::Budget;
use strew_compiler::prove::is_total;
use strew_compiler::prover::{Decision, Problem, certify, decide};
use strew_compiler::trs::{Rule, System, Term};

#[test]
fn strategies() {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let signature = &Signature::new(rng, 5);
        let rules: String = [Calls::Forbidden, Calls::Allowed, Calls::Allowed]
            .into_iter()
            .enumerate()
            .map(|(index, calls)| format!("rule r{index}: T {}\n", arms(rng, signature, calls)))
            .collect();
        let loops = ["repeat(?)", "innermost(?)", "fixpoint(?)", "?", "?"];
        let bodies: String = loops
            .iter()
            .enumerate()
            .map(|(index, around)| {
                format!(
                    "strategy s{index}: T {{ {} }}\n",
                    around.replace('?', &strategy(rng, signature, 1 + index / 2, false))
                )
            })
            .collect();
        let function = arm(rng, signature, Calls::Allowed);
        let Ok(block) = Block::checked(format!(
            "{}fn f(T) -> T {{ {function}, other => other }}\n{rules}{bodies}",
            signature.source
        )) else {
            continue;
        };
        let names = || (0..loops.len()).map(|index| format!("s{index}"));
        let texts: String = names()
            .map(|name| format!("strategy simple_{name}: T {{ {} }}\n", block.simplified(&name)))
            .collect();
        let simple = Block::new(format!("{}{texts}", block.source));
        for name in names() {
            let (verdict, is_total) = (
                block.terminates(&name, 60_000),
                is_total(&block.program, &block.plan, block.id(&name)),
            );
            let context =
                |term: &str| format!("seed {seed}, {name} on {term} in\n{}", simple.source);
            *counts
                .entry(
                    ["YES", "NO", "MAYBE"]
                        .into_iter()
                        .find(|word| verdict.starts_with(word))
                        .unwrap(),
                )
                .or_default() += 1;
            if let Some(witness) =
                verdict.strip_prefix("NO").and_then(|rest| rest.split('`').nth(1))
            {
                assert_eq!(
                    block.results(&name, &block.term(&name, witness), 10_000),
                    None,
                    "{}",
                    context(witness)
                );
            }
            for round in 0..25 {
                let text = ground(rng, signature, 1 + round % 3);
                let (term, simplified) = (block.term(&name, &text), format!("simple_{name}"));
                let results = block.results(&name, &term, 300).or_else(|| {
                    (verdict == "YES").then(|| {
                        block
                            .results(&name, &term, 200_000)
                            .unwrap_or_else(|| panic!("ran away: {}", context(&text)))
                    })
                });
                match &results {
                    Some(_) => assert_eq!(
                        simple.results(&simplified, &term, 200_000),
                        results,
                        "{}",
                        context(&text)
                    ),
                    None => assert!(
                        simple.results(&simplified, &term, 100).is_none()
                            || block.results(&name, &term, 200_000).is_some(),
                        "{}",
                        context(&text)
                    ),
                }
                assert!(!is_total || results != Some(Vec::new()), "{}", context(&text));
            }
        }
    }
    println!("{counts:?}");
    assert!(counts["YES"] > scaled(80) && counts["NO"] > scaled(30), "{counts:?}");
}

/// The normal forms of a term. There are none if it leads back to itself, or grows on and on.
fn normal_forms(
    system: &System,
    term: &Term,
    known: &mut HashMap<Term, Option<HashSet<Term>>>,
) -> Option<HashSet<Term>> {
    if known.len() > 400 || term.size() > 60 {
        return Some(HashSet::new());
    }
    if !known.contains_key(term) {
        known.insert(term.clone(), None);
        let next = systems::reducts(system, term);
        let mut forms: HashSet<Term> = next.is_empty().then(|| term.clone()).into_iter().collect();
        for reduct in next {
            forms.extend(normal_forms(system, &reduct, known)?);
        }
        known.insert(term.clone(), Some(forms));
    }
    known[term].clone()
}

#[test]
fn plain_systems() {
    let (mut proved, mut refuted, mut confluent, mut refused) = (0, 0, 0, 0);
    for seed in seeds(150) {
        let rng = &mut Rng::with_seed(seed);
        let mut system = systems::random_system(rng, false);
        system.rules.pop();
        let (problem, block) =
            (Problem::of(&system), Block::new(systems::Block::new(&system, "").source));
        let is_confluent = block.is_confluent("r") == "YES";
        confluent += usize::from(is_confluent);
        let decision = decide(&problem, true, &Budget::new(100_000));
        for _ in 0..15 {
            let term = systems::ground(&system, rng, 3);
            let (forms, context) = (
                normal_forms(&system, &term, &mut HashMap::new()),
                format!("{} in {}", systems::text(&system, &term), block.source),
            );
            assert!(forms.is_some() || !matches!(decision, Decision::Proved(_)), "{context}");
            assert!(!is_confluent || forms.is_none_or(|forms| forms.len() < 2), "{context}");
        }
        match decision {
            Decision::Proved(proof) => {
                proved += 1;
                // No proof may carry over to a system in which each step can be taken back.
                let mut both_ways = problem.clone();
                both_ways.rules.push(Rule {
                    left: problem.rules[0].right.clone(),
                    right: problem.rules[0].left.clone(),
                });
                refused += usize::from(certify::certify(&both_ways, &proof).is_err());
            }
            Decision::Loops(found) => {
                refuted += 1;
                assert!(
                    found
                        .terms
                        .windows(2)
                        .all(|step| systems::reducts(&system, &step[0]).contains(&step[1])),
                    "{}",
                    block.source
                );
                assert!(
                    found
                        .terms
                        .last()
                        .unwrap()
                        .subterms()
                        .any(|part| found.terms[0].matches(part, &mut Default::default()))
                );
            }
            Decision::Open(_) => {}
        }
    }
    assert!(
        proved > scaled(30) && refuted > scaled(30) && confluent > scaled(10) && refused == proved,
        "{proved} {refuted} {confluent} {refused}"
    );
}
