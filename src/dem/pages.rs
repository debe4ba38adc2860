//! Large arrays, on large pages where the system has them.

/// The size of a large page on x86-64, in bytes. Smaller arrays gain nothing.
const LARGE_PAGE: usize = 2 << 20;

/// Up to this many bytes, glibc keeps a freed block and does not give it back. An array that comes
/// near asks for more, or a million grains would hold a fifth more memory than they use.
const KEPT: usize = 32 << 20;

/// An empty vector with room for so many items. Room that is never used costs no memory.
///
/// Large pages make a step of a million grains a tenth faster, and are quicker to get.
pub fn roomy<T>(items: usize) -> Vec<T> {
    let bytes = items * size_of::<T>();
    let room = if bytes > KEPT / 3 { items.max(KEPT / size_of::<T>() + 1) } else { items };
    let mut vector = Vec::<T>::with_capacity(room);
    let start = vector.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(LARGE_PAGE);
    let _bytes = bytes.saturating_sub(skipped) / LARGE_PAGE * LARGE_PAGE;
    #[cfg(target_os = "linux")]
    if _bytes > 0 {
        // SAFETY: the range lies in the vector, and the advice changes none of its contents. If it
        // is refused, the pages stay small.
        unsafe { libc::madvise(start.add(skipped).cast(), _bytes, libc::MADV_HUGEPAGE) };
    }
    vector
}

/// So many copies of an item.
pub fn filled<T: Clone>(item: T, items: usize) -> Vec<T> {
    let mut vector = roomy(items);
    vector.resize(items, item);
    vector
}
