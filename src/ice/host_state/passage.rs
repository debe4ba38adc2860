//! The motion of the ice, summed over the forcing steps of an advection step.

use crate::dem::Grain;
use crate::ice::Setup;
use crate::ice::host_state::HostState;
use crate::ice::laws::strength;
use crate::ice::pack::Pack;
use crate::mesh::CellMap;
use crate::mesh::vector::{along, dot, left};
use crate::parallel::columns::{Columns, columns};

/// An advection step ends once the fastest grain has gone this share of a cell, or after this many
/// seconds.
const FURTHEST: f64 = 0.25;
const LONGEST: f64 = 21_600.0;

/// No cell counts as softer than this, or the faintest share in open water would take all strain.
const SOFTEST: f64 = 100.0;

columns! {
    pub struct Passage {
        /// The area of the ice that air and water drove, times its displacement and times the time,
        /// in m³ and m² s.
        shifted: [f64; 2],
        driven: f64,
        /// About the centre of the cell: the moment of `shifted`, and the first and second of `driven`.
        turned: f64,
        arm: [f64; 2],
        inertia: f64,
        /// The cover of the grains times the time, in m² s.
        covered: f64,
        /// The cover that their motion brought, and that they lost to ridging, in m².
        brought: f64,
        ridged: f64,
        /// For parcels: their sea times the time, in m² s, and how much it grew, in m².
        sea: f64,
        dilated: f64,
    }
}

/// An advection step that has begun.
#[derive(Clone, Debug, Default)]
pub struct AdvectionStep {
    pub seconds: f64,
    /// How far any grain may have gone, in m.
    travel: f64,
    pub cells: CellMap<Passage>,
    /// As [`Passage::shifted`] and [`Passage::driven`], for the ice that lies on no grain.
    pub loose: CellMap<[f64; 3]>,
}

impl AdvectionStep {
    pub fn is_over(&self, setup: &Setup) -> bool {
        self.travel >= FURTHEST * setup.statistics.width || self.seconds >= LONGEST
    }
}

/// How much more each of the host's cells gives than compact ice does. A parcel's dilation falls
/// to its cells in that proportion, so leads close before any ice beside them ridges.
fn softness(pack: &Pack, host: &HostState, setup: &Setup) -> CellMap<f64> {
    let (mut soft, strength) = (CellMap::filled(SOFTEST), strength(&setup.case));
    if pack.has_parcels() {
        soft.merge(&host.ice, |_, it| strength.compactness(it.concentration).recip().min(SOFTEST));
    }
    soft
}

/// Adds a forcing step to the advection step, if a host keeps the ice. `before` is the grains'
/// cover in each cell at its start, and `covers` that of each slot then, if they can ridge.
pub fn note_passage(
    pack: &Pack,
    host: Option<&mut HostState>,
    setup: &Setup,
    (before, covers): (&CellMap<f64>, &[f64]),
    dilations: &[f64],
    seconds: f64,
) {
    let Some(host) = host else { return };
    let shift = |slot: usize, to: [f64; 2]| setup.mesh.offset(pack.engine.start(slot), to).0;
    let mut soft = softness(pack, host, setup);
    let softness = if pack.has_parcels() { pack.sample_cells(setup, &mut soft) } else { vec![] };
    let lever = pack.scale.largest_radius + setup.statistics.side;
    let sums = pack.project_with(
        setup,
        #[inline(always)]
        |slot: usize, grain: &Grain| {
            let (cover, area) = (
                covers.get(slot).copied().unwrap_or(grain.tag.cover),
                pack.engine.driven_area(slot).unwrap_or(0.0),
            );
            let shifted = shift(slot, grain.body.position()).map(|it| it * area);
            Passage {
                shifted,
                // The moments depend on the cell. These only tell their size.
                turned: (shifted[0].abs() + shifted[1].abs()) * lever,
                arm: [area * seconds * lever; 2],
                inertia: area * seconds * lever * lever,
                driven: area * seconds,
                covered: cover * seconds,
                brought: cover,
                ridged: cover - grain.tag.cover,
                sea: grain.tag.sea * seconds,
                dilated: dilations.get(slot).map_or(0.0, |it| it * grain.tag.sea / softness[slot]),
            }
        },
        #[inline(always)]
        |slot, own| {
            let (start, way) = (
                pack.engine.start(slot),
                own.shifted.map(|it| it * seconds / own.driven.max(1e-300)),
            );
            #[inline(always)]
            move |cell| {
                let from = along(setup.mesh.offset(start, setup.mesh.centre(cell)).0, -0.5, way);
                let (turned, inertia) =
                    (dot(left(own.shifted), from), own.driven * dot(from, from));
                Passage { turned, arm: from.map(|it| -it * own.driven), inertia, ..own }
            }
        },
    );
    let gone = |slot: usize| shift(slot, pack.engine.body(slot).position());
    let most = (0..pack.engine.len()).map(gone).map(|way| dot(way, way)).fold(0.0, f64::max);
    let underway = host.underway.get_or_insert_default();
    underway.seconds += seconds;
    underway.travel += setup.ranks.max([most])[0].sqrt();
    let mut sums = sums.map(|cell, it| Passage { dilated: it.dilated * soft[cell], ..it });
    sums.merge(before, |it, cover| Passage { brought: it.brought - cover, ..it });
    underway.cells.merge(&sums, Passage::plus);
}

/// Adds ice that lies on no grain, by its area times the time and its velocity.
pub fn note_drift(host: Option<&mut HostState>, cell: usize, lasts: f64, velocity: [f64; 2]) {
    if let Some(underway) = host.and_then(|host| host.underway.as_mut()) {
        let sums = &mut underway.loose[cell];
        *sums = sums.plus([velocity[0] * lasts, velocity[1] * lasts, lasts]);
    }
}
