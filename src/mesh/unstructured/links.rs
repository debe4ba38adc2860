//! Once each cell is with its owner: the way into its neighbours, and the host's points on it.

use std::collections::BTreeSet;

use super::elements::Elements;
use super::{CellsOn, Side};
use crate::mesh::arrays::points::{HostPoint, HostPoints};
use crate::mesh::decomposition::patches::PATCH;
use crate::mesh::decomposition::routes::Routes;
use crate::mesh::decomposition::share::Host;
use crate::mesh::spatial_index::SpatialIndex;
use crate::mesh::vector::{difference, distance, length};
use crate::mesh::{Mesh, Tiles};
use crate::{Error, Result};

/// Two cells agree on the ends of their side to this share of its length.
const AGREED: f64 = 1e-6;

impl Mesh {
    /// The patches across the sides of a cell.
    fn patches_beside(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.tables().sides(cell).iter().filter_map(|side| Some(side.across()? / PATCH))
    }

    fn keep_patches(&mut self, patches: &BTreeSet<usize>) {
        self.patches.keep(patches);
        self.fetch(patches);
    }

    /// All ranks call together.
    pub(super) fn link_cells(&mut self) -> Result<()> {
        let ranks = self.ranks().clone();
        let beside = self.cells().flat_map(|cell| self.patches_beside(cell)).collect();
        self.keep_patches(&beside);
        ranks.agree(self.cells().try_for_each(|cell| self.link_sides(cell)))?;
        self.fetch(&beside);

        // Each round follows the fans about the corners as far as the patches that are held.
        let rings = loop {
            let rings: Vec<_> = self.own_slots().map(|slot| self.ring_of(slot)).collect();
            let lacking: BTreeSet<usize> = rings
                .iter()
                .flatten()
                .copied()
                .filter(|&it| self.patches.slot(it).is_none())
                .collect();
            if !ranks.any(!lacking.is_empty()) {
                break rings;
            }
            self.keep_patches(&lacking);
        };
        self.rim = Routes::new(&self.patches, &rings.iter().flatten().copied().collect());
        let rows = self
            .own_patches()
            .into_iter()
            .zip(&rings)
            .flat_map(|(patch, ring)| ring.iter().map(move |&it| [patch as f64, it as f64]));
        let mut all = vec![Vec::new(); self.patches.count()];
        ranks
            .gather(rows.collect())
            .into_iter()
            .for_each(|[patch, other]| all[patch as usize].push(other as u32));
        self.tables_mut().rings = all;

        let mut code = 0;
        for cell in self.cells() {
            let across =
                || self.sides(cell).filter_map(|side| Some(self.next_polygon(cell, side)?.cell));
            code += across()
                .map(|next| (self.place(cell) + 1).wrapping_mul(self.place(next) + 7) % 1_000_003)
                .sum::<usize>();
            let is_offshore =
                across().filter(|&next| self.is_sea(next)).count() == self.sides(cell).len();
            self.mask[cell].wet = if is_offshore { 0b1111 } else { 0 };
        }
        self.tables_mut().code = ranks.tally(code);
        self.spatial_index = SpatialIndex::new(self);
        Ok(())
    }

    /// Finds the side by which each neighbour is entered.
    fn link_sides(&mut self, cell: usize) -> Result<()> {
        for side in self.sides(cell) {
            let Some(next) = self.next_polygon(cell, side).map(|it| it.cell) else { continue };
            let ([start, end], all, number) =
                (self.ends(cell, side), self.tables(), self.number(cell));
            let misfit = |entry: usize| {
                let [other_end, other_start] = self.ends(next, entry);
                length(self.way(start, other_start)) + length(self.way(end, other_end))
            };
            let backs =
                self.sides(next).filter(|&entry| all.sides(next)[entry].across() == Some(number));
            let fits = |&entry: &usize| {
                misfit(entry) <= AGREED * distance(start, end)
                    || !(self.is_sea(cell) && self.is_sea(next))
            };
            let Some(entry) = backs.min_by(|&a, &b| misfit(a).total_cmp(&misfit(b))).filter(fits)
            else {
                return Err(self.fault(cell, &format!(
"and its neighbour, {}, disagree on the side between them. Each rank must give a node the same \
                     place, and with cells on nodes pass every element around those that it owns", self.describe(next))));
            };
            let shift = difference(start, self.ends(next, entry)[1]);
            let laps = [0, 1].map(|axis| {
                self.lie.laps[axis].map_or(0, |period| (shift[axis] / period).round() as i8)
            });
            let all = self.tables_mut();
            let own = &mut all.sides[cell / PATCH][all.cells[cell].first as usize + side];
            *own = Side { entry: entry as u16, laps, ..*own };
        }
        Ok(())
    }

    /// The [ring](super::Polygons::rings) of one of this rank's own slots, as far as it is known.
    fn ring_of(&self, slot: usize) -> BTreeSet<usize> {
        let own = self.patches.patch(slot);
        let mut ring = BTreeSet::from([own]);
        for cell in
            self.cells_of(slot).filter(|&cell| self.patches_beside(cell).any(|it| it != own))
        {
            for corner in self.sides(cell) {
                let fan = self.fan_by(cell, corner, |cell, side| self.peek_polygon(cell, side));
                ring.extend(
                    fan.iter()
                        .flat_map(|&(cell, _)| self.patches_beside(cell))
                        .filter(|&it| it != own),
                );
            }
        }
        ring
    }

    /// Finds the host's cells, which have these numbers, and its other points. All ranks call together.
    pub(super) fn meet_host(
        &mut self,
        elements: &Elements,
        numbers: &[u32],
        is_owned: Vec<bool>,
    ) -> Result<()> {
        let under: BTreeSet<usize> =
            numbers.iter().map(|&number| number as usize / PATCH).collect();
        let under =
            under.into_iter().map(|patch| (patch, self.tables().ring(patch).collect())).collect();
        self.host = Host::new(&mut self.patches, Tiles::whole([numbers.len(), 1]), under);
        self.fetch(&self.patches.kept());
        self.spatial_index.forget(&[], self.patches.slot_count());
        let cells: Vec<u32> =
            numbers.iter().map(|&it| self.find(it as usize).expect("it is kept") as u32).collect();
        let points = if cells.is_empty() {
            Ok(HostPoints::default())
        } else {
            self.host_points(elements, cells, is_owned)
        };
        self.tables_mut().host = self.ranks().agree(points)?;
        Ok(())
    }

    fn host_points(
        &self,
        elements: &Elements,
        cells: Vec<u32>,
        is_owned: Vec<bool>,
    ) -> Result<HostPoints> {
        let spec = elements.spec;
        // The side of a cell that lies along a half-edge, or across it.
        let side = |edge: usize| {
            let (element, [from, to]) = (elements.element(edge), elements.ends(edge));
            if spec.cells == CellsOn::Elements {
                return Some(HostPoint::new(
                    cells[element],
                    edge - elements.half_edges(element).start,
                ));
            }
            let number = self.number(cells[to] as usize);
            let sides = self.tables().sides(cells[from] as usize);
            Some(HostPoint::new(
                cells[from],
                sides.iter().position(|it| it.across() == Some(number))?,
            ))
        };
        let mut corners = Vec::new();
        if spec.cells == CellsOn::Elements {
            corners.resize(spec.node_count(), None);
            (0..elements.half_edge_count())
                .for_each(|edge| corners[elements.ends(edge)[0]] = side(edge));
            let of_node = |node: usize| {
                corners[elements.first_of[node] as usize]
                    .map(|it| HostPoint { longitude: spec.nodes[0][node], ..it })
            };
            corners = (0..spec.node_count()).map(of_node).collect();
        } else {
            let after = |it: HostPoint| {
                HostPoint::new(it.cell, (it.side as usize + 1) % self.sides(it.cell as usize).len())
            };
            corners.extend(
                (0..spec.element_count())
                    .map(|element| side(elements.half_edges(element).start).map(after)),
            );
        }
        let Some(given) = &spec.edges else {
            return Ok(HostPoints {
                sides: elements.edges().map(side).collect(),
                cells,
                is_owned,
                corners,
            });
        };
        let mut is_listed = vec![false; elements.half_edge_count()];
        let mut sides = Vec::with_capacity(given.len());
        for (index, &[a, b]) in (spec.first..).zip(given) {
            let edge = elements
                .node_at(a)
                .zip(elements.node_at(b))
                .and_then(|(a, b)| elements.between([a, b]));
            // An edge of the halo may belong to no element here.
            if edge.is_none() && spec.owned.is_none() {
                return Err(Error::argument(format!(
                    "the mesh's edge {index} (counted from {}) joins the nodes {a} and {b}, which follow each other in no element",
                    spec.first
                )));
            }
            edge.into_iter().for_each(|edge| is_listed[edge] = true);
            sides.push(edge.and_then(side));
        }
        let is_needed = |edge: usize| match spec.cells {
            CellsOn::Nodes => elements.ends(edge).iter().any(|&node| is_owned[node]),
            CellsOn::Elements => elements
                .twin(edge)
                .into_iter()
                .chain([edge])
                .any(|it| is_owned[elements.element(it)]),
        };
        match elements.edges().find(|&edge| !is_listed[edge] && is_needed(edge)) {
            Some(edge) => Err(elements.edge_fault(edge, "that is not among its edges")),
            None => Ok(HostPoints { cells, is_owned, corners, sides }),
        }
    }
}
