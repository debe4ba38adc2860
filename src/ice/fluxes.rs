//! What a forcing step exchanged, entered in the fluxes and the ledger.

use super::Setup;
use super::ledger::Line;
use super::loads::Burdens;
use crate::config::laws::RidgingLaw;
use crate::dem::drive::Impulses;
use crate::dem::{Engine, Grain, Totals, Unit};
use crate::ice::host_state::HostState;
use crate::ice::host_state::passage::note_passage;
use crate::ice::ledger::Ledger;
use crate::ice::pack::Pack;
use crate::mesh::CellMap;
use crate::parallel::columns::{Columns, columns};

/// A grain with less of the host's ice around it than this share of its own acts where it lies.
const LEAST_BORNE: f64 = 0.01;

columns! {
    /// The impulses of the forcing on all grains, in N s.
    struct Given {
        air: [f64; 2],
        water: [f64; 2],
        coriolis: [f64; 2],
        gravity: [f64; 2],
        seabed: [f64; 2],
        /// Of whatever keeps those whose motion is prescribed from feeling the others.
        held: [f64; 2],
        /// Less what air and water gave to ice of the host's that no parcel has.
        carried: [f64; 2],
    }
}

columns! {
    /// What befell the ice of a cell as it moved.
    pub struct Driven {
        /// Impulses of the air on the ice and of the ice on the ocean, in N s.
        air: [f64; 2],
        ocean: [f64; 2],
        /// Force of the water over speed, summed over time, in kg.
        drag: f64,
        /// In m².
        ridged: f64,
        /// The area of the ice that felt the air and the water, summed over time, in m² s.
        covered: f64,
        /// The size of the force on the ocean, summed over time, in N s.
        stirring: f64,
    }
}

/// What has passed in a cell.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flux {
    pub driven: Driven,
    /// Volume and area that froze, in m³ and m².
    pub grown: f64,
    pub spread: f64,
    /// Impulse of the seabed on the ice, in N s.
    pub seabed: [f64; 2],
}

/// What has passed since the last call to step began.
#[derive(Clone, Debug, Default)]
pub struct Fluxes {
    pub seconds: f64,
    /// Whether a call has begun, so that these give way as soon as the ice has moved.
    pub are_old: bool,
    pub cells: CellMap<Flux>,
    /// The last forcing step, until what befell its grains is [shared](share_fluxes) among those
    /// cells. An offline run reads few of them.
    pub unshared: Option<Tallied>,
    /// Impulse of the ice on the coast, each wall, the fixed grains and each group, in N s.
    pub holders: Vec<[f64; 2]>,
}

/// What the engine does not itself hold of a forcing step that has just ended.
#[derive(Clone, Debug)]
pub struct Tallied {
    seconds: f64,
    /// What each slot's grain covered before it, in m², if grains can ridge.
    covers: Vec<f64>,
}

impl Tallied {
    #[inline(always)]
    fn driven(&self, engine: &Engine, slot: usize, grain: &Grain) -> Driven {
        let (Impulses { air, water, .. }, seconds) =
            (engine.impulses(slot, self.seconds), self.seconds);
        let before = self.covers.get(slot).copied().unwrap_or(grain.tag.cover);
        Driven {
            air,
            ocean: water.map(|part| -part),
            drag: engine.linear_drag(slot) * seconds,
            ridged: before - grain.tag.cover,
            covered: engine.driven_area(slot).unwrap_or(before) * seconds,
            stirring: (water[0] * water[0] + water[1] * water[1]).sqrt(),
        }
    }
}

#[inline(always)]
fn times(driven: Driven, factor: f64) -> Driven {
    Driven::from_row(driven.row().map(|it| it * factor))
}

/// Gives each grain the area that it covers: its own, less half of what lies on or under others.
/// Returns what each slot's had.
fn renew_covers(pack: &mut Pack, setup: &Setup) -> Vec<f64> {
    let rafts = setup.case.ridging.as_ref().is_some_and(|table| table.law == RidgingLaw::Friction);
    let rafted = match rafts {
        true => pack.engine.sum_interactions([Unit::Area], |link| {
            [if link.other.is_some() { 0.5 * link.response.rafted } else { 0.0 }]
        }),
        false => Vec::new(),
    };
    pack.engine.refill(|slot, grain| {
        let cover = (setup.area(grain) - rafted.get(slot).map_or(0.0, |[area]| *area)).max(0.0);
        std::mem::replace(&mut grain.tag.cover, cover)
    })
}

/// Shares what befell the grains among the cells as the host's ice that they bear is shared.
fn project_on_host(
    pack: &Pack,
    setup: &Setup,
    (borne, burdens): (&CellMap<f64>, &[f64]),
    driven: impl Fn(usize, &Grain) -> Driven + Sync,
) -> CellMap<Driven> {
    let is_bare = |slot: usize| 1.0 + burdens[slot] < LEAST_BORNE;
    let bearing = pack.project(
        setup,
        #[inline(always)]
        |slot, grain| {
            times(
                driven(slot, grain),
                if is_bare(slot) { 0.0 } else { 1.0 / (1.0 + burdens[slot]) },
            )
        },
    );
    let mut sums = bearing.map(|cell, it| times(it, 1.0 + borne[cell]));
    if setup.ranks.any((0..burdens.len()).any(is_bare)) {
        let bare = |slot: usize, it: &Grain| times(driven(slot, it), is_bare(slot).into());
        sums.merge(&pack.project(setup, bare), Driven::plus);
    }
    sums
}

pub fn enter_driven(fluxes: &mut Fluxes, sums: &CellMap<Driven>) {
    fluxes.cells.merge(sums, |had, more| Flux { driven: had.driven.plus(more), ..had });
}

/// Completes the fluxes of the cells. All ranks call together, before they read those, and
/// before any grain moves or changes its slot.
pub fn share_fluxes(pack: &Pack, fluxes: &mut Fluxes, setup: &Setup) {
    if let Some(step) = fluxes.unshared.take() {
        enter_driven(
            fluxes,
            &pack.project(
                setup,
                #[inline(always)]
                |slot, grain| step.driven(&pack.engine, slot, grain),
            ),
        );
    }
}

/// Where what passes to and from the ice is entered: for the whole domain, for each cell, and for
/// the ice that a host keeps.
pub struct Accounts<'a> {
    pub ledger: &'a mut Ledger,
    pub fluxes: &'a mut Fluxes,
    pub host: Option<&'a mut HostState>,
}

/// Enters what the last `seconds` of steps exchanged in the fluxes and the ledger. Parcels
/// have `dilations`.
pub fn tally(
    pack: &mut Pack,
    Accounts { ledger, fluxes, host }: Accounts,
    setup: &Setup,
    totals: &Totals,
    (drives, burdens): (bool, Option<&mut Burdens>),
    dilations: &[f64],
    seconds: f64,
) {
    fluxes.seconds += seconds;
    fluxes.holders.resize(totals.walls.len() + totals.groups.len(), [0.0; 2]);
    for (sum, impulse) in fluxes.holders.iter_mut().zip(totals.walls.iter().chain(&totals.groups)) {
        *sum = [sum[0] + impulse[0], sum[1] + impulse[1]];
    }
    ledger.enter_totals(totals, setup.mesh.is_geographic());

    let ridges = setup.case.ridging.is_some() || pack.has_parcels();
    let step =
        Tallied { seconds, covers: if ridges { renew_covers(pack, setup) } else { Vec::new() } };
    let mut burdens = burdens.filter(|_| host.is_some());
    let borne = burdens.as_mut().map_or(Vec::new(), |it| pack.sample_cells(setup, &mut it.borne));
    // Air and water act on the host's area of ice. Disks have felt that, and parcels only their
    // own.
    let has_parcels = pack.has_parcels();
    let unfelt =
        |slot: usize| borne.get(slot).filter(|_| has_parcels).map_or(0.0, |it| it.max(-1.0));
    if drives || ridges {
        if let Some(burdens) = burdens {
            let sums = project_on_host(
                pack,
                setup,
                (&burdens.borne, &borne),
                #[inline(always)]
                |slot, grain| times(step.driven(&pack.engine, slot, grain), 1.0 + unfelt(slot)),
            );
            enter_driven(fluxes, &sums);
            note_passage(pack, host, setup, (&burdens.covers, &step.covers), dilations, seconds);
        } else {
            fluxes.unshared = Some(step);
        }
    }
    if pack.engine.grounds() {
        let sums = pack.project(setup, |slot, _| pack.engine.seabed_impulse(slot));
        fluxes.cells.merge(&sums, |had, more| Flux { seabed: had.seabed.plus(more), ..had });
    }
    if drives {
        let given = pack.total(
            #[inline(always)]
            |slot, grain| {
                let Impulses { air, water, coriolis, gravity } =
                    pack.engine.impulses(slot, seconds);
                let seabed = pack.engine.seabed_impulse(slot);
                let all = air.plus(water).plus(coriolis).plus(gravity).plus(seabed);
                let held = if grain.body.is_free() { [0.0; 2] } else { all.map(|part| -part) };
                let carried = air.plus(water).map(|part| -part * unfelt(slot));
                let [air, water] =
                    [air, water].map(|it| it.map(|part| part * (1.0 + unfelt(slot))));
                Given { air, water, coriolis, gravity, seabed, held, carried }
            },
        );
        ledger.enter(Line::Air, given.air);
        ledger.enter(Line::Ocean, given.water);
        ledger.enter(Line::Coriolis, given.coriolis);
        ledger.enter(Line::Gravity, given.gravity);
        ledger.enter(Line::Seabed, given.seabed);
        ledger.enter(Line::Held, given.held);
        ledger.enter(Line::Carried, given.carried);
    }
}
