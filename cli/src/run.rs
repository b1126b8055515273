//! `strew run`.

use std::io::Write;
use std::path::Path;

use strew::Trace;
use strew_compiler::interp::{Halt, Interpreter};
use strew_compiler::trs::System;
use strew_tools::normalise::normalise;
use strew_tools::term_text::read_term;

use crate::input::{self, Notation, Problem};
use crate::record::{self, SystemTrace};
use crate::source::Source;

/// Nodes in a term, counting shared ones each time.
const LARGEST_TERM: usize = 5_000_000;

pub struct Run<'r> {
    pub term: &'r str,
    pub file: &'r Path,
    pub trace: bool,
    pub html: Option<&'r Path>,
    pub steps: usize,
}

/// Prints a line to standard error, if that is open.
pub fn note(line: &str) {
    writeln!(std::io::stderr(), "{line}").ok();
}

impl Run<'_> {
    fn over_budget(&self) -> Problem {
        Problem::new(format!(
            "gave up: the run takes more than {} steps (see --steps), or grows too deep or too large",
            self.steps
        ))
    }

    fn is_recorded(&self) -> bool {
        self.trace || self.html.is_some()
    }

    /// A run that fails or gives up has a trace too, and that is when it is wanted most.
    fn show(&self, trace: &Trace) -> Result<(), Problem> {
        if self.trace {
            write!(std::io::BufWriter::new(std::io::stderr()), "{trace}").ok();
        }
        let Some(page) = self.html else { return Ok(()) };
        if page
            .canonicalize()
            .is_ok_and(|page| self.file.canonicalize().is_ok_and(|file| file == page))
        {
            return Err(Problem::new("--html names the input file, which would be lost"));
        }
        std::fs::write(page, trace.to_html())
            .map_err(|error| Problem::new(format!("cannot write {}: {error}", page.display())))
    }

    pub fn strategy(&self, source: &Source, name: Option<&str>) -> Result<Option<String>, Problem> {
        let (program, id) = source.strategy(name)?;
        let definition = &program.definitions[id];
        if !definition.parameters.is_empty() {
            return Err(Problem::new(format!(
                "`{}` has parameters; run a strategy that gives them values",
                definition.name
            )));
        }
        let tokens = input::lex("TERM", self.term)?;
        let (_, term) = input::located("TERM", |errors| {
            read_term(&program, &definition.sorts, &tokens, errors)
        })?;
        let mut interpreter = Interpreter::new(&program, self.steps, LARGEST_TERM);
        interpreter.log = self.is_recorded().then(Vec::new);
        let answer = interpreter.run(id, &[], &term);
        if let Some(log) = &interpreter.log {
            self.show(&record::of_strategy(&program, &source.origin, &term, log))?;
        }
        match answer {
            Ok(result) => Ok(result.map(|term| term.to_text(&program, false) + "\n")),
            Err(Halt::OverBudget) => Err(self.over_budget()),
            Err(Halt::Error(error)) => {
                Err(Problem::new(format!("a rule raised {}", error.to_text(&program, false))))
            }
            Err(Halt::Refused(reason)) => Err(Problem::new(reason)),
        }
    }

    pub fn system(&self, mut system: System, notation: Notation) -> Result<String, Problem> {
        let term =
            (notation.read)(&mut system, self.term).map_err(|error| Problem::at("TERM", error))?;
        let mut recorder = self
            .is_recorded()
            .then(|| SystemTrace::new(&system, notation, &self.file.display().to_string(), &term));
        let result = normalise(&system, &term, self.steps, &mut |rule, bound, position| {
            recorder.iter_mut().for_each(|recorder| recorder.step(rule, bound, position))
        });
        recorder.map_or(Ok(()), |recorder| self.show(&recorder.trace))?;
        let result = result
            .filter(|result| result.subterms().nth(LARGEST_TERM).is_none())
            .ok_or_else(|| self.over_budget())?;
        Ok((notation.write)(&system, &result) + "\n")
    }
}
