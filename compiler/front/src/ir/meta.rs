//! Where a term keeps the meta that a new node takes over.

use strew_base::sorted::Set;

use super::{ConstructorId, Program, Shape, SortId};

/// A meta field of a node that is being built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MetaField {
    pub constructor: ConstructorId,
    pub field: usize,
}

/// Where a node has the value for a [`MetaField`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MetaSource {
    /// In this field of its own.
    Own(usize),
    /// In the term of this sort that it wraps in this field, if that has it.
    Inside(usize, SortId),
}

impl Program {
    pub fn meta_source(&self, node: ConstructorId, wanted: MetaField) -> Option<MetaSource> {
        if let Some(field) = self.own_meta(node, wanted) {
            return Some(MetaSource::Own(field));
        }
        let (field, inner) = self.payload(node, wanted)?;
        let within = self.wrapped_sorts(inner, wanted);
        let constructor = &self.constructors[node];
        // A pointer that leads back to the same sort holds a child, whose meta is its own.
        let is_pointer = matches!(constructor.fields[field].shape, Shape::Pointer(..));
        if is_pointer && within.contains(&constructor.sort) || self.holds_itself(inner) {
            return None;
        }
        for &sort in &within {
            for &node in &self.sorts[sort].constructors {
                if self.own_meta(node, wanted).is_some() {
                    return Some(MetaSource::Inside(field, inner));
                }
            }
        }
        None
    }

    /// The sorts on the ways from a term of `root` to its meta, each before those that it wraps.
    pub fn meta_sorts(&self, root: SortId, wanted: MetaField) -> Vec<SortId> {
        let mut order: Vec<SortId> = Vec::new();
        self.add_meta_sorts(root, wanted, &mut order);
        order.reverse();
        order
    }

    fn add_meta_sorts(&self, sort: SortId, wanted: MetaField, order: &mut Vec<SortId>) {
        if order.contains(&sort) {
            return;
        }
        for &node in &self.sorts[sort].constructors {
            if let Some(MetaSource::Inside(_, inner)) = self.meta_source(node, wanted) {
                crate::limits::deeper(|| self.add_meta_sorts(inner, wanted, order));
            }
        }
        order.push(sort);
    }

    /// The node's meta field of the wanted type. One of the same name is preferred.
    fn own_meta(&self, node: ConstructorId, wanted: MetaField) -> Option<usize> {
        if node == wanted.constructor {
            return Some(wanted.field);
        }
        let target = &self.constructors[wanted.constructor].fields[wanted.field];
        let mut first: Option<usize> = None;
        for (index, field) in self.constructors[node].fields.iter().enumerate() {
            if field.is_meta && field.shape == target.shape {
                if field.name == target.name {
                    return Some(index);
                }
                first = first.or(Some(index));
            }
        }
        first
    }

    /// The one term that a node without the wanted meta is made of, unless that is plainly a child.
    fn payload(&self, node: ConstructorId, wanted: MetaField) -> Option<(usize, SortId)> {
        let constructor = &self.constructors[node];
        let (index, field) = constructor.only_field()?;
        let inner = field.shape.as_sort()?;
        let is_child = inner == constructor.sort || self.is_wrapper_of(inner, constructor.sort);
        let has_meta = self.own_meta(node, wanted).is_some();
        (!is_child && !has_meta).then_some((index, inner))
    }

    /// The sort, and all that its payloads lead to.
    fn wrapped_sorts(&self, outer: SortId, wanted: MetaField) -> Set<SortId> {
        let mut found: Set<SortId> = Set::new();
        let mut pending: Vec<SortId> = vec![outer];
        while let Some(sort) = pending.pop() {
            if found.insert(sort) {
                for &node in &self.sorts[sort].constructors {
                    pending.extend(self.payload(node, wanted).map(|(_, inner)| inner));
                }
            }
        }
        found
    }

    /// Whether the sort holds itself with no pointer between. Rustc refuses that, but only later.
    fn holds_itself(&self, outer: SortId) -> bool {
        let mut found: Set<SortId> = Set::new();
        let mut pending: Vec<SortId> = vec![outer];
        while let Some(sort) = pending.pop() {
            for field in self.fields_of(sort) {
                if let Shape::Sort(inner) = field.shape
                    && found.insert(inner)
                {
                    pending.push(inner);
                }
            }
        }
        found.contains(&outer)
    }

    /// Tells the child in `Neg(Box<Expr>)`, with `Expr { kind, span }`, from the payload in
    /// `Call(Call)`, with `Call { argument: Box<Kind>, span }`.
    fn is_wrapper_of(&self, wrapper: SortId, kind: SortId) -> bool {
        if self.inside_wrapper(wrapper) != Some(kind) {
            return false;
        }
        let holds_inline = self.fields_of(wrapper).any(|field| field.shape == Shape::Sort(kind));
        holds_inline || self.fields_holding(kind, wrapper) > 1
    }
}
