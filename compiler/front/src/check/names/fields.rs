//! Lines up the fields that are written after a constructor with those that it has.

use proc_macro2::{Ident, Span};

use crate::check::context::Context;
use crate::check::wording::wrong_count;
use crate::diagnostics::{Checked, did_you_mean};
use crate::ir::{ConstructorId, Style};
use crate::syntax::Fields;

/// One entry for each of the constructor's fields; none for meta and for what `..` leaves out.
pub fn line_up<T>(
    cx: &mut Context<'_>,
    id: ConstructorId,
    span: Span,
    written: Option<Fields<T>>,
    is_rest: fn(&T) -> bool,
) -> Checked<Vec<Option<T>>> {
    let constructor = &cx.program.constructors[id];
    let name = &constructor.name;
    let visible = constructor.visible_indices();
    let mut slots: Vec<Option<T>> = Vec::new();
    for _ in &constructor.fields {
        slots.push(None);
    }
    match (written, constructor.style) {
        (None, _) if visible.is_empty() => {}
        (Some(Fields::Named { fields, rest }), style)
            if style == Style::Named || fields.is_empty() =>
        {
            let mut status = Ok(());
            for (field, item) in fields {
                match field_named(cx, id, &field) {
                    Ok(index) if slots[index].is_none() => slots[index] = Some(item),
                    Ok(_) => {
                        status =
                            cx.fail(field.span(), format!("the field `{field}` is given twice"))
                    }
                    Err(reported) => status = Err(reported),
                }
            }
            status?;
            for index in visible {
                if slots[index].is_none() && !rest {
                    let name = &cx.program.constructors[id].name;
                    let missing = &field_names(cx, id)[index];
                    return cx.fail(span, format!("`{name}` is missing its field `{missing}`"));
                }
            }
        }
        (_, Style::Named) => {
            return cx.fail(span, format!("`{name}` has named fields: write `{name} {{ .. }}`"));
        }
        (Some(Fields::Named { .. }), _) => {
            return cx.fail(span, format!("`{name}` has no named fields"));
        }
        (None, _) => return cx.fail(span, wrong_arity(&format!("`{name}`"), visible.len(), 0)),
        (Some(Fields::Positional(items)), _) => {
            let what = format!("`{name}`");
            let mut items = spread(cx, span, &what, visible.len(), items, is_rest)?;
            for (place, &index) in visible.iter().enumerate() {
                slots[index] = items[place].take();
            }
        }
    }
    Ok(slots)
}

/// The name of each field. It is empty for a field that has none.
fn field_names(cx: &Context<'_>, id: ConstructorId) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for field in &cx.program.constructors[id].fields {
        names.push(field.name.as_ref().map_or_else(String::new, Ident::to_string));
    }
    names
}

fn field_named(cx: &mut Context<'_>, id: ConstructorId, field: &Ident) -> Checked<usize> {
    let constructor = &cx.program.constructors[id];
    let found = constructor.fields.iter().position(|own| own.name.as_ref() == Some(field));
    let message = match found {
        Some(index) if !constructor.fields[index].is_meta => return Ok(index),
        Some(_) => format!("`{field}` is meta, which patterns and right-hand sides leave out"),
        None => {
            let hint = did_you_mean(&field.to_string(), field_names(cx, id).iter());
            format!("`{}` has no field `{field}`{hint}", constructor.name)
        }
    };
    cx.fail(field.span(), message)
}

/// Stretches items that may hold one `..` over `count` places.
pub fn spread<T>(
    cx: &mut Context<'_>,
    span: Span,
    what: &str,
    count: usize,
    items: Vec<T>,
    is_rest: fn(&T) -> bool,
) -> Checked<Vec<Option<T>>> {
    let mut slots: Vec<Option<T>> = Vec::new();
    let mut rest: Option<usize> = None;
    for item in items {
        if !is_rest(&item) {
            slots.push(Some(item));
        } else if rest.replace(slots.len()).is_some() {
            return cx.fail(span, "`..` can stand only once here");
        }
    }
    if let Some(place) = rest {
        while slots.len() < count {
            slots.insert(place, None);
        }
    }
    if slots.len() != count {
        return cx.fail(span, wrong_arity(what, count, slots.len()));
    }
    Ok(slots)
}

pub fn wrong_arity(what: &str, expected: usize, given: usize) -> String {
    format!("{what} has {}", wrong_count(expected, "field", given))
}
