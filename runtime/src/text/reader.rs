//! The tokens and punctuation of a term's text.

use super::{ParseError, Text};
use crate::stack::Stack;
use crate::support::Held;

/// The most characters of a wrong token that an error repeats.
const SHOWN: usize = 40;

/// A position in a term's text. Between calls it is never on white space.
pub struct Reader<'t> {
    text: &'t str,
    rest: &'t str,
    stack: Stack,
}

impl<'t> Reader<'t> {
    /// Reads `text` as one term.
    pub fn whole<T: Text>(text: &'t str) -> Result<T, ParseError> {
        let text = text.strip_prefix('\u{feff}').unwrap_or(text);
        let mut reader = Reader { text, rest: text.trim_start(), stack: Stack::here() };
        let term: Held<T> = Held::new(reader.value()?, T::discard);
        if reader.rest.is_empty() {
            Ok(term.release())
        } else {
            Err(reader.error("the end of the text"))
        }
    }

    /// Reads a subterm or leaf, however deep.
    pub fn value<T: Text>(&mut self) -> Result<T, ParseError> {
        if !self.stack.is_low() {
            return T::read(self);
        }
        let outer = self.stack;
        let value = Stack::grow(|stack| {
            self.stack = stack;
            T::read(self)
        });
        self.stack = outer;
        value
    }

    /// Reads one of a sort's constructors, which may be qualified, and returns its place.
    pub fn constructor(&mut self, sort: &str, names: &[&str]) -> Result<usize, ParseError> {
        let start = self.rest;
        if self.word() == sort {
            self.skip(sort.len());
            if !self.eat("::") {
                self.rest = start;
            }
        }
        self.name(names)
            .ok_or_else(|| self.error(format!("a constructor of `{sort}` ({})", listed(names))))
    }

    /// Reads `name:` for a field not yet `seen`, or the closing brace once all have been.
    pub fn field(&mut self, names: &[&str], seen: &[bool]) -> Result<Option<usize>, ParseError> {
        let missing = || names.iter().zip(seen).filter(|(_, seen)| !**seen).map(|(name, _)| *name);
        if missing().next().is_none() {
            return self.close("}").map(|()| None);
        }
        if seen.contains(&true) {
            self.expect(",")?;
        }
        let start = self.rest;
        match self.name(names) {
            Some(index) if !seen[index] => self.expect(":").map(|()| Some(index)),
            _ => {
                self.rest = start;
                Err(self.error(format!("a field ({})", listed(&missing().collect::<Vec<_>>()))))
            }
        }
    }

    /// Says whether a list has another item after `count` items; if not, reads its `]`.
    fn has_item(&mut self, count: usize) -> Result<bool, ParseError> {
        if count > 0 && !self.eat(",") && !self.rest.starts_with(']') {
            return Err(self.error("`,` or `]`"));
        }
        Ok(!self.eat("]"))
    }

    /// Reads `None`, or `Some` with its opening parenthesis.
    pub fn is_some(&mut self) -> Result<bool, ParseError> {
        match self.name(&["None", "Some"]) {
            Some(0) => Ok(false),
            Some(_) => self.expect("(").map(|()| true),
            None => Err(self.error("`Some` or `None`")),
        }
    }

    /// Reads a list whose items `item` reads and `discard` drops.
    pub fn list<T>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, ParseError>,
        discard: fn(Stack, T),
    ) -> Result<Vec<T>, ParseError> {
        self.expect("[")?;
        let mut items: Vec<Held<T>> = Vec::new();
        while self.has_item(items.len())? {
            items.push(Held::new(item(self)?, discard));
        }
        Ok(items.into_iter().map(Held::release).collect())
    }

    /// Reads an array whose items `item` reads and `discard` drops.
    pub fn array<T, const N: usize>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<T, ParseError>,
        discard: fn(Stack, T),
    ) -> Result<[T; N], ParseError> {
        self.expect("[")?;
        let mut items: Vec<Held<T>> = Vec::with_capacity(N);
        for index in 0..N {
            if index > 0 {
                self.expect(",")?;
            }
            items.push(Held::new(item(self)?, discard));
        }
        self.close("]")?;
        Ok(crate::support::lists::into_array(items.into_iter().map(Held::release).collect()))
    }

    /// Reads the given punctuation.
    pub fn expect(&mut self, token: &str) -> Result<(), ParseError> {
        if self.eat(token) { Ok(()) } else { Err(self.error(format!("`{token}`"))) }
    }

    /// Reads a closing bracket, after an optional comma.
    pub fn close(&mut self, bracket: &str) -> Result<(), ParseError> {
        let start = self.rest;
        self.eat(",");
        if self.eat(bracket) {
            return Ok(());
        }
        self.rest = start;
        self.expect(bracket)
    }

    /// Reads the given punctuation if it is next.
    pub fn eat(&mut self, token: &str) -> bool {
        let found = self.rest.starts_with(token);
        if found {
            self.skip(token.len());
        }
        found
    }

    pub(super) fn name(&mut self, names: &[&str]) -> Option<usize> {
        let word = self.word();
        let index = names.iter().position(|name| *name == word)?;
        self.skip(word.len());
        Some(index)
    }

    /// The next name or number, unread.
    pub(super) fn word(&self) -> &'t str {
        let end = self.rest.find(|c: char| c.is_whitespace() || "()[]{},:\"'".contains(c));
        &self.rest[..end.unwrap_or(self.rest.len())]
    }

    pub(super) fn rest(&self) -> &'t str {
        self.rest
    }

    pub(super) fn skip(&mut self, bytes: usize) {
        self.rest = self.rest[bytes..].trim_start();
    }

    pub(super) fn error(&self, expected: impl Into<String>) -> ParseError {
        self.error_at(self.rest, expected)
    }

    /// An error where `rest`, a suffix of the text, starts.
    pub(super) fn error_at(&self, rest: &'t str, expected: impl Into<String>) -> ParseError {
        let length = Reader { rest, ..*self }.word().chars().count().clamp(1, SHOWN);
        let token: String = rest.chars().take(length).flat_map(printable).collect();
        let found =
            if rest.is_empty() { "the end of the text".to_owned() } else { format!("`{token}`") };
        ParseError::new(&self.text[..self.text.len() - rest.len()], expected.into(), found)
    }
}

fn printable(c: char) -> Vec<char> {
    if matches!(c, '"' | '\'' | '\\') { vec![c] } else { c.escape_debug().collect() }
}

fn listed(names: &[&str]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}
