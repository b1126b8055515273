//! Errors, collected so that one build shows several.

use std::fmt::Display;

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use strew_base::hashed;

pub use strew_base::wording::{counted, did_you_mean};

use crate::levels::{Level, Levels, Lint};

/// Proof that an error has been reported, so that whatever depends on it can stay silent.
#[derive(Clone, Copy, Debug)]
pub struct Reported(());

/// The result of a step that reports its own errors.
pub type Checked<T> = Result<T, Reported>;

/// Gathers the results of steps that should all report their errors, whichever fails first.
pub struct Results<T> {
    values: Vec<T>,
    status: Checked<()>,
}

impl<T> Results<T> {
    pub fn push(&mut self, result: Checked<T>) {
        if let Some(value) = self.note(result) {
            self.values.push(value);
        }
    }

    /// Takes note of a failure, and hands a value back.
    pub fn note<U>(&mut self, result: Checked<U>) -> Option<U> {
        if let Err(reported) = result {
            self.status = Err(reported);
        }
        result.ok()
    }

    pub fn finish(self) -> Checked<Vec<T>> {
        self.status?;
        Ok(self.values)
    }
}

impl<T> Default for Results<T> {
    fn default() -> Results<T> {
        Results { values: Vec::new(), status: Ok(()) }
    }
}

/// The errors found so far, in order.
#[derive(Default)]
pub struct Diagnostics {
    errors: Vec<(Span, String)>,
    warnings: Vec<(Span, Lint, String)>,
    /// An alias or an arm of several sorts is checked more than once, but should be blamed once.
    seen: hashed::Set<String>,
}

impl Diagnostics {
    pub fn error(&mut self, span: Span, message: impl Display) -> Reported {
        let message = message.to_string();
        if self.seen.insert(format!("{span:?} {message}")) {
            self.errors.push((span, message));
        }
        Reported(())
    }

    /// Reports a lint's finding, as an error if it is denied.
    pub fn lint(&mut self, levels: &Levels, lint: Lint, span: Span, message: impl Display) {
        match levels.of(lint) {
            Level::Deny => _ = self.error(span, format!("{message} (lint `{}`)", lint.name())),
            Level::Warn if self.seen.insert(format!("{span:?} {message}")) => {
                self.warnings.push((span, lint, message.to_string()))
            }
            Level::Warn | Level::Allow => {}
        }
    }

    pub fn warnings(&self) -> &[(Span, Lint, String)] {
        &self.warnings
    }

    pub fn syntax(&mut self, error: syn::Error) -> Reported {
        for part in error {
            self.error(part.span(), &part);
        }
        Reported(())
    }

    /// Takes over the errors of a speculative parse.
    pub fn absorb(&mut self, other: &Diagnostics) -> Reported {
        for (span, message) in &other.errors {
            self.error(*span, message);
        }
        Reported(())
    }

    pub fn status(&self) -> Checked<()> {
        if self.errors.is_empty() { Ok(()) } else { Err(Reported(())) }
    }

    pub fn messages(&self) -> impl Iterator<Item = &str> {
        self.errors.iter().map(|(_, message)| message.as_str())
    }

    pub fn located(&self) -> impl Iterator<Item = (Span, &str)> {
        self.errors.iter().map(|(span, message)| (*span, message.as_str()))
    }

    pub fn to_compile_errors(&self) -> TokenStream {
        let mut tokens = TokenStream::new();
        for (span, message) in &self.errors {
            tokens.extend(quote_spanned!(*span=> ::core::compile_error! { #message }));
        }
        tokens
    }
}

impl Reported {
    /// For an error that another macro call has reported, in a block that this one imports.
    pub fn elsewhere() -> Reported {
        Reported(())
    }
}
