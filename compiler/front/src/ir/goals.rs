//! The steps of a match modulo axioms. Each may hold in several ways, which are tried in order.

use strew_base::collect::CollectVec;

use super::{Constructor, ConstructorId, Pattern, Program, SortId, VariableId, VariableKind};

/// A *bag* is a variable for the operands of an `ac` node that no earlier goal has taken.
#[derive(Clone)]
pub enum Goal {
    Match(VariableId, Pattern),
    /// Binds the second pair to the first, in its own order and then swapped.
    Orders([VariableId; 2], [VariableId; 2]),
    Open {
        bag: VariableId,
        term: VariableId,
    },
    /// At least, or exactly, so many operands are left.
    Count {
        bag: VariableId,
        least: usize,
        is_exact: bool,
    },
    /// Takes each operand that matches.
    Take {
        bag: VariableId,
        pattern: Pattern,
    },
    /// Takes the operands of a term, or of a list's items.
    Remove {
        bag: VariableId,
        variable: VariableId,
    },
    /// Binds each distinct operand of the first bag, and then each of the second's that has the
    /// first's constructor.
    Among {
        bags: [VariableId; 2],
        variable: VariableId,
    },
    Share(Share),
    /// Binds the node that the operands taken so far make.
    Matched {
        bag: VariableId,
        variable: VariableId,
    },
    Unless(Vec<Goal>),
}

/// Takes each sub-multiset once. Of two with the same size, the one with more of the earlier
/// operands comes first.
#[derive(Clone)]
pub struct Share {
    pub bag: VariableId,
    pub variable: Option<VariableId>,
    /// Whether it is bound as a list, and so may be empty.
    pub is_segment: bool,
    /// How many copies of it are taken.
    pub times: usize,
    pub sizes: Sizes,
    /// Bags that must hold it too.
    pub others: Vec<VariableId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sizes {
    SmallestFirst,
    LargestFirst,
    /// Just the size that leaves the bag empty.
    Everything,
}

impl Goal {
    pub fn bound_by(goals: &[Goal]) -> Vec<VariableId> {
        let mut bound: Vec<VariableId> = Vec::new();
        for goal in goals {
            bound.append(&mut goal.bound());
        }
        bound
    }

    pub fn bound(&self) -> Vec<VariableId> {
        match self {
            Goal::Match(_, pattern) | Goal::Take { pattern, .. } => pattern.bound(),
            Goal::Orders(_, pair) => pair.to_vec(),
            Goal::Open { bag: variable, .. }
            | Goal::Among { variable, .. }
            | Goal::Matched { variable, .. } => vec![*variable],
            Goal::Share(share) => share.variable.into_iter().collect_vec(),
            Goal::Count { .. } | Goal::Remove { .. } | Goal::Unless(_) => Vec::new(),
        }
    }
}

impl Program {
    /// The `ac` constructor whose operands the bag holds.
    pub fn constructor_of(&self, bag: VariableId) -> ConstructorId {
        match self.variables[bag].kind {
            VariableKind::Bag(id) => id,
            _ => unreachable!("goals take operands only from bags"),
        }
    }

    /// A constructor with axioms that terms of these sorts may hold.
    pub fn axioms_within(&self, sorts: impl IntoIterator<Item = SortId>) -> Option<&Constructor> {
        for sort in self.reachable_sorts(sorts) {
            for (_, constructor) in self.constructors_of(sort) {
                if constructor.axioms.is_some() {
                    return Some(constructor);
                }
            }
        }
        None
    }
}
