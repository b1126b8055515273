//! Whatever the tokens, the macros give valid Rust or an error, and their output grows linearly.

use fastrand::Rng;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;

const SAMPLE: &str = r#"
    #![strew(error = E, allow(unused))]
    pub ruleset All;
    #[strew(text)]
    enum Expr<T> { Nil, Num(i64), Any(T), Var(String), Neg(Term<Self>), Add(Box<Self>, Rc<Self>), Do(Vec<(Stmt<T>, u8)>), Two([Box<Self>; 2]) }
    struct Stmt<T> { value: Option<Expr<T>>, #[strew(meta)] span: Span, #[strew(each)] more: VecDeque<Expr<T>> }
    extern enum other::Op { Plus, Shift { by: u8, .. }, .. }
    pattern Zero(x) = Add(x, Num(0));
    pub rule a(n: &mut i64) {
        'l: Zero(x) | Neg(Neg(x)) if *n > 0 => x,
        Do([pre @ .., (Stmt { value: Some(x @ !Nil), more }, 1..=3), post @ ..]) where y = b(try(a(n))).apply(x) => Do([..pre, (Stmt { value: Some(y), more }, 0), ..post]),
        Add(x, x) if let Some(k) = f(x)? where x != Nil where Var("v") = x => Two([{ g(k) }, Num(k + 1)]),
        Shift { by: 0 } => Shift { by: 1 },
    }
    strategy b(s) { rec x { if s { all(x) } else { Neg(x) <+ Add(_, { Nil => Num(1) }) } }; changed(s) }
    pub strategy c(n: &mut i64): Expr | Stmt { innermost(a(n)); repeat(oncetd(test(b(a(n))))) }
    query q(Expr) -> &str { Var(v) => v }
"#;

fn expand(block: &TokenStream) -> TokenStream {
    strew_compiler::expand(quote!(rules [::strew] { #block }))
}

fn all_tokens(tokens: TokenStream, found: &mut Vec<TokenTree>) {
    for token in tokens {
        if let TokenTree::Group(group) = &token {
            all_tokens(group.stream(), found);
        }
        found.push(token);
    }
}

fn damaged(tokens: TokenStream, pool: &[TokenTree], rng: &mut Rng) -> TokenStream {
    let same_kind = |token: &TokenTree, rng: &mut Rng| {
        rng.choice(
            pool.iter()
                .filter(|other| std::mem::discriminant(*other) == std::mem::discriminant(token))
                .collect::<Vec<_>>(),
        )
        .cloned()
    };
    let damage = |token: TokenTree| match (rng.usize(..2 * pool.len()), token) {
        (0, _) => vec![],
        (1, token) => vec![token, pool[rng.usize(..pool.len())].clone()],
        (2 | 3, token) => same_kind(&token, rng).into_iter().collect(),
        (_, TokenTree::Group(group)) => {
            vec![Group::new(group.delimiter(), damaged(group.stream(), pool, rng)).into()]
        }
        (_, token) => vec![token],
    };
    tokens.into_iter().flat_map(damage).collect()
}

#[test]
fn damaged_blocks_never_panic() {
    let sample: TokenStream = SAMPLE.parse().unwrap();
    assert_eq!(error_of(SAMPLE), None);
    let mut pool = Vec::new();
    all_tokens(sample.clone(), &mut pool);
    let usual = if std::env::var_os("STREW_THOROUGH").is_some() { 600 } else { 60 };
    let rounds =
        std::env::var("STREW_DAMAGE_ROUNDS").map_or(usual, |rounds| rounds.parse().unwrap());
    for seed in 0..rounds {
        let block = damaged(sample.clone(), &pool, &mut Rng::with_seed(seed));
        let output = std::panic::catch_unwind(|| {
            strew_compiler::derive_sort(block.clone().into_iter().skip(7).take(8).collect());
            strew_compiler::expand(quote!(strategy [::strew] { #block }));
            expand(&block)
        });
        let output = output.unwrap_or_else(|_| panic!("seed {seed}: {block}"));
        assert!(syn::parse2::<syn::File>(output).is_ok(), "seed {seed}: {block}");
    }
}

fn error_of(block: &str) -> Option<String> {
    let output = expand(&block.parse().unwrap()).to_string();
    Some(output.split_once("compile_error ! { \"")?.1.split_once('"')?.0.to_owned())
}

const CHAIN: &str = "enum C { End, N(u32), F(Box<C>), P(Box<C>, Box<C>) }";

fn nested(depth: usize, open: &str, inside: &str, close: &str) -> String {
    format!("{}{inside}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn nesting_compiles_up_to_the_limit_and_is_refused_past_it() {
    let blocks: [fn(usize) -> String; 6] = [
        |depth| format!("rule r {{ {} => End }}", nested(depth, "F(", "_", ")")),
        |depth| format!("rule r {{ End => {} }}", nested(depth, "F(", "End", ")")),
        |depth| format!("rule r {{ {} => End }}", nested(depth, "!", "End", "")),
        |depth| format!("rule r {{ End => N({}) }}", nested(depth, "(", "1", ")")),
        |depth| format!("strategy s: C {{ {} }}", nested(depth, "all(", "id", ")")),
        |depth| {
            format!("strategy s: C {{ {} }}", nested(depth, "if id { fail } else ", "{ id }", ""))
        },
    ];
    for block in blocks {
        assert_eq!(error_of(&format!("{CHAIN} {}", block(595))), None);
        assert_eq!(
            error_of(&format!("{CHAIN} {}", block(605))).unwrap(),
            "this is nested more than 600 deep, which is strew's limit"
        );
    }
}

#[test]
fn long_runs_of_rust_do_not_overflow() {
    for (open, close) in [("- ", ""), ("|a, b| ", ""), ("1 + ", ""), ("", " . f"), ("return ", "")]
    {
        assert_eq!(
            error_of(&format!(
                "{CHAIN} rule r {{ End => N({}) }}",
                nested(5_000, open, "x", close)
            )),
            None
        );
        let error = error_of(&format!(
            "{CHAIN} rule r {{ End => N({}) }}",
            nested(40_000, open, "x", close)
        ))
        .unwrap();
        assert!(error.starts_with("this runs on for more than 32768 tokens"), "{error}");
    }
    assert!(
        error_of(&format!("enum T {{ A({}) }}", nested(5_000, "Box<", "T", ">")))
            .unwrap()
            .contains("nested more than 600")
    );
}

#[test]
fn aliases_that_double_are_refused_quickly() {
    let aliases: String = (0..40).map(|n| format!("pattern A{} = P(A{n}, A{n});", n + 1)).collect();
    let error =
        error_of(&format!("{CHAIN} pattern A0 = End; {aliases} rule r {{ A40 => End }}")).unwrap();
    assert_eq!(error, "this arm has more than 50000 parts, which is strew's limit");
}

#[test]
fn code_is_linear_in_the_source() {
    let listed = |count: usize, item: &dyn Fn(usize) -> String| {
        (0..count).map(item).collect::<Vec<String>>().join(", ")
    };
    let wide = |count: usize, field: &dyn Fn(usize) -> String| {
        let (fields, patterns) = (listed(count, &|_| "C".to_owned()), listed(count, field));
        format!(
            "enum W {{ W({fields}) }} rule r {{ w @ W({patterns}) => w, w @ W({patterns}) => w }}"
        )
    };
    let one_each = |count: usize| {
        let arms = listed(count, &|arm| {
            format!("F({}) => End", nested(arm % 7, "P(_, ", &format!("P(N({arm}), _)"), ")"))
        });
        format!("rule r {{ {arms} }} strategy s: C {{ innermost(r) }}")
    };
    let blocks: [&dyn Fn(usize) -> String; 4] = [
        &|count| wide(count, &|_| "End | N(_)".to_owned()),
        &|count| wide(count, &|n| format!("F(x{n}) | P(x{n}, _)")),
        &|count| {
            format!(
                "strategy twice(s) {{ s; s }} strategy s: C {{ {} }}",
                nested(count, "twice(", "{ F(x) => x }", ")")
            )
        },
        &|count| one_each(7 * count),
    ];
    for block in blocks {
        let size = |count: usize| {
            let output = expand(&format!("{CHAIN} {}", block(count)).parse().unwrap()).to_string();
            assert!(!output.contains("compile_error"));
            output.len()
        };
        let (small, large) = (size(10), size(40));
        assert!(large < 5 * small, "{small} bytes, then {large}: {}", block(2));
    }
}
