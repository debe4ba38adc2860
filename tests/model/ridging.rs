//! Ice that wind presses on a wall.

use super::{assert_near, with};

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

#[test]
fn ice_thickens_until_it_bears_the_load_whatever_the_size_of_its_grains() {
    let [coarse, fine] = [(1600.0, 4), (800.0, 1)].map(profile);
    println!("{coarse:.3?}\n{fine:.3?}");
    for profile in [&coarse, &fine] {
        let ridged: Vec<f64> =
            profile.iter().filter(|(volume, _)| *volume > 0.75).map(|&(_, share)| share).collect();
        let mean = ridged.iter().sum::<f64>() / ridged.len() as f64;
        assert!(ridged.len() >= 3 && (mean - 1.0).abs() < 0.15, "{profile:?}");
    }
    let square = |of: &dyn Fn(f64, f64) -> f64| {
        coarse.iter().zip(&fine).map(|(a, b)| of(a.0, b.0).powi(2)).sum::<f64>()
    };
    let change = (square(&|a, b| a - b) / square(&|a, _| a)).sqrt();
    println!("{change}");
    assert!(change < 0.1);
}

/// Twice the strength of the ice presses on the far end.
const PILE: &str = "
    grid = { nx = 10, ny = 5, dx = 1e4, dy = 1e4, periodic = [false, true] }
    ice = { concentration = 1.0, thickness = 0.5 }
    contact.young_modulus = 5e6
    ridging = { law = 'thickening', strength = 2e4 }
    forcing.wind_stress = [0.4, 0.0]";

/// After some days, the load from upwind over strength times thickness, where the ice has ridged.
/// Then the thickest grain over the thickest column of cells.
fn pile(settings: &[&str], days: f64) -> [f64; 2] {
    let mut model = with(PILE, settings);
    model.step(days * 86_400.0).unwrap();
    let [cover, volume] = ["concentration", "volume"].map(|name| {
        let field = model.field(name).unwrap();
        (0..10).map(|i| field.iter().skip(i).step_by(10).sum::<f64>() / 5.0).collect::<Vec<_>>()
    });
    let share = |i: usize| {
        0.4 * 1e4 * (cover[..i].iter().sum::<f64>() + 0.5 * cover[i]) / (2e4 * volume[i] / cover[i])
    };
    let shares: Vec<f64> = (0..10).filter(|&i| volume[i] > 0.65).map(share).collect();
    let thickest =
        model.grains().unwrap().iter().fold(0.0, |most, grain| grain.thickness.max(most));
    [shares.iter().sum::<f64>() / shares.len() as f64, thickest / (volume[9] / cover[9])]
}

#[test]
fn a_pack_bears_its_strength_whatever_its_spread_of_sizes() {
    let power_law = ["ice.sizes='power-law'", "ice.radius=[800, 6000]"];
    for sizes in [&["ice.radius=2000"][..], &[], &["ice.radius=[800, 3500]"], &power_law] {
        let [share, _] = pile(sizes, 4.0);
        println!("{sizes:?}: {share:.2}");
        assert!((share - 1.0).abs() < 0.15, "{sizes:?}: {share}");
    }
}

#[test]
fn bonded_ice_ridges_at_that_strength_too_and_no_grain_runs_away() {
    for bonds in ["bonds={}", "bonds={ refreeze_every = '6 h' }", "bonds={ young_modulus = 2e7 }"] {
        let [share, thickest] = pile(&[bonds], 4.0);
        println!("{bonds}: {share:.2}, the thickest grain {thickest:.2}");
        assert_near(share, 1.0, 0.15);
        assert!(thickest < 2.2, "{bonds}: {thickest}");
    }
}

/// Thin ice keeps arriving at the edge of the pack, and must not ridge what is thicker.
#[test]
fn ice_that_freezes_for_a_season_ridges_no_further_than_its_load_takes_it() {
    let freezing =
        ["forcing.area_rate=1e-7", "ice.radius=[2500, 4000]", "contact.young_modulus=2e6"];
    let mut model = with(PILE, &[&freezing[..], &["time.coupling='1 h'"]].concat());
    for day in 0..60 {
        // The wind along the coast shears the ice to and fro.
        let along = |cell: i32| 0.1 * f64::from((cell % 10 - 4) * (1 - 2 * (day / 5 % 2))) / 5.0;
        model.set("wind_stress_y", &(0..50).map(along).collect::<Vec<_>>()).unwrap();
        model.step(86_400.0).unwrap();
    }
    // At the wall the whole fetch, 100 km at 0.4 Pa, is borne by 2 m of ice.
    let thickness = model.field("thickness").unwrap();
    let by_wall = thickness.iter().skip(9).step_by(10).sum::<f64>() / 5.0;
    assert!((1.2..2.6).contains(&by_wall), "{by_wall}");
}
