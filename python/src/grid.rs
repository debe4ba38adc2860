//! A host's grid, from the dictionary that `floelink.Model` has checked.

use floelink::{Coordinates, GridSpec};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::choices::{FOLDS, choose};
use crate::raised;

type Pair<'py> = [PyReadonlyArray1<'py, f64>; 2];

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Grid<'py> {
    cells: [usize; 2],
    spacing: Option<[f64; 2]>,
    planar: Option<Pair<'py>>,
    geographic: Option<Pair<'py>>,
    corners: Option<Pair<'py>>,
    area: Option<PyReadonlyArray1<'py, f64>>,
    sea: Option<PyReadonlyArray1<'py, bool>>,
    periodic: [Option<bool>; 2],
    fold: Option<String>,
    open: bool,
}

impl Grid<'_> {
    pub fn spec(self) -> PyResult<GridSpec> {
        let copy = |pair: Option<Pair>| pair.map(|it| it.map(|array| array.as_array().to_vec()));
        let [planar, geographic, corners] = [self.planar, self.geographic, self.corners].map(copy);
        let coordinates =
            Coordinates::one_of(self.spacing, planar, geographic, corners).map_err(raised)?;
        let mut spec = GridSpec::new(self.cells[0], self.cells[1], coordinates);
        spec.area = self.area.map(|it| it.as_array().to_vec());
        spec.sea = self.sea.map(|it| it.as_array().to_vec());
        spec.periodic = self.periodic.map(|it| it.unwrap_or(false));
        spec.fold = choose("fold", self.fold.as_deref().unwrap_or("none"), &FOLDS)?;
        spec.open = self.open;
        spec.detect([self.periodic[0].is_none(), self.periodic[1].is_none(), self.fold.is_none()]);
        Ok(spec)
    }
}
