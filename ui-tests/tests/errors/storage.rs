use strew::rules;

struct P<T>(Box<T>);
struct Id(usize);
struct Nodes<T>(Vec<T>);

mod parts {
    strew::rules! {
        pointer<T> A<T> -> T { new(node) => A(node) }
        pointer<T> B<T> -> T { get(p) => p }
        pointer<T> C<T> -> T { get(p) => p, get_mtu(p) => p, new(node) => C(node) }
        pointer<T> D<T> -> T { get(p) => p, get(p) => p }
        pointer<T> E<T> { get(p) => p }
        pointer<T> F<T> -> T { get(p, arena) => p }
        list<T> G<T> -> T { get(p) => p }
        list<'a, T> &'a [T] -> T;
        #[normalizes]
        list<T> H<T> -> T;
    }
}

mod types {
    strew::rules! {
        enum Expr { Num(i64) }
        pointer<T> T -> T { get(p) => p, new(node) => node }
        pointer Expr -> Expr { get(p) => p, new(node) => node }
        pointer<T> Box<T> -> T { get(p) => p, new(node) => Box::new(node) }
        pointer<T, U> P<T> -> U { get(p) => p, new(node) => node }
        pointer<T> Key<T> -> T with (nodes: &mut Nodes<T>) { get(p) => p, new(node) => node }
        list<T> Many<T> -> T;
        list<U> Many<U> -> U;
    }
}

mod aliases {
    strew::rules! {
        extern type Endless = Vec<Endless>;
        extern enum other::Expr { Many(Endless), Custom(#[strew(each = u8)] Extension) }
        strategy numbers: Vec<i64> { id }
        strategy unknown: Bag<Expr> { id }
    }
}

rules! {
    #[strew(text)]
    enum Expr { Num(i64), Neg(Id) }
    pointer Id -> Expr with (nodes: &mut Nodes<Expr>) {
        get(id) => &nodes.0[id.0],
        new(node) => { nodes.0.push(node); Id(nodes.0.len() - 1) },
    }
    rule negate { Neg(Num(n)) => Num(-n) }
    strategy needed: Expr { lazy(negate) }
    query negated(Expr) -> Expr { x => Neg(x) }
}

rules! {
    enum Word { A, F(P<Word>) }
    #[normalizes]
    pointer<T> P<T> -> T { get(p) => &p.0, new(node) => P(Box::new(node)) }
    #[terminates]
    strategy shorten: Word { innermost({ F(F(x)) => F(x) }) }
    #[backend(trs)]
    strategy encoded: Word { all(id) }
}

rules! {
    enum Queue { Done, Items(std::collections::VecDeque<Queue>) }
    rule finish { Items([Done]) => Done }
    strategy looks_inside: Queue { lazy(finish) }
}

fn main() {}
