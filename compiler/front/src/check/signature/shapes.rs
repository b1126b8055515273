//! From a Rust type to its [`Shape`].
//!
//! A type may use a generic sort in a new way. That makes an [instance](super::instances), whose
//! fields have types to read in turn. So constructors are declared here as well.

use quote::ToTokens;
use syn::spanned::Spanned;

use super::aliases::expanded;
use super::axioms::declare_axioms;
use super::declared::Declared;
use super::instances::{add_instance, find_instance, is_too_deep};
use super::paths::{Owner, find_storage, mentions_sort, sort_at, sort_of_type};
use super::storage::spelling_of_container;
use super::substitution::{as_parameter, mentions_parameter};
use super::types::{
    arguments_of, bare, inner_types, is_unsized, leaf, path_of, readable, spelling, stored_types,
    type_arguments,
};
use crate::check::context::Context;
use crate::ir::{
    Constructor, Field, Instance, Leaf, LeafKind, ListKind, PointerKind, Program, Shape, SortId,
    StorageId,
};
use crate::limits;
use crate::syntax::names::last_ident;
use crate::syntax::{self, Role};

/// What a generic sort with arguments comes to.
enum SortUse {
    Sort(SortId),
    /// It holds sorts, but must stay generic.
    Unentered,
    /// It is an instance that is nested too deep.
    Endless,
}

/// Reads the types that are written in one place.
struct TypeReader<'r, 's> {
    cx: &'r mut Context<'s>,
    declared: &'r Declared<'s>,
    owner: Owner,
    /// The last use of a generic sort that holds sorts but must stay generic.
    unentered: Option<String>,
    /// The declarations whose own targets are being read.
    entered: Vec<StorageId>,
}

/// The shape of a type that is written in the block, outside any sort.
pub fn shape_of_type<'s>(cx: &mut Context<'s>, declared: &Declared<'s>, ty: &syn::Type) -> Shape {
    let ty = expanded(cx, ty, Owner::BLOCK);
    TypeReader::new(cx, declared, Owner::BLOCK).shape(&ty, 0)
}

/// The sort that `path` is with its arguments, given that without them it names `named`.
pub fn sort_with_arguments<'s>(
    cx: &mut Context<'s>,
    declared: &Declared<'s>,
    named: SortId,
    path: &syn::Path,
) -> SortId {
    let mut reader = TypeReader::new(cx, declared, Owner::BLOCK);
    match reader.sort_use(named, path) {
        SortUse::Sort(sort) => sort,
        SortUse::Unentered | SortUse::Endless => named,
    }
}

pub fn declare_constructors<'s>(cx: &mut Context<'s>, declared: &Declared<'s>, sort: SortId) {
    let generic = cx.program.generic_of(sort);
    let declaration = declared.declarations[&generic];
    let used_at = declaration.used_at;
    let is_written_here = used_at.is_none() && !cx.is_imported() && generic == sort;
    cx.program.sorts[sort].rust.text = if is_written_here { declaration.syntax.text } else { None };
    let owner = Owner { sort: Some(sort), used_at };
    for written in &declaration.syntax.constructors {
        let mut fields: Vec<Field> = Vec::new();
        for field in &written.fields {
            let mut reader = TypeReader::new(cx, declared, owner);
            let shape = reader.field(field);
            fields.push(Field {
                name: field.name.clone(),
                span: used_at.unwrap_or_else(|| field.ty.span()),
                shape,
                is_public: !declaration.syntax.is_struct || field.is_public,
                is_meta: field.role == Role::Meta,
                unentered: if field.role == Role::Leaf { None } else { reader.unentered },
            });
        }
        let id = cx.program.constructors.push(Constructor {
            name: written.name.clone(),
            sort,
            style: written.style,
            fields,
            other_fields: written.other_fields,
            is_compared: declaration.syntax.is_compared,
            axioms: None,
        });
        if let Some((axioms, span)) = written.axioms {
            declare_axioms(cx, id, axioms, used_at.unwrap_or(span));
        }
        cx.program.sorts[sort].constructors.push(id);
    }
    cx.scope_mut().is_indexed = false;
}

impl<'r, 's> TypeReader<'r, 's> {
    fn new(cx: &'r mut Context<'s>, declared: &'r Declared<'s>, owner: Owner) -> Self {
        TypeReader { cx, declared, owner, unentered: None, entered: Vec::new() }
    }

    fn field(&mut self, field: &syntax::Field) -> Shape {
        let ty: &syn::Type = &expanded(self.cx, &field.ty, self.owner);
        match field.role {
            Role::Plain => self.shape(ty, 0),
            Role::Each => match &field.item {
                Some(item) => self.named_items(ty, item),
                None => self.each_shape(ty, 0),
            },
            Role::Meta => Shape::Leaf(Leaf {
                is_boxed: false,
                ..leaf(&self.filled_in(ty), LeafKind::Declared)
            }),
            // Known containers of built-in types keep their shape, so patterns can look inside.
            Role::Leaf => match self.shape(ty, 0) {
                shape if is_all_built_in(&shape) => shape,
                _ => Shape::Leaf(leaf(&self.filled_in(&field.ty), LeafKind::Declared)),
            },
        }
    }

    fn shape(&mut self, ty: &syn::Type, depth: usize) -> Shape {
        if let Some(shape) = self.known_shape(ty, depth, Self::shape) {
            return shape;
        }
        if let Some(shape) = self.collection(ty, depth, Self::shape) {
            return shape;
        }
        if let Some(shape) = self.boxed_slice(ty, depth) {
            return shape;
        }
        let hides_sort = mentions_sort(self.cx, ty, self.owner);
        let ty = self.filled_in(ty);
        let kind = if hides_sort { LeafKind::HidesSort } else { LeafKind::of(&spelling(&ty)) };
        Shape::Leaf(leaf(&ty, kind))
    }

    /// Like `shape`, but an unknown container of sorts is taken to have `iter` and `iter_mut`.
    fn each_shape(&mut self, ty: &syn::Type, depth: usize) -> Shape {
        if let Some(shape) = self.known_shape(ty, depth, Self::each_shape) {
            return shape;
        }
        if let Some(shape) = self.collection(ty, depth, Self::each_shape) {
            return shape;
        }
        let arguments = type_arguments(ty);
        let mut holders: Vec<usize> = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            if mentions_sort(self.cx, argument, self.owner) {
                holders.push(index);
            }
        }
        let kind = match holders[..] {
            [0] => ListKind::EACH,
            [1] => ListKind::EACH_MAP,
            [] if depth > 0 => return self.shape(ty, depth),
            _ => {
                let message = "`each` is for a container of sorts, such as `SmallVec<[Expr; 4]>` or \
                               `IndexMap<String, Expr>`; if the type does not show its items, \
                               write `each = Expr`";
                self.cx.errors.error(self.owner.used_at.unwrap_or_else(|| ty.span()), message);
                return Shape::Leaf(Leaf::unknown());
            }
        };
        // In `SmallVec<[Expr; 4]>` and `Box<[Expr]>`, the brackets are the container's storage.
        let name = spelling(ty);
        let stores_array = name.starts_with("SmallVec<") || name.starts_with("TinyVec<");
        let item = match bare(arguments[holders[0]]) {
            syn::Type::Slice(slice) => &slice.elem,
            syn::Type::Array(array) if stores_array => &array.elem,
            other => other,
        };
        Shape::List(kind, Box::new(self.each_shape(item, depth + 1)))
    }

    /// The shape of a field that is marked `each = item`.
    fn named_items(&mut self, ty: &syn::Type, item: &syn::Type) -> Shape {
        // `each = (_, Expr)` is for a map, whose iterators give pairs.
        let (kind, item) = match bare(item) {
            syn::Type::Tuple(pair)
                if pair.elems.len() == 2 && matches!(pair.elems[0], syn::Type::Infer(_)) =>
            {
                (ListKind::EACH_MAP, &pair.elems[1])
            }
            _ => (ListKind::EACH, item),
        };
        let item_type = expanded(self.cx, item, self.owner);
        let shape = self.shape(&item_type, 0);
        if !shape.holds_sort() {
            let message = format!("`{}` is no sort of this block, and holds none", readable(item));
            self.cx.errors.error(self.owner.used_at.unwrap_or_else(|| item.span()), message);
        }
        // The container may lie in others that strew knows, as in `Option<Box<dyn Extension>>`.
        let mut around: Vec<Option<ListKind>> = Vec::new();
        let mut container = ty;
        while let (Some(path), [inner]) = (path_of(container), &type_arguments(container)[..])
            && !mentions_sort(self.cx, inner, self.owner)
        {
            match last_ident(path).to_string().as_str() {
                "Option" => around.push(None),
                "Vec" => around.push(Some(ListKind::VEC)),
                _ => break,
            }
            container = inner;
        }
        let mut whole = Shape::List(kind, Box::new(shape));
        for kind in around.into_iter().rev() {
            whole = match kind {
                Some(kind) => Shape::List(kind, Box::new(whole)),
                None => Shape::Option(Box::new(whole)),
            };
        }
        whole
    }

    /// The shape of a map, set or deque of the standard library. One that holds no sort is a leaf.
    fn collection(
        &mut self,
        ty: &syn::Type,
        depth: usize,
        part: fn(&mut Self, &syn::Type, usize) -> Shape,
    ) -> Option<Shape> {
        let name: String = last_ident(path_of(ty)?).to_string();
        let arguments: Vec<&syn::Type> = type_arguments(ty);
        let place = match name.as_str() {
            "VecDeque" | "BTreeSet" | "HashSet" => 0,
            "BTreeMap" | "HashMap" => 1,
            _ => return None,
        };
        let item: &syn::Type = arguments.get(place)?;
        let has_term_as_key = place == 1 && mentions_sort(self.cx, arguments[0], self.owner);
        if has_term_as_key || !mentions_sort(self.cx, item, self.owner) {
            return None;
        }
        let kind = match ListKind::named(&name) {
            Some(kind) => kind,
            None if place == 0 && self.lacks_bounds() => return None,
            None if place == 0 => ListKind::set(self.spelling_of(ty, place)),
            // To make a map asks more of its keys and its hasher than to clone one does.
            None if arguments.len() > 2 || self.is_generic(arguments[0]) => ListKind::EACH_MAP,
            // A key that a macro writes may be `_`, and then the map's type cannot be spelt.
            None if stored_types(arguments[0])
                .iter()
                .any(|part| matches!(part, syn::Type::Macro(_))) =>
            {
                ListKind::EACH_MAP
            }
            None => ListKind::map(self.spelling_of(ty, place)),
        };
        Some(Shape::List(kind, Box::new(part(self, item, depth + 1))))
    }

    fn spelling_of(&mut self, container: &syn::Type, item: usize) -> StorageId {
        let container = self.filled_in(container);
        spelling_of_container(self.cx, &container, item)
    }

    /// Whether the owner has type parameters with no bounds. No set of its terms can then be made.
    fn lacks_bounds(&self) -> bool {
        let Some(sort) = self.owner.sort else { return false };
        let generics = &self.cx.program.sorts[sort].rust.generics;
        generics.where_clause.is_none() && generics.type_params().any(|own| own.bounds.is_empty())
    }

    fn is_generic(&self, ty: &syn::Type) -> bool {
        let generics = |sort: SortId| &self.cx.program.sorts[sort].rust.generics;
        self.owner.sort.is_some_and(|sort| mentions_parameter(ty, generics(sort)))
    }

    /// The shape of `Box<[T]>` and its like. One that holds no sort is a leaf.
    fn boxed_slice(&mut self, ty: &syn::Type, depth: usize) -> Option<Shape> {
        let kind = PointerKind::to_slice(&last_ident(path_of(ty)?).to_string())?;
        let [slice] = type_arguments(ty)[..] else { return None };
        let syn::Type::Slice(slice) = bare(slice) else { return None };
        if !mentions_sort(self.cx, &slice.elem, self.owner) {
            return None;
        }
        let list = Shape::List(ListKind::SLICE, Box::new(self.shape(&slice.elem, depth + 1)));
        Some(Shape::Pointer(kind, Box::new(list)))
    }

    /// The shape of a declared pointer or list.
    fn declared_shape(
        &mut self,
        ty: &syn::Type,
        depth: usize,
        part: fn(&mut Self, &syn::Type, usize) -> Shape,
    ) -> Option<Shape> {
        let (id, target) = find_storage(self.cx, ty, self.owner)?;
        let written = self.cx.program.storage[id].written.clone();
        // A reference to anything else, such as `&'a str`, is not what the declaration is about.
        if matches!(bare(ty), syn::Type::Reference(_)) && !mentions_sort(self.cx, ty, self.owner) {
            return None;
        }
        if self.entered.contains(&id) {
            let message = format!("`{}` holds itself, with no sort between", readable(&written.ty));
            self.cx.errors.error(written.target.span(), message);
            return Some(Shape::Leaf(Leaf::unknown()));
        }
        let outer = self.entered.len();
        if as_parameter(&written.target, &written.generics).is_none() {
            self.entered.push(id);
        }
        let held = Box::new(part(self, &target, depth + 1));
        self.entered.truncate(outer);

        let pointer = PointerKind::declared(id, self.cx.program.abilities(id));
        Some(if written.is_borrowed_list() {
            Shape::Pointer(pointer, Box::new(Shape::List(ListKind::SLICE, held)))
        } else if written.is_list {
            Shape::List(ListKind::declared(id), held)
        } else {
            Shape::Pointer(pointer, held)
        })
    }

    /// The shape of a sort, or of a container that strew knows. `part` reads what that contains.
    fn known_shape(
        &mut self,
        ty: &syn::Type,
        depth: usize,
        part: fn(&mut Self, &syn::Type, usize) -> Shape,
    ) -> Option<Shape> {
        if depth > limits::NESTING {
            self.cx.errors.error(ty.span(), limits::too_deep());
            return Some(Shape::Leaf(Leaf::unknown()));
        }
        if let Some(shape) = self.declared_shape(ty, depth, part) {
            return Some(shape);
        }
        if let syn::Type::Tuple(tuple) = bare(ty) {
            let mut items: Vec<Shape> = Vec::new();
            for item in &tuple.elems {
                items.push(part(self, item, depth + 1));
            }
            return Some(Shape::Tuple(items));
        }
        if let syn::Type::Array(array) = bare(ty) {
            let length = array.len.to_token_stream().to_string().parse().ok();
            let item = part(self, &array.elem, depth + 1);
            return Some(Shape::List(ListKind::array(length), Box::new(item)));
        }
        let path = path_of(ty)?;
        if let Some(argument) = self.owner.argument_for(&self.cx.program, path) {
            return Some(argument.clone());
        }
        let sort = sort_at(self.cx, path, self.owner);
        // A sort may well be called `Term`, and be held in a `strew::Term<Term>`.
        if let [inner] = type_arguments(ty)[..]
            && !sort.is_some_and(|sort| has_type_parameters(&self.cx.program, sort))
            && (!is_unsized(inner) || sort_of_type(self.cx, inner, self.owner).is_some())
        {
            let name = last_ident(path).to_string();
            let mut inner = || Box::new(part(self, inner, depth + 1));
            if let Some(kind) = PointerKind::named(&name) {
                return Some(Shape::Pointer(kind, inner()));
            } else if name == "Vec" {
                return Some(Shape::List(ListKind::VEC, inner()));
            } else if name == "Option" {
                return Some(Shape::Option(inner()));
            }
        }
        let named = sort?;
        match self.sort_use(named, path) {
            SortUse::Sort(sort) => Some(Shape::Sort(sort)),
            SortUse::Unentered => {
                self.unentered = Some(spelling(&self.filled_in(ty)));
                Some(Shape::Sort(named))
            }
            SortUse::Endless => None,
        }
    }

    fn sort_use(&mut self, named: SortId, path: &syn::Path) -> SortUse {
        let sort = &self.cx.program.sorts[named];
        if sort.instance.is_some() || !has_type_parameters(&self.cx.program, named) {
            return SortUse::Sort(named);
        }
        let generics = sort.rust.generics.clone();
        let mut given = arguments_of(path).into_iter();
        let mut arguments: Vec<(String, Shape)> = Vec::new();
        let mut holds_sort = false;
        // A constant argument looks like a type, so each is lined up with its parameter.
        for parameter in &generics.params {
            if matches!(parameter, syn::GenericParam::Lifetime(_)) {
                continue;
            }
            let written = given.next();
            let syn::GenericParam::Type(parameter) = parameter else { continue };
            let Some(syn::GenericArgument::Type(written)) = written else { continue };
            let shape = self.shape(written, 0);
            let is_sort = mentions_sort(self.cx, written, self.owner);
            holds_sort |= is_sort;
            if is_sort || !shape.any_leaf(&may_be_out_of_scope) {
                arguments.push((parameter.ident.to_string(), shape));
            }
        }
        let instance = Instance { generic: named, arguments };
        if let Some(id) = find_instance(self.cx, &instance) {
            return SortUse::Sort(id);
        }
        if self.declared.pinned.contains(&named) {
            return if holds_sort { SortUse::Unentered } else { SortUse::Sort(named) };
        }
        if instance.arguments.is_empty()
            || !holds_sort && !self.declared.given_sorts.contains(&named)
        {
            return SortUse::Sort(named);
        }
        if is_too_deep(&self.cx.program, &instance) {
            return SortUse::Endless;
        }
        let id = add_instance(self.cx, instance);
        declare_constructors(self.cx, self.declared, id);
        SortUse::Sort(id)
    }

    /// The type, with the owner's arguments in place of its parameters.
    fn filled_in(&self, ty: &syn::Type) -> syn::Type {
        let program = &self.cx.program;
        let mut whole = ty.clone();
        let mut pending: Vec<&mut syn::Type> = vec![&mut whole];
        while let Some(part) = pending.pop() {
            if let syn::Type::Path(path) = part
                && let Some(argument) = self.owner.argument_for(program, &path.path)
                && let Ok(argument) = syn::parse_str(&program.describe(argument))
            {
                *part = argument;
            } else {
                pending.append(&mut inner_types(part));
            }
        }
        whole
    }
}

fn is_all_built_in(shape: &Shape) -> bool {
    !shape.holds_sort()
        && !shape.any_leaf(&Leaf::is_opaque)
        && !shape.any(&|part| part.declaration().is_some())
}

fn has_type_parameters(program: &Program, sort: SortId) -> bool {
    program.sorts[sort].rust.generics.type_params().next().is_some()
}

/// Whether the leaf's type has a name, path or lifetime that the block may not see.
fn may_be_out_of_scope(leaf: &Leaf) -> bool {
    leaf.is_opaque() || leaf.written.0.contains(['&', '\'', ':'])
}
