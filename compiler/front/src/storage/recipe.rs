//! What an operation on a pointer or a list comes to in Rust.

use super::StorageId;

/// Each applies to the operation's arguments, of which the pointer or list is the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recipe {
    /// The argument as it is.
    Itself,
    /// `&**pointer`
    Borrow,
    /// `&mut **pointer`
    BorrowMutably,
    /// `*pointer`
    MoveOut,
    /// `&list[..]`
    WholeSlice,
    /// `&list[index]`
    Index,
    /// A function of the runtime.
    Function(&'static str),
    /// A function of one of the runtime's types.
    Associated(&'static str, &'static str),
    Method(&'static str),
    /// The user's own code, from this declaration.
    Declared(StorageId),
    /// Simpler operations on the same list, which go through its items one by one.
    ByItems,
}
