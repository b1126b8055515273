//! What the commands do with Rust source.

use proc_macro2::TokenStream;
use strew_compiler::budget::Budget;
use strew_compiler::diagnostics::{Checked, did_you_mean};
use strew_compiler::encode::{self, Export};
use strew_compiler::form;
use strew_compiler::ir::{DefinitionId, DefinitionKind, Program};
use strew_compiler::plan::{self, Plan};
use strew_compiler::prove::Subject;
use strew_compiler::simplify::Simplifier;
use strew_compiler::symbolic::Terms;
use strew_tools::source_file::SourceFile;

use crate::input::{Problem, located};

const SIMPLIFYING_STEPS: u64 = 20_000_000;

pub struct Source {
    pub origin: String,
    pub tokens: TokenStream,
    /// The `#[cfg]` options that are set.
    pub options: Vec<String>,
}

impl Source {
    /// Gives something for each block, of which there must be one.
    fn blocks<T>(
        &self,
        work: impl FnOnce(&mut SourceFile<'_>) -> Checked<Vec<T>>,
    ) -> Result<Vec<T>, Problem> {
        let blocks = located(&self.origin, |errors| {
            SourceFile::open(&self.tokens, &self.options, errors, work)
        })?;
        if blocks.is_empty() {
            Err(Problem::new(format!("{} has no `rules!` block", self.origin)))
        } else {
            Ok(blocks)
        }
    }

    pub fn expand(&self) -> Result<String, Problem> {
        Ok(self.blocks(|file| file.expansions(|code| prettyplease::unparse(&code)))?.join("\n"))
    }

    pub fn plans(&self, name: Option<&str>) -> Result<String, Problem> {
        let mut only: Option<(usize, form::Item)> = None;
        if name.is_some() {
            let (programs, items) = self.items()?;
            let item: Item = self.find(&programs, items, name)?;
            only = Some(match item.subject {
                Subject::Strategy(id) | Subject::Rewriting(id) => {
                    (item.block, form::Item::Definition(id))
                }
                Subject::Function(id) => (item.block, form::Item::Function(id)),
            });
        }
        Ok(self.blocks(|file| file.plans(only))?.join("\n"))
    }

    pub fn export(&self, name: Option<&str>) -> Result<Export, Problem> {
        let (mut program, id) = self.strategy(name)?;
        located(&self.origin, |errors| encode::export(&mut program, id, errors))
    }

    pub fn simplify(&self, name: Option<&str>) -> Result<String, Problem> {
        let (program, id) = self.strategy(name)?;
        let plan = self.plan(&program)?;
        let budget = Budget::new(SIMPLIFYING_STEPS);
        Ok(Simplifier::new(&mut Terms::new(&program), &plan, &budget).text(id) + "\n")
    }

    pub fn plan(&self, program: &Program) -> Result<Plan, Problem> {
        located(&self.origin, |errors| plan::literal(program, errors))
    }

    /// Each block, and the strategies, rules and functions of them all.
    pub fn items(&self) -> Result<(Vec<Program>, Vec<Item>), Problem> {
        let (modules, programs): (Vec<Vec<String>>, Vec<Program>) =
            self.blocks(|file| file.programs())?.into_iter().unzip();
        let mut items: Vec<Item> = Vec::new();
        for (block, (module, program)) in modules.iter().zip(&programs).enumerate() {
            let definitions =
                program.own_definitions().filter_map(|(id, definition)| match definition.kind {
                    DefinitionKind::Query { .. } | DefinitionKind::Order => None,
                    DefinitionKind::Rule => Some((&definition.name, Subject::Rewriting(id))),
                    _ => Some((&definition.name, Subject::Strategy(id))),
                });
            let all = definitions.chain(
                program
                    .own_functions()
                    .map(|(id, function)| (&function.name, Subject::Function(id))),
            );
            items.extend(all.map(|(name, subject)| Item {
                path: [module, &[name.to_string()][..]].concat().join("::"),
                block,
                subject,
            }));
        }
        Ok((programs, items))
    }

    /// What [`Self::find`] finds, with its block.
    pub fn choose(
        &self,
        mut programs: Vec<Program>,
        known: Vec<Item>,
        name: Option<&str>,
    ) -> Result<(Program, Subject), Problem> {
        let item: Item = self.find(&programs, known, name)?;
        Ok((programs.swap_remove(item.block), item.subject))
    }

    /// The item of this name, if it can be applied without further strategies.
    fn find(
        &self,
        programs: &[Program],
        mut known: Vec<Item>,
        name: Option<&str>,
    ) -> Result<Item, Problem> {
        let list = |items: &[Item]| {
            items.iter().map(|item| item.path.as_str()).collect::<Vec<&str>>().join(", ")
        };
        let Some(name) = name else {
            return Err(Problem::new(format!("--strategy must choose among: {}", list(&known))));
        };
        let hint =
            did_you_mean(name, known.iter().filter_map(|item| item.path.rsplit("::").next()));
        let is_exact = known.iter().any(|item| item.path == name);
        known.retain(|item| {
            if is_exact { item.path == name } else { item.path.ends_with(&format!("::{name}")) }
        });
        match &known[..] {
            [item] if item.is_closed(&programs[item.block]) => Ok(known.remove(0)),
            [_] => Err(Problem::new(format!(
                "`{name}` needs a sort, and cannot have strategy parameters"
            ))),
            [] => Err(Problem::new(format!("{} has no strategy `{name}`{hint}", self.origin))),
            _ => Err(Problem::new(format!("`{name}` could be any of: {}", list(&known)))),
        }
    }

    pub fn strategy(&self, name: Option<&str>) -> Result<(Program, DefinitionId), Problem> {
        let (programs, mut items) = self.items()?;
        items.retain(|item| !matches!(item.subject, Subject::Function(_)));
        match self.choose(programs, items, name)? {
            (program, Subject::Strategy(id) | Subject::Rewriting(id)) => Ok((program, id)),
            (_, Subject::Function(_)) => unreachable!("functions have been left out"),
        }
    }
}

pub struct Item {
    pub path: String,
    pub block: usize,
    pub subject: Subject,
}

impl Item {
    pub fn is_closed(&self, program: &Program) -> bool {
        match self.subject {
            Subject::Strategy(id) | Subject::Rewriting(id) => {
                program.has_function(&program.definitions[id])
            }
            Subject::Function(_) => true,
        }
    }
}
