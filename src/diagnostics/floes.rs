//! Floes: the clusters of grains that bonds hold together.

use std::collections::{BTreeMap, HashMap};

use crate::ice::Setup;
use crate::ice::pack::Pack;
use crate::parallel::sums::Quantum;
use crate::sets::Sets;

/// The cluster that a grain is part of.
#[derive(Clone, Copy, Debug)]
pub struct Cluster {
    /// The lowest id in it.
    pub id: u64,
    /// In m².
    pub area: f64,
}

/// The cluster of each slot's grain. Slots may change.
pub fn clusters(pack: &mut Pack, setup: &Setup) -> Vec<Cluster> {
    pack.engine.prepare();
    let (engine, count) = (&pack.engine, pack.engine.len());
    let (mut sets, mut abroad) = (Sets::new(count), Vec::new());
    engine.bonded_pairs(|slot, other| match other < count {
        true => sets.join(slot, other),
        false => abroad.push((slot, engine.id(other))),
    });
    let [all] = pack.total(|_, grain| [setup.area(grain)]);
    let quantum = Quantum::for_sums_below(8.0 * all);
    let mut clusters = vec![Cluster { id: u64::MAX, area: 0.0 }; count];
    for (slot, grain) in engine.grains().enumerate() {
        let cluster = &mut clusters[sets.root(slot)];
        cluster.id = cluster.id.min(grain.tag.id);
        cluster.area += quantum.round(setup.area(&grain));
    }

    let bridge = |&(slot, other): &(usize, u64)| {
        let Cluster { id, area } = clusters[sets.root(slot)];
        [engine.id(slot) as f64, other as f64, id as f64, area]
    };
    let whole = join_pieces(&engine.ranks().gather(abroad.iter().map(bridge).collect()));
    let of_slot = |slot: usize| {
        let piece = clusters[sets.root(slot)];
        whole.get(&piece.id).copied().unwrap_or(piece)
    };
    (0..count).map(of_slot).collect()
}

/// The whole cluster of each piece that is bonded to another rank's. A row is one end of such a
/// bond: the grain, the other grain, and the id and the area of the first one's piece.
fn join_pieces(rows: &[[f64; 4]]) -> HashMap<u64, Cluster> {
    let pieces: BTreeMap<u64, f64> = rows.iter().map(|row| (row[2] as u64, row[3])).collect();
    let numbers: HashMap<u64, usize> = pieces.keys().copied().zip(0..).collect();
    let piece_of: HashMap<u64, usize> =
        rows.iter().map(|row| (row[0] as u64, numbers[&(row[2] as u64)])).collect();
    let mut sets = Sets::new(pieces.len());
    for row in rows {
        if let Some(&other) = piece_of.get(&(row[1] as u64)) {
            sets.join(piece_of[&(row[0] as u64)], other);
        }
    }
    let mut whole: Vec<Cluster> = pieces.keys().map(|&id| Cluster { id, area: 0.0 }).collect();
    pieces.values().enumerate().for_each(|(piece, area)| whole[sets.root(piece)].area += area);
    pieces.keys().enumerate().map(|(piece, &id)| (id, whole[sets.root(piece)])).collect()
}
