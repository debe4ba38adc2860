//! Points that are thrown for new parcels. Each is kept if it is clear of all that were kept before
//! it, and a rank hears only of those near its own cells.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::fallen::Fallen;
use crate::dem::{Bounds, bounding_box};
use crate::ice::Setup;
use crate::mesh::decomposition::patches::PATCH;

#[derive(Clone, Copy)]
pub struct Throw {
    /// When it falls.
    pub turn: f64,
    pub point: [f64; 2],
    /// How far it must be from those before it, in the plane.
    pub apart: f64,
    pub radius: f64,
}

impl Throw {
    fn row(&self) -> [f64; 3] {
        [self.point[0], self.point[1], self.turn]
    }
}

pub struct Ground<'a> {
    setup: &'a Setup,
    /// The least and the largest spacing of parcels in the plane, in m. Points have copies as far as
    /// the largest beyond the grid's own period.
    spacings: [f64; 2],
    /// Where each other rank must hear of points.
    listeners: RTree<GeomWithData<Rectangle<[f64; 2]>, usize>>,
    kept: Fallen,
}

/// For each patch that has some of these cells, the box around them and their `margin` in m.
pub fn surroundings(setup: &Setup, cells: &[usize], margin: impl Fn(usize) -> f64) -> Vec<Bounds> {
    let (mesh, mut corners) = (&setup.mesh, Vec::new());
    let bounds = |cells: &[usize]| {
        for &cell in cells {
            let margin = margin(cell);
            mesh.trace(cell, |_, [corner, _]| {
                corners.extend(
                    [-margin, margin].map(|way| corner.map(|it| it + way * mesh.scale(corner))),
                );
            });
        }
        bounding_box(corners.drain(..))
    };
    cells.chunk_by(|a, b| a / PATCH == b / PATCH).map(bounds).collect()
}

impl<'a> Ground<'a> {
    /// This rank must hear of all points within its `boxes`. It has some that are `there` already. All
    /// ranks call together.
    pub fn new(setup: &'a Setup, spacings: [f64; 2], boxes: &[Bounds], there: &[[f64; 2]]) -> Self {
        let here = setup.ranks.index() as f64;
        let all =
            setup.ranks.gather(boxes.iter().map(|&[[a, b], [c, d]]| [a, b, c, d, here]).collect());
        let listener = |[a, b, c, d, rank]: [f64; 5]| {
            (rank != here)
                .then(|| GeomWithData::new(Rectangle::from_corners([a, b], [c, d]), rank as usize))
        };
        let listeners = RTree::bulk_load(all.into_iter().filter_map(listener).collect());
        let mut ground = Self { setup, spacings, listeners, kept: Fallen::new(spacings) };
        let own = || there.iter().map(|&[x, y]| [x, y, -1.0]);
        ground.kept = ground.fallen(own().chain(ground.tell(own())));
        ground
    }

    fn copies(&self, row: [f64; 3]) -> impl Iterator<Item = [f64; 3]> + use<> {
        self.within(self.spacings[1], row)
    }

    /// A point, and its copies that lie so near the grid's own period.
    fn within(
        &self,
        margin: f64,
        [x, y, turn]: [f64; 3],
    ) -> impl Iterator<Item = [f64; 3]> + use<> {
        let (point, [low, high], periods) =
            ([x, y], self.setup.mesh.bounds(), self.setup.mesh.period());
        let [x, y] = [0, 1].map(|k| {
            let beyond = |is_near: bool, way: f64| {
                periods[k].filter(|_| is_near).map(|it| point[k] + way * it)
            };
            [
                Some(point[k]),
                beyond(point[k] < low[k] + margin, 1.0),
                beyond(point[k] > high[k] - margin, -1.0),
            ]
        });
        x.into_iter()
            .flatten()
            .flat_map(move |x| y.into_iter().flatten().map(move |y| [x, y, turn]))
    }

    fn fallen(&self, rows: impl IntoIterator<Item = [f64; 3]>) -> Fallen {
        let mut all = Fallen::new(self.spacings);
        rows.into_iter().flat_map(|it| self.copies(it)).for_each(|it| all.add(it));
        all
    }

    /// Sends points with their turns to the ranks that must hear of them. Returns those that came.
    fn tell(&self, rows: impl Iterator<Item = [f64; 3]>) -> Vec<[f64; 3]> {
        let addressed = |row: [f64; 3]| {
            let mut ranks = Vec::new();
            // The box of a cell on a seam reaches beyond the period.
            for [x, y, _] in self.within(f64::INFINITY, row) {
                ranks.extend(self.listeners.locate_all_at_point(&[x, y]).map(|it| it.data));
            }
            ranks.sort_unstable();
            ranks.dedup();
            ranks.into_iter().map(move |rank| (rank, row))
        };
        self.setup.ranks.send(rows.take_while(|_| self.listeners.size() > 0).flat_map(addressed))
    }

    pub fn has_room(&self, throw: &Throw) -> bool {
        !self.kept.is_near(throw.row(), throw.apart)
    }

    /// Those of this rank's throws that are kept. One waits while another rank's, which falls before
    /// it and near it, is in doubt. All ranks call together.
    pub fn keep(&mut self, mut waiting: Vec<Throw>) -> Vec<Throw> {
        waiting.sort_by(|a, b| a.turn.total_cmp(&b.turn));
        let mut kept = Vec::new();
        while self.setup.ranks.any(!waiting.is_empty()) {
            let (mut doubts, before) =
                (self.fallen(self.tell(waiting.iter().map(Throw::row))), kept.len());
            for throw in std::mem::take(&mut waiting) {
                if self.has_room(&throw) {
                    let copies = self.copies(throw.row());
                    let (fallen, list) = match doubts.is_near(throw.row(), throw.apart) {
                        false => (&mut self.kept, &mut kept),
                        true => (&mut doubts, &mut waiting),
                    };
                    copies.for_each(|copy| fallen.add(copy));
                    list.push(throw);
                }
            }
            for row in self.tell(kept[before..].iter().map(Throw::row)) {
                self.copies(row).for_each(|copy| self.kept.add(copy));
            }
        }
        kept
    }
}
