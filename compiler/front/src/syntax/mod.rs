//! Tokens to a spanned tree. No name is resolved here.

mod annotations;
mod configuration;
pub mod names;
mod parser;
mod text;
mod tree;
pub mod visit;

pub use annotations::{Annotation, AnnotationStep};
pub use configuration::{Configuration, predicate_key};
pub use parser::{parse_block, parse_derived};
pub use text::{has_alternatives, spaced};
pub use tree::*;
