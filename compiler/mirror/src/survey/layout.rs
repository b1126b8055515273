//! How far strew goes into a field's type.

use std::collections::BTreeSet;

use super::containers::{Declaration, Impls, Items};
use super::obstacles::{Obstacle, obstacle};
use crate::request::{Selector, Wishes};
use crate::source::tree::ItemId;
use crate::types::Types;
use crate::types::ty::{Head, Ty};

pub enum Layout {
    Leaf(Ty),
    /// With a layout for each of its arguments.
    Sort(Ty, Vec<Layout>),
    /// A container that strew knows, or that the mirror declares.
    Container(Head, Vec<Layout>),
    /// A container whose field must be marked `each`.
    Each(Head, Vec<Layout>),
    /// One whose arguments do not show its items, so that the mark must name them. The parts
    /// are its key, if it has one, and its item.
    EachOf(Ty, Vec<Layout>),
}

/// Where a type stands, which limits what a mark on the field can say about it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Position {
    /// Alone, or in options and vectors.
    Field,
    /// Beside other types, or in a marked container.
    Shared,
    /// In the arguments of a generic sort.
    Argument,
}

impl Layout {
    pub fn parts(&self) -> &[Layout] {
        match self {
            Layout::Leaf(_) => &[],
            Layout::Sort(_, parts) | Layout::Container(_, parts) | Layout::Each(_, parts) => parts,
            Layout::EachOf(_, parts) => parts,
        }
    }

    /// The layout and its parts, at every depth.
    pub fn all_parts(&self) -> Vec<&Layout> {
        let inner = self.parts().iter().flat_map(Layout::all_parts);
        std::iter::once(self).chain(inner).collect()
    }

    pub fn sorts(&self) -> Vec<&Ty> {
        let mut sorts: Vec<&Ty> = Vec::new();
        for part in self.all_parts() {
            if let Layout::Sort(ty, _) = part {
                sorts.push(ty);
            }
        }
        sorts
    }

    pub fn leaves(&self) -> Vec<&Ty> {
        let mut leaves: Vec<&Ty> = Vec::new();
        for part in self.all_parts() {
            if let Layout::Leaf(ty) = part {
                leaves.push(ty);
            }
        }
        leaves
    }

    /// Whether it holds a sort, or a parameter that a use may give one for.
    fn may_hold_sort(&self) -> bool {
        let is_parameter = |leaf: &&Ty| matches!(leaf.head, Head::Parameter(_));
        !self.sorts().is_empty() || self.leaves().iter().any(is_parameter)
    }
}

pub struct Surveyor<'s> {
    pub types: &'s mut Types,
    pub wishes: &'s Wishes,
    pub declarations: BTreeSet<Declaration>,
}

impl Surveyor<'_> {
    pub fn layout(&mut self, ty: &Ty, position: Position) -> Layout {
        let is_meta: bool = position == Position::Argument && self.is_among(&self.wishes.meta, ty);
        let entered: Option<Layout> = match (obstacle(self.types, self.wishes, ty), ty.item()) {
            _ if is_meta => None,
            (Obstacle::Asked, _) => None,
            (Obstacle::None, _) => {
                let parts = ty.parts.iter().map(|part| self.layout(part, Position::Argument));
                Some(Layout::Sort(ty.clone(), parts.collect()))
            }
            (Obstacle::PrivateFields | Obstacle::NoPath(_), Some(item)) => {
                self.container(item, ty, position)
            }
            (_, Some(_)) => None,
            (_, None) => self.built_in(ty, position),
        };
        entered.unwrap_or_else(|| Layout::Leaf(ty.clone()))
    }

    fn is_among(&self, selectors: &[Selector], ty: &Ty) -> bool {
        selectors.iter().any(|selector| selector.matches(&self.types.sources, ty))
    }

    fn built_in(&mut self, ty: &Ty, position: Position) -> Option<Layout> {
        let shared: Position = position.max(Position::Shared);
        let first: &Ty = ty.parts.first()?;
        let (entered, position): (usize, Position) = match (&ty.head, ty.standard_name()) {
            (Head::Tuple, _) => {
                let parts = ty.parts.iter().map(|part| self.layout(part, shared));
                return Some(Layout::Container(Head::Tuple, parts.collect()));
            }
            (Head::Array, _) if matches!(ty.parts[1].head, Head::Unread(..)) => return None,
            (_, Some("Box" | "Rc" | "Arc")) if first.head == Head::Slice => {
                let item: Layout = self.layout(&first.parts[0], shared);
                let slice = Layout::Container(Head::Slice, vec![item]);
                return slice
                    .may_hold_sort()
                    .then(|| Layout::Container(ty.head.clone(), vec![slice]));
            }
            // What is not understood may have no size, and then the pointer is part of the leaf.
            (_, Some("Box" | "Rc" | "Arc")) if matches!(first.head, Head::Unread(..)) => {
                return None;
            }
            (_, Some("Option" | "Vec")) => (0, position),
            (Head::Array, _) | (_, Some("Box" | "Rc" | "Arc")) => (0, shared),
            (_, Some("VecDeque" | "BTreeSet" | "HashSet")) => (0, shared),
            (_, Some("BTreeMap" | "HashMap")) => (1, shared),
            _ => return None,
        };
        Some(Layout::Container(ty.head.clone(), self.only(ty, entered, position)))
    }

    /// The layouts of the type's arguments, when all but one are leaves.
    fn only(&mut self, ty: &Ty, entered: usize, position: Position) -> Vec<Layout> {
        let mut parts: Vec<Layout> = Vec::new();
        for (index, part) in ty.parts.iter().enumerate() {
            let is_entered: bool = index == entered;
            parts.push(if is_entered {
                self.layout(part, position)
            } else {
                Layout::Leaf(part.clone())
            });
        }
        parts
    }

    /// A type with private fields, if its `impl`s show how to get at what it holds.
    fn container(&mut self, item: ItemId, ty: &Ty, position: Position) -> Option<Layout> {
        let impls = Impls::of(self.types, item, ty);
        let has_path: bool = self.types.path(item).is_some();
        let Some(items) = impls.items() else {
            let declaration: Declaration = impls.pointer(self.types).filter(|_| has_path)?;
            return self.declared(ty, 0, declaration, position);
        };
        let has_keys: bool = items.key.is_some();
        let holds_items = |part: &Ty| {
            *part == items.item || part.head == Head::Array && part.parts[0] == items.item
        };
        let shown: Option<usize> = match has_keys {
            true => ty.parts.iter().rposition(holds_items),
            false => ty.parts.iter().position(holds_items),
        };
        let Some(shown) = shown.filter(|_| has_path) else {
            return self.each_of(ty, &items, position);
        };
        // Making a list anew loses whatever else it stores, as `Punctuated` its last comma.
        let is_type = |part: &&Ty| !matches!(part.head, Head::Lifetime(_) | Head::Constant(_));
        let stores_only_items: bool = ty.parts.iter().filter(is_type).count() == 1;
        if !has_keys
            && (stores_only_items || self.is_among(&self.wishes.lists, ty))
            && let Some(declaration) = impls.list(self.types, &items.item)
        {
            return self.declared(ty, shown, declaration, position);
        }
        // A plain `each` goes by which argument holds sorts: a list's first, or a map's second.
        let types_before: usize = ty.parts[..shown].iter().filter(is_type).count();
        if types_before != usize::from(has_keys) || ty.parts[shown] != items.item {
            return self.each_of(ty, &items, position);
        }
        if position == Position::Argument {
            return None;
        }
        let layout = Layout::Each(ty.head.clone(), self.only(ty, shown, Position::Shared));
        (!layout.sorts().is_empty()).then_some(layout)
    }

    fn declared(
        &mut self,
        ty: &Ty,
        entered: usize,
        declaration: Declaration,
        position: Position,
    ) -> Option<Layout> {
        let parts: Vec<Layout> = self.only(ty, entered, position.max(Position::Shared));
        if !parts[entered].may_hold_sort() {
            return None;
        }
        self.declarations.insert(declaration);
        Some(Layout::Container(ty.head.clone(), parts))
    }

    fn each_of(&mut self, ty: &Ty, items: &Items, position: Position) -> Option<Layout> {
        if position != Position::Field {
            return None;
        }
        let item: Layout = self.layout(&items.item, Position::Argument);
        if item.sorts().is_empty() {
            return None;
        }
        let key: Option<Layout> = items.key.clone().map(Layout::Leaf);
        Some(Layout::EachOf(ty.clone(), key.into_iter().chain([item]).collect()))
    }
}
