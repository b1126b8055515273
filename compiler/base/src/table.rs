//! Vectors indexed by typed ids.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut, Range};

use crate::collect::CollectVec;

pub trait Id: Copy {
    fn from_index(index: usize) -> Self;
    fn to_index(self) -> usize;
}

/// Declares id types.
#[macro_export]
macro_rules! ids {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(usize);

        impl $name {
            pub fn index(self) -> usize {
                self.0
            }
        }

        impl $crate::table::Id for $name {
            fn from_index(index: usize) -> $name {
                $name(index)
            }

            fn to_index(self) -> usize {
                self.index()
            }
        }
    )*};
}

#[derive(Clone, Debug)]
pub struct Table<I, T> {
    items: Vec<T>,
    id: PhantomData<I>,
}

impl<I, T> Default for Table<I, T> {
    fn default() -> Self {
        Table { items: Vec::new(), id: PhantomData }
    }
}

impl<I: Id, T> Table<I, T> {
    pub fn push(&mut self, item: T) -> I {
        self.items.push(item);
        self.last_id()
    }

    pub fn count(&self) -> usize {
        self.items.len()
    }

    pub fn last_id(&self) -> I {
        I::from_index(self.items.len() - 1)
    }

    pub fn ids(&self) -> Ids<I> {
        Ids { indices: 0..self.items.len(), id: PhantomData }
    }

    pub fn iter(&self) -> Entries<'_, I, T> {
        Entries { ids: self.ids(), items: &self.items }
    }

    pub fn values(&self) -> std::slice::Iter<'_, T> {
        self.items.iter()
    }

    /// A table with the same ids, and `value` for each.
    pub fn filled<U: Clone>(&self, value: U) -> Table<I, U> {
        Table { items: vec![value; self.items.len()], id: PhantomData }
    }

    /// A table with the same ids.
    pub fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Table<I, U> {
        Table { items: self.items.iter().map(convert).collect_vec(), id: PhantomData }
    }
}

impl<I: Id, T> Index<I> for Table<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        &self.items[id.to_index()]
    }
}

impl<I: Id, T> IndexMut<I> for Table<I, T> {
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.items[id.to_index()]
    }
}

/// The ids of a table. Its own type costs users' builds less than a chain of adapters would.
pub struct Ids<I> {
    indices: Range<usize>,
    id: PhantomData<I>,
}

impl<I: Id> Iterator for Ids<I> {
    type Item = I;

    fn next(&mut self) -> Option<I> {
        Some(I::from_index(self.indices.next()?))
    }
}

impl<I: Id> DoubleEndedIterator for Ids<I> {
    fn next_back(&mut self) -> Option<I> {
        Some(I::from_index(self.indices.next_back()?))
    }
}

/// The items of a table, with their ids.
pub struct Entries<'t, I, T> {
    ids: Ids<I>,
    items: &'t [T],
}

impl<'t, I: Id, T> Iterator for Entries<'t, I, T> {
    type Item = (I, &'t T);

    fn next(&mut self) -> Option<(I, &'t T)> {
        let id = self.ids.next()?;
        Some((id, &self.items[id.to_index()]))
    }
}

impl<'t, I: Id, T> DoubleEndedIterator for Entries<'t, I, T> {
    fn next_back(&mut self) -> Option<(I, &'t T)> {
        let id = self.ids.next_back()?;
        Some((id, &self.items[id.to_index()]))
    }
}
