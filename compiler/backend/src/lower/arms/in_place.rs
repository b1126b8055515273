//! The clauses `where y = s.apply(x)` that rewrite `x` where it is, with no copy.

use strew_base::collect::CollectVec;
use strew_base::sorted::{Map, Set};

use super::meta::{root_meta, saved_meta};
use super::reading::Reading;
use crate::form::shorthand::{borrow, reborrow, write};
use crate::ir::{MetaField, Shape, Template, VariableId};
use crate::lower::builder::Builder;
use crate::lower::matching::matched::reference_to;
use crate::lower::matching::retrace::{Targets, retrace, writable};

/// Pushes the trade of the match's borrows for ones that leave the arguments of such clauses
/// writable. It goes before the first clause that holds on to borrows, which is the one at `from`.
pub fn make_arguments_writable(b: &mut Builder<'_>, reading: &mut Reading<'_>, from: usize) {
    let arm = reading.planned.arm;
    let mut written: Map<VariableId, Shape> = Map::new();
    for (at, clause) in arm.clauses.iter().enumerate().skip(from) {
        if reading.planned.is_in_place(at)
            && let Some(variable) = clause.values()[0].template.as_variable()
            && arm.pattern.bound().contains(&variable)
        {
            written.insert(variable, b.program.shape_of(variable).clone());
        }
    }
    if written.is_empty() {
        return;
    }
    save_meta(b, reading);

    let mut read: Vec<VariableId> = b.program.uses_from(arm, from).into_iter().collect_vec();
    read.retain(|variable| !written.contains_key(variable));
    let root = b.bind("term", write(arm.sort(), reading.setting.frame.place));
    retrace(
        b,
        &reading.subject,
        root.into(),
        &Targets { written: &written, binds_written: true, read: &read },
    );
    // Guards may still read them before they are written.
    for &variable in written.keys() {
        b.define(reference_to(variable), reborrow(writable(variable)));
    }
}

/// Pushes copies of the root's meta, since a clause may replace the root itself.
fn save_meta(b: &mut Builder<'_>, reading: &mut Reading<'_>) {
    let mut metas: Set<MetaField> = Set::new();
    for value in reading.planned.arm.values() {
        value.template.for_each(&mut |part| {
            if let Template::RootMeta(constructor, field) = *part {
                metas.insert(MetaField { constructor, field });
            }
        });
    }
    for wanted in metas {
        let meta = root_meta(b, wanted, &reading.setting);
        b.define(saved_meta(wanted), borrow(meta));
    }
    reading.setting.has_saved_meta = true;
}
