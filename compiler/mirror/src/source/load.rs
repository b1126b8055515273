//! Reads a crate's files, and records the modules and items in them.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::attributes::Attributes;
use super::expand::Call;
use super::split::{self, Written};
use super::tree::{
    Binding, Impl, Item, ItemId, ItemKind, Meaning, Module, ModuleId, Sources, Target,
};
use crate::macros::Macro;
use crate::packages::CrateId;
use crate::tokens::{self, flattened, inside, is_sign, is_word, name_of, stream};

/// Where items are written.
#[derive(Clone)]
pub struct Place {
    pub module: ModuleId,
    /// The file, and last before it the files that lead to it.
    pub files: Rc<Vec<PathBuf>>,
    /// Where `mod name;` looks.
    pub folder: PathBuf,
    /// What `#[path]` is relative to.
    pub path_base: PathBuf,
    /// How many macro calls it is inside.
    pub depth: usize,
    /// The crate of the innermost of those macros.
    pub macro_owner: Option<CrateId>,
}

/// Reads one crate.
pub struct Loader<'s> {
    pub sources: &'s mut Sources,
    pub owner: CrateId,
    /// The macros in textual scope.
    pub macros: BTreeMap<String, Rc<Macro>>,
    /// Calls of macros that may be defined or imported further on.
    pub deferred: Vec<(Call, Place)>,
    /// How many tokens the present outermost call has given.
    pub expanded: usize,
}

impl Sources {
    /// The root module of a crate, which is read now if it has not been.
    pub fn root(&mut self, owner: CrateId) -> ModuleId {
        if let Some(root) = self.contents[owner].root {
            return root;
        }
        let name: String = self.packages.crates[owner].name.clone();
        let file: PathBuf = self.packages.crates[owner].root_file.clone();
        let root: ModuleId = self.add_module(name, owner, None);
        self.contents[owner].root = Some(root);
        let place = Place {
            module: root,
            files: Rc::default(),
            folder: folder_of(&file),
            path_base: folder_of(&file),
            depth: 0,
            macro_owner: None,
        };
        let macros = BTreeMap::new();
        let mut loader = Loader { sources: self, owner, macros, deferred: Vec::new(), expanded: 0 };
        loader.file(&file, place);
        loader.expand_deferred();
        self.resolve_globs(owner);
        root
    }

    pub fn add_module(
        &mut self,
        name: String,
        owner: CrateId,
        parent: Option<ModuleId>,
    ) -> ModuleId {
        self.modules.push(Module {
            name,
            owner,
            parent,
            names: BTreeMap::new(),
            globs: Vec::new(),
        });
        ModuleId(self.modules.len() - 1)
    }
}

pub fn folder_of(file: &Path) -> PathBuf {
    file.parent().unwrap_or(file).to_owned()
}

fn lex(file: &Path) -> Result<TokenStream, String> {
    let whole: String = std::fs::read_to_string(file).map_err(|error| error.to_string())?;
    let text: &str = whole.trim_start_matches('\u{feff}');
    let has_shebang = text.starts_with("#!") && !text[2..].trim_start().starts_with('[');
    let text: &str = if has_shebang { &text[text.find('\n').unwrap_or(0)..] } else { text };
    let tokens: TokenStream = text.parse().map_err(|error: proc_macro2::LexError| {
        format!("line {} has a bad token, or a bracket with no partner", error.span().start().line)
    })?;
    tokens::size(&tokens).ok_or_else(strew_front::limits::too_deep)?;
    Ok(tokens)
}

impl Loader<'_> {
    pub fn note_gap(&mut self, gap: String) {
        let gaps: &mut Vec<String> = &mut self.sources.contents[self.owner].gaps;
        if !gaps.contains(&gap) {
            gaps.push(gap);
        }
    }

    /// Says whether the file's own `#![macro_use]` lets its macros out.
    pub fn file(&mut self, file: &Path, mut place: Place) -> bool {
        let canonical: PathBuf = file.canonicalize().unwrap_or_else(|_| file.to_owned());
        let is_circular: bool = place.files.contains(&canonical);
        match if is_circular { Err("it includes itself".to_owned()) } else { lex(file) } {
            Ok(tokens) => {
                Rc::make_mut(&mut place.files).push(canonical);
                self.items(tokens, &place)
            }
            Err(why) => {
                let root: PathBuf = folder_of(&self.sources.packages.crates[self.owner].root_file);
                let shown: &Path = file.strip_prefix(root).unwrap_or(file);
                self.note_gap(format!("cannot read {}: {why}", shown.display()));
                false
            }
        }
    }

    /// Says whether they open with `#![macro_use]`.
    pub fn items(&mut self, tokens: TokenStream, place: &Place) -> bool {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let (inner, rest) = split::inner_attributes(&tokens);
        let Some(attributes) = self.attributes(&inner) else { return false };
        for item in split::items(rest) {
            self.item(&item, place);
        }
        attributes.has("macro_use")
    }

    fn attributes(&self, written: &[TokenStream]) -> Option<Attributes> {
        Attributes::of(written, &self.sources.packages, self.owner)
    }

    pub fn item(&mut self, written: &Written<'_>, place: &Place) {
        let Some(attributes) = self.attributes(&written.attributes) else { return };
        let mut rest: &[TokenTree] = written.rest;
        while is_word(rest.first(), "unsafe") || is_word(rest.first(), "auto") {
            rest = &rest[1..];
        }
        let visibility = self.sources.visibility(written.visibility, place.module);
        let is_hidden: bool = attributes.lists("doc", "hidden") || attributes.has("deprecated");
        let binding = |meaning: Meaning| Binding { meaning, visibility, is_hidden };
        let keyword: String = name_of(rest.first()).unwrap_or_default();
        let (name, kind) = match (keyword.as_str(), name_of(rest.get(1))) {
            ("struct", Some(name)) => (name, ItemKind::Struct),
            ("enum", Some(name)) => (name, ItemKind::Enum),
            ("union", Some(name)) => (name, ItemKind::Union),
            ("type", Some(name)) => (name, ItemKind::Alias),
            ("trait", Some(name)) => (name, ItemKind::Trait),
            ("const", Some(name)) if is_word(rest.get(3), "usize") => (name, ItemKind::Constant),
            ("mod", Some(name)) => {
                let module = self.sources.add_module(name.clone(), self.owner, Some(place.module));
                self.bind(place.module, name, binding(Meaning::Declared(Target::Module(module))));
                return self.module(module, rest.get(2), &attributes, place);
            }
            ("extern", Some(word)) if word == "crate" => {
                let name: String = name_of(rest.get(2)).unwrap_or_default();
                if attributes.has("macro_use") {
                    self.sources.contents[self.owner].macro_sources.push(name.clone());
                }
                let local: String = name_of(rest.get(4)).unwrap_or_else(|| name.clone());
                return self.bind(place.module, local, binding(Meaning::Crate(name)));
            }
            ("use", _) => return self.import(rest, place.module, visibility, is_hidden),
            ("impl", _) => return self.add_impl(rest, place.module),
            ("macro_rules", _) if is_sign(rest.get(1), '!') => return self.define_macro(rest),
            _ => return self.call(rest, place),
        };
        let id = ItemId(self.sources.items.len());
        self.bind(place.module, name.clone(), binding(Meaning::Declared(Target::Item(id))));
        let tokens: TokenStream = stream(rest);
        let parsed = OnceCell::new();
        let item =
            Item { name, kind, module: place.module, visibility, attributes, tokens, parsed };
        self.sources.items.push(Rc::new(item));
    }

    pub fn bind(&mut self, module: ModuleId, name: String, binding: Binding) {
        let bindings = self.sources.modules[module.0].names.entry(name).or_default();
        let is_import: bool = matches!(binding.meaning, Meaning::Imported(_));
        // An import of the same name as a declared type can only be of a function or a macro.
        bindings.insert(if is_import { bindings.len() } else { 0 }, binding);
    }

    fn module(
        &mut self,
        module: ModuleId,
        body: Option<&TokenTree>,
        attributes: &Attributes,
        outer: &Place,
    ) {
        let name: String = self.sources.module(module).name.clone();
        let given: Option<PathBuf> = attributes.text("path").map(|own| outer.path_base.join(own));
        let folder: PathBuf = outer.folder.join(&name);
        let outer_macros: BTreeMap<String, Rc<Macro>> = self.macros.clone();
        let exports_macros: bool = if let Some(body) = inside(body, Delimiter::Brace) {
            let folder: PathBuf = given.unwrap_or(folder);
            self.items(body, &Place { module, path_base: folder.clone(), folder, ..outer.clone() })
        } else {
            let beside: PathBuf = outer.folder.join(format!("{name}.rs"));
            let nested: PathBuf = folder.join("mod.rs");
            let (folder, file) = match given {
                Some(file) => (folder_of(&file), file),
                None if nested.is_file() => (folder, nested),
                None => (folder, beside),
            };
            self.file(&file, Place { module, folder, path_base: folder_of(&file), ..outer.clone() })
        };
        if !exports_macros && !attributes.has("macro_use") {
            self.macros = outer_macros;
        }
    }

    fn add_impl(&mut self, tokens: &[TokenTree], module: ModuleId) {
        let Some(body) = inside(tokens.last(), Delimiter::Brace) else { return };
        let header: Vec<TokenTree> = tokens[..tokens.len() - 1].to_vec();
        let words: Vec<TokenTree> = flattened(stream(&header));
        let block = Rc::new(Impl { module, header, body });
        for word in words.iter().filter_map(|token| name_of(Some(token))) {
            let listed = self.sources.contents[self.owner].impls.entry(word).or_default();
            if !listed.last().is_some_and(|last| Rc::ptr_eq(last, &block)) {
                listed.push(Rc::clone(&block));
            }
        }
    }

    fn define_macro(&mut self, tokens: &[TokenTree]) {
        let Some(name) = name_of(tokens.get(2)) else { return };
        let Some(TokenTree::Group(body)) = tokens.get(3) else { return };
        let definition = Rc::new(Macro::new(self.owner, body.stream()));
        self.macros.insert(name.clone(), Rc::clone(&definition));
        self.sources.contents[self.owner].macros.insert(name, definition);
    }
}
