//! Chooses the one use of each variable that may move it out of the matched term. The others copy.

use strew_base::collect::CollectVec;
use strew_base::sorted::{Map, Set};

use crate::ir::{PointerKind, Program, Shape, Template, VariableId};
use crate::lower::matching::matched::{Known, Layer, Matched};

/// The variable that names the place of each use which may move.
#[derive(Default)]
pub struct Moves(Map<*const Template, VariableId>);

/// A right-hand side, and what it is built from.
pub struct Uses<'u> {
    pub template: &'u Template,
    /// Variables that count as used before the template.
    pub captured: &'u [Template],
    /// What the arm has matched: its own term first, and then its clauses' values.
    pub sources: &'u [&'u Matched],
    /// The result of a clause that ran in place lies in the place of its argument.
    pub place_of: &'u dyn Fn(VariableId) -> VariableId,
    /// Whether a part is made while the term is only borrowed, and so can move nothing.
    pub is_early: &'u dyn Fn(&Template) -> bool,
}

impl Moves {
    /// A variable moves where it already is, or else at its last use.
    pub fn choose(program: &Program, uses: &Uses<'_>) -> Moves {
        let mut chosen: Map<VariableId, &Template> = Map::new();
        let mut keeps_nodes = false;
        let mut pending: Vec<&Template> = vec![uses.template];
        pending.extend(uses.captured);
        while let Some(part) = pending.pop() {
            match part {
                Template::Variable(variable, _) => {
                    _ = chosen.insert((uses.place_of)(*variable), part)
                }
                Template::Node(id, ..) => {
                    keeps_nodes |= program.constructors[*id].has_other_fields()
                }
                _ => {}
            }
            if !(uses.is_early)(part) {
                pending.extend(part.children().into_iter().rev());
            }
        }
        prefer_staying(uses, &mut chosen);

        let movable: Set<VariableId> =
            movable_variables(program, uses.sources, &chosen, keeps_nodes);
        let mut moves = Moves::default();
        for (variable, template) in chosen {
            if movable.contains(&variable) {
                moves.0.insert(template, variable);
            }
        }
        moves
    }

    /// The variable whose place this very template may empty.
    pub fn place_at(&self, template: &Template) -> Option<VariableId> {
        self.0.get(&std::ptr::from_ref(template)).copied()
    }
}

/// Chooses the uses that stand where the pattern has the variable.
fn prefer_staying<'u>(uses: &Uses<'u>, chosen: &mut Map<VariableId, &'u Template>) {
    let mut pending: Vec<(&Matched, &Template)> = vec![(uses.sources[0], uses.template)];
    while let Some((old, new)) = pending.pop() {
        match (&old.known, new) {
            (Known::Bound(variable, _), Template::Variable(used, _))
                if *variable == (uses.place_of)(*used) =>
            {
                chosen.insert(*variable, new);
            }
            (Known::Bound(_, inner), _) => pending.push((inner, new)),
            (Known::Parts(Layer::Node(id), old), Template::Node(built, _, new)) if id == built => {
                pending.extend(old.iter().zip(new));
            }
            _ => {}
        }
    }
}

/// The variables that are ours in every alternative, and not inside another that moves.
fn movable_variables(
    program: &Program,
    sources: &[&Matched],
    chosen: &Map<VariableId, &Template>,
    keeps_nodes: bool,
) -> Set<VariableId> {
    let mut movable: Set<VariableId> = Set::new();
    let mut blocked: Set<VariableId> = Set::new();
    let mut pending: Vec<(&Matched, Reach)> =
        sources.iter().map(|&source| (source, Reach::Writable)).collect_vec();
    while let Some((matched, reach)) = pending.pop() {
        let mut below = reach.through(&matched.shape);
        let mut is_opened = true;
        if let Known::Bound(variable, inner) = &matched.known {
            // Moving a node away would keep the right-hand side from reusing it in its place.
            let is_kept = keeps_nodes && !matches!(inner.known, Known::Nothing);
            let is_lent = matches!(matched.shape, Shape::Pointer(kind, _) if !kind.owns());
            // A pointer that cannot be opened can still move as it is.
            let moves_as_pointer = reach != Reach::None
                && !is_lent
                && program.shape_of(*variable).has_layout_of(&matched.shape)
                && Reach::Writable.through(&matched.shape) == Reach::None;
            let is_ours = below != Reach::None || moves_as_pointer;
            if is_ours && !is_kept && !matched.shape.is_scalar() {
                movable.insert(*variable);
                is_opened = !chosen.contains_key(variable);
            } else {
                blocked.insert(*variable);
            }
            // What it is bound to has the same pointers.
            below = reach;
        }
        if !is_opened || matches!(matched.known, Known::Rust(..)) {
            below = Reach::None;
        } else if matches!(matched.known, Known::Either(..)) {
            below = reach;
        }
        let is_contiguous =
            !matches!(matched.shape.core(), Shape::List(kind, _) if !kind.is_contiguous());
        for child in matched.children() {
            let is_opened_segment = matches!(child.shape, Shape::List(kind, _) if kind.is_segment())
                && child.any(&|part| matches!(part.known, Known::List(..)));
            pending.push((
                child,
                if !is_contiguous && is_opened_segment { Reach::None } else { below },
            ));
        }
    }
    movable.retain(|variable| !blocked.contains(variable));
    movable
}

/// How a part of the matched term can be had.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// By `&mut` before the term is taken apart, which is when shared cells are copied.
    Writable,
    /// Only by taking the term apart.
    Owned,
    None,
}

impl Reach {
    /// How what is behind the pointers of such a part can be had.
    pub fn through(mut self, shape: &Shape) -> Reach {
        let pointers: Vec<PointerKind> = shape.pointers();
        if self == Reach::Writable && pointers.iter().any(|kind| !kind.is_writable()) {
            self = Reach::Owned;
        }
        let is_closed =
            |kind: &PointerKind| !kind.can_be_opened() || kind.is_shared() && self == Reach::Owned;
        if pointers.iter().any(is_closed) { Reach::None } else { self }
    }
}
