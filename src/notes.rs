//! What a model has to say short of an error. It never prints.

use std::collections::HashSet;

/// How much a note matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// A choice that the model made.
    Information,
    /// Something that may make the results other than the user expects.
    Warning,
}

/// A line for the log.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// How much it matters.
    pub level: Level,
    /// What it says.
    pub text: String,
}

/// Each text is given once.
#[derive(Default)]
pub struct Notes {
    waiting: Vec<Note>,
    given: HashSet<String>,
}

impl Notes {
    fn add(&mut self, level: Level, text: String) {
        if self.given.insert(text.clone()) {
            self.waiting.push(Note { level, text });
        }
    }

    pub fn inform(&mut self, text: String) {
        self.add(Level::Information, text);
    }

    pub fn warn(&mut self, text: String) {
        self.add(Level::Warning, text);
    }

    pub fn take(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.waiting)
    }
}
