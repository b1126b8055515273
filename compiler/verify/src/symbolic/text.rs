//! Terms in the notation of the language.

use super::{Head, Terms};
use crate::ir::{ConstructorId, Literal, Style};
use crate::limits;
use crate::sorted::{Map, Set};
use crate::trs::Term;

/// The most nodes that a message shows of one term.
const SHOWN: usize = 200;

impl Terms<'_> {
    pub(super) fn name_of(&self, head: &Head) -> String {
        match head {
            Head::Constructor(id) => self.program.constructors[*id].name.to_string(),
            Head::Function(id) => self.program.functions[*id].name.to_string(),
            Head::Literal(Literal::Integer(digits) | Literal::Float(digits)) => digits.clone(),
            Head::Literal(Literal::Bool(value)) => value.to_string(),
            Head::Literal(Literal::Char(value)) => format!("{value:?}"),
            Head::Literal(Literal::Text(value)) => format!("{value:?}"),
            Head::Literal(Literal::Bytes(value)) => format!("{value:?}"),
            Head::Auxiliary(name, 0) => (*name).to_owned(),
            Head::Auxiliary(name, number) => format!("{name}{number}"),
            Head::Part(number) => format!("part{number}"),
            other => format!("{other:?}"),
        }
    }

    /// For a message. Variables go by their own names.
    pub fn text(&self, term: &Term) -> String {
        if term.subterms().nth(SHOWN).is_some() {
            return format!(
                "{}(..)",
                term.symbol().map_or("", |symbol| &self.system.symbols[symbol].name)
            );
        }
        self.write(term, &|variable| self.variables[variable].name.clone(), None)
    }

    /// A name for each variable of the terms, which no other has and which is not `taken`.
    pub fn names<'t>(
        &self,
        terms: impl IntoIterator<Item = &'t Term>,
        taken: &Set<String>,
    ) -> Map<usize, String> {
        let mut names: Map<usize, String> = Map::new();
        let mut taken = taken.clone();
        for variable in terms.into_iter().flat_map(Term::variables) {
            let own = self.variables[variable].name.as_str();
            let stem = if own.starts_with(char::is_alphabetic) { own } else { "x" };
            let mut candidates =
                (1..).map(
                    |number| if number == 1 { stem.to_owned() } else { format!("{stem}{number}") },
                );
            if !names.contains_key(&variable) {
                names.insert(
                    variable,
                    candidates.find(|name| taken.insert(name.clone())).unwrap_or_default(),
                );
            }
        }
        names
    }

    /// For a message about terms that share variables.
    pub fn texts<const COUNT: usize>(&self, terms: [&Term; COUNT]) -> [String; COUNT] {
        let names = self.names(terms, &Set::new());
        terms.map(|term| {
            if term.subterms().nth(SHOWN).is_some() {
                self.text(term)
            } else {
                self.write(term, &|variable| names[&variable].clone(), None)
            }
        })
    }

    /// A list's rest is written as a pattern or a right-hand side has it, if `is_pattern` is given.
    pub fn write(
        &self,
        term: &Term,
        name: &dyn Fn(usize) -> String,
        is_pattern: Option<bool>,
    ) -> String {
        let part = |term: &Term| limits::deeper(|| self.write(term, name, is_pattern));
        let (Some(head), Term::Apply(application)) = (self.head(term), term) else {
            return term.variables().map(name).collect();
        };
        let own = &self.system.symbols[application.symbol].name;
        let parts = || term.arguments().iter().map(part).collect::<Vec<String>>();
        match head {
            Head::Nil | Head::Cons | Head::Single | Head::Join => {
                let mut items: Vec<String> = Vec::new();
                let mut pending = vec![term];
                while let Some(list) = pending.pop() {
                    match (self.head(list), list.arguments()) {
                        (Some(Head::Cons | Head::Single), [item, rest @ ..]) => {
                            items.push(part(item));
                            pending.extend(rest);
                        }
                        (Some(Head::Join | Head::Nil), lists) => pending.extend(lists.iter().rev()),
                        _ => items.push(match (part(list), is_pattern) {
                            (rest, _) if rest == "_" => "..".to_owned(),
                            (rest, Some(true)) => format!("{rest} @ .."),
                            (rest, _) => format!("..{rest}"),
                        }),
                    }
                }
                format!("[{}]", items.join(", "))
            }
            Head::Tuple => format!(
                "({}{})",
                parts().join(", "),
                if term.arguments().len() == 1 { "," } else { "" }
            ),
            Head::Constructor(id) => {
                let constructor = &self.program.constructors[*id];
                let own = self.qualified(*id);
                let named = constructor.visible_fields().zip(parts()).map(|((_, field), part)| {
                    field.name.as_ref().map_or(part.clone(), |name| format!("{name}: {part}"))
                });
                let fields = named.collect::<Vec<String>>().join(", ");
                match constructor.style {
                    _ if fields.is_empty() => own,
                    Style::Named => format!("{own} {{ {fields} }}"),
                    Style::Tuple | Style::Unit => format!("{own}({fields})"),
                }
            }
            _ if term.arguments().is_empty() => own.clone(),
            _ => format!("{own}({})", parts().join(", ")),
        }
    }

    /// With its sort, if another has the name too.
    pub fn qualified(&self, id: ConstructorId) -> String {
        let constructor = &self.program.constructors[id];
        let sort = &self.program.sorts[constructor.sort];
        let is_shared = !sort.is_struct
            && self
                .program
                .constructors
                .iter()
                .any(|(other, own)| other != id && own.name == constructor.name);
        if is_shared {
            format!("{}::{}", sort.name, constructor.name)
        } else {
            constructor.name.to_string()
        }
    }
}
