//! The bonds on joints: where there are any, and how broken ones heal.

use crate::dem::{Across, Edge, Network};
use crate::ice::Setup;
use crate::ice::budget::Line;
use crate::ice::laws::joints;
use crate::ice::state::State;
use crate::mesh::CellMap;
use crate::physics::joint::BOND;

/// Ice more open than this is separate floes, and has no bonds.
const CLOSE_PACK: f64 = 0.8;

/// In the place of a bond: a joint that has healed, and one that has just broken.
const HEALED: f64 = -1.0;
const BROKEN: f64 = -f64::MIN_POSITIVE;

impl State {
    /// Enters a change in the parcels' counts of broken bonds that no bond's breaking made.
    pub(super) fn recount_broken(&mut self, setup: &Setup, change: f64) {
        let [all] = setup.ranks.sum([[change]].into_iter());
        self.ledger.enter(Line::Broken, [-0.5 * all, 0.0]);
    }

    /// Gives each joint its bond, if it has one, and counts each parcel's broken ones.
    ///
    /// A new joint is bonded if neither parcel has a crack, so a plate stays whole as it is renewed.
    pub(super) fn set_bonds(&mut self, setup: &Setup, network: &mut Network) {
        if setup.case.bonds.is_none() {
            return;
        }
        let (engine, laws) = (&self.engine, joints(&setup.case, &self.scale));
        let mut rows: Vec<_> =
            engine.grains().map(|it| [setup.concentration(&it), it.tag.broken.into()]).collect();
        engine.share(&mut rows);
        let mut broken = vec![0; rows.len()];
        for Edge { slot, across, memory, .. } in &mut network.edges {
            let Across::Parcel(other) = *across else { continue };
            let slots = [*slot as usize, other as usize];
            let ([a, b], tags) = (slots.map(|it| rows[it]), slots.map(|it| engine.grain(it).tag));
            let Some(on_touch) = laws[engine.rules().joint_class(tags.map(|it| it.kind))].1 else {
                continue;
            };
            let (was, is_cracked) = (memory[BOND], a[1] + b[1] > 0.0);
            let is_bonded = was > 0.0 || was <= HEALED || on_touch || (was == 0.0 && !is_cracked);
            let cover = if was > 0.0 { a[0].max(b[0]) } else { a[0].min(b[0]) };
            memory[BOND] = if is_bonded && cover > CLOSE_PACK {
                1.0
            } else {
                slots.into_iter().for_each(|slot| broken[slot] += 1);
                if was < 0.0 { was } else { BROKEN }
            };
        }
        let mut change = 0.0;
        for (slot, broken) in broken.into_iter().enumerate().take(self.engine.len()) {
            let mut parcel = self.engine.grain(slot);
            change +=
                f64::from(broken) - f64::from(std::mem::replace(&mut parcel.tag.broken, broken));
            self.engine.refill(slot, &parcel);
        }
        self.recount_broken(setup, change);
    }

    /// Brings broken joints nearer to a new bond, which they get at 1: by `everywhere`, and by the
    /// share of the open water around them that has frozen. `frozen` has the concentration that each
    /// cell gained, and the open water that it had. All ranks call together.
    pub fn heal(&mut self, setup: &mut Setup, everywhere: f64, mut frozen: CellMap<[f64; 2]>) {
        frozen.prune(|it| it[0] > 0.0);
        if setup.case.bonds.is_none() || !setup.ranks.any(everywhere > 0.0 || !frozen.is_blank()) {
            return;
        }
        self.follow(setup);
        let mut network = self.engine.joints();
        let share = |[ice, water]: [f64; 2]| [if ice > 0.0 { ice / water } else { 0.0 }];
        let mut gains: Vec<_> =
            self.sample_cells(setup, &mut frozen).into_iter().map(share).collect();
        self.engine.share(&mut gains);
        for Edge { slot, across, memory, .. } in &mut network.edges {
            if let (Across::Parcel(other), ..=0.0) = (*across, memory[BOND]) {
                let gain = everywhere + gains[*slot as usize][0].max(gains[other as usize][0]);
                memory[BOND] = (memory[BOND].min(BROKEN) - gain).max(HEALED);
            }
        }
        self.set_bonds(setup, &mut network);
        self.engine.join(&network.edges);
    }
}
