//! What `floelink rheology` prints.

use super::deformation::NAMES;
use crate::cli::{say, tell};
use crate::rheology::fit::{Fit, significant};
use crate::rheology::{self, Analysis, Curve, Findings, Mean, Study, label};

fn named(settings: &Vec<(String, toml::Value)>, text: String) -> String {
    match label(settings).as_str() {
        "" => text,
        label => format!("{label}: {text}"),
    }
}

fn constants(fit: &Fit) -> String {
    let [pstar, cstar, aspect, tension] = [0, 1, 2, 3].map(|index| fit.estimates[index]);
    format!("P* (N/m²) = {pstar}, C = {cstar}, e = {aspect}, tension = {tension}")
}

/// The verdicts come first, and then the laws that they are about.
pub fn summarise(study: &Study, analysis: &Analysis, findings: &Findings) {
    if let Some((fit, check)) = &findings.fit {
        say(&check.to_string());
        say(&constants(&fit.full));
        if fit.full.estimates[3].value > 0.0 {
            let error = 100.0 * check.velocity_error_without_tension;
            say(&format!("Without tension, off by {error:.2} cm/s: {}", constants(&fit.plain)));
        }
        fit.notes.iter().for_each(|note| tell(&format!("note: {note}")));
    } else if findings.obstacle.is_some() {
        say(&rheology::describe(&findings.verdict(analysis)));
    } else {
        let mut verdicts: Vec<_> = findings.verdicts.iter().map(rheology::describe).collect();
        if verdicts.iter().all(|verdict| *verdict == verdicts[0]) {
            verdicts.drain(..).take(1).for_each(|verdict| say(&verdict));
        }
        for (family, verdict) in analysis.families.iter().zip(verdicts) {
            say(&named(&family.settings, verdict));
        }
    }
    let exponent = |(own, name): (&rheology::Deformation, &str)| {
        Some(format!("{} ({})", own.exponent()?.estimates[0], name.to_lowercase()))
    };
    let exponents: Vec<_> = findings.deformation.iter().zip(NAMES).filter_map(exponent).collect();
    if !exponents.is_empty() {
        say(&format!("Deformation falls with scale by the power {}", exponents.join(", ")));
    }
    findings.notes.iter().for_each(|note| tell(&format!("note: {note}")));
    if findings.fit.is_none() {
        stresses(study, analysis);
    } else {
        study.notes.iter().for_each(|note| tell(&format!("note: {note}")));
    }
    for (family, found) in analysis.families.iter().zip(&findings.parcels) {
        let Some(found) = found else { continue };
        let keys = found.keys().map(|(key, value)| format!("{key} = {}", significant(value, 3)));
        let [disks, parcels] = found.shears.map(|share| significant(share, 2));
        let text = format!(
            "parcels that match: {}. In shear they bear {parcels} of their strength, and the disks {disks}",
            keys.join(", ")
        );
        say(&named(&family.settings, text));
    }
    for law in &analysis.damage_laws {
        for own in &law.states {
            let [pressed, sheared, pulled] = own.strengths.map(|[value, _]| significant(value, 3));
            let strengths =
                format!("{pressed} in compression, {sheared} in shear, {pulled} in tension");
            say(&named(
                &law.settings,
                format!("damage {:.2}: 1 m bears {strengths} (N/m)", own.damage),
            ));
        }
    }
}

fn describe(curve: &Curve) -> String {
    let (Some(ellipse), Some(flow)) = (curve.ellipse(), &curve.flow) else {
        let stress = |mean: &Mean| {
            let [pressure, shear_stress] = mean.values.stress().map(|x| significant(x, 3));
            format!("p = {pressure}, q = {shear_stress} N/m at {:.0}°", mean.values.direction())
        };
        let few = curve.means.iter().filter(|_| curve.means.len() < 3).map(stress);
        return few.chain(["no ellipse".to_owned()]).collect::<Vec<_>>().join("; ");
    };
    let [strength, aspect, tension] = [0, 1, 2].map(|index| ellipse.estimates[index]);
    format!(
        "P (N/m) = {strength}, e = {aspect}, flow e = {}, tension = {tension}; best shape: {}",
        flow.estimates[0],
        curve.best().map_or("none", |shape| shape.name())
    )
}

/// The laws that measured stresses give.
fn stresses(study: &Study, analysis: &Analysis) {
    for (member, curve) in study.members.iter().zip(&analysis.curves).filter(|_| !study.is_run) {
        say(&named(member, describe(curve)));
    }
    study.notes.iter().for_each(|note| tell(&format!("note: {note}")));
    for family in &analysis.families {
        if study.is_run || family.strengths.len() > 1 {
            say(&named(&family.settings, format!("all states: {}", describe(&family.curve))));
            if let Some(law) = &family.law {
                let [pstar, exponent, cstar] = [0, 1, 2].map(|index| law.estimates[index]);
                let law = format!("P* (N/m²) = {pstar}, n = {exponent}, C = {cstar}");
                say(&named(&family.settings, law));
            }
        }
    }
    for (index, family) in analysis.families.iter().enumerate() {
        for note in &family.notes {
            if !analysis.families.iter().all(|other| other.notes.contains(note)) {
                tell(&format!("note: {}", named(&family.settings, note.clone())));
            } else if index == 0 {
                tell(&format!("note: {note}"));
            }
        }
    }
    for flow in &analysis.flows {
        if let Some(fit) = flow.linear.as_ref().filter(|fit| fit.is_fixed()) {
            let law = format!("friction = ({}) + ({}) I", fit.estimates[0], fit.estimates[1]);
            say(&named(&flow.settings, law));
        }
    }
}
