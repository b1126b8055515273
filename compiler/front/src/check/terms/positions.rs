//! What may stand at a position of a given shape. The same holds in patterns and right-hand sides.

use std::rc::Rc;

use proc_macro2::{Ident, Span};

use crate::check::context::Context;
use crate::check::names::aliases::{Expansion, alias_at};
use crate::check::names::constructors::{
    constructors_at, misplaced_constructor, of_sort, unknown_constructor,
};
use crate::check::names::fields::line_up;
use crate::check::names::shown::alias_sorts;
use crate::check::scope::Site;
use crate::check::wording::wrong_count;
use crate::diagnostics::Checked;
use crate::ir::{BlockId, ConstructorId, Item, Leaf, ListKind, Shape, SortId};
use crate::syntax::names::name_span;
use crate::syntax::{self, Fields};

/// A name and its fields, as they are written at a position of a sort.
pub struct WrittenNode<'w, T> {
    pub whole: &'w T,
    pub path: &'w syn::Path,
    pub fields: Option<Fields<T>>,
    pub site: Site,
}

/// What such a node stands for.
pub enum Meaning<'s, T> {
    /// One entry for each field; none for meta and for what `..` leaves out.
    Constructor(ConstructorId, Vec<Option<T>>),
    /// The body of an alias, with its arguments.
    Alias(&'s syntax::Pattern, Rc<Expansion<'s, T>>),
}

pub fn meaning<'s, T: Clone>(
    cx: &mut Context<'s>,
    node: WrittenNode<'_, T>,
    sort: SortId,
    is_rest: fn(&T) -> bool,
) -> Checked<Meaning<'s, T>> {
    let WrittenNode { whole, path, fields, site } = node;
    let span = name_span(path);
    let candidates = constructors_at(cx, path, site.block);
    let own = of_sort(cx, &candidates, sort);
    if let Some(alias) = alias_at(cx, path, &site) {
        let shown = alias_sorts(cx, alias, &site);
        if own.is_none() || shown == [sort] {
            let expansion = alias.expand(cx, span, &site, fields)?;
            expect_alias_sort(cx, &alias.syntax.name, span, &shown, sort)?;
            return Ok(Meaning::Alias(&alias.syntax.body, expansion));
        }
    }
    if let Some(id) = own {
        return Ok(Meaning::Constructor(id, line_up(cx, id, span, fields, is_rest)?));
    }
    // A constructor of the `kind` in a `{ kind, span }` struct stands for the whole struct too.
    if let Some((wrapper, field, inner)) = cx.program.wrapped_sort(sort)
        && of_sort(cx, &candidates, inner).is_some()
    {
        let mut slots = vec![None; cx.program.constructors[wrapper].fields.len()];
        slots[field] = Some(whole.clone());
        return Ok(Meaning::Constructor(wrapper, slots));
    }
    Err(match candidates.first() {
        Some(&other) => misplaced_constructor(cx, path, other, &Shape::Sort(sort)),
        None => unknown_constructor(cx, path, &site),
    })
}

/// Blames a use of an alias of the wrong sort, which would otherwise show in its definition.
fn expect_alias_sort(
    cx: &mut Context<'_>,
    name: &Ident,
    span: Span,
    shown: &[SortId],
    sort: SortId,
) -> Checked<()> {
    let [found] = *shown else { return Ok(()) };
    if found == sort || Some(found) == cx.program.inside_wrapper(sort) {
        return Ok(());
    }
    let expected = cx.sort_name(sort);
    let found = cx.sort_name(found);
    cx.fail(span, format!("expected `{expected}`, but `{name}` is a pattern of `{found}`"))
}

/// Checks that a variable of the shape `found` can stand at the position.
pub fn expect_fit(
    cx: &mut Context<'_>,
    name: &Ident,
    found: &Shape,
    expected: &Shape,
) -> Checked<()> {
    if found.fits(expected) {
        return Ok(());
    }
    let found = cx.describe(found);
    let expected = cx.describe(expected);
    cx.fail(name.span(), format!("expected `{expected}`, but `{name}` has type `{found}`"))
}

/// Checks the number of items, if the list is an array.
pub fn expect_length<T>(
    cx: &mut Context<'_>,
    kind: ListKind,
    items: &[Item<T>],
    span: &dyn Fn() -> Span,
) -> Checked<()> {
    let Some(length) = kind.length() else { return Ok(()) };
    let fixed = items.len() - Item::count_many(items);
    if fixed > length || fixed == items.len() && fixed < length {
        return cx.fail(span(), format!("this array has {}", wrong_count(length, "item", fixed)));
    }
    Ok(())
}

/// Only an opaque leaf can have a Rust constant with the name of a constructor.
pub fn refuse_constructor_at_leaf(
    cx: &mut Context<'_>,
    path: &syn::Path,
    leaf: &Leaf,
    block: BlockId,
) -> Checked<()> {
    match constructors_at(cx, path, block).first() {
        Some(&found) if !leaf.is_opaque() => {
            Err(misplaced_constructor(cx, path, found, &Shape::Leaf(leaf.clone())))
        }
        _ => Ok(()),
    }
}
