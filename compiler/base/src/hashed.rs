//! Hash sets and maps, for what grows large in no order.
//!
//! Every user builds this compiler, and the standard `HashMap` is compiled anew for each type of
//! entry. These keep their entries in a `Vec`, and share one index that knows nothing of their
//! types.

use std::hash::{DefaultHasher, Hash, Hasher};

pub struct Set<T> {
    items: Vec<T>,
    index: Index,
}

pub struct Map<K, V> {
    keys: Set<K>,
    values: Vec<V>,
}

impl<T: Hash + Eq> Set<T> {
    /// Says whether the item is new.
    pub fn insert(&mut self, item: T) -> bool {
        let Err(hash) = self.place(&item) else { return false };
        self.index.push(hash);
        self.items.push(item);
        true
    }

    /// The items, in the order in which they came.
    pub fn into_vec(self) -> Vec<T> {
        self.items
    }

    /// Where the item is, or else its hash.
    fn place(&self, item: &T) -> Result<usize, u64> {
        let mut hasher = DefaultHasher::new();
        item.hash(&mut hasher);
        self.index.find(hasher.finish(), &|place| self.items[place] == *item)
    }
}

impl<T> Default for Set<T> {
    fn default() -> Set<T> {
        Set { items: Vec::new(), index: Index::default() }
    }
}

impl<K: Hash + Eq, V> Map<K, V> {
    pub fn get(&self, key: &K) -> Option<&V> {
        let Ok(place) = self.keys.place(key) else { return None };
        Some(&self.values[place])
    }

    pub fn insert(&mut self, key: K, value: V) {
        match self.keys.place(&key) {
            Ok(place) => self.values[place] = value,
            Err(hash) => {
                self.keys.index.push(hash);
                self.keys.items.push(key);
                self.values.push(value);
            }
        }
    }
}

impl<K, V> Default for Map<K, V> {
    fn default() -> Map<K, V> {
        Map { keys: Set::default(), values: Vec::new() }
    }
}

/// From hashes to places, by open addressing.
#[derive(Default)]
struct Index {
    /// The hash of the item at each place.
    hashes: Vec<u64>,
    /// Each place is in the first slot that was free, counting from its hash. At least half are
    /// free.
    slots: Vec<Option<usize>>,
}

impl Index {
    /// The place with this hash that `is_sought` accepts. Hands the hash back if there is none.
    fn find(&self, hash: u64, is_sought: &dyn Fn(usize) -> bool) -> Result<usize, u64> {
        if self.slots.is_empty() {
            return Err(hash);
        }
        let mut slot = hash as usize % self.slots.len();
        while let Some(place) = self.slots[slot] {
            if self.hashes[place] == hash && is_sought(place) {
                return Ok(place);
            }
            slot = (slot + 1) % self.slots.len();
        }
        Err(hash)
    }

    /// Gives the hash the next place.
    fn push(&mut self, hash: u64) {
        let place = self.hashes.len();
        self.hashes.push(hash);
        if 2 * self.hashes.len() > self.slots.len() {
            self.slots = vec![None; 4 * self.hashes.len()];
            for earlier in 0..place {
                self.fill_slot(earlier);
            }
        }
        self.fill_slot(place);
    }

    fn fill_slot(&mut self, place: usize) {
        let mut slot = self.hashes[place] as usize % self.slots.len();
        while self.slots[slot].is_some() {
            slot = (slot + 1) % self.slots.len();
        }
        self.slots[slot] = Some(place);
    }
}
