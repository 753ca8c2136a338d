//! Matita's library, in the Agda of `Deducteam/matita_lib_in_agda`.
//!
//! `items` splits a module into declarations, `scope` knows their names, and `parser` reads their terms. `data`
//! encodes the data types, and `functions` turns pattern matching into eliminators.

mod data;
mod functions;
mod items;
mod parser;
mod scope;

use super::library::Library;
use super::{Translated, unexpected};
use crate::TranslateError;
use items::Item;
use nbe_syntax::Source;
use scope::{Meaning, Scope};
use std::path::Path;

const ABOUT: &str = "Translated from Matita's library, which is all that this translator is meant to read. Universe levels are erased, so check it with --type-in-type. \
    Numbers become `Nat`, and other data become enumerations and pairs. An indexed family is assumed, with its \
    constructors and eliminators.";

/// These need the eliminator of equality to compute, or `split-rev` to, and here neither does. Their statements
/// stay as assumptions.
#[rustfmt::skip]
const ADMITTED: [&str; 17] = [
    "ACop-discr", "DPair-discr", "Prod-discr", "Sig-discr", "append-l1-injective", "append-l2-injective",
    "cons-injective-l", "cons-injective-r", "div-mod-spec-discr", "eq-p-ord-q-O", "list-discr", "p-ord-aux-to-exp",
    "p-ord-aux-to-not-mod-O", "pair-eq1", "pair-eq2", "split-rev-eq", "split-rev-len",
];

/// Even the statements of these need it.
const DROPPED: [&str; 7] =
    ["Aop-discr", "Aop-discr'", "Dop-discr", "R2", "R3", "R4", "range-discr"];

pub(super) fn translate(checkout: &Path) -> Result<String, TranslateError> {
    let makefile = Source::read(&checkout.join("Makefile"))?;
    let modules: Vec<_> =
        makefile.text().split_whitespace().filter_map(|word| word.strip_suffix(".agda")).collect();
    if modules.is_empty() {
        return unexpected("the modules, in the order of checking", None)
            .map_err(|why| why.at(makefile.name(), 1));
    }
    let (mut scope, mut library) = (Scope::default(), Library::default());
    for module in modules {
        let source = Source::read(&checkout.join(format!("{module}.agda")))?;
        scope.begin_module(module);
        for (line, item) in
            items::of(source.text()).map_err(|(line, why)| why.at(source.name(), line))?
        {
            declare(item, &mut scope, &mut library).map_err(|why| why.at(source.name(), line))?;
        }
    }
    Ok(library.finish(ABOUT))
}

fn declare(item: Item, scope: &mut Scope, library: &mut Library) -> Translated<()> {
    match item {
        Item::Import(module) => scope.import(module),
        Item::Data { header, constructors } => {
            data::declare(header, &constructors, scope, library)?
        }
        Item::Function(function) if DROPPED.contains(&function.name) => {
            library.note("Dropped", function.name)
        }
        Item::Function(function) if function.is_inner => {
            let [clause] = function.clauses[..] else {
                return unexpected("one clause", Some(function.name));
            };
            library.note("Rewritten, as a helper in a mutual block is inlined", function.name);
            scope.define(function.name, Meaning::Inlined(clause.into()));
        }
        Item::Function(function) => {
            let (name, ty) =
                (function.name, parser::Parser::new(function.signature, scope).signature()?);
            let level = library.next_level();
            scope.define(name, Meaning::Global(level));
            let value = match ADMITTED.contains(&name) {
                true => Err("Admitted"),
                false => functions::value(level, &ty, &function.clauses, scope)?,
            };
            value.as_ref().err().into_iter().for_each(|change| library.note(change, name));
            library.declare(name, &ty, value.ok().as_ref())?;
        }
    }
    Ok(())
}
