//! A host's mesh, from the dictionary that `floelink.Model` has checked.

use floelink::MeshSpec;
use numpy::{Element, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::choices::{CELLS, choose};

type Array<'py, T> = PyReadonlyArray1<'py, T>;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Mesh<'py> {
    nodes: [Array<'py, f64>; 2],
    is_geographic: bool,
    elements: Array<'py, i64>,
    width: usize,
    cells: String,
    centres: Option<[Array<'py, f64>; 2]>,
    edges: Option<Array<'py, i64>>,
    area: Option<Array<'py, f64>>,
    sea: Option<Array<'py, bool>>,
    open: Option<Array<'py, bool>>,
    node_ids: Option<Array<'py, i64>>,
    period: [Option<f64>; 2],
    pole: Option<[f64; 3]>,
}

fn copy<T: Element + Clone>(array: Array<T>) -> Vec<T> {
    array.as_array().to_vec()
}

impl Mesh<'_> {
    pub fn spec(self) -> PyResult<MeshSpec> {
        let mut spec = MeshSpec::new(
            self.nodes.map(copy),
            self.is_geographic,
            copy(self.elements),
            self.width,
        );
        spec.cells = choose("cells", &self.cells, &CELLS)?;
        spec.centres = self.centres.map(|both| both.map(copy));
        spec.edges = self.edges.map(|all| copy(all).as_chunks().0.to_vec());
        (spec.area, spec.sea, spec.open) =
            (self.area.map(copy), self.sea.map(copy), self.open.map(copy));
        (spec.node_ids, spec.period, spec.pole) = (self.node_ids.map(copy), self.period, self.pole);
        Ok(spec)
    }
}
