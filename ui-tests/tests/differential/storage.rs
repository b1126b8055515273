//! The pointers and lists that random programs declare.
//!
//! Each pointer holds its node itself, so that it can be printed as that node. Those that are
//! declared with a [`Store`] are still read and made through it, and so borrow it as an arena's
//! handles would.

use std::fmt::{self, Debug};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

macro_rules! pointers {
    ($($name:ident($inner:ident))*) => {$(
        #[derive(Clone, PartialEq)]
        pub struct $name<T>(pub $inner<T>);

        #[allow(dead_code, reason = "it depends on the seeds which are used")]
        impl<T> $name<T> {
            pub fn new(node: T) -> Self {
                $name($inner::new(node))
            }
        }

        impl<T: Debug> Debug for $name<T> {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(out)
            }
        }
    )*};
}
pointers!(Unique(Box) Movable(Box) Sealed(Box) Interned(Rc) Bumped(Rc) Handle(Rc) Slot(Box));

pub struct Store;

#[allow(dead_code, reason = "it depends on the seeds which are used")]
impl Store {
    pub fn read<'a, T>(&'a self, node: &'a impl Deref<Target = T>) -> &'a T {
        node
    }

    pub fn write<'a, T>(&'a mut self, node: &'a mut impl DerefMut<Target = T>) -> &'a mut T {
        node
    }

    pub fn pass<P>(&self, pointer: P) -> P {
        pointer
    }

    pub fn add<P>(&mut self, pointer: P) -> P {
        pointer
    }
}

/// A generated function, which takes the store only if it can reach a pointer that needs it.
#[allow(dead_code, reason = "it depends on the seeds which are used")]
pub trait Function<Arguments, Result, How> {
    fn call_with_store(self, arguments: Arguments) -> Result;
}

macro_rules! functions {
    ($(($($argument:ident)*))*) => {$(
        functions!(@one [(); 0], (), ($($argument)*));
        functions!(@one [(); 1], (&Store => &Store), ($($argument)*));
        functions!(@one [(); 2], (&mut Store => &mut Store), ($($argument)*));
    )*};
    (@one $how:ty, ($($store:ty => $given:expr)?), ($($argument:ident)*)) => {
        #[allow(non_snake_case)]
        impl<F: Fn($($store,)? $($argument),*) -> R, R, $($argument),*>
            Function<($($argument,)*), R, $how> for F
        {
            fn call_with_store(self, ($($argument,)*): ($($argument,)*)) -> R {
                self($($given,)? $($argument),*)
            }
        }
    };
}
functions!(() (A) (A B) (A B C));

/// A list that is a slice.
#[derive(Clone, PartialEq)]
pub struct Thin<T>(Vec<T>);

impl<T> Deref for Thin<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for Thin<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T> IntoIterator for Thin<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<T> FromIterator<T> for Thin<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Thin(items.into_iter().collect())
    }
}

impl<T: Debug> Debug for Thin<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}
