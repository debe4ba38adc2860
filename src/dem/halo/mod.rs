//! Copies of other ranks' grains, and keeping them fresh.
//!
//! A rank holds a copy of every grain that could touch one of its own before any has moved by the
//! halo's margin. Both ranks of a pair find the same bits for it, so no force is ever sent: a step
//! only passes the new bodies to the neighbours. Neighbour lists are rebuilt by each rank alone.
//! Every so many steps all ranks check how far the grains have gone, and share them out anew.

mod migrate;
mod partition;

use super::grains::Body;
use super::{Engine, Grain, Limits};
use crate::parallel::ranks::Message;
use crate::{Error, Result};
use partition::Partition;

/// The most steps between two checks.
const MOST_STEPS: f64 = 32.0;

/// Until the next check, a grain may reach this many times the present top speed, or else this
/// share of the smallest radius in a step. At the chosen step that is over 10 m/s.
const SPEED_UP: f64 = 4.0;
const BRISK_STRIDE: f64 = 0.02;

/// The grains that pass between this rank and one other, in the order of their messages.
#[derive(Clone, Debug, Default)]
struct Route {
    sent: Vec<u32>,
    received: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
pub struct Halo {
    partition: Option<Partition>,
    routes: Vec<Route>,
    messages: Vec<Message>,
    /// False once this rank has added, changed or removed a grain.
    pub is_current: bool,
    /// How far a grain may move before the copies are too few, in m.
    margin: f64,
    /// A bound on how far any of this rank's has moved.
    travel: f64,
    /// Steps left before the next check.
    countdown: u64,
    /// An error that waits for the next check.
    failure: Option<Error>,
}

impl Halo {
    /// Follows this rank's grains to their new slots.
    pub fn renumber(&mut self, slots: &[u32]) {
        if self.is_current {
            let sent = self.routes.iter_mut().flat_map(|route| &mut route.sent);
            sent.for_each(|slot| *slot = slots[*slot as usize]);
        }
    }

    pub fn has_failed(&self) -> bool {
        self.failure.is_some()
    }
}

impl Engine {
    /// Brings the copies up to date. All ranks call it before they look at pairs. After it no grain
    /// changes its rank until grains are stepped, added, widened or removed.
    pub fn refresh_halo(&mut self) {
        if self.ranks.count() > 1 {
            let [is_stale, travel] =
                self.ranks.max([f64::from(!self.halo.is_current), self.halo.travel]);
            if is_stale > 0.0 || travel > self.halo.margin {
                self.migrate();
            } else {
                self.swap_bodies();
            }
            self.halo.countdown = 0;
        }
    }

    /// Ends a step in which `outcome` befell this rank. The last step `closes` a run of them.
    ///
    /// An error is returned by all ranks together, so a rank that has one holds it until the next
    /// check, and meanwhile sends its last sound bodies.
    pub(super) fn end_step(
        &mut self,
        outcome: Result<()>,
        limits: &Limits,
        step: f64,
        closes: bool,
    ) -> Result<()> {
        if self.ranks.count() == 1 {
            return outcome;
        }
        self.halo.failure = self.halo.failure.take().or(outcome.err());
        if !closes {
            self.halo.travel += self.stride;
            self.stride = self.stride.max(self.swap_bodies() * step);
        }
        if self.halo.countdown > 0 && !closes {
            self.halo.countdown -= 1;
            if self.halo.travel > self.halo.margin && !self.halo.has_failed() {
                self.halo.failure = Some(Error::unstable(format!(
                    "the run blew up at {:.6} s: the ice reached {:.3e} m/s so suddenly that the ranks \
                     lost sight of each other's grains. Check the forcing and the initial overlaps, or \
                     shorten time.step.",
                    self.time,
                    self.stride / step
                )));
            }
            return Ok(());
        }

        let own = [f64::from(self.halo.has_failed()), self.halo.travel, self.stride];
        let [has_failed, travel, stride] = self.ranks.max(own);
        if has_failed > 0.0 {
            return self.ranks.agree(self.halo.failure.take().map_or(Ok(()), Err));
        }
        if !closes {
            let migrates = travel > 0.5 * self.halo.margin;
            if migrates {
                self.migrate();
            }
            let room = self.halo.margin - if migrates { 0.0 } else { travel };
            let longest = (SPEED_UP * stride).max(BRISK_STRIDE * limits.smallest_radius);
            self.halo.countdown = (room / longest).min(MOST_STEPS) as u64;
        }
        Ok(())
    }

    /// Adds, to numbers for each of this rank's grains, those of the copies from their owners. No
    /// grain may have been added, moved or removed since the halo was refreshed.
    pub fn share<const N: usize>(&self, values: &mut Vec<[f64; N]>) {
        values.resize(self.grains.len(), [0.0; N]);
        let routes = || self.halo.routes.iter().zip(&self.halo.messages);
        let message = |(route, &Message { rank, .. }): (&Route, &Message)| Message {
            rank,
            outgoing: route.sent.iter().flat_map(|&slot| values[slot as usize]).collect(),
            incoming: vec![0.0; N * route.received.len()],
        };
        let mut messages: Vec<Message> = routes().map(message).collect();
        self.ranks.swap(&mut messages);
        for ((route, _), message) in routes().zip(&messages) {
            for (&slot, &row) in route.received.iter().zip(message.incoming.as_chunks().0) {
                values[slot as usize] = row;
            }
        }
    }

    /// The `chosen` grains of this rank as they now are, and those of others that it has copies of.
    /// None
    /// may have been added or removed since the halo was refreshed.
    pub fn fresh(&self, chosen: impl Fn(usize) -> bool) -> Vec<Grain> {
        let list = |(route, message): (&Route, &Message)| {
            let sent = route.sent.iter().map(|&slot| slot as usize).filter(|&slot| chosen(slot));
            (message.rank, sent.flat_map(|slot| self.grain(slot).numbers()).collect())
        };
        let came = self
            .ranks
            .trade(self.halo.routes.iter().zip(&self.halo.messages).map(list).collect())
            .concat();
        let own = (0..self.len()).filter(|&slot| chosen(slot)).map(|slot| self.grain(slot));
        own.chain(came.chunks(Grain::NUMBERS).map(Grain::from_numbers)).collect()
    }

    /// Trades bodies with the neighbours. Returns the top speed of those that came.
    fn swap_bodies(&mut self) -> f64 {
        let Self { halo, grains, cell, ranks, .. } = self;
        for (route, message) in
            halo.routes.iter().zip(&mut halo.messages).filter(|_| halo.failure.is_none())
        {
            message.outgoing.clear();
            for slot in route.sent.iter().map(|&slot| slot as usize) {
                message.outgoing.extend(grains.bodies[slot].numbers());
                if let Some(tilts) = &grains.tilts {
                    message.outgoing.extend(tilts[slot].tilt.iter().chain(&tilts[slot].heave[..2]));
                }
            }
        }
        ranks.swap(&mut halo.messages);
        let mut fastest: f64 = 0.0;
        for (route, message) in halo.routes.iter().zip(&halo.messages) {
            for (&slot, numbers) in
                route.received.iter().zip(message.incoming.chunks(grains.moving_numbers()))
            {
                let (slot, mut body) = (slot as usize, Body::from_numbers(numbers));
                // Its owner may have brought it back into the cell, at a time of its own choosing.
                cell.shift(
                    &mut body,
                    cell.towards(grains.bodies[slot].position(), [numbers[0], numbers[1]]),
                );
                grains.bodies[slot] = body;
                if let Some(tilts) = &mut grains.tilts {
                    tilts[slot].tilt.copy_from_slice(&numbers[8..12]);
                    tilts[slot].heave[..2].copy_from_slice(&numbers[12..]);
                }
                fastest = fastest.max(body.u * body.u + body.v * body.v);
            }
        }
        fastest.sqrt()
    }
}
