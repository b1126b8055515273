//! Arms: their sorts, their clauses, and the scope of their variables.

pub mod arm;
mod clauses;
mod query_sorts;
pub mod rules;
pub mod sorts;
