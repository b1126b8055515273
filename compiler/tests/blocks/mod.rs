//! Blocks of text, put through the prover, the simplifier and the interpreter.
#![allow(dead_code, reason = "each test binary uses some of it")]

use strew_compiler::budget::Budget;
use strew_compiler::diagnostics::Diagnostics;
use strew_compiler::interp::{Halt, Interpreter, Value};
use strew_compiler::ir::{DefinitionId, DefinitionKind, Program};
use strew_compiler::plan::{self, Plan};
use strew_compiler::prove::{Subject, Verdict, confluence, termination};
use strew_compiler::simplify::Simplifier;
use strew_compiler::symbolic::Terms;
use strew_tools::term_text::read_term;

pub struct Block {
    pub source: String,
    pub program: Program,
    pub plan: Plan,
}

fn words(verdict: Verdict) -> String {
    match verdict {
        Verdict::Yes(_) => "YES".to_owned(),
        Verdict::No(why) => format!("NO: {why}"),
        Verdict::Maybe(why) => format!("MAYBE: {why}"),
    }
}

impl Block {
    pub fn new(source: String) -> Block {
        Block::checked(source).unwrap_or_else(|errors| panic!("{errors}"))
    }

    pub fn checked(source: String) -> Result<Block, String> {
        let program = strew_compiler::check_block(&source)
            .map_err(|errors| format!("{errors:?} in {source}"))?;
        let mut errors = Diagnostics::default();
        let plan = plan::literal(&program, &mut errors)
            .map_err(|_| format!("{:?} in {source}", Vec::from_iter(errors.messages())))?;
        Ok(Block { source, program, plan })
    }

    pub fn id(&self, name: &str) -> DefinitionId {
        self.program.own_definitions().find(|(_, definition)| definition.name == name).unwrap().0
    }

    pub fn terminates(&self, name: &str, steps: u64) -> String {
        let subject = match self.program.own_functions().find(|(_, function)| function.name == name)
        {
            Some((id, _)) => Subject::Function(id),
            None if matches!(
                self.program.definitions[self.id(name)].kind,
                DefinitionKind::Rule
            ) =>
            {
                Subject::Rewriting(self.id(name))
            }
            None => Subject::Strategy(self.id(name)),
        };
        words(termination::decide(&self.program, &self.plan, subject, &Budget::new(steps)))
    }

    pub fn is_confluent(&self, name: &str) -> String {
        words(confluence::decide(&self.program, &self.plan, self.id(name), &Budget::new(200_000)))
    }

    pub fn simplified(&self, name: &str) -> String {
        Simplifier::new(&mut Terms::new(&self.program), &self.plan, &Budget::new(1_000_000))
            .text(self.id(name))
    }

    pub fn term(&self, name: &str, text: &str) -> Value {
        read_term(
            &self.program,
            &self.program.definitions[self.id(name)].sorts,
            &text.parse().unwrap(),
            &mut Diagnostics::default(),
        )
        .unwrap()
        .1
    }

    /// Each result and whether a rule has fired for it, unless that takes more than `steps`.
    pub fn results(&self, name: &str, term: &Value, steps: usize) -> Option<Vec<(String, bool)>> {
        let mut results = Vec::new();
        let ended = Interpreter::new(&self.program, steps, steps).results(
            self.id(name),
            &[],
            term,
            &mut |run, result| {
                results.push((result.to_text(&self.program, true), !run.standing.is_empty()));
                Ok(false)
            },
        );
        (ended != Err(Halt::OverBudget)).then(|| ended.map(|_| results).unwrap())
    }
}
