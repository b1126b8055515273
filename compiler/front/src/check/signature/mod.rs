//! Sorts, constructors, and the shapes of their fields.

pub mod annotations;
mod axioms;
pub mod declared;
pub mod exports;
mod instances;
pub mod paths;
pub mod shapes;
pub mod sorts;
pub mod types;
