//! What a reader has to say about a file: faults, which refuse it, and warnings, which do not.

use std::fmt;
use std::rc::Rc;

use crate::error::{Error, Faults, Result, quoted};

/// The most examples in one warning.
const EXAMPLES: usize = 6;

/// Where in a file something stands.
#[derive(Clone, Debug)]
pub(super) enum Place {
    Line(usize),
    /// A position in a JSON list.
    Item(&'static str, usize),
    /// A row of a named sheet.
    Row(Rc<str>, usize),
    /// Something that the file knows by name.
    Named(&'static str, String),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Item(list, at) => write!(f, "{list}[{at}]"),
            Self::Row(sheet, row) => write!(f, "sheet {} row {row}", quoted(sheet)),
            Self::Named(kind, name) => write!(f, "{kind} {}", quoted(name)),
        }
    }
}

impl Place {
    /// An error at this place, for a fault that ends the reading.
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::invalid(self.to_string(), message)
    }
}

/// The faults and warnings so far.
#[derive(Default)]
pub(super) struct Log {
    pub faults: Faults,
    warnings: Vec<Warning>,
}

struct Warning {
    text: &'static str,
    count: usize,
    examples: Vec<String>,
}

impl Log {
    pub fn fault(&mut self, place: &Place, message: impl Into<String>) {
        self.faults.add(place.to_string(), message);
    }

    /// Whether further faults are only counted, so that their wording is not worth a search.
    pub fn is_full(&self) -> bool {
        self.faults.count() >= Faults::MOST_LISTED
    }

    /// Stops at the faults so far, where going on would only add their echoes.
    pub fn checkpoint(&mut self) -> Result<()> {
        std::mem::take(&mut self.faults).finish()
    }

    /// Warns of the file as a whole.
    pub fn warn(&mut self, text: &'static str) {
        self.warning(text);
    }

    /// Warns of one more case of `text`. All its cases make one warning.
    pub fn warn_at(&mut self, text: &'static str, example: impl fmt::Display) {
        let warning = self.warning(text);
        warning.count += 1;
        if warning.examples.len() < EXAMPLES {
            warning.examples.push(example.to_string());
        }
    }

    /// As [`Self::warn_at`], for a name from the file.
    pub fn warn_of(&mut self, text: &'static str, name: &str) {
        self.warn_at(text, fmt::from_fn(|f| f.write_str(&quoted(name))));
    }

    pub fn into_warnings(self) -> Vec<String> {
        let spell = |Warning { text, count, examples }| match count - examples.len() {
            _ if count == 0 => text.to_string(),
            0 => format!("{text}: {}", examples.join(", ")),
            more => format!("{text}: {} and {more} more", examples.join(", ")),
        };
        self.warnings.into_iter().map(spell).collect()
    }

    fn warning(&mut self, text: &'static str) -> &mut Warning {
        let at = self.warnings.iter().position(|warning| warning.text == text).unwrap_or_else(|| {
            self.warnings.push(Warning { text, count: 0, examples: Vec::new() });
            self.warnings.len() - 1
        });
        &mut self.warnings[at]
    }
}
