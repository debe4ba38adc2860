//! Pictures of a run: the overview, and the maps, series and animation of `floelink plot`.

mod animation;
mod axis;
mod canvas;
pub mod chart;
mod colour;
mod files;
mod floes;
mod graticule;
mod map;
mod mesh;
mod parcels;
mod polygons;
mod quads;
mod series;
mod sheet;
mod subject;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use files::Run;
use sheet::Sheet;
use subject::Subject;

use crate::{Error, Result};

/// What `floelink plot` takes.
#[derive(Clone, Debug, clap::Args)]
pub struct Arguments {
    /// The folder that `floelink run --out` wrote. Pictures go to DIR/plots
    pub dir: PathBuf,
    /// The record to map, counted from 0 [default: the last]
    #[arg(long, value_name = "N")]
    pub record: Option<usize>,
    /// Map and animate only this field, or floes, tilt or ice_speed; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub field: Vec<String>,
    /// The most frames in the animation; a longer run is thinned evenly
    #[arg(long, value_name = "N", default_value = "200")]
    pub frames: NonZeroUsize,
}

/// Writes one PNG of the last record of the run in `dir`.
pub fn overview(dir: &Path, to: &Path) -> Result<()> {
    let run = Run::open_near_ice(dir)?;
    let subjects = summary(&run, &["concentration", "thickness", "shear", "pressure"])?;
    Sheet::new(&run, &subjects, &[run.last()], 1600.0)?.draw(&run, run.last(), None)?.save(to)
}

/// Writes maps, time series and an animation under `DIR/plots`, and prints their paths.
pub fn run(arguments: &Arguments) -> Result<()> {
    let run = Run::open(&arguments.dir)?;
    let (last, record) = (run.last(), arguments.record.unwrap_or(run.last()));
    if record > last {
        return Err(Error::argument(format!(
            "--record {record}: the run has no such record. Choose one from 0 to {last}."
        )));
    }
    let subjects = chosen(&run, record, &arguments.field)?;
    let folder = arguments.dir.join("plots");
    std::fs::create_dir_all(&folder).map_err(|error| canvas::unwritable(&folder, error))?;
    let write = |name: &str, save: &dyn Fn(&Path) -> Result<()>| {
        let path = folder.join(name);
        // A reader that has closed the pipe still wants the pictures.
        save(&path).map(|()| drop(writeln!(std::io::stdout(), "{}", path.display())))
    };
    let suffix = arguments.record.map_or(String::new(), |record| format!("_{record:04}"));
    for subject in &subjects {
        let sheet = Sheet::new(&run, std::slice::from_ref(subject), &[record], 1100.0)?;
        let meaning = run.fields.text(Some(subject.name()), "long_name");
        let canvas = sheet.draw(&run, record, meaning.as_deref())?;
        write(&format!("{}{suffix}.png", subject.name()), &|path| canvas.save(path))?;
    }
    if let Some(figure) = series::figure(&arguments.dir, &run)? {
        write("series.png", &|path| figure.save(path))?;
    }
    let moving = match arguments.field[..] {
        [] if run.grains.is_some() => summary(&run, &["thickness", "shear"])?,
        [] => summary(&run, &["concentration", "thickness", "shear"])?,
        _ => subjects,
    };
    write("animation.gif", &|path| animation::animate(&run, &moving, arguments.frames.get(), path))
}

/// The grains, those of the named fields that the run has, and the speed; failing all, any fields.
fn summary(run: &Run, names: &[&str]) -> Result<Vec<Subject>> {
    let mut subjects = Subject::of_grains(run, run.last())?;
    subjects.extend(Subject::of_fields(run, names));
    if subjects.is_empty() {
        subjects.extend(run.names.iter().take(6).cloned().map(Subject::Field));
    }
    Ok(subjects)
}

/// The subjects with the given names, or without names all that the run has.
fn chosen(run: &Run, record: usize, names: &[String]) -> Result<Vec<Subject>> {
    let mut subjects = Subject::of_grains(run, record)?;
    let fields: Vec<_> = run.names.iter().map(String::as_str).collect();
    subjects.extend(Subject::of_fields(run, &fields));
    let known: Vec<_> = subjects.iter().map(Subject::name).collect();
    if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        return Err(Error::argument(format!(
            "--field {name}: the run has no such field. Choose from {}.",
            known.join(", ")
        )));
    }
    subjects.retain(|subject| names.is_empty() || names.iter().any(|name| name == subject.name()));
    Ok(subjects)
}
