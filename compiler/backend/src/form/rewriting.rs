//! Changing lowered code where it stands.

use strew_base::stack::deeper;

use super::code::{Block, Expr, Statement};

/// Is shown an expression, and may change it.
type Edit<'e> = &'e mut dyn FnMut(&mut Expr);

impl Expr {
    /// Shows `edit` each expression that is directly inside this one.
    pub fn for_each_child(&mut self, edit: Edit<'_>) {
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
            | Expr::Continue(_) => {}
            Expr::At(_, inner)
            | Expr::Member(inner, _)
            | Expr::Repeat(inner, _)
            | Expr::Unary(_, inner)
            | Expr::Is(inner, _) => edit(inner),
            Expr::Spliced(_, parts)
            | Expr::Place(_, _, parts)
            | Expr::Storage(_, parts)
            | Expr::Node(_, parts)
            | Expr::Method(_, parts)
            | Expr::Tuple(parts)
            | Expr::Array(parts) => parts.iter_mut().for_each(edit),
            Expr::PerThread(_, pair) | Expr::Index(pair) | Expr::Binary(_, pair) => {
                pair.iter_mut().for_each(edit);
            }
            Expr::Call(callee, arguments) => {
                edit(callee);
                arguments.iter_mut().for_each(edit);
            }
            Expr::Range(start, end) => {
                for bound in [start, end].into_iter().flatten() {
                    edit(bound);
                }
            }
            Expr::Record(_, fields) => fields.iter_mut().for_each(|(_, value)| edit(value)),
            Expr::Closure(closure) => edit(&mut closure.body),
            Expr::Block(_, body) | Expr::Loop(_, body) => body.for_each_child(edit),
            Expr::If(condition, then, otherwise) => {
                edit(condition);
                then.for_each_child(edit);
                otherwise.for_each_child(edit);
            }
            Expr::Switch(subject, cases) => {
                edit(subject);
                for case in cases {
                    if let Some(guard) = &mut case.guard {
                        edit(guard);
                    }
                    edit(&mut case.body);
                }
            }
            Expr::While(_, head, body) | Expr::For(_, _, head, body) => {
                edit(head);
                body.for_each_child(edit);
            }
            Expr::Break(_, value) | Expr::Return(value) => {
                if let Some(value) = value {
                    edit(value);
                }
            }
        }
    }

    fn rewrite(&mut self, edit: Edit<'_>) {
        deeper(|| self.for_each_child(&mut |child| child.rewrite(edit)));
        edit(self);
    }
}

impl Block {
    /// Shows `edit` the expressions of its own statements, and its value.
    pub fn for_each_child(&mut self, edit: Edit<'_>) {
        for statement in &mut self.statements {
            match statement {
                Statement::Let(_, _, value) | Statement::Do(value) => edit(value),
                Statement::Require(first, second) | Statement::Assign(first, second) => {
                    edit(first);
                    edit(second);
                }
                Statement::Import(_) | Statement::Coverage(_) | Statement::Tags(_) => {}
            }
        }
        if let Some(value) = &mut self.value {
            edit(value);
        }
    }

    /// Shows `edit` every expression in it, each after those inside that.
    pub fn rewrite(&mut self, edit: Edit<'_>) {
        self.for_each_child(&mut |expr| expr.rewrite(edit));
    }
}
