//! Ice that wind presses on a wall.

use super::with;

const CHANNEL: &str = "
    grid = { nx = 15, ny = 2, dx = 8e3, dy = 8e3, periodic = [false, true] }
    ice = { concentration = 1.0, thickness = 0.5 }
    contact = { friction = 0.3 }
    ridging = { law = 'thickening', strength = 27500.0 }
    forcing.wind_stress = [0.6, 0.0]";

/// After six days, for each column from upwind: the volume, and the load over the strength.
fn profile(radius: f64) -> Vec<(f64, f64)> {
    let mut model = with(CHANNEL, &[&format!("ice.radius=[{}, {}]", 0.75 * radius, 1.25 * radius)]);
    model.step(6.0 * 86_400.0).unwrap();
    let [cover, thickness, volume] = ["concentration", "thickness", "volume"].map(|name| {
        let field = model.field(name).unwrap();
        (0..15).map(|column| 0.5 * (field[column] + field[15 + column])).collect::<Vec<_>>()
    });
    let load =
        |column: usize| 0.6 * 8e3 * (cover[..column].iter().sum::<f64>() + 0.5 * cover[column]);
    (0..15).map(|column| (volume[column], load(column) / (27_500.0 * thickness[column]))).collect()
}

/// An independent program found the load to be 0.77 to 0.92 of strength times thickness.
#[test]
fn ice_thickens_until_it_bears_the_load_whatever_the_size_of_its_grains() {
    let [coarse, fine] = [1600.0, 800.0].map(profile);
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
