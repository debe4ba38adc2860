//! From an image whose pixels are labelled by their floes to the outlines of those pixels.

use std::collections::BTreeMap;

use super::{Outline, Space};
use crate::config::outlines::Outlines;
use crate::mesh::shape::{Ring, moved, union};
use crate::mesh::vector::along;

pub struct Labels {
    pub width: usize,
    /// Row by row from the top. Water is zero or NaN.
    pub values: Vec<f64>,
    /// If the file tells: the upper left corner, and the steps to the next column and row.
    pub frame: Option<[[f64; 2]; 3]>,
    pub(super) space: Space,
}

impl Labels {
    pub fn new(width: usize, values: Vec<f64>) -> Self {
        Self { width, values, frame: None, space: Space::Metres(None) }
    }

    pub fn typed(rows: &[Vec<f64>]) -> Result<Self, String> {
        let width = rows.first().map_or(0, Vec::len);
        match width > 0 && rows.iter().all(|row| row.len() == width) {
            true => Ok(Self::new(width, rows.concat())),
            false => Err("the rows of labels must have one length".to_owned()),
        }
    }

    /// Each patch of one label whose pixels share sides is a floe, named by that label.
    pub(super) fn outlines(&self, keys: &Outlines) -> Result<(Vec<Outline>, Space), String> {
        let height = (self.values.len() / self.width) as f64;
        let [mut corner, across, down] = match (keys.pixel, self.frame) {
            (Some(side), None) => [[0.0, height * side], [side, 0.0], [0.0, -side]],
            (None, Some(frame)) => frame,
            (None, None) => {
                return Err(
                    "it does not say how large its pixels are. Set ice.outlines.pixel, in m"
                        .to_owned(),
                );
            }
            (Some(_), Some(_)) => {
                return Err(
                    "it says how large its pixels are, so leave out ice.outlines.pixel".to_owned()
                );
            }
        };
        if let Some(origin) = keys.origin {
            corner = along(origin, -height, down);
        }
        let mut runs: BTreeMap<u64, Vec<Ring>> = BTreeMap::new();
        for (row, y) in
            self.values.chunks(self.width).zip(0u32..).map(|(row, y)| (row, f64::from(y)))
        {
            let mut x = 0.0;
            for run in row.chunk_by(|a, b| a == b) {
                let (start, end) = (x, x + run.len() as f64);
                if run[0] < 0.0 {
                    return Err(format!("it holds {}, and a label cannot be negative", run[0]));
                } else if run[0] > 0.0 {
                    runs.entry(run[0].to_bits()).or_default().push(vec![
                        [start, y],
                        [end, y],
                        [end, y + 1.0],
                        [start, y + 1.0],
                    ]);
                }
                x = end;
            }
        }
        let mut outlines = Vec::new();
        for (label, runs) in runs {
            let (label, shapes) = (f64::from_bits(label), union(&runs));
            outlines.extend(shapes.iter().zip(1..).map(|(shape, part)| Outline {
                name: if shapes.len() == 1 { label.to_string() } else { format!("{label}-{part}") },
                shape: moved(shape, |[x, y]| {
                    along(along(corner, x.round(), across), y.round(), down)
                }),
                ..Outline::default()
            }));
        }
        Ok((outlines, self.space.clone()))
    }
}
