//! From the description of a grid to its checked geometry.

use super::corners::{Point, corners};
use super::locate::Finder;
use super::plane::{Plane, spherical_area};
use super::quad::{Quad, bounding_box};
use super::spec::{Coordinates, GridSpec, is_value};
use super::topology::{Topology, moved};
use super::vector::{distance, length, mean};
use super::{Geometry, Grid, Kind, Mesh};
use crate::{Error, Result};

/// The plane is fitted to about this many sea cells.
const PLANE_SAMPLE: usize = 20_000;

/// A host's cell area may differ from that of the corners by this factor, as in narrowed straits.
const AREA_TOLERANCE: f64 = 20.0;

impl Grid {
    /// Checks a description and lays the grid out in the plane.
    pub fn new(spec: GridSpec) -> Result<Self> {
        spec.check_lengths()?;
        let topology = Topology::new(&spec)?;
        let kinds: Vec<Kind> =
            (0..spec.nx * spec.ny).map(|cell| kind(&spec, &topology, cell)).collect();
        if !kinds.contains(&Kind::Sea) {
            return Err(Error::argument("the grid has no sea cell: check its mask and its region"));
        }
        let mut grid = Self {
            topology,
            geometry: Geometry::Uniform { spacing: [0.0; 2] },
            plane: None,
            coordinates: [Vec::new(), Vec::new()],
            kinds,
            areas: Vec::new(),
            handedness: 1.0,
            bounds: [[0.0; 2]; 2],
            laps: [None; 2],
            poles: Vec::new(),
            open: spec.open,
        };
        match spec.coordinates {
            Coordinates::Uniform { dx, dy } => grid.lay_out_uniform([dx, dy], spec.periodic)?,
            _ => grid.lay_out_mesh(&spec)?,
        }
        if let Coordinates::Planar { x, y, .. }
        | Coordinates::Geographic { longitude: x, latitude: y, .. } = spec.coordinates
        {
            grid.coordinates = [x, y];
        }
        if let Some(areas) = &spec.area {
            grid.adopt_areas(areas)?;
        }
        Ok(grid)
    }

    fn lay_out_uniform(&mut self, spacing: [f64; 2], periodic: [bool; 2]) -> Result<()> {
        for (name, step) in ["dx", "dy"].into_iter().zip(spacing) {
            if !(is_value(step) && step > 0.0) {
                return Err(Error::argument(format!(
                    "the grid's {name} is {step}, but must be a positive length in m"
                )));
            }
        }
        self.geometry = Geometry::Uniform { spacing };
        self.coordinates = [0, 1].map(|axis| {
            let centre = |cell| (self.topology.index(cell)[axis] as f64 + 0.5) * spacing[axis];
            (0..self.len()).map(centre).collect()
        });
        self.areas = vec![spacing[0] * spacing[1]; self.len()];
        self.bounds[1] = self.corner(self.nx(), self.ny());
        self.laps = [0, 1].map(|axis| periodic[axis].then_some(self.bounds[1][axis]));
        Ok(())
    }

    fn sea_cells(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.len()).filter(|&cell| self.is_sea(cell))
    }

    fn lay_out_mesh(&mut self, spec: &GridSpec) -> Result<()> {
        let centres: Vec<Point> =
            (0..self.len()).map(|cell| spec.centre(cell).map(|at| spec.embed(at))).collect();
        if let Some(cell) = self.sea_cells().find(|&cell| centres[cell].is_none()) {
            return Err(fault(spec, cell, "is sea, but its coordinates are missing or impossible"));
        }
        let mut corners = corners(spec, &self.topology, &centres);
        if let Some(cell) = self.sea_cells().find(|&cell| self.around(&corners, cell).is_none()) {
            let problem = "is sea, but its corners are missing and cannot be found from the \
                           centres around it. Give the corners";
            return Err(fault(spec, cell, problem));
        }
        if spec.is_geographic() {
            self.fit_plane(&centres, &corners)?;
        } else {
            self.join_flat_seams(spec, &mut corners)?;
        }
        self.measure(&centres, &corners);
        self.check_shapes(spec)?;

        self.bounds = bounding_box(self.sea_cells().flat_map(|cell| self.quad(cell).0));
        for axis in (0..2).filter(|&axis| self.laps[axis].is_some()) {
            let seams = corners.iter().flatten().map(|corner| [corner[0], corner[1]]);
            let [low, high] = bounding_box(seams);
            (self.bounds[0][axis], self.bounds[1][axis]) = (low[axis], high[axis]);
        }
        self.poles = self.find_poles();
        let finder = Finder::new(self);
        if let Geometry::Mesh(mesh) = &mut self.geometry {
            mesh.finder = finder;
        }
        match self.sea_cells().find_map(|cell| Some((cell, self.overlapping(cell)?))) {
            Some((cell, other)) => {
                let problem = format!(
                    "lies on top of {}. If the grid repeats columns or rows, declare it periodic \
                     or name its fold",
                    spec.describe(other)
                );
                Err(fault(spec, cell, &problem))
            }
            None => Ok(()),
        }
    }

    /// The four corners of a cell, if all are known.
    fn around(&self, corners: &[Point], cell: usize) -> Option<[[f64; 3]; 4]> {
        let low = cell + cell / self.nx();
        let high = low + self.nx() + 1;
        Some([corners[low]?, corners[low + 1]?, corners[high + 1]?, corners[high]?])
    }

    fn fit_plane(&mut self, centres: &[Point], corners: &[Point]) -> Result<()> {
        let count = self.sea_cells().count();
        // Multiples of the golden ratio pick cells evenly, whatever the length of a row.
        let is_picked = |cell: &usize| {
            (*cell as f64 * 0.618_033_988_749_895).fract() * (count as f64) < PLANE_SAMPLE as f64
        };
        let mut sample: Vec<_> =
            self.sea_cells().filter(is_picked).filter_map(|cell| centres[cell]).collect();
        if sample.is_empty() {
            sample = self.sea_cells().filter_map(|cell| centres[cell]).collect();
        }
        let plane = Plane::fitted(&sample);
        for (cell, centre) in centres.iter().enumerate() {
            let Some(quad @ [a, b, c, d]) = self.around(corners, cell) else { continue };
            let centre = centre.unwrap_or_else(|| mean(&quad));
            // The cap keeps a cell that bad corners have stretched in the domain, to be refused.
            if plane.excludes(centre, distance(a, c).max(distance(b, d)).min(0.7)) {
                self.kinds[cell] = match self.kinds[cell] {
                    Kind::Sea => Kind::Excluded,
                    Kind::Land => Kind::Outside,
                    other => other,
                };
            }
        }
        self.plane = Some(plane);
        if self.kinds.contains(&Kind::Sea) {
            Ok(())
        } else {
            Err(Error::argument("the grid's cells are too large to be laid out in a plane"))
        }
    }

    /// Finds the period of a flat grid, and makes its two seams match to the bit.
    fn join_flat_seams(&mut self, spec: &GridSpec, corners: &mut [Point]) -> Result<()> {
        let counts = [self.nx(), self.ny()];
        let strides = [1, self.nx() + 1];
        for axis in (0..2).filter(|&axis| spec.periodic[axis]) {
            let mut seams = None;
            for line in 0..=counts[1 - axis] {
                let low = line * strides[1 - axis];
                let high = low + counts[axis] * strides[axis];
                let (Some(mut a), Some(mut b)) = (corners[low], corners[high]) else { continue };
                let (start, end) = *seams.get_or_insert((a[axis], b[axis]));
                let misfit = length([a[axis] - start, b[axis] - end, a[1 - axis] - b[1 - axis]]);
                if misfit >= 1e-3 * (end - start).abs() / counts[axis] as f64 {
                    let cell = line.min(counts[1 - axis] - 1) * [self.nx(), 1][axis];
                    let problem = format!(
                        "is on a periodic edge that does not match the opposite one. Both must \
                         be straight lines of constant {}",
                        ["x", "y"][axis]
                    );
                    return Err(fault(spec, cell, &problem));
                }
                (a[axis], b[axis], b[1 - axis]) = (start, end, a[1 - axis]);
                (corners[low], corners[high]) = (Some(a), Some(b));
            }
            let (start, end) = seams.ok_or_else(|| {
                Error::argument("the grid is periodic, but has no coordinates along its seam")
            })?;
            self.laps[axis] = Some(end - start);
        }
        Ok(())
    }

    /// Sets positions, sizes, areas and handedness.
    fn measure(&mut self, centres: &[Point], corners: &[Point]) {
        let flatten = |point: [f64; 3]| {
            self.plane().map_or([point[0], point[1]], |plane| plane.flatten(point))
        };
        let place = |point: &Point| point.map_or([f64::NAN; 2], flatten);
        let mut mesh = Mesh {
            centres: centres.iter().map(place).collect(),
            corners: corners.iter().map(place).collect(),
            sizes: vec![[0.0; 2]; self.len()],
            finder: Finder::default(),
        };
        let mut areas = vec![0.0; self.len()];
        let mut turning = 0.0;
        for cell in 0..self.len() {
            let Some(around) = self.around(corners, cell) else { continue };
            let quad = Quad(around.map(flatten));
            let middle = quad.at([0.5; 2]);
            if centres[cell].is_none() {
                mesh.centres[cell] = middle;
            }
            mesh.sizes[cell] = quad.midlines().map(|line| length(line) / self.scale(middle));
            let flat_area = quad.signed_area();
            areas[cell] =
                if self.is_geographic() { spherical_area(around) } else { flat_area.abs() };
            if self.is_sea(cell) {
                turning += flat_area.signum();
            }
        }
        self.handedness = turning.signum();
        self.areas = areas;
        self.geometry = Geometry::Mesh(Box::new(mesh));
    }

    fn check_shapes(&self, spec: &GridSpec) -> Result<()> {
        for cell in self.sea_cells() {
            let quad = self.quad(cell);
            if !quad.is_convex(self.handedness) {
                let problem = "is flat, twisted or turned over. Check the coordinates around it, \
                               and whether the grid is periodic or has a fold";
                return Err(fault(spec, cell, problem));
            }
            // The sides are chords, so the centre of a thin, curved cell may lie a little outside.
            if quad.depth(self.centre(cell)).1 < -0.45 || self.is_torn(cell) {
                let problem = "does not lie between its corners and beside its neighbours. Check \
                               the coordinates, and whether the grid is periodic or has a fold";
                return Err(fault(spec, cell, problem));
            }
        }
        Ok(())
    }

    /// Whether a seam or fold joins the cell to one that is far away, as a wrong declaration does.
    fn is_torn(&self, cell: usize) -> bool {
        let index = self.topology.index(cell);
        let gap = |axis, step| {
            let other = self.sea_at(moved(index, axis, step))?;
            let is_next_in_the_array = self.topology.index(other) == moved(index, axis, step);
            Some((distance(self.centre(cell), self.centre(other)), is_next_in_the_array))
        };
        self.is_geographic()
            && [(0, 1), (0, -1), (1, 1), (1, -1)].into_iter().any(|(axis, step)| {
                matches!((gap(axis, step), gap(axis, -step)),
                    (Some((across, false)), Some((within, true))) if across > 4.0 * within)
            })
    }

    fn find_poles(&self) -> Vec<[f64; 2]> {
        let mut poles = Vec::new();
        for quad in self.sea_cells().map(|cell| self.quad(cell)) {
            for [a, b] in (0..4).map(|side| quad.side(side)) {
                if a == b && !poles.contains(&a) {
                    poles.push(a);
                }
            }
        }
        poles
    }

    fn adopt_areas(&mut self, areas: &[f64]) -> Result<()> {
        for (cell, &area) in areas.iter().enumerate() {
            if !self.is_sea(cell) {
                continue;
            }
            let own = self.areas[cell];
            if !(is_value(area) && (own / AREA_TOLERANCE..=own * AREA_TOLERANCE).contains(&area)) {
                return Err(Error::argument(format!(
                    "the area of the grid's {} is given as {area:e}, but its corners enclose \
                     {own:.3e} m². Give areas in m², or leave them out.",
                    self.describe(cell)
                )));
            }
            self.areas[cell] = area;
        }
        for cell in 0..self.len() {
            self.areas[cell] = self.areas[self.twin(cell)];
        }
        Ok(())
    }
}

fn kind(spec: &GridSpec, topology: &Topology, cell: usize) -> Kind {
    if topology.resolve(topology.index(cell)).is_some_and(|(twin, _)| twin != cell) {
        Kind::Duplicate
    } else if !spec.is_inside(cell) {
        Kind::Outside
    } else if spec.is_sea(cell) {
        Kind::Sea
    } else {
        Kind::Land
    }
}

fn fault(spec: &GridSpec, cell: usize, problem: &str) -> Error {
    Error::argument(format!("the grid's {} {problem}.", spec.describe(cell)))
}
