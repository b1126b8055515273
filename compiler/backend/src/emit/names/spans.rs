//! The spans of generated tokens, which decide where errors show and which lints apply.

use proc_macro2::{Ident, Span};

/// A span that errors show at `span`, but that lints and name lookup take for generated code.
pub fn at(span: Span) -> Span {
    Span::call_site().located_at(span)
}

/// A copy of the user's `name` that counts as generated code.
pub fn generated(name: &Ident) -> Ident {
    let mut name = name.clone();
    name.set_span(Span::call_site());
    name
}
