//! The answers to `#[cfg]` predicates, which a macro cannot work out by itself.

use proc_macro2::TokenStream;
use strew_base::sorted::Map;

/// What rustc has said of each predicate, by its [key](predicate_key).
pub type Configuration = Map<String, bool>;

/// A predicate's text, the same however it has been printed and read on the way.
pub fn predicate_key(predicate: &TokenStream) -> String {
    let mut key = String::new();
    let mut in_string = false;
    for letter in predicate.to_string().chars() {
        in_string ^= letter == '"';
        if in_string || !letter.is_whitespace() {
            key.push(letter);
        }
    }
    key
}
