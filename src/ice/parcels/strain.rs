//! How the parcels' sea dilates as their joints stretch, and the ridging that follows.
//!
//! A uniform strain is fitted by least squares to the stretch of a parcel's joints. That is exact for
//! linear flow. Since only lengths enter, no rigid motion changes it, on the sphere either. The fit is
//! linear, so it comes down to a weight for each joint, which is found when the joint is made.

use crate::dem::{Across, Edge, Grain};
use crate::ice::host_state::HostState;
use crate::ice::laws::{materials, strength};
use crate::ice::new_ice::NewIce;
use crate::ice::pack::Pack;
use crate::ice::parcels::uptake::given_strengths;
use crate::ice::{Forcing, Setup};
use crate::mesh::CellMap;
use crate::parallel::columns::Columns;
use crate::physics::Real;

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
#[inline]
pub(super) fn fit<'a>(edges: impl Iterator<Item = &'a Edge>, radius: f64) -> [f64; 3] {
    let mut sums = [0.0; 6];
    for edge in edges {
        let (area, [_, pure, simple]) =
            (edge.width * Real::max(edge.height(), NEAREST * radius), terms(edge));
        let (b, c) = (area * pure, area * simple);
        sums = sums.plus([area, b, c, b * pure, b * simple, c * simple]);
    }
    let [a, b, c, d, e, f] = sums;
    if a == 0.0 {
        return [0.0; 3];
    }
    let doubt = a * DOUBT[usize::from(b * b + c * c > 0.36 * a * a)];
    let (a, d, f) = (a + doubt, d + doubt, f + doubt);
    let row = [d * f - e * e, c * e - b * f, b * e - c * d];
    let inverse = (a * row[0] + b * row[1] + c * row[2]).recip();
    row.map(|cofactor| cofactor * inverse)
}

/// The concentration at which a parcel ridges: 1, and the elastic strain at which its joints yield.
pub(super) fn fullest(pack: &Pack, setup: &Setup) -> impl Fn(&Grain) -> f64 + Sync + use<> {
    let (strength, least) = (setup.case.pack().strength, pack.scale.smallest_radius);
    let strains: Vec<f64> =
        materials(&setup.case).iter().map(|ice| 2.0 * strength / ice.young_modulus).collect();
    move |it| 1.0 + strains[usize::from(it.tag.kind)] * (least / it.body.radius).max(1.0).powi(2)
}

/// What a joint counts for in the strain of one of its parcels, given that one's [`fit`] and radius.
#[inline]
pub(super) fn weight(edge: &Edge, fit: [f64; 3], radius: f64) -> f64 {
    let [_, pure, simple] = terms(edge);
    let per_metre = edge.width * (fit[0] + fit[1] * pure + fit[2] * simple);
    match edge.across {
        Across::Parcel(_) => per_metre * Real::max(edge.height(), NEAREST * radius),
        Across::Wall(_) => per_metre,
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
    let strains = pack.engine.take_compression();
    pack.engine.refill(|slot, parcel| {
        let [compression, pressure] = strains[slot];
        // A point moves too little in a forcing step to change its sea by a factor of two.
        let ratio =
            if parcel.body.is_free() { (1.0 + compression).clamp(0.5, 2.0).recip() } else { 1.0 };
        parcel.tag.sea *= ratio;
        let needed = setup.area(parcel) / fullest(parcel);
        if needed > parcel.tag.sea {
            let own = || strength.when_compact(1.0, parcel.body.thickness);
            if pressure < RIDGING_PRESSURE * given.as_ref().map_or_else(own, |it| it[slot]) {
                parcel.tag.sea = needed;
            } else {
                parcel.body.thickness *= needed / parcel.tag.sea;
            }
        }
        ratio - 1.0
    })
}
