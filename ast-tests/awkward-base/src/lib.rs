/// Gives each item the usual derives.
#[macro_export]
macro_rules! nodes {
    ($($item:item)*) => { $(#[derive(Clone, Debug, PartialEq)] $item)* };
}

pub mod spans {
    /// `awkward` does not re-export this, so its users cannot name it.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
    pub struct Span(pub u32);
}

pub mod wrappers {
    use spans::Span;

    nodes! {
        pub struct Spanned<T, S = Span> {
            pub node: T,
            pub span: S,
            pub inner: Option<::spans::Span>,
        }
    }
}

pub fn spanned<T>(node: T, at: u32) -> wrappers::Spanned<T> {
    wrappers::Spanned { node, span: spans::Span(at), inner: None }
}
