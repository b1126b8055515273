//! Strategies over the rules `r0`, `r1` and `r2`.

use fastrand::Rng;

use super::{Calls, Signature, arms};

/// `is_recursive` says whether it stands inside `rec x`.
pub fn strategy(rng: &mut Rng, signature: &Signature, depth: usize, is_recursive: bool) -> String {
    const UNARY: [&str; 16] = [
        "try",
        "try",
        "repeat",
        "repeat",
        "fixpoint",
        "all",
        "one",
        "some",
        "F",
        "test",
        "not",
        "changed",
        "oncetd",
        "oncebu",
        "innermost",
        "outermost",
    ];
    let choice = if depth == 0 { rng.usize(..4) } else { rng.usize(..24) };
    let name = [UNARY[rng.usize(..16)], ["topdown", "bottomup"][rng.usize(..2)]];
    let mut inner = || strategy(rng, signature, depth - 1, is_recursive || choice == 12);
    match choice {
        0 => arms(rng, signature, Calls::Forbidden),
        1 if is_recursive => ["x", "all(x)", "one(x)"][rng.usize(..3)].to_owned(),
        1..=3 => format!("r{}", rng.usize(..3)),
        4..=6 => format!("({}; {})", inner(), inner()),
        7..=9 => format!("({} <+ {})", inner(), inner()),
        10 => format!("dk({}, {})", inner(), inner()),
        11 => format!("P({}, {})", inner(), inner()),
        12 => format!("rec x {{ {} }}", inner()),
        13 => format!("(if ({}) {{ {} }} else {{ {} }})", inner(), inner(), inner()),
        14 | 15 => format!("{}(try({}))", name[1], inner()),
        _ => format!("{}({})", name[0], inner()),
    }
}
