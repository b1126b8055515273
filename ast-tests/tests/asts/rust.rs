//! `syn`: types declared in macros, open enums, tokens, and `Punctuated`.

use strew::{Strategy, rules};
use syn::visit::{self, Visit};

use crate::addresses;

mirror!("rust");

rules! {
    use mirror::Mirror;

    query paths(File) -> &syn::Path { path @ Path::Path { .. } => path }
    query blocks(File) -> &syn::Block { block @ Block { .. } => block }
    strategy merge: File { innermost({ Binary(ExprBinary { left: x, op: And(_), right: x, .. }) => x }) }
}

#[derive(Default)]
struct Visited<'t> {
    paths: Vec<&'t syn::Path>,
    blocks: Vec<&'t syn::Block>,
}

impl<'t> Visit<'t> for Visited<'t> {
    fn visit_path(&mut self, path: &'t syn::Path) {
        self.paths.push(path);
        visit::visit_path(self, path);
    }

    fn visit_block(&mut self, block: &'t syn::Block) {
        self.blocks.push(block);
        visit::visit_block(self, block);
    }
}

#[test]
fn a_query_reaches_what_the_crates_visitor_does_in_strews_own_source() {
    assert_eq!(WARNINGS, "");
    let mut pending =
        vec!["../runtime/src".into(), std::path::PathBuf::from("../compiler/front/src")];
    let mut count = 0;
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let file = syn::parse_file(&std::fs::read_to_string(&path).unwrap()).unwrap();
            let mut visited = Visited::default();
            visited.visit_file(&file);
            count += visited.paths.len();
            assert_eq!(addresses(paths(&file)), addresses(visited.paths), "{path:?}");
            assert_eq!(addresses(blocks(&file)), addresses(visited.blocks), "{path:?}");
        }
    }
    assert!(count > 10_000, "{count}");
}

#[test]
fn equality_is_the_crates_own() {
    let file =
        |text: &str| syn::parse_file(&format!("fn f() {{ g(S {{ a: {text}, ..b }}); }}")).unwrap();
    assert_eq!(merge().apply(file("m!(a.0) && m!(a.0)")), Ok(file("m!(a.0)")));
    assert_eq!(merge().apply(file("m!(a.0) && m!(a.1)")), Ok(file("m!(a.0) && m!(a.1)")));
}
