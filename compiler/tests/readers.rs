//! Damaged rewrite systems are refused at a place in the text, or else survive being written and read again.

use fastrand::Rng;
use strew_compiler::trs::System;
use strew_tools::formats::{ReadError, ari, classic, decode};

type Format = (fn(&str) -> Result<System, ReadError>, fn(&System) -> String);

const FORMATS: [(&str, Format); 2] = [
    (
        "; sums\n(format TRS)\n(fun |0| 0) (fun s 1) (fun + 2)\n(rule (+ |0| y) y)\n(rule (+ (s x) y) (s (+ x y)))\n",
        (ari::read, ari::write),
    ),
    (
        "(VAR x y)\n(COMMENT a (nested) \"note\")\n(RULES\n  +(0, y) -> y\n  +(s(x), y) -> s(+(x, y))\n)\n",
        (classic::read, classic::write),
    ),
];

#[test]
fn a_variable_with_a_colon_is_not_written_as_a_type() {
    let system = ari::read("(format TRS) (fun : 2) (rule (: x :y) :y)").ok().unwrap();
    assert_eq!(classic::write(&system), "(VAR x u003ay)\n(RULES\n  :(x, u003ay) -> u003ay\n)\n");
}

#[test]
fn damage_never_panics() {
    let rounds =
        std::env::var("STREW_DAMAGE_ROUNDS").map_or(3000, |rounds| rounds.parse().unwrap());
    let mut read_back = 0;
    for (seed, (sample, (read, _))) in (0..rounds).zip(FORMATS.into_iter().cycle()) {
        let (mut rng, mut bytes) = (Rng::with_seed(seed), sample.as_bytes().to_vec());
        for _ in 0..rng.usize(1..4) {
            let (at, from) = (rng.usize(..bytes.len() - 2), rng.usize(..sample.len() - 8));
            let new = if rng.u8(..8) == 0 {
                &[rng.u8(..)]
            } else {
                &sample.as_bytes()[from..from + rng.usize(..8)]
            };
            bytes.splice(at..at + rng.usize(..3), new.iter().copied());
        }
        match decode(&bytes).and_then(|text| read(&text)) {
            Err(error) => assert!(error.line >= 1 && error.column >= 1, "seed {seed}"),
            Ok(system) => {
                for (_, (read, write)) in FORMATS {
                    let again = read(&write(&system))
                        .unwrap_or_else(|error| panic!("seed {seed}: {}", error.message));
                    assert_eq!(again.rules.len(), system.rules.len(), "seed {seed}");
                }
                read_back += 1;
            }
        }
    }
    assert!(read_back > rounds / 50);
}
