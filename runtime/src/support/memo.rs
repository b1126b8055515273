//! What has been found out about shared cells, by their addresses.

use std::collections::HashMap;

use super::hashing::Hashing;
use super::{Held, Pointer};
use crate::stack::Stack;

/// The least number of entries that is worth a sweep.
const FIRST_SWEEP: usize = 64;

pub(super) fn address<T>(term: &T) -> usize {
    std::ptr::from_ref(term).addr()
}

pub(super) struct Memo<P, V> {
    /// Holding a key keeps its cell as it is, and its address from being used again.
    entries: Vec<(Held<P>, V)>,
    places: HashMap<usize, usize, Hashing>,
    next_sweep: usize,
    discard: fn(Stack, P),
}

impl<P: Pointer + Clone, V: Default> Memo<P, V> {
    pub fn new(discard: fn(Stack, P)) -> Memo<P, V> {
        Memo { entries: Vec::new(), places: HashMap::default(), next_sweep: FIRST_SWEEP, discard }
    }

    pub fn hold(&self, pointer: P) -> Held<P> {
        Held::new(pointer, self.discard)
    }

    #[inline]
    pub fn get(&self, key: &P) -> Option<&V> {
        self.places.get(&address(&**key)).map(|&place| &self.entries[place].1)
    }

    /// This may free cells.
    pub fn entry(&mut self, key: &P) -> &mut V {
        if self.entries.len() == self.next_sweep {
            self.sweep();
        }
        let place = *self.places.entry(address(&**key)).or_insert(self.entries.len());
        if place == self.entries.len() {
            self.entries.push((self.hold(key.clone()), V::default()));
        }
        &mut self.entries[place].1
    }

    /// Drops the entries that nobody can ask for. One may hold the next, or the one before.
    #[cold]
    fn sweep(&mut self) {
        for _ in 0..2 {
            self.entries.retain(|(key, _)| P::has_other_holders(key));
            self.entries.reverse();
        }
        self.places = self
            .entries
            .iter()
            .enumerate()
            .map(|(place, (key, _))| (address(&***key), place))
            .collect();
        self.next_sweep = FIRST_SWEEP.max(2 * self.entries.len());
    }
}
