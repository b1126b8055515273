//! `serde_json`: a map type of the crate's own.

use serde_json::json;
use strew::{Strategy, rules};

mirror!("json");

rules! {
    use mirror::Mirror;

    strategy compact: Value { innermost({ Array([x]) => x, Array([a @ .., Null, b @ ..]) => Array([..a, ..b]) }) }
}

#[test]
fn the_values_of_a_map_are_children() {
    assert_eq!(WARNINGS, "");
    let before = json!({ "a": [[1, null]], "b": [{ "c": [null, "x"] }, null, 2] });
    assert_eq!(compact().apply(before), Ok(json!({ "a": 1, "b": [{ "c": "x" }, 2] })));
}
