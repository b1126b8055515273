//! What reasons about a checked program: the reference interpreter, the φ/⊥ encoding, the
//! simplifier, the proofs and the lints.
//!
//! Nothing here is a released interface; depend on `strew` instead.

pub mod encode;
pub mod interp;
pub mod lint;
pub mod prove;
pub mod simplify;
pub mod symbolic;

use strew_base::{budget, collect, graph, hashed, sorted};
use strew_front::{diagnostics, ir, limits, plan};
use strew_systems::trs;
