//! Patterns, checked against the shape of their position.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use proc_macro2::{Ident, Span};

use super::aliases::{AliasRef, Frame, variable_of};
use super::constructors::{Head, Site, name_span};
use super::scope::Local;
use super::{Checker, all, is_capitalised};
use crate::diagnostics::Checked;
use crate::ir::{Item, ListKind, Pattern, Shape, SortId, Variable, VariableId, VariableKind};
use crate::syntax::{self, Fields, PatternKind};

/// A pattern as written, in the alias expansion that it is part of.
#[derive(Clone)]
pub struct Written<'s> {
    pub syntax: &'s syntax::Pattern,
    pub frame: Option<Rc<Frame<Written<'s>>>>,
}

/// The state of checking one whole pattern.
#[derive(Default)]
pub struct Matching<'s> {
    /// Where the arm's variables start among the locals.
    arm_start: usize,
    /// Variables by name, so that the alternatives of `|` share them.
    declared: BTreeMap<String, VariableId>,
    /// The names that the pattern binds outside any `!`.
    positive: BTreeSet<String>,
    /// Each `!p` that reads a variable bound to its right, with a variable for its position.
    deferred: Vec<(VariableId, Written<'s>)>,
    /// How many `|` and `!` are around the current position.
    conditional: usize,
    depth: usize,
}

impl<'s> Written<'s> {
    pub fn part(&self, syntax: &'s syntax::Pattern) -> Written<'s> {
        Written { syntax, frame: self.frame.clone() }
    }

    fn argument(&self, name: &Ident) -> Option<Written<'s>> {
        self.frame.as_ref()?.argument(name).cloned()
    }

    pub fn is_rest(&self) -> bool {
        matches!(self.syntax.kind, PatternKind::Rest)
    }

    /// The variables that it names; those under a `!` only if `negated`.
    fn variables(&self, negated: bool, names: &mut Vec<&'s Ident>) {
        if let Some(name) = variable_of(self.syntax) {
            match self.argument(name) {
                Some(argument) => argument.variables(negated, names),
                None => names.push(name),
            }
        }
        if negated || !matches!(self.syntax.kind, PatternKind::Not(_)) {
            self.syntax
                .children()
                .into_iter()
                .for_each(|child| self.part(child).variables(negated, names));
        }
    }
}

impl<'s> Checker<'_, 's> {
    /// Checks a whole pattern. The negations that had to wait come back as tests of variables.
    pub(super) fn whole_pattern(
        &mut self,
        syntax: &'s syntax::Pattern,
        shape: &Shape,
        arm_start: usize,
    ) -> Checked<(Pattern, Vec<(VariableId, Pattern)>)> {
        let written = Written { syntax, frame: None };
        let mut names: Vec<&Ident> = Vec::new();
        written.variables(false, &mut names);
        let positive = names.into_iter().map(Ident::to_string).collect();
        let mut state = Matching { arm_start, positive, ..Matching::default() };
        let pattern = self.pattern(&written, shape, &mut state)?;
        state.positive.clear();
        let tests = std::mem::take(&mut state.deferred).into_iter().map(|(variable, negation)| {
            let shape = self.program.shape_of(variable).clone();
            Ok((variable, self.pattern(&negation, &shape, &mut state)?))
        });
        Ok((pattern, all(tests)?))
    }

    /// Checks an alias where it is defined, with its parameters as variables.
    pub(super) fn check_alias_body(&mut self, alias: AliasRef<'s>) -> Checked<()> {
        let site = alias.site(&self.own_site());
        let body = &alias.syntax.body;
        let sort = match (&self.generic_sorts(self.pattern_sorts(body, &site))[..], &body.kind) {
            (&[generic], _) => self.fitting_family(generic, body)[0],
            ([], PatternKind::Path(path) | PatternKind::Node(path, _))
                if variable_of(body).is_none() =>
            {
                return self.unknown_constructor(path, &site);
            }
            _ => return self.fail(
                body.span,
                "cannot tell this pattern's sort; start it with a constructor, such as `Expr::Add`",
            ),
        };
        let frame = Some(Rc::new(Frame { site, arguments: BTreeMap::new() }));
        self.item.arm_size = 0;
        let result = self.pattern(
            &Written { syntax: body, frame },
            &Shape::Sort(sort),
            &mut Matching::default(),
        );
        self.locals.clear();
        result.map(drop)
    }

    pub(super) fn site_of<T>(&self, frame: Option<&Rc<Frame<T>>>) -> Site {
        frame.map_or_else(|| self.own_site(), |frame| frame.site.clone())
    }

    pub(super) fn pattern(
        &mut self,
        written: &Written<'s>,
        shape: &Shape,
        state: &mut Matching<'s>,
    ) -> Checked<Pattern> {
        self.count_part(written.syntax.span, state.depth)?;
        state.depth += 1;
        let pattern = self.pattern_kind(written, shape, state);
        state.depth -= 1;
        pattern
    }

    fn pattern_kind(
        &mut self,
        written: &Written<'s>,
        shape: &Shape,
        state: &mut Matching<'s>,
    ) -> Checked<Pattern> {
        let span = written.syntax.span;
        match (&written.syntax.kind, shape.core()) {
            (PatternKind::Any, _) => Ok(Pattern::Any),
            (PatternKind::Rest, _) => {
                self.fail(span, "`..` stands only in a list, a tuple or a constructor's fields")
            }
            (PatternKind::Bind(name, inner), _) => {
                self.binding(written, name, Some(&written.part(inner)), shape, state)
            }
            (PatternKind::Path(path), _) if self.is_variable(path, shape, written) => {
                self.binding(written, super::last_ident(path), None, shape, state)
            }
            (PatternKind::Or(alternatives), _) => {
                self.alternatives(written, alternatives, shape, state)
            }
            (PatternKind::Not(inner), _) => self.negation(written, inner, shape, state),
            (_, Shape::Leaf(leaf)) => self.leaf_pattern(written, leaf, state),
            (PatternKind::Path(path), &Shape::Sort(sort)) => {
                self.node(written, path, None, sort, state)
            }
            (PatternKind::Node(path, fields), &Shape::Sort(sort)) => self.node(
                written,
                path,
                Some(fields.map(|_, field| written.part(field))),
                sort,
                state,
            ),
            (PatternKind::Path(path), Shape::Option(_)) if super::last_ident(path) == "None" => {
                Ok(Pattern::Option(None))
            }
            (PatternKind::Node(path, Fields::Positional(items)), Shape::Option(inner))
                if super::last_ident(path) == "Some" && items.len() == 1 =>
            {
                let item = written.part(&items[0]);
                let item =
                    if item.is_rest() { Pattern::Any } else { self.pattern(&item, inner, state)? };
                Ok(Pattern::Option(Some(Box::new(item))))
            }
            (PatternKind::Tuple(items), Shape::Tuple(shapes)) => {
                let items = items.iter().map(|item| written.part(item)).collect();
                let items =
                    self.spread(span, "this tuple", shapes.len(), items, Written::is_rest)?;
                Ok(Pattern::Tuple(self.patterns(items, shapes, state)?))
            }
            (PatternKind::List(items), Shape::List(kind, item)) => {
                self.list(written, items, *kind, item, state)
            }
            _ => {
                let expected = self.describe(shape);
                self.fail(span, format!("expected a pattern for `{expected}`{}", form_hint(shape)))
            }
        }
    }

    fn is_variable(&self, path: &syn::Path, shape: &Shape, written: &Written<'s>) -> bool {
        let is_here = |id| Some(self.program.constructors[id].sort) == shape.as_sort();
        let block = self.site_of(written.frame.as_ref()).block;
        path.get_ident().is_some_and(|name| !is_capitalised(name))
            && !self.constructors_at(path, block).into_iter().any(is_here)
    }

    fn patterns(
        &mut self,
        items: Vec<Option<Written<'s>>>,
        shapes: &[Shape],
        state: &mut Matching<'s>,
    ) -> Checked<Vec<Pattern>> {
        all(items.iter().zip(shapes).map(|(item, shape)| match item {
            Some(item) => self.pattern(item, shape, state),
            None => Ok(Pattern::Any),
        }))
    }

    fn node(
        &mut self,
        written: &Written<'s>,
        path: &syn::Path,
        fields: Option<Fields<Written<'s>>>,
        sort: SortId,
        state: &mut Matching<'s>,
    ) -> Checked<Pattern> {
        let site = self.site_of(written.frame.as_ref());
        let (id, fields) = match self.head(path, sort, &site)? {
            Head::Constructor(id) => {
                (id, self.line_up(id, name_span(path), fields, Written::is_rest)?)
            }
            Head::Wrapped(id, inner) => {
                let places = 0..self.program.constructors[id].fields.len();
                (id, places.map(|index| (index == inner).then(|| written.clone())).collect())
            }
            Head::Alias(alias) => {
                let frame = Some(self.frame(alias, name_span(path), &site, fields)?);
                self.expect_alias_sort(alias, path, sort, &site)?;
                return self.pattern(
                    &Written { syntax: &alias.syntax.body, frame },
                    &Shape::Sort(sort),
                    state,
                );
            }
        };
        let shapes: Vec<Shape> =
            self.program.constructors[id].fields.iter().map(|field| field.shape.clone()).collect();
        Ok(Pattern::Node(id, self.patterns(fields, &shapes, state)?))
    }

    /// Blames a use of an alias of the wrong sort, which would otherwise show in its definition.
    pub(super) fn expect_alias_sort(
        &mut self,
        alias: AliasRef<'s>,
        path: &syn::Path,
        sort: SortId,
        site: &Site,
    ) -> Checked<()> {
        let wrapped = self.program.wrapped_sort(sort).map(|(_, _, inner)| inner);
        match self.pattern_sorts(&alias.syntax.body, &alias.site(site))[..] {
            [found] if found != sort && Some(found) != wrapped => {
                let (name, expected, found) =
                    (&alias.syntax.name, self.sort_name(sort), self.sort_name(found));
                self.fail(
                    name_span(path),
                    format!("expected `{expected}`, but `{name}` is a pattern of `{found}`"),
                )
            }
            _ => Ok(()),
        }
    }

    fn binding(
        &mut self,
        written: &Written<'s>,
        name: &Ident,
        inner: Option<&Written<'s>>,
        shape: &Shape,
        state: &mut Matching<'s>,
    ) -> Checked<Pattern> {
        if let Some(argument) = written.argument(name) {
            return match (inner, &argument.syntax.kind, variable_of(argument.syntax)) {
                (None, ..) => self.pattern(&argument, shape, state),
                (Some(inner), PatternKind::Any, _) => self.pattern(inner, shape, state),
                (Some(_), PatternKind::Path(_), Some(name)) => {
                    self.binding(&argument, name, inner, shape, state)
                }
                _ => self.fail(argument.syntax.span, "this alias takes a variable or `_` here"),
            };
        }
        if is_capitalised(name) {
            return self.fail(
                name.span(),
                format!("`{name}` cannot be a variable, because it starts with a capital"),
            );
        }
        let earlier = self.earlier_occurrence(name, shape, state)?;
        let variable = match earlier {
            Some(variable) => variable,
            None => self.first_occurrence(name, shape, state)?,
        };
        let inner =
            Box::new(inner.map_or(Ok(Pattern::Any), |inner| self.pattern(inner, shape, state))?);
        Ok(if earlier.is_some() {
            Pattern::Same(variable, inner)
        } else {
            Pattern::Bind(variable, inner)
        })
    }

    fn earlier_occurrence(
        &mut self,
        name: &Ident,
        shape: &Shape,
        state: &Matching<'s>,
    ) -> Checked<Option<VariableId>> {
        let Some((index, local)) = self.local(name) else { return Ok(None) };
        let VariableKind::Term(earlier) = &self.program.variables[local.variable].kind else {
            return Ok(None);
        };
        if index < state.arm_start {
            let message = format!(
                "the enclosing arm already binds `{name}`; use another name, and compare the two with `where`"
            );
            return self.fail(name.span(), message);
        }
        self.expect_fit(name, &earlier.clone(), shape)?;
        self.read_local(name)
    }

    fn first_occurrence(
        &mut self,
        name: &Ident,
        shape: &Shape,
        state: &mut Matching<'s>,
    ) -> Checked<VariableId> {
        let Some(&variable) = state.declared.get(&name.to_string()) else {
            let variable = self.declare(name, VariableKind::Term(shape.clone()));
            state.declared.insert(name.to_string(), variable);
            return Ok(variable);
        };
        let earlier = self.program.shape_of(variable).clone();
        self.expect_fit(name, &earlier, shape)?;
        let common = match (earlier.core(), shape.core()) {
            (a, b) if !a.has_layout_of(b) => {
                return self.fail(name.span(), format!("the alternatives hold `{name}` in containers of different pointers; write two arms"));
            }
            (Shape::List(ListKind::VEC, _), segment @ Shape::List(ListKind::SEGMENT, _)) => {
                segment.clone()
            }
            _ if earlier.has_layout_of(shape) => earlier,
            (core, _) => core.clone(),
        };
        self.program.variables[variable].kind = VariableKind::Term(common);
        self.bring_into_scope(variable);
        Ok(variable)
    }

    pub(super) fn expect_fit(
        &mut self,
        name: &Ident,
        found: &Shape,
        expected: &Shape,
    ) -> Checked<()> {
        if found.fits(expected) {
            return Ok(());
        }
        let (found, expected) = (self.describe(found), self.describe(expected));
        self.fail(name.span(), format!("expected `{expected}`, but `{name}` has type `{found}`"))
    }

    fn alternatives(
        &mut self,
        written: &Written<'s>,
        syntax: &'s [syntax::Pattern],
        shape: &Shape,
        state: &mut Matching<'s>,
    ) -> Checked<Pattern> {
        let start = self.locals.len();
        let mut times_bound: BTreeMap<VariableId, (usize, Local)> = BTreeMap::new();
        state.conditional += 1;
        let alternatives = all(syntax.iter().map(|alternative| {
            let pattern = self.pattern(&written.part(alternative), shape, state);
            for local in self.locals.split_off(start) {
                let whole = usize::from(!local.is_partial);
                times_bound.entry(local.variable).or_insert((0, local)).0 += whole;
            }
            pattern
        }));
        state.conditional -= 1;
        let mut binds: Vec<VariableId> = Vec::new();
        for (variable, (times, local)) in times_bound {
            binds.extend((times == syntax.len()).then_some(variable));
            self.locals.push(Local { is_partial: times < syntax.len(), ..local });
        }
        Ok(Pattern::Or { alternatives: alternatives?, binds })
    }

    fn negation(
        &mut self,
        written: &Written<'s>,
        inner: &'s syntax::Pattern,
        shape: &Shape,
        state: &mut Matching<'s>,
    ) -> Checked<Pattern> {
        let mut names: Vec<&Ident> = Vec::new();
        written.variables(true, &mut names);
        let is_bound =
            |name: &Ident| self.local(name).is_some_and(|(index, _)| index >= state.arm_start);
        if let Some(name) = names
            .into_iter()
            .find(|name| state.positive.contains(&name.to_string()) && !is_bound(name))
        {
            if state.conditional > 0 {
                return self.fail(
                    name.span(),
                    format!(
                        "inside `|`, `{name}` must be bound to the left of the `!` that reads it"
                    ),
                );
            }
            let position = self.hidden_variable(shape);
            state.deferred.push((position, written.clone()));
            return Ok(Pattern::Bind(position, Box::new(Pattern::Any)));
        }
        let (start, declared) = (self.locals.len(), std::mem::take(&mut state.declared));
        state.conditional += 1;
        let inner = self.pattern(&written.part(inner), shape, state);
        state.conditional -= 1;
        state.declared = declared;
        self.close_scope(start);
        Ok(Pattern::Not(Box::new(inner?)))
    }

    pub(super) fn hidden_variable(&mut self, shape: &Shape) -> VariableId {
        self.new_variable(
            &Ident::new(Variable::HIDDEN, Span::call_site()),
            VariableKind::Term(shape.clone()),
        )
    }

    fn list(
        &mut self,
        written: &Written<'s>,
        syntax: &'s [syntax::Pattern],
        kind: ListKind,
        item: &Shape,
        state: &mut Matching<'s>,
    ) -> Checked<Pattern> {
        let span = written.syntax.span;
        if !kind.is_indexed() {
            return self.fail(
                span,
                "patterns cannot look inside an `each` container; bind it to a variable",
            );
        }
        let segment = Shape::List(ListKind::SEGMENT, Box::new(item.clone()));
        let items = all(syntax.iter().map(|part| match &part.kind {
            PatternKind::Rest => Ok(Item::Many(Pattern::Any)),
            PatternKind::Bind(name, inner) if matches!(inner.kind, PatternKind::Rest) => {
                self.binding(written, name, None, &segment, state).map(Item::Many)
            }
            _ => self.pattern(&written.part(part), item, state).map(Item::One),
        }))?;
        self.expect_length(span, kind, &items)?;
        Ok(Pattern::List(items))
    }

    pub(super) fn expect_length<T>(
        &mut self,
        span: Span,
        kind: ListKind,
        items: &[Item<T>],
    ) -> Checked<()> {
        let fixed = items.iter().filter(|item| !item.is_many()).count();
        match kind.length() {
            Some(length) if fixed > length || fixed == items.len() && fixed < length => {
                let (expected, given) = (
                    crate::diagnostics::counted(length, "item"),
                    super::constructors::was_given(fixed),
                );
                self.fail(span, format!("this array has {expected}, but {given} given"))
            }
            _ => Ok(()),
        }
    }
}

/// How values of the shape are written.
pub fn form_hint(shape: &Shape) -> &'static str {
    match shape.core() {
        Shape::Sort(_) => ", such as a constructor or a variable",
        Shape::List(..) => ", such as `[a, b]` or a variable",
        Shape::Option(_) => ", such as `Some(x)` or `None`",
        Shape::Tuple(_) => ", such as `(a, b)`",
        Shape::Leaf(_) | Shape::Pointer(..) => "",
    }
}
