//! What a symbol stands for.

use crate::ir::{ConstructorId, FunctionId, Literal, Program};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meaning {
    /// Its arguments are its fields, less meta.
    Constructor(ConstructorId),
    Tuple,
    Some,
    None,
    Nil,
    Cons,
    /// Where lists are joined, a list of one.
    Single,
    /// Where lists are joined, two in a row.
    Join,
    Literal(Literal),
    Function(FunctionId),
    /// The result of the strategy in this clause.
    Applied(usize),
    /// Takes a variable out of a value that has yet to be computed, by this one of the selectors.
    Part(usize),
    /// A symbol of the prover's own, by its name and a number.
    Auxiliary(&'static str, usize),
}

impl Meaning {
    pub fn option(is_some: bool) -> Meaning {
        if is_some { Meaning::Some } else { Meaning::None }
    }

    pub fn name(&self, program: &Program) -> String {
        match self {
            Meaning::Constructor(id) => program.constructors[*id].name.to_string(),
            Meaning::Function(id) => program.functions[*id].name.to_string(),
            Meaning::Literal(Literal::Integer(digits) | Literal::Float(digits)) => digits.clone(),
            Meaning::Literal(Literal::Bool(value)) => value.to_string(),
            Meaning::Literal(Literal::Char(value)) => format!("{value:?}"),
            Meaning::Literal(Literal::Text(value)) => format!("{value:?}"),
            Meaning::Literal(Literal::Bytes(value)) => format!("{value:?}"),
            Meaning::Auxiliary(name, 0) => (*name).to_owned(),
            Meaning::Auxiliary(name, number) => format!("{name}{number}"),
            Meaning::Part(number) => format!("part{number}"),
            other => format!("{other:?}"),
        }
    }
}
