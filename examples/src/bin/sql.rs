//! Simplifies SQL statements, or one predicate such as `NOT (a < 1 + 2 OR FALSE)`.

use std::process::ExitCode;

use clap::Parser;
use sqlparser::parser::ParserError;
use strew_examples::command::{Input, Tracing, read, report};
use strew_examples::sql::{self, Parsed};

/// Simplifies SQL statements, or one predicate such as `NOT (a < 1 + 2 OR FALSE)`.
///
/// The argument is the text itself, or the name of a file.
#[derive(Parser)]
#[command(name = "sql")]
struct Arguments {
    #[command(flatten)]
    tracing: Tracing,
    #[command(flatten)]
    input: Input,
}

fn simplified(text: &str, tracing: &Tracing) -> Result<String, ParserError> {
    Ok(match sql::parse(text)? {
        Parsed::Predicate(predicate) => tracing.result(sql::simplify(), *predicate).to_string(),
        Parsed::Statements(statements) => {
            let each = statements.into_iter().map(|one| tracing.result(sql::simplify(), one));
            each.map(|statement| format!("{statement};")).collect::<Vec<String>>().join("\n")
        }
    })
}

fn main() -> ExitCode {
    let Arguments { tracing, input } = Arguments::parse();
    let Some(file) = input.as_file("sql") else {
        return input.process(|text| simplified(text, &tracing));
    };
    let work = |text: String| simplified(&text, &tracing).map_err(|error| error.to_string());
    report(read(Some(file)).and_then(work))
}
