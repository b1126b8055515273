//! The compiler's own sort and hash tables, against the standard ones.

use std::collections::HashMap;

use strew_base::hashed;
use strew_base::sorted::sort_by;

#[test]
fn the_sort_is_stable() {
    let mut random = fastrand::Rng::with_seed(1);
    for count in 0..100 {
        let mut items: Vec<(u8, usize)> = (0..count).map(|place| (random.u8(..9), place)).collect();
        let mut expected = items.clone();
        expected.sort_by_key(|item| item.0);
        sort_by(&mut items, &|a, b| a.0.cmp(&b.0));
        assert_eq!(items, expected);
    }
}

#[test]
fn hash_tables_keep_their_entries_as_they_grow() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut expected: HashMap<u32, usize> = HashMap::new();
    let mut map: hashed::Map<u32, usize> = hashed::Map::default();
    let mut set: hashed::Set<u32> = hashed::Set::default();
    for value in 0..10_000 {
        let key = random.u32(..3000);
        assert_eq!(map.get(&key), expected.get(&key));
        map.insert(key, value);
        assert_eq!(set.insert(key), expected.insert(key, value).is_none());
    }
}
