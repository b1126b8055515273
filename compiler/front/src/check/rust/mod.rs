//! Rust code inside a block: the variables that it mentions, and what it may do.

pub mod code;
pub mod footprints;
mod mentions;
pub mod patterns;
mod understood;
