//! A fitted rheology in the words of continuum models.
//!
//! All four take a strength of P* times the volume per cell area times exp(−C (1 − A)), and reach
//! it as the pressure under isotropic convergence.

use super::analysis::Analysis;
use super::family::Family;
use super::fit::{Estimate, Status};
use super::point::label;

/// A parameter by a host's name for it.
type Line = (&'static str, Estimate);

/// Lines for a file whose comments start with `mark` and whose settings end with `end`. What
/// the data did not fix is left to the model.
fn write(text: &mut String, [mark, end]: [&str; 2], lines: &[Line]) {
    for (name, estimate) in lines {
        let rounded: f64 = format!("{:.3e}", estimate.value).parse().unwrap_or(estimate.value);
        // Fortran reads 1e-5, but not every parser of namelists does.
        let value =
            if rounded.fract() == 0.0 { format!("{rounded:.1}") } else { rounded.to_string() };
        *text += &match estimate.status {
            Status::Fitted => format!("  {name} = {value}{end}\n"),
            Status::Held => format!("{mark} held, not fitted:\n  {name} = {value}{end}\n"),
            Status::Unfixed => format!("{mark} {name}: the data do not fix it\n"),
        };
    }
}

fn of_family(family: &Family) -> Option<String> {
    let (curve, law) = (&family.curve, &family.hibler.as_ref()?.estimates);
    let (ellipse, plain) = (&curve.ellipse()?.estimates, &curve.plain.as_ref()?.estimates);
    let (pstar, cstar, flow) = (law[0], law[2], curve.flow.as_ref()?.estimates[0]);
    // Where no ellipse fixes the strength, P* is a measured pressure and holds for every model.
    let both = plain[0].known().zip(ellipse[0].known());
    let plain_pstar = pstar.times(both.map_or(1.0, |(plain, full)| plain / full));
    let (fortran, mut text) = (["!", ""], String::new());

    text += "\n! CICE, in ice_in\n&dynamics_nml\n  kstrength = 0\n";
    let names = ["Pstar", "Cstar", "e_yieldcurve", "e_plasticpot", "Ktens"];
    let full = [pstar, cstar, ellipse[1], flow, ellipse[2]];
    write(&mut text, fortran, &names.into_iter().zip(full).collect::<Vec<_>>());

    text += "/\n\n# MITgcm, in data.seaice. Its EVP solver needs SEAICE_eccfr left out.\n";
    text += " &SEAICE_PARM01\n";
    let names =
        ["SEAICE_strength", "SEAICE_cStar", "SEAICE_eccen", "SEAICE_eccfr", "SEAICE_tensilFac"];
    write(&mut text, ["#", ","], &names.into_iter().zip(full).collect::<Vec<_>>());

    text += " &\n\n! NEMO, in namelist_ice_cfg: the ellipse fitted without tension\n";
    text += "&namdyn_rdgrft\n  ln_str_H79 = .true.\n";
    write(&mut text, fortran, &[("rn_pstar", plain_pstar), ("rn_crhg", cstar)]);
    text += "/\n&namdyn_rhg\n";
    write(&mut text, fortran, &[("rn_ecc", plain[1])]);

    text += "/\n\n! SIS2, in SIS_input: the ellipse fitted without tension\n";
    let lines = [
        ("ICE_STRENGTH_PSTAR", plain_pstar),
        ("ICE_STRENGTH_CSTAR", cstar),
        ("ICE_YIELD_ELLIPTICITY", plain[1]),
    ];
    write(&mut text, fortran, &lines);
    Some(text)
}

/// Parameter lines for CICE, MITgcm, NEMO and SIS2, for each kind of ice.
pub fn namelists(analysis: &Analysis) -> String {
    let section = |family: &Family| {
        let named = Some(label(&family.settings)).filter(|label| !label.is_empty());
        let heading = named.map(|label| format!("! ==== {label} ====\n")).unwrap_or_default();
        let notes: String = family.notes.iter().map(|note| format!("! Note: {note}\n")).collect();
        let lines = of_family(family).unwrap_or_else(|| "! There is no ellipse to give.\n".into());
        heading + &notes + &lines
    };
    analysis.families.iter().map(section).collect::<Vec<_>>().join("\n")
}
