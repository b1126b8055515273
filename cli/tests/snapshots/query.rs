strew::rules! {
    enum Expr { Var(String), Add(Box<Expr>, Box<Expr>) }
    query names(Expr) -> &str { Var(name) => name.as_str() }
}
