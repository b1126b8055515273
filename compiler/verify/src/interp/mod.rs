//! The reference semantics: the inference rules, written as plainly as possible and never
//! optimised.
//!
//! It runs the IR, so it shares parsing and checking with the macros, and nothing after them.

mod bag;
mod calls;
mod environment;
mod goals;
mod interpreter;
mod lazy;
mod matching;
mod orders;
mod outcome;
mod position;
mod queries;
mod rules;
mod rust;
mod search;
mod strategies;
mod value;

pub use environment::Argument;
pub use interpreter::{Externals, Interpreter, Then};
pub use outcome::{Answer, Enough, Firing, Halt, Step};
pub use position::Position;
pub use rust::literal;
pub use value::Value;
