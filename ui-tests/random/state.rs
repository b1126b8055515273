//! The number that guards read and right-hand sides write, and the ways in which they reach it.
//!
//! However it is written, it is spelt out as a parameter `state: &mut i64`.

use super::Generator;
use super::spelling::either;

#[derive(Clone, Copy, PartialEq)]
pub enum Holder {
    Mutable,
    Cell,
    RefCell,
}

#[derive(Clone, Copy)]
pub struct State {
    pub holder: Holder,
    pub name: &'static str,
    /// Whether it is a local around `strategy!`, where closures and macros can capture it.
    pub is_local: bool,
}

impl State {
    pub fn parameter(self) -> String {
        let ty: &str = match self.holder {
            Holder::Mutable => "&mut i64",
            Holder::Cell => "&Cell<i64>",
            Holder::RefCell => "&RefCell<i64>",
        };
        either(&format!("{}: {ty}", self.name), "state: &mut i64")
    }

    pub fn argument(self) -> String {
        either(self.name, "state")
    }

    /// Runs `statement` with the state under its name. Around that, it is `number: &mut i64`.
    pub fn around(self, statement: &str) -> String {
        let name: &str = self.name;
        let helpers: String = if self.has_helpers() { self.helpers() } else { String::new() };
        match self.holder {
            Holder::Mutable => format!("let {name} = number; {statement}"),
            Holder::Cell => format!("let {name} = Cell::from_mut(number); {helpers}{statement}"),
            Holder::RefCell => format!(
                "let {name} = &RefCell::new(*number); {helpers}{statement} *number = {name}.take();"
            ),
        }
    }

    /// Whether there are closures and macros that read and write it without its name.
    fn has_helpers(self) -> bool {
        self.is_local && self.holder != Holder::Mutable
    }

    fn helpers(self) -> String {
        format!(
            "let read = || {}; let write = |new: i64| {};
             macro_rules! peek {{ () => {{ read() }} }}
             macro_rules! poke {{ ($new:expr) => {{ write($new) }} }}\n",
            self.read(),
            self.write("new")
        )
    }

    fn read(self) -> String {
        match self.holder {
            Holder::Mutable => format!("*{}", self.name),
            Holder::Cell => format!("{}.get()", self.name),
            Holder::RefCell => format!("*{}.borrow()", self.name),
        }
    }

    fn write(self, new: &str) -> String {
        match self.holder {
            Holder::Mutable => format!("*{} = {new}", self.name),
            Holder::Cell => format!("{}.set({new})", self.name),
            Holder::RefCell => format!("*{}.borrow_mut() = {new}", self.name),
        }
    }
}

impl Generator {
    pub fn read_state(&mut self, state: State) -> String {
        either(&self.access(state, state.read(), "read()", "peek!()"), "*state")
    }

    /// Statements that move the state on.
    pub fn write_state(&mut self, state: State, addend: &str) -> String {
        let mut new: String = format!("({} * 31 + {addend}) % 1009", self.read_state(state));
        let mut binding = String::new();
        // The borrow that reads it lasts to the end of its statement.
        if state.holder == Holder::RefCell {
            binding = format!("let new = {new}; ");
            new = "new".to_owned();
        }
        let by_closure: String = format!("write({new})");
        let by_macro: String = format!("poke!({new})");
        let write: String = self.access(state, state.write(&new), &by_closure, &by_macro);
        format!("{binding}{};", either(&write, &format!("*state = {new}")))
    }

    fn access(&mut self, state: State, direct: String, by_closure: &str, by_macro: &str) -> String {
        match self.rng.u8(..4) {
            0 if state.has_helpers() => by_closure.to_owned(),
            1 if state.has_helpers() => by_macro.to_owned(),
            _ => direct,
        }
    }
}
