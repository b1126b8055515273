//! Lays a program out: as a Rust module with its test, and as one block for the interpreter.

use super::declarations::Form;
use super::entries::{Contents, Entry};
use super::signature::Family;
use super::spelling::Spelling;
use super::{Generator, Layout};

const ALLOWED: &str =
    "#![strew(allow(unused, loops, unreachable, not_full, lazy_order, hidden_fields, skipped))]";

impl Generator {
    /// The program spelt out, as one block.
    pub fn reference(&self, contents: &Contents) -> String {
        let sorts: String = self.signature.declarations(Form::InBlock);
        let strategies: String = self.named_strategies(contents);
        let items: String = self.identities() + &contents.items;
        Spelling::SpeltOut.of(&format!("{}\n{sorts}{items}{strategies}", self.options()))
    }

    pub fn module(&self, seed: u64, contents: &Contents, reference: &str) -> String {
        let blocks: String = Spelling::Written.of(&self.blocks(contents));
        let makers: String = Spelling::Written.of(&self.signature.makers());
        let checks: String = Spelling::Written.of(&self.checks(contents));
        let traits: String = format!(
            "Traits {{ is_searching: {}, has_meta_throughout: {} }}",
            self.is_searching,
            self.signature.has_meta_throughout()
        );
        format!(
            "use super::*;\n{blocks}\n{makers}
             const REFERENCE: &str = r#\"{reference}\"#;
             #[test] fn agrees() {{
             let mut comparison = Comparison::new({seed}, REFERENCE, {traits});
             {checks} comparison.finish(file!()); }}\n"
        )
    }

    fn options(&self) -> String {
        format!("{ALLOWED}{}", if self.has_error { "#![strew(error = i64)]" } else { "" })
    }

    fn named_strategies(&self, contents: &Contents) -> String {
        let backend: &str = if self.is_encoded { "#[backend(trs)]" } else { "" };
        let sort: String = self.signature.root_type();
        let named = |(index, entry): (usize, &Entry)| {
            let parameter: String = entry.state.parameter();
            format!("{backend} strategy s{index}({parameter}): {sort} {{ {} }}\n", entry.strategy)
        };
        contents.entries.iter().enumerate().map(named).collect()
    }

    fn blocks(&self, contents: &Contents) -> String {
        let (types, sorts) = self.types_and_sorts();
        let sorts: String = sorts + &self.signature.storage.declarations();
        let options: String = self.options();
        let items: &str = &contents.items;
        let strategies: String = self.named_strategies(contents);
        let ruleset: String = format!("rules! {{ {options} pub ruleset Base;\n{sorts}{items} }}");
        let blocks: String = match self.layout {
            Layout::OneBlock => format!("rules! {{ {options}\n{sorts}{items}{strategies} }}"),
            Layout::Imported => format!(
                "mod base {{ use super::*; {ruleset} }} use base::*;
                 rules! {{ {ALLOWED} use base::Base;\n{strategies} }}"
            ),
            Layout::Expression => ruleset,
        };
        format!("mod ast {{ use super::*;\n{types} }} use ast::*;\n{blocks}")
    }

    /// What the module `ast` declares, and what the first block says to get its sorts.
    fn types_and_sorts(&self) -> (String, String) {
        let declarations = |form: Form| self.signature.declarations(form);
        if matches!(self.signature.family, Family::Mirrored(_)) {
            return (declarations(Form::Foreign), declarations(Form::Mirror));
        }
        if self.layout != Layout::Imported {
            return (String::new(), declarations(Form::InBlock));
        }
        let names: String = self.signature.type_names().join(", ");
        (declarations(Form::Derived), format!("use super::ast::{{{names}}};\n"))
    }

    fn checks(&self, contents: &Contents) -> String {
        let mut checks = String::new();
        for function in &self.functions {
            let name: &str = &function.name;
            let parameters = function.parameters.iter().enumerate();
            let arguments: Vec<String> = parameters
                .map(|(place, ty)| ty.maker(&format!("(&values[{place}])")) + ", ")
                .collect();
            let call: String = format!("show({name}.call_with_store(({})))", arguments.concat());
            checks += &format!("comparison.check_function({name:?}, &|values, maker| {call});\n");
        }
        let store: &str = if self.signature.storage.has_store() { "&Store, " } else { "" };
        checks += &format!(
            "comparison.check_query(\"found\", &|value, maker, each| {{
                found({store}&make0(value, maker)).for_each(|item| each(show(item)))
            }});\n"
        );
        for (index, entry) in contents.entries.iter().enumerate() {
            checks += &self.strategy_check(index, entry);
        }
        checks
    }

    fn strategy_check(&self, index: usize, entry: &Entry) -> String {
        let body: &str = &entry.strategy;
        let strategy: String = if self.layout == Layout::Expression {
            format!("strategy!({ALLOWED} use Base; {}: {body})", self.signature.root_type())
        } else {
            let store: &str = if self.signature.storage.has_store() { "store, " } else { "" };
            format!("s{index}({store}{})", entry.state.name)
        };
        let method: &str = if self.is_searching { "searching" } else { "with" };
        let run: String = entry.state.around(&format!("run.{method}({strategy});"));
        let is_lazy: bool = body.starts_with("lazy(") || body.starts_with("hnf(");
        format!(
            "comparison.check_strategy(\"s{index}\", {is_lazy}, make_root, &|run, number| {{
                let store = &mut Store; {run} }});\n"
        )
    }
}
