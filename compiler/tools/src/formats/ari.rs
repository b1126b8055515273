//! The ARI format of the termination and confluence competitions, for `(format TRS)`.

use super::names::{Notation, comment_lines};
use super::reading::{self, Builder, Cursor, Read};
use crate::limits;
use crate::trs::{System, Term};

const KEYWORDS: [&str; 8] =
    ["fun", "rule", "format", "sort", "theory", "define-fun", "prule", "->"];
/// The words that SMT-LIB keeps, on whose symbols ARI's are modelled.
const RESERVED: [&str; 13] = [
    "!",
    "_",
    "as",
    "BINARY",
    "DECIMAL",
    "exists",
    "HEXADECIMAL",
    "forall",
    "let",
    "match",
    "NUMERAL",
    "par",
    "STRING",
];

const NOTATION: Notation = Notation {
    allows: |letter| is_word(letter) && letter != '\\',
    is_reserved: |_| false,
    joiner: '_',
    quote: |name| if is_simple(&name) { name } else { format!("|{name}|") },
    is_prefix: true,
};

fn is_word(letter: char) -> bool {
    !letter.is_whitespace() && !letter.is_control() && !"();|".contains(letter)
}

fn is_simple(name: &str) -> bool {
    name.chars()
        .all(|letter| letter.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(letter))
        && !name.starts_with(|letter: char| letter.is_ascii_digit() || "@.".contains(letter))
        && !KEYWORDS.contains(&name)
        && !RESERVED.contains(&name)
}

pub fn write(system: &System) -> String {
    let names = NOTATION.names(system);
    let mut text = comment_lines(system, "; ") + "(format TRS)\n";
    for (id, symbol) in system.symbols.iter() {
        text += &format!("(fun {} {})\n", names.symbols[id], symbol.arity);
    }
    for rule in &system.rules {
        text += &format!("(rule {} {})\n", names.text(&rule.left), names.text(&rule.right));
    }
    text
}

pub fn write_term(system: &System, term: &Term) -> String {
    NOTATION.names(system).text(term)
}

pub fn read(text: &str) -> Read<System> {
    let mut system = System::default();
    let mut reader =
        Reader { at: Cursor::new(text, Some(';')), builder: Builder::new(&mut system) };
    reader.format()?;
    while !reader.at.skip().rest.is_empty() {
        reader.declaration()?;
    }
    Ok(system)
}

/// A term over the system's symbols. Any other name is a variable.
pub fn read_term(system: &mut System, text: &str) -> Read<Term> {
    let mut reader = Reader { at: Cursor::new(text, Some(';')), builder: Builder::new(system) };
    let term = reader.term()?;
    reader.at.expect_end().map(|()| term)
}

struct Reader<'t, 's> {
    at: Cursor<'t>,
    builder: Builder<'s>,
}

impl<'t> Reader<'t, '_> {
    fn name(&mut self) -> Read<(Cursor<'t>, &'t str)> {
        let start = self.at.skip();
        let is_quoted = self.at.eat("|");
        let name = self.at.take_while(is_word);
        if name.is_empty() {
            return self.at.expected("a name");
        }
        if is_quoted && !self.at.eat("|") {
            return self.at.expected("`|`");
        }
        Ok((start, name))
    }

    fn format(&mut self) -> Read<()> {
        let start = self.at.skip();
        if !self.at.accept("(") || self.name()?.1 != "format" {
            return start.expected("`(format TRS)`");
        }
        let (at, format) = self.name()?;
        match format {
            "TRS" if self.at.accept(":number") => at.unsupported("multiple"),
            "TRS" => self.at.expect(")"),
            "CTRS" | "CSCTRS" => at.unsupported("conditional"),
            "ETRS" => at.unsupported("equational"),
            "CSTRS" => at.unsupported("context-sensitive"),
            "MSTRS" => at.unsupported("many-sorted"),
            "LCTRS" => at.unsupported("logically constrained"),
            "PTRS" => at.unsupported("probabilistic"),
            "higher-order" | "HRS" | "STRS" | "LCSTRS" => at.unsupported("higher-order"),
            other => at.fail(format!("unknown format `{other}`; expected `TRS`")),
        }
    }

    fn declaration(&mut self) -> Read<()> {
        self.at.expect("(")?;
        match self.name()? {
            (_, "fun") => {
                let (at, name) = self.name()?;
                if self.builder.is_symbol(name) {
                    return at.fail(format!("`{name}` is declared twice"));
                }
                let arity = reading::arity(self.at.skip(), self.at.take_while(is_word))?;
                self.builder.symbol(at, name, arity)?;
            }
            (at, "rule") => {
                let left = self.term()?;
                let right = self.term()?;
                if self.at.skip().rest.starts_with('(') {
                    return self.at.unsupported("conditional");
                }
                self.cost()?;
                self.builder.rule(at, left, right)?;
            }
            (at, other) => return at.fail(format!("expected `fun` or `rule`, found `{other}`")),
        }
        let kinds = [(":theory", "equational"), (":replacement-map", "context-sensitive")];
        let at = self.at.skip();
        match kinds.iter().find(|(attribute, _)| at.rest.starts_with(attribute)) {
            Some((_, kind)) => at.unsupported(kind),
            None => self.at.expect(")"),
        }
    }

    /// Termination does not depend on what a step costs, unless it is free.
    fn cost(&mut self) -> Read<()> {
        let start = self.at.skip();
        if !self.at.eat(":cost") {
            return Ok(());
        }
        let at = self.at.skip();
        let digits = self.at.take_while(is_word);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return at.expected("a cost, which is a natural number");
        }
        if digits.bytes().all(|digit| digit == b'0') {
            start.unsupported("relative")
        } else {
            Ok(())
        }
    }

    fn term(&mut self) -> Read<Term> {
        let is_applied = self.at.accept("(");
        let (at, name) = self.name()?;
        if at.rest.starts_with(":cost") && name == ":cost" {
            return at.fail("expected a term, found `:cost`");
        }
        let mut arguments: Vec<Term> = Vec::new();
        match (self.builder.is_symbol(name), is_applied) {
            (false, false) => return Ok(self.builder.variable(name)),
            (false, true) => return at.fail(format!("`{name}` has no `fun` declaration")),
            (true, _) => {}
        }
        while is_applied && !self.at.accept(")") {
            arguments.push(limits::deeper(|| self.term())?);
        }
        Ok(Term::apply(self.builder.symbol(at, name, arguments.len())?, arguments))
    }
}
