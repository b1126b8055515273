//! `strew mirror`: from the source of a crate to a ruleset that mirrors its types.
//!
//! | part | job |
//! |---|---|
//! | `packages` | asks cargo for each crate's source and features |
//! | `source`, `macros` | reads modules and items, and resolves paths |
//! | `types` | reads the definitions and `impl`s that are asked for |
//! | `request` | finds the types that the command line names |
//! | `survey` | decides what is a sort, a container or a leaf, and what a leaf could hide |
//! | `print` | names the sorts, and writes the text |
//!
//! Rustc checks every mirror against the real types, so a mistake here is a compile error there.

mod macros;
mod packages;
mod print;
mod request;
mod source;
mod standard;
mod survey;
mod tokens;
mod types;

use std::path::Path;

use self::packages::Packages;
pub use self::request::Request;
use self::request::Wishes;
use self::source::tree::Sources;
use self::survey::Survey;
use self::types::Types;

/// Enough for the recursion that the limits on nesting allow.
const STACK: usize = 512 << 20;

pub struct Mirror {
    /// A whole Rust module.
    pub text: String,
    /// One for each leaf that could hide a sort.
    pub warnings: Vec<String>,
}

/// Mirrors types as they are in the Cargo package that `folder` is part of.
pub fn mirror(folder: &Path, request: &Request) -> Result<Mirror, String> {
    strew_base::stack::with_room(STACK, || {
        request.validate()?;
        let crates: Vec<String> = request.crate_names();
        let mut sources = Sources::new(Packages::read(folder, &crates)?);
        request.choose_home(&mut sources);
        let mut types = Types::new(sources, &crates);
        let wishes = Wishes::find(&mut types, request)?;
        let survey: Survey = survey::survey(&mut types, &wishes)?;
        Ok(print::print(&mut types, &survey, request))
    })
}
