//! `strew mirror`.

use std::path::{Path, PathBuf};

use strew_mirror::{Mirror, Request};

use crate::input::{self, Problem};
use crate::{Outcome, run};

#[derive(clap::Args)]
pub struct Options {
    /// The types to start from, such as sqlparser::ast::Statement or crate::ast::Expr
    #[arg(value_name = "ROOT", required = true)]
    roots: Vec<String>,
    /// The name that blocks `use`
    #[arg(long, value_name = "NAME", default_value = "Mirror")]
    ruleset: String,
    /// Mark each field of this type, or of an Option of it, as meta
    #[arg(long, value_name = "TYPE")]
    meta: Vec<String>,
    /// Do not enter this type
    #[arg(long, value_name = "TYPE")]
    leaf: Vec<String>,
    /// Declare this container a list, though one that is rebuilt loses its separators
    #[arg(long, value_name = "TYPE")]
    list: Vec<String>,
    /// Print nothing, and exit with 1 if this file is not the mirror
    #[arg(long, value_name = "FILE")]
    check: Option<PathBuf>,
}

pub fn mirror(options: Options) -> Result<Outcome, Problem> {
    let Options { roots, ruleset, meta, leaf, list, check } = options;
    let request = Request { roots, ruleset, meta, leaves: leaf, lists: list };
    let Mirror { text, warnings } =
        strew_mirror::mirror(Path::new("."), &request).map_err(Problem::new)?;
    let Some(file) = check else {
        for warning in warnings {
            run::note(&format!("warning: {warning}"));
        }
        return Ok(Outcome::Print(text));
    };
    if !file.exists() {
        return Ok(Outcome::Fail(format!("{} is out of date: it does not exist", file.display())));
    }
    Ok(match first_difference(&input::text_of(&file)?, &text) {
        None => Outcome::Print(String::new()),
        Some((line, expected)) => Outcome::Fail(format!(
            "{}:{line}: the mirror is out of date; expected {expected}",
            file.display()
        )),
    })
}

/// The number of the first line that differs, and what should be there. Editors and version control
/// change line ends, indentation and blank lines, so those do not count.
fn first_difference(found: &str, expected: &str) -> Option<(usize, String)> {
    let mut found_lines = found.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    for wanted in expected.lines().map(str::trim).filter(|line| !line.is_empty()) {
        match found_lines.next() {
            Some((line, _)) if line.trim() == wanted => {}
            Some((_, number)) => return Some((number, format!("`{wanted}`"))),
            None => return Some((found.lines().count() + 1, format!("`{wanted}`"))),
        }
    }
    found_lines.next().map(|(_, number)| (number, "the end of the file".to_owned()))
}
