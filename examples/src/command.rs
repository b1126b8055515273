//! What the example commands share: text in, and a result or an error out.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use strew::{Stopped, Strategy, Trace};

/// The text to work on.
#[derive(clap::Args)]
pub struct Input {
    /// The input; read from standard input if left out
    #[arg(allow_hyphen_values = true)]
    text: Option<String>,
}

impl Input {
    /// Prints what `work` makes of the text, or its error with exit status 1.
    pub fn process<T: Display, E: Display>(
        self,
        work: impl FnOnce(&str) -> Result<T, E>,
    ) -> ExitCode {
        let text = self.text.map_or_else(|| read(None), Ok);
        report(text.and_then(|text| work(&text).map_err(|error| error.to_string())))
    }

    /// The file that the argument names, if there is one, or if it has this extension.
    pub fn as_file(&self, extension: &str) -> Option<&Path> {
        let text: &str = self.text.as_deref()?;
        let path = Path::new(text);
        let looks_like_file =
            !text.contains(' ') && path.extension().is_some_and(|own| own == extension);
        (looks_like_file || path.is_file()).then_some(path)
    }
}

/// Prints the result, or the error with exit status 1.
pub fn report<T: Display, E: Display>(result: Result<T, E>) -> ExitCode {
    let written = result.map_err(|error| error.to_string()).and_then(|result| {
        match writeln!(io::stdout(), "{result}") {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.to_string()),
            _ => Ok(()),
        }
    });
    written.map_or_else(
        |message| {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// A file, or else standard input, in UTF-8 or whatever a byte-order mark says.
pub fn read(file: Option<&Path>) -> Result<String, String> {
    let mut bytes: Vec<u8> = Vec::new();
    let (origin, outcome): (&Path, io::Result<usize>) = match file {
        Some(path) => (path, File::open(path).and_then(|mut file| file.read_to_end(&mut bytes))),
        None => (Path::new("standard input"), io::stdin().read_to_end(&mut bytes)),
    };
    outcome.map_err(|error| format!("cannot read {}: {error}", origin.display()))?;
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) if !text.contains('\0') => Ok(text.into_owned()),
        _ => Err("the input is not UTF-8, nor UTF-16 with a byte-order mark".to_owned()),
    }
}

/// The options that show a run's steps.
#[derive(clap::Args, Default)]
pub struct Tracing {
    /// Print each rewrite to standard error
    #[arg(long)]
    trace: bool,
    /// Write a web page that steps through the run
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
}

impl Tracing {
    /// Like `apply`, but gives the term as it then is even if the strategy fails.
    pub fn result<T, S: Strategy<T>>(&self, strategy: S, term: T) -> T {
        self.apply(strategy, term).unwrap_or_else(|stopped| stopped.term)
    }

    /// Applies the strategy, and shows its steps as asked.
    pub fn apply<T, S: Strategy<T>>(
        &self,
        strategy: S,
        term: T,
    ) -> Result<T, Stopped<T, S::Error>> {
        if !self.trace && self.html.is_none() {
            return strategy.apply(term);
        }
        let mut trace = Trace::new();
        let result = strategy.observe(&mut trace).apply(term);
        if self.trace {
            write!(io::BufWriter::new(io::stderr()), "{trace}").ok();
        }
        if let Some(page) = &self.html
            && let Err(error) = std::fs::write(page, trace.to_html())
        {
            eprintln!("error: cannot write {}: {error}", page.display());
            std::process::exit(1);
        }
        result
    }
}
