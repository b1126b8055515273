//! Plain first-order rewrite systems.

pub mod classes;
mod overlaps;

pub use overlaps::has_overlap;
pub use strew_base::terms::{Application, Bindings, SymbolId, Term, are_compatible, unify};

use strew_base::collect::CollectVec;
use strew_base::sorted::Set;
use strew_base::table::Table;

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

impl Rule {
    pub fn instance(&self, bound: &Bindings) -> Rule {
        Rule { left: self.left.instance(bound), right: self.right.instance(bound) }
    }

    /// The subterms of both sides, each in preorder.
    pub fn subterms(&self) -> Vec<&Term> {
        let mut parts: Vec<&Term> = self.left.subterms().collect_vec();
        parts.extend(self.right.subterms());
        parts
    }

    /// With its variables numbered from 0, in order.
    pub fn renumbered(&self) -> Rule {
        let mut numbers = Bindings::new();
        for side in [&self.left, &self.right] {
            for variable in side.variables() {
                numbers.get_or_insert(variable, Term::Variable(numbers.len()));
            }
        }
        self.instance(&numbers)
    }

    /// The variables of the right-hand side that the left lacks.
    pub fn unknowns(&self) -> Set<usize> {
        self.right.variable_set().without(&self.left.variable_set())
    }

    /// Whether the left-hand side is no variable, and has all those of the right.
    pub fn is_regular(&self) -> bool {
        self.left.symbol().is_some() && self.unknowns().is_empty()
    }
}
