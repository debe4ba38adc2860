//! Whether a case's ice is parcels or disks, and the keys that belong to each.

use super::Case;
use super::ice::{Area, Element};
use super::laws::{ContactLaw, Ridging, RidgingLaw};
use crate::Result;

const OF_PARCELS: [(&str, &[&str]); 4] = [
    ("ice", &["parcels_per_cell"]),
    ("grid", &["slip"]),
    ("ridging", &["concentration_factor", "cohesion"]),
    ("bonds", &["healing_time"]),
];

/// Keys that parcels take and do not heed.
const OF_DISKS: [&str; 12] = [
    "ice.overlap",
    "ice.merge_radius",
    "contact.restitution",
    "bonds.gap",
    "bonds.young_modulus",
    "bonds.thickness",
    "bonds.length_factor",
    "bonds.radius_factor",
    "bonds.stiffness_ratio",
    "bonds.damping",
    "bonds.relaxation_time",
    "ice.sizes",
];

impl Case {
    /// What in the case only disks can do, if anything.
    fn needs_disks(&self) -> Option<&'static str> {
        let rides = self.ridging.as_ref().is_some_and(|it| it.law == RidgingLaw::Friction);
        let needs = [
            (self.ice.is_listed(), "listed floes"),
            (self.ice.area == Area::Disk, "ice.area = \"disk\""),
            (self.contact.law != ContactLaw::Linear, "a contact.law other than \"linear\""),
            (rides, "ridging.law = \"friction\""),
            (self.waves.is_some(), "[waves]"),
            (self.grid.as_ref().is_some_and(|grid| grid.vertical), "a vertical slice"),
        ];
        needs.into_iter().find_map(|(has, what)| has.then_some(what))
    }

    /// Whether ice that is seeded is parcels.
    pub(crate) fn has_parcels(&self) -> bool {
        let is_pack =
            self.ridging.is_some() || self.is_hosted() || self.ice.parcels_per_cell.is_some();
        self.ice.element.map_or(is_pack && self.needs_disks().is_none(), |it| it == Element::Parcel)
    }

    /// The strength of parcels, which they have with or without a `[ridging]` table.
    pub(crate) fn pack(&self) -> Ridging {
        self.ridging.clone().unwrap_or_default()
    }

    /// The keys that are given, but act only on disks.
    pub(crate) fn keys_of_disks(&self) -> Vec<&'static str> {
        OF_DISKS.into_iter().filter(|key| self.has(key)).collect()
    }

    pub(super) fn validate_preset(&self) -> Result<()> {
        let asks = (self.ice.element == Some(Element::Disk)).then_some("ice.element = \"disk\"");
        self.needs_disks().or(asks).map_or(Ok(()), |what| {
            Err(self.refuse(
                "preset",
                format!(
                    "its constants are for parcels, and this ice is disks, since it has {what}"
                ),
            ))
        })
    }

    pub(super) fn validate_element(&self) -> Result<()> {
        if !self.has_parcels() {
            let cause = match (self.ice.element, self.needs_disks()) {
                (_, Some(what)) => format!("this ice is disks, since it has {what}"),
                (Some(_), None) => "ice.element is \"disk\"".to_owned(),
                (None, None) => "this ice is disks. Set ice.element = \"parcel\"".to_owned(),
            };
            let why = format!("this key is for parcels, and {cause}");
            return OF_PARCELS.iter().try_for_each(|(table, keys)| self.forbid(table, keys, &why));
        }
        if let Some(what) = self.needs_disks() {
            return Err(self.refuse("ice.element", format!("only disks can have {what}")));
        }
        if self.ice.parcels_per_cell.is_some() {
            self.forbid("ice", &["radius"], "give ice.radius or ice.parcels_per_cell, not both")?;
        }
        self.ensure(
            self.pack().concentration_factor <= 200.0,
            "ridging.concentration_factor",
            "the most is 200",
        )
    }
}
