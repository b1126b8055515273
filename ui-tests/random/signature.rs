//! The sorts of a program, and the types of their fields.

use super::spelling::either;
use super::storage::Storage;

/// Where the constructors that every plain enum starts with stand: a constant, one that holds an
/// `i64`, and one with two children.
pub const CONSTANT: usize = 0;
pub const NUMBER: usize = 1;
pub const BINARY: usize = 2;

#[derive(Clone, PartialEq)]
pub enum Type {
    Sort(usize),
    Leaf(&'static str),
    Pointer(&'static str, Box<Type>),
    Vec(Box<Type>),
    Array(Box<Type>),
    Each(Box<Type>),
    Option(Box<Type>),
    Pair(Box<[Type; 2]>),
}

/// The kind of tree that a program is about.
#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Plain,
    /// `Sort0` is a `{ kind, span }` struct around `Sort1`.
    Wrapped,
    /// Variants wrap the structs that hold their meta, directly or through a second enum.
    Payloads,
    /// The sorts have a parameter `T`, which the block fixes.
    Generic,
    /// Fields hold `Spanned<Sort0>` and `Spanned<String>`.
    Spanned,
    /// The types are someone else's, and their mirrors leave fields out in this way.
    Mirrored(Rest),
}

/// How a mirror writes the fields that it leaves out.
#[derive(Clone, Copy, PartialEq)]
pub enum Rest {
    Bare,
    Meta,
    Compared,
}

#[derive(Default)]
pub struct Constructor {
    pub name: String,
    pub is_named: bool,
    pub fields: Vec<Type>,
    /// Where a `u32` of meta stands among the fields.
    pub meta: Option<usize>,
    pub axioms: Option<&'static str>,
    /// Set if it has a last field `hidden`, which its mirror leaves out.
    pub rest: Option<Rest>,
    /// Whether the mirror leaves the whole variant out.
    pub is_left_out: bool,
}

pub struct Sort {
    /// Its type, with `T` for a parameter.
    pub ty: String,
    /// A sort with one constructor is a struct.
    pub constructors: Vec<Constructor>,
    /// Whether arms and functions may be about it. Other sorts only stand inside patterns and terms.
    pub is_subject: bool,
}

pub struct Signature {
    pub family: Family,
    pub storage: Storage,
    pub sorts: Vec<Sort>,
}

impl Type {
    pub const NUMBER: Type = Type::Leaf("i64");

    pub fn core(&self) -> &Type {
        match self {
            Type::Pointer(_, inner) => inner.core(),
            other => other,
        }
    }

    pub fn without_pointers(&self) -> Type {
        let inner = |inner: &Type| Box::new(inner.without_pointers());
        match self.core() {
            Type::Vec(item) => Type::Vec(inner(item)),
            Type::Array(item) => Type::Array(inner(item)),
            Type::Option(item) => Type::Option(inner(item)),
            Type::Pair(items) => Type::Pair(Box::new(items.each_ref().map(Type::without_pointers))),
            other => other.clone(),
        }
    }

    pub fn holds_sort(&self) -> bool {
        match self.core() {
            Type::Vec(item) | Type::Array(item) | Type::Each(item) | Type::Option(item) => {
                item.holds_sort()
            }
            Type::Pair(items) => items.iter().any(Type::holds_sort),
            other => matches!(other, Type::Sort(_)),
        }
    }
}

impl Constructor {
    /// The places of the fields, in the order in which `applied` writes them. Named fields go
    /// backwards, so that the order of Rust code differs from that of the declaration.
    pub fn written_order(&self) -> Vec<usize> {
        let places = 0..self.fields.len();
        if self.is_named { places.rev().collect() } else { places.collect() }
    }

    /// The constructor applied to `parts`, one for each field that shows.
    pub fn applied(&self, parts: &[String]) -> String {
        self.applied_with_hidden(parts, "_")
    }

    /// A hidden field that is compared is spelt out as an ordinary one, which `hidden` stands for.
    pub fn applied_with_hidden(&self, parts: &[String], hidden: &str) -> String {
        if parts.is_empty() {
            return self.name.clone();
        }
        if !self.is_named {
            return format!("{}({})", self.name, parts.join(", "));
        }
        let named = |place: usize| format!("f{place}: {}", parts[place]);
        let fields: Vec<String> = self.written_order().into_iter().map(named).collect();
        let mut list: String = fields.join(", ");
        if self.rest == Some(Rest::Compared) {
            list += &either("", &format!(", hidden: {hidden}"));
        }
        format!("{} {{ {list} }}", self.name)
    }

    /// The sort of its one field, if it is a node with nothing else of its own.
    pub fn payload(&self) -> Option<usize> {
        match &self.fields[..] {
            [only] if self.meta.is_none() => match only.core() {
                Type::Sort(sort) => Some(*sort),
                _ => None,
            },
            _ => None,
        }
    }
}

impl Sort {
    pub fn is_struct(&self) -> bool {
        self.constructors.len() == 1
    }

    /// Its type, as a signature or an annotation names it.
    pub fn instance(&self) -> String {
        self.ty.replace("<T>", "<i64>")
    }
}

impl Signature {
    pub fn has_axioms(&self) -> bool {
        let mut constructors = self.sorts.iter().flat_map(|sort| &sort.constructors);
        constructors.any(|constructor| constructor.axioms.is_some())
    }

    /// Whether every root has meta to give, so that no new node is left with the default.
    pub fn has_meta_throughout(&self) -> bool {
        matches!(self.family, Family::Wrapped | Family::Payloads)
    }

    pub fn is_wrapper(&self, sort: usize) -> bool {
        self.family == Family::Wrapped && sort == 0
    }

    pub fn subjects(&self) -> Vec<usize> {
        (0..self.sorts.len()).filter(|&sort| self.sorts[sort].is_subject).collect()
    }

    /// The constructors that a pattern of the sort may name: for a wrapper, those of its kind.
    pub fn heads(&self, sort: usize) -> Vec<&Constructor> {
        let sort: usize = if self.is_wrapper(sort) { 1 } else { sort };
        self.sorts[sort].constructors.iter().filter(|own| !own.is_left_out).collect()
    }

    /// Those of `heads` that can be built anywhere.
    pub fn buildable(&self, sort: usize) -> Vec<&Constructor> {
        self.heads(sort).into_iter().filter(|own| self.with_rest(own).is_none()).collect()
    }

    /// The constructor, or the struct that it wraps, if its mirror leaves fields out.
    pub fn with_rest<'s>(&'s self, constructor: &'s Constructor) -> Option<&'s Constructor> {
        let wrapped = constructor.payload().map(|sort| &self.sorts[sort].constructors[0]);
        [constructor].into_iter().chain(wrapped).find(|own| own.rest.is_some())
    }
}
