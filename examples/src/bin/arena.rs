//! Optimizes straight-line code.

use std::error::Error;
use std::process::ExitCode;

use clap::Parser;
use strew_examples::arena::{self, Graph};
use strew_examples::command::{Input, Tracing};

/// Optimizes straight-line code, such as `let a = x * 8; let b = a + 0; b * b - y * 0`.
#[derive(Parser)]
#[command(name = "arena")]
struct Arguments {
    #[command(flatten)]
    tracing: Tracing,
    #[command(flatten)]
    input: Input,
}

fn main() -> ExitCode {
    let Arguments { tracing, input } = Arguments::parse();
    input.process(|text| -> Result<String, Box<dyn Error>> {
        let mut graph = Graph::default();
        let code = graph.parse(text).map_err(|error| error.to_string())?;
        let optimized = tracing.apply(arena::optimize(&mut graph), code)?;
        Ok(graph.print(optimized))
    })
}
