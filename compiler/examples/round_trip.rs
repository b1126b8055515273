//! Checks that ARI files read back the same after being written in both formats.

use std::error::Error;

use strew_compiler::trs::{self, System, Term};
use strew_tools::formats::{ReadError, ari, classic};

/// The symbols' arities, and the rules with each name replaced by where it first occurs.
fn structure(system: &System) -> (Vec<usize>, Vec<(usize, usize)>) {
    let mut arities: Vec<usize> = system.symbols.iter().map(|(_, symbol)| symbol.arity).collect();
    arities.sort_unstable();
    let mut seen: Vec<(Option<trs::SymbolId>, Option<usize>)> = Vec::new();
    let sides = system.rules.iter().flat_map(|rule| [&rule.left, &rule.right]);
    let number = |term: &Term| {
        let head = (term.symbol(), term.variables().next().filter(|_| term.symbol().is_none()));
        seen.extend((!seen.contains(&head)).then_some(head));
        (seen.iter().take_while(|other| **other != head).count(), term.arguments().len())
    };
    (arities, sides.flat_map(Term::subterms).map(number).collect())
}

fn survives(bytes: &[u8]) -> Result<bool, ReadError> {
    let system = ari::read(&strew_tools::formats::decode(bytes)?)?;
    let (again, converted) =
        (ari::read(&ari::write(&system))?, classic::read(&classic::write(&system))?);
    let names = |system: &System| {
        system
            .symbols
            .iter()
            .map(|(_, symbol)| symbol.name.clone())
            .chain(system.variables.clone())
            .collect::<Vec<String>>()
    };
    Ok(names(&again) == names(&system)
        && [again, converted].iter().all(|other| structure(other) == structure(&system)))
}

fn main() -> Result<(), Box<dyn Error>> {
    let paths: Vec<String> = std::env::args().skip(1).collect();
    for path in &paths {
        if !survives(&std::fs::read(path)?).map_err(|error| format!("{path}: {error:?}"))? {
            return Err(format!("{path} reads back differently").into());
        }
    }
    println!("{} files read back the same", paths.len());
    Ok(())
}
