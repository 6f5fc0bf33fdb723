//! The pages that the system really holds, where they can differ from what the pool has counted.
#![allow(unsafe_code)]

use std::collections::VecDeque;
use std::mem::MaybeUninit;

/// What is moved or given back at a time. Less is not worth a call to the system.
const PIECE: usize = 64 << 10;

/// The bytes of these whole pages that are in memory. It is 0 where the system does not say.
#[cfg(target_os = "linux")]
pub(super) fn resident_bytes(memory: std::ops::Range<usize>) -> u64 {
    let page = rustix::param::page_size();
    let mut pages = vec![0_u8; memory.len().div_ceil(page)];
    // SAFETY: the call only looks at the page tables, and `pages` has a byte for each page.
    unsafe {
        libc::mincore(std::ptr::without_provenance_mut(memory.start), memory.len(), pages.as_mut_ptr())
    };
    (pages.iter().filter(|&state| state & 1 != 0).count() * page) as u64
}

#[cfg(not(target_os = "linux"))]
pub(super) fn resident_bytes(_: std::ops::Range<usize>) -> u64 {
    0
}

/// Gives the whole pages of unused memory back to the system.
#[cfg(target_os = "linux")]
fn release<T>(memory: &mut [MaybeUninit<T>]) {
    let (page, bytes, start) =
        (rustix::param::page_size(), size_of_val(memory), memory.as_mut_ptr().cast::<u8>());
    let skipped = start.align_offset(page);
    if bytes >= skipped + page {
        // SAFETY: the pages lie within memory that is borrowed alone, and that may hold anything.
        unsafe {
            libc::madvise(start.add(skipped).cast(), (bytes - skipped) / page * page, libc::MADV_DONTNEED)
        };
    }
}

#[cfg(not(target_os = "linux"))]
fn release<T>(_: &mut [MaybeUninit<T>]) {}

/// Frees a list and its pages. The allocator would keep them for the thread, which may never ask again.
pub(crate) fn discard<T>(mut list: Vec<T>) {
    if list.capacity() * size_of::<T>() >= PIECE {
        list.clear();
        release(list.spare_capacity_mut());
    }
}

/// Moves a list to the front of another, and frees its pages on the way, so that it is never held twice.
pub(crate) fn move_over<T: Copy>(from: VecDeque<T>, to: &mut VecDeque<T>) {
    let (mut from, piece) = (Vec::from(from), PIECE / size_of::<T>());
    while !from.is_empty() {
        let start = from.len().saturating_sub(piece);
        from.drain(start..).rev().for_each(|item| to.push_front(item));
        // Twice the piece covers the page that the last round had to leave.
        let spare = from.spare_capacity_mut();
        let end = spare.len().min(2 * piece);
        if end >= piece {
            release(&mut spare[..end]);
        }
    }
    discard(from);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_that_is_moved_keeps_its_order() {
        let (mut from, mut to) = (VecDeque::from_iter(1000..100_000_u64), VecDeque::from([100_000]));
        (0..1000).rev().for_each(|item| from.push_front(item));
        move_over(from, &mut to);
        assert!(to.into_iter().eq(0..=100_000));
    }
}
