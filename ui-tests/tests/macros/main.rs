//! The macros, used as a user would use them.

#![deny(warnings)]
#![allow(clippy::vec_box, reason = "users' types do box the items of lists")]

mod arenas;
mod axioms;
mod calling;
mod claims;
mod clause_types;
mod containers;
mod depth;
mod derived;
mod effects;
mod encoded;
mod equality;
mod functions;
mod hygiene;
mod lists;
mod meta;
mod mirrors;
mod moves;
mod observers;
mod opening;
mod orders;
mod other_sorts;
mod papers;
mod patterns;
mod pointers;
mod properties;
mod queries;
mod reuse;
mod scale;
mod search;
mod sharing;
mod strategies;
mod support;
mod tail_calls;
mod term;
mod text;
mod wholeness;
mod wrappers;
