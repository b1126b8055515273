//! From functions to a plain rewrite system.
//!
//! Ordered arms become disjoint rules, and each clause becomes an auxiliary symbol. What Rust code
//! decides is left open: there is a rule for every answer that it could give.

mod builtins;
mod flattener;
mod goals;
mod patterns;
mod rows;
mod task;
mod vocabulary;

use flattener::{Flattener, TooLarge};
use vocabulary::Vocabulary;

use crate::interp::Value;
use crate::ir::{Encoding, Program, Shape, SortId};
use crate::sorted::Set;

use crate::trs::{SymbolId, System, Term};

/// The encoding of one strategy.
pub struct Export {
    vocabulary: Vocabulary,
    /// The strategy's symbol at each of its sorts.
    pub entries: Vec<(SortId, SymbolId)>,
}

impl Export {
    pub fn system(&self) -> &System {
        &self.vocabulary.system
    }

    /// A term of the program as a term of the system.
    pub fn term(&mut self, program: &Program, sort: SortId, value: &Value) -> Term {
        self.vocabulary.value(program, &Shape::Sort(sort), value)
    }

    /// What a failure on `term` reduces to.
    pub fn failure(&mut self, term: Term) -> Term {
        self.vocabulary.fixed("bot", vec![term])
    }
}

pub fn flatten(
    program: &Program,
    name: &str,
    encodings: &[(SortId, Encoding)],
    most_rules: usize,
) -> Result<Export, String> {
    let mut flattener = Flattener {
        program,
        vocabulary: Vocabulary::new(program),
        variables: Vec::new(),
        pending: Vec::new(),
        notes: Set::new(),
        work: 0,
        most_rules,
    };
    let mut entries: Vec<(SortId, SymbolId)> = Vec::new();
    let mut comments: Vec<String> = vec![format!(
        "The strategy {name}, in the encoding of Cirstea, Lenglet and Moreau, RTA 2015."
    )];
    for sort in program.reachable_sorts(encodings.iter().map(|(sort, _)| *sort)) {
        flattener.vocabulary.signature(program, &Shape::Sort(sort));
    }
    for (sort, encoding) in encodings {
        let symbol = flattener.function(encoding.function, &format!("phi_{name}"));
        let symbol_name = &flattener.vocabulary.system.symbols[symbol].name;
        let sort_name = &program.sorts[*sort].name;
        comments.push(format!(
            "On a term t of sort {sort_name}, {symbol_name} of t reduces to the result, \
             or to bot of t on failure."
        ));
        entries.push((*sort, symbol));
    }
    flattener.define_pending().map_err(|TooLarge| {
        format!("its export would need more than {most_rules} rules, which is strew's limit")
    })?;
    let Flattener { mut vocabulary, notes, .. } = flattener;
    vocabulary.system.is_orthogonal = notes.is_empty();
    if !notes.is_empty() {
        comments.push(
            "This system abstracts. It has every real derivation, and may have more.".to_owned(),
        );
    }
    for note in notes {
        comments.push(note.to_owned());
    }
    vocabulary.system.comments = comments;
    Ok(Export { vocabulary, entries })
}
