//! The names of locals and labels.

use std::fmt;

use proc_macro2::Span;

use crate::ir::{Id, VariableId};

/// A local of generated code. A later `let` may hide an earlier one of the same name, as in Rust.
#[derive(Clone, Copy)]
pub struct Local {
    stem: &'static str,
    number: Option<usize>,
    part: Option<usize>,
    /// Whether the number is the index of one of the user's variables.
    is_variable: bool,
    /// Where rustc is to report errors about it.
    pub span: Option<Span>,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Label(pub Local);

impl Local {
    /// The state of the run, a `&mut Context`.
    pub const CX: Local = Local::named("cx");
    /// The limit of the stack segment in use.
    pub const STACK: Local = Local::named("stack");
    /// Where a strategy reads its term and writes its result.
    pub const PLACE: Local = Local::named("place");
    pub const TERM: Local = Local::named("term");
    /// The term on one branch of a search.
    pub const SUBJECT: Local = Local::named("subject");
    /// The two ends of term text.
    pub const WRITER: Local = Local::named("writer");
    pub const READER: Local = Local::named("reader");

    pub const fn named(stem: &'static str) -> Local {
        Local { stem, number: None, part: None, is_variable: false, span: None }
    }

    pub const fn numbered(stem: &'static str, number: usize) -> Local {
        Local { number: Some(number), ..Local::named(stem) }
    }

    /// The local that has this role for one of the user's variables.
    pub fn of_variable(role: &'static str, variable: VariableId) -> Local {
        Local { is_variable: true, ..Local::numbered(role, variable.index()) }
    }

    /// Its role and its variable, if it is such a local.
    pub fn variable(self) -> Option<(&'static str, VariableId)> {
        let index = self.number.filter(|_| self.is_variable)?;
        Some((self.stem, VariableId::from_index(index)))
    }

    /// The parameter of a `fn` item at this position.
    pub const fn argument(position: usize) -> Local {
        Local::numbered("argument", position)
    }

    /// One of several locals that go with this one.
    pub fn companion(self, part: usize) -> Local {
        Local { part: Some(part), ..self }
    }

    pub fn at(self, span: Span) -> Local {
        Local { span: Some(span), ..self }
    }
}

impl PartialEq for Local {
    fn eq(&self, other: &Local) -> bool {
        self.number == other.number && self.part == other.part && self.stem == other.stem
    }
}

impl fmt::Display for Local {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.stem)?;
        if let Some(number) = self.number {
            write!(out, "{number}")?;
        }
        if let Some(part) = self.part {
            write!(out, "_{part}")?;
        }
        Ok(())
    }
}
