//! Tells from a type's `impl`s whether it is a list, a map or a pointer.

use std::rc::Rc;

use super::obstacles::can_write;
use crate::source::tree::ItemId;
use crate::types::Types;
use crate::types::definitions::Generics;
use crate::types::impls::Implementation;
use crate::types::ty::{Arguments, Head, Ty};

/// A `list` or `pointer` item of the mirror.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Declaration {
    pub subject: Ty,
    pub content: Ty,
    pub generics: Generics,
    pub kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    List,
    Pointer { has_new: bool, is_unique: bool },
}

/// What `iter` and `iter_mut` go through.
pub struct Items {
    pub item: Ty,
    /// The type of a map's keys.
    pub key: Option<Ty>,
}

/// The `impl`s that apply to one use of a type.
pub struct Impls<'t> {
    ty: &'t Ty,
    item: ItemId,
    all: Rc<Vec<Implementation>>,
}

impl<'t> Impls<'t> {
    pub fn of(types: &mut Types, item: ItemId, ty: &'t Ty) -> Impls<'t> {
        Impls { ty, item, all: types.impls(item) }
    }

    /// Each `impl` of the trait for `subject`, with what its parameters are there.
    fn of_trait(&self, name: &str, subject: &Ty) -> Vec<(&Implementation, Arguments)> {
        let mut found: Vec<(&Implementation, Arguments)> = Vec::new();
        for own in self.all.iter().filter(|own| own.is_of(name)) {
            let mut arguments = Arguments::new();
            if own.subject.covers(subject, &mut arguments) {
                found.push((own, arguments));
            }
        }
        found
    }

    fn associated(&self, name: &str, subject: &Ty, member: &str) -> Option<Ty> {
        let (own, arguments) = self.of_trait(name, subject).pop()?;
        Some(own.associated.get(member)?.with(&arguments))
    }

    fn has_method(&self, name: &str) -> bool {
        self.all.iter().any(|own| own.public_methods.contains(name))
    }

    pub fn items(&self) -> Option<Items> {
        if !self.has_method("iter") && !self.has_method("iter_mut") {
            self.of_trait("DerefMut", self.ty).pop()?;
            let target: Ty = self.associated("Deref", self.ty, "Target")?;
            let is_list: bool = target.head == Head::Slice || target.standard_name() == Some("Vec");
            let item: Ty = target.parts.first().filter(|_| is_list)?.clone();
            return Some(Items { item, key: None });
        }
        if !self.has_method("iter") || !self.has_method("iter_mut") {
            return None;
        }
        let parts: Vec<Ty> = vec![Ty::atom(Head::Lifetime("'_".to_owned())), self.ty.clone()];
        let borrowed = Ty::new(Head::Reference { is_mutable: false }, parts);
        let target =
            |ty: &Ty| matches!(ty.head, Head::Reference { .. }).then(|| ty.parts[1].clone());
        let lent: Option<Ty> = self.associated("IntoIterator", &borrowed, "Item");
        // What a container gives by value, it lends by reference.
        let owned = |ty: &Ty| if lent.is_some() { target(ty) } else { Some(ty.clone()) };
        let given: Ty =
            lent.clone().or_else(|| self.associated("IntoIterator", self.ty, "Item"))?;
        match (&given.head, &given.parts[..]) {
            (Head::Tuple, [key, value]) if self.has_method("get") => {
                Some(Items { item: owned(value)?, key: Some(owned(key)?) })
            }
            (Head::Tuple, _) => None,
            _ => Some(Items { item: owned(&given)?, key: None }),
        }
    }

    /// The declaration of a list, if the type can be taken apart into its items and made of them.
    pub fn list(&self, types: &mut Types, item: &Ty) -> Option<Declaration> {
        self.associated("IntoIterator", self.ty, "Item").filter(|given| given == item)?;
        for (own, arguments) in self.of_trait("FromIterator", self.ty) {
            let content: &Ty = own.of_trait.as_ref()?.parts.first()?;
            if content.with(&arguments) != *item {
                continue;
            }
            if content.parameter().is_some() {
                return declare(types, own, content, Kind::List);
            }
            return self.inline_list();
        }
        None
    }

    /// `SmallVec<[T; 4]>`, whose `impl`s are for any array.
    fn inline_list(&self) -> Option<Declaration> {
        let [Ty { head: Head::Array, parts }] = &self.ty.parts[..] else { return None };
        let Head::Constant(_) = parts[1].head else { return None };
        let content = Ty::atom(Head::Parameter("T".to_owned()));
        let array = Ty::new(Head::Array, vec![content.clone(), parts[1].clone()]);
        let subject = Ty::new(Head::Item(self.item), vec![array]);
        Some(Declaration { subject, content, generics: Generics::of_one("T"), kind: Kind::List })
    }

    /// The declaration of a pointer, if the type stores nothing but the value that it is made from.
    pub fn pointer(&self, types: &mut Types) -> Option<Declaration> {
        let definition = types.definition(self.item)?;
        let stored =
            definition.fields().filter(|own| own.ty.standard_name() != Some("PhantomData"));
        let target: Ty = self.associated("Deref", self.ty, "Target")?;
        if stored.count() != 1 || self.ty.parts != [target] {
            return None;
        }
        let is_unique: bool = !self.of_trait("DerefMut", self.ty).is_empty();
        for own in self.all.iter().filter(|own| own.subject.item() == Some(self.item)) {
            let content: &Ty = own.subject.parts.first()?;
            let has_new: bool = own.made_from.as_ref() == Some(content);
            let converted: Option<&Ty> = own.of_trait.as_ref().and_then(|of| of.parts.first());
            let has_from: bool = own.is_of("From") && converted == Some(content);
            if content.parameter().is_some() && (has_new || has_from) {
                return declare(types, own, content, Kind::Pointer { has_new, is_unique });
            }
        }
        None
    }
}

fn declare(
    types: &mut Types,
    by: &Implementation,
    content: &Ty,
    kind: Kind,
) -> Option<Declaration> {
    let generics: Generics = by.generics.clone();
    let subject: Ty = by.subject.clone();
    can_write(types, &generics).then(|| Declaration {
        subject,
        content: content.clone(),
        generics,
        kind,
    })
}
