//! What a grid's lines add to the schemes of advection.

use crate::mesh::Mesh;
use crate::mesh::sides::{Barriers, Beyond};

impl Mesh {
    /// How the ratio of each neighbour, less the cell's own, adds to that of what leaves by a side,
    /// given the share of the cell that leaves by each. It is of third order along the flow (Leonard,
    /// 1979), with the drift across it.
    #[inline]
    pub fn third_order(shares: &[f64], side: usize) -> [f64; 4] {
        let share = shares[side];
        let [ahead, behind] = [(1.0 - share) * (2.0 - share) / 6.0, (share * share - 1.0) / 6.0];
        std::array::from_fn(|k| match (k + 4 - side) % 4 {
            0 => ahead,
            2 => behind,
            _ => -0.5 * shares[k].min(0.0),
        })
    }

    /// Where a wall of a cell is a step in a flight of stairs: each side by which ice can slide past
    /// it, and the cell beyond the step.
    pub fn past_stairs(
        &self,
        cell: usize,
        wall: usize,
        barriers: Barriers,
    ) -> impl Iterator<Item = (usize, usize)> {
        [(wall + 1) % 4, (wall + 3) % 4].into_iter().filter_map(move |side| {
            let Beyond::Sea(next) = self.across(cell, side, barriers).0 else { return None };
            let Beyond::Sea(step) =
                self.across(next.cell, (wall + next.side + 6 - side) % 4, barriers).0
            else {
                return None;
            };
            Some((side, step.cell))
        })
    }
}
