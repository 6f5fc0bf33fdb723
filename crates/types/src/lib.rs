//! Types that nobody has to declare, and the slips that they find. `docs/types-internals.md` has the argument.
//!
//! The resolved tree is lowered to constraints, the solver finds the values that can reach each port, and
//! the judge tells which of those that are not understood there are slips.

mod declared;
mod graph;
mod head;
mod judge;
mod lower;
mod matching;
mod messages;
mod outline;
mod print;
mod program;
mod refusals;
mod sides;
mod slips;
mod solver;
mod spelling;
mod template;

use reknit_core::Span;
use reknit_front::{Diagnostic, Subject};

use crate::judge::Judge;
use crate::program::Program;

/// How much is reported. A declaration that does not hold is always an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rigour {
    /// No more.
    Declarations,
    /// Warnings of what is surely or almost surely a slip.
    Slips,
    /// Errors for all that may go wrong. Without any, no run stops for want of a rule, a pattern or a number.
    Strict,
}

/// What inference has found.
#[derive(Clone, Debug, Default)]
pub struct Verdict {
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    /// The steps that it took.
    pub work: usize,
}

/// Infers the types, and reports what does not fit.
pub fn judge(subject: Subject, rigour: Rigour) -> Verdict {
    let program = Program::new(subject);
    let mut judge = Judge::new(&program, rigour);
    Verdict { diagnostics: judge.run(), work: judge.work }
}

/// The errors of the declarations that do not hold, for [`Front::review_by`](reknit_front::Front::review_by).
pub fn review(subject: Subject) -> Vec<Diagnostic> {
    judge(subject, Rigour::Declarations).diagnostics
}

/// Adds what inference finds to the `faults` of a program, which has had these `warnings`. One slip gets one message,
/// so a fault that is found again only gains its other places.
pub fn add_to(faults: &mut Vec<Diagnostic>, subject: Subject, rigour: Rigour, warnings: &[Diagnostic]) {
    let meets = |own: &Diagnostic, other: &Diagnostic| {
        let mut places = [own.span].into_iter().chain(own.related.iter().map(|related| related.0));
        // A warning must not let a strict check pass.
        (other.is_error() || !own.is_error())
            && other.span != Span::NONE
            && places.any(|place| {
                holds(place, other.span)
                    || holds(other.span, place)
                    || other.related.iter().any(|related| related.0 == place)
            })
    };
    let known = faults.len();
    let holds_error =
        |statement: &Span| faults.iter().any(|fault| fault.is_error() && holds(*statement, fault.span));
    let refused: Vec<Span> = subject.trees().map(|tree| tree.span).filter(holds_error).collect();
    for mut own in judge(subject, rigour).diagnostics {
        match faults[..known].iter_mut().find(|fault| meets(&own, fault)) {
            Some(fault) if fault.related.is_empty() => {
                own.related.retain(|related| !holds(fault.span, related.0));
                (fault.related, fault.mends) = (own.related, own.mends);
                fault.help = own.help.or(fault.help.take());
            }
            Some(_) => {}
            None if warnings.iter().any(|warning| meets(&own, warning)) => {}
            None if refused.iter().any(|&statement| holds(statement, own.span)) => {}
            None => faults.push(own),
        }
    }
}

/// The signatures of the functions outside the standard modules, as they would be declared, after the types that they
/// name.
pub fn signatures(subject: Subject) -> String {
    print::signatures(&Program::new(subject), subject.statements, None)
}

/// The same for the function whose name is at this byte of a file, with the place of that name.
pub fn signature_at(subject: Subject, file: u32, offset: u32) -> Option<(Span, String)> {
    let (before, after) = subject.sources.file(file)?.text.split_at_checked(offset as usize)?;
    let is_letter = |c: char| c.is_ascii_alphanumeric() || "_'.".contains(c);
    let start = before.trim_end_matches(is_letter).len() as u32;
    let word =
        Span { file, start, end: offset + (after.len() - after.trim_start_matches(is_letter).len()) as u32 };
    let program = Program::new(subject);
    let text = print::signatures(&program, subject.statements, Some(program.function_named_at(word)?));
    (!text.is_empty()).then_some((word, text))
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}
