//! The files of a source, and what they hold between them.

use std::path::PathBuf;

use crate::config::source::FileSource;
use crate::io::cf::{Dataset, Variable};
use crate::io::globs::expand;
use crate::{Error, Result};

pub struct Files {
    pub paths: Vec<PathBuf>,
    /// Each variable as the first file that has it declares it, and that file.
    pub variables: Vec<(Variable, usize)>,
    pub grid_file: Option<Dataset>,
}

impl Files {
    pub fn new(source: &FileSource) -> Result<Self> {
        let mut paths = Vec::new();
        for pattern in &source.file {
            for path in expand(pattern)? {
                if !paths.contains(&path) {
                    paths.push(path);
                }
            }
        }
        let mut variables: Vec<(Variable, usize)> = Vec::new();
        for (index, path) in paths.iter().enumerate() {
            for variable in Dataset::open(path)?.variables {
                if variables.iter().all(|(known, _)| known.name != variable.name) {
                    variables.push((variable, index));
                }
            }
        }
        if paths.is_empty() {
            return Err(Error::case("no file is named."));
        }
        let grid_file = source.grid_file.as_deref().map(Dataset::open).transpose()?;
        Ok(Self { paths, variables, grid_file })
    }

    pub fn all(&self) -> Vec<&Variable> {
        self.variables.iter().map(|(variable, _)| variable).collect()
    }

    /// Opens the first file that has a variable.
    pub fn holder(&self, variable: &Variable) -> Result<Dataset> {
        let index = self.variables.iter().find(|(known, _)| known.name == variable.name);
        Dataset::open(&self.paths[index.map_or(0, |(_, index)| *index)])
    }

    /// The variable that a key names.
    pub fn named(&self, name: &str, key: &str) -> Result<&Variable> {
        let all = self.all();
        let found = (all.iter().find(|it| it.name == name))
            .or_else(|| all.iter().find(|it| it.plain_name() == name.to_lowercase()));
        match found {
            Some(variable) if variable.is_field() => Ok(variable),

            Some(_) => {
                Err(self.fault(format!("{key} names {name}, which is not a map of numbers.")))
            }
            None => Err(Dataset::open(&self.paths[0])?.lacks(name, key)),
        }
    }

    /// A sentence that names the variables that could be fields.
    pub fn listing(&self) -> String {
        const MOST: usize = 40;

        let maps = self.variables.iter().filter(|(variable, _)| variable.is_field());
        let names: Vec<&str> = maps.map(|(variable, _)| &*variable.name).collect();
        match names.len() {
            0 => "No variable has two dimensions.".into(),
            1..=MOST => format!("The maps are: {}.", names.join(", ")),
            count => {
                format!("The maps are: {} and {} more.", names[..MOST].join(", "), count - MOST)
            }
        }
    }

    /// The first file, and how many follow.
    pub fn describe(&self) -> String {
        match &self.paths[..] {
            [first, second] => format!("{} and {}", first.display(), second.display()),
            [first, _, rest @ ..] => format!("{} and {} more", first.display(), rest.len() + 1),
            all => all.iter().map(|only| only.display().to_string()).collect(),
        }
    }

    pub fn fault(&self, why: impl std::fmt::Display) -> Error {
        Error::file(format!("{}: {why}", self.describe()))
    }
}
