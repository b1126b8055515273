//! What the readers share: text encodings, positions, and the building of a system.

use std::collections::HashMap;

use crate::diagnostics::counted;
use crate::trs::{Rule, Symbol, SymbolId, System, Term};

#[derive(Debug, PartialEq)]
pub struct ReadError {
    /// Both count from 1.
    pub line: usize,
    pub column: usize,
    pub message: String,
}

pub type Read<T> = Result<T, ReadError>;

impl ReadError {
    fn after(before: &str, message: String) -> ReadError {
        let last_line = before.rsplit('\n').next().unwrap_or_default();
        ReadError {
            line: before.matches('\n').count() + 1,
            column: last_line.chars().count() + 1,
            message,
        }
    }
}

/// A file's text, from UTF-8 or UTF-16, without a byte order mark and with `\n` for every line end.
pub fn decode(bytes: &[u8]) -> Read<String> {
    let unit: Option<fn([u8; 2]) -> u16> = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some(u16::from_be_bytes),
        _ => None,
    };
    let (valid, is_whole): (String, bool) = if let Some(unit) = unit {
        let (pairs, odd) = bytes.as_chunks::<2>();
        let letters = char::decode_utf16(pairs.iter().copied().map(unit));
        let valid: String = letters.map_while(Result::ok).collect();
        let is_whole = odd.is_empty() && valid.encode_utf16().count() == pairs.len();
        (valid, is_whole)
    } else {
        let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        (valid.to_owned(), valid.len() == bytes.len())
    };
    let text = valid.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    if is_whole {
        Ok(text)
    } else {
        Err(ReadError::after(&text, "this is neither UTF-8 nor UTF-16".to_owned()))
    }
}

/// A place in a text.
#[derive(Clone, Copy)]
pub struct Cursor<'t> {
    text: &'t str,
    pub rest: &'t str,
    /// What starts a comment that runs to the end of its line.
    comment: Option<char>,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str, comment: Option<char>) -> Cursor<'t> {
        Cursor { text, rest: text, comment }
    }

    /// Passes spaces and comments.
    pub fn skip(&mut self) -> Cursor<'t> {
        self.take_while(char::is_whitespace);
        while self.comment.is_some_and(|mark| self.rest.starts_with(mark)) {
            self.take_while(|letter| letter != '\n');
            self.take_while(char::is_whitespace);
        }
        *self
    }

    /// Like `eat`, after any spaces and comments.
    pub fn accept(&mut self, token: &str) -> bool {
        self.skip();
        self.eat(token)
    }

    pub fn expect(&mut self, token: &str) -> Read<()> {
        if self.accept(token) { Ok(()) } else { self.expected(&format!("`{token}`")) }
    }

    pub fn expect_end(&mut self) -> Read<()> {
        if self.skip().rest.is_empty() { Ok(()) } else { self.expected("the end") }
    }

    pub fn fail<T>(&self, message: impl ToString) -> Read<T> {
        Err(ReadError::after(&self.text[..self.text.len() - self.rest.len()], message.to_string()))
    }

    pub fn expected<T>(&self, what: &str) -> Read<T> {
        match self.rest.chars().next() {
            Some(found) => self.fail(format!("expected {what}, found {found:?}")),
            None => self.fail(format!("expected {what}, found the end")),
        }
    }

    pub fn unsupported<T>(&self, kind: &str) -> Read<T> {
        self.fail(format!("{kind} systems are not supported"))
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).inspect(|rest| self.rest = rest).is_some()
    }

    pub fn take(&mut self, length: usize) -> &'t str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    pub fn take_while(&mut self, keeps: impl Fn(char) -> bool) -> &'t str {
        self.take(self.rest.find(|letter| !keeps(letter)).unwrap_or(self.rest.len()))
    }
}

/// A system, with its names looked up.
pub struct Builder<'s> {
    pub system: &'s mut System,
    symbols: HashMap<String, SymbolId>,
    variables: HashMap<String, usize>,
}

impl<'s> Builder<'s> {
    pub fn new(system: &'s mut System) -> Builder<'s> {
        let symbols = system.symbols.iter().map(|(id, symbol)| (symbol.name.clone(), id)).collect();
        let variables = system.variables.iter().cloned().zip(0..).collect();
        Builder { system, symbols, variables }
    }

    pub fn is_symbol(&self, name: &str) -> bool {
        self.symbols.contains_key(name)
    }

    pub fn arity(&self, name: &str) -> Option<usize> {
        self.symbols.get(name).map(|&id| self.system.symbols[id].arity)
    }

    pub fn is_variable(&self, name: &str) -> bool {
        self.variables.contains_key(name)
    }

    pub fn variable(&mut self, name: &str) -> Term {
        Term::Variable(*self.variables.entry(name.to_owned()).or_insert_with(|| {
            self.system.variables.push(name.to_owned());
            self.system.variables.len() - 1
        }))
    }

    /// The symbol of this name, which is declared here if it is new.
    pub fn symbol(&mut self, at: Cursor<'_>, name: &str, arity: usize) -> Read<SymbolId> {
        if self.is_variable(name) {
            return at.fail(format!("`{name}` is a variable, so it cannot be a function symbol"));
        }
        let symbols = &mut self.system.symbols;
        let id = *self
            .symbols
            .entry(name.to_owned())
            .or_insert_with(|| symbols.push(Symbol { name: name.to_owned(), arity }));
        match symbols[id].arity {
            known if known == arity => Ok(id),
            known => at.fail(format!("`{name}` takes {}, not {arity}", counted(known, "argument"))),
        }
    }

    pub fn rule(&mut self, at: Cursor<'_>, left: Term, right: Term) -> Read<()> {
        if left.symbol().is_none() {
            return at.fail("the left-hand side of a rule cannot be a variable");
        }
        self.system.rules.push(Rule { left, right });
        Ok(())
    }
}

/// The most arguments that a declaration can give a symbol.
const ARITY: usize = 10_000;

pub fn arity(at: Cursor<'_>, digits: &str) -> Read<usize> {
    let arity = digits.parse::<usize>().ok().filter(|&arity| arity <= ARITY);
    arity.map_or_else(|| at.expected(&format!("an arity from 0 to {ARITY}")), Ok)
}
