//! The types that Rust may apply a strategy or query to: a sort, or anything that holds sorts.
//!
//! A type such as `Vec<Stmt>` gets a sort of its own, with one constructor that nobody can name
//! and one field. In Rust such a node is just that field. So the rest of the compiler needs to know
//! no other kind of root.

use std::rc::Rc;

use proc_macro2::Ident;
use syn::spanned::Spanned;

use super::annotations::{annotated_sort, read_annotations};
use super::declared::Declared;
use super::paths::{Owner, mentions_sort, sort_of_type};
use super::shapes::shape_of_type;
use super::types::{path_of, spelling};
use super::{aliases, types};
use crate::check::context::Context;
use crate::check::names::constructors::index_constructors;
use crate::diagnostics::Checked;
use crate::ir::{Constructor, Field, RustSort, Shape, Sort, SortId, SortPath, Style};

/// `is_expression` is set for the sort of a `strategy!`.
pub fn root_sort<'s>(
    cx: &mut Context<'s>,
    declared: &Declared<'s>,
    written: &syn::Type,
    is_expression: bool,
) -> Checked<SortId> {
    let mut ty: syn::Type = aliases::expanded(cx, written, Owner::BLOCK);
    let is_container =
        sort_of_type(cx, &ty, Owner::BLOCK).is_none() && mentions_sort(cx, &ty, Owner::BLOCK);
    // A sort may well be called `Term`, and be held in a `strew::Term<Term>`.
    let is_storage =
        matches!(shape_of_type(cx, declared, &ty), Shape::Pointer(..) | Shape::List(..));
    match path_of(&ty) {
        Some(path) if !is_container && !is_storage => {
            return annotated_sort(cx, declared, path, is_expression);
        }
        _ => {}
    }
    if !is_expression {
        read_annotations(cx, declared, &mut ty);
    }
    let shape = shape_of_type(cx, declared, &ty);
    index_constructors(cx);
    if !shape.holds_sort() {
        let name: String = types::readable(written);
        let message = match is_container {
            true => format!("strew cannot look into `{name}`; declare it as a `list` or `pointer`"),
            false => format!("`{name}` is no sort of this block, and holds none"),
        };
        return cx.fail(written.span(), message);
    }
    Ok(add_root(cx, written, shape))
}

fn add_root(cx: &mut Context<'_>, ty: &syn::Type, shape: Shape) -> SortId {
    let key = format!("{}_root_{}", cx.program.blocks[cx.block].key, spelling(ty));
    if let Some(known) = cx.program.sorts.ids().find(|&id| cx.program.sorts[id].key == key) {
        return known;
    }
    let name = Ident::new("Root", ty.span());
    let sort = cx.program.sorts.push(Sort {
        name: name.clone(),
        key,
        is_struct: true,
        constructors: Vec::new(),
        has_other_variants: false,
        is_cloned: false,
        is_compared: false,
        instance: None,
        rust: RustSort {
            path: SortPath::Root(Rc::new(ty.clone())),
            generics: syn::Generics::default(),
            visibility: syn::Visibility::Inherited,
            is_mirror: false,
            is_visibility_assumed: false,
            text: None,
        },
    });
    let field = Field {
        name: None,
        span: ty.span(),
        shape,
        is_meta: false,
        is_public: true,
        unentered: None,
    };
    let id = cx.program.constructors.push(Constructor {
        name,
        sort,
        style: Style::Tuple,
        fields: vec![field],
        other_fields: None,
        is_compared: false,
        axioms: None,
    });
    cx.program.sorts[sort].constructors.push(id);
    sort
}
