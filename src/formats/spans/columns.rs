//! What each column of a log or a calendar is for, by its header.

use super::Sought;
use crate::error::{Error, Result, quoted};
use crate::formats::grid::{Cell, Row};
use crate::formats::log::Log;
use crate::formats::notices;
use crate::formats::spelling::caseless;
use crate::formats::times::{DateOrder, Zone};
use crate::formats::values::{Quantity, english_words, has_word, is_among};
use crate::model::RiskKind;

/// Words that say nothing of a column's role, as in "Outage start time" or "Affected fibre ID".
const FILLERS: &str = "outage fault failure incident ticket event window maintenance work works change notice planned \
    scheduled actual affected impacted failed of at on in is the sys root id ids name names ref reference number no nr \
    code date day datum time zeit uhrzeit heure datetime timestamp ts local utc gmt total";
const OF_DATES: &str = "date day datum";
const OF_TIMES: &str = "time zeit uhrzeit heure datetime timestamp";
const OF_IDS: &str = "id ref reference number no nr ticket change notice";

/// The words for a role. Of several columns for a time, the one whose word has the highest rank is read.
const WORDS: [(Role, i8, &str); 19] = [
    (Role::Start, 2, "start started starts begin began begins down occurred since dtstart"),
    (Role::Start, 1, "detected raised"),
    (Role::Start, 0, "opened open reported created from"),
    (
        Role::End,
        2,
        "end ended ends finish finished stop up restored restore restoration cleared clear repaired until dtend",
    ),
    (Role::End, 1, "resolved fixed completed"),
    (Role::End, 0, "closed close to"),
    (Role::Duration, 1, "duration downtime dauer duree duracion"),
    (Role::Duration, 0, "ttr mttr repair elapsed"),
    (Role::Zone, 0, "zone timezone tz offset"),
    (Role::Element(Some(RiskKind::Fibre)), 0, "fibre fiber fibres fibers span spans cable segment section"),
    (
        Role::Element(None),
        0,
        "circuit circuits cid element elements asset object resource ci component risk node entity",
    ),
    (Role::Element(Some(RiskKind::Link)), 0, "link links"),
    (Role::Element(Some(RiskKind::Router)), 0, "router routers device host hostname"),
    (Role::Element(Some(RiskKind::Group)), 0, "srlg duct"),
    (Role::Element(Some(RiskKind::Site)), 0, "site sites pop"),
    (Role::Type, 0, "type kind category subcategory class classification cause reason ursache"),
    (Role::Status, 0, "status state resolution"),
    (Role::Impact, 0, "impact"),
    (Role::Recurrence, 0, "recurrence recurring repeat repeats rrule frequency"),
];
/// Below that of any other column, so that a backup window is named as not read.
const BACKUP_RANK: i8 = -20;
/// Headers of several words that are no fillers.
const PHRASES: [(Role, &str); 9] = [
    (Role::Duration, "to repair"),
    (Role::Duration, "to restore"),
    (Role::Element(None), "configuration item"),
    (Role::Element(None), "cmdb ci"),
    (Role::Element(None), "network element"),
    (Role::Element(Some(RiskKind::Link)), "logical link"),
    (Role::Element(Some(RiskKind::Group)), "risk group"),
    (Role::Impact, "service impact"),
    (Role::Impact, "service affecting"),
];
const ROLES: &str = "fibre, link, router, site, srlg, element, start, end, date, hours, minutes, seconds, days, zone, \
    type, status, impact, planned, id, provider and ignore";

/// What a table is read for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::formats) enum Purpose {
    Log,
    Calendar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::formats) enum Role {
    /// What is down, and of which kind if the header says.
    Element(Option<RiskKind>),
    Start,
    End,
    /// A date or time of no stated purpose: the start, or the day of a start and an end that have none.
    Date,
    Duration,
    Zone,
    Type,
    Status,
    Impact,
    /// Yes for planned work.
    Planned,
    Id,
    Provider,
    Recurrence,
}

pub(in crate::formats) struct Column {
    pub at: usize,
    pub header: String,
    pub role: Role,
    rank: i8,
    /// Whether its header speaks of a date, and not of a time of day.
    is_of_dates: bool,
    pub(super) unit_seconds: Option<f64>,
    /// Whether its header has a pattern such as dd:hh:mm.
    pub(super) starts_with_days: bool,
    /// Empty unless its header names one.
    pub(super) zone: String,
    pub(super) date_order: Option<DateOrder>,
}

/// The columns that have a role.
pub(in crate::formats) struct Columns {
    list: Vec<Column>,
    /// A header that the user named, and that the row lacks.
    missing: Option<String>,
}

impl Purpose {
    fn flag(self) -> &'static str {
        match self {
            Self::Log => "--log-column",
            Self::Calendar => "--calendar-column",
        }
    }
}

impl Columns {
    pub(super) fn check_roles(sought: Sought<'_>) -> Result<()> {
        match sought.columns.iter().find(|(role, _)| role != "ignore" && Column::headed(0, role).is_none()) {
            Some((role, _)) => {
                Err(Error::invalid("columns", format!("{} is no role: there are {ROLES}", quoted(role))))
            }
            None => Ok(()),
        }
    }

    pub(super) fn of(header: &Row<'_>, sought: Sought<'_>) -> Self {
        let column_of = |cell: &Cell<'_>| {
            let inferred = Column::headed(cell.column, &cell.text);
            let given = sought.columns.iter().find(|(_, header)| caseless(header) == caseless(&cell.text));
            let Some((role, _)) = given else { return inferred };
            // The header may still tell the unit or the zone.
            let mut column =
                Column { header: cell.text.to_string(), rank: i8::MAX, ..Column::headed(cell.column, role)? };
            column.read_header();
            Some(column)
        };
        let is_in_row = |name: &str| header.texts().any(|text| caseless(text) == caseless(name));
        let missing = sought.columns.iter().map(|(_, name)| name).find(|name| !is_in_row(name)).cloned();
        let mut columns = Self { list: header.cells.iter().filter_map(column_of).collect(), missing };

        // Works that are yet to come have only their planned times.
        if sought.purpose == Purpose::Calendar {
            for column in columns.list.iter_mut().filter(|column| column.rank < i8::MAX) {
                column.rank -= 2 * actuality(&english_words(&column.header));
            }
        }
        if !columns.has(Role::Start) {
            for column in columns.list.iter_mut().filter(|column| column.role == Role::Date) {
                column.role = Role::Start;
            }
        }
        columns
    }

    pub(super) fn count(&self) -> usize {
        self.list.len()
    }

    pub fn with(&self, role: Role) -> impl Iterator<Item = &Column> {
        self.list.iter().filter(move |column| column.role == role)
    }

    pub fn has(&self, role: Role) -> bool {
        self.with(role).next().is_some()
    }

    /// Those that say what is down, with their kinds. The one that is nearest to the cause of an outage comes first.
    pub(super) fn elements(&self) -> impl Iterator<Item = (usize, Option<RiskKind>)> {
        self.list.iter().filter_map(|column| match column.role {
            Role::Element(kind) => Some((column.at, kind)),
            _ => None,
        })
    }

    /// Why these are not the columns of such a table, if they are not.
    pub(super) fn lack(&self, sought: Sought<'_>) -> Option<String> {
        if let Some(header) = &self.missing {
            return Some(format!("there is no column {}", quoted(header)));
        }
        let (what, role) = if self.elements().next().is_none() {
            ("what is down, such as Fibre, Link, Router or Circuit", "fibre")
        } else if !self.has(Role::Start) {
            ("the start", "start")
        } else if !self.has(Role::End) && !self.has(Role::Duration) {
            ("the end or the duration", "end")
        } else {
            return None;
        };
        Some(format!("the header has no column for {what}: name it with {} {role}=HEADER", sought.purpose.flag()))
    }

    /// Keeps one column for each time, or one for its date and one for its time of day.
    pub(super) fn without_rivals(mut self, log: &mut Log) -> Result<Self, String> {
        for role in [Role::Start, Role::End, Role::Duration] {
            let best = self.with(role).map(|column| column.rank).max();
            for rival in self.list.extract_if(.., |column| column.role == role && Some(column.rank) < best) {
                log.notice_of(best != Some(i8::MAX), notices::RIVAL_TIME_COLUMNS, &rival.header);
            }
            match self.with(role).collect::<Vec<_>>()[..] {
                [one, other] if role != Role::Duration && one.is_of_dates != other.is_of_dates => {}
                [one, other, ..] => {
                    let [one, other] = [one, other].map(|column| quoted(&column.header));
                    return Err(format!("{one} and {other} give the same thing: give one of them the role ignore"));
                }
                _ => {}
            }
        }

        // Beside a column of fibres, one of sites says where they were cut.
        let is_place = |column: &Column| column.role == Role::Element(Some(RiskKind::Site)) && column.rank < i8::MAX;
        if self.list.iter().any(|column| matches!(column.role, Role::Element(_)) && !is_place(column)) {
            for place in self.list.extract_if(.., |column| is_place(column)) {
                log.remark_of(notices::SITE_COLUMN_UNREAD, &place.header);
            }
        }
        let place_in_words = |column: &Column| WORDS.iter().position(|&(role, ..)| role == column.role);
        self.list.sort_by_key(|column| (column.rank < i8::MAX, place_in_words(column)));
        Ok(self)
    }
}

impl Column {
    fn headed(at: usize, header: &str) -> Option<Self> {
        let words = english_words(header.split(['(', '[']).next()?);
        let (role, rank) = role_of(&words)?;
        let rank = rank + actuality(&words);
        let mut column = Self {
            at,
            header: header.into(),
            role,
            rank,
            is_of_dates: false,
            unit_seconds: None,
            starts_with_days: false,
            zone: String::new(),
            date_order: None,
        };
        column.read_header();
        Some(column)
    }

    /// Takes the unit, the zone and the order of dates from the header, where it gives them.
    fn read_header(&mut self) {
        let words = english_words(&self.header);
        self.is_of_dates = has_word(&words, OF_DATES) && !has_word(&words, OF_TIMES);

        self.starts_with_days = self.header.to_lowercase().contains("d:h");

        let bracketed = self.header.split_once(['(', '[']).map_or("", |(_, rest)| rest.trim_end_matches([')', ']']));
        let in_words = || words.iter().rev().find_map(|word| seconds_in(word));
        let is_minutes_and_seconds = bracketed.eq_ignore_ascii_case("mm:ss");
        let stated = if is_minutes_and_seconds { Some(60.0) } else { seconds_in(bracketed).or_else(in_words) };
        self.unit_seconds = self.unit_seconds.or(stated);

        if Zone::named(bracketed).is_some() {
            self.zone = bracketed.into();
        } else if let Some(offset) = Zone::offset_in(&self.header) {
            self.zone = offset.into();
        } else if let Some(word) = words.iter().find(|word| is_zone(word)) {
            self.zone.clone_from(word);
        }
        let pattern: Vec<&str> =
            words.iter().map(String::as_str).filter(|word| is_among(word, "dd mm yy yyyy")).collect();
        self.date_order = match pattern[..] {
            ["dd", "mm", ..] => Some(DateOrder::DayFirst),
            ["mm", "dd", ..] => Some(DateOrder::MonthFirst),
            ["yy", "mm", "dd", ..] => Some(DateOrder::YearFirst),
            _ => None,
        };
    }
}

/// What a header gains in rank: in a log, what happened counts for more than what was meant to, whatever its word.
fn actuality(words: &[String]) -> i8 {
    3 * (i8::from(has_word(words, "actual")) - i8::from(has_word(words, "planned scheduled")))
}

fn role_of(words: &[String]) -> Option<(Role, i8)> {
    let has_unit = words.iter().any(|word| seconds_in(word).is_some());
    let is_telling = |word: &&str| !is_among(word, FILLERS) && seconds_in(word).is_none() && !is_zone(word);
    let telling: Vec<&str> = words.iter().map(String::as_str).filter(is_telling).collect();
    let listed =
        |word: &str| WORDS.iter().find(|(.., known)| is_among(word, known)).map(|&(role, rank, _)| (role, rank));

    let role = match telling[..] {
        [] | ["down" | "length"] if has_unit => Role::Duration,
        ["down"] if words == ["down", "time"] => Role::Duration,
        ["length"] if has_word(words, "outage window") => Role::Duration,
        [] if has_word(words, OF_DATES) || has_word(words, OF_TIMES) => Role::Date,
        [] if has_word(words, OF_IDS) => Role::Id,
        [] if has_word(words, "planned scheduled maintenance") => Role::Planned,
        [] if has_word(words, "work works name") => Role::Id,
        ["provider" | "carrier" | "supplier" | "vendor"] => Role::Provider,
        // "Days open" is no start.
        [word] => return listed(word).filter(|&(role, _)| !has_unit || role == Role::Duration),
        // "Circuit 2".
        [word, number] if number.parse::<u8>().is_ok() => {
            return listed(word).filter(|(role, _)| matches!(role, Role::Element(_)));
        }
        ["backup" | "alternate" | "reserve", word] => {
            let (role, _) = listed(word).filter(|(role, _)| matches!(role, Role::Start | Role::End))?;
            return Some((role, BACKUP_RANK));
        }
        [first, second] => match (listed(first), listed(second)) {
            // "Fibre span", "Cause category", "Repair duration".
            (Some(one), Some(other)) if one.0 == other.0 => return Some(one),
            (Some((Role::Element(None), _)), Some((Role::Type, _))) => Role::Type,
            _ => PHRASES.iter().find(|(_, phrase)| phrase.split(' ').eq([first, second]))?.0,
        },
        _ => return None,
    };
    Some((role, 0))
}

/// The seconds in the unit of this name. "Day" heads a column of dates.
pub(super) fn seconds_in(unit: &str) -> Option<f64> {
    let hours = if unit == "secs" { 1.0 / 3600.0 } else { Quantity::Mttr.unit(unit).filter(|_| unit != "day")?.times };
    Some((3600.0 * hours).round())
}

/// Whether a word of a header is a zone's abbreviation, as in `start_utc`.
fn is_zone(word: &str) -> bool {
    matches!(word.len(), 3 | 4) && word.ends_with(['t', 'c']) && word != "west" && Zone::named(word).is_some()
}
