//! The kinds of list.

use super::{Recipe, StorageId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ListKind(Entry);

/// Those with an id are spelt as that declaration says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Entry {
    Vec,
    /// The length is known if it was written as a literal.
    Array(Option<usize>),
    Segment,
    Slice,
    Deque,
    /// A user's `list`.
    Declared(StorageId),
    Map(StorageId),
    Set(StorageId),
    Each,
    EachMap,
}

/// Each takes a list first, as `&`, `&mut` or by value, unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListOperation {
    /// From a `&` to an iterator over `&`s. A list with keys gives pairs, here and in the next two.
    Items,
    ItemsToWrite,
    IntoItems,
    /// From a `&` and a key to a `&` to the key's item, if there is one.
    Lookup,
    /// From a `&` and a function of each item's `&` to a new list of the same kind. This and the
    /// next are only for a list that [can be made](ListKind::can_be_made).
    CopyEach,
    /// From a `&` to a new list, if any item changes. It also takes a function from an index and an
    /// item to perhaps a new item, and one that copies an item.
    Remake,
    /// This and the rest are only for a list that is indexed.
    Length,
    /// From a `&` to a segment that has all its items.
    Whole,
    /// From a `&` and an index to a `&` to that item.
    Item,
    /// From a `&`, a start and a length to that segment.
    Part,
    IntoVec,
    /// From a `Vec` of the right length to a list.
    FromVec,
    /// From an array of the items to a list.
    FromArray,
    /// From a list and a function of each item to a new list.
    ConvertEach,
}

impl ListKind {
    pub const VEC: ListKind = ListKind(Entry::Vec);
    /// Part of a list, bound by a pattern. It is a `Vec` when it is owned. When it is read it is a
    /// slice, or the runtime's `Run` if its list has none to give.
    pub const SEGMENT: ListKind = ListKind(Entry::Segment);
    /// What a pointer such as `Box<[T]>` points to. It is a `Vec` on its way in or out.
    pub const SLICE: ListKind = ListKind(Entry::Slice);
    /// An `#[strew(each)]` container of items.
    pub const EACH: ListKind = ListKind(Entry::Each);
    /// An `#[strew(each)]` container of keys and items.
    pub const EACH_MAP: ListKind = ListKind(Entry::EachMap);

    pub fn array(length: Option<usize>) -> ListKind {
        ListKind(Entry::Array(length))
    }

    pub fn declared(id: StorageId) -> ListKind {
        ListKind(Entry::Declared(id))
    }

    pub fn map(id: StorageId) -> ListKind {
        ListKind(Entry::Map(id))
    }

    pub fn set(id: StorageId) -> ListKind {
        ListKind(Entry::Set(id))
    }

    /// The kind of the type with this name, if that is a list that needs no declaration.
    pub fn named(name: &str) -> Option<ListKind> {
        [ListKind::VEC, ListKind(Entry::Deque)].into_iter().find(|kind| kind.name() == Some(name))
    }

    /// The name of its type, if users write one and the runtime exports it.
    pub fn name(self) -> Option<&'static str> {
        match self.0 {
            Entry::Vec => Some("Vec"),
            Entry::Deque => Some("VecDeque"),
            _ => None,
        }
    }

    pub fn declaration(self) -> Option<StorageId> {
        match self.0 {
            Entry::Declared(id) | Entry::Map(id) | Entry::Set(id) => Some(id),
            _ => None,
        }
    }

    /// Whether patterns and right-hand sides can look inside.
    pub fn is_indexed(self) -> bool {
        self.is_growable() || self.is_array()
    }

    pub fn is_growable(self) -> bool {
        self.is_owned_as_vec() || matches!(self.0, Entry::Deque | Entry::Declared(_))
    }

    pub fn is_owned_as_vec(self) -> bool {
        matches!(self.0, Entry::Vec | Entry::Segment | Entry::Slice)
    }

    /// Whether a `&mut` to it can be split as one to a slice can.
    pub fn is_contiguous(self) -> bool {
        self.is_owned_as_vec() || self.is_array()
    }

    /// Whether it has no `Clone` of its own, since it is unsized when it is read.
    pub fn is_unsized(self) -> bool {
        matches!(self.0, Entry::Segment | Entry::Slice)
    }

    /// Whether strew can take it apart and make a new one. If not, it can only clone it.
    pub fn can_be_made(self) -> bool {
        !matches!(self.0, Entry::Each | Entry::EachMap)
    }

    /// Whether its items have no order that counts, and cannot be written where they are.
    pub fn is_set(self) -> bool {
        matches!(self.0, Entry::Set(_))
    }

    /// Whether any expression that is no list may stand for one, with no braces around it.
    pub fn takes_bare_rust(self) -> bool {
        matches!(
            self.0,
            Entry::Slice | Entry::Deque | Entry::Map(_) | Entry::Set(_) | Entry::EachMap
        )
    }

    /// Whether its type fixes its length.
    pub fn is_array(self) -> bool {
        matches!(self.0, Entry::Array(_))
    }

    /// That length, if it is known.
    pub fn length(self) -> Option<usize> {
        if let Entry::Array(length) = self.0 { length } else { None }
    }

    /// Whether it is no list of the term, but a part of one.
    pub fn is_segment(self) -> bool {
        self.0 == Entry::Segment
    }

    pub fn has_keys(self) -> bool {
        matches!(self.0, Entry::Map(_) | Entry::EachMap)
    }

    pub(super) fn recipe(self, operation: ListOperation) -> Recipe {
        use ListOperation::*;

        match (operation, self.0) {
            (Items, _) => Recipe::Method("iter"),
            (ItemsToWrite, _) => Recipe::Method("iter_mut"),
            (IntoItems, _) => Recipe::Itself,
            (Lookup, _) => Recipe::Method("get"),

            (CopyEach, Entry::Map(_)) => Recipe::Function("lists::copy_map"),
            (Remake, Entry::Map(_)) => Recipe::Function("lists::remake_map"),
            (CopyEach, Entry::Set(_)) => Recipe::Function("lists::copy_set"),
            (Remake, Entry::Set(_)) => Recipe::Function("lists::remake_set"),

            (FromVec, Entry::Declared(id)) => Recipe::Declared(id),
            (FromVec, Entry::Deque) => Recipe::Function("lists::deque"),
            (IntoVec, Entry::Deque | Entry::Declared(_)) => Recipe::Function("lists::into_vec"),
            (_, Entry::Deque | Entry::Declared(_)) => Recipe::ByItems,

            (Whole, Entry::Segment) => Recipe::Itself,
            (Item, Entry::Segment) => Recipe::Method("strew_item"),
            (Part, Entry::Segment) => Recipe::Method("strew_part"),
            (CopyEach, Entry::Segment) => Recipe::ByItems,

            (IntoVec, Entry::Array(_)) => Recipe::Associated("Vec", "from"),
            (FromVec, Entry::Array(_)) => Recipe::Function("lists::into_array"),
            (FromArray, Entry::Array(_)) => Recipe::Itself,
            (CopyEach, Entry::Array(_)) => Recipe::Function("lists::copy_array"),
            (ConvertEach, Entry::Array(_)) => Recipe::Method("map"),
            (Remake, Entry::Array(_)) => Recipe::Function("lists::remake_array"),

            (Length, _) => Recipe::Method("len"),
            (Whole, _) => Recipe::WholeSlice,
            (Item, _) => Recipe::Index,
            (Part, _) => Recipe::Function("lists::part"),
            (IntoVec | FromVec, _) => Recipe::Itself,
            (FromArray, _) => Recipe::Associated("Vec", "from"),
            (CopyEach, _) => Recipe::Function("lists::copy_items"),
            (ConvertEach, _) => Recipe::Function("lists::convert_items"),
            (Remake, _) => Recipe::Function("lists::remake"),
        }
    }
}
