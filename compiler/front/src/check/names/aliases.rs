//! Finds `pattern` aliases by name, and pairs their parameters with arguments.

use std::rc::Rc;

use proc_macro2::{Ident, Span};

use crate::check::context::Context;
use crate::check::scope::Site;
use crate::check::wording::{needs_parentheses, wrong_argument_count};
use crate::diagnostics::Checked;
use crate::ir::BlockId;
use crate::syntax::names::is_public;
use crate::syntax::{self, Fields};

#[derive(Clone, Copy)]
pub struct Alias<'s> {
    /// The block that defines it.
    pub block: BlockId,
    pub syntax: &'s syntax::Alias,
}

/// One use of an alias, whose arguments are patterns or right-hand sides.
pub struct Expansion<'s, T> {
    /// The site of the alias's body.
    pub site: Site,
    pub parameters: &'s [Ident],
    pub arguments: Vec<T>,
}

impl<'s> Alias<'s> {
    /// The site of the alias's body, when it is used at `outer`.
    pub fn site(&self, outer: &Site) -> Site {
        let mut expanding = outer.expanding.clone();
        expanding.push((self.block, self.syntax.name.to_string()));
        Site { block: self.block, expanding }
    }

    /// Checks the arguments of a use at `site`.
    pub fn expand<T>(
        &self,
        cx: &mut Context<'_>,
        span: Span,
        site: &Site,
        written: Option<Fields<T>>,
    ) -> Checked<Rc<Expansion<'s, T>>> {
        let syntax::Alias { name, parameters, .. } = self.syntax;
        let arguments: Vec<T> = match written {
            None => Vec::new(),
            Some(Fields::Positional(items)) => items,
            Some(Fields::Named { .. }) => return cx.fail(span, needs_parentheses(name)),
        };
        if arguments.len() != parameters.len() {
            return cx.fail(span, wrong_argument_count(name, parameters.len(), arguments.len()));
        }
        Ok(Rc::new(Expansion { site: self.site(site), parameters, arguments }))
    }
}

impl<T> Expansion<'_, T> {
    pub fn argument(&self, name: &Ident) -> Option<&T> {
        for (index, parameter) in self.parameters.iter().enumerate() {
            if parameter == name {
                return Some(&self.arguments[index]);
            }
        }
        None
    }
}

/// The block's own alias of this name, or else an import's.
pub fn alias_at<'s>(cx: &Context<'s>, path: &syn::Path, site: &Site) -> Option<Alias<'s>> {
    let name = path.get_ident()?.to_string();
    let defined_in = |block: BlockId| {
        let syntax = *cx.scopes[block].aliases.get(&name)?;
        let is_visible = block == site.block || is_public(&syntax.visibility);
        let is_expanding = site.expanding.contains(&(block, name.clone()));
        (is_visible && !is_expanding).then_some(Alias { block, syntax })
    };
    if let Some(own) = defined_in(site.block) {
        return Some(own);
    }
    for (_, block) in &cx.scopes[site.block].rulesets {
        if let Some(imported) = defined_in(*block) {
            return Some(imported);
        }
    }
    None
}
