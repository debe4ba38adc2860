//! Strained samples, against closed forms, walls and published values.

use std::f64::consts::PI;

use floelink::rheology::Quantity;
use floelink::{Case, Model};

use super::{RIDGING_ICE, assert_near, study};

/// Touching disks of radius 1 m on a square lattice, with springs of 1e6 N/m.
const LATTICE: &str = "
    grid = { nx = 4, ny = 4, dx = 4.0, dy = 4.0, periodic = [true, true] }
    ice = { thickness = 1.0, blocks = [{ position = [1.0, 1.0], columns = 8, rows = 8, radius = 1.0 }] }
    contact = { young_modulus = 1e6, friction = 0.0 }
    rheology = { rate = 1e-5, strain = 1e-4, intervals = 2, directions = [0, 90, 135, 180] }
";

#[test]
fn a_square_lattice_bears_its_stiffness_times_the_strain() {
    // Each row that is shortened by ε pushes with k ε 2r, and rows are 2r apart.
    let load = 1e6 * 0.75e-4;
    let (_, analysis) = study(LATTICE, &[]);
    let expected = [[0.0, 0.0], [0.5, 0.5], [0.5, 0.5], [1.0, 0.0]];
    for (mean, expected) in analysis.curves[0].means.iter().zip(expected) {
        (0..2).for_each(|k| assert_near(mean.values.stress()[k] / load, expected[k], 0.01));
    }
    let squeezed = &analysis.curves[0].means[3].values;
    assert_near(squeezed[Quantity::ContactNumber], 4.0, 1e-9);
    assert_near(squeezed[Quantity::Concentration], PI / 4.0 * (2.0 * 0.75e-4f64).exp(), 1e-7);
}

#[test]
fn a_bonded_lattice_peaks_at_the_strength_of_its_bonds() {
    let bonds = "bonds = { gap = 0.01, tensile_strength = 60.0, young_modulus = 1e6 }";
    let peak = ["rheology.measure=peak", "rheology.intervals=100", "rheology.directions=[0]"];
    let (_, analysis) = study(&format!("{bonds}{LATTICE}"), &peak);
    let values = &analysis.curves[0].means[0].values;
    // Bonds as wide as the disks and 1 m thick make a whole sheet.
    assert_near(values[Quantity::Pressure], -60.0, 1.5);
    assert_near(values[Quantity::BondPressure], values[Quantity::Pressure], 1e-6);
}

#[test]
fn hopkins_and_hiblers_disks_bear_what_another_program_found() {
    let example = include_str!("../../examples/cases/hopkins-hibler.toml");
    let fewer = ["rheology.samples=1", "rheology.ratios=[1, 0, -1, -5]"];
    let (_, analysis) = study(example, &fewer);
    let curve = &analysis.curves[0];
    let [opened, sheared, _, squeezed] = [0, 1, 2, 3].map(|index| curve.means[index].values);
    assert_near(sheared[Quantity::Concentration], 0.86, 1e-4);
    for (found, expected) in [
        (squeezed[Quantity::Pressure], 20.0),
        (sheared[Quantity::Pressure], 9.1),
        (sheared[Quantity::NormalShearStress], 3.80),
        (sheared[Quantity::TangentialShearStress], 0.92),
    ] {
        assert_near(found / 0.00625, expected, 0.2 * expected);
    }
    assert!(opened[Quantity::Pressure] < 0.01 * squeezed[Quantity::Pressure]);
    assert_near(curve.ellipse().unwrap().estimates[1].value, 2.0, 0.4);
}

#[test]
fn simple_shear_to_large_strain_is_steady_and_keeps_its_area() {
    let disks = "
        ice = { concentration = 0.8, thickness = 1.0, area = 'disk', radius = [7.0, 13.0] }
        contact.friction = 0.5
        time.step_fraction = 0.5
        [rheology]
        grains = 200
        samples = 1
        simple_shear = true
        directions = [90]
        strain = 2.0
        rate = 0.01
    ";
    let (study, analysis) = study(disks, &[]);
    let first = study.points[0].values[Quantity::Concentration];
    for point in &study.points {
        assert_near(point.values[Quantity::Concentration], first, 1e-9);
        // A kick at the seam, or at a swap of the cell, would show in one interval.
        let [pressure, shear_stress] = point.values.stress();
        assert_near(shear_stress / pressure, 0.31, 0.1);
    }
    // Dense flows of frictional disks have a friction near 0.3 at small inertial numbers.
    let mean = &analysis.curves[0].means[0].values;
    assert!(mean.inertial_number() < 0.06);
    assert_near(mean[Quantity::ShearStress] / mean[Quantity::Pressure], 0.31, 0.05);
}

#[test]
fn the_stress_is_the_force_on_a_wall() {
    // Two walls close on a strip 70 km long and 50 km wide, at a strain rate of 1e-6 a second.
    let walled = "
        grid = { nx = 7, ny = 5, dx = 1e4, dy = 1e4, periodic = [false, true] }
        ice = { concentration = 1.0, thickness = 1.0, radius = [1200.0, 2000.0] }
        ridging = { law = 'thickening', strength = 27500.0 }
        drag.water_skin = 0.0
        walls = [{ name = 'ram', from = [1.0, -1e4], to = [1.0, 6e4], velocity = [0.07, 0.0] }]
    ";
    let mut model = Model::new(Case::parse(walled).unwrap()).unwrap();
    model.step(1e4).unwrap();
    let (mut on_wall, mut within) = (0.0, 0.0);
    for _ in 0..50 {
        model.step(200.0).unwrap();
        on_wall += model.budget("force_on_coast_x").unwrap() / 5e4 / 50.0;
        let filled = 1.0 - 1e-6 * model.time();
        within -= model.budget("mean_stress_xx").unwrap() / filled / 50.0;
    }
    println!("on the wall {on_wall} N/m, within {within} N/m");
    assert_near(within / on_wall, 1.0, 0.02);

    let same = ["rheology.grains=370", "rheology.rate=1e-6", "rheology.strain=0.02"];
    let (_, analysis) = study(RIDGING_ICE, &[&same[..], &["rheology.directions=[135]"]].concat());
    let [pressure, shear_stress] = analysis.curves[0].means[0].values.stress();
    println!("in the periodic cell {} N/m", pressure + shear_stress);
    assert_near((pressure + shear_stress) / on_wall, 1.0, 0.15);
}

#[test]
fn a_sweep_of_thickness_recovers_the_exponent_of_ridging() {
    let sweeps =
        ["rheology.sweep.ice.thickness=[0.5,1,2]", "rheology.sweep.ridging.exponent=[1,1.5]"];
    let slower = ["rheology.strain=0.02", "rheology.directions=[90,135,180]"];
    let (_, analysis) = study(RIDGING_ICE, &[sweeps, slower].concat());
    assert_eq!(analysis.families.len(), 2);
    for (family, given) in analysis.families.iter().zip([1.0, 1.5]) {
        let exponent = family.law.as_ref().unwrap().estimates[1];
        println!("given {given}, found {exponent}");
        assert_near(exponent.known().unwrap(), given, 0.1);
    }
}
