//! Hands the `with` parameters, and the memos of declared pointers, from call to call.

use strew_base::sorted::Map;

use super::contexts::{borrow_cell, is_writer, of_public_function, type_in, with};
use super::operations::refuse_to_write;
use crate::form::shorthand::*;
use crate::form::{Block, Closure, Expr, Function, Given, Key, Local, Need, Type};
use crate::ir::{ContextId, PointerKind};
use crate::lower::builder::Builder;
use crate::lower::parts::pointer_to;
use crate::plan::NodeId;

/// What a caller must know of a function that takes something unmentioned.
pub struct Callee {
    /// How many arguments its callers have given it so far.
    arity: usize,
    unmentioned: Vec<Need>,
}

pub type Callees = Map<Key, Callee>;

/// The local that has the visits which the node has made behind such pointers.
pub fn memo(node: NodeId, kind: PointerKind) -> Local {
    let declaration = kind.declaration().map_or(0, |id| id.index());
    Local::numbered("seen", node.index()).companion(declaration)
}

/// Notes the parameters that the code mentions or that an imported function takes.
pub fn note_needs(b: &mut Builder<'_>, key: Key, body: &Block) {
    let program = b.program;
    if program.contexts.count() == 0 {
        return;
    }
    let mut needed: Vec<ContextId> = of_public_function(program, key);
    body.any(&mut |part| {
        if let Expr::Imported(_, callee) = part {
            needed.append(&mut of_public_function(program, *callee));
        }
        false
    });
    for context in program.contexts.ids() {
        if needed.contains(&context) || body.mentions(with(context)) {
            b.need(Need::Context(context));
        }
    }
}

/// Adds what the function takes unmentioned to its parameters. Gives nothing if there is none.
pub fn add_parameters(b: &Builder<'_>, key: Key, function: &mut Function) -> Option<Callee> {
    let given = match function.given {
        Given::Place(_) => 2,
        Given::Context | Given::Stack => 1,
        Given::Nothing => 0,
    };
    let mut callee = Callee { arity: given + function.parameters.len(), unmentioned: Vec::new() };
    for &need in &function.needs {
        function.parameters.push(match need {
            Need::Context(context) => {
                (with(context), type_in(b.program, context, is_writer(b, key)))
            }
            Need::Memo(node, kind) if key.takes_memos() => {
                let sort = b.plan.nodes[node].sort;
                function.sorts.push(sort);
                (
                    memo(node, kind),
                    Type::Shape(pointer_to(kind, sort)).inside("Seen").by_reference(),
                )
            }
            _ => continue,
        });
        callee.unmentioned.push(need);
    }
    (!callee.unmentioned.is_empty()).then_some(callee)
}

/// A term may be dropped anywhere, by a plain function that can carry no parameter.
pub fn refuse_drop_with_context(b: &mut Builder<'_>, key: Key, needs: &[Need]) {
    for need in needs {
        if let (Key::Discard(_), Need::Context(context)) = (key, need) {
            let message = "to drop a term would need this parameter; give the pointer a `take`";
            b.refuse(b.program.contexts[*context].name.span(), message);
        }
    }
}

/// Completes each call in the body, which is that of `own`, or else of an entry.
pub fn pass_on(b: &mut Builder<'_>, own: Option<Key>, body: &mut Block, callees: &Callees) {
    let caller = Caller { has_memos: own.is_some_and(Key::takes_memos), callees };
    body.for_each_child(&mut |expr| caller.complete(b, expr));
}

struct Caller<'c> {
    has_memos: bool,
    callees: &'c Callees,
}

impl Caller<'_> {
    fn complete(&self, b: &mut Builder<'_>, expr: &mut Expr) {
        if let Expr::Call(callee, arguments) = expr
            && let Expr::Function(key) | Expr::Imported(_, key) = **callee
        {
            for argument in arguments.iter_mut() {
                self.complete(b, argument);
            }
            let unmentioned: Vec<Need> = self.unmentioned(b, callee);
            let callee: Expr = std::mem::replace(callee, UNIT);
            *expr = self.call(b, (callee, key), std::mem::take(arguments), &unmentioned);
        } else if let Expr::Function(key) = *expr
            && let Some(callee) = self.callees.get(&key)
        {
            let parameters: Vec<Local> = b.fresh_many("passed", callee.arity);
            let body = self.call(b, (key.into(), key), values_of(&parameters), &callee.unmentioned);
            *expr = Closure { moves: true, ..Closure::new(&parameters, body) }.into();
        } else {
            strew_base::stack::deeper(|| expr.for_each_child(&mut |child| self.complete(b, child)));
        }
    }

    fn unmentioned(&self, b: &Builder<'_>, callee: &Expr) -> Vec<Need> {
        match callee {
            Expr::Imported(_, key) => {
                of_public_function(b.program, *key).into_iter().map(Need::Context).collect()
            }
            Expr::Function(key) => {
                self.callees.get(key).map_or_else(Vec::new, |own| own.unmentioned.clone())
            }
            _ => Vec::new(),
        }
    }

    fn call(
        &self,
        b: &mut Builder<'_>,
        (callee, key): (Expr, Key),
        arguments: Vec<Expr>,
        unmentioned: &[Need],
    ) -> Expr {
        let mut added: Vec<Expr> = Vec::new();
        let mut borrows_cell = false;
        for &need in unmentioned {
            added.push(match need {
                Need::Memo(node, kind) if self.has_memos => memo(node, kind).into(),
                Need::Context(context) if b.program.contexts[context].is_mutable => {
                    if is_writer(b, key) && !b.is_writer {
                        refuse_to_write(b, context);
                    }
                    let is_lent = b.is_writer && !is_writer(b, key);
                    borrows_cell |= is_lent;
                    if is_lent { borrow_cell(context) } else { with(context).into() }
                }
                Need::Context(context) => with(context).into(),
                _ => borrow(runtime("Seen::default", Vec::new())),
            });
        }
        let whole = call(callee, [arguments, added].concat());
        if !borrows_cell {
            return whole;
        }
        // The borrow starts after the other arguments are made, and ends with this `let`.
        b.block(|b| b.bind("lent_to", whole).into())
    }
}
