mod expr;
pub mod pattern;

pub use expr::*;

use super::*;

include!("statement.rs");
