//! Plain first-order rewrite systems.

pub mod classes;
mod normalise;
mod unify;

use std::rc::Rc;

pub use unify::{Overlap, overlaps, unify};

use strew_base::ids;
use strew_base::stack;
use strew_base::table::Table;

ids! { SymbolId }

#[derive(Default)]
pub struct System {
    /// Lines for the top of a written file.
    pub comments: Vec<String>,
    pub symbols: Table<SymbolId, Symbol>,
    /// The name of each variable. All rules draw on the same ones.
    pub variables: Vec<String>,
    pub rules: Vec<Rule>,
    /// Whether the rules are known to be left-linear and not to overlap.
    pub is_orthogonal: bool,
}

pub struct Symbol {
    pub name: String,
    pub arity: usize,
}

/// The right-hand side may have variables of its own, as in some of the competitions' problems.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rule {
    pub left: Term,
    pub right: Term,
}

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

impl std::hash::Hash for Application {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.symbol.hash(state);
        self.arguments.iter().for_each(|argument| stack::deeper(|| argument.hash(state)));
    }
}

impl Rule {
    /// With its variables numbered from 0, in order.
    pub fn renumbered(&self) -> Rule {
        let mut numbers = Bindings::new();
        for variable in self.left.variables().chain(self.right.variables()) {
            let next = Term::Variable(numbers.len());
            numbers.entry(variable).or_insert(next);
        }
        Rule { left: self.left.instance(&numbers), right: self.right.instance(&numbers) }
    }

    /// Whether the left-hand side is no variable, and has all those of the right.
    pub fn is_regular(&self) -> bool {
        let known: std::collections::BTreeSet<usize> = self.left.variables().collect();
        self.left.symbol().is_some()
            && self.right.variables().all(|variable| known.contains(&variable))
    }
}

impl Drop for Application {
    fn drop(&mut self) {
        let arguments = std::mem::take(&mut self.arguments);
        stack::deeper(|| drop(arguments));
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
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let mut pending: Vec<&Term> = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|term| pending.extend(term.arguments().iter().rev()))
        })
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.subterms().filter_map(|term| match term {
            Term::Variable(variable) => Some(*variable),
            Term::Apply(_) => None,
        })
    }

    pub fn size(&self) -> usize {
        self.subterms().count()
    }

    pub fn is_linear(&self) -> bool {
        let mut seen: std::collections::BTreeSet<usize> = std::collections::BTreeSet::new();
        self.variables().all(|variable| seen.insert(variable))
    }

    pub fn instance(&self, bound: &Bindings) -> Term {
        self.substitute(&|variable| bound.get(&variable).cloned())
    }

    /// With each variable's number raised by `offset`.
    pub fn shifted(&self, offset: usize) -> Term {
        self.substitute(&|variable| Some(Term::Variable(variable + offset)))
    }

    /// A number above those of its variables.
    pub fn variable_limit(&self) -> usize {
        self.variables().max().map_or(0, |most| most + 1)
    }

    /// Every subterm that is no variable, in preorder, with the argument indices that lead to it.
    pub fn positions(&self) -> impl Iterator<Item = (Vec<usize>, &Term)> {
        let mut pending: Vec<(Vec<usize>, &Term)> = vec![(Vec::new(), self)];
        let all = std::iter::from_fn(move || {
            pending.pop().inspect(|(path, term)| {
                pending.extend(
                    term.arguments()
                        .iter()
                        .enumerate()
                        .rev()
                        .map(|(index, argument)| ([&path[..], &[index]].concat(), argument)),
                )
            })
        });
        all.filter(|(_, term)| term.symbol().is_some())
    }

    /// With `new` at the position.
    pub fn replaced(&self, path: &[usize], new: Term) -> Term {
        let (Some((&index, rest)), Some(symbol)) = (path.split_first(), self.symbol()) else {
            return new;
        };
        let mut arguments = self.arguments().to_vec();
        arguments[index] = stack::deeper(|| arguments[index].replaced(rest, new));
        Term::apply(symbol, arguments)
    }

    /// Replaces each variable that has a value.
    pub fn substitute(&self, value: &impl Fn(usize) -> Option<Term>) -> Term {
        match self {
            Term::Variable(variable) => value(*variable).unwrap_or_else(|| self.clone()),
            Term::Apply(application) => {
                let arguments = application.arguments.iter().map(|term| term.substitute(value));
                Term::apply(application.symbol, stack::deeper(|| arguments.collect()))
            }
        }
    }

    /// Whether `term` is an instance of this pattern. `bound` gains the values of its variables.
    pub fn matches(&self, term: &Term, bound: &mut Bindings) -> bool {
        match self {
            Term::Variable(variable) => bound.entry(*variable).or_insert(term.clone()) == term,
            Term::Apply(_) => {
                let mut pairs = self.arguments().iter().zip(term.arguments());
                self.symbol() == term.symbol()
                    && stack::deeper(|| pairs.all(|(pattern, term)| pattern.matches(term, bound)))
            }
        }
    }
}

pub type Bindings = std::collections::BTreeMap<usize, Term>;
