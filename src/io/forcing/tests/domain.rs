use super::*;
use crate::config::number::Region;
use Quantity::{Concentration, Current, Thickness, Volume, Wind};

fn global(folder: &Folder) {
    let (longitudes, latitudes) = (steps(0.0, 10.0, 36), steps(85.0, -10.0, 18));
    let values = table(&longitudes, &latitudes, |x, _| if x == 10.0 { f64::NAN } else { x / 1e3 });
    folder.file("a.nc").lon_lat(&longitudes, &latitudes).put("sic", "lat lon", "", &values);
}

#[test]
fn a_region_is_cut_out_across_the_seam() {
    let folder = Folder::new();
    global(&folder);
    let spec = read_grid(&folder.source(""), Some(Region([-20.0, 10.0, 60.0, 80.0])), 8).unwrap();
    assert_eq!((spec.nx, spec.ny, spec.periodic), (4, 2, [false; 2]));
    let grid = Mesh::new(spec).unwrap();
    assert_eq!(folder.read("", Concentration, &grid), [[[0.34, 0.35, 0.0, 0.0]; 2].concat()]);
    assert!(grid.is_sea(2) && grid.is_land(3));
    let ring = read_grid(&folder.source(""), Some(Region([-180.0, 180.0, 60.0, 90.0])), 999);
    assert_eq!(ring.map(|it| (it.nx, it.ny, it.periodic)).unwrap(), (36, 3, [true, false]));
    let empty = read_grid(&folder.source(""), Some(Region([1.0, 2.0, 60.0, 80.0])), 999);
    assert_says(empty.map(drop), "holds no cell");
}

#[test]
fn too_large_a_grid_is_refused_from_its_header() {
    let folder = Folder::new();
    let mut file = folder.file("a.nc").put::<f32>("sic", "y=200000 x=300000", "", &[]);
    for name in ["lon", "lat"] {
        file = file.put::<f32>(name, "y x", "", &[]);
    }
    drop(file);
    assert_says(read_grid(&folder.source(""), None, 1000).map(drop), "300000 by 200000 cells");
    folder.refuses("", Concentration, &patch(), "at most");
    global(&folder);
    assert_says(read_grid(&folder.source(""), None, 647).map(drop), "36 by 18 cells");
}

#[test]
fn the_cell_areas_of_the_file_are_taken() {
    let folder = Folder::new();
    let file = folder.file("a.nc").patch().put("a", "lat lon", "units=km2", &[4e3; 6]);
    file.put("siconc", "lat lon", "cell_measures=area: a", &[0.5; 6]);
    assert_eq!(
        {
            let grid = folder.grid("");
            grid.cell_area(grid.at(4))
        },
        4e9
    );
}

#[test]
#[ignore = "it needs the public files in FLOELINK_DATA"]
fn the_barents_file_serves_as_everything_with_no_keys() {
    let source = real("arctic20_barents_ice_current.nc");
    let spec = read_grid(&source, Some(Region([18.0, 35.0, 77.0, 80.5])), 1000).unwrap();
    let grid = Mesh::new(spec).unwrap();
    let read =
        |quantity| first(&mut Series::open(&source, quantity, "key", &grid).unwrap()).remove(0);
    let [cover, thickness, volume, current] = [Concentration, Thickness, Volume, Current].map(read);
    let count = |test: &dyn Fn(usize) -> bool| grid.cells().filter(|&cell| test(cell)).count();
    assert_eq!([count(&|cell| grid.is_sea(cell)), count(&|cell| grid.is_land(cell))], [252, 67]);
    let product: Vec<f64> = cover.iter().zip(&thickness).map(|(a, h)| a * h).collect();
    assert_near(&product, &volume, 1e-15);
    assert_eq!(count(&|cell| grid.is_land(cell) && current[grid.number(cell)] != 0.0), 0);
}

#[test]
#[ignore = "it needs the public files in FLOELINK_DATA"]
fn the_satellite_grid_takes_global_winds_and_currents() {
    let ice = real("nsidc_cdr_conc_north.nc");
    let grid = Mesh::new(read_grid(&ice, None, 200_000).unwrap()).unwrap();
    let read =
        |source, quantity| first(&mut Series::open(&source, quantity, "key", &grid).unwrap());
    let cover = read(ice, Concentration).remove(0);
    assert_eq!(cover.iter().filter(|&&it| it > 0.15).count(), 20_989);
    let sources =
        [("core2_?10_noleap.nc", Wind, 10.0..27.0), ("pop_global_*.nc", Current, 0.3..1.4)];
    for (name, quantity, range) in sources {
        let vector = read(real(name), quantity);
        let fastest =
            vector[0].iter().zip(&vector[1]).map(|(u, v)| u.hypot(*v)).fold(0.0, f64::max);
        assert!(range.contains(&fastest), "{name}: {fastest}");
    }
}

#[test]
fn land_that_may_be_open_water_is_pointed_out() {
    for (lowest, count) in [(0.5, 1), (0.0, 0)] {
        let folder = Folder::new();
        let values = [lowest, 0.9, f64::NAN, 0.9, 0.9, f64::NAN];
        folder.file("a.nc").patch().put("siconc", "lat lon", "", &values);
        let found = crate::io::forcing::read_grid(&folder.source(""), None, 6);
        assert_eq!(found.unwrap().1.iter().filter(|it| it.contains("grid.mask")).count(), count);
    }
}
