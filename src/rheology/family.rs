//! One kind of ice in several states: the yield curve that they share, and the law of its size.
//!
//! Each stress is taken as a level of its member times a pattern of its direction. A level can be
//! found from any direction, so a state that never converges still has a strength.

use std::collections::BTreeMap;

use super::curve::{Curve, standard_error};
use super::fit::{Fit, Status, Strength, strength_at, strength_law};
use super::point::{Point, Quantity, Settings};

/// Times that the patterns, the levels and the law are fitted in turn.
const ROUNDS: usize = 12;

/// A strength law fits if its residual is within this.
const GOOD_RESIDUAL: f64 = 0.15;

/// The most points kept to be drawn.
const CLOUD: usize = 4000;

#[derive(Clone, Debug)]
pub struct Family {
    pub settings: Settings,
    /// Of each member; none if the ice bore no pressure.
    pub strengths: Vec<Strength>,
    /// P*, n and C.
    pub law: Option<Fit>,
    /// The same with n = 1, as continuum models have it.
    pub hibler: Option<Fit>,
    /// The points of all states, scaled to a strength of P*.
    pub curve: Curve,
    /// Some of those points, as pressure and shear stress.
    pub cloud: Vec<[f64; 2]>,
    pub notes: Vec<String>,
}

/// A member while the family is fitted.
struct State {
    points: Vec<Point>,
    /// Concentration and volume.
    state: [f64; 2],
    level: f64,
}

type Pattern = BTreeMap<usize, [f64; 2]>;

fn pattern(states: &[State]) -> Pattern {
    let mut sums = BTreeMap::<usize, [f64; 3]>::new();
    for own in states {
        for point in &own.points {
            let ([p, q], sum) = (point.values.stress(), sums.entry(point.heading).or_default());
            // Per volume, so that thick ice has no more say than thin.
            let more = [p, q, point.weight * own.level].map(|x| x / own.state[1]);
            *sum = [0, 1, 2].map(|k| sum[k] + more[k]);
        }
    }
    let mean =
        |[p, q, weight]: [f64; 3]| [p, q].map(|x| if weight > 0.0 { x / weight } else { 0.0 });
    sums.into_iter().map(|(heading, sum)| (heading, mean(sum))).collect()
}

/// The multiple of the pattern that comes nearest to some points; zero if they oppose it.
fn level<'a>(points: impl Iterator<Item = &'a Point>, pattern: &Pattern) -> f64 {
    let [along, norm] = points.fold([0.0; 2], |[along, norm], point| {
        let ([p, q], [x, y]) = (point.values.stress(), pattern[&point.heading]);
        [along + p * x + q * y, norm + point.weight * (x * x + y * y)]
    });
    if along > 0.0 { along / norm } else { 0.0 }
}

impl State {
    /// Its strength, for a pattern whose own is `unit`, with an error that counts if the samples
    /// give none.
    fn strength(&self, pattern: &Pattern, [unit, error]: [f64; 2]) -> Strength {
        let mut samples = BTreeMap::<usize, Vec<&Point>>::new();
        self.points.iter().for_each(|point| samples.entry(point.sample).or_default().push(point));
        let levels: Vec<_> =
            samples.into_values().map(|own| level(own.into_iter(), pattern)).collect();
        let scatter = unit * standard_error(&levels, self.level);
        let error = if scatter.is_nan() { error * self.level } else { scatter };
        Strength {
            concentration: self.state[0],
            volume: self.state[1],
            value: unit * self.level,
            error,
        }
    }

    /// Ice that opens is looser than ice that closes, which would pass for a feature of the yield
    /// curve. This weighs each point by its own strength, as far as the law has been fitted.
    fn even_out(&mut self, law: &Fit) {
        let fitted = |k: usize| Some(law.estimates[k]).filter(|own| own.status == Status::Fitted);
        let [exponent, cstar] = [1, 2].map(|k| fitted(k).map_or(0.0, |own| own.value));
        let strength = |state: [f64; 2]| strength_at([1.0, exponent, cstar], state);
        for point in &mut self.points {
            point.weight = strength(point.values.state()) / strength(self.state);
        }
    }
}

/// The points of all states, with the weights that bring them to a level of one.
fn pool(states: &[State]) -> Vec<Point> {
    let scaled = |own: &State, mut point: Point| {
        let stresses = Quantity::ALL.iter().filter(|quantity| quantity.is_stress());
        stresses.for_each(|&stress| point.values[stress] /= own.state[1]);
        Point { weight: point.weight * own.level / own.state[1], ..point }
    };
    let bearing = states.iter().filter(|own| own.level > 0.0);
    bearing.flat_map(|own| own.points.iter().map(move |&point| scaled(own, point))).collect()
}

impl Family {
    /// From the points, the concentration and the volume of each member.
    pub(super) fn new<'a>(
        settings: Settings,
        members: impl Iterator<Item = (&'a [&'a Point], [f64; 2])>,
    ) -> Self {
        let start = |(points, state): (&[&Point], [f64; 2])| State {
            points: points.iter().map(|&&point| point).collect(),
            state,
            level: state[1],
        };
        let mut states: Vec<State> = members.map(start).collect();
        let strengths = |states: &[State], pattern: &Pattern, unit| -> Vec<Strength> {
            states.iter().map(|own| own.strength(pattern, unit)).collect()
        };
        let mut shared = Pattern::new();
        for round in 0..ROUNDS {
            // The levels settle first, and again after the last change of the weights.
            if (2..ROUNDS - 2).contains(&round)
                && let Some(law) = strength_law(&strengths(&states, &shared, [1.0, 0.0]), true)
            {
                states.iter_mut().for_each(|own| own.even_out(&law));
            }
            shared = pattern(&states);
            states.iter_mut().for_each(|own| own.level = level(own.points.iter(), &shared));
        }

        let pooled = pool(&states);
        let mut curve = Curve::new(&pooled.iter().collect::<Vec<_>>(), false);
        let Some(unit) = curve.strength() else {
            let notes = curve.notes();
            let (strengths, cloud) = Default::default();
            return Self { settings, strengths, law: None, hibler: None, curve, cloud, notes };
        };
        let strengths = strengths(&states, &shared, [unit.value, unit.error]);
        let [law, hibler] = [true, false].map(|frees_exponent| {
            let mut law = strength_law(&strengths, frees_exponent)?;
            let pstar = &mut law.estimates[0];
            pstar.widen(pstar.value * unit.error / unit.value);
            if unit.status == Status::Unfixed {
                pstar.status = Status::Unfixed;
            }
            Some(law)
        });
        let factor = law.as_ref().map_or(1.0, |law| law.estimates[0].value / unit.value);
        curve.scale(factor);
        let cloud = pooled.iter().step_by(pooled.len().div_ceil(CLOUD));
        let cloud = cloud.map(|point| point.values.stress().map(|x| x * factor / point.weight));
        let mut notes = curve.notes();
        notes.extend(law.iter().flat_map(|law| law_notes(law, &strengths)));
        Self { settings, strengths, law, hibler, curve, cloud: cloud.collect(), notes }
    }
}

fn law_notes(law: &Fit, strengths: &[Strength]) -> Vec<String> {
    let mut notes = Vec::new();
    let [_, exponent, cstar] = [0, 1, 2].map(|index| law.estimates[index]);
    if exponent.status == Status::Held {
        notes.push("the thickness varies too little to fix n, which is held at 1".to_owned());
    } else if (exponent.value - 1.0).abs() > (2.0 * exponent.error).max(0.1) {
        notes.push(format!(
            "strength grows as thickness to the power {exponent}; the namelists' P* is the best \
             for a power of 1 over the thicknesses measured"
        ));
    }
    if cstar.status == Status::Held {
        notes.push(format!(
            "the concentration varies too little to fix C; P* is taken from A = {:.3} with C = {}",
            strengths[0].concentration, cstar.value
        ));
    }
    let open = law.estimates.iter().filter(|estimate| estimate.status == Status::Unfixed);
    notes.extend(open.map(|open| format!("the data do not fix the strength law's {}", open.name)));
    if law.residual > GOOD_RESIDUAL {
        let percent = 100.0 * law.residual;
        notes.push(format!("the strength law does not fit: it leaves a residual of {percent:.0}%"));
    }
    notes
}
