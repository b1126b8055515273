//! Terms. They may be nested far deeper than the stack allows, so every recursion grows it.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use crate::sorted::{Map, Set};
use crate::{ids, stack};

ids! { SymbolId }

/// The values of some variables.
pub type Bindings = Map<usize, Term>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Variable(usize),
    Apply(Rc<Application>),
}

#[derive(Debug)]
pub struct Application {
    pub symbol: SymbolId,
    pub arguments: Vec<Term>,
}

impl PartialEq for Application {
    fn eq(&self, other: &Application) -> bool {
        std::ptr::eq(self, other)
            || self.symbol == other.symbol && stack::deeper(|| self.arguments == other.arguments)
    }
}

impl Eq for Application {}

impl Hash for Application {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.symbol.hash(state);
        for argument in &self.arguments {
            stack::deeper(|| argument.hash(state));
        }
    }
}

impl Drop for Application {
    fn drop(&mut self) {
        if !self.arguments.is_empty() {
            let arguments = std::mem::take(&mut self.arguments);
            stack::deeper(|| drop(arguments));
        }
    }
}

impl Term {
    pub fn apply(symbol: SymbolId, arguments: Vec<Term>) -> Term {
        Term::Apply(Rc::new(Application { symbol, arguments }))
    }

    pub fn symbol(&self) -> Option<SymbolId> {
        match self {
            Term::Variable(_) => None,
            Term::Apply(application) => Some(application.symbol),
        }
    }

    pub fn arguments(&self) -> &[Term] {
        match self {
            Term::Variable(_) => &[],
            Term::Apply(application) => &application.arguments,
        }
    }

    /// Every subterm, in preorder.
    pub fn subterms(&self) -> Subterms<'_> {
        Subterms { pending: vec![self] }
    }

    /// Every occurrence of a variable, from left to right.
    pub fn variables(&self) -> Variables<'_> {
        Variables(self.subterms())
    }

    pub fn variable_set(&self) -> Set<usize> {
        self.variables().collect()
    }

    /// Every subterm that is no variable, in preorder, with the argument indices that lead to it.
    pub fn positions(&self) -> Positions<'_> {
        Positions { pending: vec![(Vec::new(), self)] }
    }

    pub fn size(&self) -> usize {
        self.size_up_to(usize::MAX)
    }

    /// Its size, or `most` if that is less. Shared parts can make a term too large to count.
    pub fn size_up_to(&self, most: usize) -> usize {
        let mut parts = self.subterms();
        let mut size = 0;
        while size < most && parts.next().is_some() {
            size += 1;
        }
        size
    }

    /// Whether `part` is the term itself or stands anywhere in it.
    pub fn contains(&self, part: &Term) -> bool {
        for own in self.subterms() {
            if own == part {
                return true;
            }
        }
        false
    }

    pub fn contains_below_root(&self, part: &Term) -> bool {
        for argument in self.arguments() {
            if argument.contains(part) {
                return true;
            }
        }
        false
    }

    /// Whether no variable occurs twice.
    pub fn is_linear(&self) -> bool {
        let mut seen: Set<usize> = Set::new();
        for variable in self.variables() {
            if !seen.insert(variable) {
                return false;
            }
        }
        true
    }

    /// A number above those of its variables.
    pub fn variable_limit(&self) -> usize {
        let mut limit = 0;
        for variable in self.variables() {
            limit = limit.max(variable + 1);
        }
        limit
    }

    pub fn instance(&self, bound: &Bindings) -> Term {
        if bound.is_empty() {
            return self.clone();
        }
        self.substitute(&|variable| bound.get(&variable).cloned())
    }

    /// With each variable's number raised by `offset`.
    pub fn shifted(&self, offset: usize) -> Term {
        self.substitute(&|variable| Some(Term::Variable(variable + offset)))
    }

    /// With `value` for one variable.
    pub fn with(&self, variable: usize, value: &Term) -> Term {
        self.substitute(&|own| if own == variable { Some(value.clone()) } else { None })
    }

    /// Replaces each variable that has a value.
    pub fn substitute(&self, value: &dyn Fn(usize) -> Option<Term>) -> Term {
        match self {
            Term::Variable(variable) => value(*variable).unwrap_or(Term::Variable(*variable)),
            Term::Apply(_) => self.map_arguments(&mut |argument| argument.substitute(value)),
        }
    }

    /// The same root over converted arguments. `convert` may recurse as deep as the term is.
    pub fn map_arguments(&self, convert: &mut dyn FnMut(&Term) -> Term) -> Term {
        let Term::Apply(own) = self else { return self.clone() };
        if own.arguments.is_empty() {
            return self.clone();
        }
        let mut arguments: Vec<Term> = Vec::with_capacity(own.arguments.len());
        stack::deeper(|| {
            for argument in &own.arguments {
                arguments.push(convert(argument));
            }
        });
        // What has not changed stays shared.
        if own.arguments.iter().zip(&arguments).all(|(old, new)| old.is_identical(new)) {
            return self.clone();
        }
        Term::apply(own.symbol, arguments)
    }

    fn is_identical(&self, other: &Term) -> bool {
        match (self, other) {
            (Term::Apply(own), Term::Apply(other)) => Rc::ptr_eq(own, other),
            _ => self == other,
        }
    }

    /// The subterm that these argument indices lead to.
    pub fn at(&self, path: &[usize]) -> Option<&Term> {
        let mut term = self;
        for &index in path {
            term = term.arguments().get(index)?;
        }
        Some(term)
    }

    /// With `new` at the position.
    pub fn replaced(&self, path: &[usize], new: Term) -> Term {
        let Some((&index, rest)) = path.split_first() else { return new };
        let Some(symbol) = self.symbol() else { return new };
        let mut arguments = self.arguments().to_vec();
        arguments[index] = stack::deeper(|| arguments[index].replaced(rest, new));
        Term::apply(symbol, arguments)
    }

    /// Whether `term` is an instance of this pattern. `bound` gains the values of its variables.
    pub fn matches(&self, term: &Term, bound: &mut Bindings) -> bool {
        let own = match self {
            Term::Variable(variable) => {
                return bound.get_or_insert(*variable, term.clone()) == term;
            }
            Term::Apply(own) => own,
        };
        if term.symbol() != Some(own.symbol) {
            return false;
        }
        stack::deeper(|| {
            for (pattern, part) in own.arguments.iter().zip(term.arguments()) {
                if !pattern.matches(part, bound) {
                    return false;
                }
            }
            true
        })
    }
}

pub struct Subterms<'t> {
    pending: Vec<&'t Term>,
}

impl<'t> Iterator for Subterms<'t> {
    type Item = &'t Term;

    fn next(&mut self) -> Option<&'t Term> {
        let term = self.pending.pop()?;
        let mut arguments = term.arguments();
        while let [earlier @ .., last] = arguments {
            self.pending.push(last);
            arguments = earlier;
        }
        Some(term)
    }
}

pub struct Variables<'t>(Subterms<'t>);

impl Iterator for Variables<'_> {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        loop {
            if let Term::Variable(variable) = self.0.next()? {
                return Some(*variable);
            }
        }
    }
}

pub struct Positions<'t> {
    pending: Vec<(Vec<usize>, &'t Term)>,
}

impl<'t> Iterator for Positions<'t> {
    type Item = (Vec<usize>, &'t Term);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (path, term) = self.pending.pop()?;
            let Term::Apply(own) = term else { continue };
            for index in (0..own.arguments.len()).rev() {
                let mut below = path.clone();
                below.push(index);
                self.pending.push((below, &own.arguments[index]));
            }
            return Some((path, term));
        }
    }
}
