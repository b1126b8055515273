//! How terms are kept: the one place that knows one kind of pointer, or of list, from another.
//!
//! Each kind is an entry. The rest of the compiler may ask what an entry can do, and may ask it for
//! the [`Recipe`] of an [`Operation`]. It never asks which entry it has. So a new kind of pointer
//! or list is one more entry here, with its recipes, and changes nothing elsewhere. A user's
//! `pointer` or `list` becomes such an entry by what it declares that it can do.

mod lists;
mod pointers;
mod recipe;

pub use lists::{ListKind, ListOperation};
pub use pointers::{Abilities, PointerKind, PointerOperation};
pub use recipe::Recipe;

strew_base::ids! { StorageId }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Pointer(PointerKind, PointerOperation),
    List(ListKind, ListOperation),
}

impl Operation {
    pub fn recipe(self) -> Recipe {
        match self {
            Operation::Pointer(kind, operation) => kind.recipe(operation),
            Operation::List(kind, operation) => kind.recipe(operation),
        }
    }

    /// Whether nothing is lost if it is not carried out and its result is not used.
    pub fn only_reads(self) -> bool {
        match self {
            Operation::Pointer(kind, operation) => {
                operation == PointerOperation::Read && !kind.is_in_store()
            }
            Operation::List(_, operation) => operation == ListOperation::Length,
        }
    }
}
