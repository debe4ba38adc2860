//! `floelink example`: the built-in cases.

use super::say;
use crate::config::nearest;
use crate::{Error, Result};

macro_rules! cases {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../examples/cases/", $name, ".toml")))),*]
    };
}

/// Each begins with a comment of one line that says what it is.
const CASES: &[(&str, &str)] = cases![
    "cyclone",
    "offline",
    "hindcast",
    "strait",
    "sample-tension",
    "sample-compression",
    "sample-shear",
    "two-floes",
    "wave-row",
    "wave-sheet",
    "wave-band",
    "eddy",
    "hopkins-hibler",
    "cyclone-rheology"
];

#[derive(Clone, Debug, clap::Args)]
pub struct Arguments {
    /// The case to print
    name: Option<String>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Some(wanted) = &arguments.name else {
        for (name, text) in CASES {
            say(&format!(
                "{name:<20} {}",
                text.lines().next().unwrap_or_default().trim_start_matches("# ")
            ));
        }
        return Ok(());
    };
    let (_, text) = CASES.iter().find(|(name, _)| name == wanted).ok_or_else(|| {
        let hint = nearest(wanted, CASES.iter().map(|(name, _)| *name))
            .map(|name| format!(" Did you mean {name}?"));
        Error::argument(format!(
            "there is no example {wanted:?}.{} `floelink example` lists them.",
            hint.unwrap_or_default()
        ))
    })?;
    say(text.trim_end());
    Ok(())
}
