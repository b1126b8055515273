//! The symbols and variables of one program's terms.

use std::rc::Rc;

use crate::sorted::{Map, Set};
use strew_base::terms::Range;

use super::case::{Case, Lists, Reading};
use super::meaning::Meaning;
use crate::ir::{Arm, ConstructorId, LeafKind, Literal, Program, Shape, SortId, Table};
use crate::trs::{self, Bindings, Symbol, SymbolId, System, Term};

const UNBOUNDED: Range = (i128::MIN, i128::MAX);

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    /// Without outer pointers.
    pub shape: Shape,
    pub range: Range,
}

pub struct Terms<'p> {
    pub program: &'p Program,
    /// Holds the symbols.
    pub system: System,
    pub meanings: Table<SymbolId, Meaning>,
    /// By meaning and arity.
    symbols: Map<(Meaning, usize), SymbolId>,
    pub variables: Vec<Variable>,
    /// The rule of each [`Meaning::Part`].
    pub selectors: Vec<Case>,
    /// The sorts whose terms may be equal though they are written differently.
    loosely_compared: Set<SortId>,
    pub(super) readings: Map<(Lists, *const Arm), Rc<Reading>>,
    /// The smallest term of each sort, once one has been asked for.
    pub(super) smallest: Option<Table<SortId, Option<Term>>>,
}

/// The values of an integer type, as far as they are the same on every target.
pub fn range_of(shape: &Shape) -> Range {
    let Shape::Leaf(leaf) = shape.core() else { return UNBOUNDED };
    if leaf.kind != LeafKind::Integer {
        return UNBOUNDED;
    }
    let (sign, bits) = leaf.name.split_at_checked(1).unwrap_or_default();
    match (sign, bits.parse::<u32>()) {
        ("u", Ok(bits @ ..=64)) => (0, (1 << bits) - 1),
        ("i", Ok(bits @ ..=64)) => (-(1 << (bits - 1)), (1 << (bits - 1)) - 1),
        ("u", _) => (0, i128::MAX),
        _ => UNBOUNDED,
    }
}

/// The sorts that may hold a constructor with axioms, or one that its type's own `PartialEq`
/// compares.
fn loosely_compared(program: &Program) -> Set<SortId> {
    let mut inner: Set<SortId> = Set::new();
    for constructor in program.constructors.values() {
        if constructor.axioms.is_some() || constructor.has_own_equality() {
            inner.insert(constructor.sort);
        }
    }
    if inner.is_empty() {
        return inner;
    }
    let mut outer: Set<SortId> = Set::new();
    for sort in program.sorts.ids() {
        let held = program.reachable_sorts([sort]);
        if inner.iter().any(|own| held.contains(own)) {
            outer.insert(sort);
        }
    }
    outer
}

impl<'p> Terms<'p> {
    pub fn new(program: &'p Program) -> Terms<'p> {
        Terms {
            program,
            system: System::default(),
            meanings: Table::default(),
            symbols: Map::new(),
            variables: Vec::new(),
            selectors: Vec::new(),
            loosely_compared: loosely_compared(program),
            readings: Map::new(),
            smallest: None,
        }
    }

    pub fn apply(&mut self, meaning: Meaning, arguments: Vec<Term>) -> Term {
        let key = (meaning, arguments.len());
        if let Some(&symbol) = self.symbols.get(&key) {
            return Term::apply(symbol, arguments);
        }
        let symbol = self.meanings.push(key.0.clone());
        self.system.symbols.push(Symbol { name: key.0.name(self.program), arity: key.1 });
        self.symbols.insert(key, symbol);
        Term::apply(symbol, arguments)
    }

    pub fn constant(&mut self, meaning: Meaning) -> Term {
        self.apply(meaning, Vec::new())
    }

    pub fn integer(&mut self, value: i128) -> Term {
        self.constant(Meaning::Literal(Literal::Integer(value.to_string())))
    }

    /// The items, before `rest` or the end.
    pub fn list(&mut self, mut items: Vec<Term>, rest: Option<Term>) -> Term {
        let mut list = rest.unwrap_or_else(|| self.constant(Meaning::Nil));
        while let Some(item) = items.pop() {
            list = self.apply(Meaning::Cons, vec![item, list]);
        }
        list
    }

    /// The constructor, with a new variable of this name for each field.
    pub fn any_node(&mut self, id: ConstructorId, name: &str) -> Term {
        let mut fields: Vec<Term> = Vec::new();
        for (_, field) in self.program.constructors[id].visible_fields() {
            fields.push(self.variable(name, &field.shape));
        }
        self.apply(Meaning::Constructor(id), fields)
    }

    /// That of its root, unless it is a variable.
    pub fn meaning(&self, term: &Term) -> Option<&Meaning> {
        Some(&self.meanings[term.symbol()?])
    }

    pub fn variable(&mut self, name: &str, shape: &Shape) -> Term {
        let range = range_of(shape);
        self.add_variable(Variable { name: name.to_owned(), shape: shape.core().clone(), range })
    }

    pub fn variable_for_each(&mut self, name: &str, shapes: &[Shape]) -> Vec<Term> {
        let mut variables: Vec<Term> = Vec::new();
        for shape in shapes {
            variables.push(self.variable(name, shape));
        }
        variables
    }

    fn add_variable(&mut self, variable: Variable) -> Term {
        self.variables.push(variable);
        Term::Variable(self.variables.len() - 1)
    }

    /// The range of an integer literal or a variable.
    pub fn range(&self, term: &Term) -> Option<Range> {
        if let Term::Variable(variable) = term {
            return Some(self.variables[*variable].range);
        }
        let Meaning::Literal(Literal::Integer(digits)) = self.meaning(term)? else { return None };
        let value: i128 = digits.parse().ok()?;
        Some((value, value))
    }

    /// Those of its variables that stand for only some values of their type.
    pub fn ranged_variables(&self, term: &Term) -> Set<usize> {
        let mut ranged: Set<usize> = Set::new();
        for variable in term.variables() {
            let own = &self.variables[variable];
            if own.range != range_of(&own.shape) {
                ranged.insert(variable);
            }
        }
        ranged
    }

    /// Whether any symbol in it passes the test.
    pub fn mentions(&self, term: &Term, test: fn(&Meaning) -> bool) -> bool {
        for part in term.subterms() {
            if self.meaning(part).is_some_and(test) {
                return true;
            }
        }
        false
    }

    /// Whether two values of the shape are equal just when their terms are the same.
    pub(super) fn is_compared_as_written(&self, shape: &Shape) -> bool {
        !shape.sorts().iter().any(|sort| self.loosely_compared.contains(sort))
    }

    /// Whether it holds a list that can be written in several ways, which unification cannot
    /// compare.
    pub fn is_joined(&self, term: &Term, lists: Lists) -> bool {
        lists == Lists::Joined
            && self
                .mentions(term, |own| matches!(own, Meaning::Join | Meaning::Single | Meaning::Nil))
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

    /// Gives a new variable, like the old one, for each of these.
    pub fn renaming(&mut self, variables: &[usize]) -> Bindings {
        let mut bound = Bindings::new();
        for &variable in variables {
            bound.insert(variable, self.add_variable(self.variables[variable].clone()));
        }
        bound
    }

    pub fn renamed(&mut self, term: &Term) -> Term {
        term.instance(&self.renaming(&term.variable_set()))
    }

    /// Unifies, within the variables' ranges.
    pub fn unify(&mut self, left: &Term, right: &Term) -> Option<Bindings> {
        let mut bound = trs::unify(left, right)?;
        // A variable that now stands for others too has only the values that they all have.
        let mut narrowed = Bindings::new();
        for (&variable, value) in &bound {
            let range = self.variables[variable].range;
            let current = value.instance(&narrowed);
            if let (&Term::Variable(original), &Term::Variable(current)) = (value, &current) {
                narrowed.insert(original, self.narrowed(current, range)?);
            } else if let Some((integer, _)) = self.range(&current)
                && (integer < range.0 || integer > range.1)
            {
                return None;
            }
        }
        for value in bound.values_mut() {
            *value = value.instance(&narrowed);
        }
        for (&variable, value) in &narrowed {
            if *value != Term::Variable(variable) {
                bound.insert(variable, value.clone());
            }
        }
        Some(bound)
    }
}
