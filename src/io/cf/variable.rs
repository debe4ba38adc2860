//! What a file's header says about a variable.

use std::collections::BTreeMap;

use netcdf::AttributeValue;
use netcdf::types::{FloatType, IntType, NcVariableType};

/// The usual names of the height of the ground.
const RELIEFS: [&str; 5] = ["elevation", "topo", "rose", "altitude", "z"];

/// How numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Integer { bits: u32, signed: bool },
    Single,
    Double,
    Text,
}

#[derive(Clone, Debug)]
enum Attribute {
    Text(String),
    Integers(Vec<f64>),
    Singles(Vec<f64>),
    Doubles(Vec<f64>),
}

/// Attributes by their names in lower case.
#[derive(Clone, Debug, Default)]
pub struct Attributes(BTreeMap<String, Attribute>);

#[derive(Clone, Debug)]
pub struct Variable {
    /// With the path of its group, if it is in one.
    pub name: String,
    /// Names and lengths, the slowest first.
    pub dimensions: Vec<(String, usize)>,
    pub storage: Storage,
    pub attributes: Attributes,
}

impl Attributes {
    pub(super) fn new<'a>(attributes: impl Iterator<Item = netcdf::Attribute<'a>>) -> Self {
        let entry = |attribute: netcdf::Attribute| {
            Some((attribute.name().to_lowercase(), convert(attribute.value().ok()?)))
        };
        Self(attributes.filter_map(entry).collect())
    }

    /// These, and again those that have a prefix, without it.
    pub(super) fn without_prefix(&self, prefix: &str) -> Self {
        let bare = self
            .0
            .iter()
            .filter_map(|(name, it)| Some((name.strip_prefix(prefix)?.to_owned(), it.clone())));
        Self(self.0.clone().into_iter().chain(bare).collect())
    }

    /// Text without its padding, unless it is empty.
    pub fn text(&self, name: &str) -> Option<&str> {
        let Attribute::Text(text) = self.0.get(name)? else { return None };
        Some(text.trim_matches(|c: char| c.is_whitespace() || c == '\0')).filter(|t| !t.is_empty())
    }

    /// Numbers, also where they were written as text.
    pub fn numbers(&self, name: &str) -> Vec<f64> {
        match self.0.get(name) {
            None => Vec::new(),
            Some(Attribute::Text(text)) => (text.split([' ', ',', '\0']))
                .filter_map(|word| word.trim_end_matches(['f', 'F']).parse().ok())
                .collect(),
            Some(Attribute::Integers(all) | Attribute::Singles(all) | Attribute::Doubles(all)) => {
                all.clone()
            }
        }
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.numbers(name).first().copied()
    }

    pub(super) fn is_integer(&self, name: &str) -> bool {
        matches!(self.0.get(name), Some(Attribute::Integers(_)))
    }

    pub(super) fn is_single(&self, name: &str) -> bool {
        matches!(self.0.get(name), Some(Attribute::Singles(_)))
    }
}

fn convert(value: AttributeValue) -> Attribute {
    use Attribute::{Doubles, Integers, Singles, Text};
    use AttributeValue as A;
    fn wide<T: Into<f64>>(values: impl IntoIterator<Item = T>) -> Vec<f64> {
        values.into_iter().map(Into::into).collect()
    }
    match value {
        A::Str(text) => Text(text),
        A::Strs(texts) => Text(texts.join(" ")),
        A::Uchar(one) => Integers(wide([one])),
        A::Uchars(all) => Integers(wide(all)),
        A::Schar(one) => Integers(wide([one])),
        A::Schars(all) => Integers(wide(all)),
        A::Ushort(one) => Integers(wide([one])),
        A::Ushorts(all) => Integers(wide(all)),
        A::Short(one) => Integers(wide([one])),
        A::Shorts(all) => Integers(wide(all)),
        A::Uint(one) => Integers(wide([one])),
        A::Uints(all) => Integers(wide(all)),
        A::Int(one) => Integers(wide([one])),
        A::Ints(all) => Integers(wide(all)),
        A::Ulonglong(one) => Integers(vec![one as f64]),
        A::Ulonglongs(all) => Integers(all.into_iter().map(|one| one as f64).collect()),
        A::Longlong(one) => Integers(vec![one as f64]),
        A::Longlongs(all) => Integers(all.into_iter().map(|one| one as f64).collect()),
        A::Float(one) => Singles(wide([one])),
        A::Floats(all) => Singles(wide(all)),
        A::Double(one) => Doubles(vec![one]),
        A::Doubles(all) => Doubles(all),
    }
}

impl Variable {
    pub(super) fn new(group: &str, variable: &netcdf::Variable) -> Self {
        let storage = match variable.vartype() {
            NcVariableType::Float(FloatType::F32) => Storage::Single,
            NcVariableType::Float(FloatType::F64) => Storage::Double,
            whole @ NcVariableType::Int(kind) => Storage::Integer {
                bits: 8 * whole.size() as u32,
                signed: matches!(kind, IntType::I8 | IntType::I16 | IntType::I32 | IntType::I64),
            },
            _ => Storage::Text,
        };
        Self {
            name: format!("{group}{}", variable.name()),
            dimensions: variable.dimensions().iter().map(|it| (it.name(), it.len())).collect(),
            storage,
            attributes: Attributes::new(variable.attributes()),
        }
    }

    /// One that no file holds, and that stands for any along a dimension.
    pub fn along(dimension: (String, usize)) -> Self {
        Self {
            name: dimension.0.clone(),
            dimensions: vec![dimension],
            storage: Storage::Double,
            attributes: Attributes::default(),
        }
    }

    pub fn text(&self, attribute: &str) -> Option<&str> {
        self.attributes.text(attribute)
    }

    /// The name in lower case and without its group.
    pub fn plain_name(&self) -> String {
        self.name.rsplit('/').next().unwrap_or_default().to_lowercase()
    }

    /// The standard name in lower case; empty if there is none.
    pub fn standard_name(&self) -> String {
        self.text("standard_name").unwrap_or_default().to_lowercase()
    }

    /// All that the variable says of itself in words, in lower case.
    pub fn description(&self) -> String {
        let texts = ["standard_name", "long_name", "description"].map(|name| self.text(name));
        texts.into_iter().flatten().collect::<Vec<_>>().join(" ").to_lowercase()
    }

    pub fn units(&self) -> Option<&str> {
        self.text("units").or_else(|| self.text("unit"))
    }

    /// Whether the `coordinates` attribute names the other variable.
    pub fn lists(&self, other: &Self) -> bool {
        let names = self.text("coordinates").unwrap_or_default().split([' ', ',']);
        names
            .map(|name| name.rsplit('/').next().unwrap_or(name))
            .any(|name| other.name.rsplit('/').next() == Some(name))
    }

    /// Where a dimension stands among those of the variable.
    pub fn place_of(&self, dimension: &str) -> Option<usize> {
        self.dimensions.iter().position(|(name, _)| name == dimension)
    }

    pub fn is_numeric(&self) -> bool {
        self.storage != Storage::Text
    }

    /// Whether it is the height of the ground, which is negative at sea, as in GEBCO, ETOPO and SRTM15.
    pub fn is_relief(&self) -> bool {
        let standard =
            ["height_above_mean_sea_level", "height_above_reference_ellipsoid", "bedrock_altitude"];
        self.dimensions.len() <= 2
            && (self.text("positive").is_some_and(|it| it.eq_ignore_ascii_case("up"))
                || standard.contains(&self.standard_name().as_str())
                || (RELIEFS.contains(&self.plain_name().as_str())
                    && self.text("positive").is_none()
                    && !self.description().contains("depth")))
    }

    /// Whether it could be a map of something.
    pub fn is_field(&self) -> bool {
        let least = if super::is_unstructured(self) { 1 } else { 2 };
        self.is_numeric() && self.dimensions.len() >= least
    }

    pub fn count(&self) -> usize {
        self.dimensions.iter().fold(1, |count, (_, length)| count.saturating_mul(*length))
    }
}
