//! Random terms for `terms!`. A grammar of [`Mould`]s gives a [`Seed`], which generated code makes a term of.

mod grammar;
mod leaves;
mod shrinking;

pub use std::any::Any;

pub(crate) use grammar::{Grammar, sow};
pub use grammar::{Mould, SortMoulds};
pub use leaves::{Sample, Size, text};
pub use shrinking::Shrinker;

use crate::stack::Stack;
use crate::testing::Terms;

/// Brings the methods that make leaves into scope, and no name.
pub mod methods {
    pub use super::leaves::{ByArbitrary as _, ByDefault as _, ByPattern as _};
}

/// A term without its type.
#[derive(Clone, PartialEq)]
pub struct Seed {
    kind: Kind,
    /// A node's fields, or a container's items.
    pub parts: Vec<Seed>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// A sort, and one of its constructors.
    Node(usize, usize),
    /// The lower the number, the simpler the value.
    Leaf(u64),
    /// One of the values that patterns have for the leaf's type.
    Constant(usize),
    /// A list or an `Option`.
    List,
    /// A tuple or an array.
    Tuple,
}

impl Seed {
    fn atom(kind: Kind) -> Seed {
        Seed { kind, parts: Vec::new() }
    }

    /// The place of a node's constructor, or of a leaf's constant.
    pub fn choice(&self) -> Option<usize> {
        match self.kind {
            Kind::Node(_, choice) | Kind::Constant(choice) => Some(choice),
            _ => None,
        }
    }

    /// What any other leaf is made from.
    pub fn number(&self) -> u64 {
        if let Kind::Leaf(number) = self.kind { number } else { 0 }
    }
}

/// Puts a copy of a subterm at a position.
pub type Graft<T> = fn(Stack, &mut T, &[usize], &dyn Any);

/// The generator for the first sort of the grammar.
pub fn terms<T>(
    grammar: &'static [SortMoulds],
    make: fn(Stack, &Seed) -> T,
    graft: Graft<T>,
) -> Terms<T> {
    Terms::new(grammar, make, graft)
}
