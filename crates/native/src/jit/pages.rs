//! Executable memory. No page is ever writable and executable at once.

use memmap2::{Mmap, MmapMut};

const ALIGNMENT: usize = 64;
const PAGE: usize = 4096;

/// Machine code that lives until this is dropped.
#[derive(Default)]
pub(super) struct Pages {
    maps: Vec<Mmap>,
    /// Where in its page the next function starts. If all started alike, they would share cache sets.
    offset: usize,
}

impl Pages {
    /// Returns the address of the code, or None if the system refuses.
    ///
    /// The pages are new, so no core has stale instructions from them; the kernel synchronises the
    /// caches when it makes them executable.
    pub fn install(&mut self, code: &[u8]) -> Option<u64> {
        let mut map = MmapMut::map_anon(self.offset + code.len()).ok()?;
        map[self.offset..].copy_from_slice(code);
        let map = map.make_exec().ok()?;
        let address = (map.as_ptr().expose_provenance() + self.offset) as u64;
        self.offset = map.len().next_multiple_of(ALIGNMENT) % PAGE;
        self.maps.push(map);
        Some(address)
    }
}
