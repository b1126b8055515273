//! The operands of an `ac` node, which match in any order and grouping.
//!
//! While the arm runs, those that are not taken yet are in a *bag*. Here is what can be told of
//! one from its own patterns.

use proc_macro2::Span;

use crate::check::context::Context;
use crate::diagnostics::Checked;
use crate::ir::{ConstructorId, Goal, Item, Pattern, Share, Sizes, VariableId};

pub struct Bag {
    pub name: VariableId,
    pub constructor: ConstructorId,
    /// Whether the node holds its operands in a list, and not in two fields.
    pub is_list: bool,
    /// Whether operands may be left over.
    pub is_extended: bool,
    /// The variables and `_`s that have not taken their operands yet.
    pub takers: Vec<Taker>,
}

/// An operand's pattern that is just a variable, or `_`.
#[derive(Clone, Copy)]
pub struct Taker {
    pub variable: Option<VariableId>,
    /// Whether it is `x @ ..` or `..`, and so may take nothing.
    pub is_segment: bool,
}

impl Bag {
    pub fn count(&self, variable: VariableId) -> usize {
        let mut count = 0;
        for taker in &self.takers {
            count += usize::from(taker.variable == Some(variable));
        }
        count
    }

    /// How many of the takers need an operand.
    pub fn least(&self) -> usize {
        let mut least = 0;
        for taker in &self.takers {
            least += usize::from(!taker.is_segment);
        }
        least
    }

    /// Whether the variable must take all that is left.
    pub fn is_all_for(&self, variable: VariableId) -> bool {
        !self.is_extended && self.count(variable) == self.takers.len()
    }

    /// The goals that share out all that is left among the takers.
    pub fn shares(&self) -> Vec<Goal> {
        let of_last = if self.is_extended { Sizes::LargestFirst } else { Sizes::Everything };
        let mut goals: Vec<Goal> = Vec::new();
        for &Taker { variable, is_segment } in &self.takers {
            let is_last = goals.len() + 1 == self.takers.len();
            let sizes = if is_last { of_last } else { Sizes::SmallestFirst };
            let share =
                Share { bag: self.name, variable, is_segment, times: 1, sizes, others: Vec::new() };
            goals.push(Goal::Share(share));
        }
        goals
    }
}

/// Moves the patterns for the operands out of a node's fields, and out of such nodes among them.
/// `span` is the arm's.
pub fn take_operands(
    cx: &mut Context<'_>,
    span: Span,
    id: ConstructorId,
    fields: &mut [Pattern],
) -> Checked<Vec<Item<Pattern>>> {
    let constructor = &cx.program.constructors[id];
    let name = constructor.name.clone();
    let is_list = constructor.only_field().is_some();
    let mut direct: Vec<Item<Pattern>> = Vec::new();
    for index in constructor.visible_indices() {
        let mut field = &mut fields[index];
        // A name for the whole list stays in the node.
        while is_list && matches!(field, Pattern::Bind(..) | Pattern::Same(..)) {
            field = field.children_mut().swap_remove(0);
        }
        match std::mem::replace(field, Pattern::Any) {
            Pattern::List(mut items) => direct.append(&mut items),
            operand if !is_list => direct.push(Item::One(operand)),
            _ => {
                let message = format!(
                    "`{name}` is `ac`, so a `!` cannot be about its list; \
                     put the `!` before `{name}`"
                );
                return cx.fail(span, message);
            }
        }
    }
    let mut operands: Vec<Item<Pattern>> = Vec::new();
    for operand in direct {
        if !matches!(operand.inner().unbound(), Pattern::Node(inner, _) if *inner == id) {
            operands.push(operand);
        } else if let Item::One(Pattern::Node(_, mut fields)) = operand
            && (!is_list || fields.iter().any(|field| matches!(field, Pattern::List(_))))
        {
            operands.append(&mut take_operands(cx, span, id, &mut fields)?);
        } else {
            let message = format!(
                "`{name}` is `ac`, so another `{name}` inside it cannot be named; name the operands"
            );
            return cx.fail(span, message);
        }
    }
    Ok(operands)
}
