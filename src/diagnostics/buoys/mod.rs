//! Virtual buoys. Each rides on one grain, and moves and turns with it.
//!
//! When that grain is split, merged or gone, the buoy takes the one that is then under it. Every rank
//! has all buoys, and the rank that has a carrier tells the others how it moved.

mod carriers;
pub mod release;

use rustc_hash::FxHashMap;

use crate::ice::pack::Pack;
use crate::ice::{Riders, Setup};
use crate::mesh::vector::{along, difference, scaled, turned};
use carriers::{Carrier, Seeker, bears};

pub const DAY: f64 = 86_400.0;

/// A forecast lasts so many days.
pub const LEADS: usize = 5;

/// What has become of a buoy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuoyStatus {
    /// Its time has not come.
    Waiting,
    /// It is on the ice.
    Riding,
    /// There was no ice where it was released, or its ice has melted or left the domain.
    Lost,
}

#[derive(Clone, Copy, Debug)]
pub struct Buoy {
    /// When it is put on the ice, in s.
    pub release: f64,
    /// In the plane. It is not brought back into a periodic domain.
    pub place: [f64; 2],
    pub is_lost: bool,
    /// The id of its grain, and where that was left.
    pub carrier: Option<(u64, [f64; 2])>,
}

impl Buoy {
    pub fn new(release: f64, place: [f64; 2]) -> Self {
        Self { release, place, is_lost: false, carrier: None }
    }

    pub fn status(&self, time: f64) -> BuoyStatus {
        match (self.is_lost, self.release > time) {
            (true, _) => BuoyStatus::Lost,
            (false, true) => BuoyStatus::Waiting,
            (false, false) => BuoyStatus::Riding,
        }
    }
}

/// A buoy that starts on an observed track, and is followed for some days.
#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    /// Among the named buoys, that of its track.
    #[cfg_attr(not(feature = "netcdf"), expect(dead_code, reason = "for files"))]
    pub track: usize,
    pub buoy: Buoy,
    /// Its place at its release and after each day; NaN where it did not get that far.
    pub path: [[f64; 2]; LEADS + 1],
}

#[derive(Clone, Debug, Default)]
pub struct Buoys {
    pub named: Vec<(String, Buoy)>,
    /// In the order of their releases.
    pub forecasts: Vec<Forecast>,
    /// In a forcing step: when it began, and each buoy's grain as it was then.
    aboard: (f64, Vec<(usize, Carrier)>),
}

impl Buoys {
    /// Named buoys are counted first.
    fn buoy(&mut self, index: usize) -> &mut Buoy {
        match index.checked_sub(self.named.len()) {
            None => &mut self.named[index].1,
            Some(forecast) => &mut self.forecasts[forecast].buoy,
        }
    }

    /// Those that are on the ice at any time in a span.
    fn out_in(&mut self, [start, end]: [f64; 2]) -> Vec<(usize, Buoy)> {
        let first =
            self.forecasts.partition_point(|it| it.buoy.release + LEADS as f64 * DAY <= start);
        let last = self.forecasts.partition_point(|it| it.buoy.release < end);
        let count = self.named.len();
        let all = (0..count).chain(count + first..count + last).map(|it| (it, *self.buoy(it)));
        all.filter(|(_, buoy)| !buoy.is_lost && buoy.release < end).collect()
    }
}

/// The grains with some ids, as they are now on any rank.
fn grains(pack: &Pack, ids: impl Iterator<Item = u64>) -> FxHashMap<u64, Carrier> {
    let (wanted, engine): (rustc_hash::FxHashSet<u64>, _) = (ids.collect(), &pack.engine);
    let slots = (0..engine.len()).filter(|&slot| wanted.contains(&engine.id(slot)));
    let rows = slots.map(|slot| Carrier::of(&engine.grain(slot)).row()).collect();
    engine.ranks().gather(rows).into_iter().map(Carrier::from_row).map(|it| (it.id, it)).collect()
}

impl Riders for Buoys {
    fn board(&mut self, pack: &Pack, setup: &Setup, span: [f64; 2]) {
        let out = self.out_in(span);
        self.aboard = (span[0], Vec::new());
        if out.is_empty() {
            return;
        }
        let known = grains(pack, out.iter().filter_map(|(_, buoy)| Some(buoy.carrier?.0)));
        let mut seeking = Vec::new();
        for (index, buoy) in out {
            let kept = buoy
                .carrier
                .and_then(|(id, left_at)| known.get(&id).filter(|it| it.place == left_at));
            match kept.filter(|it| bears(pack, setup, it, buoy.place, false).is_some()) {
                Some(&carrier) => self.aboard.1.push((index, carrier)),
                None => seeking.push((index, buoy)),
            }
        }
        let places: Vec<_> = seeking
            .iter()
            .map(|(_, it)| Seeker {
                place: it.place,
                wait: (it.release - span[0]).max(0.0),
                was_riding: it.carrier.is_some() && setup.mesh.locate(it.place).is_some(),
            })
            .collect();
        for ((index, _), found) in seeking.into_iter().zip(carriers::under(pack, setup, &places)) {
            match found {
                Some(carrier) => self.aboard.1.push((index, carrier)),
                None => self.buoy(index).is_lost = true,
            }
        }
    }

    fn ride(&mut self, pack: &Pack, setup: &Setup) {
        let ((start, aboard), end) = (std::mem::take(&mut self.aboard), pack.engine.time());
        if aboard.is_empty() {
            return;
        }
        let (mesh, after) = (&setup.mesh, grains(pack, aboard.iter().map(|(_, it)| it.id)));
        for (index, before) in aboard {
            let (buoy, after) = (self.buoy(index), after[&before.id]);
            if buoy.release >= end {
                continue;
            }
            let mean = scaled(along(before.velocity, 1.0, after.velocity), 0.5 * (end - start));
            // Its velocity tells how many laps of a periodic domain it has made.
            let moved = along(mean, 1.0, mesh.way(along(before.place, 1.0, mean), after.place));
            let (since, from) = (buoy.release.max(start), buoy.place);
            let share = (end - since) / (end - start);
            let first = difference(from, mesh.way(along(before.place, 1.0 - share, moved), from));
            let last = along(first, share, moved);
            let angle = 0.5 * (before.spin + after.spin) * (end - since);
            let arm = mesh.carried(mesh.offset(first, from).0, first, last);
            buoy.place = mesh.displaced(last, turned(arm, angle));
            buoy.carrier = Some((after.id, after.place));
            let forecast = index.checked_sub(self.named.len()).map(|it| &mut self.forecasts[it]);
            if let Some(Forecast { buoy, path, .. }) = forecast {
                for (day, place) in path.iter_mut().enumerate().skip(1) {
                    let time = buoy.release + day as f64 * DAY;
                    if since < time && time <= end {
                        *place = along(
                            from,
                            (time - since) / (end - since),
                            difference(buoy.place, from),
                        );
                    }
                }
            }
        }
    }
}
