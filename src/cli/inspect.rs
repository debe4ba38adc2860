//! `floelink inspect`: what forcing files hold, and their values at a point.

use std::io::Write;
use std::path::PathBuf;

use serde_json::{Map, Value, json};

use crate::config::nearest;
use crate::config::source::FileSource;
use crate::io::forcing::{Finding, Probe, Quantity, survey};
use crate::{Error, Result};

/// What `floelink inspect` takes.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Arguments {
    /// NetCDF files or globs, read together as one source
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Print the values at this longitude and latitude (x and y in m, on a flat grid)
    #[arg(long, value_name = "LON,LAT", allow_hyphen_values = true, value_parser = place)]
    pub at: Option<[f64; 2]>,
    /// The date of those values, such as 2016-02-01T12:00 [default: the first record]
    #[arg(long, requires = "at")]
    pub time: Option<String>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Look only for this field, such as wind or concentration
    #[arg(long, value_name = "NAME", value_parser = quantity)]
    pub field: Option<Quantity>,
    /// A key of a source, as in a case file: frame=grid; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

type Findings = Vec<(Quantity, Result<Finding>)>;

fn place(text: &str) -> std::result::Result<[f64; 2], String> {
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    let pair = text.split_once(',').and_then(|(x, y)| Some([number(x)?, number(y)?]));
    pair.ok_or_else(|| "write two numbers with a comma between them, such as -15.5,78".into())
}

fn quantity(name: &str) -> std::result::Result<Quantity, String> {
    let known: Vec<_> = Quantity::in_files().map(Quantity::name).collect();
    Quantity::in_files().find(|quantity| quantity.name() == name).ok_or_else(|| {
        let near = nearest(name, known.iter().copied()).unwrap_or_default();
        format!("did you mean {near}? The fields are {}", known.join(", "))
    })
}

/// Prints what the files hold. Fails if none of it can be read.
pub fn run(arguments: &Arguments) -> Result<()> {
    let report = report(arguments)?;
    match writeln!(std::io::stdout(), "{report}") {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::file(format!("the report cannot be written: {cause}")))
        }
        _ => Ok(()),
    }
}

fn report(arguments: &Arguments) -> Result<String> {
    let quantities: &[_] =
        &arguments.field.map_or_else(|| Quantity::in_files().collect(), |only| vec![only]);
    let probe = Probe { place: arguments.at, time: arguments.time.as_deref() };
    let findings = survey(&source(arguments)?, quantities, probe)?;
    if let Some((_, Err(first))) = findings.first()
        && findings.iter().all(|(_, finding)| finding.is_err())
    {
        let mut reasons = Vec::new();
        for why in findings.iter().filter_map(|(_, it)| Some(it.as_ref().err()?.to_string())) {
            if !reasons.contains(&why) {
                reasons.push(why);
            }
        }
        return Err(Error::new(first.kind(), reasons.join("\n")));
    }
    Ok(if arguments.json {
        format!("{:#}", as_json(&findings, arguments))
    } else {
        as_text(&findings)
    })
}

fn source(arguments: &Arguments) -> Result<FileSource> {
    let mut keys = toml::Table::new();
    for setting in &arguments.set {
        let refuse = |why: &str| Error::argument(format!("--set {setting}: {why}"));
        let (key, value) = setting.split_once('=').ok_or_else(|| refuse("write KEY=VALUE."))?;
        if ["variable", "units", "fill", "missing"].contains(&key.trim())
            && arguments.field.is_none()
        {
            return Err(refuse("say with --field which field this is about."));
        }
        let quoted = format!("{key} = {}", toml::Value::from(value));
        let table = setting.parse::<toml::Table>().or_else(|_| quoted.parse());
        for (key, value) in table.map_err(|why| refuse(why.message()))? {
            match (keys.get_mut(&key), value) {
                (Some(toml::Value::Table(known)), toml::Value::Table(more)) => known.extend(more),
                (_, value) => _ = keys.insert(key, value),
            }
        }
    }
    keys.insert("file".into(), "".into());
    let source: FileSource = serde_path_to_error::deserialize(keys).map_err(|why| {
        Error::argument(format!("--set {}: {}", why.path(), why.inner().message()))
    })?;
    Ok(FileSource { file: arguments.files.clone(), ..source })
}

/// The values at the probe, unless it is on land.
fn values(finding: &Finding) -> Option<&[f64]> {
    finding.values.as_deref().filter(|values| values.iter().all(|value| value.is_finite()))
}

fn unit(quantity: Quantity) -> &'static str {
    if quantity == Quantity::WaveDirection { "1" } else { quantity.unit() }
}

fn as_json(findings: &Findings, arguments: &Arguments) -> Value {
    let (mut all, mut fields, mut problems) = (Map::new(), Map::new(), Map::new());
    if let Some(place) = arguments.at {
        all.insert("at".into(), json!(place));
    }
    for (quantity, finding) in findings {
        let name = quantity.name().to_owned();
        let finding = match finding {
            Ok(finding) => finding,
            Err(why) => {
                problems.insert(name, json!(why.to_string()));
                continue;
            }
        };
        if finding.values.is_some() {
            let value = match values(finding) {
                Some([only]) => json!(only),
                pair => json!(pair),
            };
            all.insert(name.clone(), value);
        }
        let about = json!({
            "variables": finding.variables,
            "description": finding.description,
            "units": unit(*quantity),
            "extent": finding.extent,
            "time": finding.time.map(|time| time.to_string()),
            "warnings": finding.warnings,
        });
        fields.insert(name, about);
    }
    all.extend([("fields".into(), fields.into()), ("problems".into(), problems.into())]);
    all.into()
}

fn as_text(findings: &Findings) -> String {
    let (mut lines, mut warned) = (Vec::new(), Vec::new());
    for (quantity, finding) in findings {
        let name = quantity.name();
        let finding = match finding {
            Ok(finding) => finding,
            Err(why) => {
                lines.push(format!("{name:15}cannot be read: {why}"));
                continue;
            }
        };
        let [west, east, south, north] = finding.extent;
        let [x, y] =
            if finding.geographic { ["longitude", "latitude"] } else { ["x (m)", "y (m)"] };
        let mut notes = vec![format!("{x} {west:.2} to {east:.2}, {y} {south:.2} to {north:.2}")];
        if finding.values.is_some() {
            let unit = Some(unit(*quantity)).filter(|&it| it != "1").map(|it| format!(" {it}"));
            let [x, y] =
                if finding.geographic { ["east", "north"] } else { ["along x", "along y"] };
            let (unit, short) = (unit.unwrap_or_default(), |value: &f64| *value as f32);
            let value = match values(finding) {
                Some([u, v]) => format!("{}{unit} {x}, {}{unit} {y}", short(u), short(v)),
                Some([only]) => format!("{}{unit}", short(only)),
                _ => "none (land, or no data)".into(),
            };
            let time = finding.time.map_or(String::new(), |time| format!(" on {time}"));
            notes.push(format!("value{time}: {value}"));
        }
        for warning in &finding.warnings {
            if !warned.contains(&warning) {
                warned.push(warning);
                notes.push(format!("warning: {warning}"));
            }
        }
        lines.push(format!("{name:15}{}", finding.description));
        lines.extend(notes.into_iter().map(|note| format!("{:15}{note}", "")));
    }
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two days of ice and wind on four nodes, of which the north-eastern is land.
    fn inspect(change: impl FnOnce(&mut Arguments)) -> Result<String> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.nc");
        let mut file = netcdf::create(&path).unwrap();
        let (map, land) = (["time", "lat", "lon"], f64::NAN);
        map.iter().for_each(|name| _ = file.add_dimension(name, 2).unwrap());
        let variables: [(&str, &[&str], &str, &[f64]); 7] = [
            ("time", &["time"], "days since 2020-01-01", &[0.0, 1.0]),
            ("lon", &["lon"], "degrees_east", &[350.0, 351.0]),
            ("lat", &["lat"], "degrees_north", &[70.0, 71.0]),
            ("siconc", &map, "%", &[50.0, 0.0, 0.0, land, 100.0, 0.0, 0.0, land]),
            ("u10", &map, "m/s", &[3.0; 8]),
            ("v10", &map, "m/s", &[-4.0; 8]),
            ("uo", &map, "m/s", &[0.0; 8]),
        ];
        for (name, dimensions, units, values) in variables {
            let mut variable = file.add_variable::<f64>(name, dimensions).unwrap();
            variable.put_attribute("units", units).unwrap();
            variable.put_values(values, ..).unwrap();
        }
        file.close().unwrap();
        let at = Some([-10.0, 70.0]);
        let mut arguments = Arguments { files: vec![path], at, json: true, ..Arguments::default() };
        change(&mut arguments);
        report(&arguments)
    }

    fn object(change: impl FnOnce(&mut Arguments)) -> Value {
        serde_json::from_str(&inspect(change).unwrap()).unwrap()
    }

    #[test]
    fn values_are_in_si_at_the_time_asked_and_null_on_land() {
        let sea = object(|it| it.time = Some("2020-01-01T12:00".into()));
        assert_eq!(sea["concentration"], 0.75);
        let [u, v] = [0, 1].map(|k| sea["wind"][k].as_f64().unwrap());
        assert!((u - 3.0).hypot(v + 4.0) < 1e-12);
        assert!(sea["problems"]["current"].as_str().unwrap().contains("component is missing"));
        assert_eq!(
            object(|it| it.at = Some([-9.2, 70.8])).get("concentration"),
            Some(&Value::Null)
        );
        assert!(inspect(|it| it.json = false).unwrap().contains("3 m/s east, -4 m/s north"));
    }

    #[test]
    fn keys_of_a_source_can_be_tried() {
        let set = |it: &mut Arguments| it.set = vec!["units=cm/s".into(), "record=1".into()];
        assert!(inspect(set).unwrap_err().to_string().contains("--field"));
        let found = object(|it| {
            set(it);
            it.field = Some(Quantity::Wind);
        });
        assert!((found["wind"][0].as_f64().unwrap() - 0.03).abs() < 1e-12);
    }

    #[test]
    fn a_place_or_a_time_that_the_file_lacks_is_an_error() {
        let outside = inspect(|it| it.at = Some([70.0, -10.0])).unwrap_err().to_string();
        assert!(outside.contains("outside the file's grid"), "{outside}");
        let late = inspect(|it| it.time = Some("2020-01-03".into())).unwrap_err().to_string();
        assert!(late.contains("to 2020-01-02T00:00:00"), "{late}");
    }
}
