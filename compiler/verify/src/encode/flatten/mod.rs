//! From functions to a plain rewrite system.
//!
//! Ordered arms become disjoint rules, and each clause becomes an auxiliary symbol. What Rust code
//! decides is left open: there is a rule for every answer that it could give.

mod builtins;
mod goals;
mod patterns;
mod rows;
mod vocabulary;

use std::collections::HashMap;

use vocabulary::{Head, Vocabulary, plain};

use crate::interp::Value;
use crate::ir::{Encoding, FunctionId, Program, Shape, SortId};
use crate::limits;
use crate::sorted::Set;
use crate::trs::{Rule, SymbolId, System, Term};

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

/// The system has grown past its limit.
struct TooLarge;

type Flat<T> = Result<T, TooLarge>;

struct Flattener<'p> {
    program: &'p Program,
    vocabulary: Vocabulary,
    /// The shape of each variable made so far.
    variables: Vec<Shape>,
    /// Functions that have a symbol, but no rules yet.
    pending: Vec<(FunctionId, SymbolId)>,
    /// What has been abstracted.
    notes: Set<&'static str>,
    /// Patterns made so far, which the limit also counts.
    work: usize,
    most_rules: usize,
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
        comments.push(format!("On a term t of sort {sort_name}, {symbol_name} of t reduces to the result, or to bot of t on failure."));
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
    vocabulary.system.comments =
        comments.into_iter().chain(notes.into_iter().map(str::to_owned)).collect();
    Ok(Export { vocabulary, entries })
}

impl Flattener<'_> {
    fn function(&mut self, id: FunctionId, name: &str) -> SymbolId {
        let arity = self.program.functions[id].parameters.len();
        let (symbol, is_new) = self.vocabulary.symbol(Head::Function(id), name, arity);
        self.pending.extend(is_new.then_some((id, symbol)));
        symbol
    }

    fn define_pending(&mut self) -> Flat<()> {
        let mut done = 0;
        while let Some(&(function, symbol)) = self.pending.get(done) {
            self.define_function(function, symbol)?;
            done += 1;
        }
        Ok(())
    }

    fn variable(&mut self, shape: &Shape) -> Term {
        self.variables.push(plain(shape));
        Term::Variable(self.variables.len() - 1)
    }

    fn charge(&mut self, patterns: usize) -> Flat<()> {
        self.work += patterns;
        let fits = self.vocabulary.system.rules.len() < self.most_rules
            && self.work < 20 * self.most_rules;
        if fits { Ok(()) } else { Err(TooLarge) }
    }

    /// Adds a rule. Success has no symbol of its own, so `x @ !⊥(_)` becomes one rule a constructor.
    fn rule(&mut self, left: &Term, right: &Term) -> Flat<()> {
        self.charge(0)?;
        let success = Some(self.vocabulary.success());
        let open = left.subterms().find_map(|term| match term.arguments() {
            [Term::Variable(variable)] if term.symbol() == success => Some(*variable),
            _ => None,
        });
        if let Some(open) = open {
            for case in self.cases(open) {
                let value = |variable: usize| (variable == open).then(|| case.clone());
                self.rule(&left.substitute(&value), &right.substitute(&value))?;
            }
            return Ok(());
        }
        let numbers: HashMap<usize, usize> = left.variables().zip(0..).collect();
        let system = &mut self.vocabulary.system;
        system.variables.extend(
            (system.variables.len()..numbers.len()).map(|number| format!("x{}", number + 1)),
        );
        let [left, right] = [left, right].map(|side| finished(side, success, &numbers));
        system.rules.push(Rule { left, right });
        Ok(())
    }

    /// One pattern for each way in which a variable's value can start.
    fn cases(&mut self, variable: usize) -> Vec<Term> {
        let signature = self.vocabulary.signature(self.program, &self.variables[variable]);
        let case = |(symbol, shapes): (SymbolId, Vec<Shape>)| {
            Term::apply(symbol, shapes.iter().map(|shape| self.variable(shape)).collect())
        };
        signature.into_iter().map(case).collect()
    }
}

/// Without the marks of success, and with its variables numbered afresh.
fn finished(term: &Term, success: Option<SymbolId>, numbers: &HashMap<usize, usize>) -> Term {
    let arguments =
        term.arguments().iter().map(|term| limits::deeper(|| finished(term, success, numbers)));
    match term {
        Term::Variable(variable) => Term::Variable(numbers[variable]),
        _ if term.symbol() == success => finished(&term.arguments()[0], success, numbers),
        Term::Apply(application) => Term::apply(application.symbol, arguments.collect()),
    }
}
