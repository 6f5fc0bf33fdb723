//! Terms that come from data files, and terms that go to them.

use reknit_core::primitive::Look;
use reknit_core::{Builder, Port, Span, Stop};
use reknit_front::Name;

use super::Interpreter;
use super::names::Place;

impl Interpreter {
    /// Gives a new name the term that `fill` builds.
    pub fn build_name<T, E: From<Stop>>(
        &mut self,
        name: &str,
        fill: impl FnOnce(&mut dyn Builder) -> Result<T, E>,
    ) -> Result<T, E> {
        self.recover();
        self.has_stopped = true;
        let mut builder = self.engine.builder(&self.book)?;
        let (result, term) = (fill(&mut *builder)?, builder.finish());
        self.has_stopped = false;
        let group = self.names.join(std::iter::empty());
        self.names.insert(&Name { text: name.into(), span: Span::NONE }, term, Place::LeftOfLink, group);
        Ok(result)
    }

    /// Shows the term of a live name, which then counts as printed. The caller holds `held` bytes already. It is
    /// an error if `read` was told that it [may hold](Look::may_hold) no more.
    pub fn read_name<T>(
        &mut self,
        name: &str,
        held: usize,
        read: impl FnOnce(&Interpreter, &dyn Look, Port) -> T,
    ) -> Option<Result<T, Stop>> {
        let id = self.names.find(name)?;
        self.note_printed(&[Name { text: name.into(), span: Span::NONE }]);
        let allowance = self.allowance(held);
        let result = read(self, &allowance, self.names.entry(id).port);
        Some(allowance.stop().map_or(Ok(result), Err))
    }
}
