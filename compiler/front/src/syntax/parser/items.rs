//! The items of a block.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Token, braced, parenthesized, token};

use super::sorts::without_strew_attributes;
use super::{Parser, peek_word, skip_until};
use crate::diagnostics::{Reported, did_you_mean};
use crate::syntax::tree::{
    Alias, Attributes, Definition, DefinitionKind, Form, Function, Parameter, Ruleset, Strategy,
    StrategyKind, Use,
};

const KEYWORDS: [&str; 13] = [
    "fn", "rule", "strategy", "query", "pattern", "ruleset", "enum", "struct", "extern", "use",
    "type", "pointer", "list",
];
/// Those of the items that may bring in sorts, or lead to them.
const SORT_KEYWORDS: [&str; 7] = ["enum", "struct", "extern", "use", "type", "pointer", "list"];

/// What comes before an item's keyword.
struct Prefix {
    attributes: Attributes,
    visibility: syn::Visibility,
}

impl Parser<'_> {
    pub(super) fn block(&mut self, form: Form, input: ParseStream<'_>) {
        match input.call(syn::Attribute::parse_inner) {
            Ok(attributes) => {
                for attribute in attributes {
                    if let Err(error) = self.options(&attribute) {
                        self.errors.syntax(error);
                    }
                }
            }
            Err(error) => _ = self.errors.syntax(error),
        }
        while !input.is_empty() && (form == Form::Rules || input.peek(Token![use])) {
            if let Err(error) = self.attempt(input, Self::item) {
                self.errors.syntax(error);
                self.skip_item(input);
            }
        }
        self.block.is_generator = form == Form::Terms;
        if form != Form::Rules
            && let Err(error) = self.attempt(input, Self::expression)
        {
            self.errors.syntax(error);
        }
    }

    /// Skips an item that did not parse, and notes what its absence may explain.
    fn skip_item(&mut self, input: ParseStream<'_>) {
        let mut words: Vec<Ident> = Vec::new();
        while let Ok(token) = input.parse::<TokenTree>() {
            match token {
                TokenTree::Ident(word) if word != "pub" => words.push(word),
                TokenTree::Punct(punct) if punct.as_char() == ';' => break,
                TokenTree::Group(group) if group.delimiter() == proc_macro2::Delimiter::Brace => {
                    skip_until(input, &|rest| !rest.peek(Token![;]));
                    break;
                }
                _ => {}
            }
            // The last two are likely names as well.
            let starts_item = KEYWORDS[..11].iter().any(|keyword| peek_word(input, keyword));
            if words.len() > 1 && (starts_item || input.peek(Token![pub])) {
                break;
            }
        }
        if let Some(keyword) = words.first() {
            self.block.lost_names |= SORT_KEYWORDS.contains(&keyword.to_string().as_str());
        }
        if let Some(name) = words.get(1) {
            self.block.broken_names.push(name.clone());
        }
    }

    fn item(&mut self, input: ParseStream<'_>) -> syn::Result<()> {
        let ahead = input.fork();
        let attributes = ahead.call(syn::Attribute::parse_outer)?;
        ahead.parse::<syn::Visibility>()?;
        if !self.is_enabled(&attributes) {
            skip_until(input, &|rest| rest.peek(Token![;]) || rest.peek(token::Brace));
            input.parse::<TokenTree>()?;
            skip_until(input, &|rest| !rest.peek(Token![;]));
            return Ok(());
        }
        if ahead.peek(Token![enum]) || ahead.peek(Token![struct]) {
            return self.written_sort(input);
        }
        if ahead.peek(Token![type]) {
            return self.written_alias(input);
        }
        input.call(syn::Attribute::parse_outer)?;
        let visibility: syn::Visibility = input.parse()?;
        if input.peek(Token![extern]) && input.peek2(Token![type]) {
            let attributes = self.attributes(attributes);
            self.refuse_misplaced(&attributes, "type");
            return self.extern_alias(input);
        }
        if input.peek(Token![extern]) {
            return self.mirror(&attributes, visibility, input);
        }
        let prefix = Prefix { attributes: self.attributes(attributes), visibility };
        let Ok(keyword) = input.call(Ident::parse_any) else {
            return Err(expected_item(input.span(), ""));
        };
        self.refuse_misplaced(&prefix.attributes, &keyword.to_string());
        match keyword.to_string().as_str() {
            "use" => self.import(&prefix, input),
            "ruleset" => self.ruleset(prefix, input),
            "pattern" => self.alias(prefix, input),
            "rule" => self.definition(prefix, DefinitionKind::Rule, input),
            "strategy" => self.definition(prefix, DefinitionKind::Strategy, input),
            "query" => self.query(prefix, input),
            "fn" => self.function(prefix, input),
            "pointer" | "list" => {
                if !matches!(prefix.visibility, syn::Visibility::Inherited) {
                    let message = format!("a `{keyword}` takes no visibility: importers get it");
                    self.errors.error(prefix.visibility.span(), message);
                }
                self.storage(keyword, &prefix.attributes, input)
            }
            other => Err(expected_item(keyword.span(), other)),
        }
    }

    fn import(&mut self, prefix: &Prefix, input: ParseStream<'_>) -> syn::Result<()> {
        if !matches!(prefix.visibility, syn::Visibility::Inherited) {
            self.errors.error(prefix.visibility.span(), "a block's `use` takes no visibility");
        }
        let root = syn::Path { leading_colon: input.parse()?, segments: Default::default() };
        let tree: syn::UseTree = input.parse()?;
        input.parse::<Token![;]>()?;
        self.flatten_use(root, tree)
    }

    fn flatten_use(&mut self, mut path: syn::Path, tree: syn::UseTree) -> syn::Result<()> {
        let (last, name) = match tree {
            syn::UseTree::Path(step) => {
                let span = step.ident.span();
                path.segments.push(step.ident.into());
                return self.nested(span, |parser| parser.flatten_use(path, *step.tree));
            }
            syn::UseTree::Group(group) => {
                for item in group.items {
                    self.flatten_use(path.clone(), item)?;
                }
                return Ok(());
            }
            syn::UseTree::Glob(glob) => {
                let message = "name each sort or ruleset: a block cannot see what `*` brings in";
                return Err(syn::Error::new(glob.span(), message));
            }
            syn::UseTree::Name(leaf) => (leaf.ident.clone(), leaf.ident),
            syn::UseTree::Rename(leaf) => (leaf.ident, leaf.rename),
        };
        if ["self", "super", "crate", "_"].iter().any(|word| last == word || name == word) {
            return Err(syn::Error::new(name.span(), "expected the name of a sort or a ruleset"));
        }
        path.segments.push(last.into());
        self.block.uses.push(Use { path, name });
        Ok(())
    }

    fn ruleset(&mut self, prefix: Prefix, input: ParseStream<'_>) -> syn::Result<()> {
        let name: Ident = input.parse()?;
        input.parse::<Token![;]>()?;
        if let Some(first) = &self.block.ruleset {
            self.errors.error(name.span(), format!("this block is already named `{}`", first.name));
        } else {
            let Prefix { attributes, visibility } = prefix;
            self.block.ruleset = Some(Ruleset { attributes, visibility, name });
        }
        Ok(())
    }

    fn alias(&mut self, prefix: Prefix, input: ParseStream<'_>) -> syn::Result<()> {
        let name: Ident = input.parse()?;
        let mut parameters: Vec<Ident> = Vec::new();
        if input.peek(token::Paren) {
            let content;
            parenthesized!(content in input);
            parameters = self.separated(&content, |_, input| input.parse())?;
        }
        input.parse::<Token![=]>()?;
        let body = self.pattern(input)?;
        input.parse::<Token![;]>()?;
        let Prefix { attributes, visibility } = prefix;
        self.block.aliases.push(Alias { attributes, visibility, name, parameters, body });
        Ok(())
    }

    fn definition(
        &mut self,
        prefix: Prefix,
        kind: DefinitionKind,
        input: ParseStream<'_>,
    ) -> syn::Result<()> {
        // `try` is a keyword in Rust, and a strategy here.
        let name: Ident =
            if input.peek(Token![try]) { input.call(Ident::parse_any)? } else { input.parse()? };
        let generics: syn::Generics = input.parse()?;
        let mut parameters: Vec<Parameter> = Vec::new();
        if input.peek(token::Paren) {
            let content;
            parenthesized!(content in input);
            parameters = self.separated(&content, |_, input| parameter(input))?;
        }
        let sorts =
            if input.parse::<Option<Token![:]>>()?.is_some() { sorts(input)? } else { Vec::new() };
        let body = Err(Reported::elsewhere());
        let Prefix { attributes, visibility } = prefix;
        self.with_body(
            Definition { attributes, visibility, kind, name, generics, parameters, sorts, body },
            input,
        )
    }

    fn function(&mut self, prefix: Prefix, input: ParseStream<'_>) -> syn::Result<()> {
        let name: Ident = input.parse()?;
        let mut generics: syn::Generics = input.parse()?;
        let types;
        parenthesized!(types in input);
        let parameters = self.separated(&types, |_, input| parameter_type(input))?;
        input.parse::<Token![->]>()?;
        let output: syn::Type = input.parse()?;
        generics.where_clause = input.parse()?;
        let body;
        braced!(body in input);
        let arms = self.arms(&body);
        let Prefix { attributes, visibility } = prefix;
        self.block.functions.push(Function {
            attributes,
            visibility,
            name,
            generics,
            parameters,
            output,
            arms,
        });
        Ok(())
    }

    fn query(&mut self, prefix: Prefix, input: ParseStream<'_>) -> syn::Result<()> {
        let name: Ident = input.parse()?;
        let generics: syn::Generics = input.parse()?;
        let content;
        parenthesized!(content in input);
        let sorts: Vec<syn::Type> = vec![content.parse()?];
        if !content.is_empty() {
            return Err(
                content.error("a query takes one sort, as in `query names(Expr) -> String`")
            );
        }
        input.parse::<Token![->]>()?;
        let kind = DefinitionKind::Query { output: input.parse()? };
        let body = Err(Reported::elsewhere());
        let Prefix { attributes, visibility } = prefix;
        let parameters: Vec<Parameter> = Vec::new();
        self.with_body(
            Definition { attributes, visibility, kind, name, generics, parameters, sorts, body },
            input,
        )
    }

    /// Adds the definition even if its body does not parse, so that its callers are still checked.
    fn with_body(&mut self, mut definition: Definition, input: ParseStream<'_>) -> syn::Result<()> {
        definition.generics.where_clause = input.parse()?;
        let content;
        let span = braced!(content in input).span.open();
        definition.body = if matches!(definition.kind, DefinitionKind::Strategy) {
            self.attempt(&content, Self::whole_strategy).map_err(|error| self.errors.syntax(error))
        } else {
            Ok(Strategy { span, kind: StrategyKind::Arms(self.arms(&content), TokenStream::new()) })
        };
        skip_until(&content, &|_| false);
        self.block.definitions.push(definition);
        Ok(())
    }

    /// The input of `strategy!` or `terms!`, after its `use`s.
    fn expression(&mut self, input: ParseStream<'_>) -> syn::Result<()> {
        let start = input.span();
        let expected = if self.block.is_generator {
            "expected `for` and a sort, as in `terms!(use Arith; for Expr)`"
        } else {
            "expected a sort and a strategy, as in `Expr: topdown(r)`"
        };
        let malformed = |_| syn::Error::new(start, expected);
        // Without the keyword, rustfmt would take the input for a list and put a comma in it.
        if self.block.is_generator {
            input.parse::<Token![for]>().map_err(malformed)?;
        }
        let sort: syn::Type = input.parse().map_err(malformed)?;
        let body = if !self.block.is_generator {
            input.parse::<Token![:]>().map_err(malformed)?;
            self.whole_strategy(input)?
        } else if input.is_empty() {
            let span = Span::call_site();
            Strategy { span, kind: StrategyKind::Call(Ident::new("id", span).into(), None) }
        } else {
            return Err(input.error(expected));
        };
        self.block.definitions.push(Definition {
            attributes: Attributes::default(),
            visibility: syn::Visibility::Inherited,
            kind: DefinitionKind::Expression,
            name: Ident::new("strategy", start),
            generics: syn::Generics::default(),
            parameters: Vec::new(),
            sorts: vec![sort],
            body: Ok(body),
        });
        Ok(())
    }

    fn written_sort(&mut self, input: ParseStream<'_>) -> syn::Result<()> {
        let definition: syn::DeriveInput = input.parse()?;
        match self.sort(definition.clone()) {
            Ok(sort) => self.block.sorts.push(sort),
            Err(error) => {
                self.errors.syntax(error);
                self.block.lost_names = true;
                let definition = without_strew_attributes(definition);
                self.block.broken_types.push(definition.into_token_stream());
            }
        }
        Ok(())
    }
}

fn parameter(input: ParseStream<'_>) -> syn::Result<Parameter> {
    let name: Ident = input.parse()?;
    let typed = input.parse::<Option<Token![:]>>()?.is_some();
    Ok(Parameter { name, ty: if typed { Some(input.parse()?) } else { None } })
}

fn parameter_type(input: ParseStream<'_>) -> syn::Result<syn::Type> {
    if input.peek(syn::Ident) && input.peek2(Token![:]) && !input.peek2(Token![::]) {
        return Err(input.error(
            "a `fn` here lists only the types of its parameters, and its arms name them; \
             a Rust function goes outside the block",
        ));
    }
    input.parse()
}

fn sorts(input: ParseStream<'_>) -> syn::Result<Vec<syn::Type>> {
    let mut sorts: Vec<syn::Type> = vec![input.parse()?];
    while input.parse::<Option<Token![|]>>()?.is_some() {
        sorts.push(input.parse()?);
    }
    Ok(sorts)
}

fn expected_item(span: Span, found: &str) -> syn::Error {
    let mut hint = did_you_mean(found, KEYWORDS.to_vec());
    if hint.is_empty() {
        hint = "; other Rust items go outside the block".to_owned();
    }
    let expected = "`rule`, `strategy`, `fn`, `query`, `pattern`, `ruleset`, `use`, `type`, \
                    `pointer`, `list` or a sort";
    syn::Error::new(span, format!("expected {expected}{hint}"))
}
