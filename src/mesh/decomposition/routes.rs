//! Messages between the rank that owns a patch and those that hold it too.

use std::collections::BTreeSet;

use super::patches::Patches;
use crate::mesh::cell_map::CellMap;
use crate::parallel::Ranks;
use crate::parallel::columns::{Columns, Numbers};

/// So many patches go in one message, which bounds the buffers.
const AT_ONCE: usize = 16;

/// Another rank, with the slots here of the patches that pass to and from it, in one order on both.
struct Peer {
    rank: usize,
    lent: Vec<usize>,
    borrowed: Vec<usize>,
}

/// Some patches that each rank wants. All ranks call a method together, but each exchanges
/// messages only with those that it shares a patch with.
#[derive(Default)]
pub struct Routes {
    ranks: Ranks,
    /// Of the patches that this rank wants, its own among them, in rising order.
    slots: Vec<usize>,
    peers: Vec<Peer>,
}

impl Routes {
    /// The patches must be held.
    pub fn new(patches: &Patches, wanted: &BTreeSet<usize>) -> Self {
        let ranks = patches.ranks.clone();
        let slot = |patch: usize| patches.slot(patch).expect("it is held");
        let mut asked = vec![Vec::new(); ranks.count()];
        for &patch in wanted.iter().filter(|&&patch| patches.owner(patch) != ranks.index()) {
            asked[patches.owner(patch)].push(patch as f64);
        }
        let slots_of =
            |list: Vec<f64>| list.into_iter().map(|patch| slot(patch as usize)).collect();
        let peers = (ranks.deal(asked.clone()).into_iter().zip(asked).enumerate())
            .filter(|(_, (lent, borrowed))| !(lent.is_empty() && borrowed.is_empty()))
            .map(|(rank, (lent, borrowed))| Peer {
                rank,
                lent: slots_of(lent),
                borrowed: slots_of(borrowed),
            })
            .collect();
        let mut slots: Vec<usize> = wanted.iter().copied().map(slot).collect();
        slots.sort_unstable();
        Self { ranks, slots, peers }
    }

    /// The slots of the patches that this rank wants.
    pub fn slots(&self) -> &[usize] {
        &self.slots
    }

    /// The slots of its own patches that others want. One may come more than once.
    pub fn lent(&self) -> impl Iterator<Item = usize> {
        self.peers.iter().flat_map(|peer| peer.lent.iter().copied())
    }

    /// Passes numbers for each shared patch: `outwards` from its owner, or else to it. `pack` adds
    /// those of a slot to a list, and `unpack` is given them, even if there are none.
    pub fn pass<'a, S>(
        &'a self,
        outwards: bool,
        store: &mut S,
        pack: impl Fn(&mut S, usize, &mut Vec<f64>),
        unpack: impl Fn(&mut S, usize, &[f64]),
    ) {
        let ways = |peer: &'a Peer| {
            let [sent, received] =
                if outwards { [&peer.lent, &peer.borrowed] } else { [&peer.borrowed, &peer.lent] };
            (peer.rank, sent.chunks(AT_ONCE), received.chunks(AT_ONCE))
        };
        let mut peers: Vec<_> = self.peers.iter().map(ways).collect();
        loop {
            peers.retain(|(_, sent, received)| sent.len() + received.len() > 0);
            if peers.is_empty() {
                return;
            }
            let mut lists = Vec::new();
            for (rank, sent, _) in &mut peers {
                let mut list = Vec::new();
                for &slot in sent.next().into_iter().flatten() {
                    let start = list.len();
                    list.push(0.0);
                    pack(store, slot, &mut list);
                    list[start] = (list.len() - start - 1) as f64;
                }
                lists.push((*rank, list));
            }
            for ((_, _, received), list) in peers.iter_mut().zip(self.ranks.trade(lists)) {
                let mut rest = list.as_slice();
                for &slot in received.next().into_iter().flatten() {
                    let (numbers, later) = rest[1..].split_at(rest[0] as usize);
                    unpack(store, slot, numbers);
                    rest = later;
                }
            }
        }
    }

    /// Gives each rank the owners' values in the patches that it wants.
    pub fn spread<const N: usize, T: Columns<N>, const LEN: usize>(
        &self,
        map: &mut CellMap<T, LEN>,
    ) {
        let pack = |map: &mut CellMap<T, LEN>, slot: usize, list: &mut Vec<f64>| {
            let Some(page) = map.page(slot) else { return };
            let start = list.len();
            list.resize(start + N * LEN, 0.0);
            let rows = list[start..].as_chunks_mut().0.iter_mut();
            rows.zip(page).for_each(|(row, value)| *row = value.row());
        };
        self.pass(true, map, pack, |map, slot, numbers| match numbers {
            [] => drop(map.take(slot)),
            _ => {
                let values = map.page_mut(slot).iter_mut().zip(numbers.as_chunks().0);
                values.for_each(|(value, &row)| *value = T::from_row(row));
            }
        });
    }

    /// Hands the values in other ranks' patches over to their owners, who `merge` each number with
    /// their own. That must not depend on the order.
    pub fn collect<T: Numbers + Copy, const LEN: usize>(
        &self,
        map: &mut CellMap<T, LEN>,
        merge: impl Fn(f64, f64) -> f64,
    ) {
        let pack = |map: &mut CellMap<T, LEN>, slot: usize, list: &mut Vec<f64>| {
            for value in map.take(slot).iter_mut().flat_map(|page| page.iter_mut()) {
                list.extend_from_slice(value.numbers());
            }
        };
        self.pass(false, map, pack, |map, slot, numbers| {
            if !numbers.is_empty() {
                let own = map.page_mut(slot).iter_mut().flat_map(Numbers::numbers);
                own.zip(numbers).for_each(|(own, &theirs)| *own = merge(*own, theirs));
            }
        });
    }

    /// Sends each row to a rank that owns a patch which this one wants. Returns those that came.
    pub fn post(&self, rows: impl Iterator<Item = (usize, Vec<f64>)>) -> Vec<f64> {
        let mut lists: Vec<_> = self.peers.iter().map(|peer| (peer.rank, Vec::new())).collect();
        for (rank, row) in rows {
            let peer = lists.binary_search_by_key(&rank, |&(rank, _)| rank);
            lists[peer.expect("the rank is a neighbour")].1.extend(row);
        }
        self.ranks.trade(lists).concat()
    }
}
