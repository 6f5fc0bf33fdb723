//! Printing a name that is not there.

use reknit_core::View;
use reknit_front::{Diagnostic, Name};

use super::history::Ending;
use crate::interpreter::Interpreter;
use reknit_front::spelling::nearest;

/// The most names that a misspelt one is compared with.
const CANDIDATES: usize = 1000;

impl Interpreter {
    /// Before these names are printed.
    pub(in crate::interpreter) fn note_printed(&mut self, names: &[Name]) {
        for name in names {
            let Some(id) = self.names.find(&name.text) else {
                let warning = self.why_unknown(name);
                self.history.warnings.extend(warning);
                continue;
            };
            self.names.mark_printed(id);
            if let View::Open(_) = self.engine.view(self.names.entry(id).port) {
                self.history.asked.push(id);
            }
        }
    }

    /// None for a name that was freed, or of which nothing more is known than the output says.
    fn why_unknown(&self, Name { text, span }: &Name) -> Option<Diagnostic> {
        let warning = Diagnostic::warning(*span, format!("there is no name `{text}`"));
        let (net, inner) = self.history.last_net.as_ref()?;
        Some(match self.history.ending(text) {
            _ if inner.wires.contains(text) => warning
                .with_related(*net, format!("`{text}` occurs twice in this net, so it only joins two ports"))
                .with_help("a name that occurs once outlives its net; `Dup` gives a value a second use"),
            Some(Ending::UsedUp(place)) => warning
                .with_related(place, "this second occurrence used it up")
                .with_help(format!("to keep a value, copy it first: `Dup({text}1, {text}2) ~ {text};`")),
            Some(Ending::Dropped) => return None,
            None => {
                let names = self.names.entries().take(CANDIDATES).map(|entry| &*entry.text);
                warning.with_help(format!("did you mean `{}`?", nearest(text, names)?))
            }
        })
    }
}
