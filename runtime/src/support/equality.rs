//! Equality of leaves that the macros know only by name.
//!
//! Proofs and optimisations take every term to equal itself, which `PartialEq` does not promise: a
//! struct that holds a NaN does not. So two values that both differ from themselves count as equal,
//! unless `Debug` tells them apart. The choice is made as those in [`probe`](super::probe) are.

use std::fmt::Debug;

use super::{Float, Probe};

/// The choice for a float.
pub trait ByBits<T> {
    /// Whether both have the same bits.
    fn strew_same(&self, other: &T) -> bool;
}

impl<T: Float> ByBits<T> for &&&Probe<'_, T> {
    #[inline(always)]
    fn strew_same(&self, other: &T) -> bool {
        self.0.same_bits(*other)
    }
}

/// The choice for a type whose values all equal themselves.
pub trait ByEq<T: ?Sized> {
    /// Whether both are equal.
    fn strew_same(&self, other: &T) -> bool;
}

impl<T: ?Sized + Eq> ByEq<T> for &&Probe<'_, T> {
    #[inline(always)]
    fn strew_same(&self, other: &T) -> bool {
        self.0 == other
    }
}

/// The choice for any other type that can be printed.
pub trait ByDebug<T: ?Sized> {
    /// Whether both are equal, or differ from themselves and print alike.
    fn strew_same(&self, other: &T) -> bool;
}

impl<T: ?Sized + PartialEq + Debug> ByDebug<T> for &Probe<'_, T> {
    #[inline(always)]
    fn strew_same(&self, other: &T) -> bool {
        self.0 == other
            || is_unlike_itself(self.0) && is_unlike_itself(other) && print_alike(&self.0, &other)
    }
}

/// The last choice.
pub trait ByPartialEq<T: ?Sized> {
    /// The bound is on the method so that its own message shows, and not a failed lookup.
    fn strew_same(&self, other: &T) -> bool
    where
        T: Comparable;
}

impl<T: ?Sized> ByPartialEq<T> for Probe<'_, T> {
    #[inline(always)]
    fn strew_same(&self, other: &T) -> bool
    where
        T: Comparable,
    {
        self.0 == other || is_unlike_itself(self.0) && is_unlike_itself(other)
    }
}

#[inline(always)]
fn is_unlike_itself<T: ?Sized + PartialEq>(value: &T) -> bool {
    value.ne(value)
}

#[cold]
fn print_alike(left: &dyn Debug, right: &dyn Debug) -> bool {
    format!("{left:?}") == format!("{right:?}")
}

/// `PartialEq`, with a message that says why it is needed.
#[diagnostic::on_unimplemented(
    message = "a rule compares this leaf, but `{Self}` does not implement `PartialEq`",
    note = "repeated variables, `==` and `!=` compare every leaf that is not `#[strew(meta)]`"
)]
pub trait Comparable: PartialEq {}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + PartialEq> Comparable for T {}
