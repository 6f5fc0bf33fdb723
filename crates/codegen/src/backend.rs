//! Drives Cranelift.

use cranelift_codegen::FinalizedMachReloc;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use reknit_core::Symbols;
use reknit_ir::{Callee, End, Function};

use crate::assembler::Assembler;
use crate::{MAX_ARGS, chains, lower, stubs};

/// A function that does not look at the depth of the stack takes at most so many bytes of it.
pub const SMALL_FRAME: usize = 256;
/// No function takes more.
pub const LARGE_FRAME: usize = 64 << 10;
/// A function of this [size](Function::size) is likely to have a large frame.
const LARGE_FUNCTION: usize = 400;

/// The addresses that machine code calls. All but the stubs are C functions whose first argument is
/// [`Context::owner`](crate::Context::owner).
#[derive(Clone, Copy, Debug, Default)]
pub struct Services {
    /// Deals with the call in the context. Returns code to run on the context's arguments, or 0 if the
    /// results are there in their stead.
    pub miss: u64,
    /// The same for a residue. Always returns 0.
    pub bail: u64,
    /// [`Op::Copy`](reknit_ir::Op::Copy). Returns one copy, and answers with the other.
    pub copy: u64,
    /// [`Op::Wait`](reknit_ir::Op::Wait).
    pub wait: u64,
    /// Takes a bound other than 0 as a word, and returns a word.
    pub rand: u64,
    /// Takes the number of a formula, whether its operands are floats, and two of them. Returns the result, or
    /// [`Word::EMPTY`](reknit_ir::Word::EMPTY) for an integer that does not exist.
    pub formula: u64,
    /// [`Op::Element`](reknit_ir::Op::Element). Takes the access first, and returns the address. The word is the answer.
    pub element: u64,
    /// [`Op::CopyAt`](reknit_ir::Op::CopyAt).
    pub copy_at: u64,
    /// Takes the number of a source and an `ArithmeticKind`. Never returns.
    pub fault: u64,
    /// [`Stub::Miss`].
    pub miss_stub: u64,
    /// [`Stub::Bail`].
    pub bail_stub: u64,
    /// [`Stub::Pause`].
    pub pause_stub: u64,
    /// [`Stub::Link`].
    pub link_stub: u64,
    /// Takes a size in words, and fills that free list. This and the next four keep every register, as
    /// [`Stub::Preserving`] does.
    pub refill_stub: u64,
    /// Answers with the [settled](reknit_ir::Settle) word. [`Context::callee`](crate::Context::callee) has the residue.
    pub settle_stub: u64,
    /// Answers with the word frozen, or else as it is without its filled wires.
    pub freeze_stub: u64,
    /// [`Op::Release`](reknit_ir::Op::Release) of a frozen word.
    pub release_stub: u64,
    /// [`Op::Erase`](reknit_ir::Op::Erase).
    pub erase_stub: u64,
    /// How many bytes after a frozen cell its number of other owners is. Its size is as far after that.
    pub shadow: u32,
}

/// Code that does not come from rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stub {
    /// A C function of a context, some code and two words, which calls the code on the words.
    Enter,
    /// Stands in for any function, and goes on to [`Stub::Pause`].
    Miss,
    /// Ends any function with [`Services::miss`]. The meter and the arguments are in the context.
    Pause,
    /// The same with [`Services::bail`].
    Bail,
    /// [`Callee::LINK`].
    Link,
    /// Calls this C function on [`Context::answer`](crate::Context::answer), leaves its result there, and keeps
    /// every register.
    Preserving(u64),
    /// Freezes a simple term, and leaves others to this stub. It counts no interactions.
    Freeze(u64),
    /// The same for erasing and releasing.
    Drop(u64),
}

/// Tells where things are.
pub trait Linker {
    /// The address of the word that holds the callee's code, or [`Stub::Miss`]. It may change at any time.
    fn slot(&mut self, callee: Callee) -> u64;
    /// The number that the function's first source has among all.
    fn first_source(&self) -> u32;
    /// The same for its first residue.
    fn first_residue(&self) -> u32;
}

/// Position-independent machine code.
pub struct Code {
    /// To be placed at a multiple of 64.
    pub bytes: Vec<u8>,
    /// The bytes of stack that one call takes.
    frame: usize,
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

    /// Compiles a function. None if it is too large.
    pub fn function(
        &mut self,
        function: &Function,
        symbols: &Symbols,
        linker: &mut dyn Linker,
    ) -> Option<Code> {
        let bails = function
            .blocks
            .iter()
            .map(|block| if let End::Bail(_, args) = &block.end { args.len() } else { 0 });
        if bails.max() > Some(MAX_ARGS) {
            return None;
        }
        let mut compile = |checks_stack: bool| {
            self.compile(|asm| lower::function(asm, function, symbols, linker, checks_stack))
        };
        let small = if function.size() < LARGE_FUNCTION { compile(false) } else { None };
        small
            .filter(|code| code.frame <= SMALL_FRAME)
            .or_else(|| compile(true))
            .filter(|code| code.frame <= LARGE_FRAME)
    }

    /// Compiles a stub. [`Stub::Link`] needs the address of [`Stub::Miss`], and that needs [`Stub::Pause`].
    pub fn stub(&mut self, stub: Stub) -> Option<Code> {
        self.compile(|asm| match stub {
            Stub::Enter => stubs::enter(asm),
            Stub::Miss => stubs::miss(asm),
            Stub::Bail => stubs::bail(asm),
            Stub::Pause => stubs::pause(asm),
            Stub::Link => stubs::link(asm),
            Stub::Preserving(service) => stubs::preserving(asm, service),
            Stub::Freeze(general) => chains::freeze(asm, general),
            Stub::Drop(general) => chains::drop(asm, general),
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
            context: None,
        };
        write(&mut asm);
        asm.builder.seal_all_blocks();
        asm.builder.finalize(self.isa.frontend_config());
        let compiled = self.context.compile(&*self.isa, &mut ControlPlane::default());
        debug_assert!(compiled.is_ok(), "{:?}", compiled.as_ref().err());
        let compiled = compiled.ok()?;
        let mut bytes = compiled.code_buffer().to_vec();
        compiled.buffer.relocs().iter().try_for_each(|call| aim_at_start(&mut bytes, call))?;
        let frame = compiled.buffer.frame_layout()?.frame_to_fp_offset as usize + 2 * size_of::<u64>();
        Some(Code { bytes, frame, listing: compiled.vcode.clone() })
    }
}

/// Completes a function's call of itself, which is the only direct one.
fn aim_at_start(bytes: &mut [u8], call: &FinalizedMachReloc) -> Option<()> {
    let (field, distance) =
        (bytes[call.offset as usize..].first_chunk_mut()?, call.addend - i64::from(call.offset));
    let bits = match call.kind {
        Reloc::X86CallPCRel4 => distance as u32,
        Reloc::Arm64Call => u32::from_le_bytes(*field) | (distance >> 2) as u32 & ((1 << 26) - 1),
        _ => return None,
    };
    *field = bits.to_le_bytes();
    Some(())
}
