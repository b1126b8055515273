//! The commands, run as a user runs them.

use std::io::Write;
use std::process::{Command, Stdio};

const ARITH: &str = env!("CARGO_BIN_EXE_arith");
const SQL: &str = env!("CARGO_BIN_EXE_sql");
const TIDY: &str = env!("CARGO_BIN_EXE_tidy");
const IMP: &str = env!("CARGO_BIN_EXE_imp");
const LAMBDA: &str = env!("CARGO_BIN_EXE_lambda");

/// Standard output if the command succeeds, and otherwise its standard error.
fn run(program: &str, arguments: &[&str], input: &[u8]) -> String {
    let mut child = Command::new(program)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(i32::from(!output.stderr.is_empty())));
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap().trim_end().to_owned()
}

#[test]
fn the_input_is_an_argument_or_standard_input() {
    assert_eq!(run(ARITH, &["x * 3 + 2 * x + 0"], b""), "x * 5");
    assert_eq!(run(ARITH, &["-1 * 2"], b""), "-2");
    assert_eq!(run(SQL, &[], b"NOT (a < 1 + 2 OR FALSE)\n"), "a >= 3");
    assert_eq!(run(IMP, &["let n = 2; print n * n;"], b""), "print 4;");
    assert_eq!(run(LAMBDA, &["--applicative", r"(\x y. x) y"], b""), "λy'. y");
}

#[test]
fn sql_and_tidy_read_files() {
    let folder = tempfile::tempdir().unwrap();
    let saved = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).to_str().unwrap().to_owned()
    };
    let script = "\u{feff}-- two\r\nSELECT 1 + 1;\r\nDELETE FROM t WHERE NOT a < 1;\r\n";
    let expected = "SELECT 2;\nDELETE FROM t WHERE a >= 1;";
    assert_eq!(run(SQL, &[&saved("script.txt", script)], b""), expected);
    assert_eq!(run(SQL, &[], script.as_bytes()), expected);
    assert!(run(SQL, &["absent.sql"], b"").starts_with("error: cannot read absent.sql"));
    assert!(run(SQL, &["SELECT a FROM"], b"").contains("Expected: identifier, found: EOF"));

    let code = saved("one.rs", "fn one() -> u8 { return 1; }");
    assert_eq!(run(TIDY, &[&code], b""), "fn one() -> u8 {\n    1\n}");
    assert_eq!(run(TIDY, &[], b"\nfn 1() {}"), "error: line 2, column 4: expected identifier");
}

#[test]
fn encodings_and_line_ends() {
    let text = "\u{feff}// a comment\r\n(λx. x)\r\n  é\r\n";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!([run(LAMBDA, &[], text.as_bytes()), run(LAMBDA, &[], &utf16)], ["é", "é"]);
    assert_eq!(
        run(LAMBDA, &[], b"caf\xe9"),
        "error: the input is not UTF-8, nor UTF-16 with a byte-order mark"
    );
}

#[test]
fn bad_input_gets_a_clear_error() {
    assert_eq!(
        run(ARITH, &["1 +"], b""),
        "error: line 1, column 4: expected a number, a variable or `(`, found the end of the input"
    );
    assert_eq!(
        run(ARITH, &["99999999999999999999"], b""),
        "error: line 1, column 1: expected an integer of at most 64 bits, found `99999999999999999999`"
    );
    assert_eq!(
        run(IMP, &[], b"let a = 1;\r\n  a = 2;"),
        "error: line 2, column 3: `a` is not a `var`, so it cannot be assigned"
    );
    assert_eq!(
        run(SQL, &["a = 1 b"], b""),
        "error: sql parser error: Expected: EOF, found: b at Line: 1, Column: 7"
    );
    assert_eq!(
        run(LAMBDA, &[r"\x x"], b""),
        "error: line 1, column 5: expected a variable or `.`, found the end of the input"
    );
    assert!(
        run(LAMBDA, &["--fuel", "50", r"(\x. x x) (\x. x x)"], b"")
            .starts_with("error: out of fuel after 50 steps")
    );
}

#[test]
fn large_input_works_or_is_refused() {
    let chain = |item: &str, count: usize| {
        format!("{}{}", item.repeat(count), item.split(' ').next().unwrap())
    };
    assert_eq!(run(ARITH, &[], chain("1 + ", 100_000).as_bytes()), "100001");
    assert_eq!(run(ARITH, &[], chain("x + ", 100_000).as_bytes()).len(), 400_001);
    assert_eq!(run(SQL, &[], chain("a AND ", 1_900).as_bytes()), "a");
    assert!(run(SQL, &[], chain("a AND ", 100_000).as_bytes()).ends_with("more than 4000 tokens"));
    assert_eq!(run(SQL, &[], chain("1 + ", 3_900).as_bytes()), "3901");
    assert_eq!(run(SQL, &[], format!("a{}", " - 1".repeat(3_900)).as_bytes()).len(), 15_601);
    let rows = format!("INSERT INTO t VALUES {}(1 + 1)", "(1), ".repeat(20_000));
    assert!(run(SQL, &[], rows.as_bytes()).ends_with("(1), (2);"));
    for (depth, end) in [(3_000, "}"), (100_000, "more than 10000 tokens")] {
        let code = format!("fn f() {{ {}1{} }}", "(".repeat(depth), ")".repeat(depth));
        assert!(run(TIDY, &[], code.as_bytes()).ends_with(end));
    }
    assert!(
        run(IMP, &[], format!("print {};", chain("1 + ", 100_000)).as_bytes())
            .ends_with("more than 200 operators deep")
    );
    for program in [ARITH, LAMBDA] {
        assert!(
            run(program, &[], "(".repeat(100_000).as_bytes())
                .ends_with("nested more than 200 deep")
        );
    }
}

#[test]
fn each_optimizer_traces_its_steps() {
    for (program, input, step) in [
        (ARITH, "y * (x + 0)", r#"at 1: Add(Var("x"), Num(0)) => Var("x")"#),
        (SQL, "NOT NOT a", "`push_not`"),
        (IMP, "print 1 + 2;", "=> Expr { kind: Num(3) }"),
        (LAMBDA, r"(\x. x) y", r#"at root of a nested run: Var("x") => Var("y")"#),
    ] {
        let output = Command::new(program).args(["--trace", input]).output().unwrap();
        let trace = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && trace.contains(step), "{trace}");
    }
}
