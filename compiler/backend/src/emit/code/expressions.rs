//! Expressions.

use proc_macro2::TokenStream;
use strew_front::syntax::visit::{Part, Visitor, visit_within};

use super::precedence::{self, Precedence};
use super::{Position, Printer};
use crate::emit::items::arms::arm_of_function;
use crate::emit::items::several_sorts::several_sorts;
use crate::emit::symbols;
use crate::emit::writer::Writer;
use crate::form::{Closure, Expr, Member, PlaceOperation, Type, Unary};
use crate::ir::{BlockId, Shape};
use crate::storage::Recipe;

impl Printer<'_> {
    pub(super) fn expression(&mut self, expr: &Expr) {
        let program = self.names.program;
        match expr {
            Expr::Local(local) => self.local(*local),
            Expr::Number(number) => self.out.number(*number),
            Expr::Bool(value) => self.out.word(if *value { "true" } else { "false" }),
            Expr::Text(text) => self.out.string(text),
            Expr::Runtime(path, arguments) => self.runtime_item(path, arguments),
            Expr::Function(key) => {
                self.item_of(program.own_block(), &symbols::function(program, *key))
            }
            Expr::Imported(block, key) => self.item_of(*block, &symbols::function(program, *key)),
            Expr::Accessor(id, accessor) => self
                .item_of(program.storage[*id].block, &symbols::accessor(program, *id, *accessor)),
            Expr::Arms(rule) => {
                self.item_of(program.rules[*rule].block, &symbols::arm_table(program, *rule))
            }
            Expr::Tag(sort) => self.tag(*sort),
            Expr::FunctionArm(id, index) => self.out.tokens(&arm_of_function(program, *id, *index)),
            Expr::Memo(node, kind) => {
                self.out.write("&");
                self.out.word(&symbols::memo(*node, *kind));
            }
            Expr::SeveralSorts(id) => {
                self.out.write("{");
                self.out.tokens(&several_sorts(self.names, &program.definitions[*id]));
                self.out.write("}");
            }

            Expr::Name(name) => self.out.tokens(name),
            Expr::Literal(literal) => self.out.tokens(&literal.tokens),
            Expr::Constant(constant) => self.out.tokens(&constant.pattern),
            Expr::Rust(id) => self.out.tokens(&program.code[*id].expression),
            Expr::Spliced(code, holes) => self.spliced(code, holes),
            Expr::At(span, inner) => self.located(*span, &mut |printer| printer.expression(inner)),

            Expr::Place(operation, sort, arguments) => {
                self.out.write("__strew::Place::<");
                self.inferred(*sort);
                self.out.write("> ::");
                self.out.word(place_method(*operation));
                self.arguments(arguments);
            }
            Expr::Storage(operation, arguments) => self.recipe(operation.recipe(), arguments),
            Expr::Node(id, fields) => self.node(*id, fields),
            Expr::PerThread(shape, parts) => self.per_thread(shape, parts),

            Expr::Call(callee, arguments) => {
                self.operand(callee, Precedence::Tight);
                self.arguments(arguments);
            }
            Expr::Method(name, arguments) => self.method_call(name, arguments),
            Expr::Member(whole, member) => {
                self.operand(whole, Precedence::Tight);
                self.out.write(".");
                match member {
                    Member::Index(index) => self.out.field_index(*index),
                    Member::Name(name) => self.out.word(name),
                }
            }
            Expr::Index(pair) => {
                self.operand(&pair[0], Precedence::Tight);
                self.out.write("[");
                self.expression(&pair[1]);
                self.out.write("]");
            }
            Expr::Range(start, end) => {
                start.iter().for_each(|start| self.operand(start, Precedence::Sum));
                self.out.write("..");
                end.iter().for_each(|end| self.operand(end, Precedence::Sum));
            }
            Expr::Tuple(parts) => self.tuple(parts, Self::expression),
            Expr::Array(items) => {
                self.out.write("[");
                self.separated(items, ",", Self::expression);
                self.out.write("]");
            }
            Expr::Repeat(item, count) => {
                self.out.write("[");
                self.expression(item);
                self.out.write(";");
                self.out.number(*count);
                self.out.write("]");
            }
            Expr::Record(path, fields) => self.record(path, fields),
            Expr::Unary(operator, operand) => self.unary(*operator, operand),
            Expr::Binary(operator, operands) => {
                let [left, right] = precedence::of_operands(*operator);
                self.operand(&operands[0], left);
                self.out.write(operator.symbol());
                self.operand(&operands[1], right);
            }
            Expr::Is(value, binder) => {
                self.out.write("let");
                self.binder(binder);
                self.out.write("=");
                self.operand(value, Precedence::Comparison);
            }
            Expr::Closure(closure) => self.closure(closure),

            Expr::Block(label, body) => {
                self.labelled(*label);
                self.block(body);
            }
            Expr::If(condition, then, otherwise) => self.conditional(condition, then, otherwise),
            Expr::Switch(subject, cases) => self.switch(subject, cases),
            Expr::Loop(label, body) => {
                self.labelled(Some(*label));
                self.out.write("loop");
                self.block(body);
            }
            Expr::While(label, condition, body) => self.repetition(*label, None, condition, body),
            Expr::For(label, binder, items, body) => {
                self.repetition(*label, Some(binder), items, body)
            }
            Expr::Break(label, value) => {
                self.out.write("break");
                self.label(*label);
                value.iter().for_each(|value| self.operand(value, Precedence::Or));
            }
            Expr::Continue(label) => {
                self.out.write("continue");
                self.label(*label);
            }
            Expr::Return(value) => {
                self.out.write("return");
                value.iter().for_each(|value| self.expression(value));
            }
        }
    }

    /// The expression, in parentheses unless it holds together as tightly as this.
    pub(super) fn operand(&mut self, expr: &Expr, least: Precedence) {
        if precedence::of(expr) >= least {
            return self.expression(expr);
        }
        self.out.write("(");
        self.expression(expr);
        self.out.write(")");
    }

    pub(super) fn arguments(&mut self, arguments: &[Expr]) {
        self.out.write("(");
        self.separated(arguments, ",", Self::expression);
        self.out.write(")");
    }

    /// Generic arguments go with the type in a path such as `Vec::new`, and otherwise at the end.
    fn runtime_item(&mut self, path: &str, arguments: &[Type]) {
        self.runtime();
        let associated =
            path.rsplit_once("::").filter(|(owner, _)| owner.contains(char::is_uppercase));
        self.out.write(associated.map_or(path, |(owner, _)| owner));
        self.type_arguments("::<", arguments);
        if let Some((_, name)) = associated {
            self.out.write("::");
            self.out.word(name);
        }
    }

    /// A function or constant of the struct that holds a block's functions.
    fn item_of(&mut self, block: BlockId, name: &str) {
        if self.position == Position::AmongFunctions && block == self.names.program.own_block() {
            self.out.word("Self");
        } else {
            self.out.tokens(&self.names.marker_of(block));
        }
        self.out.write("::");
        self.out.word(name);
    }

    fn method_call(&mut self, name: &str, arguments: &[Expr]) {
        self.operand(&arguments[0], Precedence::Tight);
        self.out.write(".");
        self.out.word(name);
        self.arguments(&arguments[1..]);
    }

    fn recipe(&mut self, recipe: Recipe, arguments: &[Expr]) {
        match recipe {
            Recipe::Itself => self.expression(&arguments[0]),
            Recipe::Borrow => self.prefixed("& * *", &arguments[0]),
            Recipe::BorrowMutably => self.prefixed("&mut * *", &arguments[0]),
            Recipe::MoveOut => self.prefixed("*", &arguments[0]),
            Recipe::WholeSlice => {
                self.out.write("&");
                self.operand(&arguments[0], Precedence::Tight);
                self.out.write("[..]");
            }
            Recipe::Index => {
                self.out.write("&");
                self.operand(&arguments[0], Precedence::Tight);
                self.out.write("[");
                self.expression(&arguments[1]);
                self.out.write("]");
            }
            Recipe::Declared(_) | Recipe::ByItems => unreachable!("`lower` spells these out"),
            Recipe::Function(path) => {
                self.runtime_item(path, &[]);
                self.arguments(arguments);
            }
            Recipe::Associated(owner, name) => {
                self.runtime_item(owner, &[]);
                self.out.write("::");
                self.out.word(name);
                self.arguments(arguments);
            }
            Recipe::Method(name) => self.method_call(name, arguments),
        }
    }

    fn prefixed(&mut self, prefix: &str, operand: &Expr) {
        self.out.write(prefix);
        self.operand(operand, Precedence::Prefix);
    }

    fn unary(&mut self, operator: Unary, operand: &Expr) {
        match operator {
            Unary::Borrow => self.prefixed("&", operand),
            Unary::BorrowMutably => self.prefixed("&mut", operand),
            Unary::Deref => self.prefixed("*", operand),
            Unary::Not => self.prefixed("!", operand),
            Unary::Const => {
                self.out.write("const {");
                self.expression(operand);
                self.out.write("}");
            }
            Unary::Try | Unary::Await => {
                self.operand(operand, Precedence::Tight);
                self.out.write(if operator == Unary::Try { "?" } else { ".await" });
            }
        }
    }

    fn record(&mut self, path: &str, fields: &[(&str, Expr)]) {
        self.runtime_item(path, &[]);
        self.out.write("{");
        for (name, value) in fields {
            self.out.word(name);
            self.out.write(":");
            self.expression(value);
            self.out.write(",");
        }
        self.out.write("}");
    }

    fn closure(&mut self, closure: &Closure) {
        if closure.is_async {
            self.out.write("async");
        }
        self.out.write(if closure.moves { "move |" } else { "|" });
        self.separated(&closure.parameters, ",", |printer, (binder, ty)| {
            printer.binder(binder);
            if let Some(ty) = ty {
                printer.out.write(":");
                printer.ty(ty);
            }
        });
        self.out.write("|");
        self.expression(&closure.body);
    }

    /// While a thread ends, its value may be gone, and is then made again.
    fn per_thread(&mut self, shape: &Shape, [make, fetch]: &[Expr; 2]) {
        let ty: TokenStream = self.names.shape_type(shape);
        self.out.write("{ fn __make() ->");
        self.out.tokens(&ty);
        self.block(&make.clone().into());
        self.out.write("__strew::thread_local! { static __CONSTANT:");
        self.out.tokens(&ty);
        self.out.write("= __make(); } __CONSTANT.try_with(");
        self.expression(fetch);
        self.out.write(").unwrap_or_else(|_| __make()) }");
    }

    fn spliced(&mut self, code: &syn::Expr, holes: &[Expr]) {
        let outer = std::mem::replace(&mut self.out, Writer::new());
        let mut fillings: Vec<TokenStream> = Vec::new();
        for hole in holes.iter().rev() {
            fillings.push(self.expression_tokens(hole));
        }
        self.out = outer;
        let mut code: syn::Expr = code.clone();
        Holes(fillings).visit(Part::Expression(&mut code));
        self.out.tokens(&code);
    }
}

/// What goes in the holes of some Rust code, the next one last.
struct Holes(Vec<TokenStream>);

impl Visitor for Holes {
    fn visit(&mut self, part: Part<'_>) {
        match part {
            Part::Expression(syn::Expr::Verbatim(tokens)) if tokens.is_empty() => {
                *tokens = self.0.pop().unwrap_or_default()
            }
            other => visit_within(other, self),
        }
    }
}

fn place_method(operation: PlaceOperation) -> &'static str {
    match operation {
        PlaceOperation::Read => "get",
        PlaceOperation::Write => "make_mut",
        PlaceOperation::WriteIfOwn => "get_mut",
        PlaceOperation::Replace => "replace",
        PlaceOperation::Store => "store",
        PlaceOperation::Settle => "settle",
        PlaceOperation::Erase => "erase",
        PlaceOperation::IsDistant => "is_distant",
        PlaceOperation::Unlock => "unlock",
        PlaceOperation::Pin => "pin",
    }
}
