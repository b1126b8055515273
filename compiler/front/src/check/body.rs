//! The state of checking the body of one definition, function or alias.

use std::cmp::Ordering;

use proc_macro2::{Ident, Span};
use strew_base::sorted::Set;

use super::context::Context;
use crate::diagnostics::{Checked, Reported};
use crate::ir::{
    ConstructorId, Level, Levels, Lint, OrderId, Program, SortId, StrategyId, VariableId,
    VariableKind,
};
use crate::limits;
use crate::syntax::AnnotationStep;
use crate::syntax::names::plain_name;

#[derive(Default)]
pub struct Body {
    pub name: String,
    /// The sorts that are written after the name.
    pub sorts: Vec<SortId>,
    pub levels: Levels,
    /// In `strategy!`, any name in Rust code may be a local of the enclosing function.
    pub sees_locals: bool,
    pub is_nondet: bool,
    pub is_pure: bool,
    /// What all that its arms build is normalised with.
    pub normaliser: Option<StrategyId>,
    /// The variables in scope, innermost last.
    pub locals: Vec<Local>,
    pub used: Set<VariableId>,
    /// The `if let` variables that are declared `mut`.
    pub mutable: Set<VariableId>,
    /// Parts of the current arm so far, to bound what aliases expand to.
    pub arm_size: usize,
    pub open_orders: Vec<OpenOrder>,
}

pub struct Local {
    pub name: String,
    pub variable: VariableId,
    /// Bound by some alternatives of `|` only, so any use is an error.
    pub is_partial: bool,
}

/// An evaluation order that waits for its rules to be checked, so that it can look inside them.
pub struct OpenOrder {
    pub id: OrderId,
    pub annotations: Vec<WrittenAnnotation>,
}

/// `Constructor = [..]`, as an argument of `annotated`.
pub struct WrittenAnnotation {
    pub constructor: ConstructorId,
    pub span: Span,
    pub steps: Vec<AnnotationStep>,
}

impl Body {
    /// Where the innermost variable of this name is among the locals.
    pub fn place_of(&self, name: &str) -> Option<usize> {
        self.locals.iter().rposition(|local| local.name == name)
    }

    /// The variable that `name` means. It does not count as used.
    pub fn variable(&self, name: &Ident) -> Option<VariableId> {
        let place = self.place_of(&plain_name(name))?;
        Some(self.locals[place].variable)
    }

    /// The variable that `name` means, which now counts as used.
    pub fn read(&mut self, cx: &mut Context<'_>, name: &Ident) -> Checked<Option<VariableId>> {
        let Some(place) = self.place_of(&plain_name(name)) else { return Ok(None) };
        let local = &self.locals[place];
        self.used.insert(local.variable);
        if local.is_partial {
            let message = format!("`{name}` is not bound in every alternative of `|`");
            return cx.fail(name.span(), message);
        }
        Ok(Some(local.variable))
    }

    pub fn local_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = Vec::new();
        for local in &self.locals {
            names.push(&local.name);
        }
        names
    }

    pub fn bring_into_scope(&mut self, program: &Program, variable: VariableId) {
        let name = plain_name(&program.variables[variable].name);
        self.locals.push(Local { name, variable, is_partial: false });
    }

    pub fn declare(
        &mut self,
        program: &mut Program,
        name: &Ident,
        kind: VariableKind,
    ) -> VariableId {
        let variable = program.new_variable(name, kind);
        self.bring_into_scope(program, variable);
        variable
    }

    /// Ends the scope of the variables from `start` on, and notes those that nothing read.
    pub fn close_scope(&mut self, cx: &mut Context<'_>, start: usize) {
        let level = self.levels.of(Lint::Unused);
        let is_reported = level != Level::Allow && !cx.is_imported();
        for local in &self.locals[start..] {
            if is_reported && !local.name.starts_with('_') && self.used.insert(local.variable) {
                let name = cx.program.variables[local.variable].name.clone();
                cx.program.unused_variables.push((name, level));
            }
        }
        self.locals.truncate(start);
    }

    /// Counts one more part of the arm, at `depth`. Only aliases can take an arm past the limits.
    pub fn count_part(&mut self, cx: &mut Context<'_>, span: Span, depth: usize) -> Checked<()> {
        self.arm_size += 1;
        let limit = limits::ARM_SIZE;
        match self.arm_size.cmp(&limit) {
            Ordering::Less if depth <= 2 * limits::NESTING => Ok(()),
            Ordering::Less => cx.fail(span, limits::too_deep()),
            Ordering::Equal => cx.fail(
                span,
                format!("this arm has more than {limit} parts, which is strew's limit"),
            ),
            Ordering::Greater => Err(Reported::elsewhere()),
        }
    }
}
