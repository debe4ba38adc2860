//! How the parcels' sea dilates as their joints stretch, and the ridging that follows.
//!
//! A uniform strain is fitted by least squares to the stretch of a parcel's joints. That is exact for
//! linear flow. Since only lengths enter, no rigid motion changes it, on the sphere either. The fit is
//! linear, so it comes down to a weight for each joint, which is found when the joint is made.

use crate::dem::{Across, Edge, Grain, Network};
use crate::ice::host_state::HostState;
use crate::ice::laws::{materials, strength};
use crate::ice::new_ice::NewIce;
use crate::ice::pack::Pack;
use crate::ice::parcels::uptake::given_strengths;
use crate::ice::{Forcing, Setup};
use crate::mesh::CellMap;
use crate::physics::joint::WEIGHTS;

/// The weight of the guess that there is no strain, beside that of all joints: for a parcel with
/// joints all round, and for one whose joints lie along a line and tell nothing of the strain across.
const DOUBT: [f64; 2] = [1e-7, 0.03];
/// A wall that is nearer than this many radii strains a parcel as if it were that far.
const NEAREST: f64 = 0.2;

/// Ice ridges only under this share of its strength or more, as on Hibler's ellipse.
const RIDGING_PRESSURE: f64 = 0.5;

/// What the mean strain and the two shears each stretch a joint by.
fn terms(&Edge { normal: [x, y], .. }: &Edge) -> [f64; 3] {
    [1.0, x * x - y * y, 2.0 * x * y]
}

/// The first row of the inverse of a parcel's normal equations, in which a joint counts by the area
/// before it.
fn fit<'a>(edges: impl Iterator<Item = &'a Edge>, radius: f64) -> [f64; 3] {
    let mut matrix = [[0.0; 3]; 3];
    for edge in edges {
        let (area, terms) = (edge.width * edge.height().max(NEAREST * radius), terms(edge));
        for (row, term) in matrix.iter_mut().zip(terms) {
            (0..3).for_each(|column| row[column] += area * term * terms[column]);
        }
    }
    let [[a, b, c], [_, d, e], [_, _, f]] = matrix;
    if a == 0.0 {
        return [0.0; 3];
    }
    let doubt = a * DOUBT[usize::from(b * b + c * c > 0.36 * a * a)];
    let (a, d, f) = (a + doubt, d + doubt, f + doubt);
    let row = [d * f - e * e, c * e - b * f, b * e - c * d];
    row.map(|cofactor| cofactor / (a * row[0] + b * row[1] + c * row[2]))
}

/// The concentration at which a parcel ridges: 1, and the elastic strain at which its joints yield.
pub(super) fn fullest(pack: &Pack, setup: &Setup) -> impl Fn(&Grain) -> f64 + use<> {
    let (strength, least) = (setup.case.pack().strength, pack.scale.smallest_radius);
    let strains: Vec<f64> =
        materials(&setup.case).iter().map(|ice| 2.0 * strength / ice.young_modulus).collect();
    move |it| 1.0 + strains[usize::from(it.tag.kind)] * (least / it.body.radius).max(1.0).powi(2)
}

/// Gives each joint its [`WEIGHTS`].
pub(super) fn weigh_joints(pack: &Pack, network: &mut Network) {
    let radius = |slot: usize| pack.engine.grain(slot).body.radius;
    let mut fits: Vec<_> =
        (0..pack.engine.len()).map(|it| fit(network.of(it), radius(it))).collect();
    pack.engine.share(&mut fits);
    for edge in network.edges.iter_mut().filter(|edge| edge.width > 0.0) {
        let [_, pure, simple] = terms(edge);
        let per_metre = |slot: usize| {
            edge.width * (fits[slot][0] + fits[slot][1] * pure + fits[slot][2] * simple)
        };
        let weight = |slot: usize| per_metre(slot) * edge.height().max(NEAREST * radius(slot));
        [edge.memory[WEIGHTS[0]], edge.memory[WEIGHTS[1]]] = match edge.across {
            Across::Parcel(other) => [edge.slot, other].map(|slot| weight(slot as usize)),
            Across::Wall(_) => [per_metre(edge.slot as usize), 0.0],
        };
    }
}

/// Dilates each parcel's sea by the strain of the last forcing step, and ridges the ice that
/// this no longer holds. Returns the share by which each slot's sea has grown.
///
/// A parcel that bears too little to ridge keeps the sea that its ice needs. What closed in on it
/// was weaker ice, which then has to [take that sea over](super::sea) and give way itself.
pub fn dilate(
    pack: &mut Pack,
    new_ice: &CellMap<NewIce>,
    host: Option<&HostState>,
    setup: &Setup,
    forcing: &Forcing,
) -> Vec<f64> {
    // A host ridges its own ice.
    let given =
        host.is_none().then(|| given_strengths(pack, new_ice, host, setup, forcing)).flatten();
    let (fullest, strength) = (fullest(pack, setup), strength(&setup.case));
    let strains = pack.engine.take_compression().into_iter().enumerate();
    let dilate = |(slot, [compression, pressure]): (usize, [f64; 2])| {
        let mut parcel = pack.engine.grain(slot);
        // A point moves too little in a forcing step to change its sea by a factor of two.
        let ratio =
            if parcel.body.is_free() { (1.0 + compression).clamp(0.5, 2.0).recip() } else { 1.0 };
        parcel.tag.sea *= ratio;
        let needed = setup.area(&parcel) / fullest(&parcel);
        if needed > parcel.tag.sea {
            let own = || strength.when_compact(1.0, parcel.body.thickness);
            if pressure < RIDGING_PRESSURE * given.as_ref().map_or_else(own, |it| it[slot]) {
                parcel.tag.sea = needed;
            } else {
                parcel.body.thickness *= needed / parcel.tag.sea;
            }
        }
        pack.engine.shrink_grain(slot, &parcel);
        ratio - 1.0
    };
    strains.map(dilate).collect()
}
