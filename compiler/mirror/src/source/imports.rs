//! Records what a `use` brings in.

use proc_macro2::TokenTree;
use syn::UseTree;

use super::load::Loader;
use super::tree::{Binding, Glob, Meaning, ModuleId, Path, Visibility};
use crate::tokens::{parse, plain, stream};

impl Loader<'_> {
    pub fn import(
        &mut self,
        tokens: &[TokenTree],
        module: ModuleId,
        visibility: Visibility,
        is_hidden: bool,
    ) {
        let Some(item) = parse::<syn::ItemUse>(stream(tokens)) else { return };
        // In the 2015 edition, every `use` starts at the crate's root.
        let is_2015: bool = self.sources.packages.crates[self.owner].is_2015;
        let is_absolute: bool = item.leading_colon.is_some() || is_2015;
        let start: Path = if is_absolute { vec![String::new()] } else { Vec::new() };
        let mut pending: Vec<(Path, &UseTree)> = vec![(start, &item.tree)];
        while let Some((mut path, tree)) = pending.pop() {
            let (name, rename) = match tree {
                UseTree::Name(last) => (plain(&last.ident), None),
                UseTree::Rename(last) => (plain(&last.ident), Some(plain(&last.rename))),
                UseTree::Path(step) => {
                    path.push(plain(&step.ident));
                    pending.push((path, &step.tree));
                    continue;
                }
                UseTree::Group(group) => {
                    pending.extend(group.items.iter().map(|inner| (path.clone(), inner)));
                    continue;
                }
                UseTree::Glob(_) => {
                    let glob = Glob { path, visibility, target: None };
                    self.sources.modules[module.0].globs.push(glob);
                    continue;
                }
            };
            if name != "self" || path.is_empty() {
                path.push(name);
            }
            let local: String = rename.or_else(|| path.last().cloned()).unwrap_or_default();
            if local != "_" {
                let meaning = Meaning::Imported(path);
                self.bind(module, local, Binding { meaning, visibility, is_hidden });
            }
        }
    }
}
