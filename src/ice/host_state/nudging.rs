//! Drawing the grains towards the host's ice, where the two have parted.
//!
//! The host's own changes reach the grains at once. What is left is the drift between the two. It is
//! judged over several grains and cells, so that no sharp edge is chased.

use smallvec::SmallVec;

use super::Sheet;
use crate::config::ROUNDING;
use crate::ice::Setup;
use crate::ice::new_ice::TRACE;
use crate::ice::pack::Scale;
use crate::mesh::{CellMap, Mesh};
use crate::parallel::columns::{Columns, columns};
use crate::remap::spread_width;

/// It is made up in about this time, in s. A gross gap is made up at once.
const SPAN: f64 = 21_600.0;

/// Gaps are judged over this many widths of a grain's spread, in rounds that each pass a share of
/// a cell's value to its neighbours.
const WIDTHS: f64 = 1.5;
const ROUNDS: [f64; 2] = [6.0, 64.0];
const PASSED: f64 = 0.8;

columns! {
    /// Each as concentration and volume.
    struct Gap {
        /// What the grains have too little, and too much.
        lacks: [f64; 2],
        spare: [f64; 2],
        /// The more of the host's and theirs.
        most: [f64; 2],
    }
}

fn smoothed(mesh: &Mesh, cells: &[usize], mut gaps: CellMap<Gap>, rounds: usize) -> CellMap<Gap> {
    let beside = |cell: usize| {
        mesh.sides(cell).map(move |side| mesh.link(cell, side).map_or(cell, |it| it.cell))
    };
    let around: Vec<SmallVec<[usize; 4]>> =
        cells.iter().map(|&cell| beside(cell).collect()).collect();
    let passed = PASSED / mesh.most_sides() as f64;
    for _ in 0..rounds {
        mesh.rim().spread(&mut gaps);
        let mean = |(&cell, around): (&usize, &SmallVec<_>)| {
            let mut sum = gaps[cell].row().map(|it| it * (1.0 / passed - around.len() as f64));
            around.iter().for_each(|&next| sum = sum.plus(gaps[next].row()));
            (cell, Gap::from_row(sum.map(|it| it * passed)))
        };
        gaps = cells.iter().zip(&around).map(mean).collect();
    }
    gaps
}

/// The area and volume that the grains of each cell should gain after so many seconds, in m² and m³.
/// `own` is their concentration and volume. All ranks call together.
pub fn pull(
    setup: &Setup,
    scale: &Scale,
    host: &CellMap<Sheet>,
    own: &CellMap<[f64; 2]>,
    seconds: f64,
) -> CellMap<[f64; 2]> {
    let mesh = &setup.mesh;
    let gap = |cell: usize| {
        let (host, own) = (host[cell].amounts(), own[cell]);
        let host = if host[0] > TRACE && host[1] > 0.0 { host } else { [0.0; 2] };
        let each = |of: fn(f64, f64) -> f64| [of(host[0], own[0]), of(host[1], own[1])];
        Gap {
            lacks: each(|host, own| (host - own).max(0.0)),
            spare: each(|host, own| (own - host).max(0.0)),
            most: each(f64::max),
        }
    };
    let slots: Vec<usize> = host.slots().chain(own.slots()).collect();
    let cells: Vec<usize> = mesh.sea_in(slots).filter(|&cell| gap(cell).most[0] > 0.0).collect();
    let width = WIDTHS * spread_width(scale.mean_radius, scale.mean_radius) / setup.statistics.side;
    let rounds = (width * width / (0.5 * PASSED)).clamp(ROUNDS[0], ROUNDS[1]) as usize;
    let means = smoothed(mesh, &cells, cells.iter().map(|&it| (it, gap(it))).collect(), rounds);

    let pace = (seconds / SPAN).min(1.0);
    let asked = |&cell: &usize| {
        let (here, mean) = (gap(cell), means[cell]);
        let gain = [0, 1].map(|k| {
            let net = mean.lacks[k] - mean.spare[k];
            let size = net.abs() / mean.most[k];
            if size.is_nan() || size <= ROUNDING {
                return 0.0;
            }
            let share = if net > 0.0 {
                here.lacks[k] / mean.lacks[k]
            } else {
                here.spare[k] / mean.spare[k]
            };
            net * share * pace.max(size.powi(4)) * mesh.cell_area(cell)
        });
        (gain != [0.0; 2]).then_some((cell, gain))
    };
    cells.iter().filter_map(asked).collect()
}
