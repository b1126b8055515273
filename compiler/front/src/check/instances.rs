//! Uses of generic sorts, such as `Spanned<Expr>`.
//!
//! A type parameter is a leaf, so a use whose arguments hold sorts becomes a sort of its own: an
//! [`Instance`]. Once a generic sort has such a use, its uses with built-in leaves become instances too,
//! so that rules can tell them apart. Any other argument stays generic, since its type may be out of
//! scope where the block is.

use super::constructors::Site;
use super::shapes::{Owner, type_arguments};
use super::{Checker, last_ident};
use crate::ir::{self, Instance, LeafKind, Shape, SortId, StrategyKind};
use crate::syntax::{self, Fields, PatternKind, Role};

/// How deep instances may be nested in each other's arguments. Some types have no end of them.
const DEEPEST: usize = 8;

/// What a generic sort with arguments comes to.
pub enum Use {
    Sort(SortId),
    /// It holds sorts, but must stay generic.
    Unentered,
    Endless,
}

impl<'s> Checker<'_, 's> {
    /// Notes the generic sorts that `ty` uses with other sorts as arguments.
    pub(super) fn note_wrappers(&mut self, ty: &syn::Type, owner: Owner) {
        for part in super::shapes::types_within(ty) {
            if let Some(generic) = self.sort_of_type(part, owner)
                && self.has_sort_argument(part, owner)
            {
                self.sorts.wrappers.insert(generic);
            }
        }
    }

    /// Notes the generic sorts that must stay generic, because code is compiled for all their uses
    /// at once: by an imported ruleset, or as a `fn`.
    pub(super) fn note_pinned(&mut self, block: &syntax::Block) {
        let program = &*self.program;
        let pinned = &mut self.sorts.pinned;
        for (_, rule) in program.rules.iter() {
            pinned.extend(rule.arms.iter().map(ir::Arm::sort));
        }
        for (_, strategy) in program.strategies.iter() {
            if let StrategyKind::Congruence(id, _) = strategy.kind {
                pinned.insert(program.constructors[id].sort);
            }
        }
        for (_, function) in program.functions.iter() {
            let shapes = function.parameters.iter().chain([&function.output]);
            pinned.extend(shapes.flat_map(Shape::sorts));
        }
        for function in &block.functions {
            let types = function.parameters.iter().chain([&function.output]);
            for part in types.flat_map(super::shapes::types_within) {
                let is_parameter = |argument: &&syn::Type| {
                    let name = quote::ToTokens::to_token_stream(argument).to_string();
                    let sorts = self.program.sorts.iter().map(|(_, sort)| &sort.rust.generics);
                    let generics = sorts.chain([&function.generics]);
                    generics.flat_map(syn::Generics::type_params).any(|own| own.ident == name)
                };
                if type_arguments(part).iter().any(is_parameter)
                    && let Some(generic) = self.sort_of_type(part, Owner::BLOCK)
                {
                    self.sorts.pinned.insert(generic);
                }
            }
        }
    }

    fn has_sort_argument(&mut self, ty: &syn::Type, owner: Owner) -> bool {
        type_arguments(ty).into_iter().any(|argument| self.mentions_sort(argument, owner))
    }

    /// The sort that `ty` is, given that its path names `named`.
    pub(super) fn sort_use(&mut self, named: SortId, ty: &syn::Type, owner: Owner) -> Use {
        let generics = self.program.sorts[named].rust.generics.clone();
        if self.program.sorts[named].instance.is_some() || generics.type_params().next().is_none() {
            return Use::Sort(named);
        }
        // A constant argument looks like a type, so each is lined up with its parameter.
        let is_lifetime = |own: &&syn::GenericParam| matches!(own, syn::GenericParam::Lifetime(_));
        let parameters = generics.params.iter().filter(|own| !is_lifetime(own));
        let mut given = super::shapes::arguments_after_lifetimes(ty).into_iter();
        let mut arguments: Vec<(String, Shape)> = Vec::new();
        let mut holds_sort = false;
        for parameter in parameters {
            let written = given.next();
            let syn::GenericParam::Type(parameter) = parameter else { continue };
            let Some(syn::GenericArgument::Type(written)) = written else { continue };
            let shape = self.field_shape(written, Role::Plain, owner);
            let is_opaque = |part: &Shape| matches!(part, Shape::Leaf(leaf) if leaf.is_opaque());
            let is_borrowed = |part: &Shape| matches!(part, Shape::Leaf(leaf) if leaf.written.0.contains(['&', '\'', ':']));
            let is_sort = self.mentions_sort(written, owner);
            holds_sort |= is_sort;
            if is_sort || !shape.any(&is_opaque) && !shape.any(&is_borrowed) {
                arguments.push((parameter.ident.to_string(), shape));
            }
        }
        let instance = Instance { generic: named, arguments };
        let is_same = |&id: &SortId| self.program.sorts[id].instance.as_ref() == Some(&instance);
        if let Some(id) = self.program.sorts.ids().find(is_same) {
            self.name_instance(id);
            return Use::Sort(id);
        }
        if self.sorts.pinned.contains(&named) {
            return if holds_sort { Use::Unentered } else { Use::Sort(named) };
        }
        if instance.arguments.is_empty() || !holds_sort && !self.sorts.wrappers.contains(&named) {
            return Use::Sort(named);
        }
        if self.depth_of(&instance) > DEEPEST {
            return Use::Endless;
        }
        Use::Sort(self.new_instance(instance))
    }

    fn depth_of(&self, instance: &Instance) -> usize {
        let depths = instance.arguments.iter().map(|(_, shape)| self.depth_of_shape(shape));
        1 + depths.max().unwrap_or(0)
    }

    fn depth_of_shape(&self, shape: &Shape) -> usize {
        if let Shape::Sort(sort) = shape {
            return self.program.sorts[*sort].instance.as_ref().map_or(0, |own| self.depth_of(own));
        }
        shape.parts().iter().map(|part| 1 + self.depth_of_shape(part)).max().unwrap_or(0)
    }

    fn new_instance(&mut self, instance: Instance) -> SortId {
        let generic = instance.generic;
        let mut key = self.program.sorts[generic].key.clone();
        for (_, shape) in &instance.arguments {
            key += &self.key_of(shape);
        }
        let id = self.program.sorts.push(ir::Sort {
            key,
            constructors: Vec::new(),
            instance: Some(instance),
            ..self.program.sorts[generic].clone()
        });
        self.name_instance(id);
        let declaration = self.sorts.declarations[&generic];
        self.declare_constructors(id, declaration);
        id
    }

    /// A text for the shape that is the same in every block that meets it.
    fn key_of(&self, shape: &Shape) -> String {
        let parts: Vec<String> = shape.parts().iter().map(|part| self.key_of(part)).collect();
        let head = match shape {
            Shape::Sort(sort) => self.program.sorts[*sort].key.clone(),
            Shape::Leaf(leaf) => leaf.name.clone(),
            Shape::Pointer(kind, _) => kind.name().to_owned(),
            Shape::List(kind, _) => format!("{kind:?}"),
            Shape::Option(_) => "Option".to_owned(),
            Shape::Tuple(_) => String::new(),
        };
        format!("<{head}{}>", parts.concat())
    }

    fn name_instance(&mut self, id: SortId) {
        let name = self.program.describe(&Shape::Sort(id));
        let named = &mut self.program.blocks[self.block].sorts;
        if named.iter().all(|(_, known)| *known != id) {
            named.push((name, id));
        }
    }

    /// The sorts, with each generic one once in place of its instances.
    pub(super) fn generic_sorts(&self, sorts: Vec<SortId>) -> Vec<SortId> {
        let mut generic: Vec<SortId> = Vec::new();
        for sort in sorts.into_iter().map(|sort| self.program.generic_of(sort)) {
            if !generic.contains(&sort) {
                generic.push(sort);
            }
        }
        generic
    }

    /// The sorts that the name of `generic` stands for where no place asks for one of them.
    pub(super) fn family(&self, generic: SortId) -> Vec<SortId> {
        let named = self.program.blocks[self.block].sorts.iter().map(|(_, sort)| *sort);
        let is_instance =
            |&sort: &SortId| sort != generic && self.program.generic_of(sort) == generic;
        let mut family: Vec<SortId> = named.filter(is_instance).collect();
        let mut fields = self.program.constructors.iter().filter(|(_, own)| own.sort != generic);
        let is_held = fields
            .any(|(_, own)| own.fields.iter().any(|field| field.shape.sorts().contains(&generic)));
        if family.is_empty() || is_held || self.item.sorts.contains(&generic) {
            family.insert(0, generic);
        }
        family
    }

    /// Those of a generic sort's family at which the pattern makes sense, or else the first.
    pub(super) fn fitting_family(&self, generic: SortId, pattern: &syntax::Pattern) -> Vec<SortId> {
        let mut family = self.family(generic);
        let first = family[0];
        if family.len() > 1 {
            family.retain(|&sort| self.may_fit(pattern, &Shape::Sort(sort), &self.own_site()));
        }
        if family.is_empty() { vec![first] } else { family }
    }

    /// False if the pattern plainly is not about the shape. Reports nothing.
    pub(super) fn may_fit(&self, pattern: &syntax::Pattern, shape: &Shape, site: &Site) -> bool {
        let all_fit = |shape: &Shape| {
            pattern.children().into_iter().all(|child| self.may_fit(child, shape, site))
        };
        match (&pattern.kind, shape.core()) {
            (PatternKind::Any | PatternKind::Rest, _) => true,
            (PatternKind::Bind(..) | PatternKind::Or(_) | PatternKind::Not(_), _) => all_fit(shape),
            (PatternKind::Path(_), _) if super::aliases::variable_of(pattern).is_some() => true,
            (PatternKind::Path(path) | PatternKind::Node(path, _), &Shape::Sort(sort)) => {
                self.node_may_fit(pattern, path, sort, site)
            }
            (PatternKind::Path(path) | PatternKind::Node(path, _), Shape::Option(inner)) => {
                (last_ident(path) == "Some" || last_ident(path) == "None") && all_fit(inner)
            }
            (PatternKind::Path(_) | PatternKind::Node(..), Shape::Leaf(_)) => {
                self.pattern_sorts(pattern, site).is_empty()
            }
            (PatternKind::Literal { value, .. }, Shape::Leaf(leaf)) => {
                let kind = match value {
                    syn::Lit::Str(_) => LeafKind::Text,
                    syn::Lit::Int(_) | syn::Lit::Byte(_) => LeafKind::Integer,
                    syn::Lit::Float(_) => LeafKind::Float,
                    syn::Lit::Bool(_) => LeafKind::Bool,
                    syn::Lit::Char(_) => LeafKind::Char,
                    _ => LeafKind::Other,
                };
                leaf.kind == kind
            }
            (PatternKind::Range(_), Shape::Leaf(leaf)) => leaf.is_scalar(),
            (PatternKind::List(_), Shape::List(_, item)) => all_fit(item),
            (PatternKind::Tuple(_), Shape::Tuple(_)) => true,
            _ => false,
        }
    }

    fn node_may_fit(
        &self,
        pattern: &syntax::Pattern,
        path: &syn::Path,
        sort: SortId,
        site: &Site,
    ) -> bool {
        let mut candidates = self.constructors_at(path, site.block).into_iter();
        let Some(id) = candidates.find(|&id| self.program.constructors[id].sort == sort) else {
            let shown = self.pattern_sorts(pattern, site);
            let wrapped = self.program.wrapped_sort(sort).map(|(.., inner)| inner);
            return shown.contains(&sort) || wrapped.is_some_and(|inner| shown.contains(&inner));
        };
        let fields = self.program.constructors[id].visible_fields().map(|(_, field)| field);
        match &pattern.kind {
            PatternKind::Node(_, Fields::Named { fields: written, .. }) => {
                fields.into_iter().all(|field| {
                    let mut own =
                        written.iter().filter(|(name, _)| field.name.as_ref() == Some(name));
                    own.all(|(_, part)| self.may_fit(part, &field.shape, site))
                })
            }
            PatternKind::Node(_, Fields::Positional(written)) => {
                let known =
                    written.iter().take_while(|part| !matches!(part.kind, PatternKind::Rest));
                known.zip(fields).all(|(part, field)| self.may_fit(part, &field.shape, site))
            }
            _ => true,
        }
    }
}
