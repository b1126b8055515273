//! Sorts: Rust type definitions and `extern` mirrors, with their `#[strew(..)]` attributes.

use darling::FromAttributes;
use darling::util::Flag;
use proc_macro2::{Ident, Span, TokenTree};
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Token, braced, parenthesized, token};

use super::{Axioms, Constructor, Field, Origin, OtherFields, Parser, Role, Sort, Style};

#[derive(FromAttributes)]
#[darling(attributes(strew))]
struct SortOptions {
    text: Flag,
    #[darling(rename = "crate")]
    runtime: Option<syn::Path>,
}

#[derive(FromAttributes)]
#[darling(attributes(strew))]
struct VariantOptions {
    comm: Flag,
    ac: Flag,
}

#[derive(FromAttributes)]
#[darling(attributes(strew))]
struct FieldOptions {
    meta: Flag,
    leaf: Flag,
    each: Flag,
}

#[derive(FromAttributes)]
#[darling(attributes(strew))]
struct RestOptions {
    meta: Flag,
    compare: Flag,
}

impl Parser<'_> {
    pub(super) fn sort(&mut self, input: syn::DeriveInput) -> syn::Result<Sort> {
        let options = SortOptions::from_attributes(&input.attrs)?;
        let mut constructors: Vec<Constructor> = Vec::new();
        match &input.data {
            syn::Data::Struct(data) => {
                constructors.push(self.constructor(&input.ident, &data.fields)?)
            }
            syn::Data::Enum(data) => {
                for variant in &data.variants {
                    let axioms = axioms(&variant.attrs)?;
                    if self.is_enabled(&variant.attrs) {
                        constructors.push(Constructor {
                            axioms,
                            ..self.constructor(&variant.ident, &variant.fields)?
                        });
                    }
                }
            }
            syn::Data::Union(data) => {
                return Err(syn::Error::new(
                    data.union_token.span,
                    "a sort is an `enum` or a `struct`",
                ));
            }
        }
        // A derive inside a block needs the attributes, and acts on `text` itself.
        let is_derived = input.attrs.iter().any(derives_sort);
        Ok(Sort {
            name: input.ident.clone(),
            visibility: input.vis.clone(),
            generics: input.generics.clone(),
            is_struct: matches!(input.data, syn::Data::Struct(_)),
            constructors,
            text: (options.text.is_present() && !is_derived).then(|| options.text.span()),
            runtime: options.runtime,
            origin: Origin::Written(Box::new(if is_derived {
                input
            } else {
                without_strew_attributes(input)
            })),
        })
    }

    fn constructor(&mut self, name: &Ident, written: &syn::Fields) -> syn::Result<Constructor> {
        let style = match written {
            syn::Fields::Unit => Style::Unit,
            syn::Fields::Unnamed(_) => Style::Tuple,
            syn::Fields::Named(_) => Style::Named,
        };
        let mut fields: Vec<Field> = Vec::new();
        for field in written {
            fields.extend(self.field(field)?);
        }
        Ok(Constructor { name: name.clone(), style, fields, other_fields: None, axioms: None })
    }

    fn field(&mut self, field: &syn::Field) -> syn::Result<Option<Field>> {
        let FieldOptions { meta, leaf, each } = FieldOptions::from_attributes(&field.attrs)?;
        if let Some(name) = field.ident.as_ref().filter(|name| *name == "_") {
            return Err(syn::Error::new(name.span(), "a field needs a name"));
        }
        let flags = [(meta, Role::Meta), (leaf, Role::Leaf), (each, Role::Each)];
        let mut roles = flags.into_iter().filter(|(flag, _)| flag.is_present());
        let role = roles.next().map_or(Role::Plain, |(_, role)| role);
        if let Some((second, _)) = roles.next() {
            return Err(syn::Error::new(
                second.span(),
                "a field is only one of `meta`, `leaf` and `each`",
            ));
        }
        let field_is_enabled = self.is_enabled(&field.attrs);
        Ok(field_is_enabled.then(|| Field {
            name: field.ident.clone(),
            ty: field.ty.clone(),
            role,
            is_public: matches!(field.vis, syn::Visibility::Public(_)),
        }))
    }

    pub(super) fn mirror(
        &mut self,
        attributes: &[syn::Attribute],
        visibility: syn::Visibility,
        input: ParseStream<'_>,
    ) -> syn::Result<()> {
        let options = SortOptions::from_attributes(attributes)?;
        if options.text.is_present() {
            let message = "`text` would implement `Display` for a type that is not defined here";
            self.errors.error(options.text.span(), message);
        }
        input.parse::<Token![extern]>()?;
        let is_struct = input.parse::<Option<Token![struct]>>()?.is_some();
        if !is_struct && input.parse::<Token![enum]>().is_err() {
            return Err(input.error("expected `extern enum` or `extern struct`"));
        }
        let path = input.call(syn::Path::parse_mod_style)?;
        let Some(name) = path.segments.last().map(|segment| segment.ident.clone()) else {
            return Err(syn::Error::new(path.span(), "expected the path of a type"));
        };
        let mut generics: syn::Generics = input.parse()?;
        generics.where_clause = input.parse()?;
        let mut has_other_variants = false;
        let mut constructors: Vec<Constructor> = Vec::new();
        if is_struct {
            constructors.push(self.mirrored_constructor(name.clone(), input)?);
            input.parse::<Option<Token![;]>>()?;
        } else {
            let content;
            braced!(content in input);
            has_other_variants = self.open_list(&content, |parser, input| {
                let attributes = input.call(syn::Attribute::parse_outer)?;
                let constructor = parser.mirrored_constructor(input.parse()?, input)?;
                let axioms = axioms(&attributes)?;
                if parser.is_enabled(&attributes) {
                    constructors.push(Constructor { axioms, ..constructor });
                }
                Ok(())
            })?;
        }
        let origin = Origin::Mirror { path, has_other_variants };
        let sort = Sort {
            name,
            visibility,
            generics,
            is_struct,
            constructors,
            origin,
            text: None,
            runtime: None,
        };
        self.block.sorts.push(sort);
        Ok(())
    }

    fn mirrored_constructor(
        &mut self,
        name: Ident,
        input: ParseStream<'_>,
    ) -> syn::Result<Constructor> {
        let content;
        let (style, parse): (Style, fn(ParseStream<'_>) -> syn::Result<syn::Field>) =
            if input.peek(token::Paren) {
                parenthesized!(content in input);
                (Style::Tuple, syn::Field::parse_unnamed)
            } else if input.peek(token::Brace) {
                braced!(content in input);
                (Style::Named, syn::Field::parse_named)
            } else {
                return Ok(Constructor {
                    name,
                    style: Style::Unit,
                    fields: Vec::new(),
                    other_fields: None,
                    axioms: None,
                });
            };
        let mut fields: Vec<Field> = Vec::new();
        let mut other_fields: Option<OtherFields> = None;
        self.separated(&content, |parser, input| {
            if other_fields.is_some() {
                return Err(input.error("`..` comes last"));
            }
            let ahead = input.fork();
            ahead.call(syn::Attribute::parse_outer)?;
            if ahead.peek(Token![..]) {
                other_fields = Some(rest_of_fields(input)?);
            } else {
                fields.extend(parser.field(&parse(input)?)?);
            }
            Ok(())
        })?;
        Ok(Constructor { name, style, fields, other_fields, axioms: None })
    }

    /// Parses a list that may end in `..`, and says whether it does.
    pub(super) fn open_list(
        &mut self,
        input: ParseStream<'_>,
        mut item: impl FnMut(&mut Self, ParseStream<'_>) -> syn::Result<()>,
    ) -> syn::Result<bool> {
        let mut is_open = false;
        self.separated(input, |parser, input| {
            if is_open {
                return Err(input.error("`..` comes last"));
            }
            is_open = input.parse::<Option<Token![..]>>()?.is_some();
            if is_open { Ok(()) } else { item(parser, input) }
        })?;
        Ok(is_open)
    }
}

/// The `..` that ends a mirror's fields, with its attributes.
fn rest_of_fields(input: ParseStream<'_>) -> syn::Result<OtherFields> {
    let attributes = input.call(syn::Attribute::parse_outer)?;
    input.parse::<Token![..]>()?;
    let is_known = |attribute: &&syn::Attribute| {
        attribute.path().is_ident("strew") || attribute.path().is_ident("doc")
    };
    if let Some(other) = attributes.iter().find(|attribute| !is_known(attribute)) {
        let message = "`..` takes only `#[strew(compare)]` or `#[strew(meta)]`";
        return Err(syn::Error::new(other.path().span(), message));
    }
    let RestOptions { meta, compare } = RestOptions::from_attributes(&attributes)?;
    match (meta.is_present(), compare.is_present()) {
        (false, false) => Ok(OtherFields::Bare),
        (true, false) => Ok(OtherFields::Meta),
        (false, true) => Ok(OtherFields::Compare),
        (true, true) => {
            Err(syn::Error::new(compare.span(), "`..` is only one of `meta` and `compare`"))
        }
    }
}

fn axioms(attributes: &[syn::Attribute]) -> syn::Result<Option<(Axioms, Span)>> {
    let VariantOptions { comm, ac } = VariantOptions::from_attributes(attributes)?;
    Ok([(Axioms::Ac, ac), (Axioms::Comm, comm)]
        .into_iter()
        .find(|(_, flag)| flag.is_present())
        .map(|(axioms, flag)| (axioms, flag.span())))
}

fn derives_sort(attribute: &syn::Attribute) -> bool {
    let is_sort = |token: TokenTree| matches!(token, TokenTree::Ident(name) if name == "Sort");
    matches!(&attribute.meta, syn::Meta::List(list)
        if list.path.is_ident("derive") && list.tokens.clone().into_iter().any(is_sort))
}

pub(super) fn without_strew_attributes(mut input: syn::DeriveInput) -> syn::DeriveInput {
    fn strip(attributes: &mut Vec<syn::Attribute>) {
        attributes.retain(|attribute| !attribute.path().is_ident("strew"));
    }
    strip(&mut input.attrs);
    match &mut input.data {
        syn::Data::Struct(data) => data.fields.iter_mut().for_each(|field| strip(&mut field.attrs)),
        syn::Data::Enum(data) => {
            for variant in &mut data.variants {
                strip(&mut variant.attrs);
                variant.fields.iter_mut().for_each(|field| strip(&mut field.attrs));
            }
        }
        syn::Data::Union(_) => {}
    }
    input
}
