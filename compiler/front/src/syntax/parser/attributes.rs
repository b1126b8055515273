//! Block options, attributes on items, and `#[cfg]`.

use proc_macro2::TokenStream;
use syn::meta::ParseNestedMeta;
use syn::spanned::Spanned;

use super::Parser;
use crate::diagnostics::did_you_mean;
use crate::syntax::configuration::predicate_key;
use crate::syntax::tree::{Attributes, Backend, Level, Lint, Mark};

const OPTIONS: [&str; 6] = ["backend", "error", "crate", "allow", "warn", "deny"];
const FORWARDED: [&str; 3] = ["doc", "deprecated", "must_use"];
/// Each with the keywords of the items that take it.
const MARKS: [(&str, Mark, &[&str]); 8] = [
    ("pure", Mark::Pure, &["rule", "fn"]),
    ("partial", Mark::Partial, &["fn"]),
    ("nondet", Mark::Nondet, &["rule"]),
    ("normalize", Mark::Normalize, &["rule"]),
    ("normalizes", Mark::Normalizes, &["pointer"]),
    ("terminates", Mark::Terminates, &["rule", "strategy", "fn"]),
    ("confluent", Mark::Confluent, &["rule"]),
    ("total", Mark::Total, &["rule", "strategy"]),
];

impl Parser<'_> {
    pub(super) fn options(&mut self, attribute: &syn::Attribute) -> syn::Result<()> {
        if attribute.path().is_ident("doc") {
            return Ok(());
        }
        if !attribute.path().is_ident("strew") {
            let message =
                "a block's options go in `#![strew(..)]`, as in `#![strew(allow(unused))]`";
            return Err(syn::Error::new(attribute.path().span(), message));
        }
        attribute.parse_nested_meta(|option| {
            let name = last_name(&option.path);
            if let Some(level) = level_named(&name) {
                return option.parse_nested_meta(|lint| {
                    self.block.options.levels.0.insert(lint_named(&lint)?, level);
                    Ok(())
                });
            }
            match name.as_str() {
                "error" => self.block.options.error = Some(option.value()?.parse()?),
                "crate" => self.block.options.runtime = Some(option.value()?.parse()?),
                "backend" => {
                    let backend: syn::LitStr = option.value()?.parse()?;
                    self.block.options.backend =
                        Some(backend_named(&backend.value(), backend.span())?);
                }
                _ => {
                    let hint = did_you_mean(&name, OPTIONS.to_vec());
                    return Err(option.error(format!("unknown option `{name}`{hint}")));
                }
            }
            Ok(())
        })
    }

    pub(super) fn attributes(&mut self, attributes: Vec<syn::Attribute>) -> Attributes {
        let mut result = Attributes::default();
        for attribute in attributes {
            if let Err(error) = self.attribute(attribute, &mut result) {
                self.errors.syntax(error);
            }
        }
        result
    }

    fn attribute(&mut self, attribute: syn::Attribute, result: &mut Attributes) -> syn::Result<()> {
        let name = last_name(attribute.path());
        let span = attribute.path().span();
        if let Some(level) = level_named(&name) {
            return attribute.parse_nested_meta(|lint| {
                let path = &lint.path;
                if path.is_ident("reason") {
                    lint.value()?.parse::<syn::LitStr>()?;
                } else if path.is_ident("dead_code") {
                    result.levels.0.insert(Lint::Unused, level);
                } else if path.segments.len() > 1 || is_about_rust_item(path) {
                    let level = attribute.path();
                    result.forwarded.push(syn::parse_quote!(#[#level(#path)]));
                } else {
                    result.levels.0.insert(lint_named(&lint)?, level);
                }
                Ok(())
            });
        }
        if let Some((_, mark, _)) = MARKS.iter().find(|(known, ..)| name == *known) {
            result.marks.insert(*mark, span);
            return attribute.meta.require_path_only().map(drop);
        }
        match name.as_str() {
            "cfg" => {}
            "backend" => {
                let backend: syn::Ident = attribute.parse_args()?;
                result.backend = Some((backend_named(&backend.to_string(), backend.span())?, span));
            }
            name if FORWARDED.contains(&name) => result.forwarded.push(attribute),
            name => {
                let mut known: Vec<&str> = vec!["allow", "warn", "deny", "backend", "cfg"];
                known.extend_from_slice(&FORWARDED);
                known.extend_from_slice(&MARKS.map(|(name, ..)| name));
                let hint = did_you_mean(name, known);
                self.errors.error(span, format!("unknown attribute `{name}`{hint}"));
            }
        }
        Ok(())
    }

    /// Refuses attributes on items that do not take them.
    pub(super) fn refuse_misplaced(&mut self, attributes: &Attributes, keyword: &str) {
        for (name, mark, takers) in &MARKS {
            if let Some(&span) = attributes.marks.get(mark)
                && !takers.contains(&keyword)
            {
                let takers = takers.join("` or a `");
                self.errors.error(span, format!("`#[{name}]` is for a `{takers}`"));
            }
        }
        if let Some((_, span)) = attributes.backend
            && keyword != "rule"
            && keyword != "strategy"
        {
            self.errors.error(span, "`#[backend]` is for a rule or a strategy");
        }
    }

    /// Whether every `#[cfg]` holds. One that rustc has not been asked about yet is noted.
    pub(super) fn is_enabled(&mut self, attributes: &[syn::Attribute]) -> bool {
        for attribute in attributes {
            if !attribute.path().is_ident("cfg") {
                continue;
            }
            match attribute.parse_args::<TokenStream>() {
                Ok(predicate) => match self.configuration.get(&predicate_key(&predicate)) {
                    Some(true) => {}
                    Some(false) => return false,
                    None => _ = self.block.undecided.get_or_insert(predicate),
                },
                Err(error) => _ = self.errors.syntax(error),
            }
        }
        true
    }
}

fn lint_named(written: &ParseNestedMeta<'_>) -> syn::Result<Lint> {
    let name = last_name(&written.path);
    let mut others: Vec<&str> = Vec::new();
    for &(known, lint) in &Lint::NAMES {
        if name == known {
            return Ok(lint);
        }
        others.push(known);
    }
    let hint = did_you_mean(&name, others);
    Err(written.error(format!("unknown lint `{name}`{hint}")))
}

fn is_about_rust_item(lint: &syn::Path) -> bool {
    ["missing_docs", "non_snake_case", "deprecated"].iter().any(|name| lint.is_ident(name))
}

fn backend_named(name: &str, span: proc_macro2::Span) -> syn::Result<Backend> {
    match name {
        "direct" => Ok(Backend::Direct),
        "trs" => Ok(Backend::Trs),
        _ => Err(syn::Error::new(span, "expected the back end `direct` or `trs`")),
    }
}

fn level_named(name: &str) -> Option<Level> {
    match name {
        "allow" => Some(Level::Allow),
        "warn" => Some(Level::Warn),
        "deny" | "forbid" => Some(Level::Deny),
        _ => None,
    }
}

fn last_name(path: &syn::Path) -> String {
    path.segments.last().map_or_else(String::new, |segment| segment.ident.to_string())
}
