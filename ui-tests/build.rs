//! Writes the tests' random and very large programs, so that rustc compiles them for real.
//!
//! `STREW_SEEDS=7,100..160` chooses other programs than the usual ones. `STREW_THOROUGH=1`
//! compiles all of the usual ones, and sets `cfg(thorough)` for the slowest tests.

mod large;
mod random;

use std::ops::Range;
use std::path::Path;

/// Each takes rustc some seconds, so they are few, and chosen to have every form between them.
const USUAL_SEEDS: [u64; 18] =
    [0, 1, 1005, 2, 3, 11, 14, 15, 16, 20, 23, 1000, 1001, 1003, 1012, 1014, 1018, 1023];
/// How many of them a quick run compiles.
const QUICK_SEEDS: usize = 3;
/// An export or a proof needs no rustc, so those are tried on so many programs more.
const ONLY_EXPORTED: u64 = 48;
const QUICK_ONLY_EXPORTED: u64 = 20;

fn main() {
    println!("cargo::rerun-if-env-changed=STREW_SEEDS");
    println!("cargo::rerun-if-changed=random");
    println!("cargo::rerun-if-changed=large.rs");
    println!("cargo::rerun-if-env-changed=STREW_THOROUGH");
    println!("cargo::rustc-check-cfg=cfg(thorough)");
    let is_thorough = std::env::var_os("STREW_THOROUGH").is_some();
    if is_thorough {
        println!("cargo::rustc-cfg=thorough");
    }

    let (seeds, only_exported) = match std::env::var("STREW_SEEDS") {
        Ok(list) => (list.split(',').flat_map(seed_range).collect(), ONLY_EXPORTED),
        Err(_) if is_thorough => (USUAL_SEEDS.to_vec(), ONLY_EXPORTED),
        Err(_) => (USUAL_SEEDS[..QUICK_SEEDS].to_vec(), QUICK_ONLY_EXPORTED),
    };
    // Declarations make no difference to an export.
    let next: u64 = seeds
        .iter()
        .filter(|&&seed| seed < random::FIRST_DECLARING_SEED)
        .max()
        .map_or(0, |last| last + 1);
    let exported = seeds.iter().copied().chain(next..next + only_exported);
    let sources: Vec<String> = exported.map(|seed| random::program(seed).reference).collect();
    write("sources.rs", &format!("{sources:?}"));

    // With a file for each program, rustc's messages and failed tests say which seed it is.
    let mut modules = String::new();
    for seed in seeds {
        write(&format!("seed{seed}.rs"), &random::program(seed).module);
        modules += &format!("mod seed{seed} {{ include!(\"seed{seed}.rs\"); }}\n");
    }
    write("programs.rs", &modules);
    let usual: String = USUAL_SEEDS.map(|seed| random::program(seed).module).concat();
    write("usual.txt", &usual);
    write("large.rs", &large::blocks());
}

/// Reads `7` or `100..160`.
fn seed_range(text: &str) -> Range<u64> {
    let seed = |digits: &str| -> u64 {
        digits.trim().parse().expect("STREW_SEEDS lists seeds and ranges, such as 7,100..160")
    };
    match text.split_once("..") {
        Some((start, end)) => seed(start)..seed(end),
        None => seed(text)..seed(text) + 1,
    }
}

fn write(name: &str, text: &str) {
    let folder = std::env::var("OUT_DIR").expect("cargo sets OUT_DIR");
    std::fs::write(Path::new(&folder).join(name), text).expect("OUT_DIR is writable");
}
