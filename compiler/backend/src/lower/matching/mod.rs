//! Patterns.
//!
//! [`matcher`] is the one place where a pattern is tested. It leaves a [`matched::Matched`], by
//! which later code finds its way through the value with no test. A [`decision`] tree only chooses
//! the arms that are worth a try.

pub mod decision;
pub mod dispatch;
pub mod goals;
pub mod matched;
pub mod matcher;
pub mod retrace;
