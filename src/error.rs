//! The one error type of the library.

use std::fmt;

/// The result of anything that can be refused or stopped.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is wrong.
    #[error("{0}")]
    Invalid(Faults),
    /// The work is past a stated limit. The text names what would do instead.
    #[error("{0}")]
    TooLarge(String),
    /// The request is well formed but cannot be met.
    #[error("{message} (binding constraint: {constraint})")]
    Infeasible {
        /// The request field that binds.
        constraint: &'static str,
        /// What it stands in the way of.
        message: String,
    },
    /// The caller stopped the work.
    #[error("the computation was cancelled")]
    Cancelled,
    /// The time budget ran out before there was anything to report.
    #[error("the time budget ran out before there was an answer")]
    OutOfTime,
    /// Other computations hold the memory that this one needs.
    #[error("other computations hold the memory that this one needs")]
    MemoryBusy,
    /// A solver or a worker failed.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// An error with one fault.
    pub fn invalid(field: impl Into<String>, message: impl Into<String>) -> Self {
        let mut faults = Faults::default();
        faults.add(field, message);
        Self::Invalid(faults)
    }

    /// The same error, with its faults placed inside the field `parent`.
    #[must_use]
    pub fn under(self, parent: &str) -> Self {
        if let Self::Invalid(faults) = self { Self::Invalid(faults.under(parent)) } else { self }
    }

    /// The same error, with its faults known to be of this kind.
    pub(crate) fn caused_by(mut self, cause: Cause) -> Self {
        if let Self::Invalid(faults) = &mut self {
            faults.set_cause(cause);
        }
        self
    }

    /// An error that names the constraint that binds.
    pub fn infeasible(constraint: &'static str, message: impl Into<String>) -> Self {
        Self::Infeasible { constraint, message: message.into() }
    }
}

/// One thing that is wrong with the input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    /// Where: a field path such as `physical.links[3].a`, or a line of a file.
    pub field: String,
    /// What is wrong there.
    pub message: String,
}

/// Everything that is wrong with an input, so that one round trip can fix it all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Faults {
    listed: Vec<Fault>,
    unlisted: usize,
    cause: Option<Cause>,
}

/// A kind of fault that has a usual remedy, which a client can offer in its own terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// Neither the network nor the failure model says how often a fibre is down.
    NoFibreProbability,
    /// A question about a full mesh was asked of another logical layer.
    NoFullMesh,
}

impl Cause {
    /// Its stable name, as in the metadata of `ErrorInfo`.
    pub fn name(self) -> &'static str {
        match self {
            Self::NoFibreProbability => "NO_FIBRE_PROBABILITY",
            Self::NoFullMesh => "NO_FULL_MESH",
        }
    }
}

impl Faults {
    /// Faults past this many are counted but not kept.
    pub const MOST_LISTED: usize = 100;

    /// Records a fault.
    pub fn add(&mut self, field: impl Into<String>, message: impl Into<String>) {
        if self.listed.len() < Self::MOST_LISTED {
            self.listed.push(Fault { field: field.into(), message: message.into() });
        } else {
            self.unlisted += 1;
        }
    }

    /// Moves the faults of an invalid `result` in here and gives its value, if it has one.
    pub fn gather<T>(&mut self, result: Result<T>) -> Option<T> {
        match result {
            Ok(value) => return Some(value),
            Err(Error::Invalid(other)) => {
                self.unlisted += other.unlisted;
                self.cause = self.cause.or(other.cause);
                other.listed.into_iter().for_each(|fault| self.add(fault.field, fault.message));
            }
            Err(other) => self.add("", other.to_string()),
        }
        None
    }

    /// The same faults, as parts of the field `parent`.
    #[must_use]
    pub fn under(mut self, parent: &str) -> Self {
        for fault in &mut self.listed {
            fault.field = if fault.field.is_empty() { parent.into() } else { format!("{parent}.{}", fault.field) };
        }
        self
    }

    /// The same faults without the field `parent`, if they are all parts of it.
    pub(crate) fn inside(&self, parent: &str) -> Option<Self> {
        let inner = |fault: &Fault| {
            let field = fault.field.strip_prefix(parent)?.trim_start_matches('.').into();
            Some(Fault { field, message: fault.message.clone() })
        };
        Some(Self { listed: self.listed.iter().map(inner).collect::<Option<_>>()?, ..*self })
    }

    /// The faults that were kept, in the order found.
    pub fn listed(&self) -> &[Fault] {
        &self.listed
    }

    /// The first kind of fault among these that has a usual remedy.
    pub fn cause(&self) -> Option<Cause> {
        self.cause
    }

    pub(crate) fn set_cause(&mut self, cause: Cause) {
        self.cause = self.cause.or(Some(cause));
    }

    /// How many faults there are, kept or not.
    pub fn count(&self) -> usize {
        self.listed.len() + self.unlisted
    }

    /// The same faults, listing only the first and as many more as fit in `bytes`.
    #[must_use]
    pub fn within(&self, bytes: usize) -> Self {
        let mut used = 0;
        let fits = |fault: &&Fault| {
            used += fault.field.len() + fault.message.len();
            used <= bytes
        };
        let kept = self.listed.iter().take_while(fits).count().max(1).min(self.listed.len());
        Self { listed: self.listed[..kept].to_vec(), unlisted: self.count() - kept, cause: self.cause }
    }

    /// `Ok` if nothing is wrong.
    pub fn finish(self) -> Result<()> {
        if self.listed.is_empty() { Ok(()) } else { Err(Error::Invalid(self)) }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.field.is_empty() { f.write_str(&self.message) } else { write!(f, "{}: {}", self.field, self.message) }
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let ([only], 0) = (self.listed.as_slice(), self.unlisted) {
            return only.fmt(f);
        }
        write!(f, "{} faults:", self.count())?;
        self.listed.iter().try_for_each(|fault| write!(f, "\n  {fault}"))?;
        if self.unlisted > 0 {
            write!(f, "\n  and {} more", self.unlisted)?;
        }
        Ok(())
    }
}

/// A user's text for a message: quoted, with control characters escaped, and cut short if long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// About the first `shown` of some names.
pub(crate) fn some_of(names: &[String], shown: usize) -> String {
    match names.split_at_checked(shown) {
        Some((first, rest)) if rest.len() > 1 => format!("{} and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    }
}

/// Both values, or the faults of both.
pub(crate) fn both<A, B>(a: Result<A>, b: Result<B>) -> Result<(A, B)> {
    match (a, b) {
        (Err(Error::Invalid(mut faults)), b @ Err(Error::Invalid(_))) => {
            faults.gather(b);
            Err(Error::Invalid(faults))
        }
        (a, b) => Ok((a?, b?)),
    }
}

/// `first`, or if that is past a limit, `second`.
pub(crate) fn or_if_too_large<T>(first: Result<T>, second: impl FnOnce() -> Result<T>) -> Result<T> {
    if matches!(first, Err(Error::TooLarge(_))) { second() } else { first }
}

/// `None` if `result` is past a limit.
pub(crate) fn unless_too_large<T>(result: Result<T>) -> Result<Option<T>> {
    or_if_too_large(result.map(Some), || Ok(None))
}

/// `None` if the work was past a limit or out of time.
pub(crate) fn unless_stopped<T>(result: Result<T>) -> Result<Option<T>> {
    if matches!(result, Err(Error::OutOfTime)) { Ok(None) } else { unless_too_large(result) }
}

/// Keeps what was reached when time ran out. Says whether the work was finished.
pub(crate) fn in_time(result: Result<()>) -> Result<bool> {
    match result {
        Err(Error::OutOfTime) => Ok(false),
        other => other.map(|()| true),
    }
}
