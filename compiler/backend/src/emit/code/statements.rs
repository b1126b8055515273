//! Blocks, statements and control flow.

use super::Printer;
use super::precedence::Precedence;
use crate::form::{Binder, Block, Case, Coverage, Expr, Label, Statement, Unary};
use crate::ir::SortId;

/// Rustc's parser recurses without a guard, but starts afresh in each macro call. So one is put in
/// between after this many blocks.
const BLOCKS_PER_MACRO_CALL: usize = 48;

impl Printer<'_> {
    pub fn block(&mut self, block: &Block) {
        self.depth += 1;
        let starts_afresh = self.depth.is_multiple_of(BLOCKS_PER_MACRO_CALL);
        self.out.write(if starts_afresh { "{ __strew::verbatim!({" } else { "{" });
        self.contents(block);
        self.out.write(if starts_afresh { "}) }" } else { "}" });
        self.depth -= 1;
    }

    pub(super) fn contents(&mut self, block: &Block) {
        for statement in &block.statements {
            self.statement(statement);
        }
        if let Some(value) = &block.value {
            self.expression(value);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Let(binder, ty, value) => {
                if let Binder::Name(_) = binder {
                    self.out.write("#[allow(unused_variables)]");
                }
                self.out.write("let");
                self.binder(binder);
                if let Some(ty) = ty {
                    self.out.write(":");
                    self.ty(ty);
                }
                self.out.write("=");
                self.expression(value);
                self.out.write(";");
            }
            Statement::Require(condition, otherwise) => self.requirement(condition, otherwise),
            Statement::Assign(target, value) => {
                self.expression(target);
                self.out.write("=");
                self.expression(value);
                self.out.write(";");
            }
            Statement::Do(work) => {
                if let Expr::If(condition, ..) = work {
                    self.allow_users_pattern(condition);
                }
                self.expression(work);
                if !is_statement(work) {
                    self.out.write(";");
                }
            }
            Statement::Import(module) => {
                self.out.write("use __strew::");
                self.out.write(module);
                self.out.write("::*;");
            }
            Statement::Coverage(coverage) => self.coverage(coverage),
            Statement::Tags(sorts) => self.tags(sorts),
        }
    }

    /// An item cannot see the function's generic parameters, so a generic sort is left to
    /// inference.
    fn tags(&mut self, sorts: &[SortId]) {
        let program = self.names.program;
        let is_generic = |sort: SortId| {
            program.is_root(sort) || !program.sorts[sort].rust.generics.params.is_empty()
        };
        self.out.write("enum __Tagged<'__tagged,");
        for &sort in sorts.iter().filter(|&&sort| is_generic(sort)) {
            self.out.write(&format!("__T{},", sort.index()));
        }
        self.out.write("> {");
        for &sort in sorts {
            self.out.write(&format!("S{}(", sort.index()));
            if is_generic(sort) {
                self.out.write(&format!("&'__tagged __T{}", sort.index()));
            } else {
                self.out.write("<");
                self.sort_path(sort);
                self.out.write("as __strew::Lent<'__tagged>>::Is");
            }
            self.out.write("),");
        }
        self.out.write("}");
    }

    pub(super) fn tag(&mut self, sort: SortId) {
        self.out.write(&format!("__Tagged::S{}", sort.index()));
    }

    /// Lints would speak of the user's pattern as if it stood in a `let` of the user's own.
    fn allow_users_pattern(&mut self, condition: &Expr) {
        if let Expr::Is(_, Binder::Rust(_)) = condition {
            self.out.write("#[allow(irrefutable_let_patterns, unused_variables)]");
        }
    }

    fn requirement(&mut self, condition: &Expr, otherwise: &Expr) {
        self.allow_users_pattern(condition);
        match condition {
            Expr::Is(..) => {
                self.expression(condition);
                self.out.write("else");
            }
            Expr::Unary(Unary::Not, opposite) => {
                self.out.write("if");
                self.head(opposite);
            }
            // `!` would accept a guard that is a number, and the error would then be about the
            // `if`.
            Expr::At(_, guard) if matches!(**guard, Expr::Block(..)) => {
                self.out.write("if");
                self.expression(condition);
                self.out.write("{} else");
            }
            _ => {
                self.out.write("if !");
                self.operand(condition, Precedence::Prefix);
            }
        }
        match otherwise {
            Expr::Block(None, block) => self.block(block),
            jump => {
                self.out.write("{");
                self.expression(jump);
                self.out.write("}");
            }
        }
        if let Expr::Is(..) = condition {
            self.out.write(";");
        }
    }

    /// What stands between a keyword and a block.
    fn head(&mut self, expr: &Expr) {
        self.operand(expr, Precedence::Or);
    }

    pub(super) fn labelled(&mut self, label: Option<Label>) {
        if let Some(label) = label {
            self.label(label);
            self.out.write(":");
        }
    }

    pub(super) fn conditional(&mut self, condition: &Expr, then: &Block, otherwise: &Block) {
        self.out.write("if");
        self.head(condition);
        self.block(then);
        if !otherwise.is_empty() {
            self.out.write("else");
            self.block(otherwise);
        }
    }

    pub(super) fn switch(&mut self, subject: &Expr, cases: &[Case]) {
        self.out.write("match");
        self.head(subject);
        self.out.write("{");
        for case in cases {
            self.binder(&case.binder);
            if let Some(guard) = &case.guard {
                self.out.write("if");
                self.expression(guard);
            }
            self.out.write("=>");
            self.expression(&case.body);
            self.out.write(",");
        }
        self.out.write("}");
    }

    /// A `while` if it has no binder, and otherwise a `for`.
    pub(super) fn repetition(
        &mut self,
        label: Option<Label>,
        binder: Option<&Binder>,
        head: &Expr,
        body: &Block,
    ) {
        self.labelled(label);
        match binder {
            Some(binder) => {
                self.out.write("for");
                self.binder(binder);
                self.out.write("in");
            }
            None => self.out.write("while"),
        }
        self.head(head);
        self.block(body);
    }

    /// Only rustc knows the type's values. So all those that are made go into a `match`, whose last
    /// arm is then expected to be unreachable. Rustc reports an expectation that is not met, with
    /// its reason.
    fn coverage(&mut self, coverage: &Coverage) {
        self.out.write("let __unsampled = (&__strew::Probe(&");
        self.local(coverage.ty);
        self.out.write(")).strew_unsampled();");
        self.out.write("#[allow(unreachable_patterns)] match ((true, __unsampled), &");
        self.local(coverage.leaf);
        self.out.write(") { ((false, _) | __strew::generation::Size::<_>::IS_ZERO, _)");
        for value in &coverage.made {
            self.out.write("| (_, &");
            self.out.tokens(&value.pattern);
            self.out.write(")");
        }
        self.out.write("=> {}");
        let outer = std::mem::replace(&mut self.out.span, coverage.span);
        self.out.write("#[expect(unreachable_patterns, reason =");
        self.out.string(&coverage.warning);
        self.out.write(")] _ => {}");
        self.out.span = outer;
        self.out.write("}");
    }
}

/// Whether it has no value, and ends in a brace. It then needs no `;`.
fn is_statement(work: &Expr) -> bool {
    match work {
        Expr::If(_, then, otherwise) => then.value.is_none() && otherwise.value.is_none(),
        Expr::Block(_, body) => body.value.is_none(),
        Expr::Switch(_, cases) => {
            cases.iter().all(|case| case.body.always_jumps() || is_statement(&case.body))
        }
        Expr::Loop(..) | Expr::While(..) | Expr::For(..) => true,
        _ => false,
    }
}
