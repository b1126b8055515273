//! An AST that is written in every way that makes it hard to mirror.

#[macro_use]
mod macros;
#[path = "elsewhere/holders.rs"]
mod containers;
mod shapes;

pub use base::spanned;
pub use base::wrappers::Spanned as Located;

pub use self::containers::{Body, P, Scope, Sealed};
pub use self::shapes::*;

pub type Line = u32;

base::nodes! {
    pub struct Program<Note = String> {
        pub note: Note,
        pub line: Line,
        pub version: u32,
        pub statements: Vec<Statement>,
    }
}
