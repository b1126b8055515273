//! Passes over other crates' ASTs, through the mirrors that `build.rs` generates.
#![deny(warnings)]

/// Declares `mod mirror`, and gives the lines that `strew mirror` warned with as `WARNINGS`.
macro_rules! mirror {
    ($name:literal) => {
        mod mirror {
            include!(concat!(env!("OUT_DIR"), "/", $name, ".rs"));
        }
        const WARNINGS: &str = include_str!(concat!(env!("OUT_DIR"), "/", $name, ".txt"));
    };
}

mod awkward;
mod c;
mod graphql;
mod json;
mod regex;
mod rust;
mod sql;

/// Where each node is in memory, in order of address, to compare two walks of one tree.
fn addresses<'t, T: 't>(nodes: impl IntoIterator<Item = &'t T>) -> Vec<*const T> {
    let mut addresses: Vec<*const T> = nodes.into_iter().map(std::ptr::from_ref).collect();
    addresses.sort();
    addresses
}
