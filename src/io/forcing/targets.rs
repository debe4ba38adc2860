//! The points at which a source is sampled.

use std::array::from_fn;

use crate::io::cf::{Vector, dot, east_north, embed};
use crate::mesh::Mesh;
use crate::parallel::Ranks;

#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// The cell of the model's grid, and its number.
    pub cell: u32,
    pub number: u32,
    /// Longitude and latitude, or x and y.
    pub place: [f64; 2],
    /// East, as components along the axes of the model's grid.
    east: [f64; 2],
}

/// Those of one rank. What depends on them all is settled by the ranks together.
pub struct Targets {
    pub ranks: Ranks,
    pub points: Vec<Target>,
    pub geographic: bool,
    /// The cells of the model's grid along x and y.
    pub shape: [usize; 2],
    /// Whether a point on the source's land, or off its grid, is to have no value at all.
    pub is_probe: bool,
    /// 1 if the model's y axis lies to the left of its x axis, else -1.
    handedness: f64,
}

impl Targets {
    /// The centres of this rank's own sea cells, and of their copies.
    pub fn of(grid: &Mesh) -> Self {
        let target = |cell: usize| {
            let (axes, east) = (grid.axes(cell), grid.east_of_cell(cell));
            let east = axes.map(|axis| axis[0] * east[0] + axis[1] * east[1]);
            Target {
                cell: cell as u32,
                number: grid.place(cell) as u32,
                place: grid.coordinates(cell),
                east,
            }
        };
        let is_wanted = |&cell: &usize| {
            grid.is_sea(grid.twin(cell)) && grid.coordinates(cell).iter().all(|x| x.is_finite())
        };
        let points = grid.cells().filter(is_wanted).map(target).collect();
        let (ranks, geographic, handedness) =
            (grid.ranks().clone(), grid.is_geographic(), grid.handedness());
        Self {
            ranks,
            points,
            geographic,
            shape: [grid.nx(), grid.ny()],
            is_probe: false,
            handedness,
        }
    }

    /// One point, whose axes are east and north.
    #[cfg(feature = "cli")]
    pub fn probe(place: [f64; 2], geographic: bool) -> Self {
        let points = vec![Target { cell: 0, number: 0, place, east: [1.0, 0.0] }];
        Self {
            ranks: Ranks::default(),
            points,
            geographic,
            shape: [1, 1],
            is_probe: true,
            handedness: 1.0,
        }
    }

    /// On all ranks, the complaint of the first that has one.
    pub fn agree<T>(&self, result: Result<T, String>) -> Result<T, String> {
        self.ranks.agree(result.map_err(crate::Error::file)).map_err(|why| why.to_string())
    }

    pub fn point(&self, target: usize) -> Vector {
        embed(self.points[target].place, self.geographic)
    }

    /// The direction a quarter turn anticlockwise of another, both along the model's axes.
    pub fn left(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [-y * self.handedness, x * self.handedness]
    }

    /// A vector's components along the model's axes, from those towards east and north.
    pub fn turned(&self, target: usize, [u, v]: [f64; 2]) -> [f64; 2] {
        let east = self.points[target].east;
        let north = self.left(east);
        from_fn(|k| u * east[k] + v * north[k])
    }

    /// The unit vector along the model's axes of a direction at a point nearby.
    pub fn carried(&self, target: usize, direction: Vector) -> [f64; 2] {
        let [u, v] =
            east_north(self.points[target].place, self.geographic).map(|it| dot(it, direction));
        self.turned(target, [u / u.hypot(v), v / u.hypot(v)])
    }

    pub fn describe(&self, target: usize) -> String {
        describe(self.points[target].place, self.geographic)
    }
}

pub fn describe([x, y]: [f64; 2], geographic: bool) -> String {
    if geographic {
        format!("longitude {x:.2}, latitude {y:.2}")
    } else {
        format!("x = {x:.1} m, y = {y:.1} m")
    }
}
