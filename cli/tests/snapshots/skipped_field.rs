strew::rules! {
    enum Expr { Num(i64), Cast(Type, Box<Expr>), Call(Vec<Expr>) }
    enum Type { Int, Pointer(Box<Type>) }
    strategy zero: Expr { topdown(try({ Num(_) => Num(0) })) }
}
