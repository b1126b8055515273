//! The calls of the block's functions that stand inside Rust code.

use quote::ToTokens;
use strew_front::syntax::visit::{Part, Visitor, visit_within};
use syn::Expr;
use syn::ext::IdentExt;

use super::guards;
use crate::ir::{self, CodeId, FunctionId, Program};
use crate::sorted::Set;

/// For each argument, the name of the variable from outside the code that it is, if it is one.
type Arguments = Vec<Option<String>>;

#[derive(Default)]
struct Finder {
    /// Each call of a path, by its last name.
    calls: Vec<(String, Arguments)>,
    /// The names that the code binds itself.
    rebound: Set<String>,
    /// Whether a macro stands as a statement, where it could bind more.
    has_macro: bool,
}

/// Every call that the code may make.
pub fn calls_in(program: &Program, code: CodeId) -> Vec<(FunctionId, Arguments)> {
    let mut found: Vec<(FunctionId, Arguments)> = Vec::new();
    if program.facts(code).calls.is_empty() {
        return found;
    }
    let expression = &program.code[code].expression;
    let mut finder = Finder::default();
    finder.visit(Part::Expression(&mut expression.clone()));
    for (_, arguments) in &mut finder.calls {
        for argument in arguments {
            argument.take_if(|name| finder.has_macro || finder.rebound.contains(name));
        }
    }
    let words = ir::words(expression.to_token_stream());
    for (name, &function) in &program.facts(code).calls {
        let arity = program.functions[function].parameters.len();
        let before = found.len();
        for (callee, arguments) in &finder.calls {
            if callee == name && arguments.len() == arity {
                found.push((function, arguments.clone()));
            }
        }
        // It may also be passed on, or called inside a macro.
        let mentions = words.iter().filter(|word| word.trim_start_matches("r#") == name).count();
        if mentions != found.len() - before {
            found.push((function, vec![None; arity]));
        }
    }
    found
}

impl Visitor for Finder {
    fn visit(&mut self, part: Part<'_>) {
        match &part {
            Part::Expression(Expr::Call(call)) => self.note_call(call),
            Part::Pattern(syn::Pat::Ident(binding)) => {
                self.rebound.insert(binding.ident.unraw().to_string());
            }
            Part::Statement(syn::Stmt::Macro(_)) => {
                self.has_macro = true;
                return;
            }
            _ => {}
        }
        visit_within(part, self);
    }
}

impl Finder {
    fn note_call(&mut self, call: &syn::ExprCall) {
        let Expr::Path(callee) = &*call.func else { return };
        let Some(last) = callee.path.segments.last() else { return };
        let mut arguments = Arguments::new();
        for argument in &call.args {
            arguments.push(guards::name(argument));
        }
        self.calls.push((last.ident.unraw().to_string(), arguments));
    }
}
