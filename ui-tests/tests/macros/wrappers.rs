//! Generic sorts that hold other sorts, such as `Spanned<Expr>`.

use strew::{Strategy, rules, strategy};

#[derive(Debug, Clone, PartialEq, strew::Sort)]
pub struct At<T> {
    node: T,
    #[strew(meta)]
    line: u32,
}

#[derive(Debug, Clone, PartialEq, strew::Sort)]
pub enum Expr {
    Num(i64),
    Var(At<String>),
    Byte(At<u8>),
    Neg(Box<At<Expr>>),
    Do(Vec<At<Stmt>>),
}

#[derive(Debug, Clone, PartialEq, strew::Sort)]
pub enum Stmt {
    Show(At<Expr>),
    Pass,
}

rules! {
    pub ruleset Located;
    use {At, Expr, Stmt};

    pub rule negate: At<Expr> { Neg(Num(n)) => Num(-n) }
    pub rule shout: At<String> { At { node } if node.starts_with('x') => At { node: node.to_uppercase() } }
    rule by_place {
        Var(At { node: "one" }) => Num(1),
        Byte(At { node: n }) => Num(i64::from(n)),
        Do([At { node: Show(At { node: e }) }]) => e,
    }
    strategy tidy: Expr { innermost(negate <+ shout <+ by_place) }
    strategy zero: Expr { bottomup(try({ At { node: Num(_) } => At { node: Num(0) }, At { node: "y" } => At { node: "z" } })) }
    strategy first_level: Expr { Neg(At { node: { Num(n) => Num(n + 1) } }) }
    #[backend(trs)]
    strategy encoded: Expr { bottomup(try(negate)) }
    query numbers(Expr) -> i64 { Num(n) => n }
    query lines(Expr) -> u32 { whole @ At { node: Pass } => whole.line }
}

fn at<T>(node: T, line: u32) -> At<T> {
    At { node, line }
}

fn var(name: &str) -> Expr {
    Expr::Var(at(name.to_owned(), 9))
}

fn block(shown: [At<Expr>; 2]) -> Expr {
    let shown = shown.into_iter().map(|expr| at(Stmt::Show(expr), 1));
    Expr::Do(shown.chain([at(Stmt::Pass, 8)]).collect())
}

#[test]
fn a_traversal_enters_each_use() {
    let input = block([at(Expr::Neg(Box::new(at(var("one"), 3))), 2), at(var("xs"), 4)]);
    assert_eq!(tidy().apply(input), Ok(block([at(Expr::Num(-1), 2), at(var("XS"), 4)])));
    let single = Expr::Do(vec![at(Stmt::Show(at(Expr::Byte(at(7, 1)), 1)), 1)]);
    assert_eq!(tidy().apply(single), Ok(Expr::Num(7)));
}

#[test]
fn an_arm_is_about_the_uses_that_its_pattern_fits() {
    let input = block([at(Expr::Num(5), 2), at(var("y"), 4)]);
    assert_eq!(zero().apply(input), Ok(block([at(Expr::Num(0), 2), at(var("z"), 4)])));
    let neg = |n| Expr::Neg(Box::new(at(Expr::Num(n), 3)));
    assert_eq!(first_level().apply(neg(1)), Ok(neg(2)));
}

#[test]
fn queries_importers_and_the_encoding_enter_them_too() {
    let input = block([at(Expr::Neg(Box::new(at(Expr::Num(5), 3))), 2), at(Expr::Num(6), 4)]);
    assert_eq!(numbers(&input).collect::<Vec<_>>(), [5, 6]);
    assert_eq!(lines(&input).collect::<Vec<_>>(), [8]);
    let wanted = Ok(block([at(Expr::Num(-5), 2), at(Expr::Num(6), 4)]));
    assert_eq!(encoded().apply(input.clone()), wanted);
    assert_eq!(strategy!(use Located; Expr: topdown(try(negate))).apply(input), wanted);
}

rules! {
    #[derive(Debug, Clone, PartialEq)]
    pub enum Chain<T> { End, Link(T, Box<Chain<T>>) }

    #[derive(Debug, Clone, PartialEq)]
    #[strew(text)]
    pub enum Tree<T> { Tip(T), Twig, Fork(Box<Chain<Tree<T>>>) }

    strategy prune: Tree { innermost({ Link(Twig, rest) => rest, Fork(Link(only, End)) => only }) }
}

#[test]
fn a_recursive_generic_sort_holds_a_generic_one() {
    let input = "Fork(Link(Twig, Link(Fork(Link(Tip(1), Link(Twig, End))), Link(Tip(2), End))))";
    let pruned = prune().apply(input.parse::<Tree<u8>>().unwrap()).unwrap();
    assert_eq!(pruned.to_string(), "Fork(Link(Tip(1), Link(Tip(2), End)))");
}

rules! {
    #[derive(Debug, Clone, PartialEq)]
    pub enum Path { Here, Out(Box<Path>), In(std::rc::Rc<Path>), Maybe(Option<Box<Path>>), File(Box<std::path::Path>) }
    strategy shorten: Path { innermost({ Out(In(p)) | Maybe(Some(Out(p))) => p }) }
}

#[test]
fn a_sort_may_be_named_like_an_unsized_type() {
    let file = Path::File(std::path::Path::new("a").into());
    let input = Path::Out(Box::new(Path::In(file.clone().into())));
    assert_eq!(shorten().apply(input), Ok(file));
    let input = Path::Maybe(Some(Box::new(Path::Out(Box::new(Path::Here)))));
    assert_eq!(shorten().apply(input), Ok(Path::Here));
}
