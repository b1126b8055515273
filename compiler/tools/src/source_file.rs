//! The macro calls of one Rust source file, linked to each other without rustc.

use std::collections::BTreeMap;

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::punctuated::Punctuated;

use crate::diagnostics::{Checked, Diagnostics};
use crate::driver::Stages;
use crate::excerpt::Excerpt;
use crate::form::Item;
use crate::ir::Program;
use crate::link::{Export, Invocation};
use crate::lowered_text::lowered_text;
use crate::plan_text::plan_text;
use crate::syntax::{self, Configuration, Form};
use crate::{check, driver, emit, limits};

pub struct SourceFile<'f> {
    calls: Vec<Call>,
    /// The `#[cfg]` options that are set, such as `feature="x"`.
    options: &'f [String],
    /// What each call's name stands for. There is none while its imports are being found.
    exports: BTreeMap<usize, Option<Export>>,
    errors: &'f mut Diagnostics,
}

/// A block, or with no form a type that derives `Sort`.
struct Call {
    form: Option<Form>,
    body: Group,
    module: Vec<String>,
    /// The name by which others `use` it.
    name: Option<Ident>,
}

fn is_punctuation(token: &TokenTree, letter: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == letter)
}

fn mentions_sort(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| matches!(token, TokenTree::Ident(name) if name == "Sort"))
}

fn scan(tokens: TokenStream, module: &[String], calls: &mut Vec<Call>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    let mut derives: Option<usize> = None;
    for (index, token) in tokens.iter().enumerate() {
        let is_end = is_punctuation(token, ';')
            || matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
        if let Some(start) = derives.take_if(|_| is_end) {
            let item: TokenStream = tokens[start..=index].iter().cloned().collect();
            let name = syn::parse2::<syn::DeriveInput>(item.clone()).ok().map(|input| input.ident);
            calls.push(Call {
                form: None,
                body: Group::new(Delimiter::Brace, item),
                module: module.to_vec(),
                name,
            });
        }
        let TokenTree::Group(group) = token else { continue };
        match &tokens[..index] {
            [.., TokenTree::Ident(word), _, _] if word == "macro_rules" => {}
            [.., TokenTree::Ident(word), bang]
                if is_punctuation(bang, '!') && (word == "rules" || word == "strategy") =>
            {
                let form = if word == "rules" { Form::Rules } else { Form::Strategy };
                let block = syntax::parse_block(
                    form,
                    group.stream(),
                    &Configuration::new(),
                    &mut Diagnostics::default(),
                );
                calls.push(Call {
                    form: Some(form),
                    body: group.clone(),
                    module: module.to_vec(),
                    name: block.ruleset.map(|ruleset| ruleset.name),
                });
            }
            [.., TokenTree::Ident(word), TokenTree::Ident(name)] if word == "mod" => {
                scan(group.stream(), &[module, &[name.to_string()]].concat(), calls);
            }
            [before @ .., hash] if is_punctuation(hash, '#') => {
                if syn::parse2::<syn::MetaList>(group.stream())
                    .is_ok_and(|list| list.path.is_ident("derive") && mentions_sort(list.tokens))
                {
                    derives = Some(before.len());
                }
            }
            _ => scan(group.stream(), module, calls),
        }
    }
}

impl<'f> SourceFile<'f> {
    /// Does `work` on the file, if that is within the limits.
    pub fn open<R>(
        tokens: &TokenStream,
        options: &[String],
        errors: &mut Diagnostics,
        work: impl FnOnce(&mut SourceFile<'_>) -> Checked<R>,
    ) -> Checked<R> {
        limits::within(tokens, errors, |errors| {
            let mut calls: Vec<Call> = Vec::new();
            scan(tokens.clone(), &[], &mut calls);
            work(&mut SourceFile { calls, options, exports: BTreeMap::new(), errors })
        })?
    }

    /// Each `rules!` block, checked, with the path of its module.
    pub fn programs(&mut self) -> Checked<Vec<(Vec<String>, Program)>> {
        let mut programs: Vec<(Vec<String>, Program)> = Vec::new();
        for index in 0..self.calls.len() {
            if self.calls[index].form == Some(Form::Rules) {
                programs
                    .push((self.calls[index].module.clone(), self.check(index, Form::Rules)?.0));
            }
        }
        Ok(programs)
    }

    /// The Rust that each block stands for, formatted by `format`.
    pub fn expansions<R>(&mut self, format: impl Fn(syn::File) -> R) -> Checked<Vec<R>> {
        let mut expansions: Vec<R> = Vec::new();
        for index in 0..self.calls.len() {
            let Some(form) = self.calls[index].form else { continue };
            let mut code = driver::round(&self.link(index, form)?.0, self.errors);
            self.errors.status()?;
            if form == Form::Strategy {
                let name = format_ident!("strategy{}", expansions.len());
                code = quote!(fn #name() { #code });
            }
            for module in self.calls[index].module.iter().rev() {
                let name = format_ident!("{module}");
                code = quote!(mod #name { #code });
            }
            expansions.push(format(syn::parse2(code).map_err(|error| self.errors.syntax(error))?));
        }
        Ok(expansions)
    }

    /// For each block, what is planned and why, and then its lowered form. `only` chooses one item
    /// of one of the [`programs`](Self::programs).
    pub fn plans(&mut self, only: Option<(usize, Item)>) -> Checked<Vec<String>> {
        let mut plans: Vec<String> = Vec::new();
        let blocks: Vec<(usize, Form)> = (0..self.calls.len())
            .filter_map(|index| Some((index, self.calls[index].form?)))
            .collect();
        let mut programs = blocks.iter().filter(|(_, form)| *form == Form::Rules);
        let chosen = only.and_then(|(program, _)| programs.nth(program));
        for (number, &(index, form)) in (1..).zip(&blocks) {
            if chosen.is_some_and(|&(chosen, _)| chosen != index) {
                continue;
            }
            let (invocation, block) = self.link(index, form)?;
            let (sources, _) = driver::gather(&invocation, block, self.errors);
            let stages: Stages = driver::run_stages(&sources, self.errors)?;
            let excerpt = only.map_or(Excerpt::Whole, |(_, item)| Excerpt::of(&stages, item));
            let planned = plan_text(&stages.program, &stages.plan, &excerpt);
            let lowered = lowered_text(&stages.program, &stages.plan, &stages.lowered, &excerpt);
            plans.push(format!(
                "== block {number}: plan\n\n{planned}\n== block {number}: lowered form\n\n{lowered}"
            ));
        }
        Ok(plans)
    }

    fn check(&mut self, index: usize, form: Form) -> Checked<(Program, Export)> {
        let (invocation, block) = self.link(index, form)?;
        let (sources, unit) = driver::gather(&invocation, block, self.errors);
        let program = check::check(&sources, self.errors)?;
        let export = Export::of_ruleset(unit, &invocation.imports, emit::exported_types(&program));
        Ok((program, export))
    }

    /// The last round of a block: with every `#[cfg]` decided and every import found.
    fn link(&mut self, index: usize, form: Form) -> Checked<(Invocation, syntax::Block)> {
        let body = self.calls[index].body.clone();
        let mut configuration = Configuration::new();
        let block = loop {
            let block = syntax::parse_block(form, body.stream(), &configuration, self.errors);
            let Some(predicate) = &block.undecided else { break block };
            configuration.insert(syntax::predicate_key(predicate), self.holds(predicate));
        };
        let imports =
            block.uses.iter().map(|import| limits::deeper(|| self.import(index, &import.path)));
        let imports = imports.collect::<Checked<Vec<Export>>>()?;
        Ok((
            Invocation { form, runtime: quote!(::strew), block: body, configuration, imports },
            block,
        ))
    }

    fn holds(&self, predicate: &TokenStream) -> bool {
        let Ok(list) = syn::parse2::<syn::MetaList>(predicate.clone()) else {
            let key = syntax::predicate_key(predicate);
            return key == "true" || self.options.contains(&key);
        };
        let parts = list
            .parse_args_with(Punctuated::<syn::Meta, syn::Token![,]>::parse_terminated)
            .unwrap_or_default();
        let mut answers = parts.iter().map(|part| self.holds(&part.to_token_stream()));
        if list.path.is_ident("any") {
            answers.any(|holds| holds)
        } else {
            answers.all(|holds| holds) != list.path.is_ident("not")
        }
    }

    fn import(&mut self, importer: usize, path: &syn::Path) -> Checked<Export> {
        let name = &path.segments[path.segments.len() - 1].ident;
        let mut module = self.calls[importer].module.clone();
        for segment in path.segments.iter().take(path.segments.len() - 1) {
            match segment.ident.to_string() {
                step if step == "crate" => module.clear(),
                step if step == "super" => drop(module.pop()),
                step if step == "self" => {}
                step => module.push(step),
            }
        }
        // Rust's own `use` may have brought the name here from any module.
        let mut named: Vec<usize> = (0..self.calls.len())
            .filter(|&index| self.calls[index].name.as_ref() == Some(name))
            .collect();
        if named.len() > 1 {
            named.retain(|&index| self.calls[index].module == module);
        }
        let [index] = named[..] else {
            return Err(self.errors.error(
                name.span(),
                format!("`{name}` must name exactly one ruleset or derived sort in this file"),
            ));
        };
        match self.exports.get(&index) {
            Some(Some(export)) => return Ok(export.clone()),
            Some(None) => {
                return Err(self.errors.error(name.span(), format!("`{name}` imports itself")));
            }
            None => self.exports.insert(index, None),
        };
        let export = match self.calls[index].form {
            Some(form) => self.check(index, form)?.1,
            None => {
                let item = self.calls[index].body.stream();
                Export::of_sort(&syntax::parse_derived(item.clone(), self.errors)?.name, item)
            }
        };
        self.exports.insert(index, Some(export.clone()));
        Ok(export)
    }
}
