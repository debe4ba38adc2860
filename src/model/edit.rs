//! Adding, removing and pushing floes between steps.
//!
//! What comes and goes is entered as ice that crosses an open edge is, so the budgets close.

use std::collections::{HashMap, HashSet};

use super::Model;
use crate::config::ice::{Ice as Keys, Overlap};
use crate::coupling::initial;
use crate::dem::{Grain, Role};
use crate::diagnostics::outlines::{Body, gather_floes};
use crate::ice::ledger::{Line, discard, mechanical_energy, stock};
use crate::ice::seed::listed::Plan;
use crate::ice::{Ice, Setup};
use crate::mesh::vector::{along, difference, left, scaled};
use crate::{Error, Result};

/// The keys of `[ice]` that describe floes to be added.
const KEYS: [&str; 8] =
    ["floes", "blocks", "outlines", "file", "columns", "select", "thickness", "radius"];

/// A blow on a floe.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Push {
    /// The id of any of its grains.
    pub floe: u64,
    /// At its centre of mass, in N s. On the sphere it is east and north.
    pub impulse: [f64; 2],
    /// Anticlockwise, in N m s.
    pub angular_impulse: f64,
}

/// The floe that each grain of some ids is part of.
fn find<'a>(floes: &'a [Vec<Grain>], ids: &[u64]) -> Result<Vec<&'a [Grain]>> {
    let all: HashMap<u64, &[Grain]> =
        floes.iter().flat_map(|floe| floe.iter().map(move |it| (it.tag.id, &floe[..]))).collect();
    ids.iter()
        .map(|id| {
            all.get(id)
                .copied()
                .ok_or_else(|| Error::argument(format!("no floe has a grain with the id {id}")))
        })
        .collect()
}

impl Model {
    /// Makes a change that does nothing if it fails, and enters it in the ledger.
    fn edit<T: Send>(
        &mut self,
        change: impl FnOnce(&mut Setup, &mut Ice) -> Result<T> + Send,
    ) -> Result<T> {
        self.work(|setup, state, projections| {
            let stands_for_pack = state.pack.scale.spreads && state.pack.next_id > 0;
            if setup.ranks.count() > 1 || setup.case.is_hosted() || stands_for_pack || state.pack.has_parcels() {
                return Err(Error::argument("floes can be added, removed and pushed only on one rank, where they are disks at their real size and keep the ice themselves"));
            }
            let totals = |state: &mut Ice, setup: &Setup| {
                (stock(&state.pack, &state.new_ice, setup), if setup.case.output.energy { mechanical_energy(&mut state.pack) } else { 0.0 })
            };
            let (before, energy) = totals(state, setup);
            let outcome = change(setup, state)?;
            let (after, more) = totals(state, setup);
            let volume = after.volume - before.volume;
            state.ledger.enter(Line::Edges, [volume.max(0.0), -volume.min(0.0)]);
            state.ledger.enter(Line::Carried, difference(after.momentum, before.momentum));
            state.ledger.enter(Line::Energy, [0.0, more - energy]);
            *projections = Default::default();
            Ok(outcome)
        })?
    }

    /// Adds floes, and returns the ids of their grains. `keys` is TOML with those of a case's
    /// `[ice]` that list floes. Where they overlap other ice they start free of force, unless
    /// `ice.overlap` is `"keep"`.
    ///
    /// ```
    /// use floelink::{Case, Model};
    ///
    /// let mut model = Model::new(Case::parse("grid = { nx = 2, ny = 2, dx = 1e3, dy = 1e3 }")?)?;
    /// let ids = model.add_floes("floes = [{ position = [500, 500], radius = 100, thickness = 1 }]")?;
    /// assert_eq!(ids, 0..1);
    /// # Ok::<(), floelink::Error>(())
    /// ```
    pub fn add_floes(&mut self, keys: &str) -> Result<std::ops::Range<u64>> {
        let refuse =
            |why: &dyn std::fmt::Display| Error::argument(format!("the floes to add: {why}"));
        let table: toml::Table = keys.parse().map_err(|why| refuse(&why))?;
        if let Some(key) = table.keys().find(|key| !KEYS.contains(&key.as_str())) {
            return Err(refuse(&format!("{key} is none of {}", KEYS.join(", "))));
        }
        let (mut ice, own): (Keys, _) = (
            serde_path_to_error::deserialize(table)
                .map_err(|why| refuse(&format!("{}: {}", why.path(), why.inner().message())))?,
            &self.setup.case.ice,
        );
        (ice.thickness, ice.radius, ice.seed) =
            (ice.thickness.or(own.thickness.clone()), ice.radius.or(own.radius), own.seed);
        let first = self.work(|_, state, _| state.pack.next_id)?;
        let list = initial::list(&self.setup, &ice, first, &mut self.notes)?;
        if !list.outlines.is_empty() && self.setup.case.bonds.is_none() {
            return Err(refuse(&"outlines need a case with a [bonds] table. An empty one will do"));
        }
        if list.outlines.is_empty()
            && list.table.0.is_empty()
            && ice.floes.is_empty()
            && ice.blocks.is_empty()
        {
            return Ok(first..first);
        }
        self.edit(|setup, state| {
            let (plan, pack) = (Plan::new(setup, &list, None)?, &mut state.pack);
            if first == 0 {
                let mut new = plan.pack(setup, setup.case.coast());
                plan.join(&mut new, setup)?;
                new.engine.start_at(pack.engine.time());
                *pack = new;
            } else {
                plan.join(pack, setup)?;
            }
            let is_new = |grain: &Grain| grain.tag.id >= first;
            if pack.scale.has_outlines || setup.case.ice.overlap != Overlap::Keep {
                pack.forgive(setup, is_new);
            }
            if setup.case.bonds.is_some() && !pack.scale.has_outlines {
                pack.engine.begin(Role::Bond, is_new);
            }
            Ok(first..pack.next_id)
        })
    }

    /// Removes the whole floes that have the grains with these ids.
    pub fn remove_floes(&mut self, ids: &[u64]) -> Result<()> {
        if ids.is_empty() {
            return Ok(());
        }
        self.edit(|setup, state| {
            let floes = gather_floes(&mut state.pack, setup);
            let gone: HashSet<u64> =
                find(&floes, ids)?.into_iter().flatten().map(|it| it.tag.id).collect();
            let slots = state.pack.slots_where(|it| gone.contains(&it.tag.id));
            discard(&mut state.pack, &mut state.ledger, setup, &slots);
            Ok(())
        })
    }

    /// Changes the motion of floes at once, each as a rigid body.
    pub fn push_floes(&mut self, pushes: &[Push]) -> Result<()> {
        if pushes.is_empty() {
            return Ok(());
        }
        self.edit(|setup, state| {
            let (mesh, floes) = (&setup.mesh, gather_floes(&mut state.pack, setup));
            let mut changes: HashMap<u64, [f64; 3]> = HashMap::new();
            for (grains, &Push { floe, impulse: [x, y], angular_impulse }) in
                find(&floes, &pushes.iter().map(|it| it.floe).collect::<Vec<_>>())?
                    .into_iter()
                    .zip(pushes)
            {
                if !(x + y + angular_impulse).is_finite()
                    || !grains.iter().all(|it| it.body.is_free())
                {
                    return Err(Error::argument(format!(
                        "the floe {floe} is fixed, or its push is not finite"
                    )));
                }
                let body = Body::new(setup, grains);
                let (east, spin) = (mesh.east(body.centre), angular_impulse / body.inertia);
                let drift = along(scaled(east, x / body.mass), y / body.mass, left(east));
                for (grain, &arm) in grains.iter().zip(&body.arms) {
                    let [u, v] = mesh.carried(
                        along(drift, spin, left(arm)),
                        body.centre,
                        grain.body.position(),
                    );
                    let change = changes.entry(grain.tag.id).or_default();
                    *change = along(*change, 1.0, [u, v, spin]);
                }
            }
            for slot in state
                .pack
                .slots_where(|it| changes.get(&it.tag.id).is_some_and(|&it| it != [0.0; 3]))
            {
                let mut grain = state.pack.engine.grain(slot);
                let body = &mut grain.body;
                [body.u, body.v, body.spin] =
                    along([body.u, body.v, body.spin], 1.0, changes[&grain.tag.id]);
                state.pack.engine.set_grain(slot, grain);
            }
            Ok(())
        })
    }
}
