//! One coupling interval: forcing steps, between which the grains meet the grid.

use super::lengths::{BRISK_DRIFT, Plan};
use super::{Ice, Riders};
use crate::config::Input;
use crate::dem::drive::Extras;
use crate::dem::{BATCH, Role};
use crate::ice::Setup;
use crate::ice::fluxes::{Accounts, Fluxes, share_fluxes, tally};
use crate::ice::forcing::{Felt, Forcing};
use crate::ice::loads::{Burdens, bear_snow};

use crate::Result;
use crate::ice::new_ice::pass_wind_through;
use crate::ice::parcels::bonds::heal;
use crate::ice::parcels::strain::dilate;
use crate::ice::parcels::{read_host, renew_parcels};
use crate::ice::reach::follow;
use crate::ice::waves::sample_waves;
use crate::ice::{loads, wide};
use crate::mesh::CellMap;
use crate::parallel::LEAST_SHARED;
use crate::parallel::awake::Awake;

/// Parcels read a host's ice or strength at least this often, in s, and not in every shorter call.
const READ_EVERY: f64 = 600.0;

impl Ice {
    /// Advances to the time `end` in steady forcing.
    pub fn advance(
        &mut self,
        setup: &mut Setup,
        forcing: &mut Forcing,
        riders: &mut dyn Riders,
        end: f64,
    ) -> Result<()> {
        let _awake = (self.pack.engine.len() >= 2 * LEAST_SHARED).then(Awake::new);
        let mut is_worn = false;
        while self.pack.engine.time() < end {
            let now = self.pack.engine.time();
            let freezing =
                next_freezing(setup, now).filter(|&time| time <= end + 1e-9 * (end - now));
            let stop = freezing.map_or(end, |time| time.min(end));
            is_worn = self.forcing_step(setup, forcing, riders, stop, is_worn)?;
            if freezing.is_some() && self.pack.engine.time() == stop {
                match self.pack.has_parcels() {
                    true => heal(
                        &mut self.pack,
                        &self.new_ice,
                        &mut self.ledger,
                        setup,
                        1.0,
                        CellMap::default(),
                    ),
                    false => self.pack.engine.begin(Role::Bond, |_| true),
                }
            }
            if setup.halts() {
                break;
            }
        }
        Ok(())
    }

    /// Samples the forcing, takes steps towards `stop`, and tallies what passed. Returns whether
    /// parcels had gone as far as they may, as they had in the last one if it `is_worn`.
    fn forcing_step(
        &mut self,
        setup: &mut Setup,
        forcing: &mut Forcing,
        riders: &mut dyn Riders,
        stop: f64,
        is_worn: bool,
    ) -> Result<bool> {
        let (start, drives) = (self.pack.engine.time(), forcing.drives(setup));
        if self.fluxes.are_old {
            self.fluxes = Fluxes::default();
        }
        share_fluxes(&self.pack, &mut self.fluxes, setup);
        let reads = (self.host.is_some() || forcing.field(Input::Strength).is_some())
            && (is_worn || must_read([start, stop], self.pack.scale.smallest_radius));
        let Self { pack, new_ice, ledger, .. } = self;
        match &self.host {
            Some(host) if pack.has_parcels() && reads => {
                read_host(pack, new_ice, host, ledger, setup, forcing)
            }
            None if pack.has_parcels() && (reads || pack.is_due) => {
                renew_parcels(pack, new_ice, None, ledger, setup, forcing)
            }
            _ => {}
        }
        self.sea.renew(setup, forcing, start);
        let mut burdens = self.sample(setup, forcing);
        let limits = self.pack.engine.limits();
        self.pack.engine.check_room(limits.largest_radius)?;
        let has_new_ice = forcing.changes_ice() || burdens.is_some() || self.host.is_some();
        let Plan { end, steps, passing, most } =
            self.plan(setup, forcing, &limits, stop, has_new_ice)?;

        riders.board(&self.pack, setup, [start, end]);
        if !self.pack.reads_host() {
            self.pack.drop_shares();
        }
        bear_snow(&self.pack, &mut self.ledger, setup, forcing, true);
        self.pack.turn(0.5 * (end - start));
        let mut watch = passing.map(|passing| self.pack.wear.watch(passing, start));
        let mut is_worn = false;
        let totals =
            self.pack.engine.advance_unless(end, steps as u64, &limits, |engine, ahead| {
                is_worn = watch.as_mut().is_some_and(|watch| watch(engine, ahead));
                is_worn || setup.halts()
            });
        let totals = totals.inspect_err(|error| self.failure = Some(error.clone()))?;
        let (whole, end) = (end - start, self.pack.engine.time());
        let steps = (steps * ((end - start) / whole)).round();
        bear_snow(&self.pack, &mut self.ledger, setup, forcing, false);
        riders.ride(&self.pack, setup);
        self.pack.turn(end - start - 0.5 * whole);
        self.steps += steps as u64;
        self.work += steps * self.pack.count() as f64;
        follow(&mut self.pack, &self.new_ice, setup);
        if self.pack.reads_host() {
            burdens = loads::burdens(&self.pack, &self.new_ice, self.host.as_ref(), setup);
        }
        if self.pack.has_parcels() {
            self.pack.wear.seconds += end - start;
        }
        // Parcels that neither freeze nor melt are not renewed while they would last another such step.
        let waits =
            passing.filter(|_| !has_new_ice || self.host.is_some()).is_some_and(|passing| {
                let (gone, wear) = (self.pack.engine.furthest_gone(), &mut self.pack.wear);
                wear.radii += gone;
                let left = wear.left((gone / whole).max(0.5 * passing)).min(most - wear.seconds);
                !has_new_ice && !is_worn && left >= (1.0 - 1e-9) * whole
            });
        let dilations = if self.pack.has_parcels() {
            dilate(&mut self.pack, &self.new_ice, self.host.as_ref(), setup, forcing)
        } else {
            Vec::new()
        };
        tally(
            &mut self.pack,
            Accounts {
                ledger: &mut self.ledger,
                fluxes: &mut self.fluxes,
                host: self.host.as_mut(),
            },
            setup,
            &totals,
            (drives, burdens.as_mut()),
            &dilations,
            end - start,
        );
        if self.pack.engine.spans() {
            forcing.share(setup);
            wide::give_back(&self.pack, &mut self.fluxes, setup, forcing, end - start);
        }
        if waits {
            return Ok(false);
        }
        if has_new_ice || !self.pack.has_parcels() {
            share_fluxes(&self.pack, &mut self.fluxes, setup);
        }
        if let Some(burdens) = &burdens {
            pass_wind_through(
                &self.pack,
                Accounts {
                    ledger: &mut self.ledger,
                    fluxes: &mut self.fluxes,
                    host: self.host.as_mut(),
                },
                setup,
                forcing,
                &burdens.loose,
                end - start,
            );
        }
        self.run_life_cycle(setup, forcing, end - start);
        let step = self.host.as_ref().and_then(|host| host.underway.as_ref());
        if step.is_some_and(|step| self.pack.has_parcels() || step.is_over(setup)) {
            self.end_advection_step(setup, forcing);
        }
        Ok(is_worn)
    }

    /// Gives each grain the air, water and waves where it now lies. Returns the
    /// [burdens](loads::burdens).
    pub fn sample(&mut self, setup: &mut Setup, forcing: &mut Forcing) -> Option<Burdens> {
        follow(&mut self.pack, &self.new_ice, setup);
        forcing.share(setup);
        // Parcels that have read a host's ice move as it does, whatever their share of it.
        let mut burdens = if self.pack.reads_host() {
            None
        } else {
            loads::burdens(&self.pack, &self.new_ice, self.host.as_ref(), setup)
        };
        let (setup, forcing) = (&*setup, &*forcing);
        if forcing.drives(setup) {
            let loads = loads::loads(
                &self.pack,
                &self.new_ice,
                self.host.as_ref(),
                setup,
                forcing,
                burdens.as_mut(),
            );
            let wide = wide::drives(&self.pack, setup, forcing, &loads);
            let extras = Extras { grounds: loads.grounds, spans: wide.is_some() };
            let shares = self.pack.cached_shares.last();
            self.pack.engine.set_drives(
                extras,
                #[inline(always)]
                |engine, slots, drives| {
                    let (mut stencils, mut felt) =
                        ([[(0, 0.0); 4]; BATCH], [Felt::default(); BATCH]);
                    for (stencil, slot) in stencils.iter_mut().zip(slots) {
                        let point = engine.body(slot).position();
                        *stencil = setup.mesh.stencil(shares.place(&setup.mesh, slot, point));
                    }
                    for (felt, stencil) in felt.iter_mut().zip(&stencils) {
                        *felt = forcing.felt(setup, stencil);
                    }
                    for ((drive, felt), slot) in drives.iter_mut().zip(&felt).zip(slots) {
                        *drive = match wide.as_ref().and_then(|all| all[slot]) {
                            Some(drive) => drive,
                            None => forcing.drive(setup, &engine.grain(slot), felt, loads.of(slot)),
                        };
                    }
                },
            );
        } else {
            self.pack.engine.clear_drive();
        }
        sample_waves(&mut self.pack, &mut self.sea, setup, forcing);
        burdens
    }
}

/// Whether parcels of some radius are to read the host's fields before a span of time. It goes
/// by the clock, so a restart cannot shift it.
fn must_read([start, stop]: [f64; 2], radius: f64) -> bool {
    let period = READ_EVERY.min(0.1 * radius / BRISK_DRIFT);
    let count = |time: f64| (time / period - 1e-9).ceil();
    2.0 * (stop - start) > period || count(start) < count(stop)
}

/// The first time after `now` at which touching grains freeze together, in s.
fn next_freezing(setup: &Setup, now: f64) -> Option<f64> {
    let bonds = setup.case.bonds.as_ref()?;
    let now = now * (1.0 + 1e-9);
    let regular =
        bonds.refreeze_every.map(|every| ((now / every.seconds()).floor() + 1.0) * every.seconds());
    let listed = bonds.refreeze_at.iter().map(|time| time.seconds());
    listed.chain(regular).filter(|&time| time > now).reduce(f64::min)
}
