//! What passes allocate. This has a binary of its own, because counting replaces the allocator.

use std::sync::Arc;

use allocation_counter::measure;
use strew::{Outcome, Strategy, Term, rules, strategy};

macro_rules! over {
    ($module:ident, $pointer:ident) => {
        mod $module {
            use super::*;

            rules! {
                ruleset Rules;
                #[derive(Clone, Debug, PartialEq)]
                enum Expr { Num(i64), Var(String), Neg($pointer<Expr>), Add($pointer<Expr>, $pointer<Expr>), Call(String, Vec<Expr>) }
                pub rule unit { Add(x, Num(0)) => x }
                pub rule sink { Neg(Add(x, Num(n))) => Add(Neg(x), Num(-n)) }
            }

            fn call(argument: Expr) -> $pointer<Expr> {
                let name = Expr::Var("x".to_owned());
                $pointer::new(Expr::Call("f".to_owned(), vec![name.clone(), Expr::Add(name.into(), argument.into())]))
            }

            fn children(term: &Expr) -> [&$pointer<Expr>; 2] {
                let Expr::Add(left, right) = term else { panic!() };
                [left, right]
            }

            #[test]
            fn a_pass_that_matches_nothing_allocates_nothing() {
                let original = Expr::Add(call(Expr::Num(1)), call(Expr::Num(2)));
                let mut term = original.clone();
                let pass = strategy!(use Rules; Expr: innermost(unit); topdown(try(unit; sink)); try(oncebu(unit)); not(somebu(sink)));
                assert!(pass.apply_mut(&mut Expr::Num(0)).is_ok());
                assert_eq!(measure(|| assert_eq!(pass.apply_mut(&mut term), Ok(Outcome::Unchanged))).count_total, 0);
                assert!([0, 1].iter().all(|&side| $pointer::ptr_eq(children(&term)[side], children(&original)[side])));
            }

            #[test]
            fn only_the_path_to_a_change_is_copied() {
                let original = Expr::Add(call(Expr::Num(0)), call(Expr::Num(2)));
                let term = strategy!(use Rules; Expr: bottomup(try(unit))).apply(original.clone()).unwrap();
                assert_eq!([0, 1].map(|side| $pointer::ptr_eq(children(&term)[side], children(&original)[side])), [false, true]);
                assert_eq!(children(&original)[0], &call(Expr::Num(0)));
            }

            #[test]
            fn a_rewrite_reuses_the_cells_that_it_matched() {
                let mut term = Expr::Neg(Expr::Add(Expr::Num(1).into(), Expr::Num(2).into()).into());
                assert!(sink().apply_mut(&mut Expr::Num(0)).is_err());
                assert_eq!(measure(|| assert!(sink().apply_mut(&mut term).is_ok())).count_total, 0);
                assert_eq!(term, Expr::Add(Expr::Neg(Expr::Num(1).into()).into(), Expr::Num(-2).into()));
            }
        }
    };
}

over!(over_term, Term);
over!(over_arc, Arc);

#[test]
fn the_pool_gives_a_large_terms_memory_back() {
    let counts = measure(|| drop((0..1_000_000_u64).map(Term::new).collect::<Vec<Term<u64>>>()));
    assert!(counts.bytes_max > 16 << 20 && counts.bytes_current < 3 << 20, "{counts:?}");
}

mod declared {
    use std::collections::{BTreeMap, VecDeque};

    use la_arena::{Arena, Idx};

    use super::*;

    rules! {
        ruleset Rules;
        pointer Idx<Expr> -> Expr with (arena: &mut Arena<Expr>) { get(id) => &arena[*id], new(node) => arena.alloc(node) }

        struct Expr { kind: Kind, #[strew(meta)] note: String }
        enum Kind { Num(i64), Add(Idx<Expr>, Idx<Expr>), Call(String, VecDeque<Option<Idx<Expr>>>) }
        enum Json { Text(String), Object(BTreeMap<String, Json>) }

        pub rule unit: Expr { Add(x, Num(0)) => x, Add(Num(a), Call(name, _)) if name.len() == a as usize => Num(a) }
        pub rule built: Expr { Add(x, Add(Num(0), _)) => Add(x, { Expr { kind: Kind::Num(arena.len() as i64), note: String::new() } }) }
        strategy idle: Idx<Expr> { innermost(unit); topdown(try(built)); try(oncebu(unit)) }
        strategy edit: Json { oncetd({ Text(text) if text == "old" => Text({ String::new() }) }) }
    }

    #[test]
    fn a_pass_over_an_arena_that_matches_nothing_allocates_nothing() {
        let mut arena = Arena::new();
        let node = |kind| Expr { kind, note: "note".to_owned() };
        let mut root = arena.alloc(node(Kind::Num(1)));
        for _ in 0..100 {
            let five = arena.alloc(node(Kind::Num(5)));
            let call = arena.alloc(node(Kind::Call("f".to_owned(), [None, Some(root)].into())));
            root = arena.alloc(node(Kind::Add(five, call)));
        }
        assert_eq!(idle(&mut arena).apply(root), Ok(root));
        assert_eq!(measure(|| assert_eq!(idle(&mut arena).apply(root), Ok(root))).count_total, 0);
    }

    #[test]
    fn one_value_of_a_map_is_edited_where_it_is() {
        let entries = (0..1000).map(|key| {
            (key.to_string(), Json::Text(if key == 999 { "old" } else { "other" }.to_owned()))
        });
        let mut json =
            Json::Object(BTreeMap::from([("all".to_owned(), Json::Object(entries.collect()))]));
        assert!(edit().apply_mut(&mut Json::Text(String::new())).is_err());
        assert_eq!(
            measure(|| assert_eq!(edit().apply_mut(&mut json), Ok(Outcome::Changed))).count_total,
            0
        );
    }
}
