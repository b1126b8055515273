//! The items of a block, apart from its sorts.

pub mod aliases;
pub mod called;
pub mod definitions;
pub mod functions;
pub mod imports;
