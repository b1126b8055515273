//! Seeded random programs, compiled by the real macros, against the reference interpreter.
//!
//! `build.rs` writes a program for each seed, and a failure names the file that it is in. To try
//! other seeds than the usual ones, list them, singly or as ranges:
//!
//! ```sh
//! STREW_SEEDS=7,100..130 cargo test -p strew-ui-tests --test differential
//! ```
//!
//! All of them are compiled as one crate, so make a long run as a loop over ranges of a few dozen.

mod comparison;
mod compiled;
mod coverage;
mod effects;
mod exports;
mod inputs;
mod observation;
mod proofs;
mod reference;
mod storage;

#[allow(unused, non_snake_case, clippy::all, reason = "the Rust in random programs is not tidy")]
mod programs {
    use std::cell::{Cell, RefCell};
    use std::collections::{LinkedList, VecDeque};
    use std::rc::Rc;
    use std::sync::Arc;

    use strew::{Term, rules, strategy};
    use strew_compiler::interp::Value;

    use crate::comparison::{Comparison, Traits};
    use crate::effects::{show, tick, ticks};
    use crate::inputs::{Maker, leaf};
    use crate::storage::*;

    include!(concat!(env!("OUT_DIR"), "/programs.rs"));
}
