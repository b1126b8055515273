//! The commands, on Rust source.

mod support;

use support::{failure, output, strew};

const PEANO: &str = "
strew::rules! {
    enum Nat { Z, S(Box<Nat>), Add(Box<Nat>, Box<Nat>) }
    rule pz { Add(Z, x) => x }
    strategy rpz: Nat { rec x { (pz; x) <+ id } }
    strategy backs_out: Nat { (pz; fail) <+ pz }
}";

fn rules(source: &str, strategy: &str) -> Vec<String> {
    let text = output("a.rs", source, &["export", "--strategy", strategy, "--format", "trs"]);
    let mut rules: Vec<_> = text
        .lines()
        .filter(|line| line.contains("->"))
        .map(|line| line.trim().to_owned())
        .collect();
    rules.sort();
    rules
}

/// Cirstea, Lenglet and Moreau, RTA 2015.
#[test]
fn example_2() {
    assert_eq!(
        rules(PEANO, "pz"),
        [
            "phi_pz(Add(Add(x1, x2), x3)) -> bot(Add(Add(x1, x2), x3))",
            "phi_pz(Add(S(x1), x2)) -> bot(Add(S(x1), x2))",
            "phi_pz(Add(Z, x1)) -> x1",
            "phi_pz(S(x1)) -> bot(S(x1))",
            "phi_pz(Z) -> bot(Z)",
            "phi_pz(bot(x1)) -> bot(x1)",
        ]
    );
    assert_eq!(rules(&PEANO.replace("Z, S(", "Mul(Box<Nat>, Box<Nat>), Z, S("), "pz").len(), 8);
}

#[test]
fn example_3() {
    let mut expected = rules(PEANO, "pz");
    for (left, right) in [
        ("phi_rpz(@)", "phi_choice(@)"),
        ("phi_X(@)", "phi_choice(@)"),
        ("phi_choice(@)", "phi_or(phi_seq(@))"),
        ("phi_or(@)", "@"),
        ("phi_id(@)", "@"),
        ("phi_seq(@)", "phi_then(phi_X(phi_pz(@)), @)"),
    ] {
        let rule = format!("{left} -> {right}");
        expected.extend(["Z", "S(x1)", "Add(x1, x2)"].map(|term| rule.replace('@', term)));
        let on_failure = if left == "phi_or(@)" { "phi_id(x1)" } else { "bot(x1)" };
        expected.push(format!("{} -> {on_failure}", left.replace('@', "bot(x1)")));
    }
    expected.extend(
        [
            "phi_then(Z, x1) -> Z",
            "phi_then(S(x1), x2) -> S(x1)",
            "phi_then(Add(x1, x2), x3) -> Add(x1, x2)",
            "phi_then(bot(x1), x2) -> bot(x2)",
        ]
        .map(String::from),
    );
    expected.sort();
    assert_eq!(rules(PEANO, "rpz"), expected);

    let system = output("a.rs", PEANO, &["export", "--strategy", "rpz", "--format", "ari"]);
    assert_eq!(output("a.ari", &system, &["run", "(phi_rpz (Add Z (Add Z (S Z))))"]), "(S Z)\n");
}

#[test]
fn an_export_says_what_it_abstracts() {
    let source = "rules! { enum E { N(i64), P(Box<E>, Box<E>) }
        rule exact { P(x, N(0)) => x } rule guarded { N(n) if n > 0 => N(n - 1) } }";
    let export = |name| output("a.rs", source, &["export", "--strategy", name, "--format", "ari"]);
    assert!(!export("exact").contains("abstracts"));
    assert!(export("guarded").contains("; This system abstracts"));
    assert!(export("guarded").contains("(rule maybe true)\n(rule maybe false)"));
}

#[test]
fn run_gives_results_failures_and_traces() {
    assert_eq!(
        output("a.rs", PEANO, &["run", "--strategy", "rpz", "Add(Z, Add(Z, S(Z)))"]),
        "S(Z)\n"
    );
    assert_eq!(strew("a.rs", PEANO, &["run", "--strategy", "pz", "Z"]).status.code(), Some(1));
    let traced = strew("a.rs", PEANO, &["run", "--strategy", "backs_out", "Add(Z, Z)", "--trace"]);
    assert_eq!(
        String::from_utf8_lossy(&traced.stderr),
        "1. `pz` (a.rs:4) at root: Add(Z, Z) => Z (abandoned)\n2. `pz` (a.rs:4) at root: Add(Z, Z) => Z\n"
    );
}

#[test]
fn run_traces_a_plain_system_and_writes_pages() {
    let system = "(VAR x y) (RULES +(0, y) -> y  +(s(x), y) -> s(+(x, y)))";
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("run.html");
    let run =
        strew("a.trs", system, &["run", "+(s(0), 0)", "--trace", "--html", page.to_str().unwrap()]);
    assert_eq!(
        String::from_utf8_lossy(&run.stderr),
        "1. `rule 2` (a.trs) at root: +(s(0), 0) => s(+(0, 0))\n2. `rule 1` (a.trs) at 0: +(0, 0) => 0\n"
    );
    assert!(
        std::fs::read_to_string(page)
            .unwrap()
            .contains(r#"["rule 1","","+(0, y) -\u003e y","a.trs"]"#)
    );
    assert!(failure("a.trs", system, &["run", "0", "--html", "./a.trs"]).contains("would be lost"));
    assert!(
        failure("a.trs", system, &["run", "0", "--html", "no/such.html"]).contains("cannot write")
    );
}

#[test]
fn run_follows_imports_and_cfg() {
    let source = r#"
        #[derive(Debug, strew::Sort)]
        enum Doc { Leaf { text: String, width: u8 }, Row(Vec<Doc>), Maybe(Option<Box<Doc>>) }
        mod user { strew::rules! { use super::base::Base; strategy all_over: Doc { bottomup(try(grow)) } } }
        mod base { strew::rules! { pub ruleset Base; use super::Doc;
            #[cfg(not(feature = "big"))] pub rule grow { Leaf { text, width } => Leaf { text, width: width + 1 } }
            #[cfg(feature = "big")] pub rule grow { Leaf { text, width } => Leaf { text, width: width + 9 } }
        } }"#;
    let term = r#"Row([Maybe(None), Maybe(Some(Leaf { text: "a\n", width: 1 }))])"#;
    let run = ["run", "--strategy", "all_over", term, "--cfg", r#"feature="big""#];
    assert_eq!(output("a.rs", source, &run[..4]), term.replace('1', "2") + "\n");
    assert_eq!(output("a.rs", source, &run), term.replace('1', "10") + "\n");
}

#[test]
fn expand_prints_formatted_rust() {
    let code = output("a.rs", PEANO, &["expand"]);
    assert!(code.contains("enum Nat {\n    Z,\n") && code.contains("fn rpz"), "{code}");
}

#[test]
fn errors_say_where() {
    let run =
        |source: &str, name, term| failure("a.rs", source, &["run", "--strategy", name, term]);
    assert!(run(&PEANO.replace("=> x", "=> S(x, x)"), "pz", "Z").starts_with("a.rs:4:28: error:"));
    assert!(
        run(PEANO, "pz", "S(Ad(Z, Z))")
            .starts_with("TERM:1:3: error: `Nat` has no constructor `Ad`; did you mean `Add`?")
    );
    assert!(run(PEANO, "pz", "S(Z").starts_with("TERM:1:2: error:"));
    assert!(run(PEANO, "rpx", "Z").contains("did you mean `rpz`?"));
    assert!(run("fn main() {}", "pz", "Z").contains("no `rules!` block"));
    assert!(
        run(&PEANO.replace("=> x", "if oracle() => x"), "pz", "Add(Z, Z)")
            .contains("cannot evaluate")
    );
    let endless = PEANO.replace("=> x", "=> Add(x, Z)");
    assert!(
        failure("a.rs", &endless, &["run", "--strategy", "rpz", "Add(Z, Z)", "--steps", "99"])
            .contains("gave up")
    );
}

#[test]
fn the_plan_of_one_strategy() {
    let source = "
    fn first() { strew::strategy!(use Nat; Nat: id); }
    #[derive(strew::Sort)]
    enum Nat { Z, S(Box<Nat>), Add(Box<Nat>, Box<Nat>) }
    strew::rules! {
        use Nat;
        rule pz { Add(Z, x) => x }
        rule zp { Add(x, Z) => x }
        strategy normal: Nat { innermost(pz) }
        strategy backs_out: Nat { (zp; zp) <+ id }
        fn twice(Nat) -> Nat { Z => Z, x => Add(x, x) }
    }";
    let whole = output("a.rs", source, &["plan"]);
    let of = |name| output("a.rs", source, &["plan", "--strategy", name]);
    let marks = ["is fused", "takes a snapshot", "entry twice"];
    for (name, mark) in ["normal", "backs_out", "twice"].into_iter().zip(marks) {
        let part = of(name);
        assert!(part.starts_with("== block 2: plan"), "{part}");
        assert!(part.lines().all(|line| whole.lines().any(|known| known == line)), "{part}");
        assert_eq!(
            marks.into_iter().filter(|mark| part.contains(mark)).collect::<Vec<_>>(),
            [mark]
        );
    }
    assert!(of("normal").contains("rule pz") && !of("normal").contains("rule zp"));
}
