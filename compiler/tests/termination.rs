//! Verdicts on strategies, rules and functions whose answers are known.

mod blocks;

use blocks::Block;

const RING: &str = "
    enum T { Z, S(Term<T>), Add(Term<T>, Term<T>), Mul(Term<T>, Term<T>) }
    rule dist { Mul(x, Add(y, z)) => Add(Mul(x, y), Mul(x, z)) }
    rule fact { Add(Mul(x, y), Mul(x, z)) => Mul(x, Add(y, z)) }";
const WORD: &str = "
    enum T { A, B, C, F(Term<T>), G(Term<T>), H(Term<T>) }
    rule gfx { G(F(x)) => F(G(x)) }
    rule hx { H(x) => G(H(x)) }";
const TREE: &str = "enum T { A, N(i64), M(i64), V(String), Tags(Vec<String>), F(Box<T>), P(Box<T>, Box<T>), L(Vec<T>), O(Option<Box<T>>), Pairs(Vec<(T, T)>) }";

#[track_caller]
fn item(signature: &str, items: &str, expected: &str) {
    let verdict = Block::new(format!("{signature} {items}")).terminates("it", 600_000);
    assert!(verdict.starts_with(expected), "{items}: {verdict}");
}

#[track_caller]
fn strategies(signature: &str, expected: &str, bodies: &[&str]) {
    bodies
        .iter()
        .for_each(|body| item(signature, &format!("strategy it: T {{ {body} }}"), expected));
}

/// Cirstea, Lenglet and Moreau, RTA 2015.
#[test]
fn table_1() {
    strategies(
        RING,
        "YES",
        &[
            "repeat(dist)",
            "repeat(fact)",
            "topdown(try(dist))",
            "oncebu(fact)",
            "repeat(oncebu(fact))",
            "topdown(try(dist)); repeat(oncebu(fact))",
            "rec rbu { all(rbu); try(fact; all(rbu)) }",
            "topdown(try(dist)); rec rbu { all(rbu); try(fact; all(rbu)) }",
            "innermost(dist)",
            "innermost(fact)",
            "innermost(dist); innermost(fact)",
        ],
    );
    strategies(RING, "NO", &["repeat(dist; fact)", "repeat(topdown(try(dist)))"]);
    strategies(
        WORD,
        "YES",
        &[
            "bottomup(try(hx))",
            "repeat(oncebu(gfx))",
            "innermost(gfx)",
            "rec p { gfx; try(all(p)) }",
            "bottomup(try(rec p { gfx; try(all(p)) }))",
        ],
    );
    strategies(WORD, "NO: it loops on `H(A)`", &["topdown(try(hx))"]);
}

/// Fissore, Gnaedig and Kirchner, PPDP 2003: Example 1, section 4.5, and what Proposition 1 gets wrong.
#[test]
fn termination_at_the_root() {
    strategies(
        WORD,
        "YES",
        &[
            "{ F(A) => G(A) }; repeat({ G(A) => F(A) })",
            "repeat(first({ F(A) => G(B) }, { F(x) => G(x), G(A) => F(A) }))",
            "repeat(hx)",
            "{ _ => A }; repeat({ B => B })",
            "repeat(F({ B => C }))",
        ],
    );
    strategies(WORD, "NO: it loops on `F(", &["repeat(F({ B => C }) <+ { F(C) => F(B) })"]);
    strategies(WORD, "NO: it loops on `A`", &["repeat(A)"]);
}

#[test]
fn what_counts_as_progress() {
    strategies(
        WORD,
        "YES",
        &[
            "fixpoint(bottomup(try(gfx)))",
            "fixpoint(try(gfx))",
            "fixpoint(topdown(try(gfx)); bottomup(try({ H(x) => x })))",
            "outermost(gfx)",
            "parallel_innermost(gfx)",
            "lazy(gfx)",
            "annotated(gfx)",
            "maximal(gfx)",
            "reachable(anywhere(gfx))",
            "iterate(gfx)",
            "innermost({ F(A) => B, F(x) => G(x), G(A) => F(A) })",
            "repeat(oncebu({ H(x) => x }); bottomup(try({ F(x) => G(x), G(x) => F(x) })))",
        ],
    );
    strategies(
        WORD,
        "NO",
        &[
            "repeat(oncebu({ F(x) => F(x) }))",
            "fixpoint(bottomup(try({ F(x) => G(x), G(x) => F(x) })))",
            "repeat(test(oncebu(gfx)))",
            "repeat(not(gfx))",
            "innermost({ F(x) => F(G(x)) })",
            "innermost(hx)",
            "all(all(topdown(try(hx))))",
            "iterate({ x => F(x) })",
            "rec x { { y where z = x.apply(F(y)) => z } }",
        ],
    );
    strategies(
        WORD,
        "MAYBE",
        &["repeat(oncebu({ F(x) where y = try(gfx).apply(x) => F(y) }))", "lazy(hx)"],
    );
}

#[test]
fn lists_containers_leaves_and_guards() {
    strategies(
        TREE,
        "YES",
        &[
            "innermost({ L([a @ .., L(b), c @ ..]) => L([..a, ..b, ..c]), L([x]) => x })",
            "innermost({ L([a @ .., x, b @ .., x, c @ ..]) => L([..a, x, ..b, ..c]) })",
            "innermost({ L([x, y, rest @ ..]) => P(x, L([y, ..rest])) })",
            "topdown(try({ O(Some(x)) => x, Pairs([(a, b)]) => P(a, b) }))",
            "innermost({ P(N(a), N(b)) => N(a + b), P(V(a), V(b)) if a < b => V(format!(\"{a}{b}\")) })",
            "innermost({ P(Tags(a), Tags(b)) => Tags({ [&a[..], &b[..]].concat() }) })",
            "repeat({ N(n) if n > 3 => M(n), M(n) if n < 2 => N(n) })",
            "innermost({ N(n) if n > 3 => M(n), M(n) if n <= 3 => N(n) })",
            "innermost({ N(0) => N(1), N(1) => N(2) })",
        ],
    );
    strategies(
        TREE,
        "NO",
        &[
            "repeat({ N(n) if n > 3 => M(n), M(n) if n < 5 => N(n) })",
            "repeat({ N(n) => N(n + 1) })",
            "innermost({ P(a, b) => P(b, a) })",
            "topdown(try({ L([x]) => L([L([x])]) }))",
        ],
    );
    strategies(
        TREE,
        "MAYBE",
        &[
            "repeat({ N(n) if n > 0 => N(n - 1) })",
            "repeat({ P(a, b) if is_larger(a, b) => P(b, a) })",
            "repeat({ F(x) => { shrink(x) } })",
            "innermost({ N(0) => N(zero()) })",
            "repeat({ L([a @ .., N(0), b @ ..]) => L([..b, N(0), ..a]) })",
        ],
    );
    item(
        "enum T { A, #[strew(comm)] P(Box<T>, Box<T>) }",
        "strategy it: T { repeat({ P(A, x) => x }) }",
        "MAYBE: proofs do not cover matching modulo the axioms of `P`",
    );
}

#[test]
fn functions() {
    let plus = "fn plus(T, T) -> T { (S(m), n) => S(plus(m, n)), (_, n) => n }";
    for (items, expected) in [
        ("fn it(T, T) -> T { (S(m), n) => plus(n, it(m, n)), _ => Z }", "YES"),
        (
            "fn it(T, T) -> T { (S(m), S(n)) => it(m, it(S(m), n)), (S(m), _) => it(m, S(Z)), (_, n) => S(n) }",
            "YES",
        ),
        (
            "fn minus(T, T) -> T { (S(m), S(n)) => minus(m, n), (m, _) => m } fn it(T, T) -> T { (S(m), S(n)) => S(it(minus(m, n), S(n))), _ => Z }",
            "YES",
        ),
        ("#[partial] fn it(T) -> T { Z => Z, S(S(n)) => S(it(n)) }", "YES"),
        ("fn it(T) -> u64 { S(n) => 1 + it(n), _ => 0 }", "YES"),
        ("strategy it: T { innermost({ Add(a, b) => plus(a, b) }) }", "YES"),
        ("fn it(T) -> T { S(n) => it(S(S(n))), n => n }", "NO: it loops on `it(S(Z))`"),
        ("#[partial] fn it(T) -> T { S(n) => S(it(S(n))) }", "NO"),
        (
            "fn f(T) -> T { n => f(n) } strategy it: T { { S(n) => f(n) } }",
            "NO: it loops on `S(Z)`",
        ),
        ("fn it(T) -> u64 { S(n) => it({ grow(n) }), _ => 0 }", "MAYBE"),
        ("fn it(T) -> bool { n if it(n) => true, _ => false }", "MAYBE"),
    ] {
        item(RING, &format!("{plus} {items}"), expected);
    }
}

#[test]
fn a_rule_is_taken_anywhere_and_in_any_order() {
    item(
        RING,
        "rule it { Add(Add(x, y), z) => Add(x, Add(y, z)), Mul(x, Add(y, z)) => Add(Mul(x, y), Mul(x, z)) }",
        "YES",
    );
    item(WORD, "rule it { F(A) => B, F(x) => G(x), G(A) => F(A) }", "NO");
    item(WORD, "rule it { H(x) => G(H(x)) }", "NO: it loops on `H(A)`");
    item(WORD, "rule it { H(x) where y = repeat(id).apply(x) => y }", "NO");
}

#[test]
fn confluence() {
    for (signature, arms, expected) in [
        (WORD, "H(x) => G(H(x)), F(A) => B", "YES"),
        (RING, "Add(Z, x) | Add(x, Z) => x", "YES"),
        (RING, "Add(Add(x, y), z) => Add(x, Add(y, z)), Add(Z, x) => x", "YES"),
        (TREE, "P(N(a), N(b)) => N(a + b), F(F(x)) => x", "YES"),
        (TREE, "N(n) if n > 0 => A, N(n) if n <= 0 => M(n)", "YES"),
        (
            WORD,
            "F(x) => A, F(G(x)) => B",
            "NO: `F(G(x))` leads to `A` by arm 1 of `it` and to `B` by arm 2 of `it`, and these do not join",
        ),
        (WORD, "F(F(x)) => G(x)", "NO: `F(F(F(x)))` leads to"),
        (TREE, "P(N(a), N(b)) => N(a + b), P(x, N(0)) => x", "MAYBE"),
        (
            TREE,
            "F(x) if is_big(x) => A, P(x, _) => x",
            "MAYBE: arm 1 of `it` has Rust code that reads a term",
        ),
        (TREE, "F(!A) => N(0), N(1) => A", "MAYBE"),
        // Huet's system has no critical pair.
        (TREE, "P(x, x) => N(0), P(x, F(x)) => N(1), A => F(A)", "MAYBE: its critical pairs join"),
    ] {
        let verdict = Block::new(format!("{signature} rule it {{ {arms} }}")).is_confluent("it");
        assert!(verdict.starts_with(expected), "{arms}: {verdict}");
    }
}

const SHALLOW: &str = "
    enum T { A, F(Box<T>), Lit(Spanned), Apply(Op, Box<T>) }
    struct Spanned { value: Value, #[strew(meta)] line: u32 }
    enum Value { Null, Bool(bool), Int(u8), Words(Vec<String>), Sign(Box<Op>, Op) }
    extern enum Op { Plus, Minus, Custom(Option<char>), .. }";

#[test]
fn rust_cannot_make_a_large_term_of_a_shallow_sort() {
    strategies(
        SHALLOW,
        "YES",
        &[
            "innermost({ F(Lit(v)) => Lit({ negate(v) }) })",
            "innermost({ F(Apply(op, x)) => Apply({ opposite(op) }, x), F(F(x)) => x })",
            "innermost({ Apply(Plus, Lit(Spanned { value: Null })) => Lit({ any() }) })",
        ],
    );
}

#[test]
fn rust_may_make_any_term_of_a_shallow_sort() {
    let values = [
        "Null",
        "!Null",
        "Bool(true)",
        "!Bool(true)",
        "Int(3..=5)",
        "Words([])",
        "Words([_, _])",
        "Sign(Plus, Minus)",
        "Sign(x, x)",
        "Sign(Custom(Some('a')), _)",
        "Sign(!(Plus | Minus | Custom(_)), _)",
    ];
    for value in values {
        let left = format!("Lit(Spanned {{ value: {value} }})");
        for right in ["Lit({ any() })", "Lit(Spanned { value: { any() } })"] {
            for body in [
                format!("repeat({{ {left} => {right} }})"),
                format!("innermost({{ {left} => F(A), F(A) => {right} }})"),
                format!("innermost({{ {left} => A, Lit(_) => {right} }})"),
                format!("topdown(try({{ {left} => F({right}) }}))"),
                format!("repeat(oncebu({{ Spanned {{ value: {value} }} => {{ any() }} }}))"),
            ] {
                let block = Block::new(format!("{SHALLOW} strategy it: T {{ {body} }}"));
                assert!(!block.terminates("it", 60_000).starts_with("YES"), "{body}");
            }
        }
    }
}
