//! Drives Cranelift.

use cranelift_codegen::FinalizedMachReloc;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use reknit_core::Symbols;
use reknit_ir::{End, Function, Provenance};

use crate::assembler::Assembler;
use crate::{Linker, MAX_ARGS, Services, Stub, chains, lower, small_arrays, stubs};

/// A function that does not look at the depth of the stack takes at most so many bytes of it.
pub const SMALL_FRAME: usize = 256;
/// No function takes more.
pub const LARGE_FRAME: usize = 64 << 10;
/// A function of this [size](Function::size) is likely to have a large frame.
const LARGE_FUNCTION: usize = 400;

/// Position-independent machine code.
pub struct Code {
    /// To be placed at a multiple of 64.
    pub bytes: Vec<u8>,
    /// The bytes of stack that one call takes.
    frame: usize,
    /// The assembly, if it was asked for.
    pub listing: Option<String>,
    /// Where the code from each of these offsets on comes from, in their order, if the function says.
    pub provenances: Vec<(u32, Provenance)>,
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
            ("opt_level", "none"),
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
            Stub::Fork(general) => small_arrays::fork(asm, general),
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
            shifted: None,
            unbias: None,
            unshareable_leaves: Vec::new(),
            weighs: false,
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
        let places = compiled.buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default());
        let provenances = places.map(|range| (range.start, Provenance(range.loc.bits()))).collect();
        Some(Code { bytes, frame, provenances, listing: compiled.vcode.clone() })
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
