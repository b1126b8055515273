//! The `strew` command.

mod check;
mod input;
mod mirror;
mod record;
mod run;
mod source;

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use input::{Input, Problem};
use strew_compiler::trs::System;
use strew_tools::formats::{ari, classic, maude};

#[derive(Parser)]
#[command(
    name = "strew",
    version,
    about = "Checks, runs, simplifies, explains, expands and exports rewrite strategies, and mirrors ASTs"
)]
#[command(
    after_help = "Exit status: 0 on success, 1 if the strategy fails or the mirror is out of date, 2 on any error."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Prove that a system, or each strategy, rule and function of a file, terminates
    Check {
        #[command(flatten)]
        target: Target,
        /// Give up on each proof after this long
        #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
        timeout: Duration,
    },
    /// Print a simpler strategy that does the same
    Simplify {
        #[command(flatten)]
        target: Target,
    },
    /// Print a strategy as a plain rewrite system, or convert a system
    Export {
        #[command(flatten)]
        target: Target,
        #[arg(long)]
        format: Format,
    },
    /// Print what is fused, skipped or snapshotted in a file's blocks and why, and their lowered form
    Plan {
        #[command(flatten)]
        target: Target,
    },
    /// Print the Rust that a file's blocks stand for
    Expand {
        #[command(flatten)]
        file: File,
    },
    /// Apply a strategy to a term with the reference interpreter, or normalise it in a system
    Run {
        #[command(flatten)]
        target: Target,
        /// The term, in the notation of the file
        term: String,
        /// Print each rewrite to standard error
        #[arg(long)]
        trace: bool,
        /// Write a web page that steps through the run
        #[arg(long, value_name = "OUT")]
        html: Option<PathBuf>,
        /// Give up after this many steps
        #[arg(long, value_name = "COUNT", default_value_t = 2_000_000)]
        steps: usize,
    },
    /// Print a ruleset that mirrors a dependency's types, or this package's
    Mirror(mirror::Options),
}

/// How a command ends, if not with an error.
enum Outcome {
    Print(String),
    /// Exit with 1, and say why.
    Fail(String),
}

#[derive(Args)]
struct File {
    /// Rust source with `rules!` blocks, or a rewrite system (.ari, .trs)
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// Set a #[cfg] option, such as test or feature="x"
    #[arg(long, value_name = "OPTION")]
    cfg: Vec<String>,
}

#[derive(Args)]
struct Target {
    #[command(flatten)]
    file: File,
    /// A strategy or rule of the Rust file, as name or module::name
    #[arg(long, value_name = "NAME")]
    strategy: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Ari,
    Trs,
    Maude,
}

impl Format {
    fn write(self, system: &System) -> String {
        match self {
            Format::Ari => ari::write(system),
            Format::Trs => classic::write(system),
            Format::Maude => maude::write(system),
        }
    }
}

impl Target {
    fn read(&self) -> Result<Input, Problem> {
        match (input::read(&self.file.path, &self.file.cfg)?, &self.strategy) {
            (Input::System(..), Some(_)) => {
                Err(Problem::new("a rewrite system has no strategies; leave out --strategy"))
            }
            (input, _) => Ok(input),
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0 && *seconds <= 1e6);
    seconds.map(Duration::from_secs_f64).ok_or("expected a number above 0 and up to 1000000")
}

fn execute(command: Command) -> Result<Outcome, Problem> {
    Ok(Outcome::Print(match command {
        Command::Check { target, timeout } => match target.read()? {
            Input::Rust(source) => check::source(&source, target.strategy.as_deref(), timeout)?,
            Input::System(system, notation) => check::system(system, notation, timeout),
        },
        Command::Simplify { target } => match target.read()? {
            Input::Rust(source) => source.simplify(target.strategy.as_deref())?,
            Input::System(..) => {
                return Err(Problem::new("a rewrite system has no strategies to simplify"));
            }
        },
        Command::Export { target, format } => match target.read()? {
            Input::Rust(source) => {
                format.write(source.export(target.strategy.as_deref())?.system())
            }
            Input::System(system, _) => format.write(&system),
        },
        Command::Plan { target } => match target.read()? {
            Input::Rust(source) => source.plans(target.strategy.as_deref())?,
            Input::System(..) => return Err(Problem::new("only Rust source has a plan")),
        },
        Command::Expand { file } => match input::read(&file.path, &file.cfg)? {
            Input::Rust(source) => source.expand()?,
            Input::System(..) => return Err(Problem::new("only Rust source can be expanded")),
        },
        Command::Run { target, term, trace, html, steps } => {
            let run = run::Run {
                term: &term,
                file: &target.file.path,
                trace,
                html: html.as_deref(),
                steps,
            };
            match target.read()? {
                Input::Rust(source) => match run.strategy(&source, target.strategy.as_deref())? {
                    Some(result) => result,
                    None => return Ok(Outcome::Fail("the strategy fails on this term".to_owned())),
                },
                Input::System(system, notation) => run.system(system, notation)?,
            }
        }
        Command::Mirror(options) => return mirror::mirror(options),
    }))
}

fn main() -> ExitCode {
    let (message, status) = match execute(Arguments::parse().command) {
        Ok(Outcome::Print(text)) => match std::io::stdout().write_all(text.as_bytes()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => (Problem::new(error).0, 2),
            _ => return ExitCode::SUCCESS,
        },
        Ok(Outcome::Fail(message)) => (message, 1),
        Err(Problem(message)) => (message, 2),
    };
    run::note(&message);
    ExitCode::from(status)
}
