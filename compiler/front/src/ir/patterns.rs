//! Patterns, and the items of lists in them.

use strew_base::collect::CollectVec;

use super::{ConstructorId, RustLiteral, RustPattern, Shape, VariableId};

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

    /// The shape of each of the items, in a list of `item`s.
    pub fn shapes(items: &[Item<T>], item: &Shape) -> Vec<Shape> {
        let mut shapes: Vec<Shape> = Vec::new();
        for own in items {
            shapes.push(if own.is_many() { item.segment() } else { item.clone() });
        }
        shapes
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
            | Pattern::Rust(_, items) => items.iter().collect_vec(),
            Pattern::List(items) => items.iter().map(Item::inner).collect_vec(),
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
            | Pattern::Rust(_, items) => items.iter_mut().collect_vec(),
            Pattern::List(items) => {
                items.iter_mut().map(|(Item::One(item) | Item::Many(item))| item).collect_vec()
            }
            Pattern::Any | Pattern::Option(None) | Pattern::Literal(_) | Pattern::Constant(_) => {
                Vec::new()
            }
        }
    }

    /// Whether `test` holds of the pattern or any part of it.
    pub fn any(&self, test: &dyn Fn(&Pattern) -> bool) -> bool {
        if test(self) {
            return true;
        }
        for child in self.children() {
            if child.any(test) {
                return true;
            }
        }
        false
    }

    /// How many choices a match leaves open at most. Alternatives share theirs.
    pub fn choices(&self) -> usize {
        let mut most = 0;
        let mut total = 0;
        for child in self.children() {
            let choices = child.choices();
            most = most.max(choices);
            total += choices;
        }
        match self {
            Pattern::Not(_) => 0,
            Pattern::Or { binds, .. } if binds.is_empty() => 0,
            Pattern::Or { .. } => 1 + most,
            Pattern::List(items) => Item::count_many(items).saturating_sub(1) + total,
            _ => total,
        }
    }

    pub fn for_each<'a>(&'a self, visit: &mut dyn FnMut(&'a Pattern)) {
        visit(self);
        for child in self.children() {
            child.for_each(visit);
        }
    }

    /// The variables that a match leaves bound.
    pub fn bound(&self) -> Vec<VariableId> {
        let mut bound: Vec<VariableId> = match self {
            Pattern::Or { binds, .. } => return binds.clone(),
            Pattern::Not(_) => return Vec::new(),
            Pattern::Bind(variable, _) => vec![*variable],
            _ => Vec::new(),
        };
        for child in self.children() {
            bound.append(&mut child.bound());
        }
        bound
    }

    /// False only if no value matches both.
    ///
    /// The algebra of `strew_base::terms` is finer, but needs both patterns made into terms. This
    /// is asked of every pair of arms, and mostly answers at their roots.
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
