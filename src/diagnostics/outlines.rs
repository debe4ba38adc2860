//! Each floe as one body, with its outline.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use super::floes::clusters;
use crate::dem::Grain;
use crate::ice::Setup;
use crate::ice::outlines::{Parent, Sites};
use crate::ice::pack::Pack;
use crate::io::outlines::Floe;
use crate::mesh::shape::{self, Ring, Shape, moved};
use crate::mesh::vector::{along, cross, difference, distance, dot, left, turned};

type Point = [f64; 2];

/// A disk is drawn with so many sides.
const SIDES: u32 = 32;

/// The parts of an outline are drawn as one while each lies within this share of its radius from where
/// that would have it, and has its area to this share.
const RIGID: [f64; 2] = [0.5, 0.02];

/// Parts are widened by this share before they are joined, so that rounding leaves no cracks.
const OVERLAP: f64 = 1e-5;

/// The grains of a floe, about their centre of mass and along the plane's axes there.
pub struct Body {
    pub mass: f64,
    pub centre: Point,
    /// In m.
    pub arms: Vec<Point>,
    /// In kg m².
    pub inertia: f64,
}

impl Body {
    pub fn new(setup: &Setup, grains: &[Grain]) -> Self {
        let (mesh, first) = (&setup.mesh, setup.position(&grains[0]));
        let mass: f64 = grains.iter().map(|it| it.tag.mass).sum();
        let middle = grains.iter().fold([0.0; 2], |sum, it| {
            along(sum, it.tag.mass / mass, mesh.offset(first, it.body.position()).0)
        });
        let centre = mesh.displaced(first, middle);
        let arms: Vec<Point> =
            grains.iter().map(|it| mesh.offset(centre, it.body.position()).0).collect();
        let inertia = grains
            .iter()
            .zip(&arms)
            .map(|(it, &arm)| it.tag.mass * (dot(arm, arm) + 0.5 * it.body.radius.powi(2)))
            .sum();
        Self { mass, centre, arms, inertia }
    }
}

/// The grains of all ranks, by floe, in the order of their ids. All ranks call together.
pub fn gather_floes(pack: &mut Pack, setup: &Setup) -> Vec<Vec<Grain>> {
    let found = clusters(pack, setup);
    let rows =
        found.iter().enumerate().map(|(slot, it)| [pack.engine.id(slot) as f64, it.id as f64]);
    let floes: HashMap<u64, u64> = setup
        .ranks
        .gather(rows.collect())
        .into_iter()
        .map(|[id, floe]| (id as u64, floe as u64))
        .collect();
    let mut grains = pack.gather_where(|_| true);
    grains.sort_by_key(|it| floes[&it.tag.id]);
    grains.chunk_by(|a, b| floes[&a.tag.id] == floes[&b.tag.id]).map(<[Grain]>::to_vec).collect()
}

/// One grain of a floe.
struct Member {
    arm: Point,
    area: f64,
    angle: f64,
    /// The index of its outline, and of its site there.
    site: Option<(usize, usize)>,
}

/// Draws the parts of outlines.
struct Cutter<'a> {
    parents: &'a [std::sync::Arc<Parent>],
    sites: HashMap<usize, Sites>,
}

impl Cutter<'_> {
    fn site(&self, id: u64) -> Option<(usize, usize)> {
        let index = self.parents.partition_point(|it| it.first_id <= id).checked_sub(1)?;
        let site = (id - self.parents[index].first_id) as usize;
        (site < self.parents[index].sites.len()).then_some((index, site))
    }

    /// What some sites of an outline stand for, as that was at first.
    fn part(&mut self, index: usize, sites: &[usize]) -> Vec<Ring> {
        let parent = &self.parents[index];
        if sites.len() == parent.sites.len() {
            return parent.shape.clone();
        }
        let all = self.sites.entry(index).or_insert_with(|| {
            Sites::new(&parent.shape, parent.sites.iter().map(|it| it.0).collect())
        });
        let polygon = |&site: &usize| {
            all.polygon(site)
                .ring
                .into_iter()
                .map(|it| along(all.points[site], 1.0 + OVERLAP, it))
                .collect()
        };
        shape::intersection(&sites.iter().map(polygon).collect::<Vec<Ring>>(), &parent.shape)
            .concat()
    }

    /// The rings of some members that have one outline or none, and how far they have turned.
    fn draw(&mut self, members: &[Member]) -> (Vec<Ring>, f64) {
        let area: f64 = members.iter().map(|it| it.area).sum();
        let mean = |of: &dyn Fn(&Member) -> Point| {
            members.iter().fold([0.0; 2], |sum, it| along(sum, it.area / area, of(it)))
        };
        let [spun, _] = mean(&|it| [it.angle, 0.0]);
        let Some((index, _)) = members[0].site else {
            let corner = |it: &Member, k: u32| {
                let (step, sides) = (TAU / f64::from(SIDES), f64::from(SIDES));
                along(
                    it.arm,
                    (2.0 * it.area / (sides * step.sin())).sqrt(),
                    turned([1.0, 0.0], it.angle + step * f64::from(k)),
                )
            };
            return (
                members.iter().map(|it| (0..SIDES).map(|k| corner(it, k)).collect()).collect(),
                spun,
            );
        };
        let (site, parents) = (|it: &Member| it.site.map_or(0, |it| it.1), self.parents);
        let first = |it: &Member| parents[index].sites[site(it)];
        let (was, is) = (mean(&|it| first(it).0), mean(&|it| it.arm));
        let [cosine, sine] = mean(&|it| {
            [dot, cross]
                .map(|product| product(difference(first(it).0, was), difference(it.arm, is)))
        });
        // Their places tell the angle, and their spins how many whole turns it has.
        let angle = if members.len() > 1 {
            spun + (sine.atan2(cosine) - spun + PI).rem_euclid(TAU) - PI
        } else {
            spun
        };
        let growth = (area / members.iter().map(|it| first(it).1).sum::<f64>()).sqrt();
        let place = |point: Point| along(is, growth, turned(difference(point, was), angle));
        let is_rigid = |it: &Member| {
            distance(place(first(it).0), it.arm) < RIGID[0] * (it.area / PI).sqrt()
                && (it.area / first(it).1 - 1.0).abs() < RIGID[1]
        };
        match members.len() == 1 || members.iter().all(is_rigid) {
            true => (
                moved(&self.part(index, &members.iter().map(site).collect::<Vec<_>>()), place),
                angle,
            ),
            false => (members.chunks(1).flat_map(|one| self.draw(one).0).collect(), angle),
        }
    }
}

fn floe(setup: &Setup, cutter: &mut Cutter, grains: &[Grain]) -> Floe {
    let (mesh, body) = (&setup.mesh, Body::new(setup, grains));
    let (mut velocity, mut momentum, mut members) = ([0.0; 2], 0.0, Vec::new());
    for (grain, &arm) in grains.iter().zip(&body.arms) {
        let own = mesh.carried([grain.body.u, grain.body.v], grain.body.position(), body.centre);
        velocity = along(velocity, grain.tag.mass / body.mass, own);
        momentum +=
            grain.tag.mass * (cross(arm, own) + 0.5 * grain.body.radius.powi(2) * grain.body.spin);
        members.push(Member {
            arm,
            area: setup.area(grain),
            angle: grain.tag.angle,
            site: cutter.site(grain.tag.id),
        });
    }
    let (area, outline_of) =
        (members.iter().map(|it| it.area).sum::<f64>(), |it: &Member| it.site.map(|it| it.0));
    let (mut rings, mut largest) = (Vec::new(), (0.0, None, 0.0));
    for part in members.chunk_by(|a, b| outline_of(a) == outline_of(b)) {
        let ((own, angle), area) = (cutter.draw(part), part.iter().map(|it| it.area).sum::<f64>());
        rings.extend(own);
        if area > largest.0 {
            largest = (area, outline_of(&part[0]), angle);
        }
    }
    let is_one =
        rings.iter().skip(1).all(|ring| shape::measure(std::slice::from_ref(ring)).0 < 0.0);
    let shapes = if is_one { vec![rings] } else { shape::union(&rings) };
    let (east, centre) = (mesh.east(body.centre), mesh.to_geographic(body.centre));
    let along_east = |it: Point| [dot(east, it), dot(left(east), it)];
    let coordinates = |point: Point| {
        let [x, y] = mesh.to_geographic(mesh.displaced(body.centre, point));
        // No outline jumps at the date line.
        [if mesh.is_geographic() { x - 360.0 * ((x - centre[0]) / 360.0).round() } else { x }, y]
    };
    Floe {
        id: grains[0].tag.id,
        parent: largest.1.map(|index| cutter.parents[index].name.clone()),
        grains: grains.len(),
        area,
        thickness: grains.iter().map(|it| setup.volume(it)).sum::<f64>() / area,
        centre,
        velocity: along_east(velocity),
        spin: momentum / body.inertia,
        orientation: shape::orientation(&moved(&shapes.concat(), along_east)).map(f64::to_degrees),
        rotation: largest.2.to_degrees(),
        outline: shapes.iter().map(|it| moved(it, coordinates)).collect::<Vec<Shape>>(),
    }
}

/// Every floe, in the order of the ids. All ranks call together.
pub fn floes(pack: &mut Pack, setup: &Setup) -> Vec<Floe> {
    let all = gather_floes(pack, setup);
    let mut cutter = Cutter { parents: &pack.parents, sites: HashMap::new() };
    all.iter().map(|grains| floe(setup, &mut cutter, grains)).collect()
}
