//! Which sorts an arm is about.

use strew_base::sorted::Set;

use crate::check::body::Body;
use crate::check::context::Context;
use crate::check::names::constructors::unknown_constructor;
use crate::check::names::families::{fitting_sorts, generic_sorts};
use crate::check::names::shown::{among, pattern_sorts};
use crate::check::terms::inference::shown_shape;
use crate::diagnostics::{Checked, Reported};
use crate::ir::{Shape, SortId};
use crate::syntax::names::last_ident;
use crate::syntax::{self, PatternKind};

/// What arms are part of.
pub enum Purpose {
    /// A named rule, whose sorts bind its arms.
    Rule,
    /// Inline arms, which a traversal may take to any sort.
    Inline,
    /// A query, with the shape of what it gives.
    Query(Shape),
}

/// The sorts of those arms whose patterns show just one.
pub fn plain_sorts(cx: &Context<'_>, arms: &[Checked<syntax::Arm>]) -> Set<SortId> {
    let mut sorts = Set::new();
    for arm in arms.iter().flatten() {
        if let [sort] = pattern_sorts(cx, &arm.pattern, &cx.site())[..] {
            sorts.insert(sort);
        }
    }
    sorts
}

/// `siblings` are the [`plain_sorts`] of the arms beside it.
pub fn arm_sorts<'s>(
    cx: &mut Context<'s>,
    body: &Body,
    arm: &'s syntax::Arm,
    purpose: &Purpose,
    siblings: &[SortId],
) -> Checked<Vec<SortId>> {
    let declared = &body.sorts;
    let is_query = matches!(purpose, Purpose::Query(_));
    let must_be_declared = matches!(purpose, Purpose::Rule) && !declared.is_empty();
    let mut shown = pattern_sorts(cx, &arm.pattern, &cx.site());
    if shown.is_empty() {
        if let Some(path) = first_constructor(&arm.pattern) {
            return Err(unknown_constructor(cx, path, &cx.site()));
        }
        if !is_query && let Some(shape) = shown_shape(cx, body, &arm.result) {
            shown.extend(shape.as_sort());
        }
    }
    let generic = generic_sorts(&cx.program, &shown);
    let is_family = generic.len() == 1 && shown.len() > 1;
    if is_family && !must_be_declared {
        return Ok(generic);
    }
    let mut fitting = among(declared, &shown);
    if fitting.is_empty() && !is_query {
        for &sort in declared {
            if cx.program.inside_wrapper(sort).is_some_and(|inner| shown.contains(&inner)) {
                fitting.push(sort);
            }
        }
    }
    match (&shown[..], &fitting[..]) {
        (_, [_]) => Ok(fitting),
        (_, [_, ..]) if is_family => {
            let fitting = fitting_sorts(cx, &fitting, &arm.pattern);
            Ok(if fitting.is_empty() { vec![declared[0]] } else { fitting })
        }
        ([], _) if must_be_declared => Ok(declared.clone()),
        ([], _) => Ok(vec![sort_from_around(cx, arm, siblings, declared)?]),
        // Checking the pattern against the declared sort shows the mismatch where it is.
        (_, []) if must_be_declared => Ok(vec![declared[0]]),
        ([_], _) => Ok(shown),
        _ => match fitting_sorts(cx, &shown, &arm.pattern)[..] {
            [sort] => Ok(vec![sort]),
            _ => Err(ambiguous(cx, &arm.pattern, &shown)),
        },
    }
}

/// The sort of an arm that shows none, such as `x => x`.
fn sort_from_around(
    cx: &mut Context<'_>,
    arm: &syntax::Arm,
    siblings: &[SortId],
    declared: &[SortId],
) -> Checked<SortId> {
    match (siblings, declared, cx.named_sorts()) {
        (&[sort], _, _) | (_, &[sort], _) | (_, _, &[(_, sort)]) => Ok(sort),
        _ if cx.scope().lost_names => Err(Reported::elsewhere()),
        _ => {
            let message =
                "cannot tell this arm's sort; name it after the rule's name, as in `rule r: Expr`";
            cx.fail(arm.pattern.span, message)
        }
    }
}

fn ambiguous(cx: &mut Context<'_>, pattern: &syntax::Pattern, shown: &[SortId]) -> Reported {
    let name =
        first_constructor(pattern).map_or_else(String::new, |path| last_ident(path).to_string());
    let mut choices: Vec<String> = Vec::new();
    for &sort in shown {
        choices.push(format!("`{}::{name}`", cx.sort_name(sort)));
    }
    let message = format!("several sorts have this constructor; write {}", choices.join(" or "));
    cx.errors.error(pattern.span, message)
}

/// The first constructor name at the root of `pattern`.
fn first_constructor(pattern: &syntax::Pattern) -> Option<&syn::Path> {
    match &pattern.kind {
        PatternKind::Path(_) if pattern.variable().is_some() => None,
        PatternKind::Path(path) | PatternKind::Node(path, _) => Some(path),
        PatternKind::Bind(_, inner) | PatternKind::Not(inner) => first_constructor(inner),
        PatternKind::Or(alternatives) => alternatives.iter().find_map(first_constructor),
        _ => None,
    }
}
