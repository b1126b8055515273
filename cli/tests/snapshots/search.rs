strew::rules! {
    enum Expr { Num(i64), Neg(Term<Expr>) }
    strategy signs: Expr { dk(id, { Num(n) => Neg(Num(n)) }) }
}
