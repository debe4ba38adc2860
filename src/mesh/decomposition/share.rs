//! What the ranks share of the grid: the patches that each holds, and values that pass among them.
//!
//! Every cell has one owner, which alone keeps and changes what lies in it. All ranks call the
//! methods that pass values together.

use std::collections::BTreeSet;

use super::patches::{PATCH, SIDE};
use super::routes::Routes;
use super::tiles::Tiles;
use crate::Result;
use crate::mesh::cell_map::CellMap;
use crate::mesh::{Geometry, Mesh};
use crate::parallel::Ranks;
use crate::parallel::columns::Columns;

/// A whole field goes to the first rank in bands of about this many cells.
const BAND: usize = 1 << 16;

/// Something that passes from one cell to another nearby.
#[derive(Clone, Copy, Debug)]
pub struct Move<T> {
    pub from: usize,
    pub to: usize,
    pub load: T,
}

/// The host's tiles on this rank.
pub struct Host {
    pub tiles: Tiles,
    /// To the patches under them and around those.
    pub routes: Routes,
    /// For the slot of each patch under them, the slots of it and those around it.
    pub rings: Vec<Vec<u32>>,
}

impl Mesh {
    pub fn ranks(&self) -> &Ranks {
        &self.patches.ranks
    }

    /// The host's tiles on this rank.
    pub fn tiles(&self) -> &Tiles {
        &self.host.tiles
    }

    /// To the patches that the host's tiles lie on or beside.
    pub fn host(&self) -> &Routes {
        &self.host.routes
    }

    /// To the patches around this rank's own: all cells within three steps of those.
    pub fn rim(&self) -> &Routes {
        &self.rim
    }

    /// To the patches that were last given to [`Self::hold`].
    pub fn reach(&self) -> &Routes {
        &self.reach
    }

    /// A number that changes whenever cells may have lost their meaning.
    pub fn holds(&self) -> u64 {
        self.holds
    }

    /// Holds these patches, beside this rank's own, its host's and those around both. Cells of any
    /// other patches lose their meaning.
    pub fn hold(&mut self, patches: &BTreeSet<usize>) {
        let freed = self.patches.release(patches);
        let fresh = self.patches.admit(patches);
        self.fetch(&fresh);
        self.holds += 1;
        self.reach = Routes::new(&self.patches, patches);
        if !(freed.is_empty() && fresh.is_empty()) {
            self.spatial_index.forget(&freed, self.patches.slot_count());
        }
    }

    /// Gets all that is known of the cells of some patches from their owners.
    pub fn fetch(&mut self, patches: &BTreeSet<usize>) {
        let routes = Routes::new(&self.patches, patches);
        routes.spread(&mut self.mask);
        routes.spread(&mut self.areas);
        if let Geometry::Curvilinear(cells) = &mut self.geometry {
            routes.spread(&mut cells.quads);
            [&mut cells.centres, &mut cells.sizes, &mut cells.coordinates]
                .into_iter()
                .for_each(|map| routes.spread(map));
        }
    }

    #[inline]
    pub fn is_own(&self, cell: usize) -> bool {
        cell < self.patches.own * PATCH
    }

    /// The slots of this rank's own patches.
    pub fn own_slots(&self) -> std::ops::Range<usize> {
        0..self.patches.own
    }

    /// Leaves blank the copies of other ranks' patches.
    pub fn keep_own<T: Copy>(&self, map: &mut CellMap<T>) {
        (self.patches.own..self.patches.slot_count()).for_each(|slot| drop(map.take(slot)));
    }

    /// Which patches this rank owns.
    pub fn own_patches(&self) -> Vec<usize> {
        self.own_slots().map(|slot| self.patches.patch(slot)).collect()
    }

    /// All cells of the patch in a slot, land and duplicates included.
    pub fn cells_of(&self, slot: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        self.patches.cells(slot)
    }

    /// This rank's own cells, land and duplicates included, in the order of their numbers.
    pub fn cells(&self) -> impl Iterator<Item = usize> + use<> {
        self.patches.cells_in_order(self.own_slots().collect())
    }

    /// Those of them that lie in the patches of some slots.
    pub fn in_order<I: IntoIterator<Item = usize>>(
        &self,
        slots: I,
    ) -> impl Iterator<Item = usize> + use<I> {
        let mut own: Vec<usize> = slots.into_iter().filter(|&it| it < self.patches.own).collect();
        own.sort_unstable();
        own.dedup();
        self.patches.cells_in_order(own)
    }

    /// Those of them that are sea, in the patches of some slots.
    pub fn sea_in(&self, slots: impl IntoIterator<Item = usize>) -> impl Iterator<Item = usize> {
        self.in_order(slots).filter(|&cell| self.is_sea(cell))
    }

    /// This rank's own sea cells, in the order of their numbers.
    pub fn sea(&self) -> impl Iterator<Item = usize> {
        self.sea_in(self.own_slots())
    }

    /// The place of a cell in an array of the whole grid, which is the same on all ranks.
    #[inline]
    pub fn number(&self, cell: usize) -> usize {
        let [i, j] = self.patches.index(cell);
        j as usize * self.nx() + i as usize
    }

    /// The cell with a number, if this rank holds it.
    #[inline]
    pub fn find(&self, number: usize) -> Option<usize> {
        // Numbers fit in 32 bits, where division is quicker.
        let (number, nx) = (number as u32, self.nx() as u32);
        self.patches.find([(number % nx) as isize, (number / nx) as isize])
    }

    /// The cell with a number, if it is this rank's own.
    pub fn find_own(&self, number: usize) -> Option<usize> {
        self.find(number).filter(|&cell| self.is_own(cell))
    }

    /// Adds to the moves out of this rank's own cells those that come into them from other ranks'.
    /// They are given, and returned, in the order of the cells that they leave.
    pub fn deliver<const N: usize, T: Columns<N>>(&self, mut moves: Vec<Move<T>>) -> Vec<Move<T>> {
        if self.ranks().count() == 1 {
            return moves;
        }
        let letter = |it: &Move<T>| {
            let ends = [it.from, it.to].map(|cell| self.number(cell) as f64);
            (
                self.patches.owner(self.patches.patch(it.to / PATCH)),
                [&ends[..], &it.load.row()].concat(),
            )
        };
        let came = self.rim.post(moves.iter().filter(|it| !self.is_own(it.to)).map(letter));
        moves.extend(came.chunks(2 + N).map(|row| {
            let [from, to] = [0, 1].map(|k| self.find(row[k] as usize).expect("it is on the rim"));
            Move { from, to, load: T::from_row(std::array::from_fn(|k| row[2 + k])) }
        }));
        if !came.is_empty() {
            moves.sort_by_key(|it| self.number(it.from));
        }
        moves
    }

    /// Calls `each` on the first rank with what the owners make of all cells, in the order of their
    /// numbers, some whole rows at a time.
    pub fn visit_rows<const N: usize>(
        &self,
        row: impl Fn(usize) -> [f64; N],
        mut each: impl FnMut(&[[f64; N]]) -> Result<()>,
    ) -> Result<()> {
        let (nx, ranks, mut slots) = (self.nx(), self.ranks(), self.own_slots().peekable());
        let height = (BAND / nx).max(1).next_multiple_of(SIDE);
        for first in (0..self.ny()).step_by(height) {
            let end = self.ny().min(first + height);
            let is_due = |slot: &usize| (self.patches.index(slot * PATCH)[1] as usize) < end;
            let own = std::iter::from_fn(|| slots.next_if(is_due));
            let mut came =
                ranks.gather_on_first(own.flat_map(|it| self.cells_of(it)).map(&row).collect());
            let mut band = Vec::new();
            if ranks.index() == 0 {
                band.resize(nx * (end - first), [0.0; N]);
                let [low, high] = [[0, first], [nx - 1, end - 1]].map(|at| at.map(|k| k as isize));
                let mut patches: Vec<_> =
                    (self.patches.patch_at(low)..=self.patches.patch_at(high)).collect();
                patches.sort_by_key(|&patch| self.patches.owner(patch));
                let mut values = came.drain(..);
                for tile in patches.into_iter().map(|patch| self.patches.tile(patch)) {
                    for j in tile.origin[1] - first..tile.origin[1] - first + tile.size[1] {
                        let places = &mut band[j * nx + tile.origin[0]..][..tile.size[0]];
                        places.iter_mut().zip(&mut values).for_each(|(place, it)| *place = it);
                    }
                }
            }
            ranks.agree(if band.is_empty() { Ok(()) } else { each(&band) })?;
        }
        Ok(())
    }

    /// On the first rank, what the owners make of all cells. On the others, nothing.
    pub fn whole(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut all = Vec::with_capacity(if self.ranks().index() == 0 { self.len() } else { 0 });
        let visited = self.visit_rows(
            |cell| [value(cell)],
            |rows| {
                all.extend_from_slice(rows.as_flattened());
                Ok(())
            },
        );
        visited.map_or(Vec::new(), |()| all)
    }

    /// For each of this rank's own cells, how many of the host's tiles it lies in.
    pub fn count_tiles(&self) -> CellMap<f64> {
        let mut counts = CellMap::default();
        for run in self.patches.runs(self.tiles()) {
            (run.cell..run.cell + run.length).for_each(|cell| counts[cell] += 1.0);
        }
        self.host().collect(&mut counts, |own, more| own + more);
        counts
    }
}
