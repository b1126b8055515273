strew::rules! {
    enum Expr { Num(i64), Neg(Box<Expr>) }
    strategy number(next: &mut i64): Expr {
        innermost({ Num(0) if *next > 0 => Num({ *next += 1; *next }) })
    }
}
