//! The place where the macro was called.

use proc_macro2::TokenStream;

use crate::link::Export;
use crate::syntax::Block;

/// What printing needs besides the program: how things are named where the macro was called.
pub struct Site<'s> {
    /// The path of the `strew` crate.
    pub runtime: &'s TokenStream,
    pub block: &'s Block,
    /// One for each `use`.
    pub imports: &'s [Export],
    /// A digest of the block's tokens. Unlike its key, it survives edits elsewhere in the file.
    pub digest: String,
    /// False for a derive, whose type is already there.
    pub defines_types: bool,
}
