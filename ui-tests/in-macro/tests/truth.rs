use strew_in_macro::truth;

#[test]
fn a_macro_rewrites_as_it_expands() {
    let values = [truth!(Not(Not(Atom(true)))), truth!(Not(Not(Not(Atom(true)))))];
    assert_eq!(values, [true, false]);
}
