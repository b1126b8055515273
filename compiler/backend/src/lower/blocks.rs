//! Blocks in their plainest form, so that rustc has less to check and people have less to read.

use super::builder::Builder;
use crate::form::shorthand::{all_of, choose, is, member};
use crate::form::{Binder, Block, Expr, Label, Local, PlaceOperation, Statement, Unary};

/// Rustc recurses over a chain of conditions, so a longer one stays a run of statements.
const LONGEST_CHAIN: usize = 12;

/// A block that is left by a `break` with this label, if anything in it does that.
pub fn labelled(label: Label, mut block: Block) -> Expr {
    end_in_value(&mut block, Some(label));
    if block.jumps_to(label) { Expr::Block(Some(label), block) } else { block.into() }
}

/// The body of a function, with no `return` as its last statement.
pub fn function_body(mut block: Block) -> Block {
    end_in_value(&mut block, None);
    block
}

/// Turns a last jump to the block's own end into its value. No label stands for `return`.
fn end_in_value(block: &mut Block, label: Option<Label>) {
    if block.value.is_some() {
        return;
    }
    let value = match block.statements.last_mut() {
        Some(Statement::Do(Expr::Break(own, value))) if Some(*own) == label => value.take(),
        Some(Statement::Do(Expr::Return(value))) if label.is_none() => value.take(),
        _ => return,
    };
    block.statements.pop();
    block.value = value;
}

/// Pushes a block that is left by this label if a test fails. If only its first statements are
/// such tests, it becomes an `if` on all of them.
pub fn attempt(b: &mut Builder<'_>, label: Label, mut block: Block) {
    let tests = leading_tests(&block.statements, label);
    let rest = Block::new(block.statements.split_off(tests));
    if tests == 0 || tests > LONGEST_CHAIN || rest.jumps_to(label) {
        block.statements.extend(rest.statements);
        return b.perform(labelled(label, block));
    }
    let mut conditions: Vec<Expr> = Vec::new();
    for statement in block.statements {
        conditions.push(match statement {
            Statement::Require(condition, _) => condition,
            Statement::Let(binder, _, value) => is(value, binder),
            _ => unreachable!("no other statement counts as a test"),
        });
    }
    b.perform(choose(all_of(conditions), rest, Block::default()));
}

/// How many statements lead up to the last test that can be a link in a chain of conditions.
fn leading_tests(statements: &[Statement], label: Label) -> usize {
    let mut count = 0;
    for (index, statement) in statements.iter().enumerate() {
        match statement {
            Statement::Require(Expr::Is(_, Binder::Rust(_)), _) => break,
            Statement::Require(condition, Expr::Break(own, None))
                if *own == label && !condition.any(&mut |part| part.is_jump_to(label)) =>
            {
                count = index + 1;
            }
            Statement::Let(_, None, value) if is_reference(value) => {}
            _ => break,
        }
    }
    count
}

/// Whether it is a reference into something that is there already, and so has no temporaries.
fn is_reference(value: &Expr) -> bool {
    match value {
        Expr::Local(_) => true,
        Expr::Place(operation, ..) => *operation == PlaceOperation::Read,
        Expr::Storage(operation, arguments) => {
            operation.only_reads() && is_reference(&arguments[0])
        }
        Expr::Unary(Unary::Borrow | Unary::Deref, inner) => is_reference(inner),
        _ => false,
    }
}

/// The body of a function or closure that has a context, with the stack's limit if it uses that.
pub fn with_stack(body: impl Into<Block>) -> Block {
    let mut body: Block = body.into();
    if body.mentions(Local::STACK) {
        let limit = member(Local::CX, "stack");
        body.statements.insert(0, Statement::Let(Local::STACK.into(), None, limit));
    }
    body
}
