//! What a name stands for.

pub mod aliases;
pub mod constructors;
pub mod definitions;
pub mod families;
pub mod fields;
pub mod shown;
pub mod sorts;
