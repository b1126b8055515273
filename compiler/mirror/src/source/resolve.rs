//! What a path means: through modules, imports, globs, other crates and the prelude.

use std::collections::{BTreeMap, BTreeSet};

use strew_base::stack::deeper;

use super::tree::{Binding, Glob, Meaning, ModuleId, Sources, Target, Visibility};
use crate::macros::CRATE_PREFIX;
use crate::packages::CrateId;
use crate::standard;

/// What a module has under a name.
#[derive(Clone)]
pub struct Found {
    pub target: Target,
    pub visibility: Visibility,
    pub is_hidden: bool,
}

/// The answers so far in one search. Imports may go in circles, so a name that is still being
/// looked for counts as missing.
type Answers = BTreeMap<(ModuleId, String), Option<Found>>;

impl Sources {
    /// What `path` means when it is written in `module`.
    pub fn resolve(&mut self, module: ModuleId, path: &[String]) -> Option<Target> {
        self.follow(module, path, &mut Answers::new())
    }

    pub fn member(&mut self, module: ModuleId, name: &str) -> Option<Found> {
        self.look_up(module, name, &mut Answers::new())
    }

    /// The names that the module may have, its globs' among them.
    pub fn member_names(&self, module: ModuleId) -> BTreeSet<String> {
        let mut names: BTreeSet<String> = BTreeSet::new();
        let mut seen: BTreeSet<ModuleId> = BTreeSet::new();
        let mut pending: Vec<ModuleId> = vec![module];
        while let Some(next) = pending.pop() {
            if !seen.insert(next) {
                continue;
            }
            names.extend(self.module(next).names.keys().cloned());
            for glob in &self.module(next).globs {
                if let Some(Target::Module(source)) = glob.target
                    && self.is_visible(glob.visibility, Some(module))
                {
                    pending.push(source);
                }
            }
        }
        names
    }

    /// The path of one glob may go through another, so this goes on while any more are resolved.
    pub(super) fn resolve_globs(&mut self, owner: CrateId) {
        let mut pending: Vec<(ModuleId, usize)> = Vec::new();
        for (id, module) in self.modules.iter().enumerate().filter(|(_, own)| own.owner == owner) {
            pending.extend((0..module.globs.len()).map(|index| (ModuleId(id), index)));
        }
        loop {
            let before: usize = pending.len();
            pending.retain(|&(module, index)| {
                let path = self.module(module).globs[index].path.clone();
                let target: Option<Target> = self.resolve(module, &path);
                self.modules[module.0].globs[index].target = target.clone();
                target.is_none()
            });
            if pending.len() == before {
                return;
            }
        }
    }

    fn follow(&mut self, from: ModuleId, path: &[String], answers: &mut Answers) -> Option<Target> {
        let (is_absolute, path) = match path {
            [first] if first.is_empty() => return Some(Target::Module(self.root_above(from))),
            [first, rest @ ..] if first.is_empty() => (true, rest),
            _ => (false, path),
        };
        let mut target: Target = self.first_step(from, path.first()?, is_absolute, answers)?;
        for name in &path[1..] {
            target = match target {
                Target::Module(module) if name == "super" => {
                    Target::Module(self.module(module).parent?)
                }
                Target::Module(module) => self.look_up(module, name, answers)?.target,
                Target::Standard(outer) => Target::Standard(format!("{outer}::{name}")),
                Target::Item(_) => return None,
            };
        }
        Some(target)
    }

    fn first_step(
        &mut self,
        from: ModuleId,
        name: &str,
        is_absolute: bool,
        answers: &mut Answers,
    ) -> Option<Target> {
        let root: ModuleId = self.root_above(from);
        match name {
            "crate" => return Some(Target::Module(root)),
            "self" => return Some(Target::Module(from)),
            "super" => return self.module(from).parent.map(Target::Module),
            _ => {}
        }
        if let Some(id) = name.strip_prefix(CRATE_PREFIX) {
            return Some(Target::Module(self.root(self.crate_with_id(id)?)));
        }
        let owner: CrateId = self.module(from).owner;
        if !is_absolute || self.packages.crates[owner].is_2015 {
            let scope: ModuleId = if is_absolute { root } else { from };
            if let Some(found) = self.look_up(scope, name, answers) {
                return Some(found.target);
            }
        }
        // An `extern crate` at the root gives its name to the whole crate.
        let at_root = self.module(root).names.get(name).and_then(|bindings| bindings.first());
        let crate_name: String = match at_root.map(|binding| &binding.meaning) {
            Some(Meaning::Crate(original)) => original.clone(),
            _ => name.to_owned(),
        };
        self.crate_named(owner, &crate_name).or_else(|| standard::in_prelude(name))
    }

    fn crate_named(&mut self, user: CrateId, name: &str) -> Option<Target> {
        let id: CrateId = match (name, self.packages.crates[user].dependencies.get(name)) {
            ("std" | "core" | "alloc", _) => return Some(Target::Standard("std".to_owned())),
            ("self", _) => user,
            (_, id) => *id?,
        };
        Some(Target::Module(self.root(id)))
    }

    fn look_up(&mut self, module: ModuleId, name: &str, answers: &mut Answers) -> Option<Found> {
        let key = (module, name.to_owned());
        if let Some(answer) = answers.get(&key) {
            return answer.clone();
        }
        answers.insert(key.clone(), None);
        let found: Option<Found> = deeper(|| {
            self.by_name(module, name, answers).or_else(|| self.by_glob(module, name, answers))
        });
        answers.insert(key, found.clone());
        found
    }

    fn by_name(&mut self, module: ModuleId, name: &str, answers: &mut Answers) -> Option<Found> {
        let bindings: Vec<Binding> = self.module(module).names.get(name)?.clone();
        for Binding { meaning, visibility, is_hidden } in bindings {
            let target: Option<Target> = match meaning {
                Meaning::Declared(target) => Some(target),
                Meaning::Imported(path) => self.follow(module, &path, answers),
                Meaning::Crate(name) => self.crate_named(self.module(module).owner, &name),
            };
            if let Some(target) = target {
                return Some(Found { target, visibility, is_hidden });
            }
        }
        None
    }

    /// Where several globs give the name, the most visible counts.
    fn by_glob(&mut self, module: ModuleId, name: &str, answers: &mut Answers) -> Option<Found> {
        let mut best: Option<Found> = None;
        for Glob { target, visibility, .. } in self.module(module).globs.clone() {
            let found: Option<Found> = match target {
                Some(Target::Module(source)) => self.look_up(source, name, answers),
                Some(Target::Standard(source)) => standard::in_module(&source, name)
                    .map(|target| Found { target, visibility, is_hidden: false }),
                _ => None,
            };
            let Some(mut found) = found else { continue };
            if !self.is_visible(found.visibility, Some(module)) {
                continue;
            }
            if self.is_wider(found.visibility, visibility) {
                found.visibility = visibility;
            }
            if best.as_ref().is_none_or(|best| self.is_wider(found.visibility, best.visibility)) {
                best = Some(found);
            }
        }
        best
    }

    fn is_wider(&self, wide: Visibility, narrow: Visibility) -> bool {
        let Visibility::Within(scope) = narrow else { return false };
        wide != narrow && self.is_visible(wide, Some(scope))
    }
}
