//! First-order terms with variables, and the one algebra of patterns.
//!
//! A term with variables stands for the set of its instances. [`unify`] intersects two such sets,
//! [`relate`] says whether one is inside another, and [`subtract`] takes some from another.

mod sets;
mod term;
mod unify;

pub use sets::{
    Answer, Difference, Mode, Range, Space, Splitting, are_compatible, relate, subtract,
};
pub use term::{Application, Bindings, Positions, Subterms, SymbolId, Term, Variables};
pub use unify::unify;
