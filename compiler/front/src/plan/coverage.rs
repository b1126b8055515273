//! Whether patterns match every value between them.
//!
//! The answer errs on one side: a pattern that is not understood is taken to match nothing.

use crate::ir::{ConstructorId, Item, LeafKind, Literal, Pattern, Program, Shape, Style};
use crate::limits;

/// The most rows looked at before the search gives up and assumes a gap.
const BUDGET: usize = 2_000_000;
const ANY: &Pattern = &Pattern::Any;

/// The patterns still to match, the next one last.
type Row<'p> = Vec<&'p Pattern>;

#[derive(Clone, Copy, PartialEq)]
enum Head {
    Constructor(ConstructorId),
    Tuple,
    Option(bool),
    Bool(bool),
    /// A list of this length or, if open, any longer one.
    List {
        length: usize,
        is_open: bool,
    },
}

/// A value that none of the patterns is sure to match, written as a pattern.
pub fn missing_case(program: &Program, patterns: &[&Pattern], shape: &Shape) -> Option<String> {
    let rows: Vec<Row<'_>> = patterns.iter().map(|&pattern| vec![pattern]).collect();
    Search { program, budget: BUDGET }.missing(rows, vec![shape])?.pop()
}

struct Search<'p> {
    program: &'p Program,
    budget: usize,
}

impl<'p> Search<'p> {
    /// One value for each shape, in the same order.
    fn missing(&mut self, rows: Vec<Row<'p>>, mut shapes: Vec<&'p Shape>) -> Option<Vec<String>> {
        if rows.iter().any(|row| row.iter().all(|pattern| matches!(strip(pattern), Pattern::Any))) {
            return None;
        }
        self.budget = self.budget.saturating_sub(rows.len() * shapes.len());
        let shape = match shapes.pop() {
            Some(shape) if !rows.is_empty() && self.budget > 0 => shape,
            rest => return Some(vec!["_".to_owned(); shapes.len() + rest.iter().len()]),
        };
        let mut split: Vec<(&Pattern, Row<'p>)> = Vec::new();
        for mut row in rows {
            let mut pending: Vec<&Pattern> = row.pop().into_iter().collect();
            while let Some(pattern) = pending.pop() {
                match strip(pattern) {
                    Pattern::Or { alternatives, .. } => pending.extend(alternatives),
                    other => split.push((other, row.clone())),
                }
            }
        }
        let is_tested = split.iter().any(|(first, _)| !matches!(first, Pattern::Any));
        let Some(heads) = self.heads(shape.core(), &split).filter(|_| is_tested) else {
            let rest = split
                .into_iter()
                .filter(|(first, _)| matches!(first, Pattern::Any))
                .map(|(_, row)| row)
                .collect();
            let mut values = limits::deeper(|| self.missing(rest, shapes))?;
            values.push("_".to_owned());
            return Some(values);
        };
        heads.into_iter().find_map(|head| {
            let parts = self.parts(head, shape.core());
            let specialise = |(first, row): &(&'p Pattern, Row<'p>)| {
                Some(
                    row.iter()
                        .copied()
                        .chain(open(first, head, parts.len())?.into_iter().rev())
                        .collect(),
                )
            };
            let rows: Vec<Row<'p>> = split.iter().filter_map(specialise).collect();
            let inner: Vec<&Shape> =
                shapes.iter().copied().chain(parts.iter().copied().rev()).collect();
            let mut values = limits::deeper(|| self.missing(rows, inner))?;
            let fields: Vec<String> = values.drain(shapes.len()..).rev().collect();
            values.push(self.show(head, fields));
            Some(values)
        })
    }

    /// Every way that a value can start, if the patterns can name them all.
    fn heads(&self, shape: &Shape, rows: &[(&Pattern, Row<'p>)]) -> Option<Vec<Head>> {
        Some(match shape {
            Shape::Sort(sort) if !self.program.sorts[*sort].has_other_variants => {
                self.program.sorts[*sort]
                    .constructors
                    .iter()
                    .copied()
                    .map(Head::Constructor)
                    .collect()
            }
            Shape::Tuple(_) => vec![Head::Tuple],
            Shape::Option(_) => vec![Head::Option(false), Head::Option(true)],
            Shape::Leaf(leaf) if leaf.kind == LeafKind::Bool => {
                vec![Head::Bool(false), Head::Bool(true)]
            }
            Shape::List(kind, _)
                if kind.length().is_some_and(|length| length <= limits::NESTING) =>
            {
                vec![Head::List { length: kind.length().unwrap_or(0), is_open: false }]
            }
            Shape::List(..) => {
                let ends = rows.iter().map(|(first, _)| match first {
                    Pattern::List(items) => {
                        let front = items.iter().take_while(|item| !item.is_many()).count();
                        (
                            front,
                            items[front..].iter().rev().take_while(|item| !item.is_many()).count(),
                        )
                    }
                    _ => (0, 0),
                });
                let (front, back) =
                    ends.fold((0, 0), |most, next| (most.0.max(next.0), most.1.max(next.1)));
                let longest = front + back + 1;
                (0..=longest)
                    .map(|length| Head::List { length, is_open: length == longest })
                    .collect()
            }
            _ => return None,
        })
    }

    fn parts(&self, head: Head, shape: &'p Shape) -> Vec<&'p Shape> {
        match head {
            Head::Constructor(id) => {
                self.program.constructors[id].fields.iter().map(|field| &field.shape).collect()
            }
            Head::Tuple | Head::Option(true) => shape.parts().iter().collect(),
            Head::Option(false) | Head::Bool(_) => Vec::new(),
            Head::List { length, .. } => vec![&shape.parts()[0]; length],
        }
    }

    fn show(&self, head: Head, fields: Vec<String>) -> String {
        let listed = fields.join(", ");
        match head {
            Head::Tuple => format!("({listed})"),
            Head::Option(true) => format!("Some({listed})"),
            Head::Option(false) => "None".to_owned(),
            Head::Bool(value) => value.to_string(),
            Head::List { is_open, .. } => {
                format!("[{listed}{}]", if is_open { ", .." } else { "" })
            }
            Head::Constructor(id) => {
                let constructor = &self.program.constructors[id];
                let shown = constructor.visible_fields().map(|(index, field)| match &field.name {
                    Some(name) => format!("{name}: {}", fields[index]),
                    None => fields[index].clone(),
                });
                let (name, shown) = (&constructor.name, shown.collect::<Vec<String>>().join(", "));
                match constructor.style {
                    _ if shown.is_empty() => name.to_string(),
                    Style::Named => format!("{name} {{ {shown} }}"),
                    Style::Tuple | Style::Unit => format!("{name}({shown})"),
                }
            }
        }
    }
}

fn strip(pattern: &Pattern) -> &Pattern {
    match pattern {
        Pattern::Bind(_, inner) => strip(inner),
        other => other,
    }
}

/// The patterns for the parts of a value that starts with `head`, if `pattern` can match one.
fn open(pattern: &Pattern, head: Head, count: usize) -> Option<Vec<&Pattern>> {
    match (pattern, head) {
        (Pattern::Any, _) => Some(vec![ANY; count]),
        (Pattern::Not(inner), _) => excludes(inner, head).then(|| vec![ANY; count]),
        (Pattern::Node(id, fields), Head::Constructor(wanted)) if *id == wanted => {
            Some(fields.iter().collect())
        }
        (Pattern::Tuple(_), Head::Tuple) => Some(pattern.children()),
        (Pattern::Option(inner), Head::Option(is_some)) if inner.is_some() == is_some => {
            Some(pattern.children())
        }
        (Pattern::Literal(literal), Head::Bool(value)) if literal.value == Literal::Bool(value) => {
            Some(Vec::new())
        }
        (Pattern::List(items), Head::List { length, .. }) => {
            let segments: Vec<&Pattern> =
                items.iter().filter(|item| item.is_many()).map(Item::inner).collect();
            let spare = length.checked_sub(items.len() - segments.len())?;
            let is_plain = match segments[..] {
                [] => spare == 0,
                [only] => matches!(strip(only), Pattern::Any),
                _ => false,
            };
            let stretch =
                |item| if Item::is_many(item) { vec![ANY; spare] } else { vec![Item::inner(item)] };
            is_plain.then(|| items.iter().flat_map(stretch).collect())
        }
        _ => None,
    }
}

/// Whether `pattern` is sure to match no value that starts with `head`.
fn excludes(pattern: &Pattern, head: Head) -> bool {
    match (pattern.unbound(), head) {
        (Pattern::Or { alternatives, .. }, _) => {
            alternatives.iter().all(|alternative| excludes(alternative, head))
        }
        (Pattern::Node(id, _), Head::Constructor(other)) => *id != other,
        (Pattern::Option(inner), Head::Option(is_some)) => inner.is_some() != is_some,
        _ => false,
    }
}
