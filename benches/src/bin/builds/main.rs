//! Times users' builds, with cargo's default profiles, and prints a table.

mod package;
mod programs;

use std::path::{Path, PathBuf};

use clap::{Parser, ValueEnum};
use package::{Cost, Fallible, Package};
use programs::Program;

/// The least of so many counts, for the builds that are short.
const ROUNDS: usize = 3;
/// The size of the project that is edited.
const SMALL_ARMS: usize = 50;
/// A check in which rustc remembers nothing of the round before.
const CHECK: &[&str] = &["check", "--config", "build.incremental=false"];
const RELEASE: &[&str] = &["build", "--release"];

/// Times users' builds, in CPU seconds and then in wall seconds
#[derive(Parser)]
struct Arguments {
    /// Measure this checkout of strew too, and give the ratios to it
    #[arg(long, value_name = "FOLDER")]
    beside: Option<PathBuf>,
    /// Measure only these
    #[arg(long, value_delimiter = ',')]
    rows: Vec<Row>,
    /// The sizes of the large rule
    #[arg(long, value_delimiter = ',', default_value = "500")]
    arms: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Row {
    /// A clean debug build of the README's example, and of a crate that derives with serde
    Clean,
    /// `cargo check` of the large rule
    Check,
    /// The same without lints, and with `#[terminates]`
    Proofs,
    /// A release build of the large rule
    Release,
    /// An incremental debug build of a small rule, after an edit to one arm
    Edit,
    /// The lines that `strew expand` prints for the README's example
    Expand,
}

/// A checkout of strew, and a crate that depends on it.
struct Subject {
    checkout: PathBuf,
    user: Package,
}

impl Subject {
    fn new(name: &str, checkout: &Path) -> Fallible<Subject> {
        let checkout = checkout.canonicalize()?;
        let dependency = format!("strew = {{ path = {:?} }}", checkout.join("runtime"));
        Ok(Subject { user: Package::new(name, &dependency)?, checkout })
    }
}

fn main() -> Fallible<()> {
    let arguments = Arguments::parse();
    let example = programs::readme_example().ok_or("the README has no example")?;
    let mut subjects =
        vec![Subject::new("user", &Path::new(env!("CARGO_MANIFEST_DIR")).join(".."))?];
    match &arguments.beside {
        Some(other) => {
            subjects.push(Subject::new("other", other)?);
            println!("| CPU s (wall s) | this checkout | {} | ratio |", other.display());
            println!("|---|---|---|---|");
        }
        None => println!("| CPU s (wall s) | this checkout |\n|---|---|"),
    }

    // `Clean` comes first whatever was asked for, because the other rows leave builds behind.
    for row in Row::value_variants() {
        if !arguments.rows.is_empty() && !arguments.rows.contains(row) {
            continue;
        }
        match row {
            Row::Clean => clean(&subjects, &example)?,
            Row::Check | Row::Proofs | Row::Release => {
                for &arms in &arguments.arms {
                    large_rule(&subjects, *row, Program { arms, ..Program::default() })?;
                }
            }
            Row::Edit => edit(&subjects)?,
            Row::Expand => expand(&subjects, &example)?,
        }
    }
    Ok(())
}

fn clean(subjects: &[Subject], example: &str) -> Fallible<()> {
    let peer = Package::new("peer", "serde = { version = \"1\", features = [\"derive\"] }")?;
    let serde = peer.cost(programs::SERDE_USER, &["build"])?;
    let mut costs: Vec<Cost> = Vec::new();
    for subject in subjects {
        costs.push(subject.user.cost(example, &["build"])?);
    }
    print_costs("clean debug build of the README's example", &costs);
    let ratios: Vec<Cost> = costs.iter().map(|cost| cost.over(serde)).collect();
    print_costs(&format!("the same, over the {} of serde", cell(serde)), &ratios);
    Ok(())
}

fn large_rule(subjects: &[Subject], row: Row, usual: Program) -> Fallible<()> {
    let unlinted = Program { options: "#![strew(allow(loops, unreachable))]", ..usual };
    let proved = Program { attribute: "#[terminates]", ..usual };
    let (command, rounds) = if row == Row::Release { (RELEASE, 1) } else { (CHECK, ROUNDS) };
    let cases = match row {
        Row::Proofs => vec![("check without lints", unlinted), ("check with a proof", proved)],
        Row::Release => vec![("release build", usual)],
        _ => vec![("check", usual)],
    };
    for (title, program) in cases {
        let sources = vec![program.source(); rounds];
        let costs = least_costs(subjects, command, "fn main() {}", &sources)?;
        print_costs(&format!("{title}, {} arms", program.arms), &costs);
    }
    Ok(())
}

fn edit(subjects: &[Subject]) -> Fallible<()> {
    let version = |constant| Program { arms: SMALL_ARMS, constant, ..Program::default() }.source();
    let edits: Vec<String> = (1..=ROUNDS).map(version).collect();
    let costs = least_costs(subjects, &["build"], &version(0), &edits)?;
    print_costs(&format!("rebuild after an edit to one of {SMALL_ARMS} arms"), &costs);
    Ok(())
}

/// For each subject, the least that `command` costs on any of `sources`, once `before` is built.
fn least_costs(
    subjects: &[Subject],
    command: &[&str],
    before: &str,
    sources: &[String],
) -> Fallible<Vec<Cost>> {
    for subject in subjects {
        subject.user.write(before)?;
        subject.user.cargo(command)?;
    }
    // The subjects take turns, so that a change in the machine's load falls on each of them.
    let mut costs = vec![Cost { cpu: f64::INFINITY, wall: f64::INFINITY }; subjects.len()];
    for source in sources {
        for (subject, least) in subjects.iter().zip(&mut costs) {
            *least = least.least(subject.user.cost(source, command)?);
        }
    }
    Ok(costs)
}

fn expand(subjects: &[Subject], example: &str) -> Fallible<()> {
    let mut counts: Vec<usize> = Vec::new();
    for Subject { checkout, user } in subjects {
        user.write(example)?;
        let manifest = format!("--manifest-path={}", checkout.join("cli/Cargo.toml").display());
        counts
            .push(user.cargo(&["run", &manifest, "--", "expand", "src/main.rs"])?.lines().count());
    }
    let mut cells: Vec<String> = counts.iter().map(usize::to_string).collect();
    if let [ours, theirs] = counts[..] {
        cells.push(format!("{:.2}", ours as f64 / theirs as f64));
    }
    println!("| lines of `strew expand` of the README's example | {} |", cells.join(" | "));
    Ok(())
}

fn print_costs(title: &str, costs: &[Cost]) {
    let mut cells: Vec<String> = costs.iter().copied().map(cell).collect();
    if let [ours, theirs] = costs {
        cells.push(cell(ours.over(*theirs)));
    }
    println!("| {title} | {} |", cells.join(" | "));
}

fn cell(cost: Cost) -> String {
    format!("{:.2} ({:.2})", cost.cpu, cost.wall)
}
