//! A term on one branch of a search.

use super::Stream;
use crate::stack::Stack;
use crate::support::place::Copier;
use crate::support::pointer::into_inner;
use crate::support::{Held, Place, Step};
use crate::term::Term;

/// A term that other branches may hold too, and that is copied when one of them writes to it.
pub struct Subject<'a, T> {
    holder: Holder<'a, T>,
    copier: Copier<'a, T>,
    discard: fn(Stack, T),
    /// Whether a firing has led to it.
    pub(super) changed: bool,
}

enum Holder<'a, T> {
    Borrowed(&'a T),
    Owned(Term<Held<T>>),
}

/// A result, as it differs from the term that the search was given.
pub(super) struct Answer<T> {
    pub new: Option<Term<Held<T>>>,
    pub changed: bool,
}

impl<T> Clone for Subject<'_, T> {
    #[inline]
    fn clone(&self) -> Self {
        let holder = match &self.holder {
            Holder::Borrowed(term) => Holder::Borrowed(*term),
            Holder::Owned(term) => Holder::Owned(term.clone()),
        };
        Subject { holder, ..*self }
    }
}

impl<'a, T> Subject<'a, T> {
    /// The start of a search on `term`.
    #[inline]
    pub fn new(term: &'a T, copy: fn(Stack, &T) -> T, discard: fn(Stack, T)) -> Subject<'a, T> {
        let copier = Copier::Function(copy);
        Subject { holder: Holder::Borrowed(term), copier, discard, changed: false }
    }

    /// The same for a term whose copy needs `with` parameters.
    #[inline]
    pub fn with_closure(
        term: &'a T,
        copy: &'a dyn Fn(Stack, &T) -> T,
        discard: fn(Stack, T),
    ) -> Subject<'a, T> {
        let copier = Copier::Closure(copy);
        Subject { holder: Holder::Borrowed(term), copier, discard, changed: false }
    }

    /// Goes on after a strategy with one result has succeeded on it.
    #[inline]
    pub fn after(mut self, step: Step) -> Subject<'a, T> {
        self.changed |= step == Step::CHANGED;
        self
    }

    /// The results of a strategy with one result, which has run on it and ended in `step`.
    #[inline]
    pub fn into_stream<W, E>(self, step: Step) -> Stream<'a, T, W, E> {
        if step.is_failed() || step.is_stopped() {
            Stream::none()
        } else {
            Stream::one(self.after(step))
        }
    }

    /// The start of `changed(s)`.
    #[inline]
    pub fn unmarked(self) -> Subject<'a, T> {
        Subject { changed: false, ..self }
    }

    /// The end of `changed(s)`.
    #[inline]
    pub fn if_changed<W, E>(self) -> Stream<'a, T, W, E> {
        if self.changed { Stream::one(self) } else { Stream::none() }
    }

    /// The term, no longer tied to the search.
    #[inline]
    pub fn detach(self, stack: Stack) -> Held<T> {
        let Subject { copier, discard, .. } = self;
        match self.holder {
            Holder::Borrowed(term) => Held::new(copier.copy(stack, term), discard),
            Holder::Owned(term) if !Term::is_unique(&term) => {
                Held::new(copier.copy(stack, &term), discard)
            }
            Holder::Owned(term) => into_inner(term).unwrap_or_else(|| crate::support::mismatch()),
        }
    }

    /// The term, unless it is still the one that the search started on.
    #[inline]
    pub(super) fn into_new(self, stack: Stack) -> Option<T> {
        matches!(self.holder, Holder::Owned(_)).then(|| self.detach(stack).release())
    }

    #[inline]
    pub(super) fn discard(&self) -> fn(Stack, T) {
        self.discard
    }

    #[inline]
    pub(super) fn into_answer(self) -> Answer<T> {
        let new = match self.holder {
            Holder::Borrowed(_) => None,
            Holder::Owned(term) => Some(term),
        };
        Answer { new, changed: self.changed }
    }

    /// What it has become in `answer`.
    #[inline]
    pub(super) fn with(&self, answer: Answer<T>) -> Subject<'a, T> {
        let holder = answer.new.map_or_else(|| self.clone().holder, Holder::Owned);
        Subject { holder, changed: self.changed || answer.changed, ..*self }
    }
}

impl<T> Place<T> for Subject<'_, T> {
    #[inline(always)]
    fn get(&self) -> &T {
        match &self.holder {
            Holder::Borrowed(term) => term,
            Holder::Owned(term) => term,
        }
    }

    #[inline(always)]
    fn get_mut(&mut self) -> Option<&mut T> {
        match &mut self.holder {
            Holder::Borrowed(_) => None,
            Holder::Owned(term) => Term::get_mut(term).map(|held| &mut **held),
        }
    }

    #[inline]
    fn make_mut(&mut self, stack: Stack) -> &mut T {
        if Place::<T>::get_mut(self).is_none() {
            let copy = self.copier.copy(stack, Place::<T>::get(self));
            Place::<T>::replace(self, copy);
        }
        Place::<T>::get_mut(self).unwrap_or_else(|| crate::support::mismatch())
    }

    #[inline]
    fn replace(&mut self, term: T) -> Option<T> {
        if let Some(own) = Place::<T>::get_mut(self) {
            return Some(std::mem::replace(own, term));
        }
        self.holder = Holder::Owned(Term::new(Held::new(term, self.discard)));
        None
    }
}
