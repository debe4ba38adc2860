//! Axes: their ticks and labels, the frame of a panel, and colour bars.

use super::canvas::{Canvas, LEFT, MIDDLE, Point, RIGHT, Rect, Style};
use super::colour::{INK, SOFT_INK, Scale};

pub const HEADING: Style = Style { size: 28.0, colour: INK, bold: true };
pub const SUBHEADING: Style = Style { size: 19.0, colour: SOFT_INK, bold: false };
pub const TITLE: Style = Style { size: 19.0, colour: INK, bold: true };
pub const LABEL: Style = Style { size: 16.0, colour: INK, bold: false };
pub const TICK: Style = Style { size: 15.0, colour: SOFT_INK, bold: false };

/// A range of values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
    pub log: bool,
}

/// Round values with their labels, which are to be multiplied by ten to the `power`.
pub struct Ticks {
    pub marks: Vec<(f64, String)>,
    power: i32,
}

impl Ticks {
    /// A caption, followed by the factor that the labels leave out.
    pub fn caption(&self, text: &str) -> String {
        match self.power {
            0 => text.to_owned(),
            power => format!("{text}  ×10{}", superscript(power)).trim().to_owned(),
        }
    }
}

impl Axis {
    /// A linear axis, widened if its ends are too close for short labels to tell them apart.
    pub fn linear(low: f64, high: f64) -> Self {
        let size = low.abs().max(high.abs());
        let (low, high) = if size < 1e-290 {
            (0.0, 1.0)
        } else if high - low < 1e-9 * size {
            (low - 0.1 * size, high + 0.1 * size)
        } else {
            let lack = 0.5 * (2e-4 * size - (high - low)).max(0.0);
            (low - lack, high + lack)
        };
        Self { low, high, log: false }
    }

    /// How far along the axis a value lies: 0 at the low end and 1 at the high one.
    pub fn share(&self, value: f64) -> f64 {
        if self.log {
            (value.max(0.0) / self.low).ln() / (self.high / self.low).ln()
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }

    /// At most about `count` ticks, but the two that it takes to read a scale.
    pub fn ticks(&self, count: f64) -> Ticks {
        let mut tries = (0..4).map(|more| self.round_ticks(count.max(2.0) + f64::from(more)));
        tries.find(|ticks| ticks.marks.len() >= 2).unwrap_or_else(|| self.round_ticks(6.0))
    }

    fn round_ticks(&self, count: f64) -> Ticks {
        if self.log && self.high >= 5.0 * self.low {
            return Ticks { marks: self.decades(count), power: 0 };
        }
        let step = round_step((self.high - self.low) / count);
        let size = self.low.abs().max(self.high.abs());
        let power = if (5e-3..1e5).contains(&size) { 0 } else { size.log10().floor() as i32 };
        let decimals = (power - (step.log10() + 1e-9).floor() as i32).max(0) as usize;
        let [first, last] = [(self.low / step - 1e-6).ceil(), (self.high / step + 1e-6).floor()];
        let marks = (first as i64..=last as i64).take(100).map(|k| {
            let value = k as f64 * step;
            (value, format!("{:.decimals$}", value / 10f64.powi(power)).replace('-', "−"))
        });
        Ticks { marks: marks.collect(), power }
    }

    fn decades(&self, count: f64) -> Vec<(f64, String)> {
        let [low, high] = [self.low, self.high].map(|end| end.log10().clamp(-330.0, 330.0));
        let stride = ((high - low) / count).ceil().max(1.0) as i32;
        let digits: &[u8] = if high - low < 1.99 { &[1, 2, 5] } else { &[1] };
        let is_plain = low > -3.5 && high < 4.5;
        (low.floor() as i32..=high.ceil() as i32)
            .filter(|power| power % stride == 0)
            .flat_map(|power| digits.iter().map(move |&digit| (digit, power)))
            .map(|(digit, power)| {
                let value = f64::from(digit) * 10f64.powi(power);
                let label = match digit {
                    _ if is_plain => format!("{value:.*}", (-power).max(0) as usize),
                    1 => format!("10{}", superscript(power)),
                    _ => format!("{digit}×10{}", superscript(power)),
                };
                (value, label)
            })
            .filter(|&(value, _)| (-1e-9..=1.0 + 1e-9).contains(&self.share(value)))
            .collect()
    }
}

/// The least of 1, 2 and 5 times a power of ten that is no less than `least`.
fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    decade * [1.0, 2.0, 5.0].into_iter().find(|digit| digit * decade >= least).unwrap_or(10.0)
}

fn superscript(power: i32) -> String {
    let digits = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |letter: char| letter.to_digit(10).map_or('⁻', |digit| digits[digit as usize]);
    power.to_string().chars().map(raise).collect()
}

/// Units as a file gives them (`m s-1`, `kg/m2`), with their powers raised. `1` is no unit.
pub fn typeset(units: &str) -> String {
    let (mut set, mut rest) = (String::new(), if units == "1" { "" } else { units });
    while let Some(letter) = rest.chars().next() {
        set.push(letter);
        rest = &rest[letter.len_utf8()..];
        let end = rest.find(|next: char| next != '-' && !next.is_ascii_digit());
        let (power, tail) = rest.split_at(end.unwrap_or(rest.len()));
        if let (true, Ok(power)) = (letter.is_alphabetic(), power.parse()) {
            set.push_str(&superscript(power));
            rest = tail;
        }
    }
    set
}

/// A name such as `kinetic_energy` as the start of a sentence.
pub fn sentence(name: &str) -> String {
    let mut letters = name.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The unit that suits a span of time, and the seconds in it.
pub fn time_unit(seconds: f64) -> (&'static str, f64) {
    let units = [("d", 86_400.0), ("h", 3600.0), ("min", 60.0)];
    units.into_iter().find(|(_, unit)| seconds >= 2.0 * unit).unwrap_or(("s", 1.0))
}

/// Two axes laid on an area of the canvas.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub area: Rect,
    pub axes: [Axis; 2],
}

impl View {
    /// A view whose linear axes span exactly a part of the plane.
    pub fn of(part: Rect, area: Rect) -> Self {
        let axes = [0, 1].map(|k| Axis { low: part.low[k], high: part.high[k], log: false });
        Self { area, axes }
    }

    /// The values that the axes span.
    pub fn part(&self) -> Rect {
        Rect { low: self.axes.map(|axis| axis.low), high: self.axes.map(|axis| axis.high) }
    }

    pub fn pixel(&self, [x, y]: Point) -> Point {
        let [width, height] = self.area.size();
        [
            self.area.low[0] + width * self.axes[0].share(x),
            self.area.high[1] - height * self.axes[1].share(y),
        ]
    }

    /// Pixels per unit along each linear axis.
    pub fn magnification(&self) -> Point {
        [0, 1].map(|k| self.area.size()[k] / self.part().size()[k])
    }

    pub fn ticks(&self) -> [Ticks; 2] {
        [(0, 62.0), (1, 44.0)].map(|(k, gap)| {
            let count = self.area.size()[k] / gap;
            self.axes[k].ticks(count.min(5.0 + 0.3 * count))
        })
    }

    /// Draws the frame, the ticks and a caption for each axis.
    pub fn frame(&self, canvas: &mut Canvas, captions: [&str; 2]) {
        let (left, bottom) = (self.area.low[0], self.area.high[1]);
        canvas.outline(self.area, SOFT_INK);
        let [across, up] = self.ticks();
        let mut taken = f64::NEG_INFINITY;
        for (value, label) in &across.marks {
            let (x, half) = (self.pixel([*value, 1.0])[0], 0.5 * TICK.width(label));
            canvas.fill(Rect::new([(x - 0.5).round(), bottom], [1.0, 5.0]), SOFT_INK);
            if x - half > taken {
                canvas.text(label, [x, bottom + 15.0], MIDDLE, TICK);
                taken = x + half + 6.0;
            }
        }
        let mut widest: f64 = 0.0;
        for (value, label) in &up.marks {
            let y = (self.pixel([1.0, *value])[1] - 0.5).round();
            canvas.fill(Rect::new([left - 5.0, y], [5.0, 1.0]), SOFT_INK);
            canvas.text(label, [left - 8.0, y], RIGHT, TICK);
            widest = widest.max(TICK.width(label));
        }
        let [x, y] = self.area.centre();
        canvas.text(&across.caption(captions[0]), [x, bottom + 35.0], MIDDLE, LABEL);
        canvas.upright_text(&up.caption(captions[1]), [left - widest - 21.0, y], LABEL);
    }
}

/// Draws a colour bar to the right of an area. An end is pointed if values lie beyond it.
pub fn colour_bar(canvas: &mut Canvas, beside: Rect, scale: &Scale, units: &str) {
    const WIDTH: f64 = 14.0;
    const TIP: f64 = 9.0;
    let left = beside.high[0] + 12.0;
    let [below, above] = scale.exceeded.map(|exceeded| if exceeded { TIP } else { 0.0 });
    let (top, bottom) = (beside.low[1] + above, beside.high[1] - below);
    let whole = Rect::new([left, beside.low[1]], [WIDTH, beside.size()[1]]);
    canvas.shade(whole, |[x, y]| {
        let beyond = (top - y).max(y - bottom).max(0.0);
        let inset = 0.5 * WIDTH * (1.0 - beyond / TIP) - (x - left - 0.5 * WIDTH).abs();
        let rim = inset < 1.0 || y < whole.low[1] + 1.0 || y > whole.high[1] - 1.0;
        let colour = if rim { SOFT_INK } else { scale.ramp.at((bottom - y) / (bottom - top)) };
        (colour, inset + 0.5)
    });
    let ticks = scale.axis.ticks(((bottom - top) / 26.0).min(6.0));
    for (value, label) in &ticks.marks {
        let y = (bottom - 1.0 - (bottom - top - 1.0) * scale.axis.share(*value)).round();
        canvas.fill(Rect::new([left + WIDTH, y], [4.0, 1.0]), SOFT_INK);
        canvas.text(label, [left + WIDTH + 7.0, y], LEFT, TICK);
    }
    let caption = format!("{} {}", ticks.caption(""), typeset(units));
    let caption = TICK.shortened(caption.trim(), 110.0);
    let start = left.min(left + 80.0 - TICK.width(&caption));
    canvas.text(&caption, [start, beside.low[1] - 17.0], LEFT, Style { colour: INK, ..TICK });
}
