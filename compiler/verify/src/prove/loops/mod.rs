//! Looks for a term on which something runs for ever. Only a loop that has been replayed is
//! reported.

mod anywhere;
mod finder;
mod simulate;

pub use finder::{Finder, Thoroughness};
