//! What is known of the crates that have been read.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use proc_macro2::{TokenStream, TokenTree};

use super::attributes::Attributes;
use crate::macros::Macro;
use crate::packages::{CrateId, Packages};
use crate::tokens::parse;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ModuleId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ItemId(pub usize);

/// What a name in the namespace of types stands for.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Target {
    Module(ModuleId),
    Item(ItemId),
    /// A path in the standard library, whose source is not read. A primitive has just its name.
    Standard(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    Public,
    Within(ModuleId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ItemKind {
    Struct,
    Enum,
    Union,
    Alias,
    Trait,
    /// Kept for the lengths of arrays.
    Constant,
}

pub struct Item {
    pub name: String,
    pub kind: ItemKind,
    pub module: ModuleId,
    pub visibility: Visibility,
    pub attributes: Attributes,
    /// From its keyword on.
    pub tokens: TokenStream,
    pub parsed: OnceCell<Option<syn::DeriveInput>>,
}

impl Item {
    /// The syntax of a struct, enum or union.
    pub fn syntax(&self) -> Option<&syn::DeriveInput> {
        self.parsed.get_or_init(|| parse(self.tokens.clone())).as_ref()
    }
}

/// A path as it is written. One that starts with `::` has an empty first name.
pub type Path = Vec<String>;

#[derive(Clone)]
pub enum Meaning {
    Declared(Target),
    Imported(Path),
    /// `extern crate name`
    Crate(String),
}

#[derive(Clone)]
pub struct Binding {
    pub meaning: Meaning,
    pub visibility: Visibility,
    /// Whether it is `#[doc(hidden)]` or deprecated, so that another path is better.
    pub is_hidden: bool,
}

#[derive(Clone)]
pub struct Glob {
    pub path: Path,
    pub visibility: Visibility,
    /// Set once the whole crate has been read.
    pub target: Option<Target>,
}

pub struct Module {
    pub name: String,
    pub owner: CrateId,
    pub parent: Option<ModuleId>,
    /// A name may be imported twice, as a type and as a function.
    pub names: BTreeMap<String, Vec<Binding>>,
    pub globs: Vec<Glob>,
}

pub struct Impl {
    pub module: ModuleId,
    /// From `impl` up to the body.
    pub header: Vec<TokenTree>,
    pub body: TokenStream,
}

#[derive(Default)]
pub struct Contents {
    pub root: Option<ModuleId>,
    /// The last definition of each name, wherever it stands.
    pub macros: BTreeMap<String, Rc<Macro>>,
    /// The crates after `#[macro_use] extern crate`.
    pub macro_sources: Vec<String>,
    /// Each is listed under every word of its header.
    pub impls: BTreeMap<String, Vec<Rc<Impl>>>,
    /// What could not be read, to explain a name that is missing.
    pub gaps: Vec<String>,
}

pub struct Sources {
    pub packages: Packages,
    /// One for each crate.
    pub contents: Vec<Contents>,
    pub modules: Vec<Module>,
    pub items: Vec<Rc<Item>>,
    /// The root of the crate that the mirror goes in, if its own types are mirrored.
    pub home: Option<ModuleId>,
}

impl Sources {
    pub fn new(packages: Packages) -> Sources {
        let contents: Vec<Contents> = packages.crates.iter().map(|_| Contents::default()).collect();
        Sources { packages, contents, modules: Vec::new(), items: Vec::new(), home: None }
    }

    pub fn module(&self, id: ModuleId) -> &Module {
        &self.modules[id.0]
    }

    pub fn item(&self, id: ItemId) -> Rc<Item> {
        Rc::clone(&self.items[id.0])
    }

    pub fn crate_of(&self, id: ItemId) -> CrateId {
        self.module(self.items[id.0].module).owner
    }

    /// The module, and those around it up to the crate's root.
    pub fn ancestors(&self, module: ModuleId) -> impl Iterator<Item = ModuleId> {
        std::iter::successors(Some(module), |&inner| self.module(inner).parent)
    }

    pub fn root_above(&self, module: ModuleId) -> ModuleId {
        self.ancestors(module).last().unwrap_or(module)
    }

    /// With no `viewer`, the question is whether other crates can see it.
    pub fn is_visible(&self, visibility: Visibility, viewer: Option<ModuleId>) -> bool {
        match (visibility, viewer) {
            (Visibility::Public, _) => true,
            (Visibility::Within(scope), Some(viewer)) => {
                self.ancestors(viewer).any(|module| module == scope)
            }
            (Visibility::Within(_), None) => false,
        }
    }

    /// The meaning of `pub`, `pub(..)` or nothing, when it is written in `module`.
    pub fn visibility(&self, written: &[TokenTree], module: ModuleId) -> Visibility {
        let scope: TokenStream = match written {
            [] => return Visibility::Within(module),
            [_, TokenTree::Group(scope)] => scope.stream(),
            _ => return Visibility::Public,
        };
        let mut within: ModuleId = module;
        for token in scope {
            let TokenTree::Ident(word) = token else { continue };
            within = match word.to_string().as_str() {
                "in" | "self" => within,
                "crate" => self.root_above(module),
                "super" => self.module(within).parent.unwrap_or(within),
                // The path leads to one of the modules around the item.
                name => {
                    let mut around = self.ancestors(module);
                    around.find(|&own| self.module(own).name == name).unwrap_or(module)
                }
            };
        }
        Visibility::Within(within)
    }
}
