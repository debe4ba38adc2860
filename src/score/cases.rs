//! Each forecast with the observed track that it began on.

use std::collections::BTreeMap;

use rstar::RTree;
use rstar::primitives::Line;
use serde::Serialize;

use super::Options;
use crate::diagnostics::buoys::release::Track;
use crate::diagnostics::buoys::{DAY, LEADS};
use crate::io::tracks::Tracks;
use crate::mesh::Mesh;
use crate::mesh::vector::{length, scaled};
use crate::{Error, Model, Result};

/// The names of a case's paths, after the observed one.
pub const PREDICTORS: [&str; 3] = ["floelink", "free drift", "linear fit"];

/// No ice keeps this speed for a day, in m/s. A buoy that does is on a ship, or has a false fix.
const FASTEST: f64 = 2.0;

/// A forecast must start this near to its track, as a share of a day at that speed.
const SAME_PLACE: f64 = 1e-5;

/// Places in the plane, at the start and after each day.
pub type Path = [[f64; 2]; LEADS + 1];

#[derive(Clone, Debug)]
pub struct Case {
    /// In s.
    pub start: f64,
    pub is_near_coast: bool,
    /// The observed, and those of the [`PREDICTORS`].
    pub paths: [Path; 4],
    /// For each day, whether both the track and the forecast have a place.
    pub is_known: [bool; LEADS + 1],
}

impl Case {
    /// The last day that is known.
    pub fn days(&self) -> usize {
        self.is_known.iter().rposition(|&it| it).unwrap_or(0)
    }

    /// The mean velocity of a path in its first day, in m/s.
    pub fn velocity(&self, mesh: &Mesh, path: usize) -> [f64; 2] {
        scaled(mesh.offset(self.paths[path][0], self.paths[path][1]).0, DAY.recip())
    }
}

/// How many observed days were not scored, for each cause.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Left {
    /// The run had no ice there, or lost it within the day.
    pub without_ice: usize,
    pub in_clusters: usize,
    pub too_fast: usize,
}

/// At least one, in the order of their starts.
pub fn collect(
    model: &Model,
    observed: &Tracks,
    forecasts: &Tracks,
    options: Options,
) -> Result<(Vec<Case>, Left)> {
    let (mesh, clock, max_gap) =
        (model.grid(), model.clock(), model.case().buoys.max_gap.seconds());
    let tracks: BTreeMap<&str, Track> = observed
        .on(&clock, 0.0)
        .map(|(name, fixes)| (name, Track { fixes, mesh, max_gap }))
        .collect();
    let sides = model.coast().iter().flat_map(|line| line.windows(2));
    let coast = RTree::bulk_load(sides.map(|ends| Line::new(ends[0], ends[1])).collect());
    let apart = |a: [f64; 2], b: [f64; 2]| length(mesh.offset(a, b).0);
    let (mut all, mut left) = (Vec::new(), Left::default());
    for (label, fixes) in forecasts.on(&clock, 0.0) {
        let (name, start) = (label.rsplit_once(' ').map_or(label, |it| it.0), fixes[0].time);
        let (Some(track), forecast) = (tracks.get(name), Track { fixes, mesh, max_gap: 0.0 })
        else {
            continue;
        };
        let within = |track: &Track, day: usize| {
            let time = start + day as f64 * DAY;
            track.at(time).filter(|_| start >= options.span[0] && time <= options.span[1])
        };
        let [seen, made]: [[_; LEADS + 1]; 2] =
            [track, &forecast].map(|it| std::array::from_fn(|day| within(it, day)));
        let (Some(first), Some(second), Some(own)) = (seen[0], seen[1], made[0]) else { continue };
        if apart(first, own) > SAME_PLACE * FASTEST * DAY {
            return Err(Error::file(format!(
                "the forecast {label:?} did not start on the track of that name. Score a run against the tracks of its buoys.file."
            )));
        }
        let is_sound = |day: usize| {
            seen[day].is_some_and(|it| apart(first, it) < FASTEST * DAY * day.max(1) as f64)
        };
        if apart(first, second) >= FASTEST * DAY {
            left.too_fast += 1;
        } else if made[1].is_none() {
            left.without_ice += 1;
        } else {
            let point = mesh.wrap(first);
            let nearest =
                coast.nearest_neighbor(&point).map(|side| apart(point, side.nearest_point(&point)));
            all.push(Case {
                start,
                is_near_coast: nearest.is_some_and(|it| it <= options.coast),
                paths: [seen, made, seen, seen]
                    .map(|path| path.map(|it| it.unwrap_or([f64::NAN; 2]))),
                is_known: std::array::from_fn(|day| is_sound(day) && made[day].is_some()),
            });
        }
    }
    all.sort_by(|a, b| a.start.total_cmp(&b.start));
    let mut kept: Vec<Case> = Vec::new();
    for case in all {
        let mut today = kept.iter().rev().take_while(|it| it.start == case.start);
        match today.any(|it| apart(it.paths[0][0], case.paths[0][0]) < options.spacing) {
            true => left.in_clusters += 1,
            false => kept.push(case),
        }
    }
    if kept.is_empty() {
        return Err(Error::argument(format!(
            "no day can be scored: none in that time has both a track and a forecast at its two ends. {} forecasts had no ice.",
            left.without_ice
        )));
    }
    Ok((kept, left))
}
