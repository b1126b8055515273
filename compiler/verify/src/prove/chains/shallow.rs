//! The sorts whose terms have a bounded depth, such as operators and literals.
//!
//! A term that Rust code makes could be as large as any other, unless its sort is one of these. In
//! a generated mirror they stand where a hand-written tree has leaves.

use crate::ir::{LeafKind, Program, Shape, SortId};

/// The most fields that are looked at, on all the ways down from one sort.
const MOST_FIELDS: usize = 1000;
const MOST_LEVELS: usize = 8;

pub fn is_leaf(shape: &Shape) -> bool {
    matches!(shape, Shape::Leaf(leaf) if !leaf.name.is_empty() && leaf.kind != LeafKind::HidesSort)
}

pub fn is_container_of_leaves(shape: &Shape) -> bool {
    !shape.holds_sort() && !matches!(shape.core(), Shape::Leaf(_))
}

/// The sort of the shape, if its fields hold only leaves, or single terms of other such sorts.
pub fn shallow_sort(program: &Program, shape: &Shape) -> Option<SortId> {
    let sort: SortId = shape.as_sort()?;
    let mut pending: Vec<(SortId, usize)> = vec![(sort, 1)];
    let mut fields: usize = 0;
    while let Some((own, level)) = pending.pop() {
        for &id in &program.sorts[own].constructors {
            for (_, field) in program.constructors[id].visible_fields() {
                fields += 1;
                if !is_leaf(field.shape.core()) && !is_container_of_leaves(&field.shape) {
                    pending.push((field.shape.as_sort()?, level + 1));
                }
            }
        }
        if level > MOST_LEVELS || fields > MOST_FIELDS {
            return None;
        }
    }
    Some(sort)
}
