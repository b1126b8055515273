//! The text of types, so that rustc finds them from any module and strew takes them as it should.

use std::collections::BTreeMap;

use super::names::{Name, joined};
use crate::source::tree::ItemId;
use crate::standard::{is_known_to_strew, shortest};
use crate::survey::layout::Layout;
use crate::types::Types;
use crate::types::definitions::Generics;
use crate::types::ty::{Arguments, Head, Ty};

/// The mirror's macro for a type that rustc is to infer, and that strew is not to read.
pub const OPAQUE: &str = "opaque";

pub struct Speller<'s> {
    pub types: &'s mut Types,
    pub names: &'s BTreeMap<ItemId, Name>,
    /// Whether any text so far calls [`OPAQUE`].
    pub uses_opaque: bool,
}

impl Speller<'_> {
    /// `uses` are the arguments of the sort that has the field.
    pub fn layout(&mut self, layout: &Layout, uses: &[Arguments]) -> String {
        let (head, parts): (&Head, &[Layout]) = match layout {
            Layout::Leaf(ty) | Layout::EachOf(ty, _) if self.misleads(ty, uses) => {
                return self.opaque(ty);
            }
            Layout::Leaf(ty) | Layout::EachOf(ty, _) => return self.code(ty),
            Layout::Sort(ty, parts) => (&ty.head, parts),
            Layout::Container(head, parts) | Layout::Each(head, parts) => (head, parts),
        };
        let parts: Vec<String> = parts.iter().map(|part| self.layout(part, uses)).collect();
        self.assemble(head, &parts)
    }

    /// Whether strew would take the leaf, as it is spelt, for a sort or for something that holds
    /// one.
    pub fn misleads(&mut self, leaf: &Ty, uses: &[Arguments]) -> bool {
        if leaf.parameter().is_some() || leaf.standard_name() == Some("PhantomData") {
            return false;
        }
        let mut all = uses.iter().map(|arguments| leaf.with(arguments));
        all.any(|ty| {
            ty.all_parts()
                .into_iter()
                .any(|part| self.is_sort(part) || self.has_misleading_name(part))
        })
    }

    fn is_sort(&self, ty: &Ty) -> bool {
        ty.item().and_then(|item| self.names.get(&item)).is_some_and(|name| name.is_sort)
    }

    fn has_misleading_name(&mut self, ty: &Ty) -> bool {
        let Some(item) = ty.item().filter(|item| !self.names.contains_key(item)) else {
            return false;
        };
        let Some(path) = self.types.path(item) else { return false };
        let last: &String = &path[path.len() - 1];
        // Strew tells sorts of other crates from leaves by their paths.
        let is_shared = |name: &Name| name.short == *last && (path[0] == "crate" || !name.is_sort);
        is_known_to_strew(last) && !ty.parts.is_empty() || self.names.values().any(is_shared)
    }

    /// The type as Rust.
    pub fn code(&mut self, ty: &Ty) -> String {
        let is_unread = |part: &Ty| matches!(part.head, Head::Unread(..));
        let has_no_path: bool = ty.item().is_some_and(|item| self.types.path(item).is_none());
        // What is unread may be a constant or have no size, and so cannot be left out alone.
        if has_no_path || is_unread(ty) || ty.parts.iter().any(is_unread) {
            return self.opaque(ty);
        }
        let parts: Vec<String> = ty.parts.iter().map(|part| self.code(part)).collect();
        self.assemble(&ty.head, &parts)
    }

    fn opaque(&mut self, ty: &Ty) -> String {
        self.uses_opaque = true;
        format!("{OPAQUE}!({})", self.prose(ty))
    }

    /// The type for a reader, with the best name that there is for each part.
    pub fn prose(&mut self, ty: &Ty) -> String {
        let parts: Vec<String> = ty.parts.iter().map(|part| self.prose(part)).collect();
        self.assemble(&ty.head, &parts)
    }

    pub fn item(&mut self, item: ItemId) -> String {
        if let Some(name) = self.names.get(&item) {
            return if name.is_sort { name.short.clone() } else { name.qualified() };
        }
        joined(&self.types.path(item).unwrap_or_else(|| {
            let sources = &self.types.sources;
            let owner: String = sources.packages.crates[sources.crate_of(item)].name.clone();
            vec![owner, self.types.name(item)]
        }))
    }

    fn assemble(&mut self, head: &Head, parts: &[String]) -> String {
        let list: String = parts.join(", ");
        let applied =
            |name: &str| if list.is_empty() { name.to_owned() } else { format!("{name}<{list}>") };
        match (head, parts) {
            (Head::Item(item), _) => applied(&self.item(*item)),
            (Head::Standard(path), _) => applied(shortest(path)),
            (Head::Parameter(text) | Head::Lifetime(text) | Head::Constant(text), _) => {
                text.clone()
            }
            (Head::Unread(_, text), _) => text.clone(),
            (Head::Tuple, [only]) => format!("({only},)"),
            (Head::Tuple, _) => format!("({list})"),
            (Head::Array | Head::Slice, _) => format!("[{}]", parts.join("; ")),
            (Head::Reference { is_mutable: true }, _) => format!("&{}", parts.join(" mut ")),
            (Head::Reference { is_mutable: false }, _) => format!("&{}", parts.join(" ")),
            (Head::Associated(name), [only]) => format!("{only}::{name}"),
            (Head::Associated(name), _) => format!("<{}>::{name}", parts.join(" as ")),
            (Head::Equality(name), _) => format!("{name} = {list}"),
        }
    }

    /// The parameters in their angle brackets, and a `where` clause. Each may be empty.
    pub fn generics(&mut self, generics: &Generics) -> (String, String) {
        let mut parameters: Vec<String> = Vec::new();
        for parameter in &generics.parameters {
            let name: &String = &parameter.name;
            let own =
                generics.bounds.iter().filter(|(subject, _)| subject.parameter() == Some(name));
            let bounds: Vec<String> = own.map(|(_, bound)| self.code(bound)).collect();
            parameters.push(match &parameter.constant {
                Some(ty) => format!("const {name}: {}", self.code(ty)),
                None if bounds.is_empty() => name.clone(),
                None => format!("{name}: {}", bounds.join(" + ")),
            });
        }
        let mut predicates: Vec<String> = Vec::new();
        for (subject, bound) in generics.bounds.iter().filter(|(own, _)| own.parameter().is_none())
        {
            predicates.push(format!("{}: {}", self.code(subject), self.code(bound)));
        }
        let around = |open: &str, items: &[String], close: &str| match items {
            [] => String::new(),
            _ => format!("{open}{}{close}", items.join(", ")),
        };
        (around("<", &parameters, ">"), around(" where ", &predicates, ","))
    }
}
