//! A picture in memory, and anti-aliased marks on it. Positions are in pixels from the top left.

use std::ops::Range;
use std::path::Path;
use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont};
use plotters::prelude::{BitMapBackend, DrawingBackend};

use super::colour::{PAPER, Rgb, mix};
use crate::{Error, Result};

pub type Point = [f64; 2];

static FONTS: LazyLock<[FontRef<'static>; 2]> = LazyLock::new(|| {
    [dejavu::sans::regular(), dejavu::sans::bold()]
        .map(|bytes| FontRef::try_from_slice(bytes).expect("the built-in font is valid"))
});

/// A box with upright sides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    pub low: Point,
    pub high: Point,
}

impl Rect {
    pub fn new(low: Point, size: Point) -> Self {
        Self { low, high: [low[0] + size[0], low[1] + size[1]] }
    }

    /// The least box that holds those of the points that are finite.
    pub fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        (points.into_iter().filter(|&point| is_finite(point)))
            .map(|point| Self { low: point, high: point })
            .reduce(Self::union)
    }

    pub fn union(self, other: Self) -> Self {
        let low = [0, 1].map(|k| self.low[k].min(other.low[k]));
        Self { low, high: [0, 1].map(|k| self.high[k].max(other.high[k])) }
    }

    pub fn intersection(self, other: Self) -> Self {
        let low = [0, 1].map(|k| self.low[k].max(other.low[k]));
        Self { low, high: [0, 1].map(|k| self.high[k].min(other.high[k])) }
    }

    pub fn size(self) -> Point {
        [0, 1].map(|k| self.high[k] - self.low[k])
    }

    pub fn centre(self) -> Point {
        [0, 1].map(|k| 0.5 * (self.high[k] + self.low[k]))
    }

    /// Width over height.
    pub fn aspect(self) -> f64 {
        self.size()[0] / self.size()[1]
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { low: self.low.map(|v| v - margin), high: self.high.map(|v| v + margin) }
    }

    /// The least box of the given aspect that holds this one in its middle.
    pub fn widened_to(self, aspect: f64) -> Self {
        let ([width, height], [x, y]) = (self.size(), self.centre());
        let size = [width.max(height * aspect), height.max(width / aspect)];
        Self::new([x - 0.5 * size[0], y - 0.5 * size[1]], size)
    }

    pub fn contains(self, point: Point) -> bool {
        (0..2).all(|k| (self.low[k]..=self.high[k]).contains(&point[k]))
    }

    /// The columns and the rows of pixels that the box touches.
    pub fn pixels(self) -> [Range<usize>; 2] {
        [0, 1].map(|k| self.low[k].floor() as usize..self.high[k].ceil() as usize)
    }
}

pub fn is_finite(point: Point) -> bool {
    point[0].is_finite() && point[1].is_finite()
}

pub fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// How text is set.
#[derive(Clone, Copy)]
pub struct Style {
    pub size: f32,
    pub colour: Rgb,
    pub bold: bool,
}

impl Style {
    /// The glyphs of a line that starts at the origin, and its width.
    fn set(self, text: &str) -> (Vec<Glyph>, f64) {
        let font = FONTS[usize::from(self.bold)].as_scaled(self.size);
        let (mut glyphs, mut caret) = (Vec::<Glyph>::new(), 0.0);
        for letter in text.chars() {
            let mut glyph = font.scaled_glyph(if letter.is_control() { ' ' } else { letter });
            caret += glyphs.last().map_or(0.0, |last| font.kern(last.id, glyph.id));
            glyph.position.x = caret;
            caret += font.h_advance(glyph.id);
            glyphs.push(glyph);
        }
        (glyphs, f64::from(caret))
    }

    pub fn width(self, text: &str) -> f64 {
        self.set(text).1
    }

    /// The text, cut short with an ellipsis if it is wider than `room`.
    pub fn shortened(self, text: &str, room: f64) -> String {
        let (glyphs, width) = self.set(text);
        if width <= room {
            return text.to_owned();
        }
        let room = room - self.width("…");
        let starts = glyphs.iter().filter(|glyph| f64::from(glyph.position.x) <= room).count();
        text.chars().take(starts.saturating_sub(1)).chain(['…']).collect()
    }
}

/// Where along a line of text its anchor lies.
pub const LEFT: f64 = 0.0;
pub const MIDDLE: f64 = 0.5;
pub const RIGHT: f64 = 1.0;

pub struct Canvas {
    pub size: [usize; 2],
    pub pixels: Vec<Rgb>,
    clip: Rect,
}

impl Canvas {
    pub fn new(size: Point) -> Self {
        let size = size.map(f64::ceil);
        let clip = Rect::new([0.0; 2], size);
        let size = size.map(|count| count as usize);
        Self { size, pixels: vec![PAPER; size[0] * size[1]], clip }
    }

    /// Draws nothing outside `area` during `draw`.
    pub fn within(&mut self, area: Rect, draw: impl FnOnce(&mut Self)) {
        let outer = self.clip;
        self.clip = outer.intersection(area);
        draw(self);
        self.clip = outer;
    }

    /// The colour at a point, or that of the paper outside the picture.
    #[cfg(test)]
    pub fn at(&self, [x, y]: Point) -> Rgb {
        let inside = x >= 0.0 && y >= 0.0 && (x as usize) < self.size[0];
        let pixel = inside.then(|| self.pixels.get(y as usize * self.size[0] + x as usize));
        pixel.flatten().copied().unwrap_or(PAPER)
    }

    /// Lays on each pixel of an area the colour and opacity that `paint` gives for its centre.
    pub fn shade(&mut self, area: Rect, mut paint: impl FnMut(Point) -> (Rgb, f64)) {
        let [columns, rows] = area.intersection(self.clip).pixels();
        for row in rows {
            for column in columns.clone() {
                let (colour, opacity) = paint([column as f64 + 0.5, row as f64 + 0.5]);
                if opacity > 0.0 {
                    let pixel = &mut self.pixels[row * self.size[0] + column];
                    *pixel = mix(*pixel, colour, opacity.min(1.0));
                }
            }
        }
    }

    pub fn fill(&mut self, area: Rect, colour: Rgb) {
        self.shade(area, |_| (colour, 1.0));
    }

    /// A frame of one pixel just outside the area.
    pub fn outline(&mut self, area: Rect, colour: Rgb) {
        self.shade(area.grown(1.0), |point| (colour, f64::from(!area.contains(point))));
    }

    pub fn disk(&mut self, centre: Point, radius: f64, colour: Rgb) {
        self.line(centre, centre, 2.0 * radius, colour);
    }

    /// A line with round ends. One that is narrower than a pixel is fainter instead.
    pub fn line(&mut self, from: Point, to: Point, width: f64, colour: Rgb) {
        if !is_finite(from) || !is_finite(to) {
            return;
        }
        let reach = 0.5 * width.max(1.0) + 0.5;
        let run = [to[0] - from[0], to[1] - from[1]];
        let squared = (run[0] * run[0] + run[1] * run[1]).max(1e-12);
        let area = Rect { low: from, high: from }.union(Rect { low: to, high: to });
        self.shade(area.grown(reach), |point| {
            let share = ((point[0] - from[0]) * run[0] + (point[1] - from[1]) * run[1]) / squared;
            let nearest = [0, 1].map(|k| from[k] + share.clamp(0.0, 1.0) * run[k]);
            (colour, (reach - distance(point, nearest)).min(1.0) * width.min(1.0))
        });
    }

    pub fn arrow(&mut self, from: Point, to: Point, width: f64, colour: Rgb) {
        let length = distance(from, to);
        if !length.is_normal() {
            return;
        }
        let [x, y] = [0, 1].map(|k| (to[k] - from[k]) / length);
        let head = (0.5 * length).min(3.0 + 3.5 * width);
        self.line(from, [to[0] - 0.8 * head * x, to[1] - 0.8 * head * y], width, colour);
        let (sin, cos) = 0.42f64.sin_cos();
        self.shade(Rect { low: to, high: to }.grown(1.2 * head + 1.0), |point| {
            let [dx, dy] = [to[0] - point[0], to[1] - point[1]];
            let (behind, aside) = (dx * x + dy * y, (dx * y - dy * x).abs());
            (colour, 0.5 + (behind * sin - aside * cos).min(head - behind))
        });
    }

    /// One line of text, with the middle of its capitals at the anchor's height.
    pub fn text(&mut self, text: &str, [x, y]: Point, align: f64, style: Style) {
        self.write(text, align, style, |[along, down]| [x.round() + along, y.round() + down]);
    }

    /// Text that reads upwards, centred on the anchor.
    pub fn upright_text(&mut self, text: &str, [x, y]: Point, style: Style) {
        self.write(text, MIDDLE, style, |[along, down]| [x.round() + down, y.round() - along]);
    }

    fn write(&mut self, text: &str, align: f64, style: Style, place: impl Fn(Point) -> Point) {
        let (glyphs, width) = style.set(text);
        let origin = [-(align * width).round(), (0.31 * f64::from(style.size)).round()];
        let font = &FONTS[usize::from(style.bold)];
        for outline in glyphs.into_iter().filter_map(|glyph| font.outline_glyph(glyph)) {
            let corner = outline.px_bounds().min;
            outline.draw(|column, row, cover| {
                let x = origin[0] + f64::from(corner.x) + f64::from(column);
                let y = origin[1] + f64::from(corner.y) + f64::from(row);
                let pixel = Rect::new(place([x, y]), [1.0; 2]);
                self.shade(pixel, |_| (style.colour, f64::from(cover).powf(0.85)));
            });
        }
    }

    /// Writes a PNG file.
    pub fn save(&self, path: &Path) -> Result<()> {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) {
            return Err(Error::argument("a picture's name must end in .png").at(path.display()));
        }
        let size = (self.size[0] as u32, self.size[1] as u32);
        let mut file = BitMapBackend::new(path, size);
        (file.blit_bitmap((0, 0), size, self.pixels.as_flattened()))
            .and_then(|()| file.present())
            .map_err(|error| unwritable(path, error))
    }
}

pub fn unwritable(path: &Path, error: impl std::fmt::Display) -> Error {
    Error::file(format!(
        "{}: cannot be written ({error}). Check that its folder exists, is writable and has room.",
        path.display()
    ))
}
