//! Problems and proofs as text.

use super::proof::{Algebra, Entry, Filtered, Linear, Order, Problem, Proof, Reason};
use crate::trs::{Rule, SymbolId, Term};
use strew_base::collect::CollectVec;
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
        let arguments: Vec<String> = term
            .arguments()
            .iter()
            .map(|argument| stack::deeper(|| self.text(argument)))
            .collect_vec();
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
        let mut lines: Vec<String> = Vec::new();
        for order in &proof.removals {
            self.add_order("Rules decrease, and some are removed, by", order, &mut lines);
        }
        if proof.is_innermost && !proof.steps.is_empty() {
            let line = "The rules left do not overlap, so innermost termination is enough.";
            lines.push(line.to_owned());
        }
        for step in &proof.steps {
            let pairs = counted(step.pairs.len(), "pair");
            lines.push(format!("A component of the dependency graph has {pairs}:"));
            for pair in step.pairs.iter().take(SHOWN_PAIRS) {
                lines.push(format!("  {}", self.rule_text(pair)));
            }
            if step.pairs.len() > SHOWN_PAIRS {
                lines.push("  ...".to_owned());
            }
            let start = "They decrease, and some are removed, by";
            match &step.reason {
                Reason::Order(order) => self.add_order(start, order, &mut lines),
                Reason::Subterm(projection) => {
                    let mut each: Vec<String> = Vec::new();
                    for (&root, argument) in projection {
                        each.push(format!("{} of {}", argument + 1, self.name(root)));
                    }
                    let each = each.join(", ");
                    lines.push(format!("{start} the subterm criterion on argument {each}."));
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
        let mut lines = self.describe(proof);
        lines.push(last.to_owned());
        lines
    }

    fn add_order(&self, start: &str, order: &Order, lines: &mut Vec<String>) {
        match order {
            // The name of a measure, such as "the depth", says it all.
            Order::Algebra(algebra) if algebra.name.starts_with("the") => {
                lines.push(format!("{start} {}.", algebra.name))
            }
            Order::Algebra(algebra) => {
                lines.push(format!("{start} {}:", algebra.name));
                for (&symbol, own) in &algebra.functions {
                    lines.push(format!("  [{}] = {}", self.name(symbol), linear(algebra, own)));
                }
            }
            Order::Path(filters) => {
                lines.push(format!("{start} a lexicographic path order:"));
                for (&symbol, own) in filters {
                    lines.push(format!("  {}: {}", self.name(symbol), filter(own)));
                }
            }
            Order::KnuthBendix(symbols) => {
                lines.push(format!("{start} a Knuth-Bendix order:"));
                for (&symbol, (weight, level)) in symbols {
                    let name = self.name(symbol);
                    lines.push(format!("  {name}: weight {weight}, precedence {level}"));
                }
            }
        }
    }
}

fn filter(filtered: &Filtered) -> String {
    match filtered {
        Filtered::Argument(only, _) => format!("its argument {}", only + 1),
        Filtered::Symbol { precedence, arguments } => {
            let each: Vec<String> = arguments
                .iter()
                .map(|index| index.map_or("_".to_owned(), |index| (index + 1).to_string()))
                .collect_vec();
            format!("precedence {precedence}, arguments [{}]", each.join(", "))
        }
    }
}

fn linear(algebra: &Algebra, function: &Linear) -> String {
    let matrix = |entries: &[Entry]| {
        let row = |row: &[Entry]| {
            row.iter()
                .map(|entry| entry.map_or("-inf".to_owned(), |value| value.to_string()))
                .collect_vec()
                .join(" ")
        };
        let rows: Vec<String> =
            entries.chunks(entries.len() / algebra.dimension).map(row).collect_vec();
        if algebra.dimension == 1 { rows.concat() } else { format!("({})", rows.join("; ")) }
    };
    let (zero, times) = if algebra.is_arctic { (None, " + ") } else { (Some(0), " ") };
    let mut parts: Vec<String> = Vec::new();
    for (index, entries) in function.coefficients.iter().enumerate() {
        if entries.iter().any(|entry| *entry != zero) {
            parts.push(format!("{}{times}x{}", matrix(entries), index + 1));
        }
    }
    parts.push(matrix(&function.constant));
    match function.deficit {
        _ if algebra.is_arctic => format!("max({})", parts.join(", ")),
        0 => parts.join(" + "),
        deficit => format!("max(0, {} - {deficit})", parts.join(" + ")),
    }
}
