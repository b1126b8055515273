//! Gathers the syntax of everything that a block depends on.

use proc_macro2::{Span, TokenStream};
use strew_base::sorted::Map;

use crate::diagnostics::{Checked, Diagnostics, Reported};
use crate::link::{Export, Unit};
use crate::syntax::{self, Configuration, Form};

const LIBRARY: &str = include_str!("library.strew");

pub struct Sources {
    /// The library first, then imports before their importers, and last the block being compiled.
    pub blocks: Vec<Source>,
    /// The derived sorts, by their keys.
    pub derived: Map<String, syntax::Sort>,
    /// Whether everything that the block imports is here.
    pub status: Checked<()>,
}

pub struct Source {
    pub key: String,
    pub block: syntax::Block,
    /// The key of what each `use` names.
    pub imports: Vec<String>,
}

impl Sources {
    pub fn gather(
        key: String,
        mut block: syntax::Block,
        exports: &[Export],
        errors: &mut Diagnostics,
    ) -> Sources {
        let mut sources = Sources { blocks: Vec::new(), derived: Map::new(), status: Ok(()) };
        let library = Unit {
            key: "library".to_owned(),
            is_block: true,
            source: LIBRARY.to_owned(),
            configuration: Configuration::new(),
            imports: Vec::new(),
        };
        let mut status = sources.add(&library, errors);
        let mut imports: Vec<String> = Vec::new();
        for export in exports {
            for unit in &export.units {
                status = status.and(sources.add(unit, errors));
            }
            if let Some(unit) = export.units.last() {
                imports.push(unit.key.clone());
            } else {
                // An import that has errors of its own exports nothing.
                imports.push(String::new());
                block.lost_names = true;
                status = Err(Reported::elsewhere());
            }
        }
        sources.blocks.push(Source { key, block, imports });
        sources.status = status;
        sources
    }

    /// The block being compiled.
    pub fn own(&self) -> &Source {
        &self.blocks[self.blocks.len() - 1]
    }

    fn add(&mut self, unit: &Unit, errors: &mut Diagnostics) -> Checked<()> {
        let key = unit.key.clone();
        if self.derived.contains_key(&key) || self.blocks.iter().any(|source| source.key == key) {
            return Ok(());
        }
        let tokens: TokenStream = match unit.source.parse() {
            Ok(tokens) => tokens,
            Err(error) => return Err(errors.error(Span::call_site(), error)),
        };
        if unit.is_block {
            let block = syntax::parse_block(Form::Rules, tokens, &unit.configuration, errors);
            self.blocks.push(Source { key, block, imports: unit.imports.clone() });
        } else {
            self.derived.insert(key, syntax::parse_derived(tokens, errors)?);
        }
        Ok(())
    }
}
