//! The little Rust whose footprint can be told from its text alone.
//!
//! It is a list of what is understood: arithmetic on Rust's own types, whose operators users cannot
//! define, and the forms that only put values together. `Clone`, `PartialEq`, `Deref` and `From` are
//! taken to have no effects, since generated code calls them freely too.

use std::collections::{BTreeMap, BTreeSet};

use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{BinOp, Expr, Stmt, Token, UnOp};

use super::shapes::{bare, is_scalar};
use crate::ir::{Footprint, FunctionId, Passing, Program, Shape, State, VariableId, VariableKind};

/// Methods of numbers, characters and strings, which give such a value again, or an `Option` of one.
const METHODS: [&str; 22] = [
    "abs",
    "contains",
    "count_ones",
    "ends_with",
    "is_empty",
    "is_nan",
    "is_negative",
    "is_positive",
    "is_power_of_two",
    "leading_zeros",
    "len",
    "max",
    "min",
    "pow",
    "rem_euclid",
    "signum",
    "starts_with",
    "to_lowercase",
    "to_owned",
    "to_string",
    "to_uppercase",
    "trailing_zeros",
];
const METHOD_FAMILIES: [&str; 4] = ["checked_", "overflowing_", "saturating_", "wrapping_"];

/// What is known of the type of an expression.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// A number, character, `bool` or string.
    Primitive,
    /// A list of the term.
    List,
    /// Any other part of the term, or a constant.
    Fixed,
    /// Anything. It may hold a `Cell`, so to look inside it is to read shared state.
    Unknown,
}

/// Reads one expression.
pub struct PlainRust<'r> {
    pub program: &'r Program,
    /// The block's variables that the expression mentions.
    pub uses: &'r [VariableId],
    pub calls: &'r BTreeMap<String, FunctionId>,
    /// The `if let` variables that are declared `mut`.
    pub mutable: &'r BTreeSet<VariableId>,
    /// Whether any other name may be a local of the function around a `strategy!`.
    pub sees_locals: bool,
}

/// What an expression that is understood does.
#[derive(Default)]
pub struct Understood {
    pub footprint: Footprint,
    /// Whether it names anything but the block's variables.
    pub names_items: bool,
}

impl Understood {
    fn read(&mut self, state: State) {
        self.footprint.reads = self.footprint.reads.union(state);
    }

    fn look_inside(&mut self, kind: Kind) {
        if kind == Kind::Unknown {
            self.read(State::SHARED);
        }
    }
}

/// The state that code may reach by way of the variable.
pub fn state_behind(program: &Program, variable: VariableId) -> State {
    let VariableKind::Parameter(ty) = program.variables[variable].kind else { return State::NONE };
    let ty = &program.types[ty];
    State { exclusive: ty.passing == Passing::Mutable, shared: !is_primitive_type(&ty.ty) }
}

fn is_primitive_type(ty: &syn::Type) -> bool {
    match bare(ty) {
        syn::Type::Reference(reference) => is_primitive_type(&reference.elem),
        syn::Type::Path(path) if path.path.is_ident("str") => true,
        other => is_scalar(other),
    }
}

fn kind_of(shape: &Shape) -> Kind {
    match shape.core() {
        Shape::Leaf(leaf) if !leaf.is_opaque() => Kind::Primitive,
        Shape::List(kind, _) if kind.is_indexed() => Kind::List,
        _ => Kind::Fixed,
    }
}

impl PlainRust<'_> {
    /// Gives nothing if any part of the expression is not understood.
    pub fn read(&self, expression: &Expr) -> Option<Understood> {
        let mut found = Understood::default();
        self.expression(expression, &mut found)?;
        Some(found)
    }

    fn expression(&self, expression: &Expr, found: &mut Understood) -> Option<Kind> {
        match expression {
            Expr::Lit(_) => Some(Kind::Primitive),
            Expr::Paren(syn::ExprParen { expr, .. })
            | Expr::Group(syn::ExprGroup { expr, .. })
            | Expr::Reference(syn::ExprReference { expr, mutability: None, .. }) => {
                self.expression(expr, found)
            }
            Expr::Block(block) => self.block(&block.block, found),
            Expr::Path(path) if path.qself.is_none() => Some(self.path(&path.path, found)),
            Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. }) => {
                let kind = self.expression(expr, found)?;
                found.look_inside(kind);
                Some(kind)
            }
            Expr::Unary(syn::ExprUnary { expr, .. }) | Expr::Cast(syn::ExprCast { expr, .. }) => {
                self.primitive(expr, found)
            }
            Expr::Binary(binary) => self.binary(binary, found),
            Expr::Assign(assign) => self.assignment(&assign.left, &assign.right, found),
            Expr::If(choice) => {
                self.primitive(&choice.cond, found)?;
                let then = self.block(&choice.then_branch, found)?;
                let Some((_, otherwise)) = &choice.else_branch else { return Some(then) };
                let otherwise = self.expression(otherwise, found)?;
                Some(if then == otherwise { then } else { Kind::Unknown })
            }
            Expr::Tuple(syn::ExprTuple { elems, .. }) => self.parts(elems, found),
            Expr::Struct(literal) if literal.rest.is_none() => {
                found.names_items = true;
                self.parts(literal.fields.iter().map(|field| &field.expr), found)
            }
            Expr::Call(call) => self.call(call, found),
            Expr::MethodCall(call) => self.method_call(call, found),
            Expr::Macro(call) => self.matches(&call.mac, found),
            _ => None,
        }
    }

    fn primitive(&self, expression: &Expr, found: &mut Understood) -> Option<Kind> {
        self.expression(expression, found).filter(|&kind| kind == Kind::Primitive)
    }

    fn parts<'e>(
        &self,
        parts: impl IntoIterator<Item = &'e Expr>,
        found: &mut Understood,
    ) -> Option<Kind> {
        for part in parts {
            self.expression(part, found)?;
        }
        Some(Kind::Unknown)
    }

    /// A `let` or an item could give a name another meaning, so neither is understood.
    fn block(&self, block: &syn::Block, found: &mut Understood) -> Option<Kind> {
        let mut kind = Kind::Primitive;
        for statement in &block.stmts {
            let Stmt::Expr(expression, _) = statement else { return None };
            kind = self.expression(expression, found)?;
        }
        Some(kind)
    }

    fn variable(&self, path: &syn::Path) -> Option<VariableId> {
        let name = path.get_ident()?.unraw();
        let is_named =
            |&variable: &VariableId| self.program.variables[variable].name.unraw() == name;
        self.uses.iter().copied().find(is_named)
    }

    fn path(&self, path: &syn::Path, found: &mut Understood) -> Kind {
        let Some(variable) = self.variable(path) else {
            found.names_items = true;
            return self.other_path(path, found);
        };
        let state = state_behind(self.program, variable);
        found.read(state);
        match &self.program.variables[variable].kind {
            VariableKind::Term(shape) => kind_of(shape),
            VariableKind::Parameter(_) if !state.shared => Kind::Primitive,
            _ => {
                if self.mutable.contains(&variable) {
                    found.read(State::SHARED);
                }
                Kind::Unknown
            }
        }
    }

    fn other_path(&self, path: &syn::Path, found: &mut Understood) -> Kind {
        let first = &path.segments[0].ident;
        let is_of_number = path.segments.len() == 2 && is_scalar(&syn::parse_quote!(#first));
        if is_of_number {
            return Kind::Primitive;
        }
        // `Op::Add` belongs to a type, which cannot have statics.
        if path
            .segments
            .iter()
            .rev()
            .nth(1)
            .is_some_and(|owner| super::is_capitalised(&owner.ident))
        {
            return Kind::Fixed;
        }
        if self.sees_locals && path.segments.len() == 1 {
            found.read(State::SHARED);
        }
        Kind::Unknown
    }

    fn binary(&self, binary: &syn::ExprBinary, found: &mut Understood) -> Option<Kind> {
        match binary.op {
            BinOp::Eq(_) | BinOp::Ne(_) => {
                for side in [&binary.left, &binary.right] {
                    let kind = self.expression(side, found)?;
                    found.look_inside(kind);
                }
                Some(Kind::Primitive)
            }
            BinOp::Add(_)
            | BinOp::Sub(_)
            | BinOp::Mul(_)
            | BinOp::Div(_)
            | BinOp::Rem(_)
            | BinOp::And(_)
            | BinOp::Or(_)
            | BinOp::BitXor(_)
            | BinOp::BitAnd(_)
            | BinOp::BitOr(_)
            | BinOp::Shl(_)
            | BinOp::Shr(_)
            | BinOp::Lt(_)
            | BinOp::Le(_)
            | BinOp::Ge(_)
            | BinOp::Gt(_) => {
                self.primitive(&binary.left, found)?;
                self.primitive(&binary.right, found)
            }
            // The others are `+=` and its like.
            _ => self.assignment(&binary.left, &binary.right, found),
        }
    }

    /// `*count = ..` or `*count += ..`, where `count` is a `&mut` parameter of a primitive type.
    fn assignment(&self, target: &Expr, value: &Expr, found: &mut Understood) -> Option<Kind> {
        let Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. }) = target else {
            return None;
        };
        let Expr::Path(path) = &**expr else { return None };
        if state_behind(self.program, self.variable(&path.path)?) != State::EXCLUSIVE {
            return None;
        }
        found.read(State::EXCLUSIVE);
        found.footprint.writes = State::EXCLUSIVE;
        self.primitive(value, found)
    }

    /// `Some(..)`, or a call of one of the block's functions, whose footprint is added later.
    fn call(&self, call: &syn::ExprCall, found: &mut Understood) -> Option<Kind> {
        let Expr::Path(callee) = &*call.func else { return None };
        if self.variable(&callee.path).is_some() {
            return None;
        }
        found.names_items = true;
        let name = callee.path.get_ident()?.unraw().to_string();
        if name == "Some" {
            return self.parts(&call.args, found);
        }
        let output = &self.program.functions[*self.calls.get(&name)?].output;
        self.parts(&call.args, found)?;
        Some(kind_of(output))
    }

    fn method_call(&self, call: &syn::ExprMethodCall, found: &mut Understood) -> Option<Kind> {
        let receiver = self.expression(&call.receiver, found)?;
        for argument in &call.args {
            self.primitive(argument, found)?;
        }
        found.names_items |= call.turbofish.is_some();
        let name = call.method.to_string();
        let is_known = METHODS.contains(&name.as_str())
            || METHOD_FAMILIES.iter().any(|family| name.starts_with(family));
        match (receiver, name.as_str()) {
            (_, "clone") => {
                found.look_inside(receiver);
                Some(receiver)
            }
            (Kind::Primitive, "into") => Some(Kind::Unknown),
            (Kind::Primitive, _) if is_known => Some(Kind::Primitive),
            (Kind::List, "len" | "is_empty") => Some(Kind::Primitive),
            _ => None,
        }
    }

    /// `matches!(value, pattern)`, with no guard.
    fn matches(&self, call: &syn::Macro, found: &mut Understood) -> Option<Kind> {
        if !call.path.is_ident("matches") {
            return None;
        }
        let value_before_pattern = |input: ParseStream<'_>| {
            let value: Expr = input.parse()?;
            input.parse::<Token![,]>()?;
            syn::Pat::parse_multi_with_leading_vert(input)?;
            Ok(value)
        };
        let value: Expr = call.parse_body_with(value_before_pattern).ok()?;
        found.names_items = true;
        self.expression(&value, found)?;
        Some(Kind::Primitive)
    }
}
