//! `floelink score`: a run against observed tracks.

mod picture;
mod summary;

use std::path::{Path, PathBuf};

use super::say;
use crate::config::buoys::Buoys;
use crate::io::time::Clock;
use crate::io::tracks::Tracks;
use crate::io::{local, unwritable};
use crate::score::{Options, Score};
use crate::{Error, Model, Result};

#[derive(Clone, Debug, clap::Args)]
pub struct Arguments {
    /// The folder of a run whose case has buoys.file
    dir: PathBuf,
    /// Observed tracks: all or some of those of buoys.file [default: all]
    tracks: Vec<PathBuf>,
    /// Score only the days from this date on
    #[arg(long, value_name = "DATE")]
    from: Option<String>,
    /// Score only the days that end by this date
    #[arg(long, value_name = "DATE")]
    to: Option<String>,
    /// Keep one buoy within this distance, in m. Triangles are 2.4 to 19 times as large
    #[arg(long, value_name = "M", default_value = "25000", value_parser = distance)]
    spacing: f64,
    /// How far from the coast is near it, in m
    #[arg(long, value_name = "M", default_value = "300000", value_parser = distance)]
    coast: f64,
    /// The folder for score.json and score.png [default: DIR]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

fn distance(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|it: &f64| *it > 0.0 && it.is_finite())
        .ok_or("give metres, above zero")
}

/// A new model of the run that wrote some forecasts, on that run's clock, and the time that it reached.
fn open(path: &Path) -> Result<(Model, f64)> {
    let fault = |why: String| Error::file(why).at(path.display());
    if !path.exists() {
        return Err(fault("there is no such file. A run writes it at its end, if its buoys.file has tracks that span a whole day of the run.".into()));
    }
    let file = netcdf::open(local(path)).map_err(|why| fault(format!("cannot be read ({why})")))?;
    let end =
        file.attribute(crate::io::output::END).and_then(|it| it.value().ok()?.try_into().ok());
    let end = end.ok_or_else(|| fault("it is not from `floelink run`".into()))?;
    Ok((Model::of_output(&file, path)?, end))
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let path = arguments.dir.join("forecasts.nc");
    let (mut model, end) = open(&path)?;
    let (case, clock) = (model.case(), model.clock());
    let read = |file: &[PathBuf], folder: &Path| {
        Tracks::read(
            &Buoys { file: file.to_vec(), ..case.buoys.clone() },
            folder,
            model.is_geographic(),
        )
    };
    let observed = match &arguments.tracks[..] {
        [] => read(&case.buoys.file, &case.folder)?,
        files => read(files, Path::new(""))?,
    };
    let forecasts = read(&[path], Path::new(""))?;
    let seconds = |flag: &str, date: &Option<String>, usual: f64| {
        let parsed = date.as_ref().map(|it| Clock::parse(it, clock.calendar)).transpose();
        Ok::<_, Error>(
            parsed
                .map_err(|why| why.at(flag))?
                .and_then(|it| clock.seconds(it.start))
                .unwrap_or(usual),
        )
    };
    let span =
        [seconds("--from", &arguments.from, 0.0)?, seconds("--to", &arguments.to, end)?.min(end)];
    let options = Options { span, spacing: arguments.spacing, coast: arguments.coast };
    let score = Score::new(&mut model, &observed, &forecasts, options)?;

    let out = arguments.out.as_ref().unwrap_or(&arguments.dir);
    let (json, png) = (out.join("score.json"), out.join("score.png"));
    let text = serde_json::to_string_pretty(&score).map_err(|why| unwritable(&json, why))?;
    std::fs::create_dir_all(out)
        .and_then(|()| std::fs::write(&json, text + "\n"))
        .map_err(|why| unwritable(&json, why))?;
    picture::draw(&model, &score, &png)?;
    summary::lines(&score).iter().for_each(|line| say(line));
    say(&format!("See {} and {}.", json.display(), png.display()));
    Ok(())
}
