//! Any change to the generator gives each seed another program, so a form can drop out unnoticed.

const USUAL_PROGRAMS: &str = include_str!(concat!(env!("OUT_DIR"), "/usual.txt"));

const FORMS: &[&[&str]] = &[
    &["#[partial]", "#[pure] pub fn", "#[pure] pub rule", "self::f", "= draw(", "ok_or(7)?"],
    &["#[nondet]", "#[normalize]", "#[strew(ac)]", "#[strew(comm)]", "#[backend(trs)]"],
    &["= dk(", "anywhere(", "iterate(", "reachable(", "first_one("],
    &["lazy(", "hnf(", "annotated(", "maximal("],
    &["&mut i64", "&Cell<i64>", "&RefCell<i64>", "ticks() %"],
    &["let r#type", "let Known", "(read()", "peek!()", "poke!(("],
    &["#[strew(meta)] ..", "#[strew(compare)] ..", "#[strew(each)]", "extern struct"],
    &["Sort0<T>", "Spanned<Sort0>", "Sort0 { f0:", "Sort3", "strew::Sort"],
    &["Unique<Sort", "Movable<Sort", "Sealed<Sort", "Interned<Sort", "Bumped<Sort", "Handle<Sort"],
    &["Slot<Sort", "Thin<", "LinkedList<", "VecDeque<", "Box<[", "Rc<["],
];

#[test]
fn the_usual_programs_have_every_form() {
    let mut missing: Vec<&str> = FORMS.concat();
    let undeclared: String = USUAL_PROGRAMS.replace("Thin<T>", "").replace("LinkedList<T>", "");
    missing.retain(|form| !undeclared.contains(form));
    assert!(missing.is_empty(), "choose other usual seeds: these lack {missing:?}");
}
