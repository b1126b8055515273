//! A macro that rewrites its input, with sorts and rulesets of each visibility.

#![deny(warnings)]

use proc_macro::TokenStream;
use strew::{Strategy, rules, strategy};

mod syntax {
    #[derive(strew::Sort)]
    #[strew(text)]
    pub enum Formula {
        Atom(bool),
        Not(Box<Formula>),
    }

    strew::rules! {
        pub ruleset Negations;
        use Formula;
        pub rule cancel { Not(Not(inner)) => inner }
    }
}

pub(crate) use syntax::{Formula, Negations};

rules! {
    ruleset Constants;
    use Negations;
    pub(crate) rule flip { Not(Atom(truth)) => Atom(!truth) }
}

/// The value of a formula such as `Not(Atom(true))`.
#[proc_macro]
pub fn truth(input: TokenStream) -> TokenStream {
    let formula: Formula = input.to_string().parse().unwrap();
    let evaluate = strategy!(use {Constants, Negations}; Formula: repeat(cancel <+ flip));
    let Ok(Formula::Atom(truth)) = evaluate.apply(formula) else { panic!("no value") };
    truth.to_string().parse().unwrap()
}
