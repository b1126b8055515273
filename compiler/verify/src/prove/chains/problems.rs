//! Writes cases as plain rules.
//!
//! Every leaf stands for a constant: a literal of the rules, an interval of integers, or `other`. A leaf
//! that Rust code computes is `any`, which rewrites to each of those.

use super::Chains;
use crate::ir::{LeafKind, Shape};
use crate::limits;
use crate::sorted::{Map, Set};
use crate::symbolic::{Case, Head, Lists, Range, Terms};
use crate::trs::{Bindings, Rule, Symbol, SymbolId, Term};
use strew_systems::prover::{self, Problem};

/// The most rules that one case is split into.
const MOST_RULES: usize = 64;

/// A problem, and what each of its rules and pairs comes from.
pub(super) struct Posed {
    pub problem: Problem,
    /// Those for `any` come last, and have no entry.
    pub rule_origins: Vec<usize>,
    pub pair_origins: Vec<usize>,
}

struct Writer<'w, 'p> {
    terms: &'w mut Terms<'p>,
    lists: Lists,
    /// Where the intervals start, if exclusions and ranges are to be written out.
    cuts: Option<Set<i128>>,
    /// Whether containers without terms count as single leaves, as they must if Rust computes one.
    hides_containers: bool,
}

fn is_leaf(shape: &Shape) -> bool {
    matches!(shape, Shape::Leaf(leaf) if !leaf.name.is_empty() && leaf.kind != LeafKind::HidesSort)
}

fn unknowns(left: &Term, right: &Term) -> Set<usize> {
    right.variable_set().without(&left.variable_set())
}

impl Chains<'_> {
    pub(super) fn pose(
        &mut self,
        rules: &[Case],
        pairs: Option<&[Case]>,
        chains: prover::Chains,
        is_fine: bool,
    ) -> Posed {
        let terms = &mut self.terms;
        let all = || rules.iter().chain(pairs.into_iter().flatten());
        let parts = all()
            .flat_map(|case| case.excluded.iter().chain([&case.left, &case.right]))
            .flat_map(Term::subterms);
        let ranges = parts
            .filter(|part| part.symbol().is_some() || terms.is_ranged(part))
            .filter_map(|part| terms.range(part));
        let cuts = is_fine.then(|| {
            ranges
                .flat_map(|(low, high)| [Some(low), high.checked_add(1)])
                .flatten()
                .chain([i128::MIN])
                .collect()
        });
        let mut unknown = all()
            .flat_map(|case| unknowns(&case.left, &case.right))
            .map(|variable| &terms.variables[variable].shape);
        let hides_containers =
            unknown.any(|shape| !shape.holds_sort() && !matches!(shape, Shape::Leaf(_)));
        let mut writer = Writer { terms, lists: self.lists, cuts, hides_containers };
        let mut write = |cases: &[Case]| -> (Vec<usize>, Vec<Rule>) {
            cases
                .iter()
                .enumerate()
                .flat_map(|(origin, case)| {
                    writer.rules(case).into_iter().map(move |rule| (origin, rule))
                })
                .unzip()
        };
        let (rule_origins, mut rules) = write(rules);
        let (pair_origins, written) = write(pairs.unwrap_or_default());
        let [any, other] =
            ["any", "other"].map(|name| terms.apply(Head::Auxiliary(name, 0), Vec::new()));
        let mut heads: Map<SymbolId, (&Term, &Head)> = Map::new();
        for part in rules
            .iter()
            .chain(&written)
            .flat_map(|rule| rule.left.subterms().chain(rule.right.subterms()))
        {
            heads.extend(part.symbol().zip(terms.head(part).map(|head| (part, head))));
        }
        let with = |test: fn(&Head) -> bool| heads.iter().filter(move |(_, (_, head))| test(head));
        let symbols = |test: fn(&Head) -> bool| {
            with(test).filter(|_| self.lists == Lists::Joined).map(|(symbol, _)| *symbol).collect()
        };
        let lists = symbols(|head| matches!(head, Head::Join | Head::Nil | Head::Single));
        let sums = symbols(|head| matches!(head, Head::Join | Head::Nil));
        let leaves = with(|head| matches!(head, Head::Literal(_) | Head::Auxiliary("interval", _)))
            .map(|(_, (leaf, _))| (*leaf).clone())
            .chain([other]);
        let choices: Vec<Rule> = leaves
            .filter(|_| any.symbol().is_some_and(|any| heads.contains_key(&any)))
            .map(|right| Rule { left: any.clone(), right })
            .collect();
        rules.extend(choices);
        self.budget.spend(40 * (rules.len() + written.len()));
        let name = |(symbol, own): (SymbolId, &Symbol)| match terms
            .head(&Term::apply(symbol, Vec::new()))
        {
            Some(&Head::Auxiliary("point", point)) => format!("{}#{point}", self.names[point]),
            _ => own.name.clone(),
        };
        let names = terms.system.symbols.iter().map(name).collect();
        Posed {
            problem: Problem { names, rules, pairs: pairs.map(|_| written), chains, lists, sums },
            rule_origins,
            pair_origins,
        }
    }
}

impl Writer<'_, '_> {
    fn rules(&mut self, case: &Case) -> Vec<Rule> {
        let mut sides = vec![Rule { left: case.left.clone(), right: case.right.clone() }];
        if self.cuts.is_some() {
            sides = self
                .without_excluded(case)
                .unwrap_or(sides)
                .into_iter()
                .flat_map(|rule| self.by_intervals(rule))
                .collect();
        }
        sides.into_iter().map(|rule| self.finish(&rule)).collect()
    }

    fn without_excluded(&mut self, case: &Case) -> Option<Vec<Rule>> {
        let lefts = self.terms.uncovered(&case.left, &case.excluded, MOST_RULES)?;
        let instance = |left: Term| {
            let mut bound = Bindings::new();
            let is_linked = left.subterms().any(|part| self.terms.head(part) == Some(&Head::Cons));
            (case.left.matches(&left, &mut bound) && !(is_linked && self.lists == Lists::Joined))
                .then(|| Rule { right: case.right.instance(&bound), left })
        };
        lefts.into_iter().map(instance).collect()
    }

    fn by_intervals(&mut self, rule: Rule) -> Vec<Rule> {
        let ranged: Set<usize> = rule
            .left
            .variables()
            .filter(|&variable| self.terms.is_ranged(&Term::Variable(variable)))
            .collect();
        ranged.into_iter().fold(vec![rule], |rules, variable| {
            let values = self.intervals(self.terms.variables[variable].range);
            if values.len() * rules.len() > MOST_RULES {
                return rules;
            }
            let bindings: Vec<Bindings> =
                values.into_iter().map(|value| Bindings::of(variable, value)).collect();
            rules
                .iter()
                .flat_map(|rule| {
                    bindings.iter().map(|bound| Rule {
                        left: rule.left.instance(bound),
                        right: rule.right.instance(bound),
                    })
                })
                .collect()
        })
    }

    /// The constants for those that meet the range.
    fn intervals(&mut self, (low, high): Range) -> Vec<Term> {
        let starts: Vec<i128> = self.cuts.iter().flatten().copied().collect();
        let ends = starts[1..].iter().map(|next| next - 1).chain([i128::MAX]);
        let met = starts
            .iter()
            .zip(ends)
            .enumerate()
            .filter(|(_, (start, end))| **start <= high && *end >= low);
        met.map(|(index, (&start, end))| {
            if start == end {
                self.terms.integer(start)
            } else {
                self.terms.apply(Head::Auxiliary("interval", index + 1), Vec::new())
            }
        })
        .collect()
    }

    fn finish(&mut self, rule: &Rule) -> Rule {
        let [left, right] = [&rule.left, &rule.right]
            .map(|side| if self.hides_containers { self.hidden(side) } else { side.clone() });
        let any = self.terms.apply(Head::Auxiliary("any", 0), Vec::new());
        let leaves = unknowns(&left, &right)
            .into_iter()
            .filter(|&variable| is_leaf(&self.terms.variables[variable].shape));
        Rule {
            right: right.instance(&leaves.map(|variable| (variable, any.clone())).collect()),
            left,
        }
        .renumbered()
    }

    fn hidden(&mut self, term: &Term) -> Term {
        let (Some(symbol), program) = (term.symbol(), self.terms.program) else {
            return term.clone();
        };
        let mut parts: Vec<Term> =
            term.arguments().iter().map(|part| limits::deeper(|| self.hidden(part))).collect();
        if let Some(&Head::Constructor(id)) = self.terms.head(term) {
            for ((_, field), part) in program.constructors[id].visible_fields().zip(&mut parts) {
                if !field.shape.holds_sort() && !matches!(field.shape.core(), Shape::Leaf(_)) {
                    *part = self.terms.apply(Head::Auxiliary("other", 0), Vec::new());
                }
            }
        }
        Term::apply(symbol, parts)
    }
}
