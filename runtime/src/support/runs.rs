//! The segments of lists that are no slices, such as a `VecDeque`.

use std::fmt;
use std::iter::{Skip, Take};
use std::ops::{Deref, Index};

use super::Probe;

/// Some neighbouring items of a list. Rust code can read it much as it would a slice.
pub struct Run<'a, L, I> {
    list: &'a L,
    items: fn(&'a L) -> I,
    start: usize,
    length: usize,
}

impl<L, I> Clone for Run<'_, L, I> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<L, I> Copy for Run<'_, L, I> {}

impl<'a, L, T: 'a, I: Iterator<Item = &'a T>> Run<'a, L, I> {
    /// The number of its items.
    pub fn len(&self) -> usize {
        self.length
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// Its items, in order.
    pub fn iter(&self) -> Take<Skip<I>> {
        (self.items)(self.list).skip(self.start).take(self.length)
    }

    /// The item at `index`, if it has so many.
    pub fn get(&self, index: usize) -> Option<&'a T> {
        self.iter().nth(index)
    }

    /// Its first item, if it has any.
    pub fn first(&self) -> Option<&'a T> {
        self.get(0)
    }

    /// Its last item, if it has any.
    pub fn last(&self) -> Option<&'a T> {
        self.get(self.length.checked_sub(1)?)
    }

    /// Whether an item equals `item`.
    pub fn contains(&self, item: &T) -> bool
    where
        T: PartialEq,
    {
        self.iter().any(|own| own == item)
    }

    /// Clones of its items.
    pub fn to_vec(self) -> Vec<T>
    where
        T: Clone,
    {
        self.iter().cloned().collect()
    }
}

impl<'a, L, T: 'a, I: Iterator<Item = &'a T>> IntoIterator for Run<'a, L, I> {
    type Item = &'a T;
    type IntoIter = Take<Skip<I>>;

    fn into_iter(self) -> Take<Skip<I>> {
        self.iter()
    }
}

impl<'a, L, T: 'a, I: Iterator<Item = &'a T>> Index<usize> for Run<'a, L, I> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        self.get(index).expect("the index is past the segment's end")
    }
}

impl<'a, L, T: fmt::Debug + 'a, I: Iterator<Item = &'a T>> fmt::Debug for Run<'a, L, I> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}

/// A segment that is read: a slice or a `Run`.
pub trait Segment<'a, T>: Copy {
    /// The item at an index that is known to be there.
    fn strew_item(self, index: usize) -> &'a T;
    /// The same for a run of items.
    fn strew_part(self, start: usize, length: usize) -> Self;
}

impl<'a, T> Segment<'a, T> for &'a [T] {
    #[inline(always)]
    fn strew_item(self, index: usize) -> &'a T {
        &self[index]
    }

    #[inline(always)]
    fn strew_part(self, start: usize, length: usize) -> Self {
        super::lists::part(self, start, length)
    }
}

impl<'a, L, T: 'a, I: Iterator<Item = &'a T>> Segment<'a, T> for Run<'a, L, I> {
    #[inline]
    fn strew_item(self, index: usize) -> &'a T {
        self.get(index).unwrap_or_else(|| super::mismatch())
    }

    #[inline]
    fn strew_part(self, start: usize, length: usize) -> Self {
        Run { start: self.start + start, length, ..self }
    }
}

/// All the items of a list that is a slice.
pub trait AsSlice<'a, L, T> {
    /// `items` is not needed.
    fn strew_whole<I>(&self, items: fn(&'a L) -> I) -> &'a [T];
}

/// All the items of any other list.
pub trait AsRun<'a, L> {
    /// `items` iterates over the list.
    fn strew_whole<I: Iterator>(&self, items: fn(&'a L) -> I) -> Run<'a, L, I>;
}

impl<'a, L: Deref<Target = [T]>, T> AsSlice<'a, L, T> for Probe<'a, L> {
    #[inline(always)]
    fn strew_whole<I>(&self, _: fn(&'a L) -> I) -> &'a [T] {
        self.0
    }
}

impl<'a, L> AsRun<'a, L> for &Probe<'a, L> {
    #[inline]
    fn strew_whole<I: Iterator>(&self, items: fn(&'a L) -> I) -> Run<'a, L, I> {
        Run { list: self.0, items, start: 0, length: super::lists::length(items(self.0)) }
    }
}
