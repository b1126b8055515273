//! Random first-order systems, as plain rules and as blocks.

use fastrand::Rng;
use strew_compiler::diagnostics::Diagnostics;
use strew_compiler::interp::{Halt, Interpreter, Value};
use strew_compiler::ir::{DefinitionId, Program};
use strew_compiler::trs::{Bindings, Rule, Symbol, SymbolId, System, Term};
use strew_tools::term_text::read_term;

/// Those from `G` on have rules, and `W` only rewrites to itself.
const SYMBOLS: [(&str, usize); 8] =
    [("A", 0), ("B", 0), ("S", 1), ("P", 2), ("G", 1), ("F", 2), ("C", 0), ("W", 0)];

fn symbol(system: &System, index: usize) -> SymbolId {
    system.symbols.ids().nth(index).unwrap()
}

pub fn endless(system: &System) -> Term {
    Term::apply(symbol(system, 7), Vec::new())
}

fn random_term(
    system: &System,
    rng: &mut Rng,
    depth: usize,
    symbols: usize,
    variable: &mut dyn FnMut(&mut Rng) -> Option<Term>,
) -> Term {
    if let Some(variable) = (depth == 0 || rng.u8(..5) < 2).then(|| variable(rng)).flatten() {
        return variable;
    }
    let index = std::iter::repeat_with(|| rng.usize(..symbols))
        .find(|&index| depth > 0 || SYMBOLS[index].1 == 0)
        .unwrap();
    Term::apply(
        symbol(system, index),
        (0..SYMBOLS[index].1)
            .map(|_| random_term(system, rng, depth - 1, symbols, variable))
            .collect(),
    )
}

pub fn ground(system: &System, rng: &mut Rng, depth: usize) -> Term {
    random_term(system, rng, depth, SYMBOLS.len(), &mut |_| None)
}

pub fn random_system(rng: &mut Rng, is_linear: bool) -> System {
    let mut system = System {
        variables: (0..16).map(|number| format!("x{number}")).collect(),
        ..System::default()
    };
    SYMBOLS.iter().for_each(|&(name, arity)| {
        _ = system.symbols.push(Symbol { name: name.to_owned(), arity })
    });
    for _ in 0..rng.usize(2..=5) {
        let (root, mut count) = ([4, 4, 5, 5, 5, 6][rng.usize(..6)], 0);
        let mut fresh = |rng: &mut Rng| {
            let is_new = is_linear || count == 0 || rng.u8(..5) > 0;
            count += usize::from(is_new);
            Some(Term::Variable(count - 1))
        };
        let arguments = (0..SYMBOLS[root].1).map(|_| {
            let (depth, symbols) = (rng.usize(1..=2), if rng.u8(..4) == 0 { 6 } else { 4 });
            random_term(&system, rng, depth, symbols, &mut fresh)
        });
        let left = Term::apply(symbol(&system, root), arguments.collect());
        let right = random_term(&system, rng, 2, 7, &mut |rng| {
            (count > 0).then(|| Term::Variable(rng.usize(..count)))
        });
        system.rules.push(Rule { left, right });
    }
    system.rules.push(Rule { left: endless(&system), right: endless(&system) });
    system
}

pub fn text(system: &System, term: &Term) -> String {
    let arguments: Vec<String> =
        term.arguments().iter().map(|argument| text(system, argument)).collect();
    match term {
        Term::Variable(variable) => system.variables[*variable].clone(),
        Term::Apply(application) if arguments.is_empty() => {
            system.symbols[application.symbol].name.clone()
        }
        Term::Apply(application) => {
            format!("{}({})", system.symbols[application.symbol].name, arguments.join(", "))
        }
    }
}

fn at_root<'s>(system: &'s System, term: &'s Term) -> impl Iterator<Item = Term> {
    system.rules.iter().filter_map(move |rule| {
        let mut bound = Bindings::new();
        rule.left.matches(term, &mut bound).then(|| rule.right.instance(&bound))
    })
}

/// By the first rule that matches.
pub fn contract(system: &System, term: &Term) -> Option<Term> {
    at_root(system, term).next()
}

pub fn reducts(system: &System, term: &Term) -> Vec<Term> {
    term.positions()
        .flat_map(|(path, redex)| at_root(system, redex).map(move |new| term.replaced(&path, new)))
        .collect()
}

/// The system as the sort `T` and the rule `r`, whose arms are also the rules `r0`, `r1` and so on.
pub struct Block<'s> {
    system: &'s System,
    pub source: String,
    pub program: Program,
}

impl<'s> Block<'s> {
    pub fn new(system: &'s System, items: &str) -> Block<'s> {
        let variants = SYMBOLS.map(|(name, arity)| {
            if arity == 0 {
                name.to_owned()
            } else {
                format!("{name}({})", vec!["Term<T>"; arity].join(", "))
            }
        });
        let arm = |(index, rule): (usize, &Rule)| {
            format!("'r{index}: {} => {}", text(system, &rule.left), text(system, &rule.right))
        };
        let arms: Vec<String> = system.rules.iter().enumerate().map(arm).collect();
        let single: String = arms
            .iter()
            .enumerate()
            .map(|(index, arm)| format!("rule r{index} {{ {arm} }} "))
            .collect();
        let source = format!(
            "enum T {{ {} }} rule r {{ {} }} {single}{items}",
            variants.join(", "),
            arms.join(", ")
        );
        let program = strew_compiler::check_block(&source)
            .unwrap_or_else(|errors| panic!("{errors:?} in {source}"));
        Block { system, source, program }
    }

    pub fn definition(&self, name: &str) -> DefinitionId {
        self.program.own_definitions().find(|(_, definition)| definition.name == name).unwrap().0
    }

    pub fn value(&self, term: &Term) -> Value {
        let tokens = text(self.system, term).parse().unwrap();
        read_term(
            &self.program,
            &[self.program.sorts.last_id()],
            &tokens,
            &mut Diagnostics::default(),
        )
        .unwrap()
        .1
    }

    /// The result and the redexes, unless the run takes more than `steps`.
    pub fn run(
        &self,
        name: &str,
        term: &Term,
        steps: usize,
    ) -> Option<(Option<String>, Vec<String>)> {
        let mut interpreter = Interpreter::new(&self.program, steps, 5000);
        interpreter.log = Some(Vec::new());
        let result = match interpreter.run(self.definition(name), &[], &self.value(term)) {
            Err(Halt::OverBudget) => return None,
            other => other.unwrap(),
        };
        let text = |value: &Value| value.to_text(&self.program, false);
        Some((
            result.as_ref().map(text),
            interpreter.log?.iter().map(|step| text(&step.before)).collect(),
        ))
    }
}
