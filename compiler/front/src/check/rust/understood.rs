//! The little Rust whose footprint can be told from its text alone.
//!
//! It is a list of what is understood: arithmetic on Rust's own types, whose operators users cannot
//! define, and the forms that only put values together. `Clone`, `PartialEq`, `Deref` and `From`
//! are taken to have no effects, since generated code calls them freely too.

use strew_base::sorted::Map;
use syn::parse::ParseStream;
use syn::{BinOp, Expr, Stmt, Token, UnOp};

use crate::check::body::Body;
use crate::check::signature::types::{bare, is_scalar};
use crate::ir::{
    Footprint, FunctionId, LeafKind, Passing, Program, Shape, State, VariableId, VariableKind,
};
use crate::syntax::names::{is_capitalised, plain_name, qualifier};

/// Methods of numbers, characters and strings that give such a value again, or an `Option` of one.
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
enum TypeClass {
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
pub struct CodeReader<'r> {
    program: &'r Program,
    body: &'r Body,
    /// The block's variables that the expression mentions.
    uses: &'r [VariableId],
    calls: &'r Map<String, FunctionId>,
    found: Understood,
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

    fn look_inside(&mut self, kind: TypeClass) {
        if kind == TypeClass::Unknown {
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

fn class_of(shape: &Shape) -> TypeClass {
    match shape.core() {
        Shape::Leaf(leaf) if !leaf.is_opaque() => TypeClass::Primitive,
        Shape::List(kind, _) if kind.is_indexed() => TypeClass::List,
        _ => TypeClass::Fixed,
    }
}

impl CodeReader<'_> {
    /// Gives nothing if any part of the expression is not understood.
    pub fn read(
        program: &Program,
        body: &Body,
        uses: &[VariableId],
        calls: &Map<String, FunctionId>,
        expression: &Expr,
    ) -> Option<Understood> {
        let mut reader = CodeReader { program, body, uses, calls, found: Understood::default() };
        reader.expression(expression)?;
        Some(reader.found)
    }

    fn expression(&mut self, expression: &Expr) -> Option<TypeClass> {
        match expression {
            Expr::Lit(_) => Some(TypeClass::Primitive),
            Expr::Paren(syn::ExprParen { expr, .. })
            | Expr::Group(syn::ExprGroup { expr, .. })
            | Expr::Reference(syn::ExprReference { expr, mutability: None, .. }) => {
                self.expression(expr)
            }
            Expr::Block(block) => self.block(&block.block),
            Expr::Path(path) if path.qself.is_none() => Some(self.path(&path.path)),
            Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. }) => {
                let kind = self.expression(expr)?;
                self.found.look_inside(kind);
                Some(kind)
            }
            Expr::Unary(syn::ExprUnary { expr, .. }) | Expr::Cast(syn::ExprCast { expr, .. }) => {
                self.primitive(expr)
            }
            Expr::Binary(binary) => self.binary(binary),
            Expr::Assign(assign) => self.assignment(&assign.left, &assign.right),
            Expr::If(choice) => {
                self.primitive(&choice.cond)?;
                let then = self.block(&choice.then_branch)?;
                let Some((_, otherwise)) = &choice.else_branch else { return Some(then) };
                let otherwise = self.expression(otherwise)?;
                Some(if then == otherwise { then } else { TypeClass::Unknown })
            }
            Expr::Tuple(syn::ExprTuple { elems, .. }) => self.parts(elems),
            Expr::Struct(literal) if literal.rest.is_none() => {
                self.found.names_items = true;
                for field in &literal.fields {
                    self.expression(&field.expr)?;
                }
                Some(TypeClass::Unknown)
            }
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.method_call(call),
            Expr::Macro(call) => self.matches(&call.mac),
            _ => None,
        }
    }

    fn primitive(&mut self, expression: &Expr) -> Option<TypeClass> {
        let kind = self.expression(expression)?;
        (kind == TypeClass::Primitive).then_some(kind)
    }

    fn parts(&mut self, parts: &syn::punctuated::Punctuated<Expr, Token![,]>) -> Option<TypeClass> {
        for part in parts {
            self.expression(part)?;
        }
        Some(TypeClass::Unknown)
    }

    /// A `let` or an item could give a name another meaning, so neither is understood.
    fn block(&mut self, block: &syn::Block) -> Option<TypeClass> {
        let mut kind = TypeClass::Primitive;
        for statement in &block.stmts {
            let Stmt::Expr(expression, _) = statement else { return None };
            kind = self.expression(expression)?;
        }
        Some(kind)
    }

    fn variable(&self, path: &syn::Path) -> Option<VariableId> {
        let variable = self.body.variable(path.get_ident()?)?;
        self.uses.contains(&variable).then_some(variable)
    }

    fn path(&mut self, path: &syn::Path) -> TypeClass {
        let Some(variable) = self.variable(path) else {
            self.found.names_items = true;
            return self.other_path(path);
        };
        let state = state_behind(self.program, variable);
        self.found.read(state);
        match &self.program.variables[variable].kind {
            VariableKind::Term(shape) => class_of(shape),
            VariableKind::Parameter(_) if !state.shared => TypeClass::Primitive,
            _ => {
                if self.body.mutable.contains(&variable) {
                    self.found.read(State::SHARED);
                }
                TypeClass::Unknown
            }
        }
    }

    fn other_path(&mut self, path: &syn::Path) -> TypeClass {
        let first = &path.segments[0].ident;
        let is_of_number = path.segments.len() == 2 && LeafKind::of(&first.to_string()).is_scalar();
        if is_of_number {
            return TypeClass::Primitive;
        }
        // `Op::Add` belongs to a type, which cannot have statics.
        if qualifier(path).is_some_and(is_capitalised) {
            return TypeClass::Fixed;
        }
        if self.body.sees_locals && path.segments.len() == 1 {
            self.found.read(State::SHARED);
        }
        TypeClass::Unknown
    }

    fn binary(&mut self, binary: &syn::ExprBinary) -> Option<TypeClass> {
        match binary.op {
            BinOp::Eq(_) | BinOp::Ne(_) => {
                for side in [&binary.left, &binary.right] {
                    let kind = self.expression(side)?;
                    self.found.look_inside(kind);
                }
                Some(TypeClass::Primitive)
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
                self.primitive(&binary.left)?;
                self.primitive(&binary.right)
            }
            // The others are `+=` and its like.
            _ => self.assignment(&binary.left, &binary.right),
        }
    }

    /// `*count = ..` or `*count += ..`, where `count` is a `&mut` parameter of a primitive type.
    fn assignment(&mut self, target: &Expr, value: &Expr) -> Option<TypeClass> {
        let Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. }) = target else {
            return None;
        };
        let Expr::Path(path) = &**expr else { return None };
        if state_behind(self.program, self.variable(&path.path)?) != State::EXCLUSIVE {
            return None;
        }
        self.found.read(State::EXCLUSIVE);
        self.found.footprint.writes = State::EXCLUSIVE;
        self.primitive(value)
    }

    /// `Some(..)`, or a call of one of the block's functions, whose footprint is added later.
    fn call(&mut self, call: &syn::ExprCall) -> Option<TypeClass> {
        let Expr::Path(callee) = &*call.func else { return None };
        if self.variable(&callee.path).is_some() {
            return None;
        }
        self.found.names_items = true;
        let name = plain_name(callee.path.get_ident()?);
        if name == "Some" {
            return self.parts(&call.args);
        }
        let output = &self.program.functions[*self.calls.get(&name)?].output;
        self.parts(&call.args)?;
        Some(class_of(output))
    }

    fn method_call(&mut self, call: &syn::ExprMethodCall) -> Option<TypeClass> {
        let receiver = self.expression(&call.receiver)?;
        for argument in &call.args {
            self.primitive(argument)?;
        }
        self.found.names_items |= call.turbofish.is_some();
        let name = call.method.to_string();
        let is_known = METHODS.contains(&name.as_str())
            || METHOD_FAMILIES.iter().any(|family| name.starts_with(family));
        match (receiver, name.as_str()) {
            (_, "clone") => {
                self.found.look_inside(receiver);
                Some(receiver)
            }
            (TypeClass::Primitive, "into") => Some(TypeClass::Unknown),
            (TypeClass::Primitive, _) if is_known => Some(TypeClass::Primitive),
            (TypeClass::List, "len" | "is_empty") => Some(TypeClass::Primitive),
            _ => None,
        }
    }

    /// `matches!(value, pattern)`, with no guard.
    fn matches(&mut self, call: &syn::Macro) -> Option<TypeClass> {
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
        self.found.names_items = true;
        self.expression(&value)?;
        Some(TypeClass::Primitive)
    }
}
