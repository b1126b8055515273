//! What is left to do for a right-hand side once its Rust code has run and its copies are made.

use proc_macro2::Span;
use strew_base::collect::CollectVec;

use crate::form::Local;
use crate::ir::{
    Call, CodeId, ConstructorId, Conversion, Item, ListKind, PointerKind, Shape, VariableId,
};

pub enum Build {
    /// A variable that is taken out of the matched term.
    Moved(VariableId, Span),
    /// A local that holds the value.
    Ready(Local),
    /// A local that owns a value of this shape, which a plain drop could go deep into.
    Deep(Local, Shape),
    /// A call, with its arguments as the callee takes them.
    Call(Box<Call>, Vec<Build>),
    /// A constant that stands in for the result of a tail call, which has these arguments.
    Hole(ConstructorId, Vec<Build>),
    /// A `&` to a value of this shape, which is dropped after the call.
    Lent(Shape, Box<Build>),
    /// A value of the first shape, wanted in the second.
    Converted(Shape, Shape, Box<Build>),
    Node(ConstructorId, Span, Vec<Build>),
    /// A pointer of this shape, which may reuse a cell.
    Pointer(Shape, Box<Build>),
    Option(Option<Box<Build>>),
    Tuple(Vec<Build>),
    List(ListKind, Vec<Item<Build>>),
    /// A value that is built once these steps have been made.
    After(Box<LateSteps>, Box<Build>),
    /// The `Held` local of one of those steps, whose value is deep.
    Earlier(Local),
    /// Rust code that is one of those steps.
    Code(Box<Computed>),
}

/// A piece of Rust code in a term.
pub struct Computed {
    pub id: CodeId,
    /// The local that its value is put in.
    pub local: Local,
    /// For a splice, that of each item.
    pub conversion: Conversion,
    pub shape: Shape,
}

/// The calls and Rust code that a function runs in order, once it has taken its arguments apart.
pub struct LateSteps {
    /// The variables that the code reads, moved or copied out of the arguments.
    pub captured: Vec<(VariableId, Build)>,
    /// Each step, with the local and the shape of its value.
    pub steps: Vec<(Local, Shape, Build)>,
}

/// The local that a moved variable is taken into.
pub fn owned(variable: VariableId) -> Local {
    Local::of_variable("owned", variable)
}

/// Whether a rule makes such pointers while its term is still whole, since `new` may panic.
pub fn is_made_first(kind: PointerKind) -> bool {
    !kind.can_be_opened()
}

impl Build {
    /// The parts that are put together as they are, with no call or conversion.
    pub fn plain_children_mut(&mut self) -> Vec<&mut Build> {
        match self {
            Build::Pointer(_, inner) | Build::Option(Some(inner)) => vec![inner],
            Build::Node(_, _, parts) | Build::Tuple(parts) => parts.iter_mut().collect_vec(),
            Build::List(_, items) => {
                items.iter_mut().map(|(Item::One(item) | Item::Many(item))| item).collect_vec()
            }
            _ => Vec::new(),
        }
    }

    pub fn children(&self) -> Vec<&Build> {
        match self {
            Build::Moved(..)
            | Build::Ready(_)
            | Build::Deep(..)
            | Build::Earlier(_)
            | Build::Code(_)
            | Build::Option(None) => Vec::new(),
            Build::After(late, value) => {
                let mut children: Vec<&Build> =
                    late.captured.iter().map(|(_, build)| build).collect_vec();
                children.extend(late.steps.iter().map(|(.., step)| step));
                children.push(value);
                children
            }
            Build::Pointer(_, inner)
            | Build::Option(Some(inner))
            | Build::Lent(_, inner)
            | Build::Converted(_, _, inner) => vec![inner],
            Build::Node(_, _, parts)
            | Build::Tuple(parts)
            | Build::Call(_, parts)
            | Build::Hole(_, parts) => parts.iter().collect_vec(),
            Build::List(_, items) => items.iter().map(Item::inner).collect_vec(),
        }
    }

    /// Itself, and then everything inside it.
    pub fn parts(&self) -> Vec<&Build> {
        let mut parts: Vec<&Build> = vec![self];
        let mut next = 0;
        while let Some(part) = parts.get(next) {
            parts.extend(part.children());
            next += 1;
        }
        parts
    }
}
