//! What an arm is read as: one case for each choice among its alternatives.

use crate::ir::FunctionId;
use crate::trs::{Bindings, Rule, Term};

/// How lists are written as terms.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lists {
    /// By `Cons` and `Nil`. A segment or a splice is understood only at the end.
    Linked,
    /// By `Single`, `Join` and `Nil`. One list can then be written in many ways.
    Joined,
}

#[derive(Clone)]
pub struct Case {
    /// The arm matches only instances of this.
    pub left: Term,
    /// It matches no instance of these, which have variables of their own.
    pub excluded: Vec<Term>,
    /// Whether it matches all the other instances.
    pub is_exact: bool,
    /// A value that is not known is a variable that `left` lacks.
    pub right: Term,
    /// Whether the result is just `right`, with no code run and no strategy applied.
    pub only_builds: bool,
}

#[derive(Clone, Default)]
pub struct Reading {
    /// In the order in which the arm tries them, less those that can never match.
    pub cases: Vec<Case>,
    /// Each leads from what has matched by then to the argument, or to the tuple of a function's.
    /// It is exact if the call is sure to be made.
    pub calls: Vec<(Callee, Case)>,
    /// Whether there were too many alternatives, so that one case stands for them all.
    pub is_merged: bool,
    /// Whether the cases leave out something that a pattern or a comparison asks of a term, and not
    /// just of a leaf. Rewriting inside a variable could then change whether the arm matches.
    pub asks_more_of_terms: bool,
}

#[derive(Clone, Copy)]
pub enum Callee {
    Function(FunctionId),
    /// The strategy of this clause.
    Clause(usize),
}

impl Case {
    pub fn new(left: Term, right: Term) -> Case {
        Case { left, right, excluded: Vec::new(), is_exact: true, only_builds: true }
    }

    /// Matches the pattern, and leaves the term as it is.
    pub fn keeping(pattern: Term) -> Case {
        Case::new(pattern.clone(), pattern)
    }

    pub fn instance(&self, bound: &Bindings) -> Case {
        Case { left: self.left.instance(bound), right: self.right.instance(bound), ..self.clone() }
    }

    /// With each of its terms put in the same surroundings.
    pub fn wrapped(&self, wrap: &mut dyn FnMut(&Term) -> Term) -> Case {
        let mut case = Case { left: wrap(&self.left), right: wrap(&self.right), ..self.clone() };
        for pattern in &mut case.excluded {
            *pattern = wrap(pattern);
        }
        case
    }

    /// Without its conditions.
    pub fn to_rule(&self) -> Rule {
        Rule { left: self.left.clone(), right: self.right.clone() }
    }

    /// Whether the result holds no unknown value.
    pub fn is_determined(&self) -> bool {
        self.to_rule().unknowns().is_empty()
    }
}
