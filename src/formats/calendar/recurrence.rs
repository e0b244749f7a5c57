//! The rules by which works recur (RFC 5545, section 3.3.10), as far as calendar programs write them for days, weeks and
//! months. Any other part of a rule is refused. The rrule crate would bring a second library of dates and zones.

use jiff::civil::{Date, Weekday};

use crate::error::quoted;

/// From Sunday.
const WEEKDAYS: [&str; 7] = ["SU", "MO", "TU", "WE", "TH", "FR", "SA"];
/// No date in a file is later.
const LAST_YEAR: i16 = 2199;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Frequency {
    Daily,
    Weekly,
    Monthly,
    Yearly,
}

/// Each list is empty if the rule has no such part.
pub(super) struct Rule<'a> {
    pub frequency: Frequency,
    interval: i64,
    /// The nights in all, with the first.
    pub count: Option<usize>,
    /// The last moment at which one starts, as it is written.
    pub until: Option<&'a str>,
    pub weekdays: Vec<Day>,
    /// From the end of the month if negative.
    days_of_month: Vec<i8>,
    pub months: Vec<i8>,
    week_start: Weekday,
}

/// Every Tuesday, or the second or the last in a month.
#[derive(Clone, Copy)]
pub(super) struct Day {
    pub weekday: Weekday,
    /// From the end of the month if negative.
    pub nth: Option<i8>,
}

impl<'a> Rule<'a> {
    pub fn parse(text: &'a str) -> Result<Self, String> {
        let mut frequency = None;
        let mut position = None;
        let mut rule = Self {
            frequency: Frequency::Daily,
            interval: 1,
            count: None,
            until: None,
            weekdays: Vec::new(),
            days_of_month: Vec::new(),
            months: Vec::new(),
            week_start: Weekday::Monday,
        };
        for part in text.split(';').filter(|part| !part.is_empty()) {
            let (name, value) = part.split_once('=').unwrap_or((part, ""));
            let positive = || value.parse::<u32>().ok().filter(|&number| number > 0);
            let was_read = match &*name.to_ascii_uppercase() {
                "FREQ" => parse_frequency(value).map(|it| frequency = Some(it)),
                "INTERVAL" => positive().map(|it| rule.interval = it.into()),
                "COUNT" => positive().map(|it| rule.count = Some(it as usize)),
                "UNTIL" => rule.until.replace(value).map_or(Some(()), |_| None),
                "BYDAY" => list(value, Day::parse).map(|it| rule.weekdays = it),
                "BYMONTHDAY" => list(value, |day| ordinal(day, 31)).map(|it| rule.days_of_month = it),
                "BYMONTH" => list(value, |month| ordinal(month, 12).filter(|&it| it > 0)).map(|it| rule.months = it),
                "BYSETPOS" => ordinal(value, 5).map(|it| position = Some(it)),
                "WKST" => Day::parse(value).map(|it| rule.week_start = it.weekday),
                _ => None,
            };
            was_read.ok_or_else(|| format!("{} is not read: list the nights with RDATE", quoted(part)))?;
        }
        rule.frequency = frequency.ok_or("there is no FREQ")?;

        // Outlook writes the second Tuesday as the second of all Tuesdays.
        let is_by_month =
            rule.frequency == Frequency::Monthly || rule.frequency == Frequency::Yearly && rule.months.len() == 1;
        match (position, &mut rule.weekdays[..]) {
            (None, _) => {}
            (Some(_), [only @ Day { nth: None, .. }]) if is_by_month && rule.days_of_month.is_empty() => {
                only.nth = position
            }
            _ => return Err("BYSETPOS is read only for one weekday of a month: list the nights with RDATE".into()),
        }
        if !is_by_month && rule.weekdays.iter().any(|day| day.nth.is_some()) {
            return Err("a numbered BYDAY is read only within a month: list the nights with RDATE".into());
        }
        Ok(rule)
    }

    /// What the rule does not say, it takes from the `first` day.
    pub fn falls_on(&self, day: Date, first: Date) -> bool {
        let days = first.duration_until(day).as_hours() / 24;
        let years = i64::from(day.year() - first.year());
        let names_days = !self.weekdays.is_empty() || !self.days_of_month.is_empty();
        let (periods, is_like_first) = match self.frequency {
            Frequency::Daily => (days, true),
            Frequency::Weekly => {
                ((days + i64::from(first.weekday().since(self.week_start))) / 7, day.weekday() == first.weekday())
            }
            Frequency::Monthly => (12 * years + i64::from(day.month() - first.month()), day.day() == first.day()),
            Frequency::Yearly => {
                (years, day.day() == first.day() && (day.month() == first.month() || !self.months.is_empty()))
            }
        };

        let from_end = day.day() - day.days_in_month() - 1;
        let is_weekday = |named: &Day| {
            named.weekday == day.weekday()
                && named.nth.is_none_or(|nth| [(day.day() + 6) / 7, (from_end - 6) / 7].contains(&nth))
        };
        periods % self.interval == 0
            && (names_days || is_like_first)
            && (self.months.is_empty() || self.months.contains(&day.month()))
            && (self.weekdays.is_empty() || self.weekdays.iter().any(is_weekday))
            && (self.days_of_month.is_empty()
                || self.days_of_month.iter().any(|named| [day.day(), from_end].contains(named)))
    }
}

impl Day {
    /// TU, 2TU or -1SU.
    fn parse(text: &str) -> Option<Self> {
        let (nth, name) = text.split_at_checked(text.len().checked_sub(2)?)?;
        let from_sunday = WEEKDAYS.iter().position(|known| known.eq_ignore_ascii_case(name))?;
        let weekday = Weekday::from_sunday_zero_offset(from_sunday as i8).ok()?;
        Some(Self { weekday, nth: if nth.is_empty() { None } else { Some(ordinal(nth, 5)?) } })
    }
}

/// Each day on which a rule might fall.
pub(super) fn days_after(first: Date) -> impl Iterator<Item = Date> {
    std::iter::successors(first.tomorrow().ok(), |day| day.tomorrow().ok()).take_while(|day| day.year() <= LAST_YEAR)
}

fn parse_frequency(text: &str) -> Option<Frequency> {
    Some(match &*text.to_ascii_uppercase() {
        "DAILY" => Frequency::Daily,
        "WEEKLY" => Frequency::Weekly,
        "MONTHLY" => Frequency::Monthly,
        "YEARLY" => Frequency::Yearly,
        _ => return None,
    })
}

/// From 1 to `most`, or as far from the end.
fn ordinal(text: &str, most: u8) -> Option<i8> {
    text.parse().ok().filter(|number: &i8| (1..=most).contains(&number.unsigned_abs()))
}

/// A longer list than any month has days repeats itself.
fn list<T>(text: &str, parse: impl Fn(&str) -> Option<T>) -> Option<Vec<T>> {
    const MOST_LISTED: usize = 100;
    text.split(',').map(parse).collect::<Option<Vec<T>>>().filter(|list| list.len() <= MOST_LISTED)
}
