//! The bonds on joints: where there are any, and how broken ones heal.

use crate::dem::{Across, Edge, Network};
use crate::ice::Setup;
use crate::ice::laws::joints;
use crate::ice::ledger::{Ledger, Line};
use crate::ice::new_ice::NewIce;
use crate::ice::pack::Pack;
use crate::ice::reach::follow;
use crate::mesh::CellMap;
use crate::physics::joint::BOND;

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

/// Gives each joint its bond, if it has one, and counts each parcel's broken ones.
///
/// A new joint is bonded if neither parcel has a crack, so a plate stays whole as it is renewed.
pub(super) fn set_bonds(
    pack: &mut Pack,
    ledger: &mut Ledger,
    setup: &Setup,
    network: &mut Network,
) {
    if setup.case.bonds.is_none() {
        return;
    }
    let (engine, laws) = (&pack.engine, joints(&setup.case, &pack.scale));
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
    for (slot, broken) in broken.into_iter().enumerate().take(pack.engine.len()) {
        let mut parcel = pack.engine.grain(slot);
        change += f64::from(broken) - f64::from(std::mem::replace(&mut parcel.tag.broken, broken));
        pack.engine.refill(slot, &parcel);
    }
    recount_broken(ledger, setup, change);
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
    let mut network = pack.engine.joints();
    let share = |[ice, water]: [f64; 2]| [if ice > 0.0 { ice / water } else { 0.0 }];
    let mut gains: Vec<_> = pack.sample_cells(setup, &mut frozen).into_iter().map(share).collect();
    pack.engine.share(&mut gains);
    for Edge { slot, across, memory, .. } in &mut network.edges {
        if let (Across::Parcel(other), ..=0.0) = (*across, memory[BOND]) {
            let gain = everywhere + gains[*slot as usize][0].max(gains[other as usize][0]);
            memory[BOND] = (memory[BOND].min(BROKEN) - gain).max(HEALED);
        }
    }
    set_bonds(pack, ledger, setup, &mut network);
    pack.engine.join(&network.edges);
}
