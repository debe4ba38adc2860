//! From the description of a grid to its checked geometry.

use std::collections::{BTreeSet, HashSet};

use super::curvilinear::Curvilinear;
use super::spec::{Coordinates, GridSpec, is_value};
use super::survey::{Centres, Survey};
use super::topology::{Reached, STEPS, Topology};
use crate::mesh::cell_map::CellMap;
use crate::mesh::decomposition::patches::Patches;
use crate::mesh::decomposition::share::Host;
use crate::mesh::decomposition::tiles::Tiles;
use crate::mesh::mask::{Flags, Kind};
use crate::mesh::spatial_index::SpatialIndex;
use crate::mesh::vector::distance;
use crate::mesh::{Geometry, Lie, Mesh};
use crate::parallel::Ranks;
use crate::{Error, Result};

/// No work on a cell looks further from it than so many steps along each axis.
const FRINGE: isize = 3;

/// The cells around a patch, and the twins of those within it. One may come more than once.
fn fringe(patches: &Patches, topology: &Topology, patch: usize) -> Vec<Reached> {
    let tile = patches.tile(patch);
    let [[i, j], [width, height]] = [tile.origin, tile.size].map(|pair| pair.map(|k| k as isize));
    let frame = |outside: isize, inside: isize| {
        let all = (-outside..height + outside)
            .flat_map(move |dj| (-outside..width + outside).map(move |di| [di, dj]));
        all.filter(move |[di, dj]| {
            !((inside..width - inside).contains(di) && (inside..height - inside).contains(dj))
        })
    };
    if topology.joins.is_none() {
        return frame(FRINGE, FRINGE).filter_map(|steps| topology.travel([i, j], steps)).collect();
    }
    // Among faces the way matters, so all ways are taken.
    let mut front: Vec<[isize; 2]> = frame(0, width).map(|[di, dj]| [i + di, j + dj]).collect();
    let (mut seen, mut all) = (front.iter().copied().collect::<HashSet<_>>(), Vec::new());
    for _ in 0..2 * FRINGE {
        let next = front.iter().flat_map(|&index| STEPS.map(|step| topology.travel(index, step)));
        let first = all.len();
        all.extend(next.flatten().filter(|it| seen.insert(it.index)));
        front = all[first..].iter().map(|it| it.index).collect();
    }
    all
}

/// A patch and those around it, both in the arrays and on the grid.
fn ring(patches: &Patches, topology: &Topology, patch: usize) -> BTreeSet<usize> {
    let around = fringe(patches, topology, patch).into_iter().map(|it| patches.patch_at(it.index));
    let mut all: Vec<usize> = around.chain(patches.beside(patch)).collect();
    all.dedup();
    all.into_iter().collect()
}

impl Mesh {
    /// Checks a description and lays the grid out in the plane, for one process with one tile.
    #[cfg(test)]
    pub fn new(spec: GridSpec) -> Result<Self> {
        let whole = Tiles::whole([spec.nx, spec.ny]);
        Self::divided((spec, None), &whole, whole.clone(), &Ranks::default())
    }

    /// Checks a description whose arrays cover the `given` tiles, and lays the grid out in the
    /// plane. Each rank owns the patches that lie mostly under its `host`'s tiles. Any centres of
    /// `land` replace those given. All ranks call together.
    pub fn divided(
        (spec, land): (GridSpec, Option<&Centres>),
        given: &Tiles,
        host: Tiles,
        ranks: &Ranks,
    ) -> Result<Self> {
        let size = [spec.nx, spec.ny];
        ranks.agree(spec.check_lengths(given).and_then(|()| host.check(size)))?;
        let mut survey = Survey::new(&spec, given, Patches::new(size, &host, ranks), land);
        let (topology, open) = (survey.topology(&spec)?, spec.open);
        let spacing = match spec.coordinates {
            Coordinates::Uniform { dx, dy } => Some([dx, dy]),
            _ => None,
        };
        drop(spec);
        let patches = &survey.patches;
        let around =
            (0..patches.own).flat_map(|slot| ring(patches, &topology, patches.patch(slot)));
        let rim = survey.widen(&around.collect());

        let (mut mask, mut areas) = (first_mask(&survey, &topology), CellMap::default());
        let has_sea = |mask: &CellMap<Flags>| {
            ranks.any(survey.patches.own_cells().any(|cell| mask[cell].kind == Kind::Sea))
        };
        if !has_sea(&mask) {
            return Err(Error::argument("the grid has no sea cell: check its mask and its region"));
        }
        let (mut geometry, lie) = match spacing {
            Some(spacing) => {
                areas = CellMap::filled(spacing[0] * spacing[1]);
                (Geometry::Uniform { spacing }, lie_evenly(size, spacing, topology.periodic())?)
            }
            None => {
                let (curved, lie) = Curvilinear::new(&survey, &topology, &mut mask, &mut areas)?;
                (Geometry::Curvilinear(Box::new(curved)), lie)
            }
        };
        if !has_sea(&mask) {
            return Err(Error::argument(
                "the grid's cells are too large to be laid out in a plane",
            ));
        }
        let (mut patches, coordinates, given_areas) = survey.finish();
        if let Geometry::Curvilinear(curved) = &mut geometry {
            curved.coordinates = coordinates;
        }
        let under = patches
            .under(&host)
            .into_iter()
            .map(|it| (it, ring(&patches, &topology, it)))
            .collect();
        let host = Host::new(&mut patches, host, under);
        let mut mesh = Self {
            topology,
            host,
            rim,
            ..Self::bare(patches, (geometry, lie), (mask, areas), open)
        };
        mesh.finish(given_areas.as_ref())?;
        Ok(mesh)
    }

    /// The [`fringe`] of a slot's patch, with the laps to each cell.
    pub fn fringe_of(&self, slot: usize) -> Vec<(usize, [i32; 2])> {
        let all = fringe(&self.patches, &self.topology, self.patches.patch(slot));
        all.into_iter().map(|it| (self.patches.cell(it.index), it.laps)).collect()
    }

    /// All that needs the cells around a rank's own.
    fn finish(&mut self, areas: Option<&CellMap<f64>>) -> Result<()> {
        let (ranks, kept) = (self.ranks().clone(), self.patches.kept());
        self.fetch(&kept);
        self.mask = self.patches.own_cells().map(|cell| (cell, self.all_flags(cell))).collect();
        self.rim.spread(&mut self.mask);
        if !self.is_uniform() {
            ranks.agree(self.check_shapes())?;
            self.poles = self.find_poles();
        }
        self.spatial_index = SpatialIndex::new(self);
        if !self.is_uniform() {
            self.check_overlaps()?;
        }
        ranks.agree(areas.map_or(Ok(()), |areas| self.adopt_areas(areas)))?;
        self.fetch(&kept);
        Ok(())
    }

    fn check_shapes(&self) -> Result<()> {
        for cell in self.sea() {
            let quad = self.quad(cell);
            if !quad.is_convex(self.lie.handedness) {
                let problem = "is flat, twisted or turned over. Check the coordinates around it, \
                               and whether the grid is periodic or has a fold";
                return Err(self.fault(cell, problem));
            }
            // The sides are chords, so the centre of a thin, curved cell may lie a little outside.
            if quad.depth(self.centre(cell)).1 < -0.45 || self.is_torn(cell) {
                let problem = "does not lie between its corners and beside its neighbours. Check \
                               the coordinates, and whether the grid is periodic or has a fold";
                return Err(self.fault(cell, problem));
            }
        }
        Ok(())
    }

    /// Whether a seam or fold joins the cell to one that is far away, as a wrong declaration does.
    fn is_torn(&self, cell: usize) -> bool {
        let [i, j] = self.patches.index(cell);
        let gap = |side: usize| {
            let other = self.sea_across(cell, side)?.cell;
            let is_next = self.patches.index(other) == [i + STEPS[side][0], j + STEPS[side][1]];
            Some((distance(self.centre(cell), self.centre(other)), is_next))
        };
        let gaps = [0, 1, 2, 3].map(gap);
        self.is_geographic()
            && (0..4).any(|side| {
                matches!((gaps[side], gaps[(side + 2) % 4]),
                    (Some((across, false)), Some((within, true))) if across > 4.0 * within)
            })
    }

    fn find_poles(&self) -> Vec<[f64; 2]> {
        let sides = self.sea().flat_map(|cell| [0, 1, 2, 3].map(|side| self.quad(cell).side(side)));
        let distinct = |mut points: Vec<[f64; 2]>| {
            points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
            points.dedup();
            points
        };
        let own = distinct(sides.filter(|[a, b]| a == b).map(|[a, _]| a).collect());
        distinct(self.ranks().gather(own))
    }
}

fn first_mask(survey: &Survey, topology: &Topology) -> CellMap<Flags> {
    let kind = |index: [isize; 2]| {
        if topology.travel(index, [0, 0]).is_some_and(|twin| twin.index != index) {
            Kind::Duplicate
        } else if !survey.is_inside(index) {
            Kind::Outside
        } else if survey.is_sea(index) {
            Kind::Sea
        } else {
            Kind::Land
        }
    };
    survey.patches.own_cells().map(|cell| (cell, kind(survey.patches.index(cell)).into())).collect()
}

fn lie_evenly(size: [usize; 2], spacing: [f64; 2], periodic: [bool; 2]) -> Result<Lie> {
    for (name, step) in ["dx", "dy"].into_iter().zip(spacing) {
        if !(is_value(step) && step > 0.0) {
            return Err(Error::argument(format!(
                "the grid's {name} is {step}, but must be a positive length in m"
            )));
        }
    }
    let high = [0, 1].map(|axis| size[axis] as f64 * spacing[axis]);
    let laps = [0, 1].map(|axis| periodic[axis].then_some(high[axis]));
    Ok(Lie { plane: None, handedness: 1.0, bounds: [[0.0; 2], high], laps })
}
