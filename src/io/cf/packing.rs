//! From stored numbers to values: packing, fill values, valid ranges and flags.

use super::variable::{Storage, Variable};
use crate::config::source::FileSource;

/// Nothing that is read is this large, so such a number is a fill value, declared or not.
const HUGE: f64 = 1e19;

/// What a stored number stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Datum {
    Value(f64),
    /// Land, by a flag or a mask.
    Land,
    /// No value, for a reason that the number does not give.
    Missing,
}

impl Datum {
    pub fn value(self) -> Option<f64> {
        if let Self::Value(value) = self { Some(value) } else { None }
    }
}

#[derive(Clone, Debug)]
pub struct Packing {
    /// Added to negative numbers of a signed type that stands for an unsigned one.
    wrap: f64,
    scale: f64,
    offset: f64,
    /// Whether values unpack to single precision, as they do when the scale has it.
    single: bool,
    special: Vec<(f64, Datum)>,
    /// Flags of a packed concentration, as a server that unpacked it has left them.
    unpacked_flags: Vec<(f64, Datum)>,
    valid_stored: [f64; 2],
    valid_unpacked: [f64; 2],
}

/// Whether the meaning of a flag is a kind of land.
pub(super) fn means_land(meaning: &str) -> bool {
    let meaning = meaning.to_lowercase();
    let words: Vec<&str> = meaning.split(['_', '-']).collect();
    let has = |any: &[&str]| words.iter().any(|word| any.contains(word));
    has(&["land", "landmask", "lake", "lakes", "coast", "coastal", "coastline", "shelf", "sheet"])
        && !has(&["spill", "spillover", "filter", "ocean", "sea", "not", "no", "near"])
}

/// Flags with their meanings. `attribute` is `flag_values` or `flag_masks`.
pub(super) fn flags<'a>(variable: &'a Variable, attribute: &str) -> Vec<(f64, &'a str)> {
    let meanings = variable.text("flag_meanings").unwrap_or_default().split_whitespace();
    variable.attributes.numbers(attribute).into_iter().zip(meanings.chain(["?"; 64])).collect()
}

impl Packing {
    /// For coordinates and masks, whose flags are their values and whose ranges are often stale.
    pub fn plain(variable: &Variable) -> Self {
        let attributes = &variable.attributes;
        let is_unsigned = match variable.text("_unsigned") {
            Some(stated) => stated.eq_ignore_ascii_case("true"),
            None => variable.has_unsigned_range(),
        };
        let (wrap, default_fill) = match variable.storage {
            Storage::Integer { bits, signed } => {
                let span = 2f64.powi(bits as i32);
                let fill = if signed { 1.0 - span / 2.0 } else { span - 1.0 };
                (if signed && is_unsigned { span } else { 0.0 }, (bits > 8).then_some(fill))
            }
            _ => (0.0, None),
        };
        let (scale, offset) = (attributes.number("scale_factor"), attributes.number("add_offset"));
        let is_short = matches!(variable.storage, Storage::Integer { bits: ..=16, .. });
        let mut packing = Self {
            wrap,
            scale: scale.unwrap_or(1.0),
            offset: offset.unwrap_or(0.0),
            single: is_short
                && attributes.is_single("scale_factor")
                && (offset.is_none() || attributes.is_single("add_offset")),
            special: Vec::new(),
            unpacked_flags: Vec::new(),
            valid_stored: [f64::MIN, f64::MAX],
            valid_unpacked: [f64::MIN, f64::MAX],
        };
        // A packer that declares no fill value may use the whole range of its type.
        let default_fill = default_fill.filter(|_| scale.is_none() && !is_unsigned);
        let fills = (attributes.number("_fillvalue").or(default_fill).into_iter())
            .chain(attributes.numbers("missing_value"))
            .chain(attributes.numbers("fill_value"));
        packing.special =
            fills.map(|fill| (packing.as_stored(variable, fill), Datum::Missing)).collect();
        packing
    }

    /// For a field.
    pub fn new(variable: &Variable) -> Self {
        let mut packing = Self::plain(variable);
        let attributes = &variable.attributes;
        for (flag, meaning) in flags(variable, "flag_values") {
            let datum = if means_land(meaning) { Datum::Land } else { Datum::Missing };
            packing.special.insert(0, (packing.as_stored(variable, flag), datum));
            let (byte, is_float) =
                (flag.rem_euclid(256.0), !matches!(variable.storage, Storage::Integer { .. }));
            if is_float && byte > 101.0 && variable.standard_name() == "sea_ice_area_fraction" {
                let is_percent = matches!(variable.units(), Some("%" | "percent"));
                packing.unpacked_flags.push((if is_percent { byte } else { 0.01 * byte }, datum));
            }
        }
        let is_packed = matches!(variable.storage, Storage::Integer { .. })
            && (packing.scale, packing.offset) != (1.0, 0.0);
        let limits = [
            ("valid_range", 0, 0),
            ("valid_range", 1, 1),
            ("valid_min", 0, 0),
            ("valid_max", 0, 1),
        ];
        for (name, entry, end) in limits {
            let Some(&limit) = attributes.numbers(name).get(entry) else { continue };
            // The limits should be of the stored type. If they are not, they are unpacked ones,
            // unless they are too large for that.
            let reach = packing.offset.abs() + packing.scale.abs() * variable.largest_stored();
            if is_packed && !attributes.is_integer(name) && limit.abs() <= 10.0 * reach {
                packing.valid_unpacked[end] = limit + [-1.0, 1.0][end] * packing.scale.abs();
            } else {
                packing.valid_stored[end] = packing.as_stored(variable, limit);
            }
        }
        packing
    }

    /// With the stored numbers that a case names as land or as missing.
    pub fn with_marks(mut self, variable: &Variable, source: &FileSource) -> Self {
        for (marks, datum) in
            [(&source.missing_value, Datum::Missing), (&source.land_value, Datum::Land)]
        {
            for &mark in marks {
                self.special.insert(0, (self.as_stored(variable, mark), datum));
            }
        }
        self
    }

    /// An attribute's number as it would be stored in the variable.
    fn as_stored(&self, variable: &Variable, number: f64) -> f64 {
        if variable.storage == Storage::Single {
            f64::from(number as f32)
        } else {
            self.unsign(number)
        }
    }

    fn unsign(&self, stored: f64) -> f64 {
        if stored < 0.0 { stored + self.wrap } else { stored }
    }

    /// Whether a flag marks land, so that what else is missing is sea.
    pub fn marks_land(&self) -> bool {
        self.special.iter().any(|(_, datum)| *datum == Datum::Land)
    }

    pub fn decode(&self, stored: f64) -> Datum {
        if !stored.is_finite() || stored.abs() >= HUGE {
            return Datum::Missing;
        }
        let stored = self.unsign(stored);
        if let Some((_, datum)) = self.special.iter().find(|(special, _)| *special == stored) {
            return *datum;
        }
        if let Some((_, datum)) =
            self.unpacked_flags.iter().find(|(flag, _)| (flag - stored).abs() < 1e-4)
        {
            return *datum;
        }
        let value = match self.single {
            true => f64::from(stored as f32 * self.scale as f32 + self.offset as f32),
            false => stored * self.scale + self.offset,
        };
        let within = |[low, high]: [f64; 2], number| (low..=high).contains(&number);
        if within(self.valid_stored, stored) && within(self.valid_unpacked, value) {
            Datum::Value(value)
        } else {
            Datum::Missing
        }
    }

    /// The value, or NaN.
    pub fn number(&self, stored: f64) -> f64 {
        self.decode(stored).value().unwrap_or(f64::NAN)
    }
}

impl Variable {
    /// Whether a signed type has a valid range that only its unsigned twin can fill (CF 2.2).
    fn has_unsigned_range(&self) -> bool {
        let Storage::Integer { bits, signed: true } = self.storage else { return false };
        let attributes = &self.attributes;
        let (name, low, high) = match attributes.numbers("valid_range")[..] {
            [low, high] => ("valid_range", Some(low), Some(high)),
            _ => ("valid_max", attributes.number("valid_min"), attributes.number("valid_max")),
        };
        // A range of another type, or of longer numbers with an offset, may be an unpacked one.
        let is_stored = (attributes.is_integer(name)
            || attributes.number("scale_factor").is_none())
            && (bits == 8 || attributes.number("add_offset").is_none_or(|it| it == 0.0));
        let half = self.largest_stored();
        let needs_sign_bit =
            |high: f64| (half..2.0 * half).contains(&high) || (high < 0.0 && low.is_some());
        is_stored && low.is_none_or(|low| low >= 0.0) && high.is_some_and(needs_sign_bit)
    }

    fn largest_stored(&self) -> f64 {
        match self.storage {
            Storage::Integer { bits, signed } => 2f64.powi(bits as i32 - i32::from(signed)),
            _ => f64::MAX,
        }
    }
}
