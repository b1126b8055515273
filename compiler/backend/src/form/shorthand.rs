//! Short ways to make expressions and binders.

use proc_macro2::Span;
use strew_base::collect::CollectVec;

use super::code::{Binary, Binder, Block, Case, Closure, Expr, Member, PlaceOperation, Unary};
use super::keys::Key;
use super::locals::{Label, Local};
use crate::ir::{ConstructorId, ListKind, PointerKind, SortId};
use crate::storage::{ListOperation, Operation, PointerOperation};

/// A `Vec<Expr>` of anything that can be an expression.
macro_rules! exprs {
    ($($item:expr),* $(,)?) => { vec![$($crate::form::Expr::from($item)),*] };
}
pub(crate) use exprs;

pub const UNIT: Expr = Expr::Tuple(Vec::new());
pub const NONE: Expr = item("None");
pub const FAILED: Expr = item("Step::FAILED");
pub const UNCHANGED: Expr = item("Step::UNCHANGED");
pub const CHANGED: Expr = item("Step::CHANGED");
pub const STOPPED: Expr = item("Step::STOPPED");

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Expr {
        expr.clone()
    }
}

impl From<Local> for Expr {
    fn from(local: Local) -> Expr {
        Expr::Local(local)
    }
}

impl From<Key> for Expr {
    fn from(key: Key) -> Expr {
        Expr::Function(key)
    }
}

impl From<usize> for Expr {
    fn from(number: usize) -> Expr {
        Expr::Number(number)
    }
}

impl From<bool> for Expr {
    fn from(value: bool) -> Expr {
        Expr::Bool(value)
    }
}

impl From<&str> for Expr {
    fn from(text: &str) -> Expr {
        Expr::Text(text.to_owned())
    }
}

/// A block that is only a value is that value.
impl From<Block> for Expr {
    fn from(block: Block) -> Expr {
        match block.value {
            Some(value) if block.statements.is_empty() => *value,
            _ => Expr::Block(None, block),
        }
    }
}

impl From<Expr> for Block {
    fn from(value: Expr) -> Block {
        match value {
            Expr::Block(None, block) => block,
            _ => Block { statements: Vec::new(), value: Some(Box::new(value)) },
        }
    }
}

impl From<Local> for Binder {
    fn from(local: Local) -> Binder {
        Binder::Local(local)
    }
}

/// A constant or function of the runtime.
pub const fn item(path: &'static str) -> Expr {
    Expr::Runtime(path, Vec::new())
}

pub fn call(callee: impl Into<Expr>, arguments: Vec<Expr>) -> Expr {
    Expr::Call(Box::new(callee.into()), arguments)
}

/// A call of a function of the runtime.
pub fn runtime(path: &'static str, arguments: Vec<Expr>) -> Expr {
    call(item(path), arguments)
}

pub fn method(receiver: impl Into<Expr>, name: &'static str, mut arguments: Vec<Expr>) -> Expr {
    arguments.insert(0, receiver.into());
    Expr::Method(name, arguments)
}

/// A call of a method that takes only its receiver.
pub fn ask(receiver: impl Into<Expr>, name: &'static str) -> Expr {
    Expr::Method(name, vec![receiver.into()])
}

/// A call of a method of the run's context.
pub fn context(name: &'static str, arguments: Vec<Expr>) -> Expr {
    method(Local::CX, name, arguments)
}

/// The receiver through which rustc picks a method by what the type of `value`, a `&`, can do.
pub fn probe(value: impl Into<Expr>) -> Expr {
    borrow(runtime("Probe", vec![value.into()]))
}

/// Stands where an earlier match has shown that the run cannot come.
pub fn mismatch() -> Expr {
    runtime("mismatch", Vec::new())
}

pub fn some(value: impl Into<Expr>) -> Expr {
    runtime("Some", vec![value.into()])
}

pub fn ok(value: impl Into<Expr>) -> Expr {
    runtime("Ok", vec![value.into()])
}

pub fn on_place(operation: PlaceOperation, sort: SortId, arguments: Vec<Expr>) -> Expr {
    Expr::Place(operation, sort, arguments)
}

/// A `&` to the term in a place.
pub fn read(sort: SortId, place: impl Into<Expr>) -> Expr {
    Expr::Place(PlaceOperation::Read, sort, vec![place.into()])
}

/// A `&mut` to the term in a place.
pub fn write(sort: SortId, place: Local) -> Expr {
    Expr::Place(PlaceOperation::Write, sort, exprs![place, Local::STACK])
}

pub fn on_pointer(kind: PointerKind, operation: PointerOperation, arguments: Vec<Expr>) -> Expr {
    Expr::Storage(Operation::Pointer(kind, operation), arguments)
}

pub fn on_list(kind: ListKind, operation: ListOperation, arguments: Vec<Expr>) -> Expr {
    Expr::Storage(Operation::List(kind, operation), arguments)
}

pub fn unary(operator: Unary, operand: impl Into<Expr>) -> Expr {
    Expr::Unary(operator, Box::new(operand.into()))
}

pub fn borrow(value: impl Into<Expr>) -> Expr {
    unary(Unary::Borrow, value)
}

pub fn borrow_mutably(value: impl Into<Expr>) -> Expr {
    unary(Unary::BorrowMutably, value)
}

pub fn deref(reference: impl Into<Expr>) -> Expr {
    match reference.into() {
        Expr::Unary(Unary::Borrow | Unary::BorrowMutably, value) => *value,
        other => unary(Unary::Deref, other),
    }
}

/// A `&` to what a reference or a `Held` has.
pub fn reborrow(reference: impl Into<Expr>) -> Expr {
    borrow(deref(reference))
}

pub fn reborrow_mutably(reference: impl Into<Expr>) -> Expr {
    borrow_mutably(deref(reference))
}

pub fn not(condition: Expr) -> Expr {
    match condition {
        Expr::Unary(Unary::Not, inner) => *inner,
        other => unary(Unary::Not, other),
    }
}

pub fn binary(left: impl Into<Expr>, operator: Binary, right: impl Into<Expr>) -> Expr {
    Expr::Binary(operator, Box::new([left.into(), right.into()]))
}

pub fn plus(left: Expr, right: impl Into<Expr>) -> Expr {
    match (left, right.into()) {
        (Expr::Number(left), Expr::Number(right)) => Expr::Number(left + right),
        (Expr::Number(0), other) | (other, Expr::Number(0)) => other,
        (left, right) => binary(left, Binary::Add, right),
    }
}

pub fn minus(left: impl Into<Expr>, right: impl Into<Expr>) -> Expr {
    match right.into() {
        Expr::Number(0) => left.into(),
        right => binary(left, Binary::Subtract, right),
    }
}

pub fn all_of(conditions: Vec<Expr>) -> Expr {
    join(conditions, Binary::And)
}

pub fn one_of(conditions: Vec<Expr>) -> Expr {
    join(conditions, Binary::Or)
}

fn join(conditions: Vec<Expr>, operator: Binary) -> Expr {
    let mut joined: Option<Expr> = None;
    for condition in conditions {
        joined = Some(match joined {
            Some(earlier) => binary(earlier, operator, condition),
            None => condition,
        });
    }
    joined.unwrap_or(Expr::Bool(operator == Binary::And))
}

pub fn is(value: impl Into<Expr>, binder: Binder) -> Expr {
    Expr::Is(Box::new(value.into()), binder)
}

pub fn member(value: impl Into<Expr>, name: &'static str) -> Expr {
    Expr::Member(Box::new(value.into()), Member::Name(name))
}

/// A part of a tuple.
pub fn part(tuple: impl Into<Expr>, index: usize) -> Expr {
    Expr::Member(Box::new(tuple.into()), Member::Index(index))
}

pub fn index(list: impl Into<Expr>, position: impl Into<Expr>) -> Expr {
    Expr::Index(Box::new([list.into(), position.into()]))
}

pub fn range(start: Option<Expr>, end: Option<Expr>) -> Expr {
    Expr::Range(start.map(Box::new), end.map(Box::new))
}

/// A `&` to an array of the items.
pub fn slice(items: Vec<Expr>) -> Expr {
    borrow(Expr::Array(items))
}

pub fn at(span: Span, value: impl Into<Expr>) -> Expr {
    Expr::At(span, Box::new(value.into()))
}

pub fn values_of(locals: &[Local]) -> Vec<Expr> {
    locals.iter().map(|&local| Expr::Local(local)).collect_vec()
}

impl Closure {
    pub fn new(parameters: &[Local], body: Expr) -> Closure {
        let parameters = parameters.iter().map(|&local| (Binder::Local(local), None)).collect_vec();
        Closure { is_async: false, moves: false, parameters, body }
    }
}

impl From<Closure> for Expr {
    fn from(closure: Closure) -> Expr {
        Expr::Closure(Box::new(closure))
    }
}

pub fn closure(parameters: &[Local], body: impl Into<Expr>) -> Expr {
    Closure::new(parameters, body.into()).into()
}

pub fn choose(condition: Expr, then: impl Into<Block>, otherwise: impl Into<Block>) -> Expr {
    Expr::If(Box::new(condition), then.into(), otherwise.into())
}

pub fn switch(subject: impl Into<Expr>, cases: Vec<Case>) -> Expr {
    Expr::Switch(Box::new(subject.into()), cases)
}

pub fn case(binder: Binder, body: impl Into<Expr>) -> Case {
    Case { binder, guard: None, body: body.into() }
}

pub fn otherwise(body: impl Into<Expr>) -> Case {
    case(Binder::Ignore, body)
}

/// A switch on a number that has one of the cases.
pub fn switch_on_number(number: impl Into<Expr>, bodies: Vec<(usize, Expr)>) -> Expr {
    let mut cases: Vec<Case> = Vec::new();
    for (own, body) in bodies {
        cases.push(case(Binder::Number(own), body));
    }
    cases.push(otherwise(mismatch()));
    switch(number, cases)
}

pub fn leave(label: Label) -> Expr {
    Expr::Break(label, None)
}

pub fn leave_with(label: Label, value: impl Into<Expr>) -> Expr {
    Expr::Break(label, Some(Box::new(value.into())))
}

pub fn give_back(value: impl Into<Expr>) -> Expr {
    Expr::Return(Some(Box::new(value.into())))
}

impl Binder {
    pub fn some(inner: impl Into<Binder>) -> Binder {
        Binder::Variant("Some", vec![inner.into()])
    }

    pub fn each(locals: &[Local]) -> Vec<Binder> {
        locals.iter().map(|&local| Binder::Local(local)).collect_vec()
    }

    pub fn tuple(locals: &[Local]) -> Binder {
        Binder::Tuple(Binder::each(locals))
    }

    /// Any node of this constructor.
    pub fn head(id: ConstructorId) -> Binder {
        Binder::Node(id, Vec::new())
    }

    /// Any node of one of these constructors.
    pub fn heads(ids: &[ConstructorId]) -> Binder {
        Binder::Or(ids.iter().map(|&id| Binder::head(id)).collect_vec())
    }

    /// A node, with a local for each field.
    pub fn node(id: ConstructorId, fields: &[Local]) -> Binder {
        Binder::Node(id, Binder::each(fields).into_iter().enumerate().collect_vec())
    }

    /// A node, with a local for one field.
    pub fn field(id: ConstructorId, index: usize, local: Local) -> Binder {
        Binder::Node(id, vec![(index, Binder::Local(local))])
    }
}
