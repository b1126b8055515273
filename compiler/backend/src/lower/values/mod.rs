//! Copying, dropping, comparing, hashing and drawing terms.
//!
//! Derived impls recurse with no stack guard, and may not be there at all. So generated code has
//! its own functions for each sort, which ask for traits on leaves only.

pub mod bags;
pub mod convert;
pub mod copy;
pub mod discard;
pub mod draw;
pub mod equality;
pub mod hash;
pub mod taking;
pub mod unshare;
