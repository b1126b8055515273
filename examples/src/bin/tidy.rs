//! Prints a Rust file with its needless code fixed.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use strew_examples::command::{Tracing, read, report};
use strew_examples::tidy::{parse, tidy};

/// Prints a Rust file with its needless code fixed. Of its comments, only doc comments are kept.
#[derive(Parser)]
#[command(name = "tidy")]
struct Arguments {
    #[command(flatten)]
    tracing: Tracing,
    /// Read from standard input if left out
    file: Option<PathBuf>,
}

/// `syn` and the printer recurse as deep as the code is nested.
const STACK: usize = 1 << 30;

fn tidied(Arguments { tracing, file }: &Arguments) -> Result<String, String> {
    let code: syn::File = parse(&read(file.as_deref())?)?;
    Ok(prettyplease::unparse(&tracing.result(tidy(), code)).trim_end().to_owned())
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let worker = std::thread::Builder::new().stack_size(STACK);
    match worker.spawn(move || report(tidied(&arguments))) {
        Ok(running) => running.join().unwrap_or(ExitCode::FAILURE),
        Err(error) => report(Err::<String, _>(error)),
    }
}
