//! A type, as a tree.

use std::collections::BTreeMap;

use crate::source::tree::ItemId;
use crate::standard::last_name;

/// Lifetimes, constants and bounds are trees of this kind too.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ty {
    pub head: Head,
    pub parts: Vec<Ty>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Head {
    /// The parts are all its arguments, with defaults filled in.
    Item(ItemId),
    /// A path in the standard library.
    Standard(String),
    /// The name of a type or constant parameter.
    Parameter(String),
    /// With its `'`.
    Lifetime(String),
    Constant(String),
    Tuple,
    /// The parts are the item and the length.
    Array,
    Slice,
    /// The parts are the lifetime and the target.
    Reference {
        is_mutable: bool,
    },
    /// `T::Name`. The parts are `T`, and its trait if that is written.
    Associated(String),
    /// `Name = T` in a bound.
    Equality(String),
    /// What is not looked into, with its text.
    Unread(Unread, String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unread {
    TraitObject,
    /// A function pointer, a raw pointer or `!`, which own nothing.
    Inert,
    /// Its definition was not found.
    Missing,
    /// Its aliases have no end, or give more parts than the limit.
    TooLarge,
}

/// What each parameter stands for, by its name.
pub type Arguments = BTreeMap<String, Ty>;

impl Ty {
    pub fn new(head: Head, parts: Vec<Ty>) -> Ty {
        Ty { head, parts }
    }

    pub fn atom(head: Head) -> Ty {
        Ty { head, parts: Vec::new() }
    }

    pub fn item(&self) -> Option<ItemId> {
        if let Head::Item(item) = self.head { Some(item) } else { None }
    }

    /// The last name of its path, if it is of the standard library.
    pub fn standard_name(&self) -> Option<&str> {
        if let Head::Standard(path) = &self.head { Some(last_name(path)) } else { None }
    }

    /// The parameter that it is, of any kind.
    pub fn parameter(&self) -> Option<&String> {
        match &self.head {
            Head::Parameter(name) | Head::Lifetime(name) => Some(name),
            _ => None,
        }
    }

    pub fn is_lifetime(&self) -> bool {
        matches!(self.head, Head::Lifetime(_))
    }

    /// The type and all its parts, at every depth.
    pub fn all_parts(&self) -> Vec<&Ty> {
        let mut found: Vec<&Ty> = vec![self];
        let mut next: usize = 0;
        while let Some(&part) = found.get(next) {
            found.extend(&part.parts);
            next += 1;
        }
        found
    }

    pub fn with(&self, arguments: &Arguments) -> Ty {
        if let Some(given) = self.parameter().and_then(|name| arguments.get(name)) {
            return given.clone();
        }
        let parts: Vec<Ty> = self.parts.iter().map(|part| part.with(arguments)).collect();
        // Inline vectors take an array as their argument, and call its element `Item`.
        if matches!(&self.head, Head::Associated(name) if name == "Item")
            && parts[0].head == Head::Array
        {
            return parts[0].parts[0].clone();
        }
        Ty::new(self.head.clone(), parts)
    }

    /// Whether some choice of this type's parameters makes it `other`. That choice is added.
    pub fn covers(&self, other: &Ty, choice: &mut Arguments) -> bool {
        if let Some(name) = self.parameter() {
            let chosen: &Ty = choice.entry(name.clone()).or_insert_with(|| other.clone());
            return self.is_lifetime() || chosen == other;
        }
        self.head == other.head
            && self.parts.len() == other.parts.len()
            && self.parts.iter().zip(&other.parts).all(|(own, part)| own.covers(part, choice))
    }
}
