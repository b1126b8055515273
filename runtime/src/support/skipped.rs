//! For the `skipped` lint: has rustc look for a sort in a type that the macros know only by name.
//!
//! The search happens in the types alone, and is never run. Its state is [`Found`], or a [`Pending`]
//! list of types. Each step looks at the first of those: a sort ends the search, and a container, a
//! pointer or a tuple is replaced by what it holds. Steps choose as those in [`probe`](super::probe) do.

use std::marker::PhantomData;
use std::ops::Deref;

use super::mismatch;

/// A sort that is defined in a `rules!` block.
pub trait Written {}

/// A sort that the block `Block` mirrors.
pub trait Mirrored<Block> {}

/// What `__strew_is_sort` gives for a sort. A derive cannot name this crate, so it is a plain type.
type Yes = [(); 1];
type No = [(); 0];

/// The types that are still to be looked at: `First`, and then the `Pending` list `Rest`.
pub struct Pending<First: ?Sized, Rest>(PhantomData<Rest>, PhantomData<First>);

/// The end of that list.
pub struct End;

/// A sort has been found.
pub struct Found;

/// Starts a search in the type of `_leaf`.
pub fn start<T: ?Sized>(_leaf: &T) -> Pending<T, End> {
    mismatch()
}

impl<First: ?Sized, Rest> Pending<First, Rest> {
    /// A value of the first type, to call `__strew_is_sort` on.
    pub fn first(&self) -> &First {
        mismatch()
    }

    /// The search gave up, which is no finding.
    pub fn skipped(&self) {}
}

impl End {
    /// Nothing is left to look at.
    pub fn first(&self) -> &() {
        mismatch()
    }

    /// The search found nothing.
    pub fn skipped(&self) {}
}

impl Found {
    /// Nothing more needs to be looked at.
    pub fn first(&self) -> &() {
        mismatch()
    }
}

/// A state of the search, and whether its first type is a sort that is derived.
pub struct Step<'a, State, IsDerived, Block>(pub &'a State, pub IsDerived, pub PhantomData<Block>);

/// For every type but a derived sort, which has a method of this name of its own.
pub trait NotDerived {
    /// Says so.
    fn __strew_is_sort<Block>(&self, _: PhantomData<Block>) -> No {
        []
    }
}

impl<T: ?Sized> NotDerived for T {}

/// Declares the choices for one step, each as a trait. More `&` make a choice preferred.
macro_rules! steps {
    ($($name:ident { $([$($generics:tt)*] $receiver:ty => $next:ty,)* })*) => {$(
        /// One choice for the next step.
        pub trait $name {
            /// The state after it.
            type Next;

            /// Takes the step.
            fn strew_step(&self) -> Self::Next {
                mismatch()
            }
        }

        $(impl<$($generics)*> $name for $receiver { type Next = $next; })*
    )*};
}

type At<'a, First, Rest, Block> = Step<'a, Pending<First, Rest>, No, Block>;

steps! {
    AtDerived {
        [S, B] &&&&&Step<'_, S, Yes, B> => Found,
    }
    AtWritten {
        [T: ?Sized + Written, R, B] &&&&&At<'_, T, R, B> => Found,
    }
    AtMirrored {
        [T: ?Sized + Mirrored<B>, R, B] &&&&At<'_, T, R, B> => Found,
    }
    AtParts {
        [T, R, B] &&&At<'_, [T], R, B> => Pending<T, R>,
        [T: ?Sized, R, B] &&&At<'_, &T, R, B> => Pending<T, R>,
        [T: ?Sized, R, B] &&&At<'_, std::cell::RefCell<T>, R, B> => Pending<T, R>,
        [T, R, B] &&&At<'_, (T,), R, B> => Pending<T, R>,
        [T, U, R, B] &&&At<'_, (T, U), R, B> => Pending<U, Pending<T, R>>,
        [T, U, V, R, B] &&&At<'_, (T, U, V), R, B> => Pending<V, Pending<U, Pending<T, R>>>,
        [T, U, V, W, R, B] &&&At<'_, (T, U, V, W), R, B> => Pending<W, Pending<V, Pending<U, Pending<T, R>>>>,
    }
    AtContainer {
        [T: IntoIterator, R, B] &&At<'_, T, R, B> => Pending<T::Item, R>,
    }
    AtPointer {
        [T: ?Sized + Deref, R, B] &At<'_, T, R, B> => Pending<T::Target, R>,
    }
    AtOther {
        [T: ?Sized, R, B] At<'_, T, R, B> => R,
        [B] Step<'_, End, No, B> => End,
        [B] Step<'_, Found, No, B> => Found,
    }
}

/// Searches the type of `$leaf`, a reference, and gives the state after ten steps.
#[doc(hidden)]
#[macro_export]
macro_rules! __find_sort {
    ($block:ty, $leaf:expr) => {
        $crate::__find_sort!($block, $leaf, 1 2 3 4 5 6 7 8 9 10)
    };
    ($block:ty, $leaf:expr, $($step:literal)*) => {{
        use $crate::__private::skipped::*;
        let block = $crate::__private::PhantomData::<$block>;
        let state = start($leaf);
        $(
            let _ = $step;
            let is_derived = state.first().__strew_is_sort(block);
            let state = (&&&&&&Step(&state, is_derived, block)).strew_step();
        )*
        state
    }};
}
