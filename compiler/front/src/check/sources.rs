//! Gathers the syntax of everything that a block depends on.

use std::collections::BTreeMap;

use proc_macro2::{Span, TokenStream};

use crate::diagnostics::{Checked, Diagnostics, Reported};
use crate::link::{Export, Unit};
use crate::syntax::{self, Configuration, Form};

const LIBRARY: &str = include_str!("library.strew");

pub struct Sources {
    /// The library first, then imports before their importers, and last the block being compiled.
    pub blocks: Vec<Source>,
    pub derived: BTreeMap<String, syntax::Sort>,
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
        let mut sources = Sources { blocks: Vec::new(), derived: BTreeMap::new(), status: Ok(()) };
        let library = Unit {
            key: "library".to_owned(),
            is_block: true,
            source: LIBRARY.to_owned(),
            configuration: Configuration::new(),
            imports: Vec::new(),
        };
        for unit in [&library].into_iter().chain(exports.iter().flat_map(|export| &export.units)) {
            sources.status = sources.status.and(sources.add(unit, errors));
        }
        // An import that has errors of its own exports nothing.
        let imports: Vec<String> = exports
            .iter()
            .map(|export| export.units.last().map_or_else(String::new, |unit| unit.key.clone()))
            .collect();
        if imports.iter().any(String::is_empty) {
            (block.lost_names, sources.status) = (true, Err(Reported::elsewhere()));
        }
        sources.blocks.push(Source { key, block, imports });
        sources
    }

    /// The block being compiled.
    pub fn own(&self) -> &Source {
        &self.blocks[self.blocks.len() - 1]
    }

    fn add(&mut self, unit: &Unit, errors: &mut Diagnostics) -> Checked<()> {
        if self.derived.contains_key(&unit.key)
            || self.blocks.iter().any(|source| source.key == unit.key)
        {
            return Ok(());
        }
        let tokens = lex(&unit.source, errors)?;
        if unit.is_block {
            let block = syntax::parse_block(Form::Rules, tokens, &unit.configuration, errors);
            self.blocks.push(Source {
                key: unit.key.clone(),
                block,
                imports: unit.imports.clone(),
            });
        } else {
            self.derived.insert(unit.key.clone(), syntax::parse_derived(tokens, errors)?);
        }
        Ok(())
    }
}

fn lex(source: &str, errors: &mut Diagnostics) -> Checked<TokenStream> {
    source.parse().map_err(|error| errors.error(Span::call_site(), error))
}
