//! A system as a Maude module of one sort.

use super::names::{Notation, comment_lines};
use crate::trs::{System, Term};

const KEYWORDS: [&str; 20] = [
    "ceq", "cmb", "crl", "endfm", "endm", "eq", "fmod", "if", "in", "is", "mb", "mod", "op", "ops",
    "rl", "sort", "sorts", "to", "var", "vars",
];

/// `_` would mark an argument's place, and `---` starts a comment.
const NOTATION: Notation = Notation {
    allows: |letter| letter.is_ascii_alphanumeric() || letter == '-',
    is_reserved: |name| KEYWORDS.contains(&name) || name.starts_with('-'),
    joiner: '-',
    quote: |name| name,
    is_prefix: false,
};

/// An orthogonal system becomes equations, for `reduce`. Any other becomes rules, for `rewrite`.
pub fn write(system: &System) -> String {
    let names = NOTATION.names(system);
    let [start, end, keyword, arrow] = if system.is_orthogonal {
        ["fmod", "endfm", "eq", "="]
    } else {
        ["mod", "endm", "rl", "=>"]
    };
    let mut text = comment_lines(system, "--- | ");
    text += &format!("set include BOOL off .\n{start} STREW is\n  sort T .\n");
    for (id, symbol) in system.symbols.iter() {
        text += &format!("  op {} :{} -> T .\n", names.symbols[id], " T".repeat(symbol.arity));
    }
    for variable in &names.variables {
        text += &format!("  var {variable} : T .\n");
    }
    for rule in &system.rules {
        let is_bound = |variable: usize| rule.left.variables().any(|own| own == variable);
        let mark = if rule.right.variables().all(is_bound) { "" } else { " [nonexec]" };
        text += &format!(
            "  {keyword} {} {arrow} {}{mark} .\n",
            names.text(&rule.left),
            names.text(&rule.right)
        );
    }
    text + end + "\n"
}

pub fn write_term(system: &System, term: &Term) -> String {
    NOTATION.names(system).text(term)
}
