//! Writes the tests' random and very large programs, so that rustc compiles them for real.
//!
//! `STREW_SEEDS=100..160` chooses other programs than the usual ones.

mod large;
mod random;

use std::ops::Range;
use std::path::Path;

const USUAL_SEEDS: Range<u64> = 30..60;

fn main() {
    println!("cargo::rerun-if-env-changed=STREW_SEEDS");
    println!("cargo::rerun-if-changed=random");
    println!("cargo::rerun-if-changed=large.rs");
    let seeds = std::env::var("STREW_SEEDS").map_or(USUAL_SEEDS, |range| {
        let parsed = range
            .split_once("..")
            .and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
        parsed.expect("STREW_SEEDS is a range, such as 100..160")
    });
    // An export needs no rustc, so it is tried on more.
    let exported = seeds.start..seeds.end + seeds.clone().count() as u64;
    let sources: Vec<String> = exported.map(|seed| random::program(seed).reference).collect();
    write("sources.rs", &format!("{sources:?}"));

    // With a file for each program, rustc's messages and failed tests say which seed it is.
    let mut modules = String::new();
    for seed in seeds {
        write(&format!("seed{seed}.rs"), &random::program(seed).module);
        modules += &format!("mod seed{seed} {{ include!(\"seed{seed}.rs\"); }}\n");
    }
    write("programs.rs", &modules);
    let usual: String = USUAL_SEEDS.map(|seed| random::program(seed).module).collect();
    write("usual.txt", &usual);
    write("large.rs", &large::blocks());
}

fn write(name: &str, text: &str) {
    let folder = std::env::var("OUT_DIR").expect("cargo sets OUT_DIR");
    std::fs::write(Path::new(&folder).join(name), text).expect("OUT_DIR is writable");
}
