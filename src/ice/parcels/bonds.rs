//! The bonds on joints: where there are any, and how broken ones heal.

use crate::ice::Setup;
use crate::ice::laws::joints;
use crate::ice::ledger::{Ledger, Line};
use crate::ice::new_ice::NewIce;
use crate::ice::pack::Pack;
use crate::ice::reach::follow;
use crate::mesh::CellMap;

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
pub(super) fn set_bonds<'a>(
    pack: &mut Pack,
    ledger: &mut Ledger,
    setup: &Setup,
    bonds: impl Iterator<Item = ([usize; 2], &'a mut f64)>,
) {
    if setup.case.bonds.is_none() {
        return;
    }
    let (engine, laws) = (&pack.engine, joints(&setup.case, &pack.scale));
    let mut rows: Vec<_> =
        engine.grains().map(|it| [setup.concentration(&it), it.tag.broken.into()]).collect();
    engine.share(&mut rows);
    let mut broken = vec![0; rows.len()];
    for (slots, bond) in bonds {
        let ([a, b], tags) = (slots.map(|it| rows[it]), slots.map(|it| engine.grain(it).tag));
        let Some(on_touch) = laws[engine.rules().joint_class(tags.map(|it| it.kind))].1 else {
            continue;
        };
        let (was, is_cracked) = (*bond, a[1] + b[1] > 0.0);
        let is_bonded = was > 0.0 || was <= HEALED || on_touch || (was == 0.0 && !is_cracked);
        let cover = if was > 0.0 { a[0].max(b[0]) } else { a[0].min(b[0]) };
        *bond = if is_bonded && cover > CLOSE_PACK {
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
    let mut bonds = pack.engine.bonds_of_joints();
    let share = |[ice, water]: [f64; 2]| [if ice > 0.0 { ice / water } else { 0.0 }];
    let mut gains: Vec<_> = pack.sample_cells(setup, &mut frozen).into_iter().map(share).collect();
    pack.engine.share(&mut gains);
    for ([one, other], bond) in bonds.iter_mut().filter(|it| it.1 <= 0.0) {
        *bond =
            (bond.min(BROKEN) - (everywhere + gains[*one][0].max(gains[*other][0]))).max(HEALED);
    }
    set_bonds(pack, ledger, setup, bonds.iter_mut().map(|(slots, bond)| (*slots, bond)));
    pack.engine.set_bonds_of_joints(&bonds);
}
