//! A pattern as written, in the use of an alias that it may be part of.

use std::rc::Rc;

use proc_macro2::Ident;

use crate::check::context::Context;
use crate::check::names::aliases::Expansion;
use crate::check::scope::Site;
use crate::syntax::{Pattern, PatternKind};

#[derive(Clone)]
pub struct WrittenPattern<'s> {
    pub syntax: &'s Pattern,
    pub expansion: Option<Rc<Expansion<'s, WrittenPattern<'s>>>>,
}

impl<'s> WrittenPattern<'s> {
    pub fn part(&self, syntax: &'s Pattern) -> WrittenPattern<'s> {
        WrittenPattern { syntax, expansion: self.expansion.clone() }
    }

    /// What `name` stands for, if it is a parameter of the alias.
    pub fn argument(&self, name: &Ident) -> Option<&WrittenPattern<'s>> {
        self.expansion.as_ref()?.argument(name)
    }

    pub fn site(&self, cx: &Context<'_>) -> Site {
        match &self.expansion {
            Some(expansion) => expansion.site.clone(),
            None => cx.site(),
        }
    }

    pub fn is_rest(&self) -> bool {
        self.syntax.is_rest()
    }

    /// Adds the variables that it names; those under a `!` only if `with_negated`.
    pub fn add_variables(&self, with_negated: bool, names: &mut Vec<&'s Ident>) {
        if let Some(name) = self.syntax.variable() {
            match self.argument(name) {
                Some(argument) => argument.add_variables(with_negated, names),
                None => names.push(name),
            }
        }
        if with_negated || !matches!(self.syntax.kind, PatternKind::Not(_)) {
            for child in self.syntax.children() {
                self.part(child).add_variables(with_negated, names);
            }
        }
    }
}
