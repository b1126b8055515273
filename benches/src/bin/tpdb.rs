//! Scores the prover on problems of the Termination Problem Database.
//!
//! The folder has a `verdicts.tsv`: a header, and then for each problem its path and the best known
//! answer, `YES`, `NO` or `MAYBE`. Only the problems whose paths hold the filter are tried.

use std::error::Error;
use std::path::Path;
use std::time::{Duration, Instant};

use strew_compiler::budget::Budget;
use strew_compiler::prover::{Decision, Problem, decide};
use strew_tools::formats::{ari, decode};

const TIME: Duration = Duration::from_secs(5);

fn answer(path: &Path) -> Result<&'static str, Box<dyn Error>> {
    let start = Instant::now();
    let read = decode(&std::fs::read(path)?).and_then(|text| ari::read(&text));
    let system =
        read.map_err(|error| format!("{}:{}: {}", path.display(), error.line, error.message))?;
    let answer = match decide(&Problem::of(&system), true, &Budget::until(start + TIME)) {
        Decision::Proved(_) => "YES",
        Decision::Loops(_) => "NO",
        Decision::Open(remaining) if remaining.is_empty() => "REFUSED",
        Decision::Open(_) => "MAYBE",
    };
    Ok(if start.elapsed() > TIME { "MAYBE" } else { answer })
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (folder, filter) = match &arguments[..] {
        [folder] => (Path::new(folder), ""),
        [folder, filter] => (Path::new(folder), filter.as_str()),
        _ => return Err("usage: tpdb FOLDER [FILTER]".into()),
    };
    let table = std::fs::read_to_string(folder.join("verdicts.tsv"))?;
    let (mut answers, mut wrong) = (Vec::<&str>::new(), 0);
    for (problem, known) in table
        .lines()
        .skip(1)
        .filter_map(|line| line.split_once('\t'))
        .filter(|(problem, _)| problem.contains(filter))
    {
        let (start, answer) = (Instant::now(), answer(&folder.join(problem))?);
        println!("{problem}\t{known}\t{answer}\t{:.2}", start.elapsed().as_secs_f64());
        // A proof that the checker refuses is a fault of the search.
        wrong +=
            usize::from(matches!((known, answer), ("YES", "NO") | ("NO", "YES") | (_, "REFUSED")));
        answers.push(answer);
    }
    let [yes, no] =
        ["YES", "NO"].map(|wanted| answers.iter().filter(|answer| **answer == wanted).count());
    println!(
        "{yes} YES and {no} NO of {}: {:.1}% answered, {wrong} wrong",
        answers.len(),
        100.0 * (yes + no) as f64 / answers.len() as f64
    );
    if wrong == 0 { Ok(()) } else { Err("some answers are wrong".into()) }
}
