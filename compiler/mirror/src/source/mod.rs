//! The modules and items of each crate, read from its source when it is first asked for.

pub mod attributes;
mod expand;
mod imports;
mod load;
pub mod paths;
pub mod resolve;
pub mod split;
pub mod tree;
