//! Writes cases as plain rules, for the prover of plain systems.
//!
//! Every leaf stands for a constant: a literal of the rules, an interval of integers, or `other`. A
//! leaf that Rust code computes is `any`, which rewrites to each of those. Likewise a computed
//! term of a [shallow](super::shallow) sort is a constant that rewrites to each term of that sort.

use crate::sorted::Set;
use strew_systems::prover::{Chains, Problem};

use super::call_graph::CallGraph;
use super::shallow::{is_container_of_leaves, is_leaf, shallow_sort};
use crate::ir::{Shape, SortId};
use crate::symbolic::{Case, Lists, Meaning, Range, Terms};
use crate::trs::{Bindings, Rule, SymbolId, Term};

/// The most rules that one case is split into.
const MOST_RULES: usize = 64;

/// Whether exclusions and ranges are written out, which takes more rules.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Coarse,
    Fine,
}

/// A problem, and the place of the case that each of its rules and pairs comes from.
pub struct Posed {
    pub problem: Problem,
    /// The rules for `any` come last, and have no entry.
    pub rule_origins: Vec<usize>,
    pub pair_origins: Vec<usize>,
}

struct Writer<'w, 'p> {
    terms: &'w mut Terms<'p>,
    lists: Lists,
    detail: Detail,
    /// Where the intervals of integers start.
    starts: Set<i128>,
    /// Whether containers without terms count as single leaves, as they must if Rust computes one.
    hides_containers: bool,
    /// The shallow sorts of which Rust computes a term, in the order in which they were met.
    computed: Vec<SortId>,
}

impl CallGraph<'_> {
    /// Without `pairs`, the problem is the termination of the rules.
    pub(super) fn pose(
        &mut self,
        rules: &[Case],
        pairs: Option<&[Case]>,
        chains: Chains,
        detail: Detail,
    ) -> Posed {
        let mut writer = Writer {
            terms: &mut self.terms,
            lists: self.lists,
            detail,
            starts: Set::of(i128::MIN),
            hides_containers: false,
            computed: Vec::new(),
        };
        writer.survey(rules);
        writer.survey(pairs.unwrap_or_default());
        let (rule_origins, rules) = writer.write(rules);
        let (pair_origins, written) = writer.write(pairs.unwrap_or_default());
        let mut symbols: Set<SymbolId> = Set::new();
        for rule in rules.iter().chain(&written) {
            for part in rule.subterms() {
                symbols.extend(part.symbol());
            }
        }
        let mut problem = Problem { rules, chains, ..Problem::of(&Default::default()) };
        writer.enumerate(&mut symbols, &mut problem);
        writer.interpret(&symbols, &mut problem);
        self.budget.spend(40 * (problem.rules.len() + written.len()));
        problem.pairs = pairs.is_some().then_some(written);
        for (symbol, meaning) in self.terms.meanings.iter() {
            problem.names.push(match meaning {
                Meaning::Auxiliary("point", point) => format!("{}#{point}", self.names[*point]),
                _ => self.terms.system.symbols[symbol].name.clone(),
            });
        }
        Posed { problem, rule_origins, pair_origins }
    }
}

impl Writer<'_, '_> {
    fn auxiliary(&mut self, name: &'static str) -> Term {
        self.terms.constant(Meaning::Auxiliary(name, 0))
    }

    /// Notes what the cases tell apart, before any is written.
    fn survey(&mut self, cases: &[Case]) {
        for case in cases {
            self.survey_integers(&case.left);
            self.survey_integers(&case.right);
            for pattern in &case.excluded {
                self.survey_integers(pattern);
            }
            for variable in case.to_rule().unknowns() {
                let shape: &Shape = &self.terms.variables[variable].shape;
                let program = self.terms.program;
                self.hides_containers |= is_container_of_leaves(shape)
                    || shallow_sort(program, shape).is_some()
                        && program.reaches(shape, &is_container_of_leaves);
            }
        }
    }

    /// The constant for whatever Rust may compute with this shape, if there is one.
    fn any_of(&mut self, shape: &Shape) -> Option<Term> {
        if is_leaf(shape.core()) {
            return Some(self.auxiliary("any"));
        }
        let sort: SortId = shallow_sort(self.terms.program, shape)?;
        if !self.computed.contains(&sort) {
            self.computed.push(sort);
        }
        Some(self.terms.constant(Meaning::Auxiliary("any", sort.index() + 1)))
    }

    /// Gives the problem the rules from each computed sort's constant to its terms.
    fn enumerate(&mut self, symbols: &mut Set<SymbolId>, problem: &mut Problem) {
        let program = self.terms.program;
        let other = self.auxiliary("other");
        let mut done: usize = 0;
        while let Some(&sort) = self.computed.get(done) {
            done += 1;
            let left = self.terms.constant(Meaning::Auxiliary("any", sort.index() + 1));
            problem.rules.push(Rule { left: left.clone(), right: other.clone() });
            for &id in &program.sorts[sort].constructors {
                let mut parts: Vec<Term> = Vec::new();
                let mut holds_sort = false;
                for (_, field) in program.constructors[id].visible_fields() {
                    holds_sort |= field.shape.holds_sort();
                    parts.push(self.any_of(&field.shape).unwrap_or_else(|| other.clone()));
                }
                let right = self.terms.apply(Meaning::Constructor(id), parts);
                // A node of leaves that no rule names is as good as `other`.
                if holds_sort || right.symbol().is_some_and(|head| symbols.contains(&head)) {
                    symbols.extend(right.arguments().iter().filter_map(Term::symbol));
                    problem.rules.push(Rule { left: left.clone(), right });
                }
            }
        }
    }

    fn survey_integers(&mut self, term: &Term) {
        let ranged = self.terms.ranged_variables(term);
        for part in term.subterms() {
            if matches!(part, Term::Variable(variable) if !ranged.contains(variable)) {
                continue;
            }
            let Some((low, high)) = self.terms.range(part) else { continue };
            self.starts.insert(low);
            self.starts.extend(high.checked_add(1));
        }
    }

    /// Tells the problem which of its symbols make lists, and gives it the rules for `any`.
    fn interpret(&mut self, symbols: &[SymbolId], problem: &mut Problem) {
        let any = self.auxiliary("any");
        let other = self.auxiliary("other");
        let mut leaves: Vec<Term> = Vec::new();
        for &symbol in symbols {
            match self.terms.meanings[symbol] {
                Meaning::Join | Meaning::Nil if self.lists == Lists::Joined => {
                    problem.lists.insert(symbol);
                    problem.sums.insert(symbol);
                }
                Meaning::Single if self.lists == Lists::Joined => {
                    problem.lists.insert(symbol);
                }
                Meaning::Literal(_) | Meaning::Auxiliary("interval", _) => {
                    leaves.push(Term::apply(symbol, Vec::new()))
                }
                _ => {}
            }
        }
        leaves.push(other);
        if any.symbol().is_some_and(|any| symbols.contains(&any)) {
            for right in leaves {
                problem.rules.push(Rule { left: any.clone(), right });
            }
        }
    }

    /// The place of each rule's case, and the rules.
    fn write(&mut self, cases: &[Case]) -> (Vec<usize>, Vec<Rule>) {
        let mut origins: Vec<usize> = Vec::new();
        let mut rules: Vec<Rule> = Vec::new();
        for (origin, case) in cases.iter().enumerate() {
            for rule in self.split(case) {
                origins.push(origin);
                rules.push(self.finish(rule));
            }
        }
        (origins, rules)
    }

    fn split(&mut self, case: &Case) -> Vec<Rule> {
        let whole = vec![case.to_rule()];
        if self.detail == Detail::Coarse {
            return whole;
        }
        let mut rules: Vec<Rule> = Vec::new();
        for rule in self.without_excluded(case).unwrap_or(whole) {
            rules.append(&mut self.by_intervals(rule));
        }
        rules
    }

    fn without_excluded(&mut self, case: &Case) -> Option<Vec<Rule>> {
        let mut rules: Vec<Rule> = Vec::new();
        for left in self.terms.uncovered(&case.left, &case.excluded, MOST_RULES)? {
            // Subtraction splits a list by `Cons`, which no joined list would match.
            let is_linked = self.terms.mentions(&left, |own| matches!(own, Meaning::Cons));
            let mut bound = Bindings::new();
            if !case.left.matches(&left, &mut bound) || is_linked && self.lists == Lists::Joined {
                return None;
            }
            rules.push(Rule { left, right: case.right.instance(&bound) });
        }
        Some(rules)
    }

    fn by_intervals(&mut self, rule: Rule) -> Vec<Rule> {
        let ranged = self.terms.ranged_variables(&rule.left);
        let mut rules = vec![rule];
        for variable in ranged {
            let values = self.intervals(self.terms.variables[variable].range);
            if values.len() * rules.len() > MOST_RULES {
                continue;
            }
            for rule in std::mem::take(&mut rules) {
                for value in &values {
                    rules.push(rule.instance(&Bindings::of(variable, value.clone())));
                }
            }
        }
        rules
    }

    /// The constants for those that meet the range.
    fn intervals(&mut self, (low, high): Range) -> Vec<Term> {
        let mut constants: Vec<Term> = Vec::new();
        for (index, &start) in self.starts.iter().enumerate() {
            let end = self.starts.get(index + 1).map_or(i128::MAX, |next| next - 1);
            if start > high || end < low {
                continue;
            }
            constants.push(if start == end {
                self.terms.integer(start)
            } else {
                self.terms.constant(Meaning::Auxiliary("interval", index + 1))
            });
        }
        constants
    }

    fn finish(&mut self, mut rule: Rule) -> Rule {
        if self.hides_containers {
            rule = Rule { left: self.hidden(&rule.left), right: self.hidden(&rule.right) };
        }
        for variable in rule.unknowns() {
            let shape: Shape = self.terms.variables[variable].shape.clone();
            if let Some(any) = self.any_of(&shape) {
                rule.right = rule.right.with(variable, &any);
            }
        }
        rule.renumbered()
    }

    /// With `other` for each container of leaves.
    fn hidden(&mut self, term: &Term) -> Term {
        let mut term = term.map_arguments(&mut |part| self.hidden(part));
        let Some(&Meaning::Constructor(id)) = self.terms.meaning(&term) else { return term };
        let constructor = &self.terms.program.constructors[id];
        for (index, field) in constructor.visible_fields() {
            if is_container_of_leaves(&field.shape) {
                term = term.replaced(&[constructor.visible_place(index)], self.auxiliary("other"));
            }
        }
        term
    }
}
