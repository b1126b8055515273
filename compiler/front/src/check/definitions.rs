//! Rules, strategies and queries as items: their names, parameters and sorts.

use std::collections::BTreeSet;

use proc_macro2::Span;
use quote::ToTokens;
use syn::ext::IdentExt;

use super::arms::Purpose;
use super::shapes::{Owner, bare, is_scalar};
use super::{Checker, Item, all, is_capitalised};
use crate::diagnostics::Checked;
use crate::ir::{
    Clause, Definition, DefinitionId, DefinitionKind, ParameterType, Passing, RustItem, SortId,
    StrategyId, StrategyKind, TypeId, VariableId, VariableKind,
};
use crate::syntax::{self, Mark, Role};

impl<'s> Checker<'_, 's> {
    pub(super) fn definitions(&mut self, block: &'s syntax::Block) {
        // Until its body is checked, a definition stands for `fail`.
        let placeholder = self.new_strategy(Span::call_site(), StrategyKind::Fail);
        let declared: Vec<(DefinitionId, Checked<()>)> = block
            .definitions
            .iter()
            .map(|written| self.declare_definition(written, placeholder))
            .collect();
        let normaliser =
            self.normaliser(block.definitions.iter().zip(declared.iter().map(|(id, _)| *id)));
        for (written, (id, status)) in block.definitions.iter().zip(&declared) {
            if status.is_ok()
                && let Ok(body) = self.body(written, *id, normaliser)
            {
                self.program.definitions[*id].body = body;
            }
        }
    }

    fn declare_definition(
        &mut self,
        written: &'s syntax::Definition,
        placeholder: StrategyId,
    ) -> (DefinitionId, Checked<()>) {
        let name = &written.name;
        self.item.sees_locals = matches!(written.kind, syntax::DefinitionKind::Expression);
        let sorts = all(written.sorts.iter().map(|sort| self.annotated_sort(sort)));
        let (kind, ty) = match &written.kind {
            syntax::DefinitionKind::Rule => (DefinitionKind::Rule, None),
            syntax::DefinitionKind::Strategy => (DefinitionKind::Strategy, None),
            syntax::DefinitionKind::Expression => {
                let sort = &written.sorts[0];
                (DefinitionKind::Expression, Some(syn::parse_quote!(#sort)))
            }
            syntax::DefinitionKind::Query { output } => {
                let shape = self.field_shape(output, Role::Plain, Owner::BLOCK);
                self.index_constructors();
                (DefinitionKind::Query { output: shape }, Some((**output).clone()))
            }
        };
        let definition = Definition {
            name: name.clone(),
            kind,
            block: self.block,
            parameters: self.parameters(&written.parameters),
            sorts: without_repeats(sorts.clone().unwrap_or_default()),
            body: placeholder,
            is_public: !matches!(written.visibility, syn::Visibility::Inherited),
            is_called: false,
            backend: written
                .attributes
                .backend
                .map(|(backend, _)| backend)
                .or(self.scope().syntax.options.backend)
                .filter(|_| !matches!(written.kind, syntax::DefinitionKind::Query { .. }))
                .unwrap_or(crate::ir::Backend::Direct),
            encodings: Vec::new(),
            rust: RustItem {
                marks: written.attributes.marks.clone(),
                attributes: written.attributes.forwarded.clone(),
                visibility: written.visibility.clone(),
                generics: written.generics.clone(),
                levels: self.scope().levels(&written.attributes),
                ty,
            },
        };
        let id = self.program.definitions.push(definition);
        if is_capitalised(name) && self.scope().constructors.contains_key(&name.to_string()) {
            self.errors
                .error(name.span(), format!("`{name}` is already the name of a constructor"));
        } else if !self.item.sees_locals
            && *self.scopes[self.block].definitions.entry(name.unraw().to_string()).or_insert(id)
                != id
        {
            self.errors.error(name.span(), format!("`{name}` is defined twice"));
        }
        (id, sorts.map(drop))
    }

    fn parameters(&mut self, written: &[syntax::Parameter]) -> Vec<VariableId> {
        let declare = |(index, parameter): (usize, &syntax::Parameter)| {
            let name = &parameter.name;
            if written[..index].iter().any(|earlier| earlier.name == *name) {
                self.errors.error(name.span(), format!("there is already a parameter `{name}`"));
            }
            let kind = parameter.ty.as_ref().map_or(VariableKind::Strategy, |ty| {
                VariableKind::Parameter(self.parameter_type(ty))
            });
            self.new_variable(name, kind)
        };
        written.iter().enumerate().map(declare).collect()
    }

    fn parameter_type(&mut self, ty: &syn::Type) -> TypeId {
        let text = ty.to_token_stream().to_string();
        let is_same = |known: &ParameterType| {
            known.block == self.block && known.ty.to_token_stream().to_string() == text
        };
        let known = self.program.types.iter().find(|(_, known)| is_same(known)).map(|(id, _)| id);
        known.unwrap_or_else(|| {
            let passing = match bare(ty) {
                syn::Type::Reference(reference) if reference.mutability.is_some() => {
                    Passing::Mutable
                }
                syn::Type::Reference(_) => Passing::Copied,
                other if is_scalar(other) => Passing::Copied,
                _ => Passing::Lent,
            };
            self.program.types.push(ParameterType { ty: ty.clone(), passing, block: self.block })
        })
    }

    fn body(
        &mut self,
        written: &'s syntax::Definition,
        id: DefinitionId,
        normaliser: Option<StrategyId>,
    ) -> Checked<StrategyId> {
        let body = written.body.as_ref().map_err(|reported| *reported)?;
        let definition = &self.program.definitions[id];
        self.item = Item {
            name: written.name.unraw().to_string(),
            sorts: definition.sorts.clone(),
            levels: definition.rust.levels.clone(),
            sees_locals: matches!(definition.kind, DefinitionKind::Expression),
            is_nondet: written.attributes.has(Mark::Nondet),
            is_pure: written.attributes.has(Mark::Pure),
            normaliser: normaliser.filter(|_| {
                !written.attributes.has(Mark::Normalize)
                    && !matches!(definition.kind, DefinitionKind::Query { .. })
            }),
            arm_size: 0,
        };
        let purpose = match &definition.kind {
            DefinitionKind::Rule => Some(Purpose::Rule),
            DefinitionKind::Query { output } => Some(Purpose::Query(output.clone())),
            DefinitionKind::Strategy | DefinitionKind::Expression | DefinitionKind::Order => None,
        };
        definition
            .parameters
            .clone()
            .into_iter()
            .for_each(|parameter| self.bring_into_scope(parameter));
        let body = match (&body.kind, purpose) {
            (syntax::StrategyKind::Arms(arms, _), Some(purpose)) => {
                self.rule(arms, &purpose).and_then(|rule| {
                    self.program.rules[rule].query =
                        matches!(purpose, Purpose::Query(_)).then_some(id);
                    self.adopt_sorts(
                        id,
                        self.program.rules[rule].arms.iter().map(|arm| arm.sort()).collect(),
                    )?;
                    Ok(self.normalised_arms(body.span, rule))
                })
            }
            _ => self.hosted_strategy(body),
        };
        if body.is_ok() {
            self.close_scope(0);
        }
        self.locals.clear();
        body
    }

    /// A rule that names no sort has those of its arms.
    fn adopt_sorts(&mut self, id: DefinitionId, of_arms: Vec<SortId>) -> Checked<()> {
        // The function for a generic sort covers its instances, as far as Rust is concerned.
        let mut sorts = without_repeats(of_arms.clone());
        sorts.retain(|&sort| {
            let generic = self.program.generic_of(sort);
            generic == sort || !of_arms.contains(&generic)
        });
        let definition = &mut self.program.definitions[id];
        if definition.sorts.is_empty() {
            definition.sorts = sorts;
        }
        if definition.sorts.is_empty() {
            let span = definition.name.span();
            return self.fail(span, "a rule with no arms needs a sort, as in `rule r: Expr {}`");
        }
        Ok(())
    }

    /// Marks what is called from a function, or from another definition that Rust or an importer
    /// may call in turn.
    pub(super) fn mark_called(&mut self) {
        let program = &mut *self.program;
        let mut visited: BTreeSet<DefinitionId> = BTreeSet::new();
        // Each strategy still to be looked through, with the definition that it is part of.
        let mut pending: Vec<(Option<DefinitionId>, StrategyId)> = Vec::new();
        for (id, definition) in program.own_definitions() {
            if definition.is_public || program.has_function(definition) {
                visited.insert(id);
                pending.push((Some(id), definition.body));
            }
        }
        for (_, function) in program.own_functions() {
            let clauses = function.arms.iter().flat_map(|arm| &arm.clauses);
            pending.extend(clauses.filter_map(Clause::strategy).map(|strategy| (None, strategy)));
        }
        while let Some((caller, strategy)) = pending.pop() {
            let kind = &program.strategies[strategy].kind;
            pending.extend(program.substrategies(kind).into_iter().map(|part| (caller, part)));
            if let StrategyKind::Call(callee, _) = *kind
                && Some(callee) != caller
                && program.definitions[callee].block == self.block
            {
                program.definitions[callee].is_called = true;
                if visited.insert(callee) {
                    pending.push((Some(callee), program.definitions[callee].body));
                }
            }
        }
    }
}

fn without_repeats(mut sorts: Vec<SortId>) -> Vec<SortId> {
    let mut seen: BTreeSet<SortId> = BTreeSet::new();
    sorts.retain(|sort| seen.insert(*sort));
    sorts
}
