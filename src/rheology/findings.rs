//! Each derived law with its check, and how the ice deforms.

use std::path::Path;

use super::analysis::Analysis;
use super::deformation::Deformation;
use super::experiment::{Experiment, Period};
use super::family::Family;
use super::fit::{Calibration, significant};
use super::hosts::Lines;
use super::point::label;
use super::run_file::{RunFile, spread};
use super::trial::{Check, Trial};
use crate::parallel::thread_pool::ThreadPool;
use crate::{Case, Error, Result};

/// The most records from which deformation is found, where no continuum goes with them.
const MOST_RECORDS: usize = 200;

/// A check, or why there is none.
pub type Verdict = Result<Check>;

/// How laws are tried.
pub struct Lab<'a> {
    pub period: Period,
    /// How many seeds there are to be.
    pub seeds: Option<usize>,
    pub pool: &'a ThreadPool,
    /// Is told what is being done.
    pub progress: &'a dyn Fn(&str),
}

/// What is to be tried on runs.
#[derive(Clone, Copy)]
pub enum Aim {
    Fit,
    /// P*, C, e and tension.
    Law([f64; 4]),
    /// The laws of the families alone.
    Families,
}

#[derive(Default)]
pub struct Findings {
    /// For each family of a case's samples, if it is of disks: the parcels that match it.
    pub parcels: Vec<Option<super::Match>>,
    /// The law that was fitted to runs, or given.
    pub fit: Option<(Calibration, Check)>,
    /// Of each family's law.
    pub verdicts: Vec<Verdict>,
    /// Why nothing could be tried.
    pub obstacle: Option<Error>,
    /// Of the floes, then of the continuum under the leading law and under the usual one.
    pub deformation: Vec<Deformation>,
    pub notes: Vec<String>,
}

pub fn describe(verdict: &Verdict) -> String {
    match verdict {
        Ok(check) => check.to_string(),
        Err(why) => format!(
            "This law is not checked against the floes: {}.",
            why.to_string().trim_end_matches('.')
        ),
    }
}

fn lines(family: &Family) -> Result<Lines> {
    Lines::of_family(family).ok_or_else(|| Error::case("there is no ellipse to try"))
}

impl<'a> Lab<'a> {
    fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    fn trial(
        &self,
        mut experiments: Vec<Experiment>,
        notes: &mut Vec<String>,
    ) -> Result<Trial<'a>> {
        for experiment in &mut experiments {
            let (first, last) = (experiment.times[0], experiment.times[experiment.times.len() - 1]);
            let [taken, whole] =
                [last, experiment.end].map(|time| significant((time - first) / 86_400.0, 3));
            let note =
                format!("the first {taken} of {whole} days are repeated; --span sets how many");
            if last < experiment.end && !notes.contains(&note) {
                notes.push(note);
            }
            experiment.add_spares(self.seeds, self.threads(), self.progress)?;
        }
        Trial::new(experiments, self.pool)
    }

    fn trial_of_runs(&self, runs: &[RunFile], notes: &mut Vec<String>) -> Result<Trial<'a>> {
        let mut experiments = Vec::new();
        runs.iter().try_for_each(|run| Experiment::enrol(&mut experiments, run, self.period))?;
        self.trial(experiments, notes)
    }

    /// Tries laws on finished runs. The continuum of the leading law is written into `folder`.
    pub fn try_on_runs(
        &self,
        runs: &[RunFile],
        analysis: &Analysis,
        aim: Aim,
        folder: &Path,
    ) -> Result<Findings> {
        let mut findings = Findings::default();
        let trial = self.trial_of_runs(runs, &mut findings.notes).and_then(|mut trial| {
            let progress = |law: &_, error: f64| {
                (self.progress)(&format!("{law}: off by {:.3} cm/s", 100.0 * error))
            };
            let fit = match aim {
                Aim::Fit => Some(trial.fit(&progress)?),
                Aim::Law(constants) => Some(Calibration::given(constants)),
                Aim::Families => None,
            };
            (self.progress)("checking against the usual law");
            let checked =
                fit.map(|fit| trial.check(Lines::of_fit(&fit).laws()).map(|it| (fit, it)));
            findings.fit = checked.transpose()?;
            Ok(trial)
        });
        match trial {
            Ok(mut trial) => {
                let check = |family: &Family| trial.check(lines(family)?.laws());
                findings.verdicts = analysis.families.iter().map(check).collect();
                findings.show(&mut trial, analysis, folder)?;
            }
            Err(why) => findings = Findings::untried(analysis, why),
        }
        Ok(findings)
    }

    /// Tries the law of each family on a run of the case with that family's ice.
    pub fn try_on_case(&self, case: &Case, analysis: &Analysis, folder: &Path) -> Result<Findings> {
        let (mut findings, mut latest) = (Findings::default(), None::<(Vec<String>, Trial)>);
        for family in &analysis.families {
            // The keys of the lab do not change the run, so families that differ in them share one.
            let own = family.settings.iter().filter(|(key, _)| !key.starts_with("rheology."));
            let overrides: Vec<_> = own.map(|(key, value)| format!("{key}={value}")).collect();
            let verdict = lines(family).and_then(|lines| {
                let trial = match &mut latest {
                    Some((known, trial)) if *known == overrides => trial,
                    _ => {
                        let own = Experiment::of_case(
                            &case.with(&overrides)?,
                            self.period,
                            self.seeds,
                            self.threads(),
                        )?;
                        &mut latest
                            .insert((overrides, self.trial(vec![own], &mut findings.notes)?))
                            .1
                    }
                };
                trial.check(lines.laws())
            });
            findings.verdicts.push(verdict);
        }
        if let Some((_, trial)) = &mut latest {
            findings.show(trial, analysis, folder)?;
        }
        Ok(findings)
    }
}

impl Findings {
    pub fn untried(analysis: &Analysis, why: Error) -> Self {
        Self {
            verdicts: vec![Err(why.clone()); analysis.families.len()],
            obstacle: Some(why),
            ..Self::default()
        }
    }

    /// That of the law which heads the results: the fit, or else the law of the only family.
    pub fn verdict(&self, analysis: &Analysis) -> Verdict {
        match (&self.fit, &self.obstacle, &analysis.families[..]) {
            (Some((_, check)), ..) => Ok(*check),
            (_, Some(why), _) => Err(why.clone()),
            (.., [_]) => self.verdicts[0].clone(),
            _ => Err(Error::case("each of the families has a check of its own")),
        }
    }

    /// Finds how the leading law deforms the ice, and writes its continuum.
    fn show(&mut self, trial: &mut Trial, analysis: &Analysis, folder: &Path) -> Result<()> {
        let leading = match &self.fit {
            _ if self.verdict(analysis).is_err() => return Ok(()),
            Some((fit, _)) => Lines::of_fit(fit),
            None => lines(&analysis.families[0])?,
        };
        let [law, _] = leading.laws();
        self.deformation = trial.deformation(law)?.into();
        trial.write(law, folder)
    }

    /// Finds how the floes of a run deform, unless that is known.
    pub fn measure(&mut self, run: &RunFile) {
        let measured = || -> Result<Deformation> {
            let places = spread(run.times.len(), MOST_RECORDS);
            // The first record is the ice before anything has acted on it.
            let later = places.get(1..).unwrap_or_default();
            let mut deformation = Deformation::new(&run.places()?, later.len());
            for (index, &place) in later.iter().enumerate() {
                deformation.add(index, &run.record(place)?);
            }
            Ok(deformation)
        };
        if self.deformation.is_empty() {
            match measured() {
                Ok(floes) => self.deformation.push(floes),
                Err(why) => self.notes.push(format!("deformation is not measured: {why}")),
            }
        }
    }

    /// Parameter lines for the four models: of the fit, or else of each family.
    pub fn namelists(&self, analysis: &Analysis) -> String {
        let comment = |text: &str| format!("! {}\n", text.replace(char::is_control, " "));
        let section = |verdict: &Verdict, notes: &[String], lines: Lines| {
            let notes =
                notes.iter().chain(&self.notes).map(|note| comment(&format!("Note: {note}")));
            comment(&describe(verdict)) + &notes.collect::<String>() + &lines.namelists()
        };
        match (&self.fit, &self.obstacle) {
            (Some((fit, check)), _) => return section(&Ok(*check), &fit.notes, Lines::of_fit(fit)),
            (_, Some(why)) if analysis.families.is_empty() => {
                return comment(&format!("There is no law to give: {why}"));
            }
            _ => {}
        }
        let of_family = |(family, verdict): (&Family, &Verdict)| {
            let named = Some(label(&family.settings)).filter(|label| !label.is_empty());
            let heading =
                named.map(|label| comment(&format!("==== {label} ===="))).unwrap_or_default();
            let notes = family.notes.iter().map(|note| comment(&format!("Note: {note}")));
            let none = || notes.collect::<String>() + &comment("There is no ellipse to give.");
            heading
                + &Lines::of_family(family)
                    .map_or_else(none, |it| section(verdict, &family.notes, it))
        };
        analysis.families.iter().zip(&self.verdicts).map(of_family).collect::<Vec<_>>().join("\n")
    }
}
