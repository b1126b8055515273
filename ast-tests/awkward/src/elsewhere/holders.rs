use std::collections::btree_map::{self, BTreeMap};
use std::ops::{Deref, DerefMut};

use crate::{Expr, Statement};

base::nodes! {
    pub struct P<T>(Box<T>);
    pub struct Body(Vec<Statement>);
    pub struct Scope(BTreeMap<char, Expr>);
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

impl Scope {
    pub fn of(name: char, value: Expr) -> Scope {
        Scope([(name, value)].into())
    }

    pub fn get(&self, name: &char) -> Option<&Expr> {
        self.0.get(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&char, &Expr)> {
        self.0.iter()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (&char, &mut Expr)> {
        self.0.iter_mut()
    }
}

impl IntoIterator for Scope {
    type Item = (char, Expr);
    type IntoIter = btree_map::IntoIter<char, Expr>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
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
