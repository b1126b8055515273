#![deny(unfulfilled_lint_expectations)]

use strew::{rules, terms};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gate { And, Or, Xor }

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Edge { #[default] Rising, Falling }

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level { Low, High }

rules! {
    pub ruleset Circuits;
    #[derive(Clone, Debug)]
    pub enum Wire { Fixed(Level), Latch(Edge, Box<Wire>), Join(Gate, Box<Wire>, Box<Wire>) }
    pub rule fold {
        Join(Gate::And, Fixed(Level::High), wire) => wire,
        Join(Gate::Or, Fixed(Level::Low), wire) => wire,
    }
}

fn main() {
    let _ = terms!(use Circuits; for Wire);
}
