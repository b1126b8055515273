//! Sorts: Rust type definitions and `extern` mirrors, with their `#[strew(..)]` attributes.

use darling::FromAttributes;
use darling::util::Flag;
use proc_macro2::{Ident, Span, TokenTree};
use syn::parse::ParseStream;
use syn::spanned::Spanned;
use syn::{Token, braced, parenthesized, token};

use super::Parser;
use crate::syntax::tree::{Axioms, Constructor, Field, Origin, OtherFields, Role, Sort, Style};

#[derive(FromAttributes)]
#[darling(attributes(strew))]
struct SortOptions {
    text: Flag,
    clone: Flag,
    compare: Flag,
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
                        let constructor = self.constructor(&variant.ident, &variant.fields)?;
                        constructors.push(Constructor { axioms, ..constructor });
                    }
                }
            }
            syn::Data::Union(data) => {
                let message = "a sort is an `enum` or a `struct`";
                return Err(syn::Error::new(data.union_token.span, message));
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
            is_cloned: options.clone.is_present(),
            is_compared: options.compare.is_present(),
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
        let mut attributes: Vec<syn::Attribute> = field.attrs.clone();
        let item: Option<syn::Type> = take_item_type(&mut attributes)?;
        let FieldOptions { meta, leaf, each } = FieldOptions::from_attributes(&attributes)?;
        if let Some(name) = &field.ident
            && name == "_"
        {
            return Err(syn::Error::new(name.span(), "a field needs a name"));
        }
        let mut role = Role::Plain;
        for (flag, asked) in [(meta, Role::Meta), (leaf, Role::Leaf), (each, Role::Each)] {
            if flag.is_present() && std::mem::replace(&mut role, asked) != Role::Plain {
                let message = "a field is only one of `meta`, `leaf` and `each`";
                return Err(syn::Error::new(flag.span(), message));
            }
        }
        let field_is_enabled = self.is_enabled(&field.attrs);
        Ok(field_is_enabled.then(|| Field {
            name: field.ident.clone(),
            ty: field.ty.clone(),
            role,
            item,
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
            is_cloned: options.clone.is_present(),
            is_compared: options.compare.is_present(),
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
        let mut fields: Vec<Field> = Vec::new();
        let mut other_fields: Option<OtherFields> = None;
        let content;
        let style = if input.peek(token::Paren) {
            parenthesized!(content in input);
            Style::Tuple
        } else if input.peek(token::Brace) {
            braced!(content in input);
            Style::Named
        } else {
            return Ok(Constructor {
                name,
                style: Style::Unit,
                fields,
                other_fields,
                axioms: None,
            });
        };
        let parse =
            if style == Style::Named { syn::Field::parse_named } else { syn::Field::parse_unnamed };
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
}

/// Takes the type out of `#[strew(each = Type)]`, since darling would read it as an expression.
fn take_item_type(attributes: &mut [syn::Attribute]) -> syn::Result<Option<syn::Type>> {
    for attribute in attributes {
        let syn::Meta::List(list) = &mut attribute.meta else { continue };
        let tokens: Vec<TokenTree> = list.tokens.clone().into_iter().collect();
        if let [TokenTree::Ident(word), TokenTree::Punct(sign), rest @ ..] = &tokens[..]
            && list.path.is_ident("strew")
            && word == "each"
            && sign.as_char() == '='
        {
            list.tokens = tokens[0].clone().into();
            let missing = |_| syn::Error::new(sign.span(), "expected one type after `each =`");
            return syn::parse2(rest.iter().cloned().collect()).map(Some).map_err(missing);
        }
    }
    Ok(None)
}

/// The `..` that ends a mirror's fields, with its attributes.
fn rest_of_fields(input: ParseStream<'_>) -> syn::Result<OtherFields> {
    let attributes = input.call(syn::Attribute::parse_outer)?;
    input.parse::<Token![..]>()?;
    for attribute in &attributes {
        let path = attribute.path();
        if !path.is_ident("strew") && !path.is_ident("doc") {
            let message = "`..` takes only `#[strew(compare)]` or `#[strew(meta)]`";
            return Err(syn::Error::new(path.span(), message));
        }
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
    if ac.is_present() {
        return Ok(Some((Axioms::Ac, ac.span())));
    }
    Ok(comm.is_present().then(|| (Axioms::Comm, comm.span())))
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
    fn strip_fields(fields: &mut syn::Fields) {
        for field in fields {
            strip(&mut field.attrs);
        }
    }
    strip(&mut input.attrs);
    match &mut input.data {
        syn::Data::Struct(data) => strip_fields(&mut data.fields),
        syn::Data::Enum(data) => {
            for variant in &mut data.variants {
                strip(&mut variant.attrs);
                strip_fields(&mut variant.fields);
            }
        }
        syn::Data::Union(_) => {}
    }
    input
}
