//! What a capitalised name stands for, and how written fields line up with a constructor's.

use proc_macro2::Span;
use syn::spanned::Spanned;

use super::aliases::AliasRef;
use super::{Checker, last_ident};
use crate::diagnostics::{Checked, counted, did_you_mean};
use crate::ir::{BlockId, ConstructorId, Shape, SortId, Style};
use crate::syntax::Fields;

/// What stands at a position of a given sort.
pub enum Head<'s> {
    Constructor(ConstructorId),
    Alias(AliasRef<'s>),
    /// The name belongs to the sort inside this `{ kind, span }` struct, at this field.
    Wrapped(ConstructorId, usize),
}

/// Where a name is written: its block, and the aliases being expanded, which it cannot mean.
#[derive(Clone)]
pub struct Site {
    pub block: BlockId,
    pub expanding: Vec<(BlockId, String)>,
}

impl<'s> Checker<'_, 's> {
    pub(super) fn own_site(&self) -> Site {
        Site { block: self.block, expanding: Vec::new() }
    }

    /// The constructors that `path` may name. Reports nothing.
    pub(super) fn constructors_at(&self, path: &syn::Path, block: BlockId) -> Vec<ConstructorId> {
        let name = last_ident(path).to_string();
        let mut found = self.scopes[block].constructors.get(&name).cloned().unwrap_or_default();
        if let Some(qualifier) = path.segments.iter().rev().nth(1) {
            let sorts = self.sorts_named(block, &qualifier.ident);
            found.retain(|&id| {
                sorts.contains(&self.program.generic_of(self.program.constructors[id].sort))
            });
        }
        found
    }

    /// Where no sort is expected, the brackets tell a variant from the struct it wraps, as in
    /// `Call(Call { .. })`.
    pub(super) fn likely_constructors(
        &self,
        path: &syn::Path,
        has_named_fields: bool,
        block: BlockId,
    ) -> Vec<ConstructorId> {
        let mut found = self.constructors_at(path, block);
        let is_struct =
            |id: &ConstructorId| self.program.sorts[self.program.constructors[*id].sort].is_struct;
        if found.iter().any(|id| !is_struct(id)) && found.iter().any(is_struct) {
            let variant_fits = |id: &ConstructorId| {
                !is_struct(id)
                    && (self.program.constructors[*id].style == Style::Named) == has_named_fields
            };
            let means_struct = !found.iter().any(variant_fits);
            found.retain(|id| is_struct(id) == means_struct);
        }
        found
    }

    pub(super) fn head(
        &mut self,
        path: &syn::Path,
        sort: SortId,
        site: &Site,
    ) -> Checked<Head<'s>> {
        let candidates = self.constructors_at(path, site.block);
        let of_sort = |sort: SortId| {
            candidates.iter().copied().find(|&id| self.program.constructors[id].sort == sort)
        };
        let own = of_sort(sort);
        if let Some(alias) = self.alias_at(path, site)
            && (own.is_none()
                || self.pattern_sorts(&alias.syntax.body, &alias.site(site)) == [sort])
        {
            return Ok(Head::Alias(alias));
        }
        if let Some(own) = own {
            return Ok(Head::Constructor(own));
        }
        if let Some((wrapper, field, inner)) = self.program.wrapped_sort(sort)
            && of_sort(inner).is_some()
        {
            return Ok(Head::Wrapped(wrapper, field));
        }
        match candidates.first() {
            Some(&other) => self.mismatch(path, other, &Shape::Sort(sort)),
            None => self.unknown_constructor(path, site),
        }
    }

    pub(super) fn mismatch<T>(
        &mut self,
        path: &syn::Path,
        found: ConstructorId,
        expected: &Shape,
    ) -> Checked<T> {
        let (name, expected) = (last_ident(path), self.describe(expected));
        let found = self.sort_name(self.program.constructors[found].sort);
        self.fail(
            name.span(),
            format!("expected `{expected}`, but `{name}` is a constructor of `{found}`"),
        )
    }

    pub(super) fn unknown_constructor<T>(&mut self, path: &syn::Path, site: &Site) -> Checked<T> {
        let name = last_ident(path);
        if site.expanding.iter().any(|(_, alias)| name == alias) {
            return self
                .fail(name.span(), format!("the pattern `{name}` is defined in terms of itself"));
        }
        if let Some(qualifier) = path.segments.iter().rev().nth(1) {
            let sort = self.sort_called(site.block, &qualifier.ident)?;
            let known = self
                .program
                .constructors_of(sort)
                .map(|(_, constructor)| constructor.name.to_string());
            let hint = did_you_mean(&name.to_string(), known);
            return self
                .unknown(name, format!("`{}` has no constructor `{name}`{hint}", qualifier.ident));
        }
        let scope = &self.scopes[site.block];
        let hint =
            did_you_mean(&name.to_string(), scope.constructors.keys().chain(scope.aliases.keys()));
        self.unknown(name, format!("unknown constructor `{name}`{hint}"))
    }

    /// One entry for each of the constructor's fields; none for meta and for what `..` leaves out.
    pub(super) fn line_up<T>(
        &mut self,
        id: ConstructorId,
        span: Span,
        written: Option<Fields<T>>,
        is_rest: impl Fn(&T) -> bool,
    ) -> Checked<Vec<Option<T>>> {
        let constructor = &self.program.constructors[id];
        let name = constructor.name.clone();
        let visible: Vec<usize> = constructor.visible_fields().map(|(index, _)| index).collect();
        let mut slots: Vec<Option<T>> = constructor.fields.iter().map(|_| None).collect();
        match (written, constructor.style) {
            (None, _) if visible.is_empty() => {}
            (Some(Fields::Named { fields, rest }), style)
                if style == Style::Named || fields.is_empty() =>
            {
                let names: Vec<String> = constructor
                    .fields
                    .iter()
                    .map(|field| field.name.as_ref().map_or_else(String::new, ToString::to_string))
                    .collect();
                super::all(fields.into_iter().map(|(field, item)| {
                    let message = match names.iter().position(|known| field == known) {
                        Some(index) if !visible.contains(&index) => format!(
                            "`{field}` is meta, which patterns and right-hand sides leave out"
                        ),
                        Some(index) if slots[index].replace(item).is_none() => return Ok(()),
                        Some(_) => format!("the field `{field}` is given twice"),
                        None => format!(
                            "`{name}` has no field `{field}`{}",
                            did_you_mean(&field.to_string(), &names)
                        ),
                    };
                    self.fail(field.span(), message)
                }))?;
                if let Some(&missing) =
                    visible.iter().find(|&&index| slots[index].is_none() && !rest)
                {
                    return self
                        .fail(span, format!("`{name}` is missing its field `{}`", names[missing]));
                }
            }
            (_, Style::Named) => {
                return self
                    .fail(span, format!("`{name}` has named fields: write `{name} {{ .. }}`"));
            }
            (Some(Fields::Named { .. }), _) => {
                return self.fail(span, format!("`{name}` has no named fields"));
            }
            (None, _) => return self.wrong_arity(span, &format!("`{name}`"), visible.len(), 0),
            (Some(Fields::Positional(items)), _) => {
                let items =
                    self.spread(span, &format!("`{name}`"), visible.len(), items, is_rest)?;
                visible.into_iter().zip(items).for_each(|(index, item)| slots[index] = item);
            }
        }
        Ok(slots)
    }

    /// Stretches items that may hold one `..` over `count` places.
    pub(super) fn spread<T>(
        &mut self,
        span: Span,
        what: &str,
        count: usize,
        items: Vec<T>,
        is_rest: impl Fn(&T) -> bool,
    ) -> Checked<Vec<Option<T>>> {
        let rests = items.iter().filter(|item| is_rest(item)).count();
        let given = items.len() - rests;
        if rests > 1 {
            return self.fail(span, "`..` can stand only once here");
        }
        if given > count || rests == 0 && given < count {
            return self.wrong_arity(span, what, count, given);
        }
        let stretch = |item: T| -> Vec<Option<T>> {
            if is_rest(&item) { (given..count).map(|_| None).collect() } else { vec![Some(item)] }
        };
        Ok(items.into_iter().flat_map(stretch).collect())
    }

    fn wrong_arity<T>(
        &mut self,
        span: Span,
        what: &str,
        expected: usize,
        given: usize,
    ) -> Checked<T> {
        self.fail(
            span,
            format!("{what} has {}, but {} given", counted(expected, "field"), was_given(given)),
        )
    }
}

pub fn was_given(count: usize) -> String {
    format!("{count} {}", if count == 1 { "is" } else { "are" })
}

/// The span of a path's last name, which stays one token however the path is written.
pub fn name_span(path: &syn::Path) -> Span {
    path.segments.last().map_or_else(|| path.span(), |segment| segment.ident.span())
}
