//! Floes of any shape, as disks that are bonded only to each other.

mod fill;
mod voronoi;

use std::f64::consts::PI;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

pub use fill::Filling;
pub use voronoi::Sites;

use super::birth::random;
use crate::dem::bounding_box;
use crate::io::outlines::Outline;
use crate::mesh::Mesh;
use crate::mesh::plane::{EARTH_RADIUS, direction, solid_angle};
use crate::mesh::shape::{self, Shape, measure, moved, sides};
use crate::mesh::vector::{difference, distance, dot};

/// Without a radius, floes get this many disks on average, and all of them no fewer than the second.
const USUAL_DISKS: [f64; 2] = [10.0, 200.0];

/// So few can still turn as a floe does.
const FEWEST_DISKS: f64 = 3.0;

/// A floe gets a disk for so much of its perimeter squared over its area, so that a thin one has a row.
const SLENDERNESS: f64 = 7.0;

/// Two outlines may share this part of the smaller, which is rounding along a common side.
const TOUCHING: f64 = 1e-5;

/// An outline, as it was when grains were made to fill it. Lengths are true ones, from its first
/// centre.
#[derive(Clone, Debug, PartialEq)]
pub struct Parent {
    pub name: String,
    /// Its grains have the ids from this one on.
    pub first_id: u64,
    pub shape: Shape,
    /// Where each lay, and the area that it had. It stands for the part that is nearest to it.
    pub sites: Vec<([f64; 2], f64)>,
}

/// An outline about its centre in the plane.
pub struct Placed {
    pub centre: [f64; 2],
    pub shape: Shape,
    /// In m².
    area: f64,
}

impl Placed {
    fn new(mesh: &Mesh, outline: &Outline) -> Result<Self, String> {
        let mut flat = moved(&outline.shape, |[x, y]| mesh.to_plane(x, y));
        shape::orient(&mut flat);
        let [low, high] = bounding_box(flat[0].iter().copied());
        let (area, centre) = measure(&flat);
        if shape::is_tangled(&flat) {
            return Err(format!(
                "the outline of the floe {:?} crosses itself, or has a hole that is not within it",
                outline.name
            ));
        } else if area <= 1e-9 * distance(low, high).powi(2) {
            return Err(format!("the floe {:?} has no area", outline.name));
        }
        let Some(plane) = mesh.plane() else {
            return Ok(Self { centre, shape: moved(&flat, |it| difference(it, centre)), area });
        };
        let (middle, corner) = (plane.lift(centre), |[x, y]: [f64; 2]| direction(x, y));
        let within = |ring: &Vec<_>| {
            sides(ring).map(|[a, b]| solid_angle(middle, corner(a), corner(b))).sum::<f64>().abs()
        };
        let steradians =
            within(&outline.shape[0]) - outline.shape[1..].iter().map(within).sum::<f64>();
        Ok(Self {
            centre,
            shape: moved(&flat, |it| mesh.offset(centre, it).0),
            area: steradians * EARTH_RADIUS * EARTH_RADIUS,
        })
    }

    fn disks(&self, radius: f64) -> f64 {
        let perimeter: f64 =
            self.shape.iter().flat_map(|ring| sides(ring)).map(|[a, b]| distance(a, b)).sum();
        (self.area / (PI * radius * radius))
            .max(perimeter * perimeter / (SLENDERNESS * self.area))
            .max(FEWEST_DISKS)
            .round()
    }

    /// Its disks, whose areas sum to its own.
    fn fill(&self, mesh: &Mesh, count: usize, keys: [u64; 3]) -> Filling {
        let mut filling = Filling::new(&self.shape, count, random(keys));
        filling
            .sites
            .iter_mut()
            .for_each(|(at, area)| *area /= (1.0 + mesh.curvature() * dot(*at, *at)).powi(2));
        let sum: f64 = filling.sites.iter().map(|it| it.1).sum();
        filling.sites.iter_mut().for_each(|(_, area)| *area *= self.area / sum);
        filling
    }
}

fn check_overlaps(mesh: &Mesh, outlines: &[Outline], placed: &[Placed]) -> Result<(), String> {
    let shapes: Vec<Shape> = placed
        .iter()
        .map(|it| moved(&it.shape, |point| mesh.displaced(it.centre, point)))
        .collect();
    let around = |(index, shape): (usize, &Shape)| {
        let [low, high] = bounding_box(shape[0].iter().copied());
        GeomWithData::new(Rectangle::from_corners(low, high), index)
    };
    let tree = RTree::bulk_load(shapes.iter().enumerate().map(around).collect());
    let mut pairs: Vec<[usize; 2]> = tree
        .intersection_candidates_with_other_tree(&tree)
        .map(|(a, b)| [a.data, b.data])
        .filter(|[a, b]| a < b)
        .collect();
    pairs.sort_unstable();
    let overlaps = |&[a, b]: &[usize; 2]| {
        measure(&shape::intersection(&shapes[a], &shapes[b]).concat()).0
            > TOUCHING * placed[a].area.min(placed[b].area)
    };
    pairs.into_iter().find(overlaps).map_or(Ok(()), |[a, b]| {
        Err(format!(
            "the outlines of the floes {:?} and {:?} cross or overlap",
            outlines[a].name, outlines[b].name
        ))
    })
}

/// Checks some outlines, and fills each with disks of about a radius. `fits` is asked whether there
/// is room for so many.
pub fn fill_all(
    mesh: &Mesh,
    outlines: &[Outline],
    (radius, seed): (Option<f64>, u64),
    fits: impl Fn(f64) -> Result<(), String>,
) -> Result<Vec<(Placed, Filling)>, String> {
    let placed: Vec<Placed> =
        outlines.iter().map(|it| Placed::new(mesh, it)).collect::<Result<_, _>>()?;
    check_overlaps(mesh, outlines, &placed)?;
    let usual = (USUAL_DISKS[0] * placed.len() as f64).max(USUAL_DISKS[1]);
    let radius =
        radius.unwrap_or((placed.iter().map(|it| it.area).sum::<f64>() / (PI * usual)).sqrt());
    fits(placed.iter().map(|it| it.disks(radius)).sum())?;
    let fill = |(index, placed): (usize, Placed)| {
        let filling = placed.fill(mesh, placed.disks(radius) as usize, [seed, 3, index as u64]);
        (placed, filling)
    };
    Ok(placed.into_iter().enumerate().map(fill).collect())
}
