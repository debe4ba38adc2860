//! Sharing the grains out among the ranks, with all that their contacts and bonds remember.

use std::collections::{HashMap, HashSet};

use super::{Partition, Route};
use crate::dem::grains::{Grain, map_scale};
use crate::dem::neighbours::WallContact;
use crate::dem::table::Table;

use crate::dem::{BOUND, Bounds, Engine, Pairs, bounding_box};

use crate::parallel::ranks::Message;
use crate::physics::law::MOST_SLOTS;

/// The plane is divided anew when a rank has this much more than its share.
const IMBALANCE: f64 = 1.03;

/// Positions that the division is made from: at least so many in all, and so many for each rank.
const SAMPLES: [usize; 2] = [1 << 15, 1 << 10];

/// The halo's margin as a share of the largest radius, and at most of the smallest.
const MARGIN: [f64; 2] = [0.3, 2.0];

/// What an item of a message is: its first number. Higher codes are the classes of links.
const GRAIN: f64 = 0.0;
const COPY: f64 = 1.0;
const WALL: f64 = 2.0;
const LINK: f64 = 3.0;

/// The rows of the drive and of the swell that go with each grain.
type Rows = [usize; 2];

impl Engine {
    /// Sends each grain to the rank whose region it lies in, and makes new copies and routes.
    ///
    /// The positions of the old copies must be fresh; the rest of them need not be.
    pub(super) fn migrate(&mut self) {
        self.loosen();
        self.grains.bodies.iter_mut().for_each(|body| *body = self.cell.wrapped(*body));
        let radii = self.grains.bodies[..self.len()].iter().map(|body| body.radius);
        let [largest, inverse] = radii.fold([0.0; 2], |[a, b], r| [r.max(a), r.recip().max(b)]);
        let rows = [&self.grains.drive, &self.grains.swell].map(|table| table.rows() as f64);
        let [largest, inverse, drive, swell, most] =
            self.ranks.max([largest, inverse, rows[0], rows[1], self.len() as f64]);
        let rows = [drive as usize, swell as usize];
        for (table, rows) in [&mut self.grains.drive, &mut self.grains.swell].into_iter().zip(rows)
        {
            if table.rows() != rows {
                *table = Table::zeros(rows, self.grains.owned);
            }
        }
        let partition = self.partition(most);
        let margin = (MARGIN[0] * largest).min(MARGIN[1] / inverse);
        let gap = self.rules.classes.iter().map(|class| class.law.reach()).fold(0.0, f64::max);
        let gap = if self.rules.has_joints { 2.0 * (BOUND - 1.0) * largest } else { gap };
        let owners: Vec<usize> =
            self.grains.bodies.iter().map(|body| partition.owner(body.position())).collect();
        let (messages, mut border) =
            self.pack(&partition, &owners, largest + gap + 2.0 * margin, rows);
        let here = self.ranks.index();
        let staying: Vec<u32> =
            (0..self.len()).filter(|&slot| owners[slot] == here).map(|slot| slot as u32).collect();
        border = staying.iter().map(|&slot| border[slot as usize]).collect();
        self.halo.is_current = false;
        self.keep(&staying, staying.len());
        let slots = self.unpack(&self.ranks.deal(messages), &border, rows);
        self.find_routes(&partition, &slots);
        self.hold_coast_near_grains(largest);
        let halo = &mut self.halo;
        (halo.partition, halo.margin, halo.travel, halo.is_current) =
            (Some(partition), margin, 0.0, true);
    }

    /// Lets go of the rest of the coast, given the `largest` radius of any rank's grains.
    /// All ranks call together.
    pub(in crate::dem) fn hold_coast_near_grains(&mut self, largest: f64) {
        let bodies = &self.grains.bodies;

        let near =
            (!bodies.is_empty()).then(|| bounding_box(bodies.iter().map(|it| it.position())));
        self.walls.hold(&self.ranks, near.as_slice(), Some(largest));
    }

    /// Holds the coast near some boxes too, until the grains next move. All ranks call together.
    pub fn hold_coast(&mut self, near: &[Bounds]) {
        self.walls.hold(&self.ranks, near, None);
    }

    /// The present division, or a new one if the rank with the `most` grains has too many.
    fn partition(&mut self, most: f64) -> Partition {
        let (all, ranks) = (self.ranks.tally(self.len()), self.ranks.count());
        let is_fair = most <= IMBALANCE * all as f64 / ranks as f64 + 1.0 && all > 0;
        self.halo.partition.take().filter(|_| is_fair).unwrap_or_else(|| {
            let every = (all / SAMPLES[0].max(SAMPLES[1] * ranks)).max(1);
            let own =
                self.grains.bodies[..self.len()].iter().step_by(every).map(|body| body.position());
            Partition::new(self.ranks.gather(own.collect()), ranks)
        })
    }

    /// The message for each rank, this one included, and for each slot whether another names it.
    ///
    /// A link between two grains that stay here is not sent; every other one goes by id.
    fn pack(
        &self,
        partition: &Partition,
        owners: &[usize],
        reach: f64,
        rows: Rows,
    ) -> (Vec<Vec<f64>>, Vec<bool>) {
        let Pairs::Loose(history) = &self.pairs else { unreachable!("loosened by the caller") };
        let (grains, here) = (&self.grains, self.ranks.index());
        let mut messages = vec![Vec::new(); self.ranks.count()];
        let mut border = vec![false; grains.owned];
        let stays = |slot: usize| slot < grains.owned && owners[slot] == here;
        // A bond may reach further than any contact, so its other end asks for a copy too.
        let mut asked: HashMap<usize, Vec<usize>> = HashMap::new();
        for (class, links) in history.pairs.iter().enumerate() {
            for (link, ends) in links.ends.iter().enumerate() {
                let ends = ends.map(|slot| slot as usize);
                for side in
                    (0..2).filter(|&side| ends[side] < grains.owned && !ends.into_iter().all(stays))
                {
                    let (own, message) = (ends[side], &mut messages[owners[ends[side]]]);
                    message.extend([
                        LINK + class as f64,
                        grains.tags[ends[0]].id as f64,
                        grains.tags[ends[1]].id as f64,
                    ]);
                    message.extend(links.memory(link));
                    asked.entry(own).or_default().push(owners[ends[1 - side]]);
                    border[own] = true;
                }
            }
        }
        for contact in history.walls.iter().filter(|contact| !stays(contact.slot as usize)) {
            let (slot, segment) = (contact.slot as usize, f64::from(contact.segment));
            messages[owners[slot]].extend(
                [WALL, grains.tags[slot].id as f64, segment].into_iter().chain(contact.memory),
            );
        }

        let (mut near, widths) = (Vec::new(), self.cell.widths());
        for slot in 0..grains.owned {
            let body = &grains.bodies[slot];
            let reach =
                1.01 * (body.radius + reach) * map_scale(body.x, body.y, self.rules.curvature);
            let shows = |axis: usize, side: i8| match side {
                0 => true,
                1 => body.position()[axis] < reach,
                _ => body.position()[axis] > widths[axis] - reach,
            };
            near.clear();
            for image in self.cell.images().filter(|&[i, j]| shows(0, i) && shows(1, j)) {
                let mut copy = *body;
                self.cell.shift(&mut copy, image.map(f64::from));
                partition.near(copy.position(), reach, &mut near);
            }
            near.extend(border[slot].then(|| &asked[&slot]).into_iter().flatten());
            near.retain(|&rank| rank != owners[slot]);
            near.sort_unstable();
            near.dedup();
            for &rank in &near {
                messages[rank].extend([COPY].into_iter().chain(grains.get(slot).numbers()));
                border[slot] = true;
            }
            if !stays(slot) {
                let message = &mut messages[owners[slot]];
                message.extend([GRAIN].into_iter().chain(grains.get(slot).numbers()));
                for (table, rows) in [&grains.drive, &grains.swell].into_iter().zip(rows) {
                    message.extend((0..rows).map(|row| table.get(slot, row)));
                }
            }
        }
        (messages, border)
    }

    /// Takes in what has come. Returns the slots, by id, of all grains that other ranks know of.
    fn unpack(&mut self, messages: &[Vec<f64>], border: &[bool], rows: Rows) -> HashMap<u64, u32> {
        let Pairs::Loose(history) = &mut self.pairs else { unreachable!("loosened by the caller") };
        let mut items: Vec<(f64, &[f64])> = Vec::new();
        for mut rest in messages.iter().map(Vec::as_slice) {
            while let Some((&code, tail)) = rest.split_first() {
                let length = match code {
                    GRAIN => Grain::NUMBERS + rows[0] + rows[1],
                    COPY => Grain::NUMBERS,
                    WALL => 2 + MOST_SLOTS,
                    _ => 2 + history.pairs[(code - LINK) as usize].width,
                };
                items.push((code, &tail[..length]));
                rest = &tail[length..];
            }
        }
        let of = |wanted: f64| {
            items.iter().filter(move |(code, _)| *code == wanted).map(|&(_, item)| item)
        };

        let (first, grains) = (self.grains.owned, &mut self.grains);
        of(GRAIN).for_each(|item| grains.push(&Grain::from_numbers(item)));
        grains.own_all();
        for (slot, item) in (first..).zip(of(GRAIN)) {
            let (drive, swell) = item[Grain::NUMBERS..].split_at(rows[0]);
            drive.iter().enumerate().for_each(|(row, &value)| grains.drive.set(slot, row, value));
            swell.iter().enumerate().for_each(|(row, &value)| grains.swell.set(slot, row, value));
        }
        of(COPY).for_each(|item| grains.push(&Grain::from_numbers(item)));
        let known = (0..grains.len()).filter(|&slot| border.get(slot) != Some(&false));
        let slots: HashMap<u64, u32> =
            known.map(|slot| (grains.tags[slot].id, slot as u32)).collect();

        for item in of(WALL) {
            let slot = slots[&(item[0] as u64)];
            let (kind, memory) =
                (grains.tags[slot as usize].kind, std::array::from_fn(|k| item[2 + k]));
            history.walls.push(WallContact { slot, segment: item[1] as u32, kind, memory });
        }
        let mut seen = HashSet::new();
        for &(code, item) in items.iter().filter(|(code, _)| *code >= LINK) {
            let class = (code - LINK) as usize;
            // The other grain of a link may have been removed by its rank.
            if let [Some(&one), Some(&other)] = [0, 1].map(|side| slots.get(&(item[side] as u64)))
                && seen.insert((class, one, other))
            {
                history.pairs[class].push([one, other], &item[2..]);
            }
        }
        slots
    }

    /// Tells the owner of each copy to send it at every step.
    fn find_routes(&mut self, partition: &Partition, slots: &HashMap<u64, u32>) {
        let grains = &self.grains;
        let mut received = vec![Vec::new(); self.ranks.count()];
        for slot in grains.owned..grains.len() {
            received[partition.owner(grains.bodies[slot].position())].push(slot as u32);
        }
        let ids = |slots: &Vec<u32>| {
            slots.iter().map(|&slot| grains.tags[slot as usize].id as f64).collect()
        };
        let wanted = self.ranks.deal(received.iter().map(ids).collect());
        (self.halo.routes, self.halo.messages) = Default::default();
        for (rank, (received, wanted)) in received.into_iter().zip(wanted).enumerate() {
            if !(received.is_empty() && wanted.is_empty()) {
                let sent: Vec<u32> = wanted.iter().map(|&id| slots[&(id as u64)]).collect();
                let moving = |&slot: &u32| {
                    let grain = grains.get(slot as usize);
                    grain
                        .body
                        .numbers()
                        .into_iter()
                        .chain(grain.tilt)
                        .chain(grain.heave)
                        .take(grains.moving_numbers())
                };
                let incoming = vec![0.0; received.len() * grains.moving_numbers()];
                self.halo.messages.push(Message {
                    rank,
                    outgoing: sent.iter().flat_map(moving).collect(),
                    incoming,
                });
                self.halo.routes.push(Route { sent, received });
            }
        }
    }
}
