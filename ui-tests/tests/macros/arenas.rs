//! Pointers and lists with `with` parameters: arenas and bump allocators.

use std::panic::{AssertUnwindSafe, catch_unwind};

use strew::{Outcome, Stop, Strategy, Trace, rules, strategy};

use crate::support::on_small_stack;

mod ir {
    use la_arena::{Arena, Idx};

    #[derive(Clone, Debug, PartialEq, strew::Sort)]
    pub enum Expr {
        Num(i64),
        Var(String),
        Neg(Idx<Expr>),
        Add(Idx<Expr>, Idx<Expr>),
        Call(String, Vec<Argument>),
    }

    #[derive(Clone, Debug, PartialEq, strew::Sort)]
    pub struct Argument {
        pub name: Option<String>,
        pub value: Idx<Expr>,
    }

    pub type Nodes = Arena<Expr>;
    pub type Id = Idx<Expr>;

    fn zero(arena: &mut Nodes) -> Expr {
        Expr::Neg(arena.alloc(Expr::Num(0)))
    }

    strew::rules! {
        pub ruleset Ir;
        use {Argument, Expr};
        extern type Id = Idx<Expr>;
        pointer Idx<Expr> -> Expr with (arena: &mut Arena<Expr>) { get(id) => &arena[*id], new(node) => arena.alloc(node) }

        pub rule fold { Add(Num(a), Num(b)) => Num(a + b), Add(x, Num(0)) | Neg(Neg(x)) => x, Add(x, Neg(x)) => Num(0) }
        pub rule bump { Num(n) => Num(n + 1) }
        pub rule count { Var(_) if !arena.is_empty() => Num(arena.len() as i64) }
        pub rule by_hand { Neg(x) if size(x) == 1 => { let _ = size(x); zero(arena) } }
        #[nondet]
        pub rule sides { Add(x, _) => x, Add(_, y) => y }

        #[terminates]
        pub strategy simplify: Id { innermost(fold) }
        pub query names(Id) -> &str { Var(name) => name.as_str() }
        pub fn size(Expr) -> usize { Neg(x) => 1 + size(x), Add(x, y) => 1 + size(x) + size(y), _ => 1 }
        pub fn mirror(Id) -> Id { Add(x, y) => Add(mirror(y), mirror(x)), x => x }
        pub fn text(Expr) -> String {
            Num(n) => n.to_string(),
            Var(name) | Call(name, []) => name.clone(),
            Neg(x) => "-".to_owned() + &text(x),
            Add(x, y) => ["(", &text(x), "+", &text(y), ")"].concat(),
            Call(name, [Argument { value, .. }, ..]) => name.clone() + &text(value),
        }
    }
}

mod handles {
    use super::ir::{self, Argument, Expr, Id, Ir, Nodes};
    use super::*;

    // Neither `Arena` nor `Idx` is in scope here.
    rules! {
        use Ir;
        strategy bump_all: Id { bottomup(try(bump)) }
        strategy counted: Id { oncebu(count) }
        strategy at_root: Id { by_hand }
        strategy bump_then_fail: Id { oncebu(bump); fail }
        strategy subterms: Id { reachable(sides) }
        strategy each: Vec<Id> { all(innermost(fold)) }
    }

    fn text(arena: &Nodes, id: Id) -> String {
        ir::text(arena, arena[id].clone())
    }

    /// `f((x + 0) + (1 + -1))`
    fn sample(arena: &mut Nodes) -> Id {
        let [x, zero, one, other] =
            [Expr::Var("x".into()), Expr::Num(0), Expr::Num(1), Expr::Num(1)]
                .map(|node| arena.alloc(node));
        let minus = arena.alloc(Expr::Neg(other));
        let [left, right] =
            [Expr::Add(x, zero), Expr::Add(one, minus)].map(|node| arena.alloc(node));
        let value = arena.alloc(Expr::Add(left, right));
        arena.alloc(Expr::Call("f".into(), vec![Argument { name: None, value }]))
    }

    #[test]
    fn the_old_root_keeps_its_meaning_and_an_idle_pass_adds_no_node() {
        let mut arena = Nodes::new();
        let old = sample(&mut arena);
        let mut new = ir::simplify(&mut arena).apply(old).unwrap();
        assert_eq!([text(&arena, old), text(&arena, new)], ["f((x+0)+(1+-1))", "fx"]);
        assert_eq!(ir::names(&arena, &new).collect::<Vec<&str>>(), ["x"]);

        let size = arena.len();
        assert_eq!(ir::simplify(&mut arena).apply_mut(&mut new), Ok(Outcome::Unchanged));
        assert_eq!(arena.len(), size);
        let roots = each(&mut arena).apply(vec![new, old]).unwrap();
        assert_eq!((roots[0], text(&arena, roots[1])), (new, "fx".to_owned()));
    }

    #[test]
    fn rust_code_and_functions_have_the_arena() {
        let mut arena = Nodes::new();
        let root = sample(&mut arena);
        let numbered = counted(&mut arena).apply(root).unwrap();
        assert_eq!(text(&arena, numbered), "f((9+0)+(1+-1))");

        let [minus, sum] = [4, 7].map(|index| arena.iter().nth(index).unwrap().0);
        let made = at_root(&mut arena).apply(minus).unwrap();
        assert_eq!(text(&arena, made), "-0");
        let mirrored = ir::mirror(&mut arena, sum);
        assert_eq!(text(&arena, mirrored), "((-1+1)+(0+x))");
        assert_eq!(ir::size(&arena, arena[sum].clone()), 8);
    }

    #[test]
    fn a_strategy_expression_takes_the_arena_from_its_scope() {
        let mut arena = Nodes::new();
        let root = sample(&mut arena);
        let by = 5;
        let raised =
            strategy!(use Ir; Id: bottomup(try({ Num(n) => Num(n + by) }))).apply(root).unwrap();
        assert_eq!(text(&arena, raised), "f((x+5)+(6+-6))");
        let arena = &mut arena;
        let folded = strategy!(use Ir; Id: innermost(fold)).apply(raised).unwrap();
        assert_eq!(text(arena, folded), "f(x+5)");
    }

    #[test]
    fn a_search_and_a_trace_see_through_handles() {
        let mut arena = Nodes::new();
        let root = sample(&mut arena);
        let sum = arena.iter().nth(7).unwrap().0;
        let found: Vec<Id> = subterms(&mut arena).results(sum).collect();
        let texts: Vec<String> = found.into_iter().map(|id| text(&arena, id)).collect();
        assert_eq!(texts, ["((x+0)+(1+-1))", "(x+0)", "(1+-1)", "x", "0", "1", "-1"]);

        let mut trace = Trace::new();
        ir::simplify(&mut arena).observe(&mut trace).apply(root).unwrap();
        let trace = trace.to_string();
        assert!(
            trace.contains(r#"Add(Var("x"), Num(0))"#)
                && trace.contains("Add(Num(1), Neg(Num(1)))"),
            "{trace}"
        );
    }

    #[test]
    fn a_failure_or_a_panic_leaves_the_root_as_it_was() {
        let mut arena = Nodes::new();
        let root = sample(&mut arena);
        let mut term = root;
        assert_eq!(bump_then_fail(&mut arena).apply_mut(&mut term), Err(Stop::Failed));
        let run = || {
            strategy!(use Ir; Id: bottomup(try({ Num(n) => Num(1 / (1 - n)) })))
                .apply_mut(&mut term)
        };
        assert!(catch_unwind(AssertUnwindSafe(run)).is_err());
        assert_eq!((term, text(&arena, term)), (root, "f((x+0)+(1+-1))".to_owned()));
    }

    #[test]
    fn any_depth_and_any_sharing() {
        on_small_stack(|| {
            let mut arena = Nodes::new();
            let leaf = arena.alloc(Expr::Num(1));
            let spine = (0..100_000).fold(leaf, |inner, _| arena.alloc(Expr::Neg(inner)));
            let bumped = bump_all(&mut arena).apply(spine).unwrap();
            let result = ir::simplify(&mut arena).apply(bumped).unwrap();
            assert_eq!(arena[result], Expr::Num(2));

            let mut tower = |leaf| {
                let leaf = arena.alloc(leaf);
                (0..60).fold(leaf, |below, _| arena.alloc(Expr::Add(below, below)))
            };
            let [idle, ones] = [Expr::Var("x".into()), Expr::Num(1)].map(&mut tower);
            let size = arena.len();
            assert_eq!(bump_all(&mut arena).apply(idle), Ok(idle));
            bump_all(&mut arena).apply(ones).unwrap();
            assert_eq!(arena.len(), size + 61);
        });
    }
}

mod written_in_place {
    use slotmap::{DefaultKey as Key, SlotMap};

    use super::*;

    rules! {
        #[derive(Clone, Debug, PartialEq)]
        enum Expr { Num(i64), Twice(Key), Add(Key, Key) }
        pointer Key -> Expr with (nodes: &mut SlotMap<Key, Expr>) {
            get(key) => &nodes[*key],
            get_mut(key) => &mut nodes[*key],
            new(node) => nodes.insert(node),
        }
        rule bump { Num(n) => Num(n + 1) }
        strategy first: Key { oncebu(bump) }
        strategy undone: Key { try(oncebu(bump); fail) }
        strategy expand: Key { topdown(try({ Twice(x) => Add(x, x) })) }
        query numbers(Key) -> i64 { Num(n) => n }
    }

    #[test]
    fn a_node_keeps_its_key_and_has_one_owner() {
        let mut nodes = SlotMap::new();
        let one = nodes.insert(Expr::Num(1));
        let inner = nodes.insert(Expr::Twice(one));
        let root = nodes.insert(Expr::Twice(inner));
        assert_eq!(first(&mut nodes).apply(root), Ok(root));
        assert_eq!((nodes.len(), &nodes[one]), (3, &Expr::Num(2)));

        assert_eq!(undone(&mut nodes).apply(root), Ok(root));
        assert_eq!(expand(&mut nodes).apply(root), Ok(root));
        assert_eq!(first(&mut nodes).apply(root), Ok(root));
        assert_eq!(numbers(&nodes, &root).collect::<Vec<_>>(), [3, 2, 2, 2]);
    }
}

mod references {
    use bumpalo::Bump;

    use super::*;

    rules! {
        pub ruleset Logic;
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Expr<'a> { Var(&'a str), Not(&'a Expr<'a>), And(&'a Expr<'a>, &'a Expr<'a>), Any(&'a [Expr<'a>]) }
        pointer<'b> &'b Expr<'b> -> Expr<'b> with (bump: &'b Bump) { get(p) => *p, new(node) => &*bump.alloc(node) }
        list<'a, T> &'a [T] -> T with (bump: &'a Bump) { new(items) => bump.alloc_slice_fill_iter(items) }

        pub rule tidy { Not(Not(x)) | And(x, x) => x, Any([a @ .., Any(b), c @ ..]) => Any([..a, ..b, ..c]) }
        query names(Expr) -> &str { Var(name) => *name }
    }

    rules! {
        use Logic;
        strategy pass: &'a Expr<'a> { innermost(tidy) }
    }

    #[test]
    fn what_is_left_alone_keeps_its_address() {
        let bump = Bump::new();
        let [a, b] = ["a", "b"].map(|name| &*bump.alloc(Expr::Var(name)));
        let not = |inner| &*bump.alloc(Expr::Not(inner));
        let nested = [*a, Expr::Any(bump.alloc([*not(not(b)), *a]))];
        let [any, not_b] = [&*bump.alloc(Expr::Any(&nested)), not(b)];
        let Ok(Expr::And(left, right)) = pass(&bump).apply(bump.alloc(Expr::And(any, not_b)))
        else {
            panic!()
        };
        assert_eq!(**left, Expr::Any(&[*a, *b, *a]));
        assert!(std::ptr::eq(*right, not_b));
        assert_eq!(names(&bump, left).collect::<String>(), "aba");
    }

    #[test]
    fn a_shared_node_is_visited_once() {
        let bump = Bump::new();
        let leaf = &*bump.alloc(Expr::Var("a"));
        let tower = (0..60)
            .fold(leaf, |below, _| &*bump.alloc(Expr::Any(bump.alloc([Expr::Not(below); 2]))));
        assert!(std::ptr::eq(pass(&bump).apply(tower).unwrap(), tower));
    }
}

mod owned_in_bump {
    use bumpalo::boxed::Box as BumpBox;
    use bumpalo::collections::Vec as BumpVec;
    use bumpalo::{Bump, vec};

    use super::*;

    rules! {
        #[derive(Debug, PartialEq)]
        enum Stmt<'a> { Skip, Print(i64), Twice(BumpBox<'a, Stmt<'a>>), Block(BumpVec<'a, Stmt<'a>>) }
        pointer<'a, T> BumpBox<'a, T> -> T with (bump: &'a Bump) { get(p) => p, get_mut(p) => p, new(node) => BumpBox::new_in(node, bump) }
        list<'a, T> BumpVec<'a, T> -> T with (bump: &'a Bump) { new(items) => BumpVec::from_iter_in(items, bump) }

        rule tidy { Twice(x) => Block([x, x]), Block([a @ .., Skip, b @ ..]) => Block([..a, ..b]) }
        strategy pass: Stmt { innermost(tidy) }
        strategy undone: Stmt { try(pass; fail) }
        strategy steps: Stmt { anywhere(tidy) }
    }

    #[test]
    fn copies_and_splices_go_in_the_bump() {
        let bump = Bump::new();
        let input = || {
            Stmt::Twice(BumpBox::new_in(
                Stmt::Block(vec![in &bump; Stmt::Skip, Stmt::Print(1)]),
                &bump,
            ))
        };
        let block = || Stmt::Block(vec![in &bump; Stmt::Print(1)]);
        assert_eq!(pass(&bump).apply(input()), Ok(Stmt::Block(vec![in &bump; block(), block()])));
        assert_eq!(undone(&bump).apply(input()), Ok(input()));
        assert_eq!(
            steps(&bump).results(input()).nth(1),
            Some(Stmt::Twice(BumpBox::new_in(block(), &bump)))
        );
    }
}
