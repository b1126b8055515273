strew::rules! {
    enum List { Nil, Cons(i64, Term<List>), Ones, Tail(Term<List>) }
    strategy start: List { hnf({ Ones => Cons(1, Ones), Tail(Cons(_, rest)) => rest }) }
}
