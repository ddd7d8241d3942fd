//! The one error type: what went wrong, where, and what to do about it.

use itertools::Itertools;
use std::fmt;

/// A result whose error is an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The options or a file are wrong. The command exits with 2.
    Input,
    /// The work failed while running. The command exits with 1.
    Runtime,
}

/// What went wrong, for a caller who treats some failures in their own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorCode {
    /// An option, a file or an argument is wrong, and no other code says more.
    InvalidInput,
    /// A table has no columns of coordinates that could be recognised.
    NoCoordinates,
    /// The method or the decoding cannot take a rule that the problem has.
    Unsupported,
    /// The problem or the population would not fit in memory.
    TooLarge,
    /// The checkpoint is damaged, or belongs to another problem or search.
    Checkpoint,
    /// It is proved that no routes keep the rules.
    Infeasible,
    /// It is proved that the forbidden arcs leave no solution.
    Disconnected,
    /// The search found no solution, though there may be one.
    NoSolutionFound,
    /// There is no GPU, or it failed.
    Gpu,
    /// The routing server cannot be reached, or gave no usable answer.
    RoadServer,
    /// An output could not be written.
    Write,
    /// The work failed, and no other code says more.
    Failed,
}

/// A failure, with its cause and, where there is one, a way out.
#[derive(Clone, Debug)]
pub struct Error {
    code: ErrorCode,
    message: String,
    help: Option<String>,
    /// The further faults that the same run found.
    others: Vec<Error>,
    /// Whether the run was stopped before it had an answer.
    pub(crate) is_interruption: bool,
}

impl Error {
    pub(crate) fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            help: None,
            others: Vec::new(),
            is_interruption: false,
        }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::InvalidInput, message)
    }

    pub(crate) fn runtime(message: impl Into<String>) -> Self {
        Self::new(ErrorCode::Failed, message)
    }

    pub(crate) fn interruption() -> Self {
        let message = "interrupted before a plan was found; there may well be one";
        Self {
            is_interruption: true,
            ..Self::new(ErrorCode::NoSolutionFound, message)
        }
    }

    /// Fails with all of these, if there are any. The first gives the code.
    pub(crate) fn if_any(errors: impl IntoIterator<Item = Self>) -> Result<()> {
        let mut all = errors.into_iter().flat_map(|mut error| {
            let others = std::mem::take(&mut error.others);
            [error].into_iter().chain(others)
        });
        all.next().map_or(Ok(()), |first| {
            let others = all.collect();
            Err(Self { others, ..first })
        })
    }

    /// The message of each fault, and then each different help.
    pub(crate) fn lines(&self) -> (Vec<&str>, Vec<&str>) {
        let all = || [self].into_iter().chain(&self.others);
        let helps = all().filter_map(Self::help).unique();
        (all().map(Self::message).collect(), helps.collect())
    }

    pub(crate) fn with_code(self, code: ErrorCode) -> Self {
        Self { code, ..self }
    }

    pub(crate) fn at_line(file: &str, line: usize, message: impl fmt::Display) -> Self {
        Self::input(format!("{file}, line {line}: {message}"))
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Puts the place in front of the message.
    pub(crate) fn within(mut self, place: impl fmt::Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    /// Whether the input or the run is at fault.
    pub fn kind(&self) -> ErrorKind {
        use ErrorCode::*;
        match self.code {
            InvalidInput | NoCoordinates | Unsupported | TooLarge | Checkpoint | Infeasible => {
                ErrorKind::Input
            }
            Disconnected | NoSolutionFound | Gpu | RoadServer | Write | Failed => {
                ErrorKind::Runtime
            }
        }
    }

    /// What went wrong. Unlike the message, it keeps its meaning from release to release.
    pub fn code(&self) -> ErrorCode {
        self.code
    }

    /// The cause and the place. Of several faults it tells the first, and `Display` tells all.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to do next.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (messages, helps) = self.lines();
        out.write_str(&messages.join("\n"))?;
        helps
            .iter()
            .try_for_each(|help| write!(out, "\nhelp: {help}"))
    }
}

impl std::error::Error for Error {}

/// An error of the user's input, with a message as for `format!`.
macro_rules! invalid {
    ($($message:tt)*) => { $crate::error::Error::input(format!($($message)*)) };
}

/// Returns that error.
macro_rules! bail {
    ($($message:tt)*) => { return Err($crate::error::invalid!($($message)*)) };
}

pub(crate) use {bail, invalid};

/// The candidate that `word` is most likely a misspelling of.
pub(crate) fn closest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let word = word.to_lowercase();
    candidates
        .into_iter()
        .map(|candidate| {
            (
                strsim::jaro_winkler(&word, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|&(likeness, _)| likeness > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}

/// "1 city", "2 cities".
pub(crate) fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
