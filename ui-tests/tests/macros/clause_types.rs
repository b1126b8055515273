//! Terms in clauses whose Rust type nothing around them shows.

use strew::{Strategy, rules};

rules! {
    #![strew(allow(unreachable))]

    #[derive(Debug, Clone, PartialEq)]
    enum Tree<T> { Nil, Leaf(T), Pair(Box<Tree<T>>, Box<Tree<T>>) }

    rule left: Tree<i64> {
        Pair(_, y) where Leaf(_) = Nil => y,
        Pair(x, _) where Nil = Nil => x,
    }
}

#[test]
fn a_constant_of_a_generic_sort_takes_the_arguments_that_the_block_fixes() {
    let pair = Tree::Pair(Box::new(Tree::Leaf(1)), Box::new(Tree::Leaf(2)));
    assert_eq!(left().apply(pair), Ok(Tree::Leaf(1)));
}
