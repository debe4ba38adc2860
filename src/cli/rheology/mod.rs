//! `floelink rheology`: from runs, or from a case, to a checked law and namelist lines.

mod deformation;
mod figures;
mod summary;

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::ProgressBar;

use super::{cores, say, styled, tell};
use crate::config::duration::Duration;
use crate::io::unwritable;
use crate::parallel::thread_pool::ThreadPool;
use crate::rheology::{self, Aim, Analysis, Findings, Lab, Match, Period, RunFile, Study, Sweep};
use crate::{Case, Error, Result};

/// The share of a run's cells that is taken unless another is given.
const USUAL_FASTEST: f64 = 0.5;

#[derive(Clone, Debug, clap::Args)]
pub struct Arguments {
    /// The folders of finished runs, or their fields.nc; or one case file, to strain samples of
    #[arg(required = true, value_name = "RUN_OR_CASE")]
    inputs: Vec<PathBuf>,
    /// The folder to write to. Runs that it already holds are not repeated
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Sweep a key of the case; may be repeated, for every combination
    #[arg(long, value_name = "TABLE.KEY=A,B,...")]
    sweep: Vec<String>,
    /// Override a key of the case; may be repeated
    #[arg(long, value_name = "TABLE.KEY=VALUE")]
    set: Vec<String>,
    /// Runs at a time [default: the case's run.threads, or all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Of a run, the share of the iced cells to take: those that deform fastest [default: 0.5]
    #[arg(long, value_name = "SHARE")]
    fastest: Option<f64>,
    /// Check this law against the runs, and fit none
    #[arg(long, value_name = "PSTAR,C,E[,TENSION]", value_parser = law, conflicts_with = "no_check")]
    law: Option<[f64; 4]>,
    /// Check the law of a case's samples against this run; may be repeated [default: run the case]
    #[arg(long, value_name = "RUN", conflicts_with = "no_check")]
    check: Vec<PathBuf>,
    /// Run no continuum: neither fit to runs nor check
    #[arg(long)]
    no_check: bool,
    /// How much of each run the continuum repeats, as in "10 d" [default: what takes minutes]
    #[arg(long, value_name = "DURATION", value_parser = span)]
    span: Option<f64>,
    /// The share of that, from its start, in which floes and continuum are not compared
    #[arg(long, value_name = "SHARE", value_parser = skip, default_value_t = 0.5)]
    skip: f64,
    /// Seeds that show the floes' scatter; those not given are run [default: 3, if that is quick]
    #[arg(long, value_name = "N")]
    seeds: Option<NonZeroUsize>,
    /// Replace the results of another case in DIR
    #[arg(long, visible_alias = "force")]
    overwrite: bool,
}

fn law(text: &str) -> std::result::Result<[f64; 4], String> {
    let numbers: Vec<f64> =
        text.split(',').map(|it| it.trim().parse().unwrap_or(f64::NAN)).collect();
    let constants = match numbers[..] {
        [pstar, cstar, aspect] => [pstar, cstar, aspect, 0.0],
        [pstar, cstar, aspect, tension] => [pstar, cstar, aspect, tension],
        _ => [f64::NAN; 4],
    };
    let ranges = [0.0..=1e7, 0.0..=1e3, 0.1..=100.0, 0.0..=1.0];
    match ranges.iter().zip(&constants).all(|(range, value)| range.contains(value)) {
        true => Ok(constants),
        false => {
            Err("write P* (0 to 1e7 N/m²), C (0 to 1000), e (0.1 to 100) and any tension (0 to \
                      1), as in 27500,20,2"
                .to_owned())
        }
    }
}

fn span(text: &str) -> std::result::Result<f64, String> {
    let Duration(seconds) = text.parse()?;
    if seconds > 0.0 { Ok(seconds) } else { Err("it must be above zero".to_owned()) }
}

fn skip(text: &str) -> std::result::Result<f64, String> {
    let share = text.parse().ok().filter(|share| (0.0..1.0).contains(share));
    share.ok_or_else(|| "it must be at least 0 and below 1".to_owned())
}

fn is_run(path: &Path) -> bool {
    path.is_dir() || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nc"))
}

fn open(paths: &[PathBuf]) -> Result<Vec<RunFile>> {
    paths.iter().map(|path| RunFile::open(path)).collect()
}

/// All that was found, and what from.
type Outcome = (Study, Analysis, Findings, String);

pub fn run(arguments: &Arguments) -> Result<()> {
    let (study, analysis, findings, source) = match &arguments.inputs[..] {
        [case] if !is_run(case) => of_case(arguments, case)?,
        all => match all.iter().find(|path| !is_run(path)) {
            None => of_runs(arguments)?,
            Some(other) => {
                let why = "it is not a run. Give one case file, or any number of runs.";
                return Err(Error::argument(why).at(other.display()));
            }
        },
    };
    let out = &arguments.out;
    let write = |name: &str, text: String| {
        std::fs::write(out.join(name), text).map_err(|why| unwritable(&out.join(name), why))
    };
    std::fs::create_dir_all(out).map_err(|why| unwritable(out, why))?;
    let json = rheology::json(&study, &analysis, &findings, &source);
    write("rheology.json", format!("{json:#}\n"))?;
    write("namelists.txt", findings.namelists(&analysis))?;
    rheology::write_points(&study, &source, &out.join("points.nc"))?;
    figures::draw(&study, &analysis, out)?;
    let [picture, continuum] =
        ["deformation.png", "continuum/fields.nc"].map(|name| out.join(name));
    let is_stale = [findings.deformation.is_empty(), findings.verdict(&analysis).is_err()];
    for (path, _) in
        [&picture, &continuum].into_iter().zip(is_stale).filter(|it| it.1 && it.0.is_file())
    {
        std::fs::remove_file(path).map_err(|why| unwritable(path, why))?;
    }
    if !findings.deformation.is_empty() {
        deformation::draw(&findings.deformation, &picture)?;
    }
    summary::summarise(&study, &analysis, &findings);
    say(&format!("See namelists.txt, rheology.json and the pictures in {}.", out.display()));
    Ok(())
}

impl Arguments {
    fn threads(&self, of_case: Option<usize>) -> usize {
        self.threads.map(NonZeroUsize::get).or(of_case).unwrap_or_else(cores)
    }

    /// Tries laws with the continuum, unless that is not wanted, and shows how that is going.
    fn trials(
        &self,
        analysis: &Analysis,
        threads: usize,
        job: impl FnOnce(&Lab, &Path) -> Result<Findings>,
    ) -> Result<Findings> {
        if self.no_check {
            return Ok(Findings::untried(analysis, Error::argument("--no-check was given")));
        }
        let pool =
            ThreadPool::new(threads).map_err(|why| Error::argument(format!("threads: {why}")))?;
        let bar = styled(ProgressBar::new_spinner(), "{spinner} {elapsed} {msg}");
        bar.enable_steady_tick(std::time::Duration::from_millis(200));
        // A log gets a line for each.
        let progress = |text: &str| match std::io::stderr().is_terminal() {
            true => bar.set_message(text.to_owned()),
            false => tell(&format!("{:>4} s  {text}", bar.elapsed().as_secs())),
        };
        let seeds = self.seeds.map(NonZeroUsize::get);
        let period = Period { span: self.span, skip: self.skip };
        let lab = Lab { period, seeds, pool: &pool, progress: &progress };
        let findings = job(&lab, &self.out.join("continuum"));
        bar.finish_and_clear();
        findings
    }
}

fn of_runs(arguments: &Arguments) -> Result<Outcome> {
    if !(arguments.set.is_empty() && arguments.sweep.is_empty() && arguments.check.is_empty()) {
        return Err(Error::argument(
            "--set, --sweep and --check need a case file, not a finished run",
        ));
    }
    let share = arguments.fastest.unwrap_or(USUAL_FASTEST);
    if !(share > 0.0 && share <= 1.0) {
        return Err(Error::argument(format!(
            "--fastest {share}: it must be above 0 and at most 1"
        )));
    }
    let runs = open(&arguments.inputs)?;
    let names: Vec<_> = runs.iter().map(|run| run.path.display().to_string()).collect();
    let mut source = format!("{}, the fastest {share} of its cells", names.join(" and "));
    source.extend(arguments.law.map(|law| format!(", with the law {law:?}")));
    refuse_other_results(arguments, &source, &runs)?;
    let stresses = rheology::read_fields(&runs, share);
    let study = stresses.clone().unwrap_or_else(|why| Study {
        is_run: true,
        notes: vec![format!("stresses are not analysed: {why}")],
        ..Study::default()
    });
    let (analysis, aim) = (Analysis::new(&study), arguments.law.map_or(Aim::Fit, Aim::Law));
    let job = |lab: &Lab, folder: &Path| lab.try_on_runs(&runs, &analysis, aim, folder);
    let mut findings = arguments.trials(&analysis, arguments.threads(None), job)?;
    findings.measure(&runs[0]);
    match (&findings.obstacle, stresses) {
        (Some(why), _) if arguments.law.is_some() => Err(why.clone().at("--law cannot be checked")),
        (Some(why), Err(lack)) if findings.deformation.is_empty() => {
            tell(&format!("note: no law can be fitted: {why}"));
            Err(lack)
        }
        _ => Ok((study, analysis, findings, source)),
    }
}

/// `table.key=A,B` as an override of the case's sweep.
fn as_override(sweep: &str) -> Result<String> {
    let malformed = || Error::argument(format!("--sweep {sweep}: write table.key=A,B,C"));
    let (key, list) = sweep.split_once('=').ok_or_else(malformed)?;
    let values = format!("[{list}]").parse().unwrap_or_else(|_| {
        let item = |text: &str| text.parse().unwrap_or_else(|_| toml::Value::from(text));
        toml::Value::Array(list.split(',').map(str::trim).map(item).collect())
    });
    Ok(format!("rheology.sweep.{}={values}", key.trim()))
}

fn of_case(arguments: &Arguments, path: &Path) -> Result<Outcome> {
    for (flag, is_given) in
        [("fastest", arguments.fastest.is_some()), ("law", arguments.law.is_some())]
    {
        if is_given {
            return Err(Error::argument(format!(
                "--{flag} needs the fields.nc of a run, not a case file"
            )));
        }
    }
    let sweeps = arguments.sweep.iter().map(|sweep| as_override(sweep));
    let overrides = [arguments.set.clone(), sweeps.collect::<Result<_>>()?].concat();
    let case = Case::read_with(path, &overrides)?;
    for (key, _) in case.sweeps()? {
        let sets = |set: &&String| set.split('=').next().is_some_and(|own| own.trim() == key);
        if let Some(set) = arguments.set.iter().find(sets) {
            return Err(Error::argument(format!(
                "--set {set}: this key is swept. Use --sweep {set}."
            )));
        }
    }
    let (sweep, runs) = (Sweep::new(&case)?, open(&arguments.check)?);
    refuse_other_results(arguments, &case.text(), &runs)?;
    let threads = arguments.threads(case.run.threads);
    let study = strain(&sweep, &arguments.out.join("runs"), threads)?;
    let analysis = Analysis::new(&study);
    let mut findings = arguments.trials(&analysis, threads, |lab, folder| match &runs[..] {
        [] => lab.try_on_case(&case, &analysis, folder),
        runs => lab.try_on_runs(runs, &analysis, Aim::Families, folder),
    })?;
    runs.first().into_iter().for_each(|run| findings.measure(run));
    for family in &analysis.families {
        let own: Vec<_> = family.settings.iter().map(|(key, to)| format!("{key}={to}")).collect();
        let has_parcels = case.with(&own).map_or(case.has_parcels(), |it| it.has_parcels());
        findings.parcels.push(if has_parcels { None } else { Match::of(family)? });
    }
    Ok((study, analysis, findings, case.text()))
}

fn strain(sweep: &Sweep, journal: &Path, threads: usize) -> Result<Study> {
    let bar =
        styled(ProgressBar::new(sweep.runs() as u64), "{wide_bar} {pos} of {len} runs, {eta} left");
    let found = AtomicUsize::new(0);
    let done = |was_found: bool| {
        found.fetch_add(usize::from(was_found), Ordering::Relaxed);
        bar.inc(1);
    };
    let study = sweep.run(journal, threads, &done);
    bar.finish_and_clear();
    if let found @ 1.. = found.into_inner() {
        tell(&format!("note: {found} of {} runs had been done before", sweep.runs()));
    }
    study
}

fn refuse_other_results(arguments: &Arguments, source: &str, runs: &[RunFile]) -> Result<()> {
    let written = arguments.out.join("continuum/fields.nc").canonicalize().ok();
    if let Some(run) =
        runs.iter().find(|run| written.is_some() && run.path.canonicalize().ok() == written)
    {
        return Err(run.fault("the results would replace it. Choose another --out."));
    }
    let earlier = std::fs::read(arguments.out.join("rheology.json")).ok();
    let earlier = earlier.and_then(|text| serde_json::from_slice::<serde_json::Value>(&text).ok());
    if earlier.is_some_and(|earlier| earlier["source"] != source) && !arguments.overwrite {
        return Err(Error::file(format!(
            "{} holds the results of another case. Choose another --out, or pass --overwrite, \
             which still reuses the runs that the two share.",
            arguments.out.display()
        )));
    }
    Ok(())
}
