//! The path by which the user's package can name an item.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::tree::{ItemId, ModuleId, Path, Sources, Target};
use crate::packages::CrateId;

/// The best path to each item that one crate shows.
pub type Index = BTreeMap<ItemId, Path>;

pub struct Paths {
    /// The crates that a path may start at, each by its name and with all that it depends on.
    starts: Vec<(String, CrateId, BTreeSet<CrateId>)>,
    indices: BTreeMap<CrateId, Index>,
}

impl Paths {
    /// A type that several crates re-export is named through the `preferred` ones if it can be.
    pub fn new(sources: &Sources, preferred: &[String]) -> Paths {
        let packages = &sources.packages;
        let mut starts: Vec<(String, CrateId, BTreeSet<CrateId>)> = Vec::new();
        if let Some(home) = sources.home {
            let id: CrateId = sources.module(home).owner;
            starts.push(("crate".to_owned(), id, BTreeSet::from([id])));
        }
        for (name, &id) in &packages.nameable {
            starts.push((name.clone(), id, packages.closure(id)));
        }
        starts.sort_by_key(|(name, ..)| !preferred.contains(name));
        Paths { starts, indices: BTreeMap::new() }
    }

    pub fn of(&mut self, sources: &mut Sources, item: ItemId) -> Option<Path> {
        let owner: CrateId = sources.crate_of(item);
        let own = self.starts.iter().filter(|(_, id, _)| *id == owner);
        let others = self.starts.iter().filter(|(_, _, closure)| closure.contains(&owner));
        for (name, id, _) in own.chain(others) {
            let index: &Index =
                self.indices.entry(*id).or_insert_with(|| index(sources, name, *id));
            if let Some(path) = index.get(&item) {
                return Some(path.clone());
            }
        }
        None
    }
}

/// Goes through the modules breadth first, so the first path to an item is a shortest one. What
/// the documentation hides comes last, and counts only for the crate's own items.
pub fn index(sources: &mut Sources, name: &str, start: CrateId) -> Index {
    let mut index = Index::new();
    let mut seen: BTreeSet<ModuleId> = BTreeSet::new();
    let root = Target::Module(sources.root(start));
    let mut shown: VecDeque<(Target, Path)> = VecDeque::from([(root, vec![name.to_owned()])]);
    let mut hidden: VecDeque<(Target, Path)> = VecDeque::new();
    loop {
        let is_hidden: bool = shown.is_empty();
        let Some((target, path)) = shown.pop_front().or_else(|| hidden.pop_front()) else {
            return index;
        };
        match target {
            Target::Item(item) if !is_hidden || sources.crate_of(item) == start => {
                let known: &mut Path = index.entry(item).or_insert_with(|| path.clone());
                // Of two paths that are as short, the one that does not rename the item is better.
                let keeps_name = |own: &Path| own.last() == Some(&sources.item(item).name);
                if known.len() == path.len()
                    && !is_hidden
                    && !keeps_name(known)
                    && keeps_name(&path)
                {
                    *known = path;
                }
            }
            Target::Module(module) if is_hidden && sources.module(module).owner != start => {}
            Target::Module(module) if seen.insert(module) => {
                for name in sources.member_names(module) {
                    let Some(found) = sources.member(module, &name) else { continue };
                    if sources.is_visible(found.visibility, sources.home) {
                        let is_hidden: bool = is_hidden || found.is_hidden;
                        let queue = if is_hidden { &mut hidden } else { &mut shown };
                        queue.push_back((found.target, [&path[..], &[name]].concat()));
                    }
                }
            }
            _ => {}
        }
    }
}
