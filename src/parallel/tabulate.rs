//! A value for each of many items, found on all threads.

use rayon::prelude::*;

/// Fewer items than this are not worth another thread.
pub const LEAST_SHARED: usize = 1024;

/// What `of` gives for each number below `count`.
#[inline]
pub fn tabulate<T: Send>(count: usize, of: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    (0..count).into_par_iter().with_min_len(LEAST_SHARED).map(of).collect()
}

/// Some lists, one after the other.
pub fn concatenate<T: Copy + Send + Sync>(lists: &[Vec<T>]) -> Vec<T> {
    let count = lists.iter().map(Vec::len).sum();
    let mut all = Vec::with_capacity(count);
    let mut rest = all.spare_capacity_mut();
    let rooms: Vec<_> = lists.iter().map(|list| rest.split_off_mut(..list.len())).collect();
    rooms.into_par_iter().zip(lists).for_each(|(room, list)| {
        let room = room.expect("there is room for all");
        room.iter_mut().zip(list).for_each(|(place, &item)| _ = place.write(item));
    });
    // SAFETY: the rooms tile that many places, and each has been filled.
    unsafe { all.set_len(count) };
    all
}
