//! From a field's Rust type to its [`Shape`].
//!
//! Macros cannot resolve Rust names, so a path is matched to a sort by its spelling. A wrong guess
//! either way is a compile error in the generated code, never a wrong rewrite.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;

use super::instances::Use;
use super::sorts::parameter_name;
use super::{Checker, last_ident};
use crate::ir::{Leaf, LeafKind, ListKind, PointerKind, Shape, SortId};
use crate::limits;
use crate::syntax::Role;

const UNSIZED: [&str; 4] = ["str", "Path", "OsStr", "CStr"];

/// Where a type is written.
#[derive(Clone, Copy)]
pub struct Owner {
    pub sort: Option<SortId>,
    /// Set for a derived sort, whose types are written in another module.
    pub used_at: Option<Span>,
}

impl Owner {
    /// For a type that is written in the block, outside any sort.
    pub const BLOCK: Owner = Owner { sort: None, used_at: None };
}

impl Checker<'_, '_> {
    pub(super) fn field_shape(&mut self, ty: &syn::Type, role: Role, owner: Owner) -> Shape {
        match role {
            Role::Plain => self.shape(ty, owner, 0),
            Role::Meta => Shape::Leaf(Leaf {
                is_boxed: false,
                ..leaf(&self.filled_in(ty, owner), LeafKind::Declared)
            }),
            Role::Leaf => declare_leaves(self.shape(ty, owner, 0), &self.filled_in(ty, owner)),
            Role::Each => self.each_shape(ty, owner, 0),
        }
    }

    fn shape(&mut self, ty: &syn::Type, owner: Owner, depth: usize) -> Shape {
        self.known_shape(ty, owner, depth, Self::shape).unwrap_or_else(|| {
            let hides_sort = self.mentions_sort(ty, owner);
            let ty = &self.filled_in(ty, owner);
            Shape::Leaf(leaf(
                ty,
                if hides_sort { LeafKind::HidesSort } else { LeafKind::of(&spelling(ty)) },
            ))
        })
    }

    /// Like `shape`, but an unknown container of sorts is taken to have `iter` and `iter_mut`.
    fn each_shape(&mut self, ty: &syn::Type, owner: Owner, depth: usize) -> Shape {
        if let Some(shape) = self.known_shape(ty, owner, depth, Self::each_shape) {
            return shape;
        }
        let arguments = type_arguments(ty);
        let holders: Vec<usize> =
            (0..arguments.len()).filter(|&i| self.mentions_sort(arguments[i], owner)).collect();
        let (kind, item) = match holders[..] {
            [0] => (ListKind::EACH, arguments[0]),
            [1] => (ListKind::MAP, arguments[1]),
            [] if depth > 0 => return self.shape(ty, owner, depth),
            _ => {
                let message = "`each` is for a container of sorts, such as `VecDeque<Expr>` or `BTreeMap<String, Expr>`";
                self.errors.error(owner.used_at.unwrap_or_else(|| ty.span()), message);
                return Shape::Leaf(Leaf::unknown());
            }
        };
        // In `SmallVec<[Expr; 4]>` and `Box<[Expr]>`, the brackets are the container's storage.
        let item = match bare(item) {
            syn::Type::Slice(slice) => &slice.elem,
            syn::Type::Array(array)
                if spelling(ty).starts_with("SmallVec<")
                    || spelling(ty).starts_with("TinyVec<") =>
            {
                &array.elem
            }
            other => other,
        };
        Shape::List(kind, Box::new(self.each_shape(item, owner, depth + 1)))
    }

    fn known_shape(
        &mut self,
        ty: &syn::Type,
        owner: Owner,
        depth: usize,
        part: fn(&mut Self, &syn::Type, Owner, usize) -> Shape,
    ) -> Option<Shape> {
        if depth > limits::NESTING {
            self.errors.error(ty.span(), limits::too_deep());
            return Some(Shape::Leaf(Leaf::unknown()));
        }
        let path = match bare(ty) {
            syn::Type::Tuple(tuple) => {
                return Some(Shape::Tuple(
                    tuple.elems.iter().map(|item| part(self, item, owner, depth + 1)).collect(),
                ));
            }
            syn::Type::Array(array) => {
                let length = array.len.to_token_stream().to_string().parse().ok();
                return Some(Shape::List(
                    ListKind::array(length),
                    Box::new(part(self, &array.elem, owner, depth + 1)),
                ));
            }
            syn::Type::Path(path) if path.qself.is_none() => &path.path,
            _ => return None,
        };
        if let Some(argument) = self.argument_for(path, owner) {
            return Some(argument.clone());
        }
        let sort = self.sort_at(path, owner);
        let is_generic =
            |sort: SortId| self.program.sorts[sort].rust.generics.type_params().next().is_some();
        // A sort may well be called `Term`, and be held in a `strew::Term<Term>`.
        if let ([inner], false) = (&type_arguments(ty)[..], sort.is_some_and(is_generic))
            && (!is_unsized(inner) || self.sort_of_type(inner, owner).is_some())
            && let Some(container) =
                container(&last_ident(path).to_string(), || part(self, inner, owner, depth + 1))
        {
            return Some(container);
        }
        match self.sort_use(sort?, ty, owner) {
            Use::Sort(sort) => Some(Shape::Sort(sort)),
            Use::Unentered => {
                self.sorts.unentered = Some(spelling(&self.filled_in(ty, owner)));
                sort.map(Shape::Sort)
            }
            Use::Endless => None,
        }
    }

    /// What the instance that is being read has for the type parameter at `path`.
    fn argument_for(&self, path: &syn::Path, owner: Owner) -> Option<&Shape> {
        let instance = self.program.sorts[owner.sort?].instance.as_ref()?;
        let argument = instance.arguments.iter().find(|(name, _)| path.is_ident(name));
        argument.map(|(_, shape)| shape)
    }

    /// The type, with the arguments of the instance that is being read in place of its parameters.
    fn filled_in(&self, ty: &syn::Type, owner: Owner) -> syn::Type {
        struct Fill<'f>(&'f dyn Fn(&syn::Path) -> Option<syn::Type>);
        impl VisitMut for Fill<'_> {
            fn visit_type_mut(&mut self, ty: &mut syn::Type) {
                if let syn::Type::Path(path) = ty
                    && let Some(argument) = self.0(&path.path)
                {
                    *ty = argument;
                } else {
                    syn::visit_mut::visit_type_mut(self, ty);
                }
            }
        }
        let mut ty = ty.clone();
        let argument = |path: &syn::Path| {
            syn::parse_str(&self.program.describe(self.argument_for(path, owner)?)).ok()
        };
        Fill(&argument).visit_type_mut(&mut ty);
        ty
    }

    /// The sort that the type's path names, whatever its arguments.
    pub(super) fn sort_of_type(&mut self, ty: &syn::Type, owner: Owner) -> Option<SortId> {
        match bare(ty) {
            syn::Type::Path(path) if path.qself.is_none() => self.sort_at(&path.path, owner),
            _ => None,
        }
    }

    pub(super) fn mentions_sort(&mut self, ty: &syn::Type, owner: Owner) -> bool {
        if let syn::Type::Path(path) = bare(ty)
            && let Some(argument) = self.argument_for(&path.path, owner)
        {
            let hides = |part: &Shape| matches!(part, Shape::Leaf(leaf) if leaf.kind == LeafKind::HidesSort);
            return argument.holds_sort() || argument.any(&hides);
        }
        match bare(ty) {
            syn::Type::Path(path)
                if path.qself.is_none() && self.sort_at(&path.path, owner).is_some() =>
            {
                true
            }
            syn::Type::Path(path) if last_ident(&path.path) == "PhantomData" => false,
            syn::Type::Path(_) => {
                type_arguments(ty).into_iter().any(|argument| self.mentions_sort(argument, owner))
            }
            syn::Type::Tuple(tuple) => {
                tuple.elems.iter().any(|item| self.mentions_sort(item, owner))
            }
            syn::Type::Array(syn::TypeArray { elem, .. })
            | syn::Type::Slice(syn::TypeSlice { elem, .. })
            | syn::Type::Reference(syn::TypeReference { elem, .. }) => {
                self.mentions_sort(elem, owner)
            }
            _ => false,
        }
    }

    fn sort_at(&mut self, path: &syn::Path, owner: Owner) -> Option<SortId> {
        let name = last_ident(path);
        if let (Some(sort), true) = (owner.sort, path.is_ident("Self")) {
            return Some(sort);
        }
        let owner = Owner { sort: owner.sort.map(|sort| self.program.generic_of(sort)), ..owner };
        let is_single = path.segments.len() == 1 && path.leading_colon.is_none();
        if let (Some(sort), true) = (owner.sort, is_single) {
            let definition = &self.program.sorts[sort];
            if *name == definition.name {
                return Some(sort);
            }
            if definition
                .rust
                .generics
                .params
                .iter()
                .filter_map(parameter_name)
                .any(|parameter| *name == parameter)
            {
                return None;
            }
        }
        let candidates = if is_single && owner.used_at.is_none() {
            self.sorts_named(self.block, name)
        } else {
            self.sorts_spelt(path, owner)
        };
        if candidates.len() > 1 {
            let message = format!(
                "cannot tell which sort `{name}` is in a field here; write its module in the field's type"
            );
            self.errors.error(owner.used_at.unwrap_or_else(|| path.span()), message);
        }
        candidates.first().copied()
    }

    /// The sorts that a path written outside the block's own scope fits best.
    fn sorts_spelt(&self, path: &syn::Path, owner: Owner) -> Vec<SortId> {
        let name = last_ident(path);
        let paths = &self.scope().paths;
        let mut candidates: Vec<SortId> = (self.program.blocks[self.block].sorts.iter())
            .filter(|(_, sort)| self.program.sorts[*sort].instance.is_none())
            .filter(|(known, sort)| name == known || self.program.sorts[*sort].name == *name)
            .map(|(_, sort)| *sort)
            .collect();
        candidates.sort();
        candidates.dedup();
        let written: Vec<String> =
            path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        let home = owner.used_at.and(owner.sort).and_then(|sort| paths.get(&sort));
        let module: &[String] = home.map_or(&[], |home| &home[..home.len() - 1]);
        let absolute = normalise(if written[0] == "crate" { &[] } else { module }, &written);
        let tail = without_roots(&written);
        let is_local = tail.len() < written.len();
        let tests: [&dyn Fn(SortId) -> bool; 3] = [
            &|sort| {
                paths.get(&sort).map_or(is_local && tail.len() == 1 && home.is_none(), |known| {
                    normalise(&[], known) == absolute
                })
            },
            &|sort| {
                let known = paths.get(&sort).map_or(&[][..], |known| without_roots(known));
                tail.len().min(known.len()) > 1 && (known.ends_with(tail) || tail.ends_with(known))
            },
            // Reached by another route, such as an import or a re-export.
            &|sort| {
                Some(sort) != owner.sort
                    && (written.len() == 1 || is_local || self.is_inherited(sort))
            },
        ];
        let passing = |test: &&dyn Fn(SortId) -> bool| {
            candidates.iter().copied().filter(|&sort| test(sort)).collect()
        };
        tests.iter().map(passing).find(|found: &Vec<SortId>| !found.is_empty()).unwrap_or_default()
    }

    fn is_inherited(&self, sort: SortId) -> bool {
        self.program.blocks[self.block].sorts[..self.scope().inherited_sorts]
            .iter()
            .any(|(_, id)| *id == sort)
    }
}

/// `path` as seen from `module`, with `crate` and `self` dropped and `super` applied.
fn normalise(module: &[String], path: &[String]) -> Vec<String> {
    let mut result: Vec<String> = Vec::new();
    for segment in module.iter().chain(path) {
        match segment.as_str() {
            "crate" | "$crate" | "self" => {}
            "super" => _ = result.pop(),
            _ => result.push(segment.clone()),
        }
    }
    result
}

fn without_roots(path: &[String]) -> &[String] {
    let is_root =
        |segment: &&String| ["crate", "$crate", "self", "super"].contains(&segment.as_str());
    &path[path.iter().take_while(is_root).count()..]
}

/// The shape of the container with this name around `inner`, if it is one.
fn container(name: &str, inner: impl FnOnce() -> Shape) -> Option<Shape> {
    if let Some(kind) = PointerKind::named(name) {
        return Some(Shape::Pointer(kind, Box::new(inner())));
    }
    if let Some(kind) = ListKind::named(name) {
        return Some(Shape::List(kind, Box::new(inner())));
    }
    (name == "Option").then(|| Shape::Option(Box::new(inner())))
}

/// Keeps the known containers of a `#[strew(leaf)]` field, unless a sort is inside them.
fn declare_leaves(shape: Shape, ty: &syn::Type) -> Shape {
    let is_open = |part: &Shape| {
        matches!(part, Shape::Sort(_)) || matches!(part, Shape::Leaf(leaf) if leaf.is_opaque())
    };
    if shape.any(&is_open) { Shape::Leaf(leaf(ty, LeafKind::Declared)) } else { shape }
}

fn leaf(ty: &syn::Type, kind: LeafKind) -> Leaf {
    let name = spelling(ty);
    let is_pointer =
        name.split_once('<').is_some_and(|(outer, _)| PointerKind::named(outer).is_some());
    Leaf {
        kind,
        name,
        written: crate::ir::Spelling(crate::link::to_source(ty.to_token_stream())),
        is_boxed: is_pointer && type_arguments(ty).into_iter().any(is_unsized),
    }
}

pub fn is_scalar(ty: &syn::Type) -> bool {
    leaf(ty, LeafKind::of(&spelling(ty))).is_scalar()
}

fn is_unsized(ty: &syn::Type) -> bool {
    matches!(bare(ty), syn::Type::Slice(_) | syn::Type::TraitObject(_))
        || UNSIZED.contains(&spelling(ty).as_str())
}

/// The type without the groups and parentheses around it.
pub fn bare(ty: &syn::Type) -> &syn::Type {
    match ty {
        syn::Type::Group(group) => bare(&group.elem),
        syn::Type::Paren(paren) => bare(&paren.elem),
        other => other,
    }
}

/// The type, and every type that it is written with.
pub fn types_within(ty: &syn::Type) -> Vec<&syn::Type> {
    let mut found: Vec<&syn::Type> = Vec::new();
    let mut pending: Vec<&syn::Type> = vec![ty];
    while let Some(part) = pending.pop() {
        found.push(part);
        match bare(part) {
            syn::Type::Tuple(tuple) => pending.extend(&tuple.elems),
            syn::Type::Array(array) => pending.push(&array.elem),
            syn::Type::Slice(slice) => pending.push(&slice.elem),
            other => pending.extend(type_arguments(other)),
        }
    }
    found
}

pub fn arguments_after_lifetimes(ty: &syn::Type) -> Vec<&syn::GenericArgument> {
    let syn::Type::Path(path) = bare(ty) else { return Vec::new() };
    let Some(syn::PathArguments::AngleBracketed(given)) =
        path.path.segments.last().map(|last| &last.arguments)
    else {
        return Vec::new();
    };
    given.args.iter().filter(|own| !matches!(own, syn::GenericArgument::Lifetime(_))).collect()
}

pub fn type_arguments(ty: &syn::Type) -> Vec<&syn::Type> {
    let mut types: Vec<&syn::Type> = Vec::new();
    for argument in arguments_after_lifetimes(ty) {
        if let syn::GenericArgument::Type(ty) = argument {
            types.push(ty);
        }
    }
    types
}

/// The type's text without white space, module paths and lifetimes.
fn spelling(ty: &syn::Type) -> String {
    fn words(tokens: TokenStream, out: &mut Vec<String>) {
        for token in tokens {
            match token {
                TokenTree::Group(group) => {
                    let brackets = match group.delimiter() {
                        proc_macro2::Delimiter::Bracket => ["[", "]"],
                        proc_macro2::Delimiter::None => ["", ""],
                        _ => ["(", ")"],
                    };
                    out.push(brackets[0].to_owned());
                    words(group.stream(), out);
                    out.push(brackets[1].to_owned());
                }
                TokenTree::Ident(_) if out.last().is_some_and(|last| last == "'") => {
                    out.pop();
                }
                TokenTree::Punct(punct) if punct.as_char() == ':' => {
                    out.pop_if(|last| last.ends_with(|c: char| c.is_alphanumeric() || c == '_'));
                }
                other => out.push(other.to_string()),
            }
        }
    }
    let mut out: Vec<String> = Vec::new();
    words(bare(ty).to_token_stream(), &mut out);
    out.concat()
}
