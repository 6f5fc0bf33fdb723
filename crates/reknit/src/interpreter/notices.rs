//! The words for what an engine notices while it runs.

use reknit_core::{Notice, RuleBook, Span, Symbol};
use reknit_front::Diagnostic;

/// The warning for a notice.
pub fn describe_notice(notice: Notice, book: &RuleBook) -> Diagnostic {
    match notice {
        Notice::NoMachineCode => Diagnostic::warning(
            Span::NONE,
            "this system does not run generated code, so rules are interpreted, which is many times slower",
        )
        .with_help("let the process map executable memory; a sandbox or a security policy may forbid that"),
        Notice::TwoWildcards(owners) => two_wildcards(owners, book),
    }
}

fn two_wildcards(owners: [Symbol; 2], book: &RuleBook) -> Diagnostic {
    let [used, other] = owners.map(|owner| book.symbols.full_name(owner));
    let [used_at, other_at] = owners.map(|owner| {
        book.written(owner, Symbol::ANY).map_or(Span::NONE, |rule| rule.sides[0].span.to(rule.sides[1].span))
    });
    let warning =
        Diagnostic::warning(used_at, format!("`{used}` and `{other}` meet, and both have a wildcard rule"));
    let warning = if owners[0] == owners[1] {
        warning.with_label("either of the two may take this side")
    } else {
        warning
            .with_label("this one is used, since it was defined first")
            .with_related(other_at, "this one is not")
    };
    warning.with_help(format!(
        "Inpla chooses by the side of `~` instead; a rule for `{used}><{other}` settles it for both"
    ))
}
