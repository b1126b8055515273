//! From a type as it is written to a [`Ty`].

use std::collections::BTreeSet;

use quote::ToTokens;
use syn::{GenericArgument, GenericParam, PathArguments, Type};

use super::ty::{Arguments, Head, Ty, Unread};
use crate::source::tree::{Item, ItemId, ItemKind, ModuleId, Path, Sources, Target};
use crate::tokens::{flattened, parse, plain};

/// Levels in one type, counting the aliases and macros that it goes through.
const DEEPEST_TYPE: usize = 128;
/// Parts of one type, once those are expanded.
pub const LARGEST_TYPE: usize = 10_000;

/// Where a type is written.
#[derive(Clone)]
pub struct Scope {
    pub module: ModuleId,
    pub parameters: Vec<String>,
    pub self_type: Option<Ty>,
}

impl Scope {
    pub fn new(module: ModuleId, generics: &syn::Generics) -> Scope {
        let parameters: Vec<String> = generics.params.iter().map(parameter_name).collect();
        Scope { module, parameters, self_type: None }
    }
}

pub fn parameter_name(parameter: &GenericParam) -> String {
    match parameter {
        GenericParam::Lifetime(own) => own.lifetime.to_string(),
        GenericParam::Type(own) => plain(&own.ident),
        GenericParam::Const(own) => plain(&own.ident),
    }
}

pub fn segments(path: &syn::Path) -> Path {
    let start = path.leading_colon.map(|_| String::new());
    start.into_iter().chain(path.segments.iter().map(|segment| plain(&segment.ident))).collect()
}

/// Reads one type, or a few small ones.
pub struct Reader<'s> {
    sources: &'s mut Sources,
    /// The aliases that have been expanded.
    pub aliases: BTreeSet<ItemId>,
    depth: usize,
    size: usize,
}

impl<'s> Reader<'s> {
    pub fn new(sources: &'s mut Sources) -> Reader<'s> {
        Reader { sources, aliases: BTreeSet::new(), depth: 0, size: 0 }
    }

    pub fn read(&mut self, ty: &Type, scope: &Scope) -> Ty {
        let is_outermost: bool = self.depth == 0;
        let mut read: Option<Ty> = None;
        self.size += 1;
        if self.depth > DEEPEST_TYPE {
            self.size += LARGEST_TYPE;
        } else if self.size <= LARGEST_TYPE {
            self.depth += 1;
            read = Some(self.by_kind(ty, scope));
            self.depth -= 1;
        }
        let read: Option<Ty> = read.filter(|_| self.size <= LARGEST_TYPE);
        let text = || if is_outermost { text_of(ty) } else { String::new() };
        read.unwrap_or_else(|| Ty::atom(Head::Unread(Unread::TooLarge, text())))
    }

    fn by_kind(&mut self, ty: &Type, scope: &Scope) -> Ty {
        let known: Option<Ty> = match ty {
            Type::Group(syn::TypeGroup { elem, .. }) | Type::Paren(syn::TypeParen { elem, .. }) => {
                Some(self.read(elem, scope))
            }
            Type::Tuple(tuple) => {
                let parts = tuple.elems.iter().map(|part| self.read(part, scope));
                Some(Ty::new(Head::Tuple, parts.collect()))
            }
            Type::Array(array) => {
                let parts = vec![self.read(&array.elem, scope), self.constant(&array.len, scope)];
                Some(Ty::new(Head::Array, parts))
            }
            Type::Slice(slice) => Some(Ty::new(Head::Slice, vec![self.read(&slice.elem, scope)])),
            Type::Reference(reference) => {
                let head = Head::Reference { is_mutable: reference.mutability.is_some() };
                let target: Ty = self.read(&reference.elem, scope);
                Some(Ty::new(head, vec![lifetime(reference.lifetime.as_ref()), target]))
            }
            Type::Path(syn::TypePath { qself: Some(qualified), path, .. }) => {
                self.qualified(qualified, path, scope)
            }
            Type::Path(path) => self.path(&path.path, scope),
            Type::Macro(call) => self.call(&call.mac, scope),
            Type::TraitObject(_) => Some(unread(Unread::TraitObject, ty)),
            Type::FnPtr(_) | Type::Ptr(_) | Type::Never(_) => Some(unread(Unread::Inert, ty)),
            _ => None,
        };
        // Before 2021, a trait's name alone was a trait object.
        match known {
            Some(Ty { head: Head::Item(id), .. })
                if self.sources.item(id).kind == ItemKind::Trait =>
            {
                unread(Unread::TraitObject, ty)
            }
            Some(known) => known,
            None => unread(Unread::Missing, ty),
        }
    }

    pub fn bound(&mut self, bound: &syn::TypeParamBound, scope: &Scope) -> Ty {
        let known: Option<Ty> = match bound {
            syn::TypeParamBound::Lifetime(own) => Some(lifetime(Some(own))),
            syn::TypeParamBound::Trait(own) if own.maybe.is_some() => {
                Some(Ty::atom(Head::Standard("?Sized".to_owned())))
            }
            syn::TypeParamBound::Trait(own) if own.lifetimes.is_none() => {
                self.path(&own.path, scope)
            }
            _ => None,
        };
        known.unwrap_or_else(|| unread(Unread::Missing, bound))
    }

    pub fn path(&mut self, path: &syn::Path, scope: &Scope) -> Option<Ty> {
        let names: Path = segments(path);
        let base: Option<Ty> = match names[0].as_str() {
            "Self" => scope.self_type.clone(),
            _ if scope.parameters.contains(&names[0]) => {
                Some(Ty::atom(Head::Parameter(names[0].clone())))
            }
            _ => None,
        };
        if let Some(mut ty) = base {
            for name in &names[1..] {
                ty = Ty::new(Head::Associated(name.clone()), vec![ty]);
            }
            return Some(ty);
        }
        let target: Target = self.sources.resolve(scope.module, &names)?;
        let arguments: Vec<Ty> = self.arguments(&path.segments.last()?.arguments, scope)?;
        match target {
            Target::Standard(path) => Some(Ty::new(Head::Standard(path), arguments)),
            Target::Item(item) => self.item(item, arguments),
            // `use std::str;` and its like leave the primitive type its name.
            Target::Module(_) => match crate::standard::in_prelude(&names.join("::"))? {
                Target::Standard(path) => Some(Ty::new(Head::Standard(path), arguments)),
                _ => None,
            },
        }
    }

    fn arguments(&mut self, written: &PathArguments, scope: &Scope) -> Option<Vec<Ty>> {
        let written = match written {
            PathArguments::None => return Some(Vec::new()),
            PathArguments::AngleBracketed(written) => &written.args,
            PathArguments::Parenthesized(_) => return None,
        };
        let mut arguments: Vec<Ty> = Vec::new();
        for argument in written {
            arguments.push(match argument {
                GenericArgument::Lifetime(own) => lifetime(Some(own)),
                GenericArgument::Type(ty) => self.read(ty, scope),
                GenericArgument::Const(value) => self.constant(value, scope),
                GenericArgument::AssocType(own) => {
                    Ty::new(Head::Equality(plain(&own.ident)), vec![self.read(&own.ty, scope)])
                }
                _ => return None,
            });
        }
        Some(arguments)
    }

    /// The item with these arguments. A parameter with no argument and no default stands for
    /// itself.
    pub fn item(&mut self, id: ItemId, given: Vec<Ty>) -> Option<Ty> {
        let item: &Item = &self.sources.item(id);
        let (generics, aliased): (syn::Generics, Option<Box<Type>>) = match item.kind {
            ItemKind::Trait => return Some(Ty::new(Head::Item(id), given)),
            ItemKind::Constant => {
                let constant: syn::ItemConst = parse(item.tokens.clone())?;
                return matches!(*constant.expr, syn::Expr::Lit(_))
                    .then(|| Ty::atom(Head::Constant(text_of(&constant.expr))));
            }
            ItemKind::Alias => {
                let alias: syn::ItemType = parse(item.tokens.clone())?;
                (alias.generics, Some(alias.ty))
            }
            ItemKind::Struct | ItemKind::Enum | ItemKind::Union => match item.syntax() {
                Some(syntax) => (syntax.generics.clone(), None),
                None => return Some(Ty::new(Head::Item(id), given)),
            },
        };
        let scope = Scope::new(item.module, &generics);
        let mut given = given.into_iter().peekable();
        let mut arguments = Arguments::new();
        for parameter in &generics.params {
            let name: String = parameter_name(parameter);
            let argument: Option<Ty> = match parameter {
                GenericParam::Lifetime(own) => {
                    Some(given.next_if(Ty::is_lifetime).unwrap_or(lifetime(Some(&own.lifetime))))
                }
                _ if given.peek().is_some() => given.next(),
                GenericParam::Type(own) => {
                    own.default.as_ref().map(|(_, ty)| self.read(ty, &scope).with(&arguments))
                }
                GenericParam::Const(own) => {
                    own.default.as_ref().map(|(_, value)| self.constant(value, &scope))
                }
            };
            arguments.insert(name.clone(), argument.unwrap_or(Ty::atom(Head::Parameter(name))));
        }
        let Some(aliased) = aliased else {
            let parts = scope.parameters.iter().map(|name| arguments[name].clone());
            return Some(Ty::new(Head::Item(id), parts.collect()));
        };
        self.aliases.insert(id);
        let expanded: Ty = self.read(&aliased, &scope).with(&arguments);
        self.size += expanded.all_parts().len();
        Some(expanded)
    }

    /// `<T as Trait>::Name`
    fn qualified(&mut self, qualified: &syn::QSelf, path: &syn::Path, scope: &Scope) -> Option<Ty> {
        let mut parts: Vec<Ty> = vec![self.read(&qualified.ty, scope)];
        if qualified.position > 0 {
            let segments = path.segments.iter().take(qualified.position).cloned().collect();
            let owner = syn::Path { leading_colon: path.leading_colon, segments };
            parts.push(self.path(&owner, scope)?);
        }
        Some(Ty::new(Head::Associated(plain(&path.segments.last()?.ident)), parts))
    }

    fn call(&mut self, call: &syn::Macro, scope: &Scope) -> Option<Ty> {
        let definition = self.sources.macro_at(scope.module, &segments(&call.path))?;
        let expanded: Type = parse(definition.expand(&call.tokens)?)?;
        Some(self.read(&expanded, scope))
    }

    fn constant(&mut self, value: &syn::Expr, scope: &Scope) -> Ty {
        let known: Option<Ty> = match value {
            syn::Expr::Lit(_) => Some(Ty::atom(Head::Constant(text_of(value)))),
            syn::Expr::Group(group) => Some(self.constant(&group.expr, scope)),
            syn::Expr::Path(path) if path.qself.is_none() => self.path(&path.path, scope),
            _ => None,
        };
        known.unwrap_or_else(|| unread(Unread::Inert, value))
    }
}

fn lifetime(written: Option<&syn::Lifetime>) -> Ty {
    Ty::atom(Head::Lifetime(written.map_or_else(|| "'_".to_owned(), ToString::to_string)))
}

fn unread(why: Unread, written: &dyn ToTokens) -> Ty {
    Ty::atom(Head::Unread(why, text_of(written)))
}

/// The tokens on one line, with few spaces.
fn text_of(written: &dyn ToTokens) -> String {
    let mut text: String = crate::tokens::stream(&flattened(written.to_token_stream())).to_string();
    for (wide, narrow) in [(" :: ", "::"), (" < ", "<"), (" >", ">"), (" ,", ","), ("& ", "&")] {
        text = text.replace(wide, narrow);
    }
    text
}
