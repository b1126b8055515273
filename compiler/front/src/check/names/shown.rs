//! The sorts that a pattern shows by the names at its root, before it is checked.

use super::aliases::{Alias, alias_at};
use super::constructors::{constructors_with, likely_constructors, sorts_of};
use crate::check::context::Context;
use crate::check::scope::Site;
use crate::ir::SortId;
use crate::limits;
use crate::syntax::{Pattern, PatternKind};

/// The sorts that the root of `pattern` allows; none if it shows no sort. Reports nothing.
pub fn pattern_sorts(cx: &Context<'_>, pattern: &Pattern, site: &Site) -> Vec<SortId> {
    match &pattern.kind {
        PatternKind::Path(path) => path_sorts(cx, path, false, site),
        PatternKind::Node(path, fields) if alias_at(cx, path, site).is_none() => {
            sorts_of(cx, &constructors_with(cx, path, fields, site.block))
        }
        PatternKind::Node(path, fields) => path_sorts(cx, path, fields.is_named(), site),
        PatternKind::Bind(_, inner) | PatternKind::Not(inner) => pattern_sorts(cx, inner, site),
        // An alias's alternatives are not all searched, since that could take exponential time.
        PatternKind::Or(alternatives) if !site.expanding.is_empty() => {
            pattern_sorts(cx, &alternatives[0], site)
        }
        PatternKind::Or(alternatives) => common_sorts(cx, alternatives, site),
        _ => Vec::new(),
    }
}

/// An alternative that agrees with none before it is passed over. Checking it shows the mismatch.
fn common_sorts(cx: &Context<'_>, alternatives: &[Pattern], site: &Site) -> Vec<SortId> {
    let mut common: Vec<SortId> = Vec::new();
    for alternative in alternatives {
        let own = pattern_sorts(cx, alternative, site);
        let shared = among(&common, &own);
        if common.is_empty() {
            common = own;
        } else if !shared.is_empty() {
            common = shared;
        }
    }
    common
}

/// Those of `sorts` that are among `allowed`.
pub fn among(sorts: &[SortId], allowed: &[SortId]) -> Vec<SortId> {
    let mut found: Vec<SortId> = Vec::new();
    for sort in sorts {
        if allowed.contains(sort) {
            found.push(*sort);
        }
    }
    found
}

pub fn path_sorts(
    cx: &Context<'_>,
    path: &syn::Path,
    has_named_fields: bool,
    site: &Site,
) -> Vec<SortId> {
    match alias_at(cx, path, site) {
        Some(_) if site.expanding.len() > limits::NESTING => Vec::new(),
        Some(alias) => alias_sorts(cx, alias, site),
        None => sorts_of(cx, &likely_constructors(cx, path, has_named_fields, site.block)),
    }
}

/// The sorts that an alias shows when it is used at `site`.
pub fn alias_sorts(cx: &Context<'_>, alias: Alias<'_>, site: &Site) -> Vec<SortId> {
    pattern_sorts(cx, &alias.syntax.body, &alias.site(site))
}
