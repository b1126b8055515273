strew::rules! {
    enum Stmt { Skip, Print(i64), Block(Vec<Stmt>) }
    rule tidy: Stmt { Block([pre @ .., Skip, post @ ..]) => Block([..pre, ..post]) }
}
