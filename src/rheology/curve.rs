//! A yield curve: the mean stress in each direction, and the shapes fitted to it.

use std::collections::{BTreeMap, BTreeSet};

use super::fit::{Estimate, Fit, Shape, Status, flow_aspect};
use super::point::{Point, Quantity, Values};

/// A shape fits if the stresses lie within this share of the largest shear stress from it.
const GOOD_MISFIT: f64 = 0.2;

/// A flow rule fits if it gives the stresses within this share of the strength.
const GOOD_FLOW_RESIDUAL: f64 = 0.1;

/// A strength more than this many times the largest pressure is noted.
const FAR_BEYOND: f64 = 1.2;

/// Dilatancy needs changes of pressure, either way, of this share of the largest pressure.
const NOTABLE_CHANGE: f64 = 0.02;

/// The strength is measured only if some direction is at least this convergent, in degrees.
const CONVERGENT: f64 = 135.0;

/// The ice in one direction of strain rate.
#[derive(Clone, Debug)]
pub struct Mean {
    pub values: Values,
    /// Standard errors of the mean over the samples; NaN with one sample.
    pub errors: Values,
    pub samples: usize,
    /// The rise of pressure over the time of the mean, in N/m; NaN if it is not measured.
    pub pressure_change: f64,
}

#[derive(Clone, Debug)]
pub struct Curve {
    /// From divergence to convergence.
    pub means: Vec<Mean>,
    /// In the order of [`Shape::ALL`].
    pub shapes: [Option<Fit>; 4],
    /// The flow rule of the ellipse.
    pub flow: Option<Fit>,
    /// The ellipse without tension.
    pub plain: Option<Fit>,
}

fn group<'a>(points: &[&'a Point], by: fn(&Point) -> usize) -> Vec<Vec<&'a Point>> {
    let mut groups = BTreeMap::<usize, Vec<_>>::new();
    points.iter().for_each(|&point| groups.entry(by(point)).or_default().push(point));
    groups.into_values().collect()
}

/// Stresses are brought to unit weight. They are summed first, so weak ice adds little noise.
fn average(points: &[&Point]) -> Values {
    let weight: f64 = points.iter().map(|point| point.weight).sum();
    Values::from_fn(|quantity| {
        let sum: f64 = points.iter().map(|point| point.values[quantity]).sum();
        sum / if quantity.is_stress() { weight } else { points.len() as f64 }
    })
}

fn pressure_change(points: &[&Point], mean: &Values) -> f64 {
    let offset = |point: &Point, quantity| point.values[quantity] - mean[quantity];
    let moment = |quantity| -> f64 {
        points.iter().map(|point| offset(point, Quantity::Time) * offset(point, quantity)).sum()
    };
    // With one interval of each run, any slope would be that between samples.
    let runs: BTreeSet<_> = points.iter().map(|p| (p.member, p.sample, p.exchanged)).collect();
    if points.len() == runs.len() {
        return f64::NAN;
    }
    let span = (12.0 * moment(Quantity::Time) / points.len() as f64).sqrt();
    span * moment(Quantity::Pressure) / moment(Quantity::Time)
}

/// Of the mean of some independent values; NaN if there is only one.
pub fn standard_error(values: &[f64], mean: f64) -> f64 {
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    let count = values.len() as f64;
    if count > 1.0 { (squares / (count * (count - 1.0))).sqrt() } else { f64::NAN }
}

impl Mean {
    fn new(points: &[&Point], has_history: bool) -> Self {
        let values = average(points);
        let samples: Vec<_> = group(points, |p| p.sample).iter().map(|own| average(own)).collect();
        let errors = Values::from_fn(|of| {
            standard_error(&samples.iter().map(|own| own[of]).collect::<Vec<_>>(), values[of])
        });
        let pressure_change = if has_history { pressure_change(points, &values) } else { f64::NAN };
        Self { values, errors, samples: samples.len(), pressure_change }
    }
}

impl Curve {
    /// Averages and fits points. They have a history if those of a sample follow it in time.
    pub fn new(points: &[&Point], has_history: bool) -> Self {
        let mut curve = Self::fit(points, has_history);
        let samples: BTreeSet<usize> = points.iter().map(|point| point.sample).collect();
        let without = |&sample: &usize| {
            let rest: Vec<_> = points.iter().copied().filter(|p| p.sample != sample).collect();
            Self::fit(&rest, false)
        };
        let mut partial: Vec<Self> = samples.iter().map(without).collect();
        for (index, fit) in curve.fits().enumerate() {
            let same = partial.iter_mut().filter_map(|other| other.fits().nth(index)?.take());
            let same: Vec<Fit> = same.collect();
            fit.iter_mut().for_each(|fit| fit.widen(&same));
        }
        curve
    }

    fn fits(&mut self) -> impl Iterator<Item = &mut Option<Fit>> {
        self.shapes.iter_mut().chain([&mut self.flow, &mut self.plain])
    }

    /// Only the means.
    pub fn unfitted(points: &[&Point], has_history: bool) -> Self {
        let headings = group(points, |point| point.heading);
        let means = headings.iter().map(|own| Mean::new(own, has_history)).collect();
        Self { means, shapes: Default::default(), flow: None, plain: None }
    }

    /// Multiplies every stress.
    pub fn scale(&mut self, factor: f64) {
        for values in self.means.iter_mut().flat_map(|mean| [&mut mean.values, &mut mean.errors]) {
            *values = Values::from_fn(|of| values[of] * if of.is_stress() { factor } else { 1.0 });
        }
        let estimates = self.fits().flatten().flat_map(|fit| &mut fit.estimates);
        estimates.filter(|own| own.name == "strength").for_each(|own| *own = own.times(factor));
    }

    /// That of the ellipse, or else the pressure in the most convergent direction. That counts as
    /// fixed only if the direction is isotropic convergence.
    pub fn strength(&self) -> Option<Estimate> {
        let fitted = self.ellipse().map(|fit| fit.estimates[0]);
        fitted.filter(|strength| strength.known().is_some()).or_else(|| {
            let last = self.means.last().filter(|last| last.values.stress()[0] > 0.0)?;
            let mut strength =
                Estimate::measured("strength", last.values.stress()[0], last.errors.stress()[0]);
            if last.values[Quantity::Shear] > 0.0 {
                strength.status = Status::Unfixed;
            }
            Some(strength)
        })
    }

    fn fit(points: &[&Point], has_history: bool) -> Self {
        let means = Self::unfitted(points, has_history).means;
        let stresses: Vec<_> = means.iter().map(|mean| mean.values.stress()).collect();
        let shapes = Shape::ALL.map(|shape| shape.fit(&stresses, true));
        let directions = means.iter().map(|mean| mean.values.direction());
        let flows: Vec<_> = directions.zip(stresses.iter().copied()).collect();
        let flow = shapes[0].as_ref().map(|ellipse| flow_aspect(ellipse.values(), &flows));
        let mut curve = Self { means, shapes, flow, plain: Shape::Ellipse.fit(&stresses, false) };
        if !curve.converges() {
            let free = curve.fits().flatten().flat_map(|fit| &mut fit.estimates);
            free.filter(|estimate| {
                estimate.status == Status::Fitted && estimate.name != "friction"
            })
            .for_each(|estimate| estimate.status = Status::Unfixed);
        }
        curve
    }

    fn converges(&self) -> bool {
        self.means.iter().any(|mean| mean.values.direction() >= CONVERGENT - 1e-6)
    }

    pub fn ellipse(&self) -> Option<&Fit> {
        self.shapes[0].as_ref()
    }

    /// The distance of the stresses from a shape, as a share of the largest shear stress.
    fn misfit(&self, fit: &Fit) -> f64 {
        fit.residual * fit.estimates[0].value / self.largest()[1]
    }

    /// Pressure and shear stress, each at its largest.
    fn largest(&self) -> [f64; 2] {
        [0, 1].map(|k| self.means.iter().map(|mean| mean.values.stress()[k]).fold(0.0, f64::max))
    }

    /// The shape with the least residual, if any fits.
    pub fn best(&self) -> Option<Shape> {
        let fitted = Shape::ALL.into_iter().zip(&self.shapes);
        let good = fitted.filter_map(|(shape, fit)| {
            let fit = fit.as_ref().filter(|fit| fit.is_fixed())?;
            Some((shape, self.misfit(fit))).filter(|&(_, misfit)| misfit <= GOOD_MISFIT)
        });
        good.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(shape, _)| shape)
    }

    /// The direction normal to the ellipse at a stress, in degrees.
    pub fn normal(&self, mean: &Mean) -> Option<f64> {
        let ellipse = self.ellipse().filter(|fit| fit.is_fixed())?;
        Some(Shape::Ellipse.normal(ellipse.values(), mean.values.stress()))
    }

    /// The angle whose tangent is the divergence over the shear at which the pressure neither
    /// builds up nor decays, in degrees: where the changes, summed from divergence on, are least.
    pub fn dilatancy(&self) -> Option<f64> {
        let sums = self.means.iter().scan(0.0, |sum, mean| {
            *sum += mean.pressure_change;
            Some(*sum)
        });
        let (index, least) = sums.clone().enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
        let [largest, _] = self.largest();
        let changes = [-least, sums.last()? - least];
        let pair = self.means.get(index..index + 2)?;
        let [falls, rises] = [0, 1].map(|k| pair[k].pressure_change);
        let [from, to] = [0, 1].map(|k| pair[k].values.direction());
        (changes.iter().all(|&change| change > NOTABLE_CHANGE * largest))
            .then(|| 90.0 - (from + (to - from) * falls / (falls - rises)))
    }

    /// What a reader must know before trusting the fits.
    pub fn notes(&self) -> Vec<String> {
        let Some(ellipse) = self.ellipse() else {
            let why = match (1..3).contains(&self.means.len()) {
                true => "a yield curve needs at least three directions",
                false => "the ice bore no pressure, so it has no yield curve",
            };
            return vec![why.to_owned()];
        };
        if !self.converges() {
            return vec![format!(
                "no direction reaches {CONVERGENT}°, so the strength is not fixed"
            )];
        }
        let mut notes = Vec::new();
        let misfit = self.misfit(ellipse);
        let misses =
            format!("the ellipse misses by {:.0}% of the largest shear stress", 100.0 * misfit);
        match self.best() {
            None if misfit > GOOD_MISFIT => notes.push(format!("no shape fits; {misses}")),
            Some(shape) if misfit > GOOD_MISFIT => {
                notes.push(format!("{misses}, but the {} fits", shape.name()));
            }
            _ => {}
        }
        if let Some(flow) = self.flow.as_ref().filter(|flow| flow.residual > GOOD_FLOW_RESIDUAL) {
            let percent = 100.0 * flow.residual;
            notes.push(format!("the elliptic flow rule misses by {percent:.0}% of the strength"));
        }
        let beyond = ellipse.estimates[0].known().map(|strength| strength / self.largest()[0]);
        if let Some(times) = beyond.filter(|&times| times > FAR_BEYOND) {
            notes.push(format!(
                "the strength is extrapolated to {times:.1} times the largest mean pressure, and \
                 so depends on the shape assumed"
            ));
        }
        let estimates = [ellipse].into_iter().chain(&self.flow).flat_map(|fit| &fit.estimates);
        let open = estimates.filter(|estimate| estimate.status == Status::Unfixed);
        notes.extend(open.map(|open| format!("the data do not fix the ellipse's {}", open.name)));
        notes
    }
}
