//! Grains as disks, with the bonds and the forces between them.

use std::collections::HashMap;
use std::f64::consts::PI;

use super::axis::{TICK, View};
use super::canvas::{Canvas, Point, RIGHT, Rect, distance, is_finite};
use super::colour::{PAPER, Rgb, SOFT_INK, WATER, category, mix, quantile};
use super::files::{Link, Role, Run};
use crate::Result;
use crate::mesh::EARTH_RADIUS;

/// A grain that is held in place.
pub const FIXED: Rgb = [176, 156, 128];
/// A grain that has no other colour.
pub const LOOSE: Rgb = [240, 246, 252];
pub const COMPRESSION: Rgb = [214, 48, 39];
pub const TENSION: Rgb = [20, 110, 220];
pub const BROKEN: Rgb = [255, 170, 0];

/// A grain in the plane.
#[derive(Clone, Copy)]
pub struct Disk {
    /// Its place in the file.
    pub grain: usize,
    pub centre: Point,
    pub radius: f64,
}

/// The grains that exist at a record.
pub fn disks(run: &Run, record: usize) -> Result<Vec<Disk>> {
    let read = |name| run.grain_values(name, record);
    let (x, y, radius) = (read("x")?, read("y")?, read("radius")?);
    let curvature = if run.mesh.plane.is_some() { 0.25 / EARTH_RADIUS.powi(2) } else { 0.0 };
    let disks = (0..x.len()).map(|grain| {
        let scale = 1.0 + curvature * (x[grain].powi(2) + y[grain].powi(2));
        Disk {
            grain,
            centre: run.mesh.upright([x[grain], y[grain]]),
            radius: scale * radius[grain],
        }
    });
    Ok(disks.filter(|disk| is_finite(disk.centre) && disk.radius > 0.0).collect())
}

pub fn bounds(disks: &[Disk]) -> Option<Rect> {
    let around = |disk: &Disk| Rect::new(disk.centre, [0.0; 2]).grown(disk.radius);
    disks.iter().map(around).reduce(Rect::union)
}

/// For each grain the first grain of its bonded cluster, unless it is alone.
///
/// Unlike a cluster's number, this lasts from record to record while other clusters break.
pub fn leaders(floes: &[f64]) -> Vec<Option<usize>> {
    let mut clusters = HashMap::new();
    for (grain, floe) in floes.iter().enumerate().filter(|(_, floe)| floe.is_finite()) {
        clusters.entry(floe.to_bits()).or_insert((grain, 0)).1 += 1;
    }
    let leader = |floe: &f64| clusters.get(&floe.to_bits()).filter(|(_, count)| *count > 1);
    floes.iter().map(|floe| leader(floe).map(|&(first, _)| first)).collect()
}

/// A pale colour for the cluster that a grain leads.
pub fn tint(leader: usize) -> Rgb {
    let scrambled = (leader as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40;
    mix(category(scrambled as usize), PAPER, 0.45)
}

/// Draws disks by adding up what each covers of a pixel, so that even those far smaller than one
/// leave the right share of water showing.
pub fn draw_disks(canvas: &mut Canvas, view: &View, disks: &[Disk], colour: impl Fn(usize) -> Rgb) {
    let area = view.area;
    let local = View { area: Rect::new([0.0; 2], area.size()), ..*view };
    let [width, height] = area.size().map(|side| side as usize);
    let mut sums = vec![[0f32; 4]; width * height];
    let magnification = view.magnification()[0];
    for disk in disks {
        let (centre, radius) = (local.pixel(disk.centre), disk.radius * magnification);
        let fill = colour(disk.grain);
        let rim = mix(fill, WATER, 0.5 * (0.25 * (radius - 2.0)).clamp(0.0, 1.0));
        let reach = Rect::new(centre, [0.0; 2]).grown(radius.max(0.5) + 0.5);
        let [columns, rows] = reach.intersection(local.area).pixels();
        for (row, column) in rows.flat_map(|row| columns.clone().map(move |column| (row, column))) {
            let pixel = [column as f64 + 0.5, row as f64 + 0.5];
            let (cover, shade) = if radius < 0.7 {
                let [x, y] = [0, 1].map(|k| (1.0 - (pixel[k] - centre[k]).abs()).max(0.0));
                (PI * radius * radius * x * y, fill)
            } else {
                let depth = radius - distance(pixel, centre);
                ((depth + 0.5).clamp(0.0, 1.0), mix(rim, fill, (depth - 0.5).clamp(0.0, 1.0)))
            };
            for (sum, part) in
                sums[row * width + column].iter_mut().zip(shade.into_iter().chain([1]))
            {
                *sum += cover as f32 * f32::from(part);
            }
        }
    }
    canvas.shade(area, |[x, y]| {
        let sum = sums[(y - area.low[1]) as usize * width + (x - area.low[0]) as usize];
        ([0, 1, 2].map(|k| (sum[k] / sum[3] + 0.5) as u8), f64::from(sum[3]))
    });
}

/// The force that gets the widest line, in N.
pub fn strong_force(links: &[Link]) -> f64 {
    let forces = links.iter().map(|link| link.force.abs());
    quantile(&mut forces.filter(|&force| force > 0.0).collect::<Vec<_>>(), 0.98)
}

/// Draws bonds as thin lines, forces as lines as wide as they are strong, and breaks as dots.
/// Returns the marks that it used.
pub fn draw_links(
    canvas: &mut Canvas,
    view: &View,
    disks: &[Disk],
    links: &[Link],
    strong: f64,
) -> Vec<(&'static str, Rgb)> {
    let mut radii: Vec<_> = disks.iter().map(|disk| disk.radius).collect();
    let [usual, largest] = [0.5, 1.0].map(|share| quantile(&mut radii, share));
    let widest = (0.55 * usual * view.magnification()[0]).clamp(1.5, 8.0);
    // A longer link joins grains across a periodic seam.
    let extent = bounds(disks).map_or([0.0; 2], Rect::size);
    let is_local = |link: &&Link| {
        let [from, to] = link.ends;
        (0..2).all(|k| (to[k] - from[k]).abs() <= (0.5 * extent[k]).max(3.0 * largest))
    };
    let marks = [
        ("bond", SOFT_INK),
        ("compression", COMPRESSION),
        ("tension", TENSION),
        ("broken", BROKEN),
    ];
    let mut used = Vec::new();
    for (layer, mark) in marks.into_iter().enumerate() {
        for link in links.iter().filter(is_local) {
            let [from, to] = link.ends.map(|end| view.pixel(end));
            let width = widest * (link.force / strong).clamp(-1.0, 1.0);
            match (layer, link.role) {
                (0, Role::Bond) => canvas.line(from, to, 0.25 * widest, mark.1),
                (1, Role::Contact | Role::Bond) if width < -0.1 => {
                    canvas.line(from, to, -width, mark.1);
                }
                (2, Role::Contact | Role::Bond) if width > 0.1 => {
                    canvas.line(from, to, width, mark.1);
                }
                (3, Role::Broken) => {
                    canvas.disk(
                        [0, 1].map(|k| 0.5 * (from[k] + to[k])),
                        0.6 * widest + 1.0,
                        mark.1,
                    );
                }
                _ => continue,
            }
            if used.last() != Some(&mark) {
                used.push(mark);
            }
        }
    }
    used
}

/// Names marks in a row that ends at a point, as far as there is room.
pub fn draw_key(canvas: &mut Canvas, marks: &[(&str, Rgb)], [end, y]: Point, room: f64) {
    let mut x = end;
    for &(name, colour) in marks.iter().rev() {
        let start = x - TICK.width(name) - 16.0;
        if end - start > room {
            return;
        }
        canvas.text(name, [x, y], RIGHT, TICK);
        canvas.disk([start + 6.0, y], 5.0, colour);
        x = start - 12.0;
    }
}
