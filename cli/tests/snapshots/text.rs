strew::rules! {
    #[strew(text)]
    enum Tree { Leaf { value: Option<i64> }, Node(Vec<Tree>) }
}
