//! What the models that write a variable mean by its name.

use super::Quantity;
use crate::io::cf::{AreaMean, Methods, Variable};

/// What CICE adds to a name in each stream of its history, the likeliest to be meant first.
const SUFFIXES: [&str; 5] = ["_d", "_h", "_1", "_m", "_y"];

/// The names that can take those.
const OF_CICE: [&str; 23] = [
    "aice",
    "hi",
    "uvel",
    "vvel",
    "uvele",
    "vveln",
    "uatm",
    "vatm",
    "uocn",
    "vocn",
    "strairx",
    "strairy",
    "dvidtt",
    "daidtt",
    "siconc",
    "sithick",
    "sivol",
    "simass",
    "siu",
    "siv",
    "sistrxdtop",
    "sistrydtop",
    "sidconcth",
];

/// How many streams [`stem`] tells apart.
pub const STREAMS: usize = SUFFIXES.len() + 2;

/// A variable's name in lower case and without what marks its stream, and the number of that
/// stream: 0 for a plain name, then CICE's, then the means of ECMWF and MPAS.
pub fn stem(variable: &Variable) -> (String, usize) {
    let name = variable.plain_name();
    let of_cice = SUFFIXES.iter().zip(1..).find_map(|(suffix, stream)| {
        Some((name.strip_suffix(suffix).filter(|it| OF_CICE.contains(it))?, stream))
    });
    let mean =
        ["avg_", "timedaily_avg_", "timemonthly_avg_"].iter().find_map(|it| name.strip_prefix(it));
    let (stem, stream) = of_cice.or(mean.map(|rest| (rest, STREAMS - 1))).unwrap_or((&name, 0));
    (stem.to_owned(), stream)
}

fn is_named(variable: &Variable, names: &[&str]) -> bool {
    names.contains(&stem(variable).0.as_str())
}

/// What a stress at the surface acts on where there is ice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bearer {
    Ice,
    /// Whatever lies under the air.
    Surface,
    /// The ocean, which feels the drag of the ice and not the wind.
    Ocean,
}

pub fn bearer(stress: &Variable) -> Bearer {
    let of_ice = ["sistrxdtop", "utau_ai", "strairx", "fa_x", "air_stress_x"];
    let of_ocean = ["utau", "sozotaux", "sustr", "tauuo", "taux", "tau_x", "ocetaux"];
    if is_named(stress, &of_ice) {
        Bearer::Ice
    } else if is_named(stress, &of_ocean) {
        Bearer::Ocean
    } else {
        Bearer::Surface
    }
}

/// Whether it is the mass of the ice.
pub fn is_mass(variable: &Variable) -> bool {
    variable.standard_name() == "sea_ice_amount" || is_named(variable, &["simass"])
}

/// Whether a variable is the ice's total over the area of the whole cell, if it shows.
pub fn is_per_cell(variable: &Variable, quantity: Quantity) -> Option<bool> {
    let (name, words) = (stem(variable).0, variable.description());
    let phrases =
        ["in cell", "cell mean", "cell average", "effective", "volume", "per cell", "per area"];
    match (Methods::of(variable).area_mean, quantity) {
        (Some(AreaMean::Ice), _) => Some(false),
        (Some(AreaMean::IceOverSea), _) => Some(true),
        // The mean of a stress over ice and water is not thinned by the water.
        (_, Quantity::WindStress) => {
            is_named(variable, &["strairx", "air_stress_x"]).then_some(true)
        }
        (Some(AreaMean::Sea), _) => Some(true),
        (None, Quantity::Thickness | Quantity::Volume) => {
            let is_volume = phrases.iter().any(|phrase| words.contains(phrase))
                || is_named(
                    variable,
                    &["sivol", "sivolu", "siheff", "heff", "volume", "m_ice", "icevolumecell"],
                )
                || is_mass(variable);
            let is_thickness = words.contains("thickness") || name.contains("thic");
            (is_volume || is_thickness).then_some(is_volume)
        }
        (None, _) => None,
    }
}
