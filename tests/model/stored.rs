//! What users stored with an earlier release. Each restart in `tests/fixtures` was written by the
//! release that its folder is named for, from the case beside it. The table has its last budgets.

use std::path::{Path, PathBuf};

use floelink::{Case, Model};

use super::{assert_momentum_closes, assert_near, assert_volume_closes, everything};

const DISKS: &str = "ice.element=disk";

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn restored(name: &str, settings: &[&str]) -> Model {
    let text = std::fs::read_to_string(fixture(&format!("{name}.toml"))).unwrap();
    let mut model = Model::new(Case::parse(&text).unwrap().with(settings).unwrap()).unwrap();
    model.restore(fixture(&format!("{name}.nc"))).unwrap();
    model
}

fn saved_budget(name: &str, budget: &str) -> f64 {
    let table = std::fs::read_to_string(fixture(&format!("{name}.csv"))).unwrap();
    let (headings, values) = table.trim().split_once('\n').unwrap();
    let mut columns = headings.split(',').zip(values.split(','));
    columns
        .find(|(heading, _)| heading.split(' ').next() == Some(budget))
        .unwrap()
        .1
        .parse()
        .unwrap()
}

#[test]
fn a_restart_of_any_format_opens_with_all_its_ice_and_momentum_and_runs_on() {
    let folder = tempfile::tempdir().unwrap();
    let packs = ["a6b4716/pack", "8d77dc1/pack", "8d77dc1/hosted"];
    let as_disks =
        packs.into_iter().chain(["a6b4716/box", "a6b4716/floes"]).map(|name| (name, &[DISKS][..]));
    for (name, settings) in as_disks.chain(packs.map(|name| (name, &[][..]))) {
        let (mut model, seconds) =
            (restored(name, settings), if name.ends_with("floes") { 10.0 } else { 7200.0 });
        // Format 2 gave packs four times a disk's moment of inertia. They keep their spin.
        let is_kept =
            |it: &&str| !settings.is_empty() && (*it == "grains" || name.starts_with("a6b4716"));
        let of_disks = ["grains", "kinetic_energy"].into_iter().filter(is_kept);
        for budget in ["time", "area", "volume", "momentum_x", "momentum_y", "air_impulse_x"]
            .into_iter()
            .chain(of_disks)
        {
            assert_near(model.budget(budget).unwrap(), saved_budget(name, budget), 1e-12);
        }
        assert_eq!(
            settings.is_empty(),
            model.take_notes().iter().any(|it| it.text.contains("go on as parcels"))
        );
        let mut again = restored(name, settings);
        model.save(folder.path().join("new.nc")).unwrap();
        again.restore(folder.path().join("new.nc")).unwrap();
        model.step(seconds).unwrap();
        again.step(seconds).unwrap();
        assert!(everything(&mut model) == everything(&mut again), "{name}");
        assert_volume_closes(&mut model, saved_budget(name, "volume"), 1e-12);
        assert_momentum_closes(&mut model);
    }
}

#[test]
fn its_contacts_and_bonds_bear_what_they_bore() {
    for name in ["a6b4716/box", "a6b4716/floes"] {
        let mut model = restored(name, &[]);
        for budget in ["contacts", "bonds", "elastic_energy", "mean_stress_xx", "mean_stress_xy"] {
            assert_near(model.budget(budget).unwrap(), saved_budget(name, budget), 1e-6);
        }
    }
    let mut pack = restored("a6b4716/pack", &[DISKS]);
    for budget in ["bonds", "contacts", "mean_bond_stress_xx"] {
        assert_near(pack.budget(budget).unwrap(), saved_budget("a6b4716/pack", budget), 1e-9);
    }
}

#[test]
fn the_coast_that_is_now_smooth_throws_no_grain() {
    let mut model = restored("a6b4716/pack", &[DISKS, "forcing.wind=[0.0, 0.0]"]);
    model.step(1800.0).unwrap();
    assert!(model.grains().unwrap().iter().all(|it| it.velocity[0].hypot(it.velocity[1]) < 0.2));
}
