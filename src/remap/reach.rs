//! The patches of the grid that a rank must hold, as its grains move and change ranks.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::mesh::Mesh;

/// The side of a bin, in sides of a typical cell.
const BIN: f64 = 2.0;

/// A point of the plane from which the grid is looked at.
#[derive(Clone, Copy)]
pub struct Site {
    pub point: [f64; 2],
    /// How far from it cells are needed, in m.
    pub distance: f64,
    /// Whether it may lie far from the sea.
    pub may_stray: bool,
}

/// For the bins of the plane, and whether their sites may stray, the distance in m.
type Bins = FxHashMap<([i64; 2], bool), f64>;

#[derive(Default)]
pub struct Reach {
    /// What the patches that are held will serve.
    served: Bins,
    /// How many bins had sites when those were chosen.
    used: usize,
}

impl Reach {
    /// Holds the patches that some sites need, with room for them to move. All ranks call together.
    pub fn hold(&mut self, mesh: &mut Mesh, cell_side: f64, sites: impl Iterator<Item = Site>) {
        let (side, mut bins, mut last) = (BIN * cell_side, Bins::default(), None);
        for Site { point, distance, may_stray } in sites {
            let bin = (point.map(|x| (x / side).floor() as i64), may_stray);
            if last.is_none_or(|(known, most)| known != bin || most < distance) {
                let most = bins.entry(bin).or_default();
                *most = most.max(distance);
                last = Some((bin, *most));
            }
        }
        let Reach { served, used } = &*self;
        let fits = bins.iter().all(|(bin, distance)| served.get(bin) >= Some(distance));
        if !mesh.ranks().any(!fits || 2 * bins.len() < *used) {
            return;
        }
        let mut served = Bins::default();
        for (&([i, j], may_stray), distance) in &bins {
            for [di, dj] in (0..9).map(|k| [k % 3 - 1, k / 3 - 1]) {
                let most = served.entry(([i.saturating_add(di), j.saturating_add(dj)], may_stray));
                let most = most.or_default();
                *most = most.max(1.1 * distance);
            }
        }
        let mut patches = BTreeSet::new();
        for (&(bin, may_stray), &distance) in &served {
            let middle = bin.map(|k| (k as f64 + 0.5) * side);
            mesh.patches_near(middle, [side, distance], may_stray, &mut patches);
        }
        mesh.hold(&patches);
        *self = Self { served, used: bins.len() };
    }
}
