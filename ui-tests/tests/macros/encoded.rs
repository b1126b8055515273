//! What the differential test does not reach of the `trs` back end.

use strew::{Stop, Strategy, Trace, rules};

use crate::support::on_small_stack;

const DEPTH: usize = 300_000;

rules! {
    #![strew(backend = "trs")]

    pub enum Tree { Leaf(u8), Neg(Box<Tree>), Pair(Box<Tree>, Box<Tree>) }

    rule bump { Leaf(n) => Leaf(n + 1) }
    strategy bump_all: Tree { bottomup(try(bump)) }
    strategy bump_and_back_out: Tree { (bump_all; Leaf(_)) <+ id }
}

/// `Pair(Leaf, Pair(spine, Pair(Leaf, spine)))`, so that deep values wait on both sides of a leaf.
fn tree() -> Tree {
    let spine = || (0..DEPTH).fold(Tree::Leaf(0), |inner, _| Tree::Neg(inner.into()));
    [Tree::Leaf(0), spine(), Tree::Leaf(0)]
        .into_iter()
        .fold(spine(), |right, left| Tree::Pair(left.into(), right.into()))
}

fn into_leaves(tree: Tree) -> Vec<u8> {
    let (mut pending, mut leaves) = (vec![tree], Vec::new());
    while let Some(tree) = pending.pop() {
        match tree {
            Tree::Leaf(n) => leaves.push(n),
            Tree::Neg(inner) => pending.push(*inner),
            Tree::Pair(left, right) => pending.extend([*right, *left]),
        }
    }
    leaves
}

#[test]
fn a_deep_term_is_rewritten_or_restored() {
    on_small_stack(|| {
        assert_eq!(bump_all().apply(tree()).ok().map(into_leaves), Some(vec![1; 4]));
        assert_eq!(bump_and_back_out().apply(tree()).ok().map(into_leaves), Some(vec![0; 4]));
    });
}

#[test]
fn a_deep_term_survives_running_out_of_fuel() {
    on_small_stack(|| {
        let mut tree = tree();
        let end = bump_all().fuel(2).apply_mut(&mut tree);
        assert_eq!(into_leaves(tree).len(), 4);
        assert!(matches!(end, Err(Stop::OutOfFuel(_))));
    });
}

#[test]
fn generic_sorts_have_functions_and_encodings() {
    #[derive(strew::Sort, Debug, PartialEq)]
    enum List<T> {
        Nil,
        Cons(T, Box<List<T>>),
        Skip(Box<List<T>>),
    }
    rules! {
        use List;
        #[backend(trs)] strategy clean: List { innermost({ Skip(rest) => rest }) }
        fn length(List<char>) -> usize { Nil => 0, Cons(_, rest) => 1 + length(rest), Skip(rest) => length(rest) }
    }
    let single = || List::Cons('a', List::Nil.into());
    assert_eq!(clean().apply(List::Skip(single().into())), Ok(single()));
    assert_eq!(length(List::Skip(single().into())), 1);
}

#[test]
fn a_long_array_is_walked_as_on_the_direct_back_end() {
    rules! {
        ruleset Tables;
        #[derive(Debug, Clone, PartialEq)]
        enum Table { Cell(u8), Row(Box<[Table; 300]>), Grid(Box<[[Option<Box<Table>>; 9]; 9]>) }
        pub rule lower { Cell(n) if n > 0 => Cell(n - 1) }
        pub strategy walks: Table { all(lower) <+ (one(lower); some(lower)) <+ bottomup(try(lower)) }
        #[backend(trs)] strategy encoded: Table { walks }
    }
    fn row(cell: impl Fn(usize) -> u8) -> Table {
        Table::Row(Box::new(std::array::from_fn(|place| Table::Cell(cell(place)))))
    }
    let grid = |item: &Table| {
        let line = |_| std::array::from_fn(|place| (place == 4).then(|| Box::new(item.clone())));
        Table::Grid(Box::new(std::array::from_fn(line)))
    };
    let last_is = |last: u8, others: u8| row(|place| if place == 299 { last } else { others });
    for (input, expected) in [
        (last_is(5, 1), last_is(4, 0)),
        // `all` fails at the last item, and must undo what it did to the others.
        (last_is(0, 2), row(|place| u8::from(place % 299 != 0))),
        (grid(&Table::Cell(3)), grid(&Table::Cell(2))),
        (grid(&last_is(1, 0)), grid(&last_is(0, 0))),
    ] {
        let mut traces = [Trace::new(), Trace::new()];
        assert_eq!(encoded().apply(input.clone()).as_ref(), Ok(&expected));
        assert_eq!(encoded().observe(&mut traces[0]).apply(input.clone()).as_ref(), Ok(&expected));
        assert_eq!(walks().observe(&mut traces[1]).apply(input), Ok(expected));
        let [found, wanted] = traces.map(|trace| {
            let steps = trace.steps().map(|step| (step.position().to_vec(), step.is_abandoned()));
            steps.collect::<Vec<_>>()
        });
        assert_eq!(found, wanted);
    }
}
