//! Types with their names resolved and their aliases expanded, and what their crates say of them.

pub mod definitions;
pub mod impls;
pub mod read;
pub mod ty;

use std::collections::BTreeMap;
use std::rc::Rc;

use self::definitions::Definition;
use self::impls::Implementation;
use crate::source::paths::Paths;
use crate::source::tree::{ItemId, Path, Sources};

/// Answers questions about items, and works each answer out only once.
pub struct Types {
    pub sources: Sources,
    paths: Paths,
    definitions: BTreeMap<ItemId, Option<Rc<Definition>>>,
    impls: BTreeMap<ItemId, Rc<Vec<Implementation>>>,
}

impl Types {
    /// `preferred` are the crates that the user has named.
    pub fn new(sources: Sources, preferred: &[String]) -> Types {
        let paths = Paths::new(&sources, preferred);
        Types { sources, paths, definitions: BTreeMap::new(), impls: BTreeMap::new() }
    }

    /// How the user's package names the item, if it can.
    pub fn path(&mut self, item: ItemId) -> Option<Path> {
        self.paths.of(&mut self.sources, item)
    }

    pub fn name(&self, item: ItemId) -> String {
        self.sources.item(item).name.clone()
    }

    /// Whether the item is in the crate that the mirror goes in.
    pub fn is_at_home(&self, item: ItemId) -> bool {
        self.sources.home == Some(self.sources.root_above(self.sources.item(item).module))
    }
}
