//! What the user asks for, and the types that this names.

mod missing;
mod selector;

use quote::ToTokens;

pub use self::selector::Selector;
use crate::source::tree::{Binding, Meaning, ModuleId, Path, Sources, Target, Visibility};
use crate::tokens::parse;
use crate::types::Types;
use crate::types::read::{Reader, Scope, segments};
use crate::types::ty::{Head, Ty, Unread};

#[derive(Default)]
pub struct Request {
    /// Types, as they would be written in the package.
    pub roots: Vec<String>,
    pub ruleset: String,
    /// The types whose fields are `meta`.
    pub meta: Vec<String>,
    /// The types that are not entered.
    pub leaves: Vec<String>,
    /// The containers that are lists, though rebuilding one loses what it stores between its items.
    pub lists: Vec<String>,
}

/// The request, with its types found.
pub struct Wishes {
    /// Each with its text.
    pub roots: Vec<(String, Ty)>,
    pub meta: Vec<Selector>,
    pub leaves: Vec<Selector>,
    pub lists: Vec<Selector>,
}

impl Request {
    pub(crate) fn validate(&self) -> Result<(), String> {
        if syn::parse_str::<syn::Ident>(&self.ruleset).is_err() {
            return Err(format!("`{}` cannot be the name of a ruleset", self.ruleset));
        }
        self.all_types().try_for_each(|text| syntax_of(text).map(drop))
    }

    fn all_types(&self) -> impl Iterator<Item = &String> {
        self.roots.iter().chain(&self.meta).chain(&self.leaves).chain(&self.lists)
    }

    /// The first name of each path in the roots.
    pub(crate) fn crate_names(&self) -> Vec<String> {
        self.roots.iter().flat_map(|root| paths_in(root)).map(|path| path[0].clone()).collect()
    }

    /// Settles what `crate` means: the first of the package's targets that has the type.
    pub(crate) fn choose_home(&self, sources: &mut Sources) {
        let mut paths = self.all_types().flat_map(|text| paths_in(text));
        let Some(path) = paths.find(|path| path[0] == "crate") else { return };
        for id in sources.packages.own.clone() {
            let root: ModuleId = sources.root(id);
            if sources.resolve(root, &path).is_some() {
                sources.home = Some(root);
                return;
            }
            sources.home.get_or_insert(root);
        }
    }
}

fn syntax_of(text: &str) -> Result<syn::Type, String> {
    let tokens = text.parse().ok().filter(|tokens| crate::tokens::size(tokens).is_some());
    tokens.and_then(parse).ok_or_else(|| {
        let hint: String = match text.split_once("::") {
            Some((first, rest)) if first.contains('-') => {
                format!("; write `{}::{rest}`", first.replace('-', "_"))
            }
            _ => ", such as `sqlparser::ast::Statement`".to_owned(),
        };
        format!("`{text}` is not a type{hint}")
    })
}

/// The paths in the text of a type, from left to right.
fn paths_in(text: &str) -> Vec<Path> {
    let compact: String = text.split("::").map(str::trim).collect::<Vec<&str>>().join("::");
    let words = compact.split(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter));
    let paths = words.filter_map(|word| syn::parse_str::<syn::Path>(word).ok());
    paths.map(|path| segments(&path).into_iter().filter(|own| !own.is_empty()).collect()).collect()
}

impl Wishes {
    pub fn find(types: &mut Types, request: &Request) -> Result<Wishes, String> {
        let scope: Scope = scope_of(&mut types.sources, request);
        let mut roots: Vec<(String, Ty)> = Vec::new();
        for text in &request.roots {
            roots.push((text.clone(), type_at(&mut types.sources, text, &scope)?));
        }
        let mut select = |texts: &[String]| -> Result<Vec<Selector>, String> {
            texts.iter().map(|text| Selector::new(&mut types.sources, text, &scope)).collect()
        };
        let meta: Vec<Selector> = select(&request.meta)?;
        let leaves: Vec<Selector> = select(&request.leaves)?;
        Ok(Wishes { roots, meta, leaves, lists: select(&request.lists)? })
    }
}

/// A module in which the request's paths mean what they do in the package. It also has the names
/// of indirect dependencies, since a span's type is often in one.
fn scope_of(sources: &mut Sources, request: &Request) -> Scope {
    let owner = sources.home.map_or(sources.packages.own[0], |home| sources.module(home).owner);
    let module: ModuleId = sources.add_module(String::new(), owner, sources.home);
    let mut near = Vec::new();
    for name in request.crate_names() {
        near.extend(sources.packages.nameable.get(&name).map(|&id| sources.packages.closure(id)));
    }
    near.push(sources.packages.closure(owner));
    for path in request.all_types().flat_map(|text| paths_in(text)) {
        let name: &String = &path[0];
        let mut indirect = near.iter().flatten();
        let indirect = indirect.find(|&&id| sources.packages.crates[id].name == *name);
        if let Some(&id) = sources.packages.nameable.get(name).or(indirect) {
            let meaning = Meaning::Declared(Target::Module(sources.root(id)));
            let binding = Binding { meaning, visibility: Visibility::Public, is_hidden: false };
            sources.modules[module.0].names.insert(name.clone(), vec![binding]);
        }
    }
    Scope { module, parameters: Vec::new(), self_type: None }
}

fn type_at(sources: &mut Sources, text: &str, scope: &Scope) -> Result<Ty, String> {
    let syntax: syn::Type = syntax_of(text)?;
    let ty: Ty = Reader::new(sources).read(&syntax, scope);
    let is_missing = |part: &&Ty| matches!(part.head, Head::Unread(Unread::Missing, _));
    if ty.all_parts().iter().any(is_missing) {
        for path in paths_in(&syntax.to_token_stream().to_string()) {
            if !matches!(
                sources.resolve(scope.module, &path),
                Some(Target::Item(_) | Target::Standard(_))
            ) {
                return Err(missing::explain(sources, scope.module, &path));
            }
        }
    }
    Ok(ty)
}
