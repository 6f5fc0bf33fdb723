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
    pub fn install(&mut self, code: &[u8]) -> Option<u64> {
        let mut map = MmapMut::map_anon(self.offset + code.len()).ok()?;
        map[self.offset..].copy_from_slice(code);
        let map = map.make_exec().ok().filter(|map| make_fetchable(&map[self.offset..]))?;
        let address = (map.as_ptr().expose_provenance() + self.offset) as u64;
        self.offset = map.len().next_multiple_of(ALIGNMENT) % PAGE;
        self.maps.push(map);
        Some(address)
    }
}

/// To be called before the code's address is published. Returns whether the code may run.
///
/// The architecture asks the writer to clean the data cache and to invalidate the instruction caches, and then
/// asks *each core that will run the code* for an `isb`. Loading the code's address with acquire ordering is no
/// substitute, since that does not order the fetching of instructions.
#[cfg(target_arch = "aarch64")]
#[allow(unsafe_code)]
fn make_fetchable(code: &[u8]) -> bool {
    let bytes = code.as_ptr_range();
    // SAFETY: the range is mapped and readable, and maintaining the caches changes no memory.
    let is_cleared = unsafe { clear_cache::clear_cache(bytes.start, bytes.end) };
    is_cleared && synchronise_other_cores()
}

/// On x86-64 the caches are coherent, and no core can have fetched from a page that was not executable.
#[cfg(not(target_arch = "aarch64"))]
fn make_fetchable(_: &[u8]) -> bool {
    true
}

/// Each other thread of the process passes the equal of an `isb` before it goes on.
#[cfg(all(target_arch = "aarch64", target_os = "linux"))]
fn synchronise_other_cores() -> bool {
    use rustix::thread::MembarrierCommand::{PrivateExpeditedSyncCore, RegisterPrivateExpeditedSyncCore};
    use rustix::thread::membarrier;
    // The first call of a process fails, for want of the registration.
    membarrier(PrivateExpeditedSyncCore).is_ok()
        || (membarrier(RegisterPrivateExpeditedSyncCore).is_ok()
            && membarrier(PrivateExpeditedSyncCore).is_ok())
}

/// Other systems have no such call. There it rests on the pages being new, and never having been executable.
#[cfg(all(target_arch = "aarch64", not(target_os = "linux")))]
fn synchronise_other_cores() -> bool {
    true
}
