use std::cell::RefCell;
use std::collections::*;
use std::rc::Rc;

use smallvec::SmallVec;
use thin_vec::ThinVec as Thin;

use crate::*;

const PAIR: usize = 2;
type Table<V, K = String> = BTreeMap<K, V>;

binary! { pub enum Binary: Box<Expr> { Add => Sum, Mul => Product, } }

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Signed = 1,
    Unsigned = 2,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Num(u32),
    Paren(P<Self>),
    Binary(Binary),
    Tuple(Thin<Expr>),
    Call(SmallVec<[Box<Expr>; 2]>),
    Record(Table<Expr>),
    Range(Box<[Expr; PAIR]>),
    Array(Rc<[Expr]>),
    Queue(VecDeque<Expr>),
    Scope(Option<Scope>),
    ByPlace(BTreeMap<base::spans::Span, Expr>),
    Sealed(Sealed),
    Shared((Box<Expr>, Option<Rc<RefCell<Expr>>>)),
}
