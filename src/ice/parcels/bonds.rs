//! The bonds on joints: where there are any, and how broken ones heal.

use rayon::prelude::*;

use crate::dem::{Network, Past};
use crate::ice::Setup;
use crate::ice::laws::joints;
use crate::ice::ledger::{Ledger, Line};
use crate::ice::new_ice::NewIce;
use crate::ice::pack::Pack;
use crate::ice::reach::follow;
use crate::mesh::CellMap;
use crate::parallel::{LEAST_SHARED, tabulate};
use crate::physics::Real;

/// Ice more open than this is separate floes, and has no bonds.
const CLOSE_PACK: f64 = 0.8;

/// In the place of a bond: a joint that has healed, and one that has just broken.
const HEALED: f64 = -1.0;
const BROKEN: f64 = -f64::MIN_POSITIVE;

/// Enters a change in the parcels' counts of broken bonds that no bond's breaking made.
pub(super) fn recount_broken(ledger: &mut Ledger, setup: &Setup, change: f64) {
    let [all] = setup.ranks.sum([[change]].into_iter());
    ledger.enter(Line::Broken, [-0.5 * all, 0.0]);
}

/// What decides which joints are bonded.
struct Bonding {
    /// For each slot: its concentration, its broken bonds and its kind.
    rows: Vec<[f64; 3]>,
    /// For each two kinds, if they bond: whether they do so as soon as they touch.
    laws: Vec<Option<bool>>,
    kinds: usize,
}

impl Bonding {
    /// All ranks call together.
    fn new(pack: &Pack, setup: &Setup) -> Self {
        let mut rows = tabulate(pack.engine.len(), |slot| {
            let it = pack.engine.grain(slot);
            [setup.concentration(&it), it.tag.broken.into(), it.tag.kind.into()]
        });
        pack.engine.share(&mut rows);
        let laws = joints(&setup.case, &pack.scale).into_iter().map(|it| it.1).collect();
        Self { rows, laws, kinds: setup.densities.len() }
    }

    /// The bond of the joint between two slots, from what it `was`. It is below zero if it is broken.
    ///
    /// A new joint is bonded if neither parcel has a crack, so a plate stays whole as it is renewed.
    #[inline]
    fn bond(&self, [one, other]: [usize; 2], was: f64) -> f64 {
        let (a, b) = (self.rows[one], self.rows[other]);
        let class = if self.kinds > 1 { a[2] as usize * self.kinds + b[2] as usize } else { 0 };
        let Some(on_touch) = self.laws[class] else { return 0.0 };
        let is_bonded =
            (was > 0.0) | (was <= HEALED) | on_touch | ((was == 0.0) & (a[1] + b[1] == 0.0));
        let cover = if was > 0.0 { a[0].max(b[0]) } else { a[0].min(b[0]) };
        if is_bonded & (cover > CLOSE_PACK) { 1.0 } else { Real::min(was, BROKEN) }
    }
}

/// Gives each parcel its count of broken bonds.
fn set_broken(
    pack: &mut Pack,
    ledger: &mut Ledger,
    setup: &Setup,
    count: impl Fn(usize) -> u32 + Sync,
) {
    let changes = pack.engine.refill(|slot, parcel| {
        let before = std::mem::replace(&mut parcel.tag.broken, count(slot));
        i64::from(parcel.tag.broken) - i64::from(before)
    });
    recount_broken(ledger, setup, changes.iter().sum::<i64>() as f64);
}

/// Gives each joint its bond, if it has one. All ranks call together.
pub(super) fn set_bonds(
    pack: &mut Pack,
    ledger: &mut Ledger,
    setup: &Setup,
    network: &Network,
    pasts: &mut [Past],
) {
    if setup.case.bonds.is_none() {
        return;
    }
    let (bonding, all) = (Bonding::new(pack, setup), pasts.par_iter_mut().zip(&network.edges));
    all.with_min_len(LEAST_SHARED).for_each(|(past, edge)| {
        past.bond = edge.pair().map_or(0.0, |pair| bonding.bond(pair, past.bond));
    });
    set_broken(pack, ledger, setup, |slot| {
        network.sides(slot).iter().map(|it| u32::from(pasts[it.edge as usize].bond < 0.0)).sum()
    });
}

/// Brings broken joints nearer to a new bond, which they get at 1: by `everywhere`, and by the
/// share of the open water around them that has frozen. `frozen` has the concentration that each
/// cell gained, and the open water that it had. All ranks call together.
pub fn heal(
    pack: &mut Pack,
    new_ice: &CellMap<NewIce>,
    ledger: &mut Ledger,
    setup: &mut Setup,
    everywhere: f64,
    mut frozen: CellMap<[f64; 2]>,
) {
    frozen.prune(|it| it[0] > 0.0);
    if setup.case.bonds.is_none() || !setup.ranks.any(everywhere > 0.0 || !frozen.is_blank()) {
        return;
    }
    follow(pack, new_ice, setup);

    let share = |[ice, water]: [f64; 2]| [if ice > 0.0 { ice / water } else { 0.0 }];
    let mut gains: Vec<_> = match setup.ranks.any(!frozen.is_blank()) {
        true => pack.sample_cells(setup, &mut frozen).into_iter().map(share).collect(),
        false => vec![[0.0]; pack.engine.len()],
    };
    pack.engine.share(&mut gains);
    let bonding = Bonding::new(pack, setup);
    let broken = pack.engine.change_bonds(|pair @ [one, other], bond| {
        let healed =
            (bond.min(BROKEN) - (everywhere + gains[one][0].max(gains[other][0]))).max(HEALED);
        bonding.bond(pair, if bond > 0.0 { bond } else { healed })
    });
    set_broken(pack, ledger, setup, |slot| broken[slot]);
}
