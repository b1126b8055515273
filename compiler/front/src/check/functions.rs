//! `fn` items: their signatures and their arms.

use proc_macro2::{Ident, Span};
use syn::ext::IdentExt;
use syn::visit_mut::VisitMut;

use super::meta::Root;
use super::patterns::Written as WrittenPattern;
use super::shapes::Owner;
use super::{Checker, Item, all};
use crate::diagnostics::{Checked, counted};
use crate::ir::{
    Arm, CodeRole, Footprint, Function, FunctionId, Origin, RustItem, Shape, Template, Value,
    Written,
};
use crate::syntax::{self, Mark, PatternKind, Role};

/// Reads each generic sort in a type as an annotation, which may fix its arguments for the block.
struct SortAnnotations<'a, 'c, 's>(&'a mut Checker<'c, 's>);

impl VisitMut for SortAnnotations<'_, '_, '_> {
    fn visit_path_mut(&mut self, path: &mut syn::Path) {
        let (sorts, first) = (&self.0.program.blocks[self.0.block].sorts, &path.segments[0]);
        if !first.arguments.is_none() && sorts.iter().any(|(name, _)| first.ident == name) {
            self.0.annotated_sort(path).ok();
        }
        syn::visit_mut::visit_path_mut(self, path);
    }
}

impl<'s> Checker<'_, 's> {
    pub(super) fn declare_functions(&mut self, block: &'s syntax::Block) -> Vec<FunctionId> {
        block.functions.iter().map(|written| self.declare_function(written)).collect()
    }

    fn declare_function(&mut self, written: &'s syntax::Function) -> FunctionId {
        for ty in written.parameters.iter().chain([&written.output]) {
            SortAnnotations(self).visit_type_mut(&mut ty.clone());
        }
        let mut shape = |ty: &syn::Type| self.field_shape(ty, Role::Plain, Owner::BLOCK);
        let (parameters, output) =
            (written.parameters.iter().map(&mut shape).collect(), shape(&written.output));
        self.index_constructors();
        let (name, attributes) = (&written.name, &written.attributes);
        let origin = Origin::Written(Box::new(Written {
            rust: RustItem {
                marks: attributes.marks.clone(),
                attributes: attributes.forwarded.clone(),
                visibility: written.visibility.clone(),
                generics: written.generics.clone(),
                levels: self.scope().levels(attributes),
                ty: Some(written.output.clone()),
            },
            arms: Vec::new(),
            parameter_types: written.parameters.clone(),
            is_partial: attributes.has(Mark::Partial),
            is_public: !matches!(written.visibility, syn::Visibility::Inherited),
            is_called: false,
        }));
        let output =
            if attributes.has(Mark::Partial) { Shape::Option(Box::new(output)) } else { output };
        let id = self.program.functions.push(Function {
            name: name.clone(),
            block: self.block,
            parameters,
            output,
            arms: Vec::new(),
            footprint: Footprint::NONE,
            origin,
        });
        let (text, scope) = (name.unraw().to_string(), &mut self.scopes[self.block]);
        if scope.constructors.contains_key(&text) {
            self.errors
                .error(name.span(), format!("`{name}` is already the name of a constructor"));
        } else if scope.syntax.definitions.iter().any(|other| other.name == *name)
            || *scope.functions.entry(text).or_insert(id) != id
        {
            self.errors.error(name.span(), format!("`{name}` is defined twice"));
        }
        id
    }

    /// The function that `path` names in a term.
    pub(super) fn function_at(&mut self, path: &syn::Path) -> Option<FunctionId> {
        let name = super::last_ident(path).unraw().to_string();
        let qualifier = path.segments.iter().rev().nth(1).map(|segment| &segment.ident);
        if path.segments.len() > 2 || qualifier.is_none() && self.local_named(&name).is_some() {
            return None;
        }
        self.function_named(&name, qualifier, super::constructors::name_span(path))
    }

    /// The block's own function of this name, or else an import's. `qualifier` names the ruleset.
    pub(super) fn function_named(
        &mut self,
        name: &str,
        qualifier: Option<&Ident>,
        span: Span,
    ) -> Option<FunctionId> {
        let scope = self.scope();
        let own = scope.functions.get(name).filter(|_| qualifier.is_none());
        let rulesets = scope
            .rulesets
            .iter()
            .filter(|(ruleset, _)| qualifier.is_none_or(|wanted| wanted == ruleset));
        let imported = rulesets.filter_map(|(_, block)| self.scopes[*block].functions.get(name));
        let public: Vec<FunctionId> = imported
            .copied()
            .filter(|&id| {
                self.program.functions[id].written().is_some_and(|written| written.is_public)
            })
            .collect();
        let id = own.or(public.first()).copied()?;
        if own.is_none() && public.iter().any(|other| *other != id) {
            self.errors.error(span, format!("`{name}` is ambiguous; write its ruleset before it"));
        }
        if let (Origin::Written(written), true) =
            (&mut self.program.functions[id].origin, self.item.name != name)
        {
            written.is_called = true;
        }
        Some(id)
    }

    pub(super) fn function_bodies(&mut self, block: &'s syntax::Block, ids: &[FunctionId]) {
        for (written, &id) in block.functions.iter().zip(ids) {
            self.item = Item {
                name: written.name.unraw().to_string(),
                levels: self.scope().levels(&written.attributes),
                is_pure: written.attributes.has(Mark::Pure),
                ..Item::default()
            };
            let arms = written.arms.iter().enumerate().map(|(index, arm)| {
                let arm = arm.as_ref().map_err(|reported| *reported)?;
                self.in_arm_scope(arm, |checker, start| checker.function_arm(arm, index, id, start))
            });
            if let Ok(arms) = all(arms) {
                self.program.functions[id].arms = arms;
            }
            let arms = self.written_arms(&written.arms);
            if let Origin::Written(function) = &mut self.program.functions[id].origin {
                function.arms = arms;
            }
        }
    }

    fn function_arm(
        &mut self,
        written: &'s syntax::Arm,
        index: usize,
        id: FunctionId,
        start: usize,
    ) -> Checked<Arm> {
        let function = &self.program.functions[id];
        let (parameters, output, is_partial) =
            (function.parameters.clone(), function.output.clone(), function.is_partial());
        let (position, name) = (function.root(), function.name.clone());
        let subject = Shape::Tuple(parameters.clone());
        let (pattern, tests) = if let [only] = &parameters[..] {
            let (pattern, tests) = self.whole_pattern(&written.pattern, only, start)?;
            (crate::ir::Pattern::Tuple(vec![pattern]), tests)
        } else {
            if let Some(span) = not_a_tuple(&written.pattern, parameters.len()) {
                let form = if parameters.is_empty() { "`()`" } else { "a tuple of as many" };
                return self.fail(
                    span,
                    format!(
                        "`{name}` has {}, so its pattern is {form}",
                        counted(parameters.len(), "parameter")
                    ),
                );
            }
            self.whole_pattern(&written.pattern, &subject, start)?
        };
        let sort = position.and_then(|position| parameters[position].as_sort());
        let mut root = Root::of_function(sort, position, pattern);
        let clauses = self.clauses(written, tests, &mut root, start)?;
        let result = if is_partial {
            let Value { template, code, .. } = self.value(
                &written.result,
                output.parts()[0].clone(),
                CodeRole::Result,
                &mut root,
            )?;
            Value { template: Template::Option(Some(Box::new(template))), shape: output, code }
        } else {
            self.value(&written.result, output, CodeRole::Result, &mut root)?
        };
        Ok(Arm {
            span: written.span,
            index,
            label: written.label.clone(),
            subject,
            pattern: root.pattern,
            clauses,
            result,
        })
    }
}

/// Where the pattern for several arguments is not about each of them.
fn not_a_tuple(pattern: &syntax::Pattern, count: usize) -> Option<Span> {
    match &pattern.kind {
        PatternKind::Any => None,
        PatternKind::Tuple(items)
            if items.len() == count
                || items
                    .iter()
                    .any(|item| WrittenPattern { syntax: item, frame: None }.is_rest()) =>
        {
            None
        }
        PatternKind::Or(_) | PatternKind::Not(_) => {
            pattern.children().into_iter().find_map(|child| not_a_tuple(child, count))
        }
        _ => Some(pattern.span),
    }
}
