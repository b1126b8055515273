//! The readers and writers of rewrite systems.

mod support;

use support::{failure, output};

const ARI: &str = "(format TRS)\n(fun + 2)\n(fun |0| 0)\n(fun s 1)\n(rule (+ |0| y) y)\n(rule (+ (s x) y) (s (+ x y)))\n";
const TRS: &str = "(VAR y x)\n(RULES\n  +(0, y) -> y\n  +(s(x), y) -> s(+(x, y))\n)\n";

fn convert(name: &str, contents: impl AsRef<[u8]>, format: &str) -> String {
    output(name, contents, &["export", "--format", format])
}

#[test]
fn each_format_converts_to_the_other() {
    assert_eq!(convert("a.ari", ARI, "trs"), TRS);
    assert_eq!(convert("a.trs", TRS, "trs"), TRS);
    let loose = "(COMMENT a (nested \")\") one)(RULES +(0(),y)->y\n+(s(x),y) -> s(+(x,y)))(VAR y x)(SIG (+ 2)(0 0)(s 1))";
    assert_eq!(convert("a.trs", loose, "ari"), ARI);
    assert_eq!(output("a.trs", TRS, &["run", "+(s(0), s(x))"]), "s(s(x))\n");
}

#[test]
fn encodings_line_ends_and_comments_make_no_difference() {
    for (name, clean, comment) in [("a.ari", ARI, "; é (\n"), ("a.trs", TRS, "(COMMENT é)\n")] {
        let text = format!("\u{feff}{comment}{clean}{comment}").replace('\n', "\r\n");
        let wide =
            |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for bytes in [text.clone().into_bytes(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
            assert_eq!(convert(name, bytes, "trs"), TRS);
        }
    }
}

#[test]
fn names_are_escaped_and_stay_distinct() {
    let system = "(format TRS)\n(fun |a,b| 0)\n(fun au002cb 0)\n(fun |->| 1)\n(fun |rule| 0)\n(fun VAR 0)\n(rule (|->| |a,b|) au002cb)\n(rule |rule| VAR)\n";
    assert_eq!(convert("a.ari", system, "ari"), system);
    let classic = convert("a.ari", system, "trs");
    assert_eq!(convert("a.trs", classic, "ari").matches("(fun ").count(), 5);
}

#[test]
fn errors_have_a_line_and_column() {
    for (name, text, start) in [
        ("a.ari", "", "1:1: error: expected `(format TRS)`"),
        (
            "a.ari",
            "(format TRS)\n(fun f 1)\n(rule (f x x) x)",
            "3:8: error: `f` takes 1 argument, not 2",
        ),
        ("a.ari", "(format TRS)\n(fun f 1)\n(rule (g x) x)", "3:8: error: `g` has no `fun`"),
        ("a.ari", "(format TRS)\n(fun f 1)\n(rule (f x", "3:11: error: expected a name"),
        ("a.ari", "(format TRS)\n(fun f -1)", "2:8: error: expected an arity"),
        ("a.trs", "(VAR x)\n(RULES f(x) x)", "2:13: error: expected `->`"),
        ("a.trs", "(VAR x)\n(RULES x -> a)", "2:8: error: the left-hand side"),
        ("a.trs", "(RULES a -> b", "1:2: error: this section has no closing"),
    ] {
        let message = failure(name, text, &["export", "--format", "ari"]);
        assert!(message.starts_with(&format!("{name}:{start}")), "{message}");
    }
    assert!(
        failure("a.ari", b"(format TRS)\n;\xff", &["export", "--format", "ari"])
            .starts_with("a.ari:2:2:")
    );
}

#[test]
fn other_kinds_of_system_are_refused_by_name() {
    for (name, text, kind) in [
        ("a.ari", "(format CTRS oriented)", "conditional"),
        ("a.ari", "(format ETRS)", "equational"),
        ("a.ari", "(format higher-order)", "higher-order"),
        ("a.ari", "(format TRS)(fun a 0)(rule a a :cost 0)", "relative"),
        ("a.trs", "(RULES a -> b | a == b)", "conditional"),
        ("a.trs", "(RULES a ->= b)", "relative"),
        ("a.trs", "(THEORY (AC f))(RULES)", "equational"),
        ("a.trs", "(FUN f : a -> b)(RULES)", "higher-order"),
    ] {
        let message = failure(name, text, &["export", "--format", "ari"]);
        assert!(message.contains(&format!("{kind} systems are not supported")), "{message}");
    }
}

#[test]
fn terms_can_be_deep() {
    let tower = |depth: usize| format!("{}a{}", "f(".repeat(depth), ")".repeat(depth));
    let system = format!("(RULES b -> {})", tower(200_000));
    assert!(output("a.trs", system, &["run", "f(b)"]).trim() == tower(200_001));
}

#[test]
fn a_section_that_was_meant_to_count_is_no_comment() {
    for (section, advice) in [
        ("(Var x)", "`VAR`"),
        ("(VARS x y)", "`VAR`"),
        ("(variables x y)", "`VAR`"),
        ("(VAR: x y)", "`VAR`"),
        ("(V x)", "`VAR`"),
        ("(COMMENT 1) see) (var x)", "`VAR`"),
        ("(RULE a -> a)", "`RULES`"),
        ("(Strategy INNERMOST)", "`STRATEGY`"),
        ("(THOERY (AC f))", "`THEORY`"),
    ] {
        let message = failure("a.trs", format!("{section} (RULES h(x) -> h(a))"), &["check"]);
        assert!(message.contains("unknown section") && message.contains(advice), "{message}");
    }
    let sourced = "(from a paper) (VAR x) (RULES h(x) -> h(a))";
    assert!(output("a.trs", sourced, &["check"]).starts_with("NO"));
}

#[test]
fn a_signature_has_every_symbol() {
    let system = "(VAR x) (RULES f(x, y) -> x) (SIG (f 2))";
    let message = failure("a.trs", system, &["check"]);
    assert!(message.starts_with("a.trs:1:21: error: `y` is declared in neither"), "{message}");
}

#[test]
fn the_brackets_of_a_comment_need_not_pair_up() {
    for text in ["1) first 2) second", "a) (b) c", "sad :( ", "was (RULES a -> a) once"] {
        assert_eq!(convert("a.trs", format!("{TRS}(COMMENT {text})\n"), "trs"), TRS);
        assert_eq!(convert("a.trs", format!("(COMMENT {text})\n{TRS}"), "trs"), TRS);
    }
    for broken in ["(RULES a -> b) (COMMENT 1) text", "(COMMENT text (VAR x) (RULES a -> b)"] {
        assert!(failure("a.trs", broken, &["check"]).contains("no closing"), "{broken}");
    }
}

#[test]
fn a_rule_may_have_any_cost_but_none() {
    let costing = |cost: &str| ARI.replace(" y) y)", &format!(" y) y :cost {cost})"));
    assert_eq!(convert("a.ari", costing("1"), "trs"), TRS);
    assert_eq!(convert("a.ari", costing("20"), "trs"), TRS);
    assert!(failure("a.ari", costing("00"), &["check"]).contains("relative"));
    assert!(failure("a.ari", costing("-1"), &["check"]).contains("expected a cost"));
}

#[test]
fn a_format_that_is_not_read_is_named() {
    for (name, text, expected) in [
        ("a.srs", "(RULES a b -> b a)", "string rewrite systems"),
        ("a.XML", "<?xml version=\"1.0\"?><problem/>", "XML format"),
        ("a.trs.txt", TRS, "must end in .ari or .trs"),
        ("a", ARI, "must end in .ari or .trs"),
    ] {
        let message = failure(name, text, &["check"]);
        assert!(message.contains(expected), "{message}");
    }
}
