//! Reads a term of any signature, in the notation of `#[strew(text)]`.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, Member};

use crate::diagnostics::{Checked, Diagnostics, counted, did_you_mean};
use crate::ir::{Constructor, LeafKind, Program, Shape, SortId};
use crate::limits;
use strew_compiler::interp::{self, Value};

struct Reader<'r> {
    program: &'r Program,
    errors: &'r mut Diagnostics,
}

/// Reads a term of the first of `sorts` that has its root constructor.
pub fn read_term(
    program: &Program,
    sorts: &[SortId],
    tokens: &TokenStream,
    errors: &mut Diagnostics,
) -> Checked<(SortId, Value)> {
    limits::within(tokens, errors, |errors| {
        let term: Expr = syn::parse2(tokens.clone()).map_err(|error| errors.syntax(error))?;
        let root = head(&term);
        let has_root = |&&sort: &&SortId| {
            program
                .constructors_of(sort)
                .any(|(_, constructor)| Some(constructor.name.unraw()) == root)
                || root.is_none() && program.is_root(sort)
        };
        let sort = *sorts.iter().find(has_root).unwrap_or(&sorts[0]);
        Ok((sort, Reader { program, errors }.value(&term, &Shape::Sort(sort))?))
    })?
}

fn head(term: &Expr) -> Option<syn::Ident> {
    match term {
        Expr::Path(constant) => constant.path.get_ident().map(IdentExt::unraw),
        Expr::Struct(node) => node.path.get_ident().map(IdentExt::unraw),
        Expr::Call(call) if matches!(*call.func, Expr::Path(_)) => head(&call.func),
        _ => None,
    }
}

fn fits(type_name: &str, value: i128) -> bool {
    let bits = type_name[1..].parse::<u32>().unwrap_or(usize::BITS);
    match type_name.starts_with('u') {
        true => value >= 0 && value.checked_shr(bits).unwrap_or(0) == 0,
        false => matches!(value >> (bits - 1), 0 | -1),
    }
}

impl Reader<'_> {
    fn value(&mut self, term: &Expr, shape: &Shape) -> Checked<Value> {
        let name = head(term).map(|name| name.to_string());
        match (shape.core(), term, name.as_deref()) {
            (&Shape::Sort(sort), ..) if self.program.is_root(sort) => {
                let id = self.program.sorts[sort].constructors[0];
                let field = self.value(term, &self.program.constructors[id].fields[0].shape)?;
                Ok(Value::node(id, vec![field]))
            }
            (Shape::List(kind, _), ..) if kind.is_set() => {
                let message = "only the compiled code knows the order of a set, and what it merges";
                Err(self.errors.error(term.span(), message))
            }
            (&Shape::Sort(sort), _, Some(name)) => self.node(term, sort, name),
            (Shape::Option(_), Expr::Path(_), Some("None")) => Ok(Value::Option(None)),
            (Shape::Option(item), Expr::Call(call), Some("Some")) if call.args.len() == 1 => {
                Ok(Value::Option(Some(Box::new(self.value(&call.args[0], item)?))))
            }
            (Shape::Tuple(shapes), Expr::Tuple(tuple), _) if shapes.len() == tuple.elems.len() => {
                let items =
                    tuple.elems.iter().zip(shapes).map(|(item, shape)| self.value(item, shape));
                items.collect::<Checked<Vec<Value>>>().map(Value::Tuple)
            }
            (Shape::List(kind, shape), Expr::Array(list), _)
                if kind.length().is_none_or(|length| length == list.elems.len()) =>
            {
                list.elems
                    .iter()
                    .map(|item| self.value(item, shape))
                    .collect::<Checked<Vec<Value>>>()
                    .map(Value::List)
            }
            (Shape::Leaf(leaf), ..) => match (leaf.kind, leaf_value(term)) {
                (LeafKind::Integer, Some(Value::Integer(value))) if fits(&leaf.name, value) => {
                    Ok(Value::Integer(value))
                }
                (LeafKind::Float, Some(value @ Value::Float(_)))
                | (LeafKind::Bool, Some(value @ Value::Bool(_)))
                | (LeafKind::Char, Some(value @ Value::Char(_)))
                | (LeafKind::Text, Some(value @ Value::Text(_))) => Ok(value),
                (_, Some(value)) if leaf.is_opaque() => Ok(value),
                _ => self.expected(term, shape),
            },
            _ => self.expected(term, shape),
        }
    }

    fn expected(&mut self, term: &Expr, shape: &Shape) -> Checked<Value> {
        Err(self
            .errors
            .error(term.span(), format!("expected a value of `{}`", self.program.describe(shape))))
    }

    fn node(&mut self, term: &Expr, sort: SortId, name: &str) -> Checked<Value> {
        let program = self.program;
        let Some((id, constructor)) =
            program.constructors_of(sort).find(|(_, own)| own.name.unraw() == name)
        else {
            let hint = did_you_mean(
                name,
                program.constructors_of(sort).map(|(_, own)| own.name.to_string()),
            );
            return Err(self.errors.error(
                term.span(),
                format!("`{}` has no constructor `{name}`{hint}", program.sorts[sort].name),
            ));
        };
        let Some(parts) = parts(term, constructor) else {
            let fields = counted(constructor.visible_fields().count(), "field");
            return Err(self.errors.error(
                term.span(),
                format!("`{name}` has {fields}, and each must be given once"),
            ));
        };
        let mut fields: Vec<Value> =
            constructor.fields.iter().map(|field| Value::default_meta(&field.shape)).collect();
        for ((index, field), part) in constructor.visible_fields().zip(parts) {
            fields[index] = self.value(part, &field.shape)?;
        }
        Ok(Value::node(id, fields))
    }
}

/// A node's fields, in the constructor's order.
fn parts<'e>(term: &'e Expr, constructor: &Constructor) -> Option<Vec<&'e Expr>> {
    let count = constructor.visible_fields().count();
    match term {
        Expr::Call(call) => (call.args.len() == count).then(|| call.args.iter().collect()),
        Expr::Struct(node) if node.fields.len() == count && node.dot2_token.is_none() => {
            let named = |name: &syn::Ident| {
                node.fields.iter().find(|given| match &given.member {
                    Member::Named(own) => own.unraw() == name.unraw(),
                    Member::Unnamed(_) => false,
                })
            };
            constructor
                .visible_fields()
                .map(|(_, field)| Some(&named(field.name.as_ref()?)?.expr))
                .collect()
        }
        Expr::Path(_) if count == 0 => Some(Vec::new()),
        _ => None,
    }
}

fn leaf_value(term: &Expr) -> Option<Value> {
    let tokens = term.to_token_stream();
    match tokens.to_string().replace(' ', "").as_str() {
        special @ ("NaN" | "inf" | "-inf") => special.parse().ok().map(Value::Float),
        _ => interp::literal(&tokens).ok(),
    }
}
