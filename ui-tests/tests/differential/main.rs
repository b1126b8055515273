//! Seeded random programs, compiled by the real macros, against the reference interpreter.
//!
//! `build.rs` writes the programs. `STREW_SEEDS=100..160` chooses others.

mod comparison;
mod compiled;
mod coverage;
mod effects;
mod exports;
mod inputs;
mod observation;
mod proofs;
mod reference;

#[allow(unused, clippy::all, reason = "the Rust in random programs is not tidy")]
mod programs {
    use std::cell::{Cell, RefCell};
    use std::collections::VecDeque;
    use std::rc::Rc;
    use std::sync::Arc;

    use strew::{Term, rules, strategy};
    use strew_compiler::interp::Value;

    use crate::comparison::{Comparison, Traits};
    use crate::effects::{show, tick, ticks};
    use crate::inputs::{Maker, leaf};

    include!(concat!(env!("OUT_DIR"), "/programs.rs"));
}
