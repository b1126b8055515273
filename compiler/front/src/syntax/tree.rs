//! A block as it was written.

use proc_macro2::{Ident, Span, TokenStream};
use strew_base::collect::CollectVec;
use strew_base::sorted::Map;

use super::names::is_capitalised;
use crate::diagnostics::{Checked, Diagnostics};
pub use crate::levels::{Level, Levels, Lint};

/// Which macro the tokens were given to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Rules,
    Strategy,
    Terms,
}

#[derive(Default)]
pub struct Block {
    pub options: Options,
    pub ruleset: Option<Ruleset>,
    pub uses: Vec<Use>,
    pub sorts: Vec<Sort>,
    pub type_aliases: Vec<TypeAlias>,
    pub storage: Vec<Storage>,
    pub aliases: Vec<Alias>,
    pub definitions: Vec<Definition>,
    pub functions: Vec<Function>,
    /// Whether it is a `terms!`, whose one definition is `id` at the sort to generate.
    pub is_generator: bool,
    /// Names of items that did not parse. Their uses are not blamed.
    pub broken_names: Vec<Ident>,
    /// Whether a sort or an import did not parse, so that any name may be missing.
    pub lost_names: bool,
    /// Type definitions that are no valid sorts. They are still emitted.
    pub broken_types: Vec<TokenStream>,
    /// A `#[cfg]` predicate that rustc must be asked about before the block can be compiled.
    pub undecided: Option<TokenStream>,
}

#[derive(Default)]
pub struct Options {
    pub error: Option<syn::Type>,
    pub runtime: Option<syn::Path>,
    pub levels: Levels,
    pub backend: Option<Backend>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Direct,
    Trs,
}

#[derive(Clone, Default)]
pub struct Attributes {
    /// Doc comments, and whatever else is meant for the generated Rust item.
    pub forwarded: Vec<syn::Attribute>,
    pub backend: Option<(Backend, Span)>,
    pub marks: Map<Mark, Span>,
    pub levels: Levels,
}

/// An attribute that takes no arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    Partial,
    Nondet,
    Normalize,
    Normalizes,
    Pure,
    Terminates,
    Confluent,
    Total,
}

impl Attributes {
    pub fn has(&self, mark: Mark) -> bool {
        self.marks.contains_key(&mark)
    }
}

pub struct Ruleset {
    pub attributes: Attributes,
    pub visibility: syn::Visibility,
    pub name: Ident,
}

pub struct Use {
    pub path: syn::Path,
    /// The last segment, or the name after `as`.
    pub name: Ident,
}

#[derive(Clone)]
pub struct Sort {
    pub name: Ident,
    pub visibility: syn::Visibility,
    pub generics: syn::Generics,
    pub is_struct: bool,
    pub constructors: Vec<Constructor>,
    pub origin: Origin,
    /// Where `#[strew(text)]` stands.
    pub text: Option<Span>,
    pub runtime: Option<syn::Path>,
    /// Whether `#[strew(clone)]` and `#[strew(compare)]` stand on it.
    pub is_cloned: bool,
    pub is_compared: bool,
}

pub struct TypeAlias {
    pub name: Ident,
    pub generics: syn::Generics,
    pub ty: syn::Type,
    pub origin: AliasOrigin,
}

pub enum AliasOrigin {
    /// The definition to emit.
    Written(Box<syn::ItemType>),
    Extern(syn::Path),
}

/// A `pointer` or a `list`.
#[derive(Clone)]
pub struct Storage {
    pub keyword: Ident,
    pub is_list: bool,
    pub normalizes: bool,
    pub generics: syn::Generics,
    pub ty: syn::Type,
    /// Its node, or each of its items.
    pub target: syn::Type,
    /// The parameters after `with`.
    pub contexts: Vec<(Ident, syn::Type)>,
    pub get: Option<StoragePart>,
    pub get_mut: Option<StoragePart>,
    pub take: Option<StoragePart>,
    pub new: Option<StoragePart>,
}

/// `name(binder) => body`
#[derive(Clone)]
pub struct StoragePart {
    pub name: Ident,
    pub binder: syn::Pat,
    pub body: syn::Expr,
}

#[derive(Clone)]
pub enum Origin {
    /// The definition to emit.
    Written(Box<syn::DeriveInput>),
    Mirror {
        path: syn::Path,
        has_other_variants: bool,
    },
}

#[derive(Clone)]
pub struct Constructor {
    pub name: Ident,
    pub style: Style,
    pub fields: Vec<Field>,
    pub other_fields: Option<OtherFields>,
    pub axioms: Option<(Axioms, Span)>,
}

/// What equality does about the fields that a mirror leaves out with `..`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OtherFields {
    /// It ignores them, perhaps against the user's wish.
    Bare,
    Meta,
    /// It compares the whole node by the type's own `PartialEq`.
    Compare,
}

/// What a constructor is matched and compared modulo.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axioms {
    Comm,
    Ac,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Unit,
    Tuple,
    Named,
}

#[derive(Clone)]
pub struct Field {
    pub name: Option<Ident>,
    pub ty: syn::Type,
    pub role: Role,
    /// The type after `each =`.
    pub item: Option<syn::Type>,
    pub is_public: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Plain,
    Meta,
    Leaf,
    Each,
}

pub struct Alias {
    pub attributes: Attributes,
    pub visibility: syn::Visibility,
    pub name: Ident,
    pub parameters: Vec<Ident>,
    pub body: Pattern,
}

/// A rule, a strategy, a query, or the body of `strategy!`.
pub struct Definition {
    pub attributes: Attributes,
    pub visibility: syn::Visibility,
    pub kind: DefinitionKind,
    pub name: Ident,
    pub generics: syn::Generics,
    pub parameters: Vec<Parameter>,
    pub sorts: Vec<syn::Type>,
    pub body: Checked<Strategy>,
}

pub struct Function {
    pub attributes: Attributes,
    pub visibility: syn::Visibility,
    pub name: Ident,
    pub generics: syn::Generics,
    pub parameters: Vec<syn::Type>,
    pub output: syn::Type,
    pub arms: Vec<Checked<Arm>>,
}

pub enum DefinitionKind {
    Rule,
    Strategy,
    Query { output: Box<syn::Type> },
    Expression,
}

/// A parameter without a type is a strategy.
pub struct Parameter {
    pub name: Ident,
    pub ty: Option<syn::Type>,
}

pub struct Arm {
    pub span: Span,
    pub label: Option<Ident>,
    /// All that follows the label.
    pub text: String,
    pub levels: Levels,
    pub pattern: Pattern,
    pub clauses: Vec<Clause>,
    /// It has the syntax of a Rust expression. Its sort says which parts really are Rust.
    pub result: syn::Expr,
}

pub enum Clause {
    If(syn::Expr),
    IfLet(Box<syn::Pat>, syn::Expr),
    Match { pattern: Pattern, strategy: Option<Strategy>, value: syn::Expr },
    Compare { left: syn::Expr, right: Box<syn::Expr>, equal: bool },
}

pub struct Pattern {
    pub span: Span,
    pub kind: PatternKind,
}

pub enum PatternKind {
    Any,
    /// `..`
    Rest,
    /// A variable, a constant constructor, or a Rust constant.
    Path(syn::Path),
    Bind(Ident, Box<Pattern>),
    Or(Vec<Pattern>),
    Not(Box<Pattern>),
    Node(syn::Path, Fields<Pattern>),
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>),
    Literal {
        negative: bool,
        value: syn::Lit,
    },
    Range(TokenStream),
}

/// What follows a constructor's name.
pub enum Fields<T> {
    Positional(Vec<T>),
    Named { fields: Vec<(Ident, T)>, rest: bool },
}

pub struct Strategy {
    pub span: Span,
    pub kind: StrategyKind,
}

pub enum StrategyKind {
    /// `_`
    Any,
    /// A name, with or without arguments: a combinator, definition, parameter or congruence.
    Call(syn::Path, Option<Fields<Argument>>),
    /// An arm that did not parse has been reported.
    Arms(Vec<Checked<Arm>>, TokenStream),
    Sequence(Vec<Strategy>),
    Choice(Vec<Strategy>),
    If(Box<[Strategy; 3]>),
    Rec(Ident, Box<Strategy>),
}

/// A strategy or a Rust expression. Only the callee's parameter says which.
pub struct Argument {
    pub span: Span,
    pub strategy: Result<Strategy, Diagnostics>,
    pub tokens: TokenStream,
}

impl Storage {
    /// Whether it is a list such as `&'a [T]`, which is really a pointer to a slice.
    pub fn is_borrowed_list(&self) -> bool {
        self.is_list && matches!(self.ty, syn::Type::Reference(_))
    }
}

impl Function {
    /// The types of its parameters, and then of its result.
    pub fn types(&self) -> Vec<&syn::Type> {
        let mut types: Vec<&syn::Type> = self.parameters.iter().collect_vec();
        types.push(&self.output);
        types
    }
}

impl Pattern {
    pub fn children(&self) -> Vec<&Pattern> {
        match &self.kind {
            PatternKind::Bind(_, inner) | PatternKind::Not(inner) => vec![inner],
            PatternKind::Or(items)
            | PatternKind::Tuple(items)
            | PatternKind::List(items)
            | PatternKind::Node(_, Fields::Positional(items)) => items.iter().collect_vec(),
            PatternKind::Node(_, Fields::Named { fields, .. }) => {
                fields.iter().map(|(_, pattern)| pattern).collect_vec()
            }
            _ => Vec::new(),
        }
    }

    /// The variable that stands at its root, going by the spelling.
    pub fn variable(&self) -> Option<&Ident> {
        match &self.kind {
            PatternKind::Bind(name, _) => Some(name),
            PatternKind::Path(path) => path.get_ident().filter(|name| !is_capitalised(name)),
            _ => None,
        }
    }

    pub fn is_rest(&self) -> bool {
        matches!(self.kind, PatternKind::Rest)
    }
}

impl Argument {
    /// Whether it is `_`.
    pub fn is_any(&self) -> bool {
        matches!(self.strategy, Ok(Strategy { kind: StrategyKind::Any, .. }))
    }

    /// Whether it is `..`.
    pub fn is_rest(&self) -> bool {
        self.strategy.is_err() && self.tokens.to_string() == ".."
    }
}

impl<T> Fields<T> {
    pub fn is_named(&self) -> bool {
        matches!(self, Fields::Named { .. })
    }

    pub fn map<'a, U>(&'a self, convert: impl Fn(&'a T) -> U) -> Fields<U> {
        match self {
            Fields::Positional(items) => {
                let mut converted: Vec<U> = Vec::new();
                for item in items {
                    converted.push(convert(item));
                }
                Fields::Positional(converted)
            }
            Fields::Named { fields, rest } => {
                let mut converted: Vec<(Ident, U)> = Vec::new();
                for (name, item) in fields {
                    converted.push((name.clone(), convert(item)));
                }
                Fields::Named { fields: converted, rest: *rest }
            }
        }
    }
}
