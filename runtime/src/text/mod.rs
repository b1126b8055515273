//! The notation of `#[strew(text)]`: `Add(Num(1), Var("x"))`.

mod error;
mod leaves;
pub mod opaque;
mod reader;

use std::fmt;

pub use error::ParseError;
pub use reader::Reader;

use crate::stack::Stack;

/// What is read from text.
pub type Parsed<T> = Result<T, ParseError>;

/// A sort or leaf that has a notation.
pub trait Text: Sized {
    /// Writes the value.
    fn write(&self, writer: &mut Writer<'_, '_>) -> fmt::Result;
    /// Reads a value.
    fn read(reader: &mut Reader<'_>) -> Result<Self, ParseError>;
    /// Drops a value that was read before an error.
    fn discard(_: Stack, _: Self) {}
}

/// Where a term is being written.
pub struct Writer<'a, 'f> {
    out: &'a mut fmt::Formatter<'f>,
    stack: Stack,
}

impl<'a, 'f> Writer<'a, 'f> {
    /// Writes all of `term`.
    pub fn whole(term: &impl Text, out: &'a mut fmt::Formatter<'f>) -> fmt::Result {
        Writer { out, stack: Stack::here() }.value(term)
    }

    /// Writes a name or punctuation.
    pub fn text(&mut self, text: &str) -> fmt::Result {
        self.out.write_str(text)
    }

    /// Writes a subterm or leaf, however deep.
    pub fn value(&mut self, value: &impl Text) -> fmt::Result {
        if self.stack.is_low() {
            return Stack::grow(|stack| value.write(&mut Writer { out: self.out, stack }));
        }
        value.write(self)
    }

    /// Writes a leaf as a Rust literal. The caller's format options are not passed on.
    fn literal(&mut self, value: &dyn fmt::Debug) -> fmt::Result {
        write!(self.out, "{value:?}")
    }
}
