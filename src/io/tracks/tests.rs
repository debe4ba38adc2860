use super::*;
use crate::io::time::Calendar;

type Found = Vec<(String, Vec<[f64; 3]>)>;

/// Each name with its hours since New Year 2020 and its places.
fn read(path: &Path, geographic: bool) -> Result<Found> {
    let options = Buoys { file: vec![path.into()], ..Buoys::default() };
    let (tracks, clock) = (
        Tracks::read(&options, Path::new(""), geographic)?,
        Clock::parse("2020-01-01", Calendar::Standard)?,
    );
    let row = |fix: Fix| [fix.time / 3600.0, fix.place[0], fix.place[1]];
    Ok(tracks
        .on(&clock, 0.0)
        .map(|(name, fixes)| (name.to_owned(), fixes.into_iter().map(row).collect()))
        .collect())
}

fn table(text: &str, geographic: bool) -> Result<Found> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("7.csv"), text).unwrap();
    read(&folder.path().join("7.csv"), geographic)
}

#[test]
fn each_publishers_table_gives_the_same_track() {
    for text in [
        "buoy,time,longitude,latitude\n7,2020-02-01 06:00:00,200.5,81\n7,2019-12-31 23:00:00,200,80.25",
        "BuoyID,Year,Hour,Min,DOY,POS_DOY,Lat,Lon,BP\n7,2020,0,30,1.0208,365.9583,80.25,200,-999\n\
         7,2020,6,0,32.25,32.25,81,200.5,1001\n7,2020,7,0,32.2917,32.25,81,200.5,1001\n\
         7,2020,8,0,32.3333,32.3333,-90,-180,1001\n7,2020,9,0,32.375,32.375,-999,-999,1001",
        " BuoyID Year Hour DOY Lat Lon\n 7 2019 23 365.9583 80.25 200\n 7 2020 06 32.2500 81 200.5",
        "BuoyID,Year,Month,Day,Hour,Minute,Second,Lat,Lon\n7,2019,12,31,23,0,0,80.25,200\n7,2020,2,1,6,0,0,81,200.5",
        "time,latitude (deg),longitude (deg),time_aux\n2019-12-31T23:00:00,80.25,200,\n2020-01-05T00:00:00,NaN,NaN,\n2020-02-01T06:00:00,81,200.5,",
        "/* A buoy */\nDate/Time\tLatitude\tLongitude\n2019-12-31T23:00\t80.25\t200\n2020-02-01T07:00+01:00\t81\t200.5",
        "ID;Date;Time;Lon [°E];Lat [°N]\n7;31.12.2019;23:00;200;80,25\n7;01.02.2020;06:00;200,5;81",
        "time,longitude,latitude\nUTC,degrees_east,degrees_north\n2019-12-31T23:00:00Z,200,80.25\n2020-02-01T06:00:00Z,200.5,81",
    ] {
        let expected = vec![("7".to_owned(), vec![[-1.0, 200.0, 80.25], [750.0, 200.5, 81.0]])];
        assert_eq!(table(text, true).unwrap(), expected, "{text}");
    }
}

#[test]
fn places_without_times_are_each_a_buoy_at_the_start() {
    let found = table("x (km),y\n0,0\n1.5,20", false).unwrap();
    assert_eq!(
        found,
        [("7 1".to_owned(), vec![[0.0; 3]]), ("7 2".to_owned(), vec![[0.0, 1500.0, 20.0]])]
    );
}

#[test]
fn a_table_that_could_be_misread_is_refused() {
    for (text, words) in [
        ("x,y\n1,2", "on the sphere"),
        ("lon,lat\n80,200", "7.csv:2: longitude 80 and latitude 200"),
        ("lon,lat,gps_time\n1,80,2020-01-01", "gps_time"),
        ("lon,lat,time\n1,80,01/02/2020", "is not a date"),
        ("id,lon,lat\na,1,80\na,2,80", "no time"),
        ("id,lon,lat\n3.00234E+14,1,80", "spreadsheet"),
        ("lon (degW),lat\n1,80", "units"),
        ("Year,DOY,Lon,Lat\n20,3.5,1,80", "four digits"),
        ("lon,lat\n", "no place"),
    ] {
        let message = table(text, true).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

/// The layouts of appendix H.4 of the CF conventions.
#[cfg(feature = "netcdf")]
#[test]
fn each_layout_of_trajectories_gives_the_same_tracks() {
    const NONE: f64 = -1e30;
    type Layout =
        (&'static [&'static str], &'static [&'static str], &'static [f64], &'static [f64]);
    let layouts: [(Layout, &str, &[f64]); 5] = [
        (
            (
                &["trajectory", "obs"],
                &["trajectory", "obs"],
                &[1.0, 2.0, 3.0, 2.0, NONE, NONE],
                &[11.0, 12.0, 13.0, 22.0, NONE, NONE],
            ),
            "",
            &[],
        ),
        (
            (
                &["obs", "trajectory"],
                &["obs"],
                &[1.0, 2.0, 3.0],
                &[11.0, NONE, 12.0, 22.0, 13.0, NONE],
            ),
            "",
            &[],
        ),
        (
            (
                &["trajectory", "obs"],
                &["obs"],
                &[1.0, 2.0, 3.0],
                &[11.0, 12.0, 13.0, NONE, 22.0, NONE],
            ),
            "",
            &[],
        ),
        (
            (&["all"], &["all"], &[1.0, 2.0, 3.0, 2.0], &[11.0, 12.0, 13.0, 22.0]),
            "sample_dimension",
            &[3.0, 1.0],
        ),
        (
            (&["all"], &["all"], &[1.0, 2.0, 2.0, 3.0], &[11.0, 22.0, 12.0, 13.0]),
            "instance_dimension",
            &[0.0, 1.0, 0.0, 0.0],
        ),
    ];
    for ((of_places, of_times, times, places), role, index) in layouts {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("tracks.nc");
        let mut file = netcdf::create(crate::io::local(&path)).unwrap();
        for (name, length) in [("trajectory", 2), ("obs", 3), ("all", 4)] {
            file.add_dimension(name, length).unwrap();
        }
        let mut names = file.add_string_variable("platform", &["trajectory"]).unwrap();
        names.put_attribute("cf_role", "trajectory_id").unwrap();
        (0..2).for_each(|k| names.put_string(["Å", "b"][k], k).unwrap());
        let mut put =
            |name: &str, dimensions: &[&str], values: &[f64], (key, text): (&str, &str)| {
                let mut variable = file.add_variable::<f64>(name, dimensions).unwrap();
                variable.set_fill_value(NONE).unwrap();
                variable.put_attribute(key, text).unwrap();
                variable.put_values(values, ..).unwrap();
            };
        put("time", of_times, times, ("units", "hours since 2020-01-01"));
        put("lon", of_places, places, ("units", "degrees_east"));
        put("phi", of_places, places, ("standard_name", "latitude"));
        match role {
            "sample_dimension" => put("rows", &["trajectory"], index, (role, "all")),
            "instance_dimension" => put("owner", &["all"], index, (role, "trajectory")),
            _ => {}
        }
        drop(file);
        let first = vec![[1.0, 11.0, 11.0], [2.0, 12.0, 12.0], [3.0, 13.0, 13.0]];
        assert_eq!(
            read(&path, true).unwrap(),
            [("b".to_owned(), vec![[2.0, 22.0, 22.0]]), ("Å".to_owned(), first)],
            "{of_places:?} {role}"
        );
    }
}
