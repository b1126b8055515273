//! Each error, with its exact message and place. `TRYBUILD=overwrite` rewrites the `.stderr` files.

#[cfg_attr(not(thorough), ignore = "builds the compiler again; needs STREW_THOROUGH=1")]
#[test]
fn errors() {
    trybuild::TestCases::new().compile_fail("tests/errors/*.rs");
}

/// Some errors are left to rustc to find, and its wording changes between releases.
#[rustversion::attr(not(stable(1.95)), ignore = "the expected text is that of Rust 1.95")]
#[rustversion::attr(
    stable(1.95),
    cfg_attr(not(thorough), ignore = "builds the compiler again; needs STREW_THOROUGH=1")
)]
#[test]
fn errors_in_the_words_of_rustc() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/errors/by_rustc/*.rs");
    cases.compile_fail("tests/errors/mistakes/*.rs");
}

#[test]
fn an_ordinary_mistake_gets_one_message() {
    let files =
        std::fs::read_dir("tests/errors/mistakes").unwrap().map(|file| file.unwrap().path());
    let expected: Vec<_> = files.filter(|path| path.extension().unwrap() == "stderr").collect();
    assert!(expected.len() >= 20);
    for path in expected {
        let text = std::fs::read_to_string(&path).unwrap();
        let messages =
            text.lines().filter(|line| line.starts_with("error") || line.starts_with("warning"));
        assert_eq!(messages.count(), 1, "{}", path.display());
    }
}
