//! Drives Cranelift.

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use reknit_core::Symbols;
use reknit_ir::{Callee, Function};

use crate::assembler::Assembler;
use crate::{lower, stubs};

/// The addresses that machine code calls. All but the stubs are C functions whose first argument is
/// [`Context::owner`](crate::Context::owner).
#[derive(Clone, Copy, Debug, Default)]
pub struct Services {
    /// Deals with the call in the context. Returns code to run on the context's arguments, or 0.
    pub miss: u64,
    /// Takes a size in words, and fills that free list.
    pub refill: u64,
    /// Takes a bound other than 0 as a word, and returns a word.
    pub rand: u64,
    /// Takes the count, the number of a source and an `ArithmeticKind`. Never returns.
    pub fault: u64,
    /// [`Stub::Miss`].
    pub miss_stub: u64,
    /// [`Stub::Refill`].
    pub refill_stub: u64,
    /// [`Stub::Fill`].
    pub fill_stub: u64,
    /// The slot of [`Callee::Link`].
    pub link_slot: u64,
}

/// Code that does not come from rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stub {
    /// A C function of a context, some code and two words, which calls the code on the words.
    Enter,
    /// Stands in for any function: reads through a filled wire, blocks on an open one, or asks the runtime.
    Miss,
    /// Calls [`Services::refill`] and keeps every register, so that callers stay lean.
    Refill,
    /// [`Inst::Fill`](reknit_ir::Inst::Fill).
    Fill,
    /// [`Callee::Link`].
    Link,
}

/// Tells where things are.
pub trait Linker {
    /// The address of the callee's [`Target`](crate::Target).
    fn slot(&mut self, callee: Callee) -> u64;
    /// Whether the callee's slot will never hold [`Stub::Miss`] when this code runs.
    fn has_code(&self, callee: Callee) -> bool;
    /// The version that a function being compiled gives in [`Context::callee`](crate::Context::callee).
    fn version(&self) -> u64;
    /// The number that the function's first source has among all.
    fn first_source(&self) -> u32;
}

/// Position-independent machine code.
pub struct Code {
    /// To be placed at a multiple of 64.
    pub bytes: Vec<u8>,
    /// The bytes of stack that one call takes.
    pub frame: usize,
    /// The assembly, if it was asked for.
    pub listing: Option<String>,
}

/// A compiler for this machine.
pub struct Backend {
    /// What the code calls.
    pub services: Services,
    /// Whether to make listings.
    pub lists: bool,
    counts_memory: bool,
    isa: OwnedTargetIsa,
    context: cranelift_codegen::Context,
    scratch: FunctionBuilderContext,
}

impl Backend {
    /// None if Cranelift cannot reserve a register on this machine.
    pub fn new(counts_memory: bool) -> Option<Backend> {
        if !cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
            return None;
        }
        let checks = if cfg!(debug_assertions) { "true" } else { "false" };
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", "speed"),
            ("enable_pinned_reg", "true"),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
            ("enable_verifier", checks),
        ] {
            flags.set(name, value).expect("Cranelift has this setting");
        }
        Some(Backend {
            services: Services::default(),
            lists: false,
            counts_memory,
            isa: cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?,
            context: cranelift_codegen::Context::new(),
            scratch: FunctionBuilderContext::new(),
        })
    }

    /// Compiles a function. None if it is too large for Cranelift.
    pub fn function(
        &mut self,
        function: &Function,
        symbols: &Symbols,
        linker: &mut dyn Linker,
    ) -> Option<Code> {
        self.compile(|asm| lower::function(asm, function, symbols, linker))
    }

    /// Compiles a stub. [`Stub::Link`] needs the address of [`Stub::Miss`].
    pub fn stub(&mut self, stub: Stub) -> Option<Code> {
        self.compile(|asm| match stub {
            Stub::Enter => stubs::enter(asm),
            Stub::Miss => stubs::miss(asm),
            Stub::Refill => stubs::refill(asm),
            Stub::Fill => stubs::fill(asm),
            Stub::Link => stubs::link(asm),
        })
    }

    fn compile(&mut self, write: impl FnOnce(&mut Assembler)) -> Option<Code> {
        self.context.clear();
        self.context.set_disasm(self.lists);
        let mut asm = Assembler {
            builder: FunctionBuilder::new(&mut self.context.func, &mut self.scratch),
            services: self.services,
            counts_memory: self.counts_memory,
            c_convention: self.isa.default_call_conv(),
        };
        write(&mut asm);
        asm.builder.seal_all_blocks();
        asm.builder.finalize(self.isa.frontend_config());
        let compiled = self.context.compile(&*self.isa, &mut ControlPlane::default());
        debug_assert!(compiled.is_ok(), "{:?}", compiled.as_ref().err());
        let compiled = compiled.ok().filter(|compiled| compiled.buffer.relocs().is_empty())?;
        let frame = compiled.buffer.frame_layout()?.frame_to_fp_offset as usize + 2 * size_of::<u64>();
        Some(Code { bytes: compiled.code_buffer().to_vec(), frame, listing: compiled.vcode.clone() })
    }
}
