//! The kinds of list.

use super::Recipe;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ListKind(Entry);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Entry {
    Vec,
    /// The length is known if it was written as a literal.
    Array(Option<usize>),
    Segment,
    Each,
    Map,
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
    /// This and the rest are only for a list that is indexed.
    Length,
    /// From a `&` to a slice.
    Slice,
    IntoVec,
    /// From a `Vec` of the right length to a list.
    FromVec,
    /// From an array of the items to a list.
    FromArray,
    /// From a `&` and a function of each item's `&` to a new list.
    CopyEach,
    /// From a list and a function of each item to a new list.
    ConvertEach,
    /// From a `&` to a new list, if any item changes. It also takes a function from an index and an
    /// item to perhaps a new item, and one that copies an item.
    Remake,
}

impl ListKind {
    pub const VEC: ListKind = ListKind(Entry::Vec);
    /// Part of a list, bound by a pattern: a slice when it is read, and a `Vec` when it is owned.
    pub const SEGMENT: ListKind = ListKind(Entry::Segment);
    /// An `#[strew(each)]` container of items.
    pub const EACH: ListKind = ListKind(Entry::Each);
    /// An `#[strew(each)]` container of keys and items.
    pub const MAP: ListKind = ListKind(Entry::Map);

    pub fn array(length: Option<usize>) -> ListKind {
        ListKind(Entry::Array(length))
    }

    /// The kind of the type with this name, if that is a list.
    pub fn named(name: &str) -> Option<ListKind> {
        (name == "Vec").then_some(ListKind::VEC)
    }

    /// The name of its type, if users write one and the runtime exports it.
    pub fn name(self) -> Option<&'static str> {
        (self.0 == Entry::Vec).then_some("Vec")
    }

    /// Whether patterns and right-hand sides can look inside.
    pub fn is_indexed(self) -> bool {
        !matches!(self.0, Entry::Each | Entry::Map)
    }

    pub fn is_growable(self) -> bool {
        matches!(self.0, Entry::Vec | Entry::Segment)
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
        self.0 == Entry::Map
    }

    pub(super) fn recipe(self, operation: ListOperation) -> Recipe {
        match (operation, self.is_array()) {
            (ListOperation::Items, _) => Recipe::Method("iter"),
            (ListOperation::ItemsToWrite, _) => Recipe::Method("iter_mut"),
            (ListOperation::IntoItems, _) => Recipe::Itself,
            (ListOperation::Lookup, _) => Recipe::Method("get"),
            (ListOperation::Length, _) => Recipe::Method("len"),
            (ListOperation::Slice, _) => Recipe::WholeSlice,
            (ListOperation::IntoVec, true) | (ListOperation::FromArray, false) => {
                Recipe::Associated("Vec", "from")
            }
            (ListOperation::IntoVec | ListOperation::FromVec, false)
            | (ListOperation::FromArray, true) => Recipe::Itself,
            (ListOperation::FromVec, true) => Recipe::Function("lists::into_array"),
            (ListOperation::CopyEach, false) => Recipe::Function("lists::copy_items"),
            (ListOperation::CopyEach, true) => Recipe::Function("lists::copy_array"),
            (ListOperation::ConvertEach, false) => Recipe::Function("lists::convert_items"),
            (ListOperation::ConvertEach, true) => Recipe::Method("map"),
            (ListOperation::Remake, false) => Recipe::Function("lists::remake"),
            (ListOperation::Remake, true) => Recipe::Function("lists::remake_array"),
        }
    }
}
