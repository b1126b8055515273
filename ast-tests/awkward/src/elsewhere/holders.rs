use std::ops::{Deref, DerefMut};

use crate::{Expr, Statement};

base::nodes! {
    pub struct P<T>(Box<T>);
    pub struct Body(Vec<Statement>);
    /// Nothing gets at what is inside.
    pub struct Sealed(Box<Expr>);
}

impl<T> P<T> {
    pub fn new(node: T) -> Self {
        P(Box::new(node))
    }
}

impl<T> Deref for P<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for P<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl Body {
    pub fn new(statements: Vec<Statement>) -> Body {
        Body(statements)
    }
}

impl Deref for Body {
    type Target = [Statement];

    fn deref(&self) -> &[Statement] {
        &self.0
    }
}

impl DerefMut for Body {
    fn deref_mut(&mut self) -> &mut [Statement] {
        &mut self.0
    }
}
