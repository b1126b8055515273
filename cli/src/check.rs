//! `strew check`.

use std::time::{Duration, Instant};

use strew_compiler::budget::Budget;
use strew_compiler::ir::Program;
use strew_compiler::plan::Plan;
use strew_compiler::prove::{self, Subject, Verdict, confluence, termination};
use strew_compiler::prover::{self, Decision};
use strew_compiler::symbolic::Terms;
use strew_compiler::trs::{System, Term};
use strew_tools::classes::Classes;

use crate::input::{Notation, Problem};
use crate::source::Source;

/// The most left-hand sides, and nodes in them all, that are compared with each other.
const MOST_CLASSIFIED: [usize; 2] = [500, 20_000];

fn budget(timeout: Duration) -> Budget<'static> {
    Budget::until(Instant::now() + timeout)
}

fn word(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Yes(_) => "YES",
        Verdict::No(_) => "NO",
        Verdict::Maybe(_) => "MAYBE",
    }
}

fn lines(verdict: Verdict) -> Vec<String> {
    let first = word(&verdict).to_owned();
    match verdict {
        Verdict::Yes(proof) => [vec![first], proof].concat(),
        Verdict::No(why) | Verdict::Maybe(why) => vec![first, why],
    }
}

fn classes(sides: Option<Vec<Term>>) -> Vec<String> {
    let Some(sides) = sides else {
        return vec!["No classes are given, since its arms do more than match.".to_owned()];
    };
    if sides.len() > MOST_CLASSIFIED[0]
        || sides.iter().map(Term::size).sum::<usize>() > MOST_CLASSIFIED[1]
    {
        return vec!["No classes are given, since it is too large.".to_owned()];
    }
    let classes = Classes::of(&sides);
    let answer =
        |holds: Option<bool>| holds.map_or("unknown", |holds| if holds { "yes" } else { "no" });
    let each = [
        ("left-linear", Some(classes.left_linear)),
        ("orthogonal", Some(classes.orthogonal)),
        ("left-normal", Some(classes.left_normal)),
        ("left-incompatible", Some(classes.left_incompatible)),
        ("transitive", classes.transitive),
    ];
    let orders = Some(classes.normalising_orders().join(", "))
        .filter(|orders| !orders.is_empty())
        .unwrap_or_else(|| "none known".to_owned());
    each.iter()
        .map(|(name, holds)| format!("{name}: {}", answer(*holds)))
        .chain([format!("orders that find any normal form: {orders}")])
        .collect()
}

pub fn system(mut system: System, notation: Notation, timeout: Duration) -> String {
    let problem = prover::Problem::of(&system);
    let mut report = match prover::decide(&problem, true, &budget(timeout)) {
        Decision::Proved(proof) => lines(Verdict::Yes(problem.conclude(&proof))),
        Decision::Loops(found) => {
            let count = found.terms.iter().map(Term::variable_limit).max().unwrap_or(0);
            system.variables = (1..=count).map(|number| format!("x{number}")).collect();
            let terms: Vec<String> =
                found.terms.iter().map(|term| (notation.write)(&system, term)).collect();
            lines(Verdict::No(format!(
                "The last of these terms holds an instance of the first:\n     {}",
                terms.join("\n  -> ")
            )))
        }
        Decision::Open(rules) => {
            let each: String = rules
                .into_iter()
                .map(|rule| format!("\n  {}", problem.rule_text(&problem.rules[rule])))
                .collect();
            lines(Verdict::Maybe(format!("These rules remain:{each}")))
        }
    };
    report.push(String::new());
    report.extend(classes(
        problem.rules.iter().map(|rule| rule.is_regular().then(|| rule.left.clone())).collect(),
    ));
    report.join("\n") + "\n"
}

fn one_item(program: &Program, plan: &Plan, subject: Subject, timeout: Duration) -> Vec<String> {
    let mut report = lines(termination::decide(program, plan, subject, &budget(timeout)));
    if let Subject::Rewriting(id) = subject {
        report.extend([
            String::new(),
            format!(
                "confluent: {}",
                lines(confluence::decide(program, plan, id, &budget(timeout))).join("\n")
            ),
            String::new(),
        ]);
        report.extend(classes(
            prove::rule_of(program, id).and_then(|rule| Terms::new(program).left_sides(rule)),
        ));
    }
    report
}

fn row(program: &Program, plan: &Plan, subject: Subject, timeout: Duration) -> [String; 4] {
    let verdict = termination::decide(program, plan, subject, &budget(timeout));
    let (kind, more) = match subject {
        Subject::Function(_) => ("fn", None),
        Subject::Strategy(id) => {
            ("strategy", prove::is_total(program, plan, id).then(|| "total".to_owned()))
        }
        Subject::Rewriting(id) => {
            let sides =
                prove::rule_of(program, id).and_then(|rule| Terms::new(program).left_sides(rule));
            let holds = classes(sides)
                .into_iter()
                .filter_map(|line| line.strip_suffix(": yes").map(str::to_owned));
            let is_confluent =
                matches!(confluence::decide(program, plan, id, &budget(timeout)), Verdict::Yes(_));
            (
                "rule",
                Some(
                    is_confluent
                        .then(|| "confluent".to_owned())
                        .into_iter()
                        .chain(holds)
                        .collect::<Vec<String>>()
                        .join(", "),
                ),
            )
        }
    };
    let why = if let Verdict::No(why) | Verdict::Maybe(why) = &verdict {
        why.clone()
    } else {
        String::new()
    };
    [kind.to_owned(), word(&verdict).to_owned(), more.unwrap_or_default(), why]
}

pub fn source(source: &Source, name: Option<&str>, timeout: Duration) -> Result<String, Problem> {
    let (programs, mut items) = source.items()?;
    if name.is_some() {
        let (program, subject) = source.choose(programs, items, name)?;
        return Ok(one_item(&program, &source.plan(&program)?, subject, timeout).join("\n") + "\n");
    }
    let plans = programs
        .iter()
        .map(|program| source.plan(program))
        .collect::<Result<Vec<Plan>, Problem>>()?;
    items.retain(|item| item.is_closed(&programs[item.block]));
    let width = items.iter().map(|item| item.path.chars().count()).max().unwrap_or(0);
    let rows = items.iter().map(|item| {
        let [kind, word, more, why] =
            row(&programs[item.block], &plans[item.block], item.subject, timeout);
        let notes = [why, more]
            .into_iter()
            .filter(|note| !note.is_empty())
            .collect::<Vec<String>>()
            .join("; ");
        format!("{word:5}  {kind:8}  {:width$}  {notes}", item.path).trim_end().to_owned() + "\n"
    });
    Ok(rows.collect())
}
