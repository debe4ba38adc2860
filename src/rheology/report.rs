//! `rheology.json` and `points.nc`.

use std::path::Path;

use serde_json::{Map, Value, json};

use super::analysis::{Analysis, Flow};
use super::curve::{Curve, Mean};
use super::damage::{DamageLaw, Weakened};
use super::deformation::{BINS, Deformation};
use super::family::Family;
use super::findings::{Findings, Verdict};
use super::fit::{Fit, Shape, Status};
use super::point::{Point, Quantity, Settings, Study, label};
use crate::Result;
use crate::io::output::{FILL, Variable};
use crate::io::{local, unwritable};

type Object = Map<String, Value>;

fn settings(settings: &Settings) -> Value {
    settings.iter().map(|(key, value)| (key.clone(), json!(value))).collect()
}

/// Each parameter with its error, null where there is none.
fn fit(fit: Option<&Fit>) -> Value {
    let Some(fit) = fit else { return Value::Null };
    let mut object = Object::new();
    for estimate in &fit.estimates {
        object.insert(estimate.name.into(), json!(estimate.known()));
        let error = estimate.known().map(|_| estimate.error);
        object.insert(format!("{}_error", estimate.name), json!(error));
    }
    object.insert("residual".into(), json!(fit.residual));
    for (name, status) in [("held", Status::Held), ("unfixed", Status::Unfixed)] {
        let such = fit.estimates.iter().filter(|estimate| estimate.status == status);
        object.insert(name.into(), such.map(|estimate| estimate.name).collect());
    }
    object.into()
}

fn mean(curve: &Curve, mean: &Mean) -> Value {
    let (mut object, values) = (Object::new(), &mean.values);
    object.insert("direction".into(), json!(values.direction()));
    object.insert("normal_direction".into(), json!(curve.normal(mean)));
    object.insert("samples".into(), json!(mean.samples));
    for &quantity in Quantity::ALL.iter().filter(|&&quantity| values[quantity].is_finite()) {
        let name = quantity.variable().name;
        object.insert(name.into(), json!(values[quantity]));
        if quantity.is_stress() {
            object.insert(format!("{name}_error"), json!(mean.errors[quantity]));
        }
    }
    object.insert("inertial_number".into(), json!(values.inertial_number()));
    object.insert("pressure_change".into(), json!(mean.pressure_change));
    object.into()
}

/// The fits of a curve.
fn shapes(curve: &Curve) -> Object {
    let mut object = Object::new();
    for (shape, own) in Shape::ALL.into_iter().zip(&curve.shapes) {
        let mut own = own.clone();
        let flow = curve.flow.as_ref().filter(|_| shape == Shape::Ellipse);
        own.iter_mut().zip(flow).for_each(|(own, flow)| own.estimates.extend(&flow.estimates));
        let mut entry = fit(own.as_ref());
        if let Some(flow) = flow {
            entry["flow_residual"] = json!(flow.residual);
        }
        object.insert(shape.name().into(), entry);
    }
    object.insert("ellipse_without_tension".into(), fit(curve.plain.as_ref()));
    object.insert("best_shape".into(), json!(curve.best().map(Shape::name)));
    object
}

fn with_curve(mut head: Value, curve: &Curve) -> Value {
    shapes(curve).into_iter().for_each(|(name, entry)| head[name] = entry);
    head["directions"] = curve.means.iter().map(|own| mean(curve, own)).collect();
    head
}

fn check(verdict: &Verdict) -> Value {
    match verdict {
        Ok(check) => {
            let mut entry = json!(check);
            entry["is_better"] = check.is_better().into();
            entry
        }
        Err(why) => {
            json!({ "velocity_error": null, "default_velocity_error": null, "reason": why.to_string() })
        }
    }
}

fn deformation(own: &Deformation) -> Value {
    let ([shear, divergence, convergence], means) = (own.shares().map(Vec::from), own.means());
    let exponent = own.exponent().map(|fit| fit.estimates[0]);
    json!({
        "exponent": exponent.map(|it| it.value),
        "exponent_error": exponent.map(|it| it.error),
        "scales": means.iter().map(|pair| pair[0]).collect::<Vec<_>>(),
        "mean_rates": means.iter().map(|pair| pair[1]).collect::<Vec<_>>(),
        "bin_edges": (0..=BINS).map(Deformation::edge).collect::<Vec<_>>(),
        "shear": shear,
        "divergence": divergence,
        "convergence": convergence,
    })
}

fn damage_law(law: &DamageLaw) -> Value {
    let state = |own: &Weakened| {
        let mut entry = json!({ "initial_damage": own.asked, "damage": own.damage });
        for (name, [value, error]) in Weakened::NAMES.into_iter().zip(own.strengths) {
            (entry[name], entry[format!("{name}_error")]) = (json!(value), json!(error));
        }
        entry
    };
    let states: Vec<_> = law.states.iter().map(state).collect();
    json!({ "settings": settings(&law.settings), "states": states })
}

fn family((family, verdict): (&Family, &Verdict)) -> Value {
    let head = json!({
        "settings": settings(&family.settings),
        "check": check(verdict),
        "strength_law": fit(family.law.as_ref()),
        "linear_strength_law": fit(family.hibler.as_ref()),
        "strengths": family.strengths.iter().map(|own| json!({
            "concentration": own.concentration,
            "volume": own.volume,
            "strength": own.value,
            "strength_error": own.error,
        })).collect::<Vec<_>>(),
        "notes": family.notes,
    });
    with_curve(head, &family.curve)
}

fn flow(flow: &Flow) -> Value {
    json!({
        "settings": settings(&flow.settings),
        "inertial_number": flow.pairs.iter().map(|pair| pair[0]).collect::<Vec<_>>(),
        "friction": flow.pairs.iter().map(|pair| pair[1]).collect::<Vec<_>>(),
        "linear": fit(flow.linear.as_ref()),
        "saturating": fit(flow.saturating.as_ref()),
    })
}

/// All fits. `source` says what was studied: the text of a case, or the name of a file.
pub fn json(study: &Study, analysis: &Analysis, findings: &Findings, source: &str) -> Value {
    let mut all = json!({ "version": env!("CARGO_PKG_VERSION") });
    all["check"] = check(&findings.verdict(analysis));
    let mut notes = [&study.notes[..], &findings.notes].concat();
    if let Some((found, _)) = &findings.fit {
        all["fit"] = fit(Some(&found.full));
        all["fit_without_tension"] = fit(Some(&found.plain));
        notes.extend(found.notes.clone());
    }
    if let [only] = &analysis.families[..] {
        let curve = match &analysis.curves[..] {
            [curve] if !study.is_run => curve,
            _ => &only.curve,
        };
        shapes(curve).into_iter().for_each(|(name, entry)| all[name] = entry);
        all["strength_law"] = fit(only.law.as_ref());
        notes.extend(only.notes.clone());
    }
    all["notes"] = json!(notes);
    let member = |index: usize| {
        let (curve, [concentration, volume]) = (&analysis.curves[index], analysis.states[index]);
        let head = json!({
            "settings": settings(&study.members[index]),
            "concentration": concentration,
            "volume": volume,
            "dilatancy_angle": curve.dilatancy(),
            "notes": if study.is_run { Vec::new() } else { curve.notes() },
        });
        with_curve(head, curve)
    };
    all["members"] = (0..study.members.len()).map(member).collect();
    all["families"] = analysis.families.iter().zip(&findings.verdicts).map(family).collect();
    for (index, found) in findings.parcels.iter().enumerate() {
        let Some(found) = found else { continue };
        let mut entry: Value = found.keys().into_iter().collect();
        [entry["shear_of_disks"], entry["shear_of_parcels"]] = found.shears.map(Value::from);
        all["families"][index]["parcels"] = entry.clone();
        if findings.parcels.len() == 1 {
            all["parcels"] = entry;
        }
    }
    all["friction_laws"] = analysis.flows.iter().map(flow).collect();
    all["damage_laws"] = analysis.damage_laws.iter().map(damage_law).collect();
    for (name, own) in
        ["floes", "continuum", "default_continuum"].into_iter().zip(&findings.deformation)
    {
        all["deformation"][name] = deformation(own);
    }
    all["source"] = source.into();
    all
}

type Column = (Variable, fn(&Point) -> f64);

const LABELS: [Column; 5] = [
    (Variable::new("member", "1", "place in the members of rheology.json"), |p| p.member as f64),
    (Variable::new("sample", "1", "sample, or stretch of a run"), |p| p.sample as f64),
    (Variable::new("exchanged", "1", "1 if the axes were exchanged"), |p| f64::from(p.exchanged)),
    (Variable::new("used", "1", "1 if the fits take the point"), |p| f64::from(p.used)),
    (Variable::new("direction", "degree", "0 is divergence, 90 shear, 180 convergence"), |p| {
        p.values.direction()
    }),
];

/// Writes every point, along one dimension.
pub fn write_points(study: &Study, source: &str, path: &Path) -> Result<()> {
    // Renamed when whole: an earlier file cannot be overwritten while someone has it open.
    let draft = path.with_extension("nc.part");
    let write = || -> netcdf::Result<()> {
        let mut file = netcdf::create(local(&draft))?;
        file.add_attribute("Conventions", "CF-1.8")?;
        file.add_attribute("title", "Stress and strain rate of sea ice")?;
        file.add_attribute("source", concat!("floelink ", env!("CARGO_PKG_VERSION")))?;
        file.add_attribute("floelink_source", source)?;
        let members: Vec<_> = study.members.iter().map(label).collect();
        file.add_attribute("members", members.join("\n"))?;
        file.add_dimension("point", study.points.len())?;
        let mut put = |variable: Variable, of: &dyn Fn(&Point) -> f64| {
            let values = study.points.iter().map(of).map(|x| if x.is_finite() { x } else { FILL });
            let mut defined = variable.define(&mut file, &["point"])?;
            defined.set_fill_value(FILL)?;
            defined.put_values(&values.collect::<Vec<_>>(), ..)
        };
        LABELS.iter().try_for_each(|(variable, of)| put(*variable, of))?;
        Quantity::ALL
            .iter()
            .try_for_each(|&own| put(own.variable(), &|point| point.values[own]))?;
        file.close()
    };
    write().map_err(|why| unwritable(path, why))?;
    std::fs::rename(&draft, path).map_err(|why| unwritable(path, why))
}
