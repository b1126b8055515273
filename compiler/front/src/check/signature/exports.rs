//! Which sorts the importers of a ruleset get.
//!
//! A ruleset's name can be used only where all its exported sorts are visible. So helper sorts that
//! are less visible than the rest stay behind, unless something public needs them.

use strew_base::sorted::Set;

use crate::check::context::Context;
use crate::ir::SortId;

pub fn choose(cx: &mut Context<'_>) {
    let scope = cx.scope();
    let Some(ruleset) = &scope.syntax.ruleset else { return };
    let program = &cx.program;
    let mut widest = 0;
    for &(_, sort) in cx.named_sorts() {
        widest = widest.max(reach(&program.sorts[sort].rust.visibility));
    }
    let threshold = widest.min(reach(&ruleset.visibility));

    let mut roots: Vec<SortId> = Vec::new();
    for &(_, id) in cx.named_sorts() {
        let sort = &program.sorts[id];
        if reach(&sort.rust.visibility) >= threshold && sort.instance.is_none() {
            roots.push(id);
        }
    }
    for &id in scope.definitions.values() {
        if program.definitions[id].is_public {
            roots.extend_from_slice(&program.definitions[id].sorts);
        }
    }
    for &id in scope.functions.values() {
        if program.functions[id].is_public() {
            roots.append(&mut program.functions[id].sorts());
        }
    }
    let mut exported: Set<SortId> = Set::new();
    for sort in program.reachable_sorts(roots) {
        if program.is_root(sort) {
            continue;
        }
        exported.insert(sort);
        // An instance is spelt with the names of other sorts.
        exported.extend(program.spelling_sorts(vec![sort]));
    }
    cx.program.blocks[cx.block].exported_sorts = exported.to_vec();
}

/// Higher for a visibility that reaches further.
fn reach(visibility: &syn::Visibility) -> u8 {
    match visibility {
        syn::Visibility::Public(_) => 3,
        syn::Visibility::Restricted(restricted) if restricted.path.is_ident("crate") => 2,
        syn::Visibility::Restricted(_) => 1,
        syn::Visibility::Inherited => 0,
    }
}
