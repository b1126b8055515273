//! Users' own pointers and lists, and the `with` parameters that those need.
//!
//! The rest of `lower` asks for operations on any pointer or list in the same way, and never passes
//! a `with` parameter. Two passes over its result make up for that. [`operations`] spells out what
//! the declared kinds do. Once it is known which functions need which parameters, [`threading`]
//! hands those from call to call.
//!
//! A `&mut` parameter, such as an arena, cannot be borrowed while a node is made in it. So a
//! function is of one of two kinds:
//!
//! | kind | has the parameter as | reads a node |
//! |---|---|---|
//! | a *reader*, such as a query or an equality | a `&` | where it is |
//! | a *writer*, such as a strategy | a `&RefCell` of the `&mut` | from a copy, or under a lock while it makes none |

pub mod contexts;
pub mod operations;
pub mod survey;
pub mod threading;
