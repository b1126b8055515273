//! Problems and proofs as text.

use super::{Algebra, Entry, Filtered, Linear, Order, Problem, Proof, Reason};
use crate::trs::{Rule, SymbolId, Term};
use strew_base::stack;
use strew_base::wording::counted;

/// The most pairs that are shown of one component.
const SHOWN_PAIRS: usize = 12;

impl Problem {
    pub fn name(&self, symbol: SymbolId) -> String {
        self.names
            .get(symbol.index())
            .cloned()
            .unwrap_or_else(|| format!("{}#", self.names[symbol.index() - self.names.len()]))
    }

    pub fn text(&self, term: &Term) -> String {
        let arguments: Vec<String> =
            term.arguments().iter().map(|argument| stack::deeper(|| self.text(argument))).collect();
        match term {
            Term::Variable(variable) => format!("x{}", variable + 1),
            Term::Apply(own) if arguments.is_empty() => self.name(own.symbol),
            Term::Apply(own) => format!("{}({})", self.name(own.symbol), arguments.join(", ")),
        }
    }

    pub fn rule_text(&self, rule: &Rule) -> String {
        format!("{} -> {}", self.text(&rule.left), self.text(&rule.right))
    }

    /// A line for each point.
    pub fn describe(&self, proof: &Proof) -> Vec<String> {
        let mut lines: Vec<String> = proof
            .removals
            .iter()
            .flat_map(|order| self.order_lines("Rules decrease, and some are removed, by", order))
            .collect();
        lines.extend(
            proof
                .is_innermost
                .then(|| {
                    "The rules left do not overlap, so innermost termination is enough.".to_owned()
                })
                .filter(|_| !proof.steps.is_empty()),
        );
        for step in &proof.steps {
            lines.push(format!(
                "A component of the dependency graph has {}:",
                counted(step.pairs.len(), "pair")
            ));
            lines.extend(
                step.pairs
                    .iter()
                    .take(SHOWN_PAIRS)
                    .map(|pair| format!("  {}", self.rule_text(pair))),
            );
            lines.extend((step.pairs.len() > SHOWN_PAIRS).then(|| "  ...".to_owned()));
            match &step.reason {
                Reason::Order(order) => {
                    lines.extend(self.order_lines("They decrease, and some are removed, by", order))
                }
                Reason::Subterm(projection) => {
                    let each: Vec<String> = projection
                        .iter()
                        .map(|(&root, argument)| format!("{} of {}", argument + 1, self.name(root)))
                        .collect();
                    lines.push(format!("They decrease, and some are removed, by the subterm criterion on argument {}.", each.join(", ")));
                }
            }
        }

        lines
    }

    /// For a whole proof.
    pub fn conclude(&self, proof: &Proof) -> Vec<String> {
        let last = if proof.is_simple {
            "No rule is left, so the system is simply terminating."
        } else {
            "No cycle is left."
        };
        self.describe(proof).into_iter().chain([last.to_owned()]).collect()
    }

    fn order_lines(&self, start: &str, order: &Order) -> Vec<String> {
        let (name, symbols): (&str, Vec<String>) = match order {
            Order::Algebra(algebra) if algebra.name.starts_with("the") => {
                return vec![format!("{start} {}.", algebra.name)];
            }
            Order::Algebra(algebra) => (
                &algebra.name,
                algebra
                    .functions
                    .iter()
                    .map(|(&symbol, own)| {
                        format!("[{}] = {}", self.name(symbol), linear(algebra, own))
                    })
                    .collect(),
            ),
            Order::Path(filters) => (
                "a lexicographic path order",
                filters
                    .iter()
                    .map(|(&symbol, own)| format!("{}: {}", self.name(symbol), filter(own)))
                    .collect(),
            ),
            Order::KnuthBendix(symbols) => (
                "a Knuth-Bendix order",
                symbols
                    .iter()
                    .map(|(&symbol, (weight, level))| {
                        format!("{}: weight {weight}, precedence {level}", self.name(symbol))
                    })
                    .collect(),
            ),
        };
        [format!("{start} {name}:")]
            .into_iter()
            .chain(symbols.iter().map(|line| format!("  {line}")))
            .collect()
    }
}

fn filter(filtered: &Filtered) -> String {
    match filtered {
        Filtered::Argument(only, _) => format!("its argument {}", only + 1),
        Filtered::Symbol { precedence, arguments } => {
            let each: Vec<String> = arguments
                .iter()
                .map(|index| index.map_or("_".to_owned(), |index| (index + 1).to_string()))
                .collect();
            format!("precedence {precedence}, arguments [{}]", each.join(", "))
        }
    }
}

fn linear(algebra: &Algebra, function: &Linear) -> String {
    let matrix = |entries: &[Entry]| {
        let row = |row: &[Entry]| {
            row.iter()
                .map(|entry| entry.map_or("-inf".to_owned(), |value| value.to_string()))
                .collect::<Vec<String>>()
                .join(" ")
        };
        let rows: Vec<String> =
            entries.chunks(entries.len() / algebra.dimension).map(row).collect();
        if algebra.dimension == 1 { rows.concat() } else { format!("({})", rows.join("; ")) }
    };
    let (zero, times) = if algebra.is_arctic { (None, " + ") } else { (Some(0), " ") };
    let used = function
        .coefficients
        .iter()
        .enumerate()
        .filter(|(_, entries)| entries.iter().any(|entry| *entry != zero));
    let parts: Vec<String> = used
        .map(|(index, entries)| format!("{}{times}x{}", matrix(entries), index + 1))
        .chain([matrix(&function.constant)])
        .collect();
    match function.deficit {
        _ if algebra.is_arctic => format!("max({})", parts.join(", ")),
        0 => parts.join(" + "),
        deficit => format!("max(0, {} - {deficit})", parts.join(" + ")),
    }
}
