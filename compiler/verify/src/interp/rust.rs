//! The small part of Rust that the interpreter can evaluate: arithmetic, comparisons, `if`, blocks
//! with `let` and assignment, `?` on `ok_or`, a few methods, and calls of functions. Anything
//! else is refused.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{BinOp, Expr, Lit, Pat, Stmt, UnOp};

use super::environment::{Argument, Binding, Environment};
use super::interpreter::Interpreter;
use super::outcome::Halt;
use super::value::Value;
use crate::collect::CollectVec;
use crate::ir::{CodeId, Program, Shape, VariableKind};

type Evaluated<T = Value> = Result<T, Halt>;

/// Calls the function of this name, if there is one.
type Callee<'c> = &'c mut dyn FnMut(&str, Vec<Value>) -> Option<Evaluated>;

struct Evaluator<'c> {
    /// Each variable in scope, innermost last, with the name of its type where that is known.
    scope: Vec<(String, Argument, String)>,
    callee: Callee<'c>,
}

fn refuse<T>(code: &impl ToTokens) -> Evaluated<T> {
    Err(Halt::Refused(format!("the interpreter cannot evaluate `{}`", code.to_token_stream())))
}

fn cell(value: Value) -> Argument {
    Rc::new(RefCell::new(value))
}

impl Interpreter<'_> {
    pub(super) fn rust_value(&mut self, code: CodeId, environment: &Environment) -> Evaluated {
        let program: &Program = self.program;
        let mut callee = |name: &str, arguments| self.call_from_rust(code, name, arguments);
        let mut evaluator = Evaluator::new(program, code, environment, &mut callee);
        evaluator.value(&program.code[code].expression)
    }

    /// Like `rust_value`, but a parameter that is passed on is still the same cell.
    pub(super) fn rust_argument(
        &mut self,
        code: CodeId,
        environment: &Environment,
    ) -> Evaluated<Argument> {
        let program: &Program = self.program;
        let expression: &Expr = &program.code[code].expression;
        let is_lent: bool =
            program.code[code].variable.is_some() || matches!(expression, Expr::Reference(_));
        let mut callee = |name: &str, arguments| self.call_from_rust(code, name, arguments);
        let mut evaluator = Evaluator::new(program, code, environment, &mut callee);
        match evaluator.place(expression) {
            Some((_, place, _)) if is_lent => Ok(place.clone()),
            _ => evaluator.value(expression).map(cell),
        }
    }
}

pub fn literal(tokens: &TokenStream) -> Evaluated {
    let Ok(literal) = syn::parse2(tokens.clone()) else { return refuse(tokens) };
    Evaluator { scope: Vec::new(), callee: &mut |_, _| None }.value(&literal)
}

/// Matches a Rust pattern, and adds what it binds to `bound`.
pub fn matches(pattern: &Pat, value: &Value, bound: &mut Vec<(String, Value)>) -> Evaluated<bool> {
    let compare = |limit: &Expr| Ok(order(value, &literal(&limit.to_token_stream())?));
    Ok(match (pattern, value) {
        (Pat::Wild(_), _) => true,
        (Pat::Ident(name), _) if name.ident == "None" => *value == Value::Option(None),
        (Pat::Ident(name), _)
            if name.subpat.is_none() && !name.ident.to_string().starts_with(char::is_uppercase) =>
        {
            bound.push((name.ident.to_string(), value.clone()));
            true
        }
        (Pat::Reference(reference), _) => matches(&reference.pat, value, bound)?,
        (Pat::Lit(expected), _) => literal(&expected.to_token_stream())? == *value,
        (Pat::TupleStruct(some), Value::Option(item))
            if some.path.is_ident("Some") && some.elems.len() == 1 =>
        {
            item.as_ref().map_or(Ok(false), |item| matches(&some.elems[0], item, bound))?
        }
        (Pat::Range(range), _) => {
            let last = if matches!(range.limits, syn::RangeLimits::Closed(_)) {
                Ordering::Equal
            } else {
                Ordering::Less
            };
            range
                .start
                .as_deref()
                .map(compare)
                .transpose()?
                .is_none_or(|order| order >= Some(Ordering::Equal))
                && range
                    .end
                    .as_deref()
                    .map(compare)
                    .transpose()?
                    .is_none_or(|order| order.is_some_and(|order| order <= last))
        }
        _ => return refuse(pattern),
    })
}

fn order(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Integer(a), Value::Integer(b)) => a.partial_cmp(b),
        (Value::Float(a), Value::Float(b)) => a.partial_cmp(b),
        (Value::Char(a), Value::Char(b)) => a.partial_cmp(b),
        (Value::Text(a), Value::Text(b)) => a.partial_cmp(b),
        (Value::Bool(a), Value::Bool(b)) => a.partial_cmp(b),
        _ => None,
    }
}

/// The values of an integer type.
fn range_of(ty: &str) -> Option<std::ops::RangeInclusive<i128>> {
    let bits: u32 = if ty.ends_with("size") {
        usize::BITS
    } else {
        ty.get(1..)?.parse().ok().filter(|bits| (8..128).contains(bits))?
    };
    match ty.chars().next()? {
        'i' => Some(-(1 << (bits - 1))..=(1 << (bits - 1)) - 1),
        'u' => Some(0..=(1 << bits) - 1),
        _ => None,
    }
}

fn integer_operation(name: &str, a: i128, b: i128) -> Option<Option<i128>> {
    Some(match name {
        "add" | "+" => a.checked_add(b),
        "sub" | "-" => a.checked_sub(b),
        "mul" | "*" => a.checked_mul(b),
        "div" | "/" => a.checked_div(b),
        "rem" | "%" => a.checked_rem(b),
        "rem_euclid" => a.checked_rem_euclid(b),
        "min" => Some(a.min(b)),
        "max" => Some(a.max(b)),
        _ => return None,
    })
}

impl<'c> Evaluator<'c> {
    fn new(
        program: &Program,
        code: CodeId,
        environment: &Environment,
        callee: Callee<'c>,
    ) -> Evaluator<'c> {
        let scope = program.code[code].uses.iter().map(|&id| {
            let variable = &program.variables[id];
            let ty = match &variable.kind {
                VariableKind::Term(shape) if matches!(shape.core(), Shape::Leaf(_)) => {
                    program.describe(shape)
                }
                VariableKind::Parameter(ty) => program.types[*ty]
                    .ty
                    .to_token_stream()
                    .to_string()
                    .rsplit(' ')
                    .take(1)
                    .collect(),
                _ => String::new(),
            };
            let place = if let Binding::Rust(place) = environment.get(id) {
                place.clone()
            } else {
                cell(environment.value(id))
            };
            (variable.name.to_string(), place, ty)
        });
        Evaluator { scope: scope.collect_vec(), callee }
    }

    /// The variable that the expression is, references aside.
    fn place(&self, expression: &Expr) -> Option<&(String, Argument, String)> {
        match expression {
            Expr::Path(path) => self.scope.iter().rfind(|(name, ..)| path.path.is_ident(name)),
            Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. })
            | Expr::Reference(syn::ExprReference { expr, .. })
            | Expr::Paren(syn::ExprParen { expr, .. }) => self.place(expr),
            _ => None,
        }
    }

    /// The integer type of the expression, where a variable in it shows one.
    fn range(&self, expression: &Expr) -> Option<std::ops::RangeInclusive<i128>> {
        match expression {
            Expr::Binary(binary) => self.range(&binary.left).or_else(|| self.range(&binary.right)),
            Expr::Unary(syn::ExprUnary { expr, .. }) | Expr::Paren(syn::ExprParen { expr, .. }) => {
                self.range(expr)
            }
            other => range_of(&self.place(other)?.2),
        }
    }

    fn value(&mut self, expression: &Expr) -> Evaluated {
        if let Some((_, place, _)) = self.place(expression) {
            return Ok(place.borrow().clone());
        }
        Ok(match expression {
            Expr::Paren(syn::ExprParen { expr, .. })
            | Expr::Reference(syn::ExprReference { expr, .. }) => self.value(expr)?,
            Expr::Path(path) if path.path.is_ident("None") => Value::Option(None),
            Expr::Lit(literal) => match &literal.lit {
                Lit::Int(int) => Value::Integer(int.base10_parse().or_else(|_| refuse(int))?),
                Lit::Float(float) => Value::Float(float.base10_parse().or_else(|_| refuse(float))?),
                Lit::Bool(value) => Value::Bool(value.value),
                Lit::Char(value) => Value::Char(value.value()),
                Lit::Str(text) => Value::Text(text.value()),
                other => return refuse(other),
            },
            Expr::Unary(unary) => match (unary.op, self.value(&unary.expr)?) {
                (UnOp::Neg(_), Value::Integer(value)) => {
                    self.in_range(value.checked_neg(), expression)?
                }
                (UnOp::Neg(_), Value::Float(value)) => Value::Float(-value),
                (UnOp::Not(_), Value::Bool(value)) => Value::Bool(!value),
                _ => return refuse(unary),
            },
            Expr::Binary(binary) => self.binary(binary, expression)?,
            Expr::Assign(assign) => {
                let value = self.value(&assign.right)?;
                self.assign(&assign.left, value)?
            }
            Expr::Block(block) => self.block(&block.block)?,
            Expr::If(choice) => match (self.value(&choice.cond)?, &choice.else_branch) {
                (Value::Bool(true), _) => self.block(&choice.then_branch)?,
                (_, Some((_, otherwise))) => self.value(otherwise)?,
                (_, None) => Value::Tuple(Vec::new()),
            },
            Expr::MethodCall(call) => self.method(call)?,
            Expr::Call(call) => self.call(call)?,
            Expr::Try(attempt) => match &*attempt.expr {
                Expr::MethodCall(call) if call.method == "ok_or" && call.args.len() == 1 => {
                    match (self.value(&call.receiver)?, self.value(&call.args[0])?) {
                        (Value::Option(Some(value)), _) => *value,
                        (_, error) => return Err(Halt::Error(error)),
                    }
                }
                _ => return refuse(attempt),
            },
            other => return refuse(other),
        })
    }

    fn call(&mut self, call: &syn::ExprCall) -> Evaluated {
        let path: String = call.func.to_token_stream().to_string().replace(' ', "");
        let arguments: Vec<Value> =
            call.args.iter().map(|argument| self.value(argument)).collect::<Evaluated<_>>()?;
        match (path.as_str(), &arguments[..]) {
            ("Vec::new" | "VecDeque::new", []) => Ok(Value::List(Vec::new())),
            ("String::new", []) => Ok(Value::Text(String::new())),
            ("Some", [item]) => Ok(Value::Option(Some(Box::new(item.clone())))),
            // A variable hides a function of its name.
            _ if self.place(&call.func).is_some() => refuse(call),
            _ => {
                let name: &str = path.strip_prefix("self::").unwrap_or(&path);
                (self.callee)(name, arguments).unwrap_or_else(|| refuse(call))
            }
        }
    }

    fn in_range(&self, value: Option<i128>, expression: &Expr) -> Evaluated {
        match value.filter(|value| self.range(expression).is_none_or(|range| range.contains(value)))
        {
            Some(value) => Ok(Value::Integer(value)),
            None => Err(Halt::Refused(format!(
                "`{}` overflows or divides by zero",
                expression.to_token_stream()
            ))),
        }
    }

    fn assign(&mut self, target: &Expr, value: Value) -> Evaluated {
        let Some((_, place, _)) = self.place(target) else { return refuse(target) };
        place.replace(value);
        Ok(Value::Tuple(Vec::new()))
    }

    fn block(&mut self, block: &syn::Block) -> Evaluated {
        let outer = self.scope.len();
        let mut result = Value::Tuple(Vec::new());
        for statement in &block.stmts {
            match statement {
                Stmt::Expr(expression, _) => result = self.value(expression)?,
                Stmt::Local(syn::Local { pat: Pat::Ident(name), init: Some(init), .. })
                    if init.diverge.is_none() =>
                {
                    let value = self.value(&init.expr)?;
                    self.scope.push((name.ident.to_string(), cell(value), String::new()));
                }
                other => return refuse(other),
            }
        }
        self.scope.truncate(outer);
        Ok(result)
    }

    fn binary(&mut self, binary: &syn::ExprBinary, whole: &Expr) -> Evaluated {
        let left = self.value(&binary.left)?;
        if let (BinOp::And(_), Value::Bool(false)) | (BinOp::Or(_), Value::Bool(true)) =
            (binary.op, &left)
        {
            return Ok(left);
        }
        let right = self.value(&binary.right)?;
        let symbol = binary.op.to_token_stream().to_string();
        let order = order(&left, &right);
        let is_ordered = order.is_some() || matches!(left, Value::Float(_));
        let result = match (symbol.as_str(), &left, &right) {
            ("&&" | "||", ..) => return Ok(right),
            ("==", ..) => return Ok(Value::Bool(left == right)),
            ("!=", ..) => return Ok(Value::Bool(left != right)),
            ("<", ..) if is_ordered => return Ok(Value::Bool(order.is_some_and(Ordering::is_lt))),
            ("<=", ..) if is_ordered => return Ok(Value::Bool(order.is_some_and(Ordering::is_le))),
            (">", ..) if is_ordered => return Ok(Value::Bool(order.is_some_and(Ordering::is_gt))),
            (">=", ..) if is_ordered => return Ok(Value::Bool(order.is_some_and(Ordering::is_ge))),
            (_, Value::Integer(a), Value::Integer(b)) => {
                match integer_operation(symbol.trim_end_matches('='), *a, *b) {
                    Some(result) => self.in_range(result, whole)?,
                    None => return refuse(whole),
                }
            }
            ("+" | "+=", Value::Float(a), Value::Float(b)) => Value::Float(a + b),
            ("-" | "-=", Value::Float(a), Value::Float(b)) => Value::Float(a - b),
            ("*" | "*=", Value::Float(a), Value::Float(b)) => Value::Float(a * b),
            ("/" | "/=", Value::Float(a), Value::Float(b)) => Value::Float(a / b),
            _ => return refuse(whole),
        };
        if symbol.ends_with('=') { self.assign(&binary.left, result) } else { Ok(result) }
    }

    fn method(&mut self, call: &syn::ExprMethodCall) -> Evaluated {
        let receiver = self.value(&call.receiver)?;
        let name = call.method.to_string();
        let arguments: Vec<Value> =
            call.args.iter().map(|argument| self.value(argument)).collect::<Evaluated<_>>()?;
        let some = |value: Option<Value>| Value::Option(value.map(Box::new));
        Ok(match (name.as_str(), receiver, &arguments[..]) {
            ("clone" | "to_owned" | "to_vec", value, [])
            | ("to_string" | "into" | "as_str", value @ Value::Text(_), []) => value,
            ("len", Value::List(items), []) => Value::Integer(items.len() as i128),
            ("len", Value::Text(text), []) => Value::Integer(text.len() as i128),
            ("is_empty", Value::List(items), []) => Value::Bool(items.is_empty()),
            ("is_empty", Value::Text(text), []) => Value::Bool(text.is_empty()),
            ("is_some", Value::Option(item), []) => Value::Bool(item.is_some()),
            ("then_some", Value::Bool(holds), [value]) => some(holds.then(|| value.clone())),
            ("push", Value::List(items), [item]) => self.assign(
                &call.receiver,
                Value::List([&items[..], std::slice::from_ref(item)].concat()),
            )?,
            (name, Value::Integer(a), &[Value::Integer(b)]) => {
                let operation = integer_operation(name.trim_start_matches("checked_"), a, b);
                match (operation, name.starts_with("checked_"), self.range(&call.receiver)) {
                    (Some(result), true, Some(range)) => {
                        some(result.filter(|value| range.contains(value)).map(Value::Integer))
                    }
                    (Some(result), false, _) => self.in_range(result, &call.receiver)?,
                    _ => return refuse(call),
                }
            }
            _ => return refuse(call),
        })
    }
}
