//! The planner's decisions, as one sentence each.

use std::collections::HashSet;

use quote::ToTokens;

use super::names::{field_name, node_name, sort_name};
use crate::excerpt::Excerpt;
use crate::ir::{Program, RuleId};
use crate::plan::{Culprit, Decision, Memory, Note, Obstacle, Plan};

/// A line for each note. Notes that read the same are given once.
pub fn notes_text(program: &Program, plan: &Plan, excerpt: &Excerpt) -> String {
    let mut seen: HashSet<String> = HashSet::new();
    let mut text = String::new();
    for note in plan.notes().iter().filter(|note| excerpt.has_node(plan, note.node)) {
        let line = describe(program, plan, note) + "\n";
        if !seen.contains(&line) {
            text += &line;
            seen.insert(line);
        }
    }
    text
}

pub fn describe(program: &Program, plan: &Plan, note: &Note) -> String {
    let subject = match node_name(program, plan, note.node) {
        Some(name) => format!("`{name}`"),
        None => "a step".to_owned(),
    };
    let sort = sort_name(program, plan.nodes[note.node].sort);
    format!("{subject} at `{sort}` {}", predicate(program, note.decision))
}

fn predicate(program: &Program, decision: Decision) -> String {
    match decision {
        Decision::Fused => "is fused: no guard reads what a right-hand side writes".to_owned(),
        Decision::NotFused(why) => format!("is not fused: {}", obstacle(program, why)),
        Decision::Resumed => {
            "resumes where it last fired: no guard reads what a right-hand side writes".to_owned()
        }
        Decision::NotResumed(why) => {
            format!("starts again from the root after each firing: {}", obstacle(program, why))
        }
        Decision::Skipped { constructor, field } => {
            format!("skips `{}`: no rule can apply in it", field_name(program, constructor, field))
        }
        Decision::Snapshotted => "takes a snapshot: it may fail after a rewrite".to_owned(),
        Decision::Metered => "pays fuel on each turn: it may loop with no rule firing".to_owned(),
        Decision::Split => {
            "is split by constructor: its traversal and its rules can share one test".to_owned()
        }
        Decision::InPlace { rule, arm, clause } => format!(
            "runs clause {} of {} in place: nothing needs the old term afterwards",
            clause + 1,
            arm_name(program, rule, arm)
        ),
        Decision::Memoised(Memory::Everything) => {
            "is memoised on shared subterms: its result depends on the term alone".to_owned()
        }
        Decision::Memoised(Memory::Failures) => {
            "remembers the shared subterms where it fails: that depends on the term alone"
                .to_owned()
        }
    }
}

fn obstacle(program: &Program, obstacle: Obstacle) -> String {
    match obstacle {
        Obstacle::SeveralResults => "it may have several results".to_owned(),
        Obstacle::MixedStrategies => "some subterms get another strategy than the root".to_owned(),
        Obstacle::Normalizes => "a pointer's `new` may change what is built".to_owned(),
        Obstacle::FailureHasEffects(code) => {
            format!("{} may have effects in a try that fails", culprit(program, code))
        }
        Obstacle::ReadsWritten { reader, writer } => {
            format!(
                "{} may read what {} writes",
                culprit(program, reader),
                culprit(program, writer)
            )
        }
    }
}

fn culprit(program: &Program, culprit: Culprit) -> String {
    match culprit {
        Culprit::Clauses(rule, arm) => format!("a clause of {}", arm_name(program, rule, arm)),
        Culprit::Result(rule, arm) => {
            format!("the right-hand side of {}", arm_name(program, rule, arm))
        }
        Culprit::Argument(code) => {
            format!("the argument `{}`", program.code[code].expression.to_token_stream())
        }
    }
}

fn arm_name(program: &Program, rule: RuleId, arm: usize) -> String {
    let rule = &program.rules[rule];
    rule.arms[arm].describe(&rule.name)
}
