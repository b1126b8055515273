//! Example optimizers. Each has a command of the same name under `src/bin`.
//!
//! | example | shows |
//! |---|---|
//! | [`arith`] | a sort written in the block, and `innermost` |
//! | [`sql`] | whole statements of another crate's AST, through a generated mirror |
//! | [`tidy`] | a lint with fixes for Rust files, on `syn` |
//! | [`imp`] | derived sorts with spans, scopes, and list patterns |
//! | [`arena`] | a hash-consed arena, behind a declared pointer |
//! | [`lambda`] | recursive strategies with parameters, fuel, and `?` |
//! | [`queens`] | a search, with every result |
//! | [`boolean`] | matching modulo associativity and commutativity |
//! | [`rho`] | four semantics of the rewriting calculus |
//! | [`primes`] | an infinite list, under each evaluation order |

pub mod arena;
pub mod arith;
pub mod boolean;
pub mod command;
pub mod imp;
pub mod lambda;
pub mod lexer;
pub mod primes;
pub mod queens;
pub mod rho;
pub mod sql;
pub mod tidy;
