//! Meridians and parallels over a map.

use super::axis::{TICK, View};
use super::canvas::{Canvas, MIDDLE, Point, Rect, Style, distance};
use super::colour::{INK, PAPER, Rgb};
use crate::mesh::Plane;

const LINE: Rgb = [176, 184, 196];
const SAMPLES: usize = 160;

/// Draws faint lines at round longitudes and latitudes, and names each where it enters the view.
pub fn graticule(canvas: &mut Canvas, view: &View, plane: &Plane) {
    let ranges = ranges(view, plane);
    let mut labels: Vec<Rect> = Vec::new();
    for axis in [1, 0] {
        let ([low, high], [from, to]) = (ranges[axis], ranges[1 - axis]);
        let steps =
            [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1., 2., 5., 10., 20., 30.];
        let step = steps.into_iter().find(|step| high - low <= 6.0 * step).unwrap_or(45.0);
        for k in (low / step).ceil() as i64..(high / step).ceil() as i64 {
            let degrees = k as f64 * step;
            let point = |sample: usize| {
                let mut place = [degrees; 2];
                place[1 - axis] = from + (to - from) * sample as f64 / SAMPLES as f64;
                view.pixel(plane.project(place[0], place[1]))
            };
            let line: Vec<Point> = (0..=SAMPLES).map(point).collect();
            // A long step is a jump past the plane's singular point.
            let longest = 0.25 * distance(view.area.low, view.area.high);
            for pair in line.windows(2).filter(|pair| distance(pair[0], pair[1]) < longest) {
                canvas.line(pair[0], pair[1], 0.45, LINE);
            }
            let (text, style) = (name(axis, degrees), Style { size: 13.0, ..TICK });
            let size = [style.width(&text) + 6.0, 16.0];
            let is_free = |label: &Rect| {
                let overlaps =
                    |other: &Rect| label.intersection(*other).size().iter().all(|&v| v > 0.0);
                label.intersection(view.area) == *label && !labels.iter().any(overlaps)
            };
            let mut places: Vec<_> = (line.iter())
                .map(|&[x, y]| Rect::new([x - 0.5 * size[0], y - 0.5 * size[1]], size))
                .collect();
            if axis == 0 && from + to < 0.0 {
                // Meridians are furthest apart towards the equator.
                places.reverse();
            }
            if let Some(label) = places.into_iter().find(is_free) {
                canvas.shade(label, |_| (PAPER, 0.75));
                canvas.text(&text, label.centre(), MIDDLE, Style { colour: INK, ..style });
                labels.push(label);
            }
        }
    }
}

/// The longitudes and the latitudes that a view spans.
fn ranges(view: &View, plane: &Plane) -> [[f64; 2]; 2] {
    let part = view.part();
    let [middle, _] = plane.geographic(part.centre());
    let places = (0..21 * 21).map(|sample: u32| {
        let shares = [sample % 21, sample / 21].map(|k| f64::from(k) / 20.0);
        let point = [0, 1].map(|k| part.low[k] + shares[k] * part.size()[k]);
        let [longitude, latitude] = plane.geographic(point);
        [middle + (longitude - middle + 180.0).rem_euclid(360.0) - 180.0, latitude]
    });
    let Rect { low, high } = Rect::around(places).unwrap_or(Rect::new([0.0; 2], [0.0; 2]));
    let mut ranges = [0, 1].map(|k| [low[k], high[k]]);
    for (end, pole) in [(0, -90.0), (1, 90.0)] {
        if part.contains(plane.project(0.0, pole)) {
            ranges[0] = [-180.0, 180.0];
            ranges[1][end] = pole * (1.0 - 1e-6);
        }
    }
    ranges
}

fn name(axis: usize, degrees: f64) -> String {
    let degrees = (1e3 * ((degrees + 180.0).rem_euclid(360.0) - 180.0)).round() / 1e3;
    let sides = [["W", "E"], ["S", "N"]][axis];
    let side = if degrees % 180.0 == 0.0 { "" } else { sides[usize::from(degrees > 0.0)] };
    format!("{}°{side}", degrees.abs())
}
