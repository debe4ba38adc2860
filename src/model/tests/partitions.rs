//! The same bits however a mesh is divided. The ranks here are threads.

use std::collections::BTreeMap;
use std::path::Path;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64Mcg;

use super::shapes::{BOTH, hexagons, mixed, on_sphere};
use crate::parallel::Ranks;
use crate::{Case, CellsOn, Declaration, FIELDS, Layout, MeshSpec, Model, Points};

/// The rank of a cell, from the id of it or of its first node.
type Owner = fn(usize) -> usize;

/// The elements that touch a rank's cells and their nodes, both shuffled.
fn part(whole: &MeshSpec, owns: impl Fn(usize) -> bool, seed: u64) -> MeshSpec {
    let (rows, on_nodes): (Vec<&[i64]>, _) =
        (whole.elements.chunks(whole.width).collect(), whole.cells == CellsOn::Nodes);
    let nodes_of =
        |element: usize| rows[element].iter().filter(|it| **it >= 0).map(|&it| it as usize);
    let mut is_near: Vec<bool> =
        (0..whole.node_count()).map(|node| on_nodes && owns(node)).collect();
    (0..rows.len())
        .filter(|&it| !on_nodes && owns(it))
        .flat_map(nodes_of)
        .for_each(|node| is_near[node] = true);
    let mut elements: Vec<usize> =
        (0..rows.len()).filter(|&it| nodes_of(it).any(|node| is_near[node])).collect();
    elements.iter().flat_map(|&it| nodes_of(it)).for_each(|node| is_near[node] = true);
    let mut nodes: Vec<usize> = (0..is_near.len()).filter(|&node| is_near[node]).collect();
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    nodes.shuffle(&mut random);
    elements.shuffle(&mut random);
    let local: BTreeMap<i64, i64> =
        nodes.iter().map(|&it| it as i64).zip(0..).chain([(-1, -1)]).collect();
    let (cells, ids) = (if on_nodes { &nodes } else { &elements }, |all: &[usize]| {
        Some(all.iter().map(|&it| it as i64).collect())
    });
    MeshSpec {
        nodes: whole.nodes.each_ref().map(|all| nodes.iter().map(|&it| all[it]).collect()),
        elements: elements.iter().flat_map(|&it| rows[it]).map(|node| local[node]).collect(),
        sea: whole.sea.as_ref().map(|all| cells.iter().map(|&it| all[it]).collect()),
        open: whole.open.as_ref().map(|all| nodes.iter().map(|&it| all[it]).collect()),
        owned: Some(cells.iter().map(|&it| owns(it)).collect()),
        node_ids: ids(&nodes),
        element_ids: ids(&elements),
        ..whole.clone()
    }
}

/// The bits of each output by its name and the id of its point. Vectors lie at the `points`.
fn run(
    case: &str,
    whole: &MeshSpec,
    points: Points,
    (count, owner): (usize, Owner),
    restart: Option<&Path>,
) -> BTreeMap<(String, i64), u64> {
    let each = Ranks::on_threads(count, |ranks| {
        let own = part(whole, |cell| owner(cell) % count == ranks.index(), count as u64);
        let make = || {
            let mut model =
                Model::build_on_mesh(Case::parse(case).unwrap(), own.clone(), &ranks).unwrap();
            let layout = Layout { points, ..Layout::default() };
            model.declare("*", Declaration { layout, ..Declaration::default() }).unwrap();
            model
        };
        let ids = |is_vector: bool| match (is_vector, own.cells) {
            (true, _) if points == Points::Nodes => own.node_ids.clone().unwrap(),
            (false, CellsOn::Nodes) => own.node_ids.clone().unwrap(),
            _ => own.element_ids.clone().unwrap(),
        };
        let mut model = make();
        for (name, mean, swing) in [
            ("wind_x", 14.0, 6.0),
            ("wind_y", 0.0, 9.0),
            ("current_x", 0.0, 0.1),
            ("ssh", 0.0, 0.01),
            ("growth_rate", 0.0, 2e-5),
        ] {
            let values: Vec<f64> = ids(name.ends_with(['x', 'y']))
                .iter()
                .map(|&id| mean + swing * (0.01 * id as f64).sin())
                .collect();
            if name != "growth_rate" || !case.contains("host") {
                model.set(name, &values).unwrap();
            }
        }
        model.step(5000.0).unwrap();
        if let Some(path) = restart {
            model.save(path).unwrap();
            model = make();
            model.restore(path).unwrap();
        }
        model.step(5000.0).unwrap();
        let mut bits = Vec::new();
        for name in FIELDS.iter().filter(|it| it.is_output()).map(|it| it.name) {
            let ids = ids(name.ends_with("_x") || name.ends_with("_y"));
            let mut values = vec![f64::NAN; ids.len()];
            model.get(name, &mut values).unwrap();
            bits.extend(
                ids.into_iter().zip(values).map(|(id, it)| ((name.to_owned(), id), it.to_bits())),
            );
        }
        bits.extend(
            model
                .budgets()
                .unwrap()
                .iter()
                .map(|it| ((it.name.to_string(), -1), it.value.to_bits())),
        );
        bits
    });
    let mut all = BTreeMap::new();
    for (key, bits) in each.into_iter().flatten() {
        assert_eq!(*all.entry(key.clone()).or_insert(bits), bits, "{key:?} in a halo");
    }
    all
}

/// Returns the budgets by their names.
fn compare(case: &str, whole: &MeshSpec, points: Points) -> impl Fn(&str) -> f64 + use<> {
    let folder = tempfile::tempdir().unwrap();
    let restart = folder.path().join("restart.nc");
    let serial = run(case, whole, points, (1, |_| 0), None);
    let divisions: [((usize, Owner), _); 2] = [
        ((3, |cell| cell / 250), None),
        (
            (4, |cell| [0, 2, 3][cell * cell / 7 % 3]),
            cfg!(feature = "netcdf").then_some(restart.as_path()),
        ),
    ];
    for (division, restart) in divisions {
        let found = run(case, whole, points, division, restart);
        assert_eq!(found.len(), serial.len());
        assert_eq!(
            found.iter().find(|(key, bits)| serial[key] != **bits),
            None,
            "on {} ranks",
            division.0
        );
    }
    move |name| f64::from_bits(serial[&(name.to_owned(), -1)])
}

#[test]
fn parcels_that_freeze_ridge_and_flow_in_among_islands() {
    let case = "ice = { concentration = 1.0, thickness = 0.2, new_thickness = 0.05, region = [-7e4, 3e4, -7e4, 2e4] }
         bonds.tensile_strength = 5e3
         ridging.strength = 2e3
         inflow = { concentration = 0.7, thickness = 0.5 }";
    for (cells, points) in BOTH.into_iter().zip([Points::Elements, Points::Nodes]) {
        let mut mesh = mixed(28, 5e3, cells, false);
        mesh.sea = Some((0..mesh.cell_count()).map(|cell| cell % 41 != 7).collect());
        mesh.open = Some(mesh.nodes[0].iter().map(|x| x.abs() > 69e3).collect());
        let budget = compare(case, &mesh, points);
        assert!(
            ["inflow_volume", "outflow_volume", "broken_bonds"]
                .into_iter()
                .all(|name| budget(name) > 0.0)
        );
    }
}

#[test]
fn a_host_s_ice_over_a_seam_and_over_the_pole() {
    let case = "ice = { state = 'host', concentration = 0.97, thickness = 0.3 }\nridging = {}";
    for mesh in [mixed(26, 5e3, CellsOn::Nodes, true), on_sphere(hexagons(26, 1e4), [0.0, 89.8])] {
        assert!(compare(case, &mesh, Points::Nodes)("kinetic_energy") > 0.0);
    }
}

#[test]
fn disks_that_grow() {
    let case =
        "ice = { concentration = 0.9, thickness = 0.3, radius = [2500, 4000] }\nridging = {}";
    assert!(
        compare(case, &mixed(24, 5e3, CellsOn::Elements, false), Points::Elements)("contacts")
            > 0.0
    );
}

#[test]
fn a_rank_holds_only_the_coast_near_its_parcels() {
    let mut whole = mixed(100, 5e3, CellsOn::Nodes, false);
    whole.sea = Some((0..whole.cell_count()).map(|cell| cell % 41 != 7).collect());
    let shares = Ranks::on_threads(9, |ranks| {
        let own = part(&whole, |cell| cell * 9 / whole.cell_count() == ranks.index(), 0);
        let case = Case::parse(
            "ice = { element = 'parcel', concentration = 0.9, thickness = 1.0, region = [-25e4, 0, -25e4, 0] }",
        )
        .unwrap();
        let mut model = Model::build_on_mesh(case, own, &ranks).unwrap();
        model.step(600.0).unwrap();
        let segments = &model.state.as_ref().unwrap().pack.engine.walls().segments;
        segments.held().count() as f64 / segments.len() as f64
    });
    assert!(shares[1..].iter().all(|share| (0.01..0.5).contains(share)), "{shares:?}");
}

#[test]
fn parts_that_do_not_fit_together_are_refused() {
    let whole = mixed(6, 1e4, CellsOn::Nodes, false);
    let faults: [(fn(&mut MeshSpec), _); 4] = [
        (|own| own.owned = None, "own"),
        (|own| own.owned.iter_mut().for_each(|all| all.fill(false)), "own"),
        (|own| own.nodes[0].iter_mut().for_each(|x| *x += 100.0), "same place"),
        (|own| own.node_ids = None, "node_ids"),
    ];
    for (spoil, words) in faults {
        let messages = Ranks::on_threads(2, |ranks| {
            let mut own = part(&whole, |cell| cell / 28 == ranks.index(), 0);
            if ranks.index() == 1 {
                spoil(&mut own);
            }
            Model::build_on_mesh(Case::parse("").unwrap(), own, &ranks)
                .map(drop)
                .unwrap_err()
                .to_string()
        });
        assert!(messages.iter().all(|it| it.contains(words)), "{messages:?}");
    }
}
