//! The distribution of floe sizes.

use std::f64::consts::PI;

use floelink::SizeBins;

use crate::scene::*;

#[test]
fn each_bin_holds_its_floes_area_on_any_cells_and_they_sum_to_the_concentration() {
    let floes = [
        floe(500.0, 500.0, 30.0),
        floe(700.0, 1500.0, 40.0),
        floe(1500.0, 700.0, 350.0),
        floe(1400.0, 1600.0, 3.0),
    ];
    let square = "ice.outlines=[[100, 900], [400, 900], [400, 1200], [100, 1200]]";
    for cells in [1, 4, 40] {
        let side = 2000.0 / f64::from(cells);
        let mut model = scene_on(
            &format!("{{ nx = {cells}, ny = {cells}, dx = {side}, dy = {side} }}"),
            &floes,
            &[square, "ice.thickness=1", "ice.radius=20"],
        );
        let sizes = model
            .floe_sizes(&SizeBins::new(vec![10.0, 20.0, 100.0, 200.0, 300.0]).unwrap())
            .unwrap();
        for (bin, area) in sizes.iter().zip([PI * 9.0, PI * 2500.0, 9e4, PI * 122_500.0]) {
            // In cells as small as an outline's disks, the concentration is cut at 1 where those overlap.
            assert_close(
                side * side * bin.iter().sum::<f64>(),
                area,
                if area == 9e4 && cells == 40 { 0.01 } else { 1e-6 },
            );
        }
        for (cell, cover) in model.field("concentration").unwrap().into_iter().enumerate() {
            assert_close(sizes.iter().map(|bin| bin[cell]).sum(), cover, 1e-12);
        }
    }
}

/// Icepack's floe has an area of 4 × 0.66 r², and its fourth bin ends at 52.4 m.
#[test]
fn icepacks_bins_have_its_measure_of_a_radius() {
    let bins = SizeBins::icepack(12).unwrap();
    for (radius, bin) in [(52.3, 3), (52.5, 4), (1500.0, 11)] {
        let sizes =
            scene(&[floe(0.0, 0.0, radius * (2.64 / PI).sqrt())], &[]).floe_sizes(&bins).unwrap();
        assert_eq!(sizes.iter().position(|it| it.iter().sum::<f64>() > 0.0), Some(bin));
    }
    assert!(SizeBins::icepack(13).is_err() && SizeBins::new(vec![2.0, 1.0]).is_err());
}

#[test]
fn a_pack_that_has_grown_sums_to_its_concentration_and_says_that_its_grains_are_too_large() {
    for element in ["disk", "parcel"] {
        let mut model = case(&format!(
            "grid = {{ nx = 5, ny = 4, dx = 1e4, dy = 1e4 }}
             ice = {{ concentration = 0.4, thickness = 1.0, element = '{element}' }}
             ridging = {{}}
             forcing = {{ wind = [15.0, 0.0], growth_rate = 1e-6, area_rate = 1e-6 }}"
        ));
        let sizes = model.run(4e4).floe_sizes(&SizeBins::icepack(24).unwrap()).unwrap();
        for (cell, cover) in model.field("concentration").unwrap().into_iter().enumerate() {
            assert_close(sizes.iter().map(|bin| bin[cell]).sum(), cover, 1e-12);
        }
        assert!(model.take_notes().iter().any(|note| note.text.contains("too large to tell")));
    }
}
