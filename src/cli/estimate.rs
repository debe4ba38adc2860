//! What a run will take of time, memory and disk, told before it starts.

use std::ffi::CString;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use super::readable;
use super::recorder::{chosen_columns, chosen_fields};
use crate::config::duration::Duration;
use crate::coupling::domain::check_room;
use crate::memory::{Limit, size};
use crate::parallel::Ranks;
use crate::{Case, GridSpec, Model, Outlook, Result, Tiles};

/// Roughly what a step costs a core, in s: by itself, and for each grain.
const STEP_SECONDS: [f64; 2] = [1e-6, 4e-8];

/// A run that may take longer than this, in s, gets a warning.
const LONG: f64 = 86_400.0;

/// What a run holds for a flat cell without ice.
const LEAST_BYTES_PER_CELL: f64 = 70.0;

/// What `bonds.nc` has for each grain in a record.
const NUMBERS_OF_LINKS: f64 = 30.0;

/// The restart, the picture and the coordinates: by themselves, for each grain and for each cell.
const BYTES_ONCE: [f64; 3] = [3e5, 450.0, 130.0];

/// The text of a number in `series.csv`.
const BYTES_PER_BUDGET: f64 = 15.0;

pub struct Estimate {
    outlook: Outlook,
    /// Of the ice's time, in s.
    span: f64,
    /// The seconds that one of those takes, judged from the count of grains and steps alone.
    pub pace: f64,
    /// Bytes, and the key that sets how often they are written: fields and grains, `series.csv`,
    /// and buoys.
    output: [(f64, &'static str); 3],
}

impl Estimate {
    /// Of the run from now to `end`. All ranks call together.
    pub fn new(model: &mut Model, outlook: Outlook, end: f64) -> Result<Self> {
        let span = end - model.time();
        let budgets = model.budgets()?.len() as f64;
        let (case, grains) = (model.case(), outlook.grains as f64);
        let cores = (model.ranks().count() * case.run.threads.unwrap_or(1)) as f64;
        let pace = (STEP_SECONDS[0] + STEP_SECONDS[1] * grains / cores) / outlook.step;
        let records = |every: Option<Duration>| {
            2.0 + every.map_or(0.0, |every| span / every.seconds().max(case.coupling()))
        };
        let columns = if case.output.grains { chosen_columns(model).len() } else { 0 };
        let layers = chosen_fields(case)?.len()
            + case.output.floe_sizes.as_ref().map_or(0, |it| it.bounds().len());
        // Ice that freezes or flows in may cover anything from its first area to the whole sea.
        let may_spread = case.forcing.is_thermal() || case.table.contains_key("inflow");
        let usual =
            if may_spread { 0.5 * (grains + model.most_grains().max(grains)) } else { grains };
        let links = if case.output.bonds { NUMBERS_OF_LINKS } else { 0.0 };
        let values = (model.grid().len() * layers) as f64 + (columns as f64 + links) * usual;
        let once =
            BYTES_ONCE[0] + BYTES_ONCE[1] * usual + BYTES_ONCE[2] * model.grid().len() as f64;
        let (every, series_every) = (case.output.every, case.output.series_every);
        let series_key =
            if series_every.is_some() { "output.series_every" } else { "output.every" };
        let output = [
            (once + 8.0 * values * records(every), "output.every"),
            (BYTES_PER_BUDGET * budgets * records(series_every.or(every)), series_key),
            (
                24.0 * model.buoys().len() as f64 * records(Some(case.buoy_interval())),
                "buoys.every",
            ),
        ];
        Ok(Self { outlook, span, pace, output })
    }

    /// What it will write.
    pub fn bytes(&self) -> f64 {
        self.output.iter().map(|it| it.0).sum()
    }

    pub fn warn(&self, model: &mut Model) {
        let Outlook { grains, step, bytes, .. } = self.outlook;
        if self.pace * self.span > LONG {
            model.warn(format!(
                "the run may take {}: it is {:.1e} steps of {step:.1e} s, with {grains} grains. The \
                 step grows with a lower contact.young_modulus or a larger ice.radius. `floelink \
                 check` times it",
                readable(self.pace * self.span),
                self.span / step
            ));
        }
        let (limit, each) = (Limit::find(), bytes / model.ranks().count() as f64);
        if each > limit.bytes {
            model.warn(format!("the run may need {} of memory, and {limit}", size(each)));
        }
    }

    /// Refuses more output than fits in a folder, once some bytes there are freed.
    pub fn check_disk(&self, model: &Model, folder: &Path, freed: f64) -> Result<()> {
        let Some(free) = free_space(folder).map(|it| it + freed).filter(|&it| it < self.bytes())
        else {
            return Ok(());
        };
        let (_, key) = self
            .output
            .into_iter()
            .fold(self.output[0], |most, it| if it.0 > most.0 { it } else { most });
        let why = format!(
            "the run would write about {}, and {} has {} free. Write less often, fewer \
             output.fields or no output.grains, or pass --ignore-disk.",
            size(self.bytes()),
            folder.display(),
            size(free)
        );
        Err(model.case().refuse(key, why))
    }
}

/// Refuses a plain grid whose fields could not be written and drawn, before it is made.
pub fn check_grid(case: &Case, ranks: &Ranks) -> Result<()> {
    let size = case.grid.as_ref().and_then(|grid| Some([grid.nx?, grid.ny?]));
    let Some(size) = size.filter(|&[nx, ny]| GridSpec::cell_count(nx, ny).is_ok()) else {
        return Ok(());
    };
    let room = check_room(size, &Tiles::share(size, ranks), LEAST_BYTES_PER_CELL);
    ranks.agree(room.map_err(case.blame("grid")))
}

/// The bytes that can be written in a folder that may not be there yet, if the system tells.
fn free_space(folder: &Path) -> Option<f64> {
    let folder = std::path::absolute(folder).ok()?;
    let path =
        CString::new(folder.ancestors().find(|it| it.exists())?.as_os_str().as_bytes()).ok()?;
    let mut status = std::mem::MaybeUninit::uninit();
    // SAFETY: the path ends in a zero, and a call that succeeds fills the structure.
    let status: libc::statvfs = unsafe {
        (libc::statvfs(path.as_ptr(), status.as_mut_ptr()) == 0).then(|| status.assume_init())
    }?;
    // Some network file systems give no size.
    (status.f_blocks > 0).then_some(status.f_bavail as f64 * status.f_frsize as f64)
}
