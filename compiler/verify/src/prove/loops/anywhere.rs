//! Loops of a rule that may apply anywhere and in any order.

use strew_systems::prover::{Chains, Effort, Problem, Search, loops};

use crate::budget::Budget;
use crate::ir::{Mark, RuleId, Shape};
use crate::symbolic::{Case, Lists, Meaning, Terms};
use crate::trs::{Bindings, Rule, Term};

pub fn find(terms: &mut Terms<'_>, rule: RuleId, budget: &Budget<'_>) -> Option<String> {
    let program = terms.program;
    // A normaliser would change what the arms build.
    for definition in program.definitions.values() {
        if definition.block == program.rules[rule].block
            && definition.rust.marks.contains_key(&Mark::Normalize)
        {
            return None;
        }
    }
    let mut rules: Vec<Rule> = Vec::new();
    for case in terms.cases_of(rule) {
        if case.only_builds && terms.is_sure(&case, Lists::Linked) {
            add_instances(terms, &case, &mut rules);
        }
    }
    let problem = Problem { rules, chains: Chains::Minimal, ..Problem::of(&terms.system) };
    let mut search = Search::new(&problem);
    search.finish(Effort::Least, budget);
    let start = loops::find(&search, budget)?.terms.swap_remove(0);
    // The search knows no sorts. Each rule keeps them, so it is enough that the first term has
    // them.
    let &Meaning::Constructor(root) = terms.meaning(&start)? else { return None };
    let shape = Shape::Sort(program.constructors[root].sort);
    let mut bound = Bindings::new();
    give_shapes(terms, &start, &shape, &mut bound);
    let witness = terms.ground(&start.instance(&bound))?;
    terms.value(&witness, &shape)?;
    Some(terms.text(&witness))
}

/// Adds instances of the case that need no ranges, and whose roots show their sort.
fn add_instances(terms: &mut Terms<'_>, case: &Case, rules: &mut Vec<Rule>) {
    let mut rule = case.to_rule();
    for variable in terms.ranged_variables(&case.left) {
        if let Some(sample) = terms.samples(variable).pop() {
            rule = rule.instance(&Bindings::of(variable, sample));
        }
    }
    let Term::Variable(variable) = rule.left else { return rules.push(rule.renumbered()) };
    for root in terms.split(variable, None).values {
        rules.push(rule.instance(&Bindings::of(variable, root)).renumbered());
    }
}

/// Binds each variable to one with the shape of its first place.
fn give_shapes(terms: &mut Terms<'_>, term: &Term, shape: &Shape, bound: &mut Bindings) {
    let shape = shape.core();
    if let Term::Variable(variable) = term
        && !bound.contains_key(variable)
    {
        bound.insert(*variable, terms.variable("_", shape));
    }
    if let Some(&Meaning::Constructor(id)) = terms.meaning(term) {
        let constructor = &terms.program.constructors[id];
        for (index, field) in constructor.visible_fields() {
            give_shapes(
                terms,
                &term.arguments()[constructor.visible_place(index)],
                &field.shape,
                bound,
            );
        }
        return;
    }
    for (place, part) in term.arguments().iter().enumerate() {
        // The rest of a list has the list's shape.
        give_shapes(terms, part, shape.parts().get(place).unwrap_or(shape), bound);
    }
}
