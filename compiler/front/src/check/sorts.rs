//! Declares a block's sorts, and reads the annotations that name them.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Ident, Span};
use quote::ToTokens;
use syn::spanned::Spanned;

use super::instances::Use;
use super::shapes::Owner;
use super::sources::{Source, Sources};
use super::{Checker, last_ident};
use crate::diagnostics::{Checked, did_you_mean};
use crate::ir::{self, RustSort, SortId, SortPath};
use crate::syntax::{self, Origin};

/// What is kept of the sorts' syntax, from block to block.
#[derive(Default)]
pub struct Declared<'s> {
    /// By their keys.
    derived: BTreeMap<&'s str, SortId>,
    pub declarations: BTreeMap<SortId, Declaration<'s>>,
    /// The generic sorts that are used with other sorts as arguments.
    pub wrappers: BTreeSet<SortId>,
    /// The sorts that get no further instances.
    pub pinned: BTreeSet<SortId>,
    /// The last use of a pinned sort that wanted one.
    pub unentered: Option<String>,
}

#[derive(Clone, Copy)]
pub struct Declaration<'s> {
    syntax: &'s syntax::Sort,
    /// The `use` of a derived sort. The definition's own tokens are out of reach for errors.
    used_at: Option<Span>,
}

impl<'s> Checker<'_, 's> {
    pub(super) fn declare_sorts(&mut self, source: &'s Source, sources: &'s Sources) {
        let mut pending: Vec<(SortId, Declaration<'s>)> = Vec::new();
        let known_before: Vec<SortId> = self.sorts.derived.values().copied().collect();
        for (import, key) in source.block.uses.iter().zip(&source.imports) {
            let Some(syntax) = sources.derived.get(key) else { continue };
            if !self.sorts.derived.contains_key(key.as_str()) {
                let id = self.new_sort(key.clone(), syntax);
                self.sorts.derived.insert(key, id);
                pending.push((id, Declaration { syntax, used_at: Some(import.name.span()) }));
            }
            self.name_sort(&import.name, self.sorts.derived[key.as_str()], Some(&import.path));
        }
        for (index, syntax) in source.block.sorts.iter().enumerate() {
            let id = self.new_sort(format!("{}_{index}", source.key), syntax);
            pending.push((id, Declaration { syntax, used_at: None }));
            match &syntax.origin {
                Origin::Mirror { path, .. } => self.name_sort(&syntax.name, id, Some(path)),
                Origin::Written(_) => self.name_sort(&syntax.name, id, None),
            }
        }
        self.sorts.declarations.extend(pending.iter().copied());
        self.note_pinned(&source.block);
        for &(id, sort) in &pending {
            for field in sort.syntax.constructors.iter().flat_map(|own| &own.fields) {
                if matches!(field.role, syntax::Role::Plain | syntax::Role::Each) {
                    self.note_wrappers(&field.ty, Owner { sort: Some(id), used_at: sort.used_at });
                }
            }
        }
        for &(id, sort) in &pending {
            self.declare_constructors(id, sort);
            self.refuse_late_child(sort, &known_before);
        }
        self.index_constructors();
    }

    fn new_sort(&mut self, key: String, syntax: &syntax::Sort) -> SortId {
        let is_mirror = matches!(syntax.origin, Origin::Mirror { .. });
        let visibility = match &syntax.visibility {
            syn::Visibility::Inherited if is_mirror => syn::parse_quote!(pub),
            written => written.clone(),
        };
        self.program.sorts.push(ir::Sort {
            name: syntax.name.clone(),
            key,
            is_struct: syntax.is_struct,
            constructors: Vec::new(),
            has_other_variants: matches!(
                syntax.origin,
                Origin::Mirror { has_other_variants: true, .. }
            ),
            instance: None,
            rust: RustSort {
                path: SortPath::Exported,
                generics: syntax.generics.clone(),
                visibility,
                is_mirror,
                text: None,
            },
        })
    }

    fn name_sort(&mut self, name: &Ident, id: SortId, path: Option<&syn::Path>) {
        let own = &self.program.blocks[self.block].sorts[self.scope().inherited_sorts..];
        if own.iter().any(|(known, other)| name == known && *other != id) {
            let hint = if path.is_some() { "; rename one with `use .. as ..`" } else { "" };
            self.errors
                .error(name.span(), format!("the block already has a sort named `{name}`{hint}"));
            return;
        }
        self.program.blocks[self.block].sorts.push((name.to_string(), id));
        if let Some(path) = path {
            let segments = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
            self.scopes[self.block].paths.insert(id, segments);
        }
        if !self.program.blocks[self.block].is_imported {
            self.program.sorts[id].rust.path =
                path.map_or(SortPath::Written, |path| SortPath::Used(path.clone()));
        }
    }

    pub(super) fn declare_constructors(&mut self, own: SortId, sort: Declaration<'_>) {
        let is_written_here =
            sort.used_at.is_none() && !self.program.blocks[self.block].is_imported;
        let is_instance = self.program.sorts[own].instance.is_some();
        self.program.sorts[own].rust.text =
            sort.syntax.text.filter(|_| is_written_here && !is_instance);
        let owner = Owner { sort: Some(own), used_at: sort.used_at };
        let outer = self.sorts.unentered.take();
        for constructor in &sort.syntax.constructors {
            let field = |field: &syntax::Field| ir::Field {
                name: field.name.clone(),
                span: sort.used_at.unwrap_or_else(|| field.ty.span()),
                shape: self.field_shape(&field.ty, field.role, owner),
                is_public: !sort.syntax.is_struct || field.is_public,
                is_meta: field.role == syntax::Role::Meta,
                unentered: self.sorts.unentered.take().filter(|_| field.role != syntax::Role::Leaf),
            };
            let fields: Vec<ir::Field> = constructor.fields.iter().map(field).collect();
            let id = self.program.constructors.push(ir::Constructor {
                name: constructor.name.clone(),
                sort: own,
                style: constructor.style,
                fields,
                other_fields: constructor.other_fields,
                axioms: None,
            });
            if let Some((axioms, span)) = constructor.axioms {
                self.declare_axioms(id, axioms, sort.used_at.unwrap_or(span));
            }
            self.program.sorts[own].constructors.push(id);
        }
        self.sorts.unentered = outer;
        self.scopes[self.block].is_indexed = false;
    }

    /// An imported ruleset was compiled with some field as a leaf, so it cannot be a child here.
    fn refuse_late_child(&mut self, newcomer: Declaration<'_>, known_before: &[SortId]) {
        let Some(span) = newcomer.used_at else { return };
        let name = &newcomer.syntax.name;
        let is_leaf = |shape: &ir::Shape| matches!(shape, ir::Shape::Leaf(leaf) if leaf.kind == ir::LeafKind::Other && *name == leaf.name);
        let mut visible = self.program.blocks[self.block]
            .sorts
            .iter()
            .filter(|(_, sort)| known_before.contains(sort));
        if let Some((parent, _)) = visible
            .find(|(_, sort)| self.program.fields_of(*sort).any(|field| field.shape.any(&is_leaf)))
        {
            let message = format!(
                "an imported ruleset treats the `{name}` in `{parent}` as a leaf; `use` it in that ruleset too"
            );
            self.errors.error(span, message);
        }
    }

    /// Lists the constructors by name, afresh if a sort has been added since.
    pub(super) fn index_constructors(&mut self) {
        if std::mem::replace(&mut self.scopes[self.block].is_indexed, true) {
            return;
        }
        self.scopes[self.block].constructors.clear();
        let named = self.program.blocks[self.block].sorts.iter().map(|(_, sort)| *sort);
        let index = &mut self.scopes[self.block].constructors;
        for sort in self.program.reachable_sorts(named) {
            for (id, constructor) in self.program.constructors_of(sort) {
                index.entry(constructor.name.to_string()).or_default().push(id);
            }
        }
        // A struct that `use` has renamed is built by its new name.
        for (name, sort) in &self.program.blocks[self.block].sorts {
            let definition = &self.program.sorts[*sort];
            if definition.is_struct && definition.instance.is_none() && definition.name != name {
                let family =
                    self.program.constructors.iter().filter(|(_, constructor)| {
                        self.program.generic_of(constructor.sort) == *sort
                    });
                index.entry(name.clone()).or_default().extend(family.map(|(id, _)| id));
            }
        }
    }

    pub(super) fn sort_called(&mut self, block: ir::BlockId, name: &Ident) -> Checked<SortId> {
        match self.sorts_named(block, name)[..] {
            [sort] => Ok(sort),
            [] => {
                let known = self.program.blocks[block].sorts.iter().map(|(name, _)| name);

                let hint = match did_you_mean(&name.to_string(), known) {
                    hint if hint.is_empty() => {
                        "; define it in the block, or `use` a derived sort or a ruleset".to_owned()
                    }
                    hint => hint,
                };
                let reported = self.unknown(name, format!("unknown sort `{name}`{hint}"));
                // With no sort at all, every constructor would be blamed too.
                self.scopes[block].lost_names |= self.program.blocks[block].sorts.is_empty();
                reported
            }
            _ => self
                .fail(name.span(), format!("several imported rulesets have a sort named `{name}`")),
        }
    }

    /// Reads the sort after a definition's name. Concrete arguments hold for the whole block.
    pub(super) fn annotated_sort(&mut self, path: &syn::Path) -> Checked<SortId> {
        if path.segments.len() > 1 || path.leading_colon.is_some() {
            let name = last_ident(path);
            return self
                .fail(path.span(), format!("write just `{name}`, and bring it in with `use`"));
        }
        let sort = self.sort_called(self.block, last_ident(path))?;
        let syn::PathArguments::AngleBracketed(given) = &path.segments[0].arguments else {
            return Ok(sort);
        };
        let is_lifetime = |argument: &&syn::GenericArgument| {
            matches!(argument, syn::GenericArgument::Lifetime(_))
        };
        let arguments: Vec<&syn::GenericArgument> =
            given.args.iter().filter(|a| !is_lifetime(a)).collect();
        let generics = &self.program.sorts[sort].rust.generics;
        let names: Vec<String> = generics.params.iter().filter_map(parameter_name).collect();
        if arguments.len() > names.len() {
            let expected = crate::diagnostics::counted(names.len(), "generic argument");
            return self.fail(given.span(), format!("`{}` takes {expected}", last_ident(path)));
        }
        let ty: syn::Type = syn::parse_quote!(#path);
        let sort = match self.sort_use(sort, &ty, Owner::BLOCK) {
            Use::Sort(instance) => instance,
            Use::Unentered | Use::Endless => sort,
        };
        self.index_constructors();
        for (name, argument) in names.into_iter().zip(arguments) {
            let mut filled =
                self.program.sorts[sort].instance.iter().flat_map(|own| &own.arguments);
            if filled.all(|(own, _)| *own != name) {
                self.instantiate(name, argument)?;
            }
        }
        Ok(sort)
    }

    fn instantiate(&mut self, name: String, argument: &syn::GenericArgument) -> Checked<()> {
        let text = argument.to_token_stream().to_string();
        // The code of `strategy!` is generic, and its closure settles the arguments.
        if text == name || text == "_" || self.item.sees_locals && text.len() == 1 {
            return Ok(());
        }
        let chosen = self
            .program
            .instantiation
            .arguments
            .entry(name.clone())
            .or_insert_with(|| argument.clone());
        let earlier = chosen.to_token_stream().to_string();
        if earlier != text {
            let message = format!(
                "`{name}` is already `{earlier}` here; rules for another type need a block of their own"
            );
            return self.fail(argument.span(), message);
        }
        Ok(())
    }

    /// A ruleset's name can be used only where all its exported sorts are visible, so helper sorts
    /// that are less visible than the rest stay behind.
    pub(super) fn choose_exported_sorts(&mut self, block: &syntax::Block) {
        let Some(ruleset) = &block.ruleset else { return };
        let rank_of = |sort: SortId| rank(&self.program.sorts[sort].rust.visibility);
        let named = || self.program.blocks[self.block].sorts.iter().map(|(_, sort)| *sort);
        let threshold = named().map(rank_of).max().unwrap_or(0).min(rank(&ruleset.visibility));
        let definitions =
            self.scope().definitions.values().map(|&id| &self.program.definitions[id]);
        let needed = definitions
            .filter(|definition| definition.is_public)
            .flat_map(|definition| definition.sorts.clone());
        let functions = self
            .scope()
            .functions
            .values()
            .map(|&id| &self.program.functions[id])
            .filter(|function| function.written().is_some_and(|written| written.is_public));
        let needed = needed.chain(
            functions
                .flat_map(|function| function.parameters.iter().chain([&function.output]))
                .flat_map(ir::Shape::sorts),
        );
        let is_shown = |&sort: &SortId| {
            rank_of(sort) >= threshold && self.program.sorts[sort].instance.is_none()
        };
        let mut exported = self.program.reachable_sorts(named().filter(is_shown).chain(needed));
        // An instance is spelt with the names of other sorts.
        exported.extend(self.program.spelling_sorts(exported.iter().copied()));
        self.program.blocks[self.block].exported_sorts = exported.into_iter().collect();
    }
}

pub(super) fn parameter_name(parameter: &syn::GenericParam) -> Option<String> {
    match parameter {
        syn::GenericParam::Type(parameter) => Some(parameter.ident.to_string()),
        syn::GenericParam::Const(parameter) => Some(parameter.ident.to_string()),
        syn::GenericParam::Lifetime(_) => None,
    }
}

fn rank(visibility: &syn::Visibility) -> u8 {
    match visibility {
        syn::Visibility::Public(_) => 3,
        syn::Visibility::Restricted(restricted) if restricted.path.is_ident("crate") => 2,
        syn::Visibility::Restricted(_) => 1,
        syn::Visibility::Inherited => 0,
    }
}
