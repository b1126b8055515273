//! What generated code does with lists.

use std::collections::{HashMap, VecDeque};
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

/// A `Vec` of the list's items.
#[inline]
pub fn into_vec<L: IntoIterator>(list: L) -> Vec<L::Item> {
    list.into_iter().collect()
}

/// A `VecDeque` of the items.
#[inline]
pub fn deque<T>(items: Vec<T>) -> VecDeque<T> {
    items.into()
}

/// How many items there are. They are counted only if the iterator does not say.
#[inline]
pub fn length(items: impl Iterator) -> usize {
    match items.size_hint() {
        (least, Some(most)) if least == most => least,
        _ => items.count(),
    }
}

/// So many items from `start` on.
#[inline(always)]
pub fn part<T>(items: &[T], start: usize, length: usize) -> &[T] {
    &items[start..][..length]
}

/// Moves the iterator past so many items.
#[inline]
pub fn pass_over(items: &mut impl Iterator, count: usize) {
    if let Some(last) = count.checked_sub(1) {
        items.nth(last);
    }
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
    visit: impl FnMut(usize, &T) -> Option<T>,
    copy: impl Fn(&T) -> T,
) -> Option<Vec<T>> {
    remake_items(|| items.iter(), visit, copy)
}

/// The same for any list. `items` iterates over it.
#[inline]
pub fn remake_items<'a, T: 'a, I: Iterator<Item = &'a T>>(
    items: impl Fn() -> I,
    mut visit: impl FnMut(usize, &T) -> Option<T>,
    copy: impl Fn(&T) -> T,
) -> Option<Vec<T>> {
    let mut rest = items().enumerate();
    let (first, changed) = rest.find_map(|(index, item)| Some((index, visit(index, item)?)))?;
    let mut new = Vec::with_capacity(first + 1 + rest.size_hint().0);
    new.extend(items().take(first).map(&copy));
    new.push(changed);
    new.extend(rest.map(|(index, item)| visit(index, item).unwrap_or_else(|| copy(item))));
    Some(new)
}

/// The same for a set.
pub fn remake_set<'a, S: FromIterator<T>, T: 'a>(
    set: &'a S,
    visit: impl FnMut(usize, &T) -> Option<T>,
    copy: impl Fn(&T) -> T,
) -> Option<S>
where
    &'a S: IntoIterator<Item = &'a T>,
{
    remake_items(|| set.into_iter(), visit, copy).map(S::from_iter)
}

/// The same for the values of a map.
pub fn remake_map<'a, M: FromIterator<(K, V)>, K: Clone + 'a, V: 'a>(
    map: &'a M,
    visit: impl FnMut(usize, &V) -> Option<V>,
    copy: impl Fn(&V) -> V,
) -> Option<M>
where
    &'a M: IntoIterator<Item = (&'a K, &'a V)>,
{
    let values: Vec<V> = remake_items(|| map.into_iter().map(|(_, value)| value), visit, copy)?;
    Some(map.into_iter().map(|(key, _)| key.clone()).zip(values).collect())
}

/// A set of what `copy` makes of each item.
pub fn copy_set<'a, S: FromIterator<T>, T: 'a>(set: &'a S, copy: impl FnMut(&'a T) -> T) -> S
where
    &'a S: IntoIterator<Item = &'a T>,
{
    set.into_iter().map(copy).collect()
}

/// A map with the same keys, and what `copy` makes of each value.
pub fn copy_map<'a, M: FromIterator<(K, V)>, K: Clone + 'a, V: 'a>(
    map: &'a M,
    mut copy: impl FnMut(&'a V) -> V,
) -> M
where
    &'a M: IntoIterator<Item = (&'a K, &'a V)>,
{
    map.into_iter().map(|(key, value)| (key.clone(), copy(value))).collect()
}

/// Whether two sets hold the same, by an equality that may differ from their own. `hash` agrees
/// with it.
pub fn same_sets<'a, T: 'a>(
    left: impl Iterator<Item = &'a T>,
    right: impl Iterator<Item = &'a T>,
    hash: impl Fn(&'a T) -> u64,
    same: impl Fn(&'a T, &'a T) -> bool,
) -> bool {
    let mut unpaired: HashMap<u64, Vec<&T>> = HashMap::new();
    for item in right {
        unpaired.entry(hash(item)).or_default().push(item);
    }
    for item in left {
        let alike: &mut Vec<&T> = unpaired.entry(hash(item)).or_default();
        let Some(place) = alike.iter().position(|other| same(item, other)) else { return false };
        alike.swap_remove(place);
    }
    unpaired.values().all(Vec::is_empty)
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
