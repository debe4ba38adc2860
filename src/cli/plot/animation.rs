//! A GIF of a run, written one record at a time.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use super::canvas::unwritable;
use super::colour::{INK, LAND, NO_ICE, OUTSIDE, PAPER, Rgb, SKY, SOFT_INK, WATER, mix};
use super::files::Run;
use super::floes::{BROKEN, COMPRESSION, FIXED, LOOSE, TENSION, tint};
use super::sheet::Sheet;
use super::subject::Subject;
use crate::Result;

/// Ranges are fitted to this many records, spread over the run.
const SAMPLED_RECORDS: usize = 9;

/// At most `count` records evenly spread up to `last`, which is always among them.
pub fn spread(last: usize, count: usize) -> Vec<usize> {
    let gaps = last.min(count.saturating_sub(1));
    (0..=gaps).map(|k| (k * last).checked_div(gaps).unwrap_or(last)).collect()
}

/// Writes at most `frames` records, all with the same ranges and colours.
pub fn animate(run: &Run, subjects: &[Subject], frames: usize, to: &Path) -> Result<()> {
    let width = if subjects.len() == 1 { 800.0 } else { 1200.0 };
    let sheet = Sheet::new(run, subjects, &spread(run.last(), SAMPLED_RECORDS), width)?;
    let mut palette = Palette::new(&sheet, subjects);
    let records = spread(run.last(), frames);
    let failed = |error: gif::EncodingError| unwritable(to, error);
    let [width, height] = sheet.size.map(|side| side.ceil() as u16);
    let file = BufWriter::new(File::create(to).map_err(|error| unwritable(to, error))?);
    let mut encoder =
        gif::Encoder::new(file, width, height, palette.colours.as_flattened()).map_err(failed)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(failed)?;
    // In hundredths of a second.
    let delay = (600 / records.len()).clamp(6, 40) as u16;
    for record in records {
        let canvas = sheet.draw(run, record, None)?;
        let buffer = canvas.pixels.iter().map(|&colour| palette.index(colour)).collect();
        let delay = if record == run.last() { 150 } else { delay };
        let frame = gif::Frame { width, height, delay, buffer, ..gif::Frame::default() };
        encoder.write_frame(&frame).map_err(failed)?;
    }
    encoder.into_inner().and_then(|mut file| file.flush()).map_err(|error| unwritable(to, error))
}

/// The 256 colours of all frames, so that nothing flickers.
struct Palette {
    colours: Vec<Rgb>,
    /// The nearest of them to each colour met so far, by six bits of each channel.
    nearest: Vec<Option<u8>>,
}

impl Palette {
    fn new(sheet: &Sheet, subjects: &[Subject]) -> Self {
        let shares = |count: usize| (0..count).map(move |k| k as f64 / (count - 1) as f64);
        let mut colours =
            vec![LAND, NO_ICE, OUTSIDE, SKY, SOFT_INK, FIXED, COMPRESSION, TENSION, BROKEN];
        colours.extend(shares(14).map(|share| mix(PAPER, INK, share)));
        colours.extend(shares(14).map(|share| mix(WATER, LOOSE, share)));
        if subjects.contains(&Subject::Clusters) {
            let mut tints: Vec<_> = (0..100).map(tint).collect();
            tints.sort_unstable();
            tints.dedup();
            colours.extend(tints.iter().flat_map(|&t| [0.0, 0.2, 0.45].map(|s| mix(t, WATER, s))));
        }
        let mut ramps = Vec::new();
        for scale in sheet.maps.iter().filter_map(|map| map.scale) {
            if !ramps.contains(&scale.ramp) {
                ramps.push(scale.ramp);
            }
        }
        let each = (256 - colours.len()) / ramps.len().max(1);
        colours.extend(ramps.iter().flat_map(|ramp| shares(each).map(|share| ramp.at(share))));
        Self { colours, nearest: vec![None; 1 << 18] }
    }

    fn index(&mut self, colour: Rgb) -> u8 {
        let key = colour.iter().fold(0, |key, &part| key << 6 | usize::from(part >> 2));
        *self.nearest[key].get_or_insert_with(|| {
            let gap = |other: Rgb| -> u32 {
                (0..3).map(|k| u32::from(colour[k].abs_diff(other[k])).pow(2)).sum()
            };
            (0..self.colours.len()).min_by_key(|&k| gap(self.colours[k])).unwrap_or(0) as u8
        })
    }
}
