//! Code that is never run, through which rustc checks what the macro had to take on trust.

use proc_macro2::TokenStream;

pub use super::skipped::derived_marks;
use super::{mirrors, skipped, storage};
use crate::emit::names::Names;
use crate::plan::Plan;
use crate::syntax::Origin;

/// All of a block's checks. They go inside the anonymous `const`.
pub fn type_checks(names: &Names<'_>, plan: &Plan) -> TokenStream {
    let mut checks = TokenStream::new();
    for sort in &names.site.block.sorts {
        checks.extend(mirrors::check(sort));
        if names.site.defines_types && matches!(sort.origin, Origin::Written(_)) {
            checks.extend(skipped::written_mark(sort));
        }
    }
    for alias in &names.site.block.type_aliases {
        checks.extend(storage::alias_check(alias));
    }
    checks.extend(skipped::checks(names, plan));
    checks
}
