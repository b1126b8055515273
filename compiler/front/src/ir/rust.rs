//! The Rust behind the IR's handles. Only code generation and the interpreter look inside.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use strew_base::sorted::{Map, Set};

use super::{BlockId, Facts, Shape, Turn, VariableId};
use crate::syntax::Levels;

/// A Rust expression.
#[derive(Clone)]
pub struct Code {
    pub expression: syn::Expr,
    pub span: Span,
    pub block: BlockId,
    /// The block's variables that it may read. Found by name, so there may be too many.
    pub uses: Vec<VariableId>,
    /// Every other plain name in it: perhaps a local, a constant or a function.
    pub other_names: Set<String>,
    /// Set if the expression is just this variable.
    pub variable: Option<VariableId>,
    /// Whether that variable owns its value and is needed again, so that this takes a clone.
    pub clones_variable: bool,
    pub role: CodeRole,
    pub turn: Turn,
    pub facts: Facts,
}

/// What a piece of Rust code is written as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CodeRole {
    /// After `if` or `if let`.
    Guard,
    /// For a parameter of a rule or strategy.
    Argument,
    /// Part of the term of a `where` clause.
    Clause,
    /// Part of a right-hand side.
    Result,
}

/// A Rust pattern, or a constant.
#[derive(Clone)]
pub struct RustPattern {
    pub pattern: std::rc::Rc<syn::Pat>,
    /// The names that it binds for the patterns inside it.
    pub holes: Vec<Ident>,
    pub is_irrefutable: bool,
}

#[derive(Clone)]
pub struct RustLiteral {
    pub value: Literal,
    pub tokens: TokenStream,
}

/// A literal's value, the same however it is spelt.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Literal {
    /// Decimal digits, with a sign if negative.
    Integer(String),
    Float(String),
    Bool(bool),
    Char(char),
    Text(String),
    Bytes(Vec<u8>),
}

/// The type of a parameter. Types with the same text share one entry.
#[derive(Clone)]
pub struct ParameterType {
    pub ty: syn::Type,
    pub passing: Passing,
    pub block: BlockId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    /// A shared reference or a scalar.
    Copied,
    Mutable,
    /// Any other value. It is lent from call to call.
    Lent,
}

/// What Rust needs to name a sort.
#[derive(Clone)]
pub struct RustSort {
    pub path: SortPath,
    pub generics: syn::Generics,
    pub visibility: syn::Visibility,
    pub is_mirror: bool,
    /// A mirror that is written with no visibility counts as `pub`, though its type may not be.
    pub is_visibility_assumed: bool,
    /// Where `#[strew(text)]` stands, on a sort written in the block being compiled.
    pub text: Option<Span>,
}

#[derive(Clone)]
pub enum SortPath {
    /// Defined in the block being compiled.
    Written,
    /// Named by a `use` or a mirror in the block being compiled.
    Used(syn::Path),
    /// Reached through an imported ruleset.
    Exported,
    /// The runtime's `Attempt` at this shape, made by the φ/⊥ encoding.
    Attempt(Shape),
    /// A container or pointer that Rust applies a strategy to. Its node is just its one field.
    Root(std::rc::Rc<syn::Type>),
}

/// What the generated function of a definition is declared with.
#[derive(Clone)]
pub struct RustItem {
    pub attributes: Vec<syn::Attribute>,
    pub visibility: syn::Visibility,
    pub generics: syn::Generics,
    pub levels: Levels,
    /// Where each stands.
    pub marks: Map<super::Mark, Span>,
    /// A query's item type, or the sort of `strategy!`, as written.
    pub ty: Option<syn::Type>,
}

/// The block's choices for its sorts' generic parameters, which are told apart by name.
#[derive(Clone, Default)]
pub struct Instantiation {
    /// From annotations such as `Expr<i64>`.
    pub arguments: Map<String, syn::GenericArgument>,
}

/// The names and lifetimes in `tokens`.
pub fn words(tokens: TokenStream) -> Vec<String> {
    let mut found: Vec<String> = Vec::new();
    let mut prefix = "";
    for token in tokens {
        match &token {
            TokenTree::Group(group) => found.extend(words(group.stream())),
            TokenTree::Ident(name) => found.push(format!("{prefix}{name}")),
            _ => {}
        }
        let is_tick = matches!(token, TokenTree::Punct(punct) if punct.as_char() == '\'');
        prefix = if is_tick { "'" } else { "" };
    }
    found
}
