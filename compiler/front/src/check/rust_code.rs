//! Rust expressions: the variables that they mention, and the facts about them.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::Ident;
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;

use super::mentions::Mentions;
use super::plain_rust::{PlainRust, state_behind};
use super::{Checker, is_capitalised};
use crate::diagnostics::Checked;
use crate::ir::{
    Code, CodeId, CodeRole, Facts, Footprint, FunctionId, State, Turn, VariableId, VariableKind,
};

impl Checker<'_, '_> {
    pub(super) fn code(&mut self, expression: syn::Expr, role: CodeRole) -> Checked<CodeId> {
        let mentions = Mentions::of(expression.to_token_stream());
        let mut uses: BTreeSet<VariableId> = BTreeSet::new();
        let mut other_names: BTreeSet<String> = BTreeSet::new();
        for (name, span) in &mentions.names {
            let is_value = |&variable: &VariableId| {
                !matches!(self.program.variables[variable].kind, VariableKind::Strategy)
            };
            match self.local_named(name).map(|(_, local)| local.variable).filter(is_value) {
                Some(variable) => {
                    let mut ident = self.program.variables[variable].name.clone();
                    ident.set_span(*span);
                    uses.extend(self.read_local(&ident)?);
                }
                None => _ = other_names.insert(name.clone()),
            }
        }
        let mut calls: BTreeMap<String, FunctionId> = BTreeMap::new();
        for name in other_names.iter().chain(&mentions.path_ends) {
            if let Some(function) = self.function_named(name, None, expression.span()) {
                calls.insert(name.clone(), function);
            }
        }
        let uses: Vec<VariableId> = uses.into_iter().collect();
        let is_bare = matches!(unwrapped(&expression), syn::Expr::Path(path) if path.path.get_ident().is_some());
        let facts = self.facts(&expression, role, &mentions, &uses, calls);
        Ok(self.program.code.push(Code {
            span: expression.span(),
            expression,
            block: self.block,
            variable: uses.first().copied().filter(|_| is_bare),
            clones_variable: false,
            uses,
            other_names,
            role,
            turn: Turn::after(&[]),
            facts,
        }))
    }

    fn facts(
        &self,
        expression: &syn::Expr,
        role: CodeRole,
        mentions: &Mentions,
        uses: &[VariableId],
        calls: BTreeMap<String, FunctionId>,
    ) -> Facts {
        let reader = PlainRust {
            program: self.program,
            uses,
            calls: &calls,
            mutable: &self.mutable,
            sees_locals: self.item.sees_locals,
        };
        let understood = reader.read(expression);
        let footprint = match &understood {
            Some(understood) if !self.item.is_pure || understood.footprint.has_effects() => {
                understood.footprint
            }
            _ => self.assumed_footprint(role, uses),
        };
        // Only a right-hand side is given a function to return from without asking for one by `?`.
        let may_leave =
            mentions.has_question_mark || role == CodeRole::Result && mentions.may_return;
        Facts {
            footprint,
            calls,
            is_promised_pure: self.item.is_pure,
            may_raise: may_leave && self.program.blocks[self.block].error.is_some(),
            is_self_contained: understood.is_some_and(|understood| !understood.names_items),
        }
    }

    /// The most that the contract allows code which mentions these variables to do.
    fn assumed_footprint(&self, role: CodeRole, uses: &[VariableId]) -> Footprint {
        let mut reads = if self.item.is_pure { State::NONE } else { State::SHARED };
        for &variable in uses {
            reads = reads.union(state_behind(self.program, variable));
            // An `if let` variable may be another name for any parameter.
            if matches!(self.program.variables[variable].kind, VariableKind::Rust) {
                let behind = |local: &super::Local| state_behind(self.program, local.variable);
                reads = self.locals.iter().map(behind).fold(reads, State::union);
            }
        }
        let writes = match role {
            _ if self.item.is_pure => State::NONE,
            CodeRole::Guard | CodeRole::Argument => State::NONE,
            CodeRole::Clause => State::SHARED,
            CodeRole::Result => reads,
        };
        Footprint { reads, writes }
    }
}

/// The expression without the parentheses, seen or unseen, around it.
pub fn unwrapped(expression: &syn::Expr) -> &syn::Expr {
    match expression {
        syn::Expr::Paren(paren) => unwrapped(&paren.expr),
        syn::Expr::Group(group) => unwrapped(&group.expr),
        other => other,
    }
}

/// The variables that a Rust pattern binds, going by their spelling.
pub fn bindings(pattern: &syn::Pat) -> Vec<syn::PatIdent> {
    struct Bindings(Vec<syn::PatIdent>);
    impl VisitMut for Bindings {
        fn visit_pat_ident_mut(&mut self, binding: &mut syn::PatIdent) {
            let name: &Ident = &binding.ident;
            if !is_capitalised(name) && self.0.iter().all(|known| known.ident != *name) {
                self.0.push(binding.clone());
            }
            syn::visit_mut::visit_pat_ident_mut(self, binding);
        }
    }
    let mut found = Bindings(Vec::new());
    found.visit_pat_mut(&mut pattern.clone());
    found.0
}

pub fn is_irrefutable(pattern: &syn::Pat) -> bool {
    match pattern {
        syn::Pat::Wild(_) | syn::Pat::Rest(_) => true,
        syn::Pat::Ident(binding) => binding.subpat.is_none() && !is_capitalised(&binding.ident),
        syn::Pat::Tuple(tuple) => tuple.elems.iter().all(is_irrefutable),
        syn::Pat::Reference(reference) => is_irrefutable(&reference.pat),
        _ => false,
    }
}
