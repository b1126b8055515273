//! Whether two left-hand sides can apply to the same part of a term.

use strew_base::sorted::Map;
use strew_base::terms::{SymbolId, Term, unify};

/// Whether a side unifies with another, or with a part of any that is below its root and no
/// variable.
pub fn has_overlap(sides: &[Term]) -> bool {
    let mut offset = 0;
    for side in sides {
        offset = offset.max(side.variable_limit());
    }
    // These share no variable with `sides`.
    let mut by_root: Map<SymbolId, Vec<(usize, Term)>> = Map::new();
    for (index, side) in sides.iter().enumerate() {
        match side.symbol() {
            Some(root) => by_root.get_or_default(root).push((index, side.shifted(offset))),
            // A variable unifies with every other side.
            None => return sides.len() > 1,
        }
    }
    for (outer, side) in sides.iter().enumerate() {
        for (place, part) in side.subterms().enumerate() {
            let Some(root) = part.symbol() else { continue };
            let Some(candidates) = by_root.get(&root) else { continue };
            for (inner, other) in candidates {
                if (*inner > outer || place > 0) && unify(part, other).is_some() {
                    return true;
                }
            }
        }
    }
    false
}
