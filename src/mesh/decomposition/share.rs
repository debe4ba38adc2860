//! What the ranks share of the grid: the patches that each holds, and values that pass among them.
//!
//! Every cell has one owner, which alone keeps and changes what lies in it. All ranks call the
//! methods that pass values together.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::patches::{PATCH, Patches, SIDE};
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
#[derive(Default)]
pub struct Host {
    pub tiles: Tiles,
    /// To the patches under them and around those.
    pub routes: Routes,
    /// For the slot of each patch under them, the slots of it and those around it.
    pub rings: Vec<Vec<u32>>,
}

impl Host {
    /// `under` has each patch that the host's arrays lie on, with it and those around it.
    pub fn new(patches: &mut Patches, tiles: Tiles, under: Vec<(usize, BTreeSet<usize>)>) -> Self {
        let all = under.iter().flat_map(|(_, ring)| ring.iter().copied()).collect();
        patches.keep(&all);
        let slot = |patch: usize| patches.slot(patch).expect("it is kept");
        let mut rings = vec![Vec::new(); patches.slot_count()];
        for (patch, ring) in under {
            rings[slot(patch)] = ring.into_iter().map(|patch| slot(patch) as u32).collect();
        }
        Self { tiles, routes: Routes::new(patches, &all), rings }
    }

    /// The slots of a cell's patch, which lies under a tile, and of all around it.
    pub fn around(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.rings[cell / PATCH].iter().map(|&slot| slot as usize)
    }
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
        self.slivers.spread(&routes);
        if let Geometry::Polygons(all) = &mut self.geometry {
            all.spread(&routes);
        }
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

    /// What all ranks know a cell by.
    #[inline]
    pub fn number(&self, cell: usize) -> usize {
        let [i, j] = self.patches.index(cell);
        j as usize * self.patches.size[0] + i as usize
    }

    /// The place of a cell in an array of the whole mesh, such as a file's. On a grid that is its
    /// number.
    #[inline]
    pub fn place(&self, cell: usize) -> usize {
        self.polygons().map_or_else(|| self.number(cell), |all| all.cells[cell].place as usize)
    }

    /// The cell at such a place, if it is this rank's own.
    #[cfg(feature = "netcdf")]
    pub fn own_at(&self, place: usize) -> Option<usize> {
        let Some(all) = self.polygons() else { return self.find_own(place) };
        let found = all.own.binary_search_by_key(&(place as u32), |it| it.0);
        found.ok().map(|index| all.own[index].1 as usize)
    }

    /// The cell with a number, if this rank holds it.
    #[inline]
    pub fn find(&self, number: usize) -> Option<usize> {
        // Numbers fit in 32 bits, where division is quicker.
        let (number, nx) = (number as u32, self.patches.size[0] as u32);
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
    /// [places](Self::place), some whole rows of a grid at a time.
    pub fn visit_rows<const N: usize>(
        &self,
        row: impl Fn(usize) -> [f64; N],
        mut each: impl FnMut(&[[f64; N]]) -> Result<()>,
    ) -> Result<()> {
        self.visit_numbers(
            N,
            |cell, numbers| numbers.copy_from_slice(&row(cell)),
            |band| each(band.as_chunks().0),
        )
    }

    /// Likewise, where `fill` gives each cell so many numbers, which start as zero.
    pub fn visit_numbers(
        &self,
        width: usize,
        fill: impl Fn(usize, &mut [f64]),
        mut each: impl FnMut(&[f64]) -> Result<()>,
    ) -> Result<()> {
        let listed = self.polygons().map(|all| all.own.iter().map(|it| it.1 as usize));
        let mut own = listed
            .into_iter()
            .flatten()
            .chain(self.polygons().is_none().then(|| self.cells()).into_iter().flatten())
            .peekable();
        let length =
            if self.polygons().is_some() { BAND } else { (BAND / self.nx()).max(1) * self.nx() };
        for first in (0..self.len()).step_by(length) {
            let (end, mut rows) = (self.len().min(first + length), Vec::new());
            while let Some(cell) = own.next_if(|&cell| self.place(cell) < end) {
                rows.push([(self.place(cell) - first) as f64]);
                let start = rows.len();
                rows.resize(start + width, [0.0]);
                fill(cell, rows[start..].as_flattened_mut());
            }
            let came = self.ranks().gather_on_first(rows);
            let mut band = vec![0.0; came.len() / (1 + width) * width];
            for row in came.as_flattened().chunks(1 + width) {
                band[row[0] as usize * width..][..width].copy_from_slice(&row[1..]);
            }
            self.ranks().agree(if band.is_empty() { Ok(()) } else { each(&band) })?;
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

    /// The same, and sooner for a grid on one rank. It must be called in a pool, whose threads it uses.
    pub fn whole_on_threads(&self, value: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        if self.ranks().count() > 1 || self.polygons().is_some() {
            return self.whole(value);
        }
        let mut all = vec![0.0; self.len()];
        all.par_chunks_mut(self.nx()).enumerate().with_min_len(SIDE).for_each(|(j, row)| {
            for (values, i) in row.chunks_mut(SIDE).zip((0..).step_by(SIDE)) {
                let first = self.patches.cell([i, j as isize]);
                values.iter_mut().zip(first..).for_each(|(it, cell)| *it = value(cell));
            }
        });
        all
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
