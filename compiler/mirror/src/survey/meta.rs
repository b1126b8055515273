//! Which fields `--meta` marks.

use crate::request::{Selector, Wishes};
use crate::types::Types;
use crate::types::definitions::Field;
use crate::types::ty::{Arguments, Ty};

/// `arguments` are those of the field's owner.
pub fn is_meta(types: &Types, wishes: &Wishes, field: &Field, arguments: &Arguments) -> bool {
    wishes.meta.iter().any(|selector| marks(types, selector, field, arguments))
}

pub fn marks(types: &Types, selector: &Selector, field: &Field, arguments: &Arguments) -> bool {
    // With `type Line = u32`, the other `u32`s are not lines.
    if selector.alias.is_some_and(|alias| !field.aliases.contains(&alias)) {
        return false;
    }
    let ty: Ty = field.ty.with(arguments);
    let optional: Option<&Ty> = ty.parts.first().filter(|_| ty.standard_name() == Some("Option"));
    selector.matches(&types.sources, &ty)
        || optional.is_some_and(|inner| selector.matches(&types.sources, inner))
}
