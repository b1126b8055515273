//! Right-hand sides, checked against the shape of their position.

use proc_macro2::{Ident, Span};

use super::constructors::{Head, name_span};
use super::meta::Root;
use super::patterns::form_hint;
use super::term_syntax::{Source, View};
use super::{Checker, all, is_capitalised, last_ident};
use crate::diagnostics::{Checked, did_you_mean};
use crate::ir::{
    Call, CodeId, CodeRole, Conversion, FunctionId, Item, LeafKind, ListKind, Shape, SortId,
    Template, Turn, Value, VariableKind,
};
use crate::syntax::Fields;

/// The state of checking one whole term.
struct Building<'r> {
    root: &'r mut Root,
    role: CodeRole,
    code: Vec<CodeId>,
    depth: usize,
    /// The use of the outermost alias being expanded.
    alias: Option<(Ident, Span)>,
}

impl<'s> Checker<'_, 's> {
    pub(super) fn value(
        &mut self,
        expression: &'s syn::Expr,
        shape: Shape,
        role: CodeRole,
        root: &mut Root,
    ) -> Checked<Value> {
        let mut state = Building { root, role, code: Vec::new(), depth: 0, alias: None };
        let template = self.template(&Source::new(expression), &shape, &mut state)?;
        state.code.sort_by_key(|&code| &self.program.code[code].turn);
        Ok(Value { template, shape, code: state.code })
    }

    /// The shape that `source` shows by itself. Reports nothing.
    pub(super) fn infer_shape(&mut self, source: &Source<'s>) -> Option<Shape> {
        match source.view() {
            View::Named(path, fields) => {
                if let Some((_, local)) =
                    path.get_ident().filter(|_| fields.is_none()).and_then(|name| self.local(name))
                {
                    return match &self.program.variables[local.variable].kind {
                        VariableKind::Term(shape) if !matches!(shape, Shape::Leaf(leaf) if leaf.name.is_empty()) => {
                            Some(shape.clone())
                        }
                        _ => None,
                    };
                }
                if let Some(id) = fields.as_ref().and_then(|_| self.function_at(path)) {
                    return Some(self.result_of(id));
                }
                match self.path_sorts(
                    path,
                    fields.as_ref().is_some_and(Fields::is_named),
                    &self.own_site(),
                )[..]
                {
                    [sort] => Some(Shape::Sort(sort)),
                    _ => None,
                }
            }
            View::Tuple(items) => items
                .iter()
                .map(|item| self.infer_shape(item))
                .collect::<Option<Vec<Shape>>>()
                .map(Shape::Tuple),
            View::List(items) => {
                items.iter().find_map(|item| match (item, self.infer_shape(item.inner())?) {
                    (Item::One(_), shape) => Some(Shape::List(ListKind::VEC, Box::new(shape))),
                    (Item::Many(_), shape) => Some(Shape::List(
                        ListKind::VEC,
                        Box::new(shape.core().parts().first()?.clone()),
                    )),
                })
            }
            View::Block | View::Text | View::Other => None,
        }
    }

    fn template(
        &mut self,
        source: &Source<'s>,
        shape: &Shape,
        state: &mut Building<'_>,
    ) -> Checked<Template> {
        self.count_part(
            state.alias.as_ref().map_or_else(Span::call_site, |(_, span)| *span),
            state.depth,
        )?;
        state.depth += 1;
        let template = self.template_kind(source, shape, state);
        state.depth -= 1;
        template
    }

    fn template_kind(
        &mut self,
        source: &Source<'s>,
        shape: &Shape,
        state: &mut Building<'_>,
    ) -> Checked<Template> {
        let view = source.view();
        if let View::Named(path, None) = view
            && let Some(name) = path.get_ident().filter(|name| !is_capitalised(name))
            && let Some(template) = self.variable(source, name, shape, state)?
        {
            return Ok(template);
        }
        if let View::Named(path, fields) = &view
            && let Some(id) =
                self.function_at(path).filter(|_| fields.is_some() || shape.holds_sort())
        {
            return self.build_call(source, id, path, fields.as_ref(), shape, state);
        }
        match (view, shape.core()) {
            (View::Named(path, fields), &Shape::Sort(sort)) => {
                self.build_node(source, path, fields, sort, state)
            }
            (View::Named(path, None), Shape::Option(_)) if last_ident(path) == "None" => {
                Ok(Template::Option(None))
            }
            (View::Named(path, Some(Fields::Positional(items))), Shape::Option(inner))
                if last_ident(path) == "Some" && items.len() == 1 =>
            {
                Ok(Template::Option(Some(Box::new(self.template(&items[0], inner, state)?))))
            }
            (View::Tuple(items), Shape::Tuple(shapes)) => {
                if items.len() != shapes.len() {
                    self.spread(source.span(), "this tuple", shapes.len(), items.clone(), |_| {
                        false
                    })?;
                }
                all(items.iter().zip(shapes).map(|(item, shape)| self.template(item, shape, state)))
                    .map(Template::Tuple)
            }
            (View::List(items), Shape::List(kind, item)) if kind.is_indexed() => {
                self.build_list(source, &items, *kind, item, state)
            }
            (View::Block, _) if shape.holds_sort() => self.rust(source, Conversion::Exact, state),
            (view, core) if !shape.holds_sort() => {
                if let (View::Named(path, _), Shape::Leaf(leaf)) = (&view, core) {
                    self.refuse_constructor_at_leaf(
                        path,
                        leaf,
                        self.site_of(source.frame()).block,
                    )?;
                }
                let conversion = match shape {
                    _ if matches!((view, core), (View::Text, Shape::Leaf(_))) => Conversion::From,
                    Shape::Leaf(leaf) if leaf.is_boxed && !leaf.name.contains("dyn") => {
                        Conversion::From
                    }
                    Shape::Pointer(..) => Conversion::Wrap,
                    _ => Conversion::Exact,
                };
                self.rust(source, conversion, state)
            }
            _ if source.frame().is_some() => self.unbuildable_alias(state),
            _ => {
                let (expected, forms) = (self.describe(shape), form_hint(shape));
                self.fail(
                    source.span(),
                    format!("expected `{expected}`{forms}; Rust code goes in braces here"),
                )
            }
        }
    }

    /// Gives nothing if `name` may be something other than a variable.
    fn variable(
        &mut self,
        source: &Source<'s>,
        name: &Ident,
        shape: &Shape,
        state: &mut Building<'_>,
    ) -> Checked<Option<Template>> {
        let Some(variable) = self.read_local(name)? else {
            let may_be_rust = !shape.holds_sort()
                && (self.item.sees_locals
                    || matches!(shape.core(), Shape::Leaf(leaf) if leaf.is_opaque()));
            if may_be_rust
                || self.scope().functions.contains_key(&name.to_string())
                || self.scope().constructors.contains_key(&name.to_string())
            {
                return Ok(None);
            }
            let hint = match did_you_mean(
                &name.to_string(),
                self.locals.iter().map(|local| &local.name),
            ) {
                hint if hint.is_empty() && self.item.sees_locals => {
                    format!("; a Rust local goes in braces: `{{ {name}.clone() }}`")
                }
                hint => hint,
            };
            return self.fail(name.span(), format!("unbound variable `{name}`{hint}"));
        };
        match &self.program.variables[variable].kind {
            VariableKind::Term(found) => {
                let found = found.clone();
                self.hint_wrapper(name, &found, shape, state)?;
                self.expect_fit(name, &found, shape)?;
                Ok(Some(Template::Variable(variable, name.span())))
            }
            VariableKind::Rust | VariableKind::Parameter(_) => {
                let conversion = match shape {
                    Shape::Leaf(leaf) if leaf.kind == LeafKind::Text => Conversion::From,
                    Shape::Pointer(..) if !shape.holds_sort() => Conversion::Wrap,
                    _ => Conversion::Own,
                };
                self.rust(source, conversion, state).map(Some)
            }
            VariableKind::Strategy | VariableKind::Host | VariableKind::Bag(_) => {
                self.fail(name.span(), format!("`{name}` is a strategy, not a term"))
            }
        }
    }

    /// `Add(x, Num(0)) => x` is ill-sorted on a `{ kind, span }` tree, unless it is about the wrapper.
    fn hint_wrapper(
        &mut self,
        name: &Ident,
        found: &Shape,
        expected: &Shape,
        state: &Building<'_>,
    ) -> Checked<()> {
        match (found.as_sort(), expected.as_sort()) {
            (Some(found), Some(expected))
                if state.depth == 1
                    && self
                        .program
                        .wrapped_sort(found)
                        .is_some_and(|(.., inner)| inner == expected) =>
            {
                let (found, expected) = (self.sort_name(found), self.sort_name(expected));
                self.fail(name.span(), format!("expected `{expected}`, but `{name}` has type `{found}`; to rewrite whole `{found}` nodes, write `: {found}` after the rule's name"))
            }
            _ => Ok(()),
        }
    }

    /// What a call gives, if it gives anything.
    fn result_of(&self, id: FunctionId) -> Shape {
        let function = &self.program.functions[id];
        if function.is_partial() {
            function.output.parts()[0].clone()
        } else {
            function.output.clone()
        }
    }

    fn build_call(
        &mut self,
        source: &Source<'s>,
        id: FunctionId,
        path: &syn::Path,
        written: Option<&Fields<Source<'s>>>,
        shape: &Shape,
        state: &mut Building<'_>,
    ) -> Checked<Template> {
        let (name, parameters, result) =
            (last_ident(path), self.program.functions[id].parameters.clone(), self.result_of(id));
        let Some(Fields::Positional(written)) = written else {
            return self.fail(name.span(), format!("`{name}` is a function: write `{name}(..)`"));
        };
        if written.len() != parameters.len() {
            let (expected, given) = (
                crate::diagnostics::counted(parameters.len(), "argument"),
                super::constructors::was_given(written.len()),
            );
            return self.fail(name.span(), format!("`{name}` takes {expected}, but {given} given"));
        }
        if !result.fits(shape) {
            let (expected, found) = (self.describe(shape), self.describe(&result));
            return self
                .fail(name.span(), format!("expected `{expected}`, but `{name}` gives `{found}`"));
        }
        let arguments = all(written
            .iter()
            .zip(&parameters)
            .map(|(argument, shape)| self.template(argument, shape, state)))?;
        let turn = Turn::after(&source.order);
        Ok(Template::Call(Box::new(Call { turn, ..Call::new(id, name.span(), arguments) })))
    }

    fn build_node(
        &mut self,
        source: &Source<'s>,
        path: &syn::Path,
        fields: Option<Fields<Source<'s>>>,
        sort: SortId,
        state: &mut Building<'_>,
    ) -> Checked<Template> {
        let (site, name, span) = (self.site_of(source.frame()), last_ident(path), name_span(path));
        if !is_capitalised(name) && self.constructors_at(path, site.block).is_empty() {
            let owner = &path.segments[0].ident;
            if name == "new" && crate::storage::PointerKind::named(&owner.to_string()).is_some() {
                return self.fail(
                    owner.span(),
                    "pointers do not show in terms, so write the child as it is",
                );
            }
            let hint = match did_you_mean(&name.to_string(), self.scope().functions.keys()) {
                hint if hint.is_empty() => {
                    format!("; Rust code goes in braces here: `{{ {name}(..) }}`")
                }
                hint => hint,
            };
            return self.unknown(
                name,
                format!("`{name}` is neither a constructor nor a function of the block{hint}"),
            );
        }
        let (id, fields) = match self.head(path, sort, &site)? {
            Head::Constructor(id) => (id, self.line_up(id, span, fields, |_| false)?),
            Head::Wrapped(id, inner) => {
                let places = 0..self.program.constructors[id].fields.len();
                (id, places.map(|index| (index == inner).then(|| source.clone())).collect())
            }
            Head::Alias(alias) => {
                let frame = self.frame(alias, span, &site, fields)?;
                self.expect_alias_sort(alias, path, sort, &site)?;
                let outer = state.alias.clone();
                state.alias = if source.frame().is_some() {
                    outer.clone()
                } else {
                    Some((name.clone(), span))
                };
                let template = self.template(
                    &source.expand(&alias.syntax.body, &frame),
                    &Shape::Sort(sort),
                    state,
                );
                state.alias = outer;
                return template;
            }
        };
        let span = state
            .alias
            .as_ref()
            .filter(|_| source.frame().is_some())
            .map_or(span, |(_, span)| *span);
        let fields = all(fields.iter().enumerate().map(|(index, field)| match field {
            Some(field) => self.template(
                field,
                &self.program.constructors[id].fields[index].shape.clone(),
                state,
            ),
            None if self.program.constructors[id].fields[index].is_meta => {
                Ok(self.meta(state.root, (id, index), span))
            }
            None => self.unbuildable_alias(state),
        }))?;
        Ok(Template::Node(id, span, fields))
    }

    fn build_list(
        &mut self,
        source: &Source<'s>,
        items: &[Item<Source<'s>>],
        kind: ListKind,
        item: &Shape,
        state: &mut Building<'_>,
    ) -> Checked<Template> {
        if kind.is_array() {
            if let Some(splice) = items.iter().find(|item| item.is_many()) {
                return self.fail(
                    splice.inner().span(),
                    "an array has a fixed length, so nothing can be spliced into it",
                );
            }
            self.expect_length(source.span(), kind, items)?;
        }
        let segment = Shape::List(ListKind::SEGMENT, Box::new(item.clone()));
        let check = |part: &Item<Source<'s>>| match part {
            Item::One(part) => self.template(part, item, state).map(Item::One),
            Item::Many(part) => self.template(part, &segment, state).map(|splice| match splice {
                // Whatever Rust gives is iterated over as it is.
                Template::Rust(code, _) => Item::Many(Template::Rust(code, Conversion::Exact)),
                other => Item::Many(other),
            }),
        };
        all(items.iter().map(check)).map(Template::List)
    }

    fn rust(
        &mut self,
        source: &Source<'s>,
        conversion: Conversion,
        state: &mut Building<'_>,
    ) -> Checked<Template> {
        let Some(expression) = source.to_expression() else { return self.unbuildable_alias(state) };
        let code = self.code(expression, state.role)?;
        self.program.code[code].turn = Turn::after(&source.order);
        state.code.push(code);
        Ok(Template::Rust(code, conversion))
    }

    fn unbuildable_alias<T>(&mut self, state: &Building<'_>) -> Checked<T> {
        let (name, span) = state
            .alias
            .as_ref()
            .map_or((String::new(), Span::call_site()), |(name, span)| (name.to_string(), *span));
        self.fail(span, format!("`{name}` only matches: its pattern stands for more than one term, so it cannot be built"))
    }
}
