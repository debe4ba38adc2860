//! Where each key of a case was typed, for messages.

use std::collections::BTreeMap;

use toml::de::{DeTable, DeValue};

use crate::Error;

/// The known name that is spelled most like `typed`.
pub fn nearest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let typed = typed.trim().to_lowercase();
    let likeness = |name: &str| {
        strsim::jaro_winkler(&typed, name) + strsim::normalized_damerau_levenshtein(&typed, name)
    };
    known.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}

#[derive(Clone, Debug, Default)]
pub struct Origin {
    /// What to call the file.
    name: String,
    /// What to call that which sets keys from outside.
    pub setter: &'static str,
    /// The line of each key, by a path such as `walls[0].from`; none for one set from outside.
    lines: BTreeMap<String, Option<usize>>,
}

impl Origin {
    pub fn new(name: &str, text: &str) -> Self {
        let mut origin = Self { name: name.to_owned(), setter: "--set", lines: BTreeMap::new() };
        if let Ok(table) = DeTable::parse(text) {
            let ends: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
            origin.note("", &DeValue::Table(table.into_inner()), &ends);
        }
        origin
    }

    pub fn set_by(self, setter: &'static str) -> Self {
        Self { setter, ..self }
    }

    fn note(&mut self, path: &str, value: &DeValue, line_ends: &[usize]) {
        let children: Vec<(String, usize, &DeValue)> = match value {
            DeValue::Table(table) => (table.iter())
                .map(|(key, value)| (join(path, key.get_ref()), key.span().start, value.get_ref()))
                .collect(),
            DeValue::Array(items) => (items.iter().enumerate())
                .map(|(index, item)| {
                    (format!("{path}[{index}]"), item.span().start, item.get_ref())
                })
                .collect(),
            _ => Vec::new(),
        };
        for (path, start, child) in children {
            self.note(&path, child, line_ends);
            self.lines.insert(path, Some(line_ends.partition_point(|&end| end < start) + 1));
        }
    }

    /// Notes that a key was given apart from the file.
    pub fn note_override(&mut self, key: &str) {
        self.lines
            .retain(|path, _| !path.strip_prefix(key).is_some_and(|r| r.starts_with(['.', '['])));
        self.lines.insert(key.to_owned(), None);
    }

    /// The file and line of a key, or of the nearest table that holds it.
    pub fn place(&self, mut key: &str) -> String {
        loop {
            match (self.lines.get(key), key.rfind(['.', '['])) {
                (Some(Some(line)), _) => return format!("{}:{line}", self.name),
                (Some(None), _) => return format!("{} {key}", self.setter),
                (None, Some(end)) => key = &key[..end],
                (None, None) => return self.name.clone(),
            }
        }
    }

    pub fn refuse(&self, key: &str, why: impl std::fmt::Display) -> Error {
        Error::case(format!("{}: {key}: {why}", self.place(key)))
    }

    /// Puts what serde says of the value at `key` in a user's words.
    pub fn explain(&self, key: &str, message: &str) -> Error {
        let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
        match quoted.split_first() {
            Some((typed, known)) if message.starts_with("unknown field") => {
                let key = if key.ends_with(typed) { key.to_owned() } else { join(key, typed) };
                self.unknown(&key, typed, known)
            }
            Some((typed, known)) if message.starts_with("unknown variant") => self.refuse(
                key,
                format!("\"{typed}\" is not known. Choose from \"{}\".", known.join("\", \"")),
            ),
            Some((absent, _)) if message.starts_with("missing field") => {
                self.refuse(&join(key, absent), "this key is needed")
            }
            _ => self.refuse(
                key,
                message.replace("f64", "a number").replace("usize", "a whole number, not negative"),
            ),
        }
    }

    pub fn unknown(&self, key: &str, typed: &str, known: &[&str]) -> Error {
        let hint = nearest(typed, known.iter().copied())
            .map(|name| format!(" Did you mean {name}? The keys here are {}.", known.join(", ")));
        self.refuse(key, format!("unknown key.{}", hint.unwrap_or_default()))
    }
}

fn join(table: &str, key: &str) -> String {
    if table.is_empty() || table == "." { key.to_owned() } else { format!("{table}.{key}") }
}
