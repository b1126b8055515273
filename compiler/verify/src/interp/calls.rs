//! The functions that Rust code can call: the program's `fn` items, and those of the caller.

use super::interpreter::Interpreter;
use super::outcome::{Halt, Step};
use super::value::Value;
use crate::ir::{BlockId, CodeId, Function, FunctionId};

impl Interpreter<'_> {
    /// Gives nothing if `name` means no function that is known where `code` stands.
    pub(super) fn call_from_rust(
        &mut self,
        code: CodeId,
        name: &str,
        arguments: Vec<Value>,
    ) -> Option<Result<Value, Halt>> {
        let block: BlockId = self.program.code[code].block;
        let is_meant = |(_, function): &(FunctionId, &Function)| {
            function.block == block
                && function.name == name
                && function.written().is_some()
                && function.parameters.len() == arguments.len()
        };
        let Some((function, _)) = self.program.functions.iter().find(is_meant) else {
            return self.externals?(self.program, name, &arguments).map(Ok);
        };
        // The call is a run of its own, so its firings are no part of this one.
        let log: Option<Vec<Step>> = self.log.take();
        let standing: usize = self.standing.len();
        let result: Result<Value, Halt> = self.call(function, arguments);
        self.standing.truncate(standing);
        self.log = log;
        Some(result)
    }
}
