//! A derived law in the words of continuum models.
//!
//! All four take a strength of P* times the volume per cell area times exp(−C (1 − A)), and reach
//! it as the pressure under isotropic convergence.

use super::continuum::{CREEP_TIME, Law};
use super::family::Family;
use super::fit::{Calibration, Estimate, Status};

/// A parameter by a host's name for it.
type Line = (&'static str, Estimate);

/// What the models are given.
#[derive(Clone, Copy, Debug)]
pub struct Lines {
    /// P*, C, e, the e of the flow rule, and tension.
    full: [Estimate; 5],
    /// P*, C and e for models without the last two.
    plain: [Estimate; 3],
}

/// Lines for a file whose comments start with `mark` and whose settings end with `end`. What
/// the data did not fix is left to the model.
fn write(text: &mut String, [mark, end]: [&str; 2], lines: impl IntoIterator<Item = Line>) {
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

const CICE: &str = "
! CICE: put these lines into the &dynamics_nml that ice_in has, in place of those of the same
! names. It reads only the first group of a name, so a second one is ignored.
! The fit assumes an ellipse, so kdyn must be 1 or 3, and no drag but that of level ice.
&dynamics_nml
  kstrength = 0
";
const MITGCM: &str = "/

# MITgcm: put these lines into the &SEAICE_PARM01 that data.seaice has, in place of those of the
# same names. Its EVP solver needs SEAICE_eccfr left out, or equal to SEAICE_eccen.
 &SEAICE_PARM01
# The fit assumes these: coasts that hold the ice, Hibler's strength up to a full cover, an ellipse
# without pressure at rest, and quadratic drag on the ice's own area.
  SEAICE_no_slip = .TRUE.,
  useHibler79IceStrength = .TRUE.,
  SEAICEpresPow0 = 1,
  SEAICEpresPow1 = 1,
  SEAICE_area_max = 1.0,
  SEAICEpressReplFac = 1.0,
  SEAICE_tensilDepth = 0.0,
  SEAICEuseTEM = .FALSE.,
  SEAICEuseMCS = .FALSE.,
  SEAICEuseMCE = .FALSE.,
  SEAICEuseTD = .FALSE.,
  SEAICEusePL = .FALSE.,
  SEAICEscaleSurfStress = .TRUE.,
  SEAICEdWatMin = 0.01,
# The law:
";
const STALL: &str = "\
# The LSR solver takes very viscous ice for converged, and leaves it at rest. So rigid ice gets the
# shear viscosity that it has by default. LSR_ERROR = 1.E-6 does better still, at some cost.
";
const NEMO: &str = " &

! NEMO: put these lines into the groups that namelist_ice_cfg has. It reads only the first group
! of a name. This is the law without tension. The fit assumes a full cover, coasts that hold the
! ice, and Hibler's strength unsmoothed. A lower rn_amax weakens the ice by exp(-rn_crhg (1 - rn_amax)).
&nampar
  rn_amax_n = 0.999
  rn_amax_s = 0.999
/
&namdyn
  rn_ishlat = 2.0
/
&namdyn_rdgrft
  ln_str_H79 = .true.
  ln_str_R75 = .false.
  ln_str_CST = .false.
  ln_str_smooth = .false.
";
const SIS2: &str = "/

! SIS2: put these lines into SIS_input, in place of those of the same names, or into SIS_override
! after #override. This is the law without tension. Only its C-grid solver (CGRID_ICE_DYNAMICS)
! takes ICE_YIELD_ELLIPTICITY; that of the B grid ignores it. The fit assumes coasts that hold the ice.
  CGRID_ICE_DYNAMICS = True
";

impl Lines {
    pub fn of_family(family: &Family) -> Option<Self> {
        let (curve, law) = (&family.curve, &family.hibler.as_ref()?.estimates);
        let (ellipse, plain) = (&curve.ellipse()?.estimates, &curve.plain.as_ref()?.estimates);
        let (pstar, cstar, flow) = (law[0], law[2], curve.flow.as_ref()?.estimates[0]);
        // Where no ellipse fixes the strength, P* is a measured pressure and holds for every model.
        let both = plain[0].known().zip(ellipse[0].known());
        let plain_pstar = pstar.times(both.map_or(1.0, |(plain, full)| plain / full));
        Some(Self {
            full: [pstar, cstar, ellipse[1], flow, ellipse[2]],
            plain: [plain_pstar, cstar, plain[1]],
        })
    }

    pub fn of_fit(fit: &Calibration) -> Self {
        let full = [0, 1, 2, 2, 3].map(|k| fit.full.estimates[k]);
        Self { full, plain: [0, 1, 2].map(|k| fit.plain.estimates[k]) }
    }

    /// What a model does with the full lines, and one with the plain ones.
    pub fn laws(&self) -> [Law; 2] {
        let law = |given: [Option<f64>; 4]| {
            Law::new(std::array::from_fn(|k| given[k].unwrap_or(Law::USUAL.constants()[k])))
        };
        let [pstar, cstar, aspect, flow, tension] = self.full.map(|estimate| estimate.known());
        let full = law([pstar, cstar, aspect, tension]);
        let [pstar, cstar, aspect] = self.plain.map(|estimate| estimate.known());
        [
            Law { flow_aspect_ratio: flow.unwrap_or(full.aspect_ratio), ..full },
            law([pstar, cstar, aspect, None]),
        ]
    }

    /// For CICE, MITgcm, NEMO and SIS2.
    pub fn namelists(&self) -> String {
        let (fortran, mut text) = (["!", ""], CICE.to_owned());
        let names = ["Pstar", "Cstar", "e_yieldcurve", "e_plasticpot", "Ktens"];
        write(&mut text, fortran, names.into_iter().zip(self.full));
        text += MITGCM;
        let names =
            ["SEAICE_strength", "SEAICE_cStar", "SEAICE_eccen", "SEAICE_eccfr", "SEAICE_tensilFac"];
        write(&mut text, ["#", ","], names.into_iter().zip(self.full));
        let viscosity = |law: Law| law.pstar * (1.0 + law.tension) * law.viscosity_ratio();
        let excess = viscosity(self.laws()[0]) / viscosity(Law::USUAL);
        if excess > 1.0 {
            text += &format!("{STALL}  SEAICE_zetaMaxFac = {:.2E},\n", CREEP_TIME / excess);
        }
        text += NEMO;
        write(&mut text, fortran, ["rn_pstar", "rn_crhg"].into_iter().zip(self.plain));
        text += "/\n&namdyn_rhg\n  ln_rhg_EVP = .true.\n  ln_rhg_EAP = .false.\n  ln_rhg_VP = .false.\n";
        write(&mut text, fortran, [("rn_ecc", self.plain[2])]);
        text += SIS2;
        let names = ["ICE_STRENGTH_PSTAR", "ICE_STRENGTH_CSTAR", "ICE_YIELD_ELLIPTICITY"];
        write(&mut text, fortran, names.into_iter().zip(self.plain));
        text
    }
}
