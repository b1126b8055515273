//! A plan as text, for `strew plan`: what the planner decided and why, and the nodes that it made.

mod names;
mod nodes;
mod notes;

pub use names::{node_name, sort_name};
pub use nodes::nodes_text;
pub use notes::{describe, notes_text};

use crate::excerpt::Excerpt;
use crate::ir::Program;
use crate::plan::Plan;

/// The decisions, and then the nodes.
pub fn plan_text(program: &Program, plan: &Plan, excerpt: &Excerpt) -> String {
    let notes = notes_text(program, plan, excerpt);
    let nodes = nodes_text(program, plan, excerpt);
    if notes.is_empty() { nodes } else { format!("{notes}\n{nodes}") }
}
