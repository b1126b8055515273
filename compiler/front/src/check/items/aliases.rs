//! The definitions of `pattern` aliases.

use proc_macro2::Ident;

use crate::check::context::Context;
use crate::check::names::aliases::Alias;
use crate::check::names::constructors::unknown_constructor;
use crate::check::names::families::{fitting_family, generic_sorts};
use crate::check::names::shown::pattern_sorts;
use crate::check::terms::patterns::check_alias_body;
use crate::diagnostics::Checked;
use crate::syntax::names::is_capitalised;
use crate::syntax::{self, Pattern, PatternKind};

/// An alias with errors is left out, and its uses are not blamed.
pub fn declare<'s>(cx: &mut Context<'s>, block: &'s syntax::Block) {
    for alias in &block.aliases {
        let name = alias.name.to_string();
        if check_parameters(cx, alias).is_err() {
            cx.scope_mut().broken.insert(name);
        } else if cx.scope_mut().aliases.insert(name.clone(), alias).is_some() {
            cx.errors.error(alias.name.span(), format!("the pattern `{name}` is defined twice"));
        }
    }
    for alias in cx.scope().aliases.values().as_slice().to_vec() {
        if check_body(cx, alias).is_err() {
            let name = alias.name.to_string();
            cx.scope_mut().aliases.remove(&name);
            cx.scope_mut().broken.insert(name);
        }
    }
}

fn check_parameters(cx: &mut Context<'_>, alias: &syntax::Alias) -> Checked<()> {
    let syntax::Alias { name, parameters, body, .. } = alias;
    if !is_capitalised(name) {
        return cx
            .fail(name.span(), "a pattern's name starts with a capital, like a constructor's");
    }
    let variables = variables(cx, body)?;
    for variable in &variables {
        if !parameters.contains(variable) {
            let message =
                format!("`{variable}` is not a parameter of `{name}`; write `_` to match anything");
            return cx.fail(variable.span(), message);
        }
    }
    for (index, parameter) in parameters.iter().enumerate() {
        if occurrences(&variables, parameter) != 1 || parameters[..index].contains(parameter) {
            let message = format!("`{parameter}` must stand exactly once in the pattern");
            return cx.fail(parameter.span(), message);
        }
    }
    Ok(())
}

fn occurrences(variables: &[&Ident], name: &Ident) -> usize {
    let mut count = 0;
    for &variable in variables {
        count += usize::from(variable == name);
    }
    count
}

/// Each occurrence of a variable. The alternatives of a `|` must agree, and count once.
fn variables<'p>(cx: &mut Context<'_>, pattern: &'p Pattern) -> Checked<Vec<&'p Ident>> {
    let PatternKind::Or(alternatives) = &pattern.kind else {
        let mut names = Vec::from_iter(pattern.variable());
        for child in pattern.children() {
            names.append(&mut variables(cx, child)?);
        }
        return Ok(names);
    };
    let first = sorted(variables(cx, &alternatives[0])?);
    for alternative in &alternatives[1..] {
        if sorted(variables(cx, alternative)?) != first {
            return cx
                .fail(alternative.span, "each alternative of an alias needs the same parameters");
        }
    }
    Ok(first)
}

/// By insertion, since `sort` is a great deal of code to build for a handful of names.
fn sorted(names: Vec<&Ident>) -> Vec<&Ident> {
    let mut sorted: Vec<&Ident> = Vec::new();
    for name in names {
        sorted.insert(sorted.partition_point(|&earlier| earlier <= name), name);
    }
    sorted
}

fn check_body<'s>(cx: &mut Context<'s>, syntax: &'s syntax::Alias) -> Checked<()> {
    let site = Alias { block: cx.block, syntax }.site(&cx.site());
    let body = &syntax.body;
    let shown = generic_sorts(&cx.program, &pattern_sorts(cx, body, &site));
    match (&shown[..], &body.kind) {
        (&[generic], _) => {
            let sort = fitting_family(cx, generic, &[], body)[0];
            check_alias_body(cx, body, sort, site)
        }
        // Several sorts have its constructor. Each use has a place that asks for one of them.
        ([_, _, ..], _) => Ok(()),
        ([], PatternKind::Path(path) | PatternKind::Node(path, _)) if body.variable().is_none() => {
            Err(unknown_constructor(cx, path, &site))
        }
        _ => {
            let message = "cannot tell this pattern's sort; \
                           start it with a constructor, such as `Expr::Add`";
            cx.fail(body.span, message)
        }
    }
}
