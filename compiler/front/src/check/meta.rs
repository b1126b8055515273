//! Gives the meta fields of newly built nodes their values.
//!
//! Where the pattern shows the root's constructor, its meta becomes an ordinary hidden variable, and
//! so is moved or left in place like any other.

use std::collections::BTreeMap;

use proc_macro2::Span;

use super::Checker;
use crate::ir::{
    ConstructorId, MetaField, MetaSource, Pattern, Program, SortId, Template, VariableId,
};

type Path = Vec<(ConstructorId, usize)>;

/// The pattern of the arm being checked.
pub struct Root {
    /// The sort of the term that gives its meta, if there is one.
    pub sort: Option<SortId>,
    pub pattern: Pattern,
    /// In a function, which argument that term is.
    position: Option<usize>,
    /// The hidden variables so far, by where each alternative of the pattern binds them.
    variables: BTreeMap<Vec<Path>, VariableId>,
}

impl Root {
    pub fn new(sort: SortId, pattern: Pattern) -> Root {
        Root::of_function(Some(sort), None, pattern)
    }

    pub fn of_function(sort: Option<SortId>, position: Option<usize>, pattern: Pattern) -> Root {
        Root { sort, pattern, position, variables: BTreeMap::new() }
    }

    /// The pattern of the term that gives its meta, if it has just one.
    fn of_term(&mut self) -> Option<&mut Pattern> {
        match (self.position, &mut self.pattern) {
            (None, whole) => Some(whole),
            (Some(position), Pattern::Tuple(items)) => Some(&mut items[position]),
            _ => None,
        }
    }
}

impl Checker<'_, '_> {
    pub(super) fn meta(
        &mut self,
        root: &mut Root,
        wanted: (ConstructorId, usize),
        span: Span,
    ) -> Template {
        let Some(sort) = root.sort else { return Template::Default(span) };
        let field = MetaField { constructor: wanted.0, field: wanted.1 };
        let mut found: Vec<Found> = Vec::new();
        match root.of_term() {
            Some(pattern) => find_in_alternatives(self.program, pattern, sort, field, &mut found),
            None => found.push(find_in_any(self.program, sort, field)),
        }
        if found.iter().all(|place| matches!(place, Found::Nowhere)) {
            return Template::Default(span);
        }
        let mut paths: Vec<Path> = Vec::new();
        for place in found {
            let Found::At(path) = place else { return Template::RootMeta(wanted.0, wanted.1) };
            paths.push(path);
        }
        if let Some(&variable) = root.variables.get(&paths) {
            return Template::Variable(variable, span);
        }
        let shape = self.program.constructors[wanted.0].fields[wanted.1].shape.clone();
        let variable = self.hidden_variable(&shape);
        if let Some(pattern) = root.of_term() {
            bind(self.program, pattern, &mut paths.iter().map(Vec::as_slice), variable);
        }
        root.variables.insert(paths, variable);
        Template::Variable(variable, span)
    }
}

/// What a pattern shows of where its term has some meta.
enum Found {
    Nowhere,
    At(Path),
    /// That depends on constructors which the pattern leaves open.
    Open,
}

fn find_in_alternatives(
    program: &Program,
    pattern: &Pattern,
    sort: SortId,
    wanted: MetaField,
    found: &mut Vec<Found>,
) {
    let Pattern::Or { alternatives, .. } = pattern.unbound() else {
        return found.push(find(program, pattern, sort, wanted));
    };
    for alternative in alternatives {
        find_in_alternatives(program, alternative, sort, wanted, found);
    }
}

fn find(program: &Program, pattern: &Pattern, sort: SortId, wanted: MetaField) -> Found {
    let (node, fields): (ConstructorId, &[Pattern]) = match pattern.unbound() {
        Pattern::Node(node, fields) => (*node, fields),
        Pattern::Any if program.sorts[sort].is_struct => (program.sorts[sort].constructors[0], &[]),
        _ => return find_in_any(program, sort, wanted),
    };
    match program.meta_source(node, wanted) {
        None => Found::Nowhere,
        Some(MetaSource::Own(field)) => Found::At(vec![(node, field)]),
        Some(MetaSource::Inside(field, inner)) => {
            match find(program, fields.get(field).unwrap_or(&Pattern::Any), inner, wanted) {
                Found::At(rest) => Found::At([vec![(node, field)], rest].concat()),
                other => other,
            }
        }
    }
}

fn find_in_any(program: &Program, sort: SortId, wanted: MetaField) -> Found {
    let mut nodes = program.sorts[sort].constructors.iter();
    let may_have = nodes.any(|&node| program.meta_source(node, wanted).is_some());
    if may_have { Found::Open } else { Found::Nowhere }
}

/// Binds `variable` in each alternative, at the next of `paths`.
fn bind(
    program: &Program,
    pattern: &mut Pattern,
    paths: &mut dyn Iterator<Item = &[(ConstructorId, usize)]>,
    variable: VariableId,
) {
    match pattern {
        Pattern::Bind(_, inner) | Pattern::Same(_, inner) => bind(program, inner, paths, variable),
        Pattern::Or { alternatives, binds } => {
            alternatives
                .iter_mut()
                .for_each(|alternative| bind(program, alternative, paths, variable));
            binds.push(variable);
        }
        _ => match paths.next() {
            Some(&[(id, field), ref rest @ ..]) => {
                if matches!(pattern, Pattern::Any) {
                    *pattern = Pattern::Node(
                        id,
                        vec![Pattern::Any; program.constructors[id].fields.len()],
                    );
                }
                if let Pattern::Node(_, fields) = pattern {
                    bind(program, &mut fields[field], &mut std::iter::once(rest), variable);
                }
            }
            _ => *pattern = Pattern::Bind(variable, Box::new(Pattern::Any)),
        },
    }
}
