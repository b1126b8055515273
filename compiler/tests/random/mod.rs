//! Seeded random sorts, arms and strategies, as text.
//!
//! Each sort is small, so that arms often overlap and random terms often match them.
#![allow(dead_code, unused_imports, reason = "each test binary uses some of it")]

mod arms;
mod covers;
mod strategies;

pub use arms::{Calls, arm, arms, ground, splicing_arm};
pub use covers::cover;
pub use strategies::strategy;

use fastrand::Rng;

/// A count of seeds, or of what they must turn up: a quarter of it without `STREW_THOROUGH=1`.
pub fn scaled(thorough: usize) -> usize {
    if std::env::var_os("STREW_THOROUGH").is_some() { thorough } else { thorough / 4 }
}

/// `STREW_SEEDS=1000..2000` chooses others than the usual ones.
pub fn seeds(thorough: usize) -> std::ops::Range<u64> {
    let usual = scaled(thorough) as u64;
    let chosen = std::env::var("STREW_SEEDS").ok();
    chosen
        .as_deref()
        .and_then(|text| text.split_once(".."))
        .map_or(0..usual, |(start, end)| start.parse().unwrap()..end.parse().unwrap())
}

fn chance(rng: &mut Rng, percent: u8) -> bool {
    rng.u8(..100) < percent
}

fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

/// What a field holds.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Term,
    Integer,
    Flag,
    List,
    Optional,
}

impl Kind {
    fn rust_type(self) -> &'static str {
        match self {
            Kind::Term => "Term<T>",
            Kind::Integer => "u8",
            Kind::Flag => "bool",
            Kind::List => "Vec<T>",
            Kind::Optional => "Option<Term<T>>",
        }
    }
}

type Constructor = (&'static str, &'static [Kind]);

const USUAL: [Constructor; 4] =
    [("A", &[]), ("B", &[]), ("F", &[Kind::Term]), ("P", &[Kind::Term, Kind::Term])];
const OCCASIONAL: [Constructor; 6] = [
    ("G", &[Kind::Term]),
    ("N", &[Kind::Integer]),
    ("M", &[Kind::Integer, Kind::Integer]),
    ("L", &[Kind::List]),
    ("Q", &[Kind::List, Kind::List]),
    ("O", &[Kind::Optional, Kind::Flag]),
];

/// The sort `T`, and perhaps another that no rule mentions.
pub struct Signature {
    constructors: Vec<Constructor>,
    pub source: String,
}

impl Signature {
    /// `P` has axioms in this many of a hundred.
    pub fn new(rng: &mut Rng, percent_with_axioms: u8) -> Signature {
        let mut others = OCCASIONAL;
        rng.shuffle(&mut others);
        let constructors = [&USUAL, &others[..rng.usize(1..=2)]].concat();
        let axioms = pick(rng, &["#[strew(comm)]", "#[strew(ac)]"]);
        let own_axioms = if chance(rng, percent_with_axioms) { axioms } else { "" };
        let variant = |&(name, fields): &Constructor| {
            let attribute = if name == "P" { own_axioms } else { "" };
            let types = fields.iter().map(|field| field.rust_type().to_owned());
            format!("{attribute} {}", applied(name, types.collect()))
        };
        let variants: Vec<String> = constructors.iter().map(variant).collect();
        let mut source = format!("enum T {{ {} }}\n", variants.join(","));
        if chance(rng, 30) {
            source += &format!("enum U {{ Unit, {axioms} Both(Term<U>, Term<U>) }}\n");
        }
        Signature { constructors, source }
    }
}

fn applied(name: &str, fields: Vec<String>) -> String {
    if fields.is_empty() { name.to_owned() } else { format!("{name}({})", fields.join(", ")) }
}
