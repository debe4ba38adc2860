//! Ice that wind presses on a wall.

use super::with;

const CHANNEL: &str = "
    grid = { nx = 15, ny = 2, dx = 8e3, dy = 8e3, periodic = [false, true] }
    ice = { concentration = 1.0, thickness = 0.5 }
    contact = { friction = 0.3 }
    ridging = { law = 'thickening', strength = 27500.0 }
    forcing.wind_stress = [0.6, 0.0]";

/// After six days, for each column from upwind: the volume, and the load over the strength.
///
/// It is the mean over some seeds. One run of the coarse grains has only 200, and differs from
/// another by up to 14%, so each size gets the seeds that give it 800 grains in all.
fn profile((radius, seeds): (f64, u32)) -> Vec<(f64, f64)> {
    let radii = format!("ice.radius=[{}, {}]", 0.75 * radius, 1.25 * radius);
    let mut means = [[0.0; 15]; 3];
    for seed in 1..=seeds {
        let mut model = with(CHANNEL, &[&radii, &format!("ice.seed={seed}")]);
        model.step(6.0 * 86_400.0).unwrap();
        for (mean, name) in means.iter_mut().zip(["concentration", "thickness", "volume"]) {
            for (cell, value) in model.field(name).unwrap().into_iter().enumerate() {
                mean[cell % 15] += value / f64::from(2 * seeds);
            }
        }
    }
    let [cover, thickness, volume] = means;
    let load =
        |column: usize| 0.6 * 8e3 * (cover[..column].iter().sum::<f64>() + 0.5 * cover[column]);
    (0..15).map(|column| (volume[column], load(column) / (27_500.0 * thickness[column]))).collect()
}

/// An independent program found the load to be 0.77 to 0.92 of strength times thickness.
#[test]
fn ice_thickens_until_it_bears_the_load_whatever_the_size_of_its_grains() {
    let [coarse, fine] = [(1600.0, 4), (800.0, 1)].map(profile);
    println!("{coarse:.3?}\n{fine:.3?}");
    for profile in [&coarse, &fine] {
        let ridged: Vec<f64> =
            profile.iter().filter(|(volume, _)| *volume > 0.75).map(|&(_, share)| share).collect();
        let mean = ridged.iter().sum::<f64>() / ridged.len() as f64;
        assert!(ridged.len() >= 3 && (0.77..=0.92).contains(&mean), "{profile:?}");
    }
    let square = |of: &dyn Fn(f64, f64) -> f64| {
        coarse.iter().zip(&fine).map(|(a, b)| of(a.0, b.0).powi(2)).sum::<f64>()
    };
    let change = (square(&|a, b| a - b) / square(&|a, _| a)).sqrt();
    println!("{change}");
    assert!(change < 0.1);
}
