//! Why a type is not a sort.

use crate::request::Wishes;
use crate::source::tree::{ItemId, ItemKind};
use crate::types::Types;
use crate::types::definitions::{Definition, Field, Generics};
use crate::types::ty::{Head, Ty, Unread};

#[derive(Clone, PartialEq, Eq)]
pub enum Obstacle {
    /// It is a sort.
    None,
    Asked,
    /// It only wraps a span or the like.
    Token,
    PrivateFields,
    /// It is private, or its crate is not a direct dependency. That is the package named here.
    NoPath(Option<String>),
    Bounds,
    /// It has a constant parameter that a ruleset cannot export.
    Constant,
    Union,
    Syntax,
    Unread(Unread),
    /// A type of the language or the standard library that strew does not go through.
    Closed,
}

impl Obstacle {
    pub fn explain(&self) -> String {
        let text: &str = match self {
            Obstacle::None => "it is the key of a map, or what separates a list's items",
            Obstacle::Asked => "`--leaf` names it",
            Obstacle::Token => "it is only a token",
            Obstacle::PrivateFields => "its fields are private",
            Obstacle::NoPath(None) => "it has no public path",
            Obstacle::NoPath(Some(package)) => {
                return format!("`{package}` is not a direct dependency");
            }
            Obstacle::Bounds => "its bounds cannot be written outside its crate",
            Obstacle::Constant => "it has a constant parameter that is not a `usize`",
            Obstacle::Union => "it is a union",
            Obstacle::Syntax => "it is not a struct or an enum that can be parsed",
            Obstacle::Unread(Unread::TraitObject) => "it holds a trait object",
            Obstacle::Unread(Unread::Missing) => "its definition was not found",
            Obstacle::Unread(Unread::TooLarge) => "its aliases expand past the limit",
            Obstacle::Unread(Unread::Inert) | Obstacle::Closed => "strew does not go through it",
        };
        text.to_owned()
    }
}

pub fn obstacle(types: &mut Types, wishes: &Wishes, ty: &Ty) -> Obstacle {
    if wishes.leaves.iter().any(|selector| selector.matches(&types.sources, ty)) {
        return Obstacle::Asked;
    }
    let Some(item) = ty.item() else {
        let unread = ty.all_parts().into_iter().find_map(|part| match part.head {
            Head::Unread(why, _) if why != Unread::Inert => Some(why),
            _ => None,
        });
        return unread.map_or(Obstacle::Closed, Obstacle::Unread);
    };
    let Some(definition) = types.definition(item) else { return Obstacle::Syntax };
    if types.sources.item(item).kind == ItemKind::Union {
        Obstacle::Union
    } else if types.path(item).is_none() {
        let owner = types.sources.crate_of(item);
        let packages = &types.sources.packages;
        let is_direct = packages.nameable.values().any(|&id| id == owner) || types.is_at_home(item);
        Obstacle::NoPath((!is_direct).then(|| packages.crates[owner].package.clone()))
    } else if is_sealed(&definition) {
        Obstacle::PrivateFields
    } else if !can_write(types, &definition.generics) {
        Obstacle::Bounds
    } else if has_odd_constant(&definition.generics) {
        Obstacle::Constant
    } else if is_token(types, wishes, item, &definition) {
        Obstacle::Token
    } else {
        Obstacle::None
    }
}

fn has_odd_constant(generics: &Generics) -> bool {
    let mut constants = generics.parameters.iter().filter_map(|own| own.constant.as_ref());
    constants.any(|ty| ty.standard_name() != Some("usize"))
}

fn is_sealed(definition: &Definition) -> bool {
    definition.fields().next().is_some() && definition.fields().all(|field| !field.is_visible)
}

/// Whether the user's package has a name for everything in the bounds.
pub fn can_write(types: &mut Types, generics: &Generics) -> bool {
    let sides = generics.bounds.iter().flat_map(|(subject, bound)| [subject, bound]);
    sides.flat_map(Ty::all_parts).all(|part| match part.head {
        Head::Item(item) => types.path(item).is_some(),
        Head::Unread(..) => false,
        _ => true,
    })
}

/// Whether it is a struct like syn's `Comma`: made from nothing by a `Default` of its own, and with
/// one field, which holds only another crate's sealed type. As sorts, these would take the names
/// `Type`, `Eq` and `Default`, and offer nothing to match.
fn is_token(types: &mut Types, wishes: &Wishes, item: ItemId, definition: &Definition) -> bool {
    let fields: Vec<&Field> = definition.fields().collect();
    let [Field { ty, .. }] = fields[..] else { return false };
    let content: &Ty = if ty.head == Head::Array { &ty.parts[0] } else { ty };
    let Some(inner) = content.item().filter(|_| content.parts.is_empty()) else { return false };
    types.sources.item(item).kind == ItemKind::Struct
        && wishes.roots.iter().all(|(_, root)| root.item() != Some(item))
        && types.sources.crate_of(inner) != types.sources.crate_of(item)
        && types.definition(inner).is_some_and(|definition| is_sealed(&definition))
        && types.implements_by_hand(item, "Default")
}
