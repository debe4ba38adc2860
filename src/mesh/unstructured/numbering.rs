//! Numbers for the cells that do not depend on how a host has divided them.

use rustc_hash::FxHashMap;

use super::MeshSpec;
use crate::Result;
use crate::mesh::vector::bounding_box;
use crate::parallel::Ranks;

/// The curve tells apart 2 to this power places along each axis. Twice as many bits fit a double.
const ORDER: u8 = 26;

/// The place of each point along a Hilbert curve through those of all ranks. `ids` settle ties.
pub fn along_curve(points: &[[f64; 2]], ids: &[[f64; 1]], ranks: &Ranks) -> Vec<usize> {
    let [low, high] = bounding_box(points.iter().copied());
    let [west, south, east, north] = ranks.max([-low[0], -low[1], high[0], high[1]]);
    let per_metre = f64::from((1 << ORDER) - 1) / (east + west).max(north + south);
    let key = |(&[x, y], &[id]): (&[f64; 2], &[f64; 1])| {
        let [i, j] = [x + west, y + south].map(|it| (it * per_metre) as u32);
        [fast_hilbert::xy2h(i, j, ORDER) as f64, id]
    };
    ranks.places(&points.iter().zip(ids).map(key).collect::<Vec<_>>()).0
}

/// The number of every cell that a rank was given, from those of the cells that the ranks own. All
/// call together.
pub fn of_all(
    spec: &MeshSpec,
    owned: impl Iterator<Item = (usize, usize)>,
    ranks: &Ranks,
) -> Result<Vec<u32>> {
    let mut rows: Vec<[f64; 2]> =
        (0..spec.cell_count()).map(|cell| [spec.id(spec.cells, cell) as f64, -1.0]).collect();
    owned.for_each(|(cell, number)| rows[cell][1] = number as f64);
    let look_up = |rows: &[[f64; 2]]| {
        // How many own each id, and its number.
        let mut known = FxHashMap::<u64, [f64; 2]>::default();
        for &[id, number] in rows.iter().filter(|row| row[1] >= 0.0) {
            let entry = known.entry(id as u64).or_default();
            *entry = [entry[0] + 1.0, number];
        }
        rows.iter().map(|row| known.get(&(row[0] as u64)).copied().unwrap_or_default()).collect()
    };
    let number = |(cell, [owners, number]): (usize, [f64; 2])| match owners {
        1.0 => Ok(number as u32),
        0.0 => Err(spec.fault(spec.cells, cell, "lies in a halo, and no rank owns it")),
        _ => Err(spec.fault(
            spec.cells,
            cell,
            format!(
                "is owned {owners} times. Each cell needs a global id of its own, and one owner"
            ),
        )),
    };
    let answers = ranks.ask(&rows, |row| row[0] as usize % ranks.count(), look_up);
    ranks.agree(answers.into_iter().enumerate().map(number).collect())
}
