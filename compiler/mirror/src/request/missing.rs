//! Says why a path names no type, and what is near it.

use std::collections::BTreeSet;

use strew_base::wording::did_you_mean;

use crate::source::paths::index;
use crate::source::tree::{ItemKind, ModuleId, Sources, Target};

/// How many near names a message gives.
const SUGGESTIONS: usize = 5;

pub fn explain(sources: &mut Sources, scope: ModuleId, path: &[String]) -> String {
    let whole: String = path.join("::");
    let Some(Target::Module(root)) = sources.resolve(scope, &path[..1]) else {
        return unknown_crate(sources, path);
    };
    let owner = sources.module(root).owner;
    let mut known: Vec<Vec<String>> = Vec::new();
    for (item, path) in index(sources, &path[0], owner) {
        if matches!(sources.item(item).kind, ItemKind::Struct | ItemKind::Enum | ItemKind::Alias) {
            known.push(path);
        }
    }
    known.sort_by(|left, right| (left.len(), left).cmp(&(right.len(), right)));

    let name: &str = &path[path.len() - 1];
    let is_module: bool = matches!(sources.resolve(scope, path), Some(Target::Module(_)));
    let mut near: Vec<&Vec<String>> = Vec::new();
    if is_module {
        near.extend(known.iter().filter(|own| own.starts_with(path)));
    } else {
        let is_near = |own: &String| !did_you_mean(name, [own]).is_empty();
        let has_part = |own: &String| own.to_lowercase().contains(&name.to_lowercase());
        near.extend(known.iter().filter(|own| own.last().is_some_and(|last| last == name)));
        near.extend(known.iter().filter(|own| own.last().is_some_and(is_near)));
        near.extend(known.iter().filter(|own| own.last().is_some_and(has_part)));
    }
    let mut seen: BTreeSet<&Vec<String>> = BTreeSet::new();
    let near = near.into_iter().filter(|own| seen.insert(own)).take(SUGGESTIONS);
    let near: Vec<String> = near.map(|own| format!("`{}`", own.join("::"))).collect();

    let mut message: String = match is_module {
        true => format!("`{whole}` is a module, not a type"),
        false => format!("there is no type `{whole}` with the features that this package uses"),
    };
    if !near.is_empty() {
        message += &format!("; did you mean {}?", near.join(", "));
    }
    for gap in &sources.contents[owner].gaps {
        message += &format!("\nnote: in `{}`, {gap}", path[0]);
    }
    message
}

fn unknown_crate(sources: &Sources, path: &[String]) -> String {
    let name: &String = &path[0];
    let mut known: Vec<&str> = sources.packages.nameable.keys().map(String::as_str).collect();
    known.push("crate");
    if path.len() == 1 {
        return format!("write `{name}` with its crate and modules, as in `crate::ast::{name}`");
    }
    let mut hint: String = did_you_mean(name, &known);
    if hint.is_empty() {
        hint = format!("; it can name `{}`", known.join("`, `"));
    }
    format!("this package has no dependency `{name}`{hint}")
}
