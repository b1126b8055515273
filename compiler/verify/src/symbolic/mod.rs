//! Arms as first-order terms, for the lints, the simplifier and the prover.
//!
//! A term with variables stands for the set of its instances. Each variable has a shape, and one for an
//! integer has a range, which is how guards that compare with constants are understood.

mod cases;
mod combine;
mod ground;
mod guards;
mod index;
mod sets;
mod text;

pub use cases::{Callee, Case, Lists, Reading};
pub use index::Index;
pub use strew_base::terms::{Answer, Range};

use std::rc::Rc;

use crate::ir::{Arm, ConstructorId, FunctionId, LeafKind, Literal, Program, Shape, SortId};
use crate::sorted::{Map, Set};
use crate::trs::{self, Bindings, Symbol, SymbolId, System, Term};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Head {
    /// Its arguments are its fields, less meta.
    Constructor(ConstructorId),
    Tuple,
    Some,
    None,
    Nil,
    Cons,
    /// With [`Lists::Joined`], a list of one, and two lists in a row.
    Single,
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

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    /// Without outer pointers.
    pub shape: Shape,
    pub range: Range,
}

pub const UNBOUNDED: Range = (i128::MIN, i128::MAX);

pub struct Terms<'p> {
    pub program: &'p Program,
    /// Holds the symbols.
    pub system: System,
    heads: Vec<Head>,
    symbols: Map<(Head, usize), SymbolId>,
    pub variables: Vec<Variable>,
    pub selectors: Vec<Case>,
    /// The sorts whose terms may be equal though they are written differently.
    loosely_compared: Set<SortId>,
    readings: Map<(*const Arm, Lists), Rc<Reading>>,
    /// The smallest term of each sort, once one has been asked for.
    smallest: Option<Map<SortId, Term>>,
}

/// The values of an integer type, as far as they are the same on every target.
pub fn range_of(shape: &Shape) -> Range {
    let Shape::Leaf(leaf) = shape.core() else { return UNBOUNDED };
    let (sign, bits) = leaf
        .name
        .split_at_checked(1)
        .filter(|_| leaf.kind == LeafKind::Integer)
        .unwrap_or_default();
    match (sign, bits.parse::<u32>()) {
        ("u", Ok(bits @ ..=64)) => (0, (1 << bits) - 1),
        ("i", Ok(bits @ ..=64)) => (-(1 << (bits - 1)), (1 << (bits - 1)) - 1),
        ("u", _) => (0, i128::MAX),
        _ => UNBOUNDED,
    }
}

/// The sorts that may hold a constructor with axioms, or one that its type's own `PartialEq` compares.
fn loosely_compared(program: &Program) -> Set<SortId> {
    let own = program
        .constructors
        .iter()
        .filter(|(_, constructor)| constructor.axioms.is_some() || constructor.has_own_equality());
    let inner: Set<SortId> = own.map(|(_, constructor)| constructor.sort).collect();
    if inner.is_empty() {
        return inner;
    }
    let holds_one =
        |&sort: &SortId| program.reachable_sorts([sort]).iter().any(|sort| inner.contains(sort));
    program.sorts.ids().filter(holds_one).collect()
}

impl<'p> Terms<'p> {
    pub fn new(program: &'p Program) -> Terms<'p> {
        Terms {
            program,
            system: System::default(),
            heads: Vec::new(),
            symbols: Map::new(),
            variables: Vec::new(),
            selectors: Vec::new(),
            loosely_compared: loosely_compared(program),
            readings: Map::new(),
            smallest: None,
        }
    }

    pub fn apply(&mut self, head: Head, arguments: Vec<Term>) -> Term {
        let key = (head, arguments.len());
        let symbol = self.symbols.get(&key).copied().unwrap_or_else(|| {
            let symbol =
                self.system.symbols.push(Symbol { name: self.name_of(&key.0), arity: key.1 });
            self.heads.push(key.0.clone());
            self.symbols.insert(key, symbol);
            symbol
        });
        Term::apply(symbol, arguments)
    }

    pub fn head(&self, term: &Term) -> Option<&Head> {
        term.symbol().map(|symbol| &self.heads[symbol.index()])
    }

    pub fn variable(&mut self, name: &str, shape: &Shape) -> Term {
        self.add_variable(Variable {
            name: name.to_owned(),
            shape: shape.core().clone(),
            range: range_of(shape),
        })
    }

    fn add_variable(&mut self, variable: Variable) -> Term {
        self.variables.push(variable);
        Term::Variable(self.variables.len() - 1)
    }

    pub fn integer(&mut self, value: i128) -> Term {
        self.apply(Head::Literal(Literal::Integer(value.to_string())), Vec::new())
    }

    /// The range of an integer literal or a variable.
    pub fn range(&self, term: &Term) -> Option<Range> {
        match (term, self.head(term)) {
            (Term::Variable(variable), _) => Some(self.variables[*variable].range),
            (_, Some(Head::Literal(Literal::Integer(digits)))) => {
                digits.parse().ok().map(|value| (value, value))
            }
            _ => None,
        }
    }

    /// Whether it is a variable for only some values of its type.
    pub fn is_ranged(&self, term: &Term) -> bool {
        matches!(term, &Term::Variable(own) if self.variables[own].range != range_of(&self.variables[own].shape))
    }

    /// Whether two values of the shape are equal just when their terms are the same.
    fn is_compared_as_written(&self, shape: &Shape) -> bool {
        shape.sorts().iter().all(|sort| !self.loosely_compared.contains(sort))
    }

    /// Whether it holds a list that has more forms than one.
    pub fn is_joined(&self, term: &Term, lists: Lists) -> bool {
        lists == Lists::Joined
            && term
                .subterms()
                .any(|part| matches!(self.head(part), Some(Head::Join | Head::Single | Head::Nil)))
    }

    /// The variable's values within `range`, if it has any there.
    pub fn narrowed(&mut self, variable: usize, range: Range) -> Option<Term> {
        let own = self.variables[variable].range;
        match (own.0.max(range.0), own.1.min(range.1)) {
            common if common == own => Some(Term::Variable(variable)),
            (low, high) if low > high => None,
            (low, high) if low == high && low != i128::MIN && low != i128::MAX => {
                Some(self.integer(low))
            }
            range => {
                Some(self.add_variable(Variable { range, ..self.variables[variable].clone() }))
            }
        }
    }

    /// Gives a new variable, like the old one, for each in `terms`.
    pub fn renaming<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Bindings {
        let variables: Set<usize> = terms.into_iter().flat_map(Term::variables).collect();
        variables
            .into_iter()
            .map(|variable| (variable, self.add_variable(self.variables[variable].clone())))
            .collect()
    }

    pub fn renamed(&mut self, term: &Term) -> Term {
        term.instance(&self.renaming([term]))
    }

    /// Unifies, within the variables' ranges.
    pub fn unify(&mut self, left: &Term, right: &Term) -> Option<Bindings> {
        self.within_ranges(trs::unify(left, right)?)
    }

    /// Narrows the variables that stand for others to the ranges of those.
    pub fn within_ranges(&mut self, mut bound: Bindings) -> Option<Bindings> {
        let mut narrowed = Bindings::new();
        for (&variable, value) in &bound {
            let range = self.variables[variable].range;
            let current = value.instance(&narrowed);
            match (value, &current) {
                (&Term::Variable(original), &Term::Variable(current)) => {
                    _ = narrowed.insert(original, self.narrowed(current, range)?)
                }
                _ if self
                    .range(&current)
                    .is_some_and(|(value, _)| value < range.0 || value > range.1) =>
                {
                    return None;
                }
                _ => {}
            }
        }
        for value in bound.values_mut() {
            *value = value.instance(&narrowed);
        }
        for (variable, value) in narrowed {
            if value != Term::Variable(variable) {
                bound.insert(variable, value);
            }
        }
        Some(bound)
    }
}
