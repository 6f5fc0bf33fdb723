//! The code of the rules as text: `--emit`, and Inpla's `-c`.

use clap::builder::TypedValueParser;
use reknit::Engine;
use reknit_core::RuleBook;
use reknit_native::Emit;

use super::flags::choice;
use super::settings::Settings;
use super::{Done, output};

/// The value parser of `--emit`.
pub fn form() -> impl TypedValueParser<Value = Emit> {
    choice(&[
        ("flow", Emit::Flow, "The direction of each port, and the symbols that can reach it"),
        ("ir", Emit::Ir, "The rule IR, after fusion"),
        ("asm", Emit::Asm, "Machine code for this processor"),
    ])
}

pub fn print(book: &RuleBook, settings: &Settings, form: Emit) -> Done {
    output::print(reknit_native::emit(book, &settings.options(Engine::Native), form))
}
