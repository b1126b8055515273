//! Whether a leaf could hide a sort, going by its arguments and its private fields.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::Sort;
use super::layout::Layout;
use super::obstacles::{Obstacle, obstacle};
use crate::packages::CrateId;
use crate::request::Wishes;
use crate::source::tree::ItemId;
use crate::types::Types;
use crate::types::definitions::Field;
use crate::types::ty::{Arguments, Head, Ty, Unread};

/// A leaf that traversals pass over, though there may be a sort in it.
pub struct Hidden {
    pub leaf: Ty,
    /// The nearest such sort, if it is known which.
    pub sort: Option<ItemId>,
    /// Why the leaf is not entered.
    pub reason: String,
}

pub struct Search<'s> {
    pub types: &'s mut Types,
    wishes: &'s Wishes,
    sorts: BTreeSet<ItemId>,
    /// The crates that can name a sort. Any other's types can hold one only as an argument.
    crates: BTreeSet<CrateId>,
    answers: BTreeMap<Ty, Option<Option<ItemId>>>,
}

impl<'s> Search<'s> {
    pub fn new(types: &'s mut Types, wishes: &'s Wishes, sorts: &[Sort]) -> Search<'s> {
        let sorts: BTreeSet<ItemId> = sorts.iter().map(|sort| sort.item).collect();
        let owners: BTreeSet<CrateId> =
            sorts.iter().map(|&id| types.sources.crate_of(id)).collect();
        let packages = &types.sources.packages;
        let crates =
            (0..packages.crates.len()).filter(|&id| !packages.closure(id).is_disjoint(&owners));
        Search { crates: crates.collect(), types, wishes, sorts, answers: BTreeMap::new() }
    }

    /// `uses` are the arguments that the field's owner is given.
    pub fn in_field(&mut self, field: &Field, layout: &Layout, uses: &[Arguments]) -> Vec<Hidden> {
        let mut found: Vec<Hidden> = Vec::new();
        for leaf in layout.leaves() {
            // What is given for a parameter is looked at where it is given.
            if field.is_visible && leaf.parameter().is_some() {
                continue;
            }
            let obstacle: Obstacle = obstacle(self.types, self.wishes, leaf);
            let reason: String = match (field.is_visible, obstacle) {
                (_, Obstacle::Asked) => continue,
                (true, obstacle) => obstacle.explain(),
                (false, _) => "the field is private, or comes after one that is".to_owned(),
            };
            if let Some(sort) = uses.iter().find_map(|arguments| self.inside(&leaf.with(arguments)))
            {
                found.push(Hidden { leaf: leaf.clone(), sort, reason });
            }
        }
        found
    }

    fn inside(&mut self, leaf: &Ty) -> Option<Option<ItemId>> {
        if !self.answers.contains_key(leaf) {
            let answer: Option<Option<ItemId>> = self.search(leaf);
            self.answers.insert(leaf.clone(), answer);
        }
        self.answers[leaf]
    }

    /// `Some(None)` means that there is something in it whose content is unknown.
    fn search(&mut self, leaf: &Ty) -> Option<Option<ItemId>> {
        let mut answer: Option<Option<ItemId>> = None;
        let mut seen: BTreeSet<ItemId> = BTreeSet::new();
        // Each type, and whether the leaf's own text has it.
        let mut pending: VecDeque<(Ty, bool)> = VecDeque::from([(leaf.clone(), true)]);
        while let Some((ty, is_written)) = pending.pop_front() {
            match ty.head {
                Head::Item(item) if self.sorts.contains(&item) => return Some(Some(item)),
                // It would be a sort, if anything led to it.
                Head::Item(item) if is_written && self.is_enterable(&ty) => {
                    return Some(Some(item));
                }
                Head::Item(item) => {
                    let is_near: bool = self.crates.contains(&self.types.sources.crate_of(item));
                    if is_near && seen.insert(item) {
                        let definition = self.types.definition(item);
                        let fields = definition.iter().flat_map(|definition| definition.fields());
                        pending.extend(fields.map(|field| (field.ty.clone(), false)));
                    }
                }
                Head::Unread(Unread::Inert, _) => {}
                Head::Unread(..) => answer = Some(None),
                Head::Associated(_) if is_written && ty.parts[0].item().is_some() => {
                    answer = Some(None);
                    continue;
                }
                Head::Associated(_) => continue,
                _ if ty.standard_name() == Some("PhantomData") => continue,
                _ => {}
            }
            pending.extend(ty.parts.into_iter().map(|part| (part, is_written)));
        }
        answer
    }

    fn is_enterable(&mut self, ty: &Ty) -> bool {
        let is_meta = self.wishes.meta.iter().any(|own| own.matches(&self.types.sources, ty));
        !is_meta && obstacle(self.types, self.wishes, ty) == Obstacle::None
    }
}
