//! Collecting that is cheap to compile.

pub trait CollectVec: Iterator + Sized {
    /// The same as `collect`. That costs users' builds eighteen functions for each chain of
    /// adapters, and this about five.
    fn collect_vec(self) -> Vec<Self::Item> {
        let mut items: Vec<Self::Item> = Vec::new();
        for item in self {
            items.push(item);
        }
        items
    }
}

impl<I: Iterator> CollectVec for I {}
