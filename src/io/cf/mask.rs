//! Finding the variable that tells land from sea, and which way round it is.

use super::coordinates::matching;
use super::packing::{flags, means_land};
use super::{Dataset, Hints, Packing, Slice, Variable, Window, stagger};
use crate::Result;

/// Masks that are zero on land: at the points of u, of v, and at centres.
const SEA_MASKS: [&[&str]; 3] = [
    &["mask_u", "umask", "wet_u", "hfacw", "maskw", "kmu"],
    &["mask_v", "vmask", "wet_v", "hfacs", "masks", "umask", "kmu"],
    &[
        "mask_rho",
        "tmask",
        "tmaskutil",
        "wet",
        "hfacc",
        "maskc",
        "kmt",
        "sftof",
        "sea_mask",
        "wet_c",
    ],
];

/// Masks that are zero at sea.
const LAND_MASKS: [&str; 7] =
    ["lsm", "sftlf", "land_area_fraction", "frland", "land", "cell_sea_land_mask", "landicemask"];

/// Names that are used both ways round.
const EITHER_WAY: [&str; 5] = ["mask", "land_mask", "landmask", "land_sea_mask", "lsmask"];

/// How a variable marks land.
#[derive(Clone, Debug)]
enum Rule {
    ZeroOnLand,
    /// Land is where it is more than half of this.
    FullOnLand(f64),
    Values(Vec<f64>),
    Bits(u64),
}

/// Where a source has land.
#[derive(Clone, Debug)]
pub struct Mask {
    pub name: String,
    /// For each node of the window.
    pub land: Vec<bool>,
}

fn full(variable: &Variable) -> Rule {
    Rule::FullOnLand(if variable.units() == Some("%") { 100.0 } else { 1.0 })
}

impl Rule {
    fn is_zero_on_land(&self) -> bool {
        match self {
            Self::ZeroOnLand => true,
            Self::Values(values) => values.contains(&0.0),
            _ => false,
        }
    }
}

fn rule_of_standard_name(variable: &Variable) -> Option<Rule> {
    match variable.standard_name().as_str() {
        "sea_binary_mask" | "sea_area_fraction" => Some(Rule::ZeroOnLand),
        "land_binary_mask" | "land_area_fraction" => Some(full(variable)),
        _ => None,
    }
}

fn rule_of_name(variable: &Variable) -> Option<Rule> {
    let name = variable.plain_name();
    if SEA_MASKS.iter().any(|names| names.contains(&name.as_str())) {
        return Some(Rule::ZeroOnLand);
    }
    LAND_MASKS.contains(&name.as_str()).then(|| full(variable))
}

/// The rule that a variable's flags or its legend state.
fn rule_of_legend(variable: &Variable) -> Option<Rule> {
    let land = |attribute| -> Vec<f64> {
        let all = flags(variable, attribute).into_iter();
        all.filter(|(_, meaning)| means_land(meaning)).map(|(flag, _)| flag).collect()
    };
    let is_named =
        ["mask", "status", "surface_type"].iter().any(|word| variable.plain_name().contains(word));
    if !is_named && rule_of_standard_name(variable).is_none() {
        return None;
    }
    let (values, bits) = (land("flag_values"), land("flag_masks"));
    if !bits.is_empty() {
        return Some(Rule::Bits(bits.into_iter().fold(0, |all, bit| all | bit as u64)));
    }
    if !values.is_empty() {
        return Some(Rule::Values(values));
    }
    let comment = variable.text("comment").unwrap_or_default().to_lowercase();
    let words = format!("{}, {comment}", variable.description());
    // A legend such as "1 = sea; 0 = land" or "land: 1, ocean: 0".
    let says = |digit: &str, other: &str| {
        variable.text(&format!("option_{digit}")).is_some_and(means_land)
            || words.split([',', ';', '(', '/']).any(|entry| {
                let has = |word| entry.split(|c: char| !c.is_alphanumeric()).any(|it| it == word);
                has(digit) && has("land") && !(has(other) || has("sea") || has("ocean"))
            })
    };
    match (says("0", "1"), says("1", "0")) {
        (true, false) => Some(Rule::ZeroOnLand),
        (false, true) => Some(full(variable)),
        _ => None,
    }
}

/// What each kind of evidence says, with its weight. A legend is written for one file, and names
/// are copied.
fn evidence(variable: &Variable) -> Vec<(Rule, i32)> {
    let all = [
        (rule_of_standard_name(variable), 1),
        (rule_of_legend(variable), 2),
        (rule_of_name(variable), 1),
    ];
    all.into_iter().filter_map(|(rule, weight)| Some((rule?, weight))).collect()
}

/// None if there is no evidence, or as much one way as the other.
fn rule(variable: &Variable) -> Option<Rule> {
    let all = evidence(variable);
    let lead: i32 = all
        .iter()
        .map(|(rule, weight)| if rule.is_zero_on_land() { *weight } else { -weight })
        .sum();
    all.into_iter().map(|it| it.0).find(|rule| lead != 0 && rule.is_zero_on_land() == (lead > 0))
}

/// Whether a variable is a land mask of cell centres.
pub fn is_mask(variable: &Variable) -> bool {
    let name = variable.plain_name();
    let is_staggered = SEA_MASKS[..2].iter().any(|names| names.contains(&name.as_str()));
    variable.is_field()
        && !(is_staggered || name.ends_with("psi") || name == "fmask")
        && (!evidence(variable).is_empty() || EITHER_WAY.contains(&name.as_str()))
}

/// A mask that fits a field: its file, itself, and the places of x and y in it.
type Fit<'d> = (&'d Dataset, &'d Variable, [usize; 2]);

impl Mask {
    /// The mask of a field within a window.
    ///
    /// A field `in_air` has true values over land, so an atmosphere's mask is not applied to it.
    pub fn of<'d>(
        file: &'d Dataset,
        field: &Variable,
        (axes, window): ([usize; 2], &Window),
        in_air: bool,
        hints: &Hints<'d>,
    ) -> Result<Option<Self>> {
        let source = hints.source;
        let given = match (hints.pick(&source.mask), hints.pick(&source.land_mask)) {
            (Some("none"), None) | (None, Some("none")) => return Ok(None),
            (Some(_), Some(_)) => {
                let [sea, land] = ["mask", "land_mask"].map(|key| hints.key(key));
                return Err(file.fault(format!("give {sea} or {land}, not both.")));
            }
            (Some(name), None) => Some((hints.named(file, "mask", name)?, Rule::ZeroOnLand)),
            (None, Some(name)) => {
                let held = hints.named(file, "land_mask", name)?;
                Some((held, full(held.1)))
            }
            (None, None) => None,
        };
        let centred = stagger::centred(hints.files(file), field);
        let find = |field: &Variable, by_size: bool| {
            let fit = |holder: &'d Dataset, mask: &'d Variable| {
                let by_size = by_size && !std::ptr::eq(holder, file);
                Some((holder, mask, matching(field, axes, mask, by_size)?))
            };
            if let Some(((holder, mask), rule)) = &given {
                return Some((fit(holder, mask)?, rule.clone()));
            }
            let all = hints.files(file).flat_map(|it| it.variables.iter().map(move |v| (it, v)));
            let all: Vec<Fit> = all.filter_map(|(holder, mask)| fit(holder, mask)).collect();
            let own = hints.component.map_or(&[][..], |component| SEA_MASKS[component]);
            (own.iter().chain(SEA_MASKS[2]))
                .filter_map(|name| all.iter().find(|fit| fit.1.plain_name() == *name))
                .chain(all.iter().filter(|fit| is_mask(fit.1) && !in_air))
                .find_map(|fit| Some((*fit, rule(fit.1)?)))
        };
        if let Some((fit, rule)) = find(field, centred.is_none()) {
            return read(fit, &rule, window, hints).map(Some);
        }
        if let Some((centres, shifts)) = &centred
            && let Some((fit, rule)) = find(centres, true)
        {
            let shape = axes.map(|axis| centres.dimensions[axis].1);
            let Self { name, land } = read(fit, &rule, &Window::whole(shape), hints)?;
            let touches_land = |slot| {
                let node = window.node(slot);
                let [columns, rows] = [0, 1].map(|k| {
                    let (pair, share) = stagger::between(node[k], shifts[axes[k]], shape[k]);
                    if share < 0.0 {
                        [pair[0]; 2]
                    } else if share > 1.0 {
                        [pair[1]; 2]
                    } else {
                        pair
                    }
                });
                rows.iter().any(|j| columns.iter().any(|i| land[j * shape[0] + i]))
            };
            return Ok(Some(Self { name, land: (0..window.count()).map(touches_land).collect() }));
        }
        match given {
            Some(((holder, mask), _)) => Err(holder
                .fault(format!("the mask {} is not on the grid of {}.", mask.name, field.name))),
            None => Ok(None),
        }
    }

    /// Says how to settle a mask of the field that does not tell which way round it is.
    pub fn doubt(
        file: &Dataset,
        field: &Variable,
        axes: [usize; 2],
        hints: &Hints,
    ) -> Option<String> {
        let source = hints.source;
        let mut all = hints.files(file).flat_map(|it| &it.variables);
        let mask = all.find(|it| {
            is_mask(it) && rule(it).is_none() && matching(field, axes, it, true).is_some()
        });
        let name = &mask.filter(|_| source.mask.is_empty() && source.land_mask.is_empty())?.name;
        Some(format!(
            "{name} does not say which of its values is land. Set {} = \"{name}\" if it is zero on \
             land, or {} = \"{name}\" if it is zero at sea",
            hints.key("mask"),
            hints.key("land_mask")
        ))
    }
}

fn read((file, mask, axes): Fit, rule: &Rule, window: &Window, hints: &Hints) -> Result<Mask> {
    let (slice, packing) = (Slice::of_mask(file, mask, axes, hints), Packing::plain(mask));
    let is_land = |stored: f64| match (packing.decode(stored).value(), rule) {
        (None, Rule::ZeroOnLand) => true,
        // The fill value of a mask is often one of its two values.
        (None, Rule::FullOnLand(full)) => stored == *full,
        (None, Rule::Values(values)) => values.contains(&stored),
        (None, Rule::Bits(_)) => false,
        (Some(value), Rule::ZeroOnLand) => value < 1e-3,
        (Some(value), Rule::FullOnLand(full)) => value > 0.5 * full,
        (Some(value), Rule::Values(values)) => values.contains(&value.round()),
        (Some(value), Rule::Bits(bits)) => value as u64 & bits != 0,
    };
    let land = file.map(mask, axes, &slice.start, window)?.into_iter().map(is_land).collect();
    Ok(Mask { name: mask.name.clone(), land })
}
