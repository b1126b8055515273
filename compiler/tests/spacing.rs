//! Tokens as text, as messages and documentation quote them.

use proc_macro2::TokenStream;
use strew_compiler::syntax::spaced;

#[test]
fn common_rust_keeps_its_spacing() {
    for text in [
        "Do([pre @ .., x @ !Nil]) | Let { a: 1..=3, .. } if a && !b => Do([..pre, f(-x * 2, &y)])",
        r#"x where y = s.apply(x) => { g(|a, b| a | b, || 1)?.h(format!("{y}"), Op::Add) }"#,
    ] {
        let tokens = Vec::from_iter(text.parse::<TokenStream>().unwrap());
        assert_eq!(spaced(&tokens), text);
    }
}
