//! Termination of strategies and functions, by the chains of calls that they can make.
//!
//! A *point* is a place that a run can come back to, or one where the analysis starts afresh. A
//! *hop* leads from one point to the next, and says how the terms there are related. What happens
//! out of sight in between, as in a traversal or a nested call, counts as any rewriting with the
//! rules that take part: the hop's *context*. A run that does not end follows an infinite chain of
//! hops.

mod call_graph;
mod flow;
mod heads;
mod problems;
mod shallow;
mod solve;
mod steps;
mod walks;

pub use call_graph::CallGraph;
