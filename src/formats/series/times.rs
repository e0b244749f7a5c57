//! The times of a series' rows.

use hashbrown::HashMap;

use crate::error::{Result, quoted};
use crate::formats::log::Log;
use crate::formats::notices;
use crate::formats::times::{Clock, DateOrder, Edge, TimeChoices, Written, WrittenDate, Zone, at_time};
use crate::model::Timeline;

/// A longer whole number is a spreadsheet's count of days, or Unix time.
const MOST_SLOT_DIGITS: usize = 4;
/// What a time that has been met takes, besides its text.
const KNOWN_TIME_BYTES: usize = 128;

/// What a time can mean, in seconds since 1970 in UTC. The two differ only where clocks change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::formats) struct When {
    pub earlier: i64,
    pub later: i64,
}

/// How a file tells its slots apart.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Dated,
    TimeOfDay,
    Numbered,
}

/// Reads the times of one series.
pub(in crate::formats) struct TimeReader {
    clock: Clock,
    /// The zone that the header names, if any.
    header_zone: String,
    /// That of the first time, which all must have.
    form: Option<Form>,
    /// By their text, since each comes once for every demand.
    known: HashMap<String, When>,
    /// The first of the times met so far, and the last that was new.
    ends: Option<[i64; 2]>,
    text: String,
}

/// Whether a cell is a date or a time of day. With `allows_numbers`, a bare number will do.
pub(in crate::formats) fn is_time(text: &str, allows_numbers: bool) -> bool {
    let is_bare_number =
        text.bytes().all(|byte| byte.is_ascii_digit()) || text.replace(',', ".").parse::<f64>().is_ok();
    let is_written = || Written::parse(text).is_ok_and(|written| written.date.is_some() || written.zone.is_empty());
    if is_bare_number { allows_numbers && (slot_number(text).is_some() || is_written()) } else { is_written() }
}

fn slot_number(text: &str) -> Option<usize> {
    text.parse().ok().filter(|_| text.len() <= MOST_SLOT_DIGITS)
}

impl TimeReader {
    /// `header` may name a zone, as "Time (CET)" does.
    pub fn new(choices: &TimeChoices, header: &str) -> Result<Self> {
        let bracketed = header.split_once(['(', '[']).map(|(_, rest)| rest.trim_end_matches([')', ']']));
        let last_word = header.rsplit_once([' ', '_']).map(|(_, word)| word);
        let zone = bracketed
            .into_iter()
            .chain(Zone::offset_in(header))
            .chain(last_word)
            .find(|name| Zone::named(name).is_some());
        Ok(Self {
            clock: Clock::new(choices)?,
            header_zone: zone.unwrap_or_default().into(),
            form: None,
            known: HashMap::new(),
            ends: None,
            text: String::new(),
        })
    }

    /// Whether a date such as this cell's needs an order for its numbers, and none is known yet.
    pub fn lacks_order_for(&self, text: &str) -> bool {
        self.clock.date_order.is_none() && matches!(date_in(text), Some(WrittenDate::Numbers { .. }))
    }

    /// Takes the order of dates from this cell, if it leaves no doubt of it.
    pub fn learn_order(&mut self, text: &str, log: &mut Log) {
        if self.clock.date_order.is_none()
            && let Some(order) = date_in(text).and_then(WrittenDate::order_shown)
        {
            self.clock.date_order = Some(order);
            log.remark(if order == DateOrder::DayFirst {
                notices::DATES_DAY_FIRST
            } else {
                notices::DATES_MONTH_FIRST
            });
        }
    }

    /// The time in a row's `cells`: one, or a date and a time of day. The inner error says what is wrong with them.
    pub fn read(&mut self, cells: [&str; 2], log: &mut Log) -> Result<Result<When, String>> {
        self.text.clear();
        self.text.extend([cells[0], " ", cells[1]]);
        if let Some(&when) = self.known.get(&self.text) {
            return Ok(Ok(when));
        }
        let when = match self.read_anew(cells, log) {
            Ok(when) => when,
            Err(why) if self.text == " " => return Ok(Err(format!("the time {why}"))),
            Err(why) => return Ok(Err(format!("{} {why}", quoted(self.text.trim())))),
        };
        log.meter.hold(KNOWN_TIME_BYTES + self.text.len())?;
        self.known.insert(self.text.clone(), when);
        self.ends = Some([self.ends.map_or(when.earlier, |[first, _]| first), when.earlier]);
        Ok(Ok(when))
    }

    fn read_anew(&mut self, cells: [&str; 2], log: &mut Log) -> Result<When, String> {
        let at = |moment: i64| When { earlier: moment, later: moment };
        if let (Some(number), "") = (slot_number(cells[0]), cells[1]) {
            self.require_form(Form::Numbered)?;
            return Ok(at(Timeline::default().slot(number).start_seconds));
        }

        // Beside a column of times of day, a date may come with a midnight that means nothing.
        let mut whole = Written::default();
        for cell in cells.into_iter().filter(|cell| !cell.is_empty()) {
            let part = Written::parse(cell)?;
            whole.date = whole.date.or(part.date);
            whole.time = whole.time.max(part.time);
            whole.zone = if part.zone.is_empty() { whole.zone } else { part.zone };
        }
        let Some(date) = whole.date else {
            let seconds = whole.time.ok_or("is missing: fill it in, or remove the row")?;
            self.require_form(Form::TimeOfDay)?;
            return Ok(at(Timeline::default().start_seconds + i64::from(seconds)));
        };
        self.require_form(Form::Dated)?;
        if date.has_short_year() && self.clock.date_order != Some(DateOrder::YearFirst) {
            log.warn(notices::SHORT_YEARS_LAST);
        }

        let local = at_time(date.settle(self.clock.date_order)?, whole.time.unwrap_or(0));
        let zone = if whole.zone.is_empty() { &self.header_zone } else { whole.zone };
        if zone.is_empty() && !self.clock.has_chosen_zone {
            log.remark(notices::TIMES_AS_UTC);
        }
        let mut place = |edge| self.clock.place(local, zone, edge).map_err(|why| format!("cannot be placed: {why}"));
        let earlier = place(Edge::Start)?;
        let later = place(Edge::End)?;
        if earlier.is_in_doubt {
            log.warn_of(notices::SERIES_TIMES_IN_DOUBT, self.text.trim());
        }
        Ok(When { earlier: earlier.moment, later: later.moment })
    }

    fn require_form(&mut self, form: Form) -> Result<(), &'static str> {
        if *self.form.get_or_insert(form) == form { Ok(()) } else { Err("is not written as the first time is") }
    }

    /// Whether the file has its newest rates first.
    pub(super) fn runs_backwards(&self) -> bool {
        self.ends.is_some_and(|[first, last]| last < first)
    }

    /// Whether its times give the slots a start and a length. Says what is assumed of them.
    pub(super) fn tells_the_time(&self, log: &mut Log) -> bool {
        match self.form {
            Some(Form::Numbered) => log.remark(notices::SERIES_SLOTS_AS_HOURS),
            Some(Form::TimeOfDay) => log.remark(notices::SERIES_DAY_AS_MONDAY),
            Some(Form::Dated) | None => {}
        }
        self.form != Some(Form::Numbered)
    }

    /// A moment, for a message.
    pub(super) fn spell(&self, moment: i64) -> String {
        let usual = Timeline::default();
        let seconds = moment - usual.start_seconds;
        match self.form {
            Some(Form::Numbered) => format!("slot {}", seconds / i64::from(usual.slot_seconds)),
            Some(Form::TimeOfDay) => format!("{:02}:{:02}", seconds / 3600, seconds / 60 % 60),
            Some(Form::Dated) | None => self.clock.spell(moment),
        }
    }
}

fn date_in(text: &str) -> Option<WrittenDate> {
    Written::parse(text).ok()?.date
}
