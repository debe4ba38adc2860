//! One panel that shows a subject in the plane.

use std::collections::HashSet;

use super::axis::{TITLE, View, colour_bar};
use super::canvas::{Canvas, LEFT, Rect, Style, distance};
use super::colour::{NO_ICE, Rgb, SKY, Scale, WATER, contrasting};
use super::files::Run;
use super::floes::{self, FIXED, LOOSE};
use super::graticule::graticule;
use super::mesh::Raster;
use super::parcels::{CRACK, Parcels};
use super::subject::{Subject, velocity};
use crate::Result;

/// With more grains than this, links are too dense to read.
const MOST_LINKED_GRAINS: usize = 8000;

pub struct Map {
    subject: Subject,
    pub view: View,
    pub scale: Option<Scale>,
    raster: Raster,
    /// The force that gets the widest line, if links are drawn.
    strong_force: Option<f64>,
}

impl Map {
    /// A map whose ranges suit all the given records.
    pub fn new(run: &Run, subject: Subject, view: View, records: &[usize]) -> Result<Self> {
        let mut strong_force = None;
        if matches!(subject, Subject::Floes | Subject::Clusters)
            && run.grains.as_ref().is_some_and(|file| file.length("grain") <= MOST_LINKED_GRAINS)
        {
            let mut links = Vec::new();
            for &record in records {
                links.append(&mut run.links(record)?);
            }
            strong_force = Some(floes::strong_force(&links));
        }
        let (scale, raster) = (subject.scale(run, records)?, run.mesh.raster(&view));
        Ok(Self { subject, view, scale, raster, strong_force })
    }

    pub fn draw(&self, canvas: &mut Canvas, run: &Run, record: usize) -> Result<()> {
        let (area, mut title) = (self.view.area, self.subject.title());
        let values = self.subject.values(run, record)?;
        let mut key = Vec::new();
        if self.subject.shows_grains() {
            key = self.draw_grains(canvas, run, record, &values)?;
            if run.grain_time(record) != run.fields.times[record] {
                title = format!("{title}, at {}", run.elapsed(run.grain_time(record)));
            }
        } else {
            self.raster.paint(canvas, &run.mesh, |cell| self.colour(values[cell], NO_ICE));
        }
        let is_slice = self.subject.shows_grains() && run.is_slice();
        if let (Some(plane), false) = (&run.mesh.plane, is_slice) {
            canvas.within(area, |canvas| graticule(canvas, &self.view, plane));
        }
        if self.subject == Subject::Speed {
            let velocity = velocity(run, record)?;
            canvas.within(area, |canvas| self.draw_arrows(canvas, run, &velocity));
        }
        self.draw_axes(canvas, if is_slice { "z" } else { "y" });
        if let Some(scale) = &self.scale {
            colour_bar(canvas, area, scale, &self.subject.units(run));
        }
        let [across, up] = self.view.magnification();
        if (across / up).ln().abs() > 0.1 {
            title.push_str(" (not to scale)");
        }
        // Over a narrow panel the title starts further left, to keep clear of the bar's units.
        let start = (area.high[0] - TITLE.width(&title)).clamp(area.low[0] - 64.0, area.low[0]);
        let (room, y) = (area.high[0] - start, area.low[1] - 18.0);
        let shrink = (room / TITLE.width(&title)).clamp(0.7, 1.0) as f32;
        let style = Style { size: shrink * TITLE.size, ..TITLE };
        canvas.text(&style.shortened(&title, room + 1.0), [start, y], LEFT, style);
        let room = area.size()[0] - TITLE.width(&title) - 12.0;
        floes::draw_key(canvas, &key, [area.high[0], y + 1.0], room);
        Ok(())
    }

    fn colour(&self, value: f64, missing: Rgb) -> Rgb {
        self.scale.filter(|_| !value.is_nan()).map_or(missing, |scale| scale.colour(value))
    }

    fn draw_axes(&self, canvas: &mut Canvas, upward: &str) {
        let Rect { low, high } = self.view.part();
        let longest = (high[0] - low[0]).max(high[1] - low[1]);
        let (unit, metres) = if longest >= 3000.0 { ("km", 1000.0) } else { ("m", 1.0) };
        let [low, high] = [low, high].map(|corner| corner.map(|v| v / metres));
        View::of(Rect { low, high }, self.view.area)
            .frame(canvas, [&format!("x ({unit})"), &format!("{upward} ({unit})")]);
    }

    /// Returns the marks that need a key.
    fn draw_grains(
        &self,
        canvas: &mut Canvas,
        run: &Run,
        record: usize,
        values: &[f64],
    ) -> Result<Vec<(&'static str, Rgb)>> {
        let (view, area) = (&self.view, self.view.area);
        if run.is_slice() {
            let surface = view.pixel([0.0; 2])[1];
            canvas.shade(area, |[_, y]| (if y < surface { SKY } else { WATER }, 1.0));
        } else {
            self.raster.paint(canvas, &run.mesh, |_| WATER);
        }
        let (disks, fixed) = (floes::disks(run, record)?, run.grain_values("fixed", record)?);
        let leaders = (self.subject == Subject::Clusters).then(|| floes::leaders(values));
        let colour = |grain: usize| match &leaders {
            _ if fixed[grain] == 1.0 => FIXED,
            Some(leaders) => leaders[grain].map_or(LOOSE, floes::tint),
            None => self.colour(values[grain], LOOSE),
        };
        let mut key = Vec::from_iter(fixed.contains(&1.0).then_some(("fixed", FIXED)));
        if run.grains_have("concentration") {
            let [concentration, cracks] =
                ["concentration", "cracks"].map(|name| run.grain_values(name, record));
            let parcels = Parcels {
                concentration: concentration?,
                cracks: cracks?,
                x_axis: run.mesh.upright([1.0, 0.0]),
            };
            let is_sea = |pixel| self.raster.cell(pixel).is_some_and(|cell| run.mesh.is_sea(cell));
            parcels.draw(canvas, view, &disks, is_sea, colour);
            key.extend(
                parcels.cracks.iter().any(|&bits| bits > 0.0).then_some(("broken joint", CRACK)),
            );
        } else {
            floes::draw_disks(canvas, view, &disks, colour);
        }
        if let Some(strong) = self.strong_force {
            let links = run.links(record)?;
            canvas.within(area, |canvas| {
                key.extend(floes::draw_links(canvas, view, &disks, &links, strong));
            });
        }
        Ok(key)
    }

    /// Arrows on a lattice of pixels, or at the centres of cells where those are large.
    fn draw_arrows(&self, canvas: &mut Canvas, run: &Run, [u, v]: &[Vec<f64>; 2]) {
        let Some(scale) = &self.scale else { return };
        let (area, mesh) = (self.view.area, &run.mesh);
        let gap = (area.size()[0].max(area.size()[1]) / 16.0).clamp(22.0, 40.0);
        let [columns, rows] = area.size().map(|side| (side / gap).floor().max(1.0) as usize);
        let mut drawn = HashSet::new();
        for spot in 0..columns * rows {
            let shares = [(spot % columns, columns), (spot / columns, rows)]
                .map(|(index, count)| (index as f64 + 0.5) / count as f64);
            let mut middle = [0, 1].map(|k| area.low[k] + shares[k] * area.size()[k]);
            let Some(cell) = self.raster.cell(middle) else { continue };
            if !mesh.is_sea(cell) || !drawn.insert(cell) {
                continue;
            }
            let midlines = mesh.midlines(cell);
            let sides = midlines.map(|line| distance(line, [0.0; 2]));
            if sides[0].min(sides[1]) * self.view.magnification()[0] > 0.7 * gap {
                middle = self.view.pixel(mesh.centres[cell]);
            }
            let half = 0.45 * gap / scale.axis.high.max(u[cell].hypot(v[cell]));
            let [x, y] = [0, 1].map(|k| {
                half * (u[cell] * midlines[0][k] / sides[0] + v[cell] * midlines[1][k] / sides[1])
            });
            if x.hypot(y) > 1.0 {
                let colour = contrasting(scale.colour(u[cell].hypot(v[cell])));
                let [from, to] = [-1.0, 1.0].map(|way| [middle[0] + way * x, middle[1] - way * y]);
                canvas.arrow(from, to, 1.2, colour);
            }
        }
    }
}
