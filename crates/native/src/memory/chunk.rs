//! One mapping from the system: cells, and beside them the planes of what is known of frozen ones.
//!
//! ```text
//! | cells | other owners | sizes, if they are counted |
//! ```
//!
//! The planes are equally far apart in every chunk, so machine code finds a count with one addition. A cell
//! is as large as its ports, and a page of a plane takes no memory until a cell on its page is shared.

use std::ops::Range;

use memmap2::MmapMut;
use reknit_ir::Word;

/// What a worker takes at a time. It holds the largest cell several times.
pub(super) const BLOCK: usize = 32 << 10;
/// The cells of every chunk start and end at a multiple of this.
pub(super) const REGION: usize = 256 << 10;
const HUGE_PAGE: usize = 2 << 20;
/// So much of a heap keeps small pages, which cost less to clear.
const SMALL_HEAP: usize = 2 * REGION;
const LARGEST_CHUNK: usize = 64 << 20;
/// Keeps a cell and its count out of one cache set.
const SKEW: usize = 2048 + 64;

/// The measures of all chunks of one pool.
#[derive(Clone, Copy)]
pub(crate) struct Geometry {
    cells: usize,
    planes: usize,
}

pub(super) struct Chunk {
    map: MmapMut,
    geometry: Geometry,
    /// The part of the cells that has been handed out.
    used: Range<usize>,
}

impl Geometry {
    pub fn new(weighs: bool) -> Geometry {
        let cells = (crate::address_space() / 64).clamp(HUGE_PAGE as u64, LARGEST_CHUNK as u64) as usize;
        Geometry { cells: cells - cells % HUGE_PAGE, planes: 2 + usize::from(weighs) }
    }

    /// The bytes from a cell to its number of other owners, and from there to its size.
    pub fn distance(self) -> usize {
        self.cells + SKEW
    }

    /// The planes beside that of the cells.
    pub fn shadows(self) -> u64 {
        self.planes as u64 - 1
    }
}

/// Whether a word can point to all of this memory. Linux maps nothing higher unless it is asked to.
fn is_addressable(start: usize, bytes: usize) -> bool {
    (start + bytes) as u64 <= 1 << (u64::BITS - Word::ADDRESS_SHIFT)
}

impl Chunk {
    pub fn new(geometry: Geometry, is_first: bool) -> Option<Chunk> {
        let map = MmapMut::map_anon(geometry.planes * geometry.distance() + HUGE_PAGE)
            .ok()
            .filter(|map| is_addressable(map.as_ptr().addr(), map.len()))?;
        let small = if is_first { SMALL_HEAP } else { 0 };
        let start = map.as_ptr().wrapping_add(small).align_offset(HUGE_PAGE);
        // Only advice: without huge pages it is slower, and as right.
        #[cfg(target_os = "linux")]
        map.advise_range(memmap2::Advice::HugePage, start + small, geometry.cells - small).ok();
        Some(Chunk { map, geometry, used: start..start })
    }

    /// The addresses of zeroed memory, unless all has been handed out.
    pub fn block(&mut self) -> Option<Range<u64>> {
        (self.used.len() < self.geometry.cells).then(|| {
            let start = (self.map.as_mut_ptr().expose_provenance() + self.used.end) as u64;
            self.used.end += BLOCK;
            start..start + BLOCK as u64
        })
    }

    /// The addresses that have been handed out.
    pub fn span(&self) -> Range<u64> {
        let base = self.map.as_ptr().addr();
        (base + self.used.start) as u64..(base + self.used.end) as u64
    }

    pub fn bytes(&self) -> &[u8] {
        &self.map[self.used.clone()]
    }

    /// The memory that the planes beside the cells take.
    pub fn shadow_bytes(&self) -> u64 {
        let base = self.map.as_ptr().addr();
        super::resident::resident_bytes(base + self.used.start + self.geometry.cells..base + self.map.len())
    }

    /// Zeroes whole blocks that nothing points to.
    pub fn clear(&mut self, blocks: &Range<u64>) {
        self.zero(blocks.start as usize - self.map.as_ptr().addr(), (blocks.end - blocks.start) as usize);
    }

    /// Leaves every cell with one owner.
    pub fn clear_owners(&mut self) {
        let (plane, whole) =
            (self.used.start + self.geometry.cells, self.used.len().min(self.geometry.cells));
        self.zero(plane, whole);
        self.map[plane + whole..plane + whole + SKEW].fill(0);
    }

    /// On Linux this gives the pages back.
    #[allow(unsafe_code)]
    fn zero(&mut self, offset: usize, bytes: usize) {
        #[cfg(target_os = "linux")]
        if rustix::param::page_size() <= BLOCK {
            // SAFETY: these are whole pages, and nothing refers to them, so they may turn to zeros.
            let advised =
                unsafe { self.map.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, offset, bytes) };
            if advised.is_ok() {
                return;
            }
        }
        self.map[offset..offset + bytes].fill(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_above_48_bits_is_not_used() {
        assert!(is_addressable((1 << 48) - REGION, REGION));
        assert!(!is_addressable((1 << 48) - REGION, 2 * REGION));
        assert!(!is_addressable(1 << 56, REGION));
    }
}
