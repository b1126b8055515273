//! The names that a block defines and imports.

use proc_macro2::Ident;
use strew_base::sorted::{Map, Set};

use crate::ir::{BlockId, ConstructorId, DefinitionId, FunctionId, Levels, SortId, TypeId};
use crate::syntax;

pub struct Scope<'s> {
    pub syntax: &'s syntax::Block,
    /// By the names that `use` gave them.
    pub rulesets: Vec<(String, BlockId)>,
    /// The module path and name of each sort that came by `use` or `extern`.
    pub paths: Map<SortId, Vec<String>>,
    /// How many of the block's sort names came with rulesets. They come first, and can be shadowed.
    pub inherited_sorts: usize,
    pub constructors: Map<String, Vec<ConstructorId>>,
    /// Whether `constructors` has those of every sort so far.
    pub is_indexed: bool,
    pub definitions: Map<String, DefinitionId>,
    pub functions: Map<String, FunctionId>,
    pub aliases: Map<String, &'s syntax::Alias>,
    /// Its own and those of its rulesets.
    pub type_aliases: Map<String, &'s syntax::TypeAlias>,
    /// The types of the block's parameters, by their text.
    pub parameter_types: Map<String, TypeId>,
    /// The names of items that had errors. Their uses are not blamed.
    pub broken: Set<String>,
    /// Whether any name may be missing, for a reason that has been reported.
    pub lost_names: bool,
}

/// Where a name is written.
#[derive(Clone)]
pub struct Site {
    pub block: BlockId,
    /// The aliases whose bodies it is in. It cannot mean one of those.
    pub expanding: Vec<(BlockId, String)>,
}

impl<'s> Scope<'s> {
    pub fn new(syntax: &'s syntax::Block) -> Scope<'s> {
        let mut broken = Set::new();
        for name in &syntax.broken_names {
            broken.insert(name.to_string());
        }
        Scope {
            syntax,
            rulesets: Vec::new(),
            paths: Map::new(),
            inherited_sorts: 0,
            constructors: Map::new(),
            is_indexed: false,
            definitions: Map::new(),
            functions: Map::new(),
            aliases: Map::new(),
            type_aliases: Map::new(),
            parameter_types: Map::new(),
            broken,
            lost_names: syntax.lost_names,
        }
    }

    /// The lint levels of an item with these attributes.
    pub fn levels(&self, attributes: &syntax::Attributes) -> Levels {
        self.syntax.options.levels.with(&attributes.levels)
    }

    pub fn may_have_lost(&self, name: &Ident) -> bool {
        self.lost_names || self.broken.contains(&name.to_string())
    }
}
