strew::rules! {
    enum Expr { Num(i64), Neg(Box<Expr>), Quote(Box<Expr>) }
    rule unquote: Expr { Quote(x) where y = try({ Neg(z) => z }).apply(x) => y }
}
