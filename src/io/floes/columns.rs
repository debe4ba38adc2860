//! Which column holds what, and in which units.

use crate::config::floe_file::{Column, Columns, FloeFile};
use crate::io::table::{Table, is_no_unit};
use crate::io::units::{self, ANGLE, AREA, Dimension, LENGTH, SPEED, SPIN};

/// A column of numbers.
pub struct Numeric {
    pub index: usize,
    pub heading: String,
    /// To SI units, or to degrees.
    pub factor: f64,
}

/// What the size of a floe is given as.
#[derive(Clone, Copy)]
pub enum Size {
    Radius,
    Diameter,
    Area,
}

pub struct Layout {
    pub geographic: bool,
    pub position: [Numeric; 2],
    pub size: (Size, Numeric),
    pub thickness: Option<Numeric>,
    pub velocity: Option<[Numeric; 2]>,
    pub spin: Option<Numeric>,
    pub fixed: Option<usize>,
    pub kind: Option<usize>,
    pub group: Option<usize>,
}

/// Our name for a column, its other usual headings, and what the case maps to it.
type Role<'a> = (&'static str, &'static [&'static str], &'a Option<Column>);

fn roles(columns: &Columns) -> [Role<'_>; 14] {
    [
        ("x", &[], &columns.x),
        ("y", &[], &columns.y),
        ("longitude", &["lon", "long", "lng"], &columns.longitude),
        ("latitude", &["lat"], &columns.latitude),
        ("radius", &[], &columns.radius),
        ("diameter", &[], &columns.diameter),
        ("area", &[], &columns.area),
        ("thickness", &["ice_thickness"], &columns.thickness),
        ("u", &[], &columns.u),
        ("v", &[], &columns.v),
        ("spin", &[], &columns.spin),
        ("fixed", &[], &columns.fixed),
        ("kind", &[], &columns.kind),
        ("group", &[], &columns.group),
    ]
}

/// A heading without the differences that typing makes.
pub fn plain(heading: &str) -> String {
    let lower = heading.to_lowercase();
    let words = lower.split(|c: char| c.is_whitespace() || c == '_').filter(|w| !w.is_empty());
    words.collect::<Vec<_>>().join("_")
}

/// Parts `Radius (km)`, `radius [km]`, `radius/km` or `radius_km` into a name and units.
fn split_units(heading: &str) -> (String, Option<String>) {
    let heading = heading.trim_end_matches([':', '*']).trim();
    if let Some((name, rest)) = heading.split_once(['(', '[']) {
        return (plain(name), Some(rest.trim_end_matches([')', ']']).trim().to_owned()));
    }
    let name = plain(heading);
    for (at, _) in name.match_indices(['_', '/']) {
        let units = match &name[at + 1..] {
            "ms" | "mps" => "m/s".to_owned(),
            "cms" => "cm/s".to_owned(),
            other => other.strip_suffix("_s").map_or(other.into(), |top| format!("{top}/s")),
        };
        let units = units.replace("_per/", "/");
        if units::is_unit(&units) && units::factor(&units, units::NUMBER).is_none() {
            return (name[..at].trim_end_matches('_').to_owned(), Some(units));
        }
    }
    (name, None)
}

/// The columns that could be the one of a role.
fn matches(headings: &[String], (name, others, mapped): Role) -> Vec<usize> {
    let all = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..headings.len()).filter(|&k| test(&headings[k])).collect()
    };
    let Some(column) = mapped else {
        return all(&|heading| {
            let bare = split_units(heading).0;
            bare == name || others.contains(&bare.as_str())
        });
    };
    let wanted = plain(&column.name);
    let tests: [&dyn Fn(&str) -> bool; 3] =
        [&|heading| heading == column.name, &|heading| plain(heading) == wanted, &|heading| {
            split_units(heading).0 == wanted
        }];
    tests.into_iter().map(all).find(|found| !found.is_empty()).unwrap_or_default()
}

/// How many of our columns a line would give as the header.
pub fn count_known(headings: &[String], columns: &Columns) -> usize {
    roles(columns).into_iter().filter(|&role| !matches(headings, role).is_empty()).count()
}

struct SpatialIndex<'a> {
    table: &'a Table<'a>,
    roles: [Role<'a>; 14],
    used: Vec<usize>,
}

impl<'a> SpatialIndex<'a> {
    fn role(&self, name: &str) -> Role<'a> {
        *self.roles.iter().find(|role| role.0 == name).expect("one of our names")
    }

    fn is_off(&self, name: &str) -> bool {
        self.role(name).2.as_ref().is_some_and(|column| column.name == "none")
    }

    fn is_mapped(&self, name: &str) -> bool {
        self.role(name).2.is_some() && !self.is_off(name)
    }

    fn has(&self, name: &str) -> bool {
        !self.is_off(name) && !matches(&self.table.headings, self.role(name)).is_empty()
    }

    fn listing(&self) -> String {
        let named = self.table.headings.iter().filter(|heading| !heading.is_empty());
        format!("The headings are: {}.", named.cloned().collect::<Vec<_>>().join(", "))
    }

    fn index(&mut self, name: &str) -> Result<Option<usize>, String> {
        if self.is_off(name) {
            return Ok(None);
        }
        let (role, headings) = (self.role(name), &self.table.headings);
        match (&matches(headings, role)[..], role.2) {
            (&[], None) => Ok(None),
            (&[], Some(column)) => Err(format!(
                "ice.columns.{name} names \"{}\", but no column has that heading. {}",
                column.name,
                self.listing()
            )),
            (&[index], _) => {
                self.used.push(index);
                Ok(Some(index))
            }
            (&[a, b, ..], _) if headings[a] == headings[b] => Err(format!(
                "columns {} and {} are both headed \"{}\". Rename one.",
                a + 1,
                b + 1,
                headings[a]
            )),
            (&[a, b, ..], _) => Err(format!(
                "both \"{0}\" and \"{1}\" could be the {name}. Choose one, as in \
                 ice.columns.{name} = \"{1}\".",
                headings[a], headings[b]
            )),
        }
    }

    fn numeric(&mut self, name: &str, dimension: Dimension) -> Result<Option<Numeric>, String> {
        let Some(index) = self.index(name)? else { return Ok(None) };
        let heading = self.table.headings[index].clone();
        let given = self.role(name).2.as_ref().and_then(|column| column.units.clone());
        let below = self.table.units.get(index).filter(|units| !is_no_unit(units)).cloned();
        let factor = match given.or_else(|| split_units(&heading).1).or(below) {
            None => 1.0,
            Some(units) if dimension == ANGLE && is_degrees(&units, name) => 1.0,
            Some(units) => {
                let factor = units::factor(&units, dimension).ok_or_else(|| {
                    format!(
                        "\"{units}\" in column \"{heading}\" is not a known unit of {name}. Set \
                         ice.columns.{name} = {{ name = \"{heading}\", units = \"…\" }}."
                    )
                })?;
                if dimension == ANGLE { factor.to_degrees() } else { factor }
            }
        };
        Ok(Some(Numeric { index, heading, factor }))
    }

    fn pair(&mut self, names: [&str; 2], unit: Dimension) -> Result<Option<[Numeric; 2]>, String> {
        match (self.numeric(names[0], unit)?, self.numeric(names[1], unit)?) {
            (Some(first), Some(second)) => Ok(Some([first, second])),
            (None, None) => Ok(None),
            (first, _) if self.is_off(names[usize::from(first.is_some())]) => Ok(None),
            (first, _) => {
                let [has, lacks] = if first.is_some() { names } else { [names[1], names[0]] };
                Err(format!(
                    "there is a column for {has} but none for {lacks}. Name it in \
                     ice.columns.{lacks}. {}",
                    self.listing()
                ))
            }
        }
    }
}

/// Whether units are degrees east or north, as the coordinate needs.
fn is_degrees(units: &str, coordinate: &str) -> bool {
    let units = plain(units).replace('_', "");
    let rest = ["decimal", "degrees", "degree", "deg", "dd", "°", "º"]
        .iter()
        .fold(units.as_str(), |rest, word| rest.trim_start_matches(word));
    if coordinate == "longitude" { "east" } else { "north" }.starts_with(rest)
}

impl Layout {
    pub fn new(
        table: &Table,
        options: &FloeFile,
        warnings: &mut Vec<String>,
    ) -> Result<Self, String> {
        let mut spatial_index =
            SpatialIndex { table, roles: roles(&options.columns), used: Vec::new() };
        let (flat, round) = (["x", "y"], ["longitude", "latitude"]);
        let is_mapped = |names: [&str; 2]| names.iter().any(|name| spatial_index.is_mapped(name));
        let count = |names: [&str; 2]| names.iter().filter(|name| spatial_index.has(name)).count();
        let geographic = (is_mapped(round), count(round)) >= (is_mapped(flat), count(flat));
        if count(flat) + count(round) == 4 && is_mapped(flat) == is_mapped(round) {
            warnings.push(
                "positions are taken from longitude and latitude. For x and y, set \
                 ice.columns.longitude = \"none\""
                    .into(),
            );
        }
        let position = if geographic {
            spatial_index.pair(round, ANGLE)?
        } else {
            spatial_index.pair(flat, LENGTH)?
        };
        let position = position.ok_or_else(|| {
            format!(
                "there are no columns x and y, nor longitude and latitude. Name them in \
                 ice.columns. {}",
                spatial_index.listing()
            )
        })?;
        let sizes = [
            ("radius", Size::Radius, LENGTH),
            ("diameter", Size::Diameter, LENGTH),
            ("area", Size::Area, AREA),
        ];
        let (name, size, dimension) =
            (sizes.into_iter().find(|size| spatial_index.is_mapped(size.0)))
                .or_else(|| sizes.into_iter().find(|size| spatial_index.has(size.0)))
                .unwrap_or(sizes[0]);
        let column = spatial_index.numeric(name, dimension)?.ok_or_else(|| {
            format!(
                "there is no column for the radius, diameter or area. Name one, as in \
                 ice.columns.radius = \"r\". {}",
                spatial_index.listing()
            )
        })?;
        let layout = Self {
            geographic,
            position,
            size: (size, column),
            thickness: spatial_index.numeric("thickness", LENGTH)?,
            velocity: spatial_index.pair(["u", "v"], SPEED)?,
            spin: spatial_index.numeric("spin", SPIN)?,
            fixed: spatial_index.index("fixed")?,
            kind: spatial_index.index("kind")?,
            group: spatial_index.index("group")?,
        };
        if layout.thickness.is_none() && options.thickness.is_none() {
            return Err(format!(
                "there is no column for the thickness. Name it in ice.columns.thickness, or give \
                 all floes one with ice.thickness. {}",
                spatial_index.listing()
            ));
        }
        let selects =
            |heading: &str| options.select.0.keys().any(|key| plain(key) == plain(heading));
        let unread: Vec<&str> = (table.headings.iter().enumerate())
            .filter(|(k, name)| {
                !(spatial_index.used.contains(k) || name.is_empty() || selects(name))
            })
            .map(|(_, name)| name.as_str())
            .collect();
        if !unread.is_empty() {
            warnings.push(format!("these columns are not read: {}", unread.join(", ")));
        }
        Ok(layout)
    }

    /// The columns that hold numbers.
    pub fn numeric(&self) -> Vec<usize> {
        (self.position.iter().chain([&self.size.1]))
            .chain(self.thickness.iter().chain(&self.spin))
            .chain(self.velocity.iter().flatten())
            .map(|column| column.index)
            .collect()
    }
}
