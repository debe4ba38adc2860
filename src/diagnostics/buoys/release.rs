//! When and where buoys are released on observed tracks.

use std::collections::HashMap;

use super::{Buoy, Buoys, DAY, Forecast, LEADS};
use crate::io::tracks::Fix;
use crate::mesh::Mesh;
use crate::mesh::vector::along;

/// One buoy's fixes in the order of time, and how they are joined.
pub struct Track<'a> {
    pub fixes: Vec<Fix>,
    pub mesh: &'a Mesh,
    /// In s.
    pub max_gap: f64,
}

impl Track<'_> {
    /// Where it was in the plane, if it has a fix at that time or two close enough around it.
    pub fn at(&self, time: f64) -> Option<[f64; 2]> {
        let next = self.fixes.partition_point(|fix| fix.time < time);
        let place = |fix: &Fix| self.mesh.to_plane(fix.place[0], fix.place[1]);
        let after = self.fixes.get(next)?;
        if after.time == time {
            return Some(place(after));
        }
        let before = &self.fixes[next.checked_sub(1)?];
        let (gap, from) = (after.time - before.time, place(before));
        (gap <= self.max_gap)
            .then(|| along(from, (time - before.time) / gap, self.mesh.way(from, place(after))))
    }

    /// The first time from `now` on at which its place is known, and that place.
    fn first(&self, now: f64) -> Option<Buoy> {
        let later = || self.fixes.iter().map(|fix| fix.time).find(|&time| time >= now);
        let time = if self.at(now).is_some() { now } else { later()? };
        Some(Buoy::new(time, self.at(time)?))
    }

    /// The whole days from `now` on at which its place is known, and is again within a forecast.
    fn days(&self, now: f64) -> impl Iterator<Item = Buoy> {
        let ends = self.fixes.first().zip(self.fixes.last());
        let days = ends.map_or(0..0, |(first, last)| {
            (first.time.max(now) / DAY).ceil() as i64..(last.time / DAY) as i64
        });
        let is_checked =
            |time: &f64| (1..=LEADS).any(|day| self.at(time + day as f64 * DAY).is_some());
        days.map(|day| day as f64 * DAY)
            .filter(is_checked)
            .filter_map(|time| Some(Buoy::new(time, self.at(time)?)))
    }
}

impl Buoys {
    /// Adds a buoy for each track that has none, and any forecasts from `now` on in place of those
    /// that were planned. Returns how many tracks have ended before they got a buoy.
    pub fn release<'a>(
        &mut self,
        tracks: impl Iterator<Item = (&'a str, Track<'a>)>,
        now: f64,
        forecasts: bool,
    ) -> usize {
        let known: HashMap<String, usize> =
            self.named.iter().map(|it| it.0.clone()).zip(0..).collect();
        self.forecasts.retain(|it| it.buoy.release < now);
        let mut ended = 0;
        for (name, track) in tracks {
            let index = match (known.get(name), track.first(now)) {
                (Some(&index), _) => index,
                (None, Some(buoy)) => {
                    self.named.push((name.to_owned(), buoy));
                    self.named.len() - 1
                }
                (None, None) => {
                    ended += 1;
                    continue;
                }
            };
            self.forecasts.extend(track.days(now).take_while(|_| forecasts).map(|buoy| {
                let path =
                    std::array::from_fn(|day| if day == 0 { buoy.place } else { [f64::NAN; 2] });
                Forecast { track: index, buoy, path }
            }));
        }
        self.forecasts.sort_by(|a, b| a.buoy.release.total_cmp(&b.buoy.release));
        ended
    }
}
