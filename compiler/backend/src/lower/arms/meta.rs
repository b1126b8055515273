//! Finds the meta that a new node takes over from the matched root.

use super::setting::Setting;
use crate::form::shorthand::*;
use crate::form::{Binder, Block, Case, Expr, Local, Statement};
use crate::ir::{MetaField, MetaSource, SortId};
use crate::lower::blocks::labelled;
use crate::lower::builder::Builder;
use crate::lower::parts::peel;
use crate::lower::values::copy::copy;

/// The local that keeps the root's meta while a clause rewrites the root in place.
pub fn saved_meta(wanted: MetaField) -> Local {
    Local::numbered("meta", wanted.constructor.index()).companion(wanted.field)
}

/// An `Option` of a `&` to the term of this sort on the way from the root to its meta.
fn holder(sort: SortId) -> Local {
    Local::numbered("holder", sort.index())
}

/// A copy of the root's meta, which may lie in a term that the root wraps.
pub fn root_meta(b: &mut Builder<'_>, wanted: MetaField, setting: &Setting<'_>) -> Expr {
    let program = b.program;
    let field = &program.constructors[wanted.constructor].fields[wanted.field];
    let Some((root, root_sort)) = &setting.root else {
        unreachable!("without a root, meta is the default")
    };
    let found = b.label("meta");
    let sorts: Vec<SortId> = program.meta_sorts(*root_sort, wanted);
    let body = b.body(|b| {
        b.define(holder(*root_sort), some(root));
        for &sort in &sorts[1..] {
            b.define(Binder::Mutable(holder(sort)), NONE);
        }
        let mut is_always_there = true;
        for &sort in &sorts {
            is_always_there &= !program.sorts[sort].has_other_variants;
            let mut cases: Vec<Case> = Vec::new();
            for (id, constructor) in program.constructors_of(sort) {
                let part = b.fresh("part");
                let (index, step) = match program.meta_source(id, wanted) {
                    Some(MetaSource::Own(index)) => {
                        (index, leave_with(found, copy(b, part, &field.shape, field.span)))
                    }
                    Some(MetaSource::Inside(index, inner)) => {
                        let wrapped = some(peel(part, &constructor.fields[index].shape));
                        (
                            index,
                            Block::new(vec![Statement::Assign(holder(inner).into(), wrapped)])
                                .into(),
                        )
                    }
                    None => {
                        is_always_there = false;
                        continue;
                    }
                };
                cases.push(case(Binder::some(Binder::field(id, index, part)), step));
            }
            cases.push(otherwise(Block::default()));
            b.perform(switch(holder(sort), cases));
        }
        if is_always_there {
            mismatch()
        } else {
            at(field.span, runtime("default_meta", Vec::new()))
        }
    });
    labelled(found, body)
}
