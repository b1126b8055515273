//! Queries: the arms are tried at each subterm, in preorder.

use super::environment::Argument;
use super::interpreter::{Interpreter, Then};
use super::outcome::Enough;
use super::value::Value;
use crate::ir::DefinitionId;

impl<'p> Interpreter<'p> {
    /// Gives each item to `then`, until that has had enough.
    pub fn query(
        &mut self,
        query: DefinitionId,
        arguments: &[Argument],
        term: &Value,
        then: Then<'_, 'p, Value>,
    ) -> Enough {
        if let Some(item) = self.run(query, arguments, term)?
            && then(self, item)?
        {
            return Ok(true);
        }
        self.for_each(term.children(self.program), |this, (_, child)| {
            this.step(|this| this.query(query, arguments, &child, then))
        })
    }
}
