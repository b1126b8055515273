//! The `extern` item of a sort.

use super::lines::Entry;
use super::names::escaped;
use super::spelling::Speller;
use crate::source::tree::ItemKind;
use crate::survey::layout::Layout;
use crate::survey::{Hidden, Sort, Verdict};
use crate::types::definitions::{Field, Style, Variant};

/// A leaf that could hide a sort, in words.
pub struct Warning {
    /// The field that has it.
    pub place: String,
    pub text: String,
}

pub struct SortPrinter<'p, 's> {
    pub speller: &'p mut Speller<'s>,
    pub sort: &'p Sort,
    pub warnings: &'p mut Vec<Warning>,
}

impl SortPrinter<'_, '_> {
    /// `visibility` goes before `extern`.
    pub fn entry(&mut self, visibility: &str) -> Entry {
        let Sort { item, definition, fields, has_own_equality, .. } = self.sort;
        let name = &self.speller.names[item];
        let is_enum: bool = self.speller.types.sources.item(*item).kind == ItemKind::Enum;
        let (parameters, predicates) = self.speller.generics(&definition.generics);
        let text: String = format!(
            "{}{visibility}extern {} {}{parameters}{predicates}",
            if *has_own_equality { "#[strew(compare)] " } else { "" },
            if is_enum { "enum" } else { "struct" },
            name.qualified(),
        );
        if !is_enum {
            return Entry {
                text,
                ..self.variant(&definition.variants[0], &fields[0], &name.short)
            };
        }
        let mut variants: Vec<Entry> = Vec::new();
        for (variant, verdicts) in definition.variants.iter().zip(fields) {
            variants.push(self.variant(
                variant,
                verdicts,
                &format!("{}::{}", name.short, variant.name),
            ));
        }
        if definition.is_open {
            variants.push(Entry::plain(".."));
        }
        Entry { text, list: Some(('{', variants)), comments: Vec::new() }
    }

    fn variant(&mut self, variant: &Variant, verdicts: &[Verdict], place: &str) -> Entry {
        let mut entries: Vec<Entry> = Vec::new();
        let mut private_comments: Vec<String> = Vec::new();
        let mut private: Vec<&Verdict> = Vec::new();
        for (field, verdict) in variant.fields.iter().zip(verdicts) {
            let mut comments: Vec<String> = Vec::new();
            for hidden in &verdict.hidden {
                let text: String = self.describe(hidden);
                comments.push(format!("Not entered: {text}."));
                self.warnings.push(Warning { place: format!("{place}.{}", field.name), text });
            }
            if field.is_visible {
                let text: String = self.field(field, verdict, variant.style);
                entries.push(Entry { comments, text, list: None });
            } else {
                private_comments.append(&mut comments);
                private.push(verdict);
            }
        }
        if variant.is_open || !private.is_empty() {
            let text: &str = if private.iter().all(|verdict| verdict.is_meta) {
                "#[strew(meta)] .."
            } else if self.speller.types.has_equality(self.sort.item) {
                "#[strew(compare)] .."
            } else {
                ".."
            };
            entries.push(Entry { comments: private_comments, ..Entry::plain(text) });
        }
        let list: Option<(char, Vec<Entry>)> = match variant.style {
            Style::Unit if entries.is_empty() => None,
            Style::Tuple => Some(('(', entries)),
            Style::Unit | Style::Named => Some(('{', entries)),
        };
        Entry { list, ..Entry::plain(escaped(&variant.name)) }
    }

    fn field(&mut self, field: &Field, verdict: &Verdict, style: Style) -> String {
        let uses = &self.sort.uses;
        let (mark, ty): (Option<String>, String) = match &verdict.layout {
            _ if verdict.is_meta => (Some("meta".to_owned()), self.speller.code(&field.ty)),
            Layout::Leaf(leaf)
                if !verdict.hidden.is_empty() || self.speller.misleads(leaf, uses) =>
            {
                (Some("leaf".to_owned()), self.speller.code(leaf))
            }
            layout => (self.each_mark(layout), self.speller.layout(layout, uses)),
        };
        let mark: String = mark.map(|mark| format!("#[strew({mark})] ")).unwrap_or_default();
        match style {
            Style::Named => format!("{mark}{}: {ty}", escaped(&field.name)),
            Style::Tuple | Style::Unit => format!("{mark}{ty}"),
        }
    }

    fn each_mark(&mut self, layout: &Layout) -> Option<String> {
        layout.all_parts().into_iter().find_map(|part| match part {
            Layout::Each(..) => Some("each".to_owned()),
            Layout::EachOf(_, parts) => {
                let item: String = self.speller.layout(parts.last()?, &self.sort.uses);
                Some(if parts.len() == 1 {
                    format!("each = {item}")
                } else {
                    format!("each = (_, {item})")
                })
            }
            _ => None,
        })
    }

    fn describe(&mut self, hidden: &Hidden) -> String {
        let leaf: String = self.speller.prose(&hidden.leaf);
        let reason: &str = &hidden.reason;
        match hidden.sort {
            Some(sort) if hidden.leaf.item() == Some(sort) => {
                format!("`{leaf}` is a leaf here: {reason}")
            }
            Some(sort) => {
                format!("`{leaf}` could hide the sort `{}`, and {reason}", self.speller.item(sort))
            }
            None => format!("`{leaf}` could hide any sort, and {reason}"),
        }
    }
}
