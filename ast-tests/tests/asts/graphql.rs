//! `graphql-parser`: lifetimes, bounds and associated types.

use graphql_parser::parse_query;
use strew::{Strategy, rules};

mirror!("graphql");

rules! {
    use mirror::Mirror;

    strategy unlist: Document { bottomup(try({ Value::List([x]) => x })) }
}

#[test]
fn a_pass_works_for_each_kind_of_text() {
    assert_eq!(WARNINGS, "");
    let template = "query ($v: Int = #) { a(x: {y: #}) @d(z: #) { ... on T { b(x: [#, #]) } } }";
    let (before, after) = (template.replace('#', "[[1]]"), template.replace('#', "1"));
    let expected = parse_query::<&str>(&after).unwrap().to_string();
    assert_eq!(
        unlist().apply(parse_query::<&str>(&before).unwrap()).unwrap().to_string(),
        expected
    );
    assert_eq!(
        unlist().apply(parse_query::<String>(&before).unwrap()).unwrap().to_string(),
        expected
    );
}
