//! The strength of a pack of parcels, whatever its past.

use floelink::Model;

use super::{assert_momentum_closes, assert_near, assert_volume_closes, integral, with};

const CHANNEL: &str = "
    grid = { nx = 10, ny = 4, dx = 25e3, dy = 25e3, periodic = [false, true] }
    ridging = {}";
const DAY: f64 = 86400.0;
const THICKNESS: f64 = 2.0;

/// A pack 250 km long against the eastern coast, with so many cells of open water behind it.
struct Pack {
    model: Model,
    is_hosted: bool,
    /// 1 where it lies.
    cells: Vec<f64>,
}

impl Pack {
    fn new(settings: &[&str], water: usize, cover: f64) -> Self {
        let (nx, is_hosted) = (10 + water, settings.contains(&"ice.state=host"));
        let model = with(CHANNEL, &[settings, &[&format!("grid.nx={nx}")]].concat());
        let cells = (0..4 * nx).map(|cell| f64::from(cell % nx >= water)).collect();
        let mut pack = Self { model, is_hosted, cells };
        pack.set("concentration", cover);
        pack.set("thickness", THICKNESS);
        pack.model.step(60.0).unwrap();
        pack
    }

    fn set(&mut self, name: &str, value: f64) {
        self.model.set(name, &self.cells.iter().map(|it| it * value).collect::<Vec<_>>()).unwrap();
    }

    fn set_everywhere(&mut self, name: &str, value: f64) {
        self.model.set(name, &vec![value; self.cells.len()]).unwrap();
    }

    /// Freezes or melts it from one concentration to another.
    fn change(&mut self, [from, to]: [f64; 2], hours: u32) {
        let rate = (to - from) / (3600.0 * f64::from(hours));
        for hour in 1..=hours {
            if self.is_hosted {
                self.set("concentration", (from + rate * 3600.0 * f64::from(hour)).min(1.0));
                self.set("thickness", THICKNESS);
            } else {
                self.set("area_rate", rate);
                self.set("growth_rate", rate * THICKNESS);
            }
            self.model.step(3600.0).unwrap();
        }
        for name in ["area_rate", "growth_rate"].into_iter().filter(|_| !self.is_hosted) {
            self.model.set(name, &vec![0.0; self.cells.len()]).unwrap();
        }
    }

    fn with_past(settings: &[&str], water: usize, past: &str) -> Self {
        let first = match past {
            "seeded" | "melted and frozen" => 1.0,
            "raised" => 0.9,
            _ => 0.0,
        };
        let mut pack = Self::new(settings, water, first);
        match past {
            "raised" => pack.change([0.9, 1.0], 1),
            "melted and frozen" => {
                [[1.0, 0.3], [0.3, 1.0]].into_iter().for_each(|it| pack.change(it, 12))
            }
            "frozen in calm" => pack.change([0.0, 1.0], 24),
            "frozen in wind" => {
                pack.set_everywhere("wind_x", 4.0);
                pack.set_everywhere("wind_y", 6.0);
                pack.change([0.0, 1.0], 24);
            }
            _ => {}
        }
        pack
    }

    /// The mean x of its volume, in m.
    fn middle(&mut self) -> f64 {
        let (volume, [x, _]) = (self.model.field("volume").unwrap(), self.model.centres());
        volume.iter().zip(x).map(|(volume, x)| volume * x).sum::<f64>() / volume.iter().sum::<f64>()
    }

    /// It stands under 0.7 of its strength, and under twice that ridges until it bears the load.
    fn check(mut self, what: &str) {
        let [area, volume] = ["area", "volume"].map(|name| self.model.budget(name).unwrap());
        let stress = 0.7 * 27_500.0 * (volume / area) / (area / 1e5);
        self.set_everywhere("wind_stress_x", stress);
        self.set_everywhere("wind_stress_y", 0.0);
        self.model.step(9.0 * DAY).unwrap();
        let before = self.middle();
        self.model.step(DAY).unwrap();
        let drift = (self.middle() - before) / DAY;
        assert!(drift.abs() < 2e-4, "{what}: it drifts at {drift} m/s");
        assert!(self.model.budget("area").unwrap() > 0.995 * area, "{what}: it has ridged");

        self.set_everywhere("wind_stress_x", 2.0 * stress);
        self.model.step(8.0 * DAY).unwrap();
        let load = 2.0 * stress * (self.model.budget("area").unwrap() / 1e5 - 12.5e3);
        let (volume, nx) = (self.model.field("volume").unwrap(), self.cells.len() / 4);
        let at_coast = volume.iter().skip(nx - 1).step_by(nx).sum::<f64>() / 4.0;
        assert!(
            (at_coast * 27_500.0 / load - 1.0).abs() < 0.1,
            "{what}: {at_coast} m bear {load} N/m"
        );
        assert_momentum_closes(&mut self.model);
        let scale = integral(&mut self.model, "volume");
        assert_volume_closes(&mut self.model, scale, 1e-11);
    }
}

const PASTS: [&str; 5] =
    ["seeded", "frozen in calm", "frozen in wind", "raised", "melted and frozen"];

fn check_pasts(state: &str) {
    for (past, water) in PASTS.into_iter().flat_map(|past| [(past, 0), (past, 3)]) {
        Pack::with_past(&[state], water, past)
            .check(&format!("{past}, with {water} cells of water"));
    }
}

#[test]
fn the_strength_of_floes_has_no_past() {
    check_pasts("ice.state=floes");
}

#[test]
fn nor_has_that_of_ice_which_a_host_keeps() {
    check_pasts("ice.state=host");
}

#[test]
fn nor_does_it_depend_on_the_size_of_parcels_or_on_bonds() {
    for state in ["ice.state=floes", "ice.state=host"] {
        for setting in
            ["ice.parcels_per_cell=1", "ice.parcels_per_cell=6", "bonds.healing_time='1 d'"]
        {
            Pack::with_past(&[state, setting], 3, "frozen in wind")
                .check(&format!("{state} {setting}"));
        }
    }
}

#[test]
fn a_coast_without_slip_holds_the_ice_that_a_free_one_lets_slide() {
    let speed = |slip: &str| {
        let case = "grid = { nx = 4, ny = 6, dx = 1e4, dy = 1e4, periodic = [true, false] }
            ice = { concentration = 1.0, thickness = 1.0, region = [0, 4e4, 2e4, 6e4] }
            ridging.cohesion = 0.2
            forcing.wind_stress = [0.1, 0.02]";
        let mut model = with(case, &[&format!("grid.slip={slip}")]);
        model.step(DAY).unwrap();
        // The two rows by the coast.
        model.field("ice_velocity_x").unwrap()[16..].iter().sum::<f64>() / 8.0
    };
    // The wind presses the pack on one coast, where friction takes 0.3 of that off its push.
    let free = |stress: f64| (stress / (1026.0 * 5.5e-3)).sqrt();
    assert_near(speed("free"), free(0.1), 0.005);
    assert_near(speed("friction"), free(0.1 - 0.3 * 0.02), 0.015);
    assert!(speed("none").abs() < 1e-3);
}

#[test]
fn loose_ice_that_drifts_on_a_pack_does_not_ridge_it() {
    for state in ["ice.state=floes", "ice.state=host"] {
        let mut model = with(CHANNEL, &[state, "grid.nx=13", "forcing.wind_stress=[0.15, 0.0]"]);
        for (name, loose, pack) in [("concentration", 0.05, 1.0), ("thickness", 0.1, THICKNESS)] {
            let values = (0..52).map(|cell| if cell % 13 < 3 { loose } else { pack });
            model.set(name, &values.collect::<Vec<_>>()).unwrap();
        }
        let area = model.budget("area").unwrap();
        model.step(10.0 * DAY).unwrap();
        assert_near(model.budget("area").unwrap(), area, 0.005);
        assert!(model.field("thickness").unwrap().iter().all(|&it| it < 1.05 * THICKNESS));
    }
}

#[test]
fn a_plate_stays_whole_when_the_ice_beyond_it_tears_off() {
    for state in ["ice.state=floes", "ice.state=host"] {
        let case = "grid = { nx = 14, ny = 4, dx = 1e4, dy = 1e4, edges = 'open', periodic = [false, true] }
            bonds = { tensile_strength = 2.5e4, shear_strength = 2.5e4 }
            ridging = {}
            forcing.wind = [12.0, 0.0]";
        let mut model = with(case, &[state]);
        let mut set = |name: &str, of: fn(usize) -> f64| {
            model.set(name, &(0..56).map(|cell| of(cell % 14)).collect::<Vec<_>>()).unwrap()
        };
        set("concentration", |_| 1.0);
        // It is aground in the first two columns, and too thin for the wind's pull beyond the sixth.
        set("depth", |column| if column < 2 { 6.0 } else { 50.0 });
        set("thickness", |column| if (6..9).contains(&column) { 0.2 } else { 1.5 });
        model.step(10.0 * DAY).unwrap();
        assert!(model.budget("area").unwrap() < 28e8, "{state}: it has not torn");
        for row in model.field("concentration").unwrap().chunks(14) {
            assert!(row[3] > 0.95, "{state}: {row:?}");
        }
    }
}
