//! The lowered form, which stands between a plan and the Rust that is printed for it.

mod needs;

pub use needs::Need;
