//! The file formats in which other tools take plain rewrite systems.

pub mod ari;
pub mod classic;
pub mod maude;
mod names;
mod reading;

pub use reading::{ReadError, decode};
