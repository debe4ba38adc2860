//! The mouths of straits one cell wide, where parcels are smaller.
//!
//! A few parcels across a mouth would arch over it, as grains do in a hopper, and choke its flow.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::SPACING;
use crate::mesh::Mesh;

/// So many parcels lie across a mouth.
const ACROSS: f64 = 4.0;
/// From one width away, their spacing grows by this share of the distance.
const GRADING: f64 = 0.3;

/// The middle of each mouth, with its width in m.
#[derive(Default)]
pub struct Straits(RTree<GeomWithData<[f64; 2], f64>>);

impl Straits {
    /// All ranks call together.
    pub fn of(mesh: &Mesh) -> Self {
        let mouth = |cell: usize| {
            mesh.mouth(cell).map(|width| [mesh.centre(cell)[0], mesh.centre(cell)[1], width])
        };
        let mouths = mesh.ranks().gather(mesh.sea().filter_map(mouth).collect());
        Self(RTree::bulk_load(
            mouths.iter().map(|&[x, y, it]| GeomWithData::new([x, y], it)).collect(),
        ))
    }

    /// The radius of a parcel at a point of the plane, given that which it would have far from any.
    pub fn radius(&self, mesh: &Mesh, point: [f64; 2], usual: f64) -> f64 {
        if self.0.size() == 0 {
            return usual;
        }
        let (scale, spacing) = (mesh.scale(point), SPACING * usual);
        let reach = scale * spacing * (1.0 / GRADING).max(ACROSS);
        let near = self.0.locate_within_distance(point, reach * reach);
        near.fold(usual, |least, mouth| {
            let ([x, y], width) = (*mouth.geom(), mouth.data);
            let beyond = ((x - point[0]).hypot(y - point[1]) / scale - width).max(0.0);
            least.min((width / ACROSS + GRADING * beyond) / SPACING)
        })
    }
}
