//! Sets and maps in a sorted `Vec`.
//!
//! Every user builds this compiler, and each key type of a `BTreeMap` costs that build many times
//! what one of these does. An insertion moves all that comes after it, so they are for what stays
//! small or is filled in order. What is known of every id of a kind belongs in a
//! [`Table`](crate::table::Table), and what grows large in no order belongs in
//! [`hashed`](crate::hashed).

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::{Deref, Index, Range};

/// A stable sort. The standard one is compiled anew for each caller, and this only once.
pub fn sort_by<T>(items: &mut [T], compare: &dyn Fn(&T, &T) -> Ordering) {
    let swaps = swaps_to_sort(items.len(), &|a, b| compare(&items[a], &items[b]));
    for (a, b) in swaps {
        items.swap(a, b);
    }
}

fn swaps_to_sort(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    // For each place, where its item comes from.
    let mut sources: Vec<usize> = (0..count).collect();
    sources.sort_by(|&a, &b| compare(a, b));
    let mut swaps: Vec<(usize, usize)> = Vec::new();
    for start in 0..count {
        // Goes round the cycle through `start`, and marks each of its places as settled.
        let mut place = start;
        loop {
            let source = std::mem::replace(&mut sources[place], place);
            if source == start || source == place {
                break;
            }
            swaps.push((place, source));
            place = source;
        }
    }
    swaps
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set<T>(Vec<T>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Map<K, V> {
    keys: Set<K>,
    values: Vec<V>,
}

impl<T> Set<T> {
    pub const fn new() -> Set<T> {
        Set(Vec::new())
    }

    pub fn of(item: T) -> Set<T> {
        Set(vec![item])
    }

    pub fn into_vec(self) -> Vec<T> {
        self.0
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn retain(&mut self, keeps: impl FnMut(&T) -> bool) {
        self.0.retain(keeps);
    }
}

impl<T: Ord> Set<T> {
    /// Where the item is, or else where it would go.
    fn place<Q: Ord + ?Sized>(&self, item: &Q) -> Result<usize, usize>
    where
        T: Borrow<Q>,
    {
        let mut start = 0;
        let mut end = self.0.len();
        while start < end {
            let middle = (start + end) / 2;
            match self.0[middle].borrow().cmp(item) {
                Ordering::Less => start = middle + 1,
                Ordering::Equal => return Ok(middle),
                Ordering::Greater => end = middle,
            }
        }
        Err(start)
    }

    pub fn contains<Q: Ord + ?Sized>(&self, item: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.place(item).is_ok()
    }

    /// Says whether the item is new.
    pub fn insert(&mut self, item: T) -> bool {
        let Err(place) = self.place(&item) else { return false };
        self.0.insert(place, item);
        true
    }

    /// Says whether the item was there.
    pub fn remove(&mut self, item: &T) -> bool {
        let Ok(place) = self.place(item) else { return false };
        self.0.remove(place);
        true
    }

    pub fn is_disjoint(&self, other: &Set<T>) -> bool {
        for item in &self.0 {
            if other.contains(item) {
                return false;
            }
        }
        true
    }

    pub fn is_subset(&self, other: &Set<T>) -> bool {
        for item in &self.0 {
            if !other.contains(item) {
                return false;
            }
        }
        true
    }
}

impl<T: Ord + Clone> Set<T> {
    pub fn add_all(&mut self, items: &[T]) {
        for item in items {
            self.insert(item.clone());
        }
    }

    /// The items that `other` lacks.
    pub fn without(&self, other: &Set<T>) -> Set<T> {
        let mut rest: Vec<T> = Vec::new();
        for item in &self.0 {
            if !other.contains(item) {
                rest.push(item.clone());
            }
        }
        Set(rest)
    }
}

impl<T> Default for Set<T> {
    fn default() -> Set<T> {
        Set::new()
    }
}

/// The items, in order.
impl<T> Deref for Set<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T: Ord> Extend<T> for Set<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        for item in items {
            self.insert(item);
        }
    }
}

impl<T: Ord> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Set<T> {
        let mut set = Set::new();
        set.extend(items);
        set
    }
}

impl<T> IntoIterator for Set<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'s, T> IntoIterator for &'s Set<T> {
    type Item = &'s T;
    type IntoIter = std::slice::Iter<'s, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

/// The entries of a [`Map`], in the order of their keys.
pub type Entries<'m, K, V> = std::iter::Zip<std::slice::Iter<'m, K>, std::slice::Iter<'m, V>>;

impl<K, V> Map<K, V> {
    pub const fn new() -> Map<K, V> {
        Map { keys: Set::new(), values: Vec::new() }
    }

    pub fn of(key: K, value: V) -> Map<K, V> {
        Map { keys: Set::of(key), values: vec![value] }
    }

    pub fn clear(&mut self) {
        self.keys.clear();
        self.values.clear();
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn iter(&self) -> Entries<'_, K, V> {
        self.keys.iter().zip(&self.values)
    }

    pub fn iter_mut(
        &mut self,
    ) -> std::iter::Zip<std::slice::Iter<'_, K>, std::slice::IterMut<'_, V>> {
        self.keys.iter().zip(&mut self.values)
    }

    pub fn keys(&self) -> std::slice::Iter<'_, K> {
        self.keys.iter()
    }

    pub fn values(&self) -> std::slice::Iter<'_, V> {
        self.values.iter()
    }

    pub fn values_mut(&mut self) -> std::slice::IterMut<'_, V> {
        self.values.iter_mut()
    }

    pub fn into_values(self) -> Vec<V> {
        self.values
    }
}

impl<K: Ord, V> Map<K, V> {
    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        let Ok(place) = self.keys.place(key) else { return None };
        Some(&self.values[place])
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        let Ok(place) = self.keys.place(key) else { return None };
        Some(&mut self.values[place])
    }

    pub fn contains_key<Q: Ord + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.keys.contains(key)
    }

    pub fn range(&self, keys: Range<K>) -> Entries<'_, K, V> {
        let (Ok(start) | Err(start)) = self.keys.place(&keys.start);
        let (Ok(end) | Err(end)) = self.keys.place(&keys.end);
        self.keys[start..end].iter().zip(&self.values[start..end])
    }

    /// Gives the value that the key had.
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.keys.place(&key) {
            Ok(place) => Some(std::mem::replace(&mut self.values[place], value)),
            Err(place) => {
                self.keys.0.insert(place, key);
                self.values.insert(place, value);
                None
            }
        }
    }

    /// The key's value, which is `initial` if it had none.
    pub fn get_or_insert(&mut self, key: K, initial: V) -> &mut V {
        let place = match self.keys.place(&key) {
            Ok(place) => place,
            Err(place) => {
                self.keys.0.insert(place, key);
                self.values.insert(place, initial);
                place
            }
        };
        &mut self.values[place]
    }

    pub fn get_or_default(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        self.get_or_insert(key, V::default())
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        let Ok(place) = self.keys.place(key) else { return None };
        self.keys.0.remove(place);
        Some(self.values.remove(place))
    }
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Map<K, V> {
        Map::new()
    }
}

impl<K: Ord + Borrow<Q>, Q: Ord + ?Sized, V> Index<&Q> for Map<K, V> {
    type Output = V;

    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("the key is in the map")
    }
}

impl<K: Ord, V> Extend<(K, V)> for Map<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<K: Ord, V> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Map<K, V> {
        let mut map = Map::new();
        map.extend(entries);
        map
    }
}

impl<K, V> IntoIterator for Map<K, V> {
    type Item = (K, V);
    type IntoIter = std::iter::Zip<std::vec::IntoIter<K>, std::vec::IntoIter<V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.keys.into_iter().zip(self.values)
    }
}

impl<'m, K, V> IntoIterator for &'m Map<K, V> {
    type Item = (&'m K, &'m V);
    type IntoIter = Entries<'m, K, V>;

    fn into_iter(self) -> Entries<'m, K, V> {
        self.iter()
    }
}
