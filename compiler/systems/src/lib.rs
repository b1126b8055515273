//! Plain first-order rewrite systems, and a prover for their termination. It knows nothing of Rust.
//!
//! Nothing here is a released interface; depend on `strew` instead.

pub mod prover;
pub mod trs;

use strew_base::budget;
