//! The calls that stand in the clauses of several arms with the same arguments, and so are made
//! once.

use strew_base::sorted::Map;

use crate::ir::{Arm, Clause, FunctionId, Pattern, Program, Template, VariableId};

pub struct SharedCalls {
    /// What each shared call calls.
    pub functions: Vec<FunctionId>,
    /// Which of them each occurrence is, by the address of its template.
    pub occurrences: Map<*const Template, usize>,
}

struct Occurrence<'t> {
    arm: usize,
    function: FunctionId,
    template: &'t Template,
}

/// A text for each variable's place in the subject, which is the same in every arm.
type Places = Map<VariableId, String>;

pub fn shared_calls(program: &Program, arms: &[Arm]) -> SharedCalls {
    // By the text of the call, with places for its variables.
    let mut found: Map<String, Vec<Occurrence<'_>>> = Map::new();
    for (index, arm) in arms.iter().enumerate() {
        if arm.clauses.is_empty() {
            continue;
        }
        let mut places = Places::new();
        add_places(&arm.pattern, "", &mut places);
        for clause in &arm.clauses {
            let text = |template: &Template| {
                program.template_key(template, &|variable| places.get(&variable).cloned())
            };
            for value in clause.values() {
                value.template.for_each(&mut |template| {
                    if let Template::Call(call) = template
                        && value.code.is_empty()
                        && program.functions[call.function].written().is_some()
                        && let Some(text) = text(template)
                    {
                        let occurrence =
                            Occurrence { arm: index, function: call.function, template };
                        found.get_or_default(format!("{:?} {text}", arm.subject)).push(occurrence);
                    }
                });
            }
            if let Clause::Match { pattern, strategy: None, value } = clause
                && value.code.is_empty()
                && let Some(text) = text(&value.template)
            {
                add_places(pattern, &text, &mut places);
            }
        }
    }
    let mut shared = SharedCalls { functions: Vec::new(), occurrences: Map::new() };
    for alike in found.values() {
        if alike.iter().all(|own| own.arm == alike[0].arm) {
            continue;
        }
        for own in alike {
            shared.occurrences.insert(own.template, shared.functions.len());
        }
        shared.functions.push(alike[0].function);
    }
    shared
}

/// Adds the variables whose place is the same in every way to match.
fn add_places(pattern: &Pattern, path: &str, places: &mut Places) {
    match pattern {
        Pattern::Bind(variable, inner) => {
            places.insert(*variable, path.to_owned());
            add_places(inner, path, places);
        }
        Pattern::Or { .. } | Pattern::Not(_) | Pattern::Rust(..) | Pattern::Same(..) => {}
        Pattern::List(items) => {
            for (index, item) in items.iter().enumerate() {
                if item.is_many() {
                    break;
                }
                add_places(item.inner(), &format!("{path}[{index}]"), places);
            }
        }
        other => {
            let root = if let Pattern::Node(id, _) = other {
                id.index().to_string()
            } else {
                String::new()
            };
            for (index, child) in other.children().iter().enumerate() {
                add_places(child, &format!("{path}/{root}.{index}"), places);
            }
        }
    }
}
