//! The `floelink` command.

mod allocator;
mod check;
mod estimate;
mod example;
mod inspect;
mod launch;
mod load;
mod plot;
mod recorder;
mod rheology;
mod run;
mod score;
mod time_loop;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use indicatif::{ProgressBar, ProgressStyle};

pub use allocator::Allocator;

use crate::Result;

/// Sea-ice dynamics by discrete elements.
#[derive(Debug, Parser)]
#[command(
    name = "floelink",
    version,
    after_help = "To begin: floelink example cyclone > cyclone.toml && floelink run cyclone.toml --out cyclone"
)]
struct Command {
    #[command(subcommand)]
    action: Action,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// List the built-in cases, or print one as a commented case file
    Example(example::Arguments),
    /// Validate a case, and show its forcing, grains, step, memory and time
    Check(load::Arguments),
    /// Run a case, and write NetCDF files and a picture
    Run(run::Arguments),
    /// Draw maps, time series and an animation of a run
    Plot(plot::Arguments),
    /// Compare a run with observed tracks of buoys
    Score(score::Arguments),
    /// Show what NetCDF files hold, as floelink reads them
    Inspect(inspect::Arguments),
    /// Derive a yield curve, a strength and namelist lines from a case or from a run
    Rheology(rheology::Arguments),
}

/// Runs the command with the arguments of the process.
pub fn main() -> ExitCode {
    main_with(std::env::args_os())
}

/// Runs it with these, of which the first is its name.
pub fn main_with(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    crate::io::skip_hdf5_exit();
    let action = Command::parse_from(arguments).action;
    let done = |result: Result<()>| result.map(|()| ExitCode::SUCCESS);
    let outcome = match &action {
        Action::Example(arguments) => done(example::run(arguments)),
        Action::Check(arguments) => done(check::run(arguments)),
        Action::Rheology(arguments) => done(rheology::run(arguments)),
        Action::Run(arguments) => launch::with_ranks(|ranks| {
            let report = |error| if ranks.index() == 0 { fail(error) } else { ExitCode::FAILURE };
            run::run(arguments, ranks).unwrap_or_else(report)
        }),
        Action::Plot(arguments) => done(plot::run(arguments)),
        Action::Score(arguments) => done(score::run(arguments)),
        Action::Inspect(arguments) => done(inspect::run(arguments)),
    };
    outcome.unwrap_or_else(fail)
}

fn fail(error: crate::Error) -> ExitCode {
    tell(&format!("error: {error}"));
    ExitCode::FAILURE
}

/// Prints a line. A reader that has closed the pipe is no error.
fn say(line: &str) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

/// Prints a line beside the results.
fn tell(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// The cores that this process may use.
fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, std::num::NonZeroUsize::get)
}

/// A progress bar in the look of one of indicatif's templates.
fn styled(bar: ProgressBar, template: &str) -> ProgressBar {
    if let Ok(style) = ProgressStyle::with_template(template) {
        bar.set_style(style);
    }
    bar
}

/// A length of time in the unit that suits it, to three figures.
fn readable(seconds: f64) -> String {
    let units = [("years", 365.25 * 86_400.0), ("d", 86_400.0), ("h", 3600.0), ("min", 60.0)];
    let (name, size) =
        units.into_iter().find(|(_, size)| seconds >= 2.0 * size).unwrap_or(("s", 1.0));
    let rounded: f64 = format!("{:.2e}", seconds / size).parse().unwrap_or(seconds);
    format!("{rounded} {name}")
}
