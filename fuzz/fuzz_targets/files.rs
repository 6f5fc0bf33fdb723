//! Keeps the fuzzer away from the file system.

use reknit_syntax::Parser;
use reknit_syntax::ast::StatementKind;

/// Whether checking the text would read whatever file the fuzzer has named.
pub fn uses_a_file(text: &str) -> bool {
    text.contains("use")
        && Parser::new(text, 0).flatten().any(|statement| matches!(statement.kind, StatementKind::Use(..)))
}
