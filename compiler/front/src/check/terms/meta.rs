//! Gives the meta fields of newly built nodes their values, from the term that the arm matches.
//!
//! Where the pattern shows the root's constructor, its meta becomes an ordinary hidden variable,
//! and so is moved or left in place like any other.

use proc_macro2::Span;

use crate::ir::{
    ConstructorId, MetaField, MetaSource, Pattern, Program, SortId, Template, VariableId,
};

/// The way down to a field: at each level, the constructor and which of its fields.
type Path = Vec<(ConstructorId, usize)>;

/// The pattern of the arm being checked.
pub struct Root {
    /// The sort of the term that gives its meta, if there is one.
    pub sort: Option<SortId>,
    pub pattern: Pattern,
    /// In a function, which argument that term is.
    position: Option<usize>,
    /// The hidden variables so far, with where each alternative of the pattern binds them.
    variables: Vec<(Vec<Path>, VariableId)>,
}

/// What a pattern shows of where its term has some meta.
enum Found {
    Nowhere,
    At(Path),
    /// That depends on constructors which the pattern leaves open.
    Open,
}

impl Root {
    pub fn new(sort: Option<SortId>, position: Option<usize>, pattern: Pattern) -> Root {
        Root { sort, pattern, position, variables: Vec::new() }
    }

    /// The pattern of the term that gives its meta, if it has just one.
    fn of_term(&mut self) -> Option<&mut Pattern> {
        match (self.position, &mut self.pattern) {
            (None, whole) => Some(whole),
            (Some(position), Pattern::Tuple(items)) => Some(&mut items[position]),
            _ => None,
        }
    }

    /// The value for a meta field of a new node. It may make the pattern bind one more variable.
    pub fn meta(&mut self, program: &mut Program, wanted: MetaField, span: Span) -> Template {
        let Some(sort) = self.sort else { return Template::Default(span) };
        let mut found: Vec<Found> = Vec::new();
        match self.of_term() {
            Some(pattern) => find_in_alternatives(program, pattern, sort, wanted, &mut found),
            None => found.push(find_in_any(program, sort, wanted)),
        }
        if found.iter().all(|place| matches!(place, Found::Nowhere)) {
            return Template::Default(span);
        }
        let mut paths: Vec<Path> = Vec::new();
        for place in found {
            let Found::At(path) = place else {
                return Template::RootMeta(wanted.constructor, wanted.field);
            };
            paths.push(path);
        }
        for (known, variable) in &self.variables {
            if *known == paths {
                return Template::Variable(*variable, span);
            }
        }
        let shape = program.constructors[wanted.constructor].fields[wanted.field].shape.clone();
        let variable = program.hidden_variable(&shape);
        if let Some(pattern) = self.of_term() {
            bind(program, pattern, &mut paths.iter(), variable);
        }
        self.variables.push((paths, variable));
        Template::Variable(variable, span)
    }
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
            let mut found =
                find(program, fields.get(field).unwrap_or(&Pattern::Any), inner, wanted);
            if let Found::At(path) = &mut found {
                path.insert(0, (node, field));
            }
            found
        }
    }
}

fn find_in_any(program: &Program, sort: SortId, wanted: MetaField) -> Found {
    for &node in &program.sorts[sort].constructors {
        if program.meta_source(node, wanted).is_some() {
            return Found::Open;
        }
    }
    Found::Nowhere
}

/// Binds `variable` in each alternative, at the next of `paths`.
fn bind(
    program: &Program,
    pattern: &mut Pattern,
    paths: &mut std::slice::Iter<'_, Path>,
    variable: VariableId,
) {
    match pattern {
        Pattern::Bind(_, inner) | Pattern::Same(_, inner) => bind(program, inner, paths, variable),
        Pattern::Or { alternatives, binds } => {
            for alternative in alternatives {
                bind(program, alternative, paths, variable);
            }
            binds.push(variable);
        }
        _ => match paths.next().map(Vec::as_slice) {
            Some(&[(id, field), ref rest @ ..]) => {
                if matches!(pattern, Pattern::Any) {
                    let count = program.constructors[id].fields.len();
                    *pattern = Pattern::Node(id, vec![Pattern::Any; count]);
                }
                if let Pattern::Node(_, fields) = pattern {
                    bind(program, &mut fields[field], &mut [rest.to_vec()].iter(), variable);
                }
            }
            _ => *pattern = Pattern::variable(variable),
        },
    }
}
