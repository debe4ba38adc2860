//! The one error type of the crate.

/// What went wrong, in the classes that the C ABI reports as codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A call was given a value that it cannot take. The model is unchanged.
    Argument,
    /// The case file is malformed or asks for something impossible.
    Case,
    /// A file cannot be read or written, or does not hold what is needed.
    File,
    /// The time step is unstable, or the run blew up.
    Unstable,
}

/// A failure, with a message that says where, what and how to mend it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The class of the failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { kind, message }
    }

    pub(crate) fn argument(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Argument, message)
    }

    pub(crate) fn case(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Case, message)
    }

    pub(crate) fn file(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::File, message)
    }

    pub(crate) fn unstable(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unstable, message)
    }

    /// Puts a place, such as a file and line, in front of the message.
    pub(crate) fn at(self, place: impl std::fmt::Display) -> Self {
        Self::new(self.kind, format!("{place}: {}", self.message))
    }
}
