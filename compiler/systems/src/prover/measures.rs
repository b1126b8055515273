//! The methods that need no solver: the subterm criterion, and measures that suit most real passes.

use super::proof::{Algebra, Entry, Linear, Order, Problem, Reason};
use super::task::{Found, Task};
use crate::budget::Budget;
use crate::trs::{Rule, SymbolId, Term};
use strew_base::sorted::{Map, Set};

#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Nodes,
    /// The nodes that have children.
    Branches,
    Count(SymbolId),
    Depth,
}

/// What a measure makes of a term.
#[derive(Default)]
struct Measured {
    /// Its value with each variable at zero.
    constant: u64,
    /// How much of each variable it has.
    variables: Map<usize, u64>,
}

struct Gauge<'g> {
    measure: Measure,
    /// The symbols that add nothing under any measure.
    weightless: &'g Set<SymbolId>,
}

impl Gauge<'_> {
    fn weight(&self, symbol: SymbolId, arity: usize) -> u64 {
        let counts = match self.measure {
            Measure::Nodes => true,
            Measure::Branches | Measure::Depth => arity > 0,
            Measure::Count(counted) => counted == symbol,
        };
        u64::from(counts && !self.weightless.contains(&symbol))
    }

    fn measured(&self, term: &Term) -> Measured {
        let mut measured = Measured::default();
        // Each subterm comes with the weight of the nodes above it.
        let mut pending = vec![(term, 0)];
        while let Some((term, above)) = pending.pop() {
            let (own, total) = match term {
                Term::Variable(variable) => (1, measured.variables.get_or_default(*variable)),
                Term::Apply(node) => {
                    (self.weight(node.symbol, node.arguments.len()), &mut measured.constant)
                }
            };
            *total = if self.measure == Measure::Depth {
                (above + own).max(*total)
            } else {
                *total + own
            };
            for argument in term.arguments() {
                pending.push((argument, above + own));
            }
        }
        measured
    }

    /// Whether the rule goes strictly down, if it does not go up and the budget lasts.
    fn decrease(&self, rule: &Rule, budget: &Budget<'_>) -> Option<bool> {
        if !budget.spend(12) {
            return None;
        }
        let left = self.measured(&rule.left);
        let right = self.measured(&rule.right);
        let mut is_strict = left.constant > right.constant;
        for (variable, amount) in &right.variables {
            let own = left.variables.get(variable)?;
            if own < amount {
                return None;
            }
            is_strict &= self.measure != Measure::Depth || own > amount;
        }
        (left.constant >= right.constant).then_some(is_strict)
    }

    fn orient(&self, task: &Task<'_>, budget: &Budget<'_>) -> Option<Found> {
        let problem = task.rules.problem;
        let mut strict: Vec<bool> = Vec::new();
        for goal in &task.goals {
            strict.push(self.decrease(goal, budget)?);
        }
        if !strict.contains(&true) {
            return None;
        }
        for &index in &task.usable {
            self.decrease(&problem.rules[index], budget)?;
        }
        Some(Found { reason: Reason::Order(Order::Algebra(self.algebra(problem, task))), strict })
    }

    /// The measure in the form that the checker takes.
    fn algebra(&self, problem: &Problem, task: &Task<'_>) -> Algebra {
        let mut functions: Map<SymbolId, Linear> = Map::new();
        for (symbol, arity) in task.symbols() {
            let weight = self.weight(symbol, arity);
            let coefficient: Entry = Some(if self.measure == Measure::Depth { weight } else { 1 });
            let coefficients = vec![vec![coefficient]; arity];
            functions
                .insert(symbol, Linear { coefficients, constant: vec![Some(weight)], deficit: 0 });
        }
        let name = match self.measure {
            Measure::Nodes => "the number of nodes".to_owned(),
            Measure::Branches => "the number of nodes with children".to_owned(),
            Measure::Count(symbol) => format!("the number of {}", problem.name(symbol)),
            Measure::Depth => "the depth".to_owned(),
        };
        Algebra { name, is_arctic: self.measure == Measure::Depth, dimension: 1, functions }
    }
}

pub fn measure(task: &Task<'_>, budget: &Budget<'_>) -> Option<Found> {
    let problem = task.rules.problem;
    let mut weightless = task.roots();
    weightless.add_all(&problem.sums);
    let mut measures = vec![Measure::Nodes, Measure::Branches];
    if !task.is_monotone && problem.lists.is_empty() {
        measures.push(Measure::Depth);
    }
    let mut counted: Set<SymbolId> = Set::new();
    for goal in &task.goals {
        for part in goal.left.subterms() {
            counted.extend(part.symbol());
        }
    }
    for symbol in counted {
        measures.push(Measure::Count(symbol));
    }
    measures
        .into_iter()
        .find_map(|measure| Gauge { measure, weightless: &weightless }.orient(task, budget))
}

/// Whether `right` is a proper subterm of `left`, if it is one at all. A part of a list is none.
fn descends(problem: &Problem, left: &Term, right: &Term) -> Option<bool> {
    if left == right {
        return Some(false);
    }
    for part in left.subterms() {
        let is_node = part.symbol().is_some_and(|symbol| !problem.sums.contains(&symbol));
        if is_node && part.contains_below_root(right) {
            return Some(true);
        }
    }
    None
}

/// Looks for an argument of each root, such that each pair leads from it to itself or to a part of
/// it.
pub fn subterm_criterion(task: &Task<'_>, budget: &Budget<'_>) -> Option<Found> {
    let arities = task.symbols();
    let roots = task.roots();
    let mut pending: Vec<Map<SymbolId, usize>> = vec![Map::new()];
    while let Some(projection) = pending.pop()
        && budget.spend(10 * task.goals.len())
    {
        let Some(strict) = descents(task, &projection) else { continue };
        match roots.get(projection.len()) {
            Some(&root) => {
                for argument in (0..arities[&root]).rev() {
                    let mut longer = projection.clone();
                    longer.insert(root, argument);
                    pending.push(longer);
                }
            }
            None if strict.contains(&true) => {
                return Some(Found { reason: Reason::Subterm(projection), strict });
            }
            None => {}
        }
    }
    None
}

/// For each pair whose roots both have their argument, whether it descends. Nothing if one goes
/// astray.
fn descents(task: &Task<'_>, projection: &Map<SymbolId, usize>) -> Option<Vec<bool>> {
    let projected = |term: &Term| Some(term.arguments()[*projection.get(&term.symbol()?)?].clone());
    let mut strict: Vec<bool> = Vec::new();
    for pair in &task.goals {
        if let (Some(left), Some(right)) = (projected(&pair.left), projected(&pair.right)) {
            strict.push(descends(task.rules.problem, &left, &right)?);
        }
    }
    Some(strict)
}
