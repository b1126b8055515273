//! What lowering needs to know of all the declared pointers before it starts.

use strew_base::sorted::Set;

use crate::ir::{Accessor, ContextId, PointerKind, Program, Shape, SortId, StorageId, Table};

pub fn pointees(distant: &[Shape]) -> Vec<(PointerKind, Shape)> {
    let mut found: Vec<(PointerKind, Shape)> = Vec::new();
    for shape in distant {
        if let Shape::Pointer(kind, inner) = shape {
            found.push((*kind, (**inner).clone()));
        }
    }
    found
}

/// The `&mut` parameters through which nodes are read.
pub fn stores(program: &Program) -> Vec<ContextId> {
    let mut found: Set<ContextId> = Set::new();
    for (_, storage) in program.storage.iter() {
        found.extend(storage.contexts_of(Accessor::Get));
    }
    found.retain(|&context| program.contexts[context].is_mutable);
    found.into_vec()
}

/// For each sort behind the `distant` pointers, whether it can hold itself with none between.
pub fn inline_recursions(program: &Program, distant: &[Shape]) -> Table<SortId, bool> {
    let mut holds_itself: Table<SortId, bool> = program.sorts.filled(false);
    for sort in program.reachable_sorts(distant.iter().flat_map(Shape::sorts)) {
        let mut seen: Set<SortId> = Set::new();
        let mut pending: Vec<&Shape> = program.fields_of(sort).map(|field| &field.shape).collect();
        while let Some(shape) = pending.pop() {
            match shape {
                Shape::Pointer(kind, _) if kind.is_distant() => {}
                Shape::Sort(inner) if seen.insert(*inner) => {
                    pending.extend(program.fields_of(*inner).map(|field| &field.shape));
                }
                other => pending.extend(other.parts()),
            }
        }
        holds_itself[sort] = seen.contains(&sort);
    }
    holds_itself
}

/// The declared pointers that could be opened only with a `with` parameter. A drop has none.
pub fn pointers_left_whole(program: &Program) -> Vec<StorageId> {
    let mut found: Vec<StorageId> = Vec::new();
    for (id, storage) in program.storage.iter() {
        let used: &[Accessor] = match program.abilities(id).take {
            true => &[Accessor::Take],
            false => &[Accessor::Get, Accessor::GetMut],
        };
        if used.iter().any(|&accessor| !storage.contexts_of(accessor).is_empty()) {
            found.push(id);
        }
    }
    found
}

/// Whether such a pointer is dropped as it is, and its node is its own business.
pub fn is_left_whole(kind: PointerKind, left_whole: &[StorageId]) -> bool {
    !kind.can_be_opened()
        || kind.is_in_store()
        || kind.declaration().is_some_and(|id| left_whole.contains(&id))
}
