//! The grammar behind `terms!`: a sort's constructors and its rules' patterns, as the runtime's
//! `Mould`s.

use strew_base::collect::CollectVec;
use strew_base::sorted::Map;

use crate::form::shorthand::*;
use crate::form::{Expr, Unary};
use crate::ir::{Constructor, ConstructorId, Item, Leaf, Literal, Pattern, Program, Shape, SortId};

pub struct Grammar<'p> {
    program: &'p Program,
    /// The root's first.
    sorts: Vec<SortId>,
    /// The outermost patterns of nodes, in all rules and functions.
    patterns: Vec<(SortId, &'p Pattern)>,
    /// The literals and constants that the patterns have, by the name of their leaf's type.
    constants: Map<String, Vec<&'p Pattern>>,
}

/// Whether all that is in such a node is known, and can be put together.
pub fn can_be_made(constructor: &Constructor) -> bool {
    let is_unknown = |shape: &Shape| match shape {
        Shape::List(kind, _) => kind.has_keys() || kind.is_array() && kind.length().is_none(),
        _ => false,
    };
    !constructor.has_other_fields()
        && !constructor.visible_fields().any(|(_, field)| field.shape.any(&is_unknown))
}

/// The value of a pattern that is a literal or a constant, as its leaf holds it.
pub fn constant_value(pattern: &Pattern) -> Option<Expr> {
    match pattern {
        Pattern::Literal(literal) => match literal.value {
            Literal::Text(_) => Some(runtime("From::from", vec![Expr::Literal(literal.clone())])),
            Literal::Bytes(_) => None,
            _ => Some(Expr::Literal(literal.clone())),
        },
        Pattern::Constant(path) => Some(runtime("From::from", vec![Expr::Constant(path.clone())])),
        _ => None,
    }
}

fn is_same_constant(first: &Pattern, second: &Pattern) -> bool {
    match (first, second) {
        (Pattern::Literal(first), Pattern::Literal(second)) => first.value == second.value,
        (Pattern::Constant(first), Pattern::Constant(second)) => first.text() == second.text(),
        _ => false,
    }
}

impl<'p> Grammar<'p> {
    pub fn new(program: &'p Program, root: SortId) -> Grammar<'p> {
        let mut sorts: Vec<SortId> = vec![root];
        sorts.extend(program.reachable_sorts([root]).into_iter().filter(|&sort| sort != root));
        let mut pending: Vec<&Pattern> = Vec::new();
        let of_rules = program.rules.iter().flat_map(|(_, rule)| &rule.arms);
        for arm in of_rules.chain(program.functions.iter().flat_map(|(_, function)| &function.arms))
        {
            pending.extend(arm.patterns());
        }
        let mut grammar = Grammar { program, sorts, patterns: Vec::new(), constants: Map::new() };
        while let Some(pattern) = pending.pop() {
            let Pattern::Node(id, _) = pattern else {
                pending.extend(pattern.children());
                continue;
            };
            let sort = program.constructors[*id].sort;
            grammar.patterns.push((sort, pattern));
            grammar.note_constants(pattern, &Shape::Sort(sort));
        }
        grammar
    }

    fn note_constants(&mut self, pattern: &'p Pattern, shape: &Shape) {
        if let (Some(_), Shape::Leaf(leaf)) = (constant_value(pattern), shape.core()) {
            let known = self.constants.get_or_insert(leaf.name.clone(), Vec::new());
            if !known.iter().any(|own| is_same_constant(own, pattern)) {
                known.push(pattern);
            }
        }
        for (child, shape) in
            pattern.children().into_iter().zip(self.program.shapes_below(pattern, shape))
        {
            self.note_constants(child, &shape);
        }
    }

    pub fn constants(&self, leaf: &Leaf) -> &[&'p Pattern] {
        self.constants.get(&leaf.name).map_or(&[], Vec::as_slice)
    }

    /// An array of `SortMoulds`, or else a sort that no term can be made of.
    pub fn table(&self) -> Result<Expr, SortId> {
        let smallest: Map<SortId, ConstructorId> = self.smallest_constructors();
        let mut entries: Vec<Expr> = Vec::new();
        for &sort in &self.sorts {
            let is_generic = !self.program.sorts[sort].rust.generics.params.is_empty();
            let (Some(&first), false) = (smallest.get(&sort), is_generic) else { return Err(sort) };
            let mut constructors: Vec<Expr> = vec![self.node(first, &[])];
            for (id, constructor) in self.program.constructors_of(sort) {
                if id != first && can_be_made(constructor) {
                    constructors.push(self.node(id, &[]));
                }
            }
            let mut patterns: Vec<Expr> = Vec::new();
            for (_, pattern) in self.patterns.iter().filter(|(own, _)| *own == sort) {
                patterns.push(self.pattern(pattern, &Shape::Sort(sort)));
            }
            let fields = vec![("constructors", slice(constructors)), ("patterns", slice(patterns))];
            entries.push(Expr::Record("generation::SortMoulds", fields));
        }
        Ok(Expr::Array(entries))
    }

    /// For each sort that has terms, a constructor of its shallowest ones.
    fn smallest_constructors(&self) -> Map<SortId, ConstructorId> {
        let mut smallest: Map<SortId, ConstructorId> = Map::new();
        loop {
            let mut found: Vec<(SortId, ConstructorId)> = Vec::new();
            for &sort in self.sorts.iter().filter(|sort| !smallest.contains_key(sort)) {
                let ready = self.program.constructors_of(sort).find(|(_, constructor)| {
                    can_be_made(constructor)
                        && constructor.fields.iter().all(|field| has_value(&field.shape, &smallest))
                });
                found.extend(ready.map(|(id, _)| (sort, id)));
            }
            if found.is_empty() {
                return smallest;
            }
            smallest.extend(found);
        }
    }

    fn number(&self, sort: SortId) -> usize {
        self.sorts.iter().take_while(|&&own| own != sort).count()
    }

    fn node(&self, id: ConstructorId, patterns: &[Pattern]) -> Expr {
        let constructor = &self.program.constructors[id];
        let mut fields: Vec<Expr> = Vec::new();
        for (index, field) in constructor.visible_fields() {
            fields.push(self.pattern(patterns.get(index).unwrap_or(&Pattern::Any), &field.shape));
        }
        let siblings = &self.program.sorts[constructor.sort].constructors;
        let place = siblings.iter().take_while(|&&own| own != id).count();
        runtime(
            "generation::Mould::Node",
            exprs![self.number(constructor.sort), place, slice(fields)],
        )
    }

    /// The mould of every value of the shape.
    fn any(&self, shape: &Shape) -> Expr {
        let mut parts: Vec<Expr> =
            shape.core().parts().iter().map(|part| self.any(part)).collect_vec();
        match shape.core() {
            Shape::Sort(sort) => runtime("generation::Mould::Sort", exprs![self.number(*sort)]),
            Shape::Leaf(leaf) => {
                runtime("generation::Mould::Leaf", exprs![self.constants(leaf).len()])
            }
            Shape::List(kind, _) => match kind.length() {
                Some(length) => {
                    let items =
                        Expr::Repeat(Box::new(unary(Unary::Const, parts.remove(0))), length);
                    runtime("generation::Mould::Tuple", vec![borrow(items)])
                }
                None => runtime(
                    "generation::Mould::Repeat",
                    vec![borrow(parts.remove(0)), item("usize::MAX")],
                ),
            },
            Shape::Option(_) => {
                runtime("generation::Mould::Repeat", exprs![borrow(parts.remove(0)), 1])
            }
            Shape::Tuple(_) | Shape::Pointer(..) => {
                runtime("generation::Mould::Tuple", vec![slice(parts)])
            }
        }
    }

    /// Whether the seed of a value of one shape serves for the other.
    fn is_alike(&self, first: &Shape, second: &Shape) -> bool {
        let first: &Shape = first.core();
        let second: &Shape = second.core();
        let has_same_root = match (first, second) {
            (Shape::Leaf(own), Shape::Leaf(other)) => {
                self.constants(own).len() == self.constants(other).len()
            }
            (Shape::List(own, _), Shape::List(other, _)) => own.length() == other.length(),
            (Shape::Option(_), Shape::Option(_)) => true,
            (Shape::Tuple(own), Shape::Tuple(other)) => own.len() == other.len(),
            _ => first == second,
        };
        has_same_root
            && first
                .parts()
                .iter()
                .zip(second.parts())
                .all(|(own, other)| self.is_alike(own, other))
    }

    /// What cannot be made to match is left to chance.
    fn pattern(&self, pattern: &Pattern, shape: &Shape) -> Expr {
        let parts = || -> Vec<Expr> {
            let shapes: Vec<Shape> = self.program.shapes_below(pattern, shape);
            pattern
                .children()
                .into_iter()
                .zip(&shapes)
                .map(|(child, shape)| self.pattern(child, shape))
                .collect_vec()
        };
        let single = |item: Expr| runtime("generation::Mould::Item", vec![borrow(item)]);
        match (pattern, shape.core()) {
            (Pattern::Node(id, fields), _) if can_be_made(&self.program.constructors[*id]) => {
                self.node(*id, fields)
            }
            (Pattern::Bind(variable, inner) | Pattern::Same(variable, inner), _) => {
                let inner = self.pattern(inner, shape);
                if !self.is_alike(self.program.shape_of(*variable), shape) {
                    return inner;
                }
                runtime("generation::Mould::Variable", exprs![variable.index(), borrow(inner)])
            }
            (Pattern::Or { .. }, _) => runtime("generation::Mould::Either", vec![slice(parts())]),
            (Pattern::Tuple(_), Shape::Tuple(_)) => {
                runtime("generation::Mould::Tuple", vec![slice(parts())])
            }
            (Pattern::Option(_), Shape::Option(_)) => runtime(
                "generation::Mould::Join",
                vec![slice(parts().into_iter().map(single).collect_vec())],
            ),
            (Pattern::List(items), Shape::List(kind, _)) if kind.is_growable() => {
                let mut lists: Vec<Expr> = Vec::new();
                for (item, part) in items.iter().zip(parts()) {
                    lists.push(if let Item::One(_) = item { single(part) } else { part });
                }
                runtime("generation::Mould::Join", vec![slice(lists)])
            }
            (_, Shape::Leaf(leaf)) => {
                match self.constants(leaf).iter().position(|own| is_same_constant(own, pattern)) {
                    Some(place) => runtime("generation::Mould::Constant", exprs![place]),
                    None => self.any(shape),
                }
            }
            _ => self.any(shape),
        }
    }
}

/// Whether the shape has a value in which all terms are of the `known` sorts.
fn has_value(shape: &Shape, known: &Map<SortId, ConstructorId>) -> bool {
    match shape {
        Shape::Sort(sort) => known.contains_key(sort),
        // These may be empty.
        Shape::Option(_) => true,
        Shape::List(kind, _) if !kind.is_array() => true,
        other => other.parts().iter().all(|part| has_value(part, known)),
    }
}
