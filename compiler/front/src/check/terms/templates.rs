//! Terms to build: right-hand sides, and the terms of `where` clauses.

use proc_macro2::{Ident, Span};

use super::meta::Root;
use super::positions::{
    Meaning, WrittenNode, expect_fit, expect_length, meaning, refuse_constructor_at_leaf,
};
use super::written_term::{Outline, WrittenTerm};
use crate::check::body::Body;
use crate::check::context::Context;
use crate::check::names::constructors::constructors_at;
use crate::check::names::definitions::function_at;
use crate::check::names::fields::wrong_arity;
use crate::check::rust::code::add_code;
use crate::check::wording::{examples_of, wrong_argument_count};
use crate::diagnostics::{Checked, Reported, Results, did_you_mean};
use crate::ir::{
    Call, CodeId, CodeRole, ConstructorId, Conversion, FunctionId, Item, LeafKind, ListKind,
    MetaField, PointerKind, Shape, SortId, Template, Value, VariableKind,
};
use crate::syntax::Fields;
use crate::syntax::names::{is_capitalised, last_ident};

pub fn check_value<'s>(
    cx: &mut Context<'s>,
    body: &mut Body,
    root: &mut Root,
    expression: &'s syn::Expr,
    shape: Shape,
    role: CodeRole,
) -> Checked<Value> {
    let mut checker =
        TemplateChecker { cx, body, root, role, code: Vec::new(), depth: 0, alias: None };
    let template = checker.template(&WrittenTerm::new(expression), &shape)?;
    Ok(Value { template, shape, code: checker.code })
}

struct TemplateChecker<'c, 's> {
    cx: &'c mut Context<'s>,
    body: &'c mut Body,
    root: &'c mut Root,
    role: CodeRole,
    /// The Rust code so far, in the order in which it runs.
    code: Vec<CodeId>,
    depth: usize,
    /// The use of the outermost alias being expanded. It is blamed for what is inside.
    alias: Option<Ident>,
}

impl<'s> TemplateChecker<'_, 's> {
    fn template(&mut self, term: &WrittenTerm<'s>, shape: &Shape) -> Checked<Template> {
        self.body.count_part(self.cx, self.alias_span(), self.depth)?;
        self.depth += 1;
        let template = self.by_outline(term, shape);
        self.depth -= 1;
        template
    }

    fn templates(&mut self, terms: &[WrittenTerm<'s>], shapes: &[Shape]) -> Checked<Vec<Template>> {
        let mut templates = Results::default();
        for (index, term) in terms.iter().enumerate() {
            templates.push(self.template(term, &shapes[index]));
        }
        templates.finish()
    }

    fn by_outline(&mut self, term: &WrittenTerm<'s>, shape: &Shape) -> Checked<Template> {
        let outline = term.outline();
        if let Outline::Named(path, None) = outline
            && let Some(name) = path.get_ident()
            && !is_capitalised(name)
            && let Some(template) = self.variable(term, name, shape)?
        {
            return Ok(template);
        }
        if let Outline::Named(path, fields) = &outline
            && let Some(id) = function_at(self.cx, self.body, path)
            && (fields.is_some() || shape.holds_sort())
        {
            return self.call(term, id, last_ident(path), fields.as_ref(), shape);
        }
        match (outline, shape.core()) {
            (Outline::Named(path, fields), &Shape::Sort(sort)) => {
                self.node(term, path, fields, sort)
            }
            (Outline::Named(path, None), Shape::Option(_)) if last_ident(path) == "None" => {
                Ok(Template::Option(None))
            }
            (Outline::Named(path, Some(Fields::Positional(items))), Shape::Option(inner))
                if last_ident(path) == "Some" && items.len() == 1 =>
            {
                Ok(Template::Option(Some(Box::new(self.template(&items[0], inner)?))))
            }
            (Outline::Tuple(items), Shape::Tuple(shapes)) if items.len() != shapes.len() => {
                self.cx.fail(term.span(), wrong_arity("this tuple", shapes.len(), items.len()))
            }
            (Outline::Tuple(items), Shape::Tuple(shapes)) => {
                Ok(Template::Tuple(self.templates(&items, shapes)?))
            }
            (Outline::List(items), Shape::List(kind, item)) if kind.is_indexed() => {
                self.list(term, &items, *kind, item)
            }
            _ if shape.is_pointer_to_slice() => self.rust(term, Conversion::From),
            (Outline::Block, _) if shape.holds_sort() => self.rust(term, Conversion::Exact),
            (outline, _) if !needs_braces(shape) => self.leaf(term, &outline, shape),
            _ if term.is_in_alias() => Err(self.unbuildable_alias()),
            _ => {
                let expected = self.cx.describe(shape);
                let examples = examples_of(shape);
                let message =
                    format!("expected `{expected}`{examples}; Rust code goes in braces here");
                self.cx.fail(term.span(), message)
            }
        }
    }

    /// Where no sort is, any expression is Rust.
    fn leaf(
        &mut self,
        term: &WrittenTerm<'s>,
        outline: &Outline<'s>,
        shape: &Shape,
    ) -> Checked<Template> {
        if let Outline::Named(path, _) = outline
            && let Shape::Leaf(leaf) = shape.core()
        {
            refuse_constructor_at_leaf(self.cx, path, leaf, term.site(self.cx).block)?;
        }
        let conversion = match shape {
            _ if matches!((outline, shape.core()), (Outline::String, Shape::Leaf(_))) => {
                Conversion::From
            }
            Shape::Leaf(leaf) if leaf.is_boxed && !leaf.name.contains("dyn") => Conversion::From,
            Shape::Pointer(..) => Conversion::Wrap,
            _ => Conversion::Exact,
        };
        self.rust(term, conversion)
    }

    /// Gives nothing if `name` may be something other than a variable.
    fn variable(
        &mut self,
        term: &WrittenTerm<'s>,
        name: &Ident,
        shape: &Shape,
    ) -> Checked<Option<Template>> {
        let Some(variable) = self.body.read(self.cx, name)? else {
            self.refuse_unbound(name, shape)?;
            return Ok(None);
        };
        match self.cx.program.variables[variable].kind.clone() {
            VariableKind::Term(found) => {
                self.refuse_wrapper(name, &found, shape)?;
                expect_fit(self.cx, name, &found, shape)?;
                Ok(Some(Template::Variable(variable, name.span())))
            }
            VariableKind::Rust | VariableKind::Parameter(_) => {
                let conversion = match shape {
                    Shape::Leaf(leaf) if leaf.kind == LeafKind::Text => Conversion::From,
                    Shape::Pointer(..) if !shape.holds_sort() => Conversion::Wrap,
                    _ => Conversion::Own,
                };
                Ok(Some(self.rust(term, conversion)?))
            }
            VariableKind::Strategy | VariableKind::Host | VariableKind::Bag(_) => {
                self.cx.fail(name.span(), format!("`{name}` is a strategy, not a term"))
            }
        }
    }

    /// A name that is no variable must be a function, a constructor, or something that Rust knows.
    fn refuse_unbound(&mut self, name: &Ident, shape: &Shape) -> Checked<()> {
        let text = name.to_string();
        let is_opaque = matches!(shape.core(), Shape::Leaf(leaf) if leaf.is_opaque());
        let may_be_rust = !shape.holds_sort() && (self.body.sees_locals || is_opaque);
        let scope = self.cx.scope();
        if may_be_rust
            || scope.functions.contains_key(&text)
            || scope.constructors.contains_key(&text)
        {
            return Ok(());
        }
        let mut hint = did_you_mean(&text, self.body.local_names());
        if hint.is_empty() && self.body.sees_locals {
            hint = format!("; a Rust local goes in braces: `{{ {name}.clone() }}`");
        }
        self.cx.fail(name.span(), format!("unbound variable `{name}`{hint}"))
    }

    /// On a `{ kind, span }` tree, the `x` of `Add(x, Num(0)) => x` is a whole node. So the arm is
    /// ill-sorted if it is about the kind, which deserves a hint.
    fn refuse_wrapper(&mut self, name: &Ident, found: &Shape, expected: &Shape) -> Checked<()> {
        if self.depth == 1
            && let Some(found) = found.as_sort()
            && let Some(expected) = expected.as_sort()
            && self.cx.program.inside_wrapper(found) == Some(expected)
        {
            let found = self.cx.sort_name(found);
            let expected = self.cx.sort_name(expected);
            let message = format!(
                "expected `{expected}`, but `{name}` has type `{found}`; \
                 to rewrite whole `{found}` nodes, write `: {found}` after the rule's name"
            );
            return self.cx.fail(name.span(), message);
        }
        Ok(())
    }

    fn call(
        &mut self,
        term: &WrittenTerm<'s>,
        id: FunctionId,
        name: &Ident,
        written: Option<&Fields<WrittenTerm<'s>>>,
        shape: &Shape,
    ) -> Checked<Template> {
        let span = name.span();
        let Some(Fields::Positional(written)) = written else {
            return self.cx.fail(span, format!("`{name}` is a function: write `{name}(..)`"));
        };
        let function = &self.cx.program.functions[id];
        let parameters = function.parameters.clone();
        if written.len() != parameters.len() {
            return self.cx.fail(span, wrong_argument_count(name, parameters.len(), written.len()));
        }
        if !function.result().fits(shape) {
            let expected = self.cx.describe(shape);
            let found = self.cx.describe(function.result());
            return self
                .cx
                .fail(span, format!("expected `{expected}`, but `{name}` gives `{found}`"));
        }
        let arguments = self.templates(written, &parameters)?;
        Ok(Template::Call(Box::new(Call { turn: term.turn(), ..Call::new(id, span, arguments) })))
    }

    fn node(
        &mut self,
        term: &WrittenTerm<'s>,
        path: &syn::Path,
        fields: Option<Fields<WrittenTerm<'s>>>,
        sort: SortId,
    ) -> Checked<Template> {
        let site = term.site(self.cx);
        let name = last_ident(path);
        if !is_capitalised(name) && constructors_at(self.cx, path, site.block).is_empty() {
            return Err(self.unknown_function(path));
        }
        let node = WrittenNode { whole: term, path, fields, site };
        match meaning(self.cx, node, sort, |_| false)? {
            Meaning::Constructor(id, fields) => {
                let span = match &self.alias {
                    Some(alias) if term.is_in_alias() => alias.span(),
                    _ => name.span(),
                };
                Ok(Template::Node(id, span, self.fields(id, &fields, span)?))
            }
            Meaning::Alias(body, expansion) => {
                let outer = self.alias.clone();
                if !term.is_in_alias() {
                    self.alias = Some(name.clone());
                }
                let template = self.template(&term.expand(body, &expansion), &Shape::Sort(sort));
                self.alias = outer;
                template
            }
        }
    }

    fn fields(
        &mut self,
        id: ConstructorId,
        written: &[Option<WrittenTerm<'s>>],
        span: Span,
    ) -> Checked<Vec<Template>> {
        let mut templates = Results::default();
        for (index, term) in written.iter().enumerate() {
            let field = &self.cx.program.constructors[id].fields[index];
            templates.push(match term {
                Some(term) => self.template(term, &field.shape.clone()),
                None if field.is_meta => {
                    let wanted = MetaField { constructor: id, field: index };
                    Ok(self.root.meta(&mut self.cx.program, wanted, span))
                }
                None => Err(self.unbuildable_alias()),
            });
        }
        templates.finish()
    }

    fn unknown_function(&mut self, path: &syn::Path) -> Reported {
        let name = last_ident(path);
        let owner = &path.segments[0].ident;
        if name == "new" && PointerKind::named(&owner.to_string()).is_some() {
            let message = "pointers do not show in terms, so write the child as it is";
            return self.cx.errors.error(owner.span(), message);
        }
        let mut hint = did_you_mean(&name.to_string(), self.cx.scope().functions.keys());
        if hint.is_empty() {
            hint = format!("; Rust code goes in braces here: `{{ {name}(..) }}`");
        }
        let message =
            format!("`{name}` is neither a constructor nor a function of the block{hint}");
        self.cx.not_found(name, message)
    }

    fn list(
        &mut self,
        term: &WrittenTerm<'s>,
        items: &[Item<WrittenTerm<'s>>],
        kind: ListKind,
        shape: &Shape,
    ) -> Checked<Template> {
        if kind.is_array() {
            for item in items {
                if let Item::Many(splice) = item {
                    let message = "an array has a fixed length, so nothing can be spliced into it";
                    return self.cx.fail(splice.span(), message);
                }
            }
            expect_length(self.cx, kind, items, &|| term.span())?;
        }
        let mut templates = Results::default();
        for item in items {
            templates.push(match item {
                Item::One(item) => self.template(item, shape).map(Item::One),
                Item::Many(splice) => self.splice(splice, shape).map(Item::Many),
            });
        }
        Ok(Template::List(templates.finish()?))
    }

    fn splice(&mut self, term: &WrittenTerm<'s>, item: &Shape) -> Checked<Template> {
        match self.template(term, &item.segment())? {
            // Whatever Rust gives is iterated over as it is.
            Template::Rust(code, _) => Ok(Template::Rust(code, Conversion::Exact)),
            other => Ok(other),
        }
    }

    fn rust(&mut self, term: &WrittenTerm<'s>, conversion: Conversion) -> Checked<Template> {
        let Some(expression) = term.to_expression() else { return Err(self.unbuildable_alias()) };
        let id = add_code(self.cx, self.body, expression, self.role)?;
        let table = &mut self.cx.program.code;
        table[id].turn = term.turn();
        // Named fields and the arguments of aliases are not checked in the order written.
        let place = self.code.partition_point(|&other| table[other].turn <= table[id].turn);
        self.code.insert(place, id);
        Ok(Template::Rust(id, conversion))
    }

    fn alias_span(&self) -> Span {
        self.alias.as_ref().map_or_else(Span::call_site, Ident::span)
    }

    fn unbuildable_alias(&mut self) -> Reported {
        let name = self.alias.as_ref().map_or_else(String::new, Ident::to_string);
        let message = format!(
            "`{name}` only matches: its pattern stands for more than one term, \
             so it cannot be built"
        );
        self.cx.errors.error(self.alias_span(), message)
    }
}

/// Whether Rust code at such a position could be taken for a term, and so goes in braces.
fn needs_braces(shape: &Shape) -> bool {
    match shape {
        Shape::Sort(_) => true,
        Shape::List(kind, _) if kind.takes_bare_rust() => false,
        other => other.parts().iter().any(needs_braces),
    }
}
