//! The nets of a program, joined by the names of the interface.

use reknit_core::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cause, Frame, Solver};
use crate::graph::{End, Step, far};
use crate::head::Head;
use crate::program::Command;
use crate::template::Reason;

impl Solver<'_, '_> {
    pub fn run_nets(&mut self) {
        let program = self.program;
        let mut names: FxHashMap<&str, End> = FxHashMap::default();
        // Those that may be open inputs, and those that `free` may have taken along with a term.
        let (mut fresh, mut doubtful) = (Vec::<(&str, End)>::new(), FxHashSet::default());
        for command in &program.commands {
            match command {
                &Command::Net(template) => {
                    let base = self.graph.wires(program.templates[template].wires);
                    let frame = Frame { base, template, ..Solver::outer_frame(Cause::Net) };
                    self.bases.push((base, template));
                    self.pending.push((frame, 0));
                    for &(span, end) in &program.templates[template].interface {
                        let (name, end) = (program.text(span), base + end);
                        if doubtful.contains(name) {
                            self.excuse([end], span, Reason::Freed, frame);
                        } else if let Some(earlier) = names.remove(name) {
                            self.graph.link(earlier, end, [Step::Wire; 2]);
                        } else {
                            names.insert(name, end);
                            fresh.push((name, end));
                        }
                    }
                }
                Command::Free(freed) if freed.is_empty() => (names, fresh, doubtful) = Default::default(),
                Command::Free(freed) => {
                    self.solve();
                    for name in freed.iter().map(|&span: &Span| program.text(span)) {
                        names.remove(name);
                        doubtful.remove(name);
                    }
                    for (name, end) in fresh.drain(..) {
                        let is_result = self.graph.entries(far(end)).any(|(_, entry)| entry.head.is_data());
                        if !is_result && names.get(name) == Some(&end) {
                            self.graph.put_leaf(end, Head::Excuse, Span::NONE);
                            names.remove(name);
                            doubtful.insert(name);
                        }
                    }
                }
            }
        }
        self.solve();
        // A name that something waits at, and that no net gives a value, is for `--input` or a host to fill.
        for (_, end) in fresh.into_iter().filter(|(name, end)| names.get(name) == Some(end)) {
            let mut heard = self.graph.entries(far(end)).map(|(_, entry)| entry.head);
            if heard.clone().any(|head| matches!(head, Head::Taker | Head::Copier))
                && !heard.any(Head::is_data)
            {
                drop(heard);
                self.graph.put_leaf(end, Head::Excuse, Span::NONE);
            }
        }
        self.solve();
    }
}
