//! Writes the right side of a macro's rule.

use std::collections::BTreeMap;

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::CRATE_PREFIX;
use super::matching::{Binding, Bindings};
use super::pieces::{Piece, variables};
use crate::packages::CrateId;

/// The bindings as the present round of each repetition sees them.
type Visible<'b> = BTreeMap<&'b str, &'b Binding>;

/// Gives nothing if a variable is repeated otherwise than in the pattern.
pub fn transcribe(result: &[Piece], bindings: &Bindings, owner: CrateId) -> Option<TokenStream> {
    let visible: Visible<'_> = bindings.iter().map(|(name, to)| (name.as_str(), to)).collect();
    let mut output: Vec<TokenTree> = Vec::new();
    write(result, &visible, owner, &mut output)?;
    Some(output.into_iter().collect())
}

fn write(
    pieces: &[Piece],
    visible: &Visible<'_>,
    owner: CrateId,
    output: &mut Vec<TokenTree>,
) -> Option<()> {
    for piece in pieces {
        match piece {
            Piece::Token(token) => output.push(token.clone()),
            Piece::Group(brackets, pieces) => {
                let mut inner: Vec<TokenTree> = Vec::new();
                write(pieces, visible, owner, &mut inner)?;
                output.push(Group::new(*brackets, inner.into_iter().collect()).into());
            }
            Piece::Variable { name, .. } if name == "crate" => {
                output.push(format_ident!("{CRATE_PREFIX}{owner}").into());
            }
            Piece::Variable { name, .. } => match visible.get(name.to_string().as_str()) {
                Some(Binding::One(tokens)) => output.extend(tokens.clone()),
                Some(Binding::Many(_)) => return None,
                // It belongs to a macro that this one defines.
                None => output.extend(quote!($#name)),
            },
            Piece::Repetition { pieces, separator, .. } => {
                for (index, round) in rounds(pieces, visible)?.iter().enumerate() {
                    if index > 0 {
                        output.extend_from_slice(separator);
                    }
                    write(pieces, round, owner, output)?;
                }
            }
        }
    }
    Some(())
}

fn rounds<'b>(pieces: &[Piece], visible: &Visible<'b>) -> Option<Vec<Visible<'b>>> {
    let mut rounds: Option<Vec<Visible<'b>>> = None;
    for name in variables(pieces) {
        let Some((&name, Binding::Many(each))) = visible.get_key_value(name.as_str()) else {
            continue;
        };
        let rounds = rounds.get_or_insert_with(|| vec![visible.clone(); each.len()]);
        for (round, binding) in rounds.iter_mut().zip(each) {
            round.insert(name, binding);
        }
    }
    rounds
}
