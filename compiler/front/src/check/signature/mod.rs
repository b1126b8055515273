//! Sorts, constructors, and the shapes of their fields.

mod aliases;
pub mod annotations;
mod axioms;
pub mod declared;
pub mod exports;
mod instances;
pub mod paths;
pub mod roots;
pub mod shapes;
pub mod sorts;
mod storage;
pub mod substitution;
pub mod types;
