strew::rules! {
    enum Expr { Num(i64), Neg(Term<Expr>) }
    strategy both: Expr { try({ Neg(x) => x }; { Num(n) if n > 0 => Num(1) }) }
}
