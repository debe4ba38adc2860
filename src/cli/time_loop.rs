//! Stepping and writing, until the end of a run or a signal.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Instant;

use indicatif::ProgressBar;
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

use super::load::show_notes;
use super::recorder::Recorder;
use super::{readable, styled};
use crate::config::duration::Duration;
use crate::{Error, Model, Result};

/// Two times are the same if they differ by less than this share of an interval.
pub const SLACK: f64 = 1e-6;

/// A signal may wait for an interval that takes this many seconds, or so many times as long as a
/// restart takes to write.
const LONGEST_WAIT: f64 = 2.0;
const WAIT_IN_SAVES: f64 = 10.0;

/// A restart is written after so many seconds of steps, and so many times as long as that takes.
const LONGEST_UNSAVED: [f64; 2] = [120.0, 100.0];

/// What the steps have cost this rank.
#[derive(Default)]
pub struct Cost {
    /// In s.
    pub stepping: f64,
    /// As [`crate::dem::Ranks::traffic`].
    pub traffic: [u64; 4],
}

/// `pace` is a guess at the seconds that one of the ice's takes.
///
/// Only a run that stops between intervals goes on with the same bits. So a slow interval begins
/// with a restart, and a signal breaks it off and goes back to that. `begin` makes the
/// model again as it is now.
pub fn step_and_write(
    model: &mut Model,
    recorder: &mut Recorder,
    (restart, end): (&Path, f64),
    (signal, mut pace): (&AtomicUsize, f64),
    begin: &dyn Fn() -> Result<Model>,
) -> Result<Cost> {
    let (coupling, output) = (model.case().coupling(), model.case().output.clone());
    let slack = SLACK * coupling.min(end);
    let bar =
        if model.ranks().index() == 0 { ProgressBar::new(1000) } else { ProgressBar::hidden() };
    let bar = styled(bar, "{wide_bar} {msg}, {eta} left");
    recorder.record(model)?;
    recorder.sample(model)?;
    recorder.track(model)?;
    let (first, mut cost) = (model.time(), Cost::default());
    let ([mut recorded, mut sampled, mut tracked], mut saving, mut must_save) =
        ([first; 3], 0.0, false);
    recorder.field_seconds = 0.0;
    // The intervals since the last restart, whether there is one, and what they took.
    let (mut unsaved, mut has_saved, mut at_risk) = (Vec::new(), false, 0.0);
    while end - model.time() > slack {
        let now = model.time();
        let next = ((now / coupling + SLACK).floor() + 1.0) * coupling;
        let seconds = if next > end + slack { end } else { next } - now;
        let is_slow = pace * seconds > LONGEST_WAIT.max(WAIT_IN_SAVES * saving);
        if is_slow || must_save {
            let began = Instant::now();
            model.save(restart)?;
            saving = began.elapsed().as_secs_f64();
            (unsaved, has_saved, at_risk) = (Vec::new(), true, 0.0);
        }
        model.heed_interrupter(is_slow);
        let (began, sent) = (Instant::now(), model.ranks().traffic());
        if let Err(error) = model.step(seconds) {
            bar.finish_and_clear();
            show_notes(model);
            let start = if has_saved {
                model.restore(restart).map(|()| model.release())
            } else {
                begin().map(|first| *model = first)
            };
            return Err(after_stop(
                error,
                start.and_then(|()| save_after(model, &unsaved, restart)),
                restart,
            ));
        }
        unsaved.push(seconds);
        let took = began.elapsed().as_secs_f64();
        cost.stepping += took;
        (0..4).for_each(|k| cost.traffic[k] += model.ranks().traffic()[k] - sent[k]);
        bar.suspend(|| show_notes(model));
        if is_slow && model.time() < now + seconds {
            model.restore(restart)?;
            model.release();
        }

        let (time, stops) = (model.time(), signal.load(Ordering::Relaxed) as f64);
        let agreed = model.ranks().max([stops, took / seconds, saving]);
        let is_last = end - time <= slack || agreed[0] > 0.0;
        [_, pace, saving] = agreed;
        let is_due = |every: Option<Duration>| {
            every.is_some_and(|Duration(every)| {
                ((time + slack) / every).floor() > ((now + slack) / every).floor()
            })
        };
        if time > recorded && (is_last || is_due(output.every)) {
            recorder.record(model)?;
            recorded = time;
        }
        if time > sampled && (is_last || is_due(output.series_every.or(output.every))) {
            recorder.sample(model)?;
            sampled = time;
        }
        if time > tracked && (is_last || is_due(Some(model.case().buoy_interval()))) {
            recorder.track(model)?;
            tracked = time;
        }
        if is_last {
            break;
        }
        at_risk += pace * seconds;
        must_save = is_due(output.restart_every)
            || at_risk > LONGEST_UNSAVED[0].max(LONGEST_UNSAVED[1] * saving);
        bar.set_position((1000.0 * (time - first) / (end - first)) as u64);
        bar.set_message(format!("{} of {}", readable(time), readable(end)));
    }
    bar.finish_and_clear();
    Ok(cost)
}

/// Repeats some intervals, which gives the same bits, and writes a restart. Returns its time.
///
/// A step that fails leaves no sound ice, and this spares every run a copy of it in memory.
fn save_after(model: &mut Model, intervals: &[f64], restart: &Path) -> Result<f64> {
    model.heed_interrupter(false);
    intervals.iter().try_for_each(|&seconds| model.step(seconds))?;
    model.save(restart).map(|()| model.time())
}

/// The error that stopped a run, with the way to go on.
fn after_stop(error: Error, saved: Result<f64>, restart: &Path) -> Error {
    let more = match saved {
        Ok(time) => format!(
            "The ice of {time} s is saved: mend the case, and go on with --restart {} and another --out.",
            restart.display()
        ),
        Err(why) => format!("No restart could be left: {why}"),
    };
    Error::new(error.kind(), format!("{error}\n{more}"))
}

/// The number of the first SIGINT or SIGTERM to come. A second SIGINT ends the process at once.
pub fn catch_signals(model: &Model) -> Result<Arc<AtomicUsize>> {
    let (number, has_come) = (Arc::new(AtomicUsize::new(0)), Arc::new(AtomicBool::new(false)));
    let catch = || -> std::io::Result<()> {
        // A limit on file size then gives an error, as a full disk does.
        signal_hook::flag::register(SIGXFSZ, Arc::default())?;
        signal_hook::flag::register_conditional_default(SIGINT, has_come.clone())?;
        signal_hook::flag::register(SIGINT, has_come.clone())?;
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register_usize(signal, number.clone(), signal as usize)?;
            signal_hook::flag::register(signal, model.interrupter())?;
        }
        Ok(())
    };
    catch().map_err(|why| Error::argument(format!("signals cannot be caught: {why}")))?;
    Ok(number)
}
