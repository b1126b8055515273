//! Aliases, lists other than `Vec`, maps and sets, and roots that are no sort.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList, VecDeque};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use strew::{Strategy, Term, Trace, rules, strategy};
use thin_vec::{ThinVec, thin_vec};

use crate::support::{on_small_stack, run};

/// The same rules mean the same on each kind of list.
macro_rules! list_of {
    ($module:ident, [$($declaration:tt)*], $list:ty) => {
        mod $module {
            use super::*;

            rules! {
                $($declaration)*
                #[derive(Debug)]
                #[strew(text)]
                enum Expr { Num(i64), Sum($list), Twice($list), Zero($list) }

                rule flatten { Sum([a @ .., Sum(b), c @ ..]) => Sum([..a, ..b, ..c]) }
                rule add { Sum([Num(a), rest @ .., Num(b)]) if rest.len() < 2 && rest.iter().count() < 2 => Sum([Num(a + b), ..rest]) }
                rule twice { Twice(all) => Sum([..all, ..all]), Zero(_) => Num(0), Sum([x, x]) => Num(-1) }
                strategy pass: Expr { innermost(flatten <+ add) }
                #[backend(trs)]
                strategy encoded: Expr { innermost(flatten <+ add) }
            }

            #[test]
            fn patterns_and_splices() {
                let input = "Sum([Num(1), Sum([Sum([]), Num(2)]), Num(4)])";
                assert_eq!(run::<Expr>(pass(), input), "Sum([Num(7)])");
                assert_eq!(run::<Expr>(encoded(), input), "Sum([Num(7)])");
                assert_eq!(run::<Expr>(twice(), "Twice([Num(1)])"), "Sum([Num(1), Num(1)])");
            }

            #[test]
            fn any_depth() {
                on_small_stack(|| {
                    let spine = || (0..100_000).fold(Expr::Num(1), |inner, _| Expr::Sum([inner].into_iter().collect()));
                    let copied = twice().apply(Expr::Twice([spine()].into_iter().collect())).unwrap();
                    assert!(matches!(twice().apply(copied), Ok(Expr::Num(-1))));
                    assert_eq!(pass().apply(spine()).unwrap().to_string(), "Sum([Num(1)])");
                });
            }
        }
    };
}

list_of!(deque, [], VecDeque<Expr>);
list_of!(boxed, [], Box<[Expr]>);
list_of!(counted, [], Rc<[Expr]>);
list_of!(atomic, [], Arc<[Expr]>);
list_of!(thin, [list<T> ThinVec<T> -> T;], ThinVec<Expr>);
list_of!(linked, [list<T> LinkedList<T> -> T;], LinkedList<Expr>);

mod maps_and_sets {
    use super::*;

    rules! {
        ruleset Rules;
        type Fields<V = Value> = BTreeMap<String, V>;

        #[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
        enum Value { Num(i64), Object(Fields), Pair(Box<Value>, Box<Value>), Set(BTreeSet<Value>) }
        #[derive(Debug, PartialEq)]
        enum Table { Rows(HashMap<u8, Value>), Both(Box<Table>, Box<Table>), Tags(HashSet<Tag>), Same }
        #[derive(Debug, PartialEq, Eq, Hash)]
        struct Tag(i64, #[strew(meta)] u8);

        pub rule halve { Num(n) => Num(n / 2), Tag(n) => Tag(n / 2) }
        pub rule same { Pair(x, x) => Num(0), Both(x, x) => Same }
        pub rule twice { x @ Object(_) => Pair(x, x) }
        strategy halve_all: Value | Table { bottomup(try(halve)) }
    }

    fn object(value: Value) -> Value {
        Value::Object(Fields::from([("k".to_owned(), value)]))
    }

    #[test]
    fn values_and_items_are_children() {
        let set = |numbers: &[i64]| Value::Set(numbers.iter().map(|&n| Value::Num(n)).collect());
        let rows = |value| Table::Rows(HashMap::from([(1, object(value))]));
        assert_eq!(halve_all().apply(rows(set(&[2, 3, 8]))), Ok(rows(set(&[1, 4]))));
        let undone = strategy!(use Rules; Table: try(oncebu(halve); fail));
        assert_eq!(undone.apply(rows(set(&[2]))), Ok(rows(set(&[2]))));
    }

    #[test]
    fn sets_are_equal_in_any_order_and_without_their_meta() {
        let tags = |first, meta| Box::new(Table::Tags((first..50).map(|n| Tag(n, meta)).collect()));
        assert_eq!(same().apply(Table::Both(tags(0, 1), tags(0, 2))), Ok(Table::Same));
        assert!(same().apply(Table::Both(tags(0, 1), tags(1, 1))).is_err());
    }

    #[test]
    fn a_map_is_copied_compared_and_dropped_at_any_depth() {
        on_small_stack(|| {
            let deep = (0..100_000).fold(Value::Num(2), |inner, _| object(inner));
            let pair = twice().apply(halve_all().apply(deep).unwrap()).unwrap();
            assert_eq!(same().apply(pair), Ok(Value::Num(0)));
        });
    }
}

mod roots {
    use super::*;

    mod ast {
        #[derive(Clone, Debug, PartialEq, strew::Sort)]
        pub enum Stmt<R> {
            Skip,
            Print(R),
            Loop(Suite<R>),
        }
        pub type Suite<R> = Vec<Stmt<R>>;
    }
    use ast::Stmt;

    rules! {
        use ast::Stmt;
        extern type ast::Suite<R> = Vec<Stmt<R>>;
        #[terminates]
        strategy unloop: Suite<R> { innermost({ Loop([]) => Skip }) }
        query printed(Suite<R>) -> &R { Print(value) => value }
    }

    rules! {
        ruleset Rules;
        list<T> ThinVec<T> -> T;
        #[derive(Clone, Debug, PartialEq)]
        enum Expr { Num(i64), Neg(Term<Expr>) }
        pub rule negate { Neg(Num(n)) => Num(-n) }
        #[total]
        strategy anywhere_once: Box<Expr> | Expr | Option<(Expr, u8)> | ThinVec<Rc<Expr>> { try(oncetd(negate)) }
        strategy first_item: Vec<Expr> { one(negate) }
        strategy any_item: Vec<Expr> { anywhere(negate) }
        #[backend(trs)]
        strategy encoded: Vec<Expr> | Box<Expr> { bottomup(try(negate)) }
    }

    fn minus(n: i64) -> Expr {
        Expr::Neg(Expr::Num(n).into())
    }

    #[test]
    fn an_alias_is_seen_through() {
        let suite =
            unloop().apply(vec![Stmt::Loop(vec![Stmt::Print('a'), Stmt::Loop(vec![])])]).unwrap();
        assert_eq!(suite, [Stmt::Loop(vec![Stmt::Print('a'), Stmt::Skip])]);
        assert_eq!(printed(&suite).collect::<String>(), "a");
    }

    #[test]
    fn a_container_is_a_node_with_one_field() {
        assert_eq!(
            first_item().apply(vec![Expr::Num(1), minus(2), minus(3)]),
            Ok(vec![Expr::Num(1), Expr::Num(-2), minus(3)])
        );
        assert_eq!(any_item().results(vec![minus(2), minus(3)]).count(), 2);
        assert_eq!(encoded().apply(vec![minus(2)]), Ok(vec![Expr::Num(-2)]));
        assert_eq!(anywhere_once().apply(Some((minus(1), 7))), Ok(Some((Expr::Num(-1), 7))));
        assert_eq!(
            anywhere_once().apply(thin_vec![Rc::new(minus(1))]),
            Ok(thin_vec![Rc::new(Expr::Num(-1))])
        );
        let by = 2;
        let scaled = strategy!(use Rules; Vec<Expr>: all({ Num(n) => Num(n * by) }));
        assert_eq!(scaled.apply(vec![Expr::Num(4)]), Ok(vec![Expr::Num(8)]));
    }

    #[test]
    fn a_pointer_stands_for_its_node() {
        let [mut boxed, mut plain] = [Trace::new(), Trace::new()];
        assert_eq!(
            anywhere_once().observe(&mut boxed).apply(Box::new(minus(1))),
            Ok(Box::new(Expr::Num(-1)))
        );
        assert_eq!(anywhere_once().observe(&mut plain).apply(minus(1)), Ok(Expr::Num(-1)));
        assert_eq!(boxed.to_string(), plain.to_string());
        assert_eq!(encoded().apply(Box::new(minus(1))), Ok(Box::new(Expr::Num(-1))));
    }
}

mod own_traits {
    use super::*;

    static NEXT: AtomicU32 = AtomicU32::new(100);

    impl Clone for Expr {
        fn clone(&self) -> Expr {
            Expr { kind: self.kind.clone(), id: NEXT.fetch_add(1, Ordering::Relaxed) }
        }
    }

    impl PartialEq for Name {
        fn eq(&self, other: &Name) -> bool {
            self.0.eq_ignore_ascii_case(&other.0)
        }
    }

    rules! {
        #[derive(Debug)]
        #[strew(clone)]
        struct Expr { kind: Kind, #[strew(meta)] id: u32 }
        #[derive(Clone, Debug)]
        enum Kind { Var(Name), Twice(Box<Expr>), Add(Box<Expr>, Box<Expr>) }
        #[derive(Clone, Debug)]
        #[strew(compare)]
        struct Name(String);

        rule expand: Expr { Twice(x) => Add(x, x) }
        rule contract: Expr { Add(x, x) => Twice(x) }
    }

    fn var(name: &str) -> Box<Expr> {
        Box::new(Expr { kind: Kind::Var(Name(name.to_owned())), id: 2 })
    }

    #[test]
    fn a_copy_is_a_clone_and_a_move_is_not() {
        let Kind::Add(left, right) =
            expand().apply(Expr { kind: Kind::Twice(var("x")), id: 1 }).unwrap().kind
        else {
            panic!()
        };
        assert!(left.id.min(right.id) == 2 && left.id.max(right.id) >= 100);
    }

    #[test]
    fn equality_is_the_sorts_own() {
        let sum = |other| Expr { kind: Kind::Add(var("x"), var(other)), id: 1 };
        assert!(contract().apply(sum("X")).is_ok());
        assert!(contract().apply(sum("y")).is_err());
    }
}

mod trait_objects {
    use std::slice::{Iter, IterMut};

    use super::*;

    trait Extension {
        fn iter(&self) -> Iter<'_, Box<Expr>>;
        fn iter_mut(&mut self) -> IterMut<'_, Box<Expr>>;
    }

    struct Single([Box<Expr>; 1]);

    impl Extension for Single {
        fn iter(&self) -> Iter<'_, Box<Expr>> {
            self.0.iter()
        }

        fn iter_mut(&mut self) -> IterMut<'_, Box<Expr>> {
            self.0.iter_mut()
        }
    }

    rules! {
        enum Expr { Num(i64), Custom(#[strew(each = Box<Expr>)] Option<Box<dyn Extension>>) }
        strategy bump: Expr { bottomup(try({ Num(n) => Num(n + 1) })) }
        query numbers(Expr) -> i64 { Num(n) => n }
        rule erase { Custom(_) => Num(0) }
    }

    #[test]
    fn they_are_walked_and_dropped_at_any_depth() {
        on_small_stack(|| {
            let wrap = |inner, _| Expr::Custom(Some(Box::new(Single([Box::new(inner)]))));
            let mut term = (0..100_000).fold(Expr::Num(1), wrap);
            assert!(bump().apply_mut(&mut term).is_ok());
            assert_eq!(numbers(&term).collect::<Vec<_>>(), [2]);
            assert!(erase().apply_mut(&mut term).is_ok());
        });
    }

    #[test]
    fn their_items_are_children() {
        let mut term = Expr::Custom(Some(Box::new(Single([Box::new(Expr::Num(1))]))));
        assert!(bump().apply_mut(&mut term).is_ok());
        assert_eq!(numbers(&term).collect::<Vec<_>>(), [2]);
    }
}

mod rust_code {
    use super::*;

    rules! {
        #[derive(Clone, Debug, PartialEq)]
        enum Value { Null, Array(Box<[Value]>), Object(Option<BTreeMap<String, Value>>), Queue(VecDeque<Value>) }
        rule empty {
            Array(items) if items.len() > 1 => Array(items[1..].to_vec()),
            Object(Some(map)) => Object(map.clone().into()),
            Null => Queue(VecDeque::new()),
        }
    }

    #[test]
    fn needs_no_braces_where_it_makes_a_standard_collection() {
        assert_eq!(
            empty().apply(Value::Array([Value::Null, Value::Null].into())),
            Ok(Value::Array([Value::Null].into()))
        );
        assert_eq!(
            empty().apply(Value::Object(Some(BTreeMap::new()))),
            Ok(Value::Object(Some(BTreeMap::new())))
        );
        assert_eq!(empty().apply(Value::Null), Ok(Value::Queue(VecDeque::new())));
    }
}

#[test]
fn lazy_evaluation_enters_every_list() {
    #[derive(Debug, Clone, PartialEq)]
    struct P<T>(Box<T>);

    rules! {
        list<T> ThinVec<T> -> T;
        pointer<T> P<T> -> T { get(p) => &p.0, get_mut(p) => &mut p.0, new(node) => P(Box::new(node)) }
        #[derive(Debug, Clone, PartialEq)]
        #[strew(text)]
        enum Expr { One, Loop, First(P<Expr>, P<Expr>), Queue(VecDeque<Expr>), Thin(ThinVec<Expr>) }

        rule step { First(x, _) => x, Loop => First(Loop, One) }
        strategy needed: Expr { lazy(step) }
    }
    let input = "Queue([First(One, Loop), Thin([First(First(One, Loop), Loop)])])";
    assert_eq!(run::<Expr>(needed(), input), "Queue([One, Thin([One])])");
}
