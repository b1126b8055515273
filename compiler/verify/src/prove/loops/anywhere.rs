//! Loops of a rule that may apply anywhere and in any order.

use crate::budget::Budget;
use crate::ir::{Mark, Program, RuleId, Shape};
use crate::symbolic::{Case, Head, Lists, Terms};
use crate::trs::{Bindings, Rule, Term};
use strew_systems::prover::{Chains, Effort, Problem, Search, loops};

/// Instances of the case that surely fire, and whose roots show their sort.
fn sure_rules(terms: &mut Terms<'_>, case: &Case) -> Vec<Rule> {
    let ranged: Vec<usize> = case
        .left
        .variables()
        .filter(|&variable| terms.is_ranged(&Term::Variable(variable)))
        .collect();
    let case = case.instance(
        &ranged
            .into_iter()
            .filter_map(|variable| Some((variable, terms.samples(variable).pop()?)))
            .collect(),
    );
    let roots: Vec<Bindings> = match case.left {
        Term::Variable(variable) => terms
            .split(variable, None)
            .0
            .into_iter()
            .map(|root| Bindings::of(variable, root))
            .collect(),
        Term::Apply(_) => vec![Bindings::new()],
    };
    roots
        .iter()
        .map(|bound| case.instance(bound))
        .map(|Case { left, right, .. }| Rule { left, right }.renumbered())
        .collect()
}

pub fn find(terms: &mut Terms<'_>, rule: RuleId, budget: &Budget<'_>) -> Option<String> {
    let program: &Program = terms.program;
    // A normaliser would change what the arms build.

    if !program.definitions.iter().all(|(_, own)| {
        own.block != program.rules[rule].block || !own.rust.marks.contains_key(&Mark::Normalize)
    }) {
        return None;
    }
    let mut cases: Vec<Case> = program.rules[rule]
        .arms
        .iter()
        .flat_map(|arm| terms.read(arm, Lists::Linked).cases.clone())
        .collect();
    cases.retain(|case| case.is_plain && terms.is_sure(case, Lists::Linked));
    let rules: Vec<Rule> = cases.iter().flat_map(|case| sure_rules(terms, case)).collect();
    let problem = Problem { rules, chains: Chains::Minimal, ..Problem::of(&terms.system) };
    let mut search = Search::new(&problem);
    search.finish(Effort::Least, budget);
    let start = loops::find(&search, budget)?.terms.swap_remove(0);
    // The search knows no sorts. Each rule keeps them, so it is enough that the first term has them.
    let &Head::Constructor(root) = terms.head(&start)? else { return None };
    let shape = Shape::Sort(program.constructors[root].sort);
    let mut bound = Bindings::new();
    give_shapes(terms, &start, &shape, &mut bound);
    let witness = terms.ground(&start.instance(&bound))?;
    terms.value(&witness, &shape).map(|_| terms.text(&witness))
}

/// Binds each variable to one with the shape of its first place.
fn give_shapes(terms: &mut Terms<'_>, term: &Term, shape: &Shape, bound: &mut Bindings) {
    let program = terms.program;
    let shape = shape.core();
    let shapes: Vec<&Shape> = match (term, terms.head(term)) {
        (&Term::Variable(variable), _) => {
            if !bound.contains_key(&variable) {
                bound.insert(variable, terms.variable("_", shape));
            }
            return;
        }
        (_, Some(&Head::Constructor(id))) => {
            program.constructors[id].visible_fields().map(|(_, field)| &field.shape).collect()
        }
        _ => {
            shape.parts().iter().chain(std::iter::repeat_n(shape, term.arguments().len())).collect()
        }
    };
    for (part, shape) in term.arguments().iter().zip(shapes) {
        give_shapes(terms, part, shape, bound);
    }
}
