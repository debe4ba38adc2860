use std::f64::consts::PI;

use proptest::prelude::*;

use super::*;
use crate::testing::{assert_close, seeded};

fn options(columns: &str, select: &str, thickness: Option<f64>) -> FloeFile {
    let (columns, select) = (toml::from_str(columns).unwrap(), toml::from_str(select).unwrap());
    FloeFile { columns, select, thickness }
}

fn read_with(text: &str, options: &FloeFile) -> Result<FloeList> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), text).unwrap();
    read_floes(file.path(), options)
}

fn read(text: &str) -> Result<FloeList> {
    read_with(text, &FloeFile::default())
}

fn numbers(list: &FloeList) -> Vec<[f64; 4]> {
    list.floes.iter().map(|f| [f.position[0], f.position[1], f.radius, f.thickness]).collect()
}

#[test]
fn every_way_of_typing_a_table_gives_the_same_floes() {
    let tables = [
        "x,y,radius,thickness\n1500,-2.5,10,0.5\n0,3,20,1\n",
        "\u{feff}X, Y, Radius, THICKNESS\r\n1500, -2.5, 10, .5\r\n\r\n,,,\r\n0, 3, 2e1, 1",
        "Floes with x, y and radius\n\nx;y;radius;thickness\n1.500;-2,5;10;0,5\n0;3;20;1\n",
        "sep=;\nx;y;radius;thickness;\n1 500;−2,5;10;0,5;\n0;3;20;1;\n",
        "x,y,radius,thickness\n\"1,500\",-2.5,10,0.5\n# a remark\n0,3,20,1\n",
        "# x y radius thickness\n 1.5D3  -2.5 10 0.5\n 0  3 20 1\n",
        "x (km)\ty [m]\tdiameter_m\tthickness/cm\n1.5\t-2.5\t20\t50\n0\t3\t40\t100\n",
        "x,y,radius,thickness\nkm,m,m,cm\n1.5,-2.5,10,50\nx,y,radius,thickness\n0,3,20,100\n",
        "```csv\nx,y,radius,thickness\n-,-,-,-\n1500,-2.5,10,0.5\n0,3,20,1\n```\n",
        "x,y,radius,thickness\n-,[-],m,cm\n1500,-2.5,10,50\n0,3,20,100\n",
        ",thickness,radius,y,x\n0,0.5,10,-2.5,1500\n1,1,20,3,0\n",
    ];
    for table in tables {
        let list = read(table).expect(table);
        assert_eq!(numbers(&list), [[1500.0, -2.5, 10.0, 0.5], [0.0, 3.0, 20.0, 1.0]], "{table}");
        assert!(!list.geographic && list.warnings.is_empty(), "{table}");
    }
}

#[test]
fn a_fault_is_named_with_its_line_and_its_cure() {
    let header = "x,y,radius,thickness\n";
    let cases = [
        (format!("{header}\n\n0,0,-1,1\n"), ":4: \"-1\" in column \"radius\" must be above"),
        (format!("{header}0,0,1,0,5\n"), "decimal commas"),
        (format!("{header}0,0,1\n"), ":2: this row has 3 of"),
        (format!("{header}0,0,1,\n"), "set ice.thickness"),
        (format!("{header}0,inf,1,1\n"), "not a plain number"),
        (format!("{header}#REF!,0,1,1\n"), "not a plain number"),
        (format!("{header}0,0,1,\"1\n0,0,1,1\n"), "never closed"),
        (header.into(), "no rows"),
        ("0,0,1,1\n".into(), "no line names the columns"),
        ("x;y;radius;thickness\n1.500;0;1;1\n".into(), "ice.columns.decimal"),
        ("x;y;radius;thickness\n1.5;0;1;1\n1,5;0;1;1\n".into(), "another decimal mark"),
        ("x,y,x,radius,thickness\n0,0,0,1,1\n".into(), "both headed"),
        ("x,y,radius (px),thickness\n0,0,1,1\n".into(), "not a known unit"),
        ("x,y,radius,thickness,u\n0,0,1,1,0\n".into(), "none for v"),
        ("x,y,radius,thickness,u,v\n0,0,1,1,-9999,-9999\n".into(), "no speed of a floe"),
        ("lon,lat,radius,thickness\n70,100,1,1\n".into(), "not a latitude"),
        ("lon (°W),lat,radius,thickness\n70,80,1,1\n".into(), "not a known unit"),
    ];
    for (table, expected) in cases {
        let message = read(&table).unwrap_err().to_string();
        assert!(message.contains(expected), "{table}: {message}");
    }
}

#[test]
fn tracked_floes_are_selected_by_day_and_sized_by_area() {
    let table = ",datetime,longitude,latitude,area,u,v,area_km2\n\
                 0,2020-04-24 12:00:00,-6,77,900,0.1,0.2,50\n\
                 1,2020-04-25 12:00:00,-5,78,900,0.3,-0.1,100\n\
                 2,2020-04-25 12:00:00,-4,79,900,,,25\n";
    let day = "datetime = 2020-04-25";
    let unmapped = read_with(table, &options("", day, Some(2.0))).unwrap_err().to_string();
    assert!(unmapped.contains("ice.columns.area = \"area_km2\""), "{unmapped}");

    let list = read_with(table, &options("area = 'area_km2'", day, Some(2.0))).unwrap();
    assert!(list.geographic);
    assert_close(PI * list.floes[0].radius.powi(2), 1e8, 1e-14);
    let found: Vec<_> = list.floes.iter().map(|f| (f.line, f.thickness, f.velocity)).collect();
    assert_eq!(found, [(3, 2.0, Some([0.3, -0.1])), (4, 2.0, None)]);

    let all = read_with(table, &options("area = 'area_km2'", "", Some(2.0))).unwrap();
    assert!(all.warnings.iter().any(|warning| warning.contains("several times")));
    let none = read_with(table, &options("area = 'area_km2'", "datetime = 2021-01-01", Some(2.0)));
    assert!(none.unwrap_err().to_string().contains("2020-04-24 12:00:00"));
}

#[test]
fn a_day_is_selected_in_any_spelling_that_leaves_no_doubt() {
    let select = |cell: &str, day: &str| {
        let table = format!("date,x,y,radius,thickness\n{cell},0,0,1,1\n");
        read_with(&table, &options("", &format!("date = '{day}'"), None)).is_ok()
    };
    for cell in ["2020/4/5", "2020-04-05T12:00:00Z", "05.04.2020 12:00", "5 Apr 2020", "5-APR-2020"]
    {
        assert!(select(cell, "2020-04-05") && !select(cell, "2020-05-04"), "{cell}");
    }
    let doubtful = "05/04/2020 12:00";
    assert!(!select(doubtful, "2020-04-05") && !select(doubtful, "2020-05-04"));
    assert!(select(doubtful, "05/04/2020"));
}

#[test]
fn optional_columns_are_read_and_unknown_ones_are_named() {
    let table = "x,y,radius,thickness,spin (deg/s),fixed,kind,colour\n0,0,1,1,180,TRUE,old,red\n";
    let list = read(table).unwrap();
    let floe = &list.floes[0];
    assert_close(floe.spin, PI, 1e-15);
    assert!(floe.fixed && floe.kind.as_deref() == Some("old") && floe.group.is_none());
    assert!(list.warnings[0].ends_with("not read: colour"));
}

#[test]
#[ignore = "it needs the public files in FLOELINK_DATA"]
fn the_fullest_observed_day_has_277_floes() {
    let path = &crate::testing::public_file("ift_floes_greenland_sea_2020.csv");
    let options = options("area = 'area_km2'", "datetime = 2020-04-25", Some(1.5));
    assert_eq!(read_floes(path, &options).unwrap().floes.len(), 277);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn numbers_come_back_to_the_bit_with_either_mark(x in -1e7..1e7, radius in 1e-3..1e5) {
        let table = format!("x;y;radius;thickness\n{x};{x:e};{radius};0.5\n");
        for table in [table.replace('.', ","), table] {
            prop_assert_eq!(numbers(&read(&table).unwrap()), [[x, x, radius, 0.5]]);
        }
    }

    #[test]
    fn any_text_gives_sound_floes_or_a_message(body in "[0-9,;.\"#e \n°−-]{0,60}") {
        if let Ok(list) = read(&format!("x,y,radius,thickness\n{body}")) {
            prop_assert!(list.floes.iter().all(|floe| floe.radius > 0.0 && floe.thickness > 0.0));
        }
    }
}
