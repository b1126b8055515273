strew::rules! {
    enum Set { Item(i64), #[strew(ac)] Union(Term<Set>, Term<Set>) }
    rule merge: Set { Union(x, x) => x }
}
