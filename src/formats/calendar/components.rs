//! iCalendar's lines and components (RFC 5545, sections 3.1 and 3.4).
//!
//! The icalendar crate takes only one calendar to a file, keeps no line numbers, and recurses without a limit.

use crate::error::{Result, quoted};
use crate::formats::grid::trim;
use crate::formats::limits::{Meter, TEXT_BYTES_PER_VALUE, check_depth};
use crate::formats::log::Place;

const START: &str = "BEGIN:VCALENDAR";
const PREFIX: &str = "X-MAINTNOTE-";
/// As a table in the draft spells it.
const MISSPELT_PREFIX: &str = "X-MAINTENOTE-";
/// What a property counts as, of a file's values.
const PROPERTY_VALUES: usize = 2;

pub(super) struct Component {
    /// In upper case, as are the names of properties and parameters.
    pub name: String,
    pub line: usize,
    pub properties: Vec<Property>,
    pub children: Vec<Component>,
}

#[derive(PartialEq)]
pub(super) struct Property {
    pub name: String,
    parameters: Vec<(String, String)>,
    /// With its escapes undone.
    pub value: String,
}

impl Component {
    pub fn all(&self, name: &'static str) -> impl Iterator<Item = &Property> {
        self.properties.iter().filter(move |property| property.name == name)
    }

    pub fn first(&self, name: &'static str) -> Option<&Property> {
        self.all(name).next()
    }

    /// The value of its first such property, which is empty if it has none.
    pub fn text(&self, name: &'static str) -> &str {
        self.first(name).map_or("", |property| &property.value)
    }

    pub fn children_named(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }
}

impl Property {
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.parameters.iter().find(|(known, _)| known == name).map(|(_, value)| &**value)
    }

    /// NAME;PARAMETER="a value":its own value
    fn parse(line: &str) -> Option<Self> {
        let mut is_quoted = false;
        let mut parts = Vec::new();
        let mut from = 0;
        for (at, letter) in line.char_indices() {
            is_quoted ^= letter == '"';
            if is_quoted || !matches!(letter, ';' | ':') {
                continue;
            }
            parts.push(&line[from..at]);
            from = at + 1;
            if letter == ':' {
                let parameter = |part: &&str| {
                    part.split_once('=').map(|(name, value)| (upper(name), value.trim_matches('"').into()))
                };
                let name = upper(parts[0]);
                let is_name =
                    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
                let parameters = parts[1..].iter().map(parameter).collect::<Option<_>>().filter(|_| is_name)?;
                return Some(Self { name, parameters, value: unescaped(trim(&line[from..])) });
            }
        }
        None
    }
}

fn upper(name: &str) -> String {
    trim(name).to_ascii_uppercase().replace(MISSPELT_PREFIX, PREFIX)
}

fn unescaped(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => plain.extend(letters.next().map(|next| if matches!(next, 'n' | 'N') { '\n' } else { next })),
            letter => plain.push(letter),
        }
    }
    plain
}

pub(super) fn has_calendar(text: &str) -> bool {
    text.split(['\n', '\r']).any(|line| trim(line).eq_ignore_ascii_case(START))
}

/// The calendars of a file.
pub(super) fn parse(text: &str, meter: &mut Meter) -> Result<Vec<Component>> {
    let mut tree = Tree::default();
    // A line that starts with a space goes on from the one before.
    let mut unfolded = String::new();
    let mut first_line = 1;
    let lines = text.lines().flat_map(|line| line.trim_end_matches('\r').split('\r'));
    for (line, number) in lines.zip(1..) {
        meter.step()?;
        match line.strip_prefix([' ', '\t']) {
            // Hand-made notices indent their properties, and no text has one of these just where it is folded.
            Some(rest) if !rest.trim_start().starts_with(PREFIX) => unfolded += rest,
            _ if line.is_empty() => {}
            _ => {
                tree.add(trim(&unfolded), first_line, meter)?;
                unfolded.replace_range(.., line);
                first_line = number;
            }
        }
    }
    tree.add(trim(&unfolded), first_line, meter)?;
    match tree.open.last() {
        Some(Component { name, line, .. }) => {
            Err(Place::Line(*line).error(format!("this {} never ends: the file was cut short", quoted(name))))
        }
        None => Ok(tree.calendars),
    }
}

#[derive(Default)]
struct Tree {
    calendars: Vec<Component>,
    /// From the outermost.
    open: Vec<Component>,
}

impl Tree {
    fn add(&mut self, text: &str, line: usize, meter: &mut Meter) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let refuse = |message: String| Err(Place::Line(line).error(message));
        // Around the calendar may be a mail, whose other parts may be further calendars in base64.
        if self.open.is_empty() && !text.eq_ignore_ascii_case(START) {
            return refuse(format!("{} is outside any calendar: of a mail, save the attachment alone", quoted(text)));
        }
        meter.spend(PROPERTY_VALUES + text.matches(';').count() + text.len() / TEXT_BYTES_PER_VALUE)?;
        let Some(property) = Property::parse(text) else {
            return refuse(format!("{} is no property, such as DTSTART:20240131T140500Z", quoted(text)));
        };

        match (&*property.name, self.open.last_mut()) {
            ("BEGIN", outer) => {
                let name = property.value.to_ascii_uppercase();
                // An event within another would never be read.
                let usual_outer = match &*name {
                    "VCALENDAR" => Some(""),
                    "VEVENT" => Some("VCALENDAR"),
                    _ => None,
                };
                if let Some(outer) = outer.filter(|outer| usual_outer.is_some_and(|usual| usual != outer.name)) {
                    return refuse(format!(
                        "a {name} starts before the {} of line {} has ended",
                        quoted(&outer.name),
                        outer.line
                    ));
                }
                self.open.push(Component { name, line, properties: Vec::new(), children: Vec::new() });
                check_depth(self.open.len())?;
            }
            ("END", _) => {
                let Some(ended) = self.open.pop_if(|open| open.name.eq_ignore_ascii_case(&property.value)) else {
                    return refuse(format!("{} ends nothing that is open", quoted(text)));
                };
                self.open.last_mut().map_or(&mut self.calendars, |outer| &mut outer.children).push(ended);
            }
            (_, Some(open)) => open.properties.push(property),
            (_, None) => {}
        }
        Ok(())
    }
}
