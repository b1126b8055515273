//! The items that stand around a block's functions. None of them depends on how those are compiled.

pub mod arms;
pub mod checks;
pub mod lints;
pub mod mirrors;
pub mod ruleset;
pub mod rustdoc;
pub mod several_sorts;
pub mod skipped;
pub mod storage;
pub mod stubs;
