//! Questions about names and paths that their spelling alone answers.

use proc_macro2::{Ident, Span};
use syn::ext::IdentExt;

/// The name without any `r#`.
pub fn plain_name(name: &Ident) -> String {
    name.unraw().to_string()
}

pub fn is_capitalised(name: &Ident) -> bool {
    plain_name(name).starts_with(char::is_uppercase)
}

pub fn last_ident(path: &syn::Path) -> &Ident {
    &path.segments[path.segments.len() - 1].ident
}

/// The span of a path's last name, which stays one token however the path is written.
pub fn name_span(path: &syn::Path) -> Span {
    last_ident(path).span()
}

/// The name before the last, as `Expr` is in `Expr::Add`.
pub fn qualifier(path: &syn::Path) -> Option<&Ident> {
    Some(&path.segments[path.segments.len().checked_sub(2)?].ident)
}

pub fn segment_names(path: &syn::Path) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for segment in &path.segments {
        names.push(segment.ident.to_string());
    }
    names
}

/// Any `pub` shows an item to the blocks that import its own.
pub fn is_public(visibility: &syn::Visibility) -> bool {
    !matches!(visibility, syn::Visibility::Inherited)
}
