//! Decision trees: they find the arms that may match, and test each position once.
//!
//! A tree only rules arms out. Each arm that is left tests its whole pattern again, which the
//! optimiser removes where it inlines the arm. So a tree may skip any test that would make it grow:
//! it stays linear in the rule, and cannot change what the rule means.

use strew_base::sorted::{Map, Set};

use super::matched::Layer;
use crate::ir::{Arm, LeafKind, Literal, Pattern, Shape};
use crate::lower::builder::Builder;

const DEEPEST: usize = 24;
/// Up to this many arms, a tree goes on testing a lone arm, so that a miss costs no call.
const SMALL_RULE: usize = 32;
/// How many times the size of its patterns a tree may be, before its arms are split over two.
const GROWTH: usize = 6;

/// The indices of the parts that lead to a value from the root. A tree tests a parent first.
pub type Position = Vec<usize>;

pub enum Tree<'p> {
    /// These arms are tried in order.
    Try(Vec<usize>),
    Switch {
        position: Position,
        shape: &'p Shape,
        /// Each with a pattern that starts as the values do which go that way.
        branches: Vec<(&'p Pattern, Tree<'p>)>,
        otherwise: Box<Tree<'p>>,
    },
}

/// One way for an arm to match, by the tests that the tree has not made yet.
#[derive(Clone)]
struct Row<'p> {
    arm: usize,
    tests: Vec<Test<'p>>,
}

#[derive(Clone)]
struct Test<'p> {
    position: Position,
    shape: &'p Shape,
    pattern: &'p Pattern,
}

/// What a switch tells values apart by.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Start<'p> {
    Layer(Layer),
    Literal(&'p Literal),
}

struct Budget {
    /// How many more rows the tree may hold, over all its nodes.
    rows: usize,
    /// The fewest arms that are worth another test.
    fewest_arms: usize,
}

/// Trees for the `chosen` among the arms, which go one after the other. Mostly there is just one.
pub fn trees<'p>(
    b: &Builder<'p>,
    arms: &'p [Arm],
    chosen: &[usize],
    shape: &'p Shape,
) -> Vec<Tree<'p>> {
    let mut size: usize = 0;
    let mut rows: Vec<Row<'p>> = Vec::new();
    for &arm in chosen {
        let pattern = &arms[arm].pattern;
        pattern.for_each(&mut |_| size += 1);
        let mut row = Row { arm, tests: Vec::new() };
        row.add(Test { position: Position::new(), shape, pattern });
        rows.push(row);
    }
    let fewest_arms = if chosen.len() <= SMALL_RULE { 1 } else { 2 };
    match grow(b, rows, 0, &mut Budget { rows: GROWTH * size, fewest_arms }) {
        Some(tree) => vec![tree],
        None if chosen.len() == 1 => vec![Tree::Try(chosen.to_vec())],
        None => {
            let (first, second) = chosen.split_at(chosen.len() / 2);
            let mut both = trees(b, arms, first, shape);
            both.extend(trees(b, arms, second, shape));
            both
        }
    }
}

impl<'p> Row<'p> {
    /// Adds the test if a switch can make it.
    fn add(&mut self, test: Test<'p>) {
        // An arm may add to a store, so the tree keeps no `&` into one.
        let is_in_store = test.shape.pointers().iter().any(|kind| kind.is_in_store());
        if !is_in_store && alternatives(test.pattern, test.shape, &mut Vec::new()) {
            self.tests.push(test);
        }
    }
}

/// Whether each alternative of the pattern starts with something to switch on. They go in `found`.
fn alternatives<'p>(
    pattern: &'p Pattern,
    shape: &Shape,
    found: &mut Vec<(Start<'p>, &'p Pattern)>,
) -> bool {
    let pattern = pattern.unbound();
    let start = match (pattern, shape.core()) {
        (Pattern::Or { alternatives: all, .. }, _) => {
            return all.iter().all(|alternative| alternatives(alternative, shape, found));
        }
        (Pattern::Node(id, _), _) => Start::Layer(Layer::Node(*id)),
        (Pattern::Tuple(_), _) => Start::Layer(Layer::Tuple),
        (Pattern::Literal(literal), Shape::Leaf(leaf))
            if !leaf.is_opaque() && leaf.kind != LeafKind::Float =>
        {
            Start::Literal(&literal.value)
        }
        _ => return false,
    };
    found.push((start, pattern));
    true
}

/// The tree for the rows, unless it would not fit the budget.
fn grow<'p>(
    b: &Builder<'p>,
    mut rows: Vec<Row<'p>>,
    depth: usize,
    budget: &mut Budget,
) -> Option<Tree<'p>> {
    budget.rows = budget.rows.checked_sub(rows.len())?;
    let mut arms: Set<usize> = Set::new();
    let mut sure_to_be_tried: Set<usize> = Set::new();
    for row in &rows {
        arms.insert(row.arm);
        if row.tests.is_empty() {
            sure_to_be_tried.insert(row.arm);
        }
    }
    rows.retain(|row| row.tests.is_empty() || !sure_to_be_tried.contains(&row.arm));
    let is_worth_a_test = arms.len() >= budget.fewest_arms && depth < DEEPEST;
    let (Some((position, shape)), true) = (most_tested(&rows), is_worth_a_test) else {
        return Some(Tree::Try(arms.to_vec()));
    };

    let mut groups: Map<Start<'p>, (&'p Pattern, Vec<Row<'p>>)> = Map::new();
    let mut indifferent: Vec<Row<'p>> = Vec::new();
    for mut row in rows {
        let Some(index) = row.tests.iter().position(|test| test.position == position) else {
            indifferent.push(row);
            continue;
        };
        let test = row.tests.remove(index);
        let mut starts: Vec<(Start<'p>, &'p Pattern)> = Vec::new();
        alternatives(test.pattern, shape, &mut starts);
        for (start, pattern) in starts {
            let below = with_tests_below(b, row.clone(), &Test { pattern, ..test.clone() });
            groups.get_or_insert(start, (pattern, Vec::new())).1.push(below);
        }
    }

    let mut branches: Vec<(&'p Pattern, Tree<'p>)> = Vec::new();
    for (example, mut rows) in groups.into_values() {
        budget.rows = budget.rows.checked_sub(indifferent.len())?;
        rows.extend_from_slice(&indifferent);
        branches.push((example, grow(b, rows, depth + 1, budget)?));
    }
    let otherwise = Box::new(grow(b, indifferent, depth + 1, budget)?);
    Some(Tree::Switch { position, shape, branches, otherwise })
}

/// The position that most rows test, and its shape. Of several, the first.
fn most_tested<'p>(rows: &[Row<'p>]) -> Option<(Position, &'p Shape)> {
    let mut counts: Map<&Position, (usize, &'p Shape)> = Map::new();
    for row in rows {
        for test in &row.tests {
            counts.get_or_insert(&test.position, (0, test.shape)).0 += 1;
        }
    }
    let (position, (_, shape)) = counts.iter().rev().max_by_key(|(_, (count, _))| *count)?;
    Some(((*position).clone(), shape))
}

/// The row, once a switch has made `test`.
fn with_tests_below<'p>(b: &Builder<'p>, mut row: Row<'p>, test: &Test<'p>) -> Row<'p> {
    let Some(layer) = Layer::of(test.pattern) else { return row };
    for (index, pattern) in test.pattern.children().into_iter().enumerate() {
        let position = [&test.position[..], &[index]].concat();
        row.add(Test { position, shape: layer.shape_of(b, test.shape, index), pattern });
    }
    row
}
