//! Errors of a day's drift, and separation after some days.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::bootstrap::interval;
use super::{Case, LEADS};
use crate::mesh::Mesh;
use crate::mesh::vector::{cross, distance, dot, length};

/// Ice that is slower over a day is at rest, in m/s.
const AT_REST: f64 = 0.01;

/// What goes before each predictor's keys in `score.json`.
const PREFIXES: [&str; 3] = ["", "free_drift_", "linear_fit_"];

/// A measure of one predictor: two sums over cases, and what is made of them.
struct Measure {
    name: &'static str,
    terms: fn(&Mesh, &Case, usize) -> [f64; 2],
    value: fn([f64; 2]) -> f64,
}

fn separation<const LEAD: usize>(mesh: &Mesh, case: &Case, path: usize) -> [f64; 2] {
    let [seen, own] = [0, path].map(|it| case.paths[it][LEADS[LEAD]]);
    if case.is_known[LEADS[LEAD]] { [length(mesh.offset(seen, own).0), 1.0] } else { [0.0; 2] }
}

fn ratio([sum, count]: [f64; 2]) -> f64 {
    sum / count
}

const MEASURES: [Measure; 8] = [
    Measure {
        name: "velocity_error",
        terms: |mesh, it, path| {
            [distance(it.velocity(mesh, path), it.velocity(mesh, 0)).powi(2), 1.0]
        },
        value: |sums| ratio(sums).sqrt(),
    },
    Measure {
        name: "speed_bias",
        terms: |mesh, it, path| {
            [length(it.velocity(mesh, path)) - length(it.velocity(mesh, 0)), 1.0]
        },
        value: ratio,
    },
    Measure {
        name: "speed_ratio",
        terms: |mesh, it, path| [path, 0].map(|path| length(it.velocity(mesh, path))),
        value: ratio,
    },
    // Clockwise. A day counts by both its speeds, so that ice at rest has no say.
    Measure {
        name: "direction_bias",
        terms: |mesh, it, path| {
            [cross, dot].map(|product| product(it.velocity(mesh, path), it.velocity(mesh, 0)))
        },
        value: |[sine, cosine]| {
            if [sine, cosine] == [0.0; 2] { f64::NAN } else { sine.atan2(cosine).to_degrees() }
        },
    },
    Measure {
        name: "share_at_rest",
        terms: |mesh, it, path| [f64::from(length(it.velocity(mesh, path)) < AT_REST), 1.0],
        value: ratio,
    },
    Measure { name: "separation_1d", terms: separation::<0>, value: ratio },
    Measure { name: "separation_3d", terms: separation::<1>, value: ratio },
    Measure { name: "separation_5d", terms: separation::<2>, value: ratio },
];

/// One measure, in SI units and degrees.
#[derive(Clone, Debug)]
pub struct Figure {
    pub name: &'static str,
    /// For each predictor; NaN if no case tells.
    pub values: [f64; 3],
    /// For each baseline, the 95% interval of floelink's value less that one's.
    pub intervals: [Option<[f64; 2]>; 2],
}

#[derive(Clone, Debug)]
pub struct Drift {
    /// How many days of buoys.
    pub count: usize,
    pub observed_speed: f64,
    pub observed_share_at_rest: f64,
    pub figures: Vec<Figure>,
}

impl Drift {
    /// Of cases in the order of their starts, if there are any.
    pub fn of<'a>(mesh: &Mesh, cases: impl Iterator<Item = &'a Case>) -> Option<Self> {
        let cases: Vec<&Case> = cases.collect();
        let add = |[a, b]: [f64; 2], [c, d]: [f64; 2]| [a + c, b + d];
        let figure = |measure: &Measure| {
            let of_day = |day: &[&Case]| {
                [1, 2, 3].map(|path| {
                    day.iter().map(|it| (measure.terms)(mesh, it, path)).fold([0.0; 2], add)
                })
            };
            let days: Vec<_> = cases.chunk_by(|a, b| a.start == b.start).map(of_day).collect();
            let value = |days: &[&[[f64; 2]; 3]], k: usize| {
                (measure.value)(days.iter().map(|day| day[k]).fold([0.0; 2], add))
            };
            Figure {
                name: measure.name,
                values: [0, 1, 2].map(|k| value(&days.iter().collect::<Vec<_>>(), k)),
                intervals: [1, 2].map(|k| interval(&days, |days| value(days, 0) - value(days, k))),
            }
        };
        let (speeds, count) = (cases.iter().map(|it| length(it.velocity(mesh, 0))), cases.len());
        (count > 0).then(|| Self {
            count,
            observed_speed: speeds.clone().sum::<f64>() / count as f64,
            observed_share_at_rest: speeds.filter(|&it| it < AT_REST).count() as f64 / count as f64,
            figures: MEASURES.iter().map(figure).collect(),
        })
    }

    pub fn figure(&self, name: &str) -> &Figure {
        self.figures.iter().find(|it| it.name == name).expect("it is a measure")
    }
}

impl Serialize for Drift {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("buoy_days", &self.count)?;
        map.serialize_entry("observed_speed", &self.observed_speed)?;
        map.serialize_entry("observed_share_at_rest", &self.observed_share_at_rest)?;
        for Figure { name, values, intervals } in &self.figures {
            for (prefix, value) in PREFIXES.iter().zip(values) {
                map.serialize_entry(&format!("{prefix}{name}"), value)?;
            }
            for (prefix, interval) in PREFIXES[1..].iter().zip(intervals) {
                map.serialize_entry(&format!("{name}_less_{prefix}interval"), interval)?;
            }
        }
        map.end()
    }
}
