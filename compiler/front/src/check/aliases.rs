//! `pattern` aliases: their definitions, and the frames in which they are expanded.

use std::collections::BTreeMap;
use std::rc::Rc;

use proc_macro2::{Ident, Span};

use super::constructors::{Site, was_given};
use super::{Checker, is_capitalised};
use crate::diagnostics::{Checked, counted};
use crate::ir::{BlockId, SortId};
use crate::limits;
use crate::syntax::{self, Fields, Pattern, PatternKind};

#[derive(Clone, Copy)]
pub struct AliasRef<'s> {
    pub block: BlockId,
    pub syntax: &'s syntax::Alias,
}

/// One expansion of an alias, whose arguments are patterns or right-hand sides.
pub struct Frame<T> {
    pub site: Site,
    pub arguments: BTreeMap<String, T>,
}

impl AliasRef<'_> {
    /// The site of the alias's body, when it is used at `outer`.
    pub fn site(&self, outer: &Site) -> Site {
        let mut expanding = outer.expanding.clone();
        expanding.push((self.block, self.syntax.name.to_string()));
        Site { block: self.block, expanding }
    }
}

impl<T> Frame<T> {
    pub fn argument(&self, name: &Ident) -> Option<&T> {
        self.arguments.get(&name.to_string())
    }
}

impl<'s> Checker<'_, 's> {
    pub(super) fn declare_aliases(&mut self, block: &'s syntax::Block) {
        for alias in &block.aliases {
            let name = alias.name.to_string();
            if self.alias_is_well_formed(alias).is_err() {
                self.scopes[self.block].broken.insert(name);
            } else if self.scopes[self.block].aliases.insert(name, alias).is_some() {
                self.errors.error(
                    alias.name.span(),
                    format!("the pattern `{}` is defined twice", alias.name),
                );
            }
        }
        for alias in self.scope().aliases.values().copied().collect::<Vec<&'s syntax::Alias>>() {
            if self.check_alias_body(AliasRef { block: self.block, syntax: alias }).is_err() {
                self.scopes[self.block].aliases.remove(&alias.name.to_string());
                self.scopes[self.block].broken.insert(alias.name.to_string());
            }
        }
    }

    fn alias_is_well_formed(&mut self, alias: &syntax::Alias) -> Checked<()> {
        if !is_capitalised(&alias.name) {
            return self.fail(
                alias.name.span(),
                "a pattern's name starts with a capital, like a constructor's",
            );
        }
        let mut names: Vec<&Ident> = Vec::new();
        self.alias_variables(&alias.body, &mut names)?;
        if let Some(stray) = names.iter().find(|name| !alias.parameters.contains(name)) {
            return self.fail(
                stray.span(),
                format!(
                    "`{stray}` is not a parameter of `{}`; write `_` to match anything",
                    alias.name
                ),
            );
        }
        for (index, parameter) in alias.parameters.iter().enumerate() {
            if names.iter().filter(|name| **name == parameter).count() != 1
                || alias.parameters[..index].contains(parameter)
            {
                return self.fail(
                    parameter.span(),
                    format!("`{parameter}` must stand exactly once in the pattern"),
                );
            }
        }
        Ok(())
    }

    fn alias_variables<'p>(
        &mut self,
        pattern: &'p Pattern,
        names: &mut Vec<&'p Ident>,
    ) -> Checked<()> {
        names.extend(variable_of(pattern));
        let PatternKind::Or(alternatives) = &pattern.kind else {
            return pattern
                .children()
                .into_iter()
                .try_for_each(|child| self.alias_variables(child, names));
        };
        let mut first: Option<Vec<&Ident>> = None;
        for alternative in alternatives {
            let mut own: Vec<&Ident> = Vec::new();
            self.alias_variables(alternative, &mut own)?;
            own.sort();
            if *first.get_or_insert_with(|| own.clone()) != own {
                return self.fail(
                    alternative.span,
                    "each alternative of an alias needs the same parameters",
                );
            }
        }
        names.extend(first.unwrap_or_default());
        Ok(())
    }

    pub(super) fn alias_at(&self, path: &syn::Path, site: &Site) -> Option<AliasRef<'s>> {
        let name = path.get_ident()?.to_string();
        let scope = &self.scopes[site.block];
        let own = scope.aliases.get(&name).map(|&syntax| AliasRef { block: site.block, syntax });
        let imported = scope.rulesets.iter().filter_map(|&(_, block)| {
            let syntax = *self.scopes[block].aliases.get(&name)?;
            (!matches!(syntax.visibility, syn::Visibility::Inherited))
                .then_some(AliasRef { block, syntax })
        });
        own.into_iter()
            .chain(imported)
            .find(|alias| !site.expanding.contains(&(alias.block, name.clone())))
    }

    pub(super) fn frame<T>(
        &mut self,
        alias: AliasRef<'_>,
        span: Span,
        site: &Site,
        written: Option<Fields<T>>,
    ) -> Checked<Rc<Frame<T>>> {
        let (name, parameters) = (&alias.syntax.name, &alias.syntax.parameters);
        let arguments: Vec<T> = match written {
            None => Vec::new(),
            Some(Fields::Positional(items)) => items,
            Some(Fields::Named { .. }) => {
                return self.fail(span, format!("`{name}` takes its arguments in parentheses"));
            }
        };
        if arguments.len() != parameters.len() {
            let expected = counted(parameters.len(), "argument");
            return self.fail(
                span,
                format!("`{name}` takes {expected}, but {} given", was_given(arguments.len())),
            );
        }
        let arguments = parameters.iter().map(Ident::to_string).zip(arguments).collect();
        Ok(Rc::new(Frame { site: alias.site(site), arguments }))
    }

    /// Counts one more part of the arm, at `depth`. Only aliases can take an arm past the limits.
    pub(super) fn count_part(&mut self, span: Span, depth: usize) -> Checked<()> {
        self.item.arm_size += 1;
        match self.item.arm_size.cmp(&limits::ARM_SIZE) {
            std::cmp::Ordering::Less if depth <= 2 * limits::NESTING => Ok(()),
            std::cmp::Ordering::Less => self.fail(span, limits::too_deep()),
            std::cmp::Ordering::Equal => self.fail(
                span,
                format!(
                    "this arm has more than {} parts, which is strew's limit",
                    limits::ARM_SIZE
                ),
            ),
            std::cmp::Ordering::Greater => Err(crate::diagnostics::Reported::elsewhere()),
        }
    }

    /// The sorts that the head of `pattern` allows; none if it shows no sort. Reports nothing.
    pub(super) fn pattern_sorts(&self, pattern: &Pattern, site: &Site) -> Vec<SortId> {
        match &pattern.kind {
            PatternKind::Path(path) => self.path_sorts(path, false, site),
            PatternKind::Node(path, fields) => self.path_sorts(path, fields.is_named(), site),
            PatternKind::Bind(_, inner) | PatternKind::Not(inner) => {
                self.pattern_sorts(inner, site)
            }
            // An alias's alternatives are not all searched, since that could take exponential time.
            PatternKind::Or(alternatives) if !site.expanding.is_empty() => {
                self.pattern_sorts(&alternatives[0], site)
            }
            PatternKind::Or(alternatives) => {
                let each =
                    alternatives.iter().map(|alternative| self.pattern_sorts(alternative, site));
                let narrow = |mut common: Vec<SortId>, next: Vec<SortId>| {
                    if common.iter().any(|sort| next.contains(sort)) {
                        common.retain(|sort| next.contains(sort));
                    }
                    common
                };
                each.filter(|sorts| !sorts.is_empty()).reduce(narrow).unwrap_or_default()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn path_sorts(
        &self,
        path: &syn::Path,
        has_named_fields: bool,
        site: &Site,
    ) -> Vec<SortId> {
        match self.alias_at(path, site) {
            Some(_) if site.expanding.len() > limits::NESTING => Vec::new(),
            Some(alias) => self.pattern_sorts(&alias.syntax.body, &alias.site(site)),
            None => self
                .likely_constructors(path, has_named_fields, site.block)
                .iter()
                .map(|&id| self.program.constructors[id].sort)
                .collect(),
        }
    }
}

/// The variable that stands at the top of `pattern`, going by its spelling.
pub fn variable_of(pattern: &Pattern) -> Option<&Ident> {
    match &pattern.kind {
        PatternKind::Bind(name, _) => Some(name),
        PatternKind::Path(path) => path.get_ident().filter(|name| !is_capitalised(name)),
        _ => None,
    }
}
