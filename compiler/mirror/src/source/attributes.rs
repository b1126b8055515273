//! Attributes, with `cfg` and `cfg_attr` decided.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::packages::{CrateId, Packages};
use crate::tokens::{between_commas, flattened, inside, is_word, name_of, string_of};

/// The attributes that are in force on something, each as the tokens in its brackets.
#[derive(Clone, Default)]
pub struct Attributes(Vec<Vec<TokenTree>>);

impl Attributes {
    /// Gives nothing if a `cfg` among them is false.
    pub fn of(written: &[TokenStream], packages: &Packages, owner: CrateId) -> Option<Attributes> {
        let features: &BTreeSet<String> = &packages.crates[owner].features;
        let options = Options { host: &packages.options, features };
        let mut attributes = Attributes::default();
        for attribute in written {
            attributes.add(&flattened(attribute.clone()), &options)?;
        }
        Some(attributes)
    }

    fn add(&mut self, attribute: &[TokenTree], options: &Options<'_>) -> Option<()> {
        let arguments: Vec<TokenTree> = arguments(attribute);
        let mut parts = between_commas(&arguments);
        if is_word(attribute.first(), "cfg") {
            return options.hold(parts.next()?).then_some(());
        }
        if !is_word(attribute.first(), "cfg_attr") {
            self.0.push(attribute.to_vec());
        } else if parts.next().is_some_and(|predicate| options.hold(predicate)) {
            for part in parts {
                self.add(part, options)?;
            }
        }
        Some(())
    }

    pub fn has(&self, name: &str) -> bool {
        self.named(name).next().is_some()
    }

    /// Whether there is a `#[name(.., word, ..)]`, as in `derive(Clone)` or `doc(hidden)`.
    pub fn lists(&self, name: &str, word: &str) -> bool {
        let is_listed = |own| arguments(own).iter().any(|token| is_word(Some(token), word));
        self.named(name).any(is_listed)
    }

    /// The text of `#[name = "text"]`.
    pub fn text(&self, name: &str) -> Option<String> {
        self.named(name).find_map(|attribute| string_of(attribute.get(2)))
    }

    fn named(&self, name: &str) -> impl Iterator<Item = &[TokenTree]> {
        self.0.iter().map(Vec::as_slice).filter(move |own| is_word(own.first(), name))
    }
}

/// What stands in the parentheses after the first word.
fn arguments(tokens: &[TokenTree]) -> Vec<TokenTree> {
    flattened(inside(tokens.get(1), Delimiter::Parenthesis).unwrap_or_default())
}

struct Options<'o> {
    host: &'o BTreeSet<String>,
    features: &'o BTreeSet<String>,
}

impl Options<'_> {
    fn hold(&self, predicate: &[TokenTree]) -> bool {
        let name: String = name_of(predicate.first()).unwrap_or_default();
        let arguments: Vec<TokenTree> = arguments(predicate);
        let mut parts = between_commas(&arguments);
        match (name.as_str(), string_of(predicate.get(2))) {
            ("feature", Some(feature)) => self.features.contains(&feature),
            (_, Some(value)) => self.host.contains(&format!("{name}={value:?}")),
            ("all", _) => parts.all(|part| self.hold(part)),
            ("any", _) => parts.any(|part| self.hold(part)),
            ("not", _) => !parts.any(|part| self.hold(part)),
            _ => name == "true" || self.host.contains(&name),
        }
    }
}
