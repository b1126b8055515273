//! What generated code needs. None of it is public API, and any of it may change in any release.

pub mod bag;
mod context;
mod convert;
mod distant;
mod entry;
mod equality;
mod functions;
#[cfg(feature = "proptest")]
pub mod generation;
pub mod hashing;
pub mod lazy;
pub mod lists;
mod memo;
mod monitor;
mod moving;
mod place;
pub(crate) mod pointer;
pub mod probe;
mod reports;
mod runs;
pub mod search;
mod seen;
mod several_sorts;
mod sharing;
pub mod skipped;
pub mod slices;
mod step;
mod stores;
mod total;

pub use std::boxed::Box;
pub use std::cell::{Cell, RefCell};
pub use std::clone::Clone;
pub use std::cmp::PartialEq;
pub use std::collections::VecDeque;
pub use std::convert::{AsRef, From, Infallible, identity};
pub use std::default::Default;
pub use std::hash::Hash;
pub use std::iter::{Extend, FromIterator, IntoIterator, Iterator};
pub use std::marker::{Copy, PhantomData, Sized};
pub use std::ops::{Fn, FnMut};
pub use std::option::Option::{self, None, Some};
pub use std::primitive::{bool, str, u64, usize};
pub use std::rc::Rc;
pub use std::result::Result::{self, Err, Ok};
pub use std::str::FromStr;
pub use std::sync::Arc;
pub use std::vec::Vec;
pub use std::{file, fmt, iter, line, mem, ptr, thread_local};

pub use context::Context;
pub use convert::{Own, Wrap, attempt, default_meta};
pub use distant::{through_lens, through_pointer, through_store};
pub use entry::{Compiled, HasSort, Rejected, Run, closure, code};
pub use functions::{Attempt, Flow, encoded, finished, halt, plug};
pub(crate) use monitor::Nobody;
pub use monitor::{Monitor, Unwatched, Watch, Watched};
pub use moving::{Shell, rebuild};
pub use place::{AnyPlace, Draft, Held, Place};
pub use pointer::{
    Pointer, Vacancy, into_inner, is_same_cell, is_shared, open, open_or_copy, or_share, unshare,
    unshared, vacate,
};
pub use probe::{Float, Probe};
pub use reports::start;
pub use seen::{Identity, Seen};
pub use several_sorts::{BySort, CodeAt};
pub use sharing::Site;
pub use step::Step;
pub use stores::{Views, Wrapped, as_copier};
pub use strew_macros::expand;
pub use total::{Proved, Total};

pub use crate::arm::arm;
pub use crate::observe::{Canvas, firing, subterm};
pub use crate::results::{Outlet, Search};
pub use crate::stack::Stack;
pub use crate::text::{Parsed, Reader, Text, Writer, opaque};
pub use crate::{Arm, Outcome, ParseError, Stop, Stopped, Strategy, Term};

/// Brings the methods that generated code calls into scope, and no name.
pub mod methods {
    pub use std::iter::Iterator as _;

    pub use super::equality::{ByBits as _, ByDebug as _, ByEq as _, ByPartialEq as _};
    pub use super::probe::{
        BorrowedLeaf as _, BorrowedParameter as _, CopiedParameter as _, ScalarLeaf as _,
        TextByComparison as _, TextByReference as _, WithDebug as _, WithDrop as _, WithHash as _,
        WithoutDebug as _, WithoutDrop as _, WithoutHash as _,
    };
    pub use super::runs::{AsRun as _, AsSlice as _, Segment as _};
    pub use super::seen::{ByHandle as _, ByNothing as _};
    pub use super::stores::Lend as _;
    pub use crate::text::opaque::{OwnNotation as _, QuotedNotation as _};
}

/// How observers know an arm.
pub type ArmInfo = &'static Arm;

/// The `INDEX`th type that a ruleset exports. `Arguments` carries a generic sort's parameters.
pub trait Export<const INDEX: usize, Arguments = ()> {
    /// The type.
    type Is;
}

/// A reference to a sort, for the fields of an enum. If they had `&` before an [`Export`], rustc
/// would give the enum a bound for each field, and prove them all at each of its uses.
pub trait Lent<'a> {
    /// `&'a Self`
    type Is;
}

impl<'a, T: 'a> Lent<'a> for T {
    type Is = &'a T;
}

/// The exact type of `value`, for checking a mirror against the real type.
pub fn type_of<T>(_: &T) -> PhantomData<T> {
    PhantomData
}

/// The type of the part of a `T` that `part` finds. It is never called.
pub fn type_in<T: ?Sized, U: ?Sized>(_: PhantomData<T>, _part: fn(&T) -> &U) -> PhantomData<U> {
    PhantomData
}

/// Drops a value whose own drop is safe. Unlike `drop`, it sets off no lint if that does nothing.
#[inline(always)]
pub fn let_go<T>(_: T) {}

/// The same, for code that is to stay small.
#[inline(never)]
pub fn let_go_out_of_line<T>(_: T) {}

/// Like [`let_go`], where a function that drops at any depth is asked for.
#[inline(always)]
pub fn drop_shallow<T>(_: Stack, _: T) {}

/// The default value of a type that is given as a generic argument.
#[inline(always)]
pub fn default_of<T: Default>() -> T {
    T::default()
}

/// A cell whose type can be given as a generic argument, so that the value is coerced to that.
#[inline(always)]
pub fn in_cell<T>(value: T) -> RefCell<T> {
    RefCell::new(value)
}

/// Runs `work` in a frame of its own in debug builds, where locals never share stack space.
#[inline]
pub fn framed<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Keeps `work` out of the caller's frame and its hot path.
#[inline(never)]
pub fn outlined<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// Moves a match on to its next way: turns one counter, and resets those after it.
#[inline(always)]
pub fn turn<const N: usize>(counters: &mut [usize; N], index: usize) {
    counters[index] += 1;
    counters[index + 1..].fill(0);
}

/// Expands to its input.
#[doc(hidden)]
#[macro_export]
macro_rules! __verbatim {
    ($($tokens:tt)*) => { $($tokens)* };
}
pub use __verbatim as verbatim;

pub use crate::__find_sort as find_sort;

/// Marks a branch that an earlier match has ruled out.
///
/// As a C function it cannot unwind. Otherwise each live term would need an address to be dropped
/// at, and so could not stay in registers.
#[cold]
#[inline(never)]
pub extern "C" fn mismatch() -> ! {
    panic!("strew: a term changed shape between matching and rewriting")
}
