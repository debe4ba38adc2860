use proptest::prelude::*;

use super::*;
use crate::testing::seeded;
use Quantity::Ssh;

const DAY: f64 = 86_400.0;
const DAYS: &str = "units=days since 2000-01-01";

/// A file whose height is the same everywhere in each record.
fn levels(folder: &Folder, name: &str, attributes: &str, times: &[f64], values: &[f64]) -> Draft {
    let file = folder.file(name).patch().put("time", "time", attributes, times);
    file.put("zos", "time lat lon", "units=m", &table(&[0.0; 6], values, |_, value| value))
}

fn at(series: &mut Series, clock: &Clock, days: f64) -> f64 {
    series.at(clock, days * DAY).unwrap()(0)[0]
}

#[test]
fn each_file_has_its_own_packing_and_units_and_they_are_read_in_order_of_time() {
    let folder = Folder::new();
    let files = [
        ("a.nc", "units=hours since 2000-01-02 00:00:00.0", "units=m; scale_factor=0.5", 6i16),
        ("b.nc", DAYS, "units=cm; scale_factor=2; add_offset=50", 25),
    ];
    for (name, time, attributes, stored) in files {
        let file = folder.file(name).patch().put("valid_time", "valid_time", time, &[0i64]);
        file.put("zos", "valid_time lat lon", attributes, &[stored; 6]);
    }
    let mut series = folder.open("", Ssh, &patch()).unwrap();
    let clock = series.first_time().unwrap();
    assert_eq!(clock.start.to_string(), "2000-01-01T00:00:00");
    assert_eq!([0.0, 0.25, 1.0].map(|days| at(&mut series, &clock, days)), [1.0, 1.5, 3.0]);
}

#[test]
fn files_on_different_grids_are_refused() {
    let folder = Folder::new();
    levels(&folder, "a.nc", DAYS, &[0.0], &[0.0]);
    let file = folder.file("b.nc").lon_lat(&[0.0, 1.0, 2.0], &[71.0, 70.0]);
    file.put("time", "time", DAYS, &[1.0]).put("zos", "time lat lon", "units=m", &[0.0; 6]);
    folder.refuses("", Ssh, &patch(), "another grid");
}

#[test]
fn gaps_and_ends_are_found_before_the_run() {
    let folder = Folder::new();
    let days = [0.0, 1.0, 2.0, 5.0, 6.0];
    levels(&folder, "a.nc", DAYS, &days, &days);
    let (series, clock) = (folder.open("", Ssh, &patch()).unwrap(), clock("2000-01-01"));
    let check = |from: f64, to: f64| series.check_span(&clock, from * DAY, to * DAY);
    check(0.0, 2.0).and(check(5.0, 6.0)).unwrap();
    assert_says(check(0.0, 2.1), "key.max_gap = \"72 h\"");
    assert_says(check(3.0, 3.0), "no record between 2000-01-03");
    assert_says(check(5.0, 6.1), "key.beyond");
    assert_says(check(-0.1, 1.0), "key.beyond");
    let mut lenient = folder.open("max_gap = '72 h'; beyond = 'hold'", Ssh, &patch()).unwrap();
    lenient.check_span(&clock, -DAY, 9.0 * DAY).unwrap();
    assert_eq!([-1.0, 3.5, 9.0].map(|days| at(&mut lenient, &clock, days)), [0.0, 3.5, 6.0]);
}

#[test]
fn a_mean_holds_to_the_end_of_its_interval() {
    let folder = Folder::new();
    let time = "units=hours since 2000-01-01 12:00; bounds=ends";
    levels(&folder, "a.nc", time, &[0.0, 24.0], &[1.0, 2.0]).put(
        "ends",
        "time two=2",
        DAYS,
        &[0, 1, 1, 2],
    );
    let (mut series, clock) = (folder.open("", Ssh, &patch()).unwrap(), clock("2000-01-01"));
    assert_eq!([0.0, 1.0, 2.0].map(|days| at(&mut series, &clock, days)), [1.0, 1.5, 2.0]);
    assert_says(series.check_span(&clock, 0.0, 2.1 * DAY), "key.beyond");
}

#[test]
fn one_record_is_steady_with_a_date_or_without() {
    let folder = Folder::new();
    levels(&folder, "one.nc", DAYS, &[3.0], &[1.0]);
    levels(&folder, "many.nc", DAYS, &[2.0, 3.0], &[0.0, 1.0]);
    levels(&folder, "months.nc", "units=moons since 2000-01-01", &[0.0, 1.0], &[0.0, 1.0]);
    folder.file("none.nc").patch().put("zos", "lat lon", "units=m", &[1.0; 6]);
    let date = Some("2000-01-04T00:00:00".to_owned());
    let cases = [
        ("file = 'one.nc'", date.clone()),
        ("file = 'many.nc'; record = 1", date),
        ("file = 'months.nc'; record = 1", None),
        ("file = 'none.nc'", None),
    ];
    for (keys, date) in cases {
        let mut series = folder.open(keys, Ssh, &patch()).unwrap();
        assert!(series.is_steady() && series.check_span(&clock("1900-01-01"), 0.0, 1e9).is_ok());
        assert_eq!(series.first_time().map(|it| it.start.to_string()), date);
        assert_eq!(at(&mut series, &clock("1900-01-01"), 7.0), 1.0);
    }
    folder.refuses("file = 'months.nc'", Ssh, &patch(), "key.time_units");
    folder.refuses("file = ['one.nc', 'none.nc']", Ssh, &patch(), "has no date");
}

#[test]
fn records_can_be_moved_to_other_dates() {
    let folder = Folder::new();
    levels(
        &folder,
        "a.nc",
        "units=days since 1948-02-28; calendar=NOLEAP",
        &[0.0, 1.0],
        &[0.0, 1.0],
    );
    let mut moved = folder.open("start = 2020-02-28", Ssh, &patch()).unwrap();
    assert_eq!(at(&mut moved, &clock("2020-02-28"), 1.0), 1.0);
    let mut shifted = folder.open("shift = '-6 h'", Ssh, &patch()).unwrap();
    assert_eq!(shifted.first_time().unwrap().start.to_string(), "1948-02-27T18:00:00");
    let own = Clock::parse("1948-02-28", Calendar::NoLeap).unwrap();
    assert_eq!(at(&mut shifted, &own, 0.0), 0.25);
    folder.refuses("start = 2020-02-28; shift = 1", Ssh, &patch(), "not both");
}

#[test]
fn calendars_meet_by_date() {
    let folder = Folder::new();
    let days = steps(0.0, 1.0, 5);
    let open = |calendar: &str| {
        let time = format!("units=days since 2020-02-27; calendar={calendar}");
        levels(&folder, &format!("{calendar}.nc"), &time, &days, &days);
        folder.open(&format!("file = '{calendar}.nc'"), Ssh, &patch()).unwrap()
    };
    let leap_year = clock("2020-02-28");
    let (mut short, mut long) = (open("noleap"), open("360_day"));
    // The 29th lies midway between the 28th and the 1st, and the 30th is left out.
    assert_eq!([0.0, 1.0, 2.0].map(|days| at(&mut short, &leap_year, days)), [1.0, 1.5, 2.0]);
    assert_eq!([0.0, 1.0, 2.0].map(|days| at(&mut long, &leap_year, days)), [1.0, 2.0, 4.0]);
    short
        .check_span(&leap_year, 0.0, 2.0 * DAY)
        .and(long.check_span(&leap_year, 0.0, 2.0 * DAY))
        .unwrap();
    folder.refuses("", Ssh, &patch(), "key.calendar");
}

#[test]
fn a_time_that_two_files_hold_is_read_from_the_later() {
    let folder = Folder::new();
    levels(&folder, "a.nc", DAYS, &[0.0, 1.0], &[0.0, 9.0]);
    levels(&folder, "b.nc", DAYS, &[1.0, 2.0], &[1.0, 2.0]);
    let mut series = folder.open("", Ssh, &patch()).unwrap();
    assert_eq!(at(&mut series, &clock("2000-01-01"), 1.0), 1.0);
    assert_warns(&series, "the same time");
    levels(&folder, "c.nc", DAYS, &[3.0, 3.0], &[1.0, 2.0]);
    folder.refuses("", Ssh, &patch(), "records 0 and 1 have the same time");
}

#[test]
fn time_may_be_named_unlike_its_dimension_or_be_a_scalar() {
    let folder = Folder::new();
    for (name, day) in [("a.nc", 0.0), ("b.nc", 1.0)] {
        let issued = "units=days since 1990-01-01; standard_name=forecast_reference_time";
        let file = folder.file(name).patch().put("time", "", issued, &[0.0]).put(
            "valid",
            "",
            DAYS,
            &[day],
        );
        file.put("zos", "lat lon", "units=m; coordinates=time valid", &[day; 6]);
    }
    let file = folder.file("c.nc").patch().put("time", "tdim", DAYS, &[2.0f32]);
    file.put("zos", "tdim lat lon", "units=m", &[2.0; 6]);
    let mut series = folder.open("", Ssh, &patch()).unwrap();
    assert_eq!([0.5, 1.5].map(|days| at(&mut series, &clock("2000-01-01"), days)), [0.5, 1.5]);
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn a_value_does_not_depend_on_what_was_asked_before(asked in prop::collection::vec(0.0..5.0, 12)) {
        let folder = Folder::new();
        for (name, days) in [("a.nc", [0.0, 1.0, 2.0]), ("b.nc", [3.0, 4.0, 5.0])] {
            levels(&folder, name, DAYS, &days, &days.map(|day| day * day));
        }
        let (open, clock) = (|| folder.open("", Ssh, &patch()).unwrap(), clock("2000-01-01"));
        let mut series = open();
        for day in asked {
            let (found, whole) = (at(&mut series, &clock, day), f64::floor(day));
            prop_assert_eq!(found, at(&mut open(), &clock, day));
            prop_assert!((found - whole * whole - (day - whole) * (2.0 * whole + 1.0)).abs() < 1e-6);
        }
    }
}
