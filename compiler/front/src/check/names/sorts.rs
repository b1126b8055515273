//! Finds sorts by name.

use proc_macro2::Ident;

use crate::check::context::Context;
use crate::diagnostics::{Checked, did_you_mean};
use crate::ir::{BlockId, SortId};

/// The sorts that `name` may mean in `block`. Several means that it is ambiguous.
pub fn sorts_named(cx: &Context<'_>, block: BlockId, name: &Ident) -> Vec<SortId> {
    let name = name.to_string();
    let named = &cx.program.blocks[block].sorts;
    let (inherited, own) = named.split_at(cx.scopes[block].inherited_sorts);
    let mut found: Vec<SortId> = Vec::new();
    for layer in [own, inherited] {
        for (known, sort) in layer {
            if *known == name {
                found.push(*sort);
            }
        }
        if !found.is_empty() {
            break;
        }
    }
    found
}

/// The one sort that `name` means in `block`.
pub fn expect_sort(cx: &mut Context<'_>, block: BlockId, name: &Ident) -> Checked<SortId> {
    match sorts_named(cx, block, name)[..] {
        [sort] => return Ok(sort),
        [] => {}
        _ => {
            let message = format!("several imported rulesets have a sort named `{name}`");
            return cx.fail(name.span(), message);
        }
    }
    let mut known: Vec<&str> = Vec::new();
    for (sort, _) in &cx.program.blocks[block].sorts {
        known.push(sort);
    }
    let has_no_sort = known.is_empty();
    let mut hint = did_you_mean(&name.to_string(), known);
    if hint.is_empty() {
        hint = "; define it in the block, or `use` a derived sort or a ruleset".to_owned();
    }
    let reported = cx.not_found(name, format!("unknown sort `{name}`{hint}"));
    // With no sort at all, every constructor would be blamed too.
    cx.scopes[block].lost_names |= has_no_sort;
    Err(reported)
}
