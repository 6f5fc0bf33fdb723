//! What is built in.

/// What a run of built code cannot be told, and so is built in.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The seed of `rand`.
    pub seed: u64,
    /// What becomes of an integer that is too large.
    pub overflow: reknit_core::Overflow,
    /// The most bytes for the cells of a program. A library has its buffer.
    pub max_memory: Option<u64>,
}

impl Options {
    /// The macros for the runtime that programs and libraries both have.
    pub(crate) fn settings(self) -> Vec<(&'static str, String)> {
        let wraps = u8::from(self.overflow == reknit_core::Overflow::Wrap);
        vec![("RK_SEED", format!("UINT64_C({})", self.seed)), ("RK_WRAPS", wraps.to_string())]
    }
}
