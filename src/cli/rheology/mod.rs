//! `floelink rheology`: from a case, or from a run, to a yield curve and namelist lines.

mod figures;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use indicatif::{ProgressBar, ProgressStyle};

use super::{say, tell};
use crate::io::unwritable;
use crate::rheology::fit::significant;
use crate::rheology::{self, Analysis, Curve, Mean, Study, Sweep, label};
use crate::{Case, Error, Result};

/// The share of a run's cells that is taken unless another is given.
const USUAL_FASTEST: f64 = 0.5;

#[derive(Clone, Debug, clap::Args)]
pub struct Arguments {
    /// A case file; or the fields.nc of a run, or its folder
    case: PathBuf,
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
    /// Replace the results of another case in DIR
    #[arg(long, visible_alias = "force")]
    overwrite: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let (input, out) = (&arguments.case, &arguments.out);
    let (study, source) = if input.is_dir() {
        of_run(arguments, &input.join("fields.nc"))?
    } else if input.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nc")) {
        of_run(arguments, input)?
    } else {
        of_case(arguments)?
    };
    let analysis = Analysis::new(&study);
    let write = |name: &str, text: String| {
        std::fs::write(out.join(name), text).map_err(|why| unwritable(&out.join(name), why))
    };
    std::fs::create_dir_all(out).map_err(|why| unwritable(out, why))?;
    write("rheology.json", format!("{:#}\n", rheology::json(&study, &analysis, &source)))?;
    write("namelists.txt", rheology::namelists(&analysis))?;
    rheology::write_points(&study, &source, &out.join("points.nc"))?;
    figures::draw(&study, &analysis, out)?;
    summarise(&study, &analysis);
    say(&format!("See yield_curve.png, namelists.txt and rheology.json in {}.", out.display()));
    Ok(())
}

fn of_run(arguments: &Arguments, path: &Path) -> Result<(Study, String)> {
    if !(arguments.set.is_empty() && arguments.sweep.is_empty()) {
        return Err(Error::argument("--set and --sweep need a case file, not a finished run"));
    }
    let share = arguments.fastest.unwrap_or(USUAL_FASTEST);
    if !(share > 0.0 && share <= 1.0) {
        return Err(Error::argument(format!(
            "--fastest {share}: it must be above 0 and at most 1"
        )));
    }
    let source = format!("{}, the fastest {share} of its cells", path.display());
    refuse_other_results(arguments, &source)?;
    Ok((rheology::read_fields(path, share)?, source))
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

fn of_case(arguments: &Arguments) -> Result<(Study, String)> {
    if arguments.fastest.is_some() {
        return Err(Error::argument("--fastest needs the fields.nc of a run, not a case file"));
    }
    let sweeps = arguments.sweep.iter().map(|sweep| as_override(sweep));
    let overrides = [arguments.set.clone(), sweeps.collect::<Result<_>>()?].concat();
    let case = Case::read_with(&arguments.case, &overrides)?;
    for (key, _) in case.sweeps()? {
        let sets = |set: &&String| set.split('=').next().is_some_and(|own| own.trim() == key);
        if let Some(set) = arguments.set.iter().find(sets) {
            return Err(Error::argument(format!(
                "--set {set}: this key is swept. Use --sweep {set}."
            )));
        }
    }
    let sweep = Sweep::new(&case)?;
    refuse_other_results(arguments, &case.text())?;

    let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let threads = arguments.threads.map(NonZeroUsize::get).or(case.run.threads);
    let (bar, found) = (ProgressBar::new(sweep.runs() as u64), AtomicUsize::new(0));
    if let Ok(style) = ProgressStyle::with_template("{wide_bar} {pos} of {len} runs, {eta} left") {
        bar.set_style(style);
    }
    let done = |was_found: bool| {
        found.fetch_add(usize::from(was_found), Ordering::Relaxed);
        bar.inc(1);
    };
    let study = sweep.run(&arguments.out.join("runs"), threads.unwrap_or_else(cores), &done);
    bar.finish_and_clear();
    if let found @ 1.. = found.into_inner() {
        tell(&format!("note: {found} of {} runs had been done before", sweep.runs()));
    }
    Ok((study?, case.text()))
}

fn refuse_other_results(arguments: &Arguments, source: &str) -> Result<()> {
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

fn summarise(study: &Study, analysis: &Analysis) {
    let named = |settings: &_, text: String| match label(settings).as_str() {
        "" => text,
        label => format!("{label}: {text}"),
    };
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
