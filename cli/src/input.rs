//! Files, and errors that say where in them.

use std::ffi::OsStr;
use std::fmt::Display;
use std::path::Path;

use proc_macro2::{Span, TokenStream};
use strew_compiler::diagnostics::{Checked, Diagnostics};
use strew_compiler::trs::{System, Term};
use strew_tools::formats::{ReadError, ari, classic};

use crate::source::Source;

/// An error, ready to print.
pub struct Problem(pub String);

pub enum Input {
    Rust(Source),
    System(System, Notation),
}

/// How a system's file writes terms.
#[derive(Clone, Copy)]
pub struct Notation {
    pub read: fn(&mut System, &str) -> Result<Term, ReadError>,
    pub write: fn(&System, &Term) -> String,
}

impl Problem {
    pub fn new(message: impl Display) -> Problem {
        Problem(format!("error: {message}"))
    }

    pub fn at(origin: &str, error: ReadError) -> Problem {
        Problem(format!("{origin}:{}:{}: error: {}", error.line, error.column, error.message))
    }

    fn at_span(origin: &str, span: Span, message: &str) -> Problem {
        let start = span.start();
        Problem::at(
            origin,
            ReadError { line: start.line, column: start.column + 1, message: message.to_owned() },
        )
    }
}

/// Does a step of the compiler on tokens that came from `origin`.
pub fn located<T>(
    origin: &str,
    step: impl FnOnce(&mut Diagnostics) -> Checked<T>,
) -> Result<T, Problem> {
    let mut errors = Diagnostics::default();
    step(&mut errors).map_err(|_| {
        let lines =
            errors.located().map(|(span, message)| Problem::at_span(origin, span, message).0);
        Problem(lines.collect::<Vec<String>>().join("\n"))
    })
}

pub fn lex(origin: &str, text: &str) -> Result<TokenStream, Problem> {
    let message = "this is not a Rust token, or is a bracket without its partner";
    text.parse()
        .map_err(|error: proc_macro2::LexError| Problem::at_span(origin, error.span(), message))
}

/// What to tell the user about a file that is plainly not Rust. No Rust item starts with these marks.
fn unread_format(extension: Option<&OsStr>, text: &str) -> Option<&'static str> {
    match (extension.and_then(OsStr::to_str), text.trim_start().chars().next()) {
        (Some("srs"), _) => Some(
            "string rewrite systems (.srs) are not supported; \
             write each letter as a symbol with one argument, in an .ari or .trs file",
        ),
        (Some("xml" | "xtc"), _) | (_, Some('<')) => {
            Some("the XML format of rewrite systems is not supported; convert it to .ari or .trs")
        }
        (Some("maude"), _) => Some("Maude modules can be exported, but not read"),
        (Some("rs"), _) => None,
        (_, Some('(' | ';')) => {
            Some("this is not Rust; the name of a rewrite system must end in .ari or .trs")
        }
        _ => None,
    }
}

pub fn text_of(path: &Path) -> Result<String, Problem> {
    let origin = path.display().to_string();
    let bytes = std::fs::read(path)
        .map_err(|error| Problem::new(format!("cannot read {origin}: {error}")))?;
    strew_tools::formats::decode(&bytes).map_err(|error| Problem::at(&origin, error))
}

pub fn read(path: &Path, options: &[String]) -> Result<Input, Problem> {
    let origin = path.display().to_string();
    let text = text_of(path)?;
    let (system, notation) = match path.extension().map(|extension| extension.to_ascii_lowercase())
    {
        Some(extension) if extension == "ari" => {
            (ari::read(&text), Notation { read: ari::read_term, write: ari::write_term })
        }
        Some(extension) if extension == "trs" => (
            classic::read(&text),
            Notation { read: classic::read_term, write: classic::write_term },
        ),
        extension => {
            if let Some(why) = unread_format(extension.as_deref(), &text) {
                return Err(Problem(format!("{origin}: error: {why}")));
            }
            return Ok(Input::Rust(Source {
                tokens: lex(&origin, &text)?,
                origin,
                options: options.to_vec(),
            }));
        }
    };
    Ok(Input::System(system.map_err(|error| Problem::at(&origin, error))?, notation))
}
