//! The lowered form: a block as small imperative functions, with every decision made.
//!
//! It has loops, switches on constructors, and operations on places, pointers and lists. Sorts,
//! constructors and functions are still ids, and no token has been made. `lower` builds it, `emit`
//! prints it as Rust, and `strew plan` prints it for people.

mod code;
mod functions;
mod keys;
mod locals;
mod needs;
mod rewriting;
pub mod shorthand;
mod types;

pub use code::{
    Binary, Binder, Block, Case, Closure, Coverage, Expr, Member, PlaceOperation, Statement, Unary,
};
pub use functions::{Entry, Function, Given, Inlining, Item, Lowered, Notation};
pub use keys::{Key, Moment, Tally, Task};
pub use locals::{Label, Local};
pub use needs::Need;
pub use types::{Reference, Type};
