//! Prints Rust.

pub mod generics;
pub mod items;
pub mod names;
pub mod site;
