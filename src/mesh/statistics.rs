//! Counts and typical sizes of the sea cells of the whole grid.

use super::Mesh;

pub struct Statistics {
    pub cells: usize,
    /// Sea cells that a global grid loses, with their copies.
    pub excluded: usize,
    /// In m².
    pub area: f64,
    /// The medians of a cell's shorter side, and of the side of a square of its area, in m.
    pub width: f64,
    pub side: f64,
    /// The shortest side of any, in m.
    pub narrowest: f64,
    /// A hash of which cells are sea. Restart files hold it.
    pub code: u64,
}

impl Statistics {
    /// All ranks call together.
    pub fn of(mesh: &Mesh) -> Self {
        let ranks = mesh.ranks();
        let cells = ranks.tally(mesh.sea().count());
        let median = |of: &dyn Fn(usize) -> f64| {
            let mut sizes: Vec<u64> = mesh.sea().map(|cell| of(cell).to_bits()).collect();
            sizes.sort_unstable();
            // Positive numbers are in the order of their bits, which are settled one by one.
            let with = |found: u64, bit: u32| {
                let below = ranks.tally(sizes.partition_point(|&size| size < found | 1 << bit));
                found | u64::from(below <= cells / 2) << bit
            };
            f64::from_bits((0..63).rev().fold(0, with))
        };
        let (mut code, mut numbers) = (0u64, 0u64..);
        let hashed = mesh.visit_rows(
            |cell| [mesh.is_sea(cell).into()],
            |rows| {
                let sea = rows.iter().zip(&mut numbers).filter(|([is_sea], _)| *is_sea > 0.0);
                code =
                    sea.fold(code, |code, (_, number)| code.wrapping_mul(31).wrapping_add(number));
                Ok(())
            },
        );
        debug_assert!(hashed.is_ok());
        let [high, low] = ranks.max([(code >> 32) as f64, f64::from(code as u32)]);
        Self {
            cells,
            excluded: ranks.tally(mesh.cells().filter(|&cell| mesh.excluded(cell)).count()),
            area: ranks.sum(mesh.sea().map(|cell| [mesh.cell_area(cell)]))[0],
            width: median(&|cell| mesh.cell_size(cell).into_iter().fold(f64::INFINITY, f64::min)),
            side: median(&|cell| mesh.cell_area(cell).sqrt()),
            narrowest: -ranks.max([mesh
                .sea()
                .flat_map(|cell| mesh.cell_size(cell))
                .fold(f64::NEG_INFINITY, |most, it| most.max(-it))])[0],
            code: (high as u64) << 32 | low as u64,
        }
    }
}
