//! How the model of a restart file differs from this one, and going on from it with another coast
//! or law.

use crate::Result;
use crate::config::laws::ContactLaw;
use crate::dem::{Grain, Role, Rules};
use crate::diagnostics::buoys::Buoys;
use crate::ice::ledger::{Line, discard, stock};
use crate::ice::reach::follow;
use crate::ice::{Ice, Setup};
use crate::io::restart::Reader;
use crate::mesh::CellMap;
use crate::mesh::plane::Plane;
use crate::mesh::vector::{along, cross, difference, dot, left, scaled};

/// The lines of the fingerprint that `run.refit_restart` lets differ.
const COAST: [&str; 4] = ["land mask", "extent", "edges", "coast"];
const CONTACTS: [&str; 2] = ["contact law", "ridging law"];
const BONDS: [&str; 3] = ["bonds", "bonds between kinds", "tilt"];

#[derive(Default)]
pub struct Changes {
    /// The names of the lines that differ.
    names: Vec<String>,
    /// That of the file, if the sea's middle has moved.
    plane: Option<Plane>,
}

/// Whether two values of a line are as good as the same.
fn are_alike(name: &str, saved: &str, own: &str) -> bool {
    // Thickening keeps nothing in the memory of a pair, so a run may take it up or leave it off.
    saved == own
        || (name == "ridging law"
            && [saved, own].iter().all(|it| ["none", "thickening"].contains(it)))
}

/// The two numbers after "from" in the line of the extent.
fn origin(line: &str) -> Option<[f64; 2]> {
    let (x, y) = line.split_once('(')?.1.trim_end_matches(')').split_once(", ")?;
    Some([x.parse().ok()?, y.parse().ok()?])
}

impl Changes {
    pub fn of(setup: &Setup, file: &Reader) -> Result<Self> {
        let (saved, own, mut changes) = (file.text("model")?, setup.fingerprint(), Self::default());
        // Lines are matched by their names, so that a later release may add more.
        for (name, saved) in saved.lines().filter_map(|line| line.split_once(": ")) {
            let own = own.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
            let Some(own) = own.filter(|own| !are_alike(name, saved, own)) else { continue };
            let (has_other_land, plane) = (changes.has(&COAST[..1]), setup.mesh.plane());
            let can_refit = match name {
                "extent" => has_other_land && (plane.is_some() || origin(saved) == origin(own)),
                "order and areas of the cells" => {
                    has_other_land && saved.split(" and ").next() == own.split(" and ").next()
                }
                // Outlines cannot be bonded anew.
                _ if BONDS.contains(&name) => file.shape("outlines")[0] == 0,
                _ => COAST.contains(&name) || CONTACTS.contains(&name),
            };
            if !(can_refit && setup.case.run.refit_restart) {
                let advice = if can_refit {
                    " To go on from it all the same, set run.refit_restart = true."
                } else {
                    ""
                };
                return Err(file.fault(format!("it is of another model. It has {name}: {saved}, and this one has {own}.{advice}")));
            }
            if name == "extent" && plane.is_some() && origin(saved) != origin(own) {
                changes.plane =
                    origin(saved).map(|[longitude, latitude]| Plane::new(longitude, latitude));
            }
            changes.names.push(name.to_owned());
        }
        Ok(changes)
    }

    fn has(&self, any: &[&str]) -> bool {
        self.names.iter().any(|name| any.contains(&name.as_str()))
    }

    pub fn has_other_laws(&self) -> bool {
        self.has(&CONTACTS) || self.has(&BONDS)
    }

    /// Whether the file's links of a class still hold. Those of walls come last.
    pub fn keeps(&self, rules: &Rules, class: usize) -> bool {
        match rules.classes.get(class).map(|it| it.role) {
            None => self.names.is_empty(),
            Some(_) if rules.has_joints => true,
            Some(Role::Bond) => !self.has(&BONDS),
            Some(_) => !self.has_other_laws(),
        }
    }

    /// A point of the file's plane in this one, and how a vector there turns.
    fn carried(&self, setup: &Setup, point: [f64; 2], vector: [f64; 2]) -> [[f64; 2]; 2] {
        let Some(old) = &self.plane else { return [point, vector] };
        let ([longitude, latitude], was) = (old.geographic(point), old.east(point));
        let point = setup.mesh.to_plane(longitude, latitude);
        let east = setup.mesh.east(point);
        [point, along(scaled(east, dot(was, vector)), cross(was, vector), left(east))]
    }

    pub fn moved(&self, setup: &Setup, mut grain: Grain) -> Grain {
        let body = &mut grain.body;
        [[body.x, body.y], [body.u, body.v]] =
            self.carried(setup, body.position(), [body.u, body.v]);
        grain
    }

    pub fn move_buoys(&self, setup: &Setup, buoys: &mut Buoys) {
        let named = buoys.named.iter_mut().map(|(_, it)| &mut it.place);
        let forecasts = buoys
            .forecasts
            .iter_mut()
            .flat_map(|it| it.path.iter_mut().chain([&mut it.buoy.place]));
        named
            .chain(forecasts)
            .filter(|it| !it[0].is_nan())
            .for_each(|it| *it = self.carried(setup, *it, [0.0; 2])[0]);
    }

    /// Takes away the ice that now lies on land, and starts the contacts anew. Returns what to tell
    /// of that. All ranks call together.
    pub fn fit_ice(&self, setup: &mut Setup, state: &mut Ice) -> Option<String> {
        if self.names.is_empty() {
            return None;
        }
        let Ice { pack, new_ice, host, ledger, .. } = state;
        follow(pack, new_ice, setup);
        let mesh = &setup.mesh;
        let aground = pack.slots_where(|it| {
            !mesh.locate(it.body.position()).is_some_and(|at| mesh.is_sea(at.cell))
                && pack.engine.walls().clearance(it.body.position()) < 0.0
        });
        discard(pack, ledger, setup, &aground);
        for slot in pack.slots_where(|it| {
            it.body.is_free() && pack.engine.walls().clearance(it.body.position()) < 0.0
        }) {
            let mut grain = pack.engine.grain(slot);
            [grain.body.x, grain.body.y] = pack.engine.walls().afloat(grain.body.position());
            pack.engine.set_grain(slot, grain);
        }
        *new_ice = at_sea(setup, new_ice);
        if pack.has_parcels() {
            pack.is_due = true;
        } else {
            pack.forgive(setup, |_| true);
            if self.has(&BONDS) && setup.case.bonds.is_some() {
                pack.engine.begin(Role::Bond, |_| true);
            }
        }
        // What the ledger cannot find any more is lost.
        let (now, [first, grown], [came, went]) =
            (stock(pack, new_ice, setup), ledger.line(Line::Volume), ledger.line(Line::Edges));
        let mut lost = first + grown + came - went - now.volume;
        let lines = [
            Line::Initial,
            Line::Air,
            Line::Ocean,
            Line::Coriolis,
            Line::Gravity,
            Line::Coast,
            Line::Walls,
            Line::Held,
            Line::Carried,
            Line::Seabed,
        ];
        ledger.enter(
            Line::Carried,
            lines.into_iter().fold(now.momentum, |rest, line| difference(rest, ledger.line(line))),
        );
        if let Some(host) = host {
            host.ice = at_sea(setup, &host.ice);
            host.begin_step();
            let it = host.accounts;
            lost = it.initial[1] + it.added[1] - it.removed[1] + it.inflow[1]
                - it.outflow[1]
                - host.totals(setup)[1];
        }
        let lost = if lost > 1e-9 * (first + came + grown.abs()) { lost } else { 0.0 };
        host.iter_mut().for_each(|host| host.accounts.outflow[1] += lost);
        ledger.enter(Line::Edges, [0.0, lost]);
        ledger.enter(Line::Broken, [0.0, lost]);
        ledger.0[2 * Line::Energy as usize..].fill(0.0);
        let is_bonded = self.has(&BONDS) && setup.case.bonds.is_some()
            || setup.case.contact.law == ContactLaw::FourSense;
        Some(format!(
            "it goes on with another {}. {lost:.4e} m3 of ice lay on land and is lost. Stresses build up anew{}",
            self.names.join(", "),
            if is_bonded && !pack.has_parcels() {
                ", and disks that touch are bonded anew"
            } else {
                ""
            }
        ))
    }
}

fn at_sea<T: Copy + Default>(setup: &Setup, map: &CellMap<T>) -> CellMap<T> {
    setup.mesh.sea_in(map.slots()).map(|cell| (cell, map[cell])).collect()
}
