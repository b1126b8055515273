//! Traversals and congruences.
//!
//! A term that is ours is walked by `&mut`, in [`owned`]. Any other is walked by `&`, in
//! [`borrowed`], which makes a new term only if a child changes. A search uses that too, to put
//! together the results that it has found for the children. A term behind a declared pointer that
//! gives no `&mut` is walked in [`distant`].

pub mod borrowed;
pub mod declared;
pub mod distant;
pub mod owned;
pub mod walking;
