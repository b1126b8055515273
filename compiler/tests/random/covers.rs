//! Arms that take every term between them, or just fail to. Arms drawn one by one almost never do.

use fastrand::Rng;

use super::arms::Writer;
use super::{Kind, Signature, chance, pick};

/// A pattern, in pieces.
type Sketch = Vec<Piece>;

#[derive(Clone, Copy)]
enum Piece {
    Text(&'static str),
    Any(Kind),
}

/// Patterns that share out the values of a kind.
fn cases(rng: &mut Rng, signature: &Signature, kind: Kind) -> Vec<Sketch> {
    use Piece::{Any, Text};
    let texts = |each: &[&'static str]| each.iter().map(|&text| vec![Text(text)]).collect();
    match kind {
        Kind::Term => {
            let node = |&(name, fields): &(&'static str, &[Kind])| {
                let mut sketch = vec![Text(name)];
                for (place, &field) in fields.iter().enumerate() {
                    sketch.extend([Text(if place == 0 { "(" } else { ", " }), Any(field)]);
                }
                sketch.extend((!fields.is_empty()).then_some(Text(")")));
                sketch
            };
            signature.constructors.iter().map(node).collect()
        }
        Kind::Integer => texts(&["0", pick(rng, &["(1..)", "(1..=255)", "(2..)", "!0", "!1"])]),
        Kind::Flag => texts(&["true", pick(rng, &["false", "!true", "!false"])]),
        Kind::Optional => vec![vec![Text("None")], vec![Text("Some("), Any(Kind::Term), Text(")")]],
        Kind::List => {
            let [before, after] = pick(rng, &[["[", ", ..]"], ["[.., ", "]"], ["[", ", _, ..]"]]);
            vec![vec![Text("[]")], vec![Text(before), Any(Kind::Term), Text(after)]]
        }
    }
}

/// Two clauses, one of which holds of every term or nearly so.
fn opposites(writer: &mut Writer<'_>) -> Option<[String; 2]> {
    let (subject, kind) = writer.subject()?;
    let is_sloppy = chance(writer.rng, 30);
    Some(match writer.rng.u8(..3) {
        0 | 1 if kind == Kind::Integer => {
            let first = writer.comparison(&subject);
            let second = if is_sloppy { writer.comparison(&subject) } else { first.clone() };
            [format!(" if {first}"), format!(" if !({second})")]
        }
        0 => {
            let first = writer.value(kind, 0);
            let second = if is_sloppy { writer.value(kind, 0) } else { first.clone() };
            [format!(" where {subject} == {first}"), format!(" where {subject} != {second}")]
        }
        _ => {
            let first = writer.test(kind, 1);
            let second = if is_sloppy { writer.test(kind, 1) } else { first.clone() };
            [format!(" where {first} = {subject}"), format!(" where !{second} = {subject}")]
        }
    })
}

fn arms_of(rng: &mut Rng, signature: &Signature, sketch: &Sketch) -> Vec<String> {
    let mut writer = Writer::new(rng, signature);
    let piece = |piece: &Piece| match *piece {
        Piece::Text(text) => text.to_owned(),
        Piece::Any(kind) => writer.variable(kind, 6),
    };
    let pattern: String = sketch.iter().map(piece).collect();
    let result = writer.value(Kind::Term, 1);
    let clauses: Vec<String> = match writer.rng.u8(..40) {
        0 => Vec::new(),
        1 | 2 => vec![writer.clause().unwrap_or_default()],
        3..=12 => opposites(&mut writer).map_or(vec![String::new()], Vec::from),
        13 => {
            let rust = writer.known(Kind::Integer).map(|integer| {
                format!(" if let less = {integer}.checked_sub(1).ok_or(0)? && less < 255")
            });
            vec![rust.unwrap_or_default(), String::new()]
        }
        14 => {
            let call = writer.known(Kind::Term).map(|term| format!(" where _ = peel({term})"));
            vec![call.unwrap_or_default()]
        }
        _ => vec![String::new()],
    };
    clauses.iter().map(|clause| format!("{pattern}{clause} => {result}")).collect()
}

/// They may use `?` with an integer error, and call a partial function `peel`.
pub fn cover(rng: &mut Rng, signature: &Signature) -> Vec<String> {
    let mut sketches = cases(rng, signature, Kind::Term);
    for _ in 0..rng.usize(..4) {
        let row = rng.usize(..sketches.len());
        let place = rng.usize(..sketches[row].len());
        let Piece::Any(kind) = sketches[row][place] else { continue };
        let whole = sketches.remove(row);
        for case in cases(rng, signature, kind) {
            sketches.push([&whole[..place], &case, &whole[place + 1..]].concat());
        }
    }
    rng.shuffle(&mut sketches);
    sketches.iter().flat_map(|sketch| arms_of(rng, signature, sketch)).collect()
}
