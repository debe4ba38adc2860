//! The patches of the grid that a rank must hold, as its grains move and change ranks.

use std::collections::{BTreeSet, HashMap};

use super::Setup;
use super::state::State;
use crate::dem::Grain;

/// The side of a bin, in sides of a typical cell.
const BIN: f64 = 2.0;

/// A spline goes 1.5 of its widths along one line of the grid, and then as far along another.
const WIDTHS: f64 = 3.3;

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
type Bins = HashMap<([i64; 2], bool), f64>;

#[derive(Default)]
pub struct Reach {
    /// What the patches that are held will serve.
    served: Bins,
    /// How many bins had sites when those were chosen.
    used: usize,
    /// How often they have been chosen.
    pub count: u64,
}

impl Setup {
    /// Holds the patches that some sites need, with room for them to move. All ranks call together.
    pub fn hold(&mut self, sites: impl Iterator<Item = Site>) {
        let (side, mut bins, mut last) = (BIN * self.statistics.side, Bins::new(), None);
        for Site { point, distance, may_stray } in sites {
            let bin = (point.map(|x| (x / side).floor() as i64), may_stray);
            if last.is_none_or(|(known, most)| known != bin || most < distance) {
                let most = bins.entry(bin).or_default();
                *most = most.max(distance);
                last = Some((bin, *most));
            }
        }
        let Reach { served, used, .. } = &self.reach;
        let fits = bins.iter().all(|(bin, distance)| served.get(bin) >= Some(distance));
        if !self.ranks.any(!fits || 2 * bins.len() < *used) {
            return;
        }
        let mut served = Bins::new();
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
            self.mesh.patches_near(middle, [side, distance], may_stray, &mut patches);
        }
        self.mesh.hold(&patches);
        self.reach = Reach { served, used: bins.len(), count: self.reach.count + 1 };
    }
}

impl State {
    /// Where a grain lies, and how far its shares go.
    pub fn site(&self, setup: &Setup, grain: &Grain) -> Site {
        let distance = match self.scale.spreads {
            true => WIDTHS * self.scale.spread_width(grain.body.radius),
            false => grain.body.radius,
        };
        Site { point: setup.position(grain), distance, may_stray: !grain.body.is_free() }
    }

    /// Lets the grains settle on their ranks, and holds the patches that they reach. It is needed
    /// before they meet the grid, whenever they have been stepped, added, widened or removed.
    pub fn follow(&mut self, setup: &mut Setup) {
        self.engine.refresh_halo();
        self.hold_reach(setup);
    }

    /// Holds the patches that the grains reach, and those that new ones may gather ice from.
    pub fn hold_reach(&self, setup: &mut Setup) {
        // A rank on its own holds them all.
        if setup.ranks.count() > 1 {
            let grains = self.engine.grains().map(|grain| self.site(setup, &grain));
            let birthplaces = (!self.has_parcels()).then(|| self.birthplaces(setup));
            let sites: Vec<Site> = grains.chain(birthplaces.into_iter().flatten()).collect();
            setup.hold(sites.into_iter());
        }
    }
}
