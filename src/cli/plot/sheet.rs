//! A page of maps, laid out to suit the shape of the domain.

use super::axis::{HEADING, SUBHEADING, View};
use super::canvas::{Canvas, LEFT, Point, Rect};
use super::files::Run;
use super::floes;
use super::map::Map;
use super::subject::Subject;
use crate::Result;
use crate::mesh::EARTH_RADIUS;

/// Pixels to the left of and above a map, for its labels and title.
const BEFORE: Point = [76.0, 42.0];
/// Pixels to the right of and below a map, for its colour bar and labels.
const AFTER: Point = [96.0, 52.0];
const MARGINS: Point = [BEFORE[0] + AFTER[0], BEFORE[1] + AFTER[1]];
const HEADER: f64 = 76.0;
/// The least width and height of a map.
const LEAST: Point = [90.0, 80.0];

pub struct Sheet {
    pub maps: Vec<Map>,
    pub size: Point,
}

impl Sheet {
    /// Lays out subjects, grains first, at most `width` pixels wide, to suit the given records.
    pub fn new(run: &Run, subjects: &[Subject], records: &[usize], width: f64) -> Result<Self> {
        let domain = domain(run, records)?;
        let of_grains = subjects.iter().filter(|subject| subject.shows_grains()).count();
        let pack = if of_grains > 0 { pack(run, records, domain)? } else { domain };
        let areas = if of_grains == subjects.len() {
            table(of_grains, pack.aspect(), width, HEADER)
        } else if pack.aspect() > 3.0 * domain.aspect().max(1.0) {
            // A row of grains gets the whole width.
            let mut areas = table(of_grains, pack.aspect().max(5.0), width, HEADER);
            let top = areas.last().map_or(HEADER, |area| area.high[1] + AFTER[1]);
            areas.extend(table(subjects.len() - of_grains, domain.aspect(), width, top));
            areas
        } else if of_grains > 0 && subjects.len() == 6 && (0.75..2.5).contains(&domain.aspect()) {
            one_large(domain.aspect(), width)
        } else {
            table(subjects.len(), domain.aspect(), width, HEADER)
        };
        let corner = areas.iter().copied().reduce(Rect::union).map_or([0.0; 2], |all| all.high);
        let size = [(corner[0] + AFTER[0]).max(560.0), corner[1] + AFTER[1] + 6.0];
        let map = |(subject, area): (&Subject, Rect)| {
            let part = if subject.shows_grains() { pack } else { domain };
            let to_scale = View::of(part.widened_to(area.aspect()), area);
            // A strip of cells that would be a hairline is stretched instead.
            let is_thin = (0..2).any(|k| part.size()[k] * to_scale.magnification()[k] < 12.0);
            let stretch = is_thin && !subject.shows_grains();
            let view = if stretch { View::of(part, area) } else { to_scale };
            Map::new(run, subject.clone(), view, records)
        };
        Ok(Self { maps: subjects.iter().zip(areas).map(map).collect::<Result<_>>()?, size })
    }

    /// Draws a record under the run's title, the time and a remark.
    pub fn draw(&self, run: &Run, record: usize, remark: Option<&str>) -> Result<Canvas> {
        let mut canvas = Canvas::new(self.size);
        let moment = run.moment(record) + &remark.map_or(String::new(), |r| format!("  ·  {r}"));
        for (text, y, style) in [(run.title(), 30.0, HEADING), (moment, 60.0, SUBHEADING)] {
            let text = style.shortened(&text, self.size[0] - BEFORE[0] - 10.0);
            canvas.text(&text, [BEFORE[0], y], LEFT, style);
        }
        for map in &self.maps {
            map.draw(&mut canvas, run, record)?;
        }
        Ok(canvas)
    }
}

/// The part of the plane that maps of fields show.
fn domain(run: &Run, records: &[usize]) -> Result<Rect> {
    let mesh = &run.mesh;
    let whole = (mesh.bounds(|cell| mesh.is_sea(cell) || mesh.is_land(cell)))
        .ok_or_else(|| run.fields.fault("has no cell with a position and a size to draw"))?;
    if mesh.plane.is_none() {
        return Ok(whole);
    }
    let mut shown = mesh.bounds(|cell| mesh.is_sea(cell)).unwrap_or(whole);
    if longest(shown) > 4.0 * EARTH_RADIUS || run.fields.rows.len() < run.fields.length("y") {
        // Beyond a hemisphere the plane's far parts would dwarf the ice.
        let mut icy = Vec::new();
        for &record in records {
            let cover = run.field("concentration", record)?;
            icy.extend(mesh.bounds(|cell| cover[cell] > 0.0));
        }
        shown = icy.into_iter().reduce(Rect::union).unwrap_or(shown);
    }
    Ok(shown.grown(0.04 * longest(shown)).intersection(whole))
}

/// The part that maps of grains show: the domain, unless they fill little of it.
fn pack(run: &Run, records: &[usize], domain: Rect) -> Result<Rect> {
    let mut boxes = Vec::new();
    for &record in records {
        boxes.extend(floes::bounds(&floes::disks(run, record)?));
    }
    let Some(pack) = boxes.into_iter().reduce(Rect::union) else { return Ok(domain) };
    let filled: f64 = (0..2).map(|k| (pack.size()[k] / domain.size()[k]).min(1.0)).product();
    let [width, height] = pack.size();
    let margin = (0.04 * longest(pack)).min(width.min(height));
    Ok(if filled < 0.3 || run.is_slice() { pack.grown(margin) } else { domain })
}

fn longest(part: Rect) -> f64 {
    part.size()[0].max(part.size()[1])
}

/// The largest map of an aspect that fits in a room, in whole pixels.
fn fitted(aspect: f64, room: Point) -> Point {
    let width = room[0].min(room[1] * aspect);
    [width.round().max(LEAST[0]), (width / aspect).round().max(LEAST[1])]
}

fn slot([column, row]: [usize; 2], size: Point, top: f64) -> Rect {
    let x = BEFORE[0] + column as f64 * (size[0] + MARGINS[0]);
    Rect::new([x, top + BEFORE[1] + row as f64 * (size[1] + MARGINS[1])], size)
}

/// Equal maps in as many columns as makes them largest on a page no taller than it is wide.
fn table(count: usize, aspect: f64, width: f64, top: f64) -> Vec<Rect> {
    let room = |columns: usize| {
        let rows = count.div_ceil(columns).max(1) as f64;
        [width / columns as f64 - MARGINS[0], 0.8 * width / rows - MARGINS[1]]
    };
    let breadth = |columns: usize| room(columns)[0].min(room(columns)[1].max(LEAST[1]) * aspect);
    let columns = (1..=count)
        .filter(|&columns| room(columns)[0] >= LEAST[0])
        .max_by(|&a, &b| breadth(a).total_cmp(&breadth(b)))
        .unwrap_or(1);
    let size = fitted(aspect, [room(columns)[0], room(columns)[1].max(LEAST[1])]);
    (0..count).map(|index| slot([index % columns, index / columns], size, top)).collect()
}

/// Six maps on three rows and columns, of which the first takes two of each.
fn one_large(aspect: f64, width: f64) -> Vec<Rect> {
    let size = fitted(aspect, [width / 3.0 - MARGINS[0], f64::INFINITY]);
    let block = slot([0, 0], size, HEADER).union(slot([1, 1], size, HEADER));
    let large = Rect::new(block.low, fitted(aspect, block.size()));
    let small = [[2, 0], [2, 1], [0, 2], [1, 2], [2, 2]].map(|place| slot(place, size, HEADER));
    [large].into_iter().chain(small).collect()
}
