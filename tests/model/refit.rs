//! Restarts that go on with another coast or another law, and the constants that a model tells.

use super::{
    STORM, assert_momentum_closes, assert_near, assert_volume_closes, budgets, everything, with,
};

const POLAR: &str = "grid={nx=16, ny=12, region=[0, 2, 75, 75.5], land=[[1.2, 1.5, 75.1, 75.3]]}";

#[test]
fn ice_on_new_land_is_lost_and_the_rest_stays_where_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("restart.nc");
    let flat = "grid.land=[[18e3, 24e3, 6e3, 12e3], [0, 8e3, 0, 8e3]]";
    let polar = "grid.land=[[1.2, 1.5, 75.1, 75.2], [0, 0.5, 75, 75.17]]";
    for (kept, (grid, land)) in ["ice.element=parcel", "ice.element=disk", "ice.state=host"]
        .into_iter()
        .flat_map(|it| [(it, ("ice.seed=1", flat)), (it, (POLAR, polar))])
    {
        let mut first = with(STORM, &[kept, grid]);
        first.step(1800.0).unwrap();
        first.save(&path).unwrap();
        assert!(
            with(STORM, &[kept, grid, land])
                .restore(&path)
                .unwrap_err()
                .to_string()
                .contains("run.refit_restart")
        );

        let mut second = with(STORM, &[kept, grid, land, "run.refit_restart=true"]);
        second.restore(&path).unwrap();
        assert!(
            second.take_notes().iter().any(|note| note.text.contains("lay on land and is lost"))
        );
        let ([before], [after, lost]) =
            (budgets(&mut first, ["volume"]), budgets(&mut second, ["volume", "stranded_volume"]));
        assert_near(after + lost, before, 1e-12);
        let ([areas, left], volume) = (
            [&mut first, &mut second].map(|it| it.field("cell_area").unwrap()),
            first.field("volume").unwrap(),
        );
        assert_near(
            lost,
            (0..areas.len()).filter(|&k| left[k] == 0.0).map(|k| areas[k] * volume[k]).sum(),
            0.2,
        );
        let was = first.grains().unwrap();
        let has_stayed = |it: &&floelink::GrainState| {
            let old = was.iter().find(|old| old.id == it.id).unwrap();
            let [now, then] =
                [**it, *old].map(|it| if grid == POLAR { it.coordinates } else { it.position });
            (now[0] - then[0]).hypot(now[1] - then[1]) < 1e-6
        };
        let grains = second.grains().unwrap();
        assert!(
            grains.iter().filter(has_stayed).count() > grains.len() * 95 / 100,
            "{kept} {grid}"
        );
        second.step(7200.0).unwrap();
        assert_volume_closes(&mut second, before, 1e-10);
        assert_momentum_closes(&mut second);
    }
}

#[test]
fn a_run_goes_on_under_other_laws_without_a_burst_or_a_loss() {
    let folder = tempfile::tempdir().unwrap();
    let (path, loose) = (folder.path().join("restart.nc"), STORM.replace("bonds = {", "# {"));
    let changes = [
        (&loose[..], "ice.element=parcel", STORM, "ice.seed=1"),
        (STORM, "ice.element=parcel", &loose[..], "ice.seed=1"),
        (&loose[..], "ice.element=disk", STORM, "contact.law=hertz"),
        (STORM, "ice.element=disk", STORM, "ridging={law='friction'}"),
    ];
    for (old, element, new, law) in changes {
        let mut first = with(old, &[element]);
        first.step(3600.0).unwrap();
        first.save(&path).unwrap();
        let mut second = with(new, &[element, law, "run.refit_restart=true"]);
        second.restore(&path).unwrap();
        assert_eq!(
            budgets(&mut second, ["volume", "stranded_volume"]),
            [first.budget("volume").unwrap(), 0.0]
        );
        second.step(60.0).unwrap();
        assert!(
            second.budget("kinetic_energy").unwrap()
                < 1.2 * first.budget("kinetic_energy").unwrap(),
            "{law}"
        );
        assert_eq!(second.budget("bonds").unwrap() > 0.0, new == STORM, "{element} {law}");
        assert_momentum_closes(&mut second);
    }
}

#[test]
fn the_constants_that_a_model_tells_give_the_same_run_when_they_are_set() {
    let cases: [(&[&str], &str); 4] = [
        (&["preset=pack-ice"], "contact.friction = 0.15"),
        (&["ice.state=host", "forcing.depth=20"], "seabed.keel_ratio = 7.5"),
        (&["ice.element=disk"], "ice.radius = [300.0, 500.0]"),
        (&["contact.law=four-sense", "waves.ramp=5"], "contact.breaking_strain = 0.001"),
    ];
    for (settings, chosen) in cases {
        let mut plain = with(STORM, settings);
        plain.step(600.0).unwrap();
        let told = plain.constants();
        assert!(told.contains(chosen) && told.contains("drag.water_density = 1026.0"), "{told}");
        let lines = told.lines().filter(|line| !line.starts_with('#'));
        let mut explicit = with(STORM, &settings.iter().copied().chain(lines).collect::<Vec<_>>());
        explicit.step(600.0).unwrap();
        assert!(everything(&mut plain) == everything(&mut explicit), "{told}");
    }
}

#[test]
fn a_seabed_without_a_depth_is_warned_of() {
    let mut model = with(STORM, &["seabed={}"]);
    model.step(60.0).unwrap();
    assert!(model.take_notes().iter().any(|note| note.text.contains("without a depth")));
}
