//! Which sorts strew should compare by their own `PartialEq`, rather than field by field.
//!
//! A crate writes that `impl` by hand to ignore something, as a name ignores its span, or to cope
//! with a field that has no equality. But the type's own comparison recurses, and knows nothing of
//! `meta`. So it is chosen only where neither matters, or where there is no other way.

use std::collections::BTreeSet;

use super::Sort;
use crate::source::tree::ItemId;
use crate::types::Types;
use crate::types::ty::Ty;

pub fn choose(types: &mut Types, sorts: &mut [Sort]) {
    let shallow: BTreeSet<ItemId> = shallow_and_plain(sorts);
    for sort in sorts {
        let has_fields: bool = sort.definition.fields().next().is_some();
        if has_fields && types.implements_by_hand(sort.item, "PartialEq") {
            sort.has_own_equality = shallow.contains(&sort.item) || has_incomparable(types, sort);
        }
    }
}

/// The sorts whose terms have a bounded depth and no `meta`.
fn shallow_and_plain(sorts: &[Sort]) -> BTreeSet<ItemId> {
    let mut found: BTreeSet<ItemId> = BTreeSet::new();
    loop {
        let before: usize = found.len();
        for sort in sorts.iter().rev() {
            let is_found = |inner: &Ty| inner.item().is_some_and(|item| found.contains(&item));
            let is_generic: bool = !sort.definition.generics.parameters.is_empty();
            let mut fields = sort.fields.iter().flatten();
            if !is_generic
                && fields.all(|own| !own.is_meta && own.layout.sorts().into_iter().all(is_found))
            {
                found.insert(sort.item);
            }
        }
        if found.len() == before {
            return found;
        }
    }
}

fn has_incomparable(types: &mut Types, sort: &Sort) -> bool {
    let compared = sort.fields.iter().flatten().filter(|verdict| !verdict.is_meta);
    let mut leaves = compared.flat_map(|verdict| verdict.layout.leaves()).filter_map(Ty::item);
    leaves.any(|leaf| !types.has_equality(leaf))
}
