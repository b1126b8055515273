strew::rules! {
    enum List { Nil, Cons(i64, Term<List>) }
    fn append(List, List) -> List { (Nil, ys) => ys, (Cons(x, xs), ys) => Cons(x, append(xs, ys)) }
}
