//! From the points of a study to its yield curves, strength laws and friction laws.

use super::curve::Curve;
use super::fit::{
    Fit, Status, Strength, linear_friction, saturating_friction, strength_at, strength_law,
};
use super::point::{Point, Quantity, Settings, Study};

/// Members that differ only in these keys are the same ice in different states.
const STATE_KEYS: [&str; 3] = ["ice.concentration", "ice.thickness", "ice.volume"];

/// A strength law fits if its residual is within this.
const GOOD_RESIDUAL: f64 = 0.15;

/// Above this inertial number the stress depends on the inertia of the grains.
const QUASI_STATIC: f64 = 1e-2;

/// One kind of ice, over the states that it was measured in.
#[derive(Clone, Debug)]
pub struct Family {
    pub settings: Settings,
    pub strengths: Vec<Strength>,
    /// P*, n and C.
    pub law: Option<Fit>,
    /// The same with n = 1, as continuum models have it.
    pub hibler: Option<Fit>,
    /// The points of all states, scaled to a strength of P*.
    pub curve: Curve,
    pub notes: Vec<String>,
}

/// One kind of ice in pure shear, over its rates and states.
#[derive(Clone, Debug)]
pub struct Flow {
    pub settings: Settings,
    /// Inertial number and friction.
    pub pairs: Vec<[f64; 2]>,
    pub linear: Option<Fit>,
    pub saturating: Option<Fit>,
}

#[derive(Clone, Debug)]
pub struct Analysis {
    /// Of each member.
    pub curves: Vec<Curve>,
    /// Concentration and volume of each member.
    pub states: Vec<[f64; 2]>,
    pub families: Vec<Family>,
    pub flows: Vec<Flow>,
}

/// The members, sorted by their settings but for some keys.
fn kinds(study: &Study, ignored: &[&str]) -> Vec<(Settings, Vec<usize>)> {
    let mut kinds: Vec<(Settings, Vec<usize>)> = Vec::new();
    for (index, member) in study.members.iter().enumerate() {
        let mut settings = member.settings.clone();
        settings.retain(|(key, _)| !ignored.contains(&key.as_str()));
        match kinds.iter_mut().find(|(known, _)| *known == settings) {
            Some((_, members)) => members.push(index),
            None => kinds.push((settings, vec![index])),
        }
    }
    kinds
}

/// Concentration and volume change as ice is strained. These are their means weighted by pressure,
/// which belong to the points that set the strength.
fn state(points: &[&Point]) -> [f64; 2] {
    let weight = |point: &&Point| point.values[Quantity::Pressure].max(1e-200);
    let total: f64 = points.iter().map(weight).sum();
    [Quantity::Concentration, Quantity::Volume]
        .map(|of| points.iter().map(|point| weight(point) / total * point.values[of]).sum())
}

impl Analysis {
    pub fn new(study: &Study) -> Self {
        let mut points = vec![Vec::new(); study.members.len()];
        study.points.iter().filter(|p| p.used).for_each(|point| points[point.member].push(point));
        let states = study.members.iter().zip(&points);
        let mut analysis = Self {
            curves: points.iter().map(|own| Curve::new(own, !study.is_run)).collect(),
            states: states
                .map(|(member, own)| member.state.unwrap_or_else(|| state(own)))
                .collect(),
            families: Vec::new(),
            flows: Vec::new(),
        };
        let families = kinds(study, &STATE_KEYS).into_iter();
        analysis.families =
            families.map(|(settings, own)| analysis.family(settings, &own, &points)).collect();
        let flows = kinds(study, &[&STATE_KEYS[..], &["rheology.rate"]].concat()).into_iter();
        analysis.flows =
            flows.filter_map(|(settings, own)| analysis.flow(settings, &own)).collect();
        analysis
    }

    fn strength(&self, member: usize) -> Option<Strength> {
        let (curve, [concentration, volume]) = (&self.curves[member], self.states[member]);
        let (value, error) = match curve.ellipse() {
            Some(fit) => (fit.estimates[0].known()?, fit.estimates[0].error),
            None => curve.is_slack().then_some((0.0, 0.0))?,
        };
        Some(Strength { concentration, volume, value, error })
    }

    fn family(&self, settings: Settings, members: &[usize], points: &[Vec<&Point>]) -> Family {
        let measured: Vec<_> =
            members.iter().filter_map(|&member| Some((member, self.strength(member)?))).collect();
        let strengths: Vec<_> = measured.iter().map(|&(_, strength)| strength).collect();
        let (law, hibler) = (strength_law(&strengths, true), strength_law(&strengths, false));
        let mut pooled = Vec::new();
        if let Some(law) = &law {
            for (member, strength) in measured.iter().filter(|(_, strength)| strength.value > 0.0) {
                // So that thick ice has no more say in the shape than thin.
                let thick =
                    strength_at(law.values(), [1.0, strength.volume]) / law.values::<1>()[0];
                let share = strength.value / (thick * law.values::<1>()[0]);
                pooled.extend(points[*member].iter().map(|&&point| {
                    let mut values = point.values;
                    let stresses = Quantity::ALL.iter().filter(|quantity| quantity.is_stress());
                    stresses.for_each(|&stress| values[stress] /= thick);
                    Point { weight: point.weight * share, values, ..point }
                }));
            }
        }
        let curve = match (&law, members) {
            (None, [only]) => self.curves[*only].clone(),
            _ => Curve::new(&pooled.iter().collect::<Vec<_>>(), false),
        };
        let mut notes = match (&law, members) {
            (None, [_, _, ..]) => vec!["no state has a strength that the data fix".to_owned()],
            _ => curve.notes(),
        };
        notes.extend(law.iter().flat_map(|law| law_notes(law, &strengths)));
        if law.is_some() && measured.len() < members.len() {
            let (lost, all) = (members.len() - measured.len(), members.len());
            notes.push(format!("{lost} of {all} states have no fixed strength, and are left out"));
        }
        let strongest = measured.iter().max_by(|a, b| a.1.value.total_cmp(&b.1.value));
        let sheared = strongest.and_then(|&(member, _)| self.in_shear(member));
        if let Some([number, _]) = sheared.filter(|pair| pair[0] > QUASI_STATIC) {
            notes.push(format!(
                "the inertial number in shear is {number:.2}, so the stress depends on the rate"
            ));
        }
        Family { settings, strengths, law, hibler, curve, notes }
    }

    /// The inertial number and the friction of a member in pure shear.
    fn in_shear(&self, member: usize) -> Option<[f64; 2]> {
        let mut all = self.curves[member].means.iter().map(|mean| mean.values);
        let values = all.find(|values| (values.direction() - 90.0).abs() < 1e-6)?;
        let ([pressure, shear_stress], number) = (values.stress(), values.inertial_number());
        number.is_finite().then_some([number, shear_stress / pressure])
    }

    fn flow(&self, settings: Settings, members: &[usize]) -> Option<Flow> {
        let pairs: Vec<_> = members.iter().filter_map(|&member| self.in_shear(member)).collect();
        let (linear, saturating) = (linear_friction(&pairs), saturating_friction(&pairs));
        (pairs.len() > 1).then_some(Flow { settings, pairs, linear, saturating })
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
