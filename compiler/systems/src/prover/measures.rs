//! The methods that need no solver: the subterm criterion, and measures that suit most real passes.

use std::collections::{BTreeMap, BTreeSet};

use super::search::{Found, Task};
use super::{Algebra, Entry, Linear, Order, Problem, Reason};
use crate::budget::Budget;
use crate::trs::{Rule, SymbolId, Term};

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Nodes,
    /// The nodes that have children.
    Branches,
    Count(SymbolId),
    Depth,
}

/// A term's value with each variable at zero, and how much of each variable it has.
type Form = (u64, BTreeMap<usize, u64>);

struct Gauge<'g> {
    measure: Measure,
    /// The symbols that add nothing under any measure.
    weightless: &'g BTreeSet<SymbolId>,
}

impl Gauge<'_> {
    fn weight(&self, symbol: SymbolId, arity: usize) -> u64 {
        u64::from(
            !self.weightless.contains(&symbol)
                && match self.measure {
                    Measure::Nodes => true,
                    Measure::Branches | Measure::Depth => arity > 0,
                    Measure::Count(counted) => counted == symbol,
                },
        )
    }

    fn form(&self, term: &Term) -> Form {
        let (mut form, mut pending) = (Form::default(), vec![(term, 0)]);
        while let Some((term, above)) = pending.pop() {
            let own = term.symbol().map_or(1, |symbol| self.weight(symbol, term.arguments().len()));
            let total = if let Term::Variable(variable) = term {
                form.1.entry(*variable).or_default()
            } else {
                &mut form.0
            };
            *total = if self.measure == Measure::Depth {
                (above + own).max(*total)
            } else {
                *total + own
            };
            pending.extend(term.arguments().iter().map(|argument| (argument, above + own)));
        }
        form
    }

    /// Whether the rule goes strictly down, if it does not go up.
    fn decrease(&self, rule: &Rule) -> Option<bool> {
        let (left, right) = (self.form(&rule.left), self.form(&rule.right));
        let each = |holds: fn(&u64, &u64) -> bool| {
            right.1.iter().all(|(variable, amount)| {
                left.1.get(variable).is_some_and(|own| holds(own, amount))
            })
        };
        (left.0 >= right.0 && each(u64::ge))
            .then(|| left.0 > right.0 && (self.measure != Measure::Depth || each(u64::gt)))
    }

    fn algebra(&self, problem: &Problem, task: &Task<'_>) -> Algebra {
        let function = |(symbol, arity): (SymbolId, usize)| {
            let weight = self.weight(symbol, arity);
            let coefficient: Entry = Some(if self.measure == Measure::Depth { weight } else { 1 });
            (
                symbol,
                Linear {
                    coefficients: vec![vec![coefficient]; arity],
                    constant: vec![Some(weight)],
                    deficit: 0,
                },
            )
        };
        let name = match self.measure {
            Measure::Nodes => "the number of nodes".to_owned(),
            Measure::Branches => "the number of nodes with children".to_owned(),
            Measure::Count(symbol) => format!("the number of {}", problem.name(symbol)),
            Measure::Depth => "the depth".to_owned(),
        };
        Algebra {
            name,
            is_arctic: self.measure == Measure::Depth,
            dimension: 1,
            functions: task.symbols().into_iter().map(function).collect(),
        }
    }
}

pub fn measure(task: &Task<'_>, budget: &Budget<'_>) -> Option<Found> {
    let problem = task.rules.problem;
    let weightless: BTreeSet<SymbolId> =
        task.roots().into_iter().chain(problem.sums.iter().copied()).collect();
    let counted: BTreeSet<SymbolId> =
        task.goals.iter().flat_map(|goal| goal.left.subterms()).filter_map(Term::symbol).collect();
    let general = [Measure::Nodes, Measure::Branches]
        .into_iter()
        .chain((!task.is_monotone && problem.lists.is_empty()).then_some(Measure::Depth));
    general.chain(counted.into_iter().map(Measure::Count)).find_map(|measure| {
        let gauge = Gauge { measure, weightless: &weightless };
        let decrease = |rule: &Rule| budget.spend(12).then(|| gauge.decrease(rule))?;
        let strict = task.goals.iter().map(|goal| decrease(goal)).collect::<Option<Vec<bool>>>()?;
        let holds = strict.contains(&true)
            && task.usable.iter().all(|&index| decrease(&problem.rules[index]).is_some());
        holds.then(|| Found {
            reason: Reason::Order(Order::Algebra(gauge.algebra(problem, task))),
            strict,
        })
    })
}

/// Whether `right` is a proper subterm of `left`, if it is one at all. A part of a list is none.
fn descends(problem: &Problem, left: &Term, right: &Term) -> Option<bool> {
    let is_node =
        |term: &&Term| term.symbol().is_some_and(|symbol| !problem.sums.contains(&symbol));
    let is_below = || {
        left.subterms()
            .filter(is_node)
            .any(|node| node.subterms().skip(1).any(|part| part == right))
    };
    if left == right { Some(false) } else { is_below().then_some(true) }
}

pub fn subterm_criterion(task: &Task<'_>, budget: &Budget<'_>) -> Option<Found> {
    let arities = task.symbols();
    let roots: Vec<(SymbolId, usize)> =
        task.roots().into_iter().map(|root| (root, arities[&root])).collect();
    let mut pending: Vec<BTreeMap<SymbolId, usize>> = vec![BTreeMap::new()];
    while let Some(projection) = pending.pop().filter(|_| budget.spend(10 * task.goals.len())) {
        let projected =
            |term: &Term| Some(term.arguments()[*projection.get(&term.symbol()?)?].clone());
        let known = task.goals.iter().filter_map(|pair| {
            Some(descends(task.rules.problem, &projected(&pair.left)?, &projected(&pair.right)?))
        });
        match (known.collect::<Option<Vec<bool>>>(), roots.get(projection.len())) {
            (Some(strict), None) if strict.contains(&true) => {
                return Some(Found { reason: Reason::Subterm(projection), strict });
            }
            (Some(_), Some(&(root, arity))) => pending.extend((0..arity).rev().map(|argument| {
                projection.clone().into_iter().chain([(root, argument)]).collect()
            })),
            _ => {}
        }
    }
    None
}
