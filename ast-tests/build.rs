//! Mirrors each AST afresh, so that the tests are of what `strew mirror` writes today.

use std::path::{Path, PathBuf};

use strew_mirror::Request;

/// Each mirror's name, its roots, and the types that are `meta` in it.
const MIRRORS: [(&str, &[&str], &[&str]); 7] = [
    ("awkward", &["awkward::Program"], &["awkward::Line", "Span"]),
    ("c", &["lang_c::ast::TranslationUnit"], &["lang_c::span::Span"]),
    ("graphql", &["graphql_parser::query::Document"], &["Pos"]),
    ("json", &["serde_json::Value"], &[]),
    ("regex", &["regex_syntax::ast::Ast", "regex_syntax::hir::HirKind"], &["Span"]),
    ("rust", &["syn::File"], &[]),
    ("sql", &["sqlparser::ast::Statement"], &[]),
];

fn main() {
    println!("cargo::rerun-if-changed=awkward\ncargo::rerun-if-changed=awkward-base");
    println!("cargo::rerun-if-changed=../Cargo.lock");
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").unwrap());
    let owned = |texts: &[&str]| texts.iter().map(ToString::to_string).collect();
    for (name, roots, meta) in MIRRORS {
        let ruleset = "Mirror".to_owned();
        let request =
            Request { roots: owned(roots), meta: owned(meta), ruleset, ..Request::default() };
        let mirror = strew_mirror::mirror(Path::new("."), &request).unwrap();
        std::fs::write(folder.join(format!("{name}.rs")), mirror.text).unwrap();
        std::fs::write(folder.join(format!("{name}.txt")), mirror.warnings.join("\n")).unwrap();
    }
}
