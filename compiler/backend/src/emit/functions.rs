//! A lowered function, with its signature.

use proc_macro2::TokenStream;

use super::code::Printer;
use super::generics::generics;
use super::names::Names;
use super::symbols;
use crate::form::{Function, Given, Inlining, Key, Local, Need, Type};

/// `name: Type,` for each.
pub fn parameter_tokens(printer: &mut Printer<'_>, parameters: &[(Local, Type)]) -> TokenStream {
    for (local, ty) in parameters {
        printer.local(*local);
        printer.out.write(":");
        printer.ty(ty);
        printer.out.write(",");
    }
    printer.out.finish()
}

pub fn type_tokens(printer: &mut Printer<'_>, ty: &Type) -> TokenStream {
    printer.ty(ty);
    printer.out.finish()
}

pub fn function(
    printer: &mut Printer<'_>,
    names: &Names<'_>,
    key: Key,
    function: &Function,
) -> TokenStream {
    let parameters: TokenStream = parameter_tokens(printer, &function.parameters);
    let output: TokenStream = type_tokens(printer, &function.output);
    let mentioned: TokenStream = [parameters.clone(), output.clone()].into_iter().collect();
    let generics = generics(names, &function.sorts, &mentioned, &function.needs);
    let has_context = matches!(function.given, Given::Place(_) | Given::Context);

    printer.out.write(match function.inlining {
        Inlining::Always => "#[cfg_attr(not(debug_assertions), inline(always))]",
        Inlining::Allowed => "#[inline]",
        Inlining::Never | Inlining::NeverAndNoUnwinding => "#[inline(never)]",
    });
    if key.is_public() {
        printer.out.write("#[doc(hidden)] pub");
    }
    if function.inlining == Inlining::NeverAndNoUnwinding {
        printer.out.write("#[allow(improper_ctypes_definitions)] extern");
        printer.out.string("C");
    }
    printer.out.write("fn");
    printer.out.word(&symbols::function(names.program, key));
    printer.out.write("<");
    printer.out.tokens(&generics.lifetimes);
    printer.out.tokens(&generics.parameters);
    if has_context {
        printer.out.write("__W: __strew::Watch, __E");
    }
    printer.out.write("> (");
    given_parameters(printer, function.given);
    printer.out.tokens(&parameters);
    printer.out.write(")");
    if !matches!(&function.output, Type::Tuple(parts) if parts.is_empty()) {
        printer.out.write("->");
        printer.out.tokens(&output);
    }
    printer.out.write("where");
    printer.out.tokens(&generics.predicates);
    for need in &function.needs {
        if let (Need::Error(block), true) = (need, has_context) {
            printer.out.write("__E: __strew::From<");
            printer.ty(&Type::Error(*block));
            printer.out.write("> ,");
        }
    }
    printer.block(&function.body);
    printer.out.finish()
}

fn given_parameters(printer: &mut Printer<'_>, given: Given) {
    match given {
        Given::Place(sort) => {
            given_parameters(printer, Given::Context);
            printer.out.write("__place: &mut impl __strew::Place<");
            printer.ty(&Type::sort(sort));
            printer.out.write("> ,");
        }
        Given::Context => printer.out.write("__cx: &mut __strew::Context<__W, __E> ,"),
        Given::Stack => printer.out.write("__stack: __strew::Stack,"),
        Given::Nothing => {}
    }
}
