//! Boxes in the plane.

/// The lowest and the highest corner.
pub type Bounds = [[f64; 2]; 2];

/// The lowest and the highest corner of the box around some points.
pub fn bounding_box(points: impl IntoIterator<Item = [f64; 2]>) -> Bounds {
    points.into_iter().fold([[f64::MAX; 2], [f64::MIN; 2]], |[low, high], [x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}
