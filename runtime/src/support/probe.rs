//! Choices that depend on a type which the macros know only by name.
//!
//! Each choice is a pair of traits with one method name. Called as `(&Probe(x)).method()`, method
//! lookup takes the impl for `Probe` where its bounds hold, and otherwise the one for `&Probe`.

use std::fmt::Debug;
use std::hash::Hash;

/// A reference to the value that a choice is about.
pub struct Probe<'a, T: ?Sized>(pub &'a T);

/// A type whose variables are values in Rust code: integers, floats, `bool` and `char`.
pub trait Scalar: Copy {}

/// A float, which compares by its bits.
pub trait Float: Copy {
    /// Whether both have the same bits.
    fn same_bits(self, other: Self) -> bool;
}

macro_rules! scalars {
    ($($scalar:ty)*) => { $(impl Scalar for $scalar {})* };
}
scalars!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize f32 f64 bool char);

macro_rules! floats {
    ($($float:ty)*) => {$(
        impl Float for $float {
            #[inline(always)]
            fn same_bits(self, other: Self) -> bool {
                self.to_bits() == other.to_bits()
            }
        }
    )*};
}
floats!(f32 f64);

/// Declares one choice: the preferred trait, the fallback trait, and their impls.
macro_rules! choice {
    (
        $(#[$doc:meta])*
        fn $method:ident<$life:lifetime, $ty:ident>($value:ident $(, $arg:ident: $arg_ty:ty)*);
        $first:ident [$($first_bound:tt)*] -> $first_out:ty $first_body:block
        $second:ident [$($second_bound:tt)*] -> $second_out:ty $second_body:block
    ) => {
        choice!(@one $(#[$doc])* $first, Probe<$life, $ty>, $method<$life, $ty>($value $(, $arg: $arg_ty)*)
            [$($first_bound)*] -> $first_out $first_body);
        choice!(@one $(#[$doc])* $second, &Probe<$life, $ty>, $method<$life, $ty>($value $(, $arg: $arg_ty)*)
            [$($second_bound)*] -> $second_out $second_body);
    };
    (
        @one $(#[$doc:meta])* $name:ident, $receiver:ty,
        $method:ident<$life:lifetime, $ty:ident>($value:ident $(, $arg:ident: $arg_ty:ty)*)
        [$($bound:tt)*] -> $out:ty $body:block
    ) => {
        $(#[$doc])*
        pub trait $name<$life, $ty: $($bound)*> {
            $(#[$doc])*
            fn $method(&self $(, $arg: $arg_ty)*) -> $out;
        }

        impl<$life, $ty: $($bound)*> $name<$life, $ty> for $receiver {
            #[inline(always)]
            fn $method(&self $(, $arg: $arg_ty)*) -> $out {
                let $value: &$life $ty = self.0;
                $body
            }
        }
    };
}

choice! {
    /// A leaf as Rust code sees it.
    fn strew_leaf<'a, T>(leaf);
    ScalarLeaf [Scalar] -> T { *leaf }
    BorrowedLeaf [?Sized] -> &'a T { leaf }
}

choice! {
    /// A parameter that is passed by value, as Rust code sees it.
    fn strew_parameter<'a, T>(parameter);
    CopiedParameter [Copy] -> T { *parameter }
    BorrowedParameter [?Sized] -> &'a T { parameter }
}

choice! {
    /// Whether a leaf equals a string literal.
    fn strew_is_text<'a, T>(leaf, text: &str);
    TextByReference [?Sized + AsRef<str>] -> bool { leaf.as_ref() == text }
    TextByComparison [?Sized + PartialEq<str>] -> bool { leaf == text }
}

choice! {
    /// A leaf as observers see it.
    fn strew_debug<'a, T>(_leaf);
    WithDebug [Debug] -> Option<&'a dyn Debug> { Some(_leaf) }
    WithoutDebug [Sized] -> Option<&'a dyn Debug> { None }
}

choice! {
    /// A leaf's hash. Leaves that have none all hash alike, which is slower but still right.
    fn strew_hash<'a, T>(_leaf);
    WithHash [?Sized + Hash] -> u64 { super::hashing::hash_of(_leaf) }
    WithoutHash [?Sized] -> u64 { 0 }
}

pub use own_drop::{WithDrop, WithoutDrop};

#[expect(drop_bounds, reason = "the question is about the impl itself, not about drop glue")]
mod own_drop {
    use super::Probe;

    /// The choices for a sort with a `Drop` of its own.
    pub trait WithDrop {
        /// Whether it has one.
        #[inline(always)]
        fn strew_has_drop(&self) -> bool {
            true
        }

        /// Goes before a move out of the node. Rustc does not look at moves that cannot be reached.
        fn strew_expect_no_drop(&self) -> ! {
            crate::support::mismatch()
        }

        /// A field of a node that has to be dropped whole.
        fn strew_clone_field<F: Clone>(&self, field: &F) -> F {
            field.clone()
        }
    }

    /// The choices for any other sort.
    pub trait WithoutDrop {
        /// Whether it has a `Drop` of its own.
        #[inline(always)]
        fn strew_has_drop(&self) -> bool {
            false
        }

        /// Goes before a move out of the node.
        #[inline(always)]
        fn strew_expect_no_drop(&self) {}

        /// Never called, since the field is moved. So it needs no `Clone`.
        fn strew_clone_field<F>(&self, _: &F) -> F {
            crate::support::mismatch()
        }
    }

    impl<T: Drop> WithDrop for Probe<'_, T> {}
    impl<T> WithoutDrop for &Probe<'_, T> {}
}
