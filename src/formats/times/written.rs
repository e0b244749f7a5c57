//! Takes a written date or time apart. jiff's parsers each need the format beforehand, which a table does not state.

use std::ops::RangeInclusive;

use jiff::civil::{Date, date};
use jiff::{SignedDuration, Timestamp, tz::Offset};

use super::DateOrder;

const NO_DATE: &str = "is no date or time: write one such as 2024-01-31 14:05";
const NO_SUCH_DAY: &str = "is no day of the calendar";
const ORDER_UNKNOWN: &str = "may have its day or its month first: give --date-order dmy or mdy";
const YEAR_UNKNOWN: &str = "may have its year first or last: give --date-order dmy, mdy or ymd";

const MONTHS: &str = "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
/// A month or a weekday may be cut to so many letters.
const SHORTEST_NAME: usize = 3;
/// Dates outside these years, such as 1970-01-01 and 9999-12-31, are what databases write for none.
const YEARS: RangeInclusive<i16> = 1971..=2199;
/// Years of two digits from this one on are in the 1900s.
const FIRST_SHORT_YEAR: u32 = 71;
/// Spreadsheets count days from here. That holds from March 1900 on.
const SPREADSHEET_DAY_ZERO: Date = date(1899, 12, 30);
pub(in crate::formats) const DAY_SECONDS: i32 = 86_400;

/// A date, a time of day, or both.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::formats) struct Written<'a> {
    pub date: Option<WrittenDate>,
    /// In seconds from midnight.
    pub time: Option<i32>,
    /// Whatever follows. It may be empty.
    pub zone: &'a str,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::formats) enum WrittenDate {
    Known(Date),
    /// Three numbers, of which the first is no year of four digits.
    Numbers {
        numbers: [u32; 3],
        separator: char,
    },
}

impl<'a> Written<'a> {
    /// An error says what is wrong, in words that follow the text.
    pub fn parse(text: &'a str) -> Result<Self, &'static str> {
        let text = text.trim();
        Self::from_count(text).or_else(|| Cursor { rest: text }.date_and_time()).ok_or(NO_DATE)
    }

    /// A spreadsheet's count of days, or Unix time in seconds or milliseconds. The number of digits tells which.
    fn from_count(text: &str) -> Option<Self> {
        let digits = text.bytes().take_while(u8::is_ascii_digit).count();
        if !matches!(digits, 5 | 10 | 13) {
            return None;
        }
        let count: f64 = text.replace(',', ".").parse().ok()?;
        if digits == 5 {
            let seconds = SignedDuration::from_secs((count * f64::from(DAY_SECONDS)).round() as i64);
            let local = SPREADSHEET_DAY_ZERO.at(0, 0, 0, 0).checked_add(seconds).ok()?;
            return Some(Self::at(local, ""));
        }
        let seconds = if digits == 13 { count / 1e3 } else { count };
        Some(Self::at(Offset::UTC.to_datetime(Timestamp::from_second(seconds as i64).ok()?), "UTC"))
    }

    fn at(local: jiff::civil::DateTime, zone: &'a str) -> Self {
        let time = 3600 * i32::from(local.hour()) + 60 * i32::from(local.minute()) + i32::from(local.second());
        Self { date: Some(WrittenDate::Known(local.date())), time: Some(time), zone }
    }
}

impl WrittenDate {
    /// The order of its numbers, if only one makes a date of them.
    pub fn order_shown(self) -> Option<DateOrder> {
        let Self::Numbers { numbers: [first, second, _], .. } = self else { return None };
        match (first > 12, second > 12) {
            _ if self.may_start_with_year() => None,
            (true, false) => Some(DateOrder::DayFirst),
            (false, true) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// 21-03-04 is as often written with the year first as last. With other separators, that is rare.
    fn may_start_with_year(self) -> bool {
        matches!(self, Self::Numbers { separator: '-', .. }) && self.has_short_year()
    }

    pub fn has_short_year(self) -> bool {
        matches!(self, Self::Numbers { numbers: [.., ..100], .. })
    }

    /// The day that it is. Where no `order` is known, full stops mean that the day is first, as they do wherever they
    /// are the custom.
    pub fn settle(self, order: Option<DateOrder>) -> Result<Date, &'static str> {
        let day = match self {
            Self::Known(day) => day,
            Self::Numbers { numbers: [first, second, third], separator } => match order {
                Some(DateOrder::DayFirst) => day_of(third, second, first)
                    .ok_or("is no date with the day first, as this file's are taken to have it")?,
                Some(DateOrder::MonthFirst) => day_of(third, first, second)
                    .ok_or("is no date with the month first, as this file's are taken to have it")?,
                Some(DateOrder::YearFirst) => day_of(first, second, third).ok_or("is no date with the year first")?,
                None if self.may_start_with_year() => return Err(YEAR_UNKNOWN),
                None if first == second || separator == '.' => day_of(third, second, first).ok_or(NO_SUCH_DAY)?,
                None if first > 12 && second > 12 => return Err(NO_SUCH_DAY),
                None => return Err(ORDER_UNKNOWN),
            },
        };
        if YEARS.contains(&day.year()) { Ok(day) } else { Err("is not from 1971 to 2199: for no date, leave it empty") }
    }
}

fn day_of(year: u32, month: u32, day: u32) -> Option<Date> {
    let year = match year {
        ..FIRST_SHORT_YEAR => 2000 + year,
        FIRST_SHORT_YEAR..100 => 1900 + year,
        _ => year,
    };
    Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// The text that is still to be read.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    rest: &'a str,
}

impl<'a> Cursor<'a> {
    fn date_and_time(mut self) -> Option<Written<'a>> {
        self.name_among(WEEKDAYS);
        self.skip_gap();

        // The time may come first, or alone.
        let mut time = self.attempt(|cursor| cursor.time(&[':', 'h']));
        self.skip_gap();
        if time.is_some() && !self.starts_date() {
            return Some(Written { date: None, time, zone: self.rest });
        }
        if let Some(written) = self.attempt(Self::unix_date) {
            return Some(written);
        }
        let date = self.date()?;

        if time.is_none() {
            time = self.attempt(Self::time_after_date);
        }
        self.skip_gap();
        // What is left of a damaged time is no zone.
        let is_damaged = self.rest.starts_with(|first: char| first.is_ascii_digit() || matches!(first, ':' | '.'));
        (!is_damaged && (time.is_some() || !self.rest.starts_with('-'))).then_some(Written {
            date: Some(date),
            time,
            zone: self.rest,
        })
    }

    fn starts_date(mut self) -> bool {
        self.rest.starts_with(|first: char| first.is_ascii_digit()) || self.name_among(MONTHS).is_some()
    }

    fn date(&mut self) -> Option<WrittenDate> {
        let known = |year, month, day| day_of(year, month, day).map(WrittenDate::Known);
        // Jan 31, 2024
        if let Some(month) = self.name_among(MONTHS) {
            self.separator();
            let day = self.day()?;
            self.separator();
            return known(self.year()?, month, day);
        }
        // 20240131
        if matches!(self.digits_ahead(), 8 | 12 | 14) {
            return known(self.digits(4)?, self.digits(2)?, self.digits(2)?);
        }
        // 2024-01-31
        if self.digits_ahead() == 4 {
            let year = self.digits(4)?;
            self.separator()?;
            let month = self.name_among(MONTHS).or_else(|| self.small_number())?;
            self.separator()?;
            return known(year, month, self.small_number()?);
        }

        // 31 Jan 2024, or 31/01/2024
        let first = self.day()?;
        let separator = self.separator();
        if let Some(month) = self.name_among(MONTHS) {
            self.separator();
            return known(self.year()?, month, first);
        }
        let second = self.small_number()?;
        let separator = separator.filter(|&separator| self.separator() == Some(separator))?;
        Some(WrittenDate::Numbers { numbers: [first, second, self.year()?], separator })
    }

    /// As `date` prints it: Jan 31 14:05:00 CET 2024.
    fn unix_date(&mut self) -> Option<Written<'a>> {
        let month = self.name_among(MONTHS)?;
        self.skip_gap();
        let day = self.day()?;
        self.skip_gap();
        let time = self.time(&[':'])?;
        let (zone, year) = self.rest.rsplit_once(' ')?;
        let date = day_of(year.parse().ok()?, month, day)?;
        Some(Written { date: Some(WrittenDate::Known(date)), time: Some(time), zone: zone.trim() })
    }

    fn time_after_date(&mut self) -> Option<i32> {
        self.skip_gap();
        _ = ["T", "at", "-", "_"].into_iter().any(|word| self.take(word));
        self.skip_gap();
        if !matches!(self.digits_ahead(), 4 | 6) {
            return self.time(&[':', 'h', '.']);
        }
        // 1405 or 140500
        let hour = self.digits(2)?;
        let minute = self.digits(2)?;
        seconds_of(hour, minute, self.digits(2).unwrap_or(0))
    }

    /// 14:05, 14:05:30.250, 2:05 PM or 2pm, where one of `separators` follows the hour.
    fn time(&mut self, separators: &[char]) -> Option<i32> {
        let mut hour = self.small_number()?;
        let minute = self.attempt(|cursor| cursor.sixtieths(separators));
        let second = self.attempt(|cursor| cursor.sixtieths(separators));
        if second.is_some() && (self.take(".") || self.take(",")) {
            self.rest = &self.rest[self.digits_ahead()..];
        }

        let hours_after_noon = self.attempt(|cursor| {
            cursor.skip_gap();
            let halves = [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)];
            let (_, hours) = halves.into_iter().find(|(word, _)| cursor.take(word))?;
            (!cursor.rest.starts_with(char::is_alphabetic)).then_some(hours)
        });
        match hours_after_noon {
            Some(hours) if hour <= 12 => hour = hour % 12 + hours,
            None if minute.is_some() => {}
            _ => return None,
        }
        seconds_of(hour, minute.unwrap_or(0), second.unwrap_or(0))
    }

    fn sixtieths(&mut self, separators: &[char]) -> Option<u32> {
        self.rest = self.rest.strip_prefix(separators)?;
        if self.digits_ahead() == 2 { self.digits(2) } else { None }
    }

    fn day(&mut self) -> Option<u32> {
        let day = self.small_number()?;
        _ = ["st", "nd", "rd", "th"].into_iter().any(|ending| self.take(ending));
        Some(day)
    }

    fn year(&mut self) -> Option<u32> {
        let count = self.digits_ahead();
        let year = self.digits(count).filter(|_| matches!(count, 2 | 4))?;
        // In "Jan 31 14:05", there is none.
        (!self.rest.starts_with(':')).then_some(year)
    }

    fn small_number(&mut self) -> Option<u32> {
        let count = self.digits_ahead();
        if matches!(count, 1 | 2) { self.digits(count) } else { None }
    }

    fn digits_ahead(&self) -> usize {
        self.rest.bytes().take_while(u8::is_ascii_digit).count()
    }

    fn digits(&mut self, count: usize) -> Option<u32> {
        let (digits, rest) = self.rest.split_at_checked(count)?;
        let number = digits.parse().ok().filter(|_| !digits.starts_with('+'))?;
        self.rest = rest;
        Some(number)
    }

    /// Takes a word that starts one of `names`, and gives that name's number, from 1.
    fn name_among(&mut self, names: &str) -> Option<u32> {
        let letters = self.rest.bytes().take_while(u8::is_ascii_alphabetic).count();
        if letters < SHORTEST_NAME {
            return None;
        }
        let (word, rest) = self.rest.split_at(letters);
        let at =
            names.split(' ').position(|name| name.get(..letters).is_some_and(|it| it.eq_ignore_ascii_case(word)))?;
        self.rest = rest.trim_start_matches('.');
        Some(at as u32 + 1)
    }

    /// Takes the sign between two parts of a date, and the spaces after it.
    fn separator(&mut self) -> Option<char> {
        let sign =
            self.rest.chars().next().filter(|sign| matches!(sign, '-' | '/' | '.' | ',') || sign.is_whitespace())?;
        self.rest = self.rest[sign.len_utf8()..].trim_start();
        Some(sign)
    }

    fn skip_gap(&mut self) {
        self.rest = self.rest.trim_start_matches(|letter: char| letter == ',' || letter.is_whitespace());
    }

    fn take(&mut self, word: &str) -> bool {
        let is_next = self.rest.get(..word.len()).is_some_and(|next| next.eq_ignore_ascii_case(word));
        if is_next {
            self.rest = &self.rest[word.len()..];
        }
        is_next
    }

    /// Moves on only if `read` succeeds.
    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut trial = *self;
        let value = read(&mut trial)?;
        *self = trial;
        Some(value)
    }
}

/// It allows a leap second, and 24:00 for the end of a day.
fn seconds_of(hour: u32, minute: u32, second: u32) -> Option<i32> {
    let seconds = (3600 * hour + 60 * minute + second) as i32;
    (minute < 60 && second <= 60 && seconds <= DAY_SECONDS).then_some(seconds)
}
