//! The score as a picture.

use std::path::Path;

use crate::cli::plot::chart::{Figure, Panel, Series};
use crate::diagnostics::buoys::DAY;
use crate::mesh::Mesh;
use crate::mesh::vector::{distance, length};
use crate::score::{Case, LEADS, PREDICTORS, Score};
use crate::{Model, Result};

fn speed(mesh: &Mesh, case: &Case, path: usize) -> f64 {
    100.0 * length(case.velocity(mesh, path))
}

/// The observed has the first colour, and each predictor the same one in every panel.
fn of_predictors(panel: Panel, points: impl Fn(usize) -> Vec<[f64; 2]>) -> Panel {
    (1..).zip(PREDICTORS).fold(panel, |panel, (path, name)| {
        panel.with(Series::line(name, points(path)).colour(path))
    })
}

pub fn draw(model: &Model, score: &Score, path: &Path) -> Result<()> {
    let (mesh, cases) = (model.grid(), &score.cases);
    let daily = of_predictors(
        Panel::new("Error of a day's drift", "Day of the run", "RMS (cm/s)"),
        |path| {
            let rms = |day: &[Case]| {
                let squares = day
                    .iter()
                    .map(|it| distance(it.velocity(mesh, path), it.velocity(mesh, 0)).powi(2));
                [day[0].start / DAY + 0.5, 100.0 * (squares.sum::<f64>() / day.len() as f64).sqrt()]
            };
            cases.chunk_by(|a, b| a.start == b.start).map(rms).collect()
        },
    );
    let separation = of_predictors(Panel::new("Separation", "Days", "Mean (km)"), |path| {
        let after = |days: usize| {
            [days as f64, score.all.figure(&format!("separation_{days}d")).values[path - 1] / 1e3]
        };
        [[0.0; 2]].into_iter().chain(LEADS.map(after)).collect()
    });
    let top = cases.iter().map(|it| speed(mesh, it, 0)).fold(0.0, f64::max);
    let pairs = |is_near: bool| {
        cases
            .iter()
            .filter(move |it| it.is_near_coast == is_near)
            .map(|it| [0, 1].map(|path| speed(mesh, it, path)))
    };
    let speeds = Panel::new("Speed of each day", "Observed (cm/s)", "floelink (cm/s)")
        .with(Series::points("far from the coast", pairs(false)).colour(1))
        .with(Series::points("near it", pairs(true)).colour(4))
        .with(Series::dashed("", [[0.0; 2], [top; 2]]).colour(0));
    let slower = |path: usize| {
        let near = cases.iter().filter(|it| it.is_near_coast);
        let mut all: Vec<f64> = near.map(|it| speed(mesh, it, path)).collect();
        all.sort_by(f64::total_cmp);
        all.iter()
            .zip(1..)
            .map(|(&speed, rank)| [speed, 100.0 * f64::from(rank) / all.len() as f64])
            .collect::<Vec<_>>()
    };
    let coastal = of_predictors(
        Panel::new("Near the coast", "Speed (cm/s)", "Days that are slower (%)")
            .with(Series::line("observed", slower(0))),
        slower,
    );
    let deformation = |title: &str, axis: &str, is_of_time: bool| {
        let each = score.deformation.iter().enumerate().take(3);
        each.fold(Panel::new(title, axis, "Mean (%/day)").log_log(), |panel, (colour, own)| {
            let groups = own.bins.chunk_by(|a, b| a.days == b.days);
            let (points, exponent): (Vec<_>, _) = match is_of_time {
                true => (
                    groups.map(|bins| [bins[0].days as f64, bins[0].mean]).collect(),
                    own.time_exponent,
                ),
                false => (
                    groups.take(1).flatten().map(|bin| [bin.length / 1e3, bin.mean]).collect(),
                    own.length_exponent,
                ),
            };
            let name = exponent.map_or(own.of.to_owned(), |it| format!("{} {it:.2}", own.of));
            panel.with(
                Series::line(&name, points.into_iter().map(|[x, rate]| [x, 100.0 * DAY * rate]))
                    .colour(colour),
            )
        })
    };
    let by_length = deformation("Deformation, and its exponent", "Size of triangles (km)", false);
    let by_time = deformation("That of the smallest triangles", "Days", true);
    let title =
        format!("{} days of buoys, from {:.10} to {:.10}", score.all.count, score.from, score.to);
    Figure::new(&title, [daily, separation, speeds, coastal, by_length, by_time]).save(path)
}
