strew::rules! {
    enum Expr { Num(i64), Neg(Box<Expr>) }
    rule cancel: Expr { Neg(Neg(x)) => x }
}
