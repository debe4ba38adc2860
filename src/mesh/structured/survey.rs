//! What a caller has said of each cell, brought to the rank that owns it.

use std::collections::{BTreeSet, HashMap};

use super::joins::Joins;
use super::spec::{Fold, GridSpec, embed, is_value, known_centre};
use super::topology::{CORNERS, Outline, Topology};
use crate::Result;
use crate::mesh::cell_map::CellMap;
use crate::mesh::decomposition::patches::Patches;
use crate::mesh::decomposition::routes::Routes;
use crate::mesh::decomposition::tiles::Tiles;

/// The coordinates of the centres of cells, or NaN.
pub type Centres = CellMap<[f64; 2]>;

const SEA: u8 = 1;
const OUTSIDE: u8 = 2;

/// What is missing is NaN.
pub struct Survey {
    pub patches: Patches,
    pub is_geographic: bool,
    codes: CellMap<f64>,
    pub coordinates: CellMap<[f64; 2]>,
    /// The two coordinates of each of a cell's corners.
    pub corners: Option<CellMap<[f64; 8]>>,
    pub areas: Option<CellMap<f64>>,
    /// On the unit sphere, or in the plane z = 0.
    centres: CellMap<[f64; 3]>,
}

impl Survey {
    /// From a description whose arrays cover some tiles. Any centres of `land`, in this rank's own
    /// cells, replace those given. All ranks call together.
    pub fn new(
        spec: &GridSpec,
        tiles: &Tiles,
        mut patches: Patches,
        land: Option<&Centres>,
    ) -> Self {
        let under = patches.under(tiles);
        patches.admit(&under);
        let mut survey = Self {
            is_geographic: spec.is_geographic(),
            codes: CellMap::default(),
            coordinates: CellMap::filled([f64::NAN; 2]),
            corners: spec.corners().map(|_| CellMap::filled([f64::NAN; 8])),
            areas: spec.area.as_ref().map(|_| CellMap::filled(f64::NAN)),
            centres: CellMap::filled([f64::NAN; 3]),
            patches,
        };
        survey.copy(spec, tiles);
        let routes = Routes::new(&survey.patches, &under);
        routes.collect(&mut survey.codes, f64::max);
        routes.collect(&mut survey.coordinates, f64::max);
        survey.corners.iter_mut().for_each(|corners| routes.collect(corners, f64::max));
        survey.areas.iter_mut().for_each(|areas| routes.collect(areas, f64::max));

        for cell in survey.patches.own_cells().filter(|&cell| survey.codes[cell] as u8 & SEA == 0) {
            land.into_iter().for_each(|land| survey.coordinates[cell] = land[cell]);
        }

        let patches = &mut survey.patches;
        patches.release(&BTreeSet::new());
        let beside =
            (0..patches.own).flat_map(|slot| patches.beside(patches.patch(slot))).collect();
        let routes = survey.widen(&beside);
        for cell in survey.patches.own_cells().filter(|_| spec.centres().is_some()) {
            let given = |index| survey.find(index).map(|cell| survey.coordinates[cell]);
            let index = survey.patches.index(cell);
            if let Some(at) = known_centre(given, index, survey.is_sea(index), survey.is_geographic)
            {
                survey.centres[cell] = embed(at, survey.is_geographic);
            }
        }
        routes.spread(&mut survey.centres);
        survey
    }

    fn copy(&mut self, spec: &GridSpec, tiles: &Tiles) {
        // Adding zero makes all zeros alike, whichever tile gave them.
        let number = |value: f64| if is_value(value) { value + 0.0 } else { f64::NAN };
        let [width, height] = tiles.block;
        for run in self.patches.runs(tiles) {
            for (cell, [i, j]) in
                (0..run.length).map(|k| (run.cell + k, [run.at[0] + k, run.at[1]]))
            {
                let at = (run.tile * height + j) * width + i;
                let code =
                    SEA * u8::from(spec.is_sea(at)) + OUTSIDE * u8::from(!spec.is_inside(at));
                self.codes[cell] = self.codes[cell].max(code.into());
                let merge = |old: &mut f64, new: f64| *old = old.max(number(new));
                for (axis, values) in spec.centres().into_iter().flatten().enumerate() {
                    merge(&mut self.coordinates[cell][axis], values[at]);
                }
                if let Some((corners, given)) = self.corners.as_mut().zip(spec.corners()) {
                    for (k, corner) in corners[cell].iter_mut().enumerate() {
                        let [di, dj] = CORNERS[k / 2].map(|step| step as usize);
                        let at = (run.tile * (height + 1) + j + dj) * (width + 1) + i + di;
                        merge(corner, given[k % 2][at]);
                    }
                }
                if let Some((areas, given)) = self.areas.as_mut().zip(spec.area.as_ref()) {
                    areas[cell] = areas[cell].max(given[at]);
                }
            }
        }
    }

    /// Holds these patches for good, and learns of their cells.
    pub fn widen(&mut self, patches: &BTreeSet<usize>) -> Routes {
        self.patches.keep(patches);
        let routes = Routes::new(&self.patches, patches);
        routes.spread(&mut self.codes);
        routes.spread(&mut self.coordinates);
        routes.spread(&mut self.centres);
        self.corners.iter_mut().for_each(|corners| routes.spread(corners));
        routes
    }

    /// The patches, and the coordinates and any areas that were given.
    pub fn finish(self) -> (Patches, CellMap<[f64; 2]>, Option<CellMap<f64>>) {
        (self.patches, self.coordinates, self.areas)
    }

    fn find(&self, index: [isize; 2]) -> Option<usize> {
        self.patches.contains(index).then(|| self.patches.cell(index))
    }

    /// The centre at an index, if that lies within the arrays and its coordinates are known.
    pub fn centre(&self, index: [isize; 2]) -> Option<[f64; 3]> {
        Some(self.centres[self.find(index)?]).filter(|centre| !centre[0].is_nan())
    }

    fn has(&self, index: [isize; 2], flag: u8) -> bool {
        self.codes[self.patches.cell(index)] as u8 & flag != 0
    }

    pub fn is_sea(&self, index: [isize; 2]) -> bool {
        self.has(index, SEA)
    }

    pub fn is_inside(&self, index: [isize; 2]) -> bool {
        !self.has(index, OUTSIDE)
    }

    /// How the cells are joined: as faces if the coordinates show any, and else as `spec` says.
    pub fn topology(&self, spec: &GridSpec) -> Result<Topology> {
        let (patches, size) = (&self.patches, self.patches.size);
        if !self.is_geographic {
            return Topology::new(size, None, (spec.periodic, spec.fold), false);
        }
        if let Some(joins) = Joins::find(self) {
            return Ok(Topology::of_faces(size, joins));
        }
        let own = || patches.own_cells().map(|cell| patches.index(cell));
        let is_outer = |index: &[isize; 2]| {
            let inner = |axis: usize| Outline::DEPTH..size[axis] as isize - Outline::DEPTH;
            !(inner(0).contains(&index[0]) && inner(1).contains(&index[1]))
        };
        let row = |index @ [i, j]: [isize; 2]| {
            self.centre(index).map(|[x, y, z]| [i as f64, j as f64, x, y, z])
        };
        let rows = patches.ranks.gather(own().filter(is_outer).filter_map(row).collect());
        let centres: HashMap<[isize; 2], [f64; 3]> =
            rows.into_iter().map(|[i, j, at @ ..]| ([i as isize, j as isize], at)).collect();
        let outline = Outline { size, centre: &|index| centres.get(&index).copied() };

        let (found, fold) = outline.detect();
        let periodic = [0, 1].map(|k| if spec.detects[k] { found[k] } else { spec.periodic[k] });
        let fold = match spec.detects[2] {
            true if periodic[0] => fold,
            true => Fold::None,
            false => spec.fold,
        };
        let is_sea_on_top =
            |index: [isize; 2]| index[1] == size[1] as isize - 1 && self.is_sea(index);
        let has_sea_on_top = patches.ranks.any(own().any(is_sea_on_top));
        Topology::new(size, Some(&outline), (periodic, fold), has_sea_on_top)
    }
}
