//! `floelink run`: a case from its start, or from a restart, to its end.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::Ordering;
use std::time::Instant;

use super::estimate::{Estimate, check_grid};
use super::load::{self, show_notes};
use super::recorder::{Recorder, chosen_fields, write_forecasts};
use super::time_loop::{Cost, SLACK, catch_signals, step_and_write};
use super::{plot, readable, say, tell};
use crate::dem::Instructions;
use crate::io::output::About;
use crate::io::unwritable;
use crate::parallel::Ranks;
use crate::{Error, Model, Result};

/// All that a run or its score may write.
const FILES: [&str; 12] = [
    "fields.nc",
    "grains.nc",
    "bonds.nc",
    "series.csv",
    "restart.nc",
    "overview.png",
    "summary.json",
    "outlines.geojson",
    "buoys.nc",
    "forecasts.nc",
    "score.json",
    "score.png",
];

#[derive(Clone, Debug, clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    load: load::Arguments,
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Go on from this restart file, up to the case's time.duration from the first start
    #[arg(long, value_name = "FILE")]
    restart: Option<PathBuf>,
    /// Replace the output of an earlier run in DIR
    #[arg(long, visible_alias = "force")]
    overwrite: bool,
    /// Start even if the output would not fit in the free space
    #[arg(long)]
    ignore_disk: bool,
}

pub fn run(arguments: &Arguments, ranks: &Ranks) -> Result<ExitCode> {
    let (began, out, is_first) = (Instant::now(), &arguments.out, ranks.index() == 0);
    let on_first =
        |job: &dyn Fn() -> Result<()>| ranks.agree(if is_first { job() } else { Ok(()) });
    let case = arguments.load.case(ranks)?;
    let end = load::duration(&case)?;
    chosen_fields(&case)?;
    check_grid(&case, ranks)?;
    on_first(&|| refuse_earlier_output(arguments))?;

    let mut model = Model::build(case.clone(), None, ranks.clone(), None)?;
    let started = start(&mut model, arguments.restart.as_deref(), end);
    show_notes(&mut model);
    let estimate = started?;
    if !arguments.ignore_disk {
        on_first(&|| {
            let sizes =
                earlier_output(arguments).filter_map(|path| Some(path.metadata().ok()?.len()));
            estimate.check_disk(&model, out, sizes.sum::<u64>() as f64)
        })?;
    }
    let before = [model.budget("grains")?, model.budget("volume")?];
    let (effort, start, set_up) = (model.effort(), model.time(), began.elapsed().as_secs_f64());

    let signal = ranks.agree(catch_signals(&model))?;
    on_first(&|| clear(arguments))?;
    let about = about(&model, &arguments.load.case);
    let mut recorder = Recorder::create(&mut model, out, &about)?;
    let begin = || {
        let mut model = Model::build(case.clone(), None, ranks.clone(), None)?;
        self::start(&mut model, arguments.restart.as_deref(), end).map(|_| model)
    };
    let Cost { stepping, traffic } = step_and_write(
        &mut model,
        &mut recorder,
        (&out.join("restart.nc"), end),
        (&signal, estimate.pace),
        &begin,
    )?;
    let field_seconds = recorder.field_seconds;
    drop(recorder);

    let (steps, work) = (model.effort().0 - effort.0, model.effort().1 - effort.1);
    let is_complete = end - model.time() <= SLACK * model.case().coupling().min(end);
    let grains = match [before[0], model.budget("grains")?] {
        [first, last] if first == last => first.to_string(),
        [first, last] => format!("{first} to {last}"),
    };
    let budgets: serde_json::Map<_, _> =
        model.budgets()?.into_iter().map(|budget| (budget.name, budget.value.into())).collect();
    // Last, since it drops the neighbour lists that the budgets use.
    model.save(out.join("restart.nc"))?;
    on_first(&|| write_forecasts(&model, &out.join("forecasts.nc"), &about))?;
    let mut summary = serde_json::json!({
        "version": env!("CARGO_PKG_VERSION"),
        "complete": is_complete,
        "grains": before[0] as u64,
        "final_grains": budgets["grains"].as_f64().map(|count| count as u64),
        "steps": steps,
        "grain_steps": work,
        "threads": model.case().run.threads,
        "ranks": ranks.count(),
        "simulated_seconds": model.time() - start,
        "setup_seconds": set_up,
        "stepping_seconds": stepping,
        "field_seconds": field_seconds,
        "instructions": Instructions::chosen(!model.case().run.scalar).name(),
        "traffic": {
            "neighbour_messages": traffic[0],
            "neighbour_bytes": traffic[1],
            "collective_calls": traffic[2],
            "collective_bytes": traffic[3],
        },
        "initial_volume": before[1],
        "final_volume": budgets["volume"],
        "outflow_volume": budgets["outflow_volume"],
        "budgets": budgets,
    });
    let (simulated, stopped_at) = (model.time() - start, model.time());
    let [signal] = ranks.max([signal.load(Ordering::Relaxed) as f64]);
    drop(model);
    give_back_memory();
    let drawn = on_first(&|| plot::overview(out, &out.join("overview.png")));
    summary["peak_memory_bytes"] =
        Some(ranks.max([crate::memory::status("VmHWM")])[0]).filter(|&bytes| bytes > 0.0).into();
    on_first(&|| {
        let path = out.join("summary.json");
        std::fs::write(&path, format!("{summary:#}\n")).map_err(|why| unwritable(&path, why))?;
        drawn.clone()?;
        say(&format!(
            "{} of {grains} grains in {steps} steps took {}. See {}.",
            readable(simulated),
            readable(stepping),
            out.join("overview.png").display()
        ));
        if !is_complete {
            let restart = out.join("restart.nc");
            tell(&format!(
                "Stopped at {stopped_at} s. Go on with --restart {} and another --out.",
                restart.display()
            ));
        }
        Ok(())
    })?;
    Ok(if is_complete { ExitCode::SUCCESS } else { ExitCode::from(128 + signal as u8) })
}

/// Seeds or restores the ice, and finds before the run whatever would stop it later.
fn start(model: &mut Model, restart: Option<&Path>, end: f64) -> Result<Estimate> {
    if let Some(path) = restart {
        model.restore(path)?;
        model.release();
        if model.time() >= end * (1.0 - 1e-12) {
            let why = format!(
                "the restart is at {} s, and the duration counts from the first start. Make it longer.",
                model.time()
            );
            return Err(model.case().refuse("time.duration", why));
        }
    }
    model.check_span(end)?;
    let outlook = model.outlook()?;
    let estimate = Estimate::new(model, outlook, end)?;
    estimate.warn(model);
    Ok(estimate)
}

fn refuse_earlier_output(arguments: &Arguments) -> Result<()> {
    match FILES.iter().find(|name| arguments.out.join(name).exists()) {
        Some(name) if !arguments.overwrite => Err(Error::file(format!(
            "{} already holds {name} of an earlier run. Choose another --out, or pass --overwrite.",
            arguments.out.display()
        ))),
        _ => Ok(()),
    }
}

/// What an earlier run wrote in the folder, but for the restart in use.
fn earlier_output(arguments: &Arguments) -> impl Iterator<Item = PathBuf> {
    let restart = arguments.restart.as_ref().and_then(|path| path.canonicalize().ok());
    let earlier = FILES.iter().map(|name| arguments.out.join(name)).filter(|path| path.is_file());
    earlier.filter(move |path| path.canonicalize().ok() != restart)
}

/// Makes the folder, without the earlier output.
fn clear(arguments: &Arguments) -> Result<()> {
    std::fs::create_dir_all(&arguments.out).map_err(|why| unwritable(&arguments.out, why))?;
    for path in earlier_output(arguments) {
        std::fs::remove_file(&path).map_err(|why| unwritable(&path, why))?;
    }
    Ok(())
}

fn about(model: &Model, path: &Path) -> About {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let title = model.case().title.clone().unwrap_or_else(|| name.to_string());
    model.about(title, format!("floelink run {name}, from {} s", model.time()))
}

/// Returns freed memory to the system, so that drawing does not add to the run's peak.
fn give_back_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only releases pages that hold no allocation.
    unsafe {
        libc::malloc_trim(0)
    };
}
