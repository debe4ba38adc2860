//! The score as a table on the screen.

use crate::diagnostics::buoys::DAY;
use crate::score::{Deformation, PREDICTORS, Score};

fn row(name: &str, values: impl IntoIterator<Item = f64>, factor: f64, digits: usize) -> String {
    let cell = |value: f64| match value.is_finite() {
        true => format!("{:>12.digits$}", factor * value),
        false => " ".repeat(12),
    };
    format!("{name:<40}{}", values.into_iter().map(cell).collect::<String>())
}

pub fn lines(score: &Score) -> Vec<String> {
    let (all, left) = (&score.all, score.left_out);
    let headings: String =
        ["observed"].iter().chain(&PREDICTORS).map(|it| format!("{it:>12}")).collect();
    let mut lines = vec![
        format!("{} days of buoys, from {} to {}.", all.count, score.from, score.to),
        format!(
            "Left out: {} in clusters, {} where the run has no ice, and {} too fast for ice.",
            left.in_clusters, left.without_ice, left.too_fast
        ),
        format!("{:<40}{headings}", ""),
    ];
    let with = |observed: f64, values: [f64; 3]| [observed].into_iter().chain(values);
    for (name, key, factor, digits) in [
        ("Error of a day's drift, cm/s", "velocity_error", 100.0, 2),
        ("Speed over the observed", "speed_ratio", 1.0, 2),
        ("Direction, degrees clockwise", "direction_bias", 1.0, 1),
        ("Separation after 1 day, km", "separation_1d", 1e-3, 1),
        ("  after 3 days", "separation_3d", 1e-3, 1),
        ("  after 5 days", "separation_5d", 1e-3, 1),
    ] {
        lines.push(row(name, with(f64::NAN, all.figure(key).values), factor, digits));
    }
    for (name, part) in
        [("Near the coast", &score.near_coast), ("Far from it", &score.far_from_coast)]
    {
        let Some(part) = part else { continue };
        lines.push(row(
            &format!("{name}: error, cm/s"),
            with(f64::NAN, part.figure("velocity_error").values),
            100.0,
            2,
        ));
        lines.push(row(
            "  days at rest, %",
            with(part.observed_share_at_rest, part.figure("share_at_rest").values),
            100.0,
            0,
        ));
    }
    if let Some(bin) = score.deformation[0].bins.first() {
        let each = |of: fn(&Deformation) -> Option<f64>| {
            score.deformation.iter().map(move |it| of(it).unwrap_or(f64::NAN))
        };
        let name = format!("Triangles of {:.1} km: median, %/day", bin.length / 1e3);
        lines.push(row(&name, each(|it| Some(it.bins[0].median)), 100.0 * DAY, 2));
        lines.push(row(
            "  share in the top tenth",
            each(|it| Some(it.bins[0].top_tenth_share)),
            1.0,
            2,
        ));
        lines.push(row("  exponent with length", each(|it| it.length_exponent), 1.0, 2));
        lines.push(row("  exponent with time", each(|it| it.time_exponent), 1.0, 2));
    }
    for (name, interval) in PREDICTORS[1..].iter().zip(all.figure("velocity_error").intervals) {
        lines.extend(interval.map(|[low, high]| {
            format!(
                "The error less that of {name} is {:+.2} to {:+.2} cm/s, at 95%.",
                100.0 * low,
                100.0 * high
            )
        }));
    }
    lines.iter().map(|line| line.trim_end().to_owned()).collect()
}
