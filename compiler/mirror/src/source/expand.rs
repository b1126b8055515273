//! Finds the items that a macro call declares.

use std::rc::Rc;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use super::load::{Loader, Place, folder_of};
use super::split;
use super::tree::{Meaning, ModuleId, Path, Sources};
use crate::macros::{CRATE_PREFIX, Macro};
use crate::packages::CrateId;
use crate::tokens::{self, flattened, inside, is_sign, is_word, name_of, string_of};

/// Macro calls inside each other. Rustc allows 128, unless a crate asks for more.
const DEEPEST_CALL: usize = 512;
/// Tokens that one call may give, with all the calls that it leads to.
const EXPANDED_TOKENS: usize = 500_000;

pub struct Call {
    path: Path,
    arguments: TokenStream,
}

impl Call {
    fn read(tokens: &[TokenTree]) -> Option<Call> {
        let mut path = Path::new();
        for (index, token) in tokens.iter().enumerate() {
            if is_sign(Some(token), '!') && !path.is_empty() {
                let TokenTree::Group(arguments) = tokens.get(index + 1)? else { return None };
                return Some(Call { path, arguments: arguments.stream() });
            } else if !is_sign(Some(token), ':') {
                path.push(name_of(Some(token))?);
            }
        }
        None
    }

    fn name(&self) -> &str {
        &self.path[self.path.len() - 1]
    }
}

impl Sources {
    /// The macro that `path` names in `module`, leaving textual scope aside. A macro's name is
    /// nearly always its crate's only one of that name, so only the crate is worked out.
    pub fn macro_at(&mut self, module: ModuleId, path: &[String]) -> Option<Rc<Macro>> {
        let mut paths: Vec<Path> = vec![path.to_vec()];
        for binding in self.module(module).names.get(path.first()?).into_iter().flatten() {
            if let Meaning::Imported(imported) = &binding.meaning {
                paths.insert(0, [imported, &path[1..]].concat());
            }
        }
        let owner: CrateId = self.module(module).owner;
        for path in paths {
            let first: &String = path.iter().find(|name| !name.is_empty())?;
            let name: &String = path.last()?;
            let mut crates: Vec<CrateId> = Vec::new();
            let dependencies = &self.packages.crates[owner].dependencies;
            crates.extend(first.strip_prefix(CRATE_PREFIX).and_then(|id| self.crate_with_id(id)));
            crates.extend(dependencies.get(first).filter(|_| path.len() > 1));
            crates.push(owner);
            let sources = self.contents[owner].macro_sources.iter();
            crates.extend(sources.filter_map(|source| dependencies.get(source)));
            for id in crates {
                self.root(id);
                if let Some(found) = self.contents[id].macros.get(name) {
                    return Some(Rc::clone(found));
                }
            }
        }
        None
    }

    pub fn crate_with_id(&self, id: &str) -> Option<CrateId> {
        id.parse().ok().filter(|&id| id < self.contents.len())
    }
}

impl Loader<'_> {
    /// Does nothing if the tokens are not a macro call.
    pub fn call(&mut self, tokens: &[TokenTree], place: &Place) {
        let Some(call) = Call::read(tokens) else { return };
        match self.find(&call, place) {
            Some(definition) => self.expand(&definition, &call, place),
            None if call.name() == "include" => self.include(&call, place),
            None => self.deferred.push((call, place.clone())),
        }
    }

    pub fn expand_deferred(&mut self) {
        while let Some((call, place)) = self.deferred.pop() {
            match self.find(&call, &place) {
                Some(definition) => self.expand(&definition, &call, &place),
                None => self.find_types(call.arguments, &place),
            }
        }
    }

    fn find(&mut self, call: &Call, place: &Place) -> Option<Rc<Macro>> {
        if call.path.len() == 1 {
            let of_caller = place.macro_owner.map(|owner| &self.sources.contents[owner].macros);
            let found = self.macros.get(call.name()).or_else(|| of_caller?.get(call.name()));
            if found.is_some() {
                return found.cloned();
            }
        }
        self.sources.macro_at(place.module, &call.path)
    }

    fn expand(&mut self, definition: &Macro, call: &Call, place: &Place) {
        let name: &str = call.name();
        if place.depth >= DEEPEST_CALL {
            return self.note_gap(format!("`{name}!` is called more than {DEEPEST_CALL} deep"));
        }
        if place.depth == 0 {
            self.expanded = 0;
        } else if self.expanded > EXPANDED_TOKENS {
            return self.note_gap(format!("`{name}!` gives more than {EXPANDED_TOKENS} tokens"));
        }
        let result: Option<TokenStream> = definition.expand(&call.arguments);
        let Some((size, result)) = result.and_then(|own| Some((tokens::size(&own)?, own))) else {
            return self.find_types(call.arguments.clone(), place);
        };
        // A call that gives little still takes time.
        self.expanded += size.max(100);
        let macro_owner: Option<CrateId> = Some(definition.owner);
        self.items(result, &Place { depth: place.depth + 1, macro_owner, ..place.clone() });
    }

    fn include(&mut self, call: &Call, place: &Place) {
        let name: Option<String> = string_of(flattened(call.arguments.clone()).first());
        match (name, place.files.last()) {
            (Some(name), Some(file)) => _ = self.file(&folder_of(file).join(name), place.clone()),
            _ => self.note_gap("it includes a file that its build script writes".to_owned()),
        }
    }

    /// For a macro that cannot be expanded, such as a procedural one: takes each struct and enum in
    /// its arguments as it is written. Rustc finds a wrong guess when it checks the mirror.
    fn find_types(&mut self, arguments: TokenStream, place: &Place) {
        let tokens: Vec<TokenTree> = flattened(arguments);
        let mut rest: &[TokenTree] = &tokens;
        while let Some(first) = rest.first() {
            let keyword: Option<&TokenTree> = split::parts(rest).rest.first();
            let mut length: usize = 1;
            if is_word(keyword, "struct") || is_word(keyword, "enum") {
                length = split::item_length(rest);
                self.item(&split::parts(&rest[..length]), place);
            } else if is_word(keyword, "extern") {
                // A mirror, which declares nothing.
                length = split::item_length(rest);
            } else if let Some(inner) = inside(Some(first), Delimiter::Brace) {
                self.find_types(inner, place);
            }
            rest = &rest[length..];
        }
    }
}
