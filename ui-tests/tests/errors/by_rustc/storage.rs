struct P<T>(Box<T>);
struct Many<T>(Vec<T>);
type Suite = Vec<u8>;

impl<T> FromIterator<T> for Many<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Many(Vec::from_iter(items))
    }
}

strew::rules! {
    enum Expr { Num(i64) }
    pointer<T> P<T> -> T { get(p) => p.0, new(node) => P(node) }
    list<T> Many<T> -> T;
    extern type Suite = Vec<Expr>;
}

fn main() {}
