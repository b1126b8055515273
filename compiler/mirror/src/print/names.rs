//! Gives each sort and container a name of its own.
//!
//! A block knows them by their last names alone. Of those that share one, the type with the
//! shortest path keeps it, and the others get their modules' names in front.

use std::collections::{BTreeMap, BTreeSet};

use heck::ToUpperCamelCase;

use crate::source::tree::{ItemId, Path};
use crate::standard::{is_known_to_strew, is_taken};
use crate::survey::Survey;
use crate::survey::layout::Layout;
use crate::types::Types;
use crate::types::ty::Head;

/// The module of the mirror that imports types under their new names.
pub const RENAMED: &str = "renamed";

pub struct Name {
    pub short: String,
    pub path: Path,
    pub is_sort: bool,
}

impl Name {
    pub fn is_new(&self) -> bool {
        self.path.last() != Some(&self.short)
    }

    /// A path that ends in the short name.
    pub fn qualified(&self) -> String {
        if self.is_new() { format!("{RENAMED}::{}", self.short) } else { joined(&self.path) }
    }
}

pub fn joined(path: &[String]) -> String {
    path.iter().map(|name| escaped(name)).collect::<Vec<String>>().join("::")
}

/// The name, with `r#` if it is a keyword in any edition.
pub fn escaped(name: &str) -> String {
    let is_plain: bool =
        name == "crate" || name != "gen" && syn::parse_str::<syn::Ident>(name).is_ok();
    if is_plain { name.to_owned() } else { format!("r#{name}") }
}

pub fn choose(types: &mut Types, survey: &Survey) -> BTreeMap<ItemId, Name> {
    let mut items: Vec<(ItemId, bool)> =
        survey.sorts.iter().map(|sort| (sort.item, true)).collect();
    for verdict in survey.sorts.iter().flat_map(|sort| sort.fields.iter().flatten()) {
        for part in verdict.layout.all_parts() {
            if let Layout::Container(Head::Item(item), _) | Layout::Each(Head::Item(item), _) = part
                && !items.contains(&(*item, false))
            {
                items.push((*item, false));
            }
        }
    }
    let mut names: Vec<(ItemId, Name)> = Vec::new();
    for (item, is_sort) in items {
        let path: Path = types.path(item).unwrap_or_default();
        names.push((item, Name { short: String::new(), path, is_sort }));
    }
    // The first root keeps its name in any case.
    names[1..].sort_by_key(|(_, name)| name.path.len());

    let mut taken: BTreeSet<String> = BTreeSet::new();
    for (item, name) in &mut names {
        let own: String = name.path.last().cloned().unwrap_or_default();
        let is_generic =
            types.definition(*item).is_some_and(|own| !own.generics.parameters.is_empty());
        let misleads: bool =
            is_taken(&own) || is_known_to_strew(&own) && is_generic && !name.is_sort;
        // A constructor in lower case would look like a variable, and may be a keyword.
        let is_lower_case: bool = own.starts_with(char::is_lowercase);
        if !misleads && !is_lower_case && taken.insert(own.clone()) {
            name.short = own;
        }
    }
    for (_, name) in names.iter_mut().filter(|(_, name)| name.short.is_empty()) {
        name.short = longer(&name.path, &taken);
        taken.insert(name.short.clone());
    }
    names.into_iter().collect()
}

fn longer(path: &[String], taken: &BTreeSet<String>) -> String {
    let mut name: String = path.last().cloned().unwrap_or_default();
    if name.starts_with(char::is_lowercase) {
        name = name.to_upper_camel_case();
    }
    for module in path.iter().rev().skip(1) {
        name.insert_str(0, &module.to_upper_camel_case());
        if !taken.contains(&name) {
            return name;
        }
    }
    while taken.contains(&name) {
        name.push('_');
    }
    name
}
