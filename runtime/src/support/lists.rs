//! What generated code does with lists.

use std::collections::VecDeque;
use std::marker::PhantomData;
use std::mem;

/// An array of the items, whose number is known to be right.
#[inline]
pub fn into_array<T, const N: usize>(items: Vec<T>) -> [T; N] {
    items.try_into().unwrap_or_else(|_| super::mismatch())
}

/// A container of the given type, with these items.
pub fn collect_as<C: FromIterator<T>, T>(_: PhantomData<C>, items: Vec<T>) -> C {
    items.into_iter().collect()
}

/// Moves the items of `more` to the end of `list`.
#[inline]
pub fn append<T>(list: &mut Vec<T>, mut more: Vec<T>) {
    list.append(&mut more);
}

/// A `Vec` of what `copy` makes of each item.
#[inline]
pub fn copy_items<T, U>(items: &[T], copy: impl FnMut(&T) -> U) -> Vec<U> {
    items.iter().map(copy).collect()
}

/// The same for an array.
#[inline]
pub fn copy_array<T, U, const N: usize>(items: &[T; N], copy: impl FnMut(&T) -> U) -> [U; N] {
    items.each_ref().map(copy)
}

/// A `Vec` of what `convert` makes of each item, which it takes.
#[inline]
pub fn convert_items<I: IntoIterator, U>(items: I, convert: impl FnMut(I::Item) -> U) -> Vec<U> {
    items.into_iter().map(convert).collect()
}

/// A new list if `visit` changes any item, with copies of the items that it leaves alone.
#[inline]
pub fn remake<T>(
    items: &[T],
    mut visit: impl FnMut(usize, &T) -> Option<T>,
    copy: impl Fn(&T) -> T,
) -> Option<Vec<T>> {
    let mut rest = items.iter().enumerate();
    let (first, changed) = rest.find_map(|(index, item)| Some((index, visit(index, item)?)))?;
    let mut new = Vec::with_capacity(items.len());
    new.extend(items[..first].iter().map(&copy));
    new.push(changed);
    new.extend(rest.map(|(index, item)| visit(index, item).unwrap_or_else(|| copy(item))));
    Some(new)
}

/// The same for an array.
#[inline]
pub fn remake_array<T, const N: usize>(
    items: &[T; N],
    visit: impl FnMut(usize, &T) -> Option<T>,
    copy: impl Fn(&T) -> T,
) -> Option<[T; N]> {
    remake(items, visit, copy).map(into_array)
}

/// The new items for a container that can only be cloned whole and iterated over.
///
/// They are noted in one pass over the container, and applied in a second over its clone.
pub struct Changes<T> {
    /// Each with its position.
    items: VecDeque<(usize, T)>,
    noted: usize,
    applied: usize,
}

impl<T> Changes<T> {
    /// None so far.
    #[inline]
    pub fn none() -> Changes<T> {
        Changes { items: VecDeque::new(), noted: 0, applied: 0 }
    }

    /// Notes what has become of the next item.
    #[inline]
    pub fn note(&mut self, change: Option<T>) {
        if let Some(new) = change {
            self.items.push_back((self.noted, new));
        }
        self.noted += 1;
    }

    /// Whether no item has changed.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    /// Replaces the clone's next item if that has changed, and gives the old one.
    #[inline]
    pub fn apply_next(&mut self, item: &mut T) -> Option<T> {
        self.applied += 1;
        if self.items.front()?.0 + 1 != self.applied {
            return None;
        }
        self.items.pop_front().map(|(_, new)| mem::replace(item, new))
    }
}
