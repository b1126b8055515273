//! The Rust fixes apply anywhere in a file, and only where they are sound.

use strew::Strategy;
use strew_examples::tidy::{parse, tidy};

#[track_caller]
fn assert_becomes(before: &str, after: &str) {
    let tidied = tidy().apply(parse(before).unwrap()).unwrap();
    assert_eq!(prettyplease::unparse(&tidied), prettyplease::unparse(&parse(after).unwrap()));
}

#[test]
fn each_fix() {
    for (before, after) in [
        ("let x = if a < b { true } else { false };", "let x = a < b;"),
        ("let x = if a < b { false } else { true };", "let x = !(a < b);"),
        ("if a || b { if c { if d { f(); } } }", "if (a || b) && (c && d) { f(); }"),
        (
            "if a { f() } else { if b { g() } else { h() } }",
            "if a { f() } else if b { g() } else { h() }",
        ),
        ("Point { x: x, y: x, ..rest }", "Point { x, y: x, ..rest }"),
        ("f(); return if a { true } else { false };", "f(); a"),
        ("f(); return;", "f();"),
    ] {
        assert_becomes(&format!("fn f() {{ {before} }}"), &format!("fn f() {{ {after} }}"));
    }
}

#[test]
fn every_place_that_holds_an_expression_is_reached() {
    let file = "
        const A: [bool; (#) as usize] = [#];
        enum E { A = (#) as isize }
        trait T { fn f() -> bool { g(|| #) } }
        mod m { impl S<{ # }> { async fn f() { match (#,) { _ if # => { fn g() { h(#); } } } } } }
        fn f() { let Some(x) = a.m::<{ # }>(#) else { loop { break # } }; }";
    let needless = "if a == b { true } else { false }";
    assert_becomes(&file.replace('#', needless), &file.replace('#', "a == b"));
}

#[test]
fn what_would_change_the_meaning_is_left_alone() {
    for body in [
        "if let Some(_) = a { true } else { false }",
        "if a { if let Some(x) = b && c { f(x); } }",
        "if a { if b { f(); } } else { g(); }",
        "if a { if b { f(); } else { g(); } }",
        "if a { #[cfg(test)] if b { f(); } }",
        "if a { return 1; } 2",
        "Point { x: m::x }",
    ] {
        let code = format!("fn f() {{ {body} }}");
        assert_becomes(&code, &code);
    }
}

#[test]
fn strews_own_source_is_still_rust_afterwards() {
    for text in [include_str!("../src/imp/parse.rs"), include_str!("../src/lexer.rs")] {
        let once = prettyplease::unparse(&tidy().apply(parse(text).unwrap()).unwrap());
        assert_becomes(&once, &once);
    }
}
