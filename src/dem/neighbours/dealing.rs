//! The order of the joints in a block.
//!
//! They are dealt round its whole batches, as cards are. Those of one parcel then lie a batch apart, so
//! that an addition to its loads need not wait for the last.

use std::ops::Range;

use crate::dem::pages::roomy;
use crate::dem::table::BATCH;

/// The whole batches of each block, in a list of so many pairs.
fn hands(count: usize, stops: &[u32]) -> impl Iterator<Item = Range<usize>> {
    let whole = move |stop: u32| (count / BATCH).min(stop as usize);
    stops.windows(2).map(move |block| whole(block[0])..whole(block[1]))
}

pub fn dealt<T: Copy>(pairs: &[T], stops: &[u32]) -> Vec<T> {
    let mut dealt = roomy(pairs.len());
    for batches in hands(pairs.len(), stops) {
        let own = &pairs[batches.start * BATCH..batches.end * BATCH];
        for batch in 0..batches.len() {
            dealt.extend((0..BATCH).map(|lane| own[lane * batches.len() + batch]));
        }
    }
    dealt.extend_from_slice(&pairs[dealt.len()..]);
    dealt
}

/// The places of so many pairs that were dealt, in the order that they had before.
pub fn undealt(count: usize, stops: &[u32]) -> impl Iterator<Item = usize> {
    let places = |batches: Range<usize>| {
        (0..BATCH).flat_map(move |lane| batches.clone().map(move |batch| batch * BATCH + lane))
    };
    hands(count, stops).flat_map(places).chain(count - count % BATCH..count)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]
        #[test]
        fn every_pair_stays_in_its_block_and_is_found_again(sizes in prop::collection::vec(0..90usize, 1..6)) {
            let (mut count, mut stops) = (0, vec![0]);
            for size in sizes {
                count += size;
                stops.push(count.div_ceil(BATCH) as u32);
            }
            let pairs: Vec<usize> = (0..count).collect();
            let dealt = dealt(&pairs, &stops);
            let block = |place: usize| stops.partition_point(|&stop| stop as usize <= place / BATCH);
            prop_assert!(dealt.iter().enumerate().all(|(place, &pair)| block(place) == block(pair)));
            prop_assert_eq!(undealt(count, &stops).map(|place| dealt[place]).collect::<Vec<_>>(), pairs);
        }
    }
}
