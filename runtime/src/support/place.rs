//! Where a strategy reads its term and writes its result.

use std::mem;
use std::ops::{Deref, DerefMut};

use super::Step;
use crate::stack::Stack;

/// A term that is either ours to write (`T` itself) or copied on the first write ([`Draft`]).
pub trait Place<T> {
    /// The term as it stands.
    fn get(&self) -> &T;
    /// The term, if writing to it takes no copy.
    fn get_mut(&mut self) -> Option<&mut T>;
    /// The term, for writing.
    fn make_mut(&mut self, stack: Stack) -> &mut T;
    /// Stores a new term, and returns the old one if it was ours.
    fn replace(&mut self, term: T) -> Option<T>;

    /// Whether the term lies in a store or in a pointer that is taken apart when it is written.
    #[inline(always)]
    fn is_distant(&self) -> bool {
        false
    }

    /// Lets go of the term's store, if it lies in one, until it is read again.
    #[inline(always)]
    fn unlock(&mut self) {}

    /// Sees to it that the term can be read while its store grows, if it lies in one.
    #[inline(always)]
    fn pin(&mut self, _: Stack) {}

    /// Stores the new term if there is one, and has `discard` drop the old one.
    #[inline(always)]
    fn store(&mut self, new: Option<T>, stack: Stack, discard: impl FnOnce(Stack, T))
    where
        Self: Sized,
    {
        if let Some(new) = new
            && let Some(old) = self.replace(new)
        {
            discard(stack, old);
        }
    }

    /// Takes over the result of a traversal that only borrowed the term, which is not ours.
    #[inline(always)]
    fn settle(&mut self, (step, new): (Step, Option<T>)) -> Step
    where
        Self: Sized,
    {
        if let Some(new) = new {
            self.replace(new);
        }
        step
    }

    /// The same place, in the type that all places of a `T` share.
    #[inline(always)]
    fn erase(&mut self) -> AnyPlace<'_, T>
    where
        Self: Sized,
    {
        AnyPlace::Other(self)
    }
}

impl<T> Place<T> for T {
    #[inline(always)]
    fn get(&self) -> &T {
        self
    }

    #[inline(always)]
    fn get_mut(&mut self) -> Option<&mut T> {
        Some(self)
    }

    #[inline(always)]
    fn make_mut(&mut self, _: Stack) -> &mut T {
        self
    }

    #[inline(always)]
    fn replace(&mut self, term: T) -> Option<T> {
        Some(mem::replace(self, term))
    }

    #[inline(always)]
    fn erase(&mut self) -> AnyPlace<'_, T> {
        AnyPlace::Own(self)
    }
}

/// A value that is dropped by a function that is safe at any depth.
pub struct Held<T> {
    pub(super) value: Option<T>,
    discard: Option<fn(Stack, T)>,
}

impl<T> Held<T> {
    /// Holds `value` until it is released or dropped.
    #[inline(always)]
    pub fn new(value: T, discard: fn(Stack, T)) -> Held<T> {
        Held { value: Some(value), discard: Some(discard) }
    }

    /// For a value whose own drop is safe at any depth.
    #[inline(always)]
    pub fn shallow(value: T) -> Held<T> {
        Held { value: Some(value), discard: None }
    }

    /// For a copy that may never be made.
    #[inline(always)]
    pub(super) fn empty(discard: fn(Stack, T)) -> Held<T> {
        Held { value: None, discard: Some(discard) }
    }

    /// That copy, if the strategy that ended in `step` left one worth keeping.
    #[inline(always)]
    pub(super) fn result_of(&mut self, step: Step) -> Option<T> {
        match step {
            Step::CHANGED | Step::STOPPED => self.value.take(),
            _ => None,
        }
    }

    /// Hands the value on.
    #[inline(always)]
    pub fn release(mut self) -> T {
        let value = self.value.take();
        // Nothing is left to drop, but LLVM does not always inline the drop and see that.
        mem::forget(self);
        value.unwrap_or_else(|| super::mismatch())
    }
}

impl<T> Deref for Held<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        self.value.as_ref().unwrap_or_else(|| super::mismatch())
    }
}

impl<T> DerefMut for Held<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        self.value.as_mut().unwrap_or_else(|| super::mismatch())
    }
}

impl<T> Drop for Held<T> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(discard) = self.discard
            && let Some(value) = self.value.take()
        {
            discard(Stack::here(), value);
        }
    }
}

/// Changes to a term that must itself stay as it is: it is shared, or a failure will need it.
pub struct Draft<'a, T> {
    original: &'a T,
    written: Held<T>,
    copier: Copier<'a, T>,
}

/// What copies a term. It is a closure if that takes `with` parameters.
pub(super) enum Copier<'a, T> {
    Function(fn(Stack, &T) -> T),
    Closure(&'a dyn Fn(Stack, &T) -> T),
}

impl<T> Clone for Copier<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Copier<'_, T> {}

impl<T> Copier<'_, T> {
    #[inline(always)]
    pub(super) fn copy(self, stack: Stack, term: &T) -> T {
        match self {
            Copier::Function(copy) => copy(stack, term),
            Copier::Closure(copy) => copy(stack, term),
        }
    }
}

impl<'a, T> Draft<'a, T> {
    /// A draft with no changes yet.
    #[inline(always)]
    pub fn new(original: &'a T, copy: fn(Stack, &T) -> T, discard: fn(Stack, T)) -> Draft<'a, T> {
        Draft { original, written: Held::empty(discard), copier: Copier::Function(copy) }
    }

    /// The same for a term whose copy needs `with` parameters.
    #[inline(always)]
    pub fn with_closure(
        original: &'a T,
        copy: &'a dyn Fn(Stack, &T) -> T,
        discard: fn(Stack, T),
    ) -> Draft<'a, T> {
        Draft { original, written: Held::empty(discard), copier: Copier::Closure(copy) }
    }

    /// The new term, if the strategy that ended in `step` left one worth keeping.
    #[inline(always)]
    pub fn finish(mut self, step: Step) -> Option<T> {
        self.written.result_of(step)
    }

    /// The term as it stands, no longer tied to the original.
    #[inline(always)]
    pub fn detach(mut self, stack: Stack) -> Held<T> {
        Place::<T>::make_mut(&mut self, stack);
        self.written
    }
}

impl<T> Place<T> for Draft<'_, T> {
    #[inline(always)]
    fn get(&self) -> &T {
        self.written.value.as_ref().unwrap_or(self.original)
    }

    #[inline(always)]
    fn get_mut(&mut self) -> Option<&mut T> {
        self.written.value.as_mut()
    }

    #[inline]
    fn make_mut(&mut self, stack: Stack) -> &mut T {
        self.written.value.get_or_insert_with(|| self.copier.copy(stack, self.original))
    }

    #[inline(always)]
    fn replace(&mut self, term: T) -> Option<T> {
        self.written.value.replace(term)
    }
}

/// Any place, for code that is not to be generic: a closure, or a rule too large to compile twice.
pub enum AnyPlace<'a, T> {
    /// A term that is ours, which is the usual case and takes no virtual call.
    Own(&'a mut T),
    /// Any other.
    Other(&'a mut dyn Place<T>),
}

// Hundreds of arms may call these, so they stay out of line.
impl<T> Place<T> for AnyPlace<'_, T> {
    #[inline(never)]
    fn get(&self) -> &T {
        match self {
            AnyPlace::Own(term) => term,
            AnyPlace::Other(place) => Place::<T>::get(&**place),
        }
    }

    #[inline]
    fn get_mut(&mut self) -> Option<&mut T> {
        match self {
            AnyPlace::Own(term) => Some(term),
            AnyPlace::Other(place) => Place::<T>::get_mut(*place),
        }
    }

    #[inline(never)]
    fn make_mut(&mut self, stack: Stack) -> &mut T {
        match self {
            AnyPlace::Own(term) => term,
            AnyPlace::Other(place) => Place::<T>::make_mut(*place, stack),
        }
    }

    #[inline(never)]
    fn replace(&mut self, term: T) -> Option<T> {
        match self {
            AnyPlace::Own(own) => Some(mem::replace(*own, term)),
            AnyPlace::Other(place) => Place::<T>::replace(*place, term),
        }
    }

    #[inline]
    fn is_distant(&self) -> bool {
        matches!(self, AnyPlace::Other(place) if Place::<T>::is_distant(&**place))
    }

    #[inline]
    fn unlock(&mut self) {
        if let AnyPlace::Other(place) = self {
            Place::<T>::unlock(*place);
        }
    }

    #[inline]
    fn pin(&mut self, stack: Stack) {
        if let AnyPlace::Other(place) = self {
            Place::<T>::pin(*place, stack);
        }
    }

    #[inline]
    fn erase(&mut self) -> AnyPlace<'_, T> {
        match self {
            AnyPlace::Own(term) => AnyPlace::Own(term),
            AnyPlace::Other(place) => AnyPlace::Other(*place),
        }
    }
}
