//! A system's names as one format can spell them, and terms written with those.

use std::collections::HashSet;

use crate::ir::Table;
use crate::limits;
use crate::trs::{SymbolId, System, Term};

/// How a format writes names and terms.
pub struct Notation {
    pub allows: fn(char) -> bool,
    pub is_reserved: fn(&str) -> bool,
    /// What may join the parts of a made-up name.
    pub joiner: char,
    pub quote: fn(String) -> String,
    /// `(f x y)` rather than `f(x, y)`.
    pub is_prefix: bool,
}

pub struct Names {
    pub symbols: Table<SymbolId, String>,
    pub variables: Vec<String>,
    is_prefix: bool,
}

impl Notation {
    /// Distinct names. One that the format can spell stays as it is.
    pub fn names(&self, system: &System) -> Names {
        let is_fine = |name: &str| {
            !name.is_empty() && name.chars().all(self.allows) && !(self.is_reserved)(name)
        };
        let symbols = system.symbols.iter().map(|(_, symbol)| &symbol.name);
        let wanted: HashSet<&String> = symbols.chain(&system.variables).collect();
        let mut taken: HashSet<String> = HashSet::new();
        let mut spell = |name: &String, is_variable: bool| -> String {
            // Among the variables, a colon would start a type.
            let escape = |letter: char| {
                if is_variable && letter == ':' { coded(letter) } else { self.escape(letter) }
            };
            let stem: String = name.chars().map(escape).collect();
            let mut spelling = stem.clone();
            let mut count = 1;
            while !is_fine(&spelling)
                || spelling != *name && wanted.contains(&spelling)
                || !taken.insert(spelling.clone())
            {
                count += 1;
                spelling = format!(
                    "{}{}{count}",
                    if is_fine(&stem) { stem.clone() } else { self.defused(&stem) },
                    self.joiner
                );
            }
            (self.quote)(spelling)
        };
        let symbols = system.symbols.map(|symbol| spell(&symbol.name, false));
        Names {
            symbols,
            variables: system.variables.iter().map(|name| spell(name, true)).collect(),
            is_prefix: self.is_prefix,
        }
    }

    fn escape(&self, letter: char) -> String {
        match letter {
            _ if (self.allows)(letter) => letter.to_string(),
            '_' => self.joiner.to_string(),
            _ => coded(letter),
        }
    }

    /// A reserved name, with no punctuation left that could make it so.
    fn defused(&self, name: &str) -> String {
        name.chars()
            .map(
                |letter| {
                    if letter.is_ascii_alphanumeric() { letter.to_string() } else { coded(letter) }
                },
            )
            .chain(["x".to_owned()])
            .collect()
    }
}

fn coded(letter: char) -> String {
    format!("u{:04x}", u32::from(letter))
}

impl Names {
    pub fn text(&self, term: &Term) -> String {
        let mut text = String::new();
        self.write(term, &mut text);
        text
    }

    fn write(&self, term: &Term, out: &mut String) {
        let name = match term {
            Term::Variable(variable) => &self.variables[*variable],
            Term::Apply(application) => &self.symbols[application.symbol],
        };
        if term.arguments().is_empty() {
            return out.push_str(name);
        }
        out.extend(if self.is_prefix { ["(", name, " "] } else { [name, "(", ""] });
        for (index, argument) in term.arguments().iter().enumerate() {
            if index > 0 {
                out.push_str(if self.is_prefix { " " } else { ", " });
            }
            limits::deeper(|| self.write(argument, out));
        }
        out.push(')');
    }
}

/// The system's comments, one line each whatever they hold.
pub fn comment_lines(system: &System, prefix: &str) -> String {
    let line = |comment: &String| format!("{prefix}{}\n", comment.replace(char::is_control, " "));
    system.comments.iter().map(line).collect()
}
