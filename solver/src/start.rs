//! Starts Z3 quickly. A new context fills some 20 MB of tables, and most of its time goes to the
//! kernel's faults on those pages.

use crate::errors::watched_context;

/// Makes this thread's context now, which its first query would do otherwise.
pub fn prepare_thread() {
    #[cfg(target_os = "linux")]
    ask_for_huge_pages();
    watched_context();
}

/// Marks the top of this thread's heap, where the tables will lie. With another allocator than
/// glibc's, or without huge pages, it has no effect.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages() {
    use std::hint::black_box;
    const BYTES: usize = 24 << 20;
    const HUGE_PAGE: usize = 2 << 20;
    // Once glibc has unmapped a block, it takes those up to that size from the heap.
    drop(black_box(Vec::<u8>::with_capacity(BYTES + HUGE_PAGE)));
    let mut block = black_box(Vec::<u8>::with_capacity(BYTES));
    let start = block.as_mut_ptr();
    let skipped = start.align_offset(HUGE_PAGE);
    // SAFETY: the range lies in `block`, and the advice changes no contents.
    unsafe { libc::madvise(start.add(skipped).cast(), BYTES - HUGE_PAGE, libc::MADV_HUGEPAGE) };
}
