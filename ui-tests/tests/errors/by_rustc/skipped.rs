#![deny(deprecated)]

use std::collections::{BTreeMap, VecDeque};

type Members = BTreeMap<String, Vec<(u8, Value)>>;
type Child = std::rc::Rc<Value>;
type Bytes = VecDeque<(u8, String)>;

strew::rules! {
    pub enum Value { Object(Members), Pair((Box<Value>, Child)), Blob(Bytes), Meant(#[strew(leaf)] Child) }
    pub strategy walk: Value { topdown(id) }
}

mod ast {
    #[derive(strew::Sort)]
    pub enum Expr { Match(Vec<Case>), Block(Block), Sealed(Sealed) }
    #[derive(strew::Sort)]
    pub struct Case(pub Expr);
    #[derive(strew::Sort)]
    pub struct Block { pub(crate) cases: Option<Box<Case>> }
    /// No block outside this module could enter the field.
    #[derive(strew::Sort)]
    pub struct Sealed { _inner: Vec<Case> }
}

strew::rules! {
    use ast::Expr;
    use ast::Block;
    use ast::Sealed;
    pub query count(Expr) -> u8 { Match(_) => 1 }
}

strew::rules! {
    use ast::Expr;
    #[allow(skipped)]
    pub strategy shallow: Expr { topdown(id) }
}

strew::rules! {
    pub enum List<T> { Nil, Cons(T, Box<List<T>>) }
    pub enum Rose { Rose(Box<List<Rose>>) }
    pub fn tail<T>(List<T>) -> List<T> { Nil => Nil, Cons(_, rest) => rest }
    pub strategy roses: Rose { topdown(id) }
}

fn main() {}
