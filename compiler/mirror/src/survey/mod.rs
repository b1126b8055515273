//! Walks from the roots, and decides what each type that they reach is to strew.

pub mod containers;
mod equality;
mod hiding;
pub mod layout;
mod meta;
pub mod obstacles;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;

use strew_base::wording::did_you_mean;

use self::containers::Declaration;
pub use self::hiding::Hidden;
use self::hiding::Search;
use self::layout::{Layout, Position, Surveyor};
use self::obstacles::obstacle;
use crate::request::{Selector, Wishes};
use crate::source::tree::ItemId;
use crate::types::Types;
use crate::types::definitions::{Definition, Field};
use crate::types::ty::{Arguments, Ty};

/// Parts of a generic sort's arguments. Some types have ever larger uses of themselves.
const LARGEST_USE: usize = 32;
/// Uses of one generic sort that are told apart.
const MOST_USES: usize = 1000;

pub struct Survey {
    /// In the order in which they were reached.
    pub sorts: Vec<Sort>,
    pub declarations: BTreeSet<Declaration>,
    /// The roots whose arguments hold sorts.
    pub generic_roots: Vec<Ty>,
}

pub struct Sort {
    pub item: ItemId,
    pub definition: Rc<Definition>,
    /// One for each field of each variant.
    pub fields: Vec<Vec<Verdict>>,
    /// The arguments of each use.
    pub uses: Vec<Arguments>,
    /// Whether strew is to compare it by its own `PartialEq`.
    pub has_own_equality: bool,
}

/// What is decided about a field.
pub struct Verdict {
    pub layout: Layout,
    pub is_meta: bool,
    pub hidden: Vec<Hidden>,
}

pub fn survey(types: &mut Types, wishes: &Wishes) -> Result<Survey, String> {
    let mut surveyor = Surveyor { types, wishes, declarations: BTreeSet::new() };
    let mut roots: Vec<Ty> = Vec::new();
    let mut generic_roots: Vec<Ty> = Vec::new();
    for (text, root) in &wishes.roots {
        let layout: Layout = surveyor.layout(root, Position::Field);
        if layout.sorts().is_empty() {
            let why: String = obstacle(surveyor.types, wishes, root).explain();
            return Err(format!("`{text}` cannot be mirrored: {why}"));
        }
        if matches!(layout, Layout::Sort(..)) && layout.sorts().len() > 1 {
            generic_roots.push(root.clone());
        }
        roots.extend(layout.sorts().into_iter().cloned());
    }
    let mut sorts: Vec<Sort> = reach(&mut surveyor, roots);
    let declarations: BTreeSet<Declaration> = surveyor.declarations;

    let mut search = Search::new(types, wishes, &sorts);
    for sort in &mut sorts {
        for (field, verdict) in sort.definition.fields().zip(sort.fields.iter_mut().flatten()) {
            let is_meta = |arguments| meta::is_meta(search.types, wishes, field, arguments);
            verdict.is_meta = verdict.is_meta || sort.uses.iter().all(is_meta);
            if !verdict.is_meta {
                verdict.hidden = search.in_field(field, &verdict.layout, &sort.uses);
            }
        }
    }
    equality::choose(types, &mut sorts);
    refuse_idle_options(types, wishes, &sorts)?;
    for selector in &wishes.lists {
        if !declarations.iter().any(|own| selector.matches(&types.sources, &own.subject)) {
            return Err(format!(
                "`--list {}` does nothing: no field has a generic container of sorts by that name, \
                 with `iter`, `iter_mut`, `IntoIterator` and `FromIterator`",
                selector.text
            ));
        }
    }
    Ok(Survey { sorts, declarations, generic_roots })
}

/// Goes through every use of every sort, breadth first.
fn reach(surveyor: &mut Surveyor<'_>, roots: Vec<Ty>) -> Vec<Sort> {
    let mut sorts: Vec<Sort> = Vec::new();
    let mut places: BTreeMap<ItemId, usize> = BTreeMap::new();
    let mut seen: BTreeSet<Ty> = BTreeSet::new();
    let mut pending: VecDeque<Ty> = roots.into();
    while let Some(ty) = pending.pop_front() {
        let Some(item) = ty.item() else { continue };
        let Some(definition) = surveyor.types.definition(item) else { continue };
        let place: usize = *places.entry(item).or_insert(sorts.len());
        if place == sorts.len() {
            sorts.push(new_sort(surveyor, item, &definition));
        }
        let sort: &mut Sort = &mut sorts[place];
        let is_too_much: bool = ty.all_parts().len() > LARGEST_USE || sort.uses.len() >= MOST_USES;
        if !seen.insert(ty.clone()) || is_too_much && !sort.uses.is_empty() {
            continue;
        }
        let arguments: Arguments = definition.arguments(&ty);
        for verdict in sort.fields.iter().flatten() {
            pending.extend(verdict.layout.sorts().iter().map(|inner| inner.with(&arguments)));
        }
        sort.uses.push(arguments);
    }
    sorts
}

fn new_sort(surveyor: &mut Surveyor<'_>, item: ItemId, definition: &Rc<Definition>) -> Sort {
    let mut judge = |field: &Field| {
        let is_meta = meta::is_meta(surveyor.types, surveyor.wishes, field, &Arguments::new());
        let layout: Layout = match field.is_visible && !is_meta {
            true => surveyor.layout(&field.ty, Position::Field),
            false => Layout::Leaf(field.ty.clone()),
        };
        Verdict { layout, is_meta, hidden: Vec::new() }
    };
    let mut fields: Vec<Vec<Verdict>> = Vec::new();
    for variant in &definition.variants {
        fields.push(variant.fields.iter().map(&mut judge).collect());
    }
    let definition = Rc::clone(definition);
    Sort { item, definition, fields, uses: Vec::new(), has_own_equality: false }
}

/// An option that applies to no field is a slip, which must not pass in silence.
fn refuse_idle_options(types: &Types, wishes: &Wishes, sorts: &[Sort]) -> Result<(), String> {
    let mut met: BTreeSet<Ty> = BTreeSet::new();
    let mut names: BTreeSet<String> = BTreeSet::new();
    let mut meta_fields: Vec<(&Field, &Arguments)> = Vec::new();
    for sort in sorts {
        for (field, verdict) in sort.definition.fields().zip(sort.fields.iter().flatten()) {
            for arguments in &sort.uses {
                met.extend(field.ty.with(arguments).all_parts().into_iter().cloned());
            }
            if verdict.is_meta {
                meta_fields.push((field, &sort.uses[0]));
            }
        }
    }
    names.extend(met.iter().filter_map(Ty::item).map(|item| types.name(item)));
    let refuse = |option: &str, selector: &Selector, what: &str| {
        let hint = selector.bare_name.as_ref().map(|name| did_you_mean(name, &names));
        let text: &str = &selector.text;
        Err(format!("`--{option} {text}` does nothing: {what}{}", hint.unwrap_or_default()))
    };
    for selector in &wishes.meta {
        let marks = |&(field, arguments)| meta::marks(types, selector, field, arguments);
        if !meta_fields.iter().any(marks) {
            return refuse("meta", selector, "no field has that type, or an `Option` of it");
        }
    }
    for selector in &wishes.leaves {
        if !met.iter().any(|ty| selector.matches(&types.sources, ty)) {
            return refuse("leaf", selector, "no field holds that type");
        }
    }
    Ok(())
}
