//! Each program has two spellings: as written for the macros, and spelt out for the interpreter.
//!
//! The interpreter shares the checker with the macros, so on one text they would share its mistakes
//! too. The second spelling therefore does without the forms that the checker has to work out.
//! The generator makes one string, with marks where the two differ.

const OPEN: char = '⟦';
const MIDDLE: char = '¦';
const CLOSE: char = '⟧';

#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    Written,
    SpeltOut,
}

/// Text that differs between the spellings. Either side may hold more of it.
pub fn either(written: &str, spelt_out: &str) -> String {
    format!("{OPEN}{written}{MIDDLE}{spelt_out}{CLOSE}")
}

impl Spelling {
    pub fn of(self, text: &str) -> String {
        // The side that we are on, in each `either` that is open.
        let mut sides: Vec<Spelling> = Vec::new();
        let mut kept = String::new();
        for character in text.chars() {
            match character {
                OPEN => sides.push(Spelling::Written),
                MIDDLE => *sides.last_mut().expect("`either` opens first") = Spelling::SpeltOut,
                CLOSE => _ = sides.pop(),
                _ if sides.iter().all(|side| *side == self) => kept.push(character),
                _ => {}
            }
        }
        kept
    }
}
