//! Leaves from numbers. The lower the number, the simpler the leaf.

use std::marker::PhantomData;

use proptest::arbitrary::{Arbitrary, any};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::support::Probe;

/// A scalar.
pub trait Sample {
    /// The value that `number` stands for.
    fn sample(number: u64) -> Self;
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Sample for $integer {
            fn sample(number: u64) -> Self {
                match number {
                    0..=2 => number as Self,
                    3..=23 if Self::MIN != 0 && number % 2 == 1 => (number as Self / 2).wrapping_neg(),
                    3..=27 => number as Self,
                    28 | 29 => Self::MAX,
                    30 | 31 => Self::MIN,
                    _ => number as Self,
                }
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! floats {
    ($($float:ty)*) => {$(
        impl Sample for $float {
            fn sample(number: u64) -> Self {
                let special = [0.0, 1.0, 2.0, -1.0, 0.5, -0.0, Self::INFINITY, Self::NEG_INFINITY, Self::NAN, Self::MAX, Self::MIN_POSITIVE];
                special.get(number as usize).copied().unwrap_or((number as i32) as Self / 10.0)
            }
        }
    )*};
}
floats!(f32 f64);

impl Sample for bool {
    fn sample(number: u64) -> bool {
        number % 2 == 1
    }
}

impl Sample for char {
    fn sample(number: u64) -> char {
        text(number).chars().next().unwrap_or('0')
    }
}

/// Mostly short names.
pub fn text(number: u64) -> &'static str {
    const TEXTS: [&str; 8] = ["x", "y", "z", "x", "a", "", "λ", "two words"];
    TEXTS[(number % TEXTS.len() as u64) as usize]
}

/// The first choice for a leaf of any other type; see [`probe`](crate::support::probe).
pub trait ByArbitrary<T> {
    /// The value, where patterns have none for the type.
    fn strew_sample(&self, number: u64) -> T;
    /// The value, where they have these.
    fn strew_sample_or(&self, number: u64, _constants: impl FnOnce(usize) -> T) -> T {
        self.strew_sample(number)
    }
    /// The type whose values are left to patterns; see [`Size`]. Here there is none.
    fn strew_unsampled(&self) -> PhantomData<()> {
        PhantomData
    }
}

impl<T: Arbitrary> ByArbitrary<T> for Probe<'_, PhantomData<T>> {
    fn strew_sample(&self, number: u64) -> T {
        let rng = TestRng::from_seed(RngAlgorithm::ChaCha, &number.to_le_bytes().repeat(4));
        let mut runner = TestRunner::new_with_rng(Config::default(), rng);
        any::<T>().new_tree(&mut runner).expect("the leaf's `Arbitrary` gives values").current()
    }
}

/// Otherwise, one of the patterns' constants.
pub trait ByPattern<T> {
    /// See [`ByArbitrary`].
    fn strew_sample_or(&self, number: u64, constants: impl FnOnce(usize) -> T) -> T {
        constants(number as usize)
    }
    /// See [`ByArbitrary`].
    fn strew_unsampled(&self) -> PhantomData<T> {
        PhantomData
    }
}

impl<T> ByPattern<T> for &Probe<'_, PhantomData<T>> {}

/// Lets a `match` ask whether a type that it cannot name has only one value.
pub struct Size<T>(PhantomData<T>);

impl<T> Size<T> {
    /// As a pattern, it takes `(true, _)` if so, and otherwise `(false, _)`.
    pub const IS_ZERO: (bool, PhantomData<T>) = (size_of::<T>() == 0, PhantomData);
}

/// Or else the default.
pub trait ByDefault<T> {
    /// See [`ByArbitrary`].
    fn strew_sample(&self, _: u64) -> T
    where
        T: HasValue,
    {
        T::default()
    }
}

impl<T> ByDefault<T> for &Probe<'_, PhantomData<T>> {}

/// `Default`, with a message that says why it is needed.
#[diagnostic::on_unimplemented(
    message = "`terms!` cannot make a `{Self}`",
    note = "a leaf needs proptest's `Arbitrary`, a constant in some pattern, or `Default`"
)]
pub trait HasValue: Default {}

#[diagnostic::do_not_recommend]
impl<T: Default> HasValue for T {}
