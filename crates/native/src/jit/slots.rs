//! Calls go through slots, so that code can be compiled late and replaced while it runs.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use reknit_codegen::Target;
use reknit_ir::{Callee, Signature};

/// Where callers find a function.
#[repr(C)]
pub(crate) struct Slot {
    pub target: Target,
    /// How often it has been compiled.
    pub version: AtomicU64,
    pub callee: Callee,
    /// None for [`Callee::Link`].
    pub signature: Option<Arc<Signature>>,
}

impl Slot {
    pub fn new(callee: Callee, signature: Option<Arc<Signature>>, code: u64) -> Arc<Slot> {
        let target = Target { code: AtomicU64::new(code), block: AtomicU64::new(0) };
        Arc::new(Slot { target, version: AtomicU64::new(0), callee, signature })
    }

    pub fn address(self: &Arc<Self>) -> u64 {
        Arc::as_ptr(self).expose_provenance() as u64
    }
}
