//! Whether patterns match every value between them.
//!
//! The answer errs on one side: a pattern that is not understood is taken to match nothing.

use strew_base::collect::CollectVec;
use strew_base::terms::{self, Answer, Bindings, Mode, Space, Splitting, SymbolId, Term};

use crate::ir::{ConstructorId, Item, LeafKind, Literal, Pattern, Program, Shape, Style, Table};
use crate::limits;

/// Stops at the first gap. Past its steps, it gives up and assumes one.
const FIRST_GAP: Mode =
    Mode { splitting: Splitting::Leftmost, most_pieces: 0, most_steps: 2_000_000 };

/// How a value starts.
#[derive(Clone, Copy)]
enum Start {
    Constructor(ConstructorId),
    Tuple,
    Option(bool),
    Bool(bool),
    /// A list of just this length.
    List(usize),
    /// A list with these ends, and at least one item between them. Its parts show just one.
    LongerList(Ends),
    /// Any value of a type whose values patterns cannot all name. Only `_` surely matches it.
    Unnamed,
}

/// How many items are looked at, from each end of a list.
#[derive(Clone, Copy, Default)]
struct Ends {
    front: usize,
    back: usize,
}

/// The values of the program's shapes, as terms.
struct Values<'p> {
    program: &'p Program,
    patterns: &'p [&'p Pattern],
    starts: Table<SymbolId, Start>,
    /// The shape of each variable.
    shapes: Vec<&'p Shape>,
}

/// A value that none of the patterns is sure to match, written as a pattern.
pub fn missing_case(program: &Program, patterns: &[&Pattern], shape: &Shape) -> Option<String> {
    let mut values = Values { program, patterns, starts: Table::default(), shapes: vec![shape] };
    let gap = terms::subtract(&mut values, &Term::Variable(0), patterns, FIRST_GAP).pieces.pop()?;
    Some(values.show(&gap))
}

impl<'p> Space for Values<'p> {
    type Pattern = &'p Pattern;

    fn relate(&self, &pattern: &&'p Pattern, term: &Term) -> Answer<&'p Pattern> {
        let pattern = without_bindings(pattern);
        let node = match (pattern, term) {
            (Pattern::Any, _) => return Answer::All(Bindings::new()),
            (_, Term::Variable(variable)) => return Answer::Depends(*variable, pattern),
            (_, Term::Apply(node)) => node,
        };
        if let Pattern::Or { alternatives, .. } = pattern {
            return limits::deeper(|| self.relate_any(alternatives, term));
        }
        let Some(parts) = open(pattern, self.starts[node.symbol]) else { return Answer::None };
        let mut answer = Answer::All(Bindings::new());
        for (place, part) in parts {
            match limits::deeper(|| self.relate(&part, &node.arguments[place])) {
                Answer::None => return Answer::None,
                own if matches!(answer, Answer::All(_)) => answer = own,
                _ => {}
            }
        }
        answer
    }

    fn split(&mut self, variable: usize, cuts: &[&'p Pattern]) -> Option<Vec<Term>> {
        let shape = self.shapes[variable].core();
        let mut values: Vec<Term> = Vec::new();
        for start in self.starts_of(shape, cuts) {
            let first = self.shapes.len();
            match start {
                Start::Constructor(id) => {
                    for field in &self.program.constructors[id].fields {
                        self.shapes.push(&field.shape);
                    }
                }
                Start::Tuple | Start::Option(true) => self.shapes.extend(shape.parts()),
                Start::List(length) => self.shapes.resize(first + length, &shape.parts()[0]),
                Start::LongerList(ends) => {
                    self.shapes.resize(first + ends.length(), &shape.parts()[0])
                }
                Start::Option(false) | Start::Bool(_) | Start::Unnamed => {}
            }
            let parts = (first..self.shapes.len()).map(Term::Variable).collect_vec();
            values.push(Term::apply(self.starts.push(start), parts));
        }
        Some(values)
    }

    fn cost(&self, piece: &Term, patterns: usize) -> usize {
        if patterns == 0 { 0 } else { patterns * piece.variables().count() }
    }
}

impl<'p> Values<'p> {
    fn relate_any(&self, alternatives: &'p [Pattern], term: &Term) -> Answer<&'p Pattern> {
        let mut answer = Answer::None;
        for alternative in alternatives {
            match self.relate(&alternative, term) {
                all @ Answer::All(_) => return all,
                own if matches!(answer, Answer::None) => answer = own,
                _ => {}
            }
        }
        answer
    }

    /// Every way that a value of the shape can start.
    fn starts_of(&self, shape: &Shape, cuts: &[&Pattern]) -> Vec<Start> {
        match shape {
            Shape::Sort(sort) if !self.program.sorts[*sort].has_other_variants => {
                let constructors = &self.program.sorts[*sort].constructors;
                constructors.iter().map(|&id| Start::Constructor(id)).collect_vec()
            }
            Shape::Tuple(_) => vec![Start::Tuple],
            Shape::Option(_) => vec![Start::Option(false), Start::Option(true)],
            Shape::Leaf(leaf) if leaf.kind == LeafKind::Bool => {
                vec![Start::Bool(false), Start::Bool(true)]
            }
            Shape::List(kind, _) => match kind.length() {
                Some(length) if length <= limits::NESTING => {
                    vec![Start::List(length)]
                }
                _ => {
                    let ends = self.ends(cuts);
                    let mut starts: Vec<Start> = (0..ends.length()).map(Start::List).collect_vec();
                    starts.push(Start::LongerList(ends));
                    starts
                }
            },
            _ => vec![Start::Unnamed],
        }
    }

    /// The most that the patterns look at, of the list that is being split.
    fn ends(&self, cuts: &[&Pattern]) -> Ends {
        let mut most = Ends::default();
        let mut include = |pattern: &Pattern| {
            if let Pattern::List(items) = pattern {
                let own = Ends::of(items);
                most.front = most.front.max(own.front);
                most.back = most.back.max(own.back);
            }
        };
        for cut in cuts {
            include(cut);
        }
        // A pattern gives one cut, so those of its other alternatives have to be looked for.
        let mut pending = self.patterns.to_vec();
        while let Some(pattern) = pending.pop() {
            match pattern {
                Pattern::Or { .. } => pattern.for_each(&mut include),
                other => pending.append(&mut other.children()),
            }
        }
        most
    }

    fn show(&self, term: &Term) -> String {
        let Some(symbol) = term.symbol() else { return "_".to_owned() };
        let mut parts: Vec<String> = Vec::new();
        for argument in term.arguments() {
            parts.push(limits::deeper(|| self.show(argument)));
        }
        match self.starts[symbol] {
            Start::Unnamed => "_".to_owned(),
            Start::Tuple => format!("({})", parts.join(", ")),
            Start::Option(true) => format!("Some({})", parts[0]),
            Start::Option(false) => "None".to_owned(),
            Start::Bool(value) => value.to_string(),
            Start::List(_) => format!("[{}]", parts.join(", ")),
            Start::LongerList(_) => format!("[{}, ..]", parts.join(", ")),
            Start::Constructor(id) => {
                let constructor = &self.program.constructors[id];
                let mut fields: Vec<String> = Vec::new();
                for (index, field) in constructor.visible_fields() {
                    fields.push(match &field.name {
                        Some(name) => format!("{name}: {}", parts[index]),
                        None => parts[index].clone(),
                    });
                }
                let name = &constructor.name;
                match constructor.style {
                    _ if fields.is_empty() => name.to_string(),
                    Style::Named => format!("{name} {{ {} }}", fields.join(", ")),
                    Style::Tuple | Style::Unit => format!("{name}({})", fields.join(", ")),
                }
            }
        }
    }
}

/// Unlike [`Pattern::unbound`], this keeps a repeated variable, which asks for an equality.
fn without_bindings(mut pattern: &Pattern) -> &Pattern {
    while let Pattern::Bind(_, inner) = pattern {
        pattern = inner;
    }
    pattern
}

impl Ends {
    fn of(items: &[Item<Pattern>]) -> Ends {
        let between = Item::between_splices(items);
        Ends { front: between.start, back: items.len() - between.end }
    }

    /// That of the shortest list which has an item between its ends.
    fn length(self) -> usize {
        self.front + 1 + self.back
    }
}

/// The patterns for the parts of a value with this start, by place, if `pattern` can match one.
fn open(pattern: &Pattern, start: Start) -> Option<Vec<(usize, &Pattern)>> {
    let is_match = match (pattern, start) {
        (Pattern::Not(inner), _) => return excludes(inner, start).then(Vec::new),
        (Pattern::List(items), _) => return open_list(items, start),
        (Pattern::Node(id, _), Start::Constructor(wanted)) => *id == wanted,
        (Pattern::Tuple(_), Start::Tuple) => true,
        (Pattern::Option(inner), Start::Option(is_some)) => inner.is_some() == is_some,
        (Pattern::Literal(literal), Start::Bool(value)) => literal.value == Literal::Bool(value),
        _ => false,
    };
    is_match.then(|| pattern.children().into_iter().enumerate().collect_vec())
}

fn open_list(items: &[Item<Pattern>], start: Start) -> Option<Vec<(usize, &Pattern)>> {
    let Ends { front, back } = Ends::of(items);
    let has_rest = match &items[front..items.len() - back] {
        [] => false,
        [segment] if matches!(without_bindings(segment.inner()), Pattern::Any) => true,
        _ => return None,
    };
    let length = match start {
        Start::List(length) if length == front + back || has_rest && length > front + back => {
            length
        }
        Start::LongerList(ends) if has_rest && front <= ends.front && back <= ends.back => {
            ends.length()
        }
        _ => return None,
    };
    let mut parts: Vec<(usize, &Pattern)> = Vec::new();
    for (place, item) in items[..front].iter().enumerate() {
        parts.push((place, item.inner()));
    }
    for (place, item) in items[items.len() - back..].iter().enumerate() {
        parts.push((length - back + place, item.inner()));
    }
    Some(parts)
}

/// Whether `pattern` is sure to match no value with this start.
fn excludes(pattern: &Pattern, start: Start) -> bool {
    match (pattern.unbound(), start) {
        (Pattern::Or { alternatives, .. }, _) => {
            alternatives.iter().all(|alternative| excludes(alternative, start))
        }
        (Pattern::Node(id, _), Start::Constructor(other)) => *id != other,
        (Pattern::Option(inner), Start::Option(is_some)) => inner.is_some() != is_some,
        _ => false,
    }
}
