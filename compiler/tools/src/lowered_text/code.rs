//! Blocks, expressions and binders as indented text.

use quote::ToTokens;

use super::names;
use crate::form::{Binder, Block, Case, Closure, Expr, Label, Member, Statement, Unary};
use crate::ir::{ConstructorId, Program};
use crate::limits::deeper;

/// Code that is nested more deeply is not indented any further, so the text stays linear in size.
const DEEPEST_INDENT: usize = 24;

#[derive(Clone, Copy)]
pub struct Printer<'p> {
    program: &'p Program,
    depth: usize,
}

impl<'p> Printer<'p> {
    pub fn new(program: &'p Program) -> Printer<'p> {
        Printer { program, depth: 0 }
    }

    fn inner(self) -> Printer<'p> {
        Printer { depth: self.depth + 1, ..self }
    }

    /// The lines between braces. They have been made by the inner printer.
    fn braces(self, lines: &[String]) -> String {
        if lines.is_empty() {
            return "{}".to_owned();
        }
        let indent = |printer: Printer<'_>| "  ".repeat(printer.depth.min(DEEPEST_INDENT));
        let mut text = "{\n".to_owned();
        for line in lines {
            text += &format!("{}{line}\n", indent(self.inner()));
        }
        text + &indent(self) + "}"
    }

    pub fn block(self, block: &Block) -> String {
        // A lone jump stays on the line of its test.
        if let ([Statement::Do(jump)], None) = (&block.statements[..], &block.value)
            && matches!(jump, Expr::Break(..) | Expr::Continue(_) | Expr::Return(_))
        {
            return format!("{{ {} }}", self.expression(jump));
        }
        let mut lines: Vec<String> = Vec::new();
        for statement in &block.statements {
            lines.push(deeper(|| self.inner().statement(statement)));
        }
        lines.extend(block.value.as_deref().map(|value| self.inner().expression(value)));
        self.braces(&lines)
    }

    fn statement(self, statement: &Statement) -> String {
        match statement {
            Statement::Let(binder, _, value) => {
                format!("let {} = {}", self.binder(binder), self.expression(value))
            }
            Statement::Require(condition, otherwise) => {
                format!(
                    "require {} else {}",
                    self.expression(condition),
                    self.expression(otherwise)
                )
            }
            Statement::Assign(target, value) => {
                format!("{} = {}", self.expression(target), self.expression(value))
            }
            Statement::Do(work) => self.expression(work),
            Statement::Import(module) => format!("use {module}"),
            Statement::Tags(sorts) => format!("tags for {} sorts", sorts.len()),
            Statement::Coverage(coverage) => {
                format!("warn unless every value of {} is made", coverage.leaf)
            }
        }
    }

    fn list(self, items: &[Expr]) -> String {
        items.iter().map(|item| self.expression(item)).collect::<Vec<String>>().join(", ")
    }

    /// The operand of a prefix or postfix operator.
    fn operand(self, operand: &Expr) -> String {
        match operand {
            Expr::At(_, inner) => self.operand(inner),
            Expr::Binary(..) | Expr::Is(..) | Expr::Closure(_) => {
                format!("({})", self.expression(operand))
            }
            _ => self.expression(operand),
        }
    }

    fn receiver(self, receiver: &Expr) -> String {
        match receiver {
            Expr::Unary(Unary::Borrow | Unary::BorrowMutably | Unary::Deref | Unary::Not, _) => {
                format!("({})", self.expression(receiver))
            }
            _ => self.operand(receiver),
        }
    }

    fn optional(self, prefix: &str, value: &Option<Box<Expr>>) -> String {
        value
            .as_deref()
            .map_or(String::new(), |value| format!("{prefix}{}", self.expression(value)))
    }

    fn expression(self, expr: &Expr) -> String {
        let program = self.program;
        match expr {
            Expr::Local(local) => names::local(program, *local),
            Expr::Number(number) => number.to_string(),
            Expr::Bool(value) => value.to_string(),
            Expr::Text(text) => format!("{text:?}"),
            Expr::Runtime(path, _) => path.trim_start_matches("Step::").to_owned(),
            Expr::Function(key) => names::function(program, *key),
            Expr::Imported(_, key) => format!("imported.{}", names::function(program, *key)),
            Expr::Arms(rule) => format!("arms({})", program.rules[*rule].name),
            Expr::Tag(sort) => format!("tag.{}", program.sorts[*sort].name),
            Expr::FunctionArm(id, index) => {
                format!("arms({})[{index}]", program.functions[*id].name)
            }
            Expr::Memo(node, kind) => format!("memo(n{}, {})", node.index(), kind.label()),
            Expr::SeveralSorts(_) => "CompiledForSeveralSorts".to_owned(),
            Expr::Name(name) => name.to_string(),
            Expr::Literal(literal) => literal.tokens.to_string(),
            Expr::Constant(constant) => constant.text(),
            Expr::Rust(id) => format!("rust `{}`", program.code[*id].expression.to_token_stream()),
            Expr::Spliced(code, calls) => {
                format!("rust `{}` with [{}]", code.to_token_stream(), self.list(calls))
            }
            Expr::At(_, inner) => self.expression(inner),
            Expr::Place(operation, _, given) => {
                format!("{}({})", names::place_operation(*operation), self.list(given))
            }
            Expr::Storage(operation, given) => {
                format!("{}({})", names::storage_operation(*operation), self.list(given))
            }
            Expr::Accessor(id, accessor) => names::accessor(self.program, *id, *accessor),
            Expr::Node(id, fields) => self.node(*id, self.list(fields)),
            Expr::PerThread(_, parts) => format!("per_thread({})", self.list(&**parts)),
            Expr::Call(callee, given) => format!("{}({})", self.receiver(callee), self.list(given)),
            Expr::Method(name, given) => {
                format!("{}.{name}({})", self.receiver(&given[0]), self.list(&given[1..]))
            }
            Expr::Member(whole, Member::Index(index)) => {
                format!("{}.{index}", self.receiver(whole))
            }
            Expr::Member(whole, Member::Name(name)) => format!("{}.{name}", self.receiver(whole)),
            Expr::Index(pair) => {
                format!("{}[{}]", self.receiver(&pair[0]), self.expression(&pair[1]))
            }
            Expr::Range(start, end) => {
                format!("{}..{}", self.optional("", start), self.optional("", end))
            }
            Expr::Tuple(parts) => format!("({})", self.list(parts)),
            Expr::Array(items) => format!("[{}]", self.list(items)),
            Expr::Repeat(item, count) => format!("[{}; {count}]", self.expression(item)),
            Expr::Record(path, fields) => {
                let field =
                    |(name, value): &(&str, Expr)| format!("{name}: {}", self.expression(value));
                format!(
                    "{path} {{ {} }}",
                    fields.iter().map(field).collect::<Vec<String>>().join(", ")
                )
            }
            Expr::Unary(operator, operand) => self.unary(*operator, operand),
            Expr::Binary(operator, operands) => {
                let [left, right] = [&operands[0], &operands[1]].map(|operand| match operand {
                    Expr::Binary(inner, _) if inner != operator => self.operand(operand),
                    _ => self.expression(operand),
                });
                format!("{left} {} {right}", operator.symbol())
            }
            Expr::Is(value, binder) => {
                format!("{} is {}", self.operand(value), self.binder(binder))
            }
            Expr::Closure(closure) => self.closure(closure),
            Expr::Block(label, body) => labelled(*label) + &self.block(body),
            Expr::If(condition, then, otherwise) => {
                let first = format!("if {} {}", self.expression(condition), self.block(then));
                if otherwise.is_empty() {
                    first
                } else {
                    format!("{first} else {}", self.block(otherwise))
                }
            }
            Expr::Switch(subject, cases) => {
                let lines: Vec<String> = cases.iter().map(|case| self.inner().case(case)).collect();
                format!("switch {} {}", self.expression(subject), self.braces(&lines))
            }
            Expr::Loop(label, body) => {
                format!("{}loop {}", labelled(Some(*label)), self.block(body))
            }
            Expr::While(label, condition, body) => {
                format!(
                    "{}while {} {}",
                    labelled(*label),
                    self.expression(condition),
                    self.block(body)
                )
            }
            Expr::For(label, binder, items, body) => {
                let head = format!("for {} in {}", self.binder(binder), self.expression(items));
                format!("{}{head} {}", labelled(*label), self.block(body))
            }
            Expr::Break(label, value) => format!("break '{}{}", label.0, self.optional(" ", value)),
            Expr::Continue(label) => format!("continue '{}", label.0),
            Expr::Return(value) => format!("return{}", self.optional(" ", value)),
        }
    }

    fn unary(self, operator: Unary, operand: &Expr) -> String {
        match operator {
            Unary::Borrow => format!("&{}", self.operand(operand)),
            Unary::BorrowMutably => format!("&mut {}", self.operand(operand)),
            Unary::Deref => format!("*{}", self.operand(operand)),
            Unary::Not => format!("!{}", self.operand(operand)),
            Unary::Const => format!("const {}", self.operand(operand)),
            Unary::Try => format!("{}?", self.receiver(operand)),
            Unary::Await => format!("{}.await", self.receiver(operand)),
        }
    }

    fn closure(self, closure: &Closure) -> String {
        let parameters: Vec<String> =
            closure.parameters.iter().map(|(binder, _)| self.binder(binder)).collect();
        let kind = if closure.is_async { "async " } else { "" };
        format!("{kind}|{}| {}", parameters.join(", "), self.expression(&closure.body))
    }

    fn case(self, case: &Case) -> String {
        let guard = case
            .guard
            .as_ref()
            .map_or(String::new(), |guard| format!(" if {}", self.expression(guard)));
        format!("{}{guard} => {}", self.binder(&case.binder), self.expression(&case.body))
    }

    fn node(self, id: ConstructorId, fields: String) -> String {
        let name = &self.program.constructors[id].name;
        if fields.is_empty() { name.to_string() } else { format!("{name}({fields})") }
    }

    fn binders(self, binders: &[Binder], separator: &str) -> String {
        binders.iter().map(|binder| self.binder(binder)).collect::<Vec<String>>().join(separator)
    }

    fn binder(self, binder: &Binder) -> String {
        match binder {
            Binder::Ignore => "_".to_owned(),
            Binder::Local(local) | Binder::Mutable(local) => names::local(self.program, *local),
            Binder::Name(name) => name.to_string(),
            Binder::Node(id, bound) if bound.is_empty() => self.node(*id, String::new()),
            Binder::Node(id, bound) => {
                let mut fields: Vec<Binder> =
                    vec![Binder::Ignore; self.program.constructors[*id].fields.len()];
                for (index, binder) in bound {
                    fields[*index] = binder.clone();
                }
                self.node(*id, self.binders(&fields, ", "))
            }
            Binder::Variant(path, parts) => format!("{path}({})", self.binders(parts, ", ")),
            Binder::Tagged(sort, local) => {
                format!("{}({local})", self.expression(&Expr::Tag(*sort)))
            }
            Binder::Tuple(parts) => format!("({})", self.binders(parts, ", ")),
            Binder::Slice(items) => format!("[{}]", self.binders(items, ", ")),
            Binder::Rest(local) => format!("{local} @ .."),
            Binder::Or(alternatives) => self.binders(alternatives, " | "),
            Binder::Number(number) => number.to_string(),
            Binder::Literal(literal) => literal.tokens.to_string(),
            Binder::Rust(rust) => format!("rust `{}`", rust.text()),
        }
    }
}

fn labelled(label: Option<Label>) -> String {
    label.map_or(String::new(), |label| format!("'{}: ", label.0))
}
