//! Arms as first-order terms, for the lints, the simplifier and the proofs.
//!
//! A term with variables stands for the set of its instances. Each variable has a shape, and one
//! for an integer has a range, which is how guards that compare with constants are understood.
//!
//! Whatever is not understood makes an arm seem to match more than it does, never less.

mod case;
mod combine;
mod ground;
mod guards;
mod index;
mod meaning;
mod reader;
mod rust_calls;
mod sets;
mod terms;
mod text;

pub use case::{Callee, Case, Lists, Reading};
pub use index::Index;
pub use meaning::Meaning;
pub use strew_base::terms::{Answer, Range};
pub use terms::{Terms, range_of};
pub use text::Side;
