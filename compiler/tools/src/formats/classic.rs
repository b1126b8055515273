//! The classic `.trs` format of the Termination Problem Database: `(VAR x) (RULES f(x) -> x)`.

use std::collections::HashSet;

use super::names::{Notation, comment_lines};
use super::reading::{self, Builder, Cursor, Read};
use crate::limits;
use crate::trs::{SymbolId, System, Term};

const KEYWORDS: [&str; 11] = [
    "VAR",
    "RULES",
    "SIG",
    "COMMENT",
    "THEORY",
    "STRATEGY",
    "EQUATIONS",
    "CONDITIONTYPE",
    "INNERMOST",
    "OUTERMOST",
    "CONTEXTSENSITIVE",
];

/// The sections that bear on what the system is. The format takes any other for a comment.
const MEANINGFUL_TITLES: [&str; 10] = [
    "VAR",
    "RULES",
    "SIG",
    "THEORY",
    "STRATEGY",
    "EQUATIONS",
    "CONDITIONTYPE",
    "FUN",
    "REPLACEMENT-MAP",
    "PROBLEM",
];

const NOTATION: Notation = Notation {
    allows: |letter| is_word(letter) && letter != '\\',
    is_reserved: |name| KEYWORDS.contains(&name) || name.contains("->") || name.contains("=="),
    joiner: '_',
    quote: |name| name,
    is_prefix: false,
};

fn is_word(letter: char) -> bool {
    !letter.is_whitespace() && !letter.is_control() && !"()\",|".contains(letter)
}

pub fn write(system: &System) -> String {
    let names = NOTATION.names(system);
    let mut text = format!("(VAR {})\n", names.variables.join(" "));
    let sides = system.rules.iter().flat_map(|rule| [&rule.left, &rule.right]);
    let used: HashSet<SymbolId> = sides.flat_map(Term::subterms).filter_map(Term::symbol).collect();
    // Not every tool knows this section, so it is there only if the rules do not show every symbol.
    if used.len() < system.symbols.count() {
        let declare =
            |id: SymbolId| format!(" ({} {})", names.symbols[id], system.symbols[id].arity);
        text += &format!("(SIG{})\n", system.symbols.ids().map(declare).collect::<String>());
    }
    text += "(RULES\n";
    for rule in &system.rules {
        text += &format!("  {} -> {}\n", names.text(&rule.left), names.text(&rule.right));
    }
    text += ")\n";
    if !system.comments.is_empty() {
        // A comment's brackets and quotes must pair up.
        let lines =
            comment_lines(system, "  ").replace('(', "[").replace(')', "]").replace('"', "'");
        text += &format!("(COMMENT\n{lines})\n");
    }
    text
}

pub fn write_term(system: &System, term: &Term) -> String {
    NOTATION.names(system).text(term)
}

pub fn read(text: &str) -> Read<System> {
    let mut system = System::default();
    let mut reader = Reader::new(text, &mut system);
    // Sections come in any order, so the rules wait until all names are known.
    let mut postponed = Postponed::default();
    while !reader.at.skip().rest.is_empty() {
        reader.section(&mut postponed)?;
    }
    if postponed.rules.is_empty() {
        return reader.at.expected("`(RULES`");
    }
    for start in postponed.rules {
        reader.at = start;
        while !reader.at.accept(")") {
            reader.rule()?;
        }
    }
    for start in postponed.unknown {
        reader.at = start;
        reader.refuse_list_of_constants()?;
    }
    Ok(system)
}

/// A term. A name that the system does not have is a new symbol.
pub fn read_term(system: &mut System, text: &str) -> Read<Term> {
    let mut reader = Reader::new(text, system);
    let term = reader.term()?;
    reader.at.expect_end().map(|()| term)
}

struct Reader<'t, 's> {
    at: Cursor<'t>,
    builder: Builder<'s>,
    /// Whether there is a `SIG`, which must then have every symbol.
    has_signature: bool,
}

/// The sections that are read last.
#[derive(Default)]
struct Postponed<'t> {
    /// The start of the contents of each `RULES`.
    rules: Vec<Cursor<'t>>,
    /// The title of each section that the format takes for a comment, though it is not called one.
    unknown: Vec<Cursor<'t>>,
}

impl<'t, 's> Reader<'t, 's> {
    fn new(text: &'t str, system: &'s mut System) -> Self {
        Reader { at: Cursor::new(text, None), builder: Builder::new(system), has_signature: false }
    }

    fn name(&mut self) -> Read<(Cursor<'t>, &'t str)> {
        let start = self.at.skip();
        let word = { start }.take_while(is_word);
        match word.find("->").unwrap_or(word.len()) {
            0 => start.expected("a name"),
            length => Ok((start, self.at.take(length))),
        }
    }

    fn section(&mut self, postponed: &mut Postponed<'t>) -> Read<()> {
        self.at.expect("(")?;
        let (start, title) = self.name()?;
        match title {
            "VAR" => {
                while !self.at.accept(")") {
                    let (at, name) = self.name()?;
                    if self.at.accept(":") {
                        return at.unsupported("higher-order");
                    }
                    if self.builder.is_symbol(name) {
                        return at.fail(format!(
                            "`{name}` is a function symbol, so it cannot be a variable"
                        ));
                    }
                    self.builder.variable(name);
                }
                Ok(())
            }
            "SIG" => self.signature(),
            "THEORY" | "EQUATIONS" => start.unsupported("equational"),
            "CONDITIONTYPE" => start.unsupported("conditional"),
            "PROBLEM" => start.fail("problems other than termination are not supported"),
            "FUN" => start.unsupported("higher-order"),
            "REPLACEMENT-MAP" => start.unsupported("context-sensitive"),
            "STRATEGY" => match self.name()? {
                (_, "FULL") => self.at.expect(")"),
                (at, "CONTEXTSENSITIVE") => at.unsupported("context-sensitive"),
                (at, strategy) => at.unsupported(&strategy.to_lowercase()),
            },
            "RULES" => {
                postponed.rules.push(self.at);
                self.pass_section(start)
            }
            _ if title.eq_ignore_ascii_case("COMMENT") => self.pass_comment(start),
            _ => {
                if let Some(meant) = meant_title(title) {
                    return start.fail(format!(
                        "unknown section `{title}`; write `{meant}`, or `COMMENT` for a comment"
                    ));
                }
                postponed.unknown.push(start);
                self.pass_section(start)
            }
        }
    }

    fn signature(&mut self) -> Read<()> {
        self.has_signature = true;
        while !self.at.accept(")") {
            self.at.expect("(")?;
            let (at, name) = self.name()?;
            if self.at.skip().rest.split(')').next().is_some_and(|ty| ty.contains("->")) {
                return at.unsupported("many-sorted");
            }
            let arity = reading::arity(self.at.skip(), self.at.take_while(is_word))?;
            self.builder.symbol(at, name, arity)?;
            self.at.expect(")")?;
        }
        Ok(())
    }

    /// A section such as `(V x y)` was meant to declare variables. As a comment, it would leave
    /// them constants, and the answer would be about another system.
    fn refuse_list_of_constants(&mut self) -> Read<()> {
        let (start, title) = self.name()?;
        let contents = self.at.take_while(|letter| letter != ')');
        let mut words = contents.split(|letter| !is_word(letter)).filter(|word| !word.is_empty());
        let is_constant = |word: &str| {
            word.starts_with(char::is_alphabetic) && self.builder.arity(word) == Some(0)
        };
        if words.next().is_some_and(is_constant) && words.all(is_constant) {
            return start.fail(format!(
                "unknown section `{title}`; write `VAR` to declare variables, or `COMMENT` for a comment"
            ));
        }
        Ok(())
    }

    /// The confluence competition's version of the format allows any text in a comment, so its
    /// brackets need not pair up. Such a comment ends at the last `)` before a section with a known
    /// title.
    fn pass_comment(&mut self, start: Cursor<'t>) -> Read<()> {
        let contents = self.at;
        if self.pass_section(start).is_err() {
            self.at = contents;
        } else if self.is_before_sections() {
            return Ok(());
        }
        let text = self.at.take(distance_to_known_section(self.at.rest));
        if text.trim_end().ends_with(')') {
            Ok(())
        } else {
            start.fail("this section has no closing `)`")
        }
    }

    /// Whether only whole sections lie between here and the next with a known title, or the end.
    fn is_before_sections(&mut self) -> bool {
        let here = self.at;
        let are_whole = loop {
            let start = self.at.skip();
            if start.rest.is_empty() || opens_known_section(start.rest) {
                break true;
            }
            if !self.at.eat("(") || self.pass_section(start).is_err() {
                break false;
            }
        };
        self.at = here;
        are_whole
    }

    /// Goes past the `)` that closes a section.
    fn pass_section(&mut self, start: Cursor<'t>) -> Read<()> {
        let mut depth: usize = 1;
        while depth > 0 {
            self.at.take_while(|letter| !"()\"".contains(letter));
            if self.at.eat("(") {
                depth += 1;
            } else if self.at.eat(")") {
                depth -= 1;
            } else if self.at.eat("\"") {
                let line = { self.at }.take_while(|letter| letter != '\n');
                self.at.take(line.find('"').map_or(0, |end| end + 1));
            } else {
                return start.fail("this section has no closing `)`");
            }
        }
        Ok(())
    }

    fn rule(&mut self) -> Read<()> {
        let start = self.at.skip();
        let left = self.term()?;
        if self.at.skip().rest.starts_with("->=") {
            return self.at.unsupported("relative");
        }
        self.at.expect("->")?;
        let right = self.term()?;
        if self.at.skip().rest.starts_with('|') {
            return self.at.unsupported("conditional");
        }
        self.builder.rule(start, left, right)
    }

    fn term(&mut self) -> Read<Term> {
        let (at, name) = self.name()?;
        let mut arguments: Vec<Term> = Vec::new();
        if !self.at.accept("(") {
            if self.builder.is_variable(name) {
                return Ok(self.builder.variable(name));
            }
        } else if !self.at.accept(")") {
            loop {
                arguments.push(limits::deeper(|| self.term())?);
                if self.at.accept(")") {
                    break;
                } else if !self.at.accept(",") {
                    return self.at.expected("`,` or `)`");
                }
            }
        }
        if self.has_signature && !self.builder.is_symbol(name) && !self.builder.is_variable(name) {
            return at.fail(format!("`{name}` is declared in neither `SIG` nor `VAR`"));
        }
        Ok(Term::apply(self.builder.symbol(at, name, arguments.len())?, arguments))
    }
}

/// The title that this one is, or looks like a misspelling or a longer form of.
fn meant_title(title: &str) -> Option<&'static str> {
    let capitals = title.to_ascii_uppercase();
    let word = capitals.trim_matches(|letter: char| !letter.is_alphanumeric());
    let long_form = match word {
        "VARIABLE" | "VARIABLES" => Some("VAR"),
        "SIGNATURE" => Some("SIG"),
        _ => None,
    };
    let is_near = |known: &&str| strsim::damerau_levenshtein(known, word) <= 1;
    long_form.or_else(|| MEANINGFUL_TITLES.into_iter().find(is_near))
}

fn opens_known_section(text: &str) -> bool {
    let Some(inside) = text.strip_prefix('(') else { return false };
    let title = inside.trim_start().split(|letter| !is_word(letter)).next().unwrap_or_default();
    title.eq_ignore_ascii_case("COMMENT") || meant_title(title).is_some()
}

/// In bytes. Where there is none, it is the length of the text.
fn distance_to_known_section(text: &str) -> usize {
    let mut brackets = text.match_indices('(').map(|(place, _)| place);
    brackets.find(|&place| opens_known_section(&text[place..])).unwrap_or(text.len())
}
