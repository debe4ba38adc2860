//! Labels from PNG and from GeoTIFF.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;

use super::Space;
use super::labels::Labels;
use crate::mesh::vector::along;

/// The keys of GeoTIFF: whether it is in degrees, whether it ties the middle of a pixel, its
/// projection's code, and its unit of length.
const MODEL: u16 = 1024;
const RASTER: u16 = 1025;
const PROJECTED: u16 = 3072;
const UNIT: u16 = 3076;
const METRE: u16 = 9001;

fn unreadable(why: impl std::fmt::Display) -> String {
    format!("it cannot be read: {why}")
}

/// One label for each pixel of so many samples. A grey is its own label, any other colour has five
/// digits for each sample, and what is transparent is water.
fn labels(samples: Vec<f64>, each: usize) -> Vec<f64> {
    let label = |pixel: &[f64]| match *pixel {
        [_, 0.0] | [_, _, _, 0.0] => 0.0,
        [red, green, blue, ..] if red != green || green != blue => {
            ((red + 1.0) * 1e5 + green) * 1e5 + blue
        }
        _ => pixel[0],
    };
    samples.chunks(each).map(label).collect()
}

pub fn png(path: &Path) -> Result<Labels, String> {
    let mut decoder = png::Decoder::new(BufReader::new(File::open(path).map_err(unreadable)?));
    let is_indexed =
        decoder.read_header_info().map_err(unreadable)?.color_type == png::ColorType::Indexed;
    // The index of a colour is a label as it is.
    let is_plain = is_indexed
        && decoder.read_header_info().map_err(unreadable)?.bit_depth == png::BitDepth::Eight;
    decoder.set_transformations(if is_plain {
        png::Transformations::IDENTITY
    } else {
        png::Transformations::EXPAND
    });
    let mut reader = decoder.read_info().map_err(unreadable)?;
    if let Some(why) =
        crate::memory::Limit::find().refusal(17.0 * reader.output_buffer_size() as f64)
    {
        return Err(format!("it is too large: {why}"));
    }
    let mut bytes = vec![0; reader.output_buffer_size()];
    let frame = reader.next_frame(&mut bytes).map_err(unreadable)?;
    let samples = match frame.bit_depth {
        png::BitDepth::Sixteen => {
            bytes.as_chunks().0.iter().map(|&it| f64::from(u16::from_be_bytes(it))).collect()
        }
        _ => bytes.into_iter().map(f64::from).collect(),
    };
    Ok(Labels::new(frame.width as usize, labels(samples, frame.color_type.samples())))
}

pub fn tiff(path: &Path) -> Result<Labels, String> {
    let mut decoder =
        Decoder::new(BufReader::new(File::open(path).map_err(unreadable)?)).map_err(unreadable)?;
    let (width, height) = decoder.dimensions().map_err(unreadable)?;
    macro_rules! numbers {
        ($($kind:ident)*) => {
            match decoder.read_image().map_err(unreadable)? {
                $(DecodingResult::$kind(all) => all.into_iter().map(|it| it as f64).collect(),)*
                DecodingResult::F16(all) => all.into_iter().map(f64::from).collect(),
                DecodingResult::F64(all) => all,
            }
        };
    }
    let mut samples: Vec<f64> = numbers!(U8 U16 U32 U64 I8 I16 I32 I64 F32);
    let nothing = decoder
        .get_tag_ascii_string(Tag::GdalNodata)
        .ok()
        .and_then(|it| it.trim().parse::<f64>().ok());
    samples
        .iter_mut()
        .filter(|it| nothing.is_some_and(|mark| **it == mark || **it == f64::from(mark as f32)))
        .for_each(|it| *it = 0.0);
    let each = samples
        .len()
        .checked_div(width as usize * height as usize)
        .filter(|it| (1..=4).contains(it));
    let mut image = Labels::new(
        width as usize,
        labels(samples, each.ok_or("it must have one band, or colours")?),
    );

    let keys = decoder.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
    let key = |id: u16| {
        keys.as_chunks::<4>().0.iter().skip(1).find(|it| it[0] == id && it[1] == 0).map(|it| it[3])
    };
    let [matrix, tie, scale] =
        [Tag::ModelTransformationTag, Tag::ModelTiepointTag, Tag::ModelPixelScaleTag]
            .map(|tag| decoder.get_tag_f64_vec(tag).unwrap_or_default());
    image.frame = match (&matrix[..], &tie[..], &scale[..]) {
        (&[a, b, _, x, c, d, _, y, ..], ..) => Some([[x, y], [a, c], [b, d]]),
        (_, &[i, j, _, x, y, ..], &[dx, dy, ..]) => {
            Some([[x - i * dx, y + j * dy], [dx, 0.0], [0.0, -dy]])
        }
        _ => None,
    };
    if let Some([corner, across, down]) = image.frame.as_mut().filter(|_| key(RASTER) == Some(2)) {
        *corner = along(along(*corner, -0.5, *across), -0.5, *down);
    }
    image.space = match (key(MODEL), key(PROJECTED).filter(|&code| code < 32_767)) {
        (Some(2), _) => Space::Degrees,
        _ if key(UNIT).is_some_and(|unit| unit != METRE) => {
            return Err("its unit of length is not the metre".to_owned());
        }
        (_, code) => Space::Metres(code.map(|code| format!("EPSG:{code}"))),
    };
    Ok(image)
}
