//! Parcels as polygons, with their broken joints.

use std::f64::consts::TAU;

use super::axis::View;
use super::canvas::{Canvas, Point, Rect, distance};
use super::colour::{Rgb, WATER, mix};
use super::floes::Disk;
use crate::mesh::vector::{cross, difference, dot};
use crate::model::CRACK_DIRECTIONS;

pub const CRACK: Rgb = [24, 28, 44];
/// At open water a polygon is drawn out to this many radii.
const REACH: f64 = 1.6;

/// For each grain of the file.
pub struct Parcels {
    pub concentration: Vec<f64>,
    /// As the property of that name.
    pub cracks: Vec<f64>,
    /// Where the directions of those count from.
    pub x_axis: Point,
}

impl Parcels {
    /// Whether the joint from one parcel to another is broken.
    fn is_cracked(&self, one: &Disk, other: &Disk) -> bool {
        let is_marked = |from: &Disk, to: &Disk| {
            let way = difference(to.centre, from.centre);
            let turns = f64::atan2(cross(self.x_axis, way), dot(self.x_axis, way)) / TAU;
            let direction =
                (turns.rem_euclid(1.0) * f64::from(CRACK_DIRECTIONS)) as u32 % CRACK_DIRECTIONS;
            self.cracks[from.grain] as u64 >> direction & 1 == 1
        };
        is_marked(one, other) || is_marked(other, one)
    }

    /// Gives each pixel of the sea to the nearest parcel. Open water in a parcel shows through it.
    pub fn draw(
        &self,
        canvas: &mut Canvas,
        view: &View,
        disks: &[Disk],
        is_sea: impl Fn(Point) -> bool,
        colour: impl Fn(usize) -> Rgb,
    ) {
        let (area, magnification) = (view.area, view.magnification()[0]);
        let [width, height] = area.size().map(|side| side as usize);
        let at = |[x, y]: Point| (y - area.low[1]) as usize * width + (x - area.low[0]) as usize;
        // The distance to the nearest two parcels, and their places among the disks.
        let mut nearest = vec![[(f64::INFINITY, 0); 2]; width * height];
        for (index, disk) in disks.iter().enumerate() {
            let (centre, reach) =
                (view.pixel(disk.centre), (REACH * disk.radius * magnification).max(0.75));
            let [columns, rows] =
                Rect::new(centre, [0.0; 2]).grown(reach + 2.0).intersection(area).pixels();
            for (row, column) in
                rows.flat_map(|row| columns.clone().map(move |column| (row, column)))
            {
                let pixel = [column as f64 + 0.5, row as f64 + 0.5];
                let (Some(best), this) =
                    (nearest.get_mut(at(pixel)), (distance(pixel, centre), index))
                else {
                    continue;
                };
                if this.0 < reach + 2.0 {
                    *best = if this < best[0] {
                        [this, best[0]]
                    } else {
                        [best[0], if this < best[1] { this } else { best[1] }]
                    };
                }
            }
        }
        canvas.shade(area, |pixel| {
            let [(near, one), (far, other)] = nearest[at(pixel)];
            if near.is_infinite() || !is_sea(pixel) {
                return (WATER, 0.0);
            }
            let (one, other) = (&disks[one], &disks[other]);
            let radius = one.radius * magnification;
            let mut shade =
                mix(WATER, colour(one.grain), self.concentration[one.grain].clamp(0.0, 1.0));
            if far.is_finite() {
                let apart = distance(one.centre, other.centre) * magnification;
                let on_edge = (1.0 - (far * far - near * near) / (2.0 * apart)).clamp(0.0, 1.0);
                let ink =
                    if self.is_cracked(one, other) { 0.3 * radius } else { 0.03 * (radius - 2.0) };
                let most = if self.is_cracked(one, other) { 1.0 } else { 0.2 };
                shade = mix(shade, CRACK, on_edge * ink.clamp(0.0, most));
            }
            let outermost = if far.is_finite() { 2.0 } else { 0.5 };
            (shade, ((REACH * radius).max(0.75) + outermost - near).clamp(0.0, 1.0))
        });
    }
}
