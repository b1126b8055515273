//! The end of an arm's reading half: it pays for the firing, and prepares the right-hand side.

use strew_base::sorted::Map;

use super::build::Build;
use super::moves::{Moves, Uses};
use super::prepare::Preparation;
use super::reading::Reading;
use crate::form::shorthand::*;
use crate::form::{Expr, Local, Statement};
use crate::ir::{Shape, Template, VariableId, VariableKind};
use crate::lower::builder::Builder;
use crate::lower::frame::Exit;
use crate::lower::matching::matched::Matched;
use crate::plan::Schedule;

/// All that the writing half of an arm works from.
pub struct Prepared {
    pub build: Build,
    pub subject: Matched,
    /// The values of `where` clauses from which something is moved, each in a `Held`.
    pub others: Vec<(Local, Matched)>,
    /// The shape in which each moved variable is taken.
    pub moved: Map<VariableId, Shape>,
    /// The locals that `build` and the matches refer to, apart from `others`.
    pub locals: Vec<Local>,
    /// Statements that go before the writing, once the root's parts are no longer borrowed.
    pub root_reads: Vec<Statement>,
}

impl Prepared {
    pub fn is_moved(&self, variable: VariableId) -> bool {
        self.moved.contains_key(&variable)
    }
}

/// Pushes the payment for a firing of `arm`, a `&Arm`.
pub fn spend(b: &mut Builder<'_>, arm: Local, exit: Exit) {
    // With no clause in between, one call also reports that the pattern has matched.
    let has_just_matched = b.pop_if(|last| matches!(last, Statement::Do(Expr::Method("tried", _))));
    let payment = if has_just_matched { "pay_at_once" } else { "pay" };
    b.require(context(payment, exprs![arm]), exit.with(STOPPED));
}

/// Pushes the right-hand side's Rust code and copies, and takes over the clauses' values. A
/// function gives the variables that outlive its arguments.
pub fn prepare_result(
    b: &mut Builder<'_>,
    reading: &Reading<'_>,
    outliving: Option<&[VariableId]>,
) -> Prepared {
    for &stream in reading.streams.iter().rev() {
        b.perform(runtime("let_go", exprs![stream]));
    }
    let arm = reading.planned.arm;
    let schedule = Schedule::of(b.program, &arm.result);
    // Late Rust code needs its own copy of what the arguments would take with them.
    let mut captured: Vec<Template> = Vec::new();
    for &variable in &schedule.read_late {
        if outliving.is_some_and(|outliving| !outliving.contains(&variable))
            && matches!(b.program.variables[variable].kind, VariableKind::Term(_))
        {
            captured.push(Template::Variable(variable, arm.span));
        }
    }

    let mut preparation = Preparation::new(&reading.setting, &schedule, outliving);
    let mut sources: Vec<&Matched> = vec![&reading.subject];
    sources.extend(reading.values.iter().map(|value| &value.matched));
    let uses = Uses {
        template: &arm.result.template,
        captured: &captured,
        sources: &sources,
        place_of: &|variable| reading.place_of(variable),
        is_early: &|part| {
            matches!(part, Template::Call(_) | Template::Rejoin(..))
                && !preparation.is_late_call(b, part)
        },
    };
    preparation.moves = Moves::choose(b.program, &uses);
    let build = preparation.run(b, &arm.result, &captured);

    // A later draft may borrow from an earlier value, so it goes first.
    let mut others: Vec<(Local, Matched)> = Vec::new();
    for value in reading.values.iter().rev() {
        if value.matched.binds(&|variable| preparation.moved.contains_key(&variable)) {
            if value.is_draft {
                b.define(value.owner, method(value.owner, "detach", exprs![Local::STACK]));
            }
            others.push((value.owner, value.matched.clone()));
        }
    }
    Prepared {
        build,
        subject: reading.subject.clone(),
        others,
        moved: preparation.moved,
        locals: [preparation.locals, reading.counters.clone()].concat(),
        root_reads: preparation.root_reads,
    }
}
