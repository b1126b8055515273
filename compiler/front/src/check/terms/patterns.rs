//! Patterns, and the variables that they bind.

use std::rc::Rc;

use proc_macro2::{Ident, Span};
use quote::ToTokens;
use strew_base::sorted::Map;

use super::leaves::{Outside, literal, rust_pattern};
use super::positions::{
    Meaning, WrittenNode, expect_fit, expect_length, meaning, refuse_constructor_at_leaf,
};
use super::written_pattern::WrittenPattern;
use crate::check::body::{Body, Local};
use crate::check::context::Context;
use crate::check::names::aliases::Expansion;
use crate::check::names::constructors::{constructors_at, of_sort};
use crate::check::names::fields::spread;
use crate::check::scope::Site;
use crate::check::wording::examples_of;
use crate::diagnostics::{Checked, Results};
use crate::ir::{
    Clause, Item, Leaf, ListKind, Pattern, Shape, SortId, Value, VariableId, VariableKind,
};
use crate::syntax::names::{is_capitalised, last_ident, plain_name};
use crate::syntax::{self, Fields, PatternKind};

/// Checks a whole pattern. `arm_start` is where the arm's variables start among the locals.
///
/// A `!p` that reads a variable bound to its right must wait until the rest has matched. Each of
/// those comes back as a clause, which must be the next of the arm.
pub fn check_pattern<'s>(
    cx: &mut Context<'s>,
    body: &mut Body,
    syntax: &'s syntax::Pattern,
    shape: &Shape,
    arm_start: usize,
) -> Checked<(Pattern, Vec<Clause>)> {
    let written = WrittenPattern { syntax, expansion: None };
    let mut checker = PatternChecker::new(cx, body, arm_start);
    written.add_variables(false, &mut checker.positive);
    let pattern = checker.pattern(&written, shape)?;
    checker.positive.clear();
    let mut tests = Results::default();
    for (position, negation) in std::mem::take(&mut checker.deferred) {
        tests.push(checker.deferred_test(position, &negation));
    }
    Ok((pattern, tests.finish()?))
}

/// Checks an alias where it is defined, with its parameters as variables.
pub fn check_alias_body<'s>(
    cx: &mut Context<'s>,
    syntax: &'s syntax::Pattern,
    sort: SortId,
    site: Site,
) -> Checked<()> {
    let expansion = Some(Rc::new(Expansion { site, parameters: &[], arguments: Vec::new() }));
    let written = WrittenPattern { syntax, expansion };
    PatternChecker::new(cx, &mut Body::default(), 0).pattern(&written, &Shape::Sort(sort))?;
    Ok(())
}

struct PatternChecker<'c, 's> {
    cx: &'c mut Context<'s>,
    body: &'c mut Body,
    arm_start: usize,
    /// Variables by name, so that the alternatives of `|` share them.
    declared: Map<String, VariableId>,
    /// The names that the pattern binds outside any `!`.
    positive: Vec<&'s Ident>,
    /// Each `!p` that must wait, with a variable for its position.
    deferred: Vec<(VariableId, WrittenPattern<'s>)>,
    /// How many `|` and `!` are around the current position.
    conditional: usize,
    depth: usize,
}

impl<'c, 's> PatternChecker<'c, 's> {
    fn new(cx: &'c mut Context<'s>, body: &'c mut Body, arm_start: usize) -> Self {
        PatternChecker {
            cx,
            body,
            arm_start,
            declared: Map::new(),
            positive: Vec::new(),
            deferred: Vec::new(),
            conditional: 0,
            depth: 0,
        }
    }

    fn pattern(&mut self, written: &WrittenPattern<'s>, shape: &Shape) -> Checked<Pattern> {
        self.body.count_part(self.cx, written.syntax.span, self.depth)?;
        self.depth += 1;
        let pattern = self.by_kind(written, shape);
        self.depth -= 1;
        pattern
    }

    fn by_kind(&mut self, written: &WrittenPattern<'s>, shape: &Shape) -> Checked<Pattern> {
        let span = written.syntax.span;
        match (&written.syntax.kind, shape.core()) {
            (PatternKind::Any, _) => Ok(Pattern::Any),
            (PatternKind::Rest, _) => {
                self.cx.fail(span, "`..` stands only in a list, a tuple or a constructor's fields")
            }
            (PatternKind::Bind(name, inner), _) => {
                self.binding(written, name, Some(&written.part(inner)), shape)
            }
            (PatternKind::Path(path), _) if self.is_variable(written, path, shape) => {
                self.binding(written, last_ident(path), None, shape)
            }
            (PatternKind::Or(alternatives), _) => self.alternatives(written, alternatives, shape),
            (PatternKind::Not(inner), _) => self.negation(written, inner, shape),
            (_, Shape::Leaf(leaf)) => self.leaf(written, leaf),
            (PatternKind::Path(path), &Shape::Sort(sort)) => self.node(written, path, None, sort),
            (PatternKind::Node(path, fields), &Shape::Sort(sort)) => {
                let fields = fields.map(|field| written.part(field));
                self.node(written, path, Some(fields), sort)
            }
            (PatternKind::Path(path), Shape::Option(_)) if last_ident(path) == "None" => {
                Ok(Pattern::Option(None))
            }
            (PatternKind::Node(path, Fields::Positional(items)), Shape::Option(inner))
                if last_ident(path) == "Some" && items.len() == 1 =>
            {
                let item = written.part(&items[0]);
                let item = if item.is_rest() { Pattern::Any } else { self.pattern(&item, inner)? };
                Ok(Pattern::Option(Some(Box::new(item))))
            }
            (PatternKind::Tuple(items), Shape::Tuple(shapes)) => {
                let mut parts: Vec<WrittenPattern<'s>> = Vec::new();
                for item in items {
                    parts.push(written.part(item));
                }
                let is_rest = WrittenPattern::is_rest;
                let parts = spread(self.cx, span, "this tuple", shapes.len(), parts, is_rest)?;
                Ok(Pattern::Tuple(self.fields(&parts, shapes)?))
            }
            (PatternKind::List(items), Shape::List(kind, item)) => {
                self.list(written, items, *kind, item)
            }
            _ => {
                let expected = self.cx.describe(shape);
                let examples = examples_of(shape);
                self.cx.fail(span, format!("expected a pattern for `{expected}`{examples}"))
            }
        }
    }

    /// A name in lower case is a variable, unless the position's sort has such a constructor.
    fn is_variable(&self, written: &WrittenPattern<'s>, path: &syn::Path, shape: &Shape) -> bool {
        if written.syntax.variable().is_none() {
            return false;
        }
        let Some(sort) = shape.as_sort() else { return true };
        let candidates = constructors_at(self.cx, path, written.site(self.cx).block);
        of_sort(self.cx, &candidates, sort).is_none()
    }

    /// A field that is left out matches anything.
    fn fields(
        &mut self,
        fields: &[Option<WrittenPattern<'s>>],
        shapes: &[Shape],
    ) -> Checked<Vec<Pattern>> {
        let mut patterns = Results::default();
        for (index, field) in fields.iter().enumerate() {
            patterns.push(match field {
                Some(field) => self.pattern(field, &shapes[index]),
                None => Ok(Pattern::Any),
            });
        }
        patterns.finish()
    }

    fn node(
        &mut self,
        written: &WrittenPattern<'s>,
        path: &syn::Path,
        fields: Option<Fields<WrittenPattern<'s>>>,
        sort: SortId,
    ) -> Checked<Pattern> {
        let node = WrittenNode { whole: written, path, fields, site: written.site(self.cx) };
        match meaning(self.cx, node, sort, WrittenPattern::is_rest)? {
            Meaning::Constructor(id, fields) => {
                let shapes = self.cx.program.constructors[id].field_shapes();
                Ok(Pattern::Node(id, self.fields(&fields, &shapes)?))
            }
            Meaning::Alias(syntax, expansion) => {
                let body = WrittenPattern { syntax, expansion: Some(expansion) };
                self.pattern(&body, &Shape::Sort(sort))
            }
        }
    }

    fn leaf(&mut self, written: &WrittenPattern<'s>, leaf: &Leaf) -> Checked<Pattern> {
        let kind = &written.syntax.kind;
        if let PatternKind::Path(path) | PatternKind::Node(path, _) = kind {
            refuse_constructor_at_leaf(self.cx, path, leaf, written.site(self.cx).block)?;
        }
        if let PatternKind::Literal { negative, value } = kind {
            return Ok(Pattern::Literal(literal(self.cx, *negative, value, leaf)?));
        }
        if let PatternKind::Path(path) = kind {
            return Ok(Pattern::Constant(rust_pattern(
                self.cx,
                path.to_token_stream(),
                Vec::new(),
            )?));
        }
        let outside = Outside::of(self.cx, written.syntax, leaf)?;
        let mut parts = Results::default();
        for part in outside.parts {
            parts.push(self.pattern(&written.part(part), &Shape::Leaf(Leaf::unknown())));
        }
        let parts = parts.finish()?;
        Ok(Pattern::Rust(rust_pattern(self.cx, outside.tokens, outside.holes)?, parts))
    }

    fn list(
        &mut self,
        written: &WrittenPattern<'s>,
        syntax: &'s [syntax::Pattern],
        kind: ListKind,
        item: &Shape,
    ) -> Checked<Pattern> {
        let span = written.syntax.span;
        if !kind.is_indexed() {
            let message = "patterns cannot look inside a map, a set or an `each` container; \
                           bind it to a variable";
            return self.cx.fail(span, message);
        }
        let mut items = Results::default();
        for part in syntax {
            items.push(match &part.kind {
                PatternKind::Rest => Ok(Item::Many(Pattern::Any)),
                PatternKind::Bind(name, inner) if inner.is_rest() => {
                    self.binding(written, name, None, &item.segment()).map(Item::Many)
                }
                _ => self.pattern(&written.part(part), item).map(Item::One),
            });
        }
        let items = items.finish()?;
        expect_length(self.cx, kind, &items, &|| span)?;
        Ok(Pattern::List(items))
    }

    /// `name`, or `name @ inner`.
    fn binding(
        &mut self,
        written: &WrittenPattern<'s>,
        name: &Ident,
        inner: Option<&WrittenPattern<'s>>,
        shape: &Shape,
    ) -> Checked<Pattern> {
        if let Some(argument) = written.argument(name) {
            let Some(inner) = inner else { return self.pattern(argument, shape) };
            return match (&argument.syntax.kind, argument.syntax.variable()) {
                (PatternKind::Any, _) => self.pattern(inner, shape),
                (PatternKind::Path(_), Some(name)) => {
                    self.binding(argument, name, Some(inner), shape)
                }
                _ => self.cx.fail(argument.syntax.span, "this alias takes a variable or `_` here"),
            };
        }
        if is_capitalised(name) {
            let message =
                format!("`{name}` cannot be a variable, because it starts with a capital");
            return self.cx.fail(name.span(), message);
        }
        let earlier = self.earlier_occurrence(name, shape)?;
        let variable = match earlier {
            Some(variable) => variable,
            None => self.first_occurrence(name, shape)?,
        };
        let inner = Box::new(match inner {
            Some(inner) => self.pattern(inner, shape)?,
            None => Pattern::Any,
        });
        Ok(if earlier.is_some() {
            Pattern::Same(variable, inner)
        } else {
            Pattern::Bind(variable, inner)
        })
    }

    fn earlier_occurrence(&mut self, name: &Ident, shape: &Shape) -> Checked<Option<VariableId>> {
        let Some(variable) = self.body.variable(name) else { return Ok(None) };
        let VariableKind::Term(earlier) = self.cx.program.variables[variable].kind.clone() else {
            return Ok(None);
        };
        if !self.is_bound_in_arm(name) {
            let message = format!(
                "the enclosing arm already binds `{name}`; \
                 use another name, and compare the two with `where`"
            );
            return self.cx.fail(name.span(), message);
        }
        expect_fit(self.cx, name, &earlier, shape)?;
        self.body.read(self.cx, name)
    }

    fn is_bound_in_arm(&self, name: &Ident) -> bool {
        self.body.place_of(&plain_name(name)).is_some_and(|place| place >= self.arm_start)
    }

    /// If another alternative binds the name too, the variable gets a shape that suits both.
    fn first_occurrence(&mut self, name: &Ident, shape: &Shape) -> Checked<VariableId> {
        let text = name.to_string();
        let Some(&variable) = self.declared.get(&text) else {
            let kind = VariableKind::Term(shape.clone());
            let variable = self.body.declare(&mut self.cx.program, name, kind);
            self.declared.insert(text, variable);
            return Ok(variable);
        };
        let earlier = self.cx.program.shape_of(variable).clone();
        expect_fit(self.cx, name, &earlier, shape)?;
        let segment: Option<&Shape> = earlier.core().segment_for_both(shape.core());
        let common = match (segment, earlier.core(), shape.core()) {
            (Some(segment), ..) => segment,
            (_, Shape::List(_, item), Shape::List(_, other))
                if item.has_layout_of(other) && !earlier.core().has_layout_of(shape.core()) =>
            {
                let message = format!(
                    "the alternatives hold `{name}` in different kinds of list; write two arms"
                );
                return self.cx.fail(name.span(), message);
            }
            (_, a, b) if !a.has_layout_of(b) => {
                let message = format!(
                    "the alternatives hold `{name}` in containers of different pointers; \
                     write two arms"
                );
                return self.cx.fail(name.span(), message);
            }
            _ if earlier.has_layout_of(shape) => &earlier,
            (_, core, _) => core,
        };
        self.cx.program.variables[variable].kind = VariableKind::Term(common.clone());
        self.body.bring_into_scope(&self.cx.program, variable);
        Ok(variable)
    }

    fn alternatives(
        &mut self,
        written: &WrittenPattern<'s>,
        syntax: &'s [syntax::Pattern],
        shape: &Shape,
    ) -> Checked<Pattern> {
        let start = self.body.locals.len();
        let mut times_bound: Map<VariableId, usize> = Map::new();
        let mut alternatives = Results::default();
        self.conditional += 1;
        for alternative in syntax {
            alternatives.push(self.pattern(&written.part(alternative), shape));
            for local in &self.body.locals[start..] {
                *times_bound.get_or_insert(local.variable, 0) += usize::from(!local.is_partial);
            }
            self.body.locals.truncate(start);
        }
        self.conditional -= 1;
        let mut binds: Vec<VariableId> = Vec::new();
        for &variable in times_bound.keys() {
            let times = times_bound[&variable];
            if times == syntax.len() {
                binds.push(variable);
            }
            let name = plain_name(&self.cx.program.variables[variable].name);
            self.body.locals.push(Local { name, variable, is_partial: times < syntax.len() });
        }
        Ok(Pattern::Or { alternatives: alternatives.finish()?, binds })
    }

    fn negation(
        &mut self,
        written: &WrittenPattern<'s>,
        inner: &'s syntax::Pattern,
        shape: &Shape,
    ) -> Checked<Pattern> {
        let mut names: Vec<&Ident> = Vec::new();
        written.add_variables(true, &mut names);
        for name in names {
            let is_bound_later = self.positive.contains(&name) && !self.is_bound_in_arm(name);
            if !is_bound_later {
                continue;
            }
            if self.conditional > 0 {
                let message = format!(
                    "inside `|`, `{name}` must be bound to the left of the `!` that reads it"
                );
                return self.cx.fail(name.span(), message);
            }
            let position = self.cx.program.hidden_variable(shape);
            self.deferred.push((position, written.clone()));
            return Ok(Pattern::variable(position));
        }
        // What it binds is seen only inside it.
        let start = self.body.locals.len();
        let declared = std::mem::take(&mut self.declared);
        self.conditional += 1;
        let inner = self.pattern(&written.part(inner), shape);
        self.conditional -= 1;
        self.declared = declared;
        self.body.close_scope(self.cx, start);
        Ok(Pattern::Not(Box::new(inner?)))
    }

    fn deferred_test(
        &mut self,
        position: VariableId,
        negation: &WrittenPattern<'s>,
    ) -> Checked<Clause> {
        let shape = self.cx.program.shape_of(position).clone();
        let pattern = self.pattern(negation, &shape)?;
        let value = Value::of_variable(position, shape, Span::call_site());
        Ok(Clause::Match { pattern, strategy: None, value })
    }
}
