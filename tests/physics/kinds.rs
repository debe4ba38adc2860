//! Several kinds of ice and bond, and the spreads of size.

use std::f64::consts::PI;

use crate::scene::*;

#[test]
fn two_kinds_meet_as_springs_in_series_with_the_lower_friction() {
    let kind = "kinds.soft={young_modulus=5e6, friction=0.1, region=[-9.0, -1.0, -9.0, 9.0]}";
    let soft = floe(-1.99, 0.0, 1.0).spinning(0.1);
    let [push, shear] = rig(soft, floe(0.0, 0.0, 1.0), &[kind]).run(1.0).forces();
    assert_close(push, 2.0 / (1.0 / 5e6 + 1.0 / YOUNG) * 0.01, 1e-9);
    assert_close(-shear, 0.1 * push, 1e-9);
}

#[test]
fn a_kind_has_its_own_density() {
    let floes =
        [floe(-2.0, 0.0, 1.0).moving(0.1, 0.0).with(", kind = 'light'"), floe(0.5, 0.0, 1.0)];
    let settings = ["kinds.light.density=467.0", "contact.restitution=1.0"];
    let grains = scene(&floes, &settings).run(10.0).all();
    assert_close(grains[0].velocity[0], -0.1 / 3.0, 0.01);
    assert_close(grains[1].velocity[0], 0.2 / 3.0, 0.01);
}

#[test]
fn each_pair_of_kinds_has_its_own_bond_whichever_comes_first() {
    let bonds = "bonds={tensile_strength=3e4, kinds=[{between=['old', 'default'], tensile_strength=1e4}, \
                 {between=['old', 'old'], law='none'}]}";
    let (old, plain) = (", fixed = true, kind = 'old'", ", fixed = true");
    // The stress rises by 1e4 Pa each second.
    for (kinds, lasts) in
        [([plain; 2], 3.0), ([old, plain], 1.0), ([plain, old], 1.0), ([old; 2], 0.0)]
    {
        let floes = [floe(-1.0, 0.0, 1.0).moving(-1e-3, 0.0), floe(1.0, 0.0, 1.0)];
        let floes = [0, 1].map(|i| floes[i].with(kinds[i]));
        let mut model = scene(&floes, &[bonds, "kinds.old={}"]);
        let alive = (0..40).filter(|_| model.run(0.099).total("bonds") > 0.0).count();
        assert_eq!(alive as f64, 10.0 * lasts, "{kinds:?}");
    }
}

/// About 3,000 disks, scattered thinly, with these keys in `[ice]`.
fn scattered(keys: &str) -> floelink::Model {
    case(&format!(
        "grid = {{ nx = 20, ny = 20, dx = 500.0, dy = 500.0, periodic = [true, true] }}
         [ice]
         area = 'disk'
         concentration = 0.3
         thickness = 1.0
         {keys}"
    ))
}

#[test]
fn radii_follow_the_chosen_distribution() {
    type ShareBelow = fn(f64) -> f64;
    let spreads: [(&str, ShareBelow); 4] = [
        ("radius = [20.0, 80.0]", |r| (r - 20.0) / 60.0),
        ("radius = [25.0, 200.0]\nsizes = 'power-law'\nsize_exponent = 2.5", |r| {
            (1.0 - (r / 25.0).powf(-1.5)) / (1.0 - 8f64.powf(-1.5))
        }),
        ("radius = [20.0, 100.0]\nsizes = 'power-law'\nsize_exponent = 1.0", |r| {
            (r / 20.0).ln() / 5f64.ln()
        }),
        // Hopkins and Hibler's Eq. 9.
        ("radius = 50.0\nsizes = 'hopkins-hibler'", |r| (r / 50.0).powi(2) - 0.5),
    ];
    for (keys, share_below) in spreads {
        let mut radii: Vec<f64> = scattered(keys).all().iter().map(|grain| grain.radius).collect();
        radii.sort_by(f64::total_cmp);
        let count = radii.len() as f64;
        let gaps = (0..).zip(&radii).map(|(i, &r)| (share_below(r) - f64::from(i) / count).abs());
        // Kolmogorov's test at 1%.
        let widest = gaps.fold(0.0, f64::max);
        assert!(widest < 1.63 / count.sqrt(), "{keys}: {widest} among {count}");
        assert_close(radii.iter().map(|r| PI * r * r).sum(), 0.3e8, 0.01);
    }
}

#[test]
fn a_kind_takes_its_share_of_its_region() {
    let keys = "radius = 50.0\n[kinds.old]\nshare = 0.3\nregion = [0.0, 5e3, 0.0, 1e4]";
    let (west, east): (Vec<_>, Vec<_>) =
        scattered(keys).all().into_iter().partition(|grain| grain.position[0] < 5e3);
    let share = west.iter().filter(|grain| grain.kind == 1).count() as f64 / west.len() as f64;
    assert!((share - 0.3).abs() < 3.0 * (0.21 / west.len() as f64).sqrt(), "{share}");
    assert!(east.iter().all(|grain| grain.kind == 0));
}

#[test]
fn the_floe_diameter_is_that_of_the_bonded_cluster() {
    let floes = [floe(490.0, 500.0, 10.0), floe(520.0, 500.0, 20.0), floe(-1500.0, -1500.0, 7.0)];
    let mut model = scene(&floes, &["bonds.law=beam"]);
    let diameter = model.field("floe_diameter").unwrap().to_vec();
    assert_close(diameter[10], 2.0 * 500f64.sqrt(), 1e-9);
    assert_close(diameter[0], 14.0, 1e-9);
}

#[test]
fn a_contact_fails_at_the_lower_toughness_of_its_two_floes() {
    let laws =
        ["ridging={law='friction', fracture_toughness=1e6}", "kinds.new.fracture_toughness=4e5"];
    let first = floe(-2.0, 0.0, 1.0).moving(0.1, 0.0);
    let mut model = rig(
        first,
        floe(0.0, 0.0, 1.0),
        &[&laws[..], &["kinds.new.region=[-1, 1, -1, 1]"]].concat(),
    );
    // E h δ reaches K h^1.5 after 0.2 s, or a little sooner with the dashpot.
    assert_eq!(model.run(0.15).total("failing_contacts"), 0.0);
    assert_eq!(model.run(0.051).total("failing_contacts"), 1.0);
}
