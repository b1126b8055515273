//! Expressions, statements and binders. They mean what the like of them mean in Rust.

use std::rc::Rc;

use proc_macro2::{Ident, Span};

use super::keys::Key;
use super::locals::{Label, Local};
use super::types::Type;
use crate::ir::{
    Accessor, BlockId, CodeId, ConstructorId, DefinitionId, FunctionId, PointerKind, RuleId,
    RustLiteral, RustPattern, Shape, SortId, StorageId,
};
use crate::plan::NodeId;
use crate::storage::Operation;

#[derive(Clone)]
pub enum Expr {
    Local(Local),
    Number(usize),
    Bool(bool),
    Text(String),
    /// An item of the runtime by its path, with generic arguments if it needs them.
    Runtime(&'static str, Vec<Type>),
    /// A function of this block. Naming it is what has it lowered.
    Function(Key),
    /// A function that an imported block has compiled.
    Imported(BlockId, Key),
    /// The function that holds this part of a `pointer` or `list`.
    Accessor(StorageId, Accessor),
    /// The table of a rule's arms, as observers are told of them.
    Arms(RuleId),
    /// A variant of the enum of [`Statement::Tags`], as a function.
    Tag(SortId),
    /// What they are told of the arm at this index of a `fn`.
    FunctionArm(FunctionId, usize),
    /// Names what a run remembers of the node's visits behind such pointers.
    Memo(NodeId, PointerKind),
    /// Makes a strategy from its arguments and its code for each of the definition's sorts.
    SeveralSorts(DefinitionId),

    /// A name that the user wrote.
    Name(Ident),
    Literal(RustLiteral),
    /// A constant that the user named in a pattern.
    Constant(RustPattern),
    /// The user's own code.
    Rust(CodeId),
    /// The user's code with holes, which are empty `Verbatim`s, and what goes in each.
    Spliced(Rc<syn::Expr>, Vec<Expr>),
    /// Has rustc report what is wrong inside at this place of the user's source.
    At(Span, Box<Expr>),

    /// An operation on the first argument, which refers to a place for a term of this sort.
    Place(PlaceOperation, SortId, Vec<Expr>),
    /// An operation on a pointer or a list.
    Storage(Operation, Vec<Expr>),
    /// A new node, with a value for each field.
    Node(ConstructorId, Vec<Expr>),
    /// A value that each thread makes once, and a closure that copies it.
    PerThread(Shape, Box<[Expr; 2]>),

    Call(Box<Expr>, Vec<Expr>),
    /// The receiver is the first argument.
    Method(&'static str, Vec<Expr>),
    Member(Box<Expr>, Member),
    Index(Box<[Expr; 2]>),
    Range(Option<Box<Expr>>, Option<Box<Expr>>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    /// An array of so many copies of a constant.
    Repeat(Box<Expr>, usize),
    /// A struct of the runtime.
    Record(&'static str, Vec<(&'static str, Expr)>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<[Expr; 2]>),
    /// A condition that holds if the value fits the binder, whose locals are then bound.
    Is(Box<Expr>, Binder),
    Closure(Box<Closure>),

    Block(Option<Label>, Block),
    If(Box<Expr>, Block, Block),
    Switch(Box<Expr>, Vec<Case>),
    Loop(Label, Block),
    While(Option<Label>, Box<Expr>, Block),
    For(Option<Label>, Binder, Box<Expr>, Block),
    Break(Label, Option<Box<Expr>>),
    Continue(Label),
    Return(Option<Box<Expr>>),
}

/// A place is a term that is ours, or a draft of one that is copied when it is first written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlaceOperation {
    /// Gives a `&` to the term.
    Read,
    /// Gives a `&mut`, after any copy. It also takes the stack's limit.
    Write,
    /// Gives a `&mut` if that takes no copy.
    WriteIfOwn,
    /// Stores a new term, and gives the old one if it was ours.
    Replace,
    /// Stores a new term if there is one. It also takes the stack's limit and a function to drop
    /// by.
    Store,
    /// Takes a `Step` and perhaps a new term for a place that is not ours, and gives the `Step`.
    Settle,
    /// Gives the same place in a type that all places share.
    Erase,
    /// Says whether the term is in a store, or behind a pointer that a write takes apart.
    IsDistant,
    /// Lets go of the term's store, so that nodes can be made in it.
    Unlock,
    /// Lets the term be read while that happens. It also takes the stack's limit.
    Pin,
}

#[derive(Clone, Copy)]
pub enum Member {
    Index(usize),
    Name(&'static str),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Borrow,
    BorrowMutably,
    Deref,
    Not,
    /// Evaluates at compile time.
    Const,
    Try,
    Await,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Or,
    And,
    Equal,
    Greater,
    AtLeast,
    AtMost,
    Add,
    Subtract,
}

impl Binary {
    pub fn symbol(self) -> &'static str {
        match self {
            Binary::Or => "||",
            Binary::And => "&&",
            Binary::Equal => "==",
            Binary::Greater => ">",
            Binary::AtLeast => ">=",
            Binary::AtMost => "<=",
            Binary::Add => "+",
            Binary::Subtract => "-",
        }
    }
}

#[derive(Clone)]
pub struct Closure {
    pub is_async: bool,
    pub moves: bool,
    pub parameters: Vec<(Binder, Option<Type>)>,
    pub body: Expr,
}

#[derive(Clone)]
pub struct Case {
    pub binder: Binder,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Default)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub value: Option<Box<Expr>>,
}

#[derive(Clone)]
pub enum Statement {
    Let(Binder, Option<Box<Type>>, Expr),
    /// Goes on if the condition holds, with what that binds. The second expression must jump.
    Require(Expr, Expr),
    Assign(Expr, Expr),
    Do(Expr),
    /// Brings the methods of one of the runtime's modules into scope.
    Import(&'static str),
    Coverage(Box<Coverage>),
    /// Declares an enum with a variant for a reference to each of these sorts.
    Tags(Vec<SortId>),
}

/// Has rustc warn if a leaf's type has values that `terms!` never makes.
#[derive(Clone)]
pub struct Coverage {
    pub leaf: Local,
    /// A `PhantomData` of its type.
    pub ty: Local,
    /// The values that are made.
    pub made: Vec<RustPattern>,
    pub warning: String,
    pub span: Span,
}

/// The left side of a `let` or of a case.
#[derive(Clone)]
pub enum Binder {
    Ignore,
    Local(Local),
    Mutable(Local),
    /// A variable as the user's code names it, which that code may leave unused.
    Name(Ident),
    /// A node, with binders for some of its fields.
    Node(ConstructorId, Vec<(usize, Binder)>),
    /// A variant of one of the runtime's enums.
    Variant(&'static str, Vec<Binder>),
    /// A variant of the enum of [`Statement::Tags`].
    Tagged(SortId, Local),
    Tuple(Vec<Binder>),
    Slice(Vec<Binder>),
    /// The items of a slice that the other binders leave.
    Rest(Local),
    Or(Vec<Binder>),
    Number(usize),
    Literal(RustLiteral),
    /// The user's own pattern.
    Rust(RustPattern),
}

/// Is shown an expression, and says whether it is the one that is looked for.
type Test<'t> = &'t mut dyn FnMut(&Expr) -> bool;

impl Expr {
    /// Whether `test` holds of this expression or one inside it. It goes in the order written.
    pub fn any(&self, test: Test<'_>) -> bool {
        test(self) || self.any_inside(test)
    }

    fn any_inside(&self, test: Test<'_>) -> bool {
        match self {
            Expr::Local(_)
            | Expr::Number(_)
            | Expr::Bool(_)
            | Expr::Text(_)
            | Expr::Runtime(..)
            | Expr::Function(_)
            | Expr::Imported(..)
            | Expr::Accessor(..)
            | Expr::Arms(_)
            | Expr::Tag(_)
            | Expr::FunctionArm(..)
            | Expr::Memo(..)
            | Expr::SeveralSorts(_)
            | Expr::Name(_)
            | Expr::Literal(_)
            | Expr::Constant(_)
            | Expr::Rust(_)
            | Expr::Continue(_) => false,
            Expr::At(_, inner)
            | Expr::Member(inner, _)
            | Expr::Repeat(inner, _)
            | Expr::Unary(_, inner)
            | Expr::Is(inner, _) => inner.any(test),
            Expr::Spliced(_, parts)
            | Expr::Place(_, _, parts)
            | Expr::Storage(_, parts)
            | Expr::Node(_, parts)
            | Expr::Method(_, parts)
            | Expr::Tuple(parts)
            | Expr::Array(parts) => any_of(parts, test),
            Expr::PerThread(_, pair) | Expr::Index(pair) | Expr::Binary(_, pair) => {
                any_of(&**pair, test)
            }
            Expr::Call(callee, arguments) => callee.any(test) || any_of(arguments, test),
            Expr::Range(start, end) => {
                any_in(start.as_deref(), test) || any_in(end.as_deref(), test)
            }
            Expr::Record(_, fields) => fields.iter().any(|(_, value)| value.any(test)),
            Expr::Closure(closure) => closure.body.any(test),
            Expr::Block(_, body) | Expr::Loop(_, body) => body.any(test),
            Expr::If(condition, then, otherwise) => {
                condition.any(test) || then.any(test) || otherwise.any(test)
            }
            Expr::Switch(subject, cases) => {
                subject.any(test)
                    || cases
                        .iter()
                        .any(|case| any_in(case.guard.as_ref(), test) || case.body.any(test))
            }
            Expr::While(_, head, body) | Expr::For(_, _, head, body) => {
                head.any(test) || body.any(test)
            }
            Expr::Break(_, value) | Expr::Return(value) => any_in(value.as_deref(), test),
        }
    }

    pub fn mentions(&self, local: Local) -> bool {
        self.any(&mut |part| matches!(part, Expr::Local(own) if *own == local))
    }

    /// Whether it is a `break` or `continue` with this label.
    pub fn is_jump_to(&self, label: Label) -> bool {
        matches!(self, Expr::Break(own, _) | Expr::Continue(own) if *own == label)
    }

    /// Whether it plainly never ends normally.
    pub fn always_jumps(&self) -> bool {
        match self {
            Expr::Break(..) | Expr::Continue(_) | Expr::Return(_) => true,
            Expr::Block(None, body) => body.always_jumps(),
            _ => false,
        }
    }
}

fn any_of(parts: &[Expr], test: Test<'_>) -> bool {
    for part in parts {
        if part.any(test) {
            return true;
        }
    }
    false
}

fn any_in(part: Option<&Expr>, test: Test<'_>) -> bool {
    matches!(part, Some(part) if part.any(test))
}

impl Block {
    pub fn new(statements: Vec<Statement>) -> Block {
        Block { statements, value: None }
    }

    pub fn is_empty(&self) -> bool {
        self.statements.is_empty() && self.value.is_none()
    }

    pub fn any(&self, test: Test<'_>) -> bool {
        for statement in &self.statements {
            let is_found = match statement {
                Statement::Let(_, _, value) | Statement::Do(value) => value.any(test),
                Statement::Require(first, second) | Statement::Assign(first, second) => {
                    first.any(test) || second.any(test)
                }
                Statement::Import(_) | Statement::Coverage(_) | Statement::Tags(_) => false,
            };
            if is_found {
                return true;
            }
        }
        any_in(self.value.as_deref(), test)
    }

    pub fn mentions(&self, local: Local) -> bool {
        self.any(&mut |part| matches!(part, Expr::Local(own) if *own == local))
    }

    pub fn jumps_to(&self, label: Label) -> bool {
        self.any(&mut |part| part.is_jump_to(label))
    }

    pub fn always_jumps(&self) -> bool {
        match (&self.value, self.statements.last()) {
            (Some(value), _) => value.always_jumps(),
            (None, Some(Statement::Do(last))) => last.always_jumps(),
            (None, _) => false,
        }
    }
}
