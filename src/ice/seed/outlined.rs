//! The disks of outlines, as floes to be listed, and the bonds between them.

use std::sync::Arc;

use super::listed::List;
use super::sizes::check_count;
use crate::Result;
use crate::dem::Grain;
use crate::ice::Setup;
use crate::ice::outlines::{Parent, fill_all};
use crate::io::floes::Floe;
use crate::mesh::vector::{along, cross, dot, left};

#[derive(Default)]
pub struct Outlined {
    pub parents: Vec<Arc<Parent>>,
    /// With their places in the plane. The `line` of each is the index of its outline.
    pub disks: Vec<([f64; 2], Floe)>,
    /// By the ids of their ends.
    bonds: Vec<[u64; 2]>,
}

impl Outlined {
    pub fn new(setup: &Setup, List { ice, outlines, .. }: &List, first_id: u64) -> Result<Self> {
        let (mesh, mut all) = (&setup.mesh, Self::default());
        let refuse = |why: String| setup.case.refuse("ice.outlines", why);
        let size = (ice.radius.map(|span| 0.5 * (span.0[0] + span.0[1])), ice.seed);
        // Every rank lists all disks.
        let fits = |count: f64| {
            check_count(setup, count * setup.ranks.count() as f64).map_err(|why| why.to_string())
        };
        for (index, (placed, filling)) in
            fill_all(mesh, outlines, size, fits).map_err(refuse)?.into_iter().enumerate()
        {
            let (outline, first_id) = (&outlines[index], first_id + all.disks.len() as u64);
            let thickness = outline.thickness.or(ice.plain_thickness());
            let thickness = thickness.ok_or_else(|| {
                refuse(format!(
                    "the floe {:?} needs a thickness, of its own or as ice.thickness",
                    outline.name
                ))
            })?;
            let (east, spin) = (mesh.east(placed.centre), outline.spin.unwrap_or(0.0));
            let drift = outline
                .velocity
                .or(outline.spin.map(|_| [0.0; 2]))
                .map(|[u, v]| along(east.map(|it| u * it), v, left(east)));
            for (&(arm, area), &radius) in filling.sites.iter().zip(&filling.radii) {
                let point = mesh.displaced(placed.centre, arm);
                let velocity = drift.map(|drift| {
                    let moving = mesh.carried(along(drift, spin, left(arm)), placed.centre, point);
                    [dot, cross].map(|product| product(mesh.east(point), moving))
                });
                let (position, kind, fixed) =
                    (mesh.to_geographic(point), outline.kind.clone(), outline.fixed);
                let disk = Floe {
                    position,
                    radius,
                    thickness,
                    velocity,
                    spin,
                    fixed,
                    kind,
                    group: None,
                    line: index as u64,
                    area: Some(area),
                };
                all.disks.push((point, disk));
            }
            all.bonds
                .extend(filling.bonds.iter().map(|ends| ends.map(|end| first_id + end as u64)));
            all.parents.push(Arc::new(Parent {
                name: outline.name.clone(),
                first_id,
                shape: placed.shape,
                sites: filling.sites,
            }));
        }
        Ok(all)
    }

    /// The grains of each bond that has one among this rank's `own`. All ranks call together.
    pub fn pairs(&self, setup: &Setup, own: &[Grain]) -> Vec<[Grain; 2]> {
        let Some(first) = self.parents.first().map(|it| it.first_id) else { return Vec::new() };
        let rows = own.iter().filter(|it| it.tag.id >= first).map(Grain::numbers).collect();
        let mut all: Vec<Grain> =
            setup.ranks.gather(rows).iter().map(|row| Grain::from_numbers(row)).collect();
        all.sort_unstable_by_key(|grain| grain.tag.id);
        let is_own = |id: &u64| own.binary_search_by_key(id, |grain| grain.tag.id).is_ok();
        self.bonds
            .iter()
            .filter(|ends| ends.iter().any(is_own))
            .map(|ends| ends.map(|id| all[(id - first) as usize]))
            .collect()
    }
}
