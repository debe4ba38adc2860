//! Which grain lies under a buoy.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::dem::{BOUND, Body, Grain};
use crate::ice::Setup;
use crate::ice::pack::Pack;
use crate::mesh::vector::{along, length};

/// What a buoy needs of a grain.
#[derive(Clone, Copy, Debug)]
pub struct Carrier {
    pub id: u64,
    pub place: [f64; 2],
    pub velocity: [f64; 2],
    pub spin: f64,
    radius: f64,
}

impl Carrier {
    pub fn of(grain: &Grain) -> Self {
        let Body { x, y, u, v, spin, radius, .. } = grain.body;
        Self { id: grain.tag.id, place: [x, y], velocity: [u, v], spin, radius }
    }

    pub fn row(self) -> [f64; 7] {
        let ([x, y], [u, v]) = (self.place, self.velocity);
        [self.id as f64, x, y, u, v, self.spin, self.radius]
    }

    pub fn from_row([id, x, y, u, v, spin, radius]: [f64; 7]) -> Self {
        Self { id: id as u64, place: [x, y], velocity: [u, v], spin, radius }
    }

    /// How far its ice reaches, in m: over its polygon, over the gaps that it stands for, or to its
    /// rim. Splits and merges leave gaps that soon close, so a buoy that was riding looks twice as
    /// `far`.
    fn reach(&self, pack: &Pack, far: bool) -> f64 {
        self.radius
            * if pack.scale.spreads { BOUND * if far { 2.0 } else { 1.0 } } else { 1.0 + 1e-9 }
    }
}

/// If a grain's ice reaches a point, how poor a carrier it is beside others.
pub fn bears(
    pack: &Pack,
    setup: &Setup,
    grain: &Carrier,
    point: [f64; 2],
    far: bool,
) -> Option<f64> {
    let distance = length(setup.mesh.offset(grain.place, point).0);
    (distance <= grain.reach(pack, far)).then_some(if pack.has_parcels() {
        distance
    } else {
        distance - grain.radius
    })
}

/// A buoy that needs a carrier.
pub struct Seeker {
    pub place: [f64; 2],
    /// The time to its release, in s.
    pub wait: f64,
    /// And has not left the domain.
    pub was_riding: bool,
}

/// For each buoy, the grain that will be under it at its release. All ranks call together.
pub fn under(pack: &Pack, setup: &Setup, points: &[Seeker]) -> Vec<Option<Carrier>> {
    if points.is_empty() {
        return Vec::new();
    }
    let (mesh, cell) = (&setup.mesh, pack.engine.cell());
    let images = points.iter().enumerate().flat_map(|(index, &Seeker { place: [x, y], .. })| {
        cell.images().map(move |image| {
            let mut body = cell.wrapped(Body { x, y, ..Body::default() });
            cell.shift(&mut body, image.map(f64::from));
            GeomWithData::new(body.position(), index)
        })
    });
    let tree = RTree::bulk_load(images.collect());
    let longest = points.iter().map(|it| it.wait).fold(0.0, f64::max);
    let mut offers = Vec::new();
    for grain in pack.engine.grains().map(|it| Carrier::of(&it)) {
        // The tenth is for the change of the map's scale.
        let reach = 1.1
            * mesh.scale(grain.place)
            * (grain.reach(pack, true) + longest * length(grain.velocity));
        for &GeomWithData { data: index, .. } in
            tree.locate_within_distance(grain.place, reach * reach)
        {
            let Seeker { place, wait, was_riding } = points[index];
            let point = along(place, -wait, grain.velocity);
            let near = along(grain.place, 1.0, mesh.way(grain.place, point));
            if let Some(rank) = bears(pack, setup, &grain, point, was_riding)
                .filter(|_| pack.is_clear(grain.place, near))
            {
                let [id, x, y, u, v, spin, radius] = grain.row();
                offers.push([index as f64, rank, id, x, y, u, v, spin, radius]);
            }
        }
    }
    let mut best = vec![None; points.len()];
    for [index, offer @ ..] in setup.ranks.gather(offers) {
        let known: &mut Option<[f64; 8]> = &mut best[index as usize];
        if known.is_none_or(|known| offer < known) {
            *known = Some(offer);
        }
    }
    best.into_iter().map(|it| it.map(|[_, row @ ..]| Carrier::from_row(row))).collect()
}
