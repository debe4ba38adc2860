//! `floelink check`: what a case would do, and at what cost.

use std::time::Instant;

use super::estimate::Estimate;
use super::load::{Arguments, show_notes};
use super::{readable, recorder, say};
use crate::memory::size;
use crate::parallel::Ranks;
use crate::{Model, Result};

/// Steps that are taken to settle in, and then to be timed.
const TRIAL_STEPS: [f64; 2] = [2.0, 40.0];

pub fn run(arguments: &Arguments) -> Result<()> {
    let case = arguments.case(&Ranks::default())?;
    let line = |name: &str, text: String| say(&format!("{name:<22} {text}"));
    let (duration, threads) =
        (case.time.duration.map(|time| time.seconds()), case.run.threads.unwrap_or(1));
    if case.table.is_empty() {
        return Err(crate::Error::case("it holds no keys").at(arguments.case.display()));
    }
    recorder::chosen_fields(&case)?;
    let has_ice = case.ice.is_listed() || case.ice.concentration.is_some();
    let has_grid =
        case.grid.as_ref().is_some_and(|grid| grid.nx.is_some() || grid.source.is_some());
    if !has_grid && duration.is_none() {
        say("The keys are valid. The case has no grid, so it is for a host that passes its own.");
        return Ok(());
    }
    let mut model = Model::new(case)?;
    let (grid, clock) = (model.grid(), model.clock());
    let sea = model.sea_cells();
    let place = if grid.is_geographic() { "on the sphere" } else { "flat" };
    let edges = if grid.is_open() { "open edges" } else { "closed edges" };
    let edges = match grid.period().map(|period| period.is_some()) {
        [true, true] => "periodic both ways".to_owned(),
        [true, false] => format!("periodic along x, {edges}"),
        [false, true] => format!("periodic along y, {edges}"),
        [false, false] if grid.joins().is_some() => "faces that are joined".to_owned(),
        [false, false] => edges.to_owned(),
    };
    line("grid", format!("{}, {sea} of them sea; {place}; {edges}", grid.describe_size()));
    line("start", format!("{} ({} calendar)", clock.start, clock.calendar.name()));
    model.sources().into_iter().for_each(|(key, text)| line(key, text));
    if !model.buoys().is_empty() {
        line("buoys", model.buoys().len().to_string());
    }
    model.check_span(duration.unwrap_or(0.0))?;
    if !has_ice && duration.is_none() {
        say("The case is valid. It has no ice, so it is for a host that passes its own.");
        return Ok(());
    }

    let outlook = model.outlook();
    show_notes(&mut model);
    let outlook = outlook?;
    let [smallest, largest] = outlook.radii;
    let radii = format!(", of radius {smallest:.4} to {largest:.4} m");
    line("grains", format!("{}{}", outlook.grains, if outlook.grains > 0 { &radii } else { "" }));
    line("ice", format!("{:.5e} m2, {:.5e} m3", model.budget("area")?, model.budget("volume")?));
    line("step", format!("{:.3e} s; stable up to {:.3e} s", outlook.step, outlook.stable_step));
    line("coupling", readable(model.case().coupling()));
    line("memory", format!("about {:.0} MB", outlook.bytes / 1e6));
    say(&format!("\nThe constants in force:\n{}", model.constants()));
    let Some(duration) = duration.filter(|&duration| duration > 0.0) else { return Ok(()) };
    line(
        "output",
        format!("about {}", size(Estimate::new(&mut model, outlook, duration)?.bytes())),
    );
    let [settle, timed] = TRIAL_STEPS.map(|steps| (steps * outlook.step).min(0.5 * duration));
    model.step(settle)?;
    let began = Instant::now();
    model.step(timed)?;
    let estimate = began.elapsed().as_secs_f64() * duration / timed;
    let steps = (duration / outlook.step).ceil();
    line("duration", format!("{}, about {steps} steps", readable(duration)));
    line(
        "time",
        format!("about {} on {threads} thread(s), judged from the first steps", readable(estimate)),
    );
    Ok(())
}
