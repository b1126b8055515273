//! Matches one pattern against a borrowed value, in every way that it can match.
//!
//! The code is flat: a run of `let .. else` in one loop, with a counter for each choice that the
//! pattern leaves open. Like an odometer, a failure turns the latest counter that has been passed and
//! resets those after it. So the code is linear in the pattern, and the counters say afterwards
//! which way was taken.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;

use super::Generator;
use super::names::{self, at};
use crate::ir::{
    ConstructorId, Item, Leaf, LeafKind, ListKind, Literal, Pattern, RustPattern, Shape, VariableId,
};

/// What a successful match has shown of a value. Later phases retrace it without testing.
#[derive(Clone)]
pub struct Matched {
    pub shape: Shape,
    pub form: Form,
}

#[derive(Clone)]
pub enum Form {
    Unknown,
    Bound(VariableId, Box<Matched>),
    Node(ConstructorId, Vec<Matched>),
    /// The counter says which alternative matched.
    Either(Ident, Vec<Matched>),
    Present(Box<Matched>),
    Tuple(Vec<Matched>),
    /// Each segment but the last has a counter, which is its length.
    List(Vec<Item<Matched>>, Vec<Ident>),
    Rust(RustPattern, Vec<Matched>),
}

/// The code of a match, to be completed with what follows it.
pub struct Match {
    pub matched: Matched,
    /// The counters, the slowest first.
    pub counters: Vec<Ident>,
    odometer: (Ident, syn::Lifetime),
    tests: TokenStream,
    /// Goes on with the next way, or gives up.
    pub fail: TokenStream,
}

struct Cursor<'c> {
    counters: &'c [Ident],
    odometer: &'c (Ident, syn::Lifetime),
    /// How many counters the path to here has passed.
    passed: usize,
    /// What a failure before the first does.
    give_up: TokenStream,
}

impl Cursor<'_> {
    fn fail(&self) -> TokenStream {
        let (odometer, label) = self.odometer;
        match self.passed.checked_sub(1) {
            Some(latest) => quote!(({ __strew::turn(&mut #odometer, #latest); continue #label })),
            None => self.give_up.clone(),
        }
    }

    /// Passes a choice, and returns its counter with what to do once it has no more ways.
    fn choose(&mut self) -> (Ident, TokenStream) {
        let exhausted = self.fail();
        self.passed += 1;
        (self.counters[self.passed - 1].clone(), exhausted)
    }
}

impl Match {
    /// `before` runs at the start of each way, and `rest` after each that matches.
    pub fn around(&self, before: &TokenStream, rest: &TokenStream) -> TokenStream {
        let Match { counters, odometer: (odometer, label), tests, fail, .. } = self;
        let count = counters.len();
        if count == 0 {
            return quote!(#before #tests #rest);
        }
        // The tests may turn counters themselves, inside scopes that have ended by `rest`.
        let read = quote!(let [#(#counters),*] = #odometer;);
        quote! {
            let mut #odometer = [0; #count];
            #label: loop { #read #before #tests #read #rest #fail; }
        }
    }
}

impl Matched {
    pub fn children(&self) -> Vec<&Matched> {
        match &self.form {
            Form::Unknown => Vec::new(),
            Form::Bound(_, inner) | Form::Present(inner) => vec![inner],
            Form::Node(_, items)
            | Form::Either(_, items)
            | Form::Tuple(items)
            | Form::Rust(_, items) => items.iter().collect(),
            Form::List(items, _) => items.iter().map(Item::inner).collect(),
        }
    }

    pub fn children_mut(&mut self) -> Vec<&mut Matched> {
        match &mut self.form {
            Form::Unknown => Vec::new(),
            Form::Bound(_, inner) | Form::Present(inner) => vec![inner],
            Form::Node(_, items)
            | Form::Either(_, items)
            | Form::Tuple(items)
            | Form::Rust(_, items) => items.iter_mut().collect(),
            Form::List(items, _) => {
                items.iter_mut().map(|(Item::One(item) | Item::Many(item))| item).collect()
            }
        }
    }

    pub fn binds(&self, wanted: &impl Fn(VariableId) -> bool) -> bool {
        matches!(self.form, Form::Bound(variable, _) if wanted(variable))
            || self.children().into_iter().any(|child| child.binds(wanted))
    }

    /// The wanted variables that it binds. Those of an `Either` are the same in each alternative.
    pub fn variables(&self, wanted: &impl Fn(VariableId) -> bool) -> Vec<VariableId> {
        let own = match self.form {
            Form::Bound(variable, _) if wanted(variable) => Some(variable),
            _ => None,
        };
        let count = if matches!(self.form, Form::Either(..)) { 1 } else { usize::MAX };
        own.into_iter()
            .chain(
                self.children().into_iter().take(count).flat_map(|child| child.variables(wanted)),
            )
            .collect()
    }
}

/// The length of each segment of a list, given the number of items that are in some segment.
pub fn segment_lengths(spare: &Ident, counters: &[Ident]) -> Vec<TokenStream> {
    counters
        .iter()
        .map(|counter| quote!(#counter))
        .chain([quote!((#spare #(- #counters)*))])
        .collect()
}

impl Generator<'_> {
    /// Matches `subject`, a reference to a value of `shape`. Once no way is left, `give_up` runs.
    pub(super) fn matcher(
        &mut self,
        pattern: &Pattern,
        subject: &Ident,
        shape: &Shape,
        give_up: TokenStream,
    ) -> Match {
        let counters: Vec<Ident> = (0..pattern.choices()).map(|_| self.fresh("way")).collect();
        let odometer = (self.fresh("odometer"), self.fresh_label("ways"));
        let mut cursor = Cursor { counters: &counters, odometer: &odometer, passed: 0, give_up };
        let mut tests = TokenStream::new();
        let matched = self.test(pattern, subject, shape, &mut cursor, &mut tests);
        let fail = cursor.fail();
        Match { matched, counters, odometer, tests, fail }
    }

    /// An expression that says whether the pattern matches in any way.
    pub(super) fn matches(
        &mut self,
        pattern: &Pattern,
        subject: &Ident,
        shape: &Shape,
    ) -> TokenStream {
        let label = self.fresh_label("matches");
        self.nested(|this| {
            let body = this
                .matcher(pattern, subject, shape, quote!(break #label false))
                .around(&quote!(), &quote!(break #label true;));
            quote!((#label: { #body }))
        })
    }

    /// A reference to what is behind the pointers of `subject`.
    pub(super) fn peel(&mut self, subject: &Ident, shape: &Shape, out: &mut TokenStream) -> Ident {
        match shape {
            Shape::Pointer(_, inner) => {
                let inner_subject = self.bind("term", quote!(&**#subject), out);
                self.peel(&inner_subject, inner, out)
            }
            _ => subject.clone(),
        }
    }

    /// Binds the variable's reference, in the shape that all its alternatives share.
    pub(super) fn bind_variable(
        &mut self,
        variable: VariableId,
        subject: &Ident,
        shape: &Shape,
        out: &mut TokenStream,
    ) {
        let (name, own) = (names::variable(variable), self.program.shape_of(variable));
        let value = if matches!(own, Shape::Pointer(..)) {
            subject.clone()
        } else {
            self.peel(subject, shape, out)
        };
        let slice = matches!(own, Shape::List(ListKind::SEGMENT, _)).then(|| quote!([..]));
        out.extend(quote!(let #name = &(*#value) #slice;));
    }

    fn test(
        &mut self,
        pattern: &Pattern,
        subject: &Ident,
        shape: &Shape,
        cursor: &mut Cursor<'_>,
        out: &mut TokenStream,
    ) -> Matched {
        let fail = cursor.fail();
        let form = match pattern {
            Pattern::Any => Form::Unknown,
            Pattern::Bind(variable, inner) => {
                self.bind_variable(*variable, subject, shape, out);
                Form::Bound(*variable, Box::new(self.test(inner, subject, shape, cursor, out)))
            }
            Pattern::Same(variable, inner) => {
                let span = self.program.variables[*variable].name.span();
                let same = self.same(
                    (&names::variable(*variable), self.program.shape_of(*variable)),
                    (subject, shape),
                    span,
                );
                out.extend(quote!(if !#same { #fail; }));
                return self.test(inner, subject, shape, cursor, out);
            }
            Pattern::Not(inner) => {
                let matches = self.matches(inner, subject, shape);
                out.extend(quote!(if #matches { #fail; }));
                Form::Unknown
            }
            Pattern::Or { alternatives, binds } if binds.is_empty() => {
                let label = self.fresh_label("any");
                let tests: Vec<TokenStream> = alternatives
                    .iter()
                    .map(|alternative| self.matches(alternative, subject, shape))
                    .collect();
                out.extend(quote!(#label: { #(if #tests { break #label; })* #fail; }));
                Form::Unknown
            }
            Pattern::Or { alternatives, binds } if pattern.choices() == 1 => {
                self.test_plain_alternatives(alternatives, binds, subject, shape, cursor, out)
            }
            Pattern::Or { alternatives, binds } => {
                self.test_alternatives(alternatives, binds, subject, shape, cursor, out)
            }
            _ => {
                let core = self.peel(subject, shape, out);
                self.test_core(pattern, &core, shape.core(), cursor, out)
            }
        };
        Matched { shape: shape.clone(), form }
    }

    /// Alternatives with no choices of their own fall through to each other, so that the loop is only
    /// for failures that come later, and vanishes if there are none.
    fn test_plain_alternatives(
        &mut self,
        alternatives: &[Pattern],
        binds: &[VariableId],
        subject: &Ident,
        shape: &Shape,
        cursor: &mut Cursor<'_>,
        out: &mut TokenStream,
    ) -> Form {
        let (place, (counter, exhausted)) = (cursor.passed, cursor.choose());
        let (found, variables) = (
            self.fresh_label("found"),
            binds.iter().copied().map(names::variable).collect::<Vec<Ident>>(),
        );
        let (mut tries, mut matched) = (TokenStream::new(), Vec::<Matched>::new());
        for (index, alternative) in alternatives.iter().enumerate() {
            let next = self.fresh_label("next");
            let inner = self.matcher(alternative, subject, shape, quote!(break #next));
            let body = inner.around(&quote!(), &quote!(break #found (#index, #(#variables,)*);));
            tries.extend(quote!(if #counter <= #index { #next: { #body } }));
            matched.push(inner.matched);
        }
        let odometer = &cursor.odometer.0;
        out.extend(quote!(let (#counter, #(#variables,)*) = #found: { #tries #exhausted }; #odometer[#place] = #counter;));
        Form::Either(counter, matched)
    }

    fn test_alternatives(
        &mut self,
        alternatives: &[Pattern],
        binds: &[VariableId],
        subject: &Ident,
        shape: &Shape,
        cursor: &mut Cursor<'_>,
        out: &mut TokenStream,
    ) -> Form {
        let (counter, exhausted) = cursor.choose();
        let (start, end) = (
            cursor.passed,
            cursor.passed + alternatives.iter().map(Pattern::choices).max().unwrap_or(0),
        );
        let variables: Vec<Ident> = binds.iter().copied().map(names::variable).collect();
        let (mut arms, mut matched) = (TokenStream::new(), Vec::<Matched>::new());
        for (index, alternative) in alternatives.iter().enumerate() {
            cursor.passed = start;
            let body = self.nested(|this| {
                let mut tests = TokenStream::new();
                matched.push(this.test(alternative, subject, shape, cursor, &mut tests));
                // Later failures turn the last counter. If it is not this alternative's, pass them on.
                if cursor.passed < end {
                    let (last, fail) = (&cursor.counters[end - 1], cursor.fail());
                    tests.extend(quote!(if #last > 0 { #fail; }));
                }
                quote!({ #tests (#(#variables,)*) })
            });
            arms.extend(quote!(#index => #body,));
        }
        cursor.passed = end;
        out.extend(quote!(let (#(#variables,)*) = match #counter { #arms _ => #exhausted };));
        Form::Either(counter, matched)
    }

    fn test_parts<'p>(
        &mut self,
        parts: impl Iterator<Item = (&'p Pattern, &'p Ident, &'p Shape)>,
        cursor: &mut Cursor<'_>,
        out: &mut TokenStream,
    ) -> Vec<Matched> {
        parts
            .map(|(pattern, subject, shape)| self.test(pattern, subject, shape, cursor, out))
            .collect()
    }

    fn test_core(
        &mut self,
        pattern: &Pattern,
        subject: &Ident,
        shape: &Shape,
        cursor: &mut Cursor<'_>,
        out: &mut TokenStream,
    ) -> Form {
        let fail = cursor.fail();
        match (pattern, shape) {
            (Pattern::Node(id, patterns), _) => {
                let fields = self.field_names(*id);
                let tested = fields
                    .iter()
                    .enumerate()
                    .filter(|(index, _)| !matches!(patterns[*index], Pattern::Any));
                let node = self.names.pattern(*id, tested);
                out.extend(quote!(let #node = #subject else { #fail };));
                let shapes = self.program.constructors[*id].fields.iter().map(|field| &field.shape);
                Form::Node(
                    *id,
                    self.test_parts(
                        patterns.iter().zip(&fields).zip(shapes).map(|((a, b), c)| (a, b, c)),
                        cursor,
                        out,
                    ),
                )
            }
            (Pattern::Tuple(patterns), _) => {
                let parts: Vec<Ident> = patterns.iter().map(|_| self.fresh("part")).collect();
                out.extend(quote!(let (#(#parts,)*) = #subject;));
                Form::Tuple(self.test_parts(
                    patterns.iter().zip(&parts).zip(shape.parts()).map(|((a, b), c)| (a, b, c)),
                    cursor,
                    out,
                ))
            }
            (Pattern::Option(None), _) => {
                out.extend(quote!(if #subject.is_some() { #fail; }));
                Form::Unknown
            }
            (Pattern::Option(Some(inner)), _) => {
                let part = self.fresh("part");
                out.extend(quote!(let __strew::Some(#part) = #subject else { #fail };));
                Form::Present(Box::new(self.test(inner, &part, &shape.parts()[0], cursor, out)))
            }
            (Pattern::List(items), _) => {
                self.test_list(items, subject, &shape.parts()[0], cursor, out)
            }
            (Pattern::Rust(rust, patterns), _) => {
                let parts = self.open_rust_pattern(rust, subject, &fail, out);
                let unknown = Shape::Leaf(Leaf::unknown());
                Form::Rust(
                    rust.clone(),
                    self.test_parts(
                        patterns.iter().zip(&parts).map(|(a, b)| (a, b, &unknown)),
                        cursor,
                        out,
                    ),
                )
            }
            (_, Shape::Leaf(leaf)) => {
                let test = leaf_test(pattern, subject, leaf);
                out.extend(quote!(if !#test { #fail; }));
                Form::Unknown
            }
            _ => unreachable!("the checker puts literals and constants on leaves only"),
        }
    }

    pub(super) fn open_rust_pattern(
        &mut self,
        rust: &RustPattern,
        subject: &Ident,
        fail: &TokenStream,
        out: &mut TokenStream,
    ) -> Vec<Ident> {
        let pattern = &*rust.pattern;
        out.extend(
            quote!(#[allow(irrefutable_let_patterns)] let #pattern = *#subject else { #fail };),
        );
        rust.holes.iter().map(|hole| self.bind("part", quote!(#hole), out)).collect()
    }

    fn test_list(
        &mut self,
        items: &[Item<Pattern>],
        list: &Ident,
        item: &Shape,
        cursor: &mut Cursor<'_>,
        out: &mut TokenStream,
    ) -> Form {
        let segments = items.iter().filter(|item| item.is_many()).count();
        let (fixed, fail) = (items.len() - segments, cursor.fail());
        let spare = self.fresh("spare");
        out.extend(
            quote!(let __strew::Some(#spare) = #list.len().checked_sub(#fixed) else { #fail };),
        );
        out.extend((segments == 0).then(|| quote!(if #spare != 0 { #fail; })));
        let segment = Shape::List(ListKind::SEGMENT, Box::new(item.clone()));
        let (mut counters, mut matched) = (Vec::<Ident>::new(), Vec::<Item<Matched>>::new());
        let (mut lengths, mut before): (Vec<TokenStream>, usize) = (Vec::new(), 0);
        for pattern in items {
            let position = quote!(#before #(+ #lengths)*);
            if let Item::One(pattern) = pattern {
                let part = self.bind("item", quote!(&#list[#position]), out);
                matched.push(Item::One(self.test(pattern, &part, item, cursor, out)));
                before += 1;
                continue;
            }
            let left = quote!((#spare #(- #counters)*));
            let length = if lengths.len() + 1 == segments {
                left
            } else {
                let (counter, exhausted) = cursor.choose();
                out.extend(quote!(if #counter > #left { #exhausted; }));
                counters.push(counter.clone());
                quote!(#counter)
            };
            let part = self.bind("segment", quote!(&#list[#position..][..#length]), out);
            matched.push(Item::Many(self.test(pattern.inner(), &part, &segment, cursor, out)));
            lengths.push(length);
        }
        Form::List(matched, counters)
    }
}

/// A test of the leaf at `subject` against a literal or a Rust constant.
fn leaf_test(pattern: &Pattern, subject: &Ident, leaf: &Leaf) -> TokenStream {
    let (value, is_float, is_text, span): (TokenStream, bool, bool, Span) = match pattern {
        Pattern::Literal(literal) => {
            let (is_float, is_text) = (
                matches!(literal.value, Literal::Float(_)),
                matches!(literal.value, Literal::Text(_)),
            );
            (literal.tokens.clone(), is_float, is_text, literal.tokens.span())
        }
        Pattern::Constant(RustPattern { pattern, .. }) => (
            quote!(#pattern),
            leaf.kind == LeafKind::Float,
            leaf.kind == LeafKind::Text,
            pattern.span(),
        ),
        _ => unreachable!("every other pattern has a case of its own"),
    };
    let subject = names::located(subject, span);
    if is_float {
        quote_spanned!(at(span)=> __strew::Float::same_bits(*#subject, #value))
    } else if is_text {
        quote_spanned!(at(span)=> (&__strew::Probe(#subject)).strew_is_text(#value))
    } else if matches!(pattern, Pattern::Literal(literal) if matches!(literal.value, Literal::Bytes(_)))
    {
        quote_spanned!(at(span)=> (#subject[..] == #value[..]))
    } else {
        // As a pattern alone, a misspelt constant would be a variable that matches anything.
        quote_spanned!(at(span)=> ({ let _ = &#value; match *#subject { #value => true, _ => false } }))
    }
}
