//! Velocity points that have no coordinates or masks of their own, but lie between centres.

use std::array::from_fn;

use super::mesh::{Nodes, SourceGrid, Space, degrees};
use super::{Dataset, Variable};

/// A staggered dimension, that of the centres, and where its entry k lies from centre k.
const DIMENSIONS: [(&str, &str, f64); 18] = [
    ("xi_u", "xi_rho", 0.5),
    ("eta_u", "eta_rho", 0.0),
    ("xi_v", "xi_rho", 0.0),
    ("eta_v", "eta_rho", 0.5),
    ("x_u", "x_rho", 0.5),
    ("y_v", "y_rho", 0.5),
    ("Xp1", "X", -0.5),
    ("Yp1", "Y", -0.5),
    ("i_g", "i", -0.5),
    ("j_g", "j", -0.5),
    ("xq", "xh", 0.5),
    ("yq", "yh", 0.5),
    ("xu_ocean", "xt_ocean", 0.5),
    ("yu_ocean", "yt_ocean", 0.5),
    ("xB", "xT", 0.5),
    ("yB", "yT", 0.5),
    ("west_east_stag", "west_east", -0.5),
    ("south_north_stag", "south_north", -0.5),
];

/// A field's header as if it lay at the centres, and the shift along each of its dimensions.
pub fn centred<'d>(
    files: impl Iterator<Item = &'d Dataset>,
    field: &Variable,
) -> Option<(Variable, Vec<f64>)> {
    let all: Vec<_> = files.flat_map(|it| &it.variables).flat_map(|it| &it.dimensions).collect();
    let mut centred = field.clone();
    let mut shifts = vec![0.0; field.dimensions.len()];
    for (dimension, shift) in centred.dimensions.iter_mut().zip(&mut shifts) {
        let Some((_, name, usual)) = DIMENSIONS.iter().find(|it| it.0 == dimension.0) else {
            continue;
        };
        let Some(&centre) = all.iter().find(|it| it.0 == *name) else { continue };
        *shift = match dimension.1 as i128 - centre.1 as i128 {
            0 => *usual,
            1 if *usual != 0.0 => -0.5,
            -1 if *usual != 0.0 => 0.5,
            _ => return None,
        };
        *dimension = centre.clone();
    }
    shifts.iter().any(|&shift| shift != 0.0).then_some((centred, shifts))
}

/// The centres on either side of a point, and how far it is from the first to the second.
pub fn between(index: usize, shift: f64, centres: usize) -> ([usize; 2], f64) {
    if shift == 0.0 || centres < 2 {
        return ([index.min(centres.saturating_sub(1)); 2], 0.0);
    }
    let place = index as f64 + shift;
    let first = (place.max(0.0) as usize).min(centres - 2);
    ([first, first + 1], place - first as f64)
}

/// The points that lie a shift away from the centres.
pub fn shifted(centres: &SourceGrid, shape: [usize; 2], shifts: [f64; 2]) -> SourceGrid {
    let geographic = centres.is_geographic();
    let place = |node: usize| {
        let ([a, b], s) = between(node % shape[0], shifts[0], centres.shape[0]);
        let ([c, d], t) = between(node / shape[0], shifts[1], centres.shape[1]);
        let [p, q, r, u] = [[a, c], [b, c], [a, d], [b, d]].map(|node| centres.point(node));
        let mix = |low: f64, high: f64, share: f64| low + share * (high - low);
        let point = from_fn(|k| mix(mix(p[k], q[k], s), mix(r[k], u[k], s), t));
        if geographic { degrees(point) } else { [point[0], point[1]] }
    };
    let (x, y) = (0..shape[0] * shape[1]).map(place).map(|[x, y]| (x, y)).unzip();
    let space = if geographic { Space::Sphere } else { Space::Flat };
    SourceGrid { shape, nodes: Nodes::Points([x, y]), space, sense: centres.sense }
}
