strew::rules! {
    enum Nat { Z, S(Term<Nat>), Add(Term<Nat>, Term<Nat>) }
    strategy eval: Nat { innermost({ Add(Z, y) => y, Add(S(x), y) => S(Add(x, y)) }) }
}
