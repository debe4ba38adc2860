//! From the command line to a model.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::io::output::{sample, sample_eddy};
use crate::parallel::Ranks;
use crate::{Case, Level, Model, Result};

#[derive(Clone, Debug, clap::Args)]
#[group(id = "case_options")]
pub struct Arguments {
    /// The case file
    pub case: PathBuf,
    /// Threads [default: the case's run.threads, or all cores]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Override a key of the case; may be repeated
    #[arg(long, value_name = "TABLE.KEY=VALUE")]
    set: Vec<String>,
}

impl Arguments {
    /// The case, with the number of threads settled.
    pub fn case(&self, ranks: &Ranks) -> Result<Case> {
        let mut case = ranks.agree(Case::read_with(&self.case, &self.set))?;
        if let Some(threads) = self.threads {
            // The case that is recorded stays the same on any number of threads.
            case.keys.run.threads = case.with(&[format!("run.threads={threads}")])?.run.threads;
        }
        case.keys.run.threads.get_or_insert(if ranks.count() > 1 { 1 } else { super::cores() });
        let files = [&case.run.sample_forcing, &case.run.sample_floes, &case.run.sample_eddy];
        for (file, write) in files.into_iter().zip([
            sample::write,
            sample_eddy::write_floes,
            sample_eddy::write_eddy,
        ]) {
            let missing = file
                .as_ref()
                .map(|file| case.folder.join(file))
                .filter(|path| ranks.index() == 0 && !path.exists());
            ranks.agree(missing.map_or(Ok(()), |path| write(&path)))?;
        }
        Ok(case)
    }
}

/// How long an offline run lasts, in s.
pub fn duration(case: &Case) -> Result<f64> {
    let needed =
        || case.refuse("time.duration", "this key is needed for a run, as in duration = \"2 d\"");
    case.time.duration.map(|duration| duration.seconds()).ok_or_else(needed)
}

/// Prints what the model has had to say.
pub fn show_notes(model: &mut Model) {
    for note in model.take_notes().into_iter().filter(|_| model.ranks().index() == 0) {
        let label = if note.level == Level::Warning { "warning" } else { "note" };
        super::tell(&format!("{label}: {}", note.text));
    }
}
