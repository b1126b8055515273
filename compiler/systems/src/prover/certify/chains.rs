//! The checker's estimates of which pair can follow which, and of the rules that can come between.

use std::rc::Rc;

use super::super::proof::Chains;
use crate::trs::{Rule, SymbolId, Term};
use strew_base::collect::CollectVec;
use strew_base::sorted::{Map, Set};
use strew_base::stack::deeper;

/// A term whose variables are told apart by the side that they come from.
#[derive(Clone, PartialEq)]
enum Sided {
    Variable(Side, usize),
    /// Stands for any term, and another at each place.
    Hole,
    Apply(SymbolId, Rc<Vec<Sided>>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    First,
    Second,
}

type Solution = Map<(Side, usize), Sided>;

pub struct System<'s> {
    pub rules: Vec<&'s Rule>,
    pub lists: &'s Set<SymbolId>,
    pub chains: Chains,
}

/// The symbol over the converted arguments.
fn node<T>(symbol: SymbolId, arguments: &[T], convert: &mut dyn FnMut(&T) -> Sided) -> Sided {
    let mut converted: Vec<Sided> = Vec::new();
    for argument in arguments {
        converted.push(deeper(|| convert(argument)));
    }
    Sided::Apply(symbol, Rc::new(converted))
}

fn sided(term: &Term, side: Side) -> Sided {
    match term {
        Term::Variable(variable) => Sided::Variable(side, *variable),
        Term::Apply(own) => node(own.symbol, &own.arguments, &mut |part| sided(part, side)),
    }
}

fn applied(term: &Sided, solution: &Solution) -> Sided {
    match term {
        Sided::Variable(side, variable) => match solution.get(&(*side, *variable)) {
            Some(value) => deeper(|| applied(value, solution)),
            None => term.clone(),
        },
        Sided::Hole => Sided::Hole,
        Sided::Apply(symbol, arguments) => {
            node(*symbol, arguments, &mut |part| applied(part, solution))
        }
    }
}

fn has(term: &Sided, test: &dyn Fn(&Sided) -> bool) -> bool {
    if test(term) {
        return true;
    }
    let Sided::Apply(_, arguments) = term else { return false };
    arguments.iter().any(|argument| deeper(|| has(argument, test)))
}

/// Gives each hole a variable of its own, numbered down from the greatest.
fn filled(term: &Sided, next: &mut usize) -> Sided {
    match term {
        Sided::Hole => {
            *next -= 1;
            Sided::Variable(Side::First, *next)
        }
        Sided::Variable(..) => term.clone(),
        Sided::Apply(symbol, arguments) => node(*symbol, arguments, &mut |part| filled(part, next)),
    }
}

fn solve(left: &Sided, right: &Sided, solution: &mut Solution) -> bool {
    match (left, right) {
        (Sided::Apply(f, lefts), Sided::Apply(g, rights)) => {
            f == g
                && lefts
                    .iter()
                    .zip(rights.iter())
                    .all(|(left, right)| deeper(|| solve(left, right, solution)))
        }
        (variable @ Sided::Variable(side, number), other)
        | (other, variable @ Sided::Variable(side, number)) => {
            if let Some(value) = solution.get(&(*side, *number)).cloned() {
                return deeper(|| solve(&value, other, solution));
            }
            let other = applied(other, solution);
            other == *variable
                || !has(&other, &|part| part == variable)
                    && solution.insert((*side, *number), other).is_none()
        }
        _ => true,
    }
}

/// A quick test that spares most unifications.
fn clash(left: &Sided, right: &Term) -> bool {
    match (left, right) {
        (Sided::Apply(f, lefts), Term::Apply(own)) => {
            *f != own.symbol
                || lefts
                    .iter()
                    .zip(&own.arguments)
                    .any(|(left, right)| deeper(|| clash(left, right)))
        }
        _ => false,
    }
}

fn unifier(first: &Sided, second: &Term) -> Option<Solution> {
    let mut solution = Solution::new();
    let mut next = usize::MAX;
    (!clash(first, second)
        && solve(&filled(first, &mut next), &sided(second, Side::Second), &mut solution))
    .then_some(solution)
}

fn is_instance<'t>(pattern: &Term, term: &'t Sided, seen: &mut Map<usize, &'t Sided>) -> bool {
    match (pattern, term) {
        (Term::Variable(variable), _) => *seen.get_or_insert(*variable, term) == term,
        (Term::Apply(own), Sided::Apply(symbol, arguments)) => {
            own.symbol == *symbol
                && own
                    .arguments
                    .iter()
                    .zip(arguments.iter())
                    .all(|(pattern, term)| deeper(|| is_instance(pattern, term, seen)))
        }
        _ => false,
    }
}

impl System<'_> {
    pub fn has_overlap(&self) -> bool {
        for (outer, rule) in self.rules.iter().enumerate() {
            for (place, part) in rule.left.subterms().enumerate() {
                if place > 0 && part.symbol().is_none() {
                    continue;
                }
                let part = sided(part, Side::First);
                for (inner, other) in self.rules.iter().enumerate() {
                    if (place > 0 || inner != outer) && unifier(&part, &other.left).is_some() {
                        return true;
                    }
                }
            }
        }
        false
    }

    /// What an instance of the term surely still has after any reduction below its root.
    fn stable_below(&self, term: &Term) -> Sided {
        let mut stable = |part: &Term| match part {
            Term::Variable(variable)
                if self.chains == Chains::Innermost && self.lists.is_empty() =>
            {
                Sided::Variable(Side::First, *variable)
            }
            Term::Apply(own) if !self.lists.contains(&own.symbol) => {
                let kept = self.stable_below(part);
                if self.rules.iter().any(|rule| unifier(&kept, &rule.left).is_some()) {
                    Sided::Hole
                } else {
                    kept
                }
            }
            _ => Sided::Hole,
        };
        term.symbol().map_or(Sided::Hole, |symbol| node(symbol, term.arguments(), &mut stable))
    }

    pub fn followers(&self, pair: &Rule, pairs: &[Rule]) -> Vec<usize> {
        let stable = self.stable_below(&pair.right);
        let has_redex = |term: &Term, side: Side, solution: &Solution| {
            let is_redex = |part: &Sided| {
                matches!(part, Sided::Apply(..))
                    && self.rules.iter().any(|rule| is_instance(&rule.left, part, &mut Map::new()))
            };
            has(&applied(&sided(term, side), solution), &is_redex)
        };
        let may_follow = |next: &Rule| {
            unifier(&stable, &next.left).is_some_and(|solution| {
                self.chains != Chains::Innermost
                    || !has_redex(&pair.left, Side::First, &solution)
                        && !has_redex(&next.left, Side::Second, &solution)
            })
        };
        (0..pairs.len()).filter(|&next| may_follow(&pairs[next])).collect_vec()
    }

    /// The rules that an order must orient, given the arguments that it looks at.
    pub fn used_by(
        &self,
        pairs: &[&Rule],
        regards: &dyn Fn(SymbolId, usize) -> bool,
    ) -> Vec<&Rule> {
        if self.chains == Chains::Any || self.chains == Chains::Minimal && !self.lists.is_empty() {
            return self.rules.clone();
        }
        let mut unused = self.rules.clone();
        let mut used: Vec<&Rule> = Vec::new();
        let mut pending: Vec<&Term> = pairs.iter().map(|pair| &pair.right).collect_vec();
        while let Some(term) = pending.pop() {
            let Term::Apply(own) = term else { continue };
            for (index, argument) in own.arguments.iter().enumerate() {
                if regards(own.symbol, index) {
                    pending.push(argument);
                }
            }
            if unused.iter().any(|rule| rule.left.symbol().is_none_or(|root| root == own.symbol)) {
                let stable = self.stable_below(term);
                for rule in unused.extract_if(.., |rule| unifier(&stable, &rule.left).is_some()) {
                    pending.push(&rule.right);
                    used.push(rule);
                }
            }
        }
        used
    }
}
