//! Patterns, and the items of lists in them.

use super::{ConstructorId, RustLiteral, RustPattern, VariableId};

/// Pointers do not show: a pattern is about the core of its position's shape.
#[derive(Clone)]
pub enum Pattern {
    Any,
    /// The first occurrence of a variable, left to right.
    Bind(VariableId, Box<Pattern>),
    /// A later occurrence.
    Same(VariableId, Box<Pattern>),
    /// One pattern for each field, meta included.
    Node(ConstructorId, Vec<Pattern>),
    /// `binds` are the variables that all alternatives bind. With none, there is one way to match.
    Or {
        alternatives: Vec<Pattern>,
        binds: Vec<VariableId>,
    },
    Not(Box<Pattern>),
    Option(Option<Box<Pattern>>),
    Tuple(Vec<Pattern>),
    List(Vec<Item<Pattern>>),
    Literal(RustLiteral),
    /// A Rust constant.
    Constant(RustPattern),
    /// A Rust pattern on a leaf, whose holes bind by reference and are matched in turn.
    Rust(RustPattern, Vec<Pattern>),
}

#[derive(Clone)]
pub enum Item<T> {
    One(T),
    /// A segment of a pattern, or a splice in a right-hand side.
    Many(T),
}

impl<T> Item<T> {
    pub fn inner(&self) -> &T {
        let (Item::One(inner) | Item::Many(inner)) = self;
        inner
    }

    /// From the first segment or splice to the last. The items outside it have fixed places.
    pub fn between_splices(items: &[Item<T>]) -> std::ops::Range<usize> {
        let first = items.iter().position(Item::is_many).unwrap_or(items.len());
        first..items.iter().rposition(Item::is_many).map_or(first, |last| last + 1)
    }

    pub fn count_many(items: &[Item<T>]) -> usize {
        let mut count = 0;
        for item in items {
            count += usize::from(item.is_many());
        }
        count
    }

    pub fn is_many(&self) -> bool {
        matches!(self, Item::Many(_))
    }
}

impl Pattern {
    /// Matches anything, and binds it.
    pub fn variable(variable: VariableId) -> Pattern {
        Pattern::Bind(variable, Box::new(Pattern::Any))
    }

    pub fn children(&self) -> Vec<&Pattern> {
        match self {
            Pattern::Bind(_, inner)
            | Pattern::Same(_, inner)
            | Pattern::Not(inner)
            | Pattern::Option(Some(inner)) => vec![inner],
            Pattern::Node(_, items)
            | Pattern::Or { alternatives: items, .. }
            | Pattern::Tuple(items)
            | Pattern::Rust(_, items) => items.iter().collect(),
            Pattern::List(items) => items.iter().map(Item::inner).collect(),
            Pattern::Any | Pattern::Option(None) | Pattern::Literal(_) | Pattern::Constant(_) => {
                Vec::new()
            }
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Pattern> {
        match self {
            Pattern::Bind(_, inner)
            | Pattern::Same(_, inner)
            | Pattern::Not(inner)
            | Pattern::Option(Some(inner)) => vec![inner],
            Pattern::Node(_, items)
            | Pattern::Or { alternatives: items, .. }
            | Pattern::Tuple(items)
            | Pattern::Rust(_, items) => items.iter_mut().collect(),
            Pattern::List(items) => {
                items.iter_mut().map(|(Item::One(item) | Item::Many(item))| item).collect()
            }
            Pattern::Any | Pattern::Option(None) | Pattern::Literal(_) | Pattern::Constant(_) => {
                Vec::new()
            }
        }
    }

    /// Whether `test` holds of the pattern or any part of it.
    pub fn any(&self, test: &impl Fn(&Pattern) -> bool) -> bool {
        test(self) || self.children().into_iter().any(|child| child.any(test))
    }

    /// How many choices a match leaves open at most. Alternatives share theirs.
    pub fn choices(&self) -> usize {
        let inner = || self.children().into_iter().map(Pattern::choices);
        match self {
            Pattern::Not(_) => 0,
            Pattern::Or { binds, .. } if binds.is_empty() => 0,
            Pattern::Or { .. } => 1 + inner().max().unwrap_or(0),
            Pattern::List(items) => {
                items.iter().filter(|item| item.is_many()).count().saturating_sub(1)
                    + inner().sum::<usize>()
            }
            _ => inner().sum(),
        }
    }

    pub fn for_each<'a>(&'a self, visit: &mut impl FnMut(&'a Pattern)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.for_each(visit));
    }

    /// The variables that a match leaves bound.
    pub fn bound(&self) -> Vec<VariableId> {
        match self {
            Pattern::Or { binds, .. } => binds.clone(),
            Pattern::Not(_) => Vec::new(),
            Pattern::Bind(variable, inner) => {
                [*variable].into_iter().chain(inner.bound()).collect()
            }
            other => other.children().into_iter().flat_map(Pattern::bound).collect(),
        }
    }

    /// False only if no value matches both.
    pub fn may_overlap(&self, other: &Pattern) -> bool {
        match (self.unbound(), other.unbound()) {
            (Pattern::Node(a, _), Pattern::Node(b, _)) if a != b => false,
            (Pattern::Literal(a), Pattern::Literal(b)) => {
                a.value == b.value || matches!(a.value, super::Literal::Float(_))
            }
            (Pattern::Node(_, a), Pattern::Node(_, b)) | (Pattern::Tuple(a), Pattern::Tuple(b)) => {
                a.iter().zip(b).all(|(a, b)| a.may_overlap(b))
            }
            _ => true,
        }
    }

    /// `None` stands for the constructors that a mirror leaves out.
    pub fn may_start_with(&self, head: Option<ConstructorId>) -> bool {
        match self.unbound() {
            Pattern::Node(id, _) => Some(*id) == head,
            Pattern::Or { alternatives, .. } => {
                alternatives.iter().any(|alternative| alternative.may_start_with(head))
            }
            _ => true,
        }
    }

    /// The pattern under any `x @`.
    pub fn unbound(&self) -> &Pattern {
        match self {
            Pattern::Bind(_, inner) | Pattern::Same(_, inner) => inner.unbound(),
            other => other,
        }
    }
}
