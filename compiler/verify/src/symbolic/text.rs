//! Terms in the notation of the language.

use super::meaning::Meaning;
use super::terms::Terms;
use crate::ir::{ConstructorId, Style};
use crate::limits;
use crate::sorted::{Map, Set};
use crate::trs::Term;

/// The most nodes that a message shows of one term.
const SHOWN: usize = 200;

/// The rest of a list is `rest @ ..` on the left of an arm, and `..rest` on the right.
#[derive(Clone, Copy)]
pub enum Side {
    Left,
    Right,
}

type Namer<'n> = &'n dyn Fn(usize) -> String;

impl Terms<'_> {
    /// For a message. Variables go by their own names.
    pub fn text(&self, term: &Term) -> String {
        self.brief(term, &|variable| self.variables[variable].name.clone())
    }

    /// For a message, with names from [`Terms::names`].
    pub fn brief(&self, term: &Term, name: Namer<'_>) -> String {
        match term.symbol() {
            Some(root) if term.size_up_to(SHOWN + 1) > SHOWN => {
                format!("{}(..)", self.system.symbols[root].name)
            }
            _ => self.write(term, name, Side::Right),
        }
    }

    /// A name for each variable of the terms, which no other has and which is not `taken`.
    pub fn names(&self, terms: &[&Term], taken: &[String]) -> Map<usize, String> {
        let mut names: Map<usize, String> = Map::new();
        let mut used: Set<String> = Set::new();
        used.add_all(taken);
        for term in terms {
            for variable in term.variables() {
                if names.contains_key(&variable) {
                    continue;
                }
                let own = self.variables[variable].name.as_str();
                let stem = if own.starts_with(char::is_alphabetic) { own } else { "x" };
                let mut name = stem.to_owned();
                let mut number = 1;
                while !used.insert(name.clone()) {
                    number += 1;
                    name = format!("{stem}{number}");
                }
                names.insert(variable, name);
            }
        }
        names
    }

    pub fn write(&self, term: &Term, name: Namer<'_>, side: Side) -> String {
        let symbol = match term {
            Term::Variable(variable) => return name(*variable),
            Term::Apply(application) => application.symbol,
        };
        let meaning = &self.meanings[symbol];
        if let Meaning::Nil | Meaning::Cons | Meaning::Single | Meaning::Join = meaning {
            return limits::deeper(|| self.write_list(term, name, side));
        }
        let mut parts: Vec<String> = Vec::new();
        for argument in term.arguments() {
            parts.push(limits::deeper(|| self.write(argument, name, side)));
        }
        let own = &self.system.symbols[symbol].name;
        match meaning {
            Meaning::Constructor(id) => self.write_node(*id, parts),
            Meaning::Tuple if parts.len() == 1 => format!("({},)", parts[0]),
            Meaning::Tuple => format!("({})", parts.join(", ")),
            _ if parts.is_empty() => own.clone(),
            _ => format!("{own}({})", parts.join(", ")),
        }
    }

    fn write_list(&self, term: &Term, name: Namer<'_>, side: Side) -> String {
        let mut items: Vec<String> = Vec::new();
        let mut pending = vec![term];
        while let Some(list) = pending.pop() {
            match (self.meaning(list), list.arguments()) {
                (Some(Meaning::Nil), _) => {}
                (Some(Meaning::Cons | Meaning::Single), [item, rest @ ..]) => {
                    items.push(self.write(item, name, side));
                    pending.extend(rest);
                }
                (Some(Meaning::Join), [first, second]) => {
                    pending.push(second);
                    pending.push(first);
                }
                _ => items.push(match (self.write(list, name, side), side) {
                    (rest, _) if rest == "_" => "..".to_owned(),
                    (rest, Side::Left) => format!("{rest} @ .."),
                    (rest, Side::Right) => format!("..{rest}"),
                }),
            }
        }
        format!("[{}]", items.join(", "))
    }

    /// The constructor around the texts of its fields. It has its sort if another has the name too.
    pub fn write_node(&self, id: ConstructorId, mut parts: Vec<String>) -> String {
        let constructor = &self.program.constructors[id];
        let sort = &self.program.sorts[constructor.sort];
        let mut name = constructor.name.to_string();
        let is_shared = self
            .program
            .constructors
            .iter()
            .any(|(other, own)| other != id && own.name == constructor.name);
        if is_shared && !sort.is_struct {
            name = format!("{}::{name}", sort.name);
        }
        for (index, field) in constructor.visible_fields() {
            if let Some(label) = &field.name {
                parts[constructor.visible_place(index)].insert_str(0, &format!("{label}: "));
            }
        }
        match constructor.style {
            _ if parts.is_empty() => name,
            Style::Named => format!("{name} {{ {} }}", parts.join(", ")),
            Style::Tuple | Style::Unit => format!("{name}({})", parts.join(", ")),
        }
    }
}
