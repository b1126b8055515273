//! The stages, in order, for each way that the compiler is called.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};

use crate::check::{self, Sources};
use crate::diagnostics::{Checked, Diagnostics};
use crate::form::Lowered;
use crate::ir::Program;
use crate::link::{self, Export, Invocation, Unit};
use crate::plan::Plan;
use crate::syntax::{self, Block, Configuration, Form};
use crate::{emit, encode, limits, lint, lower, plan, prove};

/// One round of `rules!` or `strategy!`.
pub fn expand(input: TokenStream) -> TokenStream {
    let mut errors = Diagnostics::default();
    let expansion = limits::within(&input, &mut errors, |errors| {
        match syn::parse2::<Invocation>(input.clone()) {
            Ok(invocation) => round(&invocation, errors),
            Err(error) => error.into_compile_error(),
        }
    });
    expansion.unwrap_or_else(|_| errors.to_compile_errors())
}

pub fn round(invocation: &Invocation, errors: &mut Diagnostics) -> TokenStream {
    let block = syntax::parse_block(
        invocation.form,
        invocation.block.stream(),
        &invocation.configuration,
        errors,
    );
    if let Some(predicate) = &block.undecided {
        return invocation.ask_whether(predicate);
    }
    if invocation.imports.len() < block.uses.len() {
        return invocation
            .ask_for(&block.uses.iter().map(|import| &import.path).collect::<Vec<&syn::Path>>());
    }
    let runtime = block
        .options
        .runtime
        .as_ref()
        .map_or_else(|| invocation.runtime.clone(), ToTokens::to_token_stream);
    let (sources, own) = gather(invocation, block, errors);
    let block = &sources.own().block;
    let site = emit::Site {
        runtime: &runtime,
        block,
        imports: &invocation.imports,
        digest: link::digest(&own.source),
        defines_types: true,
    };
    match compile(&sources, &site, errors) {
        Ok((program, mut code)) => {
            if let Some(ruleset) = &block.ruleset {
                code.extend(
                    Export::of_ruleset(own, &invocation.imports, emit::exported_types(&program))
                        .define(&ruleset.name, &ruleset.visibility),
                );
            }
            code
        }
        Err(_) => emit::stubs(invocation.form, block, &runtime, &errors.to_compile_errors()),
    }
}

/// All that a block depends on, and the block itself as its importers will get it.
pub fn gather(invocation: &Invocation, block: Block, errors: &mut Diagnostics) -> (Sources, Unit) {
    let source = link::to_source(invocation.block.stream());
    let key = link::key_of(invocation.block.span(), &source);
    let sources = Sources::gather(key.clone(), block, &invocation.imports, errors);
    let (configuration, imports) =
        (invocation.configuration.clone(), sources.own().imports.clone());
    (sources, Unit { key, is_block: true, source, configuration, imports })
}

/// A block after every stage but the last.
pub struct Stages {
    pub program: Program,
    pub plan: Plan,
    pub lowered: Lowered,
}

pub fn run_stages(sources: &Sources, errors: &mut Diagnostics) -> Checked<Stages> {
    let mut program = check::check(sources, errors)?;
    let mut plan = plan::literal(&program, errors)?;
    lint::lint(&program, &plan, errors);
    prove::check_claims(&program, &plan, errors);
    encode::encode_backends(&mut program, errors)?;
    if program.own_definitions().any(|(_, definition)| !definition.encodings.is_empty()) {
        plan = plan::literal(&program, errors)?;
    }
    let plan = plan::optimise(&program, plan);
    let lowered = lower::lower(&program, &plan, sources.own().block.is_generator, errors)?;
    Ok(Stages { program, plan, lowered })
}

fn compile(
    sources: &Sources,
    site: &emit::Site<'_>,
    errors: &mut Diagnostics,
) -> Checked<(Program, TokenStream)> {
    let Stages { program, plan, lowered } = run_stages(sources, errors)?;
    let code = emit::emit(&program, &plan, &lowered, site, errors);
    Ok((program, code))
}

/// `#[derive(Sort)]`.
pub fn derive_sort(input: TokenStream) -> TokenStream {
    let mut errors = Diagnostics::default();
    let expansion = limits::within(&input, &mut errors, |errors| derive(&input, errors));
    expansion.into_iter().chain([errors.to_compile_errors()]).collect()
}

fn derive(input: &TokenStream, errors: &mut Diagnostics) -> TokenStream {
    let Ok(sort) = syntax::parse_derived(input.clone(), errors) else {
        let named = syn::parse2::<syn::DeriveInput>(input.clone());
        return named
            .map(|input| Export::default().define(&input.ident, &input.vis))
            .unwrap_or_default();
    };
    let export = Export::of_sort(&sort.name, input.clone());
    let (key, digest) = (export.units[0].key.clone(), link::digest(&export.units[0].source));
    let mut code = export.define(&sort.name, &sort.visibility);
    if let syntax::Origin::Written(definition) = &sort.origin {
        code.extend(emit::derived_marks(definition));
    }
    if sort.text.is_some() {
        let runtime =
            sort.runtime.as_ref().map_or_else(|| quote!(::strew), ToTokens::to_token_stream);
        let sources =
            Sources::gather(key, Block { sorts: vec![sort], ..Block::default() }, &[], errors);
        let site = emit::Site {
            runtime: &runtime,
            block: &sources.own().block,
            imports: &[],
            digest,
            defines_types: false,
        };
        code.extend(
            compile(&sources, &site, errors).map(|(_, text)| quote!(const _: () = { #text };)),
        );
    }
    code
}

/// Checks the text of a block that imports nothing, for the interpreter. Gives the error messages
/// otherwise.
pub fn check_block(text: &str) -> Result<Program, Vec<String>> {
    let mut errors = Diagnostics::default();
    let tokens: Checked<TokenStream> =
        text.parse().map_err(|error| errors.error(Span::call_site(), error));
    let program = tokens.and_then(|tokens| {
        limits::within(&tokens, &mut errors, |errors| {
            let block =
                syntax::parse_block(Form::Rules, tokens.clone(), &Configuration::new(), errors);
            check::check(&Sources::gather("block".to_owned(), block, &[], errors), errors)
        })?
    });
    program.map_err(|_| errors.messages().map(str::to_owned).collect())
}
