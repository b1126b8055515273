//! The functions for traversals: equations E8 and E9 of the paper, with `some`, congruences and
//! containers.
//!
//! A container that holds children gets a φ of its own. A tuple, a `Some` or a non-empty list is
//! then walked just as a constructor is.

use super::builder::{Attempts, Named};
use super::encoder::{Encoder, Mode};
use crate::collect::CollectVec;
use crate::ir::{
    BehindPointer, Call, ConstructorId, Duty, FunctionId, Item, ListKind, Pattern, Place, Shape,
    Template, Traversal,
};
use crate::plan::{self, NodeId, Visit, Walk};

/// The longest array whose items are walked as a tuple's are. That takes a function for each item,
/// and each function takes all the items.
const LONGEST_UNROLLED_ARRAY: usize = 8;

/// One way in which a value is made of parts.
#[derive(Clone, Copy)]
enum Layout {
    Node(ConstructorId),
    Tuple,
    Present,
    Array,
    /// A first item and the rest.
    Cons,
    /// The rest and a last item, which a `Vec` gives and takes in constant time.
    Snoc,
}

/// The walk of one layout.
struct Parts<'p> {
    node: NodeId,
    mode: Traversal,
    layout: Layout,
    whole: Attempts,
    shape: &'p Shape,
    values: Vec<Named>,
    /// The parts that are visited, by their places.
    visits: Vec<(usize, &'p Visit)>,
}

impl Layout {
    fn items<T>(self, parts: Vec<T>) -> Vec<Item<T>> {
        let is_many = |index: usize| matches!((self, index), (Layout::Cons, 1) | (Layout::Snoc, 0));
        parts
            .into_iter()
            .enumerate()
            .map(|(index, part)| if is_many(index) { Item::Many(part) } else { Item::One(part) })
            .collect_vec()
    }

    fn pattern(self, mut parts: Vec<Pattern>) -> Pattern {
        match self {
            Layout::Node(id) => Pattern::Node(id, parts),
            Layout::Tuple => Pattern::Tuple(parts),
            Layout::Present => Pattern::Option(parts.pop().map(Box::new)),
            Layout::Array | Layout::Cons | Layout::Snoc => Pattern::List(self.items(parts)),
        }
    }

    fn term(self, mut parts: Vec<Template>) -> Template {
        match self {
            Layout::Node(id) => Template::Node(id, proc_macro2::Span::call_site(), parts),
            Layout::Tuple => Template::Tuple(parts),
            Layout::Present => Template::Option(parts.pop().map(Box::new)),
            Layout::Array | Layout::Cons | Layout::Snoc => Template::List(self.items(parts)),
        }
    }
}

impl Parts<'_> {
    fn rebuilt(&self) -> Template {
        self.layout.term(self.values.iter().map(|value| value.term.clone()).collect_vec())
    }

    fn is_visited(&self, place: usize) -> bool {
        self.visits.iter().any(|(own, _)| *own == place)
    }
}

impl Encoder<'_> {
    /// Adds the rules for the walk's constructors. If there are others, says whether they succeed.
    pub(super) fn walk(&mut self, function: FunctionId, node: NodeId, walk: &Walk) -> Option<bool> {
        let sort = self.plan.nodes[node].sort;
        for (id, visits) in &walk.cases {
            let constructor = &self.program.constructors[*id];
            let shapes: Vec<Shape> =
                constructor.fields.iter().map(|field| field.shape.clone()).collect_vec();
            if constructor.has_other_fields()
                && self.mode == Mode::Pruned
                && !visits.iter().all(Visit::is_skip)
            {
                self.refuse(&format!(
                    "a traversal of `{}`, whose mirror leaves fields out,",
                    constructor.name
                ));
            }
            self.layout(
                function,
                node,
                walk.mode,
                Layout::Node(*id),
                &Shape::Sort(sort),
                shapes.iter().zip(visits).collect_vec(),
            );
        }
        let has_others = self.program.sorts[sort].has_other_variants
            || walk.cases.len() < self.program.sorts[sort].constructors.len();
        has_others.then_some(walk.others_succeed)
    }

    /// The shape in which a value is visited. The back end leaves a child in its cell.
    fn logical(&self, shape: &Shape) -> Shape {
        match shape {
            Shape::Pointer(_, inner)
                if self.mode == Mode::Pruned && matches!(**inner, Shape::Sort(_)) =>
            {
                shape.clone()
            }
            _ => match shape.core() {
                // Any other list would be made again for each of its items.
                Shape::List(kind, item) if kind.is_growable() => {
                    Shape::List(ListKind::VEC, item.clone())
                }
                other => other.clone(),
            },
        }
    }

    /// The attempt of a visit at one of the parts.
    fn visit_part(&mut self, parts: &Parts<'_>, index: usize, visit: &Visit) -> Template {
        let place = match (parts.layout, index) {
            // A pointer at the root just stands for its node.
            (Layout::Node(id), _)
                if self.program.behind_root(self.program.constructors[id].sort).is_some() =>
            {
                None
            }
            (Layout::Node(id), _) => {
                Some(Place::Part(self.program.constructors[id].visible_place(index)))
            }
            (Layout::Snoc, 1) => parts.values[0].term.as_variable().map(Place::After),
            (Layout::Snoc | Layout::Cons, _) => None,
            _ => Some(Place::Part(index)),
        };
        let mut attempt = self.visit(parts.node, parts.mode, visit, &parts.values[index]);
        if let Template::Call(call) = &mut attempt {
            call.place = place;
        }
        attempt
    }

    /// The attempt of a visit at a value.
    fn visit(&mut self, node: NodeId, mode: Traversal, visit: &Visit, value: &Named) -> Template {
        let shape = self.logical(&value.shape);
        let attempt = self.attempts(&shape).term(true, &value.term);
        if let (Visit::Child(edge), Shape::Sort(_)) = (visit, &shape) {
            return self.apply(edge, attempt);
        }
        let key = (node, mode, visit.clone(), shape.clone());
        let function = self.containers.get(&key).copied().unwrap_or_else(|| {
            let attempts = self.attempts(&shape);
            let function =
                self.function("phi_items", node, vec![attempts.shape.clone()], &attempts);
            self.containers.insert(key, function);
            self.container(function, node, mode, visit, &shape);
            function
        });
        self.call(function, vec![attempt])
    }

    fn container(
        &mut self,
        function: FunctionId,
        node: NodeId,
        mode: Traversal,
        visit: &Visit,
        shape: &Shape,
    ) {
        if let Visit::Child(edge) = visit {
            let call = Call::new(self.phi(edge.node), self.span, Vec::new());
            let constructors = self.program.constructors_of(self.plan.nodes[edge.node].sort);
            let idle = constructors
                .filter_map(|(id, _)| {
                    Some((id, plan::idle_answer(self.program, self.plan, edge.node, id)?))
                })
                .collect_vec();
            self.encoded_mut(function).behind_pointer =
                Some(BehindPointer { call: Call { slots: edge.slots.clone(), ..call }, idle });
            return;
        }
        let first = (&shape.parts()[0], visit.parts()[0]);
        let rest = Shape::List(ListKind::SEGMENT, Box::new(first.0.clone()));
        let (layout, parts): (Layout, Vec<(&Shape, &Visit)>) = match shape {
            Shape::Tuple(items) => (Layout::Tuple, items.iter().zip(visit.parts()).collect_vec()),
            Shape::Option(_) => (Layout::Present, vec![first]),
            Shape::List(kind, _) if self.mode == Mode::Pruned && kind.length().is_some() => {
                let length = kind.length().unwrap_or(0);
                if length > LONGEST_UNROLLED_ARRAY {
                    return self.long_array(function, node, mode, visit, shape);
                }
                (Layout::Array, vec![first; length])
            }
            Shape::List(kind, _)
                if kind.is_growable() && !kind.is_segment() && self.mode == Mode::Pruned =>
            {
                (Layout::Snoc, vec![(&rest, visit), first])
            }
            _ if self.mode == Mode::Literal => (Layout::Cons, vec![first, (&rest, visit)]),
            _ => return self.refuse(
                "a traversal of a map, a set, an `each` container, or an array whose length is not \
                 a literal,",
            ),
        };
        self.layout(function, node, mode, layout, shape, parts);
        if !matches!(layout, Layout::Tuple | Layout::Array) {
            let attempts = self.attempts(shape);
            let empty = self.variable(shape);
            self.rule(
                function,
                vec![attempts.pattern(true, &empty.pattern)],
                attempts.term(mode == Traversal::All, &empty.term),
            );
        }
        self.propagate_failure(function, shape);
    }

    /// Adds the rules of `function` that move an array's items to a `Vec`, walk that, and move them
    /// back.
    fn long_array(
        &mut self,
        function: FunctionId,
        node: NodeId,
        mode: Traversal,
        visit: &Visit,
        shape: &Shape,
    ) {
        let segment = Shape::List(ListKind::SEGMENT, Box::new(shape.parts()[0].clone()));
        let list = owned(&segment);
        let array_attempts = self.attempts(shape);
        let list_attempts = self.attempts(&list);

        let parameters = vec![list_attempts.shape.clone()];
        let restore = self.function("phi_array", node, parameters, &array_attempts);
        for succeeded in [true, false] {
            let items = self.variable(&list);
            let array = Template::List(vec![Item::Many(items.term)]);
            let pattern = list_attempts.pattern(succeeded, &items.pattern);
            self.rule(restore, vec![pattern], array_attempts.term(succeeded, &array));
        }

        let items = self.variable(&segment);
        let walked = self.visit(node, mode, visit, &items);
        let array = Pattern::List(vec![Item::Many(items.pattern)]);
        let result = self.call(restore, vec![walked]);
        self.rule(function, vec![array_attempts.pattern(true, &array)], result);
        self.propagate_failure(function, shape);
    }

    /// Adds the rule of `function` for one layout, and the auxiliary functions that it needs.
    fn layout(
        &mut self,
        function: FunctionId,
        node: NodeId,
        mode: Traversal,
        layout: Layout,
        shape: &Shape,
        parts: Vec<(&Shape, &Visit)>,
    ) {
        let mut visits: Vec<(usize, &Visit)> = Vec::new();
        let mut values: Vec<Named> = Vec::new();
        for (shape, visit) in parts {
            if !visit.is_skip() {
                visits.push((values.len(), visit));
            }
            values.push(self.variable(shape));
        }
        let parts =
            Parts { node, mode, layout, whole: self.attempts(shape), shape, values, visits };
        let whole = self.variable(shape);
        let keeps_original = mode == Traversal::All
            && !parts.visits.is_empty()
            && (self.mode == Mode::Literal || self.plan.nodes[node].effects.fails_late);
        let result = match mode {
            _ if parts.visits.is_empty() => parts.whole.term(mode == Traversal::All, &whole.term),
            Traversal::One | Traversal::Any => self.in_turn(&parts, 0, None),
            // Visiting at once takes a rule for each choice of constructors, which is too many past
            // two children.
            Traversal::All if self.mode == Mode::Pruned || parts.visits.len() > 2 => {
                self.in_turn(&parts, 0, keeps_original.then_some(&whole))
            }
            Traversal::All | Traversal::Some => self.at_once(&parts, &whole),
        };
        if keeps_original {
            self.encoded_mut(function).duty = Duty::Restores;
        }
        let Pattern::Bind(name, _) = whole.pattern else { unreachable!("a variable binds") };
        let pattern = Pattern::Bind(
            name,
            Box::new(
                layout
                    .pattern(parts.values.iter().map(|value| value.pattern.clone()).collect_vec()),
            ),
        );
        self.rule(function, vec![parts.whole.pattern(true, &pattern)], result);
    }

    fn auxiliary(&mut self, parts: &Parts<'_>, parameters: Vec<Shape>) -> FunctionId {
        let name = if let Layout::Node(id) = parts.layout {
            format!("phi_{}", syn::ext::IdentExt::unraw(&self.program.constructors[id].name))
        } else {
            "phi_parts".to_owned()
        };
        self.function(&name, parts.node, parameters, &parts.whole)
    }

    /// Visits the parts from the `step`th on, each once the one before has had its answer (E9).
    fn in_turn(&mut self, parts: &Parts<'_>, step: usize, original: Option<&Named>) -> Template {
        let Some(&(current, visit)) = parts.visits.get(step) else {
            return parts.whole.term(parts.mode == Traversal::All, &parts.rebuilt());
        };
        let mut shapes: Vec<Shape> = Vec::new();
        let mut arguments: Vec<Template> = Vec::new();
        let mut patterns: Vec<Pattern> = Vec::new();
        let mut values = parts.values.clone();
        values[current] = self.variable(&self.logical(&values[current].shape));
        for (place, value) in parts.values.iter().chain(original).enumerate() {
            let has_failed = self.mode == Mode::Literal
                && parts.mode == Traversal::One
                && place < current
                && parts.is_visited(place);
            if place == current || has_failed {
                let attempts = self.attempts(&self.logical(&value.shape));
                arguments.push(if has_failed {
                    attempts.term(false, &value.term)
                } else {
                    self.visit_part(parts, place, visit)
                });
                patterns.push(attempts.pattern(false, &value.pattern));
                shapes.push(attempts.shape);
            } else {
                arguments.push(value.term.clone());
                patterns.push(value.pattern.clone());
                shapes.push(owned(&value.shape));
            }
        }
        let function = self.auxiliary(parts, shapes);
        let attempts = self.attempts(&self.logical(&values[current].shape));
        let after =
            Parts { values, visits: parts.visits.clone(), whole: parts.whole.clone(), ..*parts };
        for succeeded in [true, false] {
            patterns[current] = attempts.pattern(succeeded, &after.values[current].pattern);
            let result = match original {
                _ if succeeded == (parts.mode == Traversal::All) => {
                    self.in_turn(&after, step + 1, original)
                }
                Some(original) => parts.whole.term(false, &original.term),
                None => parts.whole.term(succeeded, &after.rebuilt()),
            };
            self.rule(function, patterns.clone(), result);
        }
        self.call(function, arguments)
    }

    /// Visits all the parts, and then looks at the answers (E8).
    fn at_once(&mut self, parts: &Parts<'_>, original: &Named) -> Template {
        let is_all = parts.mode == Traversal::All;
        let mut shapes: Vec<Shape> = Vec::new();
        let mut arguments: Vec<Template> = Vec::new();
        let mut uniform: Vec<Pattern> = Vec::new();
        let mut answers: Vec<Pattern> = Vec::new();
        let mut unwrapped: Vec<Template> = Vec::new();
        for (place, value) in parts.values.iter().enumerate() {
            let Some((_, visit)) = parts.visits.iter().find(|(own, _)| *own == place) else {
                shapes.push(owned(&value.shape));
                arguments.push(value.term.clone());
                unwrapped.push(value.term.clone());
                uniform.push(value.pattern.clone());
                answers.push(value.pattern.clone());
                continue;
            };
            let shape = self.logical(&value.shape);
            let attempts = self.attempts(&shape);
            let inner = self.variable(&shape);
            arguments.push(self.visit_part(parts, place, visit));
            uniform.push(attempts.pattern(is_all, &inner.pattern));
            let binds = inner.term.as_variable().into_iter().collect_vec();
            let alternatives = vec![
                attempts.pattern(true, &inner.pattern),
                attempts.pattern(false, &inner.pattern),
            ];
            answers.push(Pattern::Or { alternatives, binds });
            unwrapped.push(inner.term.clone());
            shapes.push(attempts.shape);
        }
        if is_all {
            shapes.push(parts.shape.clone());
            arguments.push(original.term.clone());
            uniform.push(Pattern::Any);
        }
        let count = parts.values.len();
        let function = self.auxiliary(parts, shapes);
        self.rule(
            function,
            uniform,
            parts.whole.term(is_all, &parts.layout.term(unwrapped.clone())),
        );
        if is_all {
            let mut others = vec![Pattern::Any; count];
            others.push(original.pattern.clone());
            self.rule(function, others, parts.whole.term(false, &original.term));
        } else {
            self.rule(function, answers, parts.whole.term(true, &parts.layout.term(unwrapped)));
        }
        self.call(function, arguments)
    }
}

/// The shape in which a value is passed on as it is.
fn owned(shape: &Shape) -> Shape {
    match shape {
        Shape::List(kind, item) if kind.is_segment() => Shape::List(ListKind::VEC, item.clone()),
        other => other.clone(),
    }
}
