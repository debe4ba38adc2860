use std::path::Path;

use super::{Outline, read_outlines};
use crate::config::outlines::Outlines;
use crate::mesh::shape::{measure, orient};

fn read(path: &Path, keys: Outlines, geographic: bool) -> crate::Result<Vec<Outline>> {
    read_outlines(&Outlines { file: Some(path.into()), ..keys }, Path::new(""), geographic)
}

/// The name, the area and the centre of each.
fn measured(outlines: Vec<Outline>) -> Vec<(String, (f64, [f64; 2]))> {
    let one = |mut it: Outline| {
        orient(&mut it.shape);
        (it.name, measure(&it.shape))
    };
    outlines.into_iter().map(one).collect()
}

#[test]
fn geojson_gives_names_holes_parts_and_properties() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("floes.json");
    let text = r#"{"type": "FeatureCollection", "features": [
        {"type": "Feature", "properties": {"Name": "Åse", "thickness": 2.5, "u": null}, "geometry": {"type": "Polygon",
         "coordinates": [[[0,0,9],[0,4,9],[4,4,9],[4,0,9],[0,0,9]], [[1,1],[3,1],[3,3],[1,3],[1,1]]]}},
        {"type": "Feature", "id": 7, "properties": null, "geometry": {"type": "MultiPolygon",
         "coordinates": [[[[6,0],[9,0],[6,3],[6,0]]], [[[6,6],[9,6],[6,9],[6,6]]]]}}]}"#;
    std::fs::write(&path, format!("\u{feff}{text}")).unwrap();
    let all = read(&path, Outlines::default(), false).unwrap();
    assert_eq!(all[0].thickness, Some(2.5));
    assert_eq!(
        measured(all),
        [
            ("Åse".into(), (12.0, [2.0, 2.0])),
            ("7".into(), (4.5, [7.0, 1.0])),
            ("7".into(), (4.5, [7.0, 7.0]))
        ]
    );
    for (old, new, words) in [
        ("MultiPolygon", "LineString", "\"7\": it is a LineString"),
        ("2.5", "\"thick\"", "its thickness is"),
        ("[6,9]", "[6,99]", "lies nowhere"),
    ] {
        std::fs::write(&path, text.replace(old, new)).unwrap();
        assert!(read(&path, Outlines::default(), true).unwrap_err().to_string().contains(words));
    }
}

#[cfg(feature = "netcdf")]
mod images {
    use tiff::encoder::{TiffEncoder, colortype};
    use tiff::tags::Tag;

    use super::*;

    /// Four columns. The last floe's pixels meet only at a corner.
    const LABELS: [u16; 12] = [300, 300, 2, 0, 0, 0, 2, 5, 0, 0, 5, 0];

    #[test]
    fn a_png_has_its_first_row_in_the_north() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("floes.png");
        let mut encoder = png::Encoder::new(std::fs::File::create(&path).unwrap(), 4, 3);
        encoder.set_depth(png::BitDepth::Sixteen);
        encoder
            .write_header()
            .unwrap()
            .write_image_data(&LABELS.map(u16::to_be_bytes).concat())
            .unwrap();
        let keys =
            Outlines { pixel: Some(10.0), origin: Some([100.0, 0.0]), ..Outlines::default() };
        let all = measured(read(&path, keys, false).unwrap());
        assert_eq!(
            [&all[0], &all[3]],
            [&("2".into(), (200.0, [125.0, 20.0])), &("300".into(), (200.0, [110.0, 25.0]))]
        );
        assert_eq!([&all[1].0, &all[2].0], ["5-1", "5-2"]);
        assert!(
            read(&path, Outlines::default(), false)
                .unwrap_err()
                .to_string()
                .contains("ice.outlines.pixel")
        );
    }

    /// In EPSG:3413 the meridian of 45° W runs down from the pole, and 70° N is 2,187,928 m from it.
    #[test]
    fn a_geotiff_of_floats_is_placed_by_its_own_projection() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("floes.tiff");
        let mut encoder = TiffEncoder::new(std::fs::File::create(&path).unwrap()).unwrap();
        let mut image = encoder.new_image::<colortype::Gray32Float>(4, 3).unwrap();
        image.encoder().write_tag(Tag::ModelPixelScaleTag, &[250.0, 250.0, 0.0][..]).unwrap();
        image
            .encoder()
            .write_tag(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, -250.0, -2_187_803.0, 0.0][..])
            .unwrap();
        image
            .encoder()
            .write_tag(
                Tag::GeoKeyDirectoryTag,
                &[1u16, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 3413][..],
            )
            .unwrap();
        image.write_data(&LABELS.map(|it| if it == 0 { f32::NAN } else { it.into() })).unwrap();
        let (area, [x, y]) = measured(read(&path, Outlines::default(), false).unwrap())[3].1;
        assert!(area == 125e3 && x.hypot(y + 2_187_928.0) < 1e-6);
        let [longitude, latitude] =
            measured(read(&path, Outlines::default(), true).unwrap())[3].1.1;
        assert!(
            (longitude + 45.0).abs() < 1e-5 && (latitude - 70.0).abs() < 1e-4,
            "{longitude} {latitude}"
        );
    }
}
